"""Times written several to a line, as papers print them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmlindley.data.files.numerals import NumberReader, is_number, is_numeric, split_censoring
from pmlindley.data.files.options import option
from pmlindley.data.files.status import looks_like_status
from pmlindley.data.rows import refuse_rows

_SAMPLE_ROWS = 500
_SAMPLE_COLUMNS = 100


def reads_as_list(cells: np.ndarray, filled: np.ndarray) -> bool:
    """Tell a list of times from a table with a status; refuse what could be either."""
    used = np.flatnonzero(filled.any(axis=0))[:_SAMPLE_COLUMNS]
    cells, filled = cells[:_SAMPLE_ROWS, used], filled[:_SAMPLE_ROWS, used]
    if len(cells) == 1:
        return not (len(used) == 2 and looks_like_status(cells[:, 1]) and cells[0, 1] != "2")
    common = [
        column for column, rows in zip(cells.T, filled.T, strict=True) if 2 * rows.sum() > len(rows)
    ]
    if any(not is_numeric(column) for column in common):
        return False
    if any(map(looks_like_status, common)):
        return False
    if reason := _sign_of_table(cells, filled):
        raise ValueError(
            f"there is no header, and the numbers may be a table or one list of times: {reason}. "
            f"For a table, give the columns by number, as in {option('time', 1)}. "
            f"If every number is a time, use {option('layout', 'list')}."
        )
    return True


def _sign_of_table(cells: np.ndarray, filled: np.ndarray) -> str | None:
    rows, width = cells.shape
    texts = np.array([split_censoring(cell)[0] for cell in cells.flat], dtype=object)
    # Only the order and wholeness of the values matter here, so any mark that fits will do.
    mark = "." if all(is_number(text, ".") for text in texts if is_number(text)) else ","
    texts[[not is_number(text, mark) for text in texts]] = ""
    values = NumberReader(mark, []).read(texts, "a value").reshape(rows, width)
    known = ~np.isnan(values)

    if width == 2:
        return "they stand in two columns"
    whole = known & (values == np.round(values))
    for j, column in enumerate(values.T):
        others = np.arange(width) != j
        if rows > 2 and (np.diff(column) == 1).all() and column[0] <= 1:
            return f"column {j + 1} counts the rows"
        mostly_fractions = 2 * whole[:, others].sum() <= known[:, others].sum() + rows * (width > 3)
        if whole[:, j].sum() == known[:, j].sum() > 3 and mostly_fractions:
            return f"only whole numbers stand in column {j + 1}"
    if (np.diff(values[known]) >= 0).all():
        return None
    if width == 3 and filled.all():
        return "they stand in three full columns"
    # Long columns in order are a sorted list printed downwards; short ones may be chance.
    if rows > 3 and (np.diff(values.T[known.T]) >= 0).all():
        return None
    if rows > 2 and _columns_differ(values, known):
        return "the columns differ in size"
    return None


def _columns_differ(values: np.ndarray, known: np.ndarray) -> bool:
    """Whether the columns are unlikely to be draws from one distribution (Kruskal-Wallis)."""
    # Importing scipy.stats for this would take longer than reading the file.
    from scipy.special import chdtrc

    ranks = pd.Series(values[known]).rank()
    columns = ranks.groupby(np.nonzero(known)[1])
    statistic = ((columns.transform("mean") - ranks.mean()) ** 2).sum() / ranks.var()
    # Few rows give the test little power, even where no two columns overlap.
    level = 0.05 if len(values) < 5 and known.all() else 0.002
    return bool(chdtrc(columns.ngroups - 1, statistic) < level)


def list_cells(
    cells: np.ndarray, filled: np.ndarray, lines: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells in reading order with their lines. Gaps within a line are kept."""
    used = filled.any(axis=0) | (len(cells) < 3)
    started = np.logical_or.accumulate(filled, axis=1)
    unfinished = np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    inside = started & unfinished & used
    pieces = np.array(
        [cell[:1] == "0" and cell[1:].isdigit() and len(cell) == 3 for cell in cells[inside]]
    )
    rows = np.nonzero(inside)[0]
    refuse_rows(
        np.bincount(rows[pieces], minlength=len(cells)) > 0,
        "a number seems to be split at its thousands",
        advice="Remove the thousands separators, or put one number on each line.",
    )
    return cells[inside], lines[rows]
