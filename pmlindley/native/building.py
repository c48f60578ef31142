"""Makes PyTensor build graphs more quickly, in any number of threads."""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pytensor import config

_LOCK = threading.Lock()
_restore = ExitStack()
_builders = 0


@contextmanager
def building_quickly() -> Iterator[None]:
    """Skip the stack traces that PyTensor keeps for every node, and collect garbage afterwards.

    Together they are a third of the time that a graph takes to build. Both settings are the whole
    process's, so the first thread to arrive changes them, and the last to leave restores them.
    """
    global _builders
    with _LOCK:
        if not _builders:
            _restore.enter_context(config.change_flags(traceback__limit=0))
            if gc.isenabled():
                _restore.callback(gc.enable)
                gc.disable()
        _builders += 1
    try:
        yield
    finally:
        with _LOCK:
            _builders -= 1
            if not _builders:
                _restore.close()
