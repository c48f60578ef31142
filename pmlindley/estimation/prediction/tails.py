"""The mean life of the law that a fit tends to.

A search stops short of a limit, at a shape of about e^20. The law there has the limit's quantiles
over the data, and far beyond them a tail of its own, which can make its mean infinite where the
limit's is finite, or the reverse. So the shape is taken much further, and the tail is continued
from a survival of e^-13, where it is still the limit's.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.coordinates import FAR_OUT, ON_EDGE
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.native.kernel import Floats

# The leading shape's coordinate goes on by these steps, while log L changes by little.
_STRIDES, _MOST_LOSS, _MOST_GAIN = (2.0, 8.0, 20.0, 50.0), 1e-3, 1.0
_FURTHEST, _FOLLOW = 400.0, Effort(1e-8, 30)
# Cumulative hazards: the tail's power is measured at both, and continued from the second.
_NEAR, _FAR = 9.0, 13.0
# A power that changes by less than this share between the two is constant.
_STEADY = 0.02
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# In the cube root of the cumulative hazard, time is smooth at 0 for most laws.
_HAZARDS = _FAR * ((1 + _ROOTS) / 2) ** 3
_MASSES = _WEIGHTS * 1.5 * _FAR * ((1 + _ROOTS) / 2) ** 2 * np.exp(-_HAZARDS)


def at_the_limit(
    fitted: LifetimeProblem, found: Estimate
) -> tuple[LifetimeProblem, Estimate] | None:
    """Restate a fit with its furthest shape held further out; None unless one has run away."""
    problem, first = fitted.with_own([]), np.zeros(1, dtype=int)
    box, size = problem.coordinates, len(problem.model.law_names)
    point = box.locate_rows(found.values[None])[0]
    is_open = box.is_shape & (box.lower < box.upper) & (np.abs(point) < ON_EDGE)
    is_open &= ~np.isin(box.space.names, [*box.constraints.bounds]) & (np.arange(box.size) < size)
    lead = np.abs(point * is_open).argmax()
    if not (is_open[lead] and abs(point[lead]) > FAR_OUT):
        return None
    box.lower[is_open], box.upper[is_open] = -_FURTHEST, _FURTHEST
    is_lead, best = np.arange(box.size) == lead, found.objective / problem.objective.unit
    way = np.sign(point) * is_lead
    for stride in _STRIDES:
        (end,), (value,) = descend(
            problem.objective, (point + stride * way)[None], first, _FOLLOW, is_lead[None]
        )
        if not -_MOST_GAIN < value - best < _MOST_LOSS:
            break
        point, way, best = end, (end - point) / stride, value
    box.lower[lead] = box.upper[lead] = point[lead]
    box.free = np.flatnonzero(box.lower < box.upper)
    (values,) = box.parameters(point[None])
    # If the tail's power is already falling, the limit has no mean either.
    if continued_life(problem.model.at_origin(values), np.zeros(()))[2] < -_STEADY:
        return None
    return problem, replace(
        found, values=values, objective=best * problem.objective.unit, rivals=found.rivals[:0]
    )


def continued_life(law: FrozenDistribution, age: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the mean residual life's body and far tail, and the growth of the tail's power."""
    law, age = law._mapped(lambda x: x[..., None]), np.asarray(age)[..., None]
    times = law.ilogsf(law.logsf(age) - np.r_[_HAZARDS, _NEAR, _FAR])
    near, far = np.moveaxis(times[..., -2:] * law.hazard(times[..., -2:]), -1, 0)
    body = (times[..., :-2] - age) @ _MASSES + (times[..., -1] - age[..., 0]) * np.exp(-_FAR)
    tail = np.where(far > 1, times[..., -1] * np.exp(-_FAR) / (far - 1), np.inf)
    return body, tail, far / near - 1


def limiting_life(law: FrozenDistribution, age: Floats, exact: Floats) -> Floats:
    """Correct an `exact` mean residual life for a tail that the limit does not have."""
    body, tail, growth = continued_life(law, age)
    is_wrong = (np.abs(growth) < _STEADY) | (exact > body + tail)
    return np.where(is_wrong & ~np.isclose(exact, body + tail, rtol=1e-3), body + tail, exact)
