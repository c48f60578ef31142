"""Present a DataFrame as the table of a file."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa

from pmlindley.data.files.cells import Cells
from pmlindley.data.files.layout import Table, distinct_names


def frame_table(frame: pd.DataFrame, notes: list[str]) -> Table:
    """Return the columns as text, with the stored values behind it. A named index is a column."""
    index = frame.index.names
    levels = [x for x in index if x is not None and x not in frame and index.count(x) == 1]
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
    if pd.api.types.infer_dtype(column) in ("floating", "mixed-integer-float", "decimal"):
        # Stored numbers leave no doubt of their decimal mark, whatever holds them.
        column = column if column.dtype.kind == "f" else pd.to_numeric(column)
    kind = column.dtype.kind
    if kind in "fiu" and isinstance(column.dtype, np.dtype):
        # Arrow knows only the machine's own byte order and widths.
        column = column if column.dtype.isnative else column.astype(np.dtype(f"{kind}8"))
        texts = pa.array(column.to_numpy(f"{kind}8"), from_pandas=True).cast(pa.large_string())
        return Cells(texts.fill_null(""), column)
    values = column.astype(object).where(column.notna(), "")
    if any(isinstance(value, bytes) for value in values):
        column = values = values.map(lambda x: x.decode("latin-1") if isinstance(x, bytes) else x)
    return Cells([str(value).strip() for value in values], column)
