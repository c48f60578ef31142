"""Tests hold their size, and intervals cover: a quick slice of benchmarks/inference.py."""

import warnings

import numpy as np
import pytest
from scipy import integrate, stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def p_value(data, family="Weibull", replicates=19, seed=0, **options):
    found = pml.fit(data, family, **options).gof(bootstrap=replicates, seed=seed)
    return found["ad_p_bootstrap"]


def stopped(times, _rng):
    end = np.sort(times)[len(times) * 2 // 5]
    return pml.Lifetimes(np.minimum(times, end), times <= end)


def rounded(times, _rng):
    return pml.Lifetimes(times.round().clip(1))


def by_group(times, _rng):
    x = np.arange(len(times)) % 2
    times, end = times * np.exp(-2 * x), np.where(x, 0.9, 12)
    return pml.Lifetimes(np.minimum(times, end), times <= end, covariates={"x": x})


def on_a_grid(times, _rng):
    return pml.Lifetimes.from_intervals(times // 2 * 2, times // 2 * 2 + 2)


def own_visits(times, rng):
    visits = rng.uniform(1, 3, (len(times), 8)).cumsum(axis=1)
    before = visits < times[:, None]
    lower, upper = np.where(before, visits, 0).max(1), np.where(before, np.inf, visits).min(1)
    return pml.Lifetimes.from_intervals(lower, upper)


@pytest.mark.parametrize("observe", [stopped, rounded, by_group, on_a_grid, own_visits])
def test_the_test_of_fit_has_uniform_p_values_and_power(observe):
    rng, formula = np.random.default_rng(1), "x" if observe is by_group else None

    def p_values(count, weak):
        for seed in range(count):
            times = 10 * rng.weibull(3, 100) * np.where(rng.random(100) < weak, 0.15, 1.0)
            yield p_value(observe(times, rng), seed=seed, formula=formula)

    null = np.array([*p_values(60, 0.0)])
    assert null.mean() == pytest.approx(0.525, abs=0.11)  # three standard errors
    assert (null <= 0.05).sum() <= 8
    assert np.mean(np.array([*p_values(10, 0.25)]) <= 0.05) >= 0.7


def test_a_stop_at_a_failure_hides_no_fault():
    time = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 95, 96, 97, 98, 99, 100, 100]
    data = pml.Lifetimes(time, [1] * 12 + [0], weights=[1] * 12 + [18])
    assert p_value(data, replicates=199) <= 0.01


def test_the_distances_of_intervals_are_those_of_their_definition():
    lower, upper = np.array([[0, 1, 2, 2.5, 4, 1.5], [2, 3, 2, np.inf, 6, 1.7]])
    counts, law = np.array([2, 1, 1, 3, 1, 1]), stats.weibull_min(1.5, scale=3)
    data = pml.Lifetimes.from_intervals(lower, upper, weights=counts)
    found = pml.fit(data, "Weibull", fixed={"alpha": 1.5, "beta": 3}).gof()
    low, high = law.cdf(lower), law.cdf(upper)

    def gap(u):
        return ((u - low) / (high - low + 1e-300)).clip(0, 1) @ counts / 9 - u

    def integral(function):
        return 9 * integrate.quad(function, 0, 1, points=np.r_[low, high], limit=200)[0]

    assert found["ks"] == pytest.approx(
        max(abs(gap(u + x)) for u in [*low, *high] for x in (0, 1e-12))
    )
    assert found["cvm"] == pytest.approx(integral(lambda u: gap(u) ** 2))
    assert found["ad"] == pytest.approx(integral(lambda u: gap(u) ** 2 / (u * (1 - u))), rel=1e-4)


def test_a_predictive_check_uses_the_grid_of_inspections():
    times = 10 * np.random.default_rng(0).weibull(1.6, 200)
    data = pml.Lifetimes.from_intervals(times // 4 * 4, times // 4 * 4 + 4)
    wrong, right = (
        pml.sample(data, family, seed=1).predictive_check(seed=1)
        for family in ("Exponential", "Weibull")
    )
    assert wrong.attrs["scheme"] == "no censoring, with inspections every 4"
    assert (~wrong["inside"]).sum() >= 4
    assert right["inside"].all()


def test_the_bootstrap_of_a_likelihood_ratio_has_its_exact_law():
    times, rate = np.random.default_rng(0).exponential(size=4), 0.4
    null, free = (pml.fit(times, "Exponential", fixed=x) for x in ({"lam": rate}, None))
    test = pml.likelihood_ratio_test(null, free, bootstrap=1999, seed=1)
    means = stats.gamma(4, scale=1 / 4).ppf((np.arange(10_000) + 0.5) / 10_000)
    exact = np.mean(8 * (means - 1 - np.log(means)) >= test.statistic)
    assert test.p_value == pytest.approx(exact, abs=3 * np.sqrt(exact * (1 - exact) / 2000))
    assert len(test) == 4


def test_two_headline_families_are_never_told_apart_in_silence():
    for seed in range(8):
        times = pml.WMOLindley.freeze(0.8, 1.5, 1.5).rvs(100, seed=seed)
        null, alternative = (pml.fit(times, x) for x in ("WMOLindley", "WMOPowerLindley"))
        with pytest.warns(pml.InferenceWarning, match="bootstrap"):
            test = pml.likelihood_ratio_test(null, alternative)
    assert test.p_value < pml.likelihood_ratio_test(null, alternative, bootstrap=19, seed=1).p_value


def test_an_added_intercept_is_named():
    rng = np.random.default_rng(0)
    data = pml.Lifetimes(rng.exponential(9, 150), covariates={"noise": rng.normal(size=150)})
    plain, scaled, full = (pml.fit(data, "Lindley", formula=x) for x in (None, "1", "noise"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pml.InferenceWarning)
        both, alone = (pml.likelihood_ratio_test(x, full) for x in (plain, scaled))
    assert 'give the null the formula "1"' in both.cautions[0]
    assert both.p_value < 0.05 < alone.p_value
    assert not any("intercept" in x for x in alone.cautions)


@pytest.mark.parametrize("method", ["ls", "wls", "cvm", "ad", "rtad"])
@pytest.mark.parametrize("scale", [1, 200])
def test_one_late_failure_sways_no_distance(method, scale):
    counts = [*(scale * np.array([4, 11, 7, 8, 9, 8, 52])), 1]
    shapes = [
        pml.fit(
            pml.Lifetimes([2, 4, 5, 6, 7, 8, 9, 10], [1] * 6 + [0, last], weights=counts),
            "Weibull",
            method,
        ).params["alpha"]
        for last in (0, 1)
    ]
    assert shapes[1] == pytest.approx(shapes[0], rel=0.02 / scale)


def test_a_flexible_family_always_has_an_interval_and_it_covers():
    law, shares = pml.WMOPowerLindley.freeze(0.5, 1.5, 0.75, 1.5), [0.1, 0.5, 0.9]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pml.InferenceWarning)
        fits = (pml.fit(law.rvs(100, seed=seed), "WMOPowerLindley") for seed in range(25))
        ends = np.array([x.predict("quantile", shares)[["lower", "upper"]].T for x in fits])
    assert (ends[:, 0] < ends[:, 1]).all()
    assert ((ends[:, 0] < law.ppf(shares)) & (law.ppf(shares) < ends[:, 1])).mean() >= 0.88


@pytest.mark.parametrize("copies", [2, 10])
def test_ties_hide_no_gap(copies):
    time = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 95, 96, 97, 98, 99, 100]
    with warnings.catch_warnings(action="ignore", category=pml.InferenceWarning):
        assert p_value(pml.Lifetimes(time, weights=[copies] * 12), replicates=99) <= 0.01


@pytest.mark.parametrize("record", [np.ceil, np.round])
@pytest.mark.parametrize("is_censored_first", [False, True])
def test_whole_months_with_a_fixed_end_pass(record, is_censored_first):
    times = stats.weibull_min(3, scale=10).ppf((np.arange(500) + 0.5) / 500)
    months = record(times).clip(1)
    data = pml.Lifetimes(np.minimum(months, 8), (times if is_censored_first else months) <= 8)
    fit = pml.fit(data, "Weibull")
    assert min(fit.gof(bootstrap=99, seed=1)[f"{x}_p_bootstrap"] for x in ("ks", "ad")) > 0.1
    assert "Give them as intervals" in fit.message


def test_a_rejection_that_mixed_precision_explains_says_so():
    times = stats.weibull_min(3, scale=10).ppf((np.arange(2000) + 0.5) / 2000)
    with pytest.warns(pml.InferenceWarning, match="mixed precision"):
        p_value(np.r_[times[::2].round().clip(1), times[1::2].round(3)])
