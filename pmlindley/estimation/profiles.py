"""Profile likelihoods, followed outwards from the estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pmlindley.estimation.chart import LEVEL_RANGE, RANGE
from pmlindley.estimation.constraints import checked_values
from pmlindley.estimation.descent import Effort, descend
from pmlindley.estimation.starts import origins, spread_out
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from pmlindley.estimation.result import Fit

_EFFORT = Effort(1e-8, 80)
_FRESH_STARTS = 10


class _Station(NamedTuple):
    """The best point at one value, its loss of log-likelihood, and that loss's slope.

    It `is_cramped` where only the search range keeps another shape from making up the loss.
    """

    point: Floats
    loss: float
    slope: float
    is_cramped: bool = False


class _Profile:
    def __init__(self, fit: Fit, name: str) -> None:
        self.problem = fit._problem(direct=(name,))
        self.chart, self.best = self.problem.chart, -fit.loglik
        self.index = fit._spec.names.index(name)
        chart = self.chart
        self.optima = np.clip(fit._locate(self.problem), chart.lower, chart.upper)
        self.top = self._station(self.optima[0], 0.0)
        self.ends = np.array([chart.lower[self.index], chart.upper[self.index]])
        self.ends = self.ends.clip(-LEVEL_RANGE, LEVEL_RANGE)
        self.others = self.optima[1:]
        if not self.problem.has_one_optimum:
            fresh = spread_out(self.problem.objective, origins(self.problem), _FRESH_STARTS)
            self.others = np.r_[self.others, fresh[0]]

    def at(self, position: float, path: list[_Station], *, widely: bool = True) -> _Station:
        """Maximise at `position`, from the path so far and, if `widely`, from elsewhere too."""
        last, starts = path[-1].point, [path[-1].point]
        if len(path) > 1 and (run := last[self.index] - path[-2].point[self.index]):
            starts.append(last + (last - path[-2].point) * (position - last[self.index]) / run)
        points = np.vstack([*starts, *(self.others if widely else ())])
        points[:, self.index] = position
        first = np.zeros(len(points), dtype=int)
        pinned = np.broadcast_to(np.arange(self.chart.size) == self.index, points.shape)
        points, values = descend(self.problem.objective, points, first, _EFFORT, pinned)
        if not self.problem.has_one_optimum:
            values[self.problem.is_spike(points, first)] = np.inf
        best = values.argmin()
        return self._station(points[best], max(values[best] - self.best, 0.0))

    def _station(self, point: Floats, loss: float) -> _Station:
        with np.errstate(all="ignore"):
            gradient = self.problem.objective(point[None], np.zeros(1, dtype=int))[1][0]
        pressing = (np.abs(point) == RANGE) & (np.abs(gradient) > 0.05)
        pressing[self.index] = False
        return _Station(point, loss, gradient[self.index], bool(pressing.any()))

    def march(self, side: int, root: float) -> tuple[list[_Station], bool]:
        """Walk until the signed root of the deviance reaches `root`; say whether it did."""
        path, step, end = [self.top], 0.05, self.ends[int(side > 0)]
        for _ in range(200):
            here = path[-1].point[self.index]
            if side * (end - here) <= 0:
                return path, False
            step = min(step, abs(end - here))
            station = self.at(here + side * step, path, widely=False)
            if station.loss > 0.45 * root**2:
                station = self.at(here + side * step, path)
            reached, before = math.sqrt(2 * station.loss), math.sqrt(2 * path[-1].loss)
            if abs(reached - root) < 1e-6:
                return [*path, station], self.top.is_cramped or not station.is_cramped
            if reached < root:
                path.append(station)
                rate = side * station.slope / max(reached, 1e-9)
                step = min(2.5 * step, (root - reached) / rate if rate > 0 else math.inf)
            elif step < 1e-9:
                # A cliff ends the interval. Overflow does not: the profile was still flat there.
                return path, math.isfinite(reached)
            else:
                newton = (reached - root) * reached / (side * station.slope or math.nan)
                secant = step * (root - before) / (reached - before)
                step = step - newton if 0 < newton < step / 2 else max(secant, step / 5)
        return path, False

    def value(self, station: _Station) -> float:
        return float(self.chart.parameters(station.point[None])[0, self.index])


def intervals(fit: Fit, level: float) -> Floats:
    """Return the lower and the upper ends of every parameter's profile interval."""
    ends, root = np.full((2, len(fit.params)), np.nan), float(ndtri((1 + level) / 2))
    if fit._records.is_one_sided:
        root = math.sqrt(-2 * math.log1p(-level))  # the likelihood is then an exact p-value
    for index, (name, domain) in enumerate(fit._spec.domains.items()):
        if name not in fit._constraints.fixed:
            profile = _Profile(fit, name)
            open_ends = fit._constraints.bounds.get(name, (domain.lower, domain.upper))
            for row, side in enumerate((-1, 1)):
                path, closed = profile.march(side, root)
                ends[row, index] = profile.value(path[-1]) if closed else open_ends[row]
    return ends


def one_sided_range(fit: Fit, function: Callable[[Floats], Floats], level: float) -> list[Floats]:
    """Return a monotone function of a scale that the data only bound, and its interval's ends."""
    ends = intervals(fit, level)
    lowest, highest = np.array([(x.lower, x.upper) for x in fit._spec.domains.values()]).T
    is_open = ((ends == lowest) | (ends == highest)).any(axis=1, keepdims=True)
    centre, *reached = function(
        np.vstack([fit._values, np.where(np.isnan(ends) | is_open, fit._values, ends)])
    )
    # At an open end, the function goes on from the other end, through the estimate, for ever.
    with np.errstate(invalid="ignore"):
        onward = np.where(centre == reached[::-1], centre, (centre - reached[::-1]) * np.inf)
    return [centre, *np.sort(np.where(is_open, onward, reached), axis=0)]


def curve(fit: Fit, name: str, values: Any) -> pd.DataFrame:
    """Tabulate one parameter's profile."""
    if name in fit._constraints.fixed:
        raise ValueError(f"{name} is fixed, so it has no profile")
    profile = _Profile(fit, name)
    centre = profile.top.point[profile.index]
    if values is None:
        reach = [profile.march(side, 2.576)[0][-1].point[profile.index] for side in (-1, 1)]
        positions = np.unique([np.linspace(centre, end, 16) for end in reach])
    else:
        wanted = [checked_values(fit._spec, {name: x}, "values") for x in np.ravel(values)]
        for each in wanted:
            fit._constraints.require_inside(each, "values")
        positions = np.array([profile.chart.own_coordinate(name, x[name]) for x in wanted])
        chart, index = profile.chart, profile.index
        chart.lower[index] = positions.min(initial=chart.lower[index])
        chart.upper[index] = positions.max(initial=chart.upper[index])
    stations = {}
    for side in (np.sort(positions[positions >= centre]), -np.sort(-positions[positions < centre])):
        path = [profile.top]
        for position in side:
            path.append(profile.at(position, path))
            stations[position] = path[-1]
    points, losses, *_ = map(np.array, zip(*(stations[x] for x in positions), strict=True))
    frame = pd.DataFrame(profile.chart.parameters(points), columns=list(fit._spec.names))
    first = {name: frame.pop(name), "loglik": fit.loglik - losses, "deviance": 2 * losses}
    return pd.concat([pd.DataFrame(first), frame], axis=1)
