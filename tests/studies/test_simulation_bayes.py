"""The posterior as an estimator in a study, against a conjugate case."""

import io
import json

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from click.testing import CliRunner
from scipy import stats

import pmlindley as pml
from pmlindley.bayes import effort
from pmlindley.cli import main
from pmlindley.studies.simulation import running
from pmlindley.studies.simulation.batches import fit_batch
from pmlindley.studies.simulation.storage import study_from_dict, study_to_dict

# The prior is wrong enough for many intervals to miss.
DESIGN = {
    "family": "Exponential",
    "params": {"lam": 2.0},
    "removals": [3, 0, 0, 5, 1, 2],
    "methods": ["bayes", "mle"],
    "priors": {"lam": pm.Gamma.dist(4, 3.5)},
    "loss": ["squared", "linex", "absolute"],
    "asymmetry": [-0.5, 2],
    "replicates": 24,
    "seed": 5,
}
LABELS = ["bayes squared", "bayes linex(-0.5)", "bayes linex(2)", "bayes absolute", "mle"]
SHORT = {"family": "Exponential", "params": {"lam": 2.0}, "sizes": 5, "replicates": 2, "seed": 1}


@pytest.fixture(scope="module")
def study():
    return pml.simulate(**DESIGN)


def conjugate(study, n, shape, rate, which=1):
    samples = [study.sample(which, n, i + 1) for i in range(study.replicates)]
    failures, exposure = np.transpose([(x.event @ x.weights, x.time @ x.weights) for x in samples])
    return shape + failures, rate + exposure


def test_estimates_and_coverage_are_the_conjugate_ones(study):
    shape, rate = conjugate(study, 17, 4, 3.5)
    exact = stats.gamma(shape, scale=1 / rate)
    linex = [shape * np.log1p(a / rate) / a for a in (-0.5, 2)]
    table = study.table.set_index("method")
    assert list(study.methods) == table.index.tolist() == LABELS
    for label, expected in zip(LABELS, [exact.mean(), *linex, exact.median()], strict=False):
        rows = study.estimates[study.estimates["method"] == label]
        errors = (rows["lam"] - expected) / exact.std()
        assert np.abs(errors).max() < 0.12
        assert abs(errors.mean()) < 0.025
        np.testing.assert_allclose(rows["fitted_median"], np.log(2) / rows["lam"])
    beyond, covered = exact.sf(2.0), study._outcomes["covered"][0, 0, 0, :, 0]
    is_clear = np.abs(beyond - 0.025) > 0.012
    assert 0 < covered[is_clear].sum() < is_clear.sum()
    np.testing.assert_array_equal(covered[is_clear], beyond[is_clear] > 0.025)
    assert table.loc[LABELS[:4], "coverage"].tolist() == [covered.mean()] * 4
    assert table.loc["mle", "coverage"] > 0.8
    assert not table["unhealthy_share"].any()
    assert set(study.ranks.index) == set(LABELS)


def test_each_set_has_its_own_prior_and_the_chosen_interval_is_counted():
    options = SHORT | {"methods": "bayes", "replicates": 1, "params": [{"lam": 2.0}] * 2}
    # On so narrow a range the likelihood is flat, so each posterior is its triangular prior. The
    # truth lies next to the peak, where only an HDI holds it, or at the foot.
    ends = {"lower": 1.99995, "upper": 2.00995}
    priors = [{"lam": pm.Triangular.dist(**ends, c=peak)} for peak in (1.99996, 2.00994)]
    for interval, coverage in [("hdi", [1, 0]), ("equal-tailed", [0, 0])]:
        study = pml.simulate(**options, priors=priors, interval=interval)
        assert study.table["coverage"].tolist() == coverage
        np.testing.assert_allclose(study.table["bias"], [0.0033, 0.0066], rtol=0.06)
    assert study.methods == ("bayes",)


def test_workers_and_a_checkpoint_give_the_same_numbers(study, monkeypatch, tmp_path):
    def first_only(design, batch):
        if batch.replicates.start:
            raise KeyboardInterrupt
        return fit_batch(design, batch)

    path = tmp_path / "study.ckpt"
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(running, "fit_batch", first_only)
        pml.simulate(**DESIGN, checkpoint=path)
    for change, message in [
        ({"priors": {"lam": pm.Gamma.dist(4.00001, 3.5)}}, "other priors"),
        ({"asymmetry": [-0.5, 1]}, "asymmetry"),
        ({"interval": "hdi"}, "interval"),
        ({"removals": None, "sizes": 17}, "removals"),
    ]:
        with pytest.raises(ValueError, match=f"another design: it has {message}"):
            pml.simulate(**DESIGN | change, checkpoint=path)
    resumed = pml.simulate(**DESIGN, checkpoint=path, n_jobs=2)
    pd.testing.assert_frame_equal(resumed.estimates, study.estimates, check_exact=True)


def test_a_saved_study_keeps_its_tables_and_plots(study, tmp_path):
    study.save(tmp_path / "study")
    opened = pml.load(tmp_path / "study")
    assert opened.table.equals(study.table)
    assert (opened.priors, opened.losses) == ([{"lam": "Gamma(4, scale=0.2857)"}], study.losses)
    assert repr(opened) == repr(study)
    legend = np.ravel(opened.plot())[0].get_legend_handles_labels()[1]
    assert legend == ["Cramér-Rao bound", *LABELS]
    saved = study_to_dict(study)
    for damage in ({"loss": ["linex"]}, {"asymmetry": "x"}, {"removals": [[1]]}, {"priors": []}):
        with pytest.raises(ValueError, match="damaged"):
            study_from_dict(saved | {"design": saved["design"] | damage}, pml.Exponential)


def test_unhealthy_runs_and_heavy_tails_count_and_are_reported(monkeypatch):
    study = pml.simulate(**SHORT, methods="bayes", loss=["absolute", "linex"], asymmetry=-100)
    assert study.estimates["status"].tolist() == ["converged"] * 2 + ["heavy-tailed"] * 2
    assert any("2 of 4 fits are posterior averages" in note for note in study.notes)
    monkeypatch.setattr(effort, "FIRST", effort.FIRST._replace(draws=20))
    monkeypatch.setattr(effort, "_MAX_RUNS", 1)
    (row,) = pml.simulate(**SHORT, methods="bayes").table.itertuples()
    assert (row.unhealthy_share, row.failed_share) == (1, 0)
    assert np.isfinite([row.mse, row.coverage]).all()


def test_a_prior_that_rules_out_the_data_fails_its_replicates():
    study = pml.simulate(**SHORT, methods="bayes", priors={"lam": pm.Uniform.dist(-2, -1)})
    assert study.table["failed_share"].tolist() == [1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "mle", "loss": "absolute"}, "loss would have no effect"),
        ({"methods": "all", "priors": {}}, "priors would have no effect"),
        ({"priors": {"rate": 1.0}}, "rate"),
        ({"priors": {"lam": 1.0}}, "every parameter is fixed"),
        ({"priors": [{}, {}]}, "one for each"),
        ({"priors": {"lam": pm.Gamma.dist(-1, 1)}}, "of lam needs alpha > 0"),
        ({"loss": "linex"}, "needs an asymmetry"),
        ({"asymmetry": 1}, "belongs to the linex"),
        ({"loss": ["squared", "Squared"]}, "more than once"),
        ({"interval": "wald"}, "interval must be"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        pml.simulate(**SHORT | {"methods": "bayes"} | options)


def run(words):
    command = f"simulate --family Exponential --params lam=2 --replicates 2 --seed 1 {words}"
    return CliRunner().invoke(main, command.split())


def test_the_command_gives_what_the_call_does():
    words = "--removals 0*3,2 --removals 4,0*5 --methods mle,bayes --loss linex --asymmetry -0.5"
    words += " --priors lam=Gamma(2,beta=3) --interval hdi --format"
    options = {"loss": "linex", "asymmetry": -0.5, "priors": {"lam": pm.Gamma.dist(2.0, 3.0)}}
    options |= {"sizes": None, "removals": [[0, 0, 0, 2], [4, 0, 0, 0, 0, 0]], "interval": "hdi"}
    study = pml.simulate(**SHORT | options, methods=["mle", "bayes"])
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(run(f"{words} csv").stdout)), study.table)
    document = json.loads(run(f"{words} json").stdout, parse_constant=pytest.fail)
    assert (document["removals"], document["losses"]) == (study.removals, ["linex(-0.5)"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--removals 1,x", "whole numbers"),
        ("--sizes 9 --removals 0,2", "make 4 units"),
        ("--sizes 9 --loss absolute", "no effect"),
        ("--sizes 9 --methods bayes --loss linex --asymmetry big", "not numbers"),
        ("--sizes 9 --methods bayes --priors lam=Poisson(2)", "no continuous distribution"),
        ("--sizes 9 --methods bayes --priors lam=Gamma(", "NAME=Gamma(2,1)"),
        ("--sizes 9 --methods bayes --priors lam=Gamma(a,b)", "NAME=Gamma(2,1)"),
        ("--sizes 9 --methods bayes --priors lam=Gamma(2)", "NAME=Gamma(2,1)"),
    ],
)
def test_bad_input_exits_2(words, message):
    result = run(words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
