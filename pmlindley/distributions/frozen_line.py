"""Frozen distributions on the whole real line.

Each property is put together from those of the two positive laws on either side of a point.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import binom

from pmlindley.distributions.frozen import HIGHEST_ORDER, FrozenDistribution
from pmlindley.distributions.properties import moments
from pmlindley.distributions.properties.arguments import numbers, whole_numbers
from pmlindley.distributions.properties.conditioning import Beyond
from pmlindley.distributions.properties.log_law import LogValues
from pmlindley.distributions.properties.quadrature import quietly
from pmlindley.distributions.properties.shapes import HazardShape
from pmlindley.native.kernel import Floats

# A shape is read from the quantile with these log-odds on.
_FAR_LEFT = -36.0


class _Side(Beyond, FrozenDistribution):
    """The distance from a point, given on which side of it the value lies."""


def _weighted(share: Floats, value: Floats) -> Floats:
    return np.where(share == 0, 0.0, share * value)


class OnRealLine(FrozenDistribution):
    """The distribution of the log of a positive variable, whose law is `exponential`."""

    def __init__(self, exponential: FrozenDistribution) -> None:
        self._exponential = exponential

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._exponential._shape

    @property
    def _ceiling(self) -> Floats | float:
        return self._exponential._ceiling

    @property
    def _lower_end(self) -> float:
        return -np.inf

    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        return type(self)(self._exponential._mapped(function))

    @quietly
    def _at(self, log_x: Floats) -> LogValues:
        at = self._exponential._at(np.exp(log_x))
        return at._replace(density=at.density + log_x, hazard=at.hazard + log_x)

    @quietly
    def _log_quantile(self, log_odds: Floats) -> Floats:
        return np.log(np.maximum(self._exponential._log_quantile(log_odds), 0.0))

    def _on_support(self, x: ArrayLike, field: str, below: float, above: Floats | float) -> Floats:
        x = np.asarray(x, dtype=float)
        result = getattr(self._exponential._at(np.where(np.isinf(x), 0.0, x)), field)
        return np.where(x == -np.inf, below, np.where(x == np.inf, above, result))[()]

    def _quantile(self, log_odds: Floats) -> Floats:
        finite = np.isfinite(log_odds)
        found = self._exponential._log_quantile(np.where(finite, log_odds, 0.0))
        return np.where(finite, found, log_odds)[()]

    def _side(self, t: Floats | float, side: int) -> FrozenDistribution:
        return _Side(self._exponential, np.where(np.isfinite(t), t, np.nan), side)

    def _after(self, t: Floats) -> FrozenDistribution:
        return self._side(t, 1)

    def _before(self, t: Floats) -> FrozenDistribution:
        return self._side(t, -1)

    def _middle(self, log_odds: float = 0.0) -> Floats:
        return self._exponential._log_landmark(np.array(log_odds))

    @quietly
    def _about(self, t: Floats | float, function: Callable[[FrozenDistribution, int], Any]) -> Any:
        """Average a function of the law on each side of t, and of that side's sign."""
        below, above = (function(self._side(t, side), side) for side in (-1, 1))
        return (_weighted(self.cdf(t), below) + _weighted(self.sf(t), above))[()]

    def _moment_about(self, t: Floats | float, order: Floats | float) -> Floats:
        return self._about(t, lambda law, side: float(side) ** order * law.moment(order))

    def mean(self) -> Floats:
        """Return the mean."""
        return (middle := self._middle()) + self._moment_about(middle, 1)

    def moment(self, order: ArrayLike) -> Floats:
        """Return E[X^order] for a whole order."""
        return self._moment_about(0.0, whole_numbers("order", order, 0, HIGHEST_ORDER))

    @quietly
    def _standardised(self, highest: int) -> moments.Standardised:
        mean = np.asarray(self.mean())
        order = np.arange(highest + 1.0).reshape((-1,) + (1,) * mean.ndim)
        central, exists = self._moment_about(mean, order), (order == 0) | (mean != np.inf)
        log_sd = np.where(exists[2], np.log(central[2]) / 2, np.inf)
        return moments.Standardised(log_sd, central / central[2] ** (order / 2), exists)

    def cumulant(self, order: ArrayLike) -> Floats:
        """Return the cumulant of a whole order from 1."""
        return np.where(np.equal(order, 1), self.mean(), super().cumulant(order))[()]

    @quietly
    def incomplete_moment(self, order: ArrayLike, t: ArrayLike) -> Floats:
        """Return the integral of x^order times the density over (0, t]."""
        return _weighted(self.sf(0.0), self._side(0.0, 1).incomplete_moment(order, t))[()]

    @quietly
    def conditional_moment(self, order: ArrayLike, t: ArrayLike) -> Floats:
        """Return E[X^order | X > t] for a whole order."""
        order, t = whole_numbers("order", order, 0, HIGHEST_ORDER), numbers("t", t)
        powers, after = range(int(order.max(initial=0)) + 1), self._side(t, 1)
        terms = (_weighted(binom(order, j), t ** (order - j) * after.moment(j)) for j in powers)
        return np.where(self.cdf(t) < 1e-20, self.moment(order), sum(terms))[()]

    def mean_deviation(self, about: str = "mean") -> Floats:
        """Return the mean absolute deviation about the "mean" or the "median"."""
        if not isinstance(about, str) or about not in ("mean", "median"):
            raise ValueError(f"about must be 'mean' or 'median', not {about!r}")
        centre = self.mean() if about == "mean" else self.median()
        found = self._about(centre, lambda law, _: law.mean())
        return np.where(centre == np.inf, np.inf, found)[()]

    @quietly
    def mgf(self, t: ArrayLike) -> Floats:
        """Return the moment generating function E[exp(t X)], or inf where it diverges."""
        t, middle = numbers("t", t), self._middle()
        return np.exp(t * middle + np.log(self._about(middle, lambda law, side: law.mgf(side * t))))

    @quietly
    def cf(self, t: ArrayLike) -> NDArray[np.complex128]:
        """Return the characteristic function, E[exp(i t X)]."""
        t, middle = numbers("t", t), self._middle()
        return np.exp(1j * t * middle) * self._about(middle, lambda law, side: law.cf(side * t))

    def mean_residual_life(self, t: ArrayLike) -> Floats:
        """Return E[X - t | X > t]."""
        t = numbers("t", t)
        return np.where(t == -np.inf, np.inf, self._side(t, 1).mean())[()]

    def mean_inactivity_time(self, t: ArrayLike) -> Floats:
        """Return E[t - X | X <= t]."""
        t = numbers("t", t)
        return np.where(t == np.inf, np.inf, self._side(t, -1).mean())[()]

    @quietly
    def restricted_mean(self, t: ArrayLike) -> Floats:
        """Return E[min(X, t)]."""
        pivot = np.minimum(t := numbers("t", t), self._middle())
        below = _weighted(self.cdf(pivot), self.mean_inactivity_time(pivot))
        above = self.sf(pivot) * self._side(pivot, 1).restricted_mean(t - pivot)
        return np.where(t == -np.inf, t, pivot - below + above)[()]

    def lorenz(self, p: ArrayLike) -> Floats:
        """Refuse, since shares of a total need values that are not negative."""
        raise ValueError("the Lorenz and Bonferroni curves are not defined on the whole real line")

    bonferroni = lorenz

    @quietly
    def renyi_entropy(self, order: ArrayLike) -> Floats:
        """Return Rényi's entropy in nats, for a positive order."""
        gap = 1 - numbers("order", order, finite=True, positive=True)
        below, above = (self._side(self._middle(), side).renyi_entropy(order) for side in (-1, 1))
        mixed = (np.logaddexp(gap * below, gap * above) - np.log(2)) / gap
        return np.log(2) + np.where(np.abs(gap) < 1e-8, (below + above) / 2, mixed)[()]

    def _from_the_left(self) -> tuple[Floats, FrozenDistribution]:
        return (start := self._middle(_FAR_LEFT)), self._side(start, 1)

    def mode(self) -> Floats:
        """Return the value at which the density is highest."""
        start, law = self._from_the_left()
        return start + law.mode()

    def bowley_skewness(self) -> Floats:
        """Return (Q3 - 2 Q2 + Q1) / (Q3 - Q1) of the quartiles."""
        return self._from_the_left()[1].bowley_skewness()

    def moors_kurtosis(self) -> Floats:
        """Return (E7 - E5 + E3 - E1) / (E6 - E2) of the octiles."""
        return self._from_the_left()[1].moors_kurtosis()

    def hazard_shape(self) -> HazardShape | NDArray[np.object_]:
        """Name the shape of the hazard, as `FrozenDistribution.hazard_shape` does."""
        start, law = self._from_the_left()
        shapes: Any = np.empty(law._shape, dtype=object)
        shapes[()] = law.hazard_shape()
        for index in np.ndindex(shapes.shape):
            shapes[index] = HazardShape(shapes[index], shapes[index].turning_points + start[index])
        return shapes[()]

    def residual_life(self, t: ArrayLike) -> FrozenDistribution:
        """Return the distribution of X - t given X > t."""
        return self._side(numbers("t", t, finite=True), 1)

    def reversed_residual_life(self, t: ArrayLike) -> FrozenDistribution:
        """Return the distribution of t - X given X <= t."""
        return self._side(numbers("t", t, finite=True), -1)

    def order_statistic(self, i: ArrayLike, n: ArrayLike) -> FrozenDistribution:
        """Return the distribution of the i-th smallest of n values, counting from 1."""
        return OnRealLine(self._exponential.order_statistic(i, n))

    def __repr__(self) -> str:
        return repr(self._exponential)
