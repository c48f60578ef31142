"""Searches a problem of one sample, and judges and explains the answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pmlindley.estimation.search.multistart import along_the_wall, search
from pmlindley.estimation.search.newton import solve_single_optimum
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.verdict.explanation import explain
from pmlindley.estimation.verdict.judgement import Verdicts, judge
from pmlindley.native.kernel import Floats


@dataclass(frozen=True)
class Estimate:
    """What a search found, as plain data.

    The covariance of the unconstrained `values` is ``factor @ factor.T``, over the directions
    that the data determine. `rivals` holds the values at the other optima. Rows of `loose`, which
    is not saved, span the other directions, in the search's coordinates.
    """

    values: Floats
    objective: float
    loglik: float
    status: str
    message: str
    undetermined: list[str]
    factor: Floats
    rivals: Floats
    loose: Floats | None = None

    @classmethod
    def without_errors(
        cls, names: tuple[str, ...], values: Floats, loss: float, status: str, message: str
    ) -> Estimate:
        """Describe a likelihood that determines no parameter."""
        arrays = np.zeros((len(names), len(names))), np.empty((0, len(names)))
        return cls(values, loss, -loss, status, message, list(names), *arrays)

    def losses(self, problem: Problem, points: Floats) -> tuple[Floats, Floats]:
        """Return how far the objective lies above its least at some points, and its gradient."""
        values, gradients = problem.objective(points, np.zeros(len(points), dtype=int))
        return values - self.objective / problem.objective.unit, gradients

    @property
    def optima(self) -> Floats:
        """Return the values, and then the rivals."""
        return np.vstack([self.values, self.rivals])


def estimate(problem: Problem, extra: Any = None, size: int = 1) -> Estimate:
    """Search from the `extra` starts too; `size` multiplies the work."""
    box, names = problem.coordinates, problem.coordinates.space.names
    rivals, only_spikes = np.empty((0, box.size)), False
    if size == 1 and (optimum := solve_single_optimum(problem)):
        verdicts = Verdicts.of_optimum(*optimum)
    else:
        found = search(problem, extra, size)
        best, only_spikes = found.points[0, 0], found.only_spikes[0]
        best = best if only_spikes else along_the_wall(problem, best)
        verdicts = judge(problem, best[None], np.zeros(1, dtype=int), found.only_spikes)
        rivals = found.points[0, 1:][found.values[0, 1:] < np.inf]
    with np.errstate(all="ignore"):
        message, undetermined, is_regular = explain(problem, verdicts, only_spikes)
        optima = box.parameters(np.concatenate([verdicts.points, rivals]))
        variances, axes = np.linalg.eigh(np.nan_to_num(verdicts.covariance[0]))
        factor = box.jacobian(verdicts.points)[0] @ (axes * np.sqrt(variances.clip(0)))
    least = float(verdicts.values[0])
    values = box.constraints.applied(names, optima[0], skip=box.space.drifting)
    return Estimate(
        values=values,
        objective=least * problem.objective.unit,
        loglik=problem.log_likelihood(optima[0], least),
        status=str(verdicts.status[0]),
        message=message,
        undetermined=undetermined,
        factor=factor if is_regular else np.zeros_like(factor),
        rivals=optima[1:],
        loose=verdicts.loose[0],
    )


def distinct_optima(problem: Problem, found: Estimate) -> list[tuple[float, str, Floats]]:
    """Judge the rivals too; list each optimum's objective, status and values, best first."""
    rows = [(found.objective, found.status, found.values)]
    if len(found.rivals):
        box, unit = problem.coordinates, problem.objective.unit
        first = np.zeros(len(found.rivals), dtype=int)
        verdicts = judge(problem, box.locate_rows(found.rivals), first, first > 0)
        values = box.parameters(verdicts.points)
        for i in np.argsort(verdicts.values):
            if verdicts.values[i] > rows[-1][0] / unit + 1e-3 and verdicts.status[i] != "failed":
                rows.append((verdicts.values[i] * unit, str(verdicts.status[i]), values[i]))
    return rows
