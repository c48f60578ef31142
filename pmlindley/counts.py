"""Checks the counts that a user gives, so that a slip of the finger is refused at once.

Each limit lies beyond what memory or patience allows. docs/command-line.md lists them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any

#: The most of each count, by its argument's name, and then of each product of counts.
LIMITS = {
    "replicates": 100_000_000,
    "bootstrap": 100_000_000,
    "sizes": 100_000_000,
    "draws": 100_000_000,
    "tune": 100_000_000,
    "chains": 100_000,
    "n_jobs": 10_000,
    "fits in a study": 500_000_000,
    "draws in a run": 200_000_000,
}


class LimitError(ValueError):
    """A count, or a product of counts, is too large. It takes their names, and the complaint."""

    def describe(self, spell: Callable[[str], str]) -> str:
        """Give the message, with each argument's name as `spell` writes it."""
        names, complaint = self.args
        return f"{' x '.join(map(spell, names))} {complaint}"

    def __str__(self) -> str:
        return self.describe(str)


def require_within_limit(what: str, value: int) -> None:
    """Refuse too large a count; one that `LIMITS` does not name may have any size."""
    if value > LIMITS.get(what, math.inf):
        raise LimitError([what], f"must be at most {LIMITS[what]:,}, not {value:,}")


def require_total(what: str, **counts: int) -> None:
    """Refuse counts whose product is over the limit on `what`."""
    if (total := math.prod(counts.values())) > LIMITS[what]:
        raise LimitError(list(counts), f"makes {total:,} {what}; the limit is {LIMITS[what]:,}")


def require_count(value: Any, what: str, least: int = 1) -> int:
    """Return a whole number from `least` up to any limit on `what`, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise ValueError(f"{what} must be a whole number of at least {least}, not {value!r}")
    require_within_limit(what, int(value))
    return int(value)
