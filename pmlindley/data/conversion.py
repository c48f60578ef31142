"""Turn whatever is given as ``data`` into a `Lifetimes`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from pmlindley.data.lifetimes import Lifetimes, complete_rows
from pmlindley.hints import Numbers


def as_lifetimes(data: object, formula: str | Sequence[str] | None = None) -> Lifetimes:
    """Accept a `Lifetimes`, an array of exact times, or another library's table of lifetimes.

    The formula shows which of a table's columns are covariates, and which rows of a sample read
    with ``skip_invalid`` lack one.
    """
    if isinstance(data, Lifetimes):
        return complete_rows(data, formula)
    # Neither library is imported to ask: one that is not loaded has made no object.
    tables = (("pandas", "DataFrame"), ("scipy.stats", "CensoredData"))
    is_table = any(isinstance(data, getattr(sys.modules.get(x), name, ())) for x, name in tables)
    if is_table or (isinstance(data, np.ndarray) and data.dtype.names):
        return _read_table(data, formula)
    return Lifetimes(cast("Numbers", data))  # which refuses anything else


def _read_table(data: Any, formula: str | Sequence[str] | None) -> Lifetimes:
    """Read a DataFrame, a structured array or a `scipy.stats.CensoredData`."""
    # Plain arrays need neither, and both are slow to import.
    import pandas as pd

    from pmlindley.data.reading import read_lifetimes

    roles: dict[str, Any] = {}
    if isinstance(data, np.ndarray):
        if data.ndim != 1:
            raise ValueError(f"a structured array must be one-dimensional, not {data.shape}.")
        frame = pd.DataFrame(data)
        # scikit-survival goes by position: True for a failure, then the time, under any names.
        if [dtype.kind for dtype in frame.dtypes] in (["b", kind] for kind in "fiu"):
            frame.columns = pd.Index(["event", "time"])
    elif isinstance(data, pd.DataFrame):
        frame = data
    else:
        frame, roles = pd.DataFrame(_ends_of(data)), {"lower": "lower", "upper": "upper"}
    try:
        return read_lifetimes(frame, formula=formula, **roles)
    except ValueError as error:
        if "(--" not in str(error):
            raise
        raise ValueError(
            f"{error} Options go to read_lifetimes, which takes a DataFrame."
        ) from None


def _ends_of(data: Any) -> dict[str, np.ndarray]:
    # SciPy offers no public way to get the values back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    lower = [exact, np.zeros(len(left)), right, interval[:, 0]]
    upper = [exact, left, np.full(len(right), np.inf), interval[:, 1]]
    return {"lower": np.concatenate(lower), "upper": np.concatenate(upper)}
