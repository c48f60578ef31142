import csv
import io

import pytest

import pmlindley as pml


def names(document):
    return {entry["family"] for entry in document["families"]}


def test_every_family_is_listed_within_80_columns(run, run_json):
    assert names(run_json("families")) == set(pml.families)
    lines = run("families").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert {line.split()[0] for line in lines if line} >= set(pml.families)


def test_filters(run, run_json):
    assert names(run_json("families --paper epll --parameters 1")) == {"Lindley"}
    assert names(run_json("families --search lomax")) == {x for x in pml.families if "Lomax" in x}
    assert names(run_json("families xgamma")) == {x for x in pml.families if "XGamma" in x}
    assert "Afify 2020" in run("families --paper nobody", code=2).stderr
    assert "ambiguous" in run("families PL", code=2).stderr


def test_one_family_in_detail(run, run_json):
    assert "xi > -k" in run("families gammaweibull").stdout
    (entry,) = run_json("families 'Kumaraswamy(MO(Lindley))'")["families"]
    assert entry["parameters"] == ["a", "b", "p", "theta"]


def test_datasets(run):
    rows = csv.DictReader(io.StringIO(run("datasets --format csv --seed 1").stdout))
    assert {x["name"]: int(x["n"]) for x in rows} == {
        name: pml.datasets.load(name).n for name in pml.datasets.names()
    }
    assert "Smith and Naylor" in run("datasets glass_fibres").stdout
    assert "kevlar49" in run("datasets kevlar", code=2).stderr


def test_version(run):
    assert run("--version").stdout == f"pmlindley {pml.__version__}\n"


@pytest.mark.parametrize("name", ["compare", "fit", "simulate", "reproduce", "families"])
def test_help_is_ascii_and_fits(run, name):
    text = run(f"{name} --help").stdout
    assert text.isascii() and max(map(len, text.splitlines())) <= 80
