"""Whether the curvature at an estimate describes the likelihood as far out as an interval goes."""

from __future__ import annotations

import numpy as np

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.search.problem import Problem
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

# The ends of 95% Wald intervals are examined.
_REACH = 1.96
# There, the root of the deviance over the number of standard errors is 1 for a quadratic. At the
# first of these, the true value lies beyond that end about three times as often as it should.
_FLATTEST, _STEEPEST = 0.75, 1.6
# In log-likelihood: another optimum that is this close lies in or near a 95% region.
_CLOSE_RIVAL = 3.0

_BY_STATUS = {
    "boundary": "the fit lies at a limit or a bound",
    "unidentified": "the fit lies on a ridge",
    "failed": "the search found no optimum",
}


def _closest_rival(problem: Problem, found: Estimate, centre: Floats, root: Floats) -> float:
    """Return the least loss among the other optima that the curvature does not account for."""
    if not len(found.rivals):
        return np.inf
    points = problem.coordinates.locate_rows(found.rivals)
    losses = found.losses(problem, points)[0]
    expected = ((points - centre) @ np.linalg.pinv(root).T) ** 2 / 2
    return float(losses[expected.sum(axis=1) > 2 * losses + 1].min(initial=np.inf))


def _misjudged(
    problem: Problem, found: Estimate, centre: Floats, root: Floats
) -> tuple[list[str], list[str]]:
    """Name the parameters whose Wald ends lie beyond a bound, and those far from the profile's."""
    box, errors = problem.coordinates, np.linalg.norm(found.factor, axis=1)
    own = np.array([i for i in box.free if not (problem.is_costly and box.is_coefficient[i])], int)
    ways = found.factor[own] / errors[own, None]
    ways, own, rows = np.r_[ways, -ways], np.tile(own, 2), np.arange(2 * len(own))
    first = centre + _REACH * ways @ root.T
    is_outside = ((first < box.lower) | (first > box.upper))[rows, own]
    is_outside &= np.isin(box.space.names, [*box.constraints.bounds])[own]
    losses, gradients = found.losses(problem, first := first.clip(box.lower, box.upper))
    # A Newton step in the other parameters comes closer to the profile, where its valley curves.
    pull = np.nan_to_num(gradients) @ root
    second = first - (pull - ways * (pull * ways).sum(axis=1, keepdims=True)) @ root.T
    again = found.losses(problem, second := second.clip(box.lower, box.upper))[0]
    ends = box.parameters(np.where((again < losses)[:, None], second, first))
    moves = box.space.unconstrained(ends)[0] - box.space.unconstrained(found.values)[0]
    ratios = np.sqrt(2 * np.fmin(losses, again)) * errors[own] / np.abs(moves[rows, own])
    is_off = ~((ratios > _FLATTEST) & (ratios < _STEEPEST))
    bounded, off = ([box.space.names[i] for i in np.unique(own[x])] for x in (is_outside, is_off))
    return bounded, off


def irregularity(problem: Problem, found: Estimate) -> str:
    """Say, in a clause, why large-sample theory does not hold at an estimate; empty if it does."""
    box = problem.coordinates
    if found.status != "converged":
        return _BY_STATUS[found.status]
    if not problem.is_likelihood or not found.factor.any():
        return ""
    with np.errstate(all="ignore"):
        centre = box.locate_rows(found.values[None])
        #: Takes independent standard normal moves to the coordinates.
        root = np.zeros_like(found.factor)
        jacobian = box.jacobian(centre)[0][:, box.free]
        if not np.isfinite(jacobian).all() or not np.isfinite(found.factor).all():
            return "the curvature overflows"
        sizes = np.abs(jacobian).max(axis=1, keepdims=True).clip(1e-300)
        root[box.free] = np.linalg.lstsq(jacobian / sizes, found.factor / sizes)[0]
        rival = _closest_rival(problem, found, centre[0], root)
        bounded, off = _misjudged(problem, found, centre[0], root)
    if rival < _CLOSE_RIVAL:
        return f"another optimum lies within {max(rival, 0.1):.1f} in log-likelihood"
    if bounded:
        return f"a bound on {briefly(bounded)} is close"
    return f"the likelihood is far from quadratic in {briefly(off)}" if off else ""
