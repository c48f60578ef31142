"""A trust-region Newton method in a box, which advances many starts together."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pmlindley.estimation.search.objective import Objective
from pmlindley.native.kernel import Floats

_MAX_RADIUS = 16.0
# A step is judged by its ratio: the gain that it made over the gain that the quadratic promised.
# Above the first of these the radius grows, and below the second it shrinks.
_GOOD_RATIO, _POOR_RATIO = 0.6, 0.2
_GROWTH, _SHRINKAGE = 2.5, 0.3
# A step gets a second trial if its ratio shows a slope that flattens, or a valley that curves.
# The first lies just below (e - 1) / 1.5, the ratio on the way out of a limit, along -exp(u).
_FLATTENING_RATIO, _CURVING_RATIO = 1.14, 0.7
# Rounding hides any gain below this share of the sum: a few units in its last place.
_ROUNDING = 2e-16
# Every so many steps, a start must be within so many such stretches of the best known value.
_REVIEW, _PATIENCE = 6, 15
# In log-likelihood: a start that is this close behind goes on, however slowly it moves.
_CLOSE_BEHIND = 0.5


class Effort(NamedTuple):
    """Stop when a step promises less than `tolerance`; `central` buys a finer Hessian."""

    tolerance: float
    steps: int
    central: bool = False


class _Quadratic(NamedTuple):
    """A quadratic model in its own eigenbasis."""

    curvatures: Floats
    axes: Floats

    def along_axes(self, vector: Floats) -> Floats:
        return np.einsum("bi,bij->bj", vector, self.axes)

    def step(self, gradient: Floats, radius: Floats, least: Any = None) -> Floats:
        """Take Newton's step along each axis, downhill whatever the curvature, up to `radius`."""
        slope, curvature = self.along_axes(gradient), np.abs(self.curvatures)
        moves = -slope / np.maximum(curvature + 1e-12, np.abs(slope) / radius[:, None])
        if least is not None:
            moves *= curvature > least[:, None]
        return np.einsum("bij,bj->bi", self.axes, moves)

    def gain(self, gradient: Floats, step: Floats) -> Floats:
        curved = (self.curvatures * self.along_axes(step) ** 2).sum(axis=1)
        return -(gradient * step).sum(axis=1) - curved / 2


def restricted_eigen(hessian: Floats, blocked: Any) -> tuple[Floats, Floats]:
    """Diagonalise Hessians, with each blocked coordinate cut off and given unit curvature."""
    if blocked.any():
        cut = blocked[:, :, None] | blocked[:, None, :]
        hessian = np.where(cut, np.eye(hessian.shape[-1]), hessian)
    return np.linalg.eigh(hessian)


def _propose(
    hessian: Floats, gradient: Floats, radius: Floats, at_low: Any, at_high: Any
) -> tuple[_Quadratic, Floats, Any]:
    blocked = (at_low & (gradient >= 0)) | (at_high & (gradient <= 0))
    for _ in range(2):
        model = _Quadratic(*restricted_eigen(hessian, blocked))
        step = np.where(blocked, 0.0, model.step(np.where(blocked, 0.0, gradient), radius))
        outward = (at_low & (step < 0)) | (at_high & (step > 0))
        if not outward.any():
            break
        blocked = blocked | outward
    return model, np.where(blocked, 0.0, step), blocked


def descend(
    objective: Objective,
    starts: Floats,
    samples: Any,
    effort: Effort,
    pinned: Any = None,
    trail: list[Floats] | None = None,
    to_beat: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Minimise from each start on its own sample, and return the points and their values.

    `pinned` marks coordinates that keep their starting values. `trail` collects every iterate.
    A start is given up once it is clear that it will not reach its sample's entry in `to_beat`.
    """
    box = objective.coordinates
    lower, upper = box.lower, box.upper
    points = np.clip(starts, lower, upper)
    with np.errstate(all="ignore"):
        values, gradients = objective(points, samples)
        rows = np.flatnonzero(np.isfinite(values) & (len(box.free) > 0))
        u, f, g = points[rows], values[rows], gradients[rows]
        radius, boost = np.ones(len(rows)), np.full(len(rows), 2.0)
        hessian, moved = np.empty((len(rows), box.size, box.size)), np.ones(len(rows), bool)
        earlier = values.copy()
        for count in range(1, effort.steps + 1):
            if trail is not None:
                trail.append(points.copy())
            own = samples[rows]
            if moved.any():
                known = None if effort.central else g[moved]
                hessian[moved] = objective.hessian(u[moved], own[moved], known)
            held = False if pinned is None else pinned[rows]
            at_low, at_high = (u <= lower) | held, (u >= upper) | held
            model, step, blocked = _propose(hessian, g, radius, at_low, at_high)
            going = model.gain(g, step) > np.maximum(effort.tolerance, _ROUNDING * np.abs(f))
            length = np.abs(model.along_axes(step)).max(axis=1)
            room = np.where(step > 0, upper - u, u - lower) / np.abs(step)
            step *= np.fmin(np.fmin.reduce(room, axis=1) * (1 + 1e-9), 1.0)[:, None]
            promised = model.gain(g, step)
            trial = np.clip(u + step, lower, upper)
            new_f, new_g = objective(trial, own)
            ratio = (f - new_f) / promised

            # A second trial either strides on down a flattening slope, or falls back to the
            # floor of a curved valley.
            stride = (ratio > _FLATTENING_RATIO) & (length < radius * 0.99)
            again = np.flatnonzero(
                going & (stride | ((ratio < _CURVING_RATIO) & np.isfinite(new_f)))
            )
            if len(again):
                pull = np.where(blocked, 0.0, new_g)
                back = np.where(blocked, 0.0, model.step(pull, length, 4 * promised / length**2))
                reach = np.minimum(boost, _MAX_RADIUS / 4 / length)[:, None]
                second = trial + np.where(stride[:, None], step * reach, back)
                second = np.clip(second[again], lower, upper)
                second_f, second_g = objective(second, own[again])
                won = second_f < new_f[again]
                boost[again] = np.where(won & stride[again], boost[again] * 2, 2.0)
                chosen = again[won]
                trial[chosen], new_f[chosen], new_g[chosen] = (
                    x[won] for x in (second, second_f, second_g)
                )
                ratio = (f - new_f) / promised

            moved = new_f < f
            u[moved], f[moved], g[moved] = trial[moved], new_f[moved], new_g[moved]
            points[rows], values[rows] = u, f
            wider = np.minimum(np.maximum(radius, _GROWTH * length), _MAX_RADIUS)
            good = ratio > _GOOD_RATIO
            radius = np.where(
                good, wider, np.where(ratio > _POOR_RATIO, radius, _SHRINKAGE * length)
            )
            # A small gain under a small radius is no sign of an optimum, while steps succeed.
            going |= moved & good & (radius < 1) & (radius > 2 * length) & (radius < 3 * length)
            if to_beat is not None and count % _REVIEW == 0:
                going &= f - to_beat[own] < _CLOSE_BEHIND + _PATIENCE * (earlier[rows] - f)
                earlier[rows] = f
            if not going.all():
                state: tuple[Any, ...] = (rows, u, f, g, radius, boost, hessian, moved)
                rows, u, f, g, radius, boost, hessian, moved = (x[going] for x in state)
            if not len(rows):
                break
    return points, values
