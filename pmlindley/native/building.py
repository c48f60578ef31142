"""Makes PyTensor build graphs more quickly, in any number of threads."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import ExitStack

from pytensor import config

from pmlindley.process_wide import shared


@shared
def building_quickly() -> Iterator[None]:
    """Skip the stack traces that PyTensor keeps for every node, and collect garbage afterwards.

    Together they are a third of the time that a graph takes to build.
    """
    with config.change_flags(traceback__limit=0), ExitStack() as restore:
        if gc.isenabled():
            restore.callback(gc.enable)
            gc.disable()
        yield
