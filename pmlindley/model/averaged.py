"""Mixtures of a model's laws: over a new group's normal effects, or over a sample's rows."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_expit, logsumexp

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.frozen_line import OnRealLine
from pmlindley.distributions.properties.log_law import LogValues
from pmlindley.native.kernel import Floats

# The trapezium rule runs this many standard deviations out, which leaves out less than 1e-13.
_REACH = 7.5
# Its step is at most this, in standard deviations and in the log-odds of a unit's survival.
_STEP = 0.75
_MOST_NODES, _MOST_ON_AN_AXIS = 30_000, 1000
# With a step of this many times that, the mixture begins to ripple.
_COARSEST = 4.0
# A mean that gets this share from beyond so many standard deviations has not converged.
_STILL_GROWING, _RIM = 0.01, 7.0
_ROOT_STEPS = 60


def normal_nodes(steepness: list[float]) -> tuple[Floats, Floats]:
    """Return standard normal nodes by dimension, and their log weights.

    `steepness` is how far one standard deviation moves the log-odds, in each dimension.
    """
    wanted = np.ceil(_REACH * np.maximum(steepness, 1.0) / _STEP)
    halves = np.minimum(wanted, _MOST_ON_AN_AXIS // 2).astype(int)
    while (2.0 * halves + 1).prod() > _MOST_NODES:
        halves[halves.argmax()] *= 0.9
    if (wanted > _COARSEST * halves).any():
        warnings.warn(
            "the group effects are so large beside the spread within a group that the law of a "
            "unit in a new group is only rough",
            stacklevel=2,
        )
    axes = [np.linspace(-1, 1, 2 * half + 1) * min(_REACH, 1.1 * half) for half in halves]
    nodes = np.reshape(np.meshgrid(*axes), (len(axes), -1))
    nodes = nodes[:, np.linalg.norm(nodes, axis=0) <= _REACH]
    log_weights = -(nodes**2).sum(axis=0) / 2
    return nodes, log_weights - logsumexp(log_weights)


class Averaged(FrozenDistribution):
    """A mixture of `components`, which lie along the last axis of their parameters."""

    def __init__(self, components: FrozenFamily, log_weights: Floats) -> None:
        shape = np.broadcast_shapes(components._shape, log_weights.shape)
        self._components = components._mapped(lambda x: np.broadcast_to(x, shape))
        self._log_weights = log_weights

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._components._shape[:-1]

    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        def by_component(x: Floats) -> Floats:
            return np.stack([function(each) for each in np.moveaxis(x, -1, 0)], axis=-1)

        return type(self)(self._components._mapped(by_component), self._log_weights)

    def _in_full(self) -> FrozenDistribution:
        if not self._components.family._law.is_on_real_line:
            return self
        return OnRealLine(Averaged(self._components._on_axis(), self._log_weights))

    def _mixed(self, logs: Floats) -> Floats:
        return np.asarray(logsumexp(logs + self._log_weights, axis=-1))

    def _at(self, log_x: Floats) -> LogValues:
        at = self._components._at(np.asarray(log_x)[..., None])
        with np.errstate(all="ignore"):
            density, cdf, sf = (self._mixed(x) for x in at[:3])
            # The larger tail is known best through the smaller.
            cdf, sf = (np.where(x > y, np.log1p(-np.exp(y)), x) for x, y in ((cdf, sf), (sf, cdf)))
            return LogValues(density, cdf, sf, density - sf, np.where(cdf < -37, cdf, np.log(-sf)))

    @property
    def _lower_end(self) -> Floats:
        return np.min(np.atleast_1d(self._components._lower_end), axis=-1)

    def _mixed_odds(self, log_odds: Floats | float) -> Floats | float:
        if np.ndim(log_odds) == 0:
            return log_odds
        return self._mixed(log_expit(log_odds)) - self._mixed(log_expit(-log_odds))

    @property
    def _floor(self) -> Floats | float:
        return self._mixed_odds(self._components._floor)

    @property
    def _ceiling(self) -> Floats | float:
        return self._mixed_odds(self._components._ceiling)

    def _log_quantile(self, log_odds: Floats) -> Floats:
        log_odds, floor, ceiling = np.asarray(log_odds), self._floor, self._ceiling
        if not (np.any(ceiling < np.inf) or np.any(floor > -np.inf)):
            return self._solved(log_odds, self._components._log_quantile(log_odds[..., None]))
        # The quantile lies among the components' own, as shares of what lies between the ends.
        with np.errstate(all="ignore"):
            below = log_expit(-floor) + log_expit(log_odds) + np.log(-np.expm1(floor - log_odds))
            above = (
                log_expit(-log_odds) + log_expit(ceiling) + np.log(-np.expm1(log_odds - ceiling))
            )
        found = self._solved(log_odds, self._components._log_landmark((below - above)[..., None]))
        return np.where(log_odds >= ceiling, np.inf, np.where(log_odds <= floor, -np.inf, found))

    def _solved(self, log_odds: Floats, ends: Floats) -> Floats:
        low, high, log_x = ends.min(axis=-1), ends.max(axis=-1), ends[..., ends.shape[-1] // 2]
        with np.errstate(all="ignore"):
            for _ in range(_ROOT_STEPS):
                at = self._at(log_x)
                excess = at.cdf - at.sf - log_odds
                if not (np.abs(excess) > 1e-12 * (1 + np.abs(log_odds) + np.abs(log_x))).any():
                    break
                low, high = np.where(excess < 0, log_x, low), np.where(excess > 0, log_x, high)
                newton = log_x - excess * np.exp(at.cdf + at.sf - at.density)
                log_x = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
        return np.asarray(log_x)

    def _total(self, terms: Floats) -> Floats:
        """Add up an average that diverges if the furthest effects still matter."""
        is_far, total = (
            self._log_weights < self._log_weights.max() - _RIM**2 / 2,
            terms.sum(axis=-1),
        )
        return np.where(terms[..., is_far].sum(axis=-1) > _STILL_GROWING * total, np.inf, total)

    def mean(self) -> Floats:
        """Average the components' means."""
        return self._total(self._components.mean() * np.exp(self._log_weights))

    def mean_residual_life(self, t: ArrayLike) -> Floats:
        """Average over the components, as they stand among the survivors."""
        lives = self._components.mean_residual_life(np.asarray(t, dtype=float)[..., None])
        return self._total(self.among_survivors(t, lives))

    def among_survivors(self, t: ArrayLike, values: Floats) -> Floats:
        """Multiply a value of each component by its share of the units that reach the age t."""
        log_sf = self._components.logsf(np.asarray(t, dtype=float)[..., None])
        shares = np.exp(log_sf + self._log_weights - self._mixed(log_sf)[..., None])
        return np.where(shares == 0, 0.0, shares * values)


def over_rows(law: FrozenFamily | Averaged, shares: Floats) -> Averaged:
    """Mix each run of as many laws as there are `shares`, along the last axis."""
    log_weights, lead = np.log(shares), law._shape[:-1]
    if isinstance(law, Averaged):
        log_weights = (log_weights[:, None] + law._log_weights).ravel()
        law = law._components
    shape = law._shape
    runs = law._mapped(lambda x: np.broadcast_to(x, shape).reshape(*lead, -1, len(log_weights)))
    return Averaged(runs, log_weights)
