"""How exact times are rounded, as far as their ties show it."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A value may lie this share of a step off its grid, as after a change of unit.
_SLACK = 0.03
# The step is sought among the smallest gap over these.
_DIVISORS = range(1, 11)
# A grid is followed to this many times the largest time, for at most so many steps.
_REACH, _MOST_EDGES = 4, 100_000


class Rounding(ABC):
    """A map to recorded times; `edges` part its cells, if they are few enough to list."""

    words: str
    edges: Floats | None

    @abstractmethod
    def __call__(self, times: Floats) -> Floats:
        """Round some times."""

    @abstractmethod
    def cells(self, rounded: Floats) -> tuple[Floats, Floats]:
        """Return the ends of the ranges of times that are rounded to these."""


class ToSteps(Rounding):
    """To the nearest positive point of a grid."""

    def __init__(self, step: float, offset: float, largest: float) -> None:
        self._step, self._first, self.words = step, offset or step, f"times rounded to {step:.4g}"
        count = _REACH * largest / step
        is_few = count < _MOST_EDGES
        self.edges = self._first + step * (np.arange(count) + 0.5) if is_few else None

    def __call__(self, times: Floats) -> Floats:
        """Round some times."""
        rounded = self._first + self._step * np.round((times - self._first) / self._step).clip(0)
        # In decimals, so that three steps of 0.1 meet the data's 0.3.
        return np.round(rounded, 9 - int(np.floor(np.log10(self._step))))

    def cells(self, rounded: Floats) -> tuple[Floats, Floats]:
        """The first cell starts at 0."""
        half = self._step / 2
        return np.where(rounded < self._first + half, 0.0, rounded - half), rounded + half


class ToValues(Rounding):
    """To the nearest of some values."""

    edges: Floats

    def __init__(self, values: Floats) -> None:
        self._values, self.edges = values, (values[1:] + values[:-1]) / 2
        self.words = f"times rounded to the {len(values)} values seen"

    def __call__(self, times: Floats) -> Floats:
        """Round some times."""
        return self._values[np.searchsorted(self.edges, times)]

    def cells(self, rounded: Floats) -> tuple[Floats, Floats]:
        """The last cell ends as far beyond its value as it starts before it."""
        ends = np.r_[0.0, self.edges, 2 * self._values[-1] - self.edges[-1]]
        places = np.searchsorted(self.edges, rounded)
        return ends[places], ends[places + 1]


def step_of(values: Floats) -> float | None:
    """Find the widest grid that holds some sorted, distinct values."""
    gaps = np.diff(values)
    for divisor in _DIVISORS if len(gaps) else ():
        step = gaps.min() / divisor
        near = gaps[gaps < 1 / _SLACK * step]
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
        step, is_mostly_tied = step_of(values), counts.sum() >= 2 * len(values)
        # Many ties, with room between them, are the dates of inspections.
        if is_mostly_tied and (step is None or np.median(np.diff(values)) > 1.5 * step):
            return ToValues(values)
    if not step:
        return None
    offsets = (values / step + _SLACK) % 1 - _SLACK
    is_offset = len(values) > 1 and offsets.min() > _SLACK and np.ptp(offsets) < 2 * _SLACK
    return ToSteps(step, float(offsets[0] * step) if is_offset else 0.0, largest)
