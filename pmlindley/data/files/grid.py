"""The cells of a file, before any has a meaning."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

MAX_CELLS = 50_000_000

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, which may differ in length.

    Attributes
    ----------
    cells : ndarray
        Every cell, row after row.
    starts, widths : ndarray
        Where each row begins in ``cells``, and how many cells it has.
    lines : ndarray
        Each row's line in the file, or row in the sheet.
    separator : str or None
        What the text was split at; None for a workbook.
    """

    cells: np.ndarray
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    separator: str | None

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, list[str]]], separator: str | None) -> Grid:
        """Collect numbered rows."""
        cells: list[str] = []
        widths, lines = array("q"), array("q")
        remaining = iter(rows)
        while True:
            block: list[str] = []
            for line, row in itertools.islice(remaining, _ROWS_AT_ONCE):
                block += row
                widths.append(len(row))
                lines.append(line)
            if not block:
                break
            require_cells(len(cells) + len(block))
            # Equal cells share one string, which saves most of the memory.
            shared: dict[str, str] = {}
            cells += map(shared.setdefault, block, block)
        sizes = np.array(widths)
        flat = np.array(cells, dtype=object)
        return cls(flat, np.cumsum(sizes) - sizes, sizes, np.array(lines), separator)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> list[str]:
        """Return one row's cells."""
        return self.cells[self.starts[i] : self.starts[i] + self.widths[i]].tolist()

    def after(self, count: int) -> Grid:
        """Return the grid without its first rows."""
        rest = slice(count, None)
        return replace(
            self, starts=self.starts[rest], widths=self.widths[rest], lines=self.lines[rest]
        )

    def rectangle(self) -> np.ndarray:
        """Return the cells as a matrix, with short rows padded."""
        width = int(self.widths.max())
        require_cells(len(self) * width)
        matrix = np.full((len(self), width), "", dtype=object)
        matrix[np.arange(width) < self.widths[:, None]] = self.cells[self.starts[0] :]
        return matrix


def require_cells(count: int) -> None:
    """Refuse a table that is too large."""
    if count > MAX_CELLS:
        raise ValueError(f"the table has more than the limit of {MAX_CELLS:,} cells.")
