"""Decides from a law's tails whether an integral exists, and takes it if so.

A tail's rate is read far beyond the range of x. A user's law may overflow there, so each rate
is taken along a ladder of log times, and the farthest finite rungs decide.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.quadrature import LogIntegrand, by_rows, log_integral
from pmlindley.hints import Flags
from pmlindley.native.kernel import Floats

#: How a weight's growth compares with a tail's decay. `CUT_SHORT` is slower, in a tail that the
#: law's own formula overflows in.
CUT_SHORT, SLOWER, LEVEL, FASTER = -2.0, -1.0, 0.0, 1.0

_POWER_RUNGS = np.array([*2.0 ** np.arange(1, 10), 1e4, 1e6, 1e10, 1e20, 1e50, 1e100, 1e200])
_EXPONENTIAL_RUNGS = 2.0 ** np.arange(1, 36)
# Both ladders take this many steps before x itself overflows.
_STEPS_IN_RANGE = 8
# No law has a finite rate this large; the chain's own caps on overflow do.
_LOG_UNBOUNDED = 1e3
# Out to these log-odds, a weight and a tail that cancel still leave six digits.
_LEVEL_ODDS = np.array([1e7, 1e8])
_SLOWEST_DECAY = 1e-3
_CUT_ODDS = 600.0 / 1.5 ** np.arange(14, -1, -1)


def _compare(log_growth: Floats, log_rates: Floats, noise: Floats) -> Floats:
    """Compare a growth with the limit of each row of rates, which have some rounding noise."""
    steps, rows = np.diff(log_rates), np.arange(len(log_rates))
    known = np.logical_and.accumulate(np.isfinite(steps), axis=1)
    last = np.maximum(known.sum(axis=1) - 1, 0)
    noise = np.where(known, noise[:, 1:], 0.0)
    # A ladder that ends early cannot tell a slight trend from a rate that is still settling.
    final = np.abs(steps[rows, last])
    cut_short = (known.sum(axis=1) <= _STEPS_IN_RANGE) & (final < 0.01)
    noise[rows, last] += np.where(cut_short, 2 * final, 0.0)
    moving = known & (np.abs(steps) > noise)
    # The first rung after the last move holds the limit with the least noise.
    settled = np.minimum((moving * np.arange(1, steps.shape[1] + 1)).max(axis=1), last)
    limit = np.where(moving[rows, last], np.inf * steps[rows, last], log_rates[rows, settled + 1])
    limit = np.where(~known[:, 0] | (log_rates[rows, last + 1] > _LOG_UNBOUNDED), np.inf, limit)
    gap = log_growth[:, 0] - limit
    verdict = np.where(cut_short & (gap < 0), CUT_SHORT, np.sign(gap))
    return np.where(np.abs(gap) <= noise[rows, settled], LEVEL, verdict)


def _against_power(law: LogLaw, order: Floats) -> Floats:
    side = np.sign(order)
    log_x = law._log_landmark(np.zeros(1)) + side * _POWER_RUNGS
    value = law._at(log_x).cumulative_hazard
    # The log of -log S on the right, and of about -log F on the left, where a cap is overflow.
    depth = np.where(side > 0, value, np.log(np.where(value < -1e280, np.inf, -value)))
    log_rates = depth[:, 1:] + np.log(-np.expm1(-np.diff(depth)) / np.diff(_POWER_RUNGS))
    return _compare(np.log(np.abs(order)), log_rates, 1e-13 + 4e-15 * np.abs(depth[:, 1:]))


def _against_exponential(law: LogLaw, t: Floats) -> Floats:
    log_x = law._log_quantile(np.zeros(1)) + _EXPONENTIAL_RUNGS
    return _compare(np.log(t), law._at(log_x).hazard - log_x, 1e-13 + 4e-15 * np.abs(log_x))


def power_growth(law: LogLaw, order: Floats, where: Flags | bool = True) -> Floats:
    """Compare x^order with the tail in which it grows."""
    grows = where & ((order < 0) | ((order > 0) & (law._upper_end == np.inf)))
    lasts = grows & (order > 0) & (law._ceiling < np.inf)
    known = np.where(lasts, FASTER, SLOWER)
    return by_rows(_against_power, law, order, where=grows & ~lasts, fill=known)


def exponential_growth(law: LogLaw, t: Floats) -> Floats:
    """Compare exp(t x) with the right tail."""
    grows = (t > 0) & (law._upper_end == np.inf)
    lasts = grows & (law._ceiling < np.inf)
    known = np.where(lasts, FASTER, SLOWER)
    return by_rows(_against_exponential, law, t, where=grows & ~lasts, fill=known)


def _over_odds(
    integrand: LogIntegrand, log_odds: Floats, law: LogLaw, *args: Any
) -> tuple[Floats, Floats]:
    """Return the log times at some log-odds z, and the log integrand per unit of log |z|."""
    step = 1e-4
    before, log_x, after = (law._log_quantile(log_odds * np.exp(s)) for s in (-step, 0.0, step))
    return log_x, integrand(log_x, law, *args) + np.log(np.abs(after - before) / (2 * step))


def _power_remainder(
    integrand: LogIntegrand, side: Floats, law: LogLaw, *args: Any
) -> tuple[Floats, Floats]:
    """Return a log time and the log integral beyond it, where weight and tail are level.

    The tail's slowly varying factor decides, and is taken as a power of the log-odds.
    """
    log_x, heights = _over_odds(integrand, side * _LEVEL_ODDS, law, *args)
    decay = -np.diff(heights) / np.diff(np.log(_LEVEL_ODDS))
    return log_x[:, 1:], np.where(decay > _SLOWEST_DECAY, heights[:, 1:] - np.log(decay), np.inf)


def _exponential_remainder(
    integrand: LogIntegrand, side: Floats, law: LogLaw, *args: Any
) -> tuple[Floats, Floats]:
    """Return a log time before the law overflows, and the log integral extrapolated beyond it."""
    log_x, heights = _over_odds(integrand, side * _CUT_ODDS, law, *args)
    at = law._at(log_x)
    sound = np.isfinite(heights) & (np.abs(at.cdf - at.sf - side * _CUT_ODDS) < 1e-9)
    last = np.maximum(np.logical_and.accumulate(sound, axis=1).sum(axis=1, keepdims=True) - 1, 1)
    pair = last + np.array([-1, 0])
    heights = np.take_along_axis(heights - np.log(_CUT_ODDS), pair, axis=1)
    decay = -np.diff(heights) / np.diff(_CUT_ODDS[pair])
    return np.take_along_axis(log_x, last, axis=1), heights[:, 1:] - np.log(decay)


def _with_remainder(
    remainder: Callable[..., tuple[Floats, Floats]],
    integrand: LogIntegrand,
    side: Floats,
    lower: Floats,
    upper: Floats,
    *args: Any,
) -> Floats:
    end, beyond = remainder(integrand, side, *args)
    lower, upper = np.where(side < 0, end, lower), np.where(side < 0, upper, end)
    body = log_integral(integrand, *args, lower=lower, upper=upper, where=beyond < np.inf, fill=0.0)
    return np.logaddexp(body, beyond)


def log_improper_integral(
    integrand: LogIntegrand,
    law: LogLaw,
    *args: Any,
    growth: Floats,
    side: Floats,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    where: Flags | bool = True,
) -> Floats:
    """Return `log_integral`, or inf where the `growth` on the given side makes it diverge."""
    slower, unbounded = where & (growth == SLOWER), np.where(growth == FASTER, np.inf, np.nan)
    result = log_integral(
        integrand, law, *args, lower=lower, upper=upper, where=slower, fill=unbounded
    )
    for verdict, remainder in ((LEVEL, _power_remainder), (CUT_SHORT, _exponential_remainder)):
        if np.any(rows := where & (growth == verdict)):
            integrate = partial(_with_remainder, remainder, integrand)
            result = by_rows(integrate, side, lower, upper, law, *args, where=rows, fill=result)
    return result
