"""Find the title, the header and the body, and tell a table from a list of times."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.grid import Grid
from pmlindley.data.files.lists import list_cells, reads_as_list
from pmlindley.data.files.numerals import is_number, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.splitting import SPACE
from pmlindley.data.files.units import measures_use
from pmlindley.data.files.values import is_amount, is_bound, is_datum, is_outcome, is_value
from pmlindley.data.rows import RowError, refuse_rows, show

_SAMPLE_ROWS = 200
_SENTENCE = {"of", "the", "in", "for", "from", "and", "at", "on", "with"}


@dataclass
class Table:
    """Named columns of text.

    Attributes
    ----------
    names : list of str
        From the header, or ``column_1`` and so on.
    columns : list of Cells
    lines : ndarray
        The line of each row.
    headed : bool
        Whether the names come from the file.
    listed : bool
        Whether the one column was gathered from several values a line.
    noun : str
        What messages call a line.
    """

    names: list[str]
    columns: list[Cells]
    lines: np.ndarray
    headed: bool
    listed: bool = False
    noun: str = "line"

    def take(self, rows: np.ndarray) -> Table:
        """Return the rows at these positions."""
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def is_serial(cells: Cells) -> bool:
    """Whether a column numbers the rows, from 0 or from 1."""
    if len(cells) < 3 or cells.tolist(0, 3) not in (["0", "1", "2"], ["1", "2", "3"]):
        return False
    return not cells.symbols and bool((np.diff(rough_values(cells)) == 1).all())


def find_table(grid: Grid, header: int | None, layout: str | None, notes: list[str]) -> Table:
    """Cut the table out of the grid. Lines skipped above it are added to ``notes``."""
    if not len(grid):
        raise ValueError("the file is empty.")
    rows = [grid.row(i) for i in range(min(len(grid), _SAMPLE_ROWS))]
    if header is None:
        at = _find_header(rows, grid)
    elif header and header not in grid.lines:
        raise ValueError(f"{option('header', header)} names a line that is empty or missing.")
    else:
        at = int(np.searchsorted(grid.lines, header)) if header else -1
    names = grid.row(at) if at >= 0 else []
    first = at + 1
    if names and first < len(rows) and _is_unit_row(rows[first], rows[first + 1 :]):
        for i, unit in enumerate(rows[first][: len(names)]):
            names[i] += f" ({unit.strip('()[]')})" if unit.strip("-()[]") else ""
        first += 1
    body = grid.only(slice(first, None))
    if not len(body):
        raise ValueError("the sample is empty: there are no rows of numbers.")

    try:
        positions = body.rectangle()
        filled = body.cells.filled[positions]
        if layout == "list" or (not header and _is_title(names, filled, grid.separator)):
            at, names = first, []
        if at > 0:
            notes.append(f"{at} title line{'s' * (at > 1)} skipped")
        may_be_list = not names and layout != "table" and filled.any(axis=0).sum() > 1
        if may_be_list and (layout == "list" or reads_as_list(body.cells, positions, filled)):
            values, lines = list_cells(body.cells, positions, filled, body.lines)
            return Table(["column_1"], [values], lines, headed=False, listed=True)
        names = _align(names, positions, filled, body)
    except RowError as error:
        raise ValueError(error.located("line", body.lines[error.rows])) from None

    if empty := int(body.lines[-1] - body.lines[0]) + 1 - len(body):
        notes.append(f"{empty:,} line{'s' * (empty > 1)} without data skipped")
    headed = any(names)
    width = positions.shape[1]
    names += [""] * (width - len(names))
    kept = [j for j in range(len(names)) if names[j] or (j < width and filled[:, j].any())]
    columns = [
        body.cells.take(positions[:, j]) if j < width else Cells([""] * len(body)) for j in kept
    ]
    return Table(distinct_names([names[j] for j in kept]), columns, body.lines, headed)


def _find_header(rows: list[list[str]], grid: Grid) -> int:
    """Return the position of the last row above the data that names columns, or -1."""
    with_numbers = [row for row in rows if any(map(is_datum, row))]
    if not with_numbers:
        if len(rows) > 1 and any(map(headers.is_known, rows[0])):
            return 0
        if len(rows) == 1 and not any(map(is_value, rows[0])):
            return 0
        raise ValueError(
            f"there are no numbers in the file; line {grid.lines[-1 if len(rows) < 2 else 1]} "
            f"starts with {show(rows[min(1, len(rows) - 1)][0])}. Times must be plain numbers. If "
            f"the cells were split wrongly, set {option('separator')}."
        )
    width = min(max(map(len, with_numbers)), 100)
    numeric = [
        j
        for j in range(width)
        if 2 * sum(j < len(row) and is_datum(row[j]) for row in with_numbers) > len(with_numbers)
    ] or list(range(width))

    is_plain = 2 * sum(any(map(is_number, row)) for row in with_numbers) >= len(with_numbers)

    def is_data(i: int) -> bool:
        judged = [rows[i][j] for j in numeric if j < len(rows[i]) and rows[i][j]]
        if not judged or not all(map(is_value, judged)):
            return False
        return not (_is_unit_row(rows[i], rows[i + 1 :]) or _may_be_caption(rows, i, is_plain))

    first = next(filter(is_data, range(len(rows))), len(rows))
    # "Temperature, 150" above the header is a note, though it looks like a row of data.
    for i, row in enumerate(rows[:30]):
        filled = sum(map(bool, row))
        named = _weight(row) > 1 and filled > 1 and not any(map(is_value, row))
        if named and i > first and row not in rows[:first]:
            return i
        if is_value(row[0]) or _weight(row) > 2 or (is_data(i) and filled > 2):
            break
    best = _best_header(rows, first, numeric, grid)
    # With no header below it, such a line is a title only if it cannot be a row like the others.
    text = " ".join(rows[0]).strip()
    is_table = all(len(row) > 1 and not all(map(is_amount, row)) for row in rows[1:])
    unlike = is_date(text) or (is_table and is_amount(text))
    return 0 if best < 0 and first == 1 and unlike and _may_be_caption(rows, 0, is_plain) else best


def _may_be_caption(rows: list[list[str]], i: int, is_plain: bool) -> bool:
    """Whether a line such as ``500 hours`` or a date is a title, should a header follow it.

    ``is_plain`` says that the data are bare numbers, and so unlike it.
    """
    text = " ".join(rows[i]).strip()
    cells = list(filter(None, rows[i]))
    like_a_row = all(map(is_number, cells)) or 1 < len(cells) == len(rows[-1])
    if like_a_row or (i and is_bound(text)):
        return False
    following = rows[i + 1] if i + 1 < len(rows) else []
    is_header = _weight(following) > 1 and not any(map(is_value, following))
    alone = is_value(text) and bool(re.search(r"\d", text))
    return alone and (is_plain or is_header) and following not in rows[:i]


def _best_header(rows: list[list[str]], first: int, numeric: list[int], grid: Grid) -> int:
    """Choose among the rows above the ``first`` that is surely data."""
    one_column = all(len(row) == 1 for row in rows if any(map(is_datum, row)))
    best = -1
    for i, row in enumerate(rows[:first]):
        values, filled = sum(map(is_value, row)), sum(map(bool, row))
        # A row with a damaged value stays in the body, to be refused there.
        damaged = any(j < len(row) and is_datum(row[j]) for j in numeric) and _weight(row) < 2
        title = grid.separator == SPACE and filled > 2 * sum(map(is_number, row)) and best < 0
        if values == filled or is_value(" ".join(row)) or (damaged and not title):
            continue
        if best >= 0 and not _is_prose(rows[best], grid):
            # A later row wins, unless it may be data, or is stray text under sure names.
            apart = one_column and grid.lines[i] > grid.lines[i - 1] + 1
            wider = filled > sum(map(bool, rows[best])) and not (values and _weight(rows[best]))
            weaker = _weight(row) < _weight(rows[best]) and not (wider or apart)
            units = _is_unit_row(row, rows[i + 1 :]) and _weight(rows[best]) and not wider
            if weaker or units or _may_be_data(row, rows[best], rows[first:]):
                continue
        best = i
    return best


def _may_be_data(row: list[str], above: list[str], below: list[list[str]]) -> bool:
    """Whether a row of words may be a unit's, and the row above it the header."""
    if _weight(row) > max(_weight(above) - 1, 0):
        return False
    no_wider = sum(map(bool, row)) <= sum(map(bool, above))
    if is_outcome(" ".join(row)):
        return no_wider or all(len(other) < len(row) for other in below)
    return no_wider and _recurs(row, below)


def _recurs(row: list[str], below: list[list[str]]) -> bool:
    """Whether a word in the row stands in the same column of the data."""
    pairs = (pair for other in below if other != row for pair in zip(row, other, strict=False))
    return any(cell == under and not is_value(cell) for cell, under in pairs if cell)


def _weight(row: list[str]) -> int:
    """Score a row as a header. A status counts for less, as "failed" is also a value."""
    roles = {headers.role_of(cell) for cell in row if not is_value(cell)} - {None}
    return 2 * len(roles) - ("event" in roles)


def _is_prose(row: list[str], grid: Grid) -> bool:
    return grid.separator == SPACE and bool(_SENTENCE & {cell.lower() for cell in row})


def _is_unit_row(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row gives units, as ``h, -`` and ``(h), (°C)`` do, and cannot be a unit's."""
    cells = {j: cell.strip("()[]") for j, cell in enumerate(row) if cell.strip("-()[]")}
    bracketed = all(re.fullmatch(r"[(\[]\D*[)\]]", row[j]) for j in cells)
    units = [j for j, cell in cells.items() if measures_use(cell)]
    # Above no numbers, the S of "-, S" is a status, and the hours of "broke, hours" a remark.
    if len(units) < len(cells) or any(cells[j].lower() in ("s", "d", "y") for j in units):
        units = [j for j in units if any(is_datum(x[j]) for x in below[:20] if j < len(x))]
    # "note, hours" is a header, and "hours, -" is not.
    bare = units and (_weight(row) < 2 or len(units) == len(cells) < len(row))
    if not cells or not (bracketed or bare):
        return False
    worded = any(is_value(cell) or is_outcome(cell) for cell in cells.values())
    return (bool(bracketed and units) or not worded) and not _recurs(row, below)


def _is_title(names: list[str], filled: np.ndarray, separator: str | None) -> bool:
    """Whether the text above the numbers is a title rather than a name for each column."""
    count, width = sum(map(bool, names)), int(filled.any(axis=0).sum())
    if count == 1:
        position = next(j for j, name in enumerate(names) if name)
        # pandas writes ",time" above a column of row numbers.
        indexed = position == 1 and width == 2
        # A note beside one value does not turn the header into a title.
        return width > 1 and not indexed and 2 * (filled.sum(axis=1) > 1).sum() >= len(filled)
    if separator == SPACE and _SENTENCE & {name.lower() for name in names}:
        return True
    roles = {headers.role_of(name) for name in names} - {None}
    if separator == SPACE:
        # "Failure times" is one phrase, and "time failure" is two names.
        phrase = (
            headers.role_of(" ".join(names)) == "time" and headers.role_of(names[-1]) != "event"
        )
        return count != width and (len(roles) < 2 or phrase or "to" in names)
    return count < width and not roles and all(names[:count])


def _align(names: list[str], positions: np.ndarray, filled: np.ndarray, body: Grid) -> list[str]:
    """Check that each cell lies under its own name."""
    if body.separator is None:
        return names
    # R's write.table gives the column of row names no header.
    one_wider = len(names) > 1 and (body.widths == len(names) + 1).all() and filled[:, -1].any()
    if one_wider and body.separator != "," and is_serial(body.cells.take(positions[:, 0])):
        return ["", *names]
    if names:
        named = max(j for j, name in enumerate(names) if name) + 1
        refuse_rows(
            filled[:, named:].any(axis=1) & (body.widths > len(names)),
            "there are more cells than the header has names",
            advice="Put quotes around a value that holds the separator, such as a number with a "
            f"comma. If it was split wrongly, set {option('separator')} or {option('header')}.",
        )
    if body.separator == SPACE:
        refuse_rows(
            body.widths < (len(names) or positions.shape[1]),
            "a cell is missing",
            advice="With spaces between cells there is no telling which: write NA in the gap.",
        )
    return names


def distinct_names(names: list[str]) -> list[str]:
    """Give every column a name of its own, with single spaces."""
    result: dict[str, None] = {}
    for j, name in enumerate(names, start=1):
        name = " ".join(name.split()) or f"column_{j}"
        while name in result:
            name = f"{name}_{j}"
        result[name] = None
    return list(result)
