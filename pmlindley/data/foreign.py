"""Read the containers in which other libraries keep lifetimes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.reading import read_lifetimes


def read_foreign(data: Any, formula: Any) -> Lifetimes:
    """Read a DataFrame, a structured array or a `scipy.stats.CensoredData`."""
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
        frame, roles = _censored_frame(data), {"lower": "lower", "upper": "upper"}
    try:
        return read_lifetimes(frame, formula=formula, **roles)
    except ValueError as error:
        if "(--" not in str(error):
            raise
        raise ValueError(
            f"{error} Options go to read_lifetimes, which takes a DataFrame."
        ) from None


def _censored_frame(data: Any) -> pd.DataFrame:
    # SciPy offers no public way to get the values back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    lower = [exact, np.zeros(len(left)), right, interval[:, 0]]
    upper = [exact, left, np.full(len(right), np.inf), interval[:, 1]]
    return pd.DataFrame({"lower": np.concatenate(lower), "upper": np.concatenate(upper)})
