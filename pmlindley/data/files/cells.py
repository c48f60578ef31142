"""A column of text that answers questions about all its cells at once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Arrow's own allocator asks the system for far more than a single read needs, and keeps it.
POOL = pa.system_memory_pool()

_SAMPLE = 200
_BLOCK = 1 << 17


class Cells:
    """Trimmed text in one Arrow array, so that a long column needs no Python string for each cell.

    Attributes
    ----------
    texts : pyarrow.LargeStringArray
    stored : Series or None
        The values behind the text, for a column of a DataFrame.
    """

    def __init__(self, texts: Any, stored: pd.Series | None = None) -> None:
        self.texts = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.large_string())
        self.stored = stored

    @classmethod
    def from_bytes(cls, content: bytes, offsets: np.ndarray) -> Cells:
        """Cut UTF-8 at the offsets, without a copy."""
        buffers = pa.py_buffer(offsets), pa.py_buffer(content)
        return cls(pa.LargeStringArray.from_buffers(len(offsets) - 1, *buffers))

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(row)].as_py()

    def tolist(self, start: int = 0, stop: int | None = None) -> list[str]:
        """Return a run of the cells."""
        return self.texts[start:stop].to_pylist()

    def to_series(self, missing: Collection[str]) -> pd.Series:
        """Return the text as pandas keeps it, with gaps for the lower-case words in ``missing``."""
        lowered = pc.ascii_lower(self.texts, memory_pool=POOL)
        gaps = pc.is_in(lowered, pa.array(missing, pa.large_string()))
        return (pc.if_else(gaps, None, self.texts) if gaps.true_count else self.texts).to_pandas()

    def take(self, rows: np.ndarray) -> Cells:
        """Return the cells at these positions."""
        stored = None if self.stored is None else self.stored.iloc[rows]
        return Cells(pc.take(self.texts, rows, memory_pool=POOL), stored)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells, and others spread over the rest."""
        spread = np.arange(_SAMPLE, len(self), len(self) // _SAMPLE + 1)
        return self.tolist(0, _SAMPLE) + self.texts.take(spread).to_pylist()

    @cached_property
    def _encoded(self) -> tuple[np.ndarray, list[str]]:
        encoded = pc.dictionary_encode(self.texts, memory_pool=POOL)
        return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()

    @property
    def distinct(self) -> list[str]:
        """Each text once, in order of appearance."""
        return self._encoded[1]

    def spread(self, values: Sequence[Any], dtype: type | None = None) -> np.ndarray:
        """Give each row the value that stands for its text in `distinct`."""
        return np.array(values, dtype=dtype)[self._encoded[0]]

    def map(self, function: Callable[[str], Any], dtype: type | None = None) -> np.ndarray:
        """Apply a function to every row, calling it once for each distinct text."""
        return self.spread([function(text) for text in self.distinct], dtype)

    def rewritten(self, function: Callable[[str], str]) -> Cells:
        """Do as `map` does, where the function gives text."""
        return Cells([function(text) for text in self.distinct]).take(self._encoded[0])

    def matches(self, pattern: str) -> np.ndarray:
        """Mark the cells in which a regular expression (RE2) is found."""
        return pc.match_substring_regex(self.texts, pattern).to_numpy(zero_copy_only=False)

    def without(self, pattern: str) -> Cells:
        """Remove what a regular expression (RE2) matches."""
        return Cells(pc.replace_substring_regex(self.texts, pattern, ""))

    @property
    def offsets(self) -> np.ndarray:
        """Where each cell begins in `content`, and where the last ends."""
        first = self.texts.offset
        return np.frombuffer(self.texts.buffers()[1], np.int64, first + len(self) + 1)[first:]

    @property
    def content(self) -> bytes:
        """The cells end to end, in UTF-8."""
        return self.texts.buffers()[2][: int(self.offsets[-1])].to_pybytes()

    @property
    def filled(self) -> np.ndarray:
        """Which cells are not empty."""
        offsets = self.offsets
        return offsets[1:] > offsets[:-1]

    @cached_property
    def symbols(self) -> frozenset[str]:
        """Every character in the column but the digits 0 to 9."""
        content = memoryview(self.texts.buffers()[2])[self.offsets[0] : self.offsets[-1]]
        seen, found = b"0123456789", []
        for i in range(0, len(content), _BLOCK):
            found.append(bytes(content[i : i + _BLOCK]).translate(None, seen))
            # Later blocks need only show what is new.
            seen += bytes(code for code in set(found[-1]) if code < 128)
        return frozenset(b"".join(found).decode())
