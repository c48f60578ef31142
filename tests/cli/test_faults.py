"""Full disks, closed pipes, outputs that are inputs, absurd counts and lost schedulers."""

import contextlib
import errno
import io
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import pmlindley as pml
from pmlindley import progress
from pmlindley.cli import main
from pmlindley.estimation import fitting

FIT = "fit glass_fibres --family Weibull"
COMPARE = "compare glass_fibres --no-bayes --families Weibull,Lindley"
SIMULATE = "simulate --family Exponential --params lam=1 --sizes 10 --replicates 3"
TIMES = "time\n1\n2\n4\n7\n"


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, _):
        raise OSError(self.code, os.strerror(self.code))


@pytest.fixture
def run_on(tmp_path, monkeypatch):
    """Run a command on the given streams, and return its exit code and standard error."""
    monkeypatch.chdir(tmp_path)

    def run_on(command, **streams):
        errors = io.StringIO()
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as end:
            for name, stream in ({"stdout": io.StringIO(), "stderr": errors} | streams).items():
                patch.setattr(sys, name, stream)
            main.main(command.split())
        return end.value.code, errors.getvalue()

    return run_on


def no_room(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "command",
    [f"{FIT} --save", f"{COMPARE} --report", f"{SIMULATE} --save", f"{SIMULATE} --checkpoint"],
)
@pytest.mark.parametrize("step", ["pmlindley.storage.open", "os.fsync"])
def test_a_full_disk_exits_1(run, command, step, monkeypatch):
    monkeypatch.setattr(step, no_room, raising=False)
    assert "cannot write 'out': no space left" in run(f"{command} out", code=1).stderr
    assert not os.listdir()


def test_one_file_that_fails_does_not_cost_the_other(run, monkeypatch):
    rename = os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: no_room() if b.name == "a" else rename(a, b))
    run(f"{COMPARE} --save a --report b", code=1)
    assert os.listdir() == ["b"]


@pytest.mark.parametrize("command", [FIT, COMPARE, SIMULATE])
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize(("fault", "code"), [("EPIPE", 0), ("EINVAL", 0), ("ENOSPC", 1)])
def test_a_failed_stream_does_not_cost_the_file(run_on, command, stream, fault, code, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    found, errors = run_on(f"{command} --save out", **{stream: Failing(getattr(errno, fault))})
    assert (found, "cannot write" in errors) == (code, code == 1 and stream == "stdout")
    kinds = {FIT: pml.Fit, COMPARE: pml.Comparison, SIMULATE: pml.Study}
    assert isinstance(pml.load("out"), kinds[command])


def test_an_invalid_argument_from_a_file_is_no_closed_pipe(run_on):
    with open("out", "w") as file:
        stream = Failing(errno.EINVAL)
        stream.fileno = file.fileno
        assert run_on("datasets", stdout=stream)[0] == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("word", ["datasets", "--help", "--version"])
def test_full_standard_output_gives_one_line(word):
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            [sys.executable, "-m", "pmlindley", word], stdout=full, stderr=subprocess.PIPE
        )
    assert result.returncode == 1
    assert result.stderr == b"Error: cannot write the output: No space left on device\n"


@pytest.mark.parametrize("name", ["csv", "markdown"])
def test_redirected_tables_are_utf_8_whatever_the_code_page(run_on, name):
    with open("out", "w", encoding="cp1252") as file:
        assert run_on(f"datasets --format {name}", stdout=file)[0] == 0
    assert "°C" in Path("out").read_text("utf-8")


@pytest.mark.parametrize(
    "command", ["fit - --family Weibull --save", "compare - --no-bayes --report"]
)
def test_the_file_behind_standard_input_is_protected(run_on, command):
    Path("in.csv").write_text(TIMES)
    with open("in.csv") as file:
        code, errors = run_on(f"{command} in.csv", stdin=file)
    assert (code, Path("in.csv").read_text()) == (2, TIMES)
    assert "would overwrite the data" in errors


def test_another_file_may_be_written_from_standard_input(run_on):
    for name in ("in.csv", "out"):
        Path(name).write_text(TIMES)
    with open("in.csv") as file:
        assert run_on("fit - --family Weibull --save out", stdin=file)[0] == 0
    assert pml.load("out").n == 4


def test_results_are_not_appended_to_the_data(run_on):
    Path("in.csv").write_text(TIMES)
    with open("in.csv", "a") as file:
        assert run_on("fit in.csv --family Weibull", stdout=file)[0] == 2
    assert Path("in.csv").read_text() == TIMES


def test_a_second_name_for_a_file_is_seen_through(run):
    # To stat, a name in another case looks like this where case is ignored.
    Path("in.csv").write_text(TIMES)
    os.link("in.csv", "other")
    assert "overwrite the data" in run("fit in.csv --family Weibull --save other", code=2).stderr
    assert "different files" in run(f"{COMPARE} --save in.csv --report other", code=2).stderr


@pytest.mark.parametrize("command", [f"{COMPARE} --report", f"{SIMULATE} --checkpoint"])
def test_new_names_that_differ_in_case_are_one_file_where_case_is_ignored(
    run, command, monkeypatch
):
    def exists(path):
        folder, name = os.path.split(os.path.abspath(path))
        return os.path.isdir(folder) and name.lower() in map(str.lower, os.listdir(folder))

    monkeypatch.setattr(os.path, "exists", exists)
    assert "different files" in run(f"{command} out --save OUT", code=2).stderr
    assert not os.listdir()


def test_they_are_two_files_where_case_counts(run):
    Path("probe").touch()
    if Path("PROBE").exists():
        pytest.skip("this file system ignores case")
    run(f"{SIMULATE} --checkpoint out --save OUT")
    assert sorted(os.listdir()) == ["OUT", "out", "probe"]


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        (SIMULATE, "--replicates"),
        (SIMULATE, "--sizes"),
        (SIMULATE, "--n-jobs"),
        (f"{FIT} --interval bootstrap", "--replicates"),
        (f"{FIT} --bayes", "--draws"),
        ("compare glass_fibres", "--chains"),
        ("reproduce", "--n-jobs"),
    ],
)
def test_an_absurd_count_is_refused_by_its_flag(run, command, flag):
    assert run(f"{command} {flag} 1000000000", code=2).stderr.startswith(f"Error: {flag} must be")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate --paper afify --replicates 100000000", "--methods x --replicates makes"),
        ("compare glass_fibres --draws 1000000 --chains 1000", "--draws x --chains makes"),
        (f"{FIT} --interval bootstrap --replicates 9000000 --n-jobs 9000", "--n-jobs would start"),
    ],
)
def test_counts_that_are_absurd_together_are_refused(run, command, message):
    assert message in run(command, code=2).stderr


def test_a_comparison_whose_every_search_fails_exits_2(run, monkeypatch):
    search = fitting.estimate
    monkeypatch.setattr(
        fitting, "estimate", lambda *x: replace(search(*x), status="failed", message="It stalled.")
    )
    result = run(f"{COMPARE} --save out", code=2)
    assert "no family could be fitted.\nWeibull: It stalled." in result.stderr
    assert set(pml.load("out").table["status"]) == {"failed"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_lost_scheduler_gives_no_traceback(tmp_path):
    cluster = """
import sys
from tests.clusters import local_cluster
print((cluster := local_cluster(0)).scheduler_address, flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:

        def start(*words, **options):
            process = subprocess.Popen([sys.executable, *words], **pipes, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("-c", cluster, cwd=Path(__file__).parents[2])
        words = f"-m pmlindley {SIMULATE} --checkpoint kept --scheduler".split()
        address = scheduler.stdout.readline().strip()
        command = start(*words, address, stderr=subprocess.PIPE, cwd=tmp_path)
        assert any("no workers" in line for line in command.stderr)
        scheduler.send_signal(signal.SIGKILL)
        error, advice = command.stderr.read().splitlines()
        assert command.wait() == 2
    assert error.startswith("Error: the Dask scheduler") and "resume" in advice
