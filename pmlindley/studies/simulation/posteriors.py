"""Samples the posterior of one replicate, as `sample` would."""

from __future__ import annotations

import numpy as np

from pmlindley.bayes.effort import plan
from pmlindley.bayes.losses import MAX_PARETO_K, credible_interval
from pmlindley.bayes.model import PriorModel
from pmlindley.bayes.modes import NoProbability
from pmlindley.bayes.sampling import run_sampler
from pmlindley.model.records import Records
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import (
    CONVERGED,
    FAILED,
    HEAVY_TAILED,
    LEVEL,
    UNHEALTHY,
    Outcomes,
    blank_outcomes,
)


def posterior_outcomes(
    design: Design, which: int, sample: Records, rng: np.random.Generator
) -> Outcomes:
    """Return the status, the estimates and the coverage under each loss."""
    bayes = design.bayes
    assert bayes is not None
    names, truth = design.family.parameters, design.truth[which]
    outcomes = blank_outcomes(len(bayes.losses), len(names), FAILED)
    prior = PriorModel.checked(sample.lifetimes(), design.family, bayes.priors[which], None)
    try:
        posterior, _, diagnostics = run_sampler(prior, plan({}, sample.n), rng)
    except NoProbability:  # as when a threshold's prior begins after the first failure
        return outcomes
    draws = np.column_stack([posterior[name].values.ravel() for name in names])
    lower, _, upper = credible_interval(draws, LEVEL, bayes.interval)
    outcomes["covered"] = (lower <= truth) & (truth <= upper)
    outcomes["estimate"] = [loss.estimate(draws) for loss in bayes.losses]
    is_heavy = [any(loss.pareto_k(x) > MAX_PARETO_K for x in draws.T) for loss in bayes.losses]
    outcomes["status"] = np.where(is_heavy, HEAVY_TAILED, CONVERGED)
    if not diagnostics["ok"]:
        outcomes["status"] = UNHEALTHY
    return outcomes
