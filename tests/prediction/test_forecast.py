"""Forecasts against the exact law of a count, and against known truth."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley.estimation.prediction.failure_counts import at_most, moments

HEART = Path(__file__).parents[1] / "model" / "samples" / "heart.csv"


@pytest.mark.parametrize("seed", range(20))
def test_the_count_is_nearly_poisson_binomial(seed):
    rng = np.random.default_rng(seed)
    p = rng.beta(*10 ** rng.uniform(-1, 1, 2), rng.integers(5, 200))
    counts = np.arange(len(p) + 1.0)
    exact = stats.poisson_binom(p).cdf(counts)
    found = at_most(counts, moments(p, 1 - p, np.ones(len(p))))
    in_a_tail = np.abs(exact - 0.5) > 0.45
    assert found == pytest.approx(exact, abs=0.03)
    assert found[in_a_tail] == pytest.approx(exact[in_a_tail], abs=0.01)


def test_known_parameters_leave_the_binomial():
    data = pml.Lifetimes([1.0, 2.0], [1, 0], weights=[3, 500])
    fit = pml.fit(data, "Weibull", fixed={"alpha": 2, "beta": 10})
    table = fit.forecast([0, 0.1, 3, 1000])
    chance = -np.expm1(0.04 - ((2 + table["ahead"]) / 10) ** 2)
    assert list(table["estimate"]) == pytest.approx(list(500 * chance))
    ends = stats.binom(500, chance).interval(0.95)
    assert table[["lower", "upper"]].to_numpy().T.tolist() == np.array(ends).tolist()


def test_a_conjugate_posterior_gives_its_predictive_law():
    # With a gamma rate, the failures among many units in a short time are negative binomial.
    data = pml.Lifetimes([1.0, 1.0], [1, 0], weights=[8, 1_000_000])
    fit, exposure = pml.fit(data, "Exponential"), 1_000_008
    table = pml.sample(data, "Exponential", seed=1).forecast(5)
    expected = stats.nbinom(8, exposure / (exposure + 5e6)).interval(0.95)
    assert table.loc[0, ["lower", "upper"]].tolist() == pytest.approx(expected, rel=0.15)
    profile = fit.forecast(5, kind="profile").loc[0, ["lower", "upper"]]
    assert profile.tolist() == pytest.approx(expected, rel=0.15)


def test_the_interval_holds_the_count_that_comes():
    rng, hits, chance_alone = np.random.default_rng(5), [], []
    for _ in range(200):
        life, age = rng.weibull(2, 400), rng.uniform(0, 0.4, 400)
        fit = pml.fit(pml.Lifetimes(np.minimum(life, age), life < age), "Weibull")
        expected, lower, upper = fit.forecast(0.2).loc[0, ["estimate", "lower", "upper"]]
        count = ((life > age) & (life <= age + 0.2)).sum()
        hits.append(lower <= count <= upper)
        chance_alone.append(abs(count - expected) < 2 * np.sqrt(expected))
    assert 0.91 <= np.mean(hits) <= 0.99
    assert np.mean(chance_alone) < 0.8


def test_a_life_in_several_rows_runs_once():
    frame = pd.read_csv(HEART).sample(frac=1, random_state=1)
    covariates = frame[["id", "age", "transplant"]]
    data = pml.Lifetimes(frame["time"], frame["event"], entry=frame["entry"], covariates=covariates)
    fit = pml.fit(data, "Weibull", formula="hazard ~ age + transplant")
    table = fit.forecast(100)
    last = frame.sort_values("time").groupby("id").tail(1).query("event == 0")
    chances = [
        1
        - fit.predict("survival", x.time + 100, given=x.time, covariates=last.loc[[x.Index]])[
            "estimate"
        ][0]
        for x in last.itertuples()
    ]
    assert table.loc[0, ["running", "estimate"]].tolist() == pytest.approx(
        [len(last), sum(chances)]
    )


def test_splitting_lives_into_rows_changes_no_answer():
    rng = np.random.default_rng(6)
    x, entry = rng.normal(size=100), np.r_[0.05, np.zeros(99)]
    life = entry + np.exp(x) * rng.weibull(2, 100)
    whole = pd.DataFrame({"id": range(100), "x": x, "entry": entry, "time": life.clip(max=2)})
    whole["event"] = life < 2
    cut = whole[whole["time"] > 0.5]
    pieces = [whole.drop(cut.index), cut.assign(time=0.5, event=False), cut.assign(entry=0.5)]
    first, second = (
        pml.fit(
            pml.Lifetimes(y["time"], y["event"], entry=y["entry"], covariates=y[["id", "x"]]),
            "Weibull",
            formula="hazard ~ x",
        )
        for y in (whole, pd.concat(pieces, ignore_index=True))
    )
    for ask in (lambda y: y.forecast(1), lambda y: y.predict("survival", 1, average=True)):
        pd.testing.assert_frame_equal(ask(first), ask(second), rtol=1e-5)


@pytest.mark.parametrize(
    "ends", [lambda j: (365 * j + (j > 0), 365 * (j + 1)), lambda j: (j / 12, j / 12 + 1 / 12)]
)
def test_gaps_and_rounding_between_rows_part_no_life(ends):
    lives = np.ceil(10 * np.random.default_rng(0).weibull(1.5, 200)).astype(int)
    rows = [(i, *ends(j), j + 1 == x) for i, x in enumerate(lives) for j in range(min(x, 8))]
    unit, entry, time, event = map(np.array, zip(*rows, strict=True))
    data = pml.Lifetimes(time, event, entry=entry, covariates={"unit": unit})
    assert pml.fit(data, "Exponential").forecast(1)["running"][0] == (lives > 8).sum()


def test_rows_that_nothing_joins_are_units():
    rng = np.random.default_rng(7)
    age = rng.integers(1, 10, 300)
    entry = np.maximum(age - 3, 0)
    life = entry + rng.exponential(10, 300)
    covariates = {"site": rng.integers(0, 5, 300)}
    data = pml.Lifetimes(np.minimum(life, age), life < age, entry=entry, covariates=covariates)
    with pytest.warns(UserWarning, match="identifies the unit"):
        table = pml.fit(data, "Exponential").forecast(1)
    assert table["running"][0] == (life >= age).sum()


def test_a_complete_sample_has_nothing_to_forecast():
    with pytest.raises(ValueError, match="no unit is still running"):
        pml.fit(pml.datasets.load("glass_fibres"), "Weibull").forecast(1)
