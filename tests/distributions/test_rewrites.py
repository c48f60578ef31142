"""PyTensor's rewrites must not undo the stable forms."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pymc.pytensorf import rewrite_pregrad
from pytensor.compile.mode import Mode

import pmlindley as pml
from pmlindley.laws.law import evaluate
from pmlindley.native.kernel import Kernel, elementwise
from tests import reference

TAILS = np.array([1e-250, 1e-80, 1e-20, 1e-6, 0.3])
# Between them, these hold every baseline and every generator that has arithmetic of its own.
COVERING = [
    *("WMOPowerLindley", "EPLLogarithmic", "OLLLWeibull", "TransmutedExponentialWeibull"),
    *("MOGumbelLomax", "QuasiXGammaPoisson", "AlphaPowerInverseWeibull", "BetaLindley"),
    *("KumaraswamyPowerLomax", "NewWeightedLindley", "WeightedLindley", "GammaWeibull"),
    *("LogNormal", "ExtendedOddWeibullLindley"),
]


def rewritten_but_uncompiled():
    return Mode(linker="py", optimizer="fast_run").excluding("fusion", "inplace")


def exact_gradients(family):
    """Differentiate the graph as it was written; test_catalogue checks that by differences."""
    x, params = pt.dvector(), [pt.dvector() for _ in family.parameters]
    point = evaluate(family._law, pt.log(x), dict(zip(family.parameters, params, strict=True)))
    pieces = (point.log_density(), point.log_cdf(), point.log_sf())
    return Kernel([], [x, *params], [g for y in pieces for g in pytensor.grad(y.sum(), params)])


def cases(name):
    """Rows of a time in either tail and the parameters, and their three true logs."""
    rows, truth = [], []
    for example in reference.EXAMPLES[name]:
        frozen = pml.families[name].freeze(**example)
        times = np.concatenate([frozen.ppf(TAILS), frozen.isf(TAILS)])
        for time in times[(times > 1e-300) & (times < 1e300)]:
            rows.append([time, *example.values()])
            truth.append(reference.log_values(name, example, time))
    return np.transpose(rows), np.transpose(truth)


def check(name, mode, *, rewrite_first):
    family = pml.families[name]
    x, piece, params = pt.dvector(), pt.lscalar(), [pt.dvector() for _ in family.parameters]
    logp, logcdf, logccdf = (f(family.dist(*params), x) for f in (pm.logp, pm.logcdf, pm.logccdf))
    chosen = pt.switch(pt.eq(piece, 0), logp, pt.switch(pt.eq(piece, 1), logcdf, logccdf))
    if rewrite_first:  # as both NUTS samplers do
        chosen = rewrite_pregrad(chosen)
    outputs = [chosen, *pytensor.grad(chosen.sum(), params)]
    run = pm.compile([piece, x, *params], outputs, mode=mode)
    inputs, truth = cases(name)
    slopes = elementwise(exact_gradients(family), *inputs).reshape(3, len(params), -1)
    for index in range(3):
        value, *gradient = run(index, *inputs)
        np.testing.assert_allclose(value, truth[index], rtol=1e-9, atol=1e-9 * (index == 0))
        error = np.abs((gradient - slopes[index]) * inputs[1:])
        fine = error <= 1e-6 * np.abs(slopes[index] * inputs[1:]) + 1e-7 * (1 + np.abs(value))
        assert fine.all(), f"piece {index} at {inputs.T[~fine.all(axis=0)]}: {error[~fine]}"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", COVERING)
def test_accuracy_survives_the_rewrites(name):
    with pytensor.config.change_flags(cxx=""):
        check(name, rewritten_but_uncompiled(), rewrite_first=True)
