"""Cut text into rows of cells at a known separator."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from pmlindley.data.files.cells import Cells
from pmlindley.data.files.grid import Grid, require_cells
from pmlindley.data.files.numerals import is_number

# One column: a control character that text does not hold.
NONE = "\x1f"
SPACE = " "
# A list such as "1,5, 2,25", where only a comma before a space separates.
COMMA_SPACE = ", "

_BLOCK = 1 << 20
_NEWLINE, _QUOTE = b'\n"'
# A cell keeps its mark of censoring, its unit in brackets, and no-break spaces between thousands.
_SPACED_CELL = re.compile(
    r'"([^"]*)"(?!\S)|((?:[<>≤≥]=? (?=\d))?(?:\S|(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d)))+'
    r"(?:(?<!\d) (?:\([^()]*\)|\[[^][]*\])| \+(?!\S))?)"
)
# With any of these in the text, a space is not always the one thing that ends a cell.
_SUBTLE_SPACING = (*'"([<>\t\v\f\x1c\x1d\x1e\x1f', " +")


def split_line(line: str, separator: str) -> list[str]:
    """Split a line by itself into trimmed cells."""
    if separator == SPACE:
        return [quoted.strip() or bare for quoted, bare in _SPACED_CELL.findall(line)]
    if separator == COMMA_SPACE:
        return [cell.strip() for cell in re.split(r",(?:\s|$)", line)]
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def lines_of(text: str) -> Iterator[str]:
    """Yield lines a block at a time, which keeps one copy of the text in memory."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK)
        stop = len(text) if stop < 0 else stop
        for line in text[start:stop].split("\n"):
            yield line + "\n"
        start = stop + 1


def split_by_line(text: str, separator: str) -> Grid:
    """Return the filled rows of any text."""
    return Grid.from_rows(_rows(text, separator), separator)


def split_at_once(text: str, separator: str) -> Grid | None:
    """Return what `split_by_line` would, many times faster; None if the text needs its care."""
    if len(separator.encode()) > 1 or (
        separator == SPACE and not (text.isascii() and all(x not in text for x in _SUBTLE_SPACING))
    ):
        return None
    content = text.encode() + b"\n"
    codes = np.frombuffer(content, np.uint8)
    is_end = (codes == ord(separator)) | (codes == _NEWLINE)
    if np.count_nonzero(is_end) > len(codes) // 2 + _BLOCK:
        return None  # mostly padding, whose positions would take far more memory than the text
    ends = np.flatnonzero(is_end)
    if quoted := '"' in text:
        quotes = np.flatnonzero(codes == _QUOTE)
        inside = np.searchsorted(quotes, ends) % 2 == 1
        around_cells = is_end[quotes[::2] - 1].all() and is_end[quotes[1::2] + 1].all()
        if not around_cells or '""' in text or (codes[ends[inside]] == _NEWLINE).any():
            return None
        ends = ends[~inside]
    require_cells(len(ends) - 1)

    texts = Cells.from_bytes(content, np.concatenate([[0], ends + 1, [len(content)]])).texts
    texts = pc.ascii_rtrim(texts, separator + "\n")
    cells = Cells(pc.utf8_trim_whitespace(pc.ascii_trim(texts, '"') if quoted else texts))
    stops = np.flatnonzero(codes[ends] == _NEWLINE) + 1
    if separator == SPACE:
        filled = np.flatnonzero(cells.filled)
        cells, stops = cells.take(np.append(filled, len(ends))), np.searchsorted(filled, stops)
    starts = np.append(0, stops[:-1])
    rows = np.flatnonzero(cells.offsets[stops] > cells.offsets[starts])
    return Grid(cells, starts[rows], (stops - starts)[rows], rows + 1, separator)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in (SPACE, COMMA_SPACE):
        for number, line in enumerate(lines_of(text), start=1):
            if line.strip():
                yield number, split_line(line.strip(), separator)
        return
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True)
    number, has_empty_quotes = 1, '""' in text
    try:
        for cells in reader:
            if reader.line_num > number or (cells and cells[-1][-1:] == "\n"):
                _require_closed_quote(cells, separator, number)
            row = [cell.strip() for cell in cells]
            # A lone "" is how writers tell a missing value from an empty line.
            if any(row) or (cells == [""] and has_empty_quotes):
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"cannot read line {number}: {error}. Is a quote left open?") from None


def _require_closed_quote(cells: list[str], separator: str, number: int) -> None:
    """Refuse a cell of several lines that has swallowed rows of data."""
    for cell in cells:
        for line in cell.split("\n")[1:]:
            parts = line.split(separator)
            if len(parts) >= len(cells) and any(is_number(part.strip()) for part in parts):
                raise ValueError(
                    f"a quote opened in line {number} runs on over rows of data. Close it."
                )
