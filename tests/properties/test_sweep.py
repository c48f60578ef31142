"""Half the catalogue, against SciPy's quadrature of the mpmath oracle's tails."""

import numpy as np
import pytest
from scipy import integrate

import pmlindley as pml
from tests.reference.examples import EXAMPLES
from tests.reference.families import FAMILIES, ON_REAL_LINE, tails

POSITIVE = [name for name in FAMILIES if name not in ON_REAL_LINE]


@pytest.mark.parametrize("name", POSITIVE[:5] + POSITIVE[6::2])
def test_partial_means_match_the_oracle(name):
    rng = np.random.default_rng(list(name.encode()))
    example = EXAMPLES[name][0]
    params = {key: value * rng.uniform(0.9, 1.0) for key, value in example.items()}
    d, share = pml.families[name].freeze(**params), rng.uniform(0.1, 0.9)
    t = d.isf(share)

    def area(side, low, high):
        def integrand(u):
            return np.exp(u) * float(tails(name, params, np.exp(u))[side])

        return integrate.quad(integrand, np.log(low), np.log(high), epsabs=0, epsrel=1e-7)[0]

    diverges = 1e100 * tails(name, params, 1e100)[1] > 1
    before, after = area(0, d.ppf(1e-12), t), np.inf if diverges else area(1, t, d.isf(1e-40))
    found = [d.restricted_mean(t), d.mean_inactivity_time(t), d.mean_residual_life(t), d.mean()]
    expected = [t - before, before / (1 - share), after / share, t - before + after]
    np.testing.assert_allclose(found, expected, rtol=1e-8)
