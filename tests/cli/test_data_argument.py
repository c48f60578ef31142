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


@pytest.mark.parametrize("name", ["1-fit.json", "1-posterior-pymc5.zip"])
def test_a_saved_result_is_not_taken_for_data(run, name):
    Path("saved").write_bytes(content := (Path(__file__).parents[1] / "saved" / name).read_bytes())
    for result in (run("predict - --at 1", input=content, code=2), run(f"{FIT} saved", code=2)):
        assert "is a saved result, not data" in result.stderr


def test_a_name_cannot_control_the_terminal(run):
    Path("[red]\x1b[2J.csv").write_text("1\n2\n")
    output = run(f"{FIT} '[red]\x1b[2J.csv'", color=True).output
    assert "\x1b" not in output and output.count(r"[red]\x1b[2J.csv") == 2


def test_dates_are_read_beside_the_start_of_the_search(run, run_json):
    Path("a.csv").write_text("a,b\n01/03/2021,11/03/2021\n01/03/2021,\n")
    assert "--start-date" in run(f"{FIT} a.csv", code=2).stderr
    options = "--start-date a --end-date b --as-of 2021-03-21 --date-order dmy --unit hours"
    document = run_json(f"{FIT} a.csv {options} --start lam=0.01")
    assert document["data"]["unit"] == "hours"
    assert list(document["models"][0]["params"].values()) == [pytest.approx(1 / (30 * 24))]


def test_failures_at_zero_and_survivors_in_their_own_column(run_json):
    Path("a.csv").write_text("a,b\n0,40\n23,\n")
    data = run_json(f"{FIT} a.csv --failed a --survived b --zero-failures 1")["data"]
    assert (data["failed"], data["left_censored"], data["right_censored"]) == (1, 1, 1)


def test_the_reader_knows_the_formula(run):
    Path("a.csv").write_text("time,k\n5,1\n6,\n7,3\n9,8\n4,2\n")
    assert "may be a count" in run(f"{FIT} a.csv").stderr
    assert "--skip-invalid" in run(f"{FIT} a.csv --formula k", code=2).stderr
    errors = run(f"{FIT} a.csv --formula k --skip-invalid").stderr
    assert "left out: covariate 'k' is missing in line 3" in errors and "4 units" in errors
    assert "may be a count" not in errors


def test_reader_options_are_refused_for_a_data_set(run):
    assert "--as-of would have no effect" in run(f"{FIT} kevlar49 --as-of 2022", code=2).stderr


def test_cutoffs_and_removals_reach_the_reader(run_json):
    Path("a.csv").write_text("time,a,b\n1,40,3\n2,,0\n4,50,1\n")
    document = run_json(f"{FIT} a.csv --removed b --covariates a")
    assert (document["data"]["n"], document["data"]["right_censored"]) == (7, 4)
    assert list(document["models"][0]["params"].values()) == [pytest.approx(3 / 14)]
    assert run_json(f"{FIT} a.csv --cutoff a --covariates b")["data"]["right_truncated"] == 2


def test_a_time_beyond_its_cutoff_is_bad_input(run):
    Path("a.csv").write_text("time,a\n1,4\n5,4\n")
    assert "beyond its cutoff in line 3 (5)" in run(f"{FIT} a.csv --cutoff a", code=2).stderr


def test_a_cutoff_that_is_not_used_is_named(run):
    Path("a.csv").write_text("time,status,cutoff\n1,1,4\n4,0,4\n")
    assert "--cutoff cutoff" in run(f"{FIT} a.csv").stderr
    assert "cutoff none" not in run(f"{FIT} a.csv --cutoff none").stderr
