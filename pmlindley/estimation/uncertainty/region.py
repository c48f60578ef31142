"""The likelihood region. A function's range over it is its profile interval.

Each extreme is found by the exponential method of multipliers: minimise
``-side * g / scale + exp(stiffness * (loss - allowed)) / stiffness``, and then rescale so that the
next answer lies nearer to the region's edge. No parameter need be solved from g.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtri

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.objective import Objective, symmetrised
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.search.starts import hops, spread_out
from pmlindley.native.kernel import Floats

#: Takes rows of parameters and, for each, the number of the function to evaluate there.
Guide = Callable[[Floats, Any], Floats]

_STIFFNESS = (1.0, 3.0, 6.0, 6.0, 6.0, 6.0, 6.0)
_FIRST_SCALE = 0.1
_PUSH, _ENTER = Effort(1e-4, 25), Effort(1e-2, 20)
# In log-likelihood: a point this close to the edge is on it.
_ON_THE_EDGE = 2e-3
# Beyond this exponent the penalty goes on as a straight line, so that it never overflows.
_LARGEST_EXPONENT = 6.0
_STEP = 1e-4
# With more coordinates than this, a function's own curvature is taken in the law's alone.
_FEW = 7
_FRESH_STARTS, _MOST_SEEDS = 12, 100


class _Pushed(Objective):
    """The penalised objective. A row's sample is its task: a function, a side and a scale."""

    def __init__(self, region: Region, guide: Guide, which: Any, sides: Floats) -> None:
        self._region, self._guide, self._which, self._sides = region, guide, which, sides
        self.coordinates = box = region.problem.coordinates
        self.scales, self.stiffness = np.full(len(which), _FIRST_SCALE), _STIFFNESS[0]
        self._curved = (
            box.free if len(box.free) <= _FEW else box.free[~box.is_coefficient[box.free]]
        )

    def heights(self, u: Floats, tasks: Any) -> Floats:
        """Return what is maximised, for points shaped (tasks, any number, coordinates)."""
        values = self.coordinates.parameters(u.reshape(-1, u.shape[-1]))
        # On a log scale a hard end is a cliff, which would outweigh any penalty.
        found = np.arcsinh(self._guide(values, self._which[tasks].repeat(u.shape[1])))
        return found.reshape(u.shape[:2]) * self._sides[tasks, None]

    def _penalty(self, losses: Floats) -> tuple[Floats, Floats]:
        exponent = self.stiffness * (losses - self._region.allowed)
        slope = np.exp(np.minimum(exponent, _LARGEST_EXPONENT))
        return slope * (1 + np.maximum(exponent - _LARGEST_EXPONENT, 0)) / self.stiffness, slope

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        free = self.coordinates.free
        axes = np.eye(u.shape[1])[free] * _STEP
        steps = np.vstack([np.zeros(u.shape[1]), axes, -axes])
        heights = self.heights(u[:, None] + steps, samples) / self.scales[samples, None]
        losses, gradients = self._region.losses(u)
        penalty, slope = self._penalty(losses)
        values, gradients = penalty - heights[:, 0], gradients * slope[:, None]
        gradients[:, free] -= (heights[:, 1 : len(free) + 1] - heights[:, len(free) + 1 :]) / (
            2 * _STEP
        )
        return np.where(np.isfinite(values + gradients.sum(axis=1)), values, np.inf), gradients

    def hessian(self, u: Floats, samples: Any, gradient: Floats | None = None) -> Floats:
        losses, slopes = self._region.losses(u)
        hessian = self._region.problem.objective.hessian(u, 0 * samples, slopes)
        hessian += self.stiffness * slopes[:, :, None] * slopes[:, None]
        hessian *= self._penalty(losses)[1][:, None, None]
        axes, (i, j) = np.eye(u.shape[1])[self._curved] * _STEP, np.triu_indices(len(self._curved))
        steps = np.vstack([np.zeros(u.shape[1]), axes, axes[i] + axes[j]])
        heights = self.heights(u[:, None] + steps, samples) / self.scales[samples, None]
        once, twice = np.split(heights[:, 1:] - heights[:, :1], [len(axes)], axis=1)
        bend = np.zeros_like(hessian)
        i, j, second = self._curved[i], self._curved[j], twice - once[:, i] - once[:, j]
        bend[:, i, j] = bend[:, j, i] = np.nan_to_num(second) / _STEP**2
        return symmetrised(hessian - bend)


class Region:
    """The points of one sample's problem that lose no more than is `allowed` at a `level`.

    A corner or a hard end gains likelihood by being placed at an observation, more than one degree
    of freedom allows for. The region is then the joint one of all the law's parameters.
    """

    def __init__(self, problem: Problem, found: Estimate, level: float, *, is_abrupt: bool) -> None:
        self.problem, self._found, self.level = problem, found, level
        box = problem.coordinates
        df = max(np.count_nonzero(~box.is_coefficient[box.free]), 2) if is_abrupt else 1
        self.allowed = float(chdtri(df, 1 - level)) / 2

    def losses(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the loss of log-likelihood at each point, and its gradient."""
        return self._found.losses(self.problem, u)

    def _holds(self, u: Floats, losses: Floats) -> Any:
        inside = losses < self.allowed + _ON_THE_EDGE
        if not self.problem.has_one_optimum:
            inside[inside] = ~self.problem.is_spike(u[inside], np.zeros(inside.sum(), dtype=int))
        return inside

    @cached_property
    def _seeds(self) -> Floats:
        """The estimate, and points of the region that were reached from all sides.

        From a limit the objective is flat, so no descent finds the way back by itself.
        """
        problem, box = self.problem, self.problem.coordinates
        optima = box.locate_rows(self._found.optima).clip(box.lower, box.upper)
        trail = [optima[1:]]
        if not (problem.has_one_optimum or problem.is_costly):
            rough = problem.objective.thinned()
            fresh = spread_out(rough, problem.origins(), _FRESH_STARTS)[0]
            starts = np.vstack([fresh, hops(rough, optima[:1])[0]])
            trail.append(descend(rough, starts, np.zeros(len(starts), int), _ENTER, trail=trail)[0])
        points = np.unique(np.vstack(trail), axis=0)
        points = points[self.losses(points)[0] < self.allowed]
        points = points[:: len(points) // _MOST_SEEDS + 1]
        return np.vstack([optima[:1], points[self._holds(points, self.losses(points)[0])]])

    def extremes(self, guide: Guide, which: Any) -> tuple[Floats, Any]:
        """Return parameters at which each function is least, and then greatest.

        Also mark the ends that are open: the function was still running away inside the region.
        """
        with np.errstate(all="ignore"):
            return self._extremes(guide, which)

    def _extremes(self, guide: Guide, which: Any) -> tuple[Floats, Any]:
        count, seeds = 2 * len(which), self._seeds
        # Each end is sought from the most promising seed, and from the estimate.
        sides = np.tile(np.repeat([-1.0, 1.0], len(which)), 2)
        pushed, ends = _Pushed(self, guide, np.tile(which, 4), sides), np.arange(count)

        def best_of(points: Floats) -> Floats:
            heights = pushed.heights(np.broadcast_to(points, (count, *points.shape)), ends)
            return points[np.nan_to_num(heights, nan=-np.inf).argmax(axis=1)]

        best = best_of(seeds)
        points = np.vstack([best, np.tile(seeds[0], (count, 1))])
        going = np.r_[ends, count + ends[(best != seeds[0]).any(axis=1)]]
        is_open = np.zeros(2 * count, dtype=bool)
        for number, pushed.stiffness in enumerate(_STIFFNESS):
            before = pushed.heights(points[going, None], going)[:, 0]
            points[going] = reached = descend(pushed, points[going], going, _PUSH)[0]
            losses = self.losses(reached)[0]
            inside, excess = self._holds(reached, losses), losses - self.allowed
            best = best_of(np.vstack([best, reached[inside]]))
            now = pushed.heights(reached[:, None], going)[:, 0]
            pushed.scales[going] *= np.exp(np.clip(pushed.stiffness * excess, -3, 8))
            is_open[going] = inside & (excess < -0.1) & (np.sinh(now) - np.sinh(before) > 1)
            is_spike = ~inside & (excess < _ON_THE_EDGE)
            is_done = (np.abs(excess) < _ON_THE_EDGE) | is_spike | ~np.isfinite(excess + now)
            if number > 1:
                # One that lies behind its end's best, with nothing left to spend, is given up.
                leading = pushed.heights(best[going % count, None], going)[:, 0]
                is_done |= (now < leading) & (excess > -0.1)
                is_done |= (excess < 0) & (now - before < 1e-7)
            if not len(going := going[~is_done]):
                break
        return self.problem.coordinates.parameters(best), is_open.reshape(2, -1).any(axis=0)
