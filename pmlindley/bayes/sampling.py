"""The entry point of Bayesian fitting."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.bayes.draws import representable
from pmlindley.bayes.effort import more_careful, plan
from pmlindley.bayes.health import SamplingWarning, diagnose
from pmlindley.bayes.model import PriorModel, group_dimensions
from pmlindley.bayes.pointwise import unit_groups
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.bayes.samplers import sampler_for
from pmlindley.compatibility import as_inference_data
from pmlindley.distributions.family import require_known
from pmlindley.model.model import variable_name
from pmlindley.model.regression import Formulas
from pmlindley.model.specification import categories_without_failures, warn_of_many_levels
from pmlindley.workers import whole_seed


def _require_variables(prior: PriorModel, wanted: Any) -> None:
    if not prior.pymc.free_RVs:
        rest = "fit gives the group effects" if prior.model.groups else "there is nothing to sample"
        raise ValueError(f"priors: every parameter is fixed, so {rest}")
    names = [wanted] if isinstance(wanted, str) else wanted or ()
    owner = prior.model.family.__name__
    require_known(
        owner,
        [*prior.graphs, *group_dimensions(prior.model)[0]],
        map(variable_name, names),
        "var_names",
    )


def sample(
    data: Any,
    family: Any,
    *,
    priors: Mapping[str, Any] | None = None,
    formula: Formulas = None,
    seed: Any = None,
    **sample_kwargs: Any,
) -> Posterior:
    """Sample the posterior of `build_model`'s model with NUTS.

    By default nutpie runs four chains of 1,000 draws. A run with over 0.1% divergences, an R-hat
    over 1.01 or a bulk ESS under 400 is repeated, at most three times, longer or with smaller
    steps.
    ``diagnostics["attempts"]`` records each run.

    Parameters
    ----------
    data, family, priors, formula
        As for `build_model`.
    seed : int, optional
    **sample_kwargs
        As for `pymc.sample`. Giving ``draws``, ``tune`` or ``target_accept`` turns the retries
        off. ``var_names`` drops nothing, since summaries and checks need every variable.

    Returns
    -------
    Posterior

    Warns
    -----
    SamplingWarning
        If the last run still misses the marks.
    """
    options = dict(sample_kwargs)
    if seed is not None and "random_seed" in options:
        raise ValueError("give seed or random_seed, not both")
    seed = whole_seed(options.pop("random_seed", seed))
    prior = PriorModel.checked(data, family, priors, formula)
    data, model = prior.data, prior.model
    settings, runs, pointwise, options = plan(options, data.n)
    cores, progressbar = options.pop("cores", None), options.pop("progressbar", False)
    _require_variables(prior, options.pop("var_names", None))
    warn_of_many_levels(model, data)
    if empty := categories_without_failures(model, data):
        reason = "the data bound each such effect on one side only, and the prior decides the other"
        warnings.warn(f"{empty}, so {reason}.", stacklevel=2)
    sampler, attempts = sampler_for(prior, np.random.default_rng(seed), options), []
    for _ in range(runs):
        posterior, statistics = sampler.run(settings, cores, progressbar)
        health = diagnose(representable(model, posterior), statistics)
        attempts.append(health | {"settings": settings._asdict()})
        if health["ok"]:
            break
        steps = float(statistics["n_steps"].mean()) if "n_steps" in statistics else 1.0
        last, settings = settings, more_careful(settings, health, steps, len(prior.records.counts))
        if settings == last:
            break
    groups = {"posterior": posterior, "sample_stats": statistics}
    groups |= unit_groups(model, data, posterior, pointwise=pointwise)
    diagnostics = health | {"attempts": attempts, "backend": sampler.backend}
    run = Run(seed, diagnostics, prior.descriptions)
    result = Posterior(data, model, prior.priors, run, as_inference_data(groups))
    if not health["ok"]:
        warnings.warn(f"{model.family.__name__}: {result.message}", SamplingWarning, stacklevel=2)
    return result
