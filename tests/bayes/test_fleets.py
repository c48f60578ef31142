"""LOO and the table for rows that count many units, against ArviZ on the units themselves."""

import pickle
import tracemalloc

import arviz as az
import numpy as np
import pytest
from scipy import optimize, stats

import pmlindley as pml
from pmlindley.bayes import loo, pointwise

brief = pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")


def fleet(survivors, factor=1):
    counts = [2 * factor, 3 * factor, 5 * factor, survivors]
    return pml.Lifetimes([100, 200, 300, 400], [1, 1, 1, 0], weights=counts)


def elpd(result):
    return result.elpd if hasattr(az, "psense") else result.elpd_loo


@brief
def test_blocks_of_distinct_rows_give_what_arviz_gives_for_the_units(monkeypatch):
    times = np.round(pml.Weibull.freeze(1.5, 10).rvs(60, seed=1)) + 1
    data = pml.Lifetimes(times, times < 14, weights=np.arange(60) % 4)
    post = pml.sample(data, "LogNormal", draws=500, seed=1)
    for module in (loo, pointwise):
        monkeypatch.setattr(module, "BLOCK_ENTRIES", 7 * 2000)
    ours, theirs = post.loo(), az.loo(post.idata, pointwise=True)
    assert (ours.elpd_loo, ours.se) == pytest.approx((elpd(theirs), theirs.se), abs=0.02)
    assert ours.p_loo == pytest.approx(theirs.p if hasattr(theirs, "p") else theirs.p_loo, abs=0.02)
    np.testing.assert_allclose(ours.pareto_k, theirs.pareto_k, atol=0.2)
    assert ours.n_data_points == len(ours.loo_i) == data.n
    assert f"{data.n} observations" in str(ours)


def test_the_table_of_a_fleet():
    result = pml.compare(fleet(70_000), "Weibull,Exponential,LogNormal", seed=1)
    table, fit = result.table, result.fits["Weibull"]
    t, counts = fit.data.time, fit.data.weights
    # Weibull's likelihood equations: one for the shape alone, which then gives the scale.
    mean_log = np.average(np.log(t[:3]), weights=counts[:3])
    alpha = optimize.brentq(
        lambda a: 1 / a + mean_log - np.average(np.log(t), weights=counts * t**a), 0.1, 10
    )
    law = stats.weibull_min(alpha, scale=(beta := (counts @ t**alpha / 10) ** (1 / alpha)))
    assert list(fit.params.values()) == pytest.approx([alpha, beta], rel=1e-5)
    assert fit.loglik == pytest.approx(counts @ np.r_[law.logpdf(t[:3]), law.logsf(400)], abs=1e-6)
    # LOO and AIC estimate the same thing.
    assert table["elpd_loo"].values == pytest.approx(-table["aic"].values / 2, abs=0.8)
    assert table["stacking_weight"].sum() == pytest.approx(1)
    assert (table["max_pareto_k"] < 0.7).all()


def test_ninety_million_units_take_little_memory_and_arviz_refuses_them():
    pml.compare(fleet(10**6), "Weibull", seed=1)
    tracemalloc.start()
    result = pml.compare(fleet(9 * 10**7, 100), "Weibull,Exponential", seed=1)
    post = result.posteriors["Weibull"]
    decided_by = post.sensitivity()["decided_by"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert (decided_by == "data").all()
    assert post.loo().elpd_loo == pytest.approx(-result.fits["Weibull"].aic / 2, abs=0.5)
    with pytest.raises((TypeError, ValueError), match=r"log.likelihood"):
        az.loo(post.idata)
    with pytest.raises(ValueError, match=r"pointwise|ELPD computation"):
        az.compare({name: x.loo() for name, x in result.posteriors.items()})


def test_a_large_log_likelihood_is_computed_when_it_is_read(tmp_path):
    post = pml.sample(fleet(50_000), "Weibull", seed=1)
    post.save(tmp_path / "post.zip")
    assert len(pickle.dumps(post)) < 5e6 and (tmp_path / "post.zip").stat().st_size < 5e6
    draws = post.idata.posterior.isel(chain=1, draw=slice(5, 8))
    law = stats.weibull_min(draws["alpha"].values, scale=draws["beta"].values)
    for each in (post, pickle.loads(pickle.dumps(post)), pml.load(tmp_path / "post.zip")):
        values = each.idata.log_likelihood["lifetime"]
        assert values.shape == (4, 1000, 50_010)
        np.testing.assert_allclose(values[1, 5:8, 3], law.logpdf(200))
        np.testing.assert_allclose(values[1, 5:8, [0, -1]].T, [law.logpdf(100), law.logsf(400)])


@brief
def test_a_unit_that_says_nothing_does_not_spoil_loo():
    times = np.asarray(pml.datasets.load("glass_fibres"))
    plain = pml.sample(times, "Weibull", seed=1).loo()
    padded = pml.sample(pml.Lifetimes([*times, 1e-9], [1] * 63 + [0]), "Weibull", seed=1).loo()
    assert padded.elpd_loo == pytest.approx(plain.elpd_loo, abs=0.3)
    assert float(padded.pareto_k[-1]) < 0.5


def test_stacking_weights_count_rows():
    # Each row is explained by one model alone, so the weights are the shares of the counts.
    counts = np.array([1e6, 3e6, 4e6])
    elpd = np.where(np.eye(4, 3), -1.0, -200.0)
    np.testing.assert_allclose(
        loo.stacking_weights(elpd, counts), [1 / 8, 3 / 8, 4 / 8, 0], atol=1e-6
    )
