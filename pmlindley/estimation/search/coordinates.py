"""The box of coordinates that a search moves in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.estimation.search.constraints import Constraints
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats

#: Shapes are searched from exp(-RANGE) to exp(RANGE).
RANGE = 20.0
#: A shape this far out is at a limit, if the curvature vanishes there.
FAR_OUT = 0.6 * RANGE
#: Scale parameters follow from the unit, and need only stay clear of overflow.
LOG_SCALE_RANGE = 650.0
#: At this coordinate, a parameter sits exactly on the closed end of its domain.
ON_EDGE = 800.0
# A user's bound beyond the range leaves this much room behind it.
_LEAST_ROOM = 5.0


class Coordinates(ABC):
    """One coordinate for each parameter, in which a step of 1 is a moderate one.

    A parameter that is fixed or bounded must be ``offset + scale * u`` on its unconstrained scale,
    so that a box holds it.

    Attributes
    ----------
    is_shape
        The coordinates that are kept within `RANGE`, and in which a model may have a limit.
    is_coefficient
        Those whose parameters have a covariate's unit, and which need no spread of starts.
    has_a_unit
        Any others in which the size of a move means nothing by itself.
    spread, hops
        How widely to spread the starts in each, and in which to try far moves from an optimum.
    threshold
        The one, if any, that takes a threshold to the first failure as it grows.
    """

    threshold: int | None = None

    def __init__(
        self,
        space: Parameters,
        constraints: Constraints,
        is_shape: Any,
        offset: Floats,
        scale: Floats,
    ) -> None:
        self.space, self.constraints, self.size = space, constraints, len(space.names)
        self._offset, self._scale = offset, scale
        self.is_shape, self.hops = is_shape, is_shape.copy()
        self.is_coefficient, self.has_a_unit = np.zeros((2, self.size), dtype=bool)
        self.spread = np.array([domain.spread for domain in space.domains.values()]) * is_shape
        self.upper = np.where(is_shape, RANGE, np.inf)
        self.lower = -self.upper
        for name, (low, high) in constraints.bounds.items():
            i, domain = space.names.index(name), space.domains[name]
            bottom, top = self.own_coordinate(name, low), self.own_coordinate(name, high)
            self.lower[i] = bottom if low > domain.lower else min(self.lower[i], top - _LEAST_ROOM)
            self.upper[i] = top if high < domain.upper else max(self.upper[i], bottom + _LEAST_ROOM)
        for name, value in constraints.fixed.items():
            i = space.names.index(name)
            self.lower[i] = self.upper[i] = self.own_coordinate(name, value)
        self.free = np.flatnonzero(self.lower < self.upper)

    def own_coordinate(self, name: str, value: float) -> float:
        """Return the coordinate of a parameter that has its own."""
        index, raw = self.space.names.index(name), self.space.domains[name]._unconstrain(value)
        raw = np.sign(raw) * ON_EDGE if np.isinf(raw) else raw
        return float((raw - self._offset[index]) / self._scale[index])

    @abstractmethod
    def parameters(self, u: Floats) -> Floats:
        """Map rows of coordinates to rows of parameters; an invalid row starts with NaN."""

    @abstractmethod
    def jacobian(self, u: Floats) -> Floats:
        """Differentiate the parameters, on their unconstrained scales, in the coordinates."""

    @abstractmethod
    def locate(self, params: Mapping[str, float]) -> Floats:
        """Return the coordinates of some parameters' values, with the rest at their defaults."""

    def locate_rows(self, rows: Floats) -> Floats:
        """Invert `parameters`."""
        return np.array([self.locate(self.space.named(row)) for row in rows])

    def relabelled(self, u: Floats) -> Floats:
        """Choose, for each row, one of the points that give the same model under other labels."""
        return u

    def is_overflowing(self, u: Floats) -> Any:
        """Mark each parameter of each row that nears the end of the floating-point numbers."""
        return np.zeros(u.shape, dtype=bool)
