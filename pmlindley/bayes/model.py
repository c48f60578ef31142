"""Builds the PyMC model of a family and a sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pymc as pm
import pytensor.tensor as pt

from pmlindley.bayes.observed import register, unit_rows
from pmlindley.bayes.priors import PriorBuilder, checked_priors, median_names
from pmlindley.data.lifetimes import Lifetimes, as_lifetimes
from pmlindley.estimation.records import require_information
from pmlindley.estimation.specification import Specification
from pmlindley.laws.coordinates import complete
from pmlindley.laws.domains import Domain
from pmlindley.laws.law import log_quantile
from pmlindley.laws.stable import Tensor, real
from pmlindley.workers import require_count, whole_seed

OBSERVED = "lifetime"


class Blueprint:
    """A PyMC `model` without its observed variable, and what that variable needs."""

    def __init__(self, data: Lifetimes, spec: Specification, priors: Mapping[str, Any]) -> None:
        self.data, self.spec, self.records = data, spec, spec.records(data)
        # Proper priors make any count of values enough, but the defaults need a scale.
        require_information(self.records, spec.family.__name__, min(self.records.n, 1))
        builder = PriorBuilder(priors, self.records.outline)
        with pm.Model(coords={"unit": range(len(unit_rows(data)))}) as self.model:
            self._declare(builder, priors)
        self.descriptions, self.starts = builder.descriptions, builder.starts

    def _declare(self, builder: PriorBuilder, priors: Mapping[str, Any]) -> None:
        spec, law = self.spec, self.spec.baseline._law
        medians, links = median_names(spec, priors), {link.name: link for link in law.links}
        coefficients = [
            builder.given(name) if name in priors else builder.coefficient(name, index)
            for index, name in enumerate(spec.names[len(spec.law_names) :])
        ]
        means = self.records.outline.means
        at_means = sum((x * mean for x, mean in zip(coefficients, means, strict=True)), real(0.0))
        given: dict[str, Tensor] = {}
        for name in spec.law_names:
            if name in priors:
                given[name] = builder.given(name)
            elif name in medians:
                median = medians[name]
                variable = builder.given(median) if median in priors else builder.median(median)
                given[name] = pt.log(variable) - at_means
            elif name in links:
                shape = links[name].shape
                given[name] = builder.shape(shape, Domain(0.0, spread=2.0))
            else:
                given[name] = builder.shape(name, law.domains[name])
        values = complete(law, given, direct=priors.keys())
        for name in spec.law_names:
            if name not in self.model.named_vars:
                pm.Deterministic(name, values[name])
                source = medians[name] if name in medians else links[name].shape
                builder.descriptions[name] = f"follows from {source}"
        if "median" not in self.model.named_vars:
            pm.Deterministic("median", pt.exp(log_quantile(law, real(0.0), values) + at_means))
            builder.descriptions["median"] = "follows from the parameters"

    def observed_model(self) -> pm.Model:
        """Add the observed variable, once, and return the model."""
        spec, model = self.spec, self.model
        if OBSERVED not in model.named_vars:
            coefficients = spec.coefficients(model)
            shift = sum(
                x * column for x, column in zip(coefficients, spec.matrix(self.data).T, strict=True)
            )
            params = [model[name] for name in spec.baseline.parameters]
            with model:
                register(OBSERVED, spec.baseline, params, self.data, shift, "unit")
        return model


def build_model(
    data: Any, family: Any, *, priors: Mapping[str, Any] | None = None, formula: str | None = None
) -> pm.Model:
    """Return a plain PyMC model that samples a family's shapes and its median.

    Every parameter is a variable under its own name, and the observed variable is ``lifetime``.

    Parameters
    ----------
    data : Lifetimes or array_like
    family : type of Family, or str
    priors : mapping, optional
        An unnamed PyMC distribution, or a fixed number, for any parameter or coefficient, and for
        ``median``. A prior on the rate or scale samples it in place of the median. By default,
        shapes are log-normal around their neutral values, the median is log-normal around the
        sample's, and coefficients are normal around zero.
    formula : str, optional
        Covariates of an accelerated-failure-time model. The median is then that of a unit at the
        mean of the design.

    Returns
    -------
    pymc.Model
    """
    data = as_lifetimes(data)
    spec = Specification.of(family, data, formula)
    return Blueprint(data, spec, checked_priors(spec, priors)).observed_model()


def prior_predictive(
    data: Any,
    family: Any,
    *,
    priors: Mapping[str, Any] | None = None,
    formula: str | None = None,
    draws: int = 500,
    seed: Any = None,
) -> Any:
    """Draw parameters from the priors, and lifetimes for the sample's units from those.

    Parameters
    ----------
    data, family, priors, formula
        As for `build_model`.
    draws : int, default 500
    seed : int, optional

    Returns
    -------
    InferenceData or DataTree
        With the groups ``prior`` and ``prior_predictive``.
    """
    model = build_model(data, family, priors=priors, formula=formula)
    draws = require_count(draws, "draws")
    return pm.sample_prior_predictive(draws, model=model, random_seed=whole_seed(seed))
