"""Judge from its values whether a column counts units."""

from __future__ import annotations

import re

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.layout import is_serial
from pmlindley.data.files.numerals import mostly, rough_values

# A table of counts has a row for each time or inspection, so it is seldom long.
_MOST_GROUPED_ROWS = 100


def is_whole(cells: Cells) -> bool:
    """Whether a column mostly holds whole numbers."""
    return mostly(lambda cell: bool(re.fullmatch(r"\d+(?:\W\d{3})*(?:[.,]0+)?", cell)), cells)


def whole_values(cells: Cells) -> np.ndarray | None:
    """Return the numbers in a column if all could be counts."""
    if not is_whole(cells):
        return None
    values = rough_values(cells)
    values = values[np.isfinite(values)]
    return values if len(values) and (values >= 0).all() and not (values % 1).any() else None


def has_crowd(values: np.ndarray | None) -> bool:
    """Whether one row outweighs all the others, as the survivors at the end of a test do."""
    if values is None or len(values) < 2:
        return False
    return values.max() >= 10 and values.max() > 2 * (values.sum() - values.max())


def counts_down(failed: np.ndarray, survived: np.ndarray) -> bool:
    """Whether the survivors may be those still on test, and not those taken off it."""
    return len(failed) > 1 and bool((np.diff(survived) <= -failed[1:]).all())


def may_count(name: str, cells: Cells, lower: np.ndarray, upper: np.ndarray) -> bool:
    """Whether a column without a role may count the units that end in these intervals."""
    hinted = headers.hints_at_count(name)
    if not hinted and headers.rules_out_count(name):
        return False
    if is_serial(cells):
        return headers.role_of(name) == "count" and headers.words_of(name) != {"n"}
    values = whole_values(cells)
    if values is None or values.max() < 2:
        return False
    if hinted or has_crowd(values):
        return True
    # Ties among the times: mostly 1, and never 0.
    if values.min() == 1 and np.mean(values == 1) > 0.6 and values.max() > 2:
        return True
    numbering = 5 < len(set(values)) == len(values) > np.ptp(values) / 2
    if numbering or len(values) > _MOST_GROUPED_ROWS:
        return False
    # Nobody groups units and then lists the same time again and again.
    distinct = len(set(zip(lower, upper, strict=True)))
    if headers.says_nothing(name):
        return 2 * distinct >= len(lower)
    # Under another name it takes a table in order of time, of inspections or of a few units each.
    in_order = distinct == len(lower) > 3 and (np.diff(lower[upper < np.inf]) >= 0).all()
    inspected = ((lower < upper) & (upper < np.inf)).any()
    return bool(in_order and (inspected or (0 < values.min() < 10 and values.max() > 3)))
