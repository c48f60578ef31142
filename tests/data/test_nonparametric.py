import numpy as np
import pytest
from scipy import optimize, stats

from pmlindley import datasets
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import kaplan_meier, needs_turnbull, product_limit, turnbull


def truncated_sample(seed, n=80):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 6, n) * (rng.random(n) < 0.6)
    time = np.maximum(entry + rng.integers(0, 9, n), 1)
    return Lifetimes(time, rng.random(n) < 0.7, entry=entry, weights=rng.integers(0, 4, n))


@pytest.mark.filterwarnings("ignore:The confidence interval")
def test_kaplan_meier_and_its_band_agree_with_scipy():
    data = datasets.load("lung_cancer")
    reference = stats.ecdf(stats.CensoredData.right_censored(data.time, ~data.event)).sf
    band = reference.confidence_interval(0.9, method="log-log")
    table = kaplan_meier(data, level=0.9)
    for column, curve in {"survival": reference, "lower": band.low, "upper": band.high}.items():
        np.testing.assert_allclose(table[column], curve.evaluate(table.time), rtol=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_risk_sets_with_late_entry_and_counts(seed):
    data = truncated_sample(seed)
    times, events, at_risk, _ = product_limit(data)
    for t, failed, exposed in zip(times, events, at_risk, strict=True):
        fails = data.event & (data.time == t)
        assert failed == data.weights[fails].sum() > 0
        assert exposed == data.weights[fails | ((data.entry < t) & (t <= data.time))].sum()


def test_complete_and_eventless_samples():
    assert kaplan_meier([3, 1, 2, 2]).survival.tolist() == [0.75, 0.25, 0]
    assert kaplan_meier(Lifetimes([1, 2], [0, 0])).empty
    assert turnbull(Lifetimes([1, 2], [0, 0])).to_numpy().tolist() == [[np.inf, 0, 2, np.inf, 1]]


def test_kaplan_meier_refuses_intervals():
    with pytest.raises(ValueError, match="Use turnbull"):
        kaplan_meier(datasets.load("turbine_wheels"))


@pytest.mark.parametrize("estimate", [kaplan_meier, turnbull])
def test_an_exhausted_risk_set_warns(estimate):
    with pytest.warns(UserWarning, match="before others entered"):
        assert estimate(Lifetimes([1, 5, 6], entry=[0, 2, 2])).survival[0] == 0


@pytest.mark.parametrize("seed", range(5))
def test_turnbull_reduces_to_kaplan_meier(seed):
    data = truncated_sample(seed)
    table = turnbull(data).query("time < inf")
    np.testing.assert_allclose(
        table[["time", "survival"]], kaplan_meier(data)[["time", "survival"]]
    )


def test_turnbull_of_current_status_data_is_the_isotonic_regression():
    data = datasets.load("turbine_wheels")
    ages, which = np.unique(np.where(data.is_left, data.upper, data.lower), return_inverse=True)
    inspected = np.bincount(which, data.weights)
    cracked = np.bincount(which, data.weights * data.is_left)
    expected = optimize.isotonic_regression(cracked / inspected, weights=inspected).x
    table = turnbull(data)
    found = [table.mass[table.upper <= age].sum() for age in ages]
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_turnbull_beats_self_consistency_on_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    n = 60
    lower = rng.integers(0, 12, n).astype(float)
    upper = np.maximum(lower + rng.choice([0, 1, 2, 5, np.inf], n), 1)
    upper[(lower == 0) & (upper == np.inf)] = 3
    entry = np.maximum(lower - rng.integers(1, 9, n), 0) * (seed % 2)
    data = Lifetimes.from_intervals(lower, upper, entry=entry, weights=rng.integers(1, 4, n))

    def masks(points):
        inside = (lower[:, None] < points) & (points <= upper[:, None]) | (points == upper[:, None])
        return inside * 1.0, (points > entry[:, None]) * 1.0

    def loglik(points, mass):
        inside, seen = masks(points)
        return data.weights @ np.log((inside @ mass) / (seen @ mass))

    grid = np.arange(0.5, 18, 0.5)
    inside, seen = masks(grid)
    mass = np.full(len(grid), 1 / len(grid))
    for _ in range(4000):
        unseen = (data.weights / (seen @ mass)) @ (1 - seen)
        mass *= (data.weights / (inside @ mass)) @ inside + unseen
        mass /= mass.sum()
    table = turnbull(data)
    assert table.mass.sum() == pytest.approx(1)
    gain = loglik(table.upper.to_numpy(), table.mass.to_numpy()) - loglik(grid, mass)
    assert -1e-9 < gain < 1e-2


def with_cutoffs(seed, n, *, entries, intervals):
    """Draw whole-number times, and keep those that fall within their windows."""
    rng = np.random.default_rng(seed)
    time = np.ceil(rng.gamma(3, 2, n))
    entry = rng.integers(-4, 7, n).clip(0) * entries
    cutoff = np.where(rng.random(n) < 0.1 * (seed % 2), np.inf, entry + rng.integers(3, 14, n))
    width = rng.choice([0, 1, 2, 4], n) * intervals
    lower = np.maximum(time - width, entry)
    upper = time + (width > 0) * rng.integers(0, 3, n)
    seen = (entry < time) & (time <= cutoff)
    return Lifetimes.from_intervals(
        lower[seen],
        upper[seen],
        entry=entry[seen],
        cutoff=cutoff[seen],
        weights=rng.integers(1, 4, seen.sum()),
    )


@pytest.mark.parametrize("seed", range(4))
def test_turnbull_with_cutoffs_is_the_lynden_bell_estimate(seed):
    data = with_cutoffs(seed, 300, entries=False, intervals=False)
    times = np.unique(data.time)
    failed = np.array([data.weights[data.time == t].sum() for t in times])
    exposed = np.array([data.weights[(data.time <= t) & (t <= data.cutoff)].sum() for t in times])
    cdf = [np.prod(1 - (failed / exposed)[times > t]) for t in times]
    table = turnbull(data)
    np.testing.assert_array_equal(table.time, times)
    np.testing.assert_allclose(1 - table.survival, cdf, atol=1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("entries", "intervals"), [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("seed", range(4))
def test_turnbull_with_cutoffs_beats_a_general_optimiser(seed, entries, intervals):
    data = with_cutoffs(seed, 200, entries=entries, intervals=intervals)
    grid = np.arange(0.5, 30, 0.5)
    lower, upper = data.lower[:, None], data.upper[:, None]
    inside = (lower < grid) & (grid <= upper) | (grid == upper)
    seen = (data.entry[:, None] < grid) & (grid <= data.cutoff[:, None])

    def loss(logs):
        mass = np.exp(logs)
        slope = (data.weights / (seen @ mass)) @ seen - (data.weights / (inside @ mass)) @ inside
        return data.weights @ np.log((seen @ mass) / (inside @ mass)), slope * mass

    best = optimize.minimize(loss, np.zeros(len(grid)), jac=True, method="BFGS").fun
    table = turnbull(data)
    ours = np.full(len(grid), -np.inf)
    ours[np.searchsorted(grid, table.upper)] = np.log(table.mass)
    assert -1e-8 < best - loss(ours)[0] < 1e-2
    np.testing.assert_allclose(table.survival, 1 - table.mass.cumsum(), atol=1e-12)


@pytest.mark.parametrize(
    ("limits", "message", "times"),
    [
        ({"cutoff": [2, 9, 9]}, "estimate is 1 until then", [5, 6]),
        ({"cutoff": [9, 5.5, 9], "entry": [0, 4, 0]}, "from 5 to 5 could not", [1, 6]),
    ],
)
def test_units_that_truncation_isolates_get_no_mass(limits, message, times):
    data = Lifetimes([1, 5, 6], **limits)
    with pytest.warns(UserWarning, match=message):
        table = turnbull(data)
    assert table[["time", "mass"]].to_numpy().tolist() == [[time, 0.5] for time in times]


def test_kaplan_meier_refuses_cutoffs():
    data = Lifetimes([1, 2], cutoff=[np.inf, 3])
    assert needs_turnbull(data)
    with pytest.raises(ValueError, match=r"cutoff .* in row 2.*Use turnbull"):
        kaplan_meier(data)
    assert not needs_turnbull(Lifetimes([1, 2], cutoff=[np.inf, 3], weights=[1, 0]))
