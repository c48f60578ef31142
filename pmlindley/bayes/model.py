"""Builds the PyMC model of a family and a sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pmlindley.bayes.extrapolation import Reach, reach_of
from pmlindley.bayes.observed import register
from pmlindley.bayes.ordering import component_order
from pmlindley.bayes.priors import (
    PriorBuilder,
    Priors,
    checked_priors,
    fixed_values,
    median_names,
    require_posterior,
)
from pmlindley.counts import require_count
from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Data, Seed
from pmlindley.laws.coordinates import free_splines
from pmlindley.laws.domains import Domain
from pmlindley.laws.law import conditions
from pmlindley.laws.splines import Spline
from pmlindley.laws.stable import Tensor, real
from pmlindley.model.causes import cause_codes
from pmlindley.model.likelihood import columns_of
from pmlindley.model.model import Model, variable_name
from pmlindley.model.observed.of_a_family import recorded_family
from pmlindley.model.observed.recording import Recording
from pmlindley.model.placement import placement
from pmlindley.model.records import Records
from pmlindley.model.regression import RESERVED, Formulas
from pmlindley.model.specification import FamilyLike, specify
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel
from pmlindley.workers import whole_seed

OBSERVED = "lifetime"


def group_dimensions(model: Model) -> tuple[dict[str, tuple[str]], dict[str, Any]]:
    """Return the dimension of each variable that runs over groups, and each dimension's labels."""
    taken = {*map(variable_name, model.names), *map(model.source, model.names), *RESERVED}
    dimensions, labels = dict[str, tuple[str]](), dict[str, Any]()
    for term in model.groups:
        name, levels = variable_name(term.grouping.column), term.grouping.levels
        while name in taken:
            name += "_"
        # A file holds whole numbers and text.
        labels[name] = levels if all(type(x) is int for x in levels) else [*map(str, levels)]
        dimensions |= {variable_name(x): (name,) for x in (term.name, term.standardised)}
    return dimensions, labels


class PriorModel:
    """The priors of a model's scalars as `pymc`, to which the rest of the model can be added."""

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
        self.columns = {name: columns[name] for name in (*self.kinds.columns, "weight")}
        design = records.covariates[:, : records.covariates.shape[1] - len(model.groups)]
        self.columns |= {f"x{index}": column for index, column in enumerate(design.T)}
        builder = PriorBuilder(priors, rough, self.reach)
        with pm.Model() as self.pymc:
            self._declare(builder)
        self.descriptions, self.starts = builder.descriptions, builder.starts

    @classmethod
    def checked(cls, data: Any, family: Any, priors: Any, formula: Formulas) -> PriorModel:
        """Resolve a user's arguments, and refuse those that give no posterior."""
        data = as_lifetimes(data, formula)
        model = specify(family, data, formula)
        priors, records = checked_priors(model, priors), model.records(data)
        require_posterior(model, records, priors)
        return cls(data, model, records, priors)

    def under(self, priors: Mapping[str, Any]) -> PriorModel:
        """Return a new model of the same data."""
        return PriorModel(self.data, self.model, self.records, priors, self.reach)

    def _declare_regressions(self, builder: PriorBuilder) -> None:
        model, law = self.model, self.model.baseline._law
        for each, block in zip(model.regressions, model.blocks, strict=True):
            is_shape = each.target in law.domains and each.target not in law.scale_parameters
            width = builder.width(each.target, law.domains[each.target] if is_shape else None)
            unit = placement(law.domains.get(each.target), builder.rough).unit
            for index, name in enumerate(each.design.names, block.columns.start):
                if name in self.priors:
                    builder.given(name)
                else:
                    builder.coefficient(name, index, width, unit)
            for name in each.groups:
                builder.given(name) if name in self.priors else builder.deviation(name, width)

    def _declare(self, builder: PriorBuilder) -> None:
        model, priors, law = self.model, self.priors, self.model.baseline._law
        structure, sources = model.structure, median_names(model, priors)
        sources |= {each.name: each.shape for each in law.reparameterised}
        splines, units = free_splines(law, priors), dict[str, float]()
        for spline in law._parts(Spline):
            if spline in splines:
                sources |= zip(spline.coefficients, spline.slope_names, strict=True)
            else:
                units |= zip(spline.coefficients, spline.units / builder.rough.spread, strict=True)
        singled_out = [x for x in model.names if x in priors or sources.get(x) in priors]
        order = component_order(model, self.records, singled_out, fixed_values(priors))
        self._declare_regressions(builder)
        self._gaps, self._working = self._shifts(self.pymc, model.gap_row[0]), {}
        for name in model.law_names:
            source = sources.setdefault(name, model.source(name))
            if name in priors:
                self._working[name] = builder.given(name)
            elif name in order:
                (other, side), is_median = order[name], name in law.scale_parameters
                location = None if is_median else law.domains[name]
                variable = builder.ordered(source, self.pymc[sources[other]], side, location)
                self._working[name] = pt.log(variable) if is_median else variable
            elif name == model.threshold:
                self._working[name] = builder.threshold(source)
            elif name in units:
                self._working[name] = builder.shape(source, Domain(spread=3 * units[name]))
            elif name in law.scale_parameters:
                variable = builder.given(source) if source in priors else builder.median(source)
                self._working[name] = pt.log(variable)
            else:
                is_tied = name in model.joint_constraints
                domain = Domain(0.0, spread=2.0) if is_tied else law.domains[name]
                self._working[name] = builder.shape(source, domain)
        values = structure.natural(self._working, priors.keys(), self._gaps)
        reported = structure.drifted(values, [-gap for gap in self._gaps])
        for name in model.law_names:
            if name not in self.pymc.named_vars:
                pm.Deterministic(name, reported[name])
                builder.descriptions[name] = f"follows from {sources[name]}"
            if model.source(name) not in self.pymc.named_vars:
                pm.Deterministic(model.source(name), values[name])
        if "median" not in self.pymc.named_vars:
            pm.Deterministic("median", structure.median(values, self._gaps))
            builder.descriptions["median"] = "follows from the parameters" + (
                "" if law.is_proper else "; among the units that fail"
            )

    def _shifts(self, variables: Any, columns: Any, effects: Sequence[Tensor] = ()) -> list[Tensor]:
        """Write out each linear predictor, from the matrix's columns and each row's effects."""
        model, shifts = self.model, []
        for block in model.blocks:
            pairs = zip(model.names[block.coefficients], columns[block.columns], strict=True)
            offset = real(0.0 if block.offset is None else columns[block.offset])
            shifts.append(sum((variables[variable_name(x)] * real(y) for x, y in pairs), offset))
        for term, effect in zip(model.groups, effects, strict=False):
            shifts[term.predictor] += effect
        return shifts

    def anchored_at(self, log_odds: Tensor) -> dict[str, Tensor]:
        """Return the reported parameters and the median that give these log-odds at the anchor."""
        structure, solved = self.model.structure, self.model.baseline._law.scale_parameters
        working = self._working | dict.fromkeys(solved, real(self.reach.log_time))
        direct = self.priors.keys() - set(solved)
        values = structure.natural(working, direct, self._gaps, log_odds)
        reported = structure.drifted(values, [-gap for gap in self._gaps])
        return reported | {"median": structure.median(values, self._gaps)}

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

    def _law_values(self, variables: Any) -> dict[str, Tensor]:
        return {name: variables[self.model.source(name)] for name in self.model.law_names}

    def log_likelihood(
        self, variables: Any, columns: Mapping[str, Tensor], effects: Sequence[Tensor] = ()
    ) -> Tensor:
        """Add up the rows, given the scalar variables by name, and each row's group effects."""
        model, values = self.model, self._law_values(variables)
        design = [*columns.values()][len(self.kinds.columns) + 1 :]
        shifts = self._shifts(variables, design, effects)
        each = model.structure.log_likelihood(values, shifts, self.kinds, columns)
        valid = conditions(model.baseline._law, values)
        valid += [variables[model.source(model.names[term.sd])] >= 0 for term in model.groups]
        return pt.switch(pt.all(valid), (columns["weight"] * each).sum(), -np.inf)

    def _declare_effects(self, matrix: Floats) -> list[Tensor]:
        """Add the group effects to the model in context, and return those of a matrix's rows."""
        model, (dimensions, labels), effects = self.model, group_dimensions(self.model), []
        self.pymc.add_coords(labels)
        for term in model.groups:
            name, sd = variable_name(term.name), self.pymc[model.source(model.names[term.sd])]
            z = pm.Normal(variable_name(term.standardised), dims=dimensions[name])
            effects.append(
                pm.Deterministic(name, sd * z, dims=dimensions[name])[term.codes(matrix)]
            )
        return effects

    def summed_model(self) -> pm.Model:
        """Add the likelihood as one sum over distinct rows, which is all that a sampler needs."""
        columns = {name: real(column) for name, column in self.columns.items()}
        with self.pymc:
            effects = self._declare_effects(self.records.covariates)
            pm.Potential(OBSERVED, self.log_likelihood(self.pymc, columns, effects))
        return self.pymc

    def observed_model(self) -> pm.Model:
        """Add the observed variable, and return the model."""
        structure, matrix = self.model.structure, self.model.matrix(self.data)
        with self.pymc:
            shifts = self._shifts(self.pymc, matrix.T, self._declare_effects(matrix))
            params = structure.row_parameters(self._law_values(self.pymc), shifts)
            recording = Recording(self.data, cause_codes(self.model.family, self.data))
            label = self.model.baseline.__name__
            variable = recorded_family(structure.row_family, params, recording, label)
            self.pymc.add_coord("unit", range(self.data.n))
            register(OBSERVED, variable, "unit")
        return self.pymc


def build_model(
    data: Data, family: FamilyLike, *, priors: Priors | None = None, formula: Formulas = None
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
    formula : str or list of str, optional
        As for `fit`, with any number of ``(1 | column)`` terms. The median is then that of a unit
        at the mean of the design, with no group effect.

    Returns
    -------
    pymc.Model

    Examples
    --------
    >>> import pmlindley as pml
    >>> import pymc as pm
    >>> priors = {"median": pm.LogNormal.dist(0.5, 1.0)}
    >>> model = pml.build_model(pml.datasets.load("glass_fibres"), "Weibull", priors=priors)
    >>> sorted(variable.name for variable in model.free_RVs)
    ['alpha', 'median']
    """
    return PriorModel.checked(data, family, priors, formula).observed_model()


def prior_predictive(
    data: Data,
    family: FamilyLike,
    *,
    priors: Priors | None = None,
    formula: Formulas = None,
    draws: int = 500,
    seed: Seed = None,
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

    Examples
    --------
    >>> import pmlindley as pml
    >>> drawn = pml.prior_predictive([12.0, 30.0, 41.0], "Exponential", draws=100, seed=1)
    >>> drawn.prior_predictive["lifetime"].shape  # chains, draws, units
    (1, 100, 3)
    """
    model = build_model(data, family, priors=priors, formula=formula)
    draws = require_count(draws, "draws")
    return pm.sample_prior_predictive(draws, model=model, random_seed=whole_seed(seed))
