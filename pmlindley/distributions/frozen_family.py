"""A family at fixed parameters, evaluated on the graph that PyMC uses."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Self

import numpy as np
import pytensor.tensor as pt
from numpy.typing import ArrayLike

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_line import OnRealLine
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.distributions.properties.log_law import LogValues, describe, log_values
from pmlindley.laws.law import (
    ceiling,
    evaluate,
    evaluate_on_axis,
    log_quantile,
    quantile_on_axis,
    with_shapes,
)
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel, elementwise


def _inputs(family: type[NamedLaw]) -> tuple[Tensor, dict[str, Tensor]]:
    return pt.dvector(), {name: pt.dvector(name) for name in family.parameters}


@cache
@building_quickly()
def _values_kernel(family: type[NamedLaw], evaluate: Callable[..., Point]) -> Kernel:
    log_x, values = _inputs(family)
    return Kernel([], [log_x, *values.values()], log_values(evaluate(family._law, log_x, values)))


@cache
@building_quickly()
def _reversed_kernel(family: type[NamedLaw], evaluate: Callable[..., Point]) -> Kernel:
    log_x, values = _inputs(family)
    point = evaluate(family._law, log_x, values).on("gumbel")
    log_reversed_hazard = point.known_log_slope - point.value
    return Kernel([], [log_x, *values.values()], [log_reversed_hazard, -point.value])


@cache
@building_quickly()
def _quantile_kernel(family: type[NamedLaw], invert: Callable[..., Tensor]) -> Kernel:
    log_odds, values = _inputs(family)
    return Kernel([], [log_odds, *values.values()], [invert(family._law, log_odds, values)])


@cache
@building_quickly()
def _ceiling_kernel(family: type[NamedLaw]) -> Kernel:
    values = _inputs(family)[1]
    return Kernel([], [*values.values()], [ceiling(family._law, values)])


@cache
@building_quickly()
def _start_kernel(family: type[NamedLaw]) -> Kernel | None:
    values = _inputs(family)[1]
    start = family._law._log_start(with_shapes(family._law, values))
    return None if start is None else Kernel([], [*values.values()], [pt.exp(start)])


class FrozenFamily(FrozenDistribution):
    """A family with its `params`, which are trusted: NaN among them gives NaN.

    It is the law of a lifetime: of a family on the real line, what lies below 0 fails at 0.
    """

    _evaluate, _invert = staticmethod(evaluate), staticmethod(log_quantile)

    def __init__(self, family: type[NamedLaw], params: Mapping[str, ArrayLike]) -> None:
        self.family = family
        self.params = {
            name: np.asarray(params[name], dtype=float)[()] for name in family.parameters
        }

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(value.shape for value in self.params.values()))

    @property
    def _ceiling(self) -> Floats | float:
        if self.family._law.is_proper:
            return np.inf
        return elementwise(_ceiling_kernel(self.family), *self.params.values())[0]

    @property
    def _floor(self) -> Floats | float:
        if not self.family._law.is_on_real_line:
            return -np.inf
        at = self._on_axis()._at(np.zeros(()))
        return at.cdf - at.sf

    def _input(self, index: int) -> FrozenFamily:
        """Freeze one of the families that a series, a mixture or a composition was made of."""
        inputs = self.family._law.inputs
        own, names = self.family._recipe[1][index - len(inputs)], inputs[index].domains  # type: ignore[attr-defined]
        pairs = zip(own._law.domains, names, strict=True)
        return FrozenFamily(own, {name: self.params[renamed] for name, renamed in pairs})

    def _on_axis(self) -> FrozenFamily:
        """Return the law whose log is what the chain acts on."""
        return _OnAxis(self.family, self.params) if self.family._law.is_on_real_line else self

    def _in_full(self) -> FrozenDistribution:
        return _FamilyOnLine(self._on_axis()) if self.family._law.is_on_real_line else self

    @property
    def _lower_end(self) -> Floats:
        if name := self.family._law.threshold:
            return self.params[name]
        kernel = _start_kernel(self.family)
        return np.zeros(()) if kernel is None else elementwise(kernel, *self.params.values())[0]

    def _at(self, log_x: Floats) -> LogValues:
        return LogValues(
            *elementwise(_values_kernel(self.family, self._evaluate), log_x, *self.params.values())
        )

    def _log_quantile(self, log_odds: Floats) -> Floats:
        return elementwise(
            _quantile_kernel(self.family, self._invert), log_odds, *self.params.values()
        )[0]

    def _hazards(self, log_x: Floats, side: int) -> tuple[Floats, Floats]:
        if side > 0:
            return super()._hazards(log_x, side)
        # The density over the CDF would cancel where both are far below the range of doubles.
        hazard, total = elementwise(
            _reversed_kernel(self.family, self._evaluate), log_x, *self.params.values()
        )
        return hazard, total

    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        return type(self)(self.family, {name: function(x) for name, x in self.params.items()})

    def __repr__(self) -> str:
        listed = (f"{name}={describe(value)}" for name, value in self.params.items())
        return f"{self.family.__name__}.freeze({', '.join(listed)})"


class _OnAxis(FrozenFamily):
    """The exponential of a variable on the real line."""

    _evaluate, _invert = staticmethod(evaluate_on_axis), staticmethod(quantile_on_axis)  # type: ignore[assignment]
    _floor = -np.inf


class _FamilyOnLine(OnRealLine):
    def __init__(self, exponential: FrozenFamily) -> None:
        super().__init__(exponential)
        self.family, self.params = exponential.family, exponential.params
