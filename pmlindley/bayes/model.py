"""Builds the PyMC model of a family and a sample."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pmlindley.bayes.extrapolation import Reach, reach_of
from pmlindley.bayes.observed import register, unit_rows
from pmlindley.bayes.priors import PriorBuilder, checked_priors, median_names, require_posterior
from pmlindley.counts import require_count
from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.objective import column_names, summed_log_likelihood
from pmlindley.estimation.specification import Specification
from pmlindley.estimation.terms import Terms, terms_of
from pmlindley.laws.coordinates import complete
from pmlindley.laws.domains import Domain
from pmlindley.laws.law import conditions, log_quantile
from pmlindley.laws.stable import Tensor, real
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel
from pmlindley.workers import whole_seed

OBSERVED = "lifetime"


class Blueprint:
    """A PyMC `model` without its likelihood, and what the likelihood needs."""

    @building_quickly()
    def __init__(
        self,
        data: Lifetimes,
        spec: Specification,
        priors: Mapping[str, Any],
        *,
        extrapolate: bool = True,
    ) -> None:
        self.data, self.spec, self.priors, self.records = data, spec, priors, spec.records(data)
        outline = self.records.outline
        self.reach = reach_of(spec, self.records) if extrapolate else Reach(outline.spread)
        builder = PriorBuilder(priors, outline, self.reach)
        with pm.Model() as self.model:
            self._declare(builder, priors)
        self.descriptions, self.starts = builder.descriptions, builder.starts

    @classmethod
    def checked(cls, data: Any, family: Any, priors: Any, formula: str | None) -> Blueprint:
        """Resolve a user's arguments, and refuse those that give no posterior."""
        data = as_lifetimes(data, formula)
        spec = Specification.of(family, data, formula)
        priors = checked_priors(spec, priors)
        require_posterior(spec, spec.records(data), priors)
        return cls(data, spec, priors)

    def under(self, priors: Mapping[str, Any]) -> Blueprint:
        """Return a new model of the same data."""
        return Blueprint(self.data, self.spec, priors)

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
        self._given, self._at_means = given, at_means
        for name in spec.law_names:
            if name not in self.model.named_vars:
                pm.Deterministic(name, values[name])
                source = medians[name] if name in medians else links[name].shape
                builder.descriptions[name] = f"follows from {source}"
        if "median" not in self.model.named_vars:
            pm.Deterministic("median", self._median(values))
            builder.descriptions["median"] = "follows from the parameters"

    def anchored_at(self, log_odds: Tensor) -> dict[str, Tensor]:
        """Return the parameters and the median that give these log-odds at the anchor."""
        law = self.spec.baseline._law
        given = self._given | dict.fromkeys(law.levels, self.reach.log_time - self._at_means)
        values = complete(law, given, self.priors.keys() - set(law.levels), log_odds)
        return values | {"median": self._median(values)}

    def _median(self, values: Mapping[str, Tensor]) -> Tensor:
        return pt.exp(log_quantile(self.spec.baseline._law, real(0.0), values) + self._at_means)

    @cached_property
    def graphs(self) -> dict[str, Tensor]:
        """Each variable, as a function of the sampler's coordinates."""
        variables = self.model.free_RVs + self.model.deterministics
        graphs = self.model.replace_rvs_by_values(variables)
        return {x.name: graph for x, graph in zip(variables, graphs, strict=True)}

    @cached_property
    @building_quickly()
    def _variables(self) -> Kernel:
        return Kernel(self.model.value_vars, [], [*self.graphs.values()])

    def variables_at(self, points: Floats) -> dict[str, Floats]:
        """Evaluate each variable at rows of the sampler's coordinates."""
        return dict(zip(self.graphs, self._variables(points).T, strict=True))

    @cached_property
    def terms(self) -> Terms:
        """The likelihood's terms, one for each distinct row."""
        return terms_of(self.records, "mle")

    @property
    def column_names(self) -> list[str]:
        """Name the columns of `terms` that the likelihood reads."""
        return column_names(self.terms.kinds, self.records.covariates.shape[1])

    def log_likelihood(self, variables: Any, columns: Mapping[str, Tensor]) -> Tensor:
        """Add up the terms, given the model's variables by name."""
        spec, kinds = self.spec, self.terms.kinds
        assert kinds is not None
        values = {name: variables[name] for name in spec.law_names}
        coefficients = spec.coefficients(variables)
        total = summed_log_likelihood(spec.baseline._law, values, coefficients, kinds, columns)
        return pt.switch(pt.all(conditions(spec.baseline._law, values)), total, -np.inf)

    def summed_model(self) -> pm.Model:
        """Add the likelihood as one sum over distinct rows, which is all that a sampler needs."""
        columns = {name: real(self.terms.columns[name]) for name in self.column_names}
        with self.model:
            pm.Potential(OBSERVED, self.log_likelihood(self.model, columns))
        return self.model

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
                model.add_coord("unit", range(len(unit_rows(self.data))))
                register(OBSERVED, spec.baseline, params, self.data, shift, "unit")
        return model


def build_model(
    data: Any, family: Any, *, priors: Mapping[str, Any] | None = None, formula: str | None = None
) -> pm.Model:
    """Return a plain PyMC model that samples a family's shapes and its median.

    Every parameter is a variable under its own name, and the observed variable is ``lifetime``.

    Parameters
    ----------
    data : Lifetimes, DataFrame, CensoredData or array_like
        As for `fit`.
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
    return Blueprint.checked(data, family, priors, formula).observed_model()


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
