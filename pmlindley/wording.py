"""Lists of names, as messages give them."""

from __future__ import annotations

from collections.abc import Iterable


def listed(items: Iterable[str], most: int | None = None) -> str:
    """Join words as in a sentence; of many, name the first `most` and count the rest."""
    words = list(items) or ["some parameters"]
    if most is not None and len(words) > most + 1:
        words[most:] = [f"{len(words) - most} more"]
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def briefly(items: Iterable[str]) -> str:
    """Join names of which a wide design may have hundreds."""
    return listed(items, 10)
