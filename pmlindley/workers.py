"""Runs independent tasks here, in local processes, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

Task = TypeVar("Task")
Result = TypeVar("Result")


def require_count(value: Any, what: str, least: int = 1) -> int:
    """Return a whole number of at least `least`, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise ValueError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def whole_seed(seed: Any) -> int:
    """Turn a user's seed, generator or None into a number that reproduces the run."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.RandomState):
        return int(np.random.default_rng(seed).integers(2**31))
    return require_count(seed, "seed", least=0)


def seed_sequence(seed: Any) -> np.random.SeedSequence:
    """Return the root of the streams that tasks draw from."""
    return np.random.SeedSequence(whole_seed(seed))


def _numbered(function: Callable[[Task], Result], index: int, task: Task) -> tuple[int, Result]:
    return index, function(task)


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    n_jobs: int = 1,
    client: Any = None,
) -> Iterator[tuple[int, Result]]:
    """Yield each task's index and result, in the order in which they finish."""
    if n_jobs == 1:
        yield from enumerate(map(function, tasks))
        return
    import joblib

    calls = (joblib.delayed(_numbered)(function, *item) for item in enumerate(tasks))
    yield from joblib.Parallel(n_jobs, return_as="generator_unordered")(calls)
