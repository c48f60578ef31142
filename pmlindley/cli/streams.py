"""Keeps a command going when its standard output or standard error fails.

It may still have files to write, so a failure is kept, and reported when it ends.
"""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO


def _descriptor(stream: TextIO | None) -> int | None:
    try:
        return None if stream is None else stream.fileno()
    except io.UnsupportedOperation:  # it lives in memory
        return None


def file_behind(stream: TextIO | None) -> os.stat_result | None:
    """Describe the ordinary file that a stream was redirected to or from, if it was."""
    if (descriptor := _descriptor(stream)) is None:
        return None
    found = os.fstat(descriptor)
    return found if stat.S_ISREG(found.st_mode) else None


def _reader_has_gone(error: OSError, stream: TextIO) -> bool:
    # Windows reports a closed pipe as an invalid argument.
    return isinstance(error, BrokenPipeError) or (
        error.errno == errno.EINVAL and file_behind(stream) is None
    )


class _Guarded:
    """A text stream that falls silent at its first failure, and adds that to `failures`."""

    def __init__(self, stream: TextIO | None, failures: list[OSError]) -> None:
        self._stream, self._failures = stream or io.StringIO(), failures
        self._is_silent = stream is None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, method: str, *arguments: str) -> None:
        if self._is_silent:
            return
        try:
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            self._is_silent = True
            if not _reader_has_gone(error, self._stream):
                self._failures.append(error)
            # What is left in the buffer would fail again at exit.
            if (descriptor := _descriptor(self._stream)) is not None:
                with open(os.devnull, "w") as nowhere:
                    os.dup2(nowhere.fileno(), descriptor)

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # click tries bytes, to tell what kind of stream this is
            raise TypeError(f"expected text, not {type(text).__name__}")
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")


@contextmanager
def guarded() -> Iterator[list[OSError]]:
    """Guard both streams, whoever prints, and give their failures. A closed pipe is none."""
    failures: list[OSError] = []
    output, errors = _Guarded(sys.stdout, failures), _Guarded(sys.stderr, failures)
    with redirect_stdout(output), redirect_stderr(errors):
        yield failures


def use_unicode_unless_terminal() -> None:
    """Make redirected output UTF-8 where it would be in a code page, as it is on Windows."""
    stream = sys.stdout
    if (
        hasattr(stream, "reconfigure")
        and not stream.isatty()
        and "utf" not in stream.encoding.lower()
    ):
        stream.reconfigure(encoding="utf-8", errors=stream.errors)
