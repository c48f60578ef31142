"""The global search: many starts, then ever finer work on the few that matter."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.objective import Objective
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.search.starts import hops, spread_out
from pmlindley.estimation.search.thresholds import on_the_way_to_a_spike
from pmlindley.native.kernel import Floats

_COARSE = Effort(1e-3, 40)
_CAREFUL = Effort(1e-7, 150)
_KEPT = 6
# By the number of free parameters that are not coefficients.
_STARTS = (4, 4, 12, 32, 80, 192)
# Objectives closer than this, in log-likelihood, are taken for one optimum.
SAME = 1e-4
_ROUGHLY_SAME = 3e-3
# In any coordinate, rough descents to one sharp optimum end closer together than this.
_SAME_PLACE = 0.02


class Found(NamedTuple):
    """Each sample's distinct end points that are no spikes, best first, padded with `inf`.

    Where `only_spikes`, there is one point: the best that the search passed on its way to one.
    """

    points: Floats
    values: Floats
    only_spikes: Any


def _stopped_short_of_a_spike(problem: Problem, ends: Floats, values: Floats, samples: Any) -> Any:
    """Find the rows that only overflow kept from a spike, so that no answer hangs on the unit."""
    with np.errstate(all="ignore"):
        stuck = np.flatnonzero(
            problem.coordinates.is_overflowing(ends).any(axis=1) & (values < np.inf)
        )
    if not len(stuck) or (freed := problem.in_own_unit()) is None:
        return stuck[:0]
    further = descend(freed.objective, ends[stuck], samples[stuck], _COARSE)[0]
    return stuck[freed.is_spike(further, samples[stuck])]


def _spikes_once_each(problem: Problem, ends: Floats, values: Floats, samples: Any) -> Any:
    """Most rough descents end at the same few optima, and one test serves all at each."""
    places = np.c_[samples, np.round(ends / _SAME_PLACE), np.round(values / _ROUGHLY_SAME)]
    _, first, repeats = np.unique(places, axis=0, return_index=True, return_inverse=True)
    return problem.is_spike(ends[first], samples[first])[repeats.ravel()]


def _run(
    problem: Problem,
    objective: Objective,
    starts: Floats,
    effort: Effort,
    live: Any = None,
    to_beat: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Descend from the `live` starts, shaped (samples, starts, coordinates); spikes get `inf`."""
    live = np.ones(starts.shape[:2], dtype=bool) if live is None else live
    points, values = starts.copy(), np.full(live.shape, np.inf)
    samples = np.nonzero(live)[0]
    ends, reached = descend(objective, starts[live], samples, effort, to_beat=to_beat)
    finite = np.flatnonzero(np.isfinite(reached))
    if effort is _COARSE:
        at_spike = _spikes_once_each(problem, ends[finite], reached[finite], samples[finite])
        reached[finite[at_spike]] = np.inf
    else:
        reached[finite[problem.is_spike(ends[finite], samples[finite])]] = np.inf
        if objective is problem.objective:
            reached[on_the_way_to_a_spike(problem, ends, reached, samples)] = np.inf
        reached[_stopped_short_of_a_spike(problem, ends, reached, samples)] = np.inf
    points[live], values[live] = problem.coordinates.relabelled(ends), reached
    return points, values


def _distinct(points: Floats, values: Floats, same: float) -> tuple[Floats, Floats]:
    """Sort each sample's points and drop repeats; along a ridge, keep the most moderate."""
    order = np.argsort(values + 1e-9 * np.abs(points).sum(axis=2), axis=1, kind="stable")
    rows = np.arange(len(points))[:, None]
    points, values = points[rows, order], values[rows, order]
    with np.errstate(invalid="ignore"):
        repeat = np.diff(values, axis=1, prepend=-np.inf) < same
    values = np.where(repeat, np.inf, values)
    order = np.argsort(values, axis=1, kind="stable")
    return points[rows, order], values[rows, order]


def _explore(
    problem: Problem, objective: Objective, starts: Floats, kept: int, to_beat: Floats
) -> tuple[Floats, Floats]:
    """Descend roughly from every start, and carefully from the most promising."""
    points, values = _distinct(
        *_run(problem, objective, starts, _COARSE, None, to_beat), _ROUGHLY_SAME
    )
    ends, reached = points[:, :0], values[:, :0]
    for first in range(0, starts.shape[1], kept):
        part = slice(first, first + kept)
        # Go further down the list only where those above it all turned into spikes.
        wanted = values[:, part] < reached.min(axis=1, initial=np.inf)[:, None]
        if first and not wanted.any():
            break
        more = _run(problem, objective, points[:, part], _CAREFUL, wanted, to_beat)
        ends, reached = (
            np.concatenate(pair, axis=1) for pair in zip((ends, reached), more, strict=True)
        )
    return ends, reached


def _before_the_spike(problem: Problem, starts: Floats, sample: int) -> tuple[Floats, float]:
    trail: list[Floats] = []
    descend(problem.objective, starts, np.full(len(starts), sample), _CAREFUL, trail=trail)
    points = np.unique(np.concatenate(trail), axis=0)
    owner = np.full(len(points), sample)
    with np.errstate(all="ignore"):
        values = problem.objective(points, owner)[0]
    best = np.lexsort([values, problem.is_spike(points, owner) | np.isinf(values)])[0]
    return points[best], values[best]


def _finish(problem: Problem, starts: Floats, points: Floats, values: Floats) -> Found:
    points, values = _distinct(points, values, SAME)
    lost = np.isinf(values[:, 0])
    for sample in np.flatnonzero(lost).tolist():
        points[sample, 0], values[sample, 0] = _before_the_spike(
            problem, starts[sample, :8], sample
        )
    return Found(points[:, :_KEPT], values[:, :_KEPT], lost & np.isfinite(values[:, 0]))


def along_the_wall(problem: Problem, point: Floats) -> Floats:
    """Improve a point of the first sample that overflow has stopped, holding what overflows."""
    box, first = problem.coordinates, np.zeros(1, dtype=int)
    with np.errstate(all="ignore"):
        stuck = box.is_overflowing(point[None])
        if not stuck.any():
            return point
        held = problem.with_own([box.space.names[index] for index in np.flatnonzero(stuck)])
        start = held.coordinates.locate_rows(box.parameters(point[None]))
        end = descend(held.objective, start, first, _CAREFUL, stuck)[0]
        (moved,) = box.locate_rows(held.coordinates.parameters(end))
        both = np.clip([point, moved], box.lower, box.upper)
        values = problem.objective(both, first.repeat(2))[0]
        return both[int(values[1] < values[0] and not problem.is_spike(both[1:], first)[0])]


def best_ends(
    problem: Problem, starts: Floats, known: tuple[Floats, Floats] | None = None
) -> tuple[Floats, Floats]:
    """Descend roughly on the one sample; return the best distinct ends, the `known` among them."""
    points, values = _run(problem, problem.objective, starts[None], _COARSE)
    if known is not None:
        points, values = np.hstack([known[0][None], points]), np.hstack([known[1][None], values])
    points, values = _distinct(points, values, _ROUGHLY_SAME)
    return points[0, : _KEPT // 2], values[0, : _KEPT // 2]


def search_from(problem: Problem, starts: Floats) -> Found:
    """Search locally from the given starts, shaped (samples, starts, coordinates)."""
    return _finish(problem, starts, *_run(problem, problem.objective, starts, _CAREFUL))


def start_count(box: Coordinates) -> int:
    """Return the number of starts of a global search."""
    return _STARTS[min(int((~box.is_coefficient[box.free]).sum()), len(_STARTS) - 1)]


def search(problem: Problem, extra: Floats | None = None, size: int = 1) -> Found:
    """Search globally, from the `extra` starts too. `size` multiplies the work."""
    box, centres, rough = problem.coordinates, problem.origins(), problem.objective.thinned()
    given = np.empty((0, box.size)) if extra is None else extra
    given = np.broadcast_to(given, (len(centres), *given.shape))
    if problem.has_one_optimum and size == 1:
        samples = np.arange(len(centres))
        if rough is not problem.objective:
            centres = descend(rough, centres, samples, _COARSE)[0]
        points, values = descend(problem.objective, centres, samples, _CAREFUL)
        if np.isfinite(values).all() and np.abs(points[:, ~box.is_coefficient]).max() < 10:
            return Found(points[:, None], values[:, None], np.zeros(len(centres), dtype=bool))
    if (few := problem.shortlist()) is not None:
        return search_from(problem, np.concatenate([given, few[None]], axis=1))
    count = size * start_count(box)
    starts = np.concatenate([given, spread_out(rough, centres, count)], axis=1)
    points, values = _explore(problem, rough, starts, _KEPT * size, np.full(len(centres), np.inf))
    improved = np.ones(len(centres), dtype=bool)
    for _ in range(3):
        points, values = _distinct(points, values, SAME)
        if not improved.any():
            break
        restarts = hops(rough, np.where(improved[:, None], points[:, 0], np.nan))
        if not restarts.size:
            break
        ends, reached = _explore(problem, rough, restarts, _KEPT // 2, values[:, 0])
        improved = reached.min(axis=1) < values[:, 0] - 10 * SAME
        points, values = np.concatenate([points, ends], 1), np.concatenate([values, reached], 1)
    if rough is not problem.objective:
        points, values = (part[:, : _KEPT * size] for part in _distinct(points, values, SAME))
        # A thinned sample errs by far less than this, so what lies further behind cannot win.
        margin = 10 + 2e-3 * np.c_[problem.units]
        close = values < values[:, :1] + margin
        owners = np.arange(len(points))
        with np.errstate(all="ignore"):
            to_beat = problem.objective(points[:, 0], owners)[0]
        points, values = _run(problem, problem.objective, points, _CAREFUL, close, to_beat)
    return _finish(problem, starts, points, values)
