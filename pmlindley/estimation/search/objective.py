"""What a search minimises, for batches of points and of samples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cache
from typing import Any

import numpy as np

from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.native.kernel import Floats

CENTRAL_STEP, FORWARD_STEP = 5e-6, 1e-7
#: Curvature below this, a standard error of 10 in a log, is no proof of an optimum.
WEAK = 1e-2


@cache
def _stencil(size: int) -> Floats:
    return np.vstack([np.zeros(size), np.eye(size), -np.eye(size)]) * CENTRAL_STEP


class Objective(ABC):
    """A sum that behaves like a -log L; times `unit`, it is what its estimator reports."""

    coordinates: Coordinates
    unit = 1.0

    @abstractmethod
    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the value and the gradient at each row, on its sample; `inf` unless finite."""

    def thinned(self) -> Objective:
        """Return a cheap stand-in for large samples, or this objective for small ones."""
        return self

    def expansion(self, point: Floats) -> tuple[float, Floats, Floats]:
        """Return the first sample's value, gradient and Hessian, with every coordinate free."""
        size = len(point)
        values, gradients = self(point + _stencil(size), None)
        hessian = (gradients[1 : size + 1] - gradients[size + 1 :]) / (2 * CENTRAL_STEP)
        return values[0] if values.max() < np.inf else np.inf, gradients[0], hessian

    def hessian(self, u: Floats, samples: Any, gradient: Floats | None = None) -> Floats:
        """Difference the exact gradients: forwards from `gradient`, or else centrally.

        Entries that cannot be computed, and those of fixed parameters, are zero.
        """
        free, size = self.coordinates.free, self.coordinates.size
        axes = np.eye(size)[free]
        steps = (
            axes * FORWARD_STEP
            if gradient is not None
            else np.concatenate([axes, -axes]) * CENTRAL_STEP
        )
        moved = self((u[:, None] + steps).reshape(-1, size), np.repeat(samples, len(steps)))[1]
        moved = moved.reshape(len(u), len(steps), size)
        hessian = np.zeros((len(u), size, size))
        if gradient is None:
            hessian[:, free] = (moved[:, : len(free)] - moved[:, len(free) :]) / (2 * CENTRAL_STEP)
        else:
            hessian[:, free] = (moved - gradient[:, None]) / FORWARD_STEP
        return symmetrised(hessian)


def symmetrised(hessian: Floats) -> Floats:
    """Average differenced Hessians with their transposes, and put zero for what overflowed."""
    hessian = (hessian + hessian.mT) / 2
    return np.where(np.abs(hessian) < 1e150, hessian, 0.0)
