"""The files that a command writes: checked before the work, and each tried after it."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path

import click

from pmlindley.cli.output import say
from pmlindley.cli.streams import file_behind
from pmlindley.storage import WriteError, require_writable


def writable(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    """Refuse a path that cannot be written, before any work starts."""
    if path == "-":
        raise click.BadParameter("give the name of a file; results already go to standard output")
    if path is not None:
        try:
            require_writable(path)
        except ValueError as error:
            if isinstance(error, WriteError) and error.is_for_want_of_room:
                raise  # the path is not at fault
            raise click.BadParameter(str(error)) from None
    return path


def _resolved(path: str) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _file_at(path: str) -> os.stat_result | None:
    path = os.path.expanduser(path)
    return os.stat(path) if os.path.isfile(path) else None


def _are_one_file(first: os.stat_result | None, second: os.stat_result | None) -> bool:
    # Some network drives give every file the number 0.
    return bool(first and second and first.st_ino and os.path.samestat(first, second))


def _are_one_name(first: Path, second: Path) -> bool:
    """Ask a folder whether it tells two names apart: it may ignore case, or an accent's form."""
    try:
        with tempfile.TemporaryDirectory(dir=first.parent, ignore_cleanup_errors=True) as trial:
            Path(trial, first.name).touch()
            return os.path.exists(Path(trial, second.name))
    except OSError:  # it takes files but no folders, so assume the worst
        return first.name.casefold() == second.name.casefold()


def _lead_to_one_file(first: str, second: str) -> bool:
    """Tell whether two paths name one file, which need not exist yet."""
    one, other = _resolved(first), _resolved(second)
    if one == other or _are_one_file(_file_at(first), _file_at(second)):
        return True
    if os.path.exists(one) or os.path.exists(other):
        return False
    return os.path.samefile(one.parent, other.parent) and _are_one_name(one, other)


def protect(source: str | None, **outputs: str | None) -> None:
    """Refuse to write over the data, if there are any, or twice to one file."""
    paths = {f"--{name} {path}": path for name, path in outputs.items() if path is not None}
    if source and (data := file_behind(sys.stdin) if source == "-" else _file_at(source)):
        if _are_one_file(data, file_behind(sys.stdout)):
            raise ValueError("standard output is redirected to the file of the data")
        for option, path in paths.items():
            by_name = source != "-" and _resolved(source) == _resolved(path)
            if by_name or _are_one_file(data, _file_at(path)):
                raise ValueError(f"{option} would overwrite the data")
    for first, second in combinations(paths, 2):
        if _lead_to_one_file(paths[first], paths[second]):
            raise ValueError(f"{second} would overwrite {first}; give two different files")


def write_each(*files: tuple[str | None, Callable[[str], None], str]) -> None:
    """Write the files that have a path, and say what was done. One failure costs no other file."""
    failures = []
    for path, write, done in files:
        if path is not None:
            try:
                write(path)
            except WriteError as error:
                failures.append(str(error))
            else:
                say(f"{done} to {path}.")
    if failures:
        raise WriteError("\n".join(failures))
