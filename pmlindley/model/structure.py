"""The form of a model without its data: its graphs, and the key under which kernels are kept."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pytensor.tensor as pt

from pmlindley.distributions.composition import compose
from pmlindley.distributions.family import Family
from pmlindley.laws.coordinates import complete
from pmlindley.laws.generators import Intercept
from pmlindley.laws.law import Values, log_quantile
from pmlindley.laws.likelihood import Kinds, log_likelihood
from pmlindley.laws.stable import Tensor, real

#: Each effect is a regression on the one parameter of a step, which does nothing at zero.
EFFECTS: dict[str, Any] = {"time": Intercept}


def parameter_of(target: str) -> str:
    """Name the parameter that a formula with this left side regresses."""
    return next(iter(EFFECTS[target].parameters)) if target in EFFECTS else target


class Predictor(NamedTuple):
    """A linear predictor. `columns` are its places in the design, and among the coefficients."""

    target: str
    columns: range


@dataclass(frozen=True)
class Structure:
    """A family, its linear predictors, and the effects that have an intercept."""

    family: type[Family]
    predictors: tuple[Predictor, ...] = ()
    intercepts: tuple[str, ...] = ()

    def _under(self, effects: Iterable[str]) -> type[Family]:
        steps = [step for name, step in reversed(EFFECTS.items()) if name in effects]
        return compose(*steps, self.family) if steps else self.family

    @cached_property
    def targets(self) -> tuple[str, ...]:
        """Name the left side of each formula."""
        return tuple(predictor.target for predictor in self.predictors)

    @cached_property
    def baseline(self) -> type[Family]:
        """Return the family of a unit whose linear predictors are all zero."""
        return self._under(self.intercepts)

    @cached_property
    def row_family(self) -> type[Family]:
        """Return the family of any unit."""
        return self._under(self.targets)

    @cached_property
    def law_names(self) -> tuple[str, ...]:
        """Name the baseline's parameters, the intercepts last."""
        return (*self.family.parameters, *map(parameter_of, self.intercepts))

    @cached_property
    def width(self) -> int:
        """Count the coefficients."""
        return sum(len(predictor.columns) for predictor in self.predictors)

    @property
    def design_columns(self) -> list[str]:
        """Name the columns of the design, as kernels know them."""
        return [f"x{j}" for j in range(self.width)]

    def shifts(self, coefficients: Sequence[Tensor], columns: Mapping[str, Any]) -> list[Tensor]:
        """Return the linear predictors."""
        return [
            sum((coefficients[j] * columns[f"x{j}"] for j in predictor.columns), real(0.0))
            for predictor in self.predictors
        ]

    def split(
        self, values: Sequence[Tensor], columns: Mapping[str, Any]
    ) -> tuple[dict[str, Tensor], list[Tensor]]:
        """Turn all of a model's parameters into the baseline's and the linear predictors."""
        law = dict(zip(self.law_names, values, strict=False))
        return law, self.shifts(values[len(law) :], columns)

    def row_parameters(self, values: Mapping[str, Any], shifts: Sequence[Any]) -> dict[str, Any]:
        """Return the parameters of `row_family`, from numbers or from tensors."""
        moved = dict(values)
        for name, shift in zip(map(parameter_of, self.targets), shifts, strict=True):
            domain = self.row_family.domains[name]
            moved[name] = domain._moved(values[name], shift) if name in values else shift
        return moved

    def log_likelihood(
        self, values: Values, shifts: Sequence[Tensor], kinds: Kinds, columns: Values
    ) -> Tensor:
        """Return each row's log-likelihood."""
        parameters = self.row_parameters(values, shifts)
        return log_likelihood(self.row_family._law, parameters, kinds, columns)

    def median(self, values: Values, shifts: Sequence[Tensor]) -> Tensor:
        """Return a unit's median."""
        parameters = self.row_parameters(values, shifts)
        return pt.exp(log_quantile(self.row_family._law, real(0.0), parameters))

    def natural(
        self, working: Values, direct: Collection[str], at_mean: Sequence[Tensor], log_odds: Any = 0
    ) -> dict[str, Tensor]:
        """Map working parameters, as `complete` takes them, to the baseline's own.

        The medians are those of the unit whose linear predictors are `at_mean`.
        """
        law, given = self.baseline._law, dict(working)
        for name in set(law.scale_parameters) - set(direct):
            given[name] = given[name] - sum(at_mean)
        return complete(law, given, direct, log_odds)
