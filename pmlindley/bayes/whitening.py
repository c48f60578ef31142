"""Linear coordinates in which a posterior is roughly a standard normal."""

from __future__ import annotations

import numpy as np

from pmlindley.native.kernel import Floats


class Whitening:
    """The map ``columns @ y[:k]``, plus ``scales * y[k:]`` in the coordinates after the first k.

    Those later ones are group effects. They may number thousands, so each is correlated only
    with the first k.
    """

    def __init__(self, columns: Floats, scales: Floats | None = None) -> None:
        self.columns, (self.size, self._k) = columns, columns.shape
        self._scales = np.ones(self.size - self._k) if scales is None else scales

    @property
    def diagonal(self) -> Floats:
        """The scales, with zeros for the first k coordinates."""
        return np.pad(self._scales, (self._k, 0))

    def forward(self, y: Floats) -> Floats:
        """Map a whitened vector to a move in the posterior's coordinates."""
        if self._k == self.size:
            return self.columns.dot(y)
        move = self.columns.dot(y[: self._k])
        move[self._k :] += self._scales * y[self._k :]
        return move

    def backward(self, gradient: Floats) -> Floats:
        """Map a gradient to the whitened coordinates."""
        if self._k == self.size:
            return gradient.dot(self.columns)
        return np.concatenate([gradient.dot(self.columns), self._scales * gradient[self._k :]])

    def leading(self, moves: Floats) -> Floats:
        """Invert `forward` in the first k coordinates, for a vector or for columns of them."""
        return np.asarray(np.linalg.solve(self.columns[: self._k], moves[: self._k]), dtype=float)

    def refitted(self, points: Floats) -> Whitening:
        """Return the map that whitens these draws."""
        moves, k = (points - points.mean(axis=0)).T, self._k
        whitened = self.leading(moves)
        root = np.linalg.cholesky(whitened @ whitened.T / len(points) + 1e-6 * np.eye(k))
        whitened = np.linalg.solve(root, whitened)
        coupling = moves[k:] @ whitened.T / len(points)
        scales = np.sqrt((moves[k:] - coupling @ whitened).var(axis=1) + 1e-6)
        return Whitening(np.vstack([self.columns[:k] @ root, coupling]), scales)
