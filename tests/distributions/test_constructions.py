"""Cured shares, thresholds, mixtures, splines and the real line, against mpmath and SciPy."""

import mpmath as mp
import numpy as np
import pymc as pm
import pytest
from scipy import integrate, stats

import pmlindley as pml
from tests.distributions.test_stress import TAILS, misses
from tests.reference import formulas
from tests.reference.families import LAWS, log_values

KNOTS = (0.5, 1.5, 4.0, 9.0)


def cure(share, pair):
    return (1 - share) * pair[0], share + (1 - share) * pair[1]


def mixed(w, first, second):
    return tuple(w * x + (1 - w) * y for x, y in zip(first, second, strict=True))


def spline(gammas, x):
    """The truncated powers of Royston and Parmar (2002)."""
    z, (low, *inner, high) = mp.log(x), [mp.log(knot) for knot in KNOTS]
    total = gammas[0] + gammas[1] * z
    for gamma, knot in zip(gammas[2:], inner, strict=True):
        share = (high - knot) / (high - low)
        own, first, last = (max(z - k, 0) ** 3 for k in (knot, low, high))
        total += gamma * (own - share * first - (1 - share) * last)
    return total


def with_oracle(monkeypatch, frozen, law):
    monkeypatch.setitem(LAWS, "built", lambda x, **params: law(*params.values(), x))
    params = {name: float(value) for name, value in frozen.params.items()}
    return lambda x: log_values("built", params, x)


PROPER = {
    "mixture": (
        pml.mixture("Weibull", "LogNormal").freeze(1e-3, 12, 0.1, 3, 0.4),
        lambda w, a, b, mu, s, x: mixed(
            w, formulas.weibull(a, b, x), formulas.log_normal(mu, s, x)
        ),
    ),
    "generated mixture": (
        pml.compose("Kumaraswamy(Mixture(Weibull, Weibull))").freeze(0.3, 4, 0.7, 0.4, 2, 9, 50),
        lambda p, q, w, a, b, c, d, x: formulas.kumaraswamy(
            p, q, mixed(w, formulas.weibull(a, b, x), formulas.weibull(c, d, x))
        ),
    ),
    "mixture on the line": (
        pml.mixture("Normal", "Logistic").freeze(0.4, -5, 1, 15, 0.2),
        lambda w, a, b, c, d, x: mixed(
            w, formulas.normal((x - a) / b), formulas.logistic((x - c) / d)
        ),
    ),
    "generated on the line": (
        pml.compose("OLL(Exponentiated(Normal))").freeze(0.4, 7, -2, 3),
        lambda k, a, mu, s, x: formulas.oll(
            k, formulas.exponentiated(a, formulas.normal((x - mu) / s))
        ),
    ),
    "generated gamma": (
        pml.compose("WMO(GeneralizedGamma)").freeze(5, 0.6, 1, 0.5, -0.7),
        lambda p, k, *rest: formulas.wmo(p, k, formulas.generalized_gamma(*rest)),
    ),
    "hazard spline": (
        pml.spline(KNOTS).freeze(-1, 2.5, 0.6, -0.5),
        lambda *p: formulas.exp(mp.exp(spline(p[:-1], p[-1]))),
    ),
    "odds spline": (
        pml.spline(KNOTS, "odds").freeze(-1, 2.5, 0.6, -0.5),
        lambda *p: formulas.logistic(spline(p[:-1], p[-1])),
    ),
}


@pytest.mark.parametrize("case", PROPER)
def test_both_tails_match_mpmath(case, monkeypatch):
    frozen, law = PROPER[case]
    assert not misses(frozen, with_oracle(monkeypatch, frozen, law))


# These lack one of the tails, or reach it only within rounding of the threshold.
ONE_ENDED = {
    "cure": (
        pml.compose("Cure(Weibull)").freeze(0.3, 1.5, 2),
        lambda c, *rest: cure(c, formulas.weibull(*rest)),
    ),
    "rare cure, generated": (
        pml.compose("MO(Cure(LogNormal))").freeze(0.2, 1e-40, 0, 0.5),
        lambda p, c, *rest: formulas.mo(p, cure(c, formulas.log_normal(*rest))),
    ),
    "falling Gompertz, generated": (
        pml.compose("Exponentiated(Gompertz)").freeze(3, -0.5, 0.8),
        lambda a, *rest: formulas.exponentiated(a, formulas.gompertz(*rest)),
    ),
    "threshold": (
        pml.compose("Shifted(Weibull)").freeze(2, 80, 3),
        lambda start, a, b, x: formulas.weibull(a, b, x - start),
    ),
    "cure and threshold": (
        pml.compose("Cure(Shifted(LogNormal))").freeze(0.2, 2, 1, 0.1),
        lambda c, start, mu, s, x: cure(c, formulas.log_normal(mu, s, x - start)),
    ),
}


@pytest.mark.parametrize("case", ONE_ENDED)
def test_the_tails_that_exist_match_mpmath(case, monkeypatch):
    frozen, law = ONE_ENDED[case]
    truth, never = with_oracle(monkeypatch, frozen, law), frozen.sf(np.inf)
    low, high = TAILS * (1 - never), never + (1 - never) * TAILS[1e-6 * never < TAILS]
    for side, shares, times in [(1, low, frozen.ppf(low)), (2, high, frozen.isf(high))]:
        logpdf, *tails = np.transpose([truth(x) for x in times])
        np.testing.assert_allclose(tails[side - 1], np.log(shares), rtol=1e-9)
        np.testing.assert_allclose([frozen.logcdf(times), frozen.logsf(times)], tails, rtol=1e-9)
        np.testing.assert_allclose(frozen.logpdf(times), logpdf, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("frozen", "never"),
    [(ONE_ENDED["cure"][0], 0.3), (pml.Gompertz.freeze(-0.5, 0.8), np.exp(-1.6))],
    ids=["cure", "Gompertz"],
)
def test_mass_at_infinity(frozen, never):
    assert frozen.sf(np.inf) == pytest.approx(never, rel=1e-12)
    assert np.isinf(frozen.isf([never * 1.001, never * 0.999])).tolist() == [False, True]
    assert [frozen.mean(), frozen.var(), frozen.mean_residual_life(1.0)] == [np.inf] * 3
    assert frozen.restricted_mean(7.0) == pytest.approx(integrate.quad(frozen.sf, 0, 7)[0])
    assert frozen.residual_life(1.0).sf(np.inf) == pytest.approx(never / frozen.sf(1.0))
    assert frozen.order_statistic(1, 3).sf(np.inf) == pytest.approx(never**3)
    assert np.isinf(frozen.rvs(20_000, seed=1)).mean() == pytest.approx(never, abs=0.01)


def test_a_cured_share_in_pymc():
    dist = pml.compose("Cure(Weibull)").dist(cure=0.3, alpha=1.5, beta=2.0)
    failing = stats.weibull_min(1.5, scale=2)

    def value(graph):
        return graph.eval(mode="FAST_COMPILE")

    at = np.array([1.0, np.inf])
    assert value(pm.logcdf(dist, at)) == pytest.approx(np.log(0.7 * failing.cdf(at)))
    assert value(pm.icdf(dist, [0.35, 0.8])) == pytest.approx([failing.median(), np.inf])
    censored = pm.logp(pm.Censored.dist(dist, None, 3.0), 3.0)
    assert value(censored) == pytest.approx(np.log(0.3 + 0.7 * failing.sf(3)))
    draws = pm.draw(dist, 400, random_seed=1, mode="FAST_COMPILE")
    assert np.isinf(draws).mean() == pytest.approx(0.3, abs=0.07)


def test_the_shape_of_gompertz_is_a_parameter_in_a_model():
    with pm.Model() as model:
        pml.Gompertz("x", shape=0.5, rate=2.0, observed=[0.3, 1.0])
    expected = stats.gompertz(4, scale=2).logpdf([0.3, 1.0]).sum()
    assert model.logp().eval(mode="FAST_COMPILE") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("frozen", "peer"),
    [
        (pml.Normal.freeze(-1, 2), stats.norm(-1, 2)),
        (pml.SmallestExtremeValue.freeze(1, 2), stats.gumbel_l(1, 2)),
        (pml.compose("Shifted(Weibull)").freeze(1, 0.8, 2), stats.weibull_min(0.8, 1, 2)),
        (pml.InverseGaussian.freeze(3, 6), stats.invgauss(0.5, scale=6)),
        (pml.BirnbaumSaunders.freeze(0.7, 2), stats.fatiguelife(0.7, scale=2)),
    ],
    ids=lambda x: repr(x) if isinstance(x, pml.FrozenDistribution) else "scipy",
)
def test_properties_match_scipy(frozen, peer):
    assert frozen.support() == peer.support()
    assert frozen.stats("mvsk") == pytest.approx(peer.stats("mvsk"), rel=1e-6, abs=1e-7)
    assert frozen.entropy() == pytest.approx(peer.entropy(), rel=1e-6)
    ends = {"lb": peer.ppf(1e-20), "ub": peer.isf(1e-14)}
    assert frozen.mgf(-0.2) == pytest.approx(peer.expect(lambda x: np.exp(-0.2 * x), **ends))
    later = peer.expect(lambda x: x - 2, lb=2, ub=ends["ub"], conditional=True)
    assert frozen.mean_residual_life(2.0) == pytest.approx(later)


def test_shapes_on_the_line_and_at_a_threshold():
    normal = pml.Normal.freeze(-1, 2)
    assert (normal.hazard_shape(), normal.mode()) == ("increasing", pytest.approx(-1))
    assert normal.cf(0.5) == pytest.approx(np.exp(-0.5j - 0.5))
    assert pml.stress_strength(pml.Normal.freeze(1, 1), normal) == pytest.approx(
        stats.norm.cdf(2 / np.sqrt(5))
    )
    shifted = pml.compose("Shifted(Weibull)").freeze(1, 0.8, 2)
    assert (shifted.mode(), shifted.pdf(0.5), shifted.logcdf(0.5)) == (1, 0, -np.inf)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: pml.spline([3, 2, 5]), "increasing times"),
        (lambda: pml.spline([1, 2], "normal"), "'hazard' or 'odds'"),
        (lambda: pml.spline(KNOTS).freeze(0, 1, 5, 0), "spline that increases"),
        (lambda: pml.compose("Spline2"), "takes its knots from data"),
        (lambda: pml.fit([1, 1, 2, 2, 2], "Spline2"), "too few, or too often tied"),
        (lambda: pml.compose("Mixture(Weibull)"), "two families"),
        (lambda: pml.mixture("Normal", "Weibull"), "combine only with each other"),
        (lambda: pml.compose("Shifted(Normal)"), "has a location already"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(ValueError, match=message):
        build()
