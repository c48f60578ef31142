"""The probability that one lifetime exceeds another."""

from __future__ import annotations

import numpy as np
from scipy.special import log_expit

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_line import OnRealLine
from pmlindley.distributions.properties.quadrature import (
    LANDMARK_ODDS,
    by_rows,
    log_integral_of_rows,
    quietly,
)
from pmlindley.native.kernel import Floats


def _log_survives(z: Floats, strength: FrozenDistribution, stress: FrozenDistribution) -> Floats:
    # Over the stress's log-odds z, its density is logistic however narrow the law is.
    if isinstance(strength, OnRealLine) or isinstance(stress, OnRealLine):
        x = stress._quantile(z)
        never, log_sf = x == np.inf, strength.logsf(x)
    else:
        never = (log_x := stress._log_quantile(z)) == np.inf
        log_sf = strength._at(np.where(never, 0.0, log_x)).sf
    return np.where(never, -np.inf, log_sf) + log_expit(z) + log_expit(-z)


def _log_reliability(strength: FrozenDistribution, stress: FrozenDistribution) -> Floats:
    whole_line = np.full(strength._shape, np.inf)
    landmarks = np.tile(LANDMARK_ODDS, strength._shape)
    return log_integral_of_rows(_log_survives, landmarks, -whole_line, whole_line, strength, stress)


@quietly
def stress_strength(strength: FrozenDistribution, stress: FrozenDistribution) -> Floats:
    """Return the reliability P(strength > stress) of two independent variables.

    Parameters
    ----------
    strength, stress : FrozenDistribution
        They may be of different families. Their parameters broadcast.

    Returns
    -------
    float or ndarray
        A small probability keeps its relative accuracy, so swap the arguments to get a small
        probability of failure.

    Examples
    --------
    >>> import pmlindley as pml
    >>> strength, stress = pml.Exponential.freeze(lam=1), pml.Exponential.freeze(lam=3)
    >>> print(pml.stress_strength(strength, stress).round(6))
    0.75
    """
    for name, law in (("strength", strength), ("stress", stress)):
        if not isinstance(law, FrozenDistribution):
            raise ValueError(
                f"{name} must be a frozen distribution, such as Weibull.freeze(2, 1), not {law!r}"
            )
    return np.exp(np.minimum(by_rows(_log_reliability, strength, stress), 0.0))
