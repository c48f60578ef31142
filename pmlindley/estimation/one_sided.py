"""A test with no failures, or with no survivors: it bounds the scale, and estimates nothing."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import brentq

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.model.model import Model
from pmlindley.model.records import describe_one_sided
from pmlindley.native.kernel import Floats

_CONFIDENCE = 0.95
# The likelihood tends to 1. The reported point is where it is this close.
_SHORTFALL = 1e-9


def can_be_bounded(model: Model, free: list[str]) -> bool:
    """Tell whether all that is to be fitted is the one parameter that sets the size of x."""
    return len(free) == 1 and free[0] in model.baseline._law.scale_parameters


def _point_where(problem: LifetimeProblem, loss: float) -> Floats:
    """Return the coordinates at which -log L is `loss`, or the bound that lies before them."""
    box, (index,) = problem.coordinates, problem.coordinates.free
    start = np.clip(np.zeros(box.size), box.lower, box.upper)

    def at(position: float) -> Floats:
        return np.where(np.arange(box.size) == index, position, start)

    def excess(position: float) -> float:
        with np.errstate(all="ignore"):
            value = problem.objective.at_parameters(box.parameters(at(position)[None]), None)[0, 0]
        return float(np.log(np.clip(value, 1e-300, 1e300) / loss))

    here, inner = start[index], start[index]
    rising = excess(here + 1) > excess(here - 1)
    step = -1.0 if rising == (excess(here) > 0) else 1.0
    while abs(step) > 1e-3:
        outer = float(np.clip(inner + step, box.lower[index], box.upper[index]))
        if np.isnan(excess(outer)) or outer == inner:  # overflow, or a bound
            step /= 4
        elif excess(outer) * excess(inner) <= 0:
            return at(brentq(excess, inner, outer, xtol=1e-13))
        else:
            inner, step = outer, 2 * step
    return at(inner)


def _rounded(value: float) -> str:
    return f"{float(f'{value:.4g}'):.7g}"  # 18270, not 1.827e+04


def bound_scale(problem: LifetimeProblem) -> Estimate:
    """Give the limit of the likelihood, with the exact one-sided confidence bound in words."""
    box, (records,), (index,) = problem.coordinates, problem.samples, problem.coordinates.free
    model, name = problem.model, problem.model.names[index]
    points = np.array([_point_where(problem, x) for x in (_SHORTFALL, -math.log(1 - _CONFIDENCE))])
    values = box.parameters(points)
    seen = model.reported(values)
    losses = problem.objective.at_parameters(values, None)[:, 0]
    message = f"{describe_one_sided(records).capitalize()}, so {name} has no estimate: "
    if box.lower[index] < points[0, index] < box.upper[index]:
        message += "the likelihood rises for ever, and the value shown is only a point on the way."
    else:
        message += "the likelihood rises all the way to its bound."
    if math.isclose(losses[1], -math.log(1 - _CONFIDENCE)) and values[0, index] != values[1, index]:
        side = "at least" if values[0, index] > values[1, index] else "at most"
        median_side = "at least" if records.is_right.all() else "at most"
        bound, median = (
            _rounded(x)
            for x in (seen[1, index], model.frozen(values[1], model.mean_row).median()[0])
        )
        message += (
            f" With {_CONFIDENCE:.0%} confidence, {name} is {side} {bound} and the median life "
            f"{median_side} {median}: beyond that, this outcome would have less than a "
            f"{1 - _CONFIDENCE:.0%} chance."
        )
    reached = problem.constraints.applied(model.names, values[0], skip=model.drifting)
    return Estimate.without_errors(model.names, reached, float(losses[0]), "boundary", message)
