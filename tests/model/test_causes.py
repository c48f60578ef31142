"""Known causes of failure, against closed forms for constant hazards."""

import numpy as np
import pytest

import pmlindley as pml

CONSTANT = "Series(Exponential, Exponential)"


def sample(hidden=0.0, n=400):
    rng = np.random.default_rng(1)
    lives, end = rng.exponential([2.0, 5.0], (n, 2)), rng.uniform(1, 6, n)
    time, cause = lives.min(axis=1), np.array(["wear", "crack"], object)[lives.argmin(axis=1)]
    cause[(time > end) | (rng.random(n) < hidden)] = None
    covariates = {"x": rng.normal(size=n)}
    return pml.Lifetimes(np.minimum(time, end), time <= end, cause=cause, covariates=covariates)


@pytest.mark.parametrize("hidden", [0.0, 0.3])
def test_each_cause_has_its_share_of_the_rate(hidden):
    fit = pml.fit(data := sample(hidden), CONSTANT)
    counts = np.array([(data.cause == x).sum() for x in ("crack", "wear")])
    shares, rate = counts / counts.sum(), data.is_exact.sum() / data.lower.sum()
    assert [*fit.params.values()] == pytest.approx(shares * rate, rel=1e-5)
    assert fit.loglik == pytest.approx(
        data.is_exact.sum() * (np.log(rate) - 1) + counts @ np.log(shares)
    )
    assert fit.cause_distributions["wear"].mean() == pytest.approx(1 / (shares[1] * rate), 1e-5)
    table = fit.predict("incidence", [0.5, 3.0], cause="crack")
    assert table.estimate.tolist() == pytest.approx(-shares[0] * np.expm1(-rate * table.time), 1e-5)
    assert ("aalen_johansen" in table) == (not hidden)


def test_the_bootstrap_draws_causes():
    fit = pml.fit(sample(0.3), CONSTANT)
    drawn = fit.confint("bootstrap", replicates=400, seed=1)
    np.testing.assert_allclose(drawn, fit.confint("wald"), rtol=0.06)


def test_a_regression_gives_each_cause_its_law_at_a_row_of_zeros():
    fit = pml.fit(sample(), "Series(Lindley, Weibull)", formula="x")
    hazards = [law.hazard(1.5) for law in fit.cause_distributions.values()]
    assert sum(hazards) == pytest.approx(fit.distribution.hazard(1.5))


def test_the_aalen_johansen_estimate_by_hand():
    data = pml.Lifetimes([1, 2, 3, 4, 5], [1, 0, 1, 1, 0], cause=["a", None, "b", "a", None])
    expected = [[1 / 5, 0], [1 / 5, 4 / 15], [7 / 15, 4 / 15]]
    np.testing.assert_allclose(pml.aalen_johansen(data), expected)
    table = pml.fit(data, CONSTANT).predict("incidence", [0.5, 3.5, 9], cause="b")
    np.testing.assert_allclose(table.aalen_johansen, [0, 4 / 15, np.nan])


def test_other_families_fit_the_times_alone():
    data = sample()
    times = pml.Lifetimes(data.lower, data.is_exact)
    assert pml.fit(data, "Weibull").loglik == pytest.approx(pml.fit(times, "Weibull").loglik)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pml.Lifetimes([1, 2], [1, 0], cause=["a", "b"]), "censored unit has a cause"),
        (lambda: pml.Lifetimes([1, 2], cause=[1, 2.5]), "text or a whole number"),
        (lambda: pml.fit(sample(), "Series(W, W, W)"), "one for each cause"),
        (lambda: pml.fit(sample(), CONSTANT, "mps"), "known causes"),
        (lambda: pml.fit(sample(), CONSTANT).predict("incidence", 1), "'crack' and 'wear'"),
        (lambda: pml.fit(sample(), CONSTANT).predict("hazard", 1, cause="wear"), '"incidence"'),
        (lambda: pml.fit(sample(), "Weibull").cause_distributions, "needs a Series"),
        (
            lambda: pml.fit(
                pml.Lifetimes.from_intervals([1, 2, 3], [1, 3, 3], cause=[1, 2, 2]), CONSTANT
            ),
            "needs an exact time",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
