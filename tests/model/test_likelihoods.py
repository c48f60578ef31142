"""Likelihoods, standard errors and constraints of regressions, against their textbook formulas."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

import pmlindley as pml
from tests.model import oracle
from tests.model.cohorts import censored, of_every_kind
from tests.model.oracle import lindley, log_normal, under, weibull

MIXED, CENSORED = of_every_kind(), censored()

# A family, its formulas, and each row's law from the reported parameters and the covariates.
MODELS = {
    "hazard": (
        "Weibull",
        "hazard ~ x + arm + offset(dose)",
        lambda p, c: under(
            weibull(p["alpha"], p["beta"]),
            hazard=p["hazard_x"] * c["x"] + p["hazard_arm"] * c["arm"] + c["dose"],
        ),
    ),
    "hazard with an intercept": (
        "LogNormal",
        "hazard ~ x",
        lambda p, c: under(
            log_normal(p["mu"], p["sigma"]), hazard=p["hazard_Intercept"] + p["hazard_x"] * c["x"]
        ),
    ),
    "odds": (
        "Lindley",
        "odds ~ x + offset(dose)",
        lambda p, c: under(
            lindley(p["theta"]), odds=p["odds_Intercept"] + p["odds_x"] * c["x"] + c["dose"]
        ),
    ),
    "time and shape": (
        "Weibull",
        ["x + offset(dose)", "alpha ~ arm"],
        lambda p, c: under(
            weibull(p["alpha"] * np.exp(p["alpha_arm"] * c["arm"]), p["beta"]),
            time=p["x"] * c["x"] + c["dose"],
        ),
    ),
    "two parameters": (
        "LogNormal",
        ["mu ~ x", "sigma ~ x + offset(dose)"],
        lambda p, c: log_normal(
            p["mu"] + p["mu_x"] * c["x"], p["sigma"] * np.exp(p["sigma_x"] * c["x"] + c["dose"])
        ),
    ),
    "time and hazard": (
        "Weibull",
        ["x", "hazard ~ arm"],
        lambda p, c: under(
            weibull(p["alpha"], p["beta"]), time=p["x"] * c["x"], hazard=p["hazard_arm"] * c["arm"]
        ),
    ),
}


def columns(data):
    return {name: column.to_numpy() for name, column in data.covariates.items()}


def fitted(case, data=MIXED, **options):
    return pml.fit(data, MODELS[case][0], formula=MODELS[case][1], **options)


def likelihood(case, fit, **held):
    """Return log L as a function of the other parameters, and their estimates."""
    names, covariates = [x for x in fit.params if x not in held], columns(fit.data)

    def function(values):
        with np.errstate(all="ignore"):
            law = MODELS[case][2](dict(zip(names, values, strict=True)) | held, covariates)
        return np.nan_to_num(oracle.log_likelihood(law, fit.data), nan=-1e10)

    return function, np.array([fit.params[name] for name in names])


def best_with(case, fit, **held):
    function, start = likelihood(case, fit, **held)
    return -optimize.minimize(lambda x: -function(x), start, method="SLSQP", tol=1e-11).fun


@cache
def free_fit(case):
    return fitted(case)


def test_the_sample_holds_every_kind_of_row():
    plain = (MIXED.entry == 0) & (MIXED.cutoff == np.inf)
    both = (MIXED.entry > 0) & (MIXED.cutoff < np.inf)
    assert all(x[plain].any() for x in (MIXED.is_exact, MIXED.is_right, MIXED.is_left))
    assert all(x[both].any() for x in (MIXED.is_exact, MIXED.is_interval))


@pytest.mark.parametrize("case", MODELS)
def test_a_fit_is_the_maximum_with_the_right_curvature(case):
    fit = free_fit(case)
    function, estimate = likelihood(case, fit)
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(function(estimate), abs=1e-7)
    covariance = np.linalg.inv(-oracle.hessian(function, estimate))
    slope = oracle.gradient(function, estimate)
    assert slope @ covariance @ slope < 1e-6
    assert [*fit.se.values()] == pytest.approx(np.sqrt(np.diag(covariance)), rel=5e-3)


@pytest.mark.parametrize(
    ("case", "held"),
    [
        ("hazard", {"beta": 2.5}),
        ("hazard", {"alpha": 1.5, "hazard_x": -0.5}),
        ("hazard with an intercept", {"hazard_Intercept": 0.0}),
        ("time and shape", {"alpha": 1.6}),
        ("two parameters", {"mu": 0.4, "sigma": 0.6}),
        ("time and hazard", {"beta": 2.5}),
    ],
    ids=str,
)
def test_a_fixed_value_is_that_at_a_row_of_zeros(case, held):
    fit = fitted(case, fixed=held)
    assert {name: fit.params[name] for name in held} == held
    assert fit.loglik == pytest.approx(best_with(case, free_fit(case), **held), abs=1e-5)
    function, estimate = likelihood(case, fit, **held)
    errors = np.sqrt(np.diag(np.linalg.inv(-oracle.hessian(function, estimate))))
    assert [fit.se[x] for x in fit.params if x not in held] == pytest.approx(errors, rel=5e-3)


@pytest.mark.parametrize(("case", "name"), [("hazard", "beta"), ("time and shape", "alpha")])
def test_bounds_and_starts_are_those_at_a_row_of_zeros(case, name):
    free = free_fit(case)
    low = 1.2 * free.params[name]
    bounded = fitted(case, bounds={name: (low, None)})
    assert (bounded.status, bounded.params[name]) == ("boundary", pytest.approx(low))
    assert bounded.loglik == pytest.approx(best_with(case, free, **{name: low}), abs=1e-5)
    for options in ({"bounds": {name: (low / 2, low)}}, {"start": {name: 10 * low}}):
        assert fitted(case, **options).params == pytest.approx(free.params, abs=1e-3)
    box = free._problem.coordinates
    located = free._model.reported(box.parameters(box.locate(bounded.params)[None]))[0]
    assert located == pytest.approx([*bounded.params.values()], rel=1e-7)


@pytest.mark.parametrize("case", ["hazard", "time and shape", "two parameters"])
def test_a_profile_interval_ends_where_the_deviance_reaches_its_mark(case):
    fit = free_fit(case)
    for name, ends in fit.confint("profile").iterrows():
        assert ends.lower < fit.params[name] < ends.upper
        deviances = [2 * (fit.loglik - best_with(case, fit, **{name: end})) for end in ends]
        assert deviances == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=2e-3)


@pytest.mark.parametrize("data", [CENSORED, MIXED], ids=["parametric", "by units"])
def test_the_bootstrap_is_near_wald_for_parameters_that_covariates_move(data):
    fit = fitted("time and shape", data)
    gaps = fit.confint("bootstrap", replicates=400, seed=1) - fit.confint("wald")
    assert (gaps.abs().max(axis=1) < 1.2 * np.array([*fit.se.values()])).all()


@pytest.mark.parametrize("case", ["hazard", "odds", "time and shape"])
def test_a_prediction_and_its_interval_follow_the_delta_method(case):
    fit, unit = free_fit(case), {"x": 2.5, "arm": 1.0, "dose": 0.3}
    function, estimate = likelihood(case, fit)

    def log_cumulative_hazard(values):
        return np.log(-MODELS[case][2](dict(zip(fit.params, values, strict=True)), unit)(3.0)[1])

    slope = oracle.gradient(log_cumulative_hazard, estimate)
    error = np.sqrt(slope @ np.linalg.solve(-oracle.hessian(function, estimate), slope))
    expected = np.exp(-np.exp(log_cumulative_hazard(estimate) + np.r_[0, 1.96, -1.96] * error))
    found = fit.predict("survival", 3.0, covariates=unit).loc[0, ["estimate", "lower", "upper"]]
    assert found.to_numpy(float) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "fixed"),
    [
        ("hazard ~ x + arm + site + offset(dose)", None),
        (["x + arm + site", "alpha ~ x + dose + site"], None),
        (["x + arm + site", "alpha ~ x + dose + site"], {"arm": 0.1}),
        ("hazard ~ x + arm + site", {"beta": 2.0}),
        (["x + (1 | clinic)", "alpha ~ arm"], None),
    ],
    ids=str,
)
def test_gradients_and_hessians_agree_with_differences(formula, fixed):
    fit = pml.fit(MIXED, "Weibull", formula=formula, fixed=fixed)
    objective, box, first = fit._problem.objective, fit._problem.coordinates, np.zeros(1, int)
    point, free = box.locate(fit.params), box.free
    point[free] = np.random.default_rng(0).normal(0, 0.2, len(free))

    def value(u):
        return objective(u[None], first)[0][0]

    slope = objective(point[None], first)[1]
    assert slope[0, free] == pytest.approx(oracle.gradient(value, point)[free], abs=1e-3)
    expected = oracle.gradient(lambda u: objective(u[None], first)[1][0], point, 1e-4)
    for given in (None, slope):
        found = objective.hessian(point[None], first, given)[0]
        assert found[free][:, free] == pytest.approx(expected[free][:, free], abs=0.02)
