"""Tell the cells that hold data from those that may be a title, a name or a unit."""

from __future__ import annotations

import re

from pmlindley.data.files.cells import Cells
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.durations import is_duration
from pmlindley.data.files.numerals import MISSING, is_number, mostly
from pmlindley.data.files.units import split_unit, unit_called


def _words(cell: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", cell.lower()))


_RUNNING = _words(
    "running working alive living surviving ongoing active intact operating service ok"
)
_NEGATIONS = _words("no not never")
_FAILED = _words(
    "fail failed failure dead died broke broken cracked fractured ruptured burst leaked seized"
)
# Words that bound a lifetime, or say that it has not ended.
_BOUNDS = (_RUNNING | _NEGATIONS) | _words(
    "over under above below before after less more than least most within between to by plus "
    "still yet runout out survived suspended suspension susp censored cens dnf lod passed doa"
)
_VALUE_WORDS = (_BOUNDS | _FAILED) | _words(
    "about approx approximately around ca circa est roughly at in and or missing unknown lost "
    "pending tbd void invalid removed withdrawn scrapped "
    "a c d f n s"
)
_DAMAGED = re.compile(r"[<>≤≥~≈(\-+−.,$€£ ]*\d[\W\d]*(?:[^\W\d][\W\d]*){0,3}|#[A-Z/0]+[!?]?")
_BOUNDED = re.compile(r"[<>≤≥∞]|^\+?inf|\d\s*(?:[*+†]|\(?[sc]\)?$|(?:[-–—]|\.\.)\s*\d)")


def is_amount(cell: str) -> bool:
    """Whether the cell could be a time: a number, with or without a unit, or a duration."""
    return is_number(cell) or is_number(split_unit(cell)[0]) or is_duration(cell)


def is_datum(cell: str) -> bool:
    """Whether the cell is an amount or a date."""
    return is_amount(cell) or is_date(cell)


def is_numeric(cells: Cells) -> bool:
    """Whether a column mostly holds amounts."""
    return mostly(is_amount, cells)


def is_value(cell: str) -> bool:
    """Whether a filled cell is a datum or stands for one, as ``n/a`` and ``about 12`` do."""
    if not cell:
        return False
    if is_datum(cell) or cell.lower() in MISSING | {"inf", "-inf"} or _DAMAGED.fullmatch(cell):
        return True
    worded = all(word in _VALUE_WORDS or unit_called(word) for word in _words(cell))
    # A name puts its noun before the number, as "Hours at 80 C" and "Failure 2" do.
    leading = _words(re.split(r"\d", cell)[0]) - {"f", "s"}
    named = any(len(word) == 1 or word == "failure" or unit_called(word) for word in leading)
    return worded and not named and bool(re.search(r"(?<!\w)\d", cell))


def is_outcome(cell: str) -> bool:
    """Whether the cell only says what became of a unit, as ``still running`` does."""
    words = _words(cell)
    return words <= _VALUE_WORDS and any(len(word) > 1 for word in words - {"service"})


def is_running(cell: str) -> bool:
    """Whether the cell only says that a unit has not failed, as ``in service`` does."""
    words = _words(cell)
    if re.search(r"\d", cell):
        return False
    if words & _NEGATIONS:
        return bool(words & _FAILED) and words <= _NEGATIONS | _FAILED | {"yet"}
    return bool(words & _RUNNING) and words <= _RUNNING | {"in", "still"} and words != {"service"}


def is_bound(cell: str) -> bool:
    """Whether text in place of a time tells of censoring, as ``5-10`` and ``no failure`` do."""
    said = _words(cell) & _BOUNDS and not _words(cell) & {"recorded", "available", "data"}
    return bool(said or _BOUNDED.search(cell.lower()))
