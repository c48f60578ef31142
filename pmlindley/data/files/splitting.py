"""Cut text into rows of cells at a known separator."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from pmlindley.data.files.cells import POOL, Cells
from pmlindley.data.files.grid import MAX_CELLS, Grid, require_cells
from pmlindley.data.files.numerals import is_number

# One column: a control character that text does not hold.
NONE = "\x1f"
SPACE = " "
# A list such as "1,5, 2,25", where only a comma before a space separates.
COMMA_SPACE = ", "

_BLOCK = 1 << 17
_WHITESPACE = " \t\v\f\x1c\x1d\x1e\x1f"
_NEWLINE, _QUOTE = b'\n"'
# A cell keeps its mark of censoring, its unit in brackets, and no-break spaces between thousands.
_SPACED_CELL = re.compile(
    r'"([^"]*)"(?!\S)|((?:[<>≤≥]=? (?=\d))?(?:\S|(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d)))+'
    r"(?:(?<!\d) (?:\([^()]*\)|\[[^][]*\])| \+(?!\S))?)"
)
# With any of these in the text, a space is not always the one thing that ends a cell.
_SUBTLE_SPACING = (*'"([<>', *_WHITESPACE[1:], " +")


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
    require_cells(text.count(separator) if len(text) > MAX_CELLS else 0)
    content = (text if text.endswith("\n") else text + "\n").encode()
    codes = np.frombuffer(content, np.uint8)
    # By blocks, so that the masks stay in the processor's cache.
    blocks = ((i, codes[i : i + _BLOCK]) for i in range(0, len(codes), _BLOCK))
    ends = np.concatenate([i + np.flatnonzero(_is_end(x, separator)) for i, x in blocks])
    if quoted := '"' in text:
        if (outside := _outside_quotes(codes, ends, separator)) is None:
            return None
        ends = ends[outside]
    require_cells(len(ends) - 1)
    stops = np.flatnonzero(np.append(True, codes[ends] == _NEWLINE))
    cells = (_cut_quoted if quoted else _cut)(content, ends, separator)
    del content, codes, ends
    if not text.isascii() or any(x in text for x in _WHITESPACE if x != separator or quoted):
        cells = Cells(pc.utf8_trim_whitespace(cells.texts, memory_pool=POOL))

    if separator == SPACE:
        filled = np.flatnonzero(cells.filled)
        cells, stops = cells.take(np.append(filled, len(cells) - 1)), np.searchsorted(filled, stops)
    grid = Grid(cells, stops[:-1], np.diff(stops), np.arange(1, len(stops)), separator)
    reached = cells.offsets[stops]
    has_text = reached[1:] > reached[:-1]
    return grid if has_text.all() else grid.only(has_text)


def _cut(content: bytes, ends: np.ndarray, separator: str) -> Cells:
    """Return the cells that end at these positions, and an empty one."""
    # Each cell moves up by the number of separators taken out before it.
    offsets = np.arange(1, -len(ends) - 1, -1)
    offsets[1:-1] += ends
    offsets[[0, -1]] = 0, offsets[-2]
    return Cells.from_bytes(content.translate(None, separator.encode() + b"\n"), offsets)


def _cut_quoted(content: bytes, ends: np.ndarray, separator: str) -> Cells:
    texts = Cells.from_bytes(content, np.concatenate([[0], ends + 1, [len(content)]])).texts
    texts = pc.ascii_rtrim(texts, separator + "\n", memory_pool=POOL)
    return Cells(pc.ascii_trim(texts, '"', memory_pool=POOL))


def _is_end(codes: np.ndarray, separator: str) -> np.ndarray:
    return (codes == ord(separator)) | (codes == _NEWLINE)


def _outside_quotes(codes: np.ndarray, ends: np.ndarray, separator: str) -> np.ndarray | None:
    """Mark the true ends of cells; None unless each pair of quotes holds one filled cell."""
    quotes = np.flatnonzero(codes == _QUOTE)
    inside = np.searchsorted(quotes, ends) % 2 == 1
    beside = codes[np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])]
    simple = _is_end(beside, separator).all() and (np.diff(quotes) > 1).all()
    return ~inside if simple and not (codes[ends[inside]] == _NEWLINE).any() else None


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
