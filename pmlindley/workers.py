"""Runs independent tasks here, in local processes, or on a Dask cluster."""

from __future__ import annotations

import asyncio
import logging
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from pmlindley.counts import LimitError, require_count, require_within_limit
from pmlindley.hints import Seed

Task = TypeVar("Task")
Result = TypeVar("Result")
#: Makes some calls, and yields their results in any order.
Engine = Callable[[Sequence[Callable[[], Any]]], Generator[Any, None, None]]

_SECONDS_TO_ANSWER = 5
_SECONDS_BETWEEN_CHECKS = 2
# Tasks handed to a cluster at once: enough to keep it busy, and for an adaptive one to grow.
_QUEUED_PER_THREAD = 4
_RESTARTS = 2
# Each process takes some 400 MB, and those beyond the cores gain nothing.
_PROCESSES_ON_ANY_MACHINE, _PROCESSES_PER_CORE = 128, 8
# These log a traceback for each connection to a lost scheduler.
_DASK_LOGGERS = ("distributed.client", "distributed.batched", "tornado.application")
_is_worker = ContextVar("is_worker", default=False)
_engine = ContextVar[Engine | None]("engine", default=None)


def whole_seed(seed: Seed) -> int:
    """Turn a user's seed, generator or None into a number that reproduces the run."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.RandomState):
        return int(np.random.default_rng(seed).integers(2**31))
    return require_count(seed, "seed", least=0)


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """Return the root of the streams that tasks draw from."""
    return np.random.SeedSequence(whole_seed(seed))


def require_jobs(n_jobs: Any, client: Any = None) -> int:
    """Return a number of processes, or refuse it; -1 means every core, and -2 all but one."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a whole number of processes, or -1 for every core, not {n_jobs!r}"
        )
    if client is not None and n_jobs != 1:
        raise ValueError("give n_jobs or a Dask scheduler, not both: a cluster has its own workers")
    require_within_limit("n_jobs", int(n_jobs))
    if int(n_jobs) > 0:
        return int(n_jobs)
    return max(_cores() + 1 + int(n_jobs), 1)


def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())


def own_cores() -> int:
    """Count the cores that threads may use: all that the process has, but one in a worker."""
    return 1 if _is_worker.get() else _cores()


def _require_room_for(processes: int) -> None:
    most = max(_PROCESSES_ON_ANY_MACHINE, _PROCESSES_PER_CORE * (os.cpu_count() or 1))
    if processes > most:
        complaint = f"would start {processes:,} processes; the limit on this machine is {most:,}"
        raise LimitError(["n_jobs"], complaint)


@contextmanager
def running_by(engine: Engine | None) -> Iterator[None]:
    """Give `engine` the tasks that would run one after another here, but not their own tasks."""
    before = _engine.set(engine)
    try:
        yield
    finally:
        _engine.reset(before)


def _numbered(function: Callable[[Task], Result], index: int, task: Task) -> tuple[int, Result]:
    # Workers then do not crowd each other, and sums are added in one order on every engine.
    with threadpool_limits(1), running_by(None):
        return index, function(task)


def _in_worker(function: Callable[[Task], Result], index: int, task: Task) -> tuple[int, Result]:
    before = _is_worker.set(True)
    try:
        return _numbered(function, index, task)
    finally:
        _is_worker.reset(before)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "win32":
        # An orphan keeps its parent's number there, but loky gives it a handle to wait on.
        parent.join()
    else:
        while os.getppid() == parent.pid:
            time.sleep(1)
    os._exit(1)


def serve() -> None:
    """Leave Ctrl-C to the parent process, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _in_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], n_jobs: int
) -> Generator[tuple[int, Result], None, None]:
    import joblib

    left = dict(enumerate(tasks))
    for restarts in range(_RESTARTS + 1):
        with joblib.parallel_config("loky", inner_max_num_threads=1, initializer=serve):
            pool = joblib.Parallel(
                n_jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None
            )
        calls = [joblib.delayed(_in_worker)(function, *item) for item in left.items()]
        try:
            results = pool(calls)
            try:
                for index, result in results:
                    del left[index]
                    yield index, result
            finally:
                with warnings.catch_warnings():  # that tasks were cancelled, as we meant
                    warnings.filterwarnings("ignore", category=UserWarning, module="joblib")
                    results.close()
            return
        except BrokenExecutor as error:
            if error.__cause__ is not None:  # no worker died: a task could not be unpickled
                raise
            if restarts == _RESTARTS:
                raise ValueError(
                    f"worker processes were killed {restarts + 1} times, most likely for want of "
                    "memory; use a smaller n_jobs"
                ) from error
            warnings.warn("a worker process was killed; its work is run again", stacklevel=2)


def _lost(address: str) -> ValueError:
    return ValueError(f"the Dask scheduler{address} has shut down or cannot be reached")


@contextmanager
def _reaching(client: Any, address: str) -> Iterator[None]:
    """Name the cause if the scheduler is lost; what Dask raises depends on the moment."""
    try:
        yield
    except Exception as error:
        if isinstance(error, OSError | RuntimeError) or client.status != "running":
            raise _lost(address) from error
        raise


def _count_threads(client: Any, address: str) -> int:
    """Ask a scheduler how many tasks its workers can run at once."""
    with _reaching(client, address):
        # A busy scheduler may be slow, and one that has gone soon changes the client's status.
        while client.status == "running":
            try:
                return sum(client.nthreads(callback_timeout=_SECONDS_TO_ANSWER).values())
            except TimeoutError:
                warnings.warn(f"the Dask scheduler{address} is slow to answer", stacklevel=2)
    raise ValueError(f"{_lost(address)}: the client is {client.status}")


@contextmanager
def _without_logs_of_a_lost_scheduler() -> Iterator[None]:
    """Drop Dask's own accounts of a loss that is raised as one error here."""

    def is_news(record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        is_loss = isinstance(error, OSError | asyncio.CancelledError)
        return not (is_loss or str(record.msg).startswith("Failed to reconnect"))

    with ExitStack() as filters:
        for logger in map(logging.getLogger, _DASK_LOGGERS):
            logger.addFilter(is_news)
            filters.callback(logger.removeFilter, is_news)
        yield


def _whereabouts(client: Any) -> str:
    return f" at {client.scheduler.address}" if client.scheduler else ""


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """Give a live Dask client for a client or an address, or None for None.

    Only a client that was opened here is closed afterwards.
    """
    if client is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('a cluster needs Dask: pip install "pmlindley[dask]"') from None
    with ExitStack() as opened:
        if isinstance(client, str) and client.strip():
            opened.enter_context(_without_logs_of_a_lost_scheduler())
            try:
                client = Client(client, timeout=_SECONDS_TO_ANSWER, set_as_default=False)
            except OSError as error:
                raise ValueError(
                    f"no Dask scheduler answers at {client}: it has shut down, or the address is "
                    "wrong"
                ) from error
            except ValueError as error:
                raise ValueError(f"{client!r} is not a scheduler's address: {error}") from None
            opened.callback(client.close)
        elif not isinstance(client, Client) or client.asynchronous:
            raise ValueError(
                "client must be a blocking dask.distributed.Client, or a scheduler's address such "
                f"as 'tcp://127.0.0.1:8786', not {client!r}"
            )
        _count_threads(client, _whereabouts(client))
        yield client


def _collect(future: Any, address: str) -> Any:
    from distributed import KilledWorker

    # A task's own error is passed on as it is, even an OSError.
    has_failed = future.status == "error"
    try:
        with nullcontext() if has_failed else _reaching(future.client, address):
            return future.result()
    except KilledWorker as error:
        raise ValueError(
            "a task killed every Dask worker that tried it, most likely for want of memory"
        ) from error
    except CancelledError as error:
        raise ValueError(
            f"the Dask scheduler{address} has shut down, or cancelled the work"
        ) from error


def _on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], client: Any
) -> Generator[tuple[int, Result], None, None]:
    """Feed a cluster a few tasks at a time. Its scheduler reruns those of a lost worker."""
    waiting, name = enumerate(tasks), f"pmlindley-{uuid.uuid4().hex}"
    running: set[Any] = set()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    # Workers may be threads of this process, which share one limit and must not restore it early.
    with connected(client) as client, threadpool_limits(1):
        address = _whereabouts(client)
        threads, checked, warned = _count_threads(client, address), time.monotonic(), False
        try:
            while True:
                room = max(_QUEUED_PER_THREAD * (threads + 1) - len(running), 0)
                for index, task in islice(waiting, room):
                    # Inside a partial, Dask does not mistake a task's parts for a graph.
                    call = partial(_in_worker, function, index, task)
                    with _reaching(client, address):
                        running.add(future := client.submit(call, key=f"{name}-{index}"))
                        future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    future = finished.get(timeout=_SECONDS_BETWEEN_CHECKS)
                except queue.Empty:
                    pass
                else:
                    result = _collect(future, address)
                    running.remove(future)
                    future.release()
                    yield result
                if client.status != "running" or (
                    time.monotonic() - checked > _SECONDS_BETWEEN_CHECKS
                ):
                    threads, checked = _count_threads(client, address), time.monotonic()
                    if not threads and not warned:
                        warned, message = True, f"the Dask scheduler{address} has no workers"
                        warnings.warn(f"{message}; waiting for one to join", stacklevel=2)
        finally:
            # The scheduler drops a task once nobody holds its future.
            for future in running:
                future.release()


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    n_jobs: int = 1,
    client: Any = None,
) -> Generator[tuple[int, Result], None, None]:
    """Yield each task's index and result, in the order in which they finish.

    `client` is a Dask client or a scheduler's address. The tasks of a lost worker are run again,
    so a task must depend on nothing but its argument. Closing the generator cancels the rest.
    """
    n_jobs = min(require_jobs(n_jobs, client), len(tasks))
    if client is not None:
        return _on_cluster(function, tasks, client)
    if n_jobs > 1:
        _require_room_for(n_jobs)
        return _in_processes(function, tasks, n_jobs)
    if (engine := _engine.get()) is not None and len(tasks) > 1:
        return engine([partial(_numbered, function, *item) for item in enumerate(tasks)])
    return (_numbered(function, *item) for item in enumerate(tasks))
