"""What was recorded about each unit, as an observed variable holds it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable
from pytensor.graph.basic import Constant
from pytensor.raise_op import CheckAndRaise

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Indices
from pmlindley.laws.likelihood import Kinds, encode
from pmlindley.laws.stable import Tensor, real
from pmlindley.native.kernel import Floats

#: A model holds one entry for each unit.
MAX_UNITS = 5_000_000
#: A keyword for `pymc.logp`, by which the times may move while their censoring stays.
MOVING_TIMES = "pmlindley_moving_times"

_OTHER_TIMES = (
    "these times are not those that pml.observe was given, so its censoring and truncation do not "
    "describe them; build the model again, with pml.observe on the new Lifetimes"
)


def unit_rows(data: Lifetimes) -> Indices:
    """Return each unit's row."""
    if data.n > MAX_UNITS:
        raise ValueError(f"a PyMC model holds at most {MAX_UNITS:,} units; these are {data.n:,}")
    return np.arange(len(data)).repeat(data.weights)


def recorded_times(data: Lifetimes) -> Floats:
    """Return one time for each row: its lower end, or the upper for a left-censored one."""
    return np.where(data.is_left, data.upper, data.lower)


class Units(NamedTuple):
    """The units to draw for: each one's row and its number in that row, and each row's window."""

    size: Tensor | int
    rows: Tensor
    numbers: Tensor
    entry: Tensor
    cutoff: Tensor


class Recording:
    """A sample, unit by unit; with `causes`, those of its rows."""

    def __init__(self, data: Lifetimes, causes: Floats | None = None) -> None:
        self.data, self.rows = data, unit_rows(data)
        self.times = recorded_times(data)[self.rows]
        self.causes = np.zeros(len(data)) if causes is None else causes
        fields = data.lower, data.upper, data.entry, data.cutoff, self.causes
        self.kinds, columns = encode(*(x[self.rows] for x in fields))
        self._columns = [np.asarray(columns[name], float) for name in self.kinds.columns[1:]]
        self.has_counts = bool((data.weights != 1).any())
        self.has_window = self.kinds.entry or self.kinds.cutoff

    def by_row(self, value: Tensor, name: str) -> Tensor:
        """Return a scalar, or a vector for the rows; refuse any other shape."""
        shape = value.type.shape
        if shape not in [(), (1,), (None,), (len(self.data),)]:
            rows = len(self.data)
            raise ValueError(f"{name} must be a scalar, or have one value for each of {rows} rows")
        return value.squeeze() if shape == (1,) else value

    def require_rows(self, value: Tensor) -> Tensor:
        """Make a graph fail if it has a value for each of some other rows."""
        if value.type.shape != (None,):
            return value
        complaint = (
            f"pml.observe was given {len(self.data)} rows, and its distribution or its shift has "
            "another number. After pm.set_data, draw predictions, or build the model again"
        )
        value = CheckAndRaise(ValueError, complaint)(value, pt.eq(value.shape[0], len(self.data)))
        return pt.specify_shape(value, (len(self.data),))

    def by_unit(self, value: Tensor) -> Tensor:
        """Give each observed unit its row's value."""
        value = self.require_rows(value)
        return value[self.rows] if value.ndim and self.has_counts else value

    def checked_times(self, value: Tensor, *, may_move: bool) -> Tensor:
        """Refuse other times than the recorded ones, unless nothing else was recorded."""
        value = real(value)
        if may_move or (self.kinds == Kinds() and not self.has_counts):
            return value
        if not isinstance(value, Constant):
            return CheckAndRaise(ValueError, _OTHER_TIMES)(value, pt.eq(value, self.times).all())
        if not np.array_equal(value.data, self.times):
            raise ValueError(_OTHER_TIMES)
        return value

    def columns(self, times: Tensor) -> dict[str, Tensor]:
        """Return the columns of the log-likelihood."""
        columns = [pt.log(times), *map(real, self._columns)]
        return dict(zip(self.kinds.columns, columns, strict=True))

    def units(self, inputs: Sequence[Tensor]) -> Units:
        """List the observed units or, if `inputs` get another length, one for each new row."""
        data = self.data
        numbers = np.arange(data.n) - (np.cumsum(data.weights) - data.weights)[self.rows]
        own = [pt.as_tensor(x) for x in (self.rows, numbers, data.entry, data.cutoff)]
        lengths = [x.shape[0] for x in inputs if x.type.shape == (None,)]
        if not lengths:
            return Units(data.n, *own)
        is_same, new = pt.eq(lengths[0], len(data)), pt.arange(lengths[0])

        def either(old: Tensor, fresh: Tensor) -> Tensor:
            ends = pt.switch(is_same, 0, old.shape[0]), old.shape[0] + ~is_same * lengths[0]
            return pt.concatenate([old, fresh.astype(old.dtype)])[ends[0] : ends[1]]

        parts = map(either, own, [new, 0 * new, 0 * new, new + np.inf])
        return Units(pt.switch(is_same, data.n, lengths[0]), *parts)


class RecordedRV(SymbolicRandomVariable):
    """Lifetimes whose log-probability is that of what was recorded. Its draws are uncensored."""

    name = "recorded_lifetime"
    recording: Recording
    is_discrete = False

    def labelled(self, recording: Recording, label: str) -> RecordedRV:
        """Attach the sample, and the law's printed name."""
        self.recording, self._print_name = recording, (label, f"\\operatorname{{{label}}}")
        return self
