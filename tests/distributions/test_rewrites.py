"""PyTensor's rewrites must not undo the stable forms."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pymc.pytensorf import rewrite_pregrad
from pytensor.compile.mode import Mode
from scipy import stats

import pmlindley as pml
from pmlindley.laws.law import evaluate
from pmlindley.native.kernel import Kernel, elementwise
from tests.reference.examples import EXAMPLES
from tests.reference.families import log_values

TAILS = np.array([1e-250, 1e-80, 1e-20, 1e-6, 0.3])
# Between them, these hold every baseline and every generator that has arithmetic of its own.
COVERING = [
    *("WMOPowerLindley", "AlphaLogTransformedWeibull", "OLLLWeibull", "MOGumbelLomax"),
    *("TransmutedExponentialWeibull", "AlphaPowerInverseWeibull", "BetaGeneralizedWeibull"),
    *("QuasiXGamma", "NewWeightedLindley", "WeightedLindley", "GammaWeibull", "LogNormal"),
]


def exact_gradients(family):
    """Differentiate the graph as it was written; test_catalogue checks that by differences."""
    x, params = pt.dvector(), [pt.dvector() for _ in family.parameters]
    point = evaluate(family._law, pt.log(x), dict(zip(family.parameters, params, strict=True)))
    return Kernel([], [x, *params], pytensor.grad(point.log_density().sum(), params))


def cases(name):
    """Rows of a time in either tail and the parameters, and their three true logs."""
    rows, truth = [], []
    for example in EXAMPLES[name]:
        frozen = pml.families[name].freeze(**example)
        times = np.concatenate([frozen.ppf(TAILS), frozen.isf(TAILS)])
        for time in times[(times > 1e-300) & (times < 1e300)]:
            rows.append([time, *example.values()])
            truth.append(log_values(name, example, time))
    return np.transpose(rows), np.transpose(truth)


def check(name, mode):
    family = pml.families[name]
    x, params = pt.dvector(), [pt.dvector() for _ in family.parameters]
    dist, (inputs, truth) = family.dist(*params), cases(name)
    # Both NUTS samplers rewrite the graph before they differentiate it.
    logp = rewrite_pregrad(pm.logp(dist, x))
    outputs = [logp, pm.logcdf(dist, x), pm.logccdf(dist, x), *pytensor.grad(logp.sum(), params)]
    results = np.array(pm.compile([x, *params], outputs, mode=mode)(*inputs))
    np.testing.assert_allclose(results[0], truth[0], rtol=5e-10, atol=5e-10)
    np.testing.assert_allclose(results[1:3], truth[1:], rtol=1e-9)
    scale = inputs[1:] / (1 + np.abs(truth[0]))
    slopes = elementwise(exact_gradients(family), *inputs)
    np.testing.assert_allclose(results[3:] * scale, slopes * scale, 1e-6, 1e-7, equal_nan=False)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", COVERING)
def test_accuracy_survives_the_rewrites(name):
    with pytensor.config.change_flags(cxx=""):
        check(name, Mode(linker="py", optimizer="fast_run").excluding("fusion", "inplace"))


@pytest.mark.filterwarnings("error:Numba will use object mode")
def test_the_default_backend_runs_loops_and_incomplete_functions():
    shape, q = pt.dscalar(), pt.dvector()
    quantiles = pm.icdf(pml.Gamma.dist(shape, 1.0), q)
    values, slope = pm.compile([shape, q], [quantiles, pytensor.grad(quantiles[-1], shape)])(
        3.0, TAILS
    )
    np.testing.assert_allclose(values, stats.gamma.ppf(TAILS, 3), rtol=1e-10)
    down, up = stats.gamma.ppf(TAILS[-1], [3 - 1e-5, 3 + 1e-5])
    np.testing.assert_allclose(slope, (up - down) / 2e-5, rtol=1e-7)


def test_a_solved_value_can_be_rewritten_further():
    theta = pt.dscalar()
    graph = pt.log(pm.icdf(pml.Lindley.dist(theta), 0.5) * theta)
    with pytensor.config.change_flags(on_opt_error="raise", cxx=""):
        value = rewrite_pregrad(graph).eval({theta: 1e-12}, mode=Mode("py", "fast_compile"))
    np.testing.assert_allclose(np.exp(value), stats.gamma(2).median())
