"""Name an option in a way that serves Python and the command line."""

from __future__ import annotations

import shlex

# `pmlindley fit --start` gives the search its starting values.
_FLAGS = {"start": "--start-date", "end": "--end-date"}


def flag(name: str) -> str:
    """Return the command line's flag for a keyword of `read_lifetimes`."""
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def option(name: str, value: str | float | None = None) -> str:
    """Write an option both ways, as in ``decimal=',' (--decimal ,)``."""
    if value is None:
        return f"{name}= ({flag(name)})"
    if value is True:
        return f"{name}=True ({flag(name)})"
    return f"{name}={value!r} ({flag(name)} {shlex.quote(str(value))})"
