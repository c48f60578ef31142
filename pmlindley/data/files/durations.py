"""Read elapsed time written as ``36:30``, ``2 days 04:00:00`` or ``2h 30min``."""

from __future__ import annotations

import itertools
import re

from pmlindley.data.files.units import DAY, ratio

_CLOCKED = re.compile(
    r"(?<![\w.:])(?:(?P<days>\d+) ?d(?:ays?)?,? )?"
    r"(?P<clock>\d+:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?)(?![\w.:])"
)
_PART = r"(\d+(?:\.\d+)?) ?([^\W\d_]+)"
_IN_PARTS = re.compile(rf"(?<![\w.]){_PART}(?: ?{_PART}){{0,5}}")


def _parts(cell: str) -> list[float]:
    """Return the seconds in each part of ``2h 30min``; nothing unless the units get smaller."""
    parts = re.findall(_PART, cell) if _IN_PARTS.fullmatch(cell) else []
    # After years, an m is a month.
    m = "month" if parts and ratio(parts[0][1], "years") == 1 else "minute"
    sizes = [ratio(m if unit == "m" else unit, "seconds") or 0 for _, unit in parts]
    if not all(a > b for a, b in itertools.pairwise([*sizes, 0])):
        return []
    return [float(number) * size for (number, _), size in zip(parts, sizes, strict=True)]


def is_duration(cell: str) -> bool:
    """Whether the cell is elapsed time in more than one unit."""
    return bool(_CLOCKED.fullmatch(cell)) or len(_parts(cell)) > 1


def names_days(cell: str) -> bool:
    """Whether a duration begins with days, or with a longer unit."""
    first = re.match(_PART, cell)
    return first is not None and (ratio(first[2], "days") or 0) >= 1


def duration_of(cell: str, first_field: float) -> float | None:
    """Return a duration in seconds. ``first_field`` is the seconds in each of the 36 of 36:30."""
    if not (found := _CLOCKED.fullmatch(cell)):
        return sum(parts) if (parts := _parts(cell)) else None
    short = found["clock"].count(":") == 1 and not found["days"]
    return int(found["days"] or 0) * DAY + seconds_in(
        found["clock"], first_field if short else 3600
    )


def seconds_in(clock: str, first_field: float = 3600) -> float:
    """Return the seconds in fields that colons separate."""
    return sum(float(part) * first_field / 60**i for i, part in enumerate(clock.split(":")))


def with_durations_as(number: str, line: str) -> str:
    """Put a number in place of each duration in a line."""
    line = _CLOCKED.sub(number, line)
    return _IN_PARTS.sub(lambda found: number if is_duration(found[0]) else found[0], line)
