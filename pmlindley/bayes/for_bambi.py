"""Adapts a family to Bambi, which is optional."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import bambi as bmb
import numpy as np
import pymc as pm
import xarray as xr
from bambi.families.univariate import UnivariateFamily
from bambi.utils import response_evaluate_new_data

from pmlindley.bayes.medians import parameters_from_median
from pmlindley.distributions.family import Family
from pmlindley.laws.domains import Domain


class _ByMedian:
    """A family whose median stands in for its rate or scale, called as Bambi calls PyMC's."""

    def __init__(self, law: type[Family], shapes: list[str]) -> None:
        self._law, self._shapes = law, shapes

    def _solved(self, keywords: dict[str, Any]) -> dict[str, Any]:
        own = {name: keywords.pop(name) for name in ("median", *self._shapes)}
        return parameters_from_median(self._law, **own) | keywords

    def __call__(self, name: str, **keywords: Any) -> Any:
        return self._law(name, **self._solved(keywords))

    def dist(self, **keywords: Any) -> Any:
        return self._law.dist(**self._solved(keywords))


class _LifetimeFamily(UnivariateFamily):
    def log_likelihood(self, model: Any, posterior: Any, data: Any, **kwargs: Any) -> xr.DataArray:
        """Allow for censoring and truncation, on which Bambi's own method fails."""
        term = getattr(model, "response_term", None) or model.response_component.term  # Bambi 0.17
        if not (term.is_censored or term.is_truncated):
            return super().log_likelihood(model, posterior, data, **kwargs)
        times, *rest = (term.data if data is None else response_evaluate_new_data(model, data)).T
        params, coords = self._make_dist_kwargs_and_coords(model, posterior, **kwargs)
        law = self.likelihood.dist.dist(**params)
        if term.is_truncated:
            recorded = pm.Truncated.dist(law, *rest)
        else:
            ends = (np.where(rest[-1] == side, times, side * np.inf) for side in (-1, 1))
            recorded = pm.Censored.dist(law, *ends)
        return xr.DataArray(pm.logp(recorded, times).eval(), coords=coords)


def _on_domain(domain: Domain, name: str, **options: Any) -> Any:
    raw = pm.Normal(f"{name}_unconstrained", **options)
    return pm.Deterministic(name, domain._constrain(raw))


def _prior(domain: Domain) -> Any:
    """Give a shape the prior that `sample` gives it."""
    if math.isfinite(domain.lower) and math.isfinite(domain.upper):
        return bmb.Prior("Uniform", lower=domain.lower, upper=domain.upper)
    if domain.upper == math.inf and domain.lower in (0, -math.inf):
        return bmb.Prior("LogNormal" if domain.lower == 0 else "Normal", mu=0, sigma=domain.spread)
    return bmb.Prior("UnconstrainedNormal", dist=partial(_on_domain, domain), sigma=domain.spread)


def _link(domain: Domain) -> Any:
    known = {(0, math.inf): "log", (0, 1): "logit", (-math.inf, math.inf): "identity"}
    if name := known.get((domain.lower, domain.upper)):
        return name
    inverse = partial(domain._constrain)
    return bmb.Link("unconstrained", domain._unconstrain, inverse, domain._constrain)


def bambi_family(law: type[Family]) -> Any:
    """Describe a family to Bambi, with its median as the parent parameter."""
    shapes = {x: y for x, y in law.domains.items() if x not in law._law.scale_parameters}
    parameters_from_median(law, 1.0, **dict.fromkeys(shapes, 1.0))  # refuses a law that has none
    likelihood = bmb.Likelihood(
        f"{law.__name__} by median", ["median", *shapes], "median", _ByMedian(law, [*shapes])
    )
    links = {"median": "log"} | {x: _link(domain) for x, domain in shapes.items()}
    result = _LifetimeFamily(law.__name__, likelihood, links)
    result.set_default_priors({x: _prior(domain) for x, domain in shapes.items()})
    return result
