"""Profile likelihoods, followed outwards from the estimate."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.search.constraints import checked_values
from pmlindley.estimation.search.coordinates import LOG_SCALE_RANGE, RANGE
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.search.starts import spread_out
from pmlindley.native.kernel import Floats

_EFFORT = Effort(1e-8, 80)
_FRESH_STARTS = 10


class _ProfilePoint(NamedTuple):
    """The best point at one value, its loss of log-likelihood, and that loss's slope.

    It `is_cramped` where only the search range keeps another shape from making up the loss.
    """

    point: Floats
    loss: float
    slope: float
    is_cramped: bool = False


class _Profile:
    def __init__(self, problem: Problem, found: Estimate, name: str) -> None:
        self.problem = problem.with_own([name])
        self.coordinates, self.best = (
            self.problem.coordinates,
            found.objective / problem.objective.unit,
        )
        self.index = self.coordinates.space.names.index(name)
        box = self.coordinates
        self.optima = np.clip(box.locate_rows(found.optima), box.lower, box.upper)
        self.top = self._point(self.optima[0], 0.0)
        self.ends = np.array([box.lower[self.index], box.upper[self.index]])
        self.ends = self.ends.clip(-LOG_SCALE_RANGE, LOG_SCALE_RANGE)
        self.others = self.optima[1:]
        if not (self.problem.has_one_optimum or self.problem.is_costly):
            fresh = spread_out(self.problem.objective, self.problem.origins(), _FRESH_STARTS)
            self.others = np.r_[self.others, fresh[0]]

    def at(
        self, position: float, path: list[_ProfilePoint], *, widely: bool = True
    ) -> _ProfilePoint:
        """Maximise at `position`, from the path so far and, if `widely`, from elsewhere too."""
        last, starts = path[-1].point, [path[-1].point]
        if len(path) > 1 and (run := last[self.index] - path[-2].point[self.index]):
            starts.append(last + (last - path[-2].point) * (position - last[self.index]) / run)
        points = np.vstack([*starts, *(self.others if widely else ())])
        points[:, self.index] = position
        first = np.zeros(len(points), dtype=int)
        pinned = np.broadcast_to(np.arange(self.coordinates.size) == self.index, points.shape)
        points, values = descend(self.problem.objective, points, first, _EFFORT, pinned)
        if not self.problem.has_one_optimum:
            values[self.problem.is_spike(points, first)] = np.inf
        best = values.argmin()
        return self._point(points[best], max(values[best] - self.best, 0.0))

    def _point(self, point: Floats, loss: float) -> _ProfilePoint:
        with np.errstate(all="ignore"):
            gradient = self.problem.objective(point[None], np.zeros(1, dtype=int))[1][0]
        pressing = (np.abs(point) == RANGE) & (np.abs(gradient) > 0.05)
        pressing[self.index] = False
        return _ProfilePoint(point, loss, gradient[self.index], bool(pressing.any()))

    def march(self, side: int, root: float) -> tuple[list[_ProfilePoint], bool]:
        """Walk until the signed root of the deviance reaches `root`; say whether it did."""
        path, step, end = [self.top], 0.05, self.ends[int(side > 0)]
        for _ in range(200):
            here = path[-1].point[self.index]
            if side * (end - here) <= 0:
                return path, False
            step = min(step, abs(end - here))
            best = self.at(here + side * step, path, widely=False)
            if best.loss > 0.45 * root**2:
                best = self.at(here + side * step, path)
            reached, before = math.sqrt(2 * best.loss), math.sqrt(2 * path[-1].loss)
            if abs(reached - root) < 1e-6:
                return [*path, best], self.top.is_cramped or not best.is_cramped
            if reached < root:
                path.append(best)
                rate = side * best.slope / max(reached, 1e-9)
                step = min(2.5 * step, (root - reached) / rate if rate > 0 else math.inf)
            elif step < 1e-9:
                # A cliff ends the interval. Overflow does not: the profile was still flat there.
                return path, math.isfinite(reached)
            else:
                newton = (reached - root) * reached / (side * best.slope or math.nan)
                secant = step * (root - before) / (reached - before)
                step = step - newton if 0 < newton < step / 2 else max(secant, step / 5)
        return path, False

    def value(self, at: _ProfilePoint) -> float:
        return float(self.reported(at.point[None])[0, self.index])

    def reported(self, points: Floats) -> Floats:
        return self.coordinates.space.reported(self.coordinates.parameters(points))


def intervals(
    problem: Problem,
    found: Estimate,
    level: float,
    one_sided: bool = False,
    among: Collection[str] | None = None,
) -> Floats:
    """Return the lower and the upper ends of the profile intervals, of all or `among` some."""
    box = problem.coordinates
    ends, root = np.full((2, box.size), np.nan), float(ndtri((1 + level) / 2))
    if one_sided:
        root = math.sqrt(-2 * math.log1p(-level))  # the likelihood is then an exact p-value
    skipped = [*box.constraints.fixed, *box.space.overflowing(found.values)]
    for index, (name, domain) in enumerate(box.space.domains.items()):
        if name not in skipped and (among is None or name in among):
            profile = _Profile(problem, found, name)
            open_ends = box.constraints.bounds.get(name, (domain.lower, domain.upper))
            for row, side in enumerate((-1, 1)):
                path, closed = profile.march(side, root)
                ends[row, index] = profile.value(path[-1]) if closed else open_ends[row]
    return ends


def one_sided_range(
    problem: Problem, found: Estimate, function: Callable[[Floats], Floats], level: float
) -> list[Floats]:
    """Return a monotone function of a scale that the data only bound, and its interval's ends."""
    box, ends = problem.coordinates, intervals(problem, found, level, one_sided=True)
    lowest, highest = np.array([(x.lower, x.upper) for x in box.space.domains.values()]).T
    is_open = ((ends == lowest) | (ends == highest)).any(axis=1, keepdims=True)
    rows = np.where(np.isnan(ends) | is_open, box.space.reported(found.values), ends)
    centre, *reached = function(np.vstack([found.values, box.space.from_reported(rows)]))
    # At an open end, the function goes on from the other end, through the estimate, for ever.
    with np.errstate(invalid="ignore"):
        onward = np.where(centre == reached[::-1], centre, (centre - reached[::-1]) * np.inf)
    return [centre, *np.sort(np.where(is_open, onward, reached), axis=0)]


def curve(problem: Problem, found: Estimate, name: str, values: Any) -> pd.DataFrame:
    """Tabulate one parameter's profile."""
    box = problem.coordinates
    if name in box.constraints.fixed:
        raise ValueError(f"{name} is fixed, so it has no profile")
    if name in box.space.overflowing(found.values):
        raise ValueError(f"{name} overflows at a row of zeros; centre the covariates to profile it")
    profile = _Profile(problem, found, name)
    centre = profile.top.point[profile.index]
    if values is None:
        reach = [profile.march(side, 2.576)[0][-1].point[profile.index] for side in (-1, 1)]
        positions = np.unique([np.linspace(centre, end, 16) for end in reach])
    else:
        wanted = [checked_values(box.space, {name: x}, "values") for x in np.ravel(values)]
        for each in wanted:
            box.constraints.require_inside(each, "values")
        positions = np.array([profile.coordinates.own_coordinate(name, x[name]) for x in wanted])
        box, index = profile.coordinates, profile.index
        box.lower[index] = positions.min(initial=box.lower[index])
        box.upper[index] = positions.max(initial=box.upper[index])
    reached = {}
    for side in (np.sort(positions[positions >= centre]), -np.sort(-positions[positions < centre])):
        path = [profile.top]
        for position in side:
            path.append(profile.at(position, path))
            reached[position] = path[-1]
    points, losses, *_ = map(np.array, zip(*(reached[x] for x in positions), strict=True))
    frame = pd.DataFrame(profile.reported(points), columns=list(box.space.names))
    first = {name: frame.pop(name), "loglik": found.loglik - losses, "deviance": 2 * losses}
    return pd.concat([pd.DataFrame(first), frame], axis=1)
