"""Cuts a study into batches of replicates, and fits one."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import logit, ndtri

from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import ON_EDGE
from pmlindley.estimation.search.multistart import search, search_from
from pmlindley.estimation.verdict.judgement import Verdicts, judge
from pmlindley.hints import Flags
from pmlindley.model.model import Model
from pmlindley.model.records import Records, require_information
from pmlindley.model.rough_fit import RoughFit, rough_fit
from pmlindley.native.kernel import Floats
from pmlindley.studies.simulation.bayesian import BAYES
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import FAILED, LEVEL, STATUSES, Outcomes, blank_outcomes

# The most replicates and observations in a batch. A search runs dozens of starts on each.
_LIMITS = {"truth": (250, 100_000), "search": (50, 10_000), BAYES: (10, 10_000)}
_PERCENTILES = np.arange(1, 100) / 100
_NEAR_EDGE = 3.0


class Batch(NamedTuple):
    """Some replicates of one parameter set, size and method; it indexes a study's outcomes.

    The estimators under all the losses share their posteriors, so their `method` is a slice.
    """

    which: int
    size: int
    method: int | slice
    replicates: slice


def plan(design: Design) -> list[Batch]:
    """List the batches, which depend on the design alone, so that every engine agrees."""
    (sets, sizes), batches = map(range, design.shape[:2]), []
    for which, name, size in product(sets, design.methods, sizes):
        method: int | slice
        if design.bayes is not None and name == BAYES:
            place, (most, observations) = design.methods.index(name), _LIMITS[BAYES]
            method = slice(place, place + len(design.bayes.losses))
        else:
            method, (most, observations) = design.estimators.index(name), _LIMITS[design.start]
        step = min(max(observations // design.sizes[size], 1), most)
        batches += [
            Batch(which, size, method, slice(first, min(first + step, design.replicates)))
            for first in range(0, design.replicates, step)
        ]
    # Cheap and costly batches take turns, so that the time left is soon estimated well.
    return sorted(batches, key=lambda each: each.replicates.start)


def _can_be_fitted(design: Design, records: Records) -> bool:
    """Tell whether `fit` would take a sample."""
    if not ((records.upper > 0) & (records.lower < np.inf)).all():
        return False
    try:
        require_information(records, design.family.__name__, len(design.family.parameters))
    except ValueError:
        return False
    return True


def _rough_fit(design: Design, which: int) -> RoughFit:
    """Scale the coordinates by an ideal sample, so that no replicate affects another's fit."""
    shares = np.r_[(1 - design.censoring) / 2, _PERCENTILES]
    times, censored = design.observe(which, logit(shares))
    is_seen = (times > 0) & (times < np.inf)
    if is_seen.any():
        times, censored = times[is_seen], censored[is_seen]
    return rough_fit(Records.of_times(times.clip(1e-300, 1e300), censored))


def _solve(problem: LifetimeProblem, design: Design, which: int) -> Verdicts:
    count = len(problem.samples)
    if design.start == "search":
        found = search(problem)
    else:
        truth = problem.coordinates.locate(design.params[which])
        # The coordinates are flat at a closed end of a domain, and would hold the search there.
        truth = np.where(np.abs(truth) == ON_EDGE, np.sign(truth) * _NEAR_EDGE, truth)
        found = search_from(problem, np.tile(truth, (count, 1, 1)))
    return judge(problem, found.points[:, 0], np.arange(count), found.only_spikes)


def _covered(
    problem: LifetimeProblem, verdicts: Verdicts, estimates: Floats, truth: Floats
) -> Flags:
    """Tell which Wald intervals, on the scales that `Fit.confint` uses, hold the truth."""
    jacobian, model = problem.coordinates.jacobian(verdicts.points), problem.model
    variances = np.einsum("bij,bjk,bik->bi", jacobian, verdicts.covariance, jacobian)
    misses = model.unconstrained(estimates)[0] - model.unconstrained(truth)[0]
    inside = np.abs(misses) <= ndtri((1 + LEVEL) / 2) * np.sqrt(variances)
    return inside & (verdicts.status == "converged")[:, None]


def _fit(design: Design, which: int, method: str, samples: list[Records]) -> Outcomes:
    model = Model(design.family)
    if model.threshold and len(samples) > 1:
        return np.concatenate([_fit(design, which, method, [each]) for each in samples])
    rough = None if model.threshold else _rough_fit(design, which)
    problem = LifetimeProblem(model, samples, method, Constraints(), rough)
    verdicts = _solve(problem, design, which)
    outcomes = blank_outcomes(len(samples), len(model.names))
    estimates = problem.coordinates.parameters(verdicts.points)
    estimates[~np.isfinite(verdicts.values)] = np.nan
    outcomes["status"] = [STATUSES.index(status) for status in verdicts.status]
    outcomes["estimate"] = estimates
    outcomes["objective"] = verdicts.values * problem.objective.units
    if method == "mle":
        outcomes["covered"] = _covered(problem, verdicts, estimates, design.truth[which])
    return _with_fitted_laws(design, which, outcomes)


def _with_fitted_laws(design: Design, which: int, outcomes: Outcomes) -> Outcomes:
    """Add the median of the law at each estimate, and its distance from the true law."""
    fitted = Model(design.family).at_origin(outcomes["estimate"][:, None])
    percentiles = (law := design.law(which))._log_landmark(logit(_PERCENTILES))
    shares = np.exp(law._at(percentiles).cdf)
    outcomes["median"] = np.exp(fitted._log_landmark(0.0))[:, 0]
    outcomes["cdf_error"] = np.abs(np.exp(fitted._at(percentiles).cdf) - shares).max(axis=1)
    return outcomes


def _sample(design: Design, which: int, sample: Records, replicate: int) -> Outcomes:
    # The sampler takes seconds to import, which a study without it is spared.
    from pmlindley.studies.simulation.posteriors import posterior_outcomes

    rng = design.sampler_stream(which, sample.n, replicate)
    return _with_fitted_laws(design, which, posterior_outcomes(design, which, sample, rng))


def fit_batch(design: Design, batch: Batch) -> Outcomes:
    """Draw a batch's samples and fit them. One that cannot be fitted has failed."""
    replicates, method = range(design.replicates)[batch.replicates], design.estimators[batch.method]
    samples = design.samples(batch.which, design.sizes[batch.size], replicates)
    shape = *np.shape(method), len(samples)
    outcomes = blank_outcomes(shape, len(design.family.parameters), FAILED)
    usable = {row: sample for row, sample in enumerate(samples) if _can_be_fitted(design, sample)}
    with np.errstate(all="ignore"):
        if not isinstance(method, str):
            for row, sample in usable.items():
                outcomes[:, row] = _sample(design, batch.which, sample, replicates[row])
        elif usable:
            outcomes[list(usable)] = _fit(design, batch.which, method, list(usable.values()))
    return outcomes
