import csv
import io
import math
from pathlib import Path

import pytest

import pmlindley as pml
from pmlindley.studies import comparison

QUICK = "compare glass_fibres --no-bayes --families Weibull,Lindley"
COLUMNS = ["k", "status", "loglik", "aic", "aicc", "bic", "hqic", "ks", "ks_p", "cvm", "ad"]


def test_json_has_the_published_fits(run_json):
    """The figures are from studies/paper_targets.csv."""
    document = run_json(QUICK)
    weibull, lindley = document["models"]
    assert document["data"]["n"] == 63
    assert weibull.keys() >= {"family", "params", "se", *COLUMNS}
    assert weibull["loglik"] == pytest.approx(-15.20684, abs=1e-5)
    assert lindley["params"] == {"theta": pytest.approx(0.99612, abs=1e-5)}


def test_csv_is_the_whole_table_and_nothing_else(run, run_json):
    result = run(f"{QUICK} --format csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [float(row["aic"]) for row in rows] == [x["aic"] for x in run_json(QUICK)["models"]]
    assert list(rows[0])[:12] == ["family", *COLUMNS]
    assert "Weibull is best" in result.stderr
    assert result.stderr.startswith("Read the data set glass_fibres: 63 units")


@pytest.mark.parametrize(("name", "lines"), [("markdown", 4), ("latex", 8)])
def test_other_formats_hold_only_the_table(run, name, lines):
    """Weibull's log-likelihood is from studies/paper_targets.csv."""
    text = run(f"{QUICK} --format {name}").stdout
    assert len(text.splitlines()) == lines
    assert all(word in text for word in ("hqic", "Weibull", "-15.2068"))


@pytest.mark.parametrize("columns", [60, 80, 200])
def test_the_table_fits_and_explains_its_marks(run, columns):
    families = "FrechetWeibull,TransmutedLindley,Weibull"
    text = run(f"compare glass_fibres --no-bayes --families {families}", columns=columns).stdout
    assert max(map(len, text.splitlines())) <= columns
    assert ("Columns dropped" in text) == (columns < 200)
    rows = {line.split()[0]: line for line in text.splitlines()[5:8]}
    assert rows["FrechetWeibull"].endswith(" U") and rows["TransmutedLindley"].endswith(" B")
    assert "B = boundary" in text and "U = unidentified" in text


def test_aic_and_bic_stand_beside_loo_and_a_poor_run_is_marked(run):
    command = "compare glass_fibres --families Weibull,Lindley --draws 30 --seed 1"
    with pytest.warns(pml.SamplingWarning):
        result = pml.compare(pml.datasets.load("glass_fibres"), "Weibull,Lindley", draws=30, seed=1)
    printed = run(f"{command} --save saved")
    assert "AIC BIC elpd LOO" in " ".join(printed.stdout.split())
    assert f"{result.table['elpd_loo']['Weibull']:.2f}" in printed.stdout
    assert "S = poor sampling" in printed.stdout
    assert "Warning: Weibull: Do not trust" in printed.stderr
    assert pml.load("saved").table["elpd_loo"].tolist() == result.table["elpd_loo"].tolist()


def test_a_family_that_fails_does_not_sink_the_table(run, run_json):
    command = "compare - --no-bayes --families Exponential,WMOPowerLomax"
    exponential, failed = run_json(command, input="1\n2\n6\n")["models"]
    assert exponential["loglik"] == pytest.approx(-3 * math.log(3) - 3)
    assert (failed["status"], failed["aic"], failed["params"]) == ("failed", None, {})
    assert "F = failed" in run(command, input="1\n2\n6\n").stdout


def test_the_report_gets_the_command_that_repeats_it(run):
    run("compare glass_fibres --no-bayes --families 'MO(Lindley)' --report 'a b.html'")
    text = Path("a b.html").read_text(encoding="utf-8")
    assert "pmlindley compare glass_fibres --no-bayes" in text and " --seed " in text


def test_ctrl_c_exits_130(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(comparison, "fit", interrupt)
    monkeypatch.setattr("pmlindley.cli.interruption.acknowledge", lambda: None)
    result = run(QUICK, code=130)
    assert (result.stdout, result.stderr.splitlines()[-1]) == ("", "Interrupted.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--families Weibul", "nearest are Weibull"),
        ("--families PL", "ambiguous"),
        ("--families ''", "no families"),
        ("--no-bayes --draws 10", "--draws would have no effect"),
        ("--report missing/a.html", "does not exist"),
        ("--report a --save a", "would overwrite"),
        ("--save .", "folder"),
        ("--n-jobs 0", "processes"),
        ("--seed -1", "--seed"),
        ("--formula age", "age"),
        ("--time x", "--time would have no effect"),
    ],
)
def test_bad_options(run, options, message):
    result = run(f"compare glass_fibres {options}", code=2)
    assert message in result.stderr and not result.stdout
