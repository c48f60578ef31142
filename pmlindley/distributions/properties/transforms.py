"""The moment generating and characteristic functions."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import spherical_jn

from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.moments import missing
from pmlindley.distributions.properties.quadrature import (
    DEGREE,
    LANDMARK_ODDS,
    by_rows,
    interpolate,
    nodes,
    quietly,
    refine,
)
from pmlindley.distributions.properties.tails import exponential_growth, log_improper_integral
from pmlindley.native.kernel import Floats

# Values of log(t x). Below them the wave is 1; above them it averages the density away.
_LOG_PHASES = np.arange(-37.0, 46.0, 0.68)
_WAVE_ODDS = np.array([-60.0, *LANDMARK_ODDS, 60.0])
_ORDERS = np.arange(DEGREE + 1)


def _log_exponential(u: Floats, law: LogLaw, t: Floats) -> Floats:
    at, log_size = law._at(u), u + np.log(np.abs(t))
    return log_size + (np.sign(t) * np.exp(log_size) + np.where(t > 0, at.sf, at.cdf))


@quietly
def mgf(law: LogLaw, t: Floats) -> Floats:
    """Return E[exp(t X)]."""
    growth, proper = exponential_growth(law, t), np.isfinite(t) & (t != 0)
    integral = log_improper_integral(
        _log_exponential, law, t, growth=growth, side=np.ones(()), where=proper
    )
    boundary = np.where(t > 0, 1.0, np.exp(t * law._upper_end))
    return np.where(proper, boundary + np.exp(integral), np.exp(t)) + missing(law)


def _filon(low: Floats, high: Floats, law: LogLaw, log_t: Floats) -> tuple[Any, Floats]:
    """Integrate a polynomial through the density against the wave exactly, however fast it is."""
    stretch = np.expm1(high - low)
    u = np.minimum(low + np.log1p(nodes(np.zeros_like(low), stretch)), high)
    top, coefficients, error = interpolate(law._at(u).density - (u - low))
    # No panel doubles the phase, so this difference is exact, and neighbours' end terms cancel.
    start = np.exp(low + log_t)[:, 0]
    half = (np.exp(high + log_t)[:, 0] - start) / 2
    wave = (coefficients * 1j**_ORDERS * spherical_jn(_ORDERS, half[:, None])).sum(axis=1)
    scale = top + np.log(stretch[:, 0])
    log_value = scale + np.log(wave * np.exp(1j * start) * np.exp(1j * half))
    return log_value, scale + np.log(error / np.maximum(half, 1.0))


def _cf_of_rows(law: LogLaw, log_t: Floats) -> Any:
    marks, grid = law._log_quantile(_WAVE_ODDS), _LOG_PHASES - log_t
    lower = np.clip(marks[:, :1], grid[:, :1], grid[:, -1:])
    upper = np.clip(marks[:, -1:], grid[:, :1], grid[:, -1:])
    edges = np.sort(np.clip(np.hstack([marks, grid]), lower, upper))
    return np.exp(law._at(lower).cdf[:, 0]) + np.exp(refine(_filon, edges, True, law, log_t))


@quietly
def cf(law: LogLaw, t: Floats) -> Any:
    """Return E[exp(i t X)]."""
    limit = np.where(np.isnan(t), np.nan, t == 0) + missing(law) + 0j
    proper, lasts = np.isfinite(t) & (t != 0), np.isfinite(law._ceiling)
    limit, proper = np.where(lasts & (t != 0), np.nan, limit), proper & ~lasts
    value = by_rows(_cf_of_rows, law, np.log(np.abs(t)), where=proper, fill=limit)
    return np.where(t < 0, value.conj(), value)
