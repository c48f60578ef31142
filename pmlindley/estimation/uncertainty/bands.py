"""Intervals for any function of a fit's parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.uncertainty import bootstrap, intervals, profiles
from pmlindley.model.marginal import Marginal
from pmlindley.native.kernel import Floats
from pmlindley.workers import seed_sequence

Function = Callable[[Floats], Floats]

_STEP = 1e-4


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
    replicates: int,
    seed: Any,
) -> list[Floats]:
    """Return a function at the estimate, and the ends of its percentile interval."""
    draws = bootstrap.estimates(problem, found, replicates, seed, 1, None).values
    errors = np.random.default_rng(seed_sequence(seed)).standard_normal((len(draws), 1))
    centre = function(with_effects(problem, found.values[None]))[0]
    spread = function(with_effects(problem, draws, errors))
    return [centre, *intervals.corrected_percentiles(centre, spread, level)]


def by_the_curvature(
    problem: LifetimeProblem, found: Estimate, function: Function, level: float
) -> list[Floats]:
    """Return a function at the estimate, and the ends of its interval by the delta method.

    Each value of the function may involve one group's effect, whose own variance is added.
    """

    def expected(values: Floats) -> Floats:
        return function(with_effects(problem, values))

    model, k = problem.model, len(problem.model.names) - len(problem.constraints.fixed)
    if k and problem.samples[0].is_one_sided:
        return profiles.one_sided_range(problem, found, expected, level)
    centre, lower, upper = intervals.delta_method(model, found, k, expected, level)
    if not model.groups:
        return [centre, lower, upper]
    down, up = function(
        with_effects(problem, found.values[None].repeat(2, 0), np.c_[[-_STEP, _STEP]])
    )
    with np.errstate(invalid="ignore"):
        own = ndtri((1 + level) / 2) * np.where(up == down, 0.0, up - down) / (2 * _STEP)
        reach = np.hypot(np.where(upper == lower, 0.0, upper - lower) / 2, own)
    return [centre, centre - reach, centre + reach]
