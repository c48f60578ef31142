"""Intervals, predictions, goodness of fit and the likelihood-ratio test."""

import numpy as np
import pytest
from scipy import optimize, stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

load = pml.datasets.load
GLASS, KEVLAR, LUNG = load("glass_fibres"), load("kevlar49"), load("lung_cancer")
Z = stats.norm.ppf(0.975)


@pytest.mark.fallback
def test_exponential_intervals_have_closed_forms():
    fit, n = pml.fit(KEVLAR, "Exponential"), KEVLAR.n
    rate = 1 / np.mean(KEVLAR)
    wald = rate * np.exp(np.array([-Z, Z]) / np.sqrt(n))
    assert fit.confint().loc["lam"].values == pytest.approx(wald)
    ratio = fit.confint("profile").loc["lam"].values / rate
    assert 2 * n * (ratio - 1 - np.log(ratio)) == pytest.approx([Z**2] * 2, rel=1e-5)
    exact = stats.gamma(n, scale=rate / n).ppf([0.025, 0.975])
    bootstrap = fit.confint("bootstrap", replicates=2000, seed=1)
    assert bootstrap.loc["lam"].values == pytest.approx(exact, rel=0.02)
    expected = {
        "survival": np.exp(-2 * wald[::-1]),
        "hazard": wald,
        "mean_residual_life": 1 / wald[::-1],
    }
    for quantity, ends in expected.items():
        assert fit.predict(quantity, 2.0).loc[0, ["lower", "upper"]].values == pytest.approx(ends)
    assert fit.predict("mean").loc[0].values == pytest.approx([1 / rate, *1 / wald[::-1]])
    assert fit.predict("quantile", 0.1)["upper"][0] == pytest.approx(-np.log(0.9) / wald[0])


def test_profile_matches_a_direct_maximisation():
    fit, times = pml.fit(GLASS, "Weibull"), np.asarray(GLASS)
    for _, row in fit.profile("beta", [1.5, 1.7]).iterrows():
        best = optimize.minimize_scalar(
            lambda a, scale=row["beta"]: -stats.weibull_min.logpdf(times, a, scale=scale).sum(),
            bounds=(1, 20),
        )
        assert [row["loglik"], row["alpha"]] == pytest.approx([-best.fun, best.x], rel=1e-5)
    assert fit.profile("alpha")["deviance"].max() == pytest.approx(2.576**2, rel=1e-4)


def test_profile_ends_are_where_a_global_refit_loses_the_critical_amount():
    fit = pml.fit(GLASS, "WMOLindley")
    for name, ends in fit.confint("profile").iterrows():
        for end in ends[(ends > 0) & (ends < np.inf)]:
            refit = pml.fit(GLASS, "WMOLindley", fixed={name: end})
            assert 2 * (fit.loglik - refit.loglik) == pytest.approx(Z**2, abs=1e-3)


def test_a_flat_profile_is_open_ended():
    assert pml.fit(KEVLAR, "QuasiLindley").confint("profile").loc["alpha", "upper"] == np.inf
    ends = pml.fit(GLASS, "FrechetWeibull").confint("profile")
    assert (ends["lower"] == 0).all()
    assert (ends["upper"] == np.inf).all()


def test_distances_default_to_a_seeded_bootstrap():
    fit = pml.fit(LUNG, "Weibull", "cvm")
    first = fit.confint(replicates=100, seed=2)
    assert first.attrs["kind"] == "bootstrap"
    assert first.equals(fit.confint(replicates=100, seed=2))
    assert first.values == pytest.approx(pml.fit(LUNG, "Weibull").confint().values, rel=0.1)
    band = fit.predict("survival", [0, 300], replicates=100, seed=2)
    assert band["estimate"].values == pytest.approx(fit.distribution.sf([0, 300]))
    assert band["lower"][1] < band["estimate"][1] < band["upper"][1]
    with pytest.raises(ValueError, match="needs a likelihood"):
        fit.confint("wald")


def test_predictions_for_new_covariates():
    fit = pml.fit(LUNG, "Weibull", formula="age + sex")
    p = fit.params
    scale = p["beta"] * np.exp(60 * p["age"] + np.array([p["sex[T.male]"], 0]))
    law, units = stats.weibull_min(p["alpha"], scale=scale), {"age": 60, "sex": ["male", "female"]}
    expected = {"survival": law.sf(200), "hazard": law.pdf(200) / law.sf(200)}
    for quantity, values in expected.items():
        assert fit.predict(quantity, 200, covariates=units)["estimate"].values == pytest.approx(
            values
        )
    assert fit.predict("mean", covariates=units)["estimate"].values == pytest.approx(law.mean())
    with pytest.raises(ValueError, match="other"):
        fit.predict(covariates={"age": 60, "sex": "other"})


def test_goodness_of_fit_matches_the_papers_and_scipy():
    found = pml.fit(GLASS, "WMOPowerLindley").gof()
    printed = {"ks": 0.06721, "ks_p": 0.93846, "ad": 0.31146, "ad_star": 0.2408}
    assert {name: found[name] for name in printed} == pytest.approx(printed, abs=2e-5)
    fit = pml.fit(KEVLAR, "Lindley", fixed={"theta": 1.384})  # as Afify et al. (2020) print it
    assert [fit.gof()["ad"], fit.gof()["ad_star"]] == pytest.approx([1.587, 0.835], abs=1e-3)
    peer = stats.cramervonmises(np.asarray(KEVLAR), fit.distribution.cdf)
    assert fit.gof()["cvm"] == pytest.approx(peer.statistic)


def test_bootstrap_p_values_match_scipy():
    found = pml.fit(KEVLAR, "Exponential").gof(bootstrap=1000, seed=3)
    for name in ("ks", "cvm", "ad"):
        peer = stats.goodness_of_fit(
            stats.expon, np.asarray(KEVLAR), known_params={"loc": 0}, statistic=name, rng=0
        )
        assert found[f"{name}_p_bootstrap"] == pytest.approx(peer.pvalue, abs=0.04)


def test_goodness_of_fit_under_censoring():
    fit = pml.fit(LUNG, "Weibull")
    estimate = stats.ecdf(stats.CensoredData.right_censored(LUNG.time, ~LUNG.event)).cdf
    grid = np.linspace(1e-9, LUNG.time.max(), 400_001)
    gap, found = estimate.evaluate(grid) - fit.distribution.cdf(grid), fit.gof()
    assert found["ks"] == pytest.approx(np.abs(gap).max(), abs=1e-4)
    integral = np.trapezoid(gap**2, fit.distribution.cdf(grid))
    assert found["cvm"] == pytest.approx(LUNG.n * integral, rel=1e-3)
    assert set(found.reasons) == {"ks_p", "cvm_star", "ad_star"}


def test_likelihood_ratio():
    """The two log-likelihoods are from studies/paper_targets.csv."""
    small, large = pml.fit(GLASS, "PowerLindley"), pml.fit(GLASS, "WMOPowerLindley")
    statistic = 2 * (14.68995902 - 9.829465761)
    expected = (statistic, 2, stats.chi2(2).sf(statistic), False)
    assert pml.likelihood_ratio_test(small, large) == pytest.approx(expected)
    with pytest.warns(UserWarning, match="edge"):
        pml.likelihood_ratio_test(pml.fit(GLASS, "Weibull"), pml.fit(GLASS, "ModifiedWeibull"))
    by_age, by_both = (pml.fit(LUNG, "Weibull", formula=x) for x in ("age", "age + sex"))
    assert pml.likelihood_ratio_test(by_age, by_both).df == 1
    for null, alternative, message in [
        (pml.fit(GLASS, "Lindley"), pml.fit(GLASS, "Weibull"), "not nested"),
        (large, small, "null comes first"),
        (pml.fit(KEVLAR, "Lindley"), large, "different data"),
        (pml.fit(LUNG, "Exponential", formula="sex"), by_age, "covariate effects"),
    ]:
        with pytest.raises(ValueError, match=message):
            pml.likelihood_ratio_test(null, alternative)
