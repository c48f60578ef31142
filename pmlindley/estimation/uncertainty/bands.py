"""Intervals for any function of a fit's parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.prediction.request import Request
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.uncertainty import intervals, profiles
from pmlindley.estimation.uncertainty.region import Region
from pmlindley.model.marginal import Marginal
from pmlindley.native.kernel import Floats
from pmlindley.progress import show_progress
from pmlindley.workers import seed_sequence

Function = Callable[[Floats], Floats]

_STEP = 1e-4
# So many intervals are profiled together, and each gains from the points that the others find.
_AT_ONCE = 24


def with_effects(problem: LifetimeProblem, values: Floats, errors: Any = 0.0) -> Floats:
    """Add each group's expected effect, and some standard `errors`, to rows of values."""
    if not problem.model.groups:
        return values
    mean, deviation = Marginal(problem.model, problem.samples[0]).effects(values)
    return np.hstack([values, mean + errors * deviation])


def by_the_bootstrap(
    problem: LifetimeProblem,
    found: Estimate,
    function: Function,
    level: float,
    draws: Floats,
    seed: Any,
) -> list[Floats]:
    """Return a function at the estimate, and the ends of its percentile interval."""
    groups = sum(len(term.grouping.levels) for term in problem.model.groups)
    errors = np.random.default_rng(seed_sequence(seed)).standard_normal((len(draws), groups))
    centre = function(with_effects(problem, found.values[None]))[0]
    spread = function(with_effects(problem, draws, errors))
    return [centre, *intervals.corrected_percentiles(centre, spread, level)]


def _widened(
    problem: LifetimeProblem,
    found: Estimate,
    function: Function,
    level: float,
    ends: list[Floats],
    joined: Any,
) -> list[Floats]:
    """Allow for the variance of the named groups' effects, which are independent."""
    if not problem.model.groups:
        return ends
    # Groups that never meet in one value can all be moved at once.
    levels = np.arange(len(problem.model.groups[0].grouping.levels))
    moves = _STEP * (np.c_[joined] == levels if len(joined) else np.ones((1, len(levels))))
    centre, size = ends[0], len(found.values)
    mean, deviation = Marginal(problem.model, problem.samples[0]).effects(found.values[None])
    effects = mean + np.vstack([-moves, moves]) * deviation
    rows = np.hstack([np.broadcast_to(found.values, (len(effects), size)), effects])
    down, up = np.split(function(rows), 2)
    with np.errstate(invalid="ignore"):
        slopes = np.where(up == down, 0.0, up - down) / (2 * _STEP)
        own = ndtri((1 + level) / 2) * np.hypot.reduce(np.abs(slopes), axis=0)
        below, above = (np.hypot(np.where(x == centre, 0.0, x - centre), own) for x in ends[1:])
    return [centre, centre - below, centre + above]


def by_the_likelihood(
    problem: LifetimeProblem,
    found: Estimate,
    region: Region,
    request: Request,
    function: Function | None = None,
) -> list[Floats]:
    """Return a request at the estimate, and its least and greatest values over a region.

    Another `function` gets its range over the points at which the request has its extremes.
    """

    def extremes(asked: Request, outputs: Any) -> tuple[Floats, Any]:
        def guide(values: Floats, which: Any) -> Floats:
            return asked.each(with_effects(problem, values), which, roughly=True)

        values, is_open = region.extremes(guide, outputs)
        return with_effects(problem, values), is_open.reshape(2, -1)

    wanted, estimate = function or request.transformed, with_effects(problem, found.values[None])
    centre = wanted(estimate)[0]
    lower, upper = centre.copy(), centre.copy()
    with show_progress("Profiling", len(request)) as advance:
        for outputs in np.array_split(np.arange(len(request)), len(request) // _AT_ONCE + 1):
            values, is_open = extremes(request, outputs)
            if (far := request.far_tail(outputs)) is not None:
                values = np.vstack([values, extremes(far, np.arange(len(far)))[0]])
            if function is None:
                each = values.repeat(len(outputs), axis=0), np.tile(outputs, len(values))
                reached = request.each(*each).reshape(len(values), -1)
                reached = np.vstack([reached, np.where(is_open, np.c_[[-np.inf, np.inf]], np.nan)])
            else:
                reached = function(values)
            own = outputs if function is None else slice(None)
            lower[own] = np.fmin(lower[own], np.fmin.reduce(reached))
            upper[own] = np.fmax(upper[own], np.fmax.reduce(reached))
            advance(len(outputs), "intervals")
    ends = [centre, lower, upper]
    return _widened(problem, found, wanted, region.level, ends, request.joined_groups)


def by_the_curvature(
    problem: LifetimeProblem, found: Estimate, function: Function, level: float, joined: Any = ()
) -> list[Floats]:
    """Return a function at the estimate, and the ends of its interval by the delta method.

    The effects of the `joined` groups may meet in one value.
    """

    def expected(values: Floats) -> Floats:
        return function(with_effects(problem, values))

    model, k = problem.model, len(problem.model.names) - len(problem.constraints.fixed)
    if k and problem.samples[0].is_one_sided:
        return profiles.one_sided_range(problem, found, expected, level)
    ends = intervals.delta_method(model, found, k, expected, level)
    return _widened(problem, found, function, level, ends, joined)
