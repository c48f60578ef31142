"""Group effects that are integrated out, against SciPy's quadrature."""

import warnings

import numpy as np
import pymc as pm
import pytest
from scipy import integrate, optimize, stats

import pmlindley as pml
from tests.model import oracle
from tests.model.cohorts import censored, of_every_kind
from tests.model.oracle import under, weibull

ALPHA, BETA, SLOPE = 1.7, 2.2, 0.2


def uneven():
    """A group of 3,000 units, one with no failures, a failure alone, a survivor alone, a pair."""
    base = censored(n=39)
    clinic = np.repeat(np.arange(5), [30, 5, 1, 1, 2])
    event = np.select([clinic == 2, np.isin(clinic, [1, 3])], [True, False], base.event)
    covariates = base.covariates.assign(clinic=clinic)
    weights = np.where(clinic == 0, 100, 1)
    return pml.Lifetimes(base.time, event, weights=weights, covariates=covariates)


def law_given(target, x, alpha=ALPHA, beta=BETA, slope=SLOPE):
    if target == "alpha":
        return lambda effect: weibull(alpha * np.exp(slope * x + effect), beta)
    return lambda effect: under(weibull(alpha, beta), **{target: slope * x + effect})


def held_fit(data, target, sd):
    prefix = "" if target == "time" else f"{target}_"
    fixed = {"alpha": ALPHA, "beta": BETA, f"{prefix}x": SLOPE, f"{prefix}sd_clinic": sd}
    fixed |= {"odds_Intercept": 0.0} if target == "odds" else {}
    return pml.fit(data, "Weibull", formula=f"{target} ~ x + (1 | clinic)", fixed=fixed)


@pytest.mark.parametrize(
    ("sample", "target", "sd"),
    [
        ("uneven", "hazard", 0.01),
        ("uneven", "hazard", 1.0),
        ("uneven", "hazard", 6.0),
        ("uneven", "time", 4.0),
        ("uneven", "odds", 3.0),
        ("uneven", "alpha", 0.5),
        ("uneven", "alpha", 1.5),
        ("truncated", "hazard", 1.0),
        ("truncated", "time", 1.0),
    ],
)
def test_the_marginal_likelihood_and_the_effects_are_their_integrals(sample, target, sd):
    data = uneven() if sample == "uneven" else of_every_kind(n=48, groups=4)
    fit, clinic = held_fit(data, target, sd), data.covariates.clinic.to_numpy()
    law = law_given(target, data.covariates.x.to_numpy())
    logs, means = np.transpose(
        [oracle.group_integral(law, data, clinic == x, sd, float) for x in np.unique(clinic)]
    )
    assert fit.loglik == pytest.approx(logs.sum(), abs=1e-4)
    assert fit.group_effects().estimate.to_numpy() == pytest.approx(means, abs=1e-3 * sd)


def test_with_known_parameters_an_effect_has_its_conditional_deviation():
    data = uneven()
    law, members = law_given("hazard", data.covariates.x.to_numpy()), data.covariates.clinic == 1
    row = held_fit(data, "hazard", 1.0).group_effects().iloc[1]
    variance = oracle.group_integral(law, data, members, 1.0, lambda x: (x - row.estimate) ** 2)[1]
    assert row.upper - row.lower == pytest.approx(2 * 1.96 * np.sqrt(variance), rel=1e-3)


@pytest.fixture(scope="module")
def frailty():
    data = censored(n=60, groups=15, sd=0.5)
    fit = pml.fit(data, "Weibull", formula="hazard ~ x + (1 | clinic)")
    x, clinic = data.covariates.x.to_numpy(), data.covariates.clinic.to_numpy()
    return fit, lambda p: oracle.marginal_on_a_grid(
        law_given("hazard", x, *p[:3]), data, clinic, p[3]
    )


def test_a_frailty_fit_is_the_maximum_with_the_right_curvature(frailty):
    fit, function = frailty
    estimate = np.array([*fit.params.values()])
    covariance = np.linalg.inv(-oracle.hessian(function, estimate))
    slope = oracle.gradient(function, estimate)
    assert fit.loglik == pytest.approx(function(estimate), abs=1e-6)
    assert slope @ covariance @ slope < 1e-6
    assert [*fit.se.values()] == pytest.approx(np.sqrt(np.diag(covariance)), rel=5e-3)


@pytest.mark.parametrize("index", [1, 3], ids=["scale", "sd"])
def test_a_profile_of_a_frailty_fit(frailty, index):
    fit, function = frailty
    name, estimate = list(fit.params)[index], np.array([*fit.params.values()])
    value = 1.4 * estimate[index]
    best = optimize.minimize(
        lambda x: -function(np.insert(x, index, value)), np.delete(estimate, index), method="SLSQP"
    )
    assert fit.profile(name, [value]).loglik[0] == pytest.approx(-best.fun, abs=1e-4)


def test_a_deviation_of_zero_is_the_model_without_groups(frailty):
    data = frailty[0].data
    held = pml.fit(data, "Weibull", formula=frailty[0].formula, fixed={"hazard_sd_clinic": 0})
    plain = pml.fit(data, "Weibull", formula="hazard ~ x")
    assert (held.k, held.loglik) == (plain.k, pytest.approx(plain.loglik, abs=1e-6))


def test_identical_groups_have_no_effects():
    base = censored(n=15)
    covariates = {"clinic": np.arange(4).repeat(15)}
    data = pml.Lifetimes(np.tile(base.time, 4), np.tile(base.event, 4), covariates=covariates)
    fit = pml.fit(data, "Weibull", formula="(1 | clinic)")
    assert fit.status == "boundary"
    assert fit.params["sd_clinic"] < 1e-3
    assert fit.loglik == pytest.approx(pml.fit(data, "Weibull").loglik, abs=1e-5)


@pytest.mark.parametrize(
    ("target", "sd"), [("hazard", 1.0), ("hazard", 6.0), ("time", 2.0), ("alpha", 0.5)]
)
def test_a_new_group_gets_the_average_over_effects(target, sd):
    fit, law = held_fit(uneven(), target, sd), law_given(target, 2.0)

    def averaged(t, part):
        def integrand(effect):
            return np.exp(law(effect)(t)[part]) * stats.norm.pdf(effect, 0, sd)

        return integrate.quad(integrand, -8 * sd, 8 * sd, limit=200)[0]

    def predicted(*request):
        return fit.predict(*request, covariates={"x": 2.0}).estimate[0]

    for t in (0.3, 5.0):
        assert predicted("survival", t) == pytest.approx(averaged(t, 1), rel=1e-4)
        assert predicted("hazard", t) == pytest.approx(averaged(t, 0) / averaged(t, 1), rel=1e-3)
    assert averaged(predicted("quantile", 0.1), 1) == pytest.approx(0.9, abs=1e-5)


@pytest.mark.parametrize(("target", "sd"), [("hazard", 1.0), ("time", 2.0)])
def test_the_mean_life_in_a_new_group_is_that_of_a_log_normal_factor(target, sd):
    rate = 1.0 if target == "time" else -1 / ALPHA
    expected = stats.weibull_min.mean(ALPHA, scale=BETA) * np.exp(
        rate * SLOPE * 2.0 + (rate * sd) ** 2 / 2
    )
    found = held_fit(uneven(), target, sd).predict("mean", covariates={"x": 2.0})
    assert found.estimate[0] == pytest.approx(expected, rel=1e-4)


def test_a_named_group_is_predicted_at_its_expected_effect():
    data = uneven()
    law = law_given("hazard", data.covariates.x.to_numpy())
    effect = oracle.group_integral(law, data, data.covariates.clinic == 4, 1.0, float)[1]
    fit = held_fit(data, "hazard", 1.0)
    with pytest.warns(UserWarning, match="99"):
        found = fit.predict("survival", 2.0, covariates={"x": [1.0, 1.0], "clinic": [4, 99]})
    new = fit.predict("survival", 2.0, covariates={"x": 1.0}).estimate[0]
    named = np.exp(law_given("hazard", 1.0)(effect)(2.0)[1])
    assert found.estimate.tolist() == pytest.approx([named, new], rel=1e-5)


def test_a_new_group_is_averaged_over_effects_on_time_and_on_a_shape():
    priors = {
        "alpha": 10,
        "sd_clinic": 1.5,
        "alpha_sd_clinic": 0.1,
        "beta": pm.LogNormal.dist(2, 1e-4),
    }
    formula, at = ["(1 | clinic)", "alpha ~ (1 | clinic)"], np.array([6.0, 8, 10, 12])
    with warnings.catch_warnings(action="ignore", category=pml.SamplingWarning):
        post = pml.sample(
            censored(n=20), "Weibull", formula=formula, priors=priors, draws=10, seed=1
        )
    time, shape = np.meshgrid(np.linspace(-7, 7, 2001), np.linspace(-6, 6, 41))
    law = stats.weibull_min(10 * np.exp(0.1 * shape), scale=np.exp(2 + 1.5 * time))
    weights, t = np.exp(-(time**2 + shape**2) / 2), at[:, None, None]
    expected = (law.pdf(t) * weights).sum((1, 2)) / (law.sf(t) * weights).sum((1, 2))
    assert post.predict("hazard", at).estimate.to_numpy() == pytest.approx(expected, rel=1e-3)


def test_a_shape_that_varies_widely_gives_a_new_group_no_mean():
    fixed = {"alpha": 1.6, "beta": 10, "alpha_sd_clinic": 0.6}
    fit = pml.fit(censored(), "Weibull", formula="alpha ~ (1 | clinic)", fixed=fixed)
    assert fit.predict("mean").estimate[0] == np.inf


def test_start_stop_rows_do_not_make_a_group_of_one_life():
    time, unit = censored().time, np.tile(np.arange(120), 2)
    data = pml.Lifetimes(
        np.r_[time / 2, time],
        np.arange(240) >= 120,
        entry=np.r_[0 * time, time / 2],
        covariates={"id": unit},
    )
    assert pml.fit(data, "LogNormal", formula="(1 | id)").status == "unidentified"
