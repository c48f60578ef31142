"""Residual life, order statistics, shapes, and what all the methods share."""

import pickle
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import pmlindley as pml
from pmlindley.distributions.frozen_family import FrozenFamily

close = partial(np.testing.assert_allclose, rtol=1e-9)

CALLS = {
    **dict.fromkeys(["mean", "var", "std", "median", "entropy", "mode", "mean_deviation"], ()),
    **dict.fromkeys(["bowley_skewness", "moors_kurtosis"], ()),
    **dict.fromkeys(["pdf", "logcdf", "logsf", "hazard", "ppf", "isf", "interval"], (0.3,)),
    **dict.fromkeys(["moment", "mgf", "cf", "lorenz", "bonferroni", "renyi_entropy"], (0.3,)),
    **dict.fromkeys(["mean_residual_life", "mean_inactivity_time", "restricted_mean"], (0.3,)),
    **dict.fromkeys(["incomplete_moment", "conditional_moment"], (1.5, 0.3)),
    **dict.fromkeys(["central_moment", "cumulant"], (3,)),
    "stats": ("sk",),
}


def everything(d):
    return {name: np.array(getattr(d, name)(*args)) for name, args in CALLS.items()}


@pytest.mark.parametrize(
    ("derived", "same"),
    [
        (pml.Exponential.freeze(2).residual_life(1e20), pml.Exponential.freeze(2)),
        (pml.Lomax.freeze(1, 6).residual_life(2), pml.Lomax.freeze(3, 6)),
        (pml.Lindley.freeze(2).residual_life(0), pml.Lindley.freeze(2)),
        (pml.Lindley.freeze(2).residual_life(1), pml.QuasiLindley.freeze(4, 2)),
        # H(t + y) - H(t) = y + y^2 / 2e6, where log S(t) = -5e5.
        (
            pml.Weibull.freeze(2, 2e6**0.5).residual_life(1e6),
            pml.ModifiedWeibull.freeze(1, 5e-7, 2),
        ),
        (pml.Weibull.freeze(2, 3).order_statistic(1, 9), pml.Weibull.freeze(2, 1)),
        (pml.Lindley.freeze(2).order_statistic(4, 4), pml.ExponentiatedLindley.freeze(4, 2)),
    ],
    ids=repr,
)
def test_derived_laws_that_are_families(derived, same):
    found = everything(pickle.loads(pickle.dumps(derived)))
    for name, expected in everything(same).items():
        close(found[name], expected, atol=1e-11, err_msg=name)
    assert derived.hazard_shape() == same.hazard_shape()


@pytest.mark.parametrize("t", [1e-5, 1.0, 30.0])
def test_reversed_residual_life_of_the_exponential(t):
    d, mirror = pml.Exponential.freeze(1).reversed_residual_life(t), stats.truncexpon(t)
    y, q = t * np.array([1e-12, 0.4, 0.999]), np.array([1e-30, 0.2, 0.9])
    close(d.cdf(y), np.expm1(y) / np.expm1(t))
    close(d.pdf([*y, 2 * t]), [*np.exp(y) / np.expm1(t), 0])
    close(d.ppf(q), np.log1p(q * np.expm1(t)))
    close(d.entropy(), mirror.entropy())
    close(d.cf(2), np.expm1((1 + 2j) * t) / (1 + 2j) / np.expm1(t))
    close(d.mgf([-2, 2]), [np.exp(-t), np.expm1(3 * t) / 3 / np.expm1(t)])
    with mp.workdps(40):
        close(d.var(), float(1 - (t / 2 / mp.sinh(t / 2)) ** 2))
    assert d.support() == (0, t)
    assert d.mode() == t


def test_conditioning_on_a_time_far_in_either_tail():
    t = np.array([1e3, 1e10, 1e100])
    close(pml.Weibull.freeze(2, 1).mean_residual_life(t), np.sqrt(np.pi) / 2 * special.erfcx(t))
    inactivity = pml.InverseWeibull.freeze(1, 1).mean_inactivity_time(1 / t)
    close(inactivity, [float(mp.hyperu(1, 0, x) / x) for x in t])
    close(pml.Exponential.freeze(1).reversed_residual_life(1e20).stats("vsk"), [1, -2, 6])


def test_order_statistics_of_the_exponential():
    d, rates = pml.Exponential.freeze(1).order_statistic(np.arange(1, 51), 50), np.arange(50, 0, -1)
    close(d.stats(), [np.cumsum(1 / rates), np.cumsum(1 / rates**2)])
    assert (np.isposinf(d.mgf(3)) == (rates <= 3)).all()
    means = pml.Lomax.freeze(1, 0.5).order_statistic([3, 4, 5], 5).mean()
    close(means, [9, np.inf, np.inf])


def test_stress_strength():
    rates, mu = np.array([1e-30, 1, 1e30]), np.array([-40, -1, 2])
    exponential, lognormal = pml.Exponential.freeze, pml.LogNormal.freeze
    close(pml.stress_strength(exponential(rates), exponential(3)), 3 / (3 + rates))
    for one, other in [(1e-5, 2), (2, 1e-5), (1, 1)]:
        found = pml.stress_strength(lognormal(mu, one), lognormal(0, other))
        close(found, special.ndtr(mu / np.hypot(one, other)))
    with pytest.raises(ValueError, match="stress must be a frozen distribution"):
        pml.stress_strength(exponential(1), pml.Weibull)


def test_modes_and_quantile_shapes():
    close(
        pml.Lindley.freeze([1e-6, 0.5, 0.999, 1, 2]).mode(), [999999, 1, 1 / 999, 0, 0], rtol=1e-7
    )
    sigma = np.array([1e-6, 1, 20])
    close(pml.LogNormal.freeze(3, sigma).mode(), np.exp(3 - sigma**2), rtol=1e-7)
    assert pml.Weibull.freeze(0.999, 1).mode() == 0
    d, e = pml.Lomax.freeze(1, 0.5), stats.lomax(0.5).ppf(np.arange(8) / 8)
    close(d.bowley_skewness(), (e[6] - 2 * e[4] + e[2]) / (e[6] - e[2]))
    close(d.moors_kurtosis(), (e[7] - e[5] + e[3] - e[1]) / (e[6] - e[2]))


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
def test_hazard_shapes(unit):
    shapes = pml.Weibull.freeze([0.999, 1, 1.001], unit).hazard_shape()
    assert shapes.tolist() == ["decreasing", "constant", "increasing"]
    assert pml.Gamma.freeze(1, unit).hazard_shape() == "constant"
    hump = pickle.loads(pickle.dumps(pml.LogLogistic.freeze(unit, 3).hazard_shape()))
    assert hump == str(hump) == "upside-down"
    close(hump.turning_points, [unit * 2 ** (1 / 3)])
    tub = pml.series(pml.Weibull, pml.Weibull).freeze(0.5, unit, 2, unit).hazard_shape()
    assert tub == "bathtub"
    close(tub.turning_points, [unit / 4])


def test_a_hazard_with_two_turns():
    shape = pml.series(pml.LogLogistic, pml.Weibull).freeze(1, 2, 2, 10).hazard_shape()
    assert shape == "increasing-decreasing-increasing"
    # The hazard is 2 x / (1 + x^2) + x / 50.
    close(shape.turning_points, np.sqrt(49 + np.array([-1, 1]) * np.sqrt(2300)))


@pytest.mark.parametrize(
    "derive",
    [
        lambda d: d,
        lambda d: d.residual_life(0.5),
        lambda d: d.reversed_residual_life(2),
        lambda d: d.reversed_residual_life(2).order_statistic(2, 3).residual_life(0.1),
    ],
)
def test_parameters_broadcast_and_nan_gives_nan(derive):
    many = everything(derive(FrozenFamily(pml.Weibull, {"alpha": [[2], [np.nan]], "beta": [3, 1]})))
    for name, one in everything(derive(pml.Weibull.freeze(2, 1))).items():
        close(many[name][..., 0, 1], one, err_msg=name)
        assert np.isnan(many[name][..., 1, :]).all(), name


def test_more_parameters_than_one_batch_holds():
    rate = np.geomspace(1e-3, 1e3, 700)
    close(pml.Exponential.freeze(rate).restricted_mean([[1], [2]])[1], -np.expm1(-2 * rate) / rate)


@pytest.mark.parametrize(
    ("method", "args", "message"),
    [
        ("stats", ("mx",), "letters among"),
        ("interval", (95,), "confidence must be between 0 and 1, not 95"),
        ("moment", ("two",), "order must be a real number"),
        ("moment", (np.inf,), "order must be finite"),
        ("central_moment", (1.5,), "whole number"),
        ("cumulant", (0,), "whole number from 1"),
        ("mgf", (1j,), "t must be a real number"),
        ("mean_deviation", ("mode",), "'mean' or 'median'"),
        ("lorenz", (1.5,), "p must be between"),
        ("renyi_entropy", (0,), "order must be positive"),
        ("residual_life", (-1,), "t must be from 0"),
        ("reversed_residual_life", (0,), "t must be positive"),
        ("order_statistic", (0, 3), "i must be a whole number from 1"),
        ("order_statistic", (4, 3), "i must be at most n"),
    ],
)
def test_invalid_arguments(method, args, message):
    with pytest.raises(ValueError, match=message):
        getattr(pml.Lindley.freeze(1), method)(*args)
