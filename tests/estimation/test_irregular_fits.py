"""Intervals where curvature is no guide: at limits, bounds and rivals, and in small samples."""

import warnings

import numpy as np
import pytest
from scipy import optimize, special, stats

import pmlindley as pml
from pmlindley.estimation.prediction.tails import limiting_life

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GLASS, LUNG = pml.datasets.load("glass_fibres"), pml.datasets.load("lung_cancer")
TEN = np.array([0.3, 0.5, 0.9, 1.4, 2.2, 3.1, 4.5, 7, 12, 25])
CRITICAL = stats.chi2(1).ppf(0.95)
# Weibull's scale, from its shape and the value of a quantity.
SCALES = {
    ("quantile", 0.1): lambda shape, value: value / (-np.log(0.9)) ** (1 / shape),
    ("survival", 2.0): lambda shape, value: 2 / (-np.log(value)) ** (1 / shape),
    ("hazard", 2.0): lambda shape, value: (shape * 2 ** (shape - 1) / value) ** (1 / shape),
    ("mean", None): lambda shape, value: value / special.gamma(1 + 1 / shape),
}


@pytest.mark.fallback
@pytest.mark.parametrize(("quantity", "at"), SCALES)
def test_a_profile_interval_ends_at_the_critical_deviance(quantity, at):
    fit = pml.fit(TEN, "Weibull")
    for end in fit.predict(quantity, at, kind="profile").loc[0, ["lower", "upper"]]:

        def loss(shape, value=end):
            return -stats.weibull_min.logpdf(
                TEN, shape, scale=SCALES[quantity, at](shape, value)
            ).sum()

        least = optimize.minimize_scalar(loss, bounds=(0.2, 3)).fun
        assert 2 * (fit.loglik + least) == pytest.approx(CRITICAL, abs=0.02)


def test_in_a_regression_it_is_the_profile_of_a_parameter():
    fit = pml.fit(LUNG, "LogLogistic", formula="age + sex")
    units = {"age": [0, 60], "sex": "female"}
    medians = fit.predict("quantile", 0.5, covariates=units, kind="profile")
    scale = fit.confint("profile").loc["alpha"]
    assert medians.loc[0, ["lower", "upper"]].tolist() == pytest.approx(scale.tolist(), rel=2e-3)


def test_an_active_bound_leaves_an_interval_some_width():
    fit = pml.fit(TEN, "Weibull", bounds={"beta": (6, None)})
    table = fit.predict("survival", 6)
    shapes, scales = np.meshgrid(np.linspace(0.3, 2, 600), np.geomspace(6, 30, 600))
    law = stats.weibull_min(shapes, scale=scales)
    inside = 2 * (fit.loglik - law.logpdf(TEN[:, None, None]).sum(axis=0)) < CRITICAL
    assert table.attrs["kind"] == "profile"
    expected = law.sf(6)[inside].min(), law.sf(6)[inside].max()
    assert table.loc[0, ["lower", "upper"]].tolist() == pytest.approx(expected, abs=2e-3)


@pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")
@pytest.mark.parametrize("kind", ["wald", "profile", "bootstrap"])
def test_no_interval_leaves_its_bounds_or_its_estimate(kind):
    fit = pml.fit(TEN, "Weibull", bounds={"beta": (4, 7), "alpha": (0.7, None)})
    ends = fit.confint(kind, replicates=100, seed=1)
    assert fit.status == "converged"
    assert 4 <= ends.lower["beta"] <= fit.params["beta"] <= ends.upper["beta"] <= 7
    assert 0.7 <= ends.lower["alpha"] <= fit.params["alpha"] <= ends.upper["alpha"]
    assert "a bound on alpha and beta is close" in fit.message


@pytest.mark.parametrize("name", ["glass_fibres", "kevlar49", "kevlar373", "guinea_pigs"])
def test_a_limit_has_the_mean_of_the_limiting_law(name):
    data = pml.datasets.load(name)
    fit = pml.fit(data, "WMOPowerLomax")
    limit = pml.fit(data, "WeibullMarshallOlkin(Weibull)")
    assert fit.distribution.mean() == np.inf
    for quantity, at in (("mean", None), ("mean_residual_life", 1.0)):
        expected = limit.distribution.mean_residual_life(at or 0.0)
        assert fit.predict(quantity, at)["estimate"][0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("shape", [0.7, 1.1, 3.0])
def test_a_power_tail_goes_on_where_the_fit_cuts_it_off(shape):
    # All but a log-logistic law, whose tail turns into Weibull's at a survival of 1e-20.
    law = pml.compose("MO(Weibull)").freeze(p=1e-20, alpha=shape, beta=1e20 ** (1 / shape))
    expected = stats.fisk.mean(shape) if shape > 1 else np.inf
    assert law.mean() < np.inf
    assert limiting_life(law, np.zeros(()), law.mean()) == pytest.approx(expected, rel=1e-3)


def test_a_regular_fit_is_quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for fit in (pml.fit(GLASS, "Weibull"), pml.fit(LUNG, "Gamma", formula="age + sex")):
            assert fit.message == "The gradient is zero and the curvature is positive."
            assert fit.predict().attrs["kind"] == "wald"
            assert not fit.summary().attrs["caution"]


@pytest.mark.parametrize(
    ("data", "family", "reason"),
    [
        (GLASS, "WMOLindley", "another optimum lies within"),
        (GLASS, "EPLLogarithmic", "far from quadratic"),
        (pml.Lifetimes([3, 7, 10], [1, 1, 0], weights=[1, 1, 50]), "Weibull", "far from quadratic"),
    ],
)
def test_converged_is_not_enough(data, family, reason):
    fit = pml.fit(data, family)
    assert fit.status == "converged"
    assert reason in fit.message
    assert "profile" in repr(fit)
    for call in (fit.summary, fit.confint, lambda: fit.predict(kind="wald")):
        with pytest.warns(pml.InferenceWarning, match=f"Wald.*{reason}.*profile"):
            call()
    assert fit.predict("quantile", 0.1).attrs["kind"] == "profile"


def test_coarse_rounding_is_named_when_it_biases_the_fit():
    times = np.ceil(stats.weibull_min(0.8, scale=5).ppf((np.arange(400) + 0.5) / 400))
    assert "rounded to 1" in pml.fit(times, "Weibull").message
    assert "rounded" not in pml.fit(GLASS.time.repeat(2), "Weibull").message


def test_the_interval_of_a_mean_leaves_the_limit():
    times = 10 * np.random.default_rng(18).pareto(3, 30)
    data = pml.Lifetimes(np.minimum(times, 5), times <= 5)
    fit = pml.fit(data, "Lomax")
    upper, shapes = fit.predict("mean")["upper"][0], np.geomspace(1.01, 100, 2000)[:, None]
    law = stats.lomax(shapes, scale=upper * (shapes - 1))
    best = np.where(data.event, law.logpdf(data.time), law.logsf(data.time)).sum(axis=1).max()
    assert fit.status == "boundary"
    assert 2 * (fit.loglik - best) == pytest.approx(CRITICAL, abs=0.1)
