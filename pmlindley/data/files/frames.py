"""Present a DataFrame as the table of a file."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa

from pmlindley.data.files.cells import Cells
from pmlindley.data.files.layout import Table, distinct_names


def frame_table(frame: pd.DataFrame, notes: list[str]) -> Table:
    """Return the columns as text, with the stored values behind it. A named index is a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    if levels and frame.columns.nlevels == 1:
        frame = frame.reset_index(levels)
    if frame.empty:
        raise ValueError("the sample is empty: the DataFrame has no rows or no columns.")
    names = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    columns = [_cells(column) for _, column in frame.items()]
    table = Table(distinct_names(names), columns, np.arange(1, len(frame) + 1), True, noun="row")
    filled = np.logical_or.reduce([column.filled for column in columns])
    if len(columns) == 1 or filled.all() or not filled.any():
        return table
    empty = len(filled) - filled.sum()
    notes.append(f"{empty:,} row{'s' * int(empty > 1)} without data skipped")
    return table.take(np.flatnonzero(filled))


def _cells(column: pd.Series) -> Cells:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu" and column.dtype != "e":
        texts = pa.array(column.to_numpy(), from_pandas=True).cast(pa.large_string())
        return Cells(texts.fill_null(""), column)
    texts = [str(value).strip() for value in column.astype(object).where(column.notna(), "")]
    return Cells(texts, column)
