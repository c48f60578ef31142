"""Verdicts that only a user's own model can need: at its walls, its steps and its group effects."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.handbuilt.problem import ModelProblem
from pmlindley.estimation.search.coordinates import RANGE
from pmlindley.estimation.verdict.explanation import LEVEL, NO_OPTIMUM
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

#: A slope of the likelihood that is no rounding error, and how near a wall must be to stop it.
PRESSING, NEAR = 0.05, 1e-2


def cramped(problem: ModelProblem, point: Floats, gradient: Floats) -> list[str]:
    """Name the shapes that press on an end of the search's range."""
    box = problem.coordinates
    is_cramped = (
        box.is_shape & np.isclose(np.abs(point), RANGE) & (-np.sign(point) * gradient > PRESSING)
    )
    return [box.space.names[index] for index in np.flatnonzero(is_cramped)]


def _against_a_wall(problem: ModelProblem, point: Floats, gradient: Floats) -> list[str]:
    """Name the parameters whose way downhill leads straight to where nothing is possible."""
    box, slope = problem.coordinates, problem.coordinates.pressing(point, gradient)
    if not (steepest := np.abs(slope).max()) > PRESSING:
        return []
    if problem.objective(point[None] - NEAR * slope / steepest, None)[0][0] < np.inf:
        return []
    return [x for x, part in zip(box.space.names, slope, strict=True) if abs(part) > PRESSING]


def _in_steps(
    problem: ModelProblem, loose: list[str], point: Floats, gradient: Floats
) -> list[str]:
    """Name the `loose` parameters in which log L has no slope, and yet falls to both sides."""
    box = problem.coordinates
    flat = [i for i in box.free if gradient[i] == 0 and box.space.names[i] in loose]
    here, moves = problem.objective(point[None], None)[0], np.eye(box.size)[flat]
    sides = [problem.objective(point + x, None)[0] for x in (moves, -moves)]
    return [box.space.names[i] for i in np.array(flat, int)[np.minimum(*sides) > here + 0.5]]


def _are_running_away(problem: ModelProblem, loose: list[str], point: Floats) -> bool:
    """Tell a level stretch that only begins far out, as under separation, from a ridge."""
    box = problem.coordinates
    raw = box.raw(point)
    away = (raw - problem.likelihood.starts[0]) * np.isin(box.space.names, loose)
    back, here, on = problem.likelihood.loss(raw + np.outer([-1, 0, 1], away))[:, 0]
    return bool(on < here + 1e-6 and back > here + 1)


def _scaled_effects(problem: ModelProblem, tied: list[str]) -> str:
    """Name a vector that is all on a ridge with a positive scalar, as non-centred effects are."""
    snapshot, domains = problem.likelihood.snapshot, problem.likelihood.space.domains
    whole = [name for name in snapshot.start if set(snapshot.entries[name]) <= set(tied)]
    has_spread = any(name in domains and domains[name].lower == 0 for name in whole)
    return next((name for name in whole if has_spread and snapshot.start[name].size > 2), "")


def reworded(
    problem: ModelProblem, found: Estimate, point: Floats, gradient: Floats, walled: Collection[str]
) -> Estimate:
    """Correct or extend a verdict; the `walled` parameters were bounded at ends of the support."""
    message = found.message
    if found.status == "converged" or NO_OPTIMUM in message or not np.isfinite(found.objective):
        return found
    names = [*problem.coordinates.space.names]
    bare = replace(found, status="boundary", undetermined=names, factor=0 * found.factor)
    if rising := cramped(problem, point, gradient):
        cause = f"the likelihood was still rising with {briefly(rising)} when the search ended"
        return replace(bare, message=f"{NO_OPTIMUM}: {cause}.")
    if pressed := _against_a_wall(problem, point, gradient):
        message = (
            f"The search stopped where the model rules out better values of {briefly(pressed)}. "
            "A better fit may lie along that edge; write the constraint into the variables, as an "
            "ordered transform does. No standard errors exist."
        )
        return replace(bare, message=message)
    if stepped := _in_steps(problem, found.undetermined, point, gradient):
        message = (
            f"The likelihood changes in steps with {briefly(stepped)}, so the data place it only "
            "within one step, and a search by slopes may have missed a better one. No standard "
            f"error exists for {briefly(found.undetermined)}."
        )
    elif message.startswith(LEVEL) and _are_running_away(problem, found.undetermined, point):
        found, loose = replace(found, status="boundary"), briefly(found.undetermined)
        message = (
            f"The best fit is at a limit of the model, where {loose} run away together. No "
            "standard error exists for them."
        )
    elif walled and found.status == "boundary":
        message += f" Beyond the bound on {briefly(walled)}, the model gives no probability."
    elif found.status == "unidentified" and (name := _scaled_effects(problem, found.undetermined)):
        message += (
            f" If {name} holds group effects, its prior is part of the model and it must be "
            'integrated out: use pml.fit(data, family, formula="(1 | group)").'
        )
    return replace(found, message=message)
