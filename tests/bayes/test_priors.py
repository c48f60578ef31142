"""Default priors under heavy censoring, users' priors of every kind, and `pm.sample`'s options."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import pytest
from scipy import integrate, stats

import pmlindley as pml
from pmlindley.bayes import influence

GLASS = pml.datasets.load("glass_fibres")
EARLY = [2, 60, 110, 130, 150, 170, 180, 190, 200, 210]
NO_FAILURES = pml.Lifetimes([1000], [0], weights=[10])
ENDS = ["lower", "median", "upper"]


def assert_as_the_profile(post, name, rel):
    profile = pml.fit(post.data, post.family, formula=post.formula).confint("profile").loc[name]
    assert post.diagnostics["ok"]
    ends = post.summary().loc[name, ["lower", "upper"]].to_numpy(float)
    assert ends == pytest.approx(profile.to_numpy(), rel=rel)


def test_a_median_far_beyond_the_failures_leaves_the_shape_to_the_data():
    data = pml.Lifetimes([*EARLY, 60_000], [1] * 10 + [0], weights=[1] * 10 + [4000])
    post = pml.sample(data, "Weibull", seed=1)
    assert post.summary().loc["alpha", ENDS].tolist() == pytest.approx([0.078, 0.155, 0.272], 0.12)
    assert "extrapolated" in post.priors["median"]
    assert not post.versus_mle()["disagree"].any()
    assert_as_the_profile(pml.sample(data, "LogNormal", seed=1), "sigma", rel=0.2)


def test_so_does_a_median_far_before_the_first_inspection():
    lower, upper = [0, 100, 1e3, 1e5, 1e7], [100, 1e3, 1e5, 1e7, np.inf]
    data = pml.Lifetimes.from_intervals(lower, upper, weights=[5000, 6, 8, 5, 12])
    assert_as_the_profile(pml.sample(data, "LogLogistic", seed=1), "beta", rel=0.12)


def test_and_the_coefficients_of_a_heavily_censored_regression():
    times, failed = [*EARLY, *EARLY * 4, 60_000, 60_000], [1] * 50 + [0, 0]
    covariates = {"x": [0] * 10 + [1] * 40 + [0, 1]}
    data = pml.Lifetimes(times, failed, weights=[1] * 50 + [4000] * 2, covariates=covariates)
    assert_as_the_profile(pml.sample(data, "Weibull", formula="x", seed=1), "x", rel=0.12)


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_a_law_whose_jacobian_has_no_derivative_keeps_its_own_coordinates():
    data = pml.Lifetimes([*EARLY, 220], [1] * 10 + [0], weights=[1] * 10 + [40])
    post = pml.sample(data, "WeightedLindley", draws=300, seed=1)
    assert post.predict("survival", 220)["estimate"][0] == pytest.approx(0.8, abs=0.06)


def test_late_entry_far_beyond_the_median():
    rng = np.random.default_rng(7)
    entry = rng.uniform(30, 40, 200)
    data = pml.Lifetimes(10 * np.sqrt((entry / 10) ** 2 + rng.exponential(size=200)), entry=entry)
    post = pml.sample(data, "Weibull", seed=1)
    assert "extrapolated" in post.priors["median"]
    assert not post.versus_mle()["disagree"].any()


def test_a_life_that_underflows_still_gets_its_row():
    times, counts = [101, 103, 110, 150, 200], [2, 2, 2, 2, 5000]
    data = pml.Lifetimes(times, [1, 1, 1, 1, 0], entry=[100] * 5, weights=counts)
    with warnings.catch_warnings(action="ignore", category=pml.SamplingWarning):
        table = pml.sample(data, "Weibull", draws=200, seed=1).versus_mle()
    assert table.loc["B10 life", "mle"] == 0 and np.isfinite(table.loc["alpha", "median"])


@pytest.mark.parametrize(
    ("data", "family", "priors"),
    [(NO_FAILURES, "Weibull", {"beta": pm.LogNormal.dist(8, 1)}), ([1.0, 3.0], "WMOLindley", {})],
)
@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_a_posterior_with_no_mle_beside_it(data, family, priors):
    post = pml.sample(data, family, priors=priors, draws=200, seed=1)
    table = post.versus_mle()
    assert table["mle"].isna().all() and table["median"].notna().all()
    assert table.attrs["message"].startswith("There is none")
    for kind in ("survival", "hazard", "marginals", "pairs"):
        assert np.ravel(post.plot(kind))[0].lines
    plt.close("all")


@pytest.mark.parametrize(
    ("unit", "priors"),
    [
        (1, {"median": pm.LogNormal.dist(0, 100)}),
        (1e8, {"beta": pm.LogNormal.dist(0, 1000), "alpha": pm.Gamma.dist(0.001, 0.001)}),
        (1e5, {"beta": pm.Normal.dist(0, 1e9), "alpha": pm.Uniform.dist(0, 1e6)}),
        (1e-6, {"median": pm.HalfFlat.dist(), "alpha": pm.InverseGamma.dist(0.001, 0.001)}),
    ],
)
def test_vague_priors_give_the_likelihood(unit, priors):
    post = pml.sample(np.asarray(GLASS) * unit, "Weibull", priors=priors, seed=1)
    assert_as_the_profile(post, "alpha", rel=0.04)
    assert_as_the_profile(post, "beta", rel=0.01)


@pytest.mark.filterwarnings("ignore:pmlindley is using")
def test_an_interpolated_prior():
    rate, law = np.linspace(0.2, 1.6, 200), stats.gamma(40, scale=1 / 50)
    prior = pm.Interpolated.dist(rate, law.pdf(rate))
    post = pml.sample(GLASS, "Exponential", priors={"lam": prior}, seed=1)
    conjugate = stats.gamma(40 + 63, scale=1 / (50 + np.sum(np.asarray(GLASS))))
    assert stats.kstest(post.idata.posterior["lam"].values.ravel(), conjugate.cdf).statistic < 0.05
    assert post.priors["lam"] == "Interpolated on [0.2, 1.6]"
    assert list(post.sensitivity().index) == ["lam", "median"]


@pytest.mark.parametrize(
    "priors",
    [{"alpha": pm.LogNormal.dist(0, 0.1)}, {"alpha": pm.Uniform.dist(0, 3)}, {"median": 1.2}],
)
def test_a_disagreement_is_put_down_to_the_prior(priors):
    table = pml.sample(GLASS, "Weibull", priors=priors, seed=1).versus_mle()
    assert table["disagree"].any()
    assert table["note"].str.contains("The prior is the reason").equals(table["disagree"])


def test_a_posterior_that_the_prior_does_not_move_is_not_put_down_to_it():
    post = pml.sample(GLASS, "Weibull", seed=1)
    disputed = {"alpha": post.idata.posterior["alpha"].values.ravel()}
    assert "is not the reason" in influence.why_they_disagree(post._draws, post._mle, disputed)


@pytest.mark.fallback
def test_no_failures_under_a_proper_prior():
    priors = {"alpha": 2, "beta": pm.LogNormal.dist(8, 1)}
    post = pml.sample(NO_FAILURES, "Weibull", priors=priors, seed=1)
    log_beta = np.linspace(3, 14, 2000)
    density = stats.norm.pdf(log_beta, 8, 1) * np.exp(-10 * (1000 / np.exp(log_beta)) ** 2)
    cdf = integrate.cumulative_trapezoid(density, log_beta, initial=0)
    sampled = np.log(post.idata.posterior["beta"].values.ravel())
    assert stats.kstest(sampled, lambda x: np.interp(x, log_beta, cdf / cdf[-1])).statistic < 0.05
    assert post.versus_mle().attrs["status"] == "boundary"
    assert np.isfinite(post.loo().elpd_loo)


def test_no_failures_under_the_default_prior():
    with pytest.warns(UserWarning, match="default prior therefore decides both ends"):
        post = pml.sample(NO_FAILURES, "Weibull", priors={"alpha": 2}, seed=1)
    assert post.summary().loc["beta", "lower"] > 1827
    with pytest.raises(ValueError, match=r"no events.* a prior on median or beta"):
        pml.sample(NO_FAILURES, "Weibull")
    with pytest.raises(ValueError, match="must be proper"):
        pml.sample(NO_FAILURES, "Weibull", priors={"alpha": 2, "beta": pm.HalfFlat.dist()})


@pytest.mark.parametrize(
    ("options", "backend"),
    [
        ({"nuts": {"target_accept": 0.9}, "var_names": ["alpha"]}, "native"),
        ({"nuts": {"target_accept": 0.9, "max_treedepth": 2}, "cores": 1}, "pymc"),
        ({"nuts": {"target_accept": 0.9, "max_treedepth": 2}, "nuts_sampler": "nutpie"}, "pymc"),
    ],
)
def test_options_of_pm_sample(options, backend):
    before = repr(options)
    post = pml.sample(
        GLASS, "Weibull", priors={"median": pm.LogNormal.dist(0, 100)}, **options, seed=1
    )
    assert repr(options) == before
    assert post.diagnostics["backend"] == backend
    assert [x["settings"]["target_accept"] for x in post.diagnostics["attempts"]] == [0.9]
    assert (post.idata.sample_stats["n_steps"].max() <= 3) == (backend == "pymc")
    assert_as_the_profile(post, "alpha", rel=0.04)
    assert post.loo().elpd_loo == pytest.approx(-17.7, abs=0.3)
