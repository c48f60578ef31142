"""The checks that PyMC runs on its own distributions, on the five families, against mpmath."""

import math
from functools import partial

import numpy as np
import pymc as pm
import pytest
from pymc import testing
from scipy.optimize import brentq

import pmlindley as pml
from tests.reference.examples import EXAMPLES
from tests.reference.families import log_values, tails

pytestmark = [
    pytest.mark.usefixtures("uncompiled"),
    pytest.mark.parametrize(
        "name", ["WMOPowerLindley", "WMOLindley", "EPLLogarithmic", "WMOPowerLomax", "OLLLWeibull"]
    ),
]
# The first and last numbers are the ends, beyond which PyMC expects an error or a limit.
TIMES = testing.Domain([0, 0.01, 2, np.inf])
POSITIVE = testing.Domain([0, 0.7, 1.5, np.inf])
BELOW_ONE = testing.Domain([-np.inf, -3, 0.5, 1])
# PyMC would otherwise pick points of the grid at random, without a seed.
WHOLE_GRID = {"n_samples": -1, "decimal": 9}


def grid(name, varied=2):
    """Give two values to the first parameters, and one to the rest; all keep their ends."""
    domains = {}
    for i, parameter in enumerate(pml.families[name].parameters):
        whole = BELOW_ONE if (name, parameter) == ("EPLLogarithmic", "lam") else POSITIVE
        values = whole.vals if i < varied else [whole.vals[i % 2]]
        domains[parameter] = testing.Domain(values, edges=(whole.lower, whole.upper))
    return domains


def log_value(name, which, value, **params):
    return log_values(name, {key: float(x) for key, x in params.items()}, float(value))[which]


def quantile(name, q, **params):
    params = {key: float(x) for key, x in params.items()}
    return math.exp(brentq(lambda u: float(tails(name, params, math.exp(u))[0]) - q, -20, 20))


def test_logp(name):
    truth = partial(log_value, name, 0)
    testing.check_logp(pml.families[name], TIMES, grid(name), truth, **WHOLE_GRID)


def test_logcdf(name):
    truth = partial(log_value, name, 1)
    testing.check_logcdf(pml.families[name], TIMES, grid(name), truth, **WHOLE_GRID)


@pytest.mark.skipif(not hasattr(testing, "check_logccdf"), reason="PyMC 5 has no such check")
def test_logccdf(name):
    truth = partial(log_value, name, 2)
    testing.check_logccdf(pml.families[name], TIMES, grid(name), truth, **WHOLE_GRID)


def test_icdf(name):
    testing.check_icdf(pml.families[name], grid(name, 1), partial(quantile, name), n_samples=-1)


def test_logcdf_undoes_icdf(name):
    testing.check_selfconsistency_icdf(pml.families[name], grid(name, 0), **WHOLE_GRID)


def test_the_support_point_is_the_median(name):
    params = EXAMPLES[name][0]
    with pm.Model() as model:
        pml.families[name]("x", **params, size=2)
    testing.assert_support_point_is_expected(model, np.full(2, quantile(name, 0.5, **params)))


def test_draws(name):
    params = EXAMPLES[name][0]

    class Checks(testing.BaseTestDistributionRandom):
        pymc_dist = pml.families[name]
        pymc_dist_params = expected_rv_op_params = reference_dist_params = params
        size = 4
        sizes_to_check, sizes_expected = (None, (2, 1)), ((), (2, 1))
        checks_to_run = (
            "check_pymc_params_match_rv_op",
            "check_pymc_draws_match_reference",
            "check_rv_size",
        )

        def reference_dist(self):
            def draw(size, **params):
                log_odds = self.get_random_state().logistic(size=size)
                return [quantile(name, 1 / (1 + math.exp(-z)), **params) for z in log_odds]

            return draw

    Checks().test_distribution()
