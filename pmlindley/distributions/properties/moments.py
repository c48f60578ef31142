"""Moments of every kind, as integrals of the CDF and the survival function.

Integration by parts leaves positive integrands, with a step where the density has a spike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import binom

from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.quadrature import log_integral, quietly, spread
from pmlindley.distributions.properties.tails import log_improper_integral, power_growth
from pmlindley.hints import Flags
from pmlindley.native.kernel import Floats


def _log_restricted(u: Floats, law: LogLaw) -> Floats:
    return u + law._at(u).sf


@quietly
def restricted_mean(law: LogLaw, t: Floats) -> Floats:
    """Return E[min(X, t)]."""
    whole = log_moment(law, 1.0, where=t == np.inf)
    inside = (t > 0) & (t < np.inf)
    log_mean = log_integral(_log_restricted, law, upper=np.log(t), where=inside, fill=whole)
    return np.where(t <= 0, t + missing(law), np.minimum(np.exp(log_mean), t))


def missing(law: LogLaw) -> Floats:
    """Return NaN where a law has NaN among its parameters, and zero elsewhere."""
    return np.where(np.isnan(law._log_quantile(np.zeros(()))), np.nan, 0.0)


def _log_power(
    u: Floats, law: LogLaw, order: Floats, log_shift: Floats, end_odds: Floats
) -> Floats:
    at = law._at(u)
    log_tail, log_weight = np.where(order > 0, at.sf, at.cdf), order * u
    if (end_odds < np.inf).any():
        # F(t) - F(x) = F(t) S(x) (1 - odds(x) / odds(t)), which cancels in neither tail.
        share = np.log(-np.expm1(np.fmin(at.cdf - at.sf - end_odds, 0.0)))
        log_tail = log_tail + np.where(order > 0, share - np.logaddexp(0.0, -end_odds), 0.0)
    if (log_shift > -np.inf).any():
        log_weight = (order - 1) * np.logaddexp(u, log_shift) + u
    return log_weight + log_tail


@quietly
def log_moment(
    law: LogLaw,
    order: ArrayLike,
    *,
    log_shift: Floats | float = -np.inf,
    log_end: Floats | float = np.inf,
    where: Flags | bool = True,
) -> Floats:
    """Return log E[(shift + X)^order; X <= end], given at most one of a shift and an end."""
    order = np.asarray(order, dtype=float)
    log_end = np.where(log_end >= np.log(law._upper_end), np.inf, log_end)
    whole, empty = log_end == np.inf, log_end == -np.inf
    at = law._at(np.where(whole | empty, 0.0, log_end))
    log_mass = np.where(whole, missing(law), np.where(empty, missing(law) - np.inf, at.cdf))
    where = where & ~np.isnan(log_mass + order)
    proper = where & (order != 0) & (log_mass > -np.inf)
    open_ended = np.where(order > 0, whole, log_shift == -np.inf)
    integral = np.log(np.abs(order)) + log_improper_integral(
        _log_power,
        law,
        order,
        log_shift,
        np.where(whole, np.inf, at.cdf - at.sf),
        growth=power_growth(law, order, proper & open_ended),
        side=np.sign(order),
        upper=log_end,
        where=proper,
    )
    # The boundary term of the integration by parts, at the end where the power is least.
    log_last = np.logaddexp(log_shift, np.minimum(log_end, np.log(law._upper_end)))
    boundary = order * np.where(order > 0, log_shift, log_last) + log_mass
    return np.where(proper, np.logaddexp(integral, boundary), np.where(where, log_mass, np.nan))


@quietly
def log_lorenz(law: LogLaw, log_odds: Floats) -> Floats:
    """Return the log of the Lorenz curve at the share that has these log-odds."""
    finite = np.isfinite(log_odds)
    log_end = np.where(finite, law._log_quantile(np.where(finite, log_odds, 0.0)), log_odds)
    log_mean = log_moment(law, 1.0)
    log_share = log_moment(law, 1.0, log_end=log_end) - log_mean
    return np.where(log_mean < np.inf, np.minimum(log_share, 0.0), np.nan)


def _log_deviation(u: Floats, law: LogLaw, order: Floats, centre: Floats, side: Floats) -> Floats:
    at, offset = law._at(u), u - centre
    log_distance = np.maximum(offset, 0.0) + np.log(-np.expm1(-np.abs(offset)))
    log_weight = np.where(order == 1, 0.0, (order - 1) * log_distance) + offset
    return np.log(order) + log_weight + np.where(side > 0, at.sf, at.cdf)


def _log_deviations(law: LogLaw, order: Floats | float, centre: Floats) -> Floats:
    """Return log E[|X / c - 1|^order] below and above c = exp(centre), on the first axis."""
    law, order, centre = spread(law, order, centre)
    side = np.reshape([-1.0, 1.0], (2,) + (1,) * centre.ndim)
    growth = power_growth(law, order * (side > 0))
    lower, upper = np.where(side > 0, centre, -np.inf), np.where(side > 0, np.inf, centre)
    arguments = (_log_deviation, law, order, centre, side)
    return log_improper_integral(
        *arguments, growth=growth, side=side, lower=lower, upper=upper, where=np.isfinite(centre)
    )


@quietly
def mean_deviation(law: LogLaw, about: str) -> Floats:
    """Return E|X - c| for the mean or the median c."""
    centre = log_moment(law, 1.0) if about == "mean" else law._log_quantile(np.zeros(()))
    log_ratio = np.logaddexp(*_log_deviations(law, 1.0, centre))
    return np.where(centre == np.inf, np.inf, np.exp(centre + log_ratio))


class Standardised(NamedTuple):
    """Central moments in units of the standard deviation, which neither overflow nor cancel.

    Attributes
    ----------
    moments, exists
        For orders 0, 1, 2, ..., on the first axis.
    """

    log_sd: Floats
    moments: Floats
    exists: Flags


@quietly
def standardised(law: LogLaw, highest: int) -> Standardised:
    """Return the central moments up to an order of at least 2."""
    centre = log_moment(law, 1.0)
    order = np.arange(1.0, highest + 1).reshape((-1,) + (1,) * centre.ndim)
    below, above = _log_deviations(law, order, centre)
    exists = np.concatenate([np.ones_like(above[:1], bool), (above != np.inf) & (centre != np.inf)])
    log_unit = np.logaddexp(below[1], above[1]) / 2
    raw = np.exp(above - order * log_unit) + (-1) ** order * np.exp(below - order * log_unit)
    raw = np.concatenate([np.ones_like(raw[:1]), raw])
    # The centre is the mean only to rounding, which a narrow law would notice.
    central = np.array(
        [
            raw[k] + sum(binom(k, j) * raw[j] * (-raw[1]) ** (k - j) for j in range(k))
            for k in range(highest + 1)
        ]
    )
    central[1:] /= central[2] ** (order / 2)
    log_sd = centre + log_unit + np.log1p(-(raw[1] ** 2)) / 2
    return Standardised(
        np.where(exists[2], log_sd, np.inf), np.where(raw == np.inf, raw, central), exists
    )


@quietly
def cumulants(central: Standardised) -> Standardised:
    """Turn standardised central moments into standardised cumulants."""
    moments, found = central.moments, np.zeros_like(central.moments)
    for n in range(1, len(moments)):
        lower = sum(binom(n - 1, j - 1) * found[j] * moments[n - j] for j in range(2, n - 1))
        found[n] = np.where(moments[n] == np.inf, np.inf, moments[n] - lower)
    return central._replace(moments=found)


@quietly
def in_time_units(central: Standardised, order: Floats) -> Floats:
    """Pick out the given orders, and restore their unit."""
    result = np.full(np.broadcast_shapes(order.shape, np.shape(central.log_sd)), np.nan)
    for k in np.unique(order).astype(int):
        moment = central.moments[k]
        # Order 1 is zero and order 0 is one, even where the variance is infinite.
        scaled = np.sign(moment) * np.exp(np.log(np.abs(moment)) + k * central.log_sd)
        value = scaled if k > 1 else np.where(np.isnan(central.log_sd), np.nan, 1.0 - k)
        result = np.where(order == k, np.where(central.exists[k], value, np.inf), result)
    return result
