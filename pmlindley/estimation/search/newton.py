"""Plain Newton steps, for a likelihood that has at most one interior optimum."""

from __future__ import annotations

import numpy as np

from pmlindley.estimation.search.objective import WEAK
from pmlindley.estimation.search.problem import Problem
from pmlindley.native.kernel import Floats

_MAX_STEPS = 25
_FIRST = np.zeros(1, dtype=int)
# At this curvature a coefficient is on its way to a limit, which other steps reach far sooner.
_RUNNING_AWAY = WEAK / 100


def solve_single_optimum(problem: Problem) -> tuple[Floats, float, Floats] | None:
    """Return one sample's optimum, its value and its inverse curvature, once those confirm it.

    Anything less clear gives None, and is left to the global search and its verdicts.
    """
    box, size = problem.coordinates, problem.coordinates.size
    if not problem.is_concave or len(box.free) < size:
        return None
    point, step, best = np.zeros(size), np.zeros(size), np.inf
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            value, gradient, hessian = problem.objective.expansion(point + step)
            if not value <= best + 1e-12 * abs(value) or value == np.inf:
                step = step / 3
                continue
            point, best = point + step, value
            curvatures, axes = np.linalg.eigh(hessian)
            slopes = gradient.dot(axes)
            moves = slopes / np.maximum(np.abs(curvatures), np.abs(slopes) + 1e-12)
            if slopes.dot(moves) < 1e-13 or 0 < curvatures[0] < _RUNNING_AWAY:
                if curvatures[0] < WEAK or np.abs(point).max() > 10:
                    return None
                if not problem.has_one_optimum and problem.is_spike(point[None], _FIRST)[0]:
                    return None
                return point, best, (axes / curvatures).dot(axes.T)
            step = -axes.dot(moves)
    return None
