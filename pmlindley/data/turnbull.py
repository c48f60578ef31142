"""Maximise the nonparametric likelihood of censored and truncated lifetimes.

The unknowns are the cumulative hazards ``h`` of the innermost intervals. A unit contributes
``-sum(h survived since entry) + log(1 - exp(-sum(h in its interval)))``, which is concave in
``h`` with or without late entry. An EM step alternates with an iterative convex minorant step,
after Wellner and Zhan (1997); each costs O(rows).

A cutoff is a late entry in reversed time. Under both kinds of truncation the same two steps act
on the masses instead, as `_DoublyTruncated` explains.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pmlindley.data.lifetimes import Lifetimes

_TOLERANCE = 1e-9
_MAX_STEPS = 10_000


class _Units(NamedTuple):
    """Units that failed in intervals ``[first, stop)``, and were watched in ``[enter, leave)``."""

    first: np.ndarray
    stop: np.ndarray
    enter: np.ndarray
    leave: np.ndarray
    counts: np.ndarray

    def reversed(self, size: int) -> _Units:
        """Number the intervals from the last."""
        ends = (self.stop, self.first, self.leave, self.enter)
        return _Units._make([*(size - each for each in ends), self.counts])

    def within(self, kept: np.ndarray) -> _Units:
        """Keep the marked intervals, and the units that may have failed in one."""
        position = np.append(0, np.cumsum(kept))
        rows = position[self.first] < position[self.stop]
        return _Units._make([*(position[each[rows]] for each in self[:4]), self.counts[rows]])


def innermost_masses(data: Lifetimes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the ends, mass and following survival of each interval that carries mass."""
    lower, upper, units = _innermost(data)
    size = len(lower)
    if (units.leave == size).all():
        mass, survival, ignored = _forwards(units, size)
        if (data.upper[data.weights > 0][ignored] < np.inf).any():
            _warn(
                f"every unit at risk may have failed by {upper[mass > 0][-1]:g}, before others "
                "entered, so the Turnbull estimate is 0 from there on."
            )
    else:
        if units.enter.any():
            mass = _between_limits(units, lower, upper)
        else:
            backwards, _, ignored = _forwards(units.reversed(size), size)
            mass = backwards[::-1]
            if ignored.any():
                _warn(
                    f"no unit is known to have failed before {lower[mass > 0][0]:g} that would "
                    "have been seen later too, so the Turnbull estimate is 1 until then."
                )
        survival = np.append(np.cumsum(mass[:0:-1])[::-1], 0.0).clip(max=1.0)
    kept = mass > 0
    return lower[kept], upper[kept], mass[kept], survival[kept]


def _warn(message: str, depth: int = 0) -> None:
    warnings.warn(message, stacklevel=4 + depth)


def _innermost(data: Lifetimes) -> tuple[np.ndarray, np.ndarray, _Units]:
    """Return the ends of the intervals that can carry mass, and the units in terms of them."""
    used = data.weights > 0
    lower, upper, entry, cutoff = (
        x[used] for x in (data.lower, data.upper, data.entry, data.cutoff)
    )

    # Ranks order the ends that share a value: just before it (0), closing (1), opening (2).
    values = np.unique(np.concatenate([lower, upper, entry, cutoff]))
    opens = 3 * np.searchsorted(values, lower) + np.where(lower == upper, 0, 2)
    closes = 3 * np.searchsorted(values, upper) + 1
    enters = np.minimum(3 * np.searchsorted(values, entry) + 2, opens)
    leaves = 3 * np.searchsorted(values, cutoff) + 1
    # Mass just before an entry costs that unit nothing, so an entry also closes an interval.
    # For the same reason a cutoff opens one.
    starts = np.unique(np.concatenate([opens, leaves[leaves < closes.max()] + 1]))
    ends = np.unique(np.concatenate([closes, enters - 1]))
    following = ends[np.searchsorted(ends, starts)]
    innermost = np.append(following[:-1] != following[1:], True)
    starts, ends = starts[innermost], following[innermost]

    first, enter = np.searchsorted(starts, [opens, enters])
    stop, leave = np.searchsorted(ends, [closes, leaves], side="right")
    units = _Units(first, stop, enter, leave, data.weights[used].astype(float))
    possible = _cover(first, stop, units.counts, len(starts)) > 0
    return values[starts[possible] // 3], values[(ends[possible] + 1) // 3], units.within(possible)


def _forwards(units: _Units, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Without cutoffs, return the masses, the survival, and the units that fail after it ends."""
    first, stop, enter, _, counts = units
    survivors = _cover(enter, first, counts, size)
    # Where a unit may fail and none is known to survive, the hazard is infinite.
    last = int((survivors == 0).argmax())
    informative = stop <= last
    hazards = np.append(np.zeros(last), np.full(size - last, np.inf))
    if informative.any():
        spans = _merged(first[informative], stop[informative], counts[informative], size)
        hazards[:last] = _Likelihood(*spans, survivors[:last]).maximise()
    survival = np.exp(-np.cumsum(hazards))
    return np.append(1.0, survival[:-1]) * -np.expm1(-hazards), survival, first > last


def _between_limits(units: _Units, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Return the masses under late entry and cutoffs together."""
    kept = np.ones(len(lower), dtype=bool)
    while (apart := _isolated(rest := units.within(kept), kept.sum())) is not None:
        kept[np.flatnonzero(kept)[apart]] = False
    if not kept.all():
        _warn(
            f"some units that failed from {lower[~kept][0]:g} to {upper[~kept][-1]:g} could not "
            "have been seen at the other ages of failure. The data do not say what share they "
            "stand for, and the Turnbull estimate gives them none.",
            depth=1,
        )
    size, mass = kept.sum(), np.zeros(len(lower))
    failures = _merged(rest.first, rest.stop, rest.counts, size)
    windows = _merged(rest.enter, rest.leave, rest.counts, size)
    mass[kept] = _DoublyTruncated(*failures, np.empty(size), windows).maximise()
    return mass / mass.sum()


def _isolated(units: _Units, size: int) -> slice | None:
    """Find a run of intervals, short of all, whose units were watched in no other.

    The likelihood then has no single maximum at which that run and the rest both have mass.
    """
    low, high = np.arange(size), np.arange(1, size + 1)
    low -= _cover(units.first + 1, units.stop, units.counts, size) > 0
    np.minimum.at(low, units.first, units.enter)
    np.maximum.at(high, units.first, units.leave)
    runs: list[tuple[int, int, int]] = []
    for start in reversed(range(size)):
        reach, end = low[start], high[start]
        while runs and runs[-1][0] < end:
            _, later_reach, later_end = runs.pop()
            reach, end = min(reach, later_reach), max(end, later_end)
        if reach == start and end - start < size:
            return slice(start, end)
        runs.append((start, reach, end))
    return None


def _merged(
    first: np.ndarray, stop: np.ndarray, counts: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add up the counts of equal ranges."""
    spans, which = np.unique(first * (size + 1) + stop, return_inverse=True)
    return spans // (size + 1), spans % (size + 1), np.bincount(which, counts)


def _cover(first: np.ndarray, stop: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """Sum, for each position, the weights of the ranges ``[first, stop)`` that hold it."""
    steps = np.bincount(first, weights, size + 1) - np.bincount(stop, weights, size + 1)
    return np.cumsum(steps)[:size]


def _sums(first: np.ndarray, stop: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Sum the values over each range."""
    cumulative = np.append(0.0, np.cumsum(values))
    return np.where(stop - first == 1, values[first], cumulative[stop] - cumulative[first])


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
        _warn("the Turnbull estimate has not converged.", depth=2)
        return hazards

    def _within(self, hazards: np.ndarray) -> np.ndarray:
        """Sum the hazards over each unit's interval."""
        return _sums(self.first, self.stop, hazards)

    @staticmethod
    def _growth(sums: np.ndarray) -> np.ndarray:
        """Return the reciprocal of the slope of a failure's term."""
        return np.expm1(sums)

    @staticmethod
    def _bend(odds: np.ndarray) -> np.ndarray:
        """Return minus the curvature of a failure's term, from its slope."""
        return odds * (1 + odds)

    def _pull(self, hazards: np.ndarray) -> np.ndarray:
        """Differentiate the failures' part of the log-likelihood by each hazard."""
        rates = self.counts / self._growth(self._within(hazards))
        return np.maximum(_cover(self.first, self.stop, rates, len(hazards)), 0.0)

    def _minorant_step(self, hazards: np.ndarray) -> np.ndarray:
        """Take a diagonal Newton step in the cumulative hazard, keeping it monotone."""
        from scipy.optimize import isotonic_regression

        size = len(hazards)
        odds = 1 / self._growth(self._within(hazards))
        bend = self.counts * self._bend(odds)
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
                gain = self.counts @ np.log1p(-odds * self._growth(-self._within(step)))
            if gain >= self.survivors @ step and self._within(trial).min() > 0:
                return trial
        return hazards


@dataclass
class _DoublyTruncated(_Likelihood):
    """The likelihood in the masses, of units seen only within ``windows``: ranges and counts.

    Each ``-log(mass of a window)`` lies above its tangent. With the tangents' slopes as
    ``survivors`` the likelihood has the form of `_Likelihood`, and a step that raises that one
    raises this one. For exact times this is the iteration of Efron and Petrosian (1999).
    """

    windows: tuple[np.ndarray, np.ndarray, np.ndarray]

    def maximise(self) -> np.ndarray:
        """Return masses, up to a factor, at which the Kuhn-Tucker conditions hold."""
        size, (enter, leave, counts) = len(self.survivors), self.windows
        mass = _cover(self.first, self.stop, self.counts / (self.stop - self.first), size)
        spans = (self.stop - self.first > 1).any()
        for _ in range(_MAX_STEPS):
            mass = mass / mass.sum()
            # The floor guards against cancellation: no window has more than all the mass.
            slopes = _cover(enter, leave, counts / _sums(enter, leave, mass), size)
            self.survivors = np.maximum(slopes, 1.0)
            ratio = self._pull(mass) / self.survivors
            if np.where(mass > 0, np.abs(ratio - 1), ratio - 1).max() < _TOLERANCE:
                return mass
            mass = self._minorant_step(mass * ratio) if spans else mass * ratio
        _warn("the Turnbull estimate has not converged.", depth=2)
        return mass

    @staticmethod
    def _growth(sums: np.ndarray) -> np.ndarray:
        return sums

    @staticmethod
    def _bend(odds: np.ndarray) -> np.ndarray:
        return odds**2
