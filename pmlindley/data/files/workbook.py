"""Read the cells of an .xlsx sheet."""

from __future__ import annotations

import io
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from pmlindley.data.files.grid import Grid
from pmlindley.data.files.numerals import is_number
from pmlindley.data.files.options import option
from pmlindley.data.rows import show, show_some

MAX_UNPACKED_BYTES = 1_000_000_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, OSError, EOFError, TypeError)


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a zip archive, as .xlsx files are."""
    return content.startswith(b"PK\x03\x04")


def read_sheet(
    content: bytes, sheet: str | int | None, decimal: str | None, notes: list[str]
) -> Grid:
    """Return the named sheet, or the only one with numbers. Its name is added to ``notes``."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise ValueError(f"the workbook unpacks to more than the limit of {limit:,} MB.")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            chosen = _choose(book.worksheets, sheet)
            notes.append(f"sheet {show(chosen.title)}")
            return Grid.from_rows(_rows(chosen, decimal or "."), None)
    except _DAMAGE as error:
        raise ValueError(
            f"this is a damaged workbook, or an archive that is not .xlsx ({error})."
        ) from error


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        filled = [sheet for sheet in sheets if _has_numbers(sheet)]
        if len(filled) > 1:
            raise ValueError(
                f"the sheets {show_some([sheet.title for sheet in filled])} all hold numbers. "
                f"Choose one with {option('sheet')}."
            )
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


def _has_numbers(sheet: Any) -> bool:
    return any(
        is_number(cell) for _, row in itertools.islice(_rows(sheet, "."), 200) for cell in row
    )


def _rows(sheet: Any, decimal: str) -> Iterator[tuple[int, list[str]]]:
    # Some writers declare a wrong size, which would cut rows off.
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        row = [_text(value, decimal) for value in values]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _text(value: Any, decimal: str) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value).strip()
    text = repr(value).removesuffix(".0")
    # A stored 1.234 is certain, so write it in a way that cannot be read as thousands.
    return (text + "0" if text[-4:-3] == "." and "e" not in text else text).replace(".", decimal)
