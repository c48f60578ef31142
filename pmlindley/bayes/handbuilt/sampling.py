"""Samples a PyMC model, and adds to its draws all that the checks will need without it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import xarray as xr
from pymc.backends.arviz import find_constants
from pymc.printing import str_for_dist

from pmlindley.bayes.effort import Plan, until_healthy
from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.handbuilt.terms import LOG_LIKELIHOOD, LOG_PRIOR, evaluated
from pmlindley.bayes.pointwise import MAX_ENTRIES, by_draw
from pmlindley.bayes.posterior import Run
from pmlindley.bayes.samplers import PyMCSampler
from pmlindley.compatibility import as_inference_data
from pmlindley.distributions.family import require_known
from pmlindley.estimation.handbuilt.findings import Subject
from pmlindley.model.handbuilt.snapshot import Snapshot


def _labelled(snapshot: Snapshot, name: str, values: Any, leading: tuple[str, ...]) -> xr.DataArray:
    """Give a variable's array the model's own dimensions, where they fit it."""
    model, dims, labels = snapshot.model, [], {}
    declared = [*model.named_vars_to_dims.get(name, ()), *[None] * values.ndim]
    for axis, (size, dim) in enumerate(zip(values.shape[len(leading) :], declared, strict=False)):
        dims.append(dim := dim or f"{name}_dim_{axis}")
        own = model.coords.get(dim) or ()
        labels[dim] = list(own) if len(own) == size and np.ndim(own) == 1 else np.arange(size)
    return xr.DataArray(values, labels, (*leading, *dims))


def _groups(snapshot: Snapshot, posterior: Any, statistics: Any, pointwise: bool) -> dict[str, Any]:
    groups = {"posterior": posterior, "sample_stats": statistics}
    known = {"observed_data": snapshot.observed, "constant_data": find_constants(snapshot.model)}
    for group, arrays in known.items():
        labelled = {x: _labelled(snapshot, x, np.asarray(y), ()) for x, y in arrays.items()}
        groups |= {group: xr.Dataset(labelled)} if labelled else {}
    if snapshot.undeclared:
        return groups
    draws = posterior.sizes["chain"], posterior.sizes["draw"]
    pointwise = pointwise and 0 < math.prod(draws) * snapshot.observations.n <= MAX_ENTRIES
    log_prior, total, terms = evaluated(snapshot, posterior, pointwise=pointwise)
    totals = {LOG_PRIOR: log_prior, LOG_LIKELIHOOD: total}
    groups["sample_stats"] = statistics.assign(
        {x: (("chain", "draw"), y) for x, y in totals.items()}
    )
    if pointwise:
        ends = np.cumsum([math.prod(snapshot.shapes[name]) for name in snapshot.terms])
        labelled = {
            x: _labelled(snapshot, x, y.reshape(*draws, *snapshot.shapes[x]), ("chain", "draw"))
            for x, y in zip(snapshot.terms, np.split(terms, ends, axis=-1), strict=False)
        }
        groups["log_likelihood"] = xr.Dataset(labelled, by_draw(posterior))
    return groups


def sample_model(snapshot: Snapshot, effort: Plan, seed: int) -> ModelPosterior:
    """Sample a model; see `sample`."""
    model, options = snapshot.model, dict(effort.options)
    wanted = options.pop("var_names", None) or ()
    wanted = [wanted] if isinstance(wanted, str) else wanted
    require_known(snapshot.name, snapshot.entries, wanted, "var_names")
    sampler = PyMCSampler(model, snapshot.name, np.random.default_rng(seed), options)
    posterior, statistics, diagnostics = until_healthy(
        sampler, effort, snapshot.observations.n, lambda draws: draws[list(snapshot.start)]
    )
    priors = {x.name: str_for_dist(x).partition(" ~ ")[2] for x in model.free_RVs}
    idata = as_inference_data(_groups(snapshot, posterior, statistics, effort.pointwise))
    run = Run(seed, diagnostics, priors)
    return ModelPosterior(Subject.of(snapshot), run, idata, snapshot.undeclared, snapshot)
