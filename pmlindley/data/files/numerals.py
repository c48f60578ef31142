"""Read numbers as people write them, with either decimal mark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmlindley.data.files.cells import POOL, Cells
from pmlindley.data.files.options import option
from pmlindley.data.rows import refuse_rows

MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "–", "—", ".", "?", "*"]
)
# What a workbook's formula reads as when its value was never computed.
UNCALCULATED = "#UNCALCULATED!"

_GROUPERS = " \u00a0\u202f\u2009'’"
_BELOW = r"^(?:[<＜]=?|[≤≦]) *"
_ABOVE = r"^(?:[>＞]=?|[≥≧]) *| *\+$"
_MARK = re.compile(f"{_BELOW}|{_ABOVE}")


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three digits, or the Indian 12,34,567.
    groups = "|".join(rf"(?:[{grouper}]\d{{3}})+" for grouper in other + _GROUPERS)
    grouped = rf"[1-9]\d{{0,2}}(?:{groups})"
    if other == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"
    fraction = r"[.·．]" if mark == "." else ","
    # A comma at either end is a stray separator, not a decimal mark.
    bare = r"|\d+\.|\.\d+" if mark == "." else ""
    return re.compile(rf"[-+−]?(?:(?:\d+|{grouped})(?:{fraction}\d+)?{bare})(?:[eE][-+−]?\d+)?")


_NUMERAL = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def without_mark(cell: str) -> str:
    """Strip the mark of a censored time: ``120+``, ``>120`` or ``<5``."""
    return _MARK.sub("", cell, count=1)


def split_marks(cells: Cells) -> tuple[Cells, np.ndarray, np.ndarray]:
    """Strip such marks from a column, and say which times are left and right censored."""
    if cells.symbols.isdisjoint("<＜≤≦>＞≥≧+"):
        unmarked = np.zeros(len(cells), dtype=bool)
        return cells, unmarked, unmarked
    left, right = cells.matches(_BELOW), cells.matches(_ABOVE)
    refuse_rows(left & right, "the time is marked as both left and right censored", cells)
    return cells.without(_MARK.pattern) if (left | right).any() else cells, left, right


def is_number(cell: str, marks: str = ".,") -> bool:
    """Whether the cell is a number, censored or not, under one of the decimal marks."""
    if cell.replace(marks[0], "", 1).isdecimal() and marks[0] not in (cell[0], cell[-1]):
        return True
    bare = without_mark(cell)
    return any(_NUMERAL[mark].fullmatch(bare) for mark in marks) or cell == UNCALCULATED


def mostly(test: Callable[[str], bool], cells: Cells) -> bool:
    """Whether most of a column's values pass a test, judging by a sample."""
    filled = [cell for cell in cells.sample if cell.lower() not in MISSING]
    if not filled and len(cells.sample) < len(cells):
        filled = [cell for cell in cells.distinct[:200] if cell.lower() not in MISSING]
    return bool(filled) and 2 * sum(map(test, filled)) >= len(filled)


def text_among(values: np.ndarray, cells: Cells, allowed: frozenset[str]) -> np.ndarray:
    """Mark the cells that gave no number and are not among the ``allowed`` words."""
    text = np.isnan(values)
    text[text] = cells.take(np.flatnonzero(text)).map(lambda x: x.lower() not in allowed, bool)
    return text


def rough_values(cells: Cells) -> np.ndarray:
    """Read a column under whichever mark explains more of it, for a look at its shape."""
    if (values := _plain(".", cells)) is not None:
        return values
    return min((_under(mark, cells) for mark in ".,"), key=lambda x: np.isnan(x).sum())


def _floats(texts: pa.Array, wanted: np.ndarray) -> np.ndarray:
    texts = texts if wanted.all() else pc.if_else(wanted, texts, None)
    return texts.cast(pa.float64(), memory_pool=POOL).to_numpy(zero_copy_only=False)


def _under(mark: str, cells: Cells) -> np.ndarray:
    """Convert cells with one decimal mark; NaN where that gives no number."""
    if any(map(str.isdecimal, cells.symbols)):
        cells = cells.rewritten(lambda x: "".join(str(unicodedata.decimal(c, c)) for c in x))
    other, texts = ",."[mark == ","], cells.texts
    changes = dict.fromkeys(other + _GROUPERS, "") | dict.fromkeys(f"{mark}·．", ".") | {"−": "-"}
    for old, new in changes.items():
        if old in cells.symbols and old != new:
            texts = pc.replace_substring(texts, old, new)
    return _floats(texts, cells.matches(f"^(?:{_NUMERAL[mark].pattern})$"))


def _plain(mark: str, cells: Cells) -> np.ndarray | None:
    """Do as `_under` does, but quickly; None unless every filled cell is a bare number."""
    if not cells.symbols <= {mark, *"eE+-"}:
        return None
    if "," in cells.symbols:
        # Arrow would take ",5" and "5," for numbers.
        stray = [pc.starts_with(cells.texts, x) for x in (",", "+,", "-,")]
        stray.append(pc.ends_with(cells.texts, ","))
        bare_exponent = cells.symbols & {"e", "E"} and re.search(b",[eE]", cells.content)
        if bare_exponent or any(found.true_count for found in stray):
            return None
        cells = Cells.from_bytes(cells.content.replace(b",", b"."), cells.offsets)
    try:
        return _floats(cells.texts, cells.filled)
    except pa.ArrowInvalid:  # a cell such as "1.2.3"
        return None


class _Readings:
    """A column's values under each decimal mark, and the cells that only one mark explains."""

    def __init__(self, cells: Cells) -> None:
        self.values = {mark: _under(mark, cells) for mark in ".,"}
        point, comma = (~np.isnan(self.values[mark]) for mark in ".,")
        self.only = {".": point & ~comma, ",": comma & ~point}
        self.either = point & comma & (self.values["."] != self.values[","])
        self.marks = {mark for mark in ".," if self.only[mark].any()}


@dataclass
class NumberReader:
    """Convert the columns of one file, using one column to settle another's decimal mark.

    Attributes
    ----------
    decimal : str or None
        The mark that the user named.
    columns : list of Cells
        Every column of the file.
    assumed_point : bool
        Whether a whole column of values like 1.234 was taken to have decimal points.
    """

    decimal: str | None
    columns: list[Cells]
    assumed_point: bool = False
    marks_used: set[str] = field(default_factory=set)
    _elsewhere: set[str] | None = None

    def read(self, cells: Cells, what: str) -> np.ndarray:
        """Return the numbers, with NaN for each cell that holds none."""
        if cells.stored is not None and cells.stored.dtype.kind in "fiu":
            return cells.stored.to_numpy(np.float64, na_value=np.nan)
        for mark, other in (".,", ",."):
            shown = any(is_number(x, mark) and not is_number(x, other) for x in cells.sample)
            settled = shown or self.decimal or cells.symbols.isdisjoint(".,")
            if settled and self.decimal != other and (values := _plain(mark, cells)) is not None:
                self.marks_used |= cells.symbols & {mark}
                return values
        readings = _Readings(cells)
        mark = self.decimal or self._choose_mark(readings, cells, what)
        refuse_rows(
            readings.only["," if mark == "." else "."],
            f"{what} does not fit the decimal mark {mark!r}",
            cells,
            f"Use one mark throughout, or name the right one with {option('decimal')}.",
        )
        if readings.marks or readings.either.any():
            self.marks_used.add(mark)
        return readings.values[mark]

    def _choose_mark(self, readings: _Readings, cells: Cells, what: str) -> str:
        if readings.marks or not readings.either.any():
            return max(".,", key=lambda mark: readings.only[mark].sum())
        if self._elsewhere is None:
            marked = (x for x in self.columns if x is not cells and x.symbols & {".", ","})
            numeric = (column for column in marked if mostly(is_number, column))
            self._elsewhere = set().union(*(_Readings(column).marks for column in numeric))
        if len(self._elsewhere) == 1:
            return next(iter(self._elsewhere))
        values, either = readings.values["."], readings.either
        has_comma = (values > readings.values[","]).any()
        # 408 beside 1.344 suggests thousands: a list with three decimals would say 408.000.
        plain = values[~either]
        if has_comma or (
            ((plain >= 100) & (plain < 1000)).any() and np.median(values[either]) < 100
        ):
            refuse_rows(
                either,
                f"{what} may have a decimal mark or a thousands separator",
                cells,
                f"Name the decimal mark: {option('decimal', ',')} or {option('decimal', '.')}.",
            )
        self.assumed_point = True
        return "."
