"""What is being fitted: a family, perhaps with a regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family, validated
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.lookup import resolve
from pmlindley.laws.domains import REAL
from pmlindley.model.identifiability import is_closed_under_scaling
from pmlindley.model.parameters import Parameters
from pmlindley.model.records import Records
from pmlindley.model.rough_fit import RoughFit, rough_fit
from pmlindley.model.structure import Predictor, Structure
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from pmlindley.data.design import Design

# A category with no failures has a coefficient without limit.
_LARGEST_LOG_TIME = 690.0


def variable_name(name: str) -> str:
    """Name a parameter's PyMC variable. Neither xarray's trees nor NetCDF allow a slash."""
    return name.replace("/", "\N{DIVISION SLASH}").replace("::", ": :")


class Model(Parameters):
    """Gives each row of a design its own law. The coefficients follow the law's parameters."""

    def __init__(
        self, family: type[Family], design: Design | None = None, intercepts: tuple[str, ...] = ()
    ) -> None:
        coefficients = dict.fromkeys(design.names if design else (), REAL)
        predictors = (Predictor("time", range(len(coefficients))),) if design else ()
        self.structure = structure = Structure(family, predictors, intercepts)
        self.family, self.baseline, self.design = family, structure.baseline, design
        self.law_names, self.formula = structure.law_names, design.formula if design else None
        domains = {name: self.baseline.domains[name] for name in self.law_names}
        super().__init__(family.__name__, domains | coefficients)
        self.joint_constraints = {x.name: str(x) for x in self.baseline._law.reparameterised}

    @classmethod
    def of(cls, family: Any, data: Lifetimes, formula: str | None = None) -> Model:
        """Resolve a user's family and formula."""
        family = resolve(family)
        if formula is None:
            return cls(family)
        from pmlindley.data.design import Design

        reserved = [*family.parameters, "Intercept", "median", "baseline_median", "lifetime"]
        reserved += ["unit", "chain", "draw"]
        design = Design.from_formula(
            formula, data.covariates, reserved=reserved, weights=data.weights
        )
        return cls(family, design, () if is_closed_under_scaling(family) else ("time",))

    def validate(self, values: Mapping[str, float]) -> None:
        """Refuse values outside their domains, or against a joint constraint."""
        validated(self.baseline, {x: values[x] for x in self.law_names if x in values})

    def matrix(self, data: Lifetimes) -> Floats:
        """Return a sample's design matrix, which has no columns without a regression."""
        matrix = np.zeros((len(data), self.structure.width))
        if self.design is not None and (covariates := data.covariates) is not None:
            # A row with no units may hold anything.
            matrix[data.weights > 0] = self.design.matrix(covariates[data.weights > 0])
        return matrix

    def records(self, data: Lifetimes) -> Records:
        """Prepare a sample for this model."""
        return Records.of(data, None if self.design is None else self.matrix(data))

    def rough_fit(self, records: Records) -> RoughFit:
        """Guess at the law of a sample."""
        return rough_fit(records)

    def vector(self, draws: Mapping[Any, Any]) -> Floats:
        """Put the values of a PyMC model's variables in order, on the last axis."""
        return np.stack([np.asarray(draws[variable_name(x)], float) for x in self.names], axis=-1)

    def _law_values(self, values: Floats) -> dict[str, Floats]:
        return {name: values[..., i] for i, name in enumerate(self.law_names)}

    def frozen(self, values: Floats, matrix: Floats | None = None) -> FrozenFamily:
        """Freeze the baseline, or else the law of each row of a design, on a new last axis."""
        if matrix is None:
            return FrozenFamily(self.baseline, self._law_values(values))
        shifts = [values[..., len(self.law_names) :] @ matrix.T for _ in self.structure.predictors]
        parameters = self.structure.row_parameters(self._law_values(values[..., None, :]), shifts)
        return FrozenFamily(self.structure.row_family, parameters)

    def aligned(
        self, values: Floats, matrix: Floats, log_times: Floats, onto: Floats | None = None
    ) -> Floats:
        """Return the log times at which the baseline, or the row `onto`, has each row's own F."""
        gaps = matrix if onto is None else matrix - onto
        return log_times - gaps @ values[len(self.law_names) :]

    def rescaled(self, values: Floats, records: Records, onto: Floats | None = None) -> Records:
        """Return the sample with its times `aligned`."""
        if self.design is None:
            return records
        times = np.array([records.entry, records.lower, records.upper])
        inside = (times > 0) & (times < np.inf)
        moved = self.aligned(values, records.covariates, np.log(np.where(inside, times, 1)), onto)
        moved = np.exp(moved.clip(-_LARGEST_LOG_TIME, _LARGEST_LOG_TIME))
        entry, lower, upper = np.where(inside, moved, times)
        return replace(records, entry=entry, lower=lower, upper=upper)
