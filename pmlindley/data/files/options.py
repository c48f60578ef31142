"""Name an option in a way that serves Python and the command line."""

from __future__ import annotations

import shlex


def option(name: str, value: str | int | None = None) -> str:
    """Write an option both ways, as in ``decimal=',' (--decimal ,)``."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name}= ({flag})"
    if value is True:
        return f"{name}=True ({flag})"
    return f"{name}={value!r} ({flag} {shlex.quote(str(value))})"
