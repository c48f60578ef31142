"""What only a real process shows: imports, signals, pipes and encodings."""

import os
import subprocess
import sys

import pytest


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *arguments], timeout=120, **options)


def test_help_datasets_and_bad_files_need_no_pymc(tmp_path):
    (tmp_path / "bad.csv").write_text("1\n-1\n")
    script = """
import sys
from click.testing import CliRunner
from pmlindley.cli import main

def run(line):
    return CliRunner().invoke(main, line.split()).exit_code

helps = [f"{name} --help" for name in main.list_commands(None)]
assert not any(map(run, ["--help", "datasets", *helps]))
assert "pandas" not in sys.modules
assert {run(f"compare {x}") for x in ("no.csv", "bad.csv", "kevlar49 --report no/a")} == {2}
assert "pytensor" not in sys.modules
"""
    result = python("-c", script, cwd=tmp_path)
    assert result.returncode == 0, result.stderr.decode()


@pytest.mark.parametrize(
    "handling",
    ["raise", "raise ImportError from None", "pass"],
    ids=["passed on", "turned into another error", "swallowed"],
)
def test_ctrl_c_ends_the_process_whatever_catches_it(handling):
    script = f"""
import signal, time
from pmlindley.cli import datasets, main

def names():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        {handling}
    while True:
        time.sleep(0.01)

datasets.names = names
signal.signal(signal.SIGINT, signal.default_int_handler)
main(["datasets"])
"""
    result = python("-c", script)
    assert (result.returncode, result.stdout, result.stderr) == (130, b"", b"Interrupted.\n")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    result = python("-m", "pmlindley", "datasets", stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


def test_an_ascii_terminal_gets_escapes():
    result = python("-m", "pmlindley", "datasets", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0 and rb"\xb0C" in result.stdout
