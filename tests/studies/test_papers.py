"""`paper_targets.csv` was computed in high-precision arithmetic, by code that is not ours."""

import csv
import io
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import pmlindley as pml
from pmlindley.cli import main
from pmlindley.studies.papers import reproduction
from pmlindley.studies.papers.printed import printed_rows, rounding

KEY = ("paper", "table", "dataset", "family", "method")
TARGETS = list(
    csv.DictReader(io.StringIO(Path(__file__).with_name("paper_targets.csv").read_text()))
)
PRINTED = {tuple(row[x] for x in KEY): row for row in printed_rows("fits", None)}


@cache
def fitted(dataset, family, method):
    return pml.fit(pml.datasets.load(dataset), family, method)


def peak_ratio(fit):
    """Compare the density at each value with its mean over a cell around it, on the log scale."""
    law, times = fit.distribution, np.unique(fit.data.lower)
    gaps = np.diff(np.log(times), prepend=-np.inf, append=np.inf)
    half = np.minimum(gaps[:-1], gaps[1:]) / 2
    low, high = times * np.exp(-half), times * np.exp(half)
    mass = np.where(law.cdf(times) < 0.5, law.cdf(high) - law.cdf(low), law.sf(low) - law.sf(high))
    return np.max(times * law.pdf(times) * 2 * half / mass)


def test_every_printed_row_has_a_target():
    assert [tuple(row[x] for x in KEY) for row in TARGETS] == list(PRINTED)
    assert (len(PRINTED), len(printed_rows("moments", None))) == (117, 33)


@pytest.mark.parametrize("row", TARGETS, ids=lambda row: "-".join(row[x] for x in KEY))
def test_the_target_is_reached_without_a_spike(row):
    fit, target = (
        fitted(row["dataset"], row["family"], row["method"]),
        float(row["target_objective"]),
    )
    tolerance = 1e-3 * {"mle": 1, "mps": 1 / fit.n}.get(fit.method, target)
    assert fit.objective <= target + tolerance
    assert fit.status != "failed" and peak_ratio(fit) <= 3.001
    printed = reproduction._Printed(PRINTED[tuple(row[x] for x in KEY)])
    at_printed = {"objective": printed.fit.objective} | printed.figures
    expected = {name: float(row[f"{name}_at_printed"]) for name in at_printed}
    assert at_printed == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("key", "verdict"),
    [
        (("Al-Babtain 2021", "6", "glass_fibres", "Lindley", "mle"), "agrees"),
        (("Al-Babtain 2021", "6", "glass_fibres", "Weibull", "mle"), "inconsistent"),
        # Only the rounding of its estimates sets this row apart from its figures and from ours.
        (("Afify 2020", "4", "bladder_cancer", "ExponentiatedLindley", "mle"), "agrees"),
        (("Al Sobhi 2022", "5-6", "bladder_cancer", "TransmutedWeibull", "mle"), "improved"),
    ],
)
def test_verdicts(key, verdict):
    assert reproduction.reproduce_fit(PRINTED[key]).verdict == verdict


def test_moment_verdicts():
    afify, moradi = (
        [reproduction.reproduce_moments(row).verdict for row in printed_rows("moments", paper)]
        for paper in ("Afify 2020", "Moradi 2023")
    )
    assert (afify.count("agrees"), afify.count("differs")) == (14, 5)
    assert (moradi.count("infinite"), moradi.count("differs")) == (2, 12)


def test_rounding_restores_trailing_zeros():
    reach = rounding({"a": "0.04", "b": "1.061", "c": "174.4"})
    assert reach == pytest.approx({"a": 1e-3, "b": 1e-3, "c": 0.1})


def test_the_command_in_every_format(monkeypatch):
    def first_rows(kind, paper):
        return printed_rows(kind, paper)[:1]

    def run(name):
        command = ["reproduce", "afify", "2020", "--format", name]
        return CliRunner().invoke(main, command, catch_exceptions=False).stdout

    monkeypatch.setattr(reproduction, "printed_rows", first_rows)
    document = json.loads(run("json"))
    assert document["fits"][0]["figures"]["nll"] == {
        "printed": 100.589,
        "at_printed": pytest.approx(100.5891, abs=1e-4),
        "ours": pytest.approx(100.5891, abs=1e-4),
        "verdict": "agrees",
    }
    assert document["moments"][0]["figures"]["kurtosis"]["ours"] == pytest.approx(72.48618472)
    for name in ("table", "csv", "markdown", "latex"):
        text = run(name)
        assert all(figure in text for figure in ("100.589", "57.37", "72.486", "differs"))
