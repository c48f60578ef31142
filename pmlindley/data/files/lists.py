"""Times written several to a line, as papers print them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmlindley.data.files.cells import Cells
from pmlindley.data.files.durations import is_duration
from pmlindley.data.files.numerals import mostly, rough_values, without_mark
from pmlindley.data.files.options import option
from pmlindley.data.files.status import looks_like_status
from pmlindley.data.files.units import split_unit
from pmlindley.data.files.values import is_numeric
from pmlindley.data.rows import refuse_rows

_SAMPLE_ROWS = 500
_SAMPLE_COLUMNS = 100


def reads_as_list(cells: Cells, positions: np.ndarray, filled: np.ndarray) -> bool:
    """Tell a list of times from a table with a status; refuse what could be either."""
    used = np.flatnonzero(filled.any(axis=0))[:_SAMPLE_COLUMNS]
    positions, filled = positions[:_SAMPLE_ROWS, used], filled[:_SAMPLE_ROWS, used]
    columns = [cells.take(column) for column in positions.T]
    if len(positions) == 1:
        return not (len(used) == 2 and looks_like_status(columns[1]) and columns[1][0] != "2")
    common = [x for x, rows in zip(columns, filled.T, strict=True) if 2 * rows.sum() > len(rows)]
    if not all(map(is_numeric, common)) or any(map(looks_like_status, common)):
        return False
    # Times of day beside plain numbers make a table.
    if len({mostly(is_duration, column) for column in common}) > 1:
        return False
    bare = cells.take(positions.ravel()).rewritten(lambda x: without_mark(split_unit(x)[0]))
    if reason := _sign_of_table(rough_values(bare).reshape(positions.shape), filled):
        raise ValueError(
            f"there is no header, and the numbers may be a table or one list of times: {reason}. "
            f"For a table, give the columns by number, as in {option('time', 1)}. "
            f"If every number is a time, use {option('layout', 'list')}."
        )
    return True


def _sign_of_table(values: np.ndarray, filled: np.ndarray) -> str | None:
    rows, width = values.shape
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
    cells: Cells, positions: np.ndarray, filled: np.ndarray, lines: np.ndarray
) -> tuple[Cells, np.ndarray]:
    """Return the cells in reading order with their lines. Gaps within a line are kept."""
    used = filled.any(axis=0) | (len(lines) < 3)
    started = np.logical_or.accumulate(filled, axis=1)
    unfinished = np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    inside = started & unfinished & used
    listed, rows = cells.take(positions[inside]), np.nonzero(inside)[0]
    refuse_rows(
        np.bincount(rows[listed.matches(r"^0\d\d$")], minlength=len(lines)) > 0,
        "a number seems to be split at its thousands",
        advice="Remove the thousands separators, or put one number on each line.",
    )
    return listed, lines[rows]
