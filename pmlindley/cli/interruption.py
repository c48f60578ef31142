"""Makes Ctrl-C end the process, whatever code it lands in.

An import may turn the interruption into another error, and a callback from compiled code or a
finaliser may swallow it.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from typing import Any

EXIT_CODE = 130

_SECONDS_TO_CLEAN_UP = 5.0
_pressed = threading.Event()


def was_pressed() -> bool:
    """Say whether Ctrl-C has been pressed."""
    return _pressed.is_set()


def _later(seconds: float, function: Any, *arguments: Any) -> None:
    timer = threading.Timer(seconds, function, arguments)
    timer.daemon = True
    timer.start()


def _on_signal(*_: object) -> None:
    if not _pressed.is_set():
        _pressed.set()
        _later(_SECONDS_TO_CLEAN_UP, os._exit, EXIT_CODE)
    raise KeyboardInterrupt


def _on_swallowed(event: Any) -> None:
    if issubclass(event.exc_type, KeyboardInterrupt):
        _later(0.01, signal.raise_signal, signal.SIGINT)
    elif not _pressed.is_set():
        sys.__unraisablehook__(event)


def install() -> None:
    """Take charge of Ctrl-C for the rest of the process, unless its parent turned that off."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_signal)
        sys.unraisablehook = _on_swallowed
