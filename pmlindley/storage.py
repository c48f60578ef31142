"""Recognises saved results, and writes files so that a failure leaves the older file whole."""

from __future__ import annotations

import errno
import os
import re
import secrets
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

AnyPath = str | os.PathLike[str]

#: The name of a saved result's document within a ZIP archive.
DOCUMENT = "result.json"
#: Enough bytes for `is_a_result`.
OPENING = 200

# The byte at which a ZIP archive names its first member.
_FIRST_NAME = 30
# Windows locks a file while anything reads it, as scanners and sync clients briefly do.
_SECONDS_BETWEEN_TRIES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)


class WriteError(ValueError):
    """The system could not write a file. Its own error is the ``__cause__``."""

    @property
    def is_for_want_of_room(self) -> bool:
        """Tell whether the disk or the quota is full."""
        return getattr(self.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def _explained(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise WriteError(f"cannot write {os.fspath(path)!r}: {cause}") from error


def _patiently(action: Callable[[], object]) -> None:
    """Act on a file, waiting a little if another program has it locked."""
    for seconds in _SECONDS_BETWEEN_TRIES:
        try:
            action()
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    action()


def _destination(path: AnyPath) -> tuple[Path, int | None]:
    """Return the file that `path` leads to, and its mode if it exists."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise ValueError(f"expected the path of a file to write, not {path!r}")
    given = os.path.expanduser(path)
    with _explained(path):
        try:
            mode = os.stat(given).st_mode
        except FileNotFoundError:
            mode = None
        if given.endswith(("/", os.sep)) or (mode is not None and stat.S_ISDIR(mode)):
            raise OSError(errno.EISDIR, "it names a folder, not a file")
        # A rename would replace a file that its owner has protected.
        if mode is not None and not os.access(given, os.W_OK):
            raise OSError(errno.EACCES, "the file is read-only")
    if mode is not None and not stat.S_ISREG(mode):
        return Path(given), mode
    target = Path(os.path.realpath(given))
    if not target.parent.is_dir():
        folder = str(target.parent)
        raise WriteError(f"cannot write {os.fspath(path)!r}: the folder {folder!r} does not exist")
    return target, mode


@contextmanager
def _draft(target: Path) -> Iterator[BinaryIO]:
    """Open a new file beside `target`; unlike one from `tempfile`, it has the usual permissions."""
    draft = target.with_name(f".pmlindley-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
    finally:
        _patiently(lambda: draft.unlink(missing_ok=True))


def require_writable(path: AnyPath) -> None:
    """Raise WriteError now if `path` could not be written later. Nothing is left or changed."""
    target, mode = _destination(path)
    if mode is None or stat.S_ISREG(mode):
        with _explained(path), _draft(target):
            pass


def write_atomically(path: AnyPath, data: bytes) -> None:
    """Write a file whole or not at all, raising WriteError with the cause if it fails.

    A link is followed, and a file that is replaced keeps its permissions.
    """
    target, mode = _destination(path)
    with _explained(path):
        if mode is not None and not stat.S_ISREG(mode):
            target.write_bytes(data)  # a pipe or a device must not be replaced
            return
        with _draft(target) as file:
            if mode is not None:
                os.chmod(file.name, stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            _patiently(lambda: os.replace(file.name, target))


def is_a_result(content: bytes | str) -> bool:
    """Tell a saved result from a file of data, which may be JSON or a ZIP archive too."""
    opening = content[:OPENING]
    if isinstance(opening, str):
        opening = opening.encode(errors="replace")
    if opening.startswith(b"PK"):
        return opening.startswith(DOCUMENT.encode(), _FIRST_NAME)
    return bool(re.match(rb'\s*\{\s*"format"\s*:\s*"pmlindley"', opening))
