"""The i-th smallest of n lifetimes: the beta generator with shapes i and n - i + 1."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Self

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.properties.log_law import LogLaw, LogValues, describe, log_values
from pmlindley.laws.generators import Beta
from pmlindley.laws.law import HAZARD_SCALE
from pmlindley.laws.scales import Point
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel, elementwise


@cache
@building_quickly()
def _values_kernel() -> Kernel:
    hazard, value, a, b = inputs = [pt.dvector() for _ in range(4)]
    point = Beta()._apply(Point(HAZARD_SCALE, value, hazard - value), a=a, b=b)
    return Kernel([], inputs, log_values(point))


@cache
@building_quickly()
def _odds_kernel() -> Kernel:
    log_odds, a, b = inputs = [pt.dvector() for _ in range(3)]
    return Kernel([], inputs, [Beta()._undo(Point("log_odds", log_odds), a=a, b=b).value])


class Ranked(LogLaw):
    """The law of the i-th smallest of n independent draws."""

    def __init__(self, base: LogLaw, i: Floats, n: Floats) -> None:
        self._base, self._i, self._n = base, i, n

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self._base._shape, self._i.shape, self._n.shape)

    @property
    def _lower_end(self) -> Floats | float:
        return self._base._lower_end

    @property
    def _upper_end(self) -> Floats | float:
        return self._base._upper_end

    @property
    def _ceiling(self) -> Floats | float:
        if not np.any(lasts := (whole := self._base._ceiling) < np.inf):
            return np.inf
        value = np.log(np.logaddexp(0.0, np.where(lasts, whole, 0.0)))
        _, cdf, sf, *_ = elementwise(_values_kernel(), value, value, self._i, self._n - self._i + 1)
        return np.where(lasts, cdf - sf, np.inf)

    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        return type(self)(self._base._mapped(function), function(self._i), function(self._n))

    def _ranked(self, log_x: Floats, side: int) -> LogValues:
        """Evaluate the law, or on side -1 its mirror image, in which ranks count from the top."""
        hazard, value = self._base._hazards(log_x, side)
        shapes = (self._i, self._n - self._i + 1)[::side]
        values = LogValues(*elementwise(_values_kernel(), hazard, value, *shapes))
        return values.ended(value == np.inf)

    def _at(self, log_x: Floats) -> LogValues:
        return self._ranked(log_x, 1)

    def _hazards(self, log_x: Floats, side: int) -> tuple[Floats, Floats]:
        values = self._ranked(log_x, side)
        return values.hazard, values.cumulative_hazard

    def _log_quantile(self, log_odds: Floats) -> Floats:
        inner = elementwise(_odds_kernel(), log_odds, self._i, self._n - self._i + 1)[0]
        return self._base._log_quantile(inner)

    def __repr__(self) -> str:
        return f"{self._base!r}.order_statistic({describe(self._i)}, {describe(self._n)})"
