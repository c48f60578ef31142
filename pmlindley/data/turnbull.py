"""Maximise the nonparametric likelihood of censored, left-truncated lifetimes.

The unknowns are the cumulative hazards ``h`` of the innermost intervals. A unit contributes
``-sum(h survived since entry) + log(1 - exp(-sum(h in its interval)))``, which is concave in
``h`` with or without late entry. An EM step alternates with an iterative convex minorant step,
after Wellner and Zhan (1997); each costs O(rows).
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from pmlindley.data.lifetimes import Lifetimes

_TOLERANCE = 1e-9
_MAX_STEPS = 10_000


def innermost_masses(data: Lifetimes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the ends, mass and following survival of each interval that carries mass."""
    used = data.weights > 0
    lower, upper, entry = data.lower[used], data.upper[used], data.entry[used]
    counts = data.weights[used].astype(float)

    # Ranks order the ends that share a value: just before it (0), closing (1), opening (2).
    values = np.unique(np.concatenate([lower, upper, entry]))
    opens = 3 * np.searchsorted(values, lower) + np.where(lower == upper, 0, 2)
    closes = 3 * np.searchsorted(values, upper) + 1
    enters = np.minimum(3 * np.searchsorted(values, entry) + 2, opens)
    # Mass just before an entry costs that unit nothing, so an entry also closes an interval.
    starts, ends = np.unique(opens), np.unique(np.concatenate([closes, enters - 1]))
    following = ends[np.searchsorted(ends, starts)]
    innermost = np.append(following[:-1] != following[1:], True)
    starts, ends = starts[innermost], following[innermost]

    size = len(starts)
    first, stop = np.searchsorted(starts, opens), np.searchsorted(ends, closes, side="right")
    survivors = _cover(np.searchsorted(starts, enters), first, counts, size)
    # Where a unit may fail and none is known to survive, the hazard is infinite.
    certain = (survivors == 0) & (_cover(first, stop, counts, size) > 0)
    last = int(certain.argmax())
    if upper[first > last].min(initial=np.inf) < np.inf:
        warnings.warn(
            f"every unit at risk may have failed by {values[ends[last] // 3]:g}, before others "
            "entered, so the Turnbull estimate is 0 from there on.",
            stacklevel=3,
        )
    informative = stop <= last
    hazards = np.zeros(last)
    if informative.any():
        spans, which = np.unique(first[informative] * size + stop[informative], return_inverse=True)
        totals = np.bincount(which, counts[informative])
        hazards = _Likelihood(spans // size, spans % size, totals, survivors[:last]).maximise()

    hazards = np.append(hazards, np.inf)
    survival = np.exp(-np.cumsum(hazards))
    mass = np.append(1.0, survival[:-1]) * -np.expm1(-hazards)
    kept = np.flatnonzero(hazards > 0)
    return values[starts[kept] // 3], values[ends[kept] // 3], mass[kept], survival[kept]


def _cover(first: np.ndarray, stop: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """Sum, for each position, the weights of the ranges ``[first, stop)`` that hold it."""
    steps = np.bincount(first, weights, size + 1) - np.bincount(stop, weights, size + 1)
    return np.cumsum(steps)[:size]


@dataclass
class _Likelihood:
    """``counts`` units failed within intervals ``[first, stop)``; ``survivors`` outlived each."""

    first: np.ndarray
    stop: np.ndarray
    counts: np.ndarray
    survivors: np.ndarray

    def maximise(self) -> np.ndarray:
        """Return the hazards at which the Kuhn-Tucker conditions hold."""
        size = len(self.survivors)
        spread = self.counts / (self.stop - self.first)
        covered = _cover(self.first, self.stop, self.counts, size) > 0
        failures = np.where(covered, _cover(self.first, self.stop, spread, size), 0.0)
        exposed = np.maximum(self.survivors, 1.0)
        # This start is the answer where every failure is exact.
        hazards = np.log1p(failures / exposed)
        for _ in range(_MAX_STEPS):
            pull = self._pull(hazards)
            excess = (pull - self.survivors) / exposed
            if np.where(hazards > 0, np.abs(excess), excess).max() < _TOLERANCE:
                return hazards
            # EM on each interval's conditional probability of failure.
            hazards = self._minorant_step(np.log1p(np.expm1(hazards) * pull / exposed))
        warnings.warn("the Turnbull estimate has not converged.", stacklevel=4)
        return hazards

    def _within(self, hazards: np.ndarray) -> np.ndarray:
        """Sum the hazards over each unit's interval."""
        cumulative = np.append(0.0, np.cumsum(hazards))
        sums = cumulative[self.stop] - cumulative[self.first]
        return np.where(self.stop - self.first == 1, hazards[self.first], sums)

    def _pull(self, hazards: np.ndarray) -> np.ndarray:
        """Differentiate the failures' part of the log-likelihood by each hazard."""
        rates = self.counts / np.expm1(self._within(hazards))
        return np.maximum(_cover(self.first, self.stop, rates, len(hazards)), 0.0)

    def _minorant_step(self, hazards: np.ndarray) -> np.ndarray:
        """Take a diagonal Newton step in the cumulative hazard, keeping it monotone."""
        from scipy.optimize import isotonic_regression

        size = len(hazards)
        odds = 1 / np.expm1(self._within(hazards))
        bend = self.counts * odds * (1 + odds)
        curvature = np.bincount(self.first, bend, size + 1) + np.bincount(self.stop, bend, size + 1)
        curvature = np.maximum(curvature[1:], 1e-6 * bend.min())
        gradient = self._pull(hazards) - self.survivors
        target = np.cumsum(hazards) - np.diff(gradient, append=0.0) / curvature
        cumulative = np.maximum(isotonic_regression(target, weights=curvature).x, 0.0)
        proposal = np.diff(cumulative, prepend=0.0)
        for share in 0.5 ** np.arange(30):
            trial = (1 - share) * hazards + share * proposal
            # The gain is summed term by term, as two log-likelihoods would cancel.
            step = trial - hazards
            with np.errstate(all="ignore"):
                gain = self.counts @ np.log1p(-odds * np.expm1(-self._within(step)))
            if gain >= self.survivors @ step and self._within(trial).min() > 0:
                return trial
        return hazards
