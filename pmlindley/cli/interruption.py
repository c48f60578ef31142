"""Makes Ctrl-C end the process, whatever code it lands in.

An import may turn the interruption into another error. A sampler, a callback from compiled code
or a finaliser may swallow it.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable

EXIT_CODE = 130

_SECONDS_TO_CLEAN_UP = 5.0
_pressed, _acknowledged = threading.Event(), threading.Event()


def was_pressed() -> bool:
    """Say whether Ctrl-C has been pressed."""
    return _pressed.is_set()


def acknowledge() -> None:
    """Note that the command has stopped, and needs no further interruption."""
    _acknowledged.set()


def _later(seconds: float, function: Callable[..., object], *arguments: object) -> None:
    timer = threading.Timer(seconds, function, arguments)
    timer.daemon = True
    timer.start()


class _Interruption(KeyboardInterrupt):
    """Comes again if it is discarded before it has stopped the command."""

    def __del__(self) -> None:
        if not _acknowledged.is_set():
            _later(0.01, signal.raise_signal, signal.SIGINT)


def _on_signal(*_: object) -> None:
    if not _pressed.is_set():
        _pressed.set()
        _later(_SECONDS_TO_CLEAN_UP, os._exit, EXIT_CODE)
        # Whatever is cut short from now on would complain of it.
        sys.unraisablehook = lambda _: None
    if not _acknowledged.is_set():
        raise _Interruption


def install() -> None:
    """Take charge of Ctrl-C for the rest of the process, unless its parent turned that off."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_signal)
