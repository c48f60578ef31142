"""Bayes estimates and highest-density intervals, against conjugate closed forms."""

import numpy as np
import pymc as pm
import pytest
from scipy import optimize, stats

import pmlindley as pml
from pmlindley.bayes.losses import Loss, credible_interval, estimate_table

TIMES, EVENTS = np.array([0.4, 1.1, 0.7, 2.0, 2.0]), np.array([1, 1, 1, 0, 0])
SHAPE, RATE = 2 + EVENTS.sum(), 1 + TIMES.sum()
EXACT = stats.gamma(SHAPE, scale=1 / RATE)


def ideal(law, count=4000):
    return law.ppf((np.arange(count) + 0.5) / count)


def shortest(law, level):
    def gap(below):
        return law.pdf(law.ppf(below)) - law.pdf(law.ppf(below + level))

    below = optimize.brentq(gap, 1e-9, 1 - level - 1e-9)
    return law.ppf([below, below + level])


@pytest.fixture(scope="module", params=["family", "model"])
def post(request, tmp_path_factory):
    data, options = pml.Lifetimes(TIMES, EVENTS), {"seed": 1, "draws": 4000}
    if request.param == "family":
        found = pml.sample(data, "Exponential", priors={"lam": pm.Gamma.dist(2, 1)}, **options)
    else:
        with pm.Model() as model:
            pml.observe("time", pm.Exponential.dist(pm.Gamma("lam", 2, 1)), data)
        found = pml.sample(model, **options)
    found.save(path := tmp_path_factory.mktemp("losses") / "post.pml")
    return pml.load(path)


def test_estimates_and_the_hdi_are_the_conjugate_ones(post):
    close = {"abs": 0.06 * EXACT.std()}
    assert post.estimate().loc["lam", "estimate"] == pytest.approx(SHAPE / RATE, **close)
    median = post.estimate("absolute").loc["lam", "estimate"]
    assert median == pytest.approx(EXACT.median(), **close)
    linex = post.estimate("linex", asymmetry=3).loc["lam"]
    assert linex["estimate"] == pytest.approx(SHAPE * np.log1p(3 / RATE) / 3, **close)
    assert linex["pareto_k"] < 0.5
    assert not linex["note"]
    ends = post.summary(0.9, interval="hdi").loc["lam", ["lower", "upper"]].to_numpy(float)
    np.testing.assert_allclose(ends, shortest(EXACT, 0.9), atol=0.12 * EXACT.std())


def test_an_infinite_linex_expectation_is_flagged(post):
    with pytest.warns(pml.SamplingWarning, match="a few draws decide the estimate of lam"):
        table = post.estimate("linex", asymmetry=-2 * RATE)
    assert "may not exist" in table.loc["lam", "note"]


@pytest.mark.parametrize("a", [-2.0, -1e-13, 1e-13, 0.5, 20.0])
@pytest.mark.parametrize("origin", [0.0, 1e4])
def test_linex_neither_overflows_nor_cancels(a, origin):
    found = Loss.of("linex", a).estimate(origin + ideal(EXACT, 100_000)) - origin
    assert found == pytest.approx(SHAPE * np.log1p(a / RATE) / a, rel=2e-3)


def test_only_the_doubtful_means_are_flagged():
    quantities = {
        "gamma": ideal(EXACT),
        "tiny": 1e-200 * ideal(EXACT),
        "fixed": np.full(4000, 2.0),
        "count": ideal(stats.poisson(2)),
        "flag": ideal(stats.bernoulli(0.3)),
        "inverse": ideal(stats.invgamma(0.9)),
        "left": -ideal(stats.invgamma(0.9)),
        "infinite": np.r_[ideal(EXACT), np.inf],
    }
    with pytest.warns(pml.SamplingWarning):
        table = estimate_table(quantities, Loss())
    assert table.index[table["note"] != ""].tolist() == ["inverse", "left", "infinite"]
    assert table.loc["inverse", "pareto_k"] == pytest.approx(1 / 0.9, abs=0.1)
    assert table.loc["infinite", "estimate"] == np.inf


def test_linex_on_a_wide_posterior_is_flagged_however_its_terms_underflow():
    draws = ideal(EXACT)
    for a in np.r_[np.geomspace(20, 1e9, 20), np.linspace(400, 800, 200)]:
        assert Loss.of("linex", -a).pareto_k(draws) > 1


def test_intervals_run_down_columns_and_take_infinite_draws():
    draws = ideal(EXACT)
    few, many = (np.where(draws > EXACT.isf(x), np.inf, draws) for x in (0.01, 0.2))
    columns = np.column_stack([draws, few, many, draws + np.inf, ideal(stats.expon)])
    lower, median, upper = credible_interval(columns[::-1], 0.9, "hdi")
    low, high = shortest(EXACT, 0.9)
    np.testing.assert_allclose(lower, [low, low, EXACT.ppf(0.05), np.inf, 0], atol=2e-3)
    np.testing.assert_allclose(upper, [high, high, np.inf, np.inf, np.log(10)], atol=2e-3)
    np.testing.assert_allclose(median[:3], EXACT.median(), atol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.estimate("entropy"), "loss must be"),
        (lambda x: x.estimate("linex"), "needs an asymmetry"),
        (lambda x: x.estimate("linex", asymmetry=0), "needs an asymmetry"),
        (lambda x: x.estimate(asymmetry=1), "belongs to the linex"),
        (lambda x: x.summary(interval="hpd"), "interval must be"),
        (lambda x: x.summary(95), "level must lie"),
    ],
)
def test_refusals(post, call, message):
    with pytest.raises(ValueError, match=message):
        call(post)
