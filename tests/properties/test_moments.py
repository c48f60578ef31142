"""Moments and transforms against closed forms and recomputed tables."""

import csv
import json
from functools import partial
from pathlib import Path

import mpmath as mp
import numpy as np
import pytensor.tensor as pt
import pytest
from scipy import special, stats

import pmlindley as pml

close = partial(np.testing.assert_allclose, rtol=1e-9)
UNITS = np.array([1e-60, 1e-6, 1.0, 1e6, 1e60])

# The parameter sets of Afify (2020) and Moradi (2023), Table 1, with the moments recomputed.
with Path(__file__).with_name("moment_tables.csv").open() as file:
    TABLES = list(csv.DictReader(file))


@pytest.mark.parametrize("row", TABLES, ids=lambda row: row["params"])
def test_the_papers_moment_tables(row):
    found = np.array(pml.families[row["family"]].freeze(**json.loads(row["params"])).stats("mvsk"))
    found[3] += 3 * (row["kurtosis_convention"] == "plain")
    expected = [float(row[key] or "nan") for key in ("mean", "variance", "skewness", "kurtosis")]
    close(found, expected, rtol=1e-8)


def test_lindley():
    theta = np.array([1e-8, 0.3, 2.0, 1e3])
    d, r, t = (
        pml.Lindley.freeze(theta),
        np.array([[-0.999], [-0.5], [0], [1], [2.5], [9]]),
        3 / theta,
    )
    close(d.moment(r), special.gamma(r + 1) * (theta + r + 1) / theta**r / (theta + 1))
    close(d.var(), (theta**2 + 4 * theta + 2) / (theta * (theta + 1)) ** 2)
    for age in (0.0, t, 1e6 * t, 1e20 * t):
        rest = 1 + theta + theta * age
        close(d.mean_residual_life(age), (rest + 1) / (theta * rest))
    s = theta * np.array([[-1e6], [-1], [0.5], [0.999]])
    for method, z in ((d.mgf, s), (d.cf, 1j * s)):
        close(method(s), theta**2 * (theta - z + 1) / (theta + 1) / (theta - z) ** 2, atol=1e-16)
    assert np.isposinf([d.mgf(theta), d.mgf(1.001 * theta), d.moment(-1)]).all()


@pytest.mark.parametrize("shape", [0.05, 0.7, 3.0, 200.0])
def test_weibull_in_any_unit(shape):
    d, s = pml.Weibull.freeze(shape, UNITS), 1 + 1 / shape
    z = np.array([[1e-9], [0.5], [30.0]])
    t, mean = UNITS * z ** (1 / shape), UNITS * special.gamma(s)
    close(d.mean(), mean)
    close(d.std(), UNITS * np.sqrt(special.gamma(2 * s - 1) - special.gamma(s) ** 2))
    close(d.restricted_mean(t), mean * special.gammainc(1 / shape, z))
    close(d.incomplete_moment(1, t), mean * special.gammainc(s, z))
    close(d.conditional_moment(1, t), mean * special.gammaincc(s, z) * np.exp(z))
    close(d.mean_residual_life(t), mean * special.gammaincc(1 / shape, z) * np.exp(z))
    close(d.entropy(), np.euler_gamma * (2 - s) + np.log(UNITS / shape) + 1)
    assert np.isposinf(d.moment(-shape)).all()


def test_exponential():
    d, p = pml.Exponential.freeze(2.0), np.array([1e-3, 0.5, 0.999, 1.0])
    close(d.central_moment(range(6)), np.array([1, 0, 1, 2, 9, 44]) / 2.0 ** np.arange(6))
    close(d.cumulant([1, 2, 3, 8]), [1 / 2, 1 / 4, 2 / 8, 5040 / 256])
    close([d.mean_deviation(), d.mean_deviation("median")], [1 / np.e, np.log(2) / 2])
    close(d.lorenz(p), p + special.xlog1py(1 - p, -p))
    close(d.bonferroni(p), 1 + special.xlog1py(1 - p, -p) / p)
    close([d.lorenz(0), d.bonferroni(0)], 0)
    close(d.lorenz(1e-100), 0.5e-200)
    close(d.mgf([-np.inf, 0, 1.998, 2, np.inf]), [0, 1, 1000, np.inf, np.inf])
    t = np.array([-3, 0, 1e-9, 1e4, 1e12])
    close(d.cf(t), 2 / (2 - 1j * t))
    close(d.mean_residual_life([-1, 0, 1e300]), [1.5, 0.5, 0.5])
    close(d.restricted_mean([0, 1e-200, np.inf]), [0, 1e-200, 0.5])
    close(d.mean_inactivity_time([0, 1e-30, 1]), [0, 0.5e-30, 1 / -np.expm1(-2) - 0.5])
    close(d.incomplete_moment(-0.5, 1), np.sqrt(2 * np.pi) * special.erf(np.sqrt(2)))
    close(d.conditional_moment(-1, [0, 1]), [np.inf, 2 * np.exp(2) * special.exp1(2)])


def test_lomax_moments_exist_only_below_sigma():
    sigma = np.array([0.5, 1, 1 + 1e-6, 1.001, 2, 2.001, 3, 4, 4.5])
    for unit in UNITS:
        d = pml.Lomax.freeze(unit, sigma)
        with np.errstate(all="ignore"):
            mean = np.where(sigma > 1, unit / (sigma - 1), np.inf)
            var = np.where(sigma > 2, mean**2 * sigma / (sigma - 2), np.inf)
        close(d.stats(), [mean, var], rtol=2e-8)
        close(d.mean_residual_life(1e100 * unit), 1e100 * mean, rtol=1e-7)
        close(d.stats("sk"), stats.lomax(sigma).stats("sk"))
        assert (np.isposinf(d.central_moment(3)) == (sigma <= 3)).all()
        assert (np.isposinf(d.cumulant(4)) == (sigma <= 4)).all()
        assert (np.isposinf(d.mean_deviation("median")) == (sigma <= 1)).all()
        assert (np.isnan(d.lorenz(0.5)) == (sigma <= 1)).all()
        assert np.isposinf(d.mgf(1e-30 / unit)).all()


def test_tails_too_heavy_for_a_moment_or_the_mgf():
    heavy = pml.WMOPowerLomax.freeze(2.5, [0.5, 0.9999], 1, 15, 30)
    assert np.isposinf(heavy.moment([[1e-3], [1], [2]])).all()
    assert np.isnan(heavy.stats("sk")).all()
    assert np.isposinf(pml.WMOLindley.freeze(2, [0.5, 0.9999], 3).mgf([[1e-9], [1]])).all()


@pytest.mark.parametrize("order", [1, 1.1])
def test_a_moment_that_barely_exists(order):
    # At these parameters log(1 + X) is Weibull with shape 1.02.
    def integrand(y):
        return mp.expm1(y) ** order * 1.02 * y**0.02 * mp.exp(-(y**1.02))

    expected = mp.quad(integrand, [0, *2.0 ** np.arange(-6, 14)])
    close(pml.WMOPowerLomax.freeze(1, 1.02, 1, 1, 1).moment(order), float(expected))


def test_the_mgf_can_exist_at_the_tail_s_own_rate():
    # 1 + the integral of exp(-sqrt(x)).
    close(pml.ModifiedWeibull.freeze(1, 1, 0.5).mgf([1, 1.001]), [3, np.inf])
    # Here the integrand falls only as x^-1.5.
    expected = 1 + 3 * mp.quad(
        lambda u: mp.exp(u) * mp.hyperu(0.5, 0.5, mp.exp(u)) ** 3 / mp.pi**1.5, [-40, -9, 0, 9, 70]
    )
    close(pml.compose("LehmannII", pml.Gamma).freeze(3, 0.5, 1).mgf(3), float(expected), rtol=1e-8)


@pytest.mark.parametrize("shape", [1e3, 1e6])
def test_narrow_laws_do_not_cancel(shape):
    with mp.workdps(80):
        g1, g2, g3, g4 = (mp.gamma(1 + k / mp.mpf(shape)) for k in range(1, 5))
        var = g2 - g1**2
        skew = (g3 - 3 * g1 * g2 + 2 * g1**3) / var**1.5
        kurtosis = (g4 - 4 * g1 * g3 + 6 * g1**2 * g2 - 3 * g1**4) / var**2 - 3
    expected = [float(x) for x in (1e6 * var, skew, kurtosis)]
    close(pml.Weibull.freeze(shape, 1e3).stats("vsk"), expected, rtol=2e-8)


@pytest.mark.parametrize("sigma", [0.05, 1.5])
def test_cf_of_a_heavy_tail(sigma):
    t = [1e-12, 0.01, 1.0, 1e3, 1e8]
    expected = [complex(sigma * mp.hyperu(1, 1 - sigma, -1j * x)) for x in t]
    close(pml.Lomax.freeze(1, sigma).cf(t), expected)


def test_entropies():
    shape, a = np.array([0.5, 3.0]), np.array([[0.01], [0.5], [1.9]])
    d, power = pml.Gamma.freeze(shape, 1.0), a * (shape - 1) + 1
    log_norm = special.gammaln(power) - power * np.log(a) - a * special.gammaln(shape)
    close(d.renyi_entropy(a), log_norm / (1 - a))
    close(d.entropy(), stats.gamma(shape).entropy())
    assert d.renyi_entropy(2)[0] == -np.inf
    gap = np.array([-1e-3, -1e-5, 1e-12, 1e-5])
    close(pml.Exponential.freeze(1).renyi_entropy(1 + gap), np.log1p(gap) / gap)
    close(pml.Lomax.freeze(1, 1).renyi_entropy([0.5, 0.51]), [np.inf, np.log(50) / 0.49])


class OverflowingLomax(pml.Baseline):
    parameters = {"sigma": pml.Domain(0.0)}  # noqa: RUF012
    scale = "log_cumulative_hazard"

    def forward(self, log_x, sigma):
        return pt.log(sigma * pt.log(1 + pt.exp(log_x) / 3))


class OverflowingExponential(pml.Baseline):
    parameters = {"lam": pml.Domain(0.0)}  # noqa: RUF012

    def forward(self, log_x, lam):
        return pt.log(pt.exp(lam * pt.exp(log_x)) - 1)


def test_a_user_s_law_that_overflows_in_its_tails():
    lomax = pml.compose(OverflowingLomax).freeze
    close(lomax([0.9, 1, 1.001, 2]).mean(), [np.inf, np.inf, 3000, 3], rtol=1e-7)
    close(lomax(2).moment([-1, -0.5]), [np.inf, np.pi * np.sqrt(3) / 4], rtol=1e-7)
    exponential = pml.compose(OverflowingExponential).freeze(2)
    close(exponential.stats(), [0.5, 0.25])
    close(exponential.mgf([1, 1.998, 2, 3]), [2, 1000, np.inf, np.inf], rtol=1e-7)
