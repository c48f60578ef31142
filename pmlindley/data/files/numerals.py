"""Read numbers as people write them, with either decimal mark."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pmlindley.data.files.options import option
from pmlindley.data.rows import refuse_rows

MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?"]
)

_GROUPERS = " \u00a0\u202f\u2009'’"


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three digits, or the Indian 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}([{other}{_GROUPERS}])\d{{3}}(?:\1\d{{3}})*"
    if other == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"
    fraction = r"[.·．]" if mark == "." else ","
    # A comma at either end is a stray separator, not a decimal mark.
    bare = r"|\d+\.|\.\d+" if mark == "." else ""
    return re.compile(rf"[-+−]?(?:(?:\d+|{grouped})(?:{fraction}\d+)?{bare})(?:[eE][-+−]?\d+)?")


_NUMERAL = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("·．−", "..-", "," + _GROUPERS),
    ",": str.maketrans(",−", ".-", "." + _GROUPERS),
}
_NOT_PLAIN = re.compile(r"[^0-9.,eE+\- ]")
_DAMAGED = re.compile(r"[<>≤≥~≈(\-+−.,$€£ ]*\d[\W\d]*(?:[^\W\d][\W\d]*){0,3}|#[A-Z/0]+[!?]?")


def split_censoring(cell: str) -> tuple[str, bool]:
    """Strip the mark of a right-censored time, ``120+`` or ``>120``, and say if there was one."""
    if cell.endswith("+"):
        return cell[:-1].rstrip(), True
    if cell.startswith(">"):
        return cell[1:].lstrip(), True
    return cell, False


def is_number(cell: str, marks: str = ".,") -> bool:
    """Whether the cell is a number, censored or not, under one of the decimal marks."""
    bare = split_censoring(cell)[0]
    return any(_NUMERAL[mark].fullmatch(bare) for mark in marks)


def is_value(cell: str) -> bool:
    """Whether a filled cell is a number or stands for one, as ``n/a`` and ``12x`` do."""
    return bool(cell) and (
        is_number(cell)
        or cell.lower() in MISSING | {"inf", "-inf"}
        or bool(_DAMAGED.fullmatch(cell))
    )


def is_numeric(cells: np.ndarray) -> bool:
    """Whether most of a column's values are numbers, judging by a sample."""
    sample = [*cells[:200], *cells[200 :: len(cells) // 200 + 1]]
    filled = [cell for cell in sample if cell.lower() not in MISSING]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _under(mark: str, cells: Sequence[str]) -> np.ndarray:
    """Convert cells with one decimal mark; NaN where that gives no number."""
    other, joined = ",."[mark == ","], " ".join(cells)
    if other not in joined and not _NOT_PLAIN.search(joined):
        texts = joined.replace(mark, ".").split(" ")
        stray = mark == "," and (" ," in f" {joined}" or ", " in f"{joined} ")
        if len(texts) == len(cells) and not stray:
            # A cell such as "1.2.3" fails here, and is found below.
            with contextlib.suppress(ValueError):
                return np.array([text or "nan" for text in texts], dtype=np.float64)
    matches, plain = _NUMERAL[mark].fullmatch, _TO_PLAIN[mark]
    values = (
        float(cell.translate(plain))
        if (other not in cell or cell[-4:-3] == other or mark in cell) and matches(cell)
        else np.nan
        for cell in cells
    )
    return np.fromiter(values, np.float64, len(cells))


class _Readings:
    """A column's values under each decimal mark, and the cells that only one mark explains."""

    def __init__(self, cells: np.ndarray) -> None:
        codes, distinct = pd.factorize(cells)
        texts = distinct.tolist()
        self.values = {mark: _under(mark, texts)[codes] for mark in ".,"}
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
    columns : list of ndarray
        Every column of the file.
    assumed_point : bool
        Whether a whole column of values like 1.234 was taken to have decimal points.
    """

    decimal: str | None
    columns: list[np.ndarray]
    assumed_point: bool = False
    marks_used: set[str] = field(default_factory=set)
    _elsewhere: set[str] | None = None

    def read(self, cells: np.ndarray, what: str) -> np.ndarray:
        """Return the numbers, with NaN for each cell that holds none."""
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

    def _choose_mark(self, readings: _Readings, cells: np.ndarray, what: str) -> str:
        if readings.marks or not readings.either.any():
            return max(".,", key=lambda mark: readings.only[mark].sum())
        if self._elsewhere is None:
            numeric = filter(is_numeric, self.columns)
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
