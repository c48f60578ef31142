"""Refits of samples drawn from a fit."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pmlindley.counts import require_count
from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.multistart import search_from
from pmlindley.estimation.uncertainty.resampling import Resampler
from pmlindley.estimation.verdict.judgement import judge
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.workers import run_tasks, seed_sequence

#: Computes more numbers from a sample and its refitted parameters.
Statistic = Callable[[Records, Floats], Any]

_ROWS_IN_BATCH = 20_000


class Draws(NamedTuple):
    """The refits that gave an estimate, and the shares that ended at a limit or gave none."""

    values: Floats
    shares: dict[str, float]


def _refit(
    fitted: LifetimeProblem, found: Estimate, statistic: Statistic | None, task: tuple[Any, int]
) -> tuple[Any, Any]:
    """Return the results of a batch's usable replicates, and their statuses."""
    rng, resampler = np.random.default_rng(task[0]), Resampler(fitted.model, fitted.samples[0])
    samples = [resampler.draw(found.values, rng) for _ in range(task[1])]
    samples = [each for each in samples if each.lower.any() and not each.is_right.all()]
    if not samples:
        return [], []
    problem = LifetimeProblem(
        fitted.model, samples, fitted.method, fitted.constraints, fitted.rough
    )
    known = problem.coordinates.locate_rows(found.optima[:3])
    if not problem.has_one_optimum:
        # From a limit the objective is flat, so start well inside the family too.
        inside = np.where(problem.coordinates.is_shape, known[0].clip(-3, 3), known[0])
        known = np.vstack([known, inside, fitted.origins()])
        if problem.is_costly:
            known = known[[0]] if found.status == "converged" else known[[0, -1]]
    ends = search_from(problem, np.broadcast_to(known, (len(samples), *known.shape)))
    verdicts = judge(problem, ends.points[:, 0], np.arange(len(samples)), ends.only_spikes)
    values = problem.coordinates.parameters(verdicts.points)
    usable = np.flatnonzero(np.isfinite(verdicts.values))
    rows = [values[i] if statistic is None else statistic(samples[i], values[i]) for i in usable]
    return rows, verdicts.status[usable]


def estimates(
    problem: LifetimeProblem,
    found: Estimate,
    replicates: int,
    seed: Any,
    n_jobs: int,
    client: Any,
    statistic: Statistic | None = None,
) -> Draws:
    """Refit `replicates` samples; the seed alone decides the result."""
    replicates = require_count(replicates, "replicates", least=2)
    size = int(np.clip(_ROWS_IN_BATCH // problem.units[0], 1, 250))
    counts = [min(size, replicates - done) for done in range(0, replicates, size)]
    tasks = list(zip(seed_sequence(seed).spawn(len(counts)), counts, strict=True))
    work = partial(_refit, problem, found, statistic)
    batches = dict(run_tasks(work, tasks, n_jobs=n_jobs, client=client))
    rows = [row for index in range(len(tasks)) for row in batches[index][0]]
    at_limit = sum(status == "boundary" for _, statuses in batches.values() for status in statuses)
    if not rows:
        raise ValueError("no bootstrap sample could be fitted: the data have too few events")
    if lost := replicates - len(rows):
        message = f"{lost} of {replicates} bootstrap samples had no estimate, and are left out"
        warnings.warn(message, stacklevel=3)
    shares = {"boundary_share": float(at_limit / replicates), "failed_share": lost / replicates}
    return Draws(np.array(rows), shares)
