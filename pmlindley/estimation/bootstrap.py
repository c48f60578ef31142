"""Refits of samples drawn from a fit."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pmlindley.counts import require_count
from pmlindley.estimation.problem import Problem
from pmlindley.estimation.records import Records
from pmlindley.estimation.resampling import Resampler
from pmlindley.estimation.search import search_from
from pmlindley.estimation.starts import origins
from pmlindley.estimation.verdict import judge
from pmlindley.native.kernel import Floats
from pmlindley.workers import run_tasks, seed_sequence

if TYPE_CHECKING:
    from pmlindley.estimation.result import Fit

#: Computes more numbers from a sample and its refitted parameters.
Statistic = Callable[[Records, Floats], Any]

_ROWS_IN_BATCH = 20_000


class Draws(NamedTuple):
    """The refits that gave an estimate, and the shares that ended at a limit or gave none."""

    values: Floats
    shares: dict[str, float]


def _refit(fit: Fit, statistic: Statistic | None, task: tuple[Any, int]) -> tuple[Any, Any]:
    """Return the results of a batch's usable replicates, and their statuses."""
    rng, resampler = np.random.default_rng(task[0]), Resampler(fit._spec, fit._records)
    samples = [resampler.draw(fit._values, rng) for _ in range(task[1])]
    samples = [each for each in samples if each.lower.any() and not each.is_right.all()]
    if not samples:
        return [], []
    outline = fit._records.outline
    problem = Problem(fit._spec, samples, fit.method, fit._constraints, outline=outline)
    known = fit._locate(problem)[:3]
    if not problem.has_one_optimum:
        # From a limit the objective is flat, so start well inside the family too.
        inside = np.where(problem.chart.is_shape, known[0].clip(-3, 3), known[0])
        known = np.vstack([known, inside, origins(fit._problem())])
    found = search_from(problem, np.broadcast_to(known, (len(samples), *known.shape)))
    verdicts = judge(problem, found.points[:, 0], np.arange(len(samples)), found.only_spikes)
    values = problem.chart.parameters(verdicts.points)
    usable = np.flatnonzero(np.isfinite(verdicts.values))
    rows = [values[i] if statistic is None else statistic(samples[i], values[i]) for i in usable]
    return rows, verdicts.status[usable]


def estimates(
    fit: Fit,
    replicates: int,
    seed: Any,
    n_jobs: int,
    client: Any,
    statistic: Statistic | None = None,
) -> Draws:
    """Refit `replicates` samples; the seed alone decides the result."""
    replicates = require_count(replicates, "replicates", least=2)
    size = int(np.clip(_ROWS_IN_BATCH // fit.n, 1, 250))
    counts = [min(size, replicates - done) for done in range(0, replicates, size)]
    tasks = list(zip(seed_sequence(seed).spawn(len(counts)), counts, strict=True))
    batches = dict(run_tasks(partial(_refit, fit, statistic), tasks, n_jobs=n_jobs, client=client))
    rows = [row for index in range(len(tasks)) for row in batches[index][0]]
    at_limit = sum(status == "boundary" for _, statuses in batches.values() for status in statuses)
    if not rows:
        raise ValueError("no bootstrap sample could be fitted: the data have too few events")
    if lost := replicates - len(rows):
        message = f"{lost} of {replicates} bootstrap samples had no estimate, and are left out"
        warnings.warn(message, stacklevel=3)
    shares = {"boundary_share": float(at_limit / replicates), "failed_share": lost / replicates}
    return Draws(np.array(rows), shares)
