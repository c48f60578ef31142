"""The observations, as kernels read them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pmlindley.native.writer import LANES

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Columns:
    """Per-observation inputs of one sample, or of many of one length, laid out for a kernel."""

    def __init__(self, columns: Sequence[ArrayLike] | Floats) -> None:
        # One array of shape (columns, [samples,] observations) is copied in one go.
        block = columns if isinstance(columns, np.ndarray) else np.array(columns, dtype=float)
        block = block.reshape(len(block), *(1, 1)[: 3 - block.ndim], *block.shape[1:])
        _, self.samples, self.length = block.shape
        self.padded = max(-(-self.length // LANES), 1) * LANES
        self.values = np.empty((self.samples, len(block), self.padded))
        self.values[..., : self.length] = block.transpose(1, 0, 2)
        # Padding repeats a real observation, so that it is as quick to compute.
        if self.length < self.padded:
            self.values[..., self.length :] = self.values[..., :1] if self.length else 1.0


NO_COLUMNS = Columns([])


class Buffers(NamedTuple):
    """What a kernel reads and writes, with an entry for each row of a batch.

    `varying` and `pointwise` have the shape (rows, columns, padded observations).
    """

    rows: Floats
    varying: Floats
    totals: Floats
    pointwise: Floats
