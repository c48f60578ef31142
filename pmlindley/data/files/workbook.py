"""Read the cells of an .xlsx sheet."""

from __future__ import annotations

import datetime
import io
import itertools
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from pmlindley.data.files.grid import Grid
from pmlindley.data.files.numerals import UNCALCULATED, is_number
from pmlindley.data.files.options import option
from pmlindley.data.files.remarks import Remarks
from pmlindley.data.files.values import is_datum
from pmlindley.data.rows import show, show_some

MAX_UNPACKED_BYTES = 1_000_000_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, OSError, EOFError, TypeError)


class _Unseen(NamedTuple):
    """What a sheet's values do not show. ``uncalculated`` has columns, from 0, by row number."""

    uncalculated: dict[int, list[int]]
    hidden_rows: set[int]
    is_stale: bool


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a zip archive, as .xlsx files are."""
    return content.startswith(b"PK\x03\x04")


def read_sheet(
    content: bytes, sheet: str | int | None, decimal: str | None, remarks: Remarks
) -> Grid:
    """Return the named sheet, or the only visible one with numbers.

    A formula that was never computed reads as `UNCALCULATED`.
    """
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise ValueError(f"the workbook unpacks to more than the limit of {limit:,} MB.")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            chosen = _choose(book.worksheets, sheet, archive, remarks)
            remarks.notes.append(f"sheet {show(chosen.title)}")
            unseen = _inspect(chosen, archive)
            grid = Grid.from_rows(_rows(chosen, decimal or ".", unseen.uncalculated), None)
    except _DAMAGE as error:
        raise ValueError(
            f"this is a damaged workbook, or an archive that is not .xlsx ({error})."
        ) from error
    if hidden := sorted(unseen.hidden_rows.intersection(grid.lines.tolist())):
        remarks.stress(
            f"hidden or filtered rows were read with the others: {show_some(hidden)}",
            "To fit only what is shown, copy the visible rows to a sheet of their own.",
        )
    if unseen.is_stale:
        remarks.warnings.append(
            "the workbook is marked to be recalculated, so the stored values of its formulas may "
            "be out of date. Open and save it in a spreadsheet program to be sure."
        )
    return grid


def _choose(
    sheets: list[Any], wanted: str | int | None, archive: zipfile.ZipFile, remarks: Remarks
) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        filled = [sheet for sheet in sheets if len(sheets) == 1 or _count(is_number, sheet)]
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        # A cover sheet may have a date or two.
        dated = [sheet for sheet in shown if sheet not in filled and _count(is_datum, sheet) > 2]
        if dated and set(filled) & set(shown):
            remarks.warnings.append(
                f"the sheet {show(dated[0].title)} holds dates or durations, and was not read. "
                f"Choose the sheet with {option('sheet')}."
            )
        elif dated:
            filled += dated
        elif not set(filled) & set(shown):
            filled += [sheet for sheet in shown if _inspect(sheet, archive).uncalculated]
        hidden = [sheet for sheet in filled if sheet not in shown]
        filled = [sheet for sheet in filled if sheet not in hidden] or hidden
        if len(filled) > 1:
            raise ValueError(
                f"the sheets {show_some([sheet.title for sheet in filled])} all hold numbers. "
                f"Choose one with {option('sheet')}."
            )
        if filled and filled == hidden:
            remarks.stress(f"the only sheet with numbers, {show(hidden[0].title)}, is hidden")
        elif hidden:
            remarks.notes.append(f"hidden {show_some([x.title for x in hidden])} not read")
        return (filled or sheets)[0]
    keys = [title.strip().casefold() for title in titles]
    numbers = [str(i + 1) for i in range(len(sheets))]
    for known in [keys, numbers] if isinstance(wanted, str) else [numbers, keys]:
        if (key := str(wanted).strip().casefold()) in known:
            return sheets[known.index(key)]
    raise ValueError(
        f"there is no sheet {show(wanted)}. {option('sheet')} takes one of {show_some(titles)}, "
        "or its number from 1."
    )


def _count(test: Callable[[str], bool], sheet: Any) -> int:
    """Count the cells near the top of a sheet that pass a test."""
    return sum(test(x) for _, row in itertools.islice(_rows(sheet, ".", {}), 200) for x in row)


def _inspect(sheet: Any, archive: zipfile.ZipFile) -> _Unseen:
    """Look in the sheet's XML for what openpyxl leaves out when it streams values."""
    from openpyxl.utils.cell import coordinate_to_tuple

    xml = archive.read(sheet._worksheet_path)
    if not re.search(rb"<(?:\w+:)?f[ />]|hidden=.[1t]", xml):
        return _Unseen({}, set(), False)
    hidden_rows, number = set(), 0
    formulas: dict[int, dict[int, str | None]] = {}
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(element.get("r", number + 1)), 0
        if element.get("hidden") in ("1", "true"):
            hidden_rows.add(number)
        for cell in element:
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            if cell.find("{*}f") is not None:
                value = cell.findtext("{*}v") or cell.findtext("{*}is/{*}t")
                # Only a formula for text can come to nothing.
                empty = "" if cell.get("t") == "str" else None
                formulas.setdefault(column - 1, {})[number] = value or empty
        element.clear()

    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    marked = any(re.search(rb"fullCalcOnLoad=.[1t]", archive.read(name)) for name in books)
    uncalculated: dict[int, list[int]] = {}
    is_stale = False
    for column, stored in formulas.items():
        # Libraries that cannot calculate store 0 for every formula, and set that mark.
        placeholders = marked and set(stored.values()) <= {"0", "", None}
        for number, value in stored.items():
            if placeholders or value is None:
                uncalculated.setdefault(number, []).append(column)
            else:
                is_stale = marked
    return _Unseen(uncalculated, hidden_rows, is_stale)


def _rows(
    sheet: Any, decimal: str, uncalculated: dict[int, list[int]]
) -> Iterator[tuple[int, list[str]]]:
    # Some writers declare a wrong size, which would cut rows off.
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        row = [_text(value, decimal) for value in values]
        for column in uncalculated.get(number, ()):
            row[column] = UNCALCULATED
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _text(value: object, decimal: str) -> str:
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if not isinstance(value, float):
        return "" if value is None else str(value).strip()
    text = repr(value).removesuffix(".0")
    # A stored 1.234 is certain, so write it in a way that cannot be read as thousands.
    return (text + "0" if text[-4:-3] == "." and "e" not in text else text).replace(".", decimal)
