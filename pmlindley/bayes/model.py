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
from pmlindley.laws.domains import Domain
from pmlindley.laws.law import conditions
from pmlindley.laws.stable import Tensor, real
from pmlindley.model.likelihood import by_row, column_names, columns_of
from pmlindley.model.model import Model, variable_name
from pmlindley.model.records import Records
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel
from pmlindley.workers import whole_seed

OBSERVED = "lifetime"


class PriorModel:
    """A model's priors as `pymc`, a PyMC model to which the likelihood can be added."""

    @building_quickly()
    def __init__(
        self,
        data: Lifetimes,
        model: Model,
        records: Records,
        priors: Mapping[str, Any],
        reach: Reach | None = None,
    ) -> None:
        self.data, self.model, self.records, self.priors = data, model, records, priors
        self.reach, rough = reach or reach_of(model, records), model.rough_fit(records)
        self.kinds, columns = columns_of(records)
        self.columns = {name: columns[name] for name in column_names(model.structure, self.kinds)}
        builder = PriorBuilder(priors, rough, self.reach)
        with pm.Model() as self.pymc:
            self._declare(builder, rough.means)
        self.descriptions, self.starts = builder.descriptions, builder.starts

    @classmethod
    def checked(cls, data: Any, family: Any, priors: Any, formula: str | None) -> PriorModel:
        """Resolve a user's arguments, and refuse those that give no posterior."""
        data = as_lifetimes(data, formula)
        model = Model.of(family, data, formula)
        priors, records = checked_priors(model, priors), model.records(data)
        require_posterior(model, records, priors)
        return cls(data, model, records, priors)

    def under(self, priors: Mapping[str, Any]) -> PriorModel:
        """Return a new model of the same data."""
        return PriorModel(self.data, self.model, self.records, priors, self.reach)

    def _declare(self, builder: PriorBuilder, means: Floats) -> None:
        model, priors, law = self.model, self.priors, self.model.baseline._law
        structure, sources = model.structure, median_names(model, priors)
        shapes = {each.name: each.shape for each in law.reparameterised}
        coefficients = [
            builder.given(name) if name in priors else builder.coefficient(name, index)
            for index, name in enumerate(model.names[len(model.law_names) :])
        ]
        mean_row = dict(zip(structure.design_columns, means, strict=True))
        self._at_mean, self._working = structure.shifts(coefficients, mean_row), {}
        for name in model.law_names:
            if name in priors:
                self._working[name] = builder.given(name)
            elif median := sources.get(name):
                variable = builder.given(median) if median in priors else builder.median(median)
                self._working[name] = pt.log(variable)
            elif name in shapes:
                self._working[name] = builder.shape(shapes[name], Domain(0.0, spread=2.0))
            else:
                self._working[name] = builder.shape(name, law.domains[name])
        values = structure.natural(self._working, priors.keys(), self._at_mean)
        for name in model.law_names:
            if name not in self.pymc.named_vars:
                pm.Deterministic(name, values[name])
                builder.descriptions[name] = f"follows from {(shapes | sources)[name]}"
        if "median" not in self.pymc.named_vars:
            pm.Deterministic("median", structure.median(values, self._at_mean))
            builder.descriptions["median"] = "follows from the parameters"

    def anchored_at(self, log_odds: Tensor) -> dict[str, Tensor]:
        """Return the parameters and the median that give these log-odds at the anchor."""
        structure, solved = self.model.structure, self.model.baseline._law.scale_parameters
        working = self._working | dict.fromkeys(solved, real(self.reach.log_time))
        direct = self.priors.keys() - set(solved)
        values = structure.natural(working, direct, self._at_mean, log_odds)
        return values | {"median": structure.median(values, self._at_mean)}

    @cached_property
    def graphs(self) -> dict[str, Tensor]:
        """Each variable, as a function of the sampler's coordinates."""
        variables = self.pymc.free_RVs + self.pymc.deterministics
        graphs = self.pymc.replace_rvs_by_values(variables)
        return {x.name: graph for x, graph in zip(variables, graphs, strict=True)}

    @cached_property
    @building_quickly()
    def _variables(self) -> Kernel:
        return Kernel(self.pymc.value_vars, [], [*self.graphs.values()])

    def variables_at(self, points: Floats) -> dict[str, Floats]:
        """Evaluate each variable at rows of the sampler's coordinates."""
        return dict(zip(self.graphs, self._variables(points).T, strict=True))

    def _values(self, variables: Any) -> list[Tensor]:
        return [variables[variable_name(name)] for name in self.model.names]

    def log_likelihood(self, variables: Any, columns: Mapping[str, Tensor]) -> Tensor:
        """Add up the rows, given the variables by name."""
        model, values = self.model, self._values(variables)
        total = (columns["weight"] * by_row(model.structure, values, self.kinds, columns)).sum()
        valid = conditions(model.baseline._law, dict(zip(model.names, values, strict=True)))
        return pt.switch(pt.all(valid), total, -np.inf)

    def summed_model(self) -> pm.Model:
        """Add the likelihood as one sum over distinct rows, which is all that a sampler needs."""
        columns = {name: real(column) for name, column in self.columns.items()}
        with self.pymc:
            pm.Potential(OBSERVED, self.log_likelihood(self.pymc, columns))
        return self.pymc

    def observed_model(self) -> pm.Model:
        """Add the observed variable, and return the model."""
        structure, family = self.model.structure, self.model.structure.row_family
        columns = dict(zip(structure.design_columns, self.model.matrix(self.data).T, strict=True))
        params = structure.row_parameters(*structure.split(self._values(self.pymc), columns))
        with self.pymc:
            self.pymc.add_coord("unit", range(len(unit_rows(self.data))))
            register(OBSERVED, family, params, self.data, "unit", self.model.baseline.__name__)
        return self.pymc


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
    return PriorModel.checked(data, family, priors, formula).observed_model()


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
