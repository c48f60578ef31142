"""Every difference between PyMC 5 with ArviZ 0.23 and PyMC 6 with ArviZ 1."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

import lazy_loader
import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import rel_entr

# PyMC 6 does not import ArviZ, which takes seconds; a fit without a posterior never needs it.
az = lazy_loader.load("arviz")

PYMC_6 = int(pm.__version__.split(".")[0]) >= 6
LOO_USES_SAMPLE_VARIANCE = PYMC_6
_OLD_LOO_NAMES = {"elpd": "elpd_loo", "p": "p_loo", "elpd_i": "loo_i"}


def draw_with_next_rng(op: Any, *params: Any, size: Any, rng: Any) -> tuple[Any, Any]:
    """Apply a PyTensor random variable, and return its next generator and its draws."""
    if PYMC_6:
        return tuple(op(*params, size=size, rng=rng, return_next_rng=True))
    return tuple(op(*params, size=size, rng=rng).owner.outputs)


def resized_like_builtins(result: Any, size: Any) -> Any:
    """Broadcast a log-probability to its variable's size, where PyMC's own distributions do."""
    if PYMC_6 and size.type.shape[0]:
        return pt.broadcast_arrays(result, pt.zeros(tuple(size)))[0]
    return result


def with_nuts_options(options: Mapping[str, Any], target_accept: float) -> dict[str, Any]:
    """Return keywords of `pm.sample` by which ``nuts={...}`` reaches whichever sampler runs."""
    own, sampler = dict(options.get("nuts", {})), options.get("nuts_sampler", "pymc")
    if PYMC_6 or sampler == "pymc" or not own:
        return {**options, "nuts": own | {"target_accept": target_accept}}
    # PyMC 5 would drop them in silence.
    if sampler == "nutpie" and "max_treedepth" in own:
        own["maxdepth"] = own.pop("max_treedepth")
    own = options.get("nuts_sampler_kwargs", {}) | (
        own if sampler == "nutpie" else {"nuts_kwargs": own}
    )
    return {**options, "nuts": {"target_accept": target_accept}, "nuts_sampler_kwargs": own}


def as_inference_data(groups: Mapping[str, xr.Dataset]) -> Any:
    """Put groups of draws in the container that this ArviZ uses."""
    return xr.DataTree.from_dict(dict(groups)) if PYMC_6 else az.InferenceData(**groups)


def groups_of(idata: Any) -> dict[str, xr.Dataset]:
    """Take the groups out of ArviZ's container."""
    if isinstance(idata, xr.DataTree):
        return {str(name): node.to_dataset() for name, node in idata.children.items()}
    return {name: idata[name] for name in idata.groups()}


def pointwise_loo(idata: Any, relative_efficiency: float) -> Any:
    """Run ArviZ's PSIS-LOO."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Callers report a high Pareto k themselves.
        warnings.filterwarnings("ignore", "Estimated shape parameter of Pareto")
        warnings.filterwarnings("ignore", "The point-wise LOO is the same with the sum")  # one row
        return az.loo(idata, pointwise=True, reff=relative_efficiency)


def pareto_shape(log_values: Any) -> float:
    """Fit a generalised Pareto law to the upper tail of some values, and return its shape."""
    # On values that all but underflow, ArviZ's fit overflows, and reports a light tail.
    log_values = np.maximum(log_values - log_values.max(), -500.0)
    if np.sum(np.exp(log_values) == 1) >= np.sqrt(len(log_values)):  # the top is a plateau
        return -np.inf
    with np.errstate(all="ignore"):
        if PYMC_6:
            from arviz_stats.base import array_stats

            shape = array_stats.psislw(-log_values)[1]  # it takes log-likelihoods
        else:
            shape = az.psislw(log_values)[1]
    # The fit fails if all but a few values are negligible beside the largest.
    return np.inf if np.isnan(shape) else float(shape)


def loo_fields(loo: Any, *, with_weights: bool) -> xr.Dataset:
    """Take the pointwise fields out of a LOO result. Only ArviZ 1 has the weights."""
    fields = {"elpd_i": loo.elpd_i if PYMC_6 else loo.loo_i, "pareto_k": loo.pareto_k}
    return xr.Dataset(
        fields | ({"log_weights": loo.log_weights} if PYMC_6 and with_weights else {})
    )


def loo_like(template: Any, fields: Mapping[str, Any]) -> Any:
    """Return a LOO result with other fields, named as ArviZ 1 names them."""
    fields = {"elpd_i": None, "log_weights": None, **fields}
    old = {_OLD_LOO_NAMES.get(name, name): value for name, value in fields.items()}
    if PYMC_6:
        return dataclasses.replace(template, **fields)
    entries = {name: old.get(name, value) for name, value in template.items()}
    return type(template)({name: x for name, x in entries.items() if x is not None})


def under_both_names(loo: Any) -> Any:
    """Let a LOO result answer to the other generation's names too, until it is pickled."""
    for new_name, old_name in _OLD_LOO_NAMES.items():
        own, alias = (new_name, old_name) if PYMC_6 else (old_name, new_name)
        object.__setattr__(loo, alias, getattr(loo, own, None))
    return loo


def power_sensitivity(draws: xr.Dataset, log_density: xr.DataArray) -> dict[str, float]:
    """Measure how far each variable moves when one part of the density is raised to a power.

    This is the cumulative Jensen-Shannon diagnostic of Kallioinen et al. (2023). ArviZ 1 has it.
    """
    if PYMC_6:
        idata = as_inference_data(
            {"posterior": draws, "log_prior": log_density.to_dataset(name="x")}
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "DataTree.ds is deprecated")  # in ArviZ's own code
            found = az.psense(idata, group="prior")
        return {str(name): float(x) for name, x in found.data_vars.items()}
    flat = log_density.values.ravel()
    weights = [np.exp(az.psislw((power - 1) * flat)[0]) for power in (0.99, 1.01)]
    return {
        str(name): sum(
            max(_cumulative_distance(sign * x.values.ravel(), w) for sign in (1, -1))
            for w in weights
        )
        / (2 * np.log2(1.01))
        for name, x in draws.items()
    }


def _cumulative_distance(draws: Any, weights: Any) -> float:
    order = np.argsort(draws)
    widths = np.diff(draws[order])
    plain, tilted = np.arange(1, len(draws)) / len(draws), np.cumsum(weights[order])[:-1]
    middle = (plain + tilted) / 2
    divergence = widths @ (rel_entr(plain, middle) + rel_entr(tilted, middle)) / np.log(2)
    return float(np.sqrt(max(divergence, 0.0) / (2 * widths @ middle)))


def kernel_density(draws: Any) -> tuple[Any, Any]:
    """Return a grid over the draws, and ArviZ's density estimate there up to a factor."""
    # ArviZ takes draws of a tiny rate for a constant, so they are brought to a unit range.
    low, width = draws.min(), np.ptp(draws)
    grid, density = az.kde((draws - low) / width, bw="silverman")[:2]
    return low + width * np.asarray(grid), np.asarray(density)
