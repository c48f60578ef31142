"""Searches a PyMC model's likelihood, and moves the frame or the box where the search asks it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from pmlindley.estimation.estimate import Estimate, estimate
from pmlindley.estimation.handbuilt.findings import Findings, Subject
from pmlindley.estimation.handbuilt.frames import frame_at
from pmlindley.estimation.handbuilt.inference import ModelInference
from pmlindley.estimation.handbuilt.pilot import pose
from pmlindley.estimation.handbuilt.problem import ModelProblem
from pmlindley.estimation.handbuilt.remarks import NEAR, PRESSING, cramped, reworded
from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.search.constraints import Constraints, checked_values
from pmlindley.estimation.verdict.explanation import NO_OPTIMUM
from pmlindley.model.handbuilt.likelihood import Likelihood, NoMLE
from pmlindley.model.handbuilt.snapshot import Snapshot
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats

_ATTEMPTS = 4


def _searched(problem: ModelProblem) -> tuple[Estimate, Floats, Floats]:
    """Return an estimate, its coordinates, and the gradient there."""
    box = problem.coordinates
    found = estimate(problem, box.of_raw(problem.known[: max(problem.affordable // 4, 1)]))
    point = box.locate_rows(found.values[None]).clip(box.lower, box.upper)
    return found, point[0], problem.objective(point, None)[1][0]


def _walls(problem: ModelProblem, point: Floats, gradient: Floats) -> dict[str, Any]:
    """Bound the parameters that press on the end of a support, wherever the others lie."""
    box, walls = problem.coordinates, {}
    others = point + np.random.default_rng(0).normal(0, 0.3, (8, box.size))
    for index in np.setdiff1d(np.flatnonzero(np.abs(gradient) > PRESSING), box.mixed):
        name, axis = box.space.names[index], np.eye(box.size)[index] * -np.sign(gradient[index])
        inside, outside = 0.0, NEAR
        if name not in problem.likelihood.own or _is_finite(problem, point + outside * axis):
            continue
        while outside - inside > 1e-12:
            middle = (inside + outside) / 2
            is_inside = _is_finite(problem, point + middle * axis)
            inside, outside = (middle, outside) if is_inside else (inside, middle)
        if not _is_finite(problem, np.where(axis, point + (outside + 1e-9) * axis, others)):
            end = box.parameters(point + (inside - 1e-10) * axis)[index]
            domain = box.space.domains[name]
            low, high = problem.constraints.bounds.get(name, (domain.lower, domain.upper))
            walls[name] = (low, end) if axis[index] > 0 else (end, high)
    return walls


def _is_finite(problem: ModelProblem, points: Floats) -> bool:
    return bool((problem.objective(np.atleast_2d(points), None)[0] < np.inf).any())


def _estimate(problem: ModelProblem) -> tuple[ModelProblem, Estimate]:
    walled: dict[str, Any] = {}
    for attempts_left in reversed(range(_ATTEMPTS)):
        found, point, gradient = _searched(problem)
        if found.status == "converged" or NO_OPTIMUM in found.message or not attempts_left:
            break
        raw, held = problem.coordinates.raw(point), problem.constraints
        known = np.vstack([raw, problem.known])
        is_lost = found.status == "failed" and np.isfinite(found.objective)
        if walls := _walls(problem, point, gradient):
            walled |= walls
            held = Constraints(held.fixed, held.bounds | walls)
            problem = replace(problem, constraints=held, known=known)
        elif is_lost or cramped(problem, point, gradient):
            problem = replace(problem, frame=frame_at(problem.likelihood, raw), known=known)
        else:
            break
    return problem, reworded(problem, found, point, gradient, walled)


def _require_own(likelihood: Likelihood, option: str, given: Any) -> None:
    snapshot = likelihood.snapshot
    for name in given.keys() if hasattr(given, "keys") else ():
        if name in snapshot.start and name not in likelihood.own:
            example = snapshot.entries[name][0]
            raise ValueError(f"{option}: name the entries of {name} one by one, as in {example!r}")
        if name not in likelihood.own and any(name in x for x in snapshot.entries.values()):
            raise ValueError(
                f"{option}: {name} is tied to other values, by a constraint or as a Deterministic"
            )


def fit_model(
    snapshot: Snapshot, fixed: Any = None, bounds: Any = None, start: Any = None
) -> ModelFit:
    """Maximise a model's likelihood; see `fit`."""
    likelihood = Likelihood(snapshot)
    for option, given in {"fixed": fixed, "bounds": bounds, "start": start}.items():
        _require_own(likelihood, option, given)
    space = likelihood.space
    own = Parameters(space.owner, {name: space.domains[name] for name in likelihood.own})
    constraints, guess = Constraints.of(own, fixed, bounds), checked_values(own, start, "start")
    constraints.require_inside(guess, "start")
    with np.errstate(all="ignore"):
        inference = ModelInference(*_estimate(pose(likelihood, constraints, guess)))
        return ModelFit(inference.findings(constraints), snapshot, inference)


def fit_if_possible(snapshot: Snapshot) -> ModelFit:
    """Maximise a model's likelihood, or return a failed fit that says why there is no MLE."""
    try:
        return fit_model(snapshot)
    except NoMLE as error:
        reason = f"There is none: {error.args[0]}."
        return ModelFit(Findings.absent(Subject.of(snapshot), reason), snapshot)
