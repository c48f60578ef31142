"""A log density with its gradient: all that NUTS and its search for modes know of a model."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pmlindley.native.columns import Indices
from pmlindley.native.kernel import Columns, Floats, Kernel

#: Takes a point, and returns the log density and then its gradient, which the next call overwrites.
Evaluate = Callable[[Floats], Floats]


class Density:
    """A kernel on its data. A point has its scalars, and then as many group `effects`."""

    effects = 0

    def __init__(self, kernel: Kernel, columns: Columns) -> None:
        self.kernel, self.columns = kernel, columns

    @property
    def places(self) -> Indices:
        """For each varying column of the kernel and each row, the coordinate that it takes."""
        return np.empty((0, self.columns.length), dtype=np.int64)

    def __call__(self, points: Floats) -> Floats:
        """Evaluate rows of points."""
        return self.kernel(points, self.columns)

    def single(self) -> Evaluate:
        """Return a function of one point, for one thread."""
        return self.kernel.single(self.columns)

    def searched(self) -> Evaluate:
        """Return the function whose modes lie where the posterior's mass does."""
        return self.single()
