from pathlib import Path

import pytest

FIT = "fit --family Exponential"


def test_reader_options_reach_the_reader(run, run_json):
    Path("a.csv").write_bytes("Prüfung\nx;y;z\n1,5;a;2\n2,5;b;1\n?;a;1\n".encode("cp1252"))
    command = (
        f"{FIT} a.csv --time 1 --event y --failure a --count z --decimal , --separator ';' "
        "--header 2 --encoding cp1252 --layout table --skip-invalid"
    )
    document = run_json(command)
    assert (document["data"]["n"], document["data"]["right_censored"]) == (3, 1)
    assert list(document["models"][0]["params"].values()) == [pytest.approx(2 / 5.5)]
    warning, read = run(command).stderr.splitlines()
    assert warning.startswith("Warning: left out")
    assert "time from 'x'" in read and "2 failed, 1 right censored" in read


def test_a_file_hides_a_data_set_and_says_so(run):
    Path("kevlar49").write_text("1\n2\n3\n")
    result = run(f"{FIT} kevlar49")
    assert "both a file and a data set" in result.stderr and "3 units" in result.stdout


def test_an_unknown_name_gets_the_nearest(run):
    Path("pumps.csv").write_text("1\n2\n")
    assert "glass_fibres" in run(f"{FIT} glass_fibers", code=2).stderr
    assert "pumps.csv" in run(f"{FIT} pump.csv", code=2).stderr


def test_the_data_are_never_overwritten(run):
    Path("a.csv").write_text("1\n2\n")
    assert "overwrite the data" in run(f"{FIT} a.csv --save ./a.csv", code=2).stderr
    assert Path("a.csv").read_text() == "1\n2\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "empty"), ("1\n-2\n3\n", "line 2"), ("1\n0\n", "zero"), ("1\nabc\n3\n", "abc")],
)
def test_bad_data(run, text, message):
    assert message in run(f"{FIT} -", input=text, code=2).stderr


def test_a_name_cannot_control_the_terminal(run):
    Path("[red]\x1b[2J.csv").write_text("1\n2\n")
    output = run(f"{FIT} '[red]\x1b[2J.csv'", color=True).output
    assert "\x1b" not in output and output.count(r"[red]\x1b[2J.csv") == 2
