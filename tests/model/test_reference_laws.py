"""The standard laws and the constructions, as R's flexsurv, flexsurvcure and survreg fit them."""

import numpy as np
import pytest
from scipy import stats

import pmlindley as pml
from tests.model.test_reference_fits import LUNG, MALE, assert_agrees

COLON, FAITHFUL, MGUS, GLASS = map(
    pml.datasets.load, ["colon_recurrence", "faithful_waiting", "mgus", "glass_fibres"]
)

REFERENCES = {
    "gamma regression": (
        (LUNG, "GeneralizedGamma", "age + sex", -1147.052233, 5),
        {"sigma": (0.757523, None), "q": (0.98583, 0.21317)},
    ),
    "gamma": (
        (COLON, "GeneralizedGamma", None, -1289.707764, 3),
        {"mu": (0.535338, 0.14247), "sigma": (2.047565, None), "q": (-1.443701, 0.15851)},
    ),
    "F": (
        (LUNG, "GeneralizedF", None, -1153.576615, 4),
        {"mu": (6.0427, None), "sigma": (0.683082, None), "q": (1.019663, None)}
        | {"p": (0.548509, None)},
    ),
    "rising Gompertz": (
        (LUNG, "Gompertz", None, -1155.355388, 2),
        {"shape": (0.00138847, 0.00035418)},
    ),
    "falling Gompertz": (
        (COLON, "Gompertz", None, -1290.031064, 2),
        {"shape": (-0.450261, 0.032266), "rate": (0.340733, None)},
    ),
    "hazard spline": (
        (LUNG, "Spline1", "hazard ~ age + sex", -1146.810064, 5),
        {f"hazard_{MALE}": (0.506210, 0.16706)},
    ),
    "odds spline": (
        (LUNG, "OddsSpline2", "odds ~ age + sex", -1145.946718, 6),
        {f"odds_{MALE}": (0.892021, 0.25689)},
    ),
    "cure": (
        (COLON, "Cure(Weibull)", "cure ~ lev + lev5fu + node4", -1238.983863, 6),
        {"alpha": (1.159965, None), "beta": (1.680217, None)}
        | {"cure_lev5fu": (0.748193, 0.17377), "cure_node4": (-1.238234, 0.16865)},
    ),
    # By the Python packages reliability and surpyval.
    "mixture": (
        (FAITHFUL, "Mixture(Weibull, Weibull)", None, -1040.210627, 5),
        {"w": (0.300662, None), "alpha": (11.9347, None), "beta": (55.3245, None)}
        | {"alpha_2": (12.2436, None), "beta_2": (81.8412, None)},
    ),
    "causes": (
        (MGUS, "Series(Weibull, Weibull)", None, -6079.854689, 4),
        {"alpha": (0.863487, None), "beta": (155.3197, None)}
        | {"alpha_2": (1.184899, None), "beta_2": (805.237, None)},
    ),
    "normal": ((GLASS, "Normal", None, -17.911822, 2), {}),
    "logistic": ((GLASS, "Logistic", None, -16.020960, 2), {}),
    "extreme value": ((GLASS, "SmallestExtremeValue", None, -14.956059, 2), {}),
}


@pytest.mark.parametrize("case", REFERENCES)
def test_a_fit_agrees_with_another_program(case):
    assert_agrees(*REFERENCES[case])


def test_the_knots_and_the_share_that_never_fails():
    knots = pml.fit(LUNG, "Spline1").family.knots
    assert np.log(knots) == pytest.approx([1.609438, 5.420535, 6.783325], abs=1e-6)
    assert pml.fit(COLON, "Gompertz").distribution.sf(np.inf) == pytest.approx(0.469191, abs=1e-5)


def test_the_incidence_of_each_cause():
    fit = pml.fit(MGUS, "Series(Weibull, Weibull)")
    with pytest.warns(pml.InferenceWarning, match="rounded"):
        found = [fit.predict("incidence", 120, cause=x).estimate[0] for x in MGUS.causes]
    assert found == pytest.approx([0.530960, 0.064540], abs=1e-6)


def test_the_beta_marshall_olkin_normal_runs_to_a_limit():
    """Both figures are from a likelihood written with SciPy."""
    data = pml.datasets.load("indomethacin")
    printed = {"a": 6.373, "b": 0.542, "p": 0.0076, "mu": 11.1698, "sigma": 41.7503}
    at_printed = pml.fit(data, "BetaMONormal", fixed=printed).loglik
    assert at_printed == pytest.approx(-347.72826, abs=1e-5)
    fit = pml.fit(data, "BetaMONormal")
    assert fit.status == "boundary"
    assert fit.loglik >= -26.336


@pytest.mark.parametrize(
    ("family", "on_edge"), [("GeneralizedGamma", False), ("Spline1", False), ("Cure(W)", True)]
)
@pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")
def test_weibull_is_nested(family, on_edge):
    test = pml.likelihood_ratio_test(pml.fit(LUNG, "Weibull"), pml.fit(LUNG, family))
    assert (test.df, test.on_edge) == (1, on_edge)


def test_closed_forms():
    x = GLASS.time
    wald = {"mu": x.mean(), "lam": 1 / (1 / x - 1 / x.mean()).mean()}
    assert pml.fit(x, "InverseGaussian").params == pytest.approx(wald, rel=1e-5)
    alpha, _, beta = stats.fatiguelife.fit(x, floc=0)
    assert [*pml.fit(x, "BirnbaumSaunders").params.values()] == pytest.approx([alpha, beta], 1e-3)


def test_a_normal_regression_is_least_squares_and_may_predict_below_zero():
    x, y = LUNG.covariates["age"].to_numpy(float), LUNG.lower
    fit = pml.fit(pml.Lifetimes(y, covariates={"age": x}), "Normal", formula="mu ~ age")
    slope, intercept = np.polyfit(x, y, 1)
    sigma, z = np.std(y - intercept - slope * x), stats.norm.ppf(0.01)
    assert [*fit.params.values()] == pytest.approx([intercept, sigma, slope], rel=1e-4)
    assert fit.distribution.mean() == pytest.approx(intercept, rel=1e-4)
    reach = 1.959964 * sigma * np.sqrt((1 + z * z / 2) / len(y))
    expected = y.mean() + z * sigma + np.array([0, -reach, reach])
    assert expected.max() < 0
    assert fit.predict("quantile", 0.01).iloc[0, 1:].tolist() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("case", ["falling Gompertz", "odds spline", "cure", "mixture", "causes"])
def test_the_default_posterior_is_healthy_and_holds_the_estimates(case):
    (data, family, formula, loglik, k), estimates = REFERENCES[case]
    post = pml.sample(data, family, formula=formula, seed=1)
    assert post.diagnostics["ok"]
    summary = post.summary()
    for name, (estimate, _) in estimates.items():
        assert abs(summary.at[name, "median"] - estimate) < 0.5 * summary.at[name, "sd"]
    assert post.loo().elpd_loo == pytest.approx(loglik - k, abs=1.0)


@pytest.mark.parametrize("family", ["Mixture(Normal, Normal)", "Mixture(Weibull, LogNormal)"])
def test_no_chain_swaps_the_components(family):
    post, w = pml.sample(FAITHFUL, family, seed=1), pml.fit(FAITHFUL, family).params["w"]
    assert post.diagnostics["ok"]
    assert post.idata.posterior["w"].mean("draw").values == pytest.approx([w] * 4, abs=0.01)
