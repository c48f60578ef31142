"""Users' steps with special and compound functions, against SciPy and the built-in families."""

# ruff: noqa: RUF012

import warnings

import mpmath as mp
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest

import pmlindley as pml
from pmlindley.laws.rewriting import restated
from pmlindley.native.kernel import Kernel, elementwise

GLASS, POSITIVE = pml.datasets.load("glass_fibres"), pml.Domain(0)


class MyGamma(pml.Baseline):
    parameters = {"k": POSITIVE, "rate": POSITIVE}
    level = "rate"

    def forward(self, log_x, k, rate):
        y = rate * pt.exp(log_x)
        return pt.log(pt.gammainc(k, y)) - pt.log(pt.gammaincc(k, y))


class MyBeta(pml.Generator):
    parameters = {"a": POSITIVE, "b": POSITIVE}

    def forward(self, z, a, b):
        return pt.log(pt.betainc(a, b, pt.sigmoid(z))) - pt.log(pt.betainc(b, a, pt.sigmoid(-z)))


class MyLehmann(pml.Generator):
    parameters = {"b": POSITIVE}

    def forward(self, z, b):
        hazard = b * pt.logaddexp(0, z)
        return hazard + pt.log1mexp(-hazard)


@pytest.fixture(autouse=True)
def no_fallback():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "pmlindley is using")
        yield


@pytest.mark.parametrize(
    ("parts", "built_in", "data"),
    [
        ([MyGamma], "Gamma", GLASS),
        ([MyBeta, pml.Weibull], "Beta(Weibull)", pml.datasets.load("bladder_cancer")),
        ([MyLehmann, pml.LogLogistic], "LehmannII(LogLogistic)", pml.datasets.load("guinea_pigs")),
    ],
)
def test_a_step_fits_as_its_built_in_twin_does(parts, built_in, data):
    mine, twin = pml.fit(data, pml.compose(*parts)), pml.fit(data, built_in)
    assert (mine.status, mine.loglik) == (twin.status, pytest.approx(twin.loglik, abs=1e-6))
    np.testing.assert_allclose(mine.summary().values, twin.summary().values, rtol=2e-3)
    assert mine.distribution.ppf(0.1) == pytest.approx(twin.distribution.ppf(0.1), rel=1e-4)


def test_such_a_step_has_a_posterior():
    post = pml.sample(GLASS, pml.compose(MyGamma), seed=1)
    assert post.diagnostics["ok"]
    assert not post.versus_mle()["disagree"].any()


def test_logaddexp_does_not_overflow():
    frozen = pml.compose(MyLehmann, pml.LogLogistic).freeze(0.5, 1.0, 5.0)
    assert frozen.logsf(1e100) == pytest.approx(-0.5 * 5 * 100 * np.log(10))


def lower_gamma(k, x):
    return mp.gammainc(k, 0, x, regularized=True)


@pytest.mark.parametrize(
    ("name", "truth", "at"),
    [
        ("gammainc", lower_gamma, (0.03, 0.2)),
        ("gammaincc", lambda k, x: 1 - lower_gamma(k, x), (9.0, 12.0)),
        ("betainc", lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True), (2.5, 40.0, 0.1)),
        ("gammaincinv", lambda k, p: mp.findroot(lambda x: lower_gamma(k, x) - p, 2), (2.5, 0.4)),
        ("iv", mp.besseli, (0.0, 1.5)),
        ("kv", mp.besselk, (0.5, 1.5)),
        ("hyp2f1", mp.hyp2f1, (0.5, 1.5, 2.5, -0.4)),
        ("sinh", mp.sinh, (0.7,)),
        ("arcsinh", mp.asinh, (0.7,)),
        ("erfinv", mp.erfinv, (0.7,)),
        ("log10", mp.log10, (0.7,)),
        ("logaddexp", lambda x, y: mp.log(mp.exp(x) + mp.exp(y)), (800.0, 801.0)),
    ],
)
def test_values_and_every_derivative_match_mpmath(name, truth, at):
    inputs = [pt.dvector() for _ in at]
    (value,) = restated([getattr(pt, name)(*inputs)], inputs)
    with mp.workdps(30):
        slopes = [mp.diff(truth, at, order) for order in np.eye(len(at), dtype=int).tolist()]
        expected = np.array([truth(*at), *slopes], dtype=float)
    by_kernel = elementwise(Kernel([], inputs, [value], differentiate=[value]), *at)
    outputs = [value, *pytensor.grad(value.sum(), inputs)]
    by_pytensor = pytensor.function(inputs, outputs, mode="FAST_COMPILE")(*np.c_[[*at]])
    np.testing.assert_allclose([by_kernel, np.ravel(by_pytensor)], [expected] * 2, rtol=1e-9)


def test_second_derivatives_through_a_solved_root():
    def rate(median, alpha):  # where the power Lindley survival function is a half
        y = median**alpha
        return mp.findroot(lambda b: (1 + b * y / (1 + b)) * mp.exp(-b * y) - 0.5, 0.5)

    inputs = pt.dscalars(2)
    beta = pml.parameters_from_median("PowerLindley", inputs[0], alpha=inputs[1])["beta"]
    hessian = [h for slope in pytensor.grad(beta, inputs) for h in pytensor.grad(slope, inputs)]
    found = pytensor.function(inputs, hessian, mode="FAST_COMPILE")(1.5, 2.0)
    with mp.workdps(40):
        expected = [float(mp.diff(rate, (1.5, 2), n)) for n in [(2, 0), (1, 1), (1, 1), (0, 2)]]
    np.testing.assert_allclose(found, expected, rtol=1e-8)
    assert found[0] == pytest.approx(1.0877, abs=5e-5)


@pytest.mark.filterwarnings("ignore:hessian will stop negating")
def test_find_hessian_matches_differences_of_the_gradient(uncompiled):
    model, point = pml.build_model(GLASS, "Lindley"), {"median_log__": np.array(0.6)}
    hessian, gradient = pm.find_hessian(point, model=model), model.compile_dlogp()
    moved = [[gradient(point | {x: point[x] + h}) for h in (-1e-6, 1e-6)] for x in point]
    np.testing.assert_allclose(hessian, [(down - up) / 2e-6 for down, up in moved], rtol=1e-6)
