"""Judges the point that a search found, from the objective around it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pmlindley.estimation.search.coordinates import FAR_OUT, ON_EDGE, RANGE
from pmlindley.estimation.search.descent import Effort, descend, restricted_eigen
from pmlindley.estimation.search.objective import WEAK
from pmlindley.estimation.search.problem import Problem
from pmlindley.native.kernel import Floats

_POLISH = Effort(1e-10, 100, central=True)
_PROBE = Effort(1e-8, 25)
# A probe holds the weakest coordinate this far to either side, and minimises over the others.
_PROBE_DISTANCE = 2.0
# In log-likelihood: a probe that loses less than the first has lost nothing, and a step that gains
# more than the second has found something. Rounding adds the third, as a share of the sum.
_NO_LOSS, _REAL_GAIN, _ROUNDING = 1e-6, 1e-5, 1e-13
# Curvatures: below the first, a point far out needs no probe; below the second, all is flat.
_VANISHING, _FLAT = 1e-5, 1e-6
# A shape this far out is no longer on an ordinary ridge, and one this far is tried on its edge.
_UNUSUAL, _NEAR_EDGE = 0.3 * RANGE, 0.5 * RANGE
# A polish that moves a coordinate further than this may have climbed a spike.
_SMALL_MOVE = 0.01
# A coordinate with this share in the weak directions may lead a probe; the furthest out does.
_ENOUGH_SHARE = 0.1
# A coefficient that runs away has come at least this far, however rare its category.
_SOME_WAY = 1e-3
# How often a better point that a probe finds is judged in its turn.
_RETRIES = 3


@dataclass
class Verdicts:
    """One entry for each point that was judged.

    Attributes
    ----------
    status
        ``converged``, ``boundary``, ``unidentified`` or ``failed``.
    heading
        The direction in which the coordinates run away, or that of a flat ridge.
    covariance
        The inverse curvature, over the directions in which the point is determined.
    loose
        Rows that span the other directions, and rows of zeros.
    redundant
        The parameters that no data could separate.
    """

    points: Floats
    values: Floats
    status: Any
    heading: Floats
    covariance: Floats
    loose: Floats
    redundant: list[str]

    @classmethod
    def of_optimum(cls, point: Floats, value: float, covariance: Floats) -> Verdicts:
        """Accept one point that its search has already confirmed."""
        still, status = np.zeros((1, len(point))), np.array(["converged"])
        return cls(point[None], np.array([value]), status, still, covariance[None], still[None], [])


class _Local:
    """The gradient and the curvature at some points, away from the faces that they lie on."""

    def __init__(self, problem: Problem, points: Floats, samples: Any) -> None:
        box = problem.coordinates
        fixed = box.lower == box.upper
        self.face = ((points >= box.upper).astype(float) - (points <= box.lower)) * ~fixed
        self.face = np.where(self.face, self.face, problem.levelled_off(points))
        blocked = (self.face != 0) | fixed
        self.values, gradient = problem.objective(points, samples)
        self.hessian = problem.objective.hessian(points, samples)
        self.curvatures, axes = restricted_eigen(self.hessian, blocked)
        self.axes = axes * ~blocked[:, :, None]
        self.weak: Any = self.curvatures < WEAK
        slopes = np.einsum("bi,bij->bj", gradient, self.axes)
        gain = (slopes**2 / np.maximum(np.abs(self.curvatures), WEAK)).sum(axis=1) / 2
        self.stationary = gain < _REAL_GAIN + _ROUNDING * np.abs(self.values)
        # Each coordinate's share in the weak directions, and the way through the most extreme.
        projector = (self.axes * self.weak[:, None]) @ self.axes.mT
        share = np.einsum("bii->bi", projector)
        extremity = np.abs(points) * np.where(box.is_shape, 1.0, 0.9) + 1
        self.lead = (np.minimum(share, _ENOUGH_SHARE) * extremity + share).argmax(axis=1)
        rows = np.arange(len(points))
        self.way = projector[rows, self.lead] / np.maximum(share[rows, self.lead], 1e-9)[:, None]
        # Several coefficients may run away together, and only the way they came keeps all going.
        onward = (projector @ points[..., None])[..., 0]
        furthest = np.abs(onward).argmax(axis=1)
        along = box.is_coefficient[self.lead] & (np.abs(onward[rows, furthest]) > _SOME_WAY)
        self.lead[along] = furthest[along]
        self.way[along] = onward[along] / onward[rows, furthest][along, None]
        # A design has full rank, so its coefficients make no ridge without a shape.
        self.may_be_ridge = ~along | ((share * box.is_shape).sum(axis=1) > _ENOUGH_SHARE**2)

    def inverse(self, used: Any) -> Floats:
        weights = np.where(used, 1 / self.curvatures, 0.0)
        return (self.axes * weights[:, None]) @ self.axes.mT


def _probe(problem: Problem, points: Floats, samples: Any, way: Floats, lead: Any) -> Any:
    """Hold the leading coordinate to either side, and minimise over the others."""
    moves = np.stack([-way, way]) * _PROBE_DISTANCE
    pinned = np.tile(np.arange(points.shape[1]) == lead[:, None], (2, 1))
    starts, owners = (points + moves).reshape(pinned.shape), np.tile(samples, 2)
    ends, values = descend(problem.objective, starts, owners, _PROBE, pinned)
    values[problem.is_spike(ends, owners)] = np.inf
    return ends.reshape(moves.shape), values.reshape(2, -1)


def _polish(problem: Problem, points: Floats, samples: Any) -> Floats:
    ends = descend(problem.objective, points, samples, _POLISH)[0]
    far = np.flatnonzero(np.abs(ends - points).max(axis=1) > _SMALL_MOVE)
    spikes = far[problem.is_spike(ends[far], samples[far])]
    ends[spikes] = points[spikes]
    return ends


def _judge(problem: Problem, points: Floats, samples: Any, retries: int) -> Verdicts:
    local, rows = _Local(problem, points, samples), np.arange(len(points))
    values, has_weak, on_face = local.values, local.weak.any(axis=1), local.face.any(axis=1)
    status = np.where(local.stationary & ~has_weak, "converged", "failed").astype("U12")
    position = points[rows, local.lead]
    heading = local.way * np.where(position < 0, -1, 1)[:, None] * has_weak[:, None]
    gone = has_weak & (np.abs(position) > FAR_OUT) & (local.curvatures[:, 0] < _VANISHING)
    if (status != "converged").any():
        gone |= (status != "converged") & problem.coordinates.is_overflowing(points).any(axis=1)
    status[gone | on_face] = "boundary"
    doubt = np.flatnonzero(has_weak & (status == "failed") & np.isfinite(values))
    better, improved = doubt[:0], points[:0]
    if len(doubt):
        way = local.way[doubt]
        ends, reached = _probe(problem, points[doubt], samples[doubt], way, local.lead[doubt])
        down, up = reached - values[doubt] < _NO_LOSS + _ROUNDING * np.abs(values[doubt])
        # Where the objective is flat, a probe that overflows has only met the end of the doubles.
        # That of a coefficient has met a wall, since a rare category's moves very far.
        is_flat = local.curvatures[doubt, 0] < _FLAT
        is_flat &= ~problem.coordinates.is_coefficient[local.lead[doubt]]
        down, up = [down, up] | (np.isinf(reached) & is_flat)
        held = local.stationary[doubt] & (local.curvatures[doubt, 0] > 0)
        ridge = down & up & (np.abs(position[doubt]) < _UNUSUAL) & local.stationary[doubt]
        choices = [ridge & local.may_be_ridge[doubt], down | up, held]
        status[doubt] = np.select(choices, ["unidentified", "boundary", "converged"], "failed")
        one_way = down != up
        heading[doubt[one_way]] = (way * np.where(up, 1, -1)[:, None])[one_way]
        gained = np.flatnonzero(reached.min(axis=0) < values[doubt] - _REAL_GAIN)
        better, improved = doubt[gained], ends[reached.argmin(axis=0)[gained], gained]
    # A search that stalls far out, with no optimum in sight, is on its way to a limit.
    extreme = np.abs(points * problem.coordinates.is_shape).max(axis=1) > _UNUSUAL
    status[(status == "failed") & extreme] = "boundary"
    status[~np.isfinite(values)] = "failed"

    converged = (status == "converged")[:, None]
    covariance = local.inverse(~local.weak | converged)
    following = local.face - (covariance @ (local.hessian @ local.face[..., None]))[..., 0]
    heading = np.where(on_face[:, None], following + heading * gone[:, None], heading) * ~converged
    weak_axes = (local.axes * (local.weak & ~converged)[:, None, :]).transpose(0, 2, 1)
    loose = np.concatenate([heading[:, None], weak_axes], axis=1)
    verdicts = Verdicts(points, values, status, heading, covariance, loose, [])
    if len(better) and retries:
        again = _polish(problem, improved, samples[better])
        for name, part in vars(_judge(problem, again, samples[better], retries - 1)).items():
            if name != "redundant":
                getattr(verdicts, name)[better] = part
    return verdicts


def _snap_to_edges(problem: Problem, verdicts: Verdicts, samples: Any) -> None:
    """Put a shape that runs to a closed end of its domain exactly there."""
    box, points = problem.coordinates, verdicts.points.copy()
    for index, (name, domain) in enumerate(problem.coordinates.space.domains.items()):
        if domain.closed and box.is_shape[index] and name not in box.constraints.bounds:
            u = points[:, index]
            reaches = np.isfinite(np.where(u < 0, domain.lower, domain.upper))
            going = (verdicts.status == "boundary") & (np.abs(u) > _NEAR_EDGE) & reaches
            points[going, index] = np.sign(u[going]) * ON_EDGE
    moved = np.flatnonzero((points != verdicts.points).any(axis=1))
    values = problem.objective(points[moved], samples[moved])[0]
    kept = values < verdicts.values[moved] + _NO_LOSS
    verdicts.points[moved[kept]], verdicts.values[moved[kept]] = points[moved[kept]], values[kept]


def _loosen(problem: Problem, verdicts: Verdicts, samples: Any, which: Any) -> None:
    """Take the weak directions out of the covariance of some points, which lie on a ridge."""
    if which.any():
        local = _Local(problem, verdicts.points[which], samples[which])
        verdicts.covariance[which] = local.inverse(~local.weak)
        verdicts.loose[which, 1:] = (local.axes * local.weak[:, None, :]).mT


def judge(problem: Problem, points: Floats, samples: Any, only_spikes: Any) -> Verdicts:
    """Polish each point on its sample, and say what kind of answer it is."""
    with np.errstate(all="ignore"):
        points, regular = points.copy(), ~only_spikes
        points[regular] = _polish(problem, points[regular], samples[regular])
        verdicts = _judge(problem, points, samples, retries=0 if only_spikes.all() else _RETRIES)
        verdicts.status[only_spikes] = "boundary"
        # Beside a stiff direction, rounding can give a ridge a faint curvature.
        is_faint = np.einsum("bii->b", verdicts.covariance) > 1 / WEAK
        if (verdicts.status != "converged").any() or is_faint.any():
            _snap_to_edges(problem, verdicts, samples)
            verdicts.redundant = problem.redundant()
            if verdicts.redundant:
                _loosen(problem, verdicts, samples, is_faint & (verdicts.status == "converged"))
                verdicts.status[np.isfinite(verdicts.values)] = "unidentified"
    return verdicts
