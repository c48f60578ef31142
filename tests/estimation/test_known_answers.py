"""Fits whose answers come from R's survreg 3.5, closed forms, or SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import pmlindley as pml

load = pml.datasets.load


@pytest.mark.parametrize(
    ("data", "params", "loglik"),
    [
        (
            pml.Lifetimes([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], weights=[1, 1, 1, 1, 1, 100]),
            [1.215545, 71.83222],
            -28.970338,
        ),
        (
            pml.Lifetimes([2, 8, 9, 20, 20], [1, 1, 1, 1, 0], weights=[1, 9, 5, 10, 75]),
            [1.809364, 40.07245],
            -128.274236,
        ),
        (load("lung_cancer"), [1.31684, 417.7587], -1153.851188),
        (load("turbine_wheels"), [2.17578, 46.77723], -189.287193),
    ],
)
@pytest.mark.fallback
def test_censored_weibull_matches_survreg(data, params, loglik):
    fit = pml.fit(data, "Weibull")
    assert fit.status == "converged"
    assert list(fit.params.values()) == pytest.approx(params, rel=2e-6)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)


def test_regressions_match_survreg():
    lung = pml.fit(load("lung_cancer"), "Weibull", formula="age + sex")
    assert lung.loglik == pytest.approx(-1147.054431, abs=1e-5)
    assert [lung.params["age"], lung.se["age"]] == pytest.approx([-0.012257, 0.0069575], rel=1e-4)
    male = [lung.params["sex[T.male]"], lung.se["sex[T.male]"]]
    assert male == pytest.approx([-0.382085, 0.127477], rel=1e-5)
    lognormal = pml.fit(load("lung_cancer"), "LogNormal", formula="age + sex")
    assert lognormal.loglik == pytest.approx(-1158.750143, abs=1e-5)
    motors = pml.fit(load("motor_insulation"), "Weibull", formula="temperature")
    assert motors.loglik == pytest.approx(-147.365061, abs=1e-5)
    found = [motors.params["alpha"], motors.params["temperature"], motors.se["temperature"]]
    assert found == pytest.approx([2.991099, -0.045307, 0.0031858], rel=2e-5)


@pytest.mark.parametrize("age", ["age", "center(age)", "I(age - 500)"])
def test_lindley_gets_an_intercept_so_centring_changes_nothing(age):
    """survreg has no Lindley law, so the figures are from maximising its formula directly."""
    fit = pml.fit(load("lung_cancer"), "Lindley", formula=f"{age} + sex")
    assert fit.loglik == pytest.approx(-1146.943419, abs=1e-5)
    assert fit.params["sex[T.male]"] == pytest.approx(-0.38751, abs=1e-5)
    assert (fit.k, "Intercept" in fit.params) == (4, True)


@pytest.mark.parametrize(
    ("family", "closed"),
    [
        ("QuasiLindley", True),
        ("TwoParameterLindley", True),
        ("LindleyWeibull", True),
        ("ModifiedWeibull", True),
        ("FrechetWeibull", True),
        ("WMOPowerLomax", True),
        ("WMOPowerLindley", False),
        ("WeibullLindley", False),
        ("NewWeightedLindley", False),
        ("WeightedLindley", False),
    ],
)
def test_which_families_absorb_an_intercept(family, closed):
    from pmlindley.model.identifiability import is_closed_under_scaling

    assert is_closed_under_scaling(pml.families[family]) is closed


@pytest.mark.fallback
def test_lindley_has_its_closed_form():
    times = np.asarray(load("kevlar49"))
    mean, fit = times.mean(), pml.fit(times, "Lindley")
    theta = (1 - mean + np.sqrt((mean - 1) ** 2 + 8 * mean)) / (2 * mean)
    information = len(times) * (2 / theta**2 - 1 / (1 + theta) ** 2)
    assert [fit.params["theta"], fit.se["theta"]] == pytest.approx([theta, information**-0.5], 1e-7)


@pytest.mark.fallback
def test_criteria_match_the_paper():
    """Al-Babtain et al. (2021), Table 6, print -log L as 9.82947; here k = 4 and n = 63."""
    fit = pml.fit(load("glass_fibres"), "WMOPowerLindley")
    assert -fit.loglik == pytest.approx(9.82947, abs=5e-6)
    penalties = np.array([8, 8 + 40 / 58, 4 * np.log(63), 8 * np.log(np.log(63))])
    criteria = [fit.aic, fit.aicc, fit.bic, fit.hqic]
    assert criteria == pytest.approx(2 * 9.82947 + penalties, abs=1e-5)


def textbook_objective(method, law, times):
    x, n = np.sort(times), len(times)
    i, cdf, sf = np.arange(1, n + 1), law.cdf(x), law.sf(x)
    spacings = np.diff(np.r_[0, cdf, 1])
    tied = np.r_[False, np.diff(x) == 0, False]
    return {
        "mle": -law.logpdf(x).sum(),
        "mps": -np.log(np.where(tied, law.pdf(np.r_[x, 1]), spacings)).mean(),
        "ls": ((cdf - i / (n + 1)) ** 2).sum(),
        "wls": ((n + 1) ** 2 * (n + 2) / (i * (n - i + 1)) * (cdf - i / (n + 1)) ** 2).sum(),
        "cvm": 1 / (12 * n) + ((cdf - (2 * i - 1) / (2 * n)) ** 2).sum(),
        "ad": -n - ((2 * i - 1) * np.log(cdf * sf[::-1])).mean(),
        "rtad": n / 2 - 2 * cdf.sum() - ((2 * i - 1) * np.log(sf[::-1])).mean(),
    }[method]


METHODS = ["mle", "mps", "ls", "wls", "cvm", "ad", "rtad"]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_minimises_its_textbook_objective(method):
    times = np.asarray(load("glass_fibres"))

    def objective(point):
        return textbook_objective(method, stats.weibull_min(point[0], scale=point[1]), times)

    fit = pml.fit(times, "Weibull", method)
    peer = optimize.minimize(objective, [5, 1.5], method="Nelder-Mead", tol=1e-7)
    assert fit.objective == pytest.approx(peer.fun, rel=1e-9)
    assert list(fit.params.values()) == pytest.approx(peer.x, rel=1e-4)
    found = stats.weibull_min(fit.params["alpha"], scale=fit.params["beta"])
    assert fit.loglik == pytest.approx(-textbook_objective("mle", found, times))


@pytest.mark.parametrize("method", METHODS)
def test_counts_and_order_change_nothing(method):
    rng = np.random.default_rng(3)
    times, events, counts = rng.weibull(2, 30), rng.random(30) < 0.7, rng.integers(0, 4, 30)
    rows = rng.permutation(np.arange(30).repeat(counts))
    counted = pml.fit(pml.Lifetimes(times, events, weights=counts), "PowerLindley", method)
    repeated = pml.fit(pml.Lifetimes(times[rows], events[rows]), "PowerLindley", method)
    assert (counted.params, counted.bic) == (repeated.params, repeated.bic)
    np.testing.assert_array_equal(list(counted.se.values()), list(repeated.se.values()))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_recovers_the_truth_under_heavy_censoring(method):
    rng = np.random.default_rng(4)
    times, limits = 10 * rng.weibull(2, 20_000), rng.uniform(2, 12, 20_000)
    fit = pml.fit(pml.Lifetimes(np.minimum(times, limits), times < limits), "Weibull", method)
    assert list(fit.params.values()) == pytest.approx([2, 10], rel=0.03)


@pytest.mark.parametrize("method", ["mle", "mps"])
def test_truncated_censored_and_rounded(method):
    rng = np.random.default_rng(5)
    times = 10 * np.sqrt(0.64 + rng.exponential(size=30_000))
    limits = 8 + rng.exponential(10, 30_000)
    data = pml.Lifetimes(np.minimum(times, limits).round(2), times < limits, entry=8)
    fit = pml.fit(data, "Weibull", method)
    assert list(fit.params.values()) == pytest.approx([2, 10], rel=0.04)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_shapes_do_not_depend_on_the_unit(unit):
    times = np.asarray(load("bladder_cancer"))
    for family, shapes in [("Weibull", ["alpha"]), ("ExponentiatedWeibull", ["beta", "a"])]:
        fit, scaled = pml.fit(times, family), pml.fit(times * unit, family)
        for shape in shapes:
            assert scaled.params[shape] == pytest.approx(fit.params[shape], rel=1e-6)
            assert scaled.se[shape] == pytest.approx(fit.se[shape], rel=1e-5)
    assert pml.fit(times * unit, "WMOPowerLindley").status != "failed"


@pytest.mark.parametrize("start", [1e-60, 0.5, 20.0])
@pytest.mark.parametrize("width", [1e-13, 1e-8, 1e-5, 1e-2, 3.0])
def test_interval_masses_are_accurate_in_both_tails(start, width):
    import mpmath

    end = start * (1 + width)
    data = pml.Lifetimes.from_intervals([start], [end])
    fit = pml.fit(data, "Weibull", fixed={"alpha": 2, "beta": 1})
    with mpmath.workdps(200):
        mass = mpmath.exp(-(mpmath.mpf(start) ** 2)) - mpmath.exp(-(mpmath.mpf(end) ** 2))
        assert fit.loglik == pytest.approx(float(mpmath.log(mass)), rel=1e-9)


def test_a_large_sample_is_searched_on_a_summary_and_polished_on_all():
    truth = {"alpha": 0.5, "beta": 1.5, "a": 0.7}
    times = pml.WMOLindley.freeze(**truth).rvs(20_000, seed=6)
    fit = pml.fit(times, "WMOLindley")
    peer = optimize.minimize(
        lambda p: -pml.WMOLindley.freeze(*np.exp(p)).logpdf(times).sum(),
        np.log(list(truth.values())),
        method="Nelder-Mead",
        tol=1e-6,
    )
    assert fit.objective == pytest.approx(peer.fun, abs=1e-5)
