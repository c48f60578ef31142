"""Judges the point that a search found, from the objective around it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pmlindley.estimation.chart import ON_EDGE, RANGE
from pmlindley.estimation.descent import Effort, descend, restricted_eigen
from pmlindley.estimation.identifiability import redundant_parameters
from pmlindley.estimation.problem import Problem
from pmlindley.native.kernel import Floats

_POLISH = Effort(1e-10, 100, central=True)
_PROBE = Effort(1e-8, 25)
#: Curvature below this, a standard error of 10 in a log, must be confirmed by probing.
WEAK = 1e-2
# In log-likelihood: a probe that loses less than this has lost nothing.
_LEVEL = 1e-6
_PROBE_DISTANCE = 2.0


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


class _Local:
    """The gradient and the curvature at some points, away from the faces that they lie on."""

    def __init__(self, problem: Problem, points: Floats, samples: Any) -> None:
        chart = problem.chart
        fixed = chart.lower == chart.upper
        self.face = ((points >= chart.upper).astype(float) - (points <= chart.lower)) * ~fixed
        blocked = (self.face != 0) | fixed
        self.values, gradient = problem.objective(points, samples)
        self.hessian = problem.objective.hessian(points, samples)
        self.curvatures, axes = restricted_eigen(self.hessian, blocked)
        self.axes = axes * ~blocked[:, :, None]
        self.weak: Any = self.curvatures < WEAK
        slopes = np.einsum("bi,bij->bj", gradient, self.axes)
        gain = (slopes**2 / np.maximum(np.abs(self.curvatures), WEAK)).sum(axis=1) / 2
        self.stationary = gain < 10 * _LEVEL + 1e-13 * np.abs(self.values)
        # Each coordinate's share in the weak directions, and the way through the most extreme.
        projector = np.einsum("bik,bk,bjk->bij", self.axes, self.weak, self.axes)
        share = np.einsum("bii->bi", projector)
        extremity = np.abs(points) * np.where(chart.is_shape, 1.0, 0.9) + 1
        self.lead = (np.minimum(share, 0.1) * extremity + share).argmax(axis=1)
        rows = np.arange(len(points))
        self.way = projector[rows, self.lead] / np.maximum(share[rows, self.lead], 1e-9)[:, None]

    def inverse(self, used: Any) -> Floats:
        weights = np.where(used, 1 / self.curvatures, 0.0)
        return np.einsum("bik,bk,bjk->bij", self.axes, weights, self.axes)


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
    far = np.flatnonzero(np.abs(ends - points).max(axis=1) > 0.01)
    spikes = far[problem.is_spike(ends[far], samples[far])]
    ends[spikes] = points[spikes]
    return ends


def _judge(problem: Problem, points: Floats, samples: Any, retries: int) -> Verdicts:
    local, rows = _Local(problem, points, samples), np.arange(len(points))
    values, has_weak, on_face = local.values, local.weak.any(axis=1), local.face.any(axis=1)
    status = np.where(local.stationary & ~has_weak, "converged", "failed").astype("U12")
    position = points[rows, local.lead]
    heading = local.way * np.where(position < 0, -1, 1)[:, None] * has_weak[:, None]
    gone = has_weak & (np.abs(position) > 0.6 * RANGE) & (local.curvatures[:, 0] < 1e-5)
    if (status != "converged").any():
        gone |= (status != "converged") & problem.chart.is_overflowing(points).any(axis=1)
    status[gone | on_face] = "boundary"
    doubt = np.flatnonzero(has_weak & (status == "failed") & np.isfinite(values))
    better, improved = doubt[:0], points[:0]
    if len(doubt):
        way = local.way[doubt]
        ends, reached = _probe(problem, points[doubt], samples[doubt], way, local.lead[doubt])
        down, up = reached - values[doubt] < _LEVEL + 1e-13 * np.abs(values[doubt])
        # Where the objective is flat, a probe that overflows has only met the end of the doubles.
        down, up = [down, up] | (np.isinf(reached) & (local.curvatures[doubt, 0] < _LEVEL))
        held = local.stationary[doubt] & (local.curvatures[doubt, 0] > 0)
        ridge = down & up & (np.abs(position[doubt]) < 0.3 * RANGE) & local.stationary[doubt]
        choices = [ridge, down | up, held]
        status[doubt] = np.select(choices, ["unidentified", "boundary", "converged"], "failed")
        one_way = down != up
        heading[doubt[one_way]] = (way * np.where(up, 1, -1)[:, None])[one_way]
        gained = np.flatnonzero(reached.min(axis=0) < values[doubt] - 10 * _LEVEL)
        better, improved = doubt[gained], ends[reached.argmin(axis=0)[gained], gained]
    # A search that stalls far out, with no optimum in sight, is on its way to a limit.
    extreme = np.abs(points * problem.chart.is_shape).max(axis=1) > 0.3 * RANGE
    status[(status == "failed") & extreme] = "boundary"
    status[~np.isfinite(values)] = "failed"

    converged = (status == "converged")[:, None]
    covariance = local.inverse(~local.weak | converged)
    following = local.face - np.einsum("bij,bjk,bk->bi", covariance, local.hessian, local.face)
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
    chart, points = problem.chart, verdicts.points.copy()
    for index, (name, domain) in enumerate(problem.spec.domains.items()):
        if domain.closed and chart.is_shape[index] and name not in chart.constraints.bounds:
            u = points[:, index]
            reaches = np.isfinite(np.where(u < 0, domain.lower, domain.upper))
            going = (verdicts.status == "boundary") & (np.abs(u) > 0.5 * RANGE) & reaches
            points[going, index] = np.sign(u[going]) * ON_EDGE
    moved = np.flatnonzero((points != verdicts.points).any(axis=1))
    values = problem.objective(points[moved], samples[moved])[0]
    kept = values < verdicts.values[moved] + _LEVEL
    verdicts.points[moved[kept]], verdicts.values[moved[kept]] = points[moved[kept]], values[kept]


def judge(problem: Problem, points: Floats, samples: Any, only_spikes: Any) -> Verdicts:
    """Polish each point on its sample, and say what kind of answer it is."""
    with np.errstate(all="ignore"):
        points, regular = points.copy(), ~only_spikes
        points[regular] = _polish(problem, points[regular], samples[regular])
        verdicts = _judge(problem, points, samples, retries=0 if only_spikes.all() else 3)
        verdicts.status[only_spikes] = "boundary"
        if (verdicts.status != "converged").any():
            _snap_to_edges(problem, verdicts, samples)
            fixed = problem.chart.constraints.fixed
            verdicts.redundant = redundant_parameters(problem.spec.baseline, fixed)
            if verdicts.redundant:
                verdicts.status[np.isfinite(verdicts.values)] = "unidentified"
    return verdicts
