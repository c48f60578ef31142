"""Shows the progress of long work on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

_SECONDS_BETWEEN_LINES = 3.0

#: Takes the amount of work just finished, and a note on it.
Advance = Callable[[int, str], None]

# Work inside other work shows nothing of its own.
_INSIDE = ContextVar("inside", default=False)


@contextmanager
def show_progress(title: str, total: int | None, *, enabled: bool = True) -> Iterator[Advance]:
    """Give a function to call as work finishes: it draws a bar, or now and then logs a line.

    With no `total`, the work is only counted.
    """
    enabled, token = enabled and not _INSIDE.get(), _INSIDE.set(True)
    try:
        with _display(title, total, enabled) as advance:
            yield advance
    finally:
        _INSIDE.reset(token)


@contextmanager
def _display(title: str, total: int | None, enabled: bool) -> Iterator[Advance]:
    console = Console(stderr=True)
    if enabled and console.is_terminal:
        columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(20)
        left = bars.MofNCompleteColumn(), bars.TimeRemainingColumn(), bars.TextColumn("left")
        times = left if total else (bars.TimeElapsedColumn(),)
        with bars.Progress(*columns, *times, console=console, transient=True) as bar:
            task = bar.add_task(title, total=total)
            yield lambda amount, note: bar.update(
                task, advance=amount, description=f"{title} {note}"
            )
        return
    last = time.monotonic()
    done, first = 0, (0, last)

    def log(amount: int, note: str) -> None:
        nonlocal done, first, last
        done, now = done + amount, time.monotonic()
        # The first piece of work includes imports and compiling, so the rate is taken after it.
        first = first if first[0] else (done, now)
        if enabled and done and now - last > _SECONDS_BETWEEN_LINES:
            last, line = now, f"{title} {done}{f'/{total}' if total else ''} {note}".rstrip()
            if total and done > first[0]:
                seconds = (now - first[1]) * (total - done) / (done - first[0])
                line += f", {timedelta(seconds=round(seconds))} left"
            print(line, file=sys.stderr)

    yield log
