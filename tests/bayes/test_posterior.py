"""Posteriors, against numerical integration, closed forms and PyMC's own evaluation."""

import pickle

import arviz as az
import numpy as np
import pymc as pm
import pytest
from scipy import stats

import pmlindley as pml

load = pml.datasets.load
GLASS, LUNG = load("glass_fibres"), load("lung_cancer")
BRIEF = {"draws": 300, "tune": 200, "seed": 1}
brief = pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")


@pytest.fixture(scope="module")
def weibull():
    return pml.sample(GLASS, "Weibull", seed=1)


def draws(post, name):
    return post.idata.posterior[name].values.ravel()


def assert_same_moments(sampled, grid, log_density):
    weights = np.exp(log_density - log_density.max())
    mean = np.average(grid, weights=weights)
    sd = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
    assert sampled.mean() == pytest.approx(mean, abs=0.08 * sd)
    assert sampled.std() == pytest.approx(sd, rel=0.06)


@pytest.mark.fallback
def test_weibull_matches_numerical_integration(weibull):
    times = np.asarray(GLASS)
    log_alpha, log_median = np.meshgrid(np.linspace(1, 2.4, 150), np.linspace(0.25, 0.6, 150))
    alpha = np.exp(log_alpha)
    beta = np.exp(log_median) / np.log(2) ** (1 / alpha)
    density = stats.weibull_min.logpdf(times[:, None, None], alpha, scale=beta).sum(axis=0)
    density += stats.norm.logpdf(log_alpha, 0, 1.5)
    density += stats.norm.logpdf(log_median, np.log(np.median(times)), 2)
    assert_same_moments(draws(weibull, "alpha"), alpha, density)
    assert_same_moments(draws(weibull, "beta"), beta, density)


def test_lindley_with_a_prior_on_its_level_matches_numerical_integration():
    times, theta = np.asarray(GLASS)[:10], np.linspace(0.05, 4, 2000)
    post = pml.sample(times, "Lindley", priors={"theta": pm.Gamma.dist(2, 3)}, seed=1)
    density = 10 * np.log(theta**2 / (1 + theta)) - theta * times.sum()
    assert_same_moments(draws(post, "theta"), theta, density + np.log(theta) - 3 * theta)
    assert post.priors["theta"] == "Gamma(2, scale=0.3333)"
    median = pml.Lindley.freeze(draws(post, "theta")).median()
    np.testing.assert_allclose(draws(post, "median"), median, rtol=1e-10)


def test_a_headline_family_is_clean_by_default():
    post = pml.sample(GLASS, "WMOPowerLindley", seed=1)
    assert post.diagnostics["ok"]
    assert post.idata.posterior.sizes["chain"] == 4
    assert float(post.idata.sample_stats["diverging"].mean()) <= 0.001
    summary = az.summary(post.idata, round_to="none")
    assert summary["r_hat"].max() == pytest.approx(post.diagnostics["max_rhat"], abs=1e-3)
    assert summary["ess_bulk"].min() == pytest.approx(post.diagnostics["min_ess"], rel=0.01)


def test_a_run_that_misses_the_marks_says_so():
    with pytest.warns(pml.SamplingWarning, match="bulk ESS is .* Try more draws"):
        post = pml.sample(GLASS, "Weibull", draws=30, tune=50, seed=1)
    assert not post.diagnostics["ok"]
    assert len(post.diagnostics["attempts"]) == 1


@brief
def test_defaults_do_not_depend_on_units(weibull):
    first = pml.sample(LUNG, "Weibull", formula="age", seed=1)
    other = pml.Lifetimes(LUNG.time * 1e6, LUNG.event, covariates=LUNG.covariates)
    second = pml.sample(other, "Weibull", formula="I(age / 1000 + 5)", seed=1)
    pairs = zip(first.summary().values[:, :5], second.summary().values[:, :5], strict=True)
    for (one, two), factor in zip(pairs, [1, None, 1000, 1e6], strict=True):
        if factor:
            assert two[0] / factor == pytest.approx(one[0], abs=0.1 * one[2])
            assert two[2] / factor == pytest.approx(one[2], rel=0.08)


MIXED = pml.Lifetimes.from_intervals(
    [1.0, 2.0, 0.0, 1.5, 3.0, 0.7, 2.2],
    [1.0, np.inf, 2.5, 2.0, 3.0, 0.7, np.inf],
    entry=[0, 1, 0, 0.5, 2, 0, 0],
    weights=[2, 3, 1, 2, 1, 0, 1],
    covariates={"load": [1.0, 2, 3, 1, 2, np.nan, 3]},
)


@brief
def test_every_kind_of_record_matches_scipy_and_pymc():
    post = pml.sample(MIXED, "Weibull", formula="I(1 / load)", **BRIEF)
    alpha, beta, slope = post._model.reported(post._draws.values[0])
    lower, upper, entry, loads = (
        np.repeat(x, MIXED.weights)
        for x in (MIXED.lower, MIXED.upper, MIXED.entry, MIXED.covariates["load"].values)
    )
    law = stats.weibull_min(alpha, scale=beta * np.exp(slope / loads))
    mass = np.where(lower == upper, law.pdf(lower), law.sf(lower) - law.sf(upper))
    expected = np.log(mass / law.sf(entry))
    np.testing.assert_allclose(post.idata.log_likelihood["lifetime"][0, 0], expected)

    model, first = post.model, post.idata.posterior.isel(chain=0, draw=0)
    point = {
        value.name: (np.log if "log" in value.name else np.asarray)(first[variable.name].values)
        for variable, value in zip(model.free_RVs, model.value_vars, strict=True)
    }
    by_pymc = model.compile_logp(model["lifetime"], sum=False, mode="FAST_COMPILE")(point)[0]
    np.testing.assert_allclose(by_pymc, expected)
    logp = model.compile_logp(mode="FAST_COMPILE")(point)
    assert float(post.idata.sample_stats["logp"][0, 0]) == pytest.approx(logp)

    assert (post.posterior_predictive(50, seed=1) > entry).all()
    assert (pm.draw(model["lifetime"], 20, random_seed=1, mode="FAST_COMPILE") >= entry).all()


@pytest.mark.parametrize("family", ["WMOPowerLindley", "EPLLogarithmic", "OLLLWeibull"])
def test_a_pymc_model_at_the_mle_has_the_fitted_log_likelihood(family):
    fit = pml.fit(GLASS, family)
    with pm.Model() as model:
        pml.families[family]("x", **fit.params, observed=np.asarray(GLASS))
    assert model.compile_logp(mode="FAST_COMPILE")({}) == pytest.approx(fit.loglik, rel=1e-12)


@brief
def test_counts_are_repeated_rows():
    """LOO is about survreg's log-likelihood, less the number of parameters."""
    wheels = load("turbine_wheels")
    ends = (np.repeat(x, wheels.weights) for x in (wheels.lower, wheels.upper))
    counted = pml.sample(wheels, "Weibull", **BRIEF)
    repeated = pml.sample(pml.Lifetimes.from_intervals(*ends), "Weibull", **BRIEF)
    assert counted.idata.log_likelihood.sizes["unit"] == 432
    assert counted.loo().elpd_loo == repeated.loo().elpd_loo
    assert counted.loo().elpd_loo == pytest.approx(-189.287 - 2, abs=0.5)
    assert counted.predictive_check(draws=30, seed=1)["inside"].mean() > 0.7


@pytest.mark.fallback
def test_versus_mle_and_predictions(weibull):
    table = weibull.versus_mle()
    assert list(table.index) == ["alpha", "beta", "median life", "B10 life", "mean life"]
    assert not table["disagree"].any()
    np.testing.assert_allclose(table["sd"], table["se"], rtol=0.1)
    law = stats.weibull_min(draws(weibull, "alpha"), scale=draws(weibull, "beta"))
    assert table.loc["mean life", "mean"] == pytest.approx(law.mean().mean())
    band = weibull.predict("survival", 1.2, level=0.8).loc[0, ["lower", "estimate", "upper"]]
    assert band.values == pytest.approx(np.quantile(law.sf(1.2), [0.1, 0.5, 0.9]), rel=1e-5)
    loo, copy = weibull.loo(), pickle.loads(pickle.dumps(weibull))
    assert copy.summary().equals(weibull.summary())
    assert copy.loo().elpd == copy.loo().elpd_loo == loo.elpd


@brief
def test_a_strong_prior_is_found_out(weibull):
    assert (weibull.sensitivity()["decided_by"] == "data").all()
    post = pml.sample(GLASS, "Weibull", priors={"alpha": pm.LogNormal.dist(0, 0.01)}, **BRIEF)
    assert post.sensitivity().loc["alpha", "decided_by"] == "prior"
    assert post.versus_mle().loc["alpha", "disagree"]
    assert post.predictive_check(seed=1)["inside"].mean() < 0.5
    assert weibull.predictive_check(seed=1)["inside"].mean() > 0.8


@brief
def test_an_unidentified_mle_is_explained():
    post = pml.sample(GLASS, "FrechetWeibull", **BRIEF)
    assert "flat ridge" in post.versus_mle().loc["k", "note"]
    assert post.sensitivity().loc["k", "decided_by"] == "prior"


@brief
@pytest.mark.filterwarnings("ignore:pmlindley is using")
def test_a_prior_that_the_native_runner_cannot_compile_goes_through_pytensor():
    prior = pm.NormalMixture.dist([0.5, 0.5], mu=[0.6, 0.7], sigma=0.2)
    post = pml.sample(GLASS, "Exponential", priors={"lam": prior}, chains=2, **BRIEF)
    rate = np.linspace(0.3, 1.2, 500)
    density = np.log(stats.norm.pdf(rate, [[0.6], [0.7]], 0.2).sum(axis=0))
    density += 63 * np.log(rate) - rate * np.sum(np.asarray(GLASS))
    assert post.diagnostics["backend"] == "pymc"
    assert draws(post, "lam").mean() == pytest.approx(
        np.average(rate, weights=np.exp(density)), 0.03
    )
    assert np.isfinite(post.loo().elpd_loo)


def test_prior_predictive():
    priors = {"median": pm.LogNormal.dist(0, 0.01), "alpha": 2}
    idata = pml.prior_predictive(GLASS, "Weibull", priors=priors, draws=100, seed=1)
    law = stats.weibull_min(2, scale=np.log(2) ** -0.5)
    assert stats.kstest(idata.prior_predictive["lifetime"].values.ravel(), law.cdf).statistic < 0.03


@pytest.mark.parametrize(
    ("family", "shapes"),
    [("BetaLindley", {"a": 3, "b": 0.4}), ("GammaWeibull", {"k": 2, "xi": -1}), ("Lindley", {})],
)
def test_parameters_from_median(family, shapes):
    params = pml.parameters_from_median(family, 250.0, **shapes)
    values = {name: value.eval(mode="FAST_COMPILE") for name, value in params.items()}
    assert pml.families[family].freeze(**values).cdf(250) == pytest.approx(0.5, abs=1e-10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"beta": 1.0, "median": 2.0}}, "give one, not both"),
        ({"priors": {"shape": 1.0}}, "no parameter 'shape'"),
        ({"priors": {"alpha": -1}}, "outside its domain"),
        ({"priors": {"alpha": stats.norm()}}, "unnamed PyMC distribution"),
        ({"priors": {"alpha": 1, "beta": 1}}, "nothing to sample"),
        ({"draws": 0}, "draws must be a whole number"),
        ({"draws": 10**7}, "over 2 GB"),
        ({"tune": 10**8}, "tune x chains makes 400,000,000"),
        ({"target_accept": 0.9, "nuts": {"target_accept": 0.8}}, "given twice"),
        ({"var_names": ["shape"]}, "var_names: Weibull has no parameter 'shape'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        pml.sample(GLASS, "Weibull", **options)


def test_a_fixed_parameter_is_sent_to_the_priors():
    with pytest.raises(TypeError, match=r"fixed is an argument of fit.*priors="):
        pml.sample(GLASS, "Weibull", fixed={"alpha": 2})
