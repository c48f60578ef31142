"""Refits of samples drawn from a fit."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pmlindley.counts import require_count
from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.multistart import search_from
from pmlindley.estimation.uncertainty.ties import before_rounding
from pmlindley.estimation.verdict.judgement import judge
from pmlindley.experiments.experiment import Experiment
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.progress import show_progress
from pmlindley.workers import run_tasks, seed_sequence

#: Computes more numbers from a sample and its refitted parameters.
Statistic = Callable[[Records, Floats], Any]
#: Gives a row of results for each of some samples that has any.
Analysis = Callable[[list[Records]], list[Any]]

_ROWS_IN_BATCH, _MOST_IN_BATCH = 20_000, 250
# Batches are small where a fit is slow, so that progress shows.
_COSTLY_IN_BATCH = 10


class Plan(NamedTuple):
    """How many samples to draw, of which experiment, and where to analyse them."""

    experiment: Experiment
    replicates: int
    seed: Any = None
    n_jobs: int = 1
    client: Any = None


class Draws(NamedTuple):
    """The refits that gave an estimate; the scheme, and the shares at a limit or with none."""

    values: Floats
    about: dict[str, Any]


def _batch(
    experiment: Experiment, values: Floats, analyse: Analysis, task: tuple[Any, int]
) -> list[Any]:
    rng = np.random.default_rng(task[0])
    samples = [experiment.draw(values, rng) for _ in range(task[1])]
    samples = [each for each in samples if not each.is_one_sided]
    return analyse(samples) if samples else []


def replicate(plan: Plan, values: Floats, analyse: Analysis, *, is_costly: bool) -> Floats:
    """Analyse samples that are drawn at `values`; the seed alone decides the result."""
    replicates = require_count(plan.replicates, "replicates", least=2)
    most = _COSTLY_IN_BATCH if is_costly else _MOST_IN_BATCH
    size = int(np.clip(_ROWS_IN_BATCH // plan.experiment.size, 1, most))
    counts = [min(size, replicates - done) for done in range(0, replicates, size)]
    tasks = list(zip(seed_sequence(plan.seed).spawn(len(counts)), counts, strict=True))
    work, batches = partial(_batch, plan.experiment, values, analyse), {}
    results = run_tasks(work, tasks, n_jobs=plan.n_jobs, client=plan.client)
    with closing(results), show_progress("Bootstrapping", replicates) as advance:
        for index, batches[index] in results:
            advance(counts[index], "samples")
    if not (rows := [row for index in range(len(tasks)) for row in batches[index]]):
        raise ValueError("no bootstrap sample could be fitted: the data have too few events")
    if lost := replicates - len(rows):
        message = f"{lost} of {replicates} bootstrap samples had no estimate, and are left out"
        warnings.warn(message, stacklevel=4)
    return np.array(rows)


def _refit(
    fitted: LifetimeProblem, found: Estimate, statistic: Statistic | None, samples: list[Records]
) -> list[Floats]:
    """Return whether each usable sample ended at a limit, and then its parameters or statistic."""
    if fitted.model.threshold and len(samples) > 1:
        return [row for each in samples for row in _refit(fitted, found, statistic, [each])]
    problem = fitted.on(samples)
    known = problem.coordinates.locate_rows(found.optima[:3])
    if not problem.has_one_optimum:
        # From a limit the objective is flat, so start well inside the family too.
        inside = np.where(problem.coordinates.is_shape, known[0].clip(-3, 3), known[0])
        known = np.vstack([known, inside, fitted.origins()])
        if problem.is_costly:
            known = known[[0]] if found.status == "converged" else known[[0, -1]]
    ends = search_from(problem, np.broadcast_to(known, (len(samples), *known.shape)))
    verdicts = judge(problem, ends.points[:, 0], np.arange(len(samples)), ends.only_spikes)
    values, at_limit = (
        problem.coordinates.parameters(verdicts.points),
        verdicts.status == "boundary",
    )
    return [
        np.r_[at_limit[i], values[i] if statistic is None else statistic(samples[i], values[i])]
        for i in np.flatnonzero(np.isfinite(verdicts.values))
    ]


def estimates(
    problem: LifetimeProblem, found: Estimate, plan: Plan, statistic: Statistic | None = None
) -> Draws:
    """Refit samples from a fit; with a `statistic`, for a test of it."""
    source = before_rounding(problem, found, plan.experiment) if statistic else found.values
    analyse = partial(_refit, problem, found, statistic)
    rows = replicate(plan, source, analyse, is_costly=problem.is_costly)
    shares = {
        "boundary_share": float(rows[:, 0].sum() / plan.replicates),
        "failed_share": (plan.replicates - len(rows)) / plan.replicates,
    }
    return Draws(rows[:, 1:], shares | {"scheme": plan.experiment.words})


def p_values(observed: Any, draws: Floats) -> Any:
    """Count the observed statistics among their own replicates, so that no p-value is 0."""
    return (1 + (draws >= observed).sum(axis=0)) / (1 + len(draws))
