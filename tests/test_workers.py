import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import joblib
import numpy as np
import psutil
import pytest
from distributed import Client, Future
from threadpoolctl import threadpool_info, threadpool_limits

from pmlindley import workers
from pmlindley.workers import require_jobs, run_tasks
from tests.clusters import local_cluster


@pytest.fixture(scope="module")
def client():
    with local_cluster(1, processes=False, threads=2) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(params=["here", "processes", "client", "address"])
def engine(request, client):
    return {
        "here": {},
        "processes": {"n_jobs": 2},
        "client": {"client": client},
        "address": {"client": client.scheduler.address},
    }[request.param]


def eventually(condition):
    for _ in range(300):
        if condition():
            return True
        time.sleep(0.1)
    return False


def test_every_task_gives_its_result_once(engine):
    # To Dask, a tuple that starts with a function looks like a call.
    tasks = [(abs, -i) for i in range(40)]
    results = list(run_tasks(lambda task: task[0](task[1]) ** 2, tasks, **engine))
    assert sorted(results) == [(i, i * i) for i in range(40)]
    assert list(run_tasks(abs, [], **engine)) == []


def test_an_error_in_a_task_reaches_the_caller(engine):
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda x: 1 / x, [1, 0, 2], **engine))


def test_a_task_has_one_thread_and_the_caller_keeps_its_own(engine):
    def threads(_):
        np.ones((2, 2)) @ np.ones(2)
        return {pool["num_threads"] for pool in threadpool_info()}

    with threadpool_limits(3):
        before = threads(None)
        assert [found for _, found in run_tasks(threads, range(6), **engine)] == [{1}] * 6
        assert threads(None) == before


@pytest.mark.parametrize("n_jobs", [0, 1.5, True, None, "2"])
def test_a_bad_count_of_jobs_is_refused_at_the_call(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be"):
        run_tasks(abs, [1], n_jobs=n_jobs)


def test_only_the_caller_may_use_every_core(engine):
    found = {cores for _, cores in run_tasks(lambda _: workers.own_cores(), range(4), **engine)}
    assert found == {1 if engine else joblib.cpu_count()}
    assert workers.own_cores() == joblib.cpu_count()


def test_negative_jobs_count_back_from_the_cores():
    assert (require_jobs(-1), require_jobs(-10_000)) == (joblib.cpu_count(), 1)


def test_workers_leave_ctrl_c_to_their_parent():
    results = dict(run_tasks(lambda _: signal.getsignal(signal.SIGINT), range(2), n_jobs=2))
    assert results == {0: signal.SIG_IGN, 1: signal.SIG_IGN}


def test_the_work_of_a_lost_process_is_run_again(tmp_path):
    def die_once(x):
        if x == 5 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return -x

    with pytest.warns(UserWarning, match="killed"):
        assert sorted(run_tasks(die_once, range(9), n_jobs=2)) == [(i, -i) for i in range(9)]


@pytest.mark.filterwarnings("ignore:a worker process was killed")
def test_a_task_that_always_kills_its_process_ends_the_run():
    with pytest.raises(ValueError, match="killed 3 times"):
        list(run_tasks(os._exit, [1, 1], n_jobs=2))


@pytest.mark.filterwarnings("error")
def test_stopping_early_is_quiet():
    results = run_tasks(time.sleep, [0, 600, 600, 600], n_jobs=2)
    assert next(results) == (0, None)
    results.close()


def test_a_cluster_holds_few_tasks_and_none_after_a_stop(client):
    held = client.cluster.scheduler.tasks
    assert eventually(lambda: not held)
    results = run_tasks(abs, range(10_000), client=client)
    next(results)
    assert 0 < len(held) < 20
    results.close()
    assert eventually(lambda: not held)
    assert client.status == "running"


@pytest.mark.parametrize("wrong", [3, "", object()])
def test_what_is_no_client_is_refused(wrong):
    with pytest.raises(ValueError, match="client must be"):
        list(run_tasks(abs, [1], client=wrong))


def test_jobs_and_a_cluster_do_not_combine(client):
    with pytest.raises(ValueError, match="not both"):
        run_tasks(abs, [1], n_jobs=2, client=client)


def test_a_missing_dask_names_the_extra(client, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match=r"pmlindley\[dask\]"):
        list(run_tasks(abs, [1], client=client))


def test_a_scheduler_that_shuts_down_is_reported(monkeypatch):
    monkeypatch.setattr("pmlindley.workers._SECONDS_TO_ANSWER", 0.5)
    monkeypatch.setattr("pmlindley.workers._SECONDS_BETWEEN_CHECKS", 0.1)
    with local_cluster(0) as cluster, Client(address := cluster.scheduler_address) as client:
        closer = threading.Timer(1.0, cluster.close)
        closer.start()
        with pytest.warns(UserWarning, match="no workers"), pytest.raises(ValueError, match="shut"):
            list(run_tasks(abs, [1], client=client))
        closer.join()
        for gone in (client, address):
            with pytest.raises(ValueError, match="has shut down"):
                list(run_tasks(abs, [1], client=gone))


def test_too_many_processes_are_refused_only_if_they_would_start(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    with pytest.raises(ValueError, match="n_jobs would start 5,000 processes"):
        run_tasks(abs, range(9000), n_jobs=5000)
    assert list(run_tasks(abs, [-1], n_jobs=5000)) == [(0, 1)]


def test_workers_end_when_their_parent_is_killed():
    script = """
import os, time
from pmlindley.workers import run_tasks

def task(_):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(60)

list(run_tasks(task, range(2), n_jobs=2))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert eventually(has_ended)


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    # There the parent's number stays the same. A pipe stands in for the handle.
    handle, held_by_parent = multiprocessing.Pipe(duplex=False)
    parent = multiprocessing.process._ParentProcess("parent", os.getppid(), handle)
    ended = threading.Event()
    monkeypatch.setattr(multiprocessing, "parent_process", lambda: parent)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(os, "_exit", lambda _: ended.set())
    workers.serve()
    assert not ended.wait(0.1)
    held_by_parent.close()
    assert ended.wait(30)


@pytest.mark.parametrize("step", [(Future, "result"), (Client, "submit"), (Client, "nthreads")])
def test_a_connection_that_breaks_at_any_step_is_reported(step, client, monkeypatch):
    def broken(*_, **__):
        raise ConnectionResetError

    monkeypatch.setattr(*step, broken)
    with pytest.raises(ValueError, match="cannot be reached"):
        list(run_tasks(abs, [1], client=client))


def test_a_tasks_own_oserror_is_not_blamed_on_the_scheduler(client, tmp_path):
    with pytest.raises(FileNotFoundError):
        list(run_tasks(os.stat, [tmp_path / "missing"], client=client))
