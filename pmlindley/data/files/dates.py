"""Read dates, taking the order of day and month from all the dates together."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from pmlindley.data.files.durations import seconds_in
from pmlindley.data.files.options import option
from pmlindley.data.files.units import DAY
from pmlindley.data.rows import show

ORDERS = ("dmy", "mdy", "ymd")

# English, German, French and Spanish. A month is written as any beginning of its name.
_MONTHS = (
    "january januar jänner janvier enero",
    "february februar février fevrier febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_MONTH = "|".join(sorted(_MONTH_NUMBERS, key=len, reverse=True))
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_YEAR = r"(?:\d{4}|\d\d)"
_CALENDAR = (
    r"\d{4}(?:[-/.]|年 ?)\d\d?(?:[-/.]|月 ?)\d\d?日?",
    rf"\d\d?(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?){_YEAR}",
    rf"{_DAY}[-/. ]{{0,2}}(?:{_MONTH})[-/., ]{{0,2}}{_YEAR}",
    rf"(?:{_MONTH})[-/. ]{{1,2}}{_DAY}[-/, ]{{1,2}}{_YEAR}",
    rf"\d{{4}}[-/ ](?:{_MONTH})[-/ ]\d\d?",
)
DATE = re.compile(
    r"(?<![\w.])(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<day>{'|'.join(_CALENDAR)})"
    r"(?:[T: ] ?(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) ?(?P<half>[ap]m)?"
    r" ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?(?![\w.])",
    re.IGNORECASE,
)
_MONTH_ONLY = re.compile(
    rf"(?:19|20)\d\d[-/](?:0\d|1[012])|\d\d?[-/](?:19|20)\d\d|(?:{_MONTH})[-/. ]{{0,2}}{_YEAR}",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_EPOCH = datetime.date(1970, 1, 1)
#: Databases write 2099-12-31 or 9999-12-31 for "not yet".
NEVER = (datetime.date(2099, 1, 1) - _EPOCH).days * DAY
#: Day 0 or 1 of a spreadsheet or of Unix, which is what an empty date often turns into.
ORIGINS = [(datetime.date(1899, 12, 30) - _EPOCH).days * DAY + i * DAY for i in range(3)] + [0]
_PIVOT = 69  # POSIX: 69 is 1969, and 68 is 2068


class Moment(NamedTuple):
    """Seconds since 1970 by the local clock, and that clock's lead over UTC if it is written."""

    seconds: float
    zone: float | None


def is_date(cell: str) -> bool:
    """Whether the cell has the form of a date, with or without the time of day."""
    return bool(DATE.fullmatch(cell))


def is_month(cell: str) -> bool:
    """Whether the cell is a date without its day, such as ``2021-03`` or ``Mar-21``."""
    return bool(_MONTH_ONLY.fullmatch(cell))


def moment_of(cell: str, order: str | None) -> Moment | None:
    """Read a date, or return None. The order matters only where the form does not show it."""
    if not (found := DATE.fullmatch(_COMPACT.sub(r"\1-\2-\3", cell) if len(cell) == 8 else cell)):
        return None
    fields = re.findall(r"\d+", found["day"])
    if named := re.search(_MONTH, found["day"].lower()):
        fields.insert(1, str(_MONTH_NUMBERS[named[0]]))
        order = "ymd" if order == "ymd" and len(fields[2]) < 4 else "dmy"
    if len(fields[0]) == 4:
        order = "ymd"
    year, month, day = (int(fields[(order or "dmy").index(letter)]) for letter in "ymd")
    if year < 100:
        year += 1900 if year >= _PIVOT else 2000
    clock = seconds_in(found["clock"] or "0")
    if found["half"] and clock < 13 * 3600:
        clock = clock % (DAY / 2) + DAY / 2 * (found["half"].lower() == "pm")
    with contextlib.suppress(ValueError):
        if clock <= DAY:
            days = (datetime.date(year, month, day) - _EPOCH).days
            return Moment(days * DAY + clock, _lead(found["zone"]))
    return None


def _lead(zone: str | None) -> float | None:
    if zone is None or zone.isalpha():
        return None if zone is None else 0.0
    return (-1 if zone[0] == "-" else 1) * seconds_in(f"{zone[1:3]}:{zone[3:].lstrip(':') or 0}")


def settle_order(cells: Iterable[str]) -> str | None:
    """Return the one order that fits every date; None if no date depends on it."""
    unsure = [cell for cell in cells if re.search(r"^\D*\d\d?[-/.] ?\d\d?[-/.]", cell)]
    read = {order: [moment_of(cell, order) for cell in unsure] for order in ORDERS}
    pairs = list(zip(unsure, read["dmy"], read["mdy"], strict=True))
    day_first = [cell for cell, dmy, mdy in pairs if dmy and not mdy]
    month_first = [cell for cell, dmy, mdy in pairs if mdy and not dmy]
    either = [cell for cell, dmy, mdy in pairs if dmy != mdy]
    if day_first and month_first:
        raise ValueError(
            f"the date {show(day_first[0])} has the day first, and {show(month_first[0])} the "
            "month. Write all dates one way."
        )
    if either and not (day_first or month_first):
        raise ValueError(
            f"the date {show(either[0])} may have the day or the month first, and no other date "
            f"shows which. Use {option('date_order', 'dmy')} or {option('date_order', 'mdy')}."
        )
    if not (day_first or month_first):
        return None
    order = "mdy" if month_first else "dmy"
    # Read the wrong way round, the days of a month spread over thirty years.
    if all(read["ymd"]) and _span(read["ymd"]) < _span(read[order]):
        raise ValueError(
            f"the date {show(unsure[0])} may have the year first or last. Use "
            f"{option('date_order', 'ymd')} or {option('date_order', order)}."
        )
    return order


def seem_half_converted(cells: Iterable[str]) -> bool:
    """Whether a spreadsheet, set to the other order, made dates of just those that it could."""
    found = [x for cell in cells if (x := re.match(r"(\d+)[-/.](\d\d?)[-/.](\d+)", cell))]
    converted = [(int(x[2]), int(x[3])) for x in found if len(x[1]) == 4]
    as_text = [(int(x[1]), int(x[2])) for x in found if len(x[1]) < 4]
    swappable = any(a != b for a, b in converted) and all(max(x) <= 12 for x in converted)
    return swappable and bool(as_text) and all(max(x) > 12 for x in as_text)


def _span(moments: list[Moment | None]) -> float:
    seconds = [moment.seconds for moment in moments if moment]
    return max(seconds) - min(seconds)
