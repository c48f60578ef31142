"""Plain Newton steps, for a likelihood that is known to have one optimum."""

from __future__ import annotations

import numpy as np

from pmlindley.estimation.objective import CENTRAL_STEP
from pmlindley.estimation.problem import Problem
from pmlindley.estimation.verdict import WEAK, Verdicts

_MAX_STEPS = 25


def solve_single_optimum(problem: Problem) -> Verdicts | None:
    """Return the optimum of a problem of one sample, once its gradient and curvature confirm it.

    Anything less clear gives None, and is left to the global search and its verdicts.
    """
    chart, size = problem.chart, problem.chart.size
    if not problem.has_one_optimum or len(chart.free) < size:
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
                covariance, still = (axes / curvatures).dot(axes.T), np.zeros((1, size))
                status = np.array(["converged"])
                return Verdicts(
                    point[None], values[:1], status, still, covariance[None], still[None], []
                )
            step = -axes.dot(moves)
    return None
