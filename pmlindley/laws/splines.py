"""The spline laws of Royston and Parmar (2002).

The spline's slope in log x is constant beyond the outer knots. Between two knots it is a
quadratic, given by its values at both and a control value, as a Bézier curve is.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import pytensor.tensor as pt
from numpy.typing import NDArray

from pmlindley.laws.domains import REAL, Domain
from pmlindley.laws.law import Values
from pmlindley.laws.scales import Point, Scale
from pmlindley.laws.stable import Numeric, Tensor, at_least, at_most, real
from pmlindley.laws.steps import Baseline


def _combined(matrix: NDArray[np.floating], values: Sequence[Any]) -> list[Any]:
    """Multiply numbers or tensors by a matrix, elementwise."""
    return [sum(y * x for x, y in zip(row, values, strict=True) if x) for row in matrix]


def _negative_part(x: Numeric) -> Numeric:
    return x * (x < 0)


def _least_end(start: Numeric, control: Numeric) -> Numeric:
    """Return the value that a quadratic's end must exceed, for all of it to be positive."""
    return _negative_part(control) ** 2 / start


class Spline(Baseline):
    """A natural cubic spline in log x, on the scale of the log cumulative hazard or the log-odds.

    The coefficients that make it increase are a cone. `to_slopes` maps that cone onto positive
    numbers, free of the unit of time, which searches and samplers move in their place: the slopes
    at all knots but the last inner one, each less the least that those before it allow.
    """

    level = "gamma0"
    log_knots: ClassVar[NDArray[np.float64]]

    @property
    def coefficients(self) -> list[str]:
        """Name the parameters that decide the slope."""
        return [*self.domains][1:]

    @property
    def slope_names(self) -> list[str]:
        """Name what `to_slopes` returns."""
        return [name.replace("gamma", "slope") for name in self.coefficients]

    @property
    def constraint(self) -> str:
        """Spell what the coefficients must satisfy."""
        return f"{', '.join(self.coefficients)} give a spline that increases"

    @property
    def units(self) -> NDArray[np.float64]:
        """Return how much of each coefficient changes the slope by about 1."""
        return 1 / np.abs(self._to_controls()).max(axis=0)

    def _to_controls(self) -> NDArray[np.float64]:
        """Return the matrix from the coefficients to each piece's control value."""
        knots = self.log_knots
        starts, ends, inner = knots[:-1, None], knots[1:, None], knots[1:-1]
        from_first = (knots[-1] - inner) / np.ptp(knots) * (starts - knots[0]) * (ends - knots[0])
        own = np.maximum(starts - inner, 0) * (ends - inner)
        return np.c_[np.ones(len(starts)), 3 * (own - from_first)]

    def _shares(self) -> NDArray[np.float64]:
        """Return the weight of the later control value in the slope at each inner knot."""
        widths = np.diff(self.log_knots)
        return widths[:-1] / (widths[:-1] + widths[1:])

    def _pieces(self, coefficients: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        """Return the slopes at the knots, and the control values between them."""
        controls = _combined(self._to_controls(), coefficients)
        inner = zip(controls, controls[1:], self._shares(), strict=False)
        return [
            controls[0],
            *(x + (y - x) * share for x, y, share in inner),
            controls[-1],
        ], controls

    def _least_last(self, start: Numeric, control: Numeric) -> Numeric:
        """Return what the final slope must exceed, given the piece before the last."""
        share = self._shares()[-1]
        return -_negative_part((control * (1 - share) - _least_end(start, control)) / share)

    def to_slopes(self, values: Mapping[str, Any]) -> list[Any]:
        """Return numbers that are all positive exactly where the spline increases."""
        slopes, controls = self._pieces([values[name] for name in self.coefficients])
        if len(controls) == 1:
            return controls
        inner = [
            slopes[j + 1] - _least_end(slopes[j], controls[j]) for j in range(len(controls) - 2)
        ]
        return [slopes[0], *inner, controls[-1] - self._least_last(slopes[-3], controls[-2])]

    def from_slopes(self, given: Sequence[Any]) -> dict[str, Any]:
        """Invert `to_slopes`."""
        slope, controls = given[0], [given[0]]
        for room, share in zip(given[1:-1], self._shares(), strict=False):
            slope = room + _least_end(slope, controls[-1])
            controls.append(controls[-1] + (slope - controls[-1]) / share)
        if len(given) > 1:
            controls.append(given[-1] + self._least_last(slope, controls[-1]))
        found = _combined(np.linalg.inv(self._to_controls()), controls)
        return dict(zip(self.coefficients, found, strict=True))

    def _evaluate(self, log_x: Tensor, **gammas: Tensor) -> Point:
        knots, (level, *coefficients) = self.log_knots, gammas.values()
        slopes, controls = self._pieces(coefficients)
        value = level + slopes[0] * at_most(log_x, knots[0])
        value, slope = value + slopes[-1] * at_least(log_x - knots[-1], 0.0), slopes[0]
        for j, (control, width) in enumerate(zip(controls, np.diff(knots), strict=True)):
            start, end = slopes[j : j + 2]
            t = at_most(at_least((log_x - knots[j]) / width, 0.0), 1.0)
            rest = 1 - t
            area = start * t * (1 + rest + rest * rest) + control * t * t * (3 - 2 * t) + end * t**3
            value += area * (width / 3)
            own = start * rest * rest + 2 * control * t * rest + end * t * t
            slope = pt.switch(log_x > knots[j], own, slope)
        return Point(self.scale, value, pt.log(slope))

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, **gammas: Tensor) -> Tensor:
        return value - self._evaluate(log_x, gamma0=real(0.0), **gammas).value

    def _conditions(self, values: Values) -> list[Tensor]:
        return [slope > 0 for slope in self.to_slopes(values)]


def spline_baseline(name: str, log_knots: NDArray[np.float64], scale: Scale) -> type[Spline]:
    """Make the baseline with these knots, the outer two included."""
    parameters = {"gamma0": REAL} | {f"gamma{j}": Domain() for j in range(1, len(log_knots))}
    roles = dict.fromkeys(parameters, "spline coefficient") | {"gamma0": "spline intercept"}
    own = {"parameters": parameters, "roles": roles, "scale": scale, "log_knots": log_knots}
    return type(name, (Spline,), own | {"__module__": __name__})
