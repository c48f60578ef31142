"""A command's helper processes change no result, and cost nothing but their own work if lost."""

import gc
import json
import os
import subprocess
import sys
import time
import warnings
from functools import partial

import psutil
import pytest

from pmlindley.cli import main, spare_cores
from pmlindley.workers import run_tasks

HERE = os.getpid()


def with_help(folder, there, count=4):
    """Run tasks, of which those here wait until a helper has begun one."""
    begun, here = folder / "begun", HERE

    def task(number):
        if os.getpid() != here:
            begun.write_text(str(os.getpid()))
            there()
        for _ in range(1200):
            if begun.exists():
                return number, os.getpid()
            time.sleep(0.05)
        raise TimeoutError("no helper came")

    with spare_cores.started(1, []):
        results = list(run_tasks(task, range(count)))
    assert sorted((index, x[0]) for index, x in results) == [(i, i) for i in range(count)]
    return dict(x for _, x in results), int(begun.read_text())


def test_a_helper_works_from_the_end_passes_on_its_warnings_and_is_stopped(tmp_path):
    with pytest.warns(RuntimeWarning, match="from afar"):
        ran_in, helper = with_help(tmp_path, partial(warnings.warn, "from afar", RuntimeWarning))
    assert (ran_in[0], ran_in[3]) == (HERE, helper)
    assert not psutil.pid_exists(helper)


def test_the_work_of_a_killed_helper_is_done_here(tmp_path):
    with pytest.warns(UserWarning, match="killed"):
        ran_in, _ = with_help(tmp_path, partial(os._exit, 1))
    assert set(ran_in.values()) == {HERE}


def test_nothing_waits_for_a_helper_that_cannot_start():
    with spare_cores.started(1, ["no_such_module"]):
        assert sorted(run_tasks(abs, [-1, -2])) == [(0, 1), (1, 2)]
        with pytest.raises(ZeroDivisionError):
            list(run_tasks(lambda x: 1 / x, [0, 0]))


def test_the_command_gives_the_same_numbers_with_its_spare_cores():
    command = [sys.executable, "-m", "pmlindley", "compare", "kevlar49", "--format", "json"]
    command += ["--families", "WMOLindley,PowerLindley,LogNormal,Weibull", "--seed", "1"]
    shared, alone = (
        json.loads(subprocess.run(command + x, capture_output=True, check=True).stdout)
        for x in ([], ["--n-jobs", "1"])
    )
    assert shared == alone
    assert all(model["elpd_loo"] < 0 for model in shared["models"])


def test_helpers_import_nothing_from_the_current_folder(tmp_path):
    (tmp_path / "random.py").write_text("open('imported', 'w').close()")
    # -P gives the search path of the installed command.
    command = [sys.executable, "-P", "-m", "pmlindley", "compare", "kevlar49", "--no-bayes"]
    command += ["--families", "Weibull,Gamma"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert not (tmp_path / "imported").exists()


def test_a_program_that_calls_the_command_keeps_its_garbage_collector():
    before = gc.get_threshold(), gc.get_freeze_count()
    main(["compare", "kevlar49", "--no-bayes", "--families", "Weibull"], standalone_mode=False)
    assert (gc.get_threshold(), gc.get_freeze_count()) == before
