"""Studies against theory, against `fit`, and against their own raw estimates."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import pmlindley as pml
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.information import cramer_rao
from pmlindley.studies.simulation.outcomes import BOUNDARY, FAILED, blank_outcomes
from pmlindley.studies.simulation.papers import PAPERS, find_paper
from pmlindley.studies.simulation.storage import study_from_dict, study_to_dict
from pmlindley.studies.simulation.tables import error_table, overall_ranks, partial_ranks

WEIBULL = {"alpha": 2.0, "beta": 3.0}
(RATE,) = pml.Exponential.parameters


@pytest.fixture(scope="module")
def study():
    sets = [WEIBULL, {"alpha": 0.7, "beta": 0.01}]
    options = {"replicates": 12, "censoring": 0.2, "seed": 3}
    return pml.simulate("Weibull", sets, sizes=[40, 15], methods="all", **options)


def test_the_exponential_mle_has_its_exact_bias_and_mse():
    n, rate = 10, 2.0
    study = pml.simulate("Exponential", {RATE: rate}, sizes=n, replicates=4000, seed=1)
    (row,) = study.table.itertuples()
    assert abs(row.bias - rate / (n - 1)) < 3 * row.bias_se
    assert abs(row.mse - rate**2 * (n + 2) / ((n - 1) * (n - 2))) < 3 * row.mse_se
    assert row.bias_se == pytest.approx(rate * n / (n - 1) / np.sqrt((n - 2) * 4000), rel=0.1)
    assert row.crb == pytest.approx(rate**2 / n, rel=1e-9)
    # The interval is the estimate times exp(±z / sqrt(n)), and the estimate is rate n / Gamma(n).
    ends = n * np.exp(stats.norm.ppf([0.025, 0.975]) / np.sqrt(n))
    assert abs(row.coverage - np.diff(stats.gamma(n).cdf(ends))[0]) < 3 * row.coverage_se


def test_the_weibull_shape_reaches_its_asymptotic_variance():
    study = pml.simulate("Weibull", WEIBULL, sizes=500, replicates=1000, start="truth", seed=2)
    row = study.table.set_index("parameter").loc["alpha"]
    variance = 6 * WEIBULL["alpha"] ** 2 / (np.pi**2 * 500)
    assert row.crb == pytest.approx(variance, rel=1e-9)
    assert abs(row.mse - variance) < 3 * row.mse_se
    assert row.start == study.start == "truth"


def test_censoring_has_its_share_and_costs_its_information():
    study = pml.simulate("Exponential", {RATE: 2}, sizes=200, replicates=500, censoring=0.6, seed=4)
    (row,) = study.table.itertuples()
    assert row.crb == pytest.approx(4 / (200 * 0.4), rel=1e-9)
    assert abs(row.mse - row.crb) < 3 * row.mse_se
    events = np.mean([study.sample(1, 200, i).event for i in range(1, 101)])
    assert events == pytest.approx(0.4, abs=0.012)


def test_the_censored_weibull_bound_matches_closed_form_scores():
    end = -np.log(0.3)  # at a shape and a scale of 1, time is the cumulative hazard

    def outer(x):
        score = np.array([1 + np.log(x) * (1 - x), x - 1])
        return np.outer(score, score) * np.exp(-x)

    last = np.array([-end * np.log(end), end])
    information = integrate.quad_vec(outer, 0, end)[0] + 0.3 * np.outer(last, last)
    bound = cramer_rao(pml.Weibull, {"alpha": 1.0, "beta": 1.0}, 0.3)
    np.testing.assert_allclose(bound.variances, np.linalg.inv(information).diagonal(), rtol=1e-6)


def test_an_ill_conditioned_bound_matches_differenced_scores():
    params = {"lam": 0.75, "theta": 0.5, "delta": 1.5, "tau": 2.5}
    nodes, freeze = np.arange(-30, 30, 0.1), pml.WMOPowerLindley.freeze
    x = freeze(**params).ilogcdf(stats.logistic.logcdf(nodes))
    steps = np.c_[[-1e-5, 1e-5]]
    scores = [freeze(**params | {k: v + steps}).logpdf(x) for k, v in params.items()]
    scores = np.diff(scores, axis=1)[:, 0] / 2e-5
    expected = np.linalg.inv(scores * stats.logistic.pdf(nodes) * 0.1 @ scores.T).diagonal()
    found = cramer_rao(pml.WMOPowerLindley, params, 0.0).variances
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_a_singular_information_gives_no_bound_and_says_why():
    # Two exponential causes are one, whose rate is the sum.
    family = pml.series(pml.Exponential, pml.Exponential)
    params = dict(zip(family.parameters, (1.0, 2.0), strict=True))
    study = pml.simulate(family, params, sizes=30, replicates=5, start="truth", seed=1)
    assert study.table.crb.tolist() == [np.inf, np.inf]
    assert study.table.unidentified_share.tolist() == [1, 1]
    assert study.table.coverage.isna().all()
    assert any("singular" in note for note in study.notes)


def test_a_truth_on_an_edge_has_no_bound_and_does_not_hold_the_search():
    family = pml.compose(pml.generators.Transmuted, pml.Exponential)
    name = family.parameters[0]
    study = pml.simulate(
        family, {name: -1, RATE: 1}, sizes=40, replicates=30, start="truth", seed=1
    )
    assert study.table.crb.isna().all()
    assert any("end of" in note for note in study.notes)
    assert (study.estimates[name] > -0.9).any()


def test_each_replicate_is_what_fit_gives_on_the_same_sample(study):
    for row in study.estimates.query("replicate == 7 and n == 15").itertuples():
        fit = pml.fit(study.sample(row.set, row.n, row.replicate), "Weibull", row.method)
        true = pml.Weibull.freeze(**study.params[row.set - 1])
        shares = np.arange(1, 100) / 100
        gap = np.abs(fit.distribution.cdf(true.ppf(shares)) - shares).max()
        found = row.alpha, row.beta, row.objective, row.fitted_median, row.fitted_cdf_error
        expected = *fit.params.values(), fit.objective, fit.distribution.median(), gap
        assert found == pytest.approx(expected, rel=1e-4)
        assert row.status == fit.status


def test_the_search_is_as_good_as_that_of_fit():
    params = {"alpha": 0.8, "beta": 1.5, "a": 1.5}
    study = pml.simulate("WMOLindley", params, sizes=30, replicates=6, seed=5)
    fits = [pml.fit(study.sample(1, 30, i), "WMOLindley") for i in range(1, 7)]
    np.testing.assert_allclose(study.estimates.objective, [x.objective for x in fits], atol=1e-3)


def test_coverage_counts_the_intervals_of_fit():
    study = pml.simulate("Weibull", WEIBULL, sizes=5, replicates=40, seed=6)
    truth = np.array([*WEIBULL.values()])
    ends = np.array([pml.fit(study.sample(1, 5, i), "Weibull").confint() for i in range(1, 41)])
    covered = ((ends[..., -2] < truth) & (truth < ends[..., -1])).mean(axis=0)
    assert covered.max() < 1
    np.testing.assert_allclose(study.table.coverage, covered)


def test_the_table_follows_from_the_raw_estimates(study):
    assert len(study.table) == 2 * 2 * 7 * 2
    cells = dict(list(study.estimates.groupby(["set", "n", "method"])))
    for row in study.table.itertuples():
        cell = cells[row.set, row.n, row.method]
        error = cell[row.parameter] - study.params[row.set - 1][row.parameter]
        expected = {
            "mean": cell[row.parameter].mean(),
            "bias": error.mean(),
            "abs_bias": error.abs().mean(),
            "mse": (error**2).mean(),
            "rmse": (error**2).mean() ** 0.5,
            "mre": error.abs().mean() / row.true,
            "median_abs_error": error.abs().median(),
            "mse_se": (error**2).sem(),
            "fitted_cdf_error": cell.fitted_cdf_error.mean(),
        }
        assert {name: getattr(row, name) for name in expected} == pytest.approx(expected)
        assert np.isnan(row.coverage) == (row.method != "mle")


@pytest.mark.filterwarnings("error")
def test_boundary_fits_count_and_failed_ones_are_left_out():
    design = Design.of("Exponential", {RATE: 1}, 5, ["mle", "ls"], 4, "truth", 1, 0)
    outcomes = blank_outcomes(design.shape, 1, FAILED)
    outcomes["status"][0, 0, 0, :3] = BOUNDARY
    outcomes["estimate"][0, 0, 0, :, 0] = [2, 3, 3e200, 7]
    table = error_table(design, outcomes, np.ones((1, 1)))
    some, none = table.itertuples()
    assert (some.boundary_share, some.failed_share, some.median_abs_error) == (0.75, 0.25, 2)
    assert (some.bias, some.rmse, some.mse) == pytest.approx((1e200, 3e200 / 3**0.5, np.inf))
    assert none.failed_share == 1
    assert np.isnan(none.mse)
    assert overall_ranks(partial_ranks(table))["rank"].to_dict() == {"mle": 1, "ls": 2}


def test_a_sample_with_no_events_is_counted_as_failed():
    study = pml.simulate("Exponential", {RATE: 1}, sizes=3, replicates=60, censoring=0.8, seed=1)
    empty = [not study.sample(1, 3, i).event.any() for i in range(1, 61)]
    assert (study.estimates.status == "failed").tolist() == empty
    assert 0 < study.table.failed_share[0] == np.mean(empty)
    assert any("failed" in note for note in study.notes)


def test_ranks_add_up_as_published_and_share_ties():
    errors = {  # by size and method: abs_bias, mse and mre
        (10, "a"): (1, 3, 1), (10, "b"): (2, 1, 2), (10, "c"): (3, 2, 3),  # sums 5, 5, 8
        (20, "a"): (9, 9, 9), (20, "b"): (1, 1, 1), (20, "c"): (1, 5, 1),  # sums 9, 4, 5
    }  # fmt: skip
    rows = [(1, n, method, "x", *values) for (n, method), values in errors.items()]
    names = ["set", "n", "method", "parameter", "abs_bias", "mse", "mre"]
    partial = partial_ranks(pd.DataFrame(rows, columns=names))
    assert partial.to_numpy().tolist() == [[1.5, 1.5, 3], [3, 1, 2]]
    assert list(overall_ranks(partial).itertuples()) == [("b", 2.5, 1), ("a", 4.5, 2), ("c", 5, 3)]


def test_a_replicate_does_not_depend_on_the_rest_of_the_design(study):
    options = {"sizes": 15, "methods": "ad", "replicates": 5, "censoring": 0.2}
    inside = study.estimates.query("set == 1 and n == 15 and method == 'ad'").alpha[:5]
    alone = pml.simulate("Weibull", WEIBULL, seed=3, **options).estimates.alpha
    np.testing.assert_allclose(alone, inside, rtol=1e-7)
    unseeded = pml.simulate("Weibull", WEIBULL, **options)
    assert not np.allclose(unseeded.estimates.alpha, alone)
    again = pml.simulate("Weibull", WEIBULL, seed=unseeded.seed, **options)
    assert again.table.equals(unseeded.table)


def test_a_study_survives_json(study):
    saved = json.loads(json.dumps(study_to_dict(study)))
    opened = study_from_dict(saved, pml.Weibull)
    for name in ("table", "estimates", "ranks"):
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(study, name), check_exact=True)
    with pytest.raises(ValueError, match="damaged"):
        study_from_dict(saved | {"estimate": saved["estimate"][1:]}, pml.Weibull)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"params": {"alpha": -1, "beta": 1}}, "alpha = -1 is outside"),
        ({"params": [WEIBULL, {"alpha": 1}]}, "set 2.*beta"),
        ({"params": WEIBULL | {"gamma": 1}}, "no parameter 'gamma'"),
        ({"params": {"alpha": [1, 2], "beta": 1}}, "one number"),
        ({"params": {"alpha": 1e-6, "beta": 1}}, "floating-point"),
        ({"params": (2, 3)}, "no mapping"),
        ({"params": []}, "params is empty"),
        ({"sizes": [30, 1]}, "too small for Weibull"),
        ({"sizes": [30.5]}, "whole number"),
        ({"sizes": [30, 30]}, "more than once"),
        ({"methods": ["mle", "moments"]}, "unknown method 'moments'"),
        ({"replicates": 0}, "replicates must"),
        ({"start": "zero"}, "start must"),
        ({"censoring": 20}, "censoring must"),
        ({"seed": -1}, "seed must"),
        ({"n_jobs": 0}, "n_jobs must"),
        ({"checkpoint": "no/such/folder/file"}, "does not exist"),
    ],
)
def test_a_bad_design_is_refused_before_any_work(change, message, monkeypatch):
    monkeypatch.setattr("pmlindley.studies.simulation.running.fit_batch", None)
    with pytest.raises(ValueError, match=message):
        pml.simulate("Weibull", **{"params": WEIBULL, "sizes": 30} | change)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("Al-Babtain 2021", (4, 4, 7, 1000)),
        ("afify", (3, 4, 6, 1000)),
        ("EPLLogarithmic", (4, 4, 7, 1000)),
        ("moradi2023", (1, 4, 6, 1000)),
        ("Al Sobhi", (4, 6, 5, 2000)),
    ],
)
def test_the_papers_designs_are_valid(name, shape):
    paper = find_paper(name)
    assert Design.of(**paper.arguments, start="truth", seed=1, censoring=0).shape == shape
    assert ("not stated" in paper.note) == (paper in (PAPERS["al-babtain"], PAPERS["moradi"]))
