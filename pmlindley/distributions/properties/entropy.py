"""Shannon's and Rényi's entropies."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import exprel

from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.distributions.properties.quadrature import log_integral, quietly
from pmlindley.distributions.properties.tails import (
    SLOWER,
    log_improper_integral,
    power_growth,
)
from pmlindley.native.kernel import Floats

# Within this of order 1, Rényi's formula is too near 0 / 0.
_NEAR_SHANNON = 1e-4


def _log_power(u: Floats, law: LogLaw, order: Floats) -> Floats:
    return order * law._at(u).density + (1 - order) * u


def _log_surprise(u: Floats, law: LogLaw, gap: Floats, typical: Floats) -> Any:
    """Weigh expm1(gap s) / gap by the density, where s is -log pdf less a typical value."""
    density = law._at(u).density
    surprise = u - density - typical
    exponent = gap * surprise
    log_ratio = np.maximum(exponent, 0.0) + np.log(exprel(-np.abs(exponent)))
    return np.where(density == -np.inf, -np.inf, density + log_ratio + np.log(surprise + 0j))


@quietly
def entropy(law: LogLaw, order: Floats) -> Floats:
    """Return Rényi's entropy, which at order 1 is Shannon's. Mass at infinity has none."""
    gap = 1 - order
    # The integrand is (x^(gap / order) f)^order, with f the density of log x.
    growth = power_growth(law, gap / order)
    near = (np.abs(gap) < _NEAR_SHANNON) & (growth <= SLOWER)
    log_norm = log_improper_integral(
        _log_power, law, order, growth=growth, side=np.sign(gap), where=~near
    )
    middle = np.where(law._ceiling < np.inf, np.nan, law._log_quantile(np.zeros(())))
    typical = middle - law._at(middle).density
    log_excess = log_integral(_log_surprise, law, gap, typical, where=near, fill=0j)
    excess = np.exp(log_excess).real
    limit = typical + np.where(gap == 0, excess, np.log1p(gap * excess) / gap)
    return np.where(near, limit, log_norm / gap) + 0 * middle
