"""The manual's conversions of parameters, against SciPy and PyMC."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

from tests.other_packages import SHARES, called, conversions, our_law, ours


@pytest.mark.parametrize(("own", "peer"), conversions("SciPy and PyMC", 1))
def test_scipy_has_the_same_law(own, peer):
    values, quantiles = ours(own)
    name, args, named = called(peer, values)
    shares = getattr(stats, name)(*args, **named).cdf(quantiles)
    np.testing.assert_allclose(shares, SHARES, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("own", "peer"), conversions("SciPy and PyMC", 2))
def test_pymc_has_the_same_law(own, peer):
    """By the density, since PyMC 5's logcdf inverts Wald's lam and rounds the normal's root 2."""
    values, law = our_law(own)
    quantiles = law.ppf(SHARES)
    name, args, named = called(peer, values)
    theirs = pm.logp(getattr(pm, name).dist(*args, **named), quantiles).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(law.logpdf(quantiles), theirs, rtol=0, atol=1e-9)
