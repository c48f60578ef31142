"""The intervals in which failures are recorded."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from pmlindley.data.turnbull import innermost_masses
from pmlindley.hints import Indices, Integers
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

_TRIES = 100
# A regular grid goes on to this many times its last inspection, for at most so many in all.
_REACH, _MOST_INSPECTIONS = 4, 10_000


class Inspections:
    """Records a time as one of some intervals that hold it, chosen by their `weights`.

    The weights are those under which the choice says no more about the time than the interval
    does. Intervals that do not overlap leave no choice. `exact` gives the chance, in each cell
    between the `edges`, that a time is recorded exactly instead.
    """

    def __init__(self, lower: Floats, upper: Floats, weights: Floats | float, words: str) -> None:
        weights, self.words = np.broadcast_to(weights, lower.shape), words
        self.edges = np.setdiff1d(np.r_[lower, upper], [0, np.inf])
        self.is_grid = len(lower) > 1 and bool(upper[-1] == np.inf)
        starts, ends = np.r_[0, self.edges], np.r_[self.edges, np.inf]
        self.cover = _covering(ends, lower, upper, weights)
        # Where no interval was seen, the gap between two is one.
        is_gap = _covering(ends, lower, upper, np.ones(len(lower))) == 0
        lower, upper = np.r_[lower, starts[is_gap]], np.r_[upper, ends[is_gap]]
        order = np.argsort(lower, kind="stable")
        self._lower, self._upper = lower[order], upper[order]
        self._weights = np.r_[weights, np.ones(is_gap.sum())][order]
        self.exact: np.ndarray = np.zeros(len(ends))

    def record(
        self, times: Floats, counts: Integers, rng: np.random.Generator
    ) -> tuple[Indices, Floats, Floats, Integers]:
        """Return, for each resulting row, the number of its time, its two ends and its count."""
        first = np.searchsorted(np.maximum.accumulate(self._upper), times)
        stop, chosen = np.searchsorted(self._lower, times), first.copy()
        exact = rng.binomial(counts, self.exact[np.searchsorted(self.edges, times)])
        counts, totals = counts - exact, np.r_[0, np.cumsum(self._weights)]
        has_choice = stop - first > 1
        waiting = np.flatnonzero(has_choice & (counts == 1))
        for _ in range(_TRIES):
            if not len(waiting):
                break
            drawn = rng.uniform(totals[first[waiting]], totals[stop[waiting]])
            tried = (np.searchsorted(totals, drawn, side="right") - 1).clip(max=stop[waiting] - 1)
            holds = self._upper[tried] >= times[waiting]
            chosen[waiting[holds]], waiting = tried[holds], waiting[~holds]
        is_split = has_choice & (counts > 1)
        parts = [(np.arange(len(times)), chosen, np.where(is_split, 0, counts))]
        for i in np.flatnonzero(is_split):
            own = first[i] + np.flatnonzero(self._upper[first[i] : stop[i]] >= times[i])
            shares = self._weights[own] / self._weights[own].sum()
            parts.append((np.full(len(own), i), own, rng.multinomial(counts[i], shares)))
        which, chosen, counts = map(np.concatenate, zip(*parts, strict=True))
        lower, upper = np.r_[self._lower[chosen], times], np.r_[self._upper[chosen], times]
        which, counts = np.r_[which, np.arange(len(times))], np.r_[counts, exact]
        return which[counts > 0], lower[counts > 0], upper[counts > 0], counts[counts > 0]


def _covering(times: Floats, lower: Floats, upper: Floats, weights: Floats) -> Floats:
    """Add up the weights of the intervals that hold each of some sorted times."""
    begun, ended = (
        np.bincount(np.searchsorted(times, x, side="right"), weights, len(times) + 1)
        for x in (lower, upper)
    )
    return np.cumsum(begun - ended)[:-1]


def on_a_grid(times: Floats | Sequence[float], words: str = "") -> Inspections:
    """Inspect every unit at the same times."""
    words = words or f"{len(times)} common inspection{'s' * (len(times) != 1)}"
    return Inspections(np.r_[0.0, times], np.r_[times, np.inf], 1.0, words)


def common_grid(records: Records) -> Floats | None:
    """Return the inspections, if no interval holds the end of another, or an exact time."""
    seen = records.at(~(records.is_exact | records.is_right))
    # An entry or a cutoff cuts a unit's interval short, and is no inspection.
    grid = np.union1d(seen.lower[seen.lower > seen.entry], seen.upper[seen.upper < seen.cutoff])
    marks = np.union1d(grid, records.lower[records.is_exact])
    inside = np.searchsorted(marks, seen.upper) - np.searchsorted(marks, seen.lower, side="right")
    return None if inside.any() else grid


def _continued(grid: Floats, records: Records) -> Inspections:
    """Fill in and prolong a regular grid, whose empty intervals leave no trace."""
    whole = (records.lower > records.entry) & (records.upper < records.cutoff)
    widths = (records.upper - records.lower)[whole]
    if len(widths) and np.ptp(widths) < 1e-9 * (step := widths[0]):
        steps = (grid - grid[0]) / step
        if np.allclose(steps, np.round(steps)) and _REACH * grid[-1] < _MOST_INSPECTIONS * step:
            earliest = 0 if (records.lower == 0).any() else 1e-9 - grid[0] / step
            more = np.setdiff1d(
                np.arange(np.ceil(earliest), _REACH * grid[-1] / step), steps.round()
            )
            return on_a_grid(
                np.union1d(grid, grid[0] + step * more), f"inspections every {step:.6g}"
            )
    return on_a_grid(grid)


def _chances(records: Records, lower: Floats, upper: Floats) -> Floats:
    """Return the Turnbull estimate's mass in some intervals; at least a tenth of one unit's."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a rough estimate will do for weights
        _, ends, masses, _ = innermost_masses(records.lifetimes())
    cdf = np.r_[0, np.cumsum(masses)]
    before, after = (cdf[np.searchsorted(ends, x, side="right")] for x in (lower, upper))
    return np.maximum(after - before, 0.1 / records.n)


def inspections_of(records: Records) -> Inspections:
    """Infer the inspections of a sample that has intervals."""
    grid, has_exact = common_grid(records), records.is_exact.any()
    if grid is not None and not has_exact:
        return _continued(grid, records)
    seen = records.at(~records.is_exact)
    weights, right = seen.counts / _chances(records, seen.lower, seen.upper), seen.is_right
    words = "intervals drawn from those seen" + ", or exact times" * bool(has_exact)
    found = Inspections(seen.lower[~right], seen.upper[~right], weights[~right], words)
    if has_exact:
        # At any time, the weights of all that might be recorded add up to the number of units.
        ends = np.r_[found.edges, np.inf]
        left = records.n - _covering(ends, seen.lower[right], seen.upper[right], weights[right])
        shares = (found.cover / np.maximum(left, 1e-9)).clip(0, 1)
        found.exact = 1 - (shares if grid is None else found.cover > 1e-9)
    return found
