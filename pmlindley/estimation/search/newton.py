"""Plain Newton steps, for a likelihood that is known to have one optimum."""

from __future__ import annotations

import numpy as np

from pmlindley.estimation.search.objective import CENTRAL_STEP, WEAK
from pmlindley.estimation.search.problem import Problem
from pmlindley.native.kernel import Floats

_MAX_STEPS = 25


def solve_single_optimum(problem: Problem) -> tuple[Floats, float, Floats] | None:
    """Return one sample's optimum, its value and its inverse curvature, once those confirm it.

    Anything less clear gives None, and is left to the global search and its verdicts.
    """
    box, size = problem.coordinates, problem.coordinates.size
    if not problem.has_one_optimum or len(box.free) < size:
        return None
    stencil = np.vstack([np.zeros(size), np.eye(size), -np.eye(size)]) * CENTRAL_STEP
    point, step, best = np.zeros(size), np.zeros(size), np.inf
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            values, gradients = problem.objective(point + step + stencil, None)
            if not values[0] <= best + 1e-12 * abs(values[0]) or values.max() == np.inf:
                step = step / 3
                continue
            point, best = point + step, values[0]
            hessian = (gradients[1 : size + 1] - gradients[size + 1 :]) / (2 * CENTRAL_STEP)
            curvatures, axes = np.linalg.eigh(hessian)
            slopes = gradients[0].dot(axes)
            moves = slopes / np.maximum(np.abs(curvatures), np.abs(slopes) + 1e-12)
            if slopes.dot(moves) < 1e-13:
                if curvatures[0] < WEAK or np.abs(point).max() > 10:
                    return None
                return point, best, (axes / curvatures).dot(axes.T)
            step = -axes.dot(moves)
    return None
