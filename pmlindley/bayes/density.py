"""A log density with its gradient: all that NUTS and its search for modes know of a model."""

from __future__ import annotations

from collections.abc import Callable

from pmlindley.native.kernel import Columns, Floats, Kernel

#: Takes a point, and returns the log density and then its gradient, which the next call overwrites.
Evaluate = Callable[[Floats], Floats]


class Density:
    """A kernel on its data. A point has its scalars, and then as many group `effects`."""

    effects = 0

    def __init__(self, kernel: Kernel, columns: Columns) -> None:
        self.kernel, self.columns = kernel, columns

    def __call__(self, points: Floats) -> Floats:
        """Evaluate rows of points."""
        return self.kernel(points, self.columns)

    def single(self, *, release_gil: bool) -> Evaluate:
        """Return a function of one point, for one thread."""
        return self.kernel.single(self.columns, release_gil=release_gil)

    def searched(self) -> Evaluate:
        """Return the function whose modes lie where the posterior's mass does."""
        return self.single(release_gil=False)
