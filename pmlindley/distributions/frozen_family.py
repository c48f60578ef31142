"""A family at fixed parameters, evaluated on the graph that PyMC uses."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Self

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.distributions.properties.log_law import LogValues, describe, log_values
from pmlindley.laws.law import evaluate, log_quantile
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel, elementwise


def _inputs(family: type[NamedLaw]) -> tuple[Any, dict[str, Any]]:
    return pt.dvector(), {name: pt.dvector(name) for name in family.parameters}


@cache
@building_quickly()
def _values_kernel(family: type[NamedLaw]) -> Kernel:
    log_x, values = _inputs(family)
    return Kernel([], [log_x, *values.values()], log_values(evaluate(family._law, log_x, values)))


@cache
@building_quickly()
def _reversed_kernel(family: type[NamedLaw]) -> Kernel:
    log_x, values = _inputs(family)
    point = evaluate(family._law, log_x, values).on("gumbel")
    return Kernel([], [log_x, *values.values()], [point.log_slope - point.value, -point.value])


@cache
@building_quickly()
def _quantile_kernel(family: type[NamedLaw]) -> Kernel:
    log_odds, values = _inputs(family)
    return Kernel([], [log_odds, *values.values()], [log_quantile(family._law, log_odds, values)])


class FrozenFamily(FrozenDistribution):
    """A family with its `params`, which are trusted: NaN among them gives NaN."""

    def __init__(self, family: type[NamedLaw], params: Mapping[str, Any]) -> None:
        self.family = family
        self.params = {
            name: np.asarray(params[name], dtype=float)[()] for name in family.parameters
        }

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(value.shape for value in self.params.values()))

    def _at(self, log_x: Floats) -> LogValues:
        return LogValues(*elementwise(_values_kernel(self.family), log_x, *self.params.values()))

    def _log_quantile(self, log_odds: Floats) -> Floats:
        return elementwise(_quantile_kernel(self.family), log_odds, *self.params.values())[0]

    def _hazards(self, log_x: Floats, side: int) -> tuple[Floats, Floats]:
        if side > 0:
            return super()._hazards(log_x, side)
        # The density over the CDF would cancel where both are far below the range of doubles.
        hazard, total = elementwise(_reversed_kernel(self.family), log_x, *self.params.values())
        return hazard, total

    def _mapped(self, function: Callable[[Any], Any]) -> Self:
        return type(self)(self.family, {name: function(x) for name, x in self.params.items()})

    def __repr__(self) -> str:
        listed = (f"{name}={describe(value)}" for name, value in self.params.items())
        return f"{self.family.__name__}.freeze({', '.join(listed)})"
