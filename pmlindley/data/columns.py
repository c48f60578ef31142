"""Turn what users pass as a column into checked NumPy arrays."""

from __future__ import annotations

import numbers
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from pmlindley.data.rows import refuse_rows, show

MAX_COUNT = 100_000_000

_PLAIN_TYPES = {float, int, np.float64, np.int64}
_DURATION_ADVICE = 'Give durations in a unit of your choice: (end - start) / pd.Timedelta("1D").'


def as_floats(
    values: Any, what: str, *, rows: int | None = None, booleans: bool = False
) -> np.ndarray:
    """Copy a column to float64, with NaN for whatever is missing or masked.

    Given ``rows``, the column must be that long, or a scalar to repeat.
    """
    array = _as_array(values)
    if array.ndim == 0 and rows is not None and np.isscalar(values):
        array = np.full(rows, array)
    if array.ndim == 0:
        hint = " To read a file, use read_lifetimes." if isinstance(values, str) else ""
        raise ValueError(
            f"{what} must be a list, array or column of numbers, "
            f"not a single {type(values).__name__}.{hint}"
        )
    if array.ndim > 1:
        raise ValueError(
            f"{what} must be one-dimensional, but has shape {array.shape}. "
            "Pass each column by itself, as in Lifetimes(time, event)."
        )
    if rows is not None and len(array) != rows:
        raise ValueError(f"{what} has length {len(array)}, but there are {rows} times.")

    kind = array.dtype.kind
    if kind in "fiu" or (kind == "b" and booleans):
        floats = array.astype(np.float64)
    elif kind in "mM":
        raise ValueError(f"{what} holds dates or time spans, not numbers. {_DURATION_ADVICE}")
    elif kind in "OUST":
        floats = _objects_to_floats(array.astype(object), what, booleans)
    else:
        raise ValueError(f"{what} must hold real numbers, not {array.dtype} values.")
    if hasattr(values, "recordmask"):
        floats[np.ma.getmaskarray(values)] = np.nan
    return floats


def _as_array(values: object) -> np.ndarray:
    # NumPy would turn a True among floats into 1.0, and a masked element into its filler.
    if isinstance(values, list | tuple) and not set(map(type, values)) <= _PLAIN_TYPES:
        if values and all(isinstance(row, list | tuple) for row in values):
            return np.array(values, dtype=object)
        return np.fromiter(values, dtype=object, count=len(values))
    return np.asarray(values)


def _objects_to_floats(items: np.ndarray, what: str, booleans: bool) -> np.ndarray:
    pandas_missing = getattr(sys.modules.get("pandas"), "NA", None)
    floats = np.full(len(items), np.nan)
    bad = np.zeros(len(items), dtype=bool)
    for row, item in enumerate(items):
        if item is None or item is pandas_missing or item is np.ma.masked:
            continue
        if isinstance(item, np.ndarray) and item.ndim == 0:
            item = item[()]
        if isinstance(item, bool | np.bool_):
            floats[row], bad[row] = item, not booleans
        elif isinstance(item, numbers.Real | Decimal | str) and not _is_disguised(item):
            try:
                floats[row] = float(item)
            except (ValueError, OverflowError):
                bad[row] = True
        else:
            bad[row] = True
    dated = bad.any() and type(items[bad.argmax()]).__name__.lower().startswith(("date", "time"))
    refuse_rows(bad, f"{what} is not a number", items, _DURATION_ADVICE if dated else "")
    return floats


def _is_disguised(item: object) -> bool:
    """Spot the two things that ``float`` accepts and nobody means as a number."""
    return isinstance(item, np.timedelta64) or (isinstance(item, str) and "_" in item)


def as_events(event: object, rows: int) -> np.ndarray:
    """Return True where a failure was seen."""
    codes = as_floats(event, "event", rows=rows, booleans=True)
    seen = codes == 1
    refuse_rows(
        ~seen & (codes != 0),
        "event is neither 1 (failed) nor 0 (right censored)",
        codes,
        "For another coding, pass a comparison such as status == 2.",
    )
    return seen


def as_entries(entry: object, rows: int) -> np.ndarray:
    """Return the age at which each row came under observation."""
    if entry is None:
        return np.zeros(rows)
    ages = as_floats(entry, "entry", rows=rows)
    refuse_rows(
        ~((ages >= 0) & (ages < np.inf)),
        "entry is negative, missing or infinite",
        ages,
        "Use 0 for a unit that was watched from the start.",
    )
    return ages


def as_cutoffs(cutoff: object, rows: int) -> np.ndarray:
    """Return the age beyond which each row's failure would have gone unseen."""
    if cutoff is None:
        return np.full(rows, np.inf)
    ages = as_floats(cutoff, "cutoff", rows=rows)
    refuse_rows(ages <= 0, "cutoff is not positive", ages, "Use NaN or inf for a unit with none.")
    return np.where(np.isnan(ages), np.inf, ages)


def as_removals(removed: object, rows: int) -> np.ndarray:
    """Return how many units were withdrawn at each row's time."""
    counts = as_floats(removed, "removed", rows=rows)
    refuse_rows(
        ~_is_count(counts),
        "removed is negative, missing or not a whole number",
        counts,
        "It counts the units withdrawn at each failure: 0 for none.",
    )
    return counts


def _is_count(values: np.ndarray) -> np.ndarray:
    return (values >= 0) & (values < np.inf) & (values == np.floor(values))


def as_counts(weights: object, rows: int) -> np.ndarray:
    """Return how many units each row stands for."""
    if weights is None:
        return np.ones(rows, dtype=np.int64)
    counts = as_floats(weights, "weights", rows=rows)
    refuse_rows(
        ~_is_count(counts),
        "the count is negative, missing or not a whole number",
        counts,
        "Weights count units.",
    )
    total = sum(counts.tolist()) if counts.max() > MAX_COUNT else counts.sum()
    if total > MAX_COUNT:
        raise ValueError(f"the counts add up to {show(total)}; the limit is {MAX_COUNT:,} units.")
    if total == 0:
        raise ValueError("the sample is empty: every count is zero.")
    return counts.astype(np.int64)


def require_aligned(columns: dict[str, Any]) -> None:
    """Refuse pandas inputs whose indexes differ, as rows are matched by position."""
    indexed = [(what, column.index) for what, column in columns.items() if hasattr(column, "iloc")]
    for what, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            raise ValueError(
                f"{indexed[0][0]} and {what} have different indexes, so their rows may not "
                "belong together. Align them, or pass .to_numpy() to match by position."
            )
