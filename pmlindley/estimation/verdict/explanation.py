"""Puts a verdict in words, and decides which standard errors mean anything."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pmlindley.estimation.search.coordinates import FAR_OUT, ON_EDGE, RANGE, Coordinates
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.verdict.judgement import Verdicts
from pmlindley.laws.domains import THRESHOLD
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

# A parameter takes part in a direction if it moves this much while a coordinate moves by 1.
_TAKES_PART = 0.03
#: How the message begins, in saved fits too, when every search ended in a spike.
NO_OPTIMUM = "There is no finite optimum"
#: How it begins for a ridge that other data might not have.
LEVEL = "These data cannot"


class Explanation(NamedTuple):
    """The message, and the parameters whose standard errors would mean nothing.

    Unless `is_regular`, the curvature gives no interval for any function of them either.
    """

    message: str
    undetermined: list[str]
    is_regular: bool = True


def _movement(box: Coordinates, point: Floats, directions: Floats) -> Floats:
    """Return how far each parameter moves along each direction, on its own natural scale."""
    jacobian = box.jacobian(point[None])[0]
    if box.space.drifting:
        jacobian = box.space.reported_slopes(box.parameters(point[None])[0]) @ jacobian
    relative = box.is_coefficient | box.has_a_unit
    jacobian[relative] /= np.abs(jacobian[relative]).max(axis=1, keepdims=True)
    jacobian[box.lower == box.upper] = 0.0
    own = np.flatnonzero(np.abs(point) == ON_EDGE)
    jacobian[own, own] = box.lower[own] < box.upper[own]
    size = np.abs(directions).max(axis=1, keepdims=True)
    return directions / np.where(size > 0, size, 1.0) @ jacobian.T


def _fate(box: Coordinates, name: str, value: float, sign: int) -> str:
    domain = box.space.domains[name]
    end = domain.upper if sign > 0 else domain.lower
    bound = box.constraints.bounds.get(name, (domain.lower, domain.upper))[sign > 0]
    if value == end:
        return f"{name} is at {end:g}, the end of its domain"
    if bound != end and math.isclose(value, bound, rel_tol=1e-9, abs_tol=1e-12):
        return f"{name} is at its bound, {bound:g}"
    if name in box.space.joint_constraints and sign < 0 and abs(value) > 1e-3:
        return f"{name} nears the end of {box.space.joint_constraints[name]}"
    if domain is THRESHOLD and sign > 0:
        return f"{name} nears the time of a failure"
    if math.isinf(end):
        return f"{name} {'grows' if sign > 0 else 'falls'} without limit"
    return f"{name} goes to {end:g}"


def _boundary(problem: Problem, verdicts: Verdicts, loose: list[str]) -> Explanation:
    box = problem.coordinates
    names, point = box.space.names, verdicts.points[0]
    values = box.parameters(point[None])[0]
    moves = _movement(box, point, verdicts.heading[:1])[0]
    free = box.lower < box.upper
    on_face = ((point <= box.lower) | (point >= box.upper)) & free
    runaway = {
        x: int(np.sign(move)) for x, move in zip(names, moves, strict=True) if abs(move) > 0.3
    }
    if on_face.any() and (np.abs(point[on_face]) != RANGE).all():
        # At a closed end or a user's bound, the others only follow; nothing runs away.
        faces = {names[i]: 1 if point[i] >= box.upper[i] else -1 for i in np.flatnonzero(on_face)}
        weak = np.abs(_movement(box, point, verdicts.loose[0, 1:])).max(axis=0) > _TAKES_PART
        loose = [x for x, is_weak in zip(names, weak, strict=True) if is_weak or x in faces]
        runaway = {name: sign for name, sign in runaway.items() if name in loose} | faces
    raw = box.space.unconstrained(values)[0]
    overflowing = np.flatnonzero(box.is_overflowing(point[None])).tolist()
    far = 3.0 if overflowing else FAR_OUT
    # A category that runs away takes the mean of the design along, but not a row of zeros.
    stays = np.isin(names, box.space.drifting)
    stays &= np.abs(box.space.unconstrained(box.space.reported(values))[0]) < far
    extreme = [*overflowing, *np.flatnonzero((np.abs(point) > far) & box.is_shape & free & ~stays)]
    sides = np.where(box.is_shape, point, raw)
    runaway = {names[i]: 1 if sides[i] > 0 else -1 for i in extreme} | (
        {} if overflowing else runaway
    )
    seen = box.space.named(box.space.reported(values))
    fates = [_fate(box, x, seen[x], runaway[x]) for x in names if x in runaway]
    message = f"The best fit is at a limit of the {problem.noun}"
    message += f": {briefly(fates)}." if fates else f", where {briefly(loose)} run away."
    law, is_abrupt = problem.limit(values, runaway)
    if law:
        message += f" The fit tends to {law}."
    if overflowing:
        message += (
            f" The search stopped where {names[overflowing[0]]} leaves the range of floating-point"
            " numbers; a unit of time near the data's lets it go further."
        )
    if is_abrupt:
        message += " There the density has a corner or a hard end, so its curvature says nothing."
        return Explanation(message, list(names), is_regular=False)
    return Explanation(message, [name for name in names if name in loose or name in runaway])


def _spike(box: Coordinates, point: Floats) -> Explanation:
    size = np.abs(point) * box.is_shape * (box.lower < box.upper)
    shapes = [x for x, far in zip(box.space.names, size, strict=True) if 0 < far >= size.max() / 2]
    cause = f"as {briefly(shapes)} run{'s' * (len(shapes) == 1)} away, " * bool(shapes)
    return Explanation(
        f"{NO_OPTIMUM}: {cause}the density piles up on one observation. The "
        "estimates are only a point on the way there. If the times are rounded, give them as "
        "intervals.",
        list(box.space.names),
        is_regular=False,
    )


def explain(problem: Problem, verdicts: Verdicts, only_spikes: bool) -> Explanation:
    """Explain the first of the verdicts."""
    box, status, point = problem.coordinates, verdicts.status[0], verdicts.points[0]
    names, fixed = box.space.names, list(box.constraints.fixed)
    if status == "failed":
        found = np.isfinite(verdicts.values[0])
        reason = (
            "the best point found is no optimum" if found else "the objective is finite nowhere"
        )
        return Explanation(
            f"The search failed: {reason}. No standard errors exist.", list(names), False
        )
    if only_spikes and not verdicts.redundant:
        if reason := problem.why_unbounded():
            return Explanation(f"{NO_OPTIMUM}: {reason}", list(names), is_regular=False)
        return _spike(box, point)
    is_regular = not only_spikes
    if status == "converged":
        message, loose = "The gradient is zero and the curvature is positive.", []
    else:
        reach = np.abs(_movement(box, point, verdicts.loose[0])).max(axis=0)
        loose = [x for x, far in zip(names, reach, strict=True) if far > _TAKES_PART]
        if status == "boundary":
            message, loose, is_regular = _boundary(problem, verdicts, loose)
        else:
            loose = [name for name in names if name in loose or name in verdicts.redundant]
            who = "No data can" if verdicts.redundant else LEVEL
            ridge = briefly(verdicts.redundant or loose)
            message = f"{who} separate {ridge}: every point on a flat ridge fits as well."
        if problem.is_likelihood:
            message += f" No standard error exists for {briefly(loose)}"
            others = len(loose) + len(fixed) < len(names) and status == "boundary"
            message += "; the others take the limit as given." if others else "."
    if not problem.is_likelihood:
        message += " A distance gives no standard errors; its intervals come from the bootstrap."
        loose = list(names)
    if lost := box.space.drifting and box.space.overflowing(box.parameters(point[None])):
        message += (
            f" At a row of zeros, far from the data, {briefly(lost)} would lie beyond the range of "
            "floating-point numbers. Nothing else depends on that; centred covariates show it."
        )
        loose = [*loose, *(name for name in lost if name not in loose)]
    if fixed:
        message += f" Fixed, and so without a standard error: {briefly(fixed)}."
    return Explanation(message, loose + fixed, is_regular)
