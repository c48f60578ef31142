"""Where the density and the hazard turn."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.quadrature import quietly, select, spread
from pmlindley.native.kernel import Floats

# Quantiles resolve a narrow law; steps in log time resolve the gaps between them, and the tails.
_GRID_ODDS = np.sinh(np.linspace(-14.0, 14.0, 561))
_GRID_OFFSETS = 4 * np.sinh(np.linspace(-6.6, 6.6, 660))
_LOG_LARGEST = 708.0
# A central difference of sixth order.
_STENCIL = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
_WEIGHTS = np.array([-1.0, 9.0, -45.0, 45.0, -9.0, 1.0])
_NAMES = {
    (): "constant",
    (1,): "increasing",
    (-1,): "decreasing",
    (-1, 1): "bathtub",
    (1, -1): "upside-down",
}


class HazardShape(str):
    """The name of a hazard's shape, as a string that also knows where the hazard turns.

    Attributes
    ----------
    turning_points : ndarray
        The times of the hazard's peaks and troughs, in order.
    """

    turning_points: Floats

    def __new__(cls, name: str, turning_points: ArrayLike = ()) -> Self:
        """Attach the turning points to a name."""
        shape = super().__new__(cls, name)
        shape.turning_points = np.array(turning_points, dtype=float)
        return shape


class _Curve:
    """The log density or log hazard of one law, over every time that a double can hold."""

    def __init__(self, law: LogLaw, field: str) -> None:
        self._law, self._field = law, field
        quantiles = law._log_landmark(_GRID_ODDS)
        middle = np.clip(quantiles[len(quantiles) // 2], -_LOG_LARGEST, _LOG_LARGEST)
        grid = np.unique(np.append(quantiles, middle + _GRID_OFFSETS))
        self._end = np.log(law._upper_end)
        grid = grid[(np.abs(grid) < _LOG_LARGEST) & (grid < self._end - 1e-10)]
        heights = self(grid)
        known = np.abs(heights) < 1e150
        self.grid, self.heights = grid[known], heights[known]

    def __call__(self, log_x: ArrayLike) -> Floats:
        return getattr(self._law._at(np.asarray(log_x)), self._field) - log_x

    def runs(self) -> tuple[list[int], list[float]]:
        """Return the direction of each monotone run, and the log times between the runs."""
        noise = (1e-11 * (1 + np.abs(self.heights)) + 1e-13 * np.abs(self.grid)).tolist()
        heights = self.heights.tolist()
        directions: list[int] = []
        turns, extreme = [], 0
        for index, height in enumerate(heights):
            change = height - heights[extreme]
            if directions and change * directions[-1] > 0:
                extreme = index
            elif abs(change) > noise[index] + noise[extreme]:
                if directions:
                    turns.append(self._locate(extreme, directions[-1]))
                directions.append(1 if change > 0 else -1)
                extreme = index
        return directions, turns

    def _locate(self, index: int, direction: int) -> float:
        """Find the zero of the slope, which is sharp where the extreme itself is flat."""
        low, high = self.grid[np.clip([index - 2, index + 2], 0, len(self.grid) - 1)]
        step = min((high - low) / 16, 0.03, (self._end - high) / 4)

        def slope(log_x: float) -> float:
            return direction * float(self(log_x + step * _STENCIL) @ _WEIGHTS)

        if not slope(low) > 0 > slope(high):
            # The slope is lost in rounding here, so no point is better than the grid's.
            return self.grid[index]
        return brentq(slope, low, high, xtol=1e-10 * step)


def _each(function: Callable[[Any], Any], law: LogLaw, dtype: type) -> Any:
    (law,) = spread(law)
    result: Any = np.empty(law._shape, dtype=dtype)
    for index in np.ndindex(law._shape):
        result[index] = function(*select(index, law))
    return result[()]


def _hazard_shape(law: LogLaw) -> HazardShape:
    curve = _Curve(law, "hazard")
    if not len(curve.grid):
        return HazardShape("undefined")
    directions, turns = curve.runs()
    spelt = "-".join(_NAMES[direction,] for direction in directions)
    return HazardShape(_NAMES.get(tuple(directions), spelt), np.exp(turns))


@quietly
def hazard_shape(law: LogLaw) -> Any:
    """Classify the hazard of each law."""
    return _each(_hazard_shape, law, object)


def _mode(law: LogLaw) -> float:
    curve = _Curve(law, "density")
    if not len(curve.grid):
        return np.nan
    directions, turns = curve.runs()
    candidates = [(float(curve(turn)), np.exp(turn)) for turn in turns]
    if directions[:1] != [1]:
        # A pole at zero wins, however slowly the density climbs to it.
        height = np.fmax(curve.heights[0], law._log_limit("density", -1))
        candidates.append((height, float(law._lower_end)))
    if directions[-1:] == [1]:
        candidates.append((curve.heights[-1], float(law._upper_end)))
    return max(candidates)[1]


@quietly
def mode(law: LogLaw) -> Floats:
    """Return the time at which each law's density is highest."""
    return _each(_mode, law, float)


def _log_octiles(law: LogLaw) -> Floats:
    """Return the logs of the seven octiles, on the first axis."""
    count = np.arange(1.0, 8.0).reshape((-1,) + (1,) * len(law._shape))
    return law._log_quantile(np.log(count / (8 - count)))


@quietly
def bowley_skewness(law: LogLaw) -> Floats:
    """Return (Q3 - 2 Q2 + Q1) / (Q3 - Q1)."""
    quartiles = _log_octiles(law)[1::2]
    first, second, _ = np.expm1(quartiles - quartiles[-1])
    return (2 * second - first) / first


@quietly
def moors_kurtosis(law: LogLaw) -> Floats:
    """Return (E7 - E5 + E3 - E1) / (E6 - E2)."""
    octiles = _log_octiles(law)
    e1, e2, e3, _, e5, _, e7 = np.expm1(octiles - octiles[5])
    return (e7 - e5 + e3 - e1) / -e2
