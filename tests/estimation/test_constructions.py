"""Fits of thresholds, mixtures and cured shares, against searches written with SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import pmlindley as pml
from tests.model import cohorts

SHIFTED, MIXED = "Shifted(Weibull)", "Mixture(Weibull, Weibull)"


def weibull_profile(y):
    y, log_top = y / y.max(), np.log(y.max())
    logs = np.log(y)
    a = optimize.brentq(lambda a: 1 / a + logs.mean() - y**a @ logs / (y**a).sum(), 0.01, 1e5)
    return len(y) * (np.log(a / (y**a).mean()) - log_top - 1) + (a - 1) * logs.sum()


@pytest.mark.parametrize("threshold", [1, 30, 1000])
@pytest.mark.parametrize("shape", [0.6, 1.5, 3.0])
def test_a_threshold_has_its_interior_maximum_or_says_that_there_is_none(shape, threshold):
    x = 50 * (threshold + np.random.default_rng(threshold).weibull(shape, 80))
    gaps = np.geomspace(x.min(), 1e-5, 600)
    profile = np.array([weibull_profile(x - x.min() + gap) for gap in gaps])
    peaks = profile[1:-1][(np.diff(profile)[:-1] > 0) & (np.diff(profile)[1:] < 0)]
    fit = pml.fit(x, SHIFTED)
    assert len(peaks) == (shape > 1)
    if len(peaks):
        assert (fit.status, fit.loglik) == ("converged", pytest.approx(peaks[0], abs=1e-3))
    else:
        assert fit.status == "boundary"
        assert "no interior maximum" in fit.message
        assert 'method="mps"' in fit.message
        spaced = pml.fit(x, SHIFTED, "mps")
        assert spaced.status == "converged"
        assert spaced.params["threshold"] == pytest.approx(50 * threshold, abs=0.3)


@pytest.mark.parametrize("method", ["mle", "mps"])
def test_tied_first_failures_are_blamed_and_no_spike_is_returned(method):
    fit = pml.fit(np.ceil(3 * np.random.default_rng(3).weibull(1.2, 200)), SHIFTED, method)
    assert "give them as intervals" in fit.message
    assert fit.loglik < 0


def test_a_profile_that_rises_faintly_all_the_way_has_no_maximum():
    checked = 0
    for seed in range(12):
        x = 1000 + np.random.default_rng(seed).weibull(1.3, 10)
        profile = [weibull_profile(x - x.min() + gap) for gap in np.geomspace(x.min(), 1e-7, 300)]
        if (np.diff(profile) > 0).all():
            assert "no interior maximum" in pml.fit(x, SHIFTED).message
            checked += 1
    assert checked > 3


def test_a_large_sample_spends_no_component_on_a_chance_cluster():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        x = np.where(rng.random(1000) < 0.5, rng.weibull(1, 1000), 3 * rng.weibull(1.3, 1000))
        shapes = [pml.fit(x, MIXED).params[name] for name in ("alpha", "alpha_2")]
        assert max(shapes) < 11 * min(shapes)
    x[:60] = 2 * rng.weibull(40, 60)
    assert pml.fit(x, MIXED).params["alpha_2"] == pytest.approx(40, rel=0.4)


def test_a_group_without_a_cure_does_not_hide_the_others_plateau():
    rng, group = np.random.default_rng(0), np.arange(200) % 2
    x = np.where(rng.random(200) < 0.3 * group, np.inf, rng.weibull(1.5, 200))
    data = pml.Lifetimes(np.minimum(x, 8), x < 8, covariates={"g": group})
    fit = pml.fit(data, "Cure(Weibull)", formula="cure ~ g")
    assert fit.status == "boundary"
    assert "too short" not in fit.message
    assert "tends to" not in fit.message


def test_a_shifted_exponential_has_the_textbook_estimates():
    x = 3 + np.random.default_rng(0).exponential(2, 50)
    fit = pml.fit(x, "Shifted(Exponential)")
    assert list(fit.params.values()) == pytest.approx([x.min(), 1 / (x.mean() - x.min())], 1e-3)
    assert "those at that edge" in fit.message


def test_a_mixture_has_its_components_moments_where_one_tail_overflows():
    law = pml.mixture("Weibull", "LogNormal").freeze(0.7, 6, 165, 3.1, 0.57)
    parts = stats.weibull_min(6, scale=165), stats.lognorm(0.57, scale=np.exp(3.1))
    assert law.mean() == pytest.approx(0.7 * parts[0].mean() + 0.3 * parts[1].mean())


@pytest.mark.parametrize("family", ["Spline2", MIXED])
def test_two_smooth_modes_are_no_corner(family):
    rng = np.random.default_rng(2)
    x = np.where(rng.random(200) < 0.35, 30 * rng.weibull(2, 200), 160 * rng.weibull(5, 200))
    ends = pml.fit(x, family).predict("survival", [100], kind="profile")[["lower", "upper"]]
    share = (x > 100).mean()
    assert np.ptp(ends.to_numpy()) == pytest.approx(3.92 * (share * (1 - share) / 200) ** 0.5, 0.15)


def test_a_spline_at_a_bound_is_not_called_unidentified():
    x = 50 + 100 * np.random.default_rng(0).weibull(2.5, 200)
    best = pml.fit(x, "Spline2").params["gamma3"]
    assert pml.fit(x, "Spline2", bounds={"gamma3": (best + 1, None)}).status == "boundary"


def test_a_normal_law_has_failed_in_part_by_time_zero():
    x = np.random.default_rng(0).exponential(1, 40)
    found = pml.fit(x, "Normal").predict("survival", [0])["estimate"].item()
    assert found == pytest.approx(stats.norm.sf(0, x.mean(), x.std()))


def test_a_bootstrap_lets_each_sample_have_its_own_first_failure():
    x = 20 + np.random.default_rng(1).weibull(3, 300)
    fit = pml.fit(x, SHIFTED)
    ends = fit.confint("bootstrap", replicates=40, seed=1).loc["threshold"]
    assert ends.upper - ends.lower == pytest.approx(4 * fit.se["threshold"], rel=0.5)


def mixture_loglik(u, x):
    w, (a, b, c, d) = 1 / (1 + np.exp(-u[0])), np.exp(u[1:])
    density = stats.weibull_min.pdf
    return np.log(w * density(x, a, scale=b) + (1 - w) * density(x, c, scale=d)).sum()


@pytest.mark.parametrize("truth", [(0.8, 6, 50, 1, 4), (0.15, 9, 1, 1.5, 3), (0.5, 0.8, 1, 7, 1.2)])
def test_a_mixture_reaches_the_optimum_near_the_truth_with_its_labels_in_order(truth):
    rng, (w, a, b, c, d) = np.random.default_rng(1), truth
    x = np.where(rng.random(200) < w, b * rng.weibull(a, 200), d * rng.weibull(c, 200))
    start = np.log([w / (1 - w), a, b, c, d])
    best = -optimize.minimize(lambda u: -mixture_loglik(u, x), start, method="Nelder-Mead").fun
    fit = pml.fit(x, MIXED)
    w, a, b, c, d = fit.params.values()
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(mixture_loglik(np.log([w / (1 - w), a, b, c, d]), x))
    assert best - 1e-6 < fit.loglik < best + 1
    assert b * np.log(2) ** (1 / a) < d * np.log(2) ** (1 / c)


@pytest.mark.parametrize("seed", range(3))
def test_a_mixture_spends_no_component_on_a_few_close_values(seed):
    x = np.random.default_rng(seed).weibull(2, 40)
    x = np.r_[x, np.median(x) * (1 + 1e-4 * np.arange(3))]
    fit = pml.fit(x, MIXED)
    assert max(fit.params["alpha"], fit.params["alpha_2"]) < 50
    assert fit.loglik >= weibull_profile(x) - 1e-6


def followed_to(end, n=300):
    rng = np.random.default_rng(4)
    x = np.where(rng.random(n) < 0.45, np.inf, rng.weibull(1.5, n))
    return pml.Lifetimes(np.minimum(x, end), x < end)


@pytest.mark.parametrize(("end", "is_short"), [(0.7, True), (1.2, True), (6.0, False)])
def test_short_follow_up_is_named(end, is_short):
    assert ("too short" in pml.fit(followed_to(end), "Cure(Weibull)").message) == is_short


def test_a_quantile_near_the_cured_share_has_an_open_interval():
    fit = pml.fit(data := followed_to(6.0), "Cure(Weibull)")
    failed = data.is_exact.mean()
    # With complete follow-up, the share that fails is binomial.
    assert fit.params["cure"] == pytest.approx(1 - failed, abs=1e-4)
    assert fit.se["cure"] == pytest.approx(np.sqrt(failed * (1 - failed) / 300), rel=1e-3)
    table = fit.predict("quantile", failed + np.array([-0.1, -0.02, 0.02, 0.1]))
    finite = np.isfinite(table[["lower", "estimate", "upper"]]).sum(axis=1)
    assert finite.tolist() == [3, 2, 1, 0]
    with pytest.warns(pml.InferenceWarning, match="never fails"):
        fit.predict("quantile", failed - 0.02, kind="wald")


LAWS = {
    "Gompertz": (-0.3, 0.6),
    "Logistic": (4, 0.3),
    "Cure(Weibull)": (0.3, 2, 2),
    SHIFTED: (1, 2.5, 2),
    "Mixture(LogNormal, LogNormal)": (0.4, 0, 0.3, 1.2, 0.2),
}


@pytest.mark.parametrize("family", LAWS)
def test_the_estimators_recover_an_ideal_sample(family):
    truth = pml.compose(family).freeze(*LAWS[family])
    x = truth.ppf((np.arange(300) + 0.5) / 300)
    data = pml.Lifetimes(np.minimum(x, 9), x < 9)
    for method in ["mle", "mps", "ls", "wls", "cvm", "ad", "rtad"][: 7 if x.max() < 9 else 2]:
        found = pml.fit(data, family, method).params
        assert [*found.values()] == pytest.approx(LAWS[family], rel=0.06, abs=0.01), method


@pytest.mark.parametrize(
    ("family", "params", "law"),
    [
        ("Logistic", {"mu": 2, "s": 1.5}, (1, stats.logistic(2, 1.5))),
        ("Cure(Exponential)", {"cure": 0.2, "lam": 0.3}, (0.8, stats.expon(scale=1 / 0.3))),
        ("Shifted(Exponential)", {"threshold": 0.05, "lam": 0.5}, (1, stats.expon(0.05, 2))),
    ],
)
def test_the_likelihood_of_every_kind_of_record(family, params, law):
    data, (share, failing) = cohorts.of_every_kind(), law

    def mass(low, high):
        below = np.where(low > 0, share * failing.cdf(low), 0)
        return np.where(high < np.inf, share * failing.cdf(high), 1) - below

    seen = np.where(data.is_exact, share * failing.pdf(data.lower), mass(data.lower, data.upper))
    expected = data.weights @ np.log(seen / mass(data.entry, data.cutoff))
    assert pml.fit(data, family, fixed=params).loglik == pytest.approx(expected, rel=1e-10)


def test_a_study_of_a_cured_share():
    truth, plan = {"cure": 0.3, "lam": 1.0}, {"sizes": [200], "replicates": 200, "seed": 1}
    with pytest.raises(ValueError, match="never fails"):
        pml.simulate("Cure(Exponential)", truth, **plan)
    table = pml.simulate("Cure(Exponential)", truth, censoring=0.31, start="truth", **plan).table
    assert table["mean"].tolist() == pytest.approx([0.3, 1.0], rel=0.04)
    assert table["mse"].tolist() == pytest.approx(table["crb"].tolist(), rel=0.3)


def test_a_study_of_a_mixture_whose_components_are_far_apart():
    family, plan = "Mixture(LogNormal, LogNormal)", {"sizes": [100], "replicates": 2, "seed": 1}
    truth = {"w": 0.4, "mu": 0.0, "sigma": 0.1, "mu_2": 3.0, "sigma_2": 0.2}
    bounds = pml.simulate(family, truth, start="truth", **plan).table["crb"]
    # Every unit's component is as good as known.
    assert bounds.tolist() == pytest.approx([0.0024, 0.01 / 40, 0.01 / 80, 0.04 / 60, 0.04 / 120])
    with pytest.raises(ValueError, match="smaller median"):
        pml.simulate(family, truth | {"mu": 6.0}, **plan)
