"""How much the priors decide, and whether they are why a posterior and an MLE disagree."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import chdtri, ndtri
from scipy.stats import rankdata

from pmlindley.bayes.draws import Draws, thinned
from pmlindley.bayes.pointwise import by_draw
from pmlindley.bayes.priors import fixed_values
from pmlindley.compatibility import power_sensitivity
from pmlindley.estimation.result import Fit
from pmlindley.model.marginal import Marginal
from pmlindley.model.model import variable_name
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats

_SENSITIVE = 0.05
_MOST_TRIED = 100


@building_quickly()
def _log_prior(post: Draws) -> xr.DataArray:
    """Return each draw's log prior density, on the scale that the sampler moves on."""
    model, posterior, total = post.prior_model().pymc, post.posterior, 0.0
    for variable in model.free_RVs:
        value, transform = pt.dmatrix(), model.rvs_to_transforms[variable]
        density = pm.logp(variable, value)
        if transform is not None:
            inputs = variable.owner.inputs
            density += transform.log_jac_det(transform.forward(value, *inputs), *inputs)
        draws = posterior[variable.name]
        total += draws.copy(data=density.eval({value: draws.values}, mode="FAST_COMPILE"))
    return total


def sensitivity(post: Draws) -> pd.DataFrame:
    """Power-scale the prior and the likelihood."""
    posterior, log_prior = post.posterior, _log_prior(post)
    values, free = post.by_chain, {}
    lost = post.model.overflowing(values)
    raw = post.model.unconstrained(post.model.reported(values))[0]
    scaled = dict(zip(post.model.names, np.moveaxis(raw, -1, 0), strict=True))
    for name, draws in (scaled | {"median": np.log(posterior["median"].values)}).items():
        if draws.min() < draws.max() and name not in lost:
            free[variable_name(name)] = (("chain", "draw"), draws)
    dataset = xr.Dataset(free, by_draw(posterior))
    log_likelihood = log_prior.copy(data=post.rows.total(values))
    frame = power_scaled(dataset, log_prior, log_likelihood)
    return frame.rename(index={variable_name(x): x for x in scaled})


def _moves(draws: xr.Dataset, log_density: xr.DataArray) -> dict[str, float]:
    """Apply `power_sensitivity`, which cannot weight by a constant such as a flat prior."""
    if np.ptp(log_density.values) > 1e-9:
        return power_sensitivity(draws, log_density)
    return dict.fromkeys(map(str, draws), 0.0)


def power_scaled(
    draws: xr.Dataset, log_prior: xr.DataArray, log_likelihood: xr.DataArray
) -> pd.DataFrame:
    """Tabulate how far each variable moves with either part, and say which decides it."""
    parts = {"prior": log_prior, "likelihood": log_likelihood}
    frame = pd.DataFrame({key: _moves(draws, part) for key, part in parts.items()})
    sensitive = frame["prior"] >= _SENSITIVE
    decided = sensitive & (frame["prior"] > frame["likelihood"])
    frame["decided_by"] = np.select([decided, sensitive], ["prior", "both"], "data")
    return frame.rename_axis("parameter")


def _moves_with_the_prior(log_prior: Floats, quantities: Mapping[str, Floats]) -> bool:
    def as_chain(draws: Floats) -> xr.DataArray:
        return xr.DataArray(draws[None], {"chain": [0], "draw": range(len(draws))})

    # Normal scores, since a life may be infinite or span many decades.
    ranks = [rankdata(thinned(draws)) for draws in islice(quantities.values(), _MOST_TRIED)]
    scores = {str(i): as_chain(ndtri(x / (len(x) + 1))) for i, x in enumerate(ranks) if np.ptp(x)}
    found = _moves(xr.Dataset(scores), as_chain(thinned(log_prior))) if scores else {}
    return any(value >= _SENSITIVE for value in found.values())


def _log_likelihoods(post: Draws, values: Floats) -> Floats:
    """Return the log-likelihood that an MLE maximises, at each draw."""
    if not post.model.groups:
        return post.rows.total(values)
    return -Marginal(post.model, post.records)(values[:, : len(post.model.names)])[:, 0]


def why_they_disagree(post: Draws, fit: Fit, disputed: Mapping[str, Floats]) -> str:
    """Say whether the prior is the reason, given the draws of each quantity in dispute."""
    if held := [name for name in fixed_values(post.given) if name not in fit.params]:
        return f"The prior is the reason: it fixes {held[0]}, which the MLE leaves free."
    is_known = all(prior is not None for prior in post.given.values())
    log_prior = _log_prior(post).values.ravel() if is_known else None
    return reason(fit, disputed, log_prior, _log_likelihoods(post, thinned(post.values, 200)))


def reason(
    fit: Fit, disputed: Mapping[str, Floats], log_prior: Floats | None, reached: Floats
) -> str:
    """Judge from each draw's log prior, if it is known, and the log-likelihoods `reached`."""
    if log_prior is not None and _moves_with_the_prior(log_prior, disputed):
        return "The prior is the reason: the posterior moves when its weight is changed."
    # Around an optimum that the prior leaves alone, this deviance is about chi-squared.
    if 2 * (fit.loglik - np.median(reached)) > chdtri(fit.k, 0.1):
        return "The prior is the reason: it gives little weight to the region of the MLE."
    if log_prior is None:
        return "The prior may be the reason; a saved file does not hold enough of it to tell."
    return "The prior is not the reason: the likelihood is skewed, so prefer a profile interval."
