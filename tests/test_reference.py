import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from tests.reference import families, formulas
from tests.reference.examples import EXAMPLES
from tests.reference.families import FAMILIES, log_values, tails
from tests.reference.special_cases import SPECIAL_CASES

# Strengths of glass fibres (Smith and Naylor, 1987).
GLASS = np.fromstring(
    """
    0.55 0.74 0.77 0.81 0.84 0.93 1.04 1.11 1.13 1.24 1.25 1.27 1.28 1.29 1.30 1.36
    1.39 1.42 1.48 1.48 1.49 1.49 1.50 1.50 1.51 1.52 1.53 1.54 1.55 1.55 1.58 1.59
    1.60 1.61 1.61 1.61 1.61 1.62 1.62 1.63 1.64 1.66 1.66 1.66 1.67 1.68 1.68 1.69
    1.70 1.70 1.73 1.76 1.76 1.77 1.78 1.81 1.82 1.84 1.84 1.89 2.00 2.01 2.24
    """,
    sep=" ",
)


def named(name, values):
    return dict(zip(FAMILIES[name], values, strict=True))


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        assert abs(one - other) <= 1e-30 * other


@pytest.mark.parametrize(
    ("name", "values", "printed"),
    [  # Al-Babtain et al. (2021), Table 6
        ("WMOPowerLindley", (42.4824, 0.40667, 0.20333, 6.8775), 9.82947),
        ("OLLMOPowerLindley", (0.69708, 14.2515, 3.21573, 1.1943), 11.6229),
        ("WeibullLindley", (6.59368, 0.60205, 0.18591), 14.6802),
        ("WeightedLindley", (17.0957, 11.739), 23.8878),
        ("TransmutedLindley", (-1, 1.34757), 62.6348),
    ],
)
def test_recovers_printed_likelihoods(name, values, printed):
    total = sum(log_values(name, named(name, values), x)[0] for x in GLASS)
    assert -total == pytest.approx(printed, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "values", "peer"),
    [
        ("Weibull", (1.5, 2), stats.weibull_min(1.5, scale=2)),
        ("InverseWeibull", (1.5, 2), stats.invweibull(1.5, scale=2)),
        ("Gamma", (2.5, 4), stats.gamma(2.5, scale=0.25)),
        ("LogNormal", (1, 0.7), stats.lognorm(0.7, scale=np.e)),
        ("LogLogistic", (2, 1.5), stats.fisk(1.5, scale=2)),
        ("PowerLomax", (8, 3, 1.5), stats.burr12(3, 1.5, scale=2)),
        ("ExponentiatedWeibull", (0.125, 1.5, 2.5), stats.exponweib(2.5, 1.5, scale=4)),
        ("GammaWeibull", (0.125, 1.5, 3), stats.gengamma(3, 1.5, scale=4)),
    ],
)
def test_matches_scipy(name, values, peer):
    for x in peer.ppf([1e-4, 0.3, 0.9, 0.9999]):
        expected = peer.logpdf(x), peer.logcdf(x), peer.logsf(x)
        assert log_values(name, named(name, values), x) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("x", [1e-100, 0.7, 55, 300])
def test_rearranged_forms_equal_the_printed_ones(x):
    with mp.workdps(600):
        x, c = mp.mpf(x), mp.mpf(0.75)
        S = (1 + c * x / (1 + c)) * mp.exp(-c * x)
        G = 1 - S
        xgamma = 1 - (1 + (c * x + (c * x) ** 2 / 2) / 3) * mp.exp(-c * x)
        gamma = mp.gammainc(c, 0, x, regularized=True)
        beta = mp.betainc(c, 1.5, 0, G, regularized=True)
        poisson = (1 - mp.exp(-c * G)) / (1 - mp.exp(-c))
        logarithmic = mp.log(1 - c * G) / mp.log(1 - c)
        mo_after_oll = G**2 / (G**2 + 3**2 * S**2)
    with mp.workdps(families.DIGITS):
        pair = formulas.lindley(c, x)
        cases = [
            (pair, G),
            (formulas.quasi_xgamma(2, c, x), xgamma),
            (formulas.incomplete_gamma(c, x), gamma),
            (formulas.incomplete_beta(c, 1.5, pair), beta),
            (formulas.poisson(c, pair), poisson),
            (formulas.logarithmic(c, pair), logarithmic),
            (formulas.oll(2, formulas.mo(3, pair)), mo_after_oll),
        ]
    with mp.workdps(600):
        for found, F in cases:
            assert_same(found, (F, 1 - F))


def test_special_cases_are_the_same_law():
    for name, params, other, other_params in SPECIAL_CASES:
        for x in (1e-12, 0.8, 7):
            assert_same(tails(name, params, x), tails(other, other_params, x))


@pytest.mark.parametrize("name", FAMILIES)
def test_tails_sum_to_one_and_survive_more_digits(name, monkeypatch):
    points = [(params, x) for params in EXAMPLES[name] for x in (1e-300, 1e-3, 1.1, 900, 1e300)]
    pairs = [tails(name, *point) for point in points]
    monkeypatch.setattr(families, "DIGITS", 110)
    with mp.workdps(110):
        for point, pair in zip(points, pairs, strict=True):
            assert abs(sum(pair) - 1) < 1e-30, point
            if min(pair) > mp.mpf("1e-1000000"):
                assert_same(pair, tails(name, *point))
