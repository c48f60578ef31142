"""The ways in which a test ends for its units, and which of them a sample shows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pmlindley.data.nonparametric import units_from
from pmlindley.experiments.lives import Lives, Outcomes
from pmlindley.experiments.scheme import Scheme
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats


class Censoring(ABC):
    """A way to follow the units of a sample; `words` describe it."""

    words: str

    def __init__(self, records: Records) -> None:
        self._rows, self._counts = np.arange(len(records.counts)), records.counts.astype(np.int64)

    @abstractmethod
    def follow(self, lives: Lives, edges: Floats | None, rng: np.random.Generator) -> Outcomes:
        """Run the test once."""


class KnownEnds(Censoring):
    """Each row is followed to a time that was set beforehand, and for an unrecorded `overrun`."""

    def __init__(
        self, records: Records, ends: Floats | float, words: str, overrun: float = 0.0
    ) -> None:
        super().__init__(records)
        self._overrun = overrun
        self._ends, self.words = np.broadcast_to(ends, len(records.counts)), words

    def follow(self, lives: Lives, edges: Floats | None, rng: np.random.Generator) -> Outcomes:
        """Censor at the ends."""
        seen = lives.until(self._rows, self._ends + self._overrun, self._counts, edges, rng)
        if not self._overrun:
            return seen
        ends = self._ends[seen.rows]
        return seen._replace(times=np.where(seen.failed, seen.times, ends), limits=ends)


def last_known_uncensored(records: Records) -> Floats:
    """Return the last time at which each unit could have been censored, had it been its turn."""
    # At a tie, the failure comes first.
    return np.where(records.is_exact, np.nextafter(records.lower, 0), records.lower)


def at_risk(times: Floats, entry: Floats, exits: Floats, counts: Floats) -> Floats:
    """Count the units that have entered before each time, and have not left before it."""
    entry = np.minimum(entry, np.nextafter(exits, 0))
    return units_from(times, exits, counts) - units_from(times, entry, counts)


class RandomEnds(Censoring):
    """Each unit has a follow-up time of its own.

    Unless the `ends` are given, a censored unit keeps its time, and a failed one draws a later one
    from the Kaplan-Meier estimate of the censoring (the conditional bootstrap).
    """

    words = "random censoring"

    def __init__(self, records: Records, ends: Sequence[float] | None = None) -> None:
        super().__init__(records)
        risk: np.ndarray
        if ends is None:
            right, exits = records.is_right, last_known_uncensored(records)
            times, which = np.unique(records.lower[right], return_inverse=True)
            events = np.bincount(which, records.counts[right], len(times))
            risk = at_risk(times, records.entry, exits, records.counts)
            self._known = np.where(right, records.lower, np.nan)
        else:
            times, events = np.unique(ends, return_counts=True)
            risk, exits = np.cumsum(events[::-1])[::-1], records.entry
            self._known = np.full(len(exits), np.nan)
        self._times, self._next = np.r_[times, np.inf], np.searchsorted(times, exits, side="right")
        # Hazards, unlike the survival, still mean something after a risk set has emptied.
        self._hazard = np.r_[0.0, np.cumsum(-np.log(np.maximum(1 - events / risk, 1e-30)))]

    def follow(self, lives: Lives, edges: Floats | None, rng: np.random.Generator) -> Outcomes:
        """Draw the unknown ends, one at a time or, for a large count, all at once."""
        is_known, is_many = ~np.isnan(self._known), self._counts > len(self._times)
        each = self._rows.repeat(np.where(is_known | is_many, 0, self._counts))
        reached = self._hazard[self._next[each]] + rng.exponential(size=len(each))
        parts = [
            (self._rows[is_known], self._known[is_known], self._counts[is_known]),
            (each, self._times[np.searchsorted(self._hazard[1:], reached)], 1 + 0 * each),
        ]
        for row in self._rows[is_many & ~is_known]:
            hazard, times = (x[self._next[row] :] for x in (self._hazard, self._times))
            shares = -np.diff(np.exp(hazard[0] - hazard), append=0.0)
            counts = rng.multinomial(self._counts[row], shares / shares.sum())
            parts.append(
                (np.full(np.count_nonzero(counts), row), times[counts > 0], counts[counts > 0])
            )
        rows, ends, counts = map(np.concatenate, zip(*parts, strict=True))
        return lives.until(rows, ends, counts, edges, rng)


class Removals(Censoring):
    """Survivors are withdrawn at random, so many at each failure."""

    def __init__(self, records: Records, removals: ArrayLike) -> None:
        super().__init__(records)
        self.removals = removals = np.asarray(removals, dtype=np.int64)
        self._are_alike = bool((records.covariates == records.covariates[0]).all())
        if records.is_truncated or records.has_intervals:
            raise ValueError(
                "a test can stop, or units be removed, at failures only if all units start "
                "together and their failure times are exact"
            )
        if (total := len(removals) + removals.sum()) != records.n:
            raise ValueError(
                f"the scheme has {len(removals)} failures and {removals.sum()} removals, which "
                f"makes {total} units, but there are {records.n}"
            )
        self.words = f"a stop at failure {len(removals)} (Type II)"
        if removals[:-1].any():
            self.words = f"progressive removals at {np.count_nonzero(removals)} failures"

    def follow(self, lives: Lives, edges: Floats | None, rng: np.random.Generator) -> Outcomes:
        """Go from one removal to the next."""
        removals, stages = self.removals, np.flatnonzero(self.removals)
        if self._are_alike:
            times = lives.in_turn(np.cumsum(1 + removals[::-1])[::-1], rng)
            removed = Outcomes(0, times[stages], False, removals[stages], times[stages])
            return Outcomes.joined([Outcomes(0, times, True, 1, np.full(1, np.inf)), removed])
        running, now, parts = self._counts.copy(), np.zeros(1), []
        stages = np.union1d(stages, len(removals) - 1)
        for stage, wanted in zip(stages, np.diff(stages, prepend=-1), strict=True):
            rows, times = lives.next_failures(now[0], running, wanted, rng)
            running, now = running - np.bincount(rows, minlength=len(running)), times[-1:]
            running -= (gone := rng.multivariate_hypergeometric(running, removals[stage]))
            parts.append(Outcomes(rows, times, True, 1, np.full(1, np.inf)))
            parts.append(Outcomes(self._rows[gone > 0], now, False, gone[gone > 0], now))
        return Outcomes.joined(parts)


def is_current_status(records: Records) -> bool:
    """Tell whether each unit was inspected just once."""
    return records.has_intervals and bool(
        (records.is_right | (records.lower == records.entry)).all() and not records.is_exact.any()
    )


def _kind_shown(records: Records) -> str:
    ends, failures = np.unique(records.lower[records.is_right]), records.upper[~records.is_right]
    if not len(ends):
        return "complete"
    is_common = len(ends) == 1 and ends[0] >= failures.max(initial=0.0)
    if not (records.has_intervals or records.is_truncated) and np.isin(ends, failures).all():
        # Among tied times, it takes no plan for a unit to leave as another fails.
        ties = records.counts[~records.is_right].sum() - len(np.unique(failures))
        if ties <= len(failures) / 10 and (is_common or len(ends) > 1):
            return "type2" if is_common else "progressive"
    return "type1" if is_common else "random"


def _removals_shown(records: Records) -> np.ndarray:
    """Give each censored unit to the last failure before it."""
    failed, counts = ~records.is_right, records.counts.astype(np.int64)
    times = np.sort(records.upper[failed].repeat(counts[failed]))
    places = (np.searchsorted(times, records.lower[~failed], side="right") - 1).clip(0)
    return np.bincount(places, counts[~failed], len(times))


def censoring_of(records: Records, scheme: Scheme, overrun: float = 0.0) -> Censoring:
    """Complete a scheme's censoring from a sample, whose end may have an `overrun`."""
    if scheme.censoring is None and not scheme.inspections and is_current_status(records):
        looks = np.where(records.is_right, records.lower, records.upper)
        return KnownEnds(records, looks, "one inspection of each unit, at its own time")
    kind, failures = scheme.censoring or _kind_shown(records), records.counts[~records.is_right]
    if kind == "random":
        return RandomEnds(records, scheme.end)
    if kind == "type1":
        last = np.where(records.is_right, records.lower, records.upper).max()
        (end,) = scheme.end or (last,)
        return KnownEnds(
            records, end, f"a fixed end at {end:.6g} (Type I)", overrun * (end == last)
        )
    if kind == "complete":
        return KnownEnds(records, np.inf, "no censoring")
    if not (scheme.removals or scheme.failures or failures.any()):
        return KnownEnds(records, records.lower, "no failure at which to stop")
    if kind == "progressive":
        return Removals(records, scheme.removals or _removals_shown(records))
    stop = scheme.failures or int(failures.sum())
    stop = max(round(stop * records.n), 1) if stop < 1 else int(stop)
    if stop > records.n:
        raise ValueError(f"the scheme stops at failure {stop}, but there are {records.n} units")
    return Removals(records, np.r_[np.zeros(stop - 1), records.n - stop])
