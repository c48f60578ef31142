"""The entry point of Bayesian fitting."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, overload

import numpy as np
import xarray as xr

from pmlindley.bayes.draws import representable
from pmlindley.bayes.effort import Plan, plan, until_healthy
from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.handbuilt.sampling import sample_model
from pmlindley.bayes.health import SamplingWarning
from pmlindley.bayes.model import PriorModel, group_dimensions
from pmlindley.bayes.pointwise import unit_groups
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.bayes.priors import Priors, fixed_values
from pmlindley.bayes.samplers import sampler_for
from pmlindley.compatibility import as_inference_data
from pmlindley.distributions.family import require_known
from pmlindley.estimation.fitting import is_hand_built
from pmlindley.estimation.verdict.remarks import improper_threshold, short_follow_up
from pmlindley.hints import Data, PyMCModel, Seed
from pmlindley.model.handbuilt.snapshot import Potentials, Snapshot
from pmlindley.model.model import variable_name
from pmlindley.model.regression import Formulas
from pmlindley.model.specification import (
    FamilyLike,
    categories_without_failures,
    warn_of_many_levels,
)
from pmlindley.workers import whole_seed


def _require_variables(prior: PriorModel, wanted: str | Sequence[str] | None) -> None:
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


def run_sampler(
    prior: PriorModel, effort: Plan, rng: np.random.Generator
) -> tuple[xr.Dataset, xr.Dataset, dict[str, Any]]:
    """Return the draws, the sampler's statistics and the diagnostics, and warn of nothing."""
    sampler, rows = sampler_for(prior, rng, effort.options), len(prior.records.counts)
    return until_healthy(sampler, effort, rows, partial(representable, prior.model))


def _sample_family(prior: PriorModel, effort: Plan, seed: int) -> Posterior:
    data, model, options = prior.data, prior.model, dict(effort.options)
    _require_variables(prior, options.pop("var_names", None))
    warn_of_many_levels(model, data)
    if empty := categories_without_failures(model, data):
        reason = "the data bound each such effect on one side only, and the prior decides the other"
        warnings.warn(f"{empty}, so {reason}.", stacklevel=3)
    if remark := improper_threshold(model, prior.records, fixed_values(prior.priors)):
        warnings.warn(f"{model.family.__name__}: {remark}", stacklevel=3)
    rng = np.random.default_rng(seed)
    posterior, statistics, diagnostics = run_sampler(prior, effort._replace(options=options), rng)
    groups = {"posterior": posterior, "sample_stats": statistics}
    groups |= unit_groups(model, data, posterior, pointwise=effort.pointwise)
    run = Run(seed, diagnostics, prior.descriptions)
    result = Posterior(data, model, prior.priors, run, as_inference_data(groups))
    if remark := short_follow_up(model, np.median(result._draws.values, axis=0), prior.records):
        warnings.warn(f"{result._name}: {remark}", stacklevel=3)
    return result


@overload
def sample(
    data: PyMCModel,
    family: None = None,
    *,
    potentials: Potentials = None,
    seed: Seed = None,
    draws: int = ...,
    tune: int = ...,
    chains: int = ...,
    target_accept: float = ...,
    **sample_kwargs: Any,
) -> ModelPosterior: ...
@overload
def sample(
    data: Data,
    family: FamilyLike,
    *,
    priors: Priors | None = None,
    formula: Formulas = None,
    seed: Seed = None,
    draws: int = ...,
    tune: int = ...,
    chains: int = ...,
    target_accept: float = ...,
    **sample_kwargs: Any,
) -> Posterior: ...
def sample(
    data: Data | PyMCModel,
    family: FamilyLike | None = None,
    *,
    priors: Priors | None = None,
    formula: Formulas = None,
    potentials: Potentials = None,
    seed: Seed = None,
    **sample_kwargs: Any,
) -> Posterior:
    """Sample the posterior of `build_model`'s model, or of your own, with NUTS.

    By default nutpie runs four chains of 1,000 draws. A run with over 0.1% divergences, an R-hat
    over 1.01 or a bulk ESS under 400 is repeated, at most three times, longer or with smaller
    steps.
    ``diagnostics["attempts"]`` records each run.

    Parameters
    ----------
    data, family, priors, formula
        As for `build_model`. `data` may instead be a `pymc.Model`, which takes none of the others.
    potentials : {"prior", "likelihood"} or mapping, optional
        What a PyMC model's `pm.Potential` terms are, as for `fit`. LOO, the MLE and the
        sensitivity need to know, though sampling does not.
    seed : int, optional
    **sample_kwargs
        As for `pymc.sample`. Giving ``draws``, ``tune`` or ``target_accept`` turns the retries
        off. ``var_names`` drops nothing, since summaries and checks need every variable.

    Returns
    -------
    Posterior, or its subclass ModelPosterior for a PyMC model

    Warns
    -----
    SamplingWarning
        If the last run still misses the marks.

    Examples
    --------
    >>> import pmlindley as pml
    >>> post = pml.sample(pml.datasets.load("glass_fibres"), "Weibull", seed=1)
    >>> post.diagnostics["ok"]
    True
    >>> post.versus_mle().loc[["beta"], ["mle", "median"]].round(1)
               mle  median
    parameter
    beta       1.6     1.6
    """
    options = dict(sample_kwargs)
    if misplaced := sorted(options.keys() & {"fixed", "bounds"}):
        raise TypeError(
            f"{misplaced[0]} is an argument of fit. A posterior holds or confines a parameter by "
            'its prior, as in priors={"alpha": 2.0}'
        )
    if seed is not None and "random_seed" in options:
        raise ValueError("give seed or random_seed, not both")
    seed = whole_seed(options.pop("random_seed", seed))
    if is_hand_built(data, potentials, family=family, priors=priors, formula=formula):
        snapshot = Snapshot(data, potentials)
        result: Posterior = sample_model(snapshot, plan(options, snapshot.observations.n), seed)
    else:
        prior = PriorModel.checked(data, family, priors, formula)
        result = _sample_family(prior, plan(options, prior.data.n), seed)
    if not result.diagnostics["ok"]:
        warnings.warn(f"{result._name}: {result.message}", SamplingWarning, stacklevel=2)
    return result
