"""What a model observes, in a form that tells whether two models can be compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pymc.distributions.censored import CensoredRV
from pymc.distributions.custom import CustomDistRV, CustomSymbolicDistRV
from pymc.distributions.truncated import TruncatedRV

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Indices
from pmlindley.laws.stable import Tensor
from pmlindley.model.handbuilt.evaluation import is_random, value_of
from pmlindley.model.observed.recording import RecordedRV, recorded_times
from pmlindley.native.kernel import Floats

#: The columns of the table, each with the words for a difference in it.
COLUMNS = {
    "value": "values",
    "lower": "censoring",
    "upper": "censoring",
    "entry": "truncation",
    "cutoff": "truncation",
    "cause": "causes: only a Series has them in its likelihood",
    "is_discrete": "kind: one has probabilities where the other has densities",
}


@dataclass(frozen=True)
class Observations:
    """A row of `COLUMNS` for each of the `counts`. NaN stands for what a model does not show."""

    table: Floats
    counts: Floats

    @classmethod
    def of_columns(cls, counts: Floats, *columns: ArrayLike) -> Observations:
        """Broadcast the columns to the counts."""
        return cls(np.column_stack(np.broadcast_arrays(counts, *columns)[1:]).astype(float), counts)

    @classmethod
    def of_lifetimes(cls, data: Lifetimes, causes: Floats) -> Observations:
        """List the rows that have units, with the `cause_codes` that a likelihood uses."""
        lower = np.where(data.is_left, -np.inf, data.lower)
        columns = recorded_times(data), lower, data.upper, data.entry, data.cutoff, causes
        used = data.weights > 0
        return cls.of_columns(data.weights[used], *(x[used] for x in columns), False)

    @classmethod
    def unknown(cls, count: int) -> Observations:
        """Stand for the terms of a `pm.Potential`."""
        return cls.of_columns(np.ones(count), *[np.nan] * len(COLUMNS))

    @classmethod
    def of_variable(cls, variable: Tensor, values: Floats, count: int) -> Observations:
        """Describe an observed variable, whose `values` give `count` terms of the likelihood."""
        op, is_discrete = variable.owner.op, not variable.dtype.startswith("float")
        if isinstance(op, RecordedRV) and np.array_equal(values, op.recording.times):
            columns = cls.of_lifetimes(op.recording.data, op.recording.causes).table[:, :-1]
            weights = op.recording.data.weights
            units = columns.repeat(weights[weights > 0], axis=0).T
            return cls.of_columns(np.ones(count), *units, op.is_discrete)
        # Several numbers in one term are told apart by a sum with unequal weights.
        rows = np.reshape(values, (count, -1))
        value = lower = upper = rows @ np.sqrt(1 + np.arange(rows.shape[1]))
        if isinstance(op, CustomDistRV | CustomSymbolicDistRV):
            kind = is_discrete if is_discrete or (rows % 1).any() else np.nan
            return cls.of_columns(np.ones(count), value, *[np.nan] * 5, kind)
        if isinstance(op, CensoredRV):
            law, *ends = variable.owner.inputs
            op, is_discrete = law.owner.op, not law.dtype.startswith("float")
            low, high = (_if_constant(end, np.shape(values)) for end in ends)
            lower = np.where(value <= low, -np.inf, value + 0 * np.sign(low))
            upper = np.where(value >= high, np.inf, value + 0 * np.sign(high))
        # A truncated law may be the model's choice, or the experiment's.
        is_cut = isinstance(op, TruncatedRV) or op.name == "truncated_normal"
        window = (np.nan, np.nan) if is_cut else (0.0, np.inf)
        kinds = is_discrete | ((value == 0) & ("Hurdle" in type(op).__name__))
        return cls.of_columns(np.ones(count), value, lower, upper, *window, 0, kinds)

    @classmethod
    def joined(cls, parts: Sequence[Observations]) -> Observations:
        """Put several variables' rows one after another."""
        table = np.concatenate([np.empty((0, len(COLUMNS))), *(x.table for x in parts)])
        return cls(table, np.concatenate([[], *(x.counts for x in parts)]))

    @property
    def n(self) -> int:
        """Count the units."""
        return int(self.counts.sum())

    @property
    def is_known(self) -> bool:
        """Tell whether every value is shown, as those in a `pm.Potential` are not."""
        return not np.isnan(self.table[:, 0]).any()


def _if_constant(bound: Tensor, shape: tuple[int, ...]) -> Floats | float:
    return np.nan if is_random(bound) else np.broadcast_to(value_of(bound), shape).ravel()


def matched(samples: Sequence[Observations]) -> tuple[list[Indices], Floats]:
    """Pair the units of equally large samples, in any order and with any counts.

    Return each sample's rows in one common order, and the number of units at each place.
    """
    known = ~np.any([np.isnan(x.table).any(axis=0) for x in samples], axis=0)
    orders = [
        np.lexsort(x.table[:, known].T[::-1]) if known.any() else np.arange(len(x.counts))
        for x in samples
    ]
    totals = [np.cumsum(x.counts[order]) for x, order in zip(samples, orders, strict=True)]
    ends = np.unique(np.concatenate(totals))
    rows = [order[np.searchsorted(x, ends)] for order, x in zip(orders, totals, strict=True)]
    return rows, np.diff(ends, prepend=0.0)


def difference(first: Observations, second: Observations) -> str:
    """Say in what two samples differ; empty if nothing that both show does."""
    if first.n != second.n:
        return f"number: {first.n:,} and {second.n:,}"
    ours, theirs = (
        x.table[rows] for x, rows in zip((first, second), matched([first, second])[0], strict=True)
    )
    differs = ~(np.isclose(ours, theirs, rtol=1e-7, atol=0) | np.isnan(ours) | np.isnan(theirs))
    return next((x for x, y in zip(COLUMNS.values(), differs.T, strict=True) if y.any()), "")
