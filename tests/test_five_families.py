"""What docs/five-families.md says of formulas, tails and parameters, written out in NumPy."""

import numpy as np
import pytest

import pmlindley as pml

X = np.array([0.2, 0.7, 1.1, 1.9])
POINTS = {
    "WMOLindley": {"alpha": 2.3, "beta": 0.7, "a": 1.4},
    "WMOPowerLindley": {"lam": 0.4, "theta": 0.8, "delta": 0.6, "tau": 1.7},
    "WMOPowerLomax": {"alpha": 2.3, "beta": 1.4, "lam": 0.6, "gamma": 1.7, "sigma": 0.8},
    "EPLLogarithmic": {"alpha": 1.7, "beta": 0.6, "lam": -3.0, "omega": 0.4},
    "OLLLWeibull": {"alpha": 0.4, "theta": 1.4, "lam": 0.6, "beta": 1.7},
}


def frozen(name, **changes):
    return pml.families[name].freeze(**POINTS[name] | changes)


def lindley(y, slope, r):
    """Return G and g for Lindley's law applied to y(x), whose derivative is `slope`."""
    decay = np.exp(-r * y)
    return 1 - (1 + r * y / (1 + r)) * decay, slope * r**2 / (1 + r) * (1 + y) * decay


def wmo(G, g, p, k):
    w = np.log(1 + G / (p * (1 - G)))
    survival = np.exp(-(w**k))
    return 1 - survival, survival * k * w ** (k - 1) * g / ((1 - G) * (p + (1 - p) * G))


def wmo_lindley(alpha, beta, a):
    return wmo(*lindley(X, 1, a), alpha, beta)


def wmo_power_lindley(lam, theta, delta, tau):
    return wmo(*lindley(X**tau, tau * X ** (tau - 1), delta), lam, theta)


def wmo_power_lomax(alpha, beta, lam, gamma, sigma):
    base = 1 + X**gamma / lam
    g = sigma * gamma * X ** (gamma - 1) / lam * base ** (-sigma - 1)
    return wmo(1 - base**-sigma, g, alpha, beta)


def epl_logarithmic(alpha, beta, lam, omega):
    G, g = lindley(X**alpha, alpha * X ** (alpha - 1), beta)
    rest, total = 1 - lam * G**omega, np.log(1 - lam)
    return np.log(rest) / total, -lam / total * omega * G ** (omega - 1) * g / rest


def olll_weibull(alpha, theta, lam, beta):
    z = (lam * X) ** beta
    G, g = lindley(np.exp(z) - 1, beta * z * np.exp(z) / X, theta)
    total = G**alpha + (1 - G) ** alpha
    return G**alpha / total, alpha * g * (G * (1 - G)) ** (alpha - 1) / total**2


FORMULAS = wmo_lindley, wmo_power_lindley, wmo_power_lomax, epl_logarithmic, olll_weibull


@pytest.mark.parametrize(("name", "formula"), [*zip(POINTS, FORMULAS, strict=True)])
def test_the_formulas(name, formula):
    law = frozen(name)
    np.testing.assert_allclose([law.cdf(X), law.pdf(X)], formula(**POINTS[name]), rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "early_power", "age", "cumulative_hazard"),
    [
        ("WMOLindley", 0.7, 1e9, (1.4 * 1e9) ** 0.7),
        ("WMOPowerLindley", 1.7 * 0.8, 1e9, (0.6 * 1e9**1.7) ** 0.8),
        ("WMOPowerLomax", 1.7 * 1.4, 1e300, (1.7 * 0.8 * np.log(1e300)) ** 1.4),
        ("EPLLogarithmic", 1.7 * 0.4, 1e9, 0.6 * 1e9**1.7),
        ("OLLLWeibull", 0.4 * 1.7, 10, 0.4 * 1.4 * np.exp((0.6 * 10) ** 1.7)),
    ],
)
def test_the_tails(name, early_power, age, cumulative_hazard):
    law = frozen(name)
    assert law.logcdf(1e-60) - law.logcdf(1e-61) == pytest.approx(early_power * np.log(10))
    assert law.cumulative_hazard(age) == pytest.approx(cumulative_hazard, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "changes", "first", "last"),
    [
        ("WMOLindley", {"alpha": 20}, "decreasing", "decreasing"),
        ("WMOPowerLindley", {"lam": 0.02}, "increasing", "increasing"),
        ("WMOPowerLomax", {}, "increasing", "decreasing"),
        ("EPLLogarithmic", {}, "decreasing", "increasing"),
        ("EPLLogarithmic", {"alpha": 0.5, "omega": 20}, "increasing", "decreasing"),
        ("OLLLWeibull", {}, "decreasing", "increasing"),
    ],
)
def test_the_hazard_turns_and_ends_as_the_powers_say(name, changes, first, last):
    shape = frozen(name, **changes).hazard_shape()
    one_turn = {"bathtub": "decreasing-increasing", "upside-down": "increasing-decreasing"}
    runs = one_turn.get(shape, shape).split("-")
    assert len(runs) > 1
    assert (runs[0], runs[-1]) == (first, last)


def test_which_moments_of_the_power_lomax_family_exist():
    means = frozen("WMOPowerLomax", beta=[0.99, 1, 1, 1.4], sigma=[9, 0.58, 0.6, 0.58]).mean()
    assert np.isfinite(means).tolist() == [False, False, True, True]


def test_the_shapes_of_the_odd_log_logistic_family():
    assert np.ptp(frozen("OLLLWeibull", alpha=[0.2, 5]).median()) < 1e-12
    near_weibull = frozen("OLLLWeibull", alpha=1, theta=1e6, lam=1e6 ** (-1 / 1.7))
    np.testing.assert_allclose(near_weibull.sf(X), np.exp(-(X**1.7)), rtol=1e-4)
