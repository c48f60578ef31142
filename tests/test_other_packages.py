"""The manual's conversions of parameters, against SciPy and PyMC."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

from tests.other_packages import SHARES, called, conversions, ours


@pytest.mark.parametrize(("own", "peer"), conversions("SciPy and PyMC", 1))
def test_scipy_has_the_same_law(own, peer):
    values, quantiles = ours(own)
    name, args, named = called(peer, values)
    shares = getattr(stats, name)(*args, **named).cdf(quantiles)
    np.testing.assert_allclose(shares, SHARES, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("own", "peer"), conversions("SciPy and PyMC", 2))
def test_pymc_has_the_same_law(own, peer):
    values, quantiles = ours(own)
    name, args, named = called(peer, values)
    log_shares = pm.logcdf(getattr(pm, name).dist(*args, **named), quantiles)
    np.testing.assert_allclose(
        np.exp(log_shares.eval(mode="FAST_COMPILE")), SHARES, rtol=0, atol=1e-9
    )
