"""`sample` and `compare` on PyMC models, against conjugate posteriors and `compare` on samples."""

import pickle
import re

import numpy as np
import pymc as pm
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")

RNG = np.random.default_rng(0)
TIMES, SEEN = RNG.exponential(2, 40).round(1) + 0.1, RNG.random(40) < 0.7
DATA = pml.Lifetimes(TIMES, SEEN, covariates={"load": RNG.normal(size=40), "lot": [*"abcd"] * 10})
BRIEF = {"draws": 100, "tune": 100, "chains": 2, "cores": 1, "seed": 1}
poorly_sampled = pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")


def exponential(shape, rate, data=DATA):
    with pm.Model(coords={"share": ["<b>10%</b>", "half"]}) as model:
        theta = pm.Gamma("rate", pm.Data("shape", float(shape)), rate)
        pm.Deterministic("life", -np.log([0.9, 0.5]) / theta, dims="share")
        pml.observe("time", pml.Exponential.dist(theta), data)
    return model


def exact(shape, rate):
    """The posterior of the rate, and each unit's density given all the others."""
    a, b = shape + SEEN.sum(), rate + TIMES.sum()
    others = stats.lomax(a - SEEN, scale=b - TIMES)
    return stats.gamma(a, scale=1 / b), np.where(SEEN, others.logpdf(TIMES), others.logsf(TIMES))


@pytest.fixture(scope="module")
def vague():
    return pml.sample(exponential(1, 1), seed=1)


@pytest.fixture(scope="module")
def result(vague):
    reversed_rows = pml.Lifetimes(TIMES[::-1], SEEN[::-1])
    entries = {
        "vague": vague,
        "sure": exponential(100, 50, reversed_rows),
        "<i>load</i>": pml.fit(DATA, "Weibull", formula="load", fixed={"alpha": 1}),
        "plain": pml.sample(DATA, "Weibull", seed=1),
    }
    return pml.compare(entries, seed=1, progress=False)


def test_the_posterior_and_loo_are_the_conjugate_ones(vague):
    law, elpd = exact(1, 1)
    assert vague.diagnostics["ok"]
    table = vague.summary()
    assert list(table.index) == ["rate", "life[<b>10%</b>]", "life[half]"]
    found = table.loc["rate", ["lower", "median", "upper"]].tolist()
    shares = np.array([0.025, 0.5, 0.975])
    errors = np.sqrt(shares * (1 - shares) / table.at["rate", "ess"])
    assert (np.abs(law.cdf(found) - shares) < 4 * errors).all()
    assert np.asarray(vague.loo().elpd_i) == pytest.approx(elpd, abs=0.06)
    assert vague.idata["log_likelihood"]["time"].shape == (4, 1000, 40)
    assert vague.idata["constant_data"]["shape"] == 1
    draws = vague.posterior_predictive(500, seed=1)
    assert draws.shape == (500, 40)
    assert draws.mean() == pytest.approx(law.expect(np.reciprocal), rel=0.04)


def test_the_mle_stands_beside_it_and_a_strong_prior_is_blamed(vague, result):
    rate, table = SEEN.sum() / TIMES.sum(), vague.versus_mle()
    assert table["mle"].tolist() == pytest.approx([rate, *(-np.log([0.9, 0.5]) / rate)], rel=1e-5)
    assert table.at["rate", "se"] == pytest.approx(rate / np.sqrt(SEEN.sum()), rel=1e-3)
    assert not table["disagree"].any()
    assert set(vague.sensitivity()["decided_by"]) == {"data"}
    sure = result.posteriors["sure"]
    assert "The prior is the reason" in sure.versus_mle().at["rate", "note"]
    assert sure.sensitivity().at["rate", "decided_by"] != "data"


def test_a_comparison_fills_in_and_pairs_the_units(result):
    table, plain = result.table, pml.fit(DATA, "Exponential")
    assert table.loc[["vague", "sure"], "bic"].tolist() == pytest.approx([plain.bic] * 2)
    assert table["k"].to_dict() == {"vague": 1, "sure": 1, "<i>load</i>": 2, "plain": 2}
    assert table["elpd_loo"].notna().all()
    assert result.posteriors["<i>load</i>"].summary().at["alpha", "sd"] == 0
    gap = exact(1, 1)[1] - exact(100, 50)[1]
    pair = pml.compare({x: result.posteriors[x] for x in ("vague", "sure")}, progress=False).table
    found = pair.loc["sure", ["delta_loo", "se_delta_loo"]].tolist()
    assert found == pytest.approx([gap.sum(), gap.std() * np.sqrt(40)], rel=0.03)


def test_replicates_are_drawn_beyond_the_data():
    """The prior leaves the rate at 1, and every observed time lies between 1 and 1.1."""
    post = pml.sample(exponential(1e6, 1e6, np.linspace(1, 1.1, 200)), seed=1)
    median = post.plot("predictive", ax=Figure().subplots(), seed=1).lines[0]
    x, y = median.get_data()
    times = np.array([0.2, 0.6, 2, 3])
    assert y[np.searchsorted(x, times) - 1] == pytest.approx(np.exp(-times), abs=0.02)
    assert median.get_label() == "PyMC model, median replicate"


def test_results_are_shown_drawn_and_reported(vague, result, tmp_path):
    for shown in (vague, vague._mle, result):
        assert "40 units" in repr(shown)
        assert not re.search("<[bi]>", shown._repr_html_())
    for kind in ("marginals", "pairs", "predictive"):
        assert vague.plot(kind, ax=Figure().subplots()).lines
    assert vague._mle.plot(ax=Figure().subplots()).get_xlabel() == "rate"
    labels = result.plot(ax=Figure().subplots()).get_legend_handles_labels()[1]
    assert {"plain", "<i>load</i>"} <= set(labels)
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "has the best AIC of 4 models" in page
    assert "life[half]" in page
    assert not re.search("<[bi]>", page)


def test_a_saved_result_keeps_its_tables_and_asks_for_the_model(result, tmp_path):
    result.save(tmp_path / "all.zip")
    loaded = pml.load(tmp_path / "all.zip")
    assert repr(loaded) == repr(result)
    ours, theirs = loaded.posteriors["sure"], result.posteriors["sure"]
    for table in ("summary", "versus_mle", "sensitivity"):
        assert getattr(ours, table)().equals(getattr(theirs, table)())
    assert ours.loo().elpd == theirs.loo().elpd
    assert loaded.fits["sure"].optima.equals(result.fits["sure"].optima)
    for needs_it in (lambda: ours.model, ours.posterior_predictive, loaded.fits["sure"].plot):
        with pytest.raises(ValueError, match="rebuild the model"):
            needs_it()
    again = pml.compare({"post": ours, "fit": loaded.fits["vague"]}, progress=False)
    assert again.table.at["post", "elpd_loo"] == ours.loo().elpd
    assert "rebuild the model" in again.errors["fit"]
    assert pickle.loads(pickle.dumps(theirs)).model["rate"].name == "rate"


def test_a_fit_is_not_sampled_on_other_data():
    with pm.Model() as model:
        pm.Normal("y", pm.Normal("mu"), observed=pm.Data("values", TIMES))
    fit = pml.fit(model)
    model.set_data("values", TIMES + 1)
    assert "changed since the fit" in pml.compare({"fit": fit}, progress=False).errors["fit"]


@poorly_sampled
def test_a_model_without_an_mle_is_ranked_by_loo_alone(tmp_path):
    with pm.Model(coords={"lot": ["a", 2]}) as model:
        spread, count = pm.HalfNormal("spread"), pm.Bernoulli("count", 0.5)
        means = pm.Normal("means", count, spread, dims="lot")
        pm.Normal("y", means[np.arange(40) % 2], 2, observed=TIMES)
    result = pml.compare({"lots": model}, progress=False, **BRIEF)
    row, post = result.table.loc["lots"], result.posteriors["lots"]
    assert (row["status"], np.isnan(row["aic"]), row["delta_loo"]) == ("failed", True, 0)
    assert "count must be continuous" in post.versus_mle().attrs["message"]
    means = post.idata["posterior"]["means"].values[..., np.arange(40) % 2]
    expected = stats.norm.logpdf(TIMES, means, 2)
    assert post.idata["log_likelihood"]["y"].values == pytest.approx(expected)
    result.report(tmp_path / "report.html")
    assert "No model has an MLE" in (tmp_path / "report.html").read_text("utf-8")
    result.save(tmp_path / "all.zip")
    assert repr(pml.load(tmp_path / "all.zip").posteriors["lots"]) == repr(post)


@poorly_sampled
def test_a_potential_must_be_declared_for_more_than_draws():
    with pm.Model() as model:
        rate = pm.Gamma("rate", 1, 1)
        pm.Potential("terms", (SEEN * pm.math.log(rate) - rate * TIMES).sum())
    with pytest.raises(ValueError, match="say which terms is"):
        pml.sample(model, **BRIEF).loo()
    entries = {"typed": model, "ours": pml.fit(DATA, "Exponential")}
    with pytest.raises(ValueError, match=r"typed: a pm\.Potential"):
        pml.compare(entries)
    with pytest.warns(UserWarning, match="only their number was checked"):
        table = pml.compare(entries, potentials="likelihood", progress=False, **BRIEF).table
    assert table["delta_aic"].max() < 1e-6
    assert table["elpd_loo"].tolist() == pytest.approx([exact(1, 1)[1].sum()] * 2, abs=0.6)


@pytest.mark.parametrize(
    ("other", "complaint"),
    [
        (lambda: pml.fit(pml.Lifetimes(TIMES[1:], SEEN[1:]), "Weibull"), "number: 40 and 39"),
        (lambda: exponential(1, 1, pml.Lifetimes(TIMES * 24, SEEN)), "differ in values"),
        (lambda: exponential(1, 1, TIMES), "differ in censoring"),
        (lambda: exponential(1, 1, pml.Lifetimes(TIMES, SEEN, entry=TIMES / 2)), "in truncation"),
        (lambda: pml.fit(DATA, "Weibull", "mps"), 'needs method="mle"'),
        (lambda: "Weibull", "not a str"),
    ],
)
def test_entries_that_cannot_be_compared_are_refused(other, complaint):
    with pytest.raises(ValueError, match=complaint):
        pml.compare({"first": exponential(1, 1), "second": other()})


@pytest.mark.parametrize(
    ("law", "complaint"),
    [
        (lambda mu: pm.Censored.dist(pm.Normal.dist(mu), 0, None), "censoring"),
        (lambda mu: pm.HurdleLogNormal.dist(0.5, mu), "kind"),
    ],
)
def test_a_mass_at_zero_is_not_compared_with_a_density(law, complaint):
    entries = {}
    for name, make in {"mass": law, "density": pm.Normal.dist}.items():
        with pm.Model() as entries[name]:
            entries[name].register_rv(
                make(pm.Normal("mu", shape=2)), "y", observed=np.array([0.0, 1.5])
            )
    with pytest.raises(ValueError, match=f"differ in {complaint}"):
        pml.compare(entries)


def test_a_likelihood_with_causes_is_not_compared_with_one_without():
    data = pml.Lifetimes(TIMES, cause=["wear", "crack"] * 20)
    families = "Series(Exponential, Exponential)", "Exponential"
    with pytest.raises(ValueError, match="differ in causes"):
        pml.compare({name: pml.fit(data, name) for name in families})


def test_arguments_for_a_sample_are_refused():
    model = exponential(1, 1)
    with pytest.raises(ValueError, match="leave out priors"):
        pml.sample(model, priors={"rate": 1})
    with pytest.raises(ValueError, match="leave out families"):
        pml.compare({"one": model}, "Weibull")
    with pytest.raises(ValueError, match="name each model"):
        pml.compare([model, model])
