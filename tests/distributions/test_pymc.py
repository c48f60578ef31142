"""Families as a PyMC user meets them, against SciPy and closed forms."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pymc.distributions.distribution import support_point
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.utils import ParameterValueError
from scipy import stats

import pmlindley as pml

pytestmark = [
    pytest.mark.usefixtures("uncompiled"),
    pytest.mark.filterwarnings("error::RuntimeWarning", "error::DeprecationWarning:pmlindley"),
]
close = np.testing.assert_allclose
WEIBULL = stats.weibull_min(1.5, scale=2.0)
X = np.array([0.1, 1.0, 7.0])


def test_the_four_functions_match_scipy_inside_and_outside_the_support():
    dist, x = pml.Weibull.dist(1.5, 2.0), np.array([-np.inf, -1, 0, *X, np.inf])
    close(pm.logp(dist, x).eval(), [-np.inf] * 3 + [*WEIBULL.logpdf(X), -np.inf])
    close(pm.logcdf(dist, x).eval(), WEIBULL.logcdf(x))
    close(pm.logccdf(dist, x).eval(), WEIBULL.logsf(x))
    q = np.array([-0.1, 0, 1e-200, 0.3, 1, 1.1])
    close(pm.icdf(dist, q).eval(), WEIBULL.ppf(q))


@pytest.mark.parametrize(
    ("alpha", "beta", "options", "shape"),
    [
        (1.5, 2.0, {}, ()),
        (1.5, 2.0, {"shape": ()}, ()),
        (1.5, 2.0, {"size": 0}, (0,)),
        ([1.5], 2.0, {}, (1,)),
        ([1.5], 2.0, {"size": 4}, (4,)),
        ([[1.5], [2.5]], [1.0, 2.0, 3.0], {}, (2, 3)),
        ([[1.5], [2.5]], 2.0, {"shape": (4, 2, 1)}, (4, 2, 1)),
    ],
)
def test_shapes(alpha, beta, options, shape):
    dist = pml.Weibull.dist(alpha, beta, **options)
    draws = pm.draw(dist, random_seed=1)
    assert dist.type.shape == draws.shape == shape
    assert np.unique(draws).size == draws.size
    median = stats.weibull_min(alpha, scale=beta).median()
    close(support_point(dist).eval(), np.broadcast_to(median, shape), strict=True)
    assert pm.draw(change_dist_size(dist, (2,), expand=True)).shape == (2, *shape)


def test_integers_and_single_precision_are_widened():
    dist = pml.Weibull.dist(3, np.float32(2))
    for x in (np.array([1, 3]), np.float32([1, 3])):
        close(pm.logp(dist, x).eval(), stats.weibull_min(3, scale=2).logpdf([1, 3]), rtol=1e-14)


def test_one_variable_may_be_two_parameters():
    both = pt.dscalar()
    dist = pml.Weibull.dist(both, both, size=2)
    close(pm.logp(dist, X[:2]).eval({both: 2.0}), stats.weibull_min(2, scale=2).logpdf(X[:2]))
    assert dist.eval({both: 2.0}).shape == (2,)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pml.Weibull.dist(-1.0, 1.0),
        lambda: pml.Lindley.dist([1.0, 0.0]),
        lambda: pml.TransmutedLindley.dist(1.5, 1.0),
        lambda: pml.GammaLindley.dist(0.4, 1.0),
        lambda: pml.Gamma.dist(np.nan, 1.0),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_invalid_parameters_raise_alone_and_are_impossible_in_a_model(make):
    for function in (pm.logp, pm.logcdf, pm.logccdf, pm.icdf):
        with pytest.raises(ParameterValueError):
            function(make(), 0.5).eval()
    assert np.all(pm.compile([], pm.logp(make(), 0.5), mode="FAST_COMPILE")() == -np.inf)


def test_wrong_arguments_are_named():
    with pytest.raises(TypeError, match="no parameter 'rate'; it has theta"):
        pml.Lindley.dist(rate=1.0)
    with pytest.raises(ValueError, match=r"missing.*'beta'"):
        pml.Weibull.dist(1.0)


def test_data_and_dims_resize_predictions():
    with pm.Model(coords={"unit": range(3)}) as model:
        load = pm.Data("load", X, dims="unit")
        theta = pml.Gamma("theta", 2.0, 1.0)
        pml.Lindley("y", theta * load, observed=pm.Data("t", X, dims="unit"), dims="unit")
        prior = pm.sample_prior_predictive(5, random_seed=1)
        pm.set_data({"load": np.ones(4), "t": np.ones(4)}, coords={"unit": range(4)})
        again = pm.sample_posterior_predictive(
            [{"theta": 1.0}] * 5,
            progressbar=False,
        )
    assert prior.prior_predictive["y"].shape == (1, 5, 3)
    assert again.posterior_predictive["y"].shape == (1, 5, 4)
    close(model.initial_point()["theta_log__"], np.log(stats.gamma(2).median()))


def test_printing_do_and_observe():
    with pm.Model() as model:
        alpha = pm.HalfNormal("alpha")
        pml.Weibull("y", alpha, 2.0, shape=3)
        pm.Truncated("z", pml.Lindley.dist(2.0), lower=1.0)
    assert "y ~ Weibull(alpha, 2)" in model.str_repr()
    assert "TruncatedLindley(" in model.str_repr()
    assert r"\operatorname{Weibull}" in model.str_repr(formatting="latex")
    fixed = pm.observe(pm.do(model, {"alpha": 1.5}), {"y": X})
    close(fixed.logp(fixed["y"]).eval(), WEIBULL.logpdf(X).sum())


@pytest.mark.filterwarnings("error")
def test_mixture():
    with pm.Model() as model:
        parts = [pml.Weibull.dist(1.5, 2.0), pm.Exponential.dist(1.0)]
        mixed = pm.Mixture("x", [0.3, 0.7], parts, shape=3)
    assert model.rvs_to_transforms[mixed] is pm.distributions.transforms.log
    close(pm.logp(mixed, X).eval(), np.log(0.3 * WEIBULL.pdf(X) + 0.7 * np.exp(-X)))
    batched = pm.Mixture.dist([0.5, 0.5], pml.Weibull.dist(50.0, [1.0, 100.0]), size=400)
    assert 150 < (pm.draw(batched, random_seed=1) > 10).sum() < 250


def test_censoring_far_in_the_tail():
    alpha = pt.dscalar()
    logp = pm.logp(pm.Censored.dist(pml.Weibull.dist(alpha, 1.0), None, 40.0), 40.0)
    close(logp.eval({alpha: 2.0}), -1600)
    close(pytensor.grad(logp, alpha).eval({alpha: 2.0}), -1600 * np.log(40))


@pytest.mark.parametrize("name", ["Weibull", "InverseWeibull", "Beta(Weibull)"])
@pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning")
def test_open_bounds_change_neither_value_nor_gradient(name):
    family, x = pml.compose(name), pt.vector(shape=(3,))
    params = pt.vector(shape=(len(family.parameters),))
    lower, upper = pt.dscalars(2)
    dists = [
        family.dist(*params),
        pm.Censored.dist(family.dist(*params), lower, upper),
        pm.Truncated.dist(family.dist(*params), lower, upper),
    ]
    logps = [pm.logp(dist, x).sum() for dist in dists]
    # A term that is discarded, because its value lies outside the support, must not matter.
    logps.append(logps[0] + pt.switch(lower > 0, pm.logp(dists[0], lower), 0.0))
    rows = pt.stack([pt.concatenate([[logp], pytensor.grad(logp, params)]) for logp in logps])
    for unit in (1e-6, 1e6):
        at = [2.0, 2.0, 80.0, unit][-len(family.parameters) :]
        times = unit * np.array([0.98, 1.0, 1.01])
        plain, *bounded = rows.eval({x: times, params: at, lower: 0.0, upper: np.inf})
        assert np.isfinite(plain).all()
        close(bounded, [plain] * 3)


@pytest.mark.parametrize(("lower", "upper"), [(-1.0, 2.0), (900.0, None), (900.0, 901.0)])
def test_truncated_exponential_is_a_shifted_one(lower, upper):
    start = max(lower or 0, 0)
    truth = stats.truncexpon(np.inf if upper is None else upper - start, loc=start)
    dist = pm.Truncated.dist(pml.Exponential.dist(1.0), lower, upper)
    x = start + np.array([-0.5, 0.01, 0.7, 3.0])
    close(pm.logp(dist, x).eval(), truth.logpdf(x), atol=1e-9)
    close(pm.logcdf(dist, x).eval(), truth.logcdf(x), rtol=1e-9)
    close(pm.logccdf(dist, x).eval(), truth.logsf(x), rtol=1e-9)
    close(pm.icdf(dist, [0, 0.3, 1]).eval(), truth.ppf([0, 0.3, 1]))
    close(support_point(dist).eval(), truth.median())
    draws = pm.draw(change_dist_size(dist, (500,), expand=True), random_seed=1)
    assert stats.kstest(draws, truth.cdf).pvalue > 1e-3


def test_truncation_far_in_the_left_tail_with_bounds_that_broadcast():
    upper = np.array([1e-100, 1e-120])
    dist = pm.Truncated.dist(pml.Weibull.dist(2.0, 1.0), None, upper)
    close(pm.logp(dist, upper / 2).eval(), -np.log(upper))
    draws = pm.draw(dist, 300, random_seed=1)
    assert stats.kstest(((draws / upper) ** 2).ravel(), "uniform").pvalue > 1e-3


def test_a_truncated_prior_stays_positive():
    with pm.Model() as model:
        pm.Truncated("x", pml.Exponential.dist(1.0), upper=2.0)
    close(
        model.compile_logp(jacobian=False)({"x_interval__": -30.0}), stats.truncexpon(2).logpdf(0)
    )


def test_censored_over_truncated():
    lam = pt.dscalar()
    late = pm.Truncated.dist(pml.Exponential.dist(lam), lower=np.array([0.0, 5.0, 900.0]))
    dist = pm.Censored.dist(late, None, np.array([np.inf, 805.0, np.inf]))
    logp = pm.logp(dist, np.array([2.0, 805.0, 900.0]))
    close(logp.eval({lam: 1.0}), [-2, -800, 0], atol=1e-10)
    close(pytensor.grad(logp.sum(), lam).eval({lam: 1.0}), 2 - 802)


def test_the_hard_cases_of_lindleys_law():
    close(pml.Lindley.freeze(2).cdf(1e-10), 1.33333333326667e-10, rtol=1e-13)
    frozen, q = pml.Lindley.freeze([[1000], [1e-8]]), np.array([1e-200, 0.5, 0.999])
    close(frozen.cdf(frozen.ppf(q)), [q, q], rtol=1e-11)
    through_zero = pml.EPLLogarithmic.freeze(1.3, 0.8, [[-1e-12], [0], [1e-12]], 2).logpdf(X)
    close(through_zero - pml.ExponentiatedPowerLindley.freeze(1.3, 0.8, 2).logpdf(X), 0, atol=1e-12)


def test_a_parameter_of_length_one_broadcasts_with_the_values():
    x = np.array([0.5, 1.0, 2.0])
    logp = pm.logp(pml.Exponential.dist(np.array([2.0])), x).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(logp, np.log(2) - 2 * x)
