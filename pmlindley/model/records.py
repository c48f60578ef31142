"""A sample as the estimators see it: sorted, with equal rows merged into counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from pmlindley.data.files.options import option
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Flags, Indices
from pmlindley.native.kernel import Floats


def _sorted_rows(keys: Sequence[np.ndarray], rows: Indices) -> tuple[Indices, Flags]:
    """Sort rows by each key in turn, and mark those that differ from the one before."""
    rows, is_new = rows.copy(), np.arange(len(rows)) == 0
    for key in keys:
        # Only rows that still tie are looked at, and in a wide design they soon run out.
        tied = np.flatnonzero(~(is_new & np.append(is_new[1:], True)))
        values = key[rows[tied]]
        if len(tied) and values.min() < values.max():
            order = np.lexsort([values, np.cumsum(is_new[tied])])
            rows[tied], values = rows[tied][order], values[order]
            is_new[tied[1:]] |= values[1:] != values[:-1]
    return rows, is_new


@dataclass(frozen=True)
class Records:
    """Distinct rows in a fixed order, so that no result depends on the order of the data.

    A row is `counts` units that failed in (lower, upper], and are seen for failing in
    (entry, cutoff]. `covariates` is its row of a model's matrix, and `cause` counts from 1 where
    the model knows it.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    cutoff: Floats
    counts: Floats
    covariates: Floats
    cause: Floats

    @classmethod
    def of(
        cls, data: Lifetimes, covariates: Floats | None = None, cause: Floats | None = None
    ) -> Records:
        """Merge a sample's rows; `covariates` is its design matrix."""
        lower, upper, entry, counts = data.lower, data.upper, data.entry, data.weights
        censored = upper == np.inf
        is_truncated = entry.any() or data.cutoff.min() < np.inf
        cause = np.zeros(len(lower)) if cause is None else cause
        plain = covariates is None and not cause.any() and not is_truncated and (counts == 1).all()
        if plain and (censored | (lower == upper)).all():
            return cls.of_times(lower, censored)
        if covariates is None:
            covariates = np.empty((len(lower), 0))
        return cls.merged([cls(lower, upper, entry, data.cutoff, counts, covariates, cause)])

    @classmethod
    def merged(cls, parts: Sequence[Records]) -> Records:
        """Join some samples whose rows may be in any order, repeated, or without units."""
        every = parts[0]
        if len(parts) > 1:
            every = cls(*(np.concatenate([getattr(x, y.name) for x in parts]) for y in fields(cls)))
        lower, upper = every.lower, every.upper
        keys = [upper > lower, every.is_right, every.cause, lower, upper, every.entry, every.cutoff]
        order, is_new = _sorted_rows([*keys, *every.covariates.T], np.flatnonzero(every.counts))
        counts = np.add.reduceat(every.counts[order], np.flatnonzero(is_new)).astype(float)
        return every.at(order[is_new], counts)

    def at(self, rows: Indices | Flags | slice, counts: Floats | None = None) -> Records:
        """Take some rows, perhaps with other counts."""
        times = (x[rows] for x in (self.lower, self.upper, self.entry, self.cutoff))
        counts = self.counts[rows] if counts is None else counts
        return Records(*times, counts, self.covariates[rows], self.cause[rows])  # type: ignore[call-arg]

    @classmethod
    def of_times(cls, times: Floats, censored: Flags) -> Records:
        """Merge exact and right-censored times."""
        failures = len(times) - np.count_nonzero(censored)
        times = np.concatenate(
            [np.sort(times.compress(~censored)), np.sort(times.compress(censored))]
        )
        new = np.ones(len(times) + 1, dtype=bool)
        np.not_equal(times[1:], times[:-1], out=new[1:-1])
        new[failures] = True
        edges = np.flatnonzero(new)
        lower, counts = times[edges[:-1]], (edges[1:] - edges[:-1]).astype(float)
        upper = np.where(edges[:-1] < failures, lower, np.inf)
        entry, cutoff = np.zeros(len(lower)), np.full(len(lower), np.inf)
        return cls(lower, upper, entry, cutoff, counts, np.empty((len(lower), 0)), entry)

    @cached_property
    def n(self) -> int:
        """Count the units."""
        return int(self.counts.sum())

    @cached_property
    def is_exact(self) -> Flags:
        """Mark the exact times."""
        return self.lower == self.upper

    @cached_property
    def is_right(self) -> Flags:
        """Mark the right-censored times."""
        return self.upper == np.inf

    @property
    def is_one_sided(self) -> bool:
        """Tell whether no unit failed, or none is known to have lasted any time."""
        return bool(self.is_right.all() or not self.lower.any())

    @property
    def has_cutoff(self) -> bool:
        """Tell whether any row is right truncated."""
        return bool(self.cutoff.min() < np.inf)

    @property
    def is_truncated(self) -> bool:
        """Tell whether any row entered late or has a cutoff."""
        return bool(self.entry.any()) or self.has_cutoff

    @property
    def has_intervals(self) -> bool:
        """Tell whether any time is left or interval censored."""
        return not (self.is_exact | self.is_right).all()

    @cached_property
    def log_times(self) -> Floats:
        """Give one typical log time for each row."""
        if not self.has_intervals:
            return np.log(self.lower)
        return np.log(np.where(self.is_right, self.lower, self.lower / 2 + self.upper / 2))

    def lifetimes(self) -> Lifetimes:
        """Return the sample."""
        return Lifetimes.from_intervals(
            self.lower, self.upper, entry=self.entry, cutoff=self.cutoff, weights=self.counts
        )


class TooLittleInformation(ValueError):
    """A sample has no estimate. `fact` says why, without the `remedy`."""

    def __init__(self, fact: str, remedy: str = "") -> None:
        super().__init__(f"{fact}. {remedy}" if remedy else fact)
        self.fact = fact


def describe_one_sided(records: Records) -> str:
    """Say why a sample bounds its lifetimes on one side only."""
    units = f"all {records.n} units are" if records.n > 1 else "the one unit is"
    if records.is_right.all():
        return f"there are no events: {units} right censored"
    return f"{units} left censored, and nothing bounds a lifetime below"


def require_information(records: Records, owner: str, parameters: int) -> None:
    """Refuse a sample that cannot determine that many parameters."""
    n = records.n
    if records.is_one_sided:
        raise TooLittleInformation(
            describe_one_sided(records),
            f"Maximum likelihood for one family with its shapes held by {option('fixed')} still "
            "bounds the scale, and a prior gives a posterior",
        )
    if parameters and n == 1:
        raise TooLittleInformation("too few values: the sample has only one value")
    if n < parameters:
        raise TooLittleInformation(
            f"too few values: {owner} has {parameters} parameters to fit, from {n} values"
        )
    if parameters and records.is_exact.all() and records.lower.min() == records.lower.max():
        raise TooLittleInformation(
            f"all {n} values are equal ({records.lower[0]:g}), so they have no spread"
        )
