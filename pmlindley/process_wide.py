"""Changes a setting of the whole process for a while, from any number of threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, _GeneratorContextManager, contextmanager
from functools import wraps


def shared(change: Callable[[], Iterator[None]]) -> Callable[[], _GeneratorContextManager[None]]:
    """Make a context manager that the first thread to arrive enters, and the last one leaves."""
    lock, restore, users = threading.Lock(), ExitStack(), 0

    @contextmanager
    @wraps(change)
    def held() -> Iterator[None]:
        nonlocal users
        with lock:
            if not users:
                restore.enter_context(contextmanager(change)())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if not users:
                    restore.close()

    return held
