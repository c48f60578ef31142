"""Lets a command's spare cores take some of its tasks, at no cost in waiting for them.

A process needs seconds to import PyMC. These start before the command has imported it too, and
each takes a task only once it is ready.
"""

from __future__ import annotations

import importlib
import pickle
import queue
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import click
import cloudpickle

from pmlindley import workers
from pmlindley.cli.garbage import collect_rarely, keep_all_so_far
from pmlindley.cli.options import OWN_PROCESS, given

# Each takes some 500 MB, and a default comparison has too few long tasks for more.
_MOST_PROCESSES = 3
# Above this, copies of the data would cost much memory, and the chains keep every core busy.
_MOST_ROWS = 20_000


def _prepare(modules: Sequence[str]) -> None:
    collect_rarely()
    for name in modules:
        importlib.import_module(name)
    keep_all_so_far()


def _work(call: bytes) -> bytes:
    """Return a task's result and its warnings, pickled, so that no other thread unpickles them."""
    with warnings.catch_warnings(record=True) as caught:
        result = pickle.loads(call)()
    return bytes(cloudpickle.dumps((result, [(str(x.message), x.category) for x in caught])))


@contextmanager
def _interruptions_held() -> Iterator[None]:
    """A process that starts here inherits the mask, and so prints no traceback on Ctrl-C."""
    with ExitStack() as restore:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


class _Helper:
    """One process, which takes tasks from the end of a queue."""

    def __init__(self, modules: Sequence[str]) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(1, initializer=workers.serve)
        with _interruptions_held():
            self._ready = self._pool.submit(_prepare, modules)

    def help(self, waiting: deque[tuple[int, bytes]], finished: queue.SimpleQueue[Any]) -> None:
        """Put each task's index in `finished`, with its result or else what kept it from one."""
        with suppress(BrokenExecutor, CancelledError, IndexError):
            # One that could not start has taken nothing.
            while self._ready.exception() is None:
                index, call = waiting.pop()
                try:
                    finished.put((index, self._pool.submit(_work, call).result()))
                except Exception as error:
                    return finished.put((index, error))

    def stop(self) -> None:
        """End the process, whatever it is doing."""
        self._pool.shutdown(kill_workers=True)


def _shared(
    helpers: Sequence[_Helper], calls: Sequence[Callable[[], Any]]
) -> Generator[Any, None, None]:
    """Work from the first call onwards, while the helpers work back from the last."""
    waiting = deque(enumerate(map(cloudpickle.dumps, calls)))
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for helper in helpers:
        threading.Thread(target=helper.help, args=(waiting, finished), daemon=True).start()
    for _ in calls:
        own = None
        if finished.empty():
            with suppress(IndexError):
                own = waiting.popleft()[0]
        if own is not None:
            yield calls[own]()
            continue
        index, outcome = _next_of(finished)
        if isinstance(outcome, Exception):
            if isinstance(outcome, BrokenExecutor):
                warnings.warn("a worker process was killed; its work is run again", stacklevel=2)
            yield calls[index]()  # which raises the task's own error, if it was that
            continue
        result, caught = pickle.loads(outcome)
        for message, category in caught:
            warnings.warn(message, category, stacklevel=1)
        yield result


def _next_of(finished: queue.SimpleQueue[Any]) -> Any:
    while True:  # on Windows, Ctrl-C cannot break a wait that has no end
        with suppress(queue.Empty):
            return finished.get(timeout=0.2)


@contextmanager
def started(count: int, modules: Sequence[str]) -> Iterator[None]:
    """Start processes that import the `modules`, and let them share the tasks that run here."""
    with ExitStack() as stop:
        helpers = []
        for _ in range(count):
            helpers.append(_Helper(modules))
            stop.callback(helpers[-1].stop)
        with workers.running_by(partial(_shared, helpers) if helpers else None):
            yield


@contextmanager
def for_comparison(rows: int, bayes: bool) -> Iterator[None]:
    """Use the spare cores, unless the user chose the workers or the process is not our own."""
    is_wanted = click.get_current_context().obj is OWN_PROCESS and rows <= _MOST_ROWS
    count = min(workers.own_cores() - 1, _MOST_PROCESSES)
    modules = ["pmlindley.studies.comparison", *["pmlindley.bayes.sampling"] * bayes]
    with started(count if is_wanted and not given(["n_jobs", "scheduler"]) else 0, modules):
        if is_wanted:
            _prepare(modules)
        yield
