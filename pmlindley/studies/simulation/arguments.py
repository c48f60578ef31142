"""Checks of a study's arguments that may list several values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np

from pmlindley.counts import LimitError

_MOST_LISTED = 1_000_000


def as_list(value: Any, what: str) -> list[Any]:
    """Take one value, or several."""
    is_single = isinstance(value, str | Mapping) or not np.iterable(value)
    if not (values := [value] if is_single else list(islice(value, _MOST_LISTED + 1))):
        raise ValueError(f"{what} is empty")
    if len(values) > _MOST_LISTED:
        raise LimitError([what], f"may list at most {_MOST_LISTED:,} values")
    return values


def distinct(values: list[Any], what: str) -> tuple[Any, ...]:
    """Refuse a value that is listed twice."""
    if repeated := [value for value, count in Counter(values).items() if count > 1]:
        raise ValueError(f"{what} lists {repeated[0]!r} more than once")
    return tuple(values)
