"""Distributions with fixed parameters: NumPy in, NumPy out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_expit

from pmlindley.distributions.properties import entropy, moments, shapes, transforms
from pmlindley.distributions.properties.arguments import (
    numbers,
    probabilities,
    require,
    whole_numbers,
)
from pmlindley.distributions.properties.conditioning import FailedBy, TimeLeft, TimeSince
from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.quadrature import quietly
from pmlindley.distributions.properties.ranking import Ranked
from pmlindley.hints import Flags, Seed
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each central moment needs all those below it.
HIGHEST_ORDER = 100


class FrozenDistribution(LogLaw):
    """A lifetime distribution with fixed parameters, as `Family.freeze` returns it.

    The methods that SciPy also has keep SciPy's meanings. Arguments broadcast with each other
    and with the parameters, and scalars give a NumPy scalar.

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.Exponential.freeze(lam=0.5)
    >>> print(life.sf([1, 2]).round(4), life.mean().round(4))
    [0.6065 0.3679] 2.0
    """

    def _standardised(self, highest: int) -> moments.Standardised:
        return moments.standardised(self, highest)

    def _on_support(self, x: ArrayLike, field: str, below: float, above: Floats | float) -> Floats:
        x = np.asarray(x, dtype=float)
        log_x = np.log(np.where((x <= 0) | (x == np.inf), 1.0, x))
        result = getattr(self._at(log_x), field)
        if field in ("density", "hazard"):
            result = result - log_x
            if (x == 0).any():
                result = np.where(x == 0, self._log_limit(field, -1), result)
            if field == "hazard" and (x == np.inf).any():
                above = self._log_limit(field, 1)
            return np.where(x < 0, below, np.where(x == np.inf, above, result))[()]
        return np.where(x <= 0, below, np.where(x == np.inf, above, result))[()]

    def logpdf(self, x: ArrayLike) -> Floats:
        """Return the log density.

        Parameters
        ----------
        x : array_like
            Times.
        """
        return self._on_support(x, "density", -np.inf, -np.inf)

    def logcdf(self, x: ArrayLike) -> Floats:
        """Return log P(X <= x).

        Parameters
        ----------
        x : array_like
            Times.
        """
        return self._on_support(x, "cdf", -np.inf, log_expit(self._ceiling) + 0.0)

    def logsf(self, x: ArrayLike) -> Floats:
        """Return log P(X > x).

        Parameters
        ----------
        x : array_like
            Times.
        """
        return self._on_support(x, "sf", 0.0, log_expit(-self._ceiling))

    def _in_full(self) -> FrozenDistribution:
        """Return the law with any part below 0, which as a lifetime is a failure at 0."""
        return self

    def _log_left(self, end: ArrayLike) -> Floats:
        """Return `logsf` at an interval's end. An open one takes in the units that never fail."""
        return np.where(np.equal(end, np.inf), -np.inf, self.logsf(end))[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """Return the density.

        Parameters
        ----------
        x : array_like
            Times.
        """
        return _exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """Return P(X <= x).

        Parameters
        ----------
        x : array_like
            Times.
        """
        return _exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Floats:
        """Return the survival function, P(X > x); at inf, the share that never fails.

        Parameters
        ----------
        x : array_like
            Times.
        """
        return _exp(self.logsf(x))

    def hazard(self, x: ArrayLike) -> Floats:
        """Return the density over the survival function, also where both underflow.

        Parameters
        ----------
        x : array_like
            Times.
        """
        return _exp(self._on_support(x, "hazard", -np.inf, np.nan))

    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        """Return -log P(X > x).

        Parameters
        ----------
        x : array_like
            Times.
        """
        return 0.0 - self.logsf(x)

    def _quantile(self, log_odds: Floats) -> Floats:
        finite = np.isfinite(log_odds)
        log_x = self._log_quantile(np.where(finite, log_odds, 0.0))
        times = _exp(np.where(finite, log_x, log_odds))
        return np.minimum(np.maximum(times, self._lower_end), self._upper_end)[()]

    def ppf(self, q: ArrayLike) -> Floats:
        """Return the time by which a share `q` has failed; NaN outside [0, 1].

        Parameters
        ----------
        q : array_like
            The share that has failed; 0.1 gives the B10 life.
        """
        return self._quantile(_log_odds(q))

    def isf(self, q: ArrayLike) -> Floats:
        """Return the time that a share `q` survives; NaN outside [0, 1].

        Parameters
        ----------
        q : array_like
            The share that survives.
        """
        return self._quantile(-_log_odds(q))

    def ilogcdf(self, log_q: ArrayLike) -> Floats:
        """Invert `logcdf`.

        Parameters
        ----------
        log_q : array_like
            The log of the share that has failed, at most 0.
        """
        return self._quantile(_log_odds_of_log(log_q))

    def ilogsf(self, log_q: ArrayLike) -> Floats:
        """Invert `logsf`.

        Parameters
        ----------
        log_q : array_like
            The log of the share that survives, at most 0.
        """
        return self._quantile(-_log_odds_of_log(log_q))

    def median(self) -> Floats:
        """Return the median."""
        return self.ppf(0.5)

    def rvs(
        self,
        size: int | Sequence[int] | None = None,
        random_state: Seed = None,
        *,
        seed: Seed = None,
    ) -> Floats:
        """Draw random times.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result; by default, that of the parameters.
        random_state, seed : int, Generator or RandomState, optional
            Two names for the source of randomness.
        """
        if seed is not None and random_state is not None:
            raise ValueError("give seed or random_state, not both")
        shape = self._shape if size is None else np.broadcast_shapes(size)
        if np.broadcast_shapes(shape, self._shape) != shape:
            raise ValueError(f"size {shape} cannot hold parameters of shape {self._shape}")
        rng = np.random.default_rng(seed if random_state is None else random_state)
        return self._quantile(np.asarray(rng.logistic(size=shape)))

    def support(self) -> tuple[Floats, Floats]:
        """Return the two ends of the support."""
        return self.ppf(0.0), self.ppf(1.0)

    def interval(self, confidence: ArrayLike) -> tuple[Floats, Floats]:
        """Return the ends of the interval with equal tails that holds a share `confidence`.

        Parameters
        ----------
        confidence : array_like
            From 0 to 1.
        """
        tail = (1 - probabilities("confidence", confidence)) / 2
        return self.ppf(tail), self.isf(tail)

    def mean(self) -> Floats:
        """Return the mean, or inf if it diverges."""
        return self.moment(1)

    def var(self) -> Floats:
        """Return the variance, or inf if it diverges."""
        return _exp(2 * self._standardised(2).log_sd)

    def std(self) -> Floats:
        """Return the standard deviation, or inf if it diverges."""
        return _exp(self._standardised(2).log_sd)

    def stats(self, moments: str = "mv") -> Floats | tuple[Floats, ...]:
        """Return some of the mean, variance, skewness and excess kurtosis, in that order.

        Parameters
        ----------
        moments : str, default "mv"
            Letters among "mvsk". One letter gives one value, and several a tuple. A skewness or
            kurtosis is NaN if the moment that it is built on diverges.
        """
        if not isinstance(moments, str) or not moments or set(moments) - set("mvsk"):
            raise ValueError(f"moments must be letters among 'mvsk', not {moments!r}")
        found = [self.mean()] if "m" in moments else []
        if orders := [order for order, letter in enumerate("vsk", 2) if letter in moments]:
            log_sd, values, exists = self._standardised(orders[-1])
            for k in orders:
                shape = np.where(exists[k], values[k] - 3 * (k == 4), np.nan)[()]
                found.append(_exp(2 * log_sd) if k == 2 else shape)
        return found[0] if len(found) == 1 else tuple(found)

    def moment(self, order: ArrayLike) -> Floats:
        """Return E[X^order] for any real order, or inf if it diverges.

        Parameters
        ----------
        order : array_like
            The power of X. On the real line it must be whole, from 0 to 100.
        """
        return _exp(moments.log_moment(self, numbers("order", order, finite=True)))

    def central_moment(self, order: ArrayLike) -> Floats:
        """Return E[(X - mean)^order] for a whole order, or inf if it diverges.

        Parameters
        ----------
        order : array_like
            From 0 to 100.
        """
        order = whole_numbers("order", order, 0, HIGHEST_ORDER)
        return moments.in_time_units(self._standardised(int(order.max(initial=2))), order)[()]

    def cumulant(self, order: ArrayLike) -> Floats:
        """Return the cumulant of a whole order from 1, or inf if that moment diverges.

        Parameters
        ----------
        order : array_like
            From 1 to 100.
        """
        order = whole_numbers("order", order, 1, HIGHEST_ORDER)
        found = moments.cumulants(self._standardised(int(order.max(initial=2))))
        mean = _exp(moments.log_moment(self, 1.0, where=order == 1))
        return np.where(order == 1, mean, moments.in_time_units(found, order))[()]

    @quietly
    def incomplete_moment(self, order: ArrayLike, t: ArrayLike) -> Floats:
        """Return the integral of x^order times the density over (0, t].

        Parameters
        ----------
        order : array_like
            The power of x, which may be any real number.
        t : array_like
            The upper end of the integral.
        """
        order, log_t = numbers("order", order, finite=True), np.log(numbers("t", t).clip(0))
        return _exp(moments.log_moment(self, order, log_end=log_t))

    @quietly
    def conditional_moment(self, order: ArrayLike, t: ArrayLike) -> Floats:
        """Return E[X^order | X > t]; NaN if nothing survives t.

        Parameters
        ----------
        order : array_like
            The power of X. On the real line it must be whole, from 0 to 100.
        t : array_like
            The age that a unit has survived.
        """
        order, t = numbers("order", order, finite=True), numbers("t", t).clip(0)
        return _exp(moments.log_moment(self._after(t), order, log_shift=np.log(t)))

    def mean_deviation(self, about: str = "mean") -> Floats:
        """Return the mean absolute deviation about the "mean" or the "median".

        Parameters
        ----------
        about : {"mean", "median"}, default "mean"
            The centre from which the distances are taken.
        """
        if not isinstance(about, str) or about not in ("mean", "median"):
            raise ValueError(f"about must be 'mean' or 'median', not {about!r}")
        return moments.mean_deviation(self, about)[()]

    def mgf(self, t: ArrayLike) -> Floats:
        """Return the moment generating function E[exp(t X)], or inf where it diverges.

        Parameters
        ----------
        t : array_like
            Real numbers, per unit of time.
        """
        return transforms.mgf(self, numbers("t", t))[()]

    def cf(self, t: ArrayLike) -> NDArray[np.complex128]:
        """Return the characteristic function, E[exp(i t X)].

        Parameters
        ----------
        t : array_like
            Angular frequencies, in radians per unit of time.
        """
        return transforms.cf(self, numbers("t", t))[()]

    @quietly
    def mean_residual_life(self, t: ArrayLike) -> Floats:
        """Return E[X - t | X > t], also where the survival underflows; NaN if it is zero.

        Parameters
        ----------
        t : array_like
            The age that a unit has survived.
        """
        t = numbers("t", t)
        return self._after(t.clip(0)).mean() - t.clip(max=0)

    @quietly
    def mean_inactivity_time(self, t: ArrayLike) -> Floats:
        """Return E[t - X | X <= t], which is 0 at t = 0 and NaN before it.

        Parameters
        ----------
        t : array_like
            The time at which a unit is found to have failed.
        """
        t = numbers("t", t)
        end = np.minimum(t, self._upper_end)
        mean = self._before(end).mean() + (t - end)
        return np.where((t == 0) | (t == np.inf), t + moments.missing(self), mean)[()]

    def restricted_mean(self, t: ArrayLike) -> Floats:
        """Return E[min(X, t)], the area under the survival function up to t.

        Parameters
        ----------
        t : array_like
            The horizon, beyond which life is not counted.
        """
        return moments.restricted_mean(self, numbers("t", t))[()]

    def lorenz(self, p: ArrayLike) -> Floats:
        """Return the share of the mean due to the lowest share `p`; NaN if the mean diverges.

        Parameters
        ----------
        p : array_like
            A share of the units, from 0 to 1.
        """
        return _exp(moments.log_lorenz(self, _log_odds(probabilities("p", p))))

    @quietly
    def bonferroni(self, p: ArrayLike) -> Floats:
        """Return ``lorenz(p) / p``: the mean of the lowest share `p`, over the whole mean.

        Parameters
        ----------
        p : array_like
            A share of the units, from 0 to 1.
        """
        p = probabilities("p", p)
        return _exp(moments.log_lorenz(self, _log_odds(p)) - np.log(np.where(p == 0, 1.0, p)))

    def entropy(self) -> Floats:
        """Return Shannon's differential entropy, in nats."""
        return self.renyi_entropy(1.0)

    def renyi_entropy(self, order: ArrayLike) -> Floats:
        """Return log(integral of pdf^order) / (1 - order), for a positive order.

        Order 1 is Shannon's entropy. Where the integral diverges, the result is inf below order 1
        and -inf above it.

        Parameters
        ----------
        order : array_like
            The power of the density.
        """
        return entropy.entropy(self, numbers("order", order, finite=True, positive=True))[()]

    def mode(self) -> Floats:
        """Return the time at which the density is highest; 0 if it has a pole there."""
        return shapes.mode(self)

    def bowley_skewness(self) -> Floats:
        """Return (Q3 - 2 Q2 + Q1) / (Q3 - Q1) of the quartiles, which every law has."""
        return shapes.bowley_skewness(self)

    def moors_kurtosis(self) -> Floats:
        """Return (E7 - E5 + E3 - E1) / (E6 - E2) of the octiles, which every law has."""
        return shapes.moors_kurtosis(self)

    def hazard_shape(self) -> shapes.HazardShape | NDArray[np.object_]:
        """Name the shape of the hazard.

        Returns
        -------
        str, or an object array of them for arrays of parameters
            "constant", "increasing", "decreasing", "bathtub", "upside-down", or the runs of a more
            complex hazard, such as "increasing-decreasing-increasing". Its `turning_points`
            attribute holds the times of the peaks and troughs.
        """
        return shapes.hazard_shape(self)

    def _after(self, t: Floats) -> FrozenDistribution:
        return ResidualLife(self, np.where(t < self._upper_end, t, np.nan))

    def _before(self, t: Floats) -> FrozenDistribution:
        t = np.where((t > 0) & (t < np.inf), t, np.nan)
        return ReversedResidualLife(self, t + moments.missing(self))

    def residual_life(self, t: ArrayLike) -> FrozenDistribution:
        """Return the distribution of X - t given X > t: the life left at age t.

        Parameters
        ----------
        t : array_like
            The age that a unit has survived.
        """
        t = numbers("t", t, finite=True)
        require("t", t, ~((t < 0) | (t >= self._upper_end)), "from 0 to before the support ends")
        return self._after(t)

    def reversed_residual_life(self, t: ArrayLike) -> FrozenDistribution:
        """Return the distribution of t - X given X <= t: the time since a failure found at t.

        Parameters
        ----------
        t : array_like
            The time at which a unit is found to have failed.
        """
        t = numbers("t", t, finite=True, positive=True)
        require("t", t, ~(t > self._upper_end), "within the support")
        return self._before(t)

    def order_statistic(self, i: ArrayLike, n: ArrayLike) -> FrozenDistribution:
        """Return the distribution of the i-th smallest of n lifetimes, counting from 1.

        Parameters
        ----------
        i : array_like
            The rank: 1 is the life of a series system, and n that of a parallel one.
        n : array_like
            The number of independent units.
        """
        i, n = whole_numbers("i", i, 1), whole_numbers("n", n, 1)
        require("i", i, i <= n, "at most n")
        np.broadcast_shapes(self._shape, i.shape, n.shape)
        return OrderStatistic(self, i, n)

    def plot(self, kind: str = "pdf", *, ax: Axes | None = None, **options: object) -> Axes:
        """Draw one of the distribution's curves, on the matplotlib axes `ax` if given.

        Parameters
        ----------
        kind : {"pdf", "survival", "hazard"}, default "pdf"
            The curve.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, on a new figure.
        **options
            ``at`` and ``log``, as in `pmlindley.plots.distributions`.
        """
        from pmlindley.reporting.plots.distribution import plot_distribution

        return plot_distribution(self, kind, ax=ax, **options)


class OrderStatistic(Ranked, FrozenDistribution):
    """The distribution of the i-th smallest of n independent draws."""


class ResidualLife(TimeLeft, FrozenDistribution):
    """The distribution of X - t given X > t."""


class _Truncated(FailedBy, FrozenDistribution):
    """The distribution of X given X <= t."""


class ReversedResidualLife(TimeSince, FrozenDistribution):
    """The distribution of t - X given X <= t.

    Its log cannot resolve an X far below t, so what reflection preserves is taken from X itself.
    """

    @quietly
    def _reflection(self) -> tuple[FrozenDistribution, FrozenDistribution, Flags]:
        """Return X given X <= t, this law, and where the first is the better resolved.

        Each has NaN for t where it is not wanted, which costs nothing to integrate.
        """
        wide = self._log_quantile(np.zeros(())) > np.log(self._t) - 7
        truncated = _Truncated(self._base, np.where(wide, self._t, np.nan))
        return truncated, type(self)(self._base, np.where(wide, np.nan, self._t)), wide

    def _standardised(self, highest: int) -> moments.Standardised:
        truncated, own, wide = self._reflection()
        mirror = truncated._standardised(highest)
        mirror.moments[1::2] *= -1
        pairs = zip(mirror, FrozenDistribution._standardised(own, highest), strict=True)
        return moments.Standardised(*(np.where(wide, *pair) for pair in pairs))

    def renyi_entropy(self, order: ArrayLike) -> Floats:
        """Return Rényi's entropy in nats, for a positive order."""
        truncated, own, wide = self._reflection()
        direct = FrozenDistribution.renyi_entropy(own, order)
        return np.where(wide, truncated.renyi_entropy(order), direct)[()]

    @quietly
    def cf(self, t: ArrayLike) -> NDArray[np.complex128]:
        """Return the characteristic function, E[exp(i t X)]."""
        truncated, own, wide = self._reflection()
        mirror = truncated.cf(t).conj()
        turned = np.where(mirror == 0, 0, mirror * np.exp(1j * self._t * np.asarray(t, float)))
        return np.where(wide, turned, FrozenDistribution.cf(own, t))[()]

    def mode(self) -> Floats:
        """Return the time at which the density is highest."""
        truncated, own, wide = self._reflection()
        return np.where(wide, self._t - truncated.mode(), FrozenDistribution.mode(own))[()]


def _exp(x: Floats) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(x)


def _log_odds(q: ArrayLike) -> Floats:
    q = np.asarray(q, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(q) - np.log1p(-q)


def _log_odds_of_log(log_q: ArrayLike) -> Floats:
    log_q = np.asarray(log_q, dtype=float)
    with np.errstate(all="ignore"):
        return log_q - np.log(-np.expm1(log_q))
