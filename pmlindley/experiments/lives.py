"""Draws lifetimes from each row's law, keeping counts as counts where it can."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.hints import Indices, Integers
from pmlindley.model.model import Model
from pmlindley.native.kernel import Floats

_SHORTEST, LONGEST = 1e-300, 1e300


class Outcomes(NamedTuple):
    """`counts` units of some `rows` that failed at `times`, or else were censored then.

    Nothing is recorded of a unit after its limit.
    """

    rows: Any
    times: Floats
    failed: Any
    counts: Any
    limits: Floats

    @classmethod
    def joined(cls, parts: list[Outcomes]) -> Outcomes:
        """Put several together, spelling out what each has as one value."""
        return cls(
            *map(np.concatenate, zip(*(np.broadcast_arrays(*x) for x in parts), strict=True))
        )


def with_new_effects(model: Model, values: Floats, rng: np.random.Generator) -> Floats:
    """Draw group effects for rows of values that have none."""
    if not model.groups or values.shape[-1] > len(model.names):
        return values
    sizes = {term.sd: (len(values), len(term.grouping.levels)) for term in model.groups}
    effects = [values[:, sd, None] * rng.standard_normal(size) for sd, size in sizes.items()]
    return np.hstack([values, *effects])


def times_within(
    law: FrozenDistribution,
    start: Floats,
    end: Floats,
    size: int | tuple[int, ...],
    rng: np.random.Generator,
) -> Floats:
    """Draw lifetimes that are known to lie in (start, end]."""
    before, fall = law.logsf(start) if start.any() else 0.0, -rng.exponential(size=size)
    if (is_cut := end < np.inf).any():
        share = np.expm1(fall) * -np.expm1(law.logsf(end) - before)
        fall = np.where(is_cut, np.log1p(share), fall)
    times = law.ilogsf(before + fall)
    return np.clip(times, np.maximum(start, _SHORTEST), np.minimum(end, LONGEST))


class Lives:
    """The laws of some rows, and their windows."""

    def __init__(self, law: FrozenDistribution, entry: Floats, cutoff: Floats) -> None:
        self._law, self._entry, self._cutoff = law, entry, cutoff

    def of(self, rows: Indices | list[int]) -> FrozenDistribution:
        """Return the laws of some rows."""
        return self._law._mapped(lambda x: x if np.size(x) == 1 else x[rows])

    def until(
        self,
        rows: Indices,
        limits: Floats,
        counts: Integers,
        edges: Floats | None,
        rng: np.random.Generator,
    ) -> Outcomes:
        """Follow units to their limits. Where there are `edges`, only their cells matter."""
        law, entry = self.of(rows), self._entry[rows]
        # A unit with a cutoff is in the sample only because it was seen to fail.
        is_open = (self._cutoff[rows] < np.inf) | (limits == np.inf)
        limits = np.where(is_open, self._cutoff[rows], np.maximum(limits, entry))
        failures = counts
        if not is_open.all():
            with np.errstate(invalid="ignore"):
                chances = np.nan_to_num(-np.expm1(law.logsf(limits) - law.logsf(entry)), nan=1.0)
            failures = rng.binomial(counts, np.where(is_open, 1.0, chances.clip(0, 1)))
        left, is_many = counts > failures, failures > (np.inf if edges is None else len(edges))
        each = np.arange(len(rows)).repeat(np.where(is_many, 0, failures))
        times = times_within(self.of(rows[each]), entry[each], limits[each], len(each), rng)
        parts = [
            Outcomes(rows[left], limits[left], False, (counts - failures)[left], limits[left]),
            Outcomes(rows[each], times, True, 1, limits[each]),
        ]
        if edges is not None:
            for i in np.flatnonzero(is_many):
                parts.append(self._in_cells(rows[i], limits[i], failures[i], edges, rng))
        return Outcomes.joined(parts)

    def _in_cells(
        self, row: int, limit: Any, failures: int, edges: Floats, rng: np.random.Generator
    ) -> Outcomes:
        entry = self._entry[row]
        ends = np.r_[entry, edges[(edges > entry) & (edges < limit)], limit]
        log_sf = self.of([row])._log_left(ends)
        with np.errstate(invalid="ignore"):
            masses = np.nan_to_num(np.exp(log_sf[:-1] - log_sf[0]) * -np.expm1(np.diff(log_sf)))
        counts = rng.multinomial(failures, masses.clip(0) / masses.clip(0).sum())
        middles = (ends[:-1] + np.minimum(ends[1:], 2 * ends[:-1] + ends[1])) / 2
        return Outcomes(row, middles[counts > 0], True, counts[counts > 0], limit)

    def next_failures(
        self, now: float, running: Integers, wanted: int, rng: np.random.Generator
    ) -> tuple[Indices, Floats]:
        """Return the rows and the times of the next failures among units that all run `now`."""
        shown = np.minimum(running, wanted)
        rows = np.arange(len(running)).repeat(shown)
        firsts = (np.cumsum(shown) - shown)[rows]
        # Spacings of a row's cumulative hazard are exponential, at the rate of its survivors.
        spacings = rng.exponential(size=len(rows)) / (running[rows] - np.arange(len(rows)) + firsts)
        totals, law = np.cumsum(spacings), self.of(rows)
        times = law.ilogsf(law.logsf(now) - (totals - (totals - spacings)[firsts]))
        order = np.argsort(times)[:wanted]
        return rows[order], times[order].clip(max(now, _SHORTEST), LONGEST)

    def in_turn(self, at_risk: Floats, rng: np.random.Generator) -> Floats:
        """Return the failure times of like units, of which so many are at risk before each."""
        hazards = np.cumsum(rng.exponential(size=len(at_risk)) / at_risk)
        return np.clip(self.of([0]).ilogsf(-hazards), _SHORTEST, LONGEST)
