"""What is being fitted: a family, perhaps with a regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.composition import compose
from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.lookup import resolve
from pmlindley.estimation.identifiability import is_closed_under_scaling
from pmlindley.estimation.records import Records
from pmlindley.laws.domains import REAL, Domain
from pmlindley.laws.generators import Intercept
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from pmlindley.data.design import Design


def variable_name(name: str) -> str:
    """Name a parameter's PyMC variable. Neither xarray's trees nor NetCDF allow a slash."""
    return name.replace("/", "\N{DIVISION SLASH}").replace("::", ": :")


@dataclass(frozen=True)
class Specification:
    """An accelerated-failure-time model: time is exp(x . coefficients) times a draw of `baseline`.

    `baseline` is `family`, with an intercept where the family cannot absorb one.
    """

    family: type[Family]
    baseline: type[Family]
    design: Design | None = None

    @classmethod
    def of(cls, family: Any, data: Lifetimes, formula: str | None = None) -> Specification:
        """Resolve a user's family and formula."""
        family = resolve(family)
        if formula is None:
            return cls(family, family)
        from pmlindley.data.design import Design

        reserved = [*family.parameters, "Intercept", "median", "baseline_median", "lifetime"]
        reserved += ["unit", "chain", "draw"]
        design = Design.from_formula(
            formula, data.covariates, reserved=reserved, weights=data.weights
        )
        closed = is_closed_under_scaling(family)
        return cls(family, family if closed else compose(Intercept, family), design)

    @cached_property
    def law_names(self) -> tuple[str, ...]:
        """Name the baseline's parameters, an intercept last."""
        return tuple(dict.fromkeys(self.family.parameters + self.baseline.parameters))

    @cached_property
    def domains(self) -> dict[str, Domain]:
        """Give the domain of every parameter, and then of every coefficient."""
        coefficients = dict.fromkeys(self.design.names if self.design else (), REAL)
        return {name: self.baseline.domains[name] for name in self.law_names} | coefficients

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Name the parameters, and then the coefficients."""
        return tuple(self.domains)

    @property
    def formula(self) -> str | None:
        """Return the formula, if there is one."""
        return None if self.design is None else self.design.formula

    def matrix(self, data: Lifetimes) -> Floats:
        """Return a sample's design matrix, which has no columns without a regression."""
        matrix = np.zeros((len(data), len(self.names) - len(self.law_names)))
        if self.design is not None and (covariates := data.covariates) is not None:
            # A row with no units may hold anything.
            matrix[data.weights > 0] = self.design.matrix(covariates[data.weights > 0])
        return matrix

    def records(self, data: Lifetimes) -> Records:
        """Prepare a sample for this model."""
        return Records.of(data, None if self.design is None else self.matrix(data))

    def frozen(self, values: Floats) -> FrozenFamily:
        """Freeze the baseline; the last axis of `values` runs over `names`."""
        return FrozenFamily(
            self.baseline, {x: values[..., i] for i, x in enumerate(self.law_names)}
        )

    def shifts(self, values: Floats, matrix: Floats) -> Floats:
        """Return the log acceleration factor of each row of a design matrix."""
        return values[..., len(self.law_names) :] @ matrix.T

    def vector(self, draws: Mapping[Any, Any]) -> Floats:
        """Put the values of a model's variables in order, on the last axis."""
        return np.stack([np.asarray(draws[variable_name(x)], float) for x in self.names], axis=-1)

    def coefficients(self, variables: Any) -> list[Any]:
        """Pick the coefficients out of a model's variables."""
        return [variables[variable_name(name)] for name in self.names[len(self.law_names) :]]

    def unconstrained(self, values: Floats) -> tuple[Floats, Floats]:
        """Put parameters on their unconstrained scales; also return d parameter / d that."""
        domains = self.domains.values()
        raw = np.stack([x._unconstrain(values[..., i]) for i, x in enumerate(domains)], axis=-1)
        lower, upper = np.array([(domain.lower, domain.upper) for domain in domains]).T
        with np.errstate(divide="ignore", over="ignore"):
            stretch = 1 / (1 / (values - lower) + 1 / (upper - values))
        return raw, np.where(np.isinf(lower) & np.isinf(upper), 1.0, stretch)

    def constrained(self, raw: Floats) -> Floats:
        """Invert `unconstrained`."""
        domains = enumerate(self.domains.values())
        with np.errstate(over="ignore"):
            return np.stack([x._constrain(raw[..., i], True) for i, x in domains], axis=-1)
