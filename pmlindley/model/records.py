"""A sample as the estimators see it: sorted, with equal rows merged into counts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pmlindley.data.files.options import option
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.native.kernel import Floats


@dataclass(frozen=True)
class Records:
    """Distinct rows in a fixed order, so that no result depends on the order of the data."""

    lower: Floats
    upper: Floats
    entry: Floats
    counts: Floats
    covariates: Floats

    @classmethod
    def of(cls, data: Lifetimes, covariates: Floats | None = None) -> Records:
        """Merge a sample's rows; `covariates` is its design matrix."""
        lower, upper, entry, counts = data.lower, data.upper, data.entry, data.weights
        censored = upper == np.inf
        plain = covariates is None and not entry.any() and (counts == 1).all()
        if plain and (censored | (lower == upper)).all():
            return cls.of_times(lower, censored)
        if covariates is None:
            covariates = np.empty((len(lower), 0))
        keys = np.vstack([upper > lower, censored, lower, upper, entry, covariates.T])[
            :, counts > 0
        ]
        order = np.lexsort([key for key in keys[::-1] if key.min() < key.max()] or keys[:1])
        keys = keys[:, order]
        starts = np.flatnonzero(np.r_[True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)])
        merged = np.add.reduceat(counts[counts > 0][order], starts).astype(float)
        keys = keys[:, starts]
        return cls(keys[2], keys[3], keys[4], merged, keys[5:].T)

    @classmethod
    def of_times(cls, times: Floats, censored: Any) -> Records:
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
        return cls(lower, upper, np.zeros(len(lower)), counts, np.empty((len(lower), 0)))

    @cached_property
    def n(self) -> int:
        """Count the units."""
        return int(self.counts.sum())

    @cached_property
    def is_exact(self) -> Any:
        """Mark the exact times."""
        return self.lower == self.upper

    @cached_property
    def is_right(self) -> Any:
        """Mark the right-censored times."""
        return self.upper == np.inf

    @property
    def is_one_sided(self) -> bool:
        """Tell whether no unit failed, or none is known to have lasted any time."""
        return bool(self.is_right.all() or not self.lower.any())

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
            self.lower, self.upper, entry=self.entry, weights=self.counts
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
