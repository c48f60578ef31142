"""How exact times are rounded, as far as their ties show it."""

from __future__ import annotations

import numpy as np

from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A value may lie this share of a step off its grid, as after a change of unit.
_SLACK = 0.03
# A step is the smallest gap over one of these.
_DIVISORS = range(1, 101)
# A grid is followed to this many times the largest time, for at most so many steps.
_REACH, _MOST_EDGES = 4, 100_000
# If tied values have this share of the failures, the others do not decide the grid.
_MOSTLY = 0.9
# With so many failures for each value, replicates are kept as counts, on a fine grid if need be.
_FLEET = 1000
# The last cell's failures are forecast from so many cells, if that expects at least so many.
_CELLS_BEFORE, _FEWEST_EXPECTED = 4, 3.0


class Rounding:
    """To the nearest positive point of a grid; `edges` part its cells, if they are few enough."""

    def __init__(self, step: float, offset: float, largest: float) -> None:
        self.step, self._first, self.words = step, offset or step, f"times rounded to {step:.4g}"
        count = _REACH * largest / step
        self.edges = self._first + step * (np.arange(count) + 0.5) if count < _MOST_EDGES else None

    def __call__(self, times: Floats) -> Floats:
        """Round some times."""
        rounded = self._first + self.step * np.round((times - self._first) / self.step).clip(0)
        # In decimals, so that three steps of 0.1 meet the data's 0.3.
        return np.round(rounded, 9 - int(np.floor(np.log10(self.step))))

    def cells(self, rounded: Floats) -> tuple[Floats, Floats]:
        """Return the ends of the ranges of times that are rounded to these."""
        half = self.step / 2
        return np.where(rounded < self._first + half, 0.0, rounded - half), rounded + half

    def overrun(self, records: Records) -> float:
        """Estimate how long a test really ran after its recorded end, from its last failures.

        The end's own cell is whole if times were rounded before they were censored, half if after,
        and any part if the test stopped at a failure.
        """
        end, exact = records.lower.max(), records.is_exact
        last = records.is_right & (records.lower == end)
        if not last.any() or abs(self(end) - end) > _SLACK * self.step or records.is_truncated:
            return 0.0
        back = np.round((end - records.lower) / self.step).astype(int).clip(max=_CELLS_BEFORE + 1)
        failures, leaving = (
            np.bincount(back, records.counts * x, _CELLS_BEFORE + 2)[:-1] for x in (exact, 1)
        )
        at_risk, ages = np.cumsum(leaving), end - self.step * np.arange(len(failures))
        hazards = -np.log1p(-(failures + 0.5) / (at_risk + 1))
        if len(before := np.flatnonzero(ages > self.step / 2)[1:]) < 2:
            return 0.0
        logs = np.log(ages[before] / end), np.log(hazards[before])
        expected = np.exp(np.polyfit(*logs, 1, w=np.sqrt(failures[before] + 0.5))[1])
        if expected * at_risk[0] < _FEWEST_EXPECTED:
            return 0.0
        return float(np.clip(hazards[0] / expected, 0.05, 1.0) - 0.5) * self.step


def step_of(values: Floats) -> float | None:
    """Find the widest grid that holds some sorted, distinct values."""
    gaps = np.diff(values)
    for divisor in _DIVISORS if len(gaps) else ():
        step = gaps.min() / divisor
        if len(near := gaps[gaps < step / _SLACK]):
            step = near.sum() / np.round(near / step).sum()
        step = gaps.sum() / np.round(gaps / step).sum()
        steps = (values - values[0]) / step
        if np.abs(steps - np.round(steps)).max() < (_SLACK if divisor == 1 else 1e-6):
            return float(f"{step:.10g}")
    return None


def rounding_of(records: Records, step: float | None) -> Rounding | None:
    """Round to a user's `step`, or else as the sample's failures were, if any of them tie."""
    values, which = np.unique(records.lower[records.is_exact], return_inverse=True)
    counts, largest = np.bincount(which, records.counts[records.is_exact]), records.lower.max()
    if step is None and len(values) > 1 and counts.max() > 1:
        is_tied, step = counts > 1, step_of(values)
        if counts[is_tied].sum() >= _MOSTLY * counts.sum() and is_tied.sum() > _CELLS_BEFORE:
            values = values[is_tied]
            step = step_of(values)
        if counts.mean() > _FLEET:
            step = max(step or 0.0, 10 ** np.ceil(np.log10(_REACH * largest / _MOST_EDGES) + 1e-9))
    if not step:
        return None
    offsets = (values / step + _SLACK) % 1 - _SLACK
    is_offset = len(values) > 1 and offsets.min() > _SLACK and np.ptp(offsets) < 2 * _SLACK
    return Rounding(step, float(offsets[0] * step) if is_offset else 0.0, largest)
