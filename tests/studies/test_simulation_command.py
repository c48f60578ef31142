import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

import pmlindley as pml
from pmlindley.cli import main

COMMAND = "--family weibull --params alpha=2,beta=1 --params alpha=1,beta=3 --sizes 10,30"
SHORT = "--methods mle,ad --replicates 5 --start truth --censoring 0.1 --seed 4"


def run(words, *more):
    return CliRunner().invoke(main, ["simulate", *words.split(), *map(str, more)])


def test_the_command_prints_and_saves_what_the_call_returns(tmp_path):
    sets = [{"alpha": 2, "beta": 1}, {"alpha": 1, "beta": 3}]
    options = {"replicates": 5, "start": "truth", "censoring": 0.1, "seed": 4}
    study = pml.simulate("Weibull", sets, sizes=[10, 30], methods=["mle", "ad"], **options)
    result = run(f"{COMMAND} {SHORT} --format csv --save", tmp_path / "study")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), study.table)
    opened = pml.load(tmp_path / "study")
    assert opened.estimates.equals(study.estimates)
    assert repr(opened) == repr(study)
    assert "start truth" in run(f"{COMMAND} {SHORT}").stdout


def test_a_paper_can_be_shortened_and_says_what_is_unstated():
    result = run("--paper moradi --replicates 2 --methods mle --start truth --format json")
    document = json.loads(result.stdout, parse_constant=pytest.fail)
    assert (document["family"], document["replicates"]) == ("WMOPowerLomax", 2)
    assert len(document["table"]) == 4 * 5
    assert "sizes are not stated" in result.stderr
    assert f"--seed {document['seed']}" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--family Weibull", "--params and --sizes"),
        ("--paper nobody", "unknown paper"),
        ("--paper afify --family Weibull", "no effect with --paper"),
        (f"{COMMAND} --sizes ten", "whole numbers"),
        (f"{COMMAND} --sizes 1", "too small"),
        (f"{COMMAND} --params 2,1", "NAME=NUMBER"),
        (f"{COMMAND} --methods mom", "unknown method"),
        (f"{COMMAND} --save same --checkpoint ./same", "different files"),
    ],
)
def test_bad_input_exits_2(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
