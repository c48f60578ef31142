"""Follows the long valley in which a threshold nears the first failure."""

from __future__ import annotations

from typing import Any

import numpy as np

from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.problem import Problem
from pmlindley.native.kernel import Floats

_PATIENT, _ADAPT = Effort(1e-9, 1000, central=True), Effort(1e-9, 60, central=True)
_STRIDES = np.minimum(0.1 * 1.5 ** np.arange(60), 0.7)
# In log-likelihood: a rise that rounding does not explain.
_UPHILL = 1e-6


def _walk(problem: Problem, index: int, points: Floats, values: Floats, samples: Any) -> Floats:
    """Move the threshold on, and adapt the rest, for as long as nothing is lost."""
    points, least, rows = points.copy(), values.copy(), np.arange(len(points))
    axis = np.arange(points.shape[1]) == index
    for stride in _STRIDES:
        pinned = np.tile(axis, (len(rows), 1))
        starts = points[rows] + stride * axis
        ends, reached = descend(problem.objective, starts, samples[rows], _ADAPT, pinned)
        goes_on = reached < least[rows] + _UPHILL
        rows = rows[goes_on]
        points[rows], least[rows] = ends[goes_on], np.minimum(least[rows], reached[goes_on])
        if not len(rows := rows[~problem.is_spike(points[rows], samples[rows])]):
            break
    return points


def on_the_way_to_a_spike(problem: Problem, ends: Floats, values: Floats, samples: Any) -> Any:
    """Find the rows that had only run out of steps, or stalled where the valley is nearly level."""
    rows = np.flatnonzero(values < np.inf)
    if not len(rows) or not problem.why_unbounded():
        return rows[:0]
    further, reached = descend(problem.objective, ends[rows], samples[rows], _PATIENT)
    is_spike = problem.is_spike(further, samples[rows])
    if (index := problem.coordinates.threshold) is not None and (rest := ~is_spike).any():
        walked = _walk(problem, index, further[rest], reached[rest], samples[rows][rest])
        is_spike[rest] = problem.is_spike(walked, samples[rows][rest])
    return rows[is_spike]
