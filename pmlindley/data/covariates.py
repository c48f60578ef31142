"""The covariate table of a sample, and its form in JSON."""

from __future__ import annotations

import datetime
import difflib
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.columns import require_aligned
from pmlindley.data.rows import refuse_rows, show, show_some

# Values that JSON lacks are saved as [tag, text]. A subclass comes before its base.
_TAGGED: dict[str, tuple[Any, Any]] = {
    "float": (float, float),
    "decimal": (Decimal, Decimal),
    "timestamp": (datetime.datetime, pd.Timestamp),
    "date": (datetime.date, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.fromisoformat),
    "timedelta": (datetime.timedelta, pd.Timedelta),
}


def as_frame(table: object) -> pd.DataFrame:
    """Copy a DataFrame, named Series or mapping of columns; scalars in a mapping are repeated."""
    if isinstance(table, pd.Series) and table.name is not None:
        table = table.to_frame()
    elif isinstance(table, np.ndarray) and table.dtype.names:
        table = pd.DataFrame(table)
    elif isinstance(table, Mapping):
        table = _mapping_to_frame(table)
    if not isinstance(table, pd.DataFrame):
        raise ValueError(
            "covariates need names: pass a DataFrame, or a mapping from names to columns, "
            f"not {type(table).__name__}."
        )
    frame = table.copy().reset_index(drop=True)
    frame.columns = pd.Index([str(name) for name in frame.columns])
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(f"covariates has more than one column named {show_some(list(repeated))}.")
    return frame


def _mapping_to_frame(table: Mapping[Any, Any]) -> pd.DataFrame:
    require_aligned({f"covariate {show(name)}": column for name, column in table.items()})
    columns = {name: pd.Series(column) for name, column in table.items() if np.ndim(column) > 0}
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        sizes = ", ".join(f"{show(name)} has {len(column)}" for name, column in columns.items())
        raise ValueError(f"the covariates differ in length: {sizes}.")
    return pd.DataFrame(
        {
            name: columns[name].reset_index(drop=True) if name in columns else value
            for name, value in table.items()
        },
        index=pd.RangeIndex(lengths.pop() if lengths else 1),
    )


def formula_column(frame: pd.DataFrame, name: str, used: np.ndarray) -> pd.Series:
    """Return a column that a formula names, which must have a value in every used row."""
    names = list(frame.columns)
    if name not in names:
        close = [other for other in names if other.lower() == name.lower()]
        close += difflib.get_close_matches(name, names, n=1)
        raise ValueError(
            f"the formula uses {show(name)}, which is not a covariate. "
            + (f"Did you mean {show(close[0])}? " if close else "")
            + (f"The covariates are {show_some(names)}." if names else "There are none.")
        )
    column = frame[name]
    refuse_rows(
        column.isna().to_numpy() & used,
        f"covariate {show(name)} is missing",
        advice="Fill in the value, or leave out the row or the covariate.",
    )
    return column


def level_codes(values: pd.Series, levels: Sequence[Any]) -> np.ndarray:
    """Give each value its position among the levels, or -1 if it is missing or not there."""
    # Matching by text too lets "3" from a command line stand for the level 3, or 3.0.
    position: dict[Any, int] = {
        str(int(level)): i
        for i, level in enumerate(levels)
        if isinstance(level, float) and level.is_integer()
    }
    position |= {str(level): i for i, level in enumerate(levels)}
    position |= {level: i for i, level in enumerate(levels)}
    found, distinct = pd.factorize(values)
    known = [position.get(value, position.get(str(value), -1)) for value in distinct]
    # factorize marks a missing value with -1, which picks the last entry.
    return np.array([*known, -1], dtype=np.intp)[found]


def value_to_json(value: Any) -> Any:
    """Write one cell as strict JSON data."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, pd.Interval):
        return ["interval", value_to_json(value.left), value_to_json(value.right), value.closed]
    if isinstance(value, pd.Period):
        return ["period", str(value), value.freqstr]
    for tag, (kind, _) in _TAGGED.items():
        if isinstance(value, kind):
            return [tag, str(value)]
    raise ValueError(
        f"a covariate holds a {type(value).__name__}, which cannot be saved. "
        "Convert it to numbers or text."
    )


def value_from_json(saved: Any) -> Any:
    """Invert `value_to_json`."""
    if not isinstance(saved, list):
        return saved
    tag, *parts = saved
    if tag == "interval":
        return pd.Interval(value_from_json(parts[0]), value_from_json(parts[1]), parts[2])
    if tag == "period":
        return pd.Period(parts[0], freq=parts[1])
    return _TAGGED[tag][1](parts[0])


def column_to_dict(column: pd.Series | pd.Index) -> dict[str, Any]:
    """Write a column with its dtype as strict JSON data."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return {
            "dtype": "category",
            "categories": column_to_dict(column.dtype.categories),
            "ordered": bool(column.dtype.ordered),
            "codes": column.array.codes.tolist(),
        }
    return {"dtype": str(column.dtype), "values": [value_to_json(v) for v in column.tolist()]}


def column_from_dict(saved: Mapping[str, Any]) -> pd.Series:
    """Invert `column_to_dict`."""
    if saved["dtype"] == "category":
        categories = column_from_dict(saved["categories"])
        kind = pd.CategoricalDtype(pd.Index(categories, dtype=categories.dtype), saved["ordered"])
        return pd.Series(pd.Categorical.from_codes(saved["codes"], dtype=kind))
    values = [value_from_json(value) for value in saved["values"]]
    # Before pandas 3, dtype="str" would turn a missing value into the text "nan".
    return pd.Series(values, dtype=None if saved["dtype"] == "str" and values else saved["dtype"])
