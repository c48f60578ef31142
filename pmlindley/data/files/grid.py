"""The cells of a file, before any has a meaning."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from pmlindley.data.files.cells import Cells

MAX_CELLS = 50_000_000

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, which may differ in length.

    Attributes
    ----------
    cells : Cells
        Every cell, row after row, and then an empty one that pads short rows.
    starts, widths : ndarray
        Where each row begins in ``cells``, and how many cells it has.
    lines : ndarray
        Each row's line in the file, or row in the sheet.
    separator : str or None
        What the text was split at; None for a workbook.
    """

    cells: Cells
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    separator: str | None

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, list[str]]], separator: str | None) -> Grid:
        """Collect numbered rows."""
        blocks, count = [], 0
        widths, lines = array("q"), array("q")
        remaining = iter(rows)
        while True:
            block: list[str] = []
            for line, row in itertools.islice(remaining, _ROWS_AT_ONCE):
                block += row
                widths.append(len(row))
                lines.append(line)
            require_cells(count := count + len(block))
            blocks.append(Cells(block or [""]).texts)
            if not block:
                break
        sizes = np.array(widths)
        cells = Cells(pa.concat_arrays(blocks))
        return cls(cells, np.cumsum(sizes) - sizes, sizes, np.array(lines), separator)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> list[str]:
        """Return one row's cells."""
        return self.cells.tolist(self.starts[i], self.starts[i] + self.widths[i])

    def only(self, rows: slice | np.ndarray) -> Grid:
        """Return some of the rows."""
        return replace(
            self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows]
        )

    def rectangle(self) -> np.ndarray:
        """Return the cells' positions as a matrix, with short rows padded."""
        width = int(self.widths.max())
        require_cells(len(self) * width)
        # Built by columns, which is how it is read.
        across = np.arange(width)[:, None]
        positions = self.starts + across
        positions[across >= self.widths] = len(self.cells) - 1
        return positions.T


def require_cells(count: int) -> None:
    """Refuse a table that is too large."""
    if count > MAX_CELLS:
        raise ValueError(f"the table has more than the limit of {MAX_CELLS:,} cells.")
