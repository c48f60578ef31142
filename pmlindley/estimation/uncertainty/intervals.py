"""Confidence intervals from the curvature, and from bootstrap draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Real

import numpy as np
from scipy.special import ndtr, ndtri

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.objectives.summands import LIKELIHOODS
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats


def require_level(level: float) -> None:
    """Refuse an interval's level unless it is a probability."""
    if not (isinstance(level, Real) and 0 < level < 1):
        raise ValueError(f"level must lie between 0 and 1, as 0.95 does, and {level!r} does not")


def require_kind(
    method: str, found: Estimate, kind: str | None, level: float, kinds: Sequence[str]
) -> str:
    """Return the kind of interval to use, refusing one that the fit cannot give."""
    require_level(level)
    if kind is None:
        kind = "wald" if method in LIKELIHOODS else "bootstrap"
    if kind not in kinds:
        raise ValueError(f"unknown kind of interval {kind!r}; choose from {', '.join(kinds)}")
    if kind != "bootstrap" and method not in LIKELIHOODS:
        raise ValueError(
            f"a {kind} interval needs a likelihood, which method {method!r} does not maximise; "
            'use kind="bootstrap"'
        )
    if not np.isfinite(found.objective):
        raise ValueError(f"the fit has no estimate. {found.message}")
    return kind


def unconstrained_errors(space: Parameters, found: Estimate) -> Floats:
    """Return the standard errors of the reported parameters, on their unconstrained scales."""
    factor = space.reported_slopes(found.values) @ found.factor if space.drifting else found.factor
    meaningless = [name in found.undetermined for name in space.names]
    return np.where(meaningless, np.nan, np.hypot.reduce(factor, axis=1, initial=0))


def wald(space: Parameters, found: Estimate, level: float) -> Floats:
    """Return the lower and the upper ends of every parameter's Wald interval."""
    reach = ndtri((1 + level) / 2) * unconstrained_errors(space, found)
    return space.constrained(space.unconstrained(space.reported(found.values))[0] + [-reach, reach])


def delta_method(
    space: Parameters, found: Estimate, k: int, function: Callable[[Floats], Floats], level: float
) -> list[Floats]:
    """Return a function of `k` free parameters at the estimate, and the ends of its interval."""
    factor = found.factor.T
    steps = 1e-4 / np.maximum(np.abs(factor).max(axis=1, keepdims=True), 1.0)
    moves = steps * factor * space.unconstrained(found.values)[1]
    values = function(found.values + np.vstack([np.zeros(len(moves)), moves, -moves]))
    centre, up, down = values[0], values[1 : len(moves) + 1], values[len(moves) + 1 :]
    with np.errstate(invalid="ignore"):
        slopes = np.where(up == down, 0.0, up - down) / (2 * steps)
        reach = ndtri((1 + level) / 2) * np.sqrt((slopes**2).sum(axis=0))
    if k and not factor.any():  # the data determine no direction
        reach = reach * np.nan
    return [centre, centre - reach, centre + reach]


def corrected_percentiles(estimate: Floats, draws: Floats, level: float) -> Floats:
    """Return Efron's bias-corrected percentile intervals, stretched to hold their estimates."""
    below = ((draws < estimate).sum(axis=0) + (draws == estimate).sum(axis=0) / 2 + 0.5) / (
        len(draws) + 1
    )
    shares = ndtr(2 * ndtri(below) + ndtri((1 + level) / 2) * np.c_[[-1, 1]])
    ranks = np.clip(np.round(shares * (len(draws) + 1)).astype(int) - 1, 0, len(draws) - 1)
    lower, upper = np.take_along_axis(np.sort(draws, axis=0), ranks, axis=0)
    return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])
