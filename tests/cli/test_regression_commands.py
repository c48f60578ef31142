"""Regressions and truncated data, from a file to every output."""

import csv
import html
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

FIT = "fit a.csv --family Weibull"
GROUPED = "--formula 'hazard ~ x + (1 | ward)'"
QUICK = "--draws 100 --chains 2 --seed 1"


@pytest.fixture(autouse=True)
def frame(run):
    rng = np.random.default_rng(1)
    x, ward, shift = rng.normal(size=120), np.arange(120) % 12, np.arange(120) // 40
    life = 10 * rng.weibull(2, 120) * np.exp(-0.4 * x + 0.4 * rng.normal(size=12)[ward])
    columns = {"time": life, "event": 1, "x": x, "ward": [f"<w{i}>" for i in ward], "shift": shift}
    (frame := pd.DataFrame(columns)).to_csv("a.csv", index=False)
    return frame


def words(text):
    return " ".join(text.split())


def report():
    return words(html.unescape(re.sub("<[^>]*>", " ", Path("r.html").read_text("utf-8"))))


def test_ratios_follow_the_chosen_intervals(run, run_json):
    command = f"{FIT} --formula 'odds ~ x' --formula 'alpha ~ shift' --interval profile --level 0.8"
    document = run_json(command)
    (model,) = document["models"]
    assert document["formula"] == ["odds ~ x", "alpha ~ shift"]
    expected = np.exp([model[x]["odds_x"] for x in ("params", "lower", "upper")])
    assert list(model["ratios"]) == ["odds_x"]
    assert list(model["ratios"]["odds_x"].values()) == pytest.approx(["odds", *expected])
    text = run(command).stdout
    assert max(map(len, text.splitlines())) <= 80
    assert "Weibull with odds ~ x; alpha ~ shift" in text
    assert "odds_x odds " + " ".join(f"{x:.5g}" for x in expected) in words(text)


def test_group_effects_are_in_every_format(run, run_json):
    document = run_json(f"{FIT} {GROUPED}")
    assert document["formula"] == "hazard ~ x + (1 | ward)"
    effects = {x["group"]: x["estimate"] for x in document["models"][0]["group_effects"]}
    (row,) = csv.DictReader(io.StringIO(run(f"{FIT} {GROUPED} --format csv").stdout))
    assert {x: float(row[f"estimate_hazard_effect_ward[{x}]"]) for x in effects} == effects
    assert float(row["ratio_hazard_x"]) == pytest.approx(np.exp(float(row["estimate_hazard_x"])))
    text = words(run(f"{FIT} {GROUPED}").stdout)
    assert max(effects, key=effects.get) in text and "highest of 12" in text
    assert "&lt;w3&gt;" in run(f"{FIT} {GROUPED} --format markdown").stdout
    assert r"\textless{}w3" in run(f"{FIT} {GROUPED} --format latex").stdout


def test_two_group_terms_need_a_posterior(run, run_json):
    formula = "--formula 'x + (1 | ward) + (1 | shift)'"
    assert "--bayes" in run(f"{FIT} {formula}", code=2).stderr
    assert "pml.sample" in run(f"compare a.csv {formula}", code=2).stderr
    assert "only NUTS" in run(f"{FIT} {formula} --bayes --method all", code=2).stderr
    (model,) = run_json(f"{FIT} {formula} --bayes {QUICK}")["models"]
    assert model["status"] == "failed" and model["aic"] is None
    assert len(model["posterior_group_effects"]) == 12 + 3
    ratio = model["posterior_ratios"]["x"]
    assert ratio["of"] == "time" and ratio["lower"] < np.exp(-0.4) < ratio["upper"]


def test_a_comparison_says_what_each_criterion_scores(run):
    text = run(f"compare a.csv --families Weibull {GROUPED} {QUICK} --report r.html").stdout
    for page in (words(text), report()):
        assert "AIC is marginal" in page and "LOO is conditional" in page
    said = ["in a new group", "a hazard ratio multiplies", "p-value with group", "Cox-Snell", "<w"]
    assert all(x in report() for x in said) and "multiplies the lifetime" not in report()
    assert "<w" not in Path("r.html").read_text("utf-8")


def test_cutoffs_and_removals(run, run_json, frame):
    seen = frame.loc[frame["time"] < 15, ["time"]].assign(seen_by=15)
    seen.to_csv("b.csv", index=False)
    command = "compare b.csv --cutoff seen_by --families Weibull --no-bayes --report r.html"
    (model,) = run_json(command)["models"]
    law = stats.weibull_min(model["params"]["alpha"], scale=model["params"]["beta"])
    assert model["loglik"] == pytest.approx((law.logpdf(seen["time"]) - law.logcdf(15)).sum())
    assert "Only failures by 15 could be seen" in report() and "Turnbull" in report()
    Path("c.csv").write_text("time,gone\n1,2\n3,0\n4,1\n7,3\n")
    (model,) = run_json("fit c.csv --removed gone --family Exponential")["models"]
    assert model["loglik"] == pytest.approx(4 * np.log(4 / (3 + 3 + 8 + 28)) - 4)
