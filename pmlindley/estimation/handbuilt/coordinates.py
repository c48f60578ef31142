"""A PyMC model's -log L, in the coordinates of a frame."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pmlindley.estimation.handbuilt.frames import Frame
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.objective import Objective
from pmlindley.model.handbuilt.likelihood import Likelihood
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats

_DIFFERENCE = 1e-5


def _with_own(basis: Floats, own: list[int]) -> Floats:
    """Turn a basis so that each of some parameters is moved by its own coordinate alone."""
    basis = basis.copy()
    for place, index in enumerate(own):
        others = [j for j in np.flatnonzero(basis[index]).tolist() if j not in own[: place + 1]]
        columns = [index, *others]
        turn = np.linalg.qr(basis[index, columns][:, None], mode="complete")[0]
        basis[:, columns] = basis[:, columns] @ turn
        basis[:, index] *= np.sign(basis[index, index])
        basis[index, others] = 0.0
        for j in own[:place]:
            share = basis[index, j] / basis[index, index]
            basis[:, j] = (basis[:, j] - share * basis[:, index]) / np.hypot(1, share)
            basis[index, j] = 0.0
    return basis


class FrameCoordinates(Coordinates):
    """The unconstrained numbers, measured in a frame.

    Only one that `has_shapes` keeps any within the search's range. Those that are fixed, bounded
    or `own` keep a coordinate of their own. `mixed` lists those that are not simply scaled.
    """

    def __init__(
        self,
        space: Parameters,
        constraints: Constraints,
        frame: Frame,
        own: Collection[str] = (),
        *,
        has_shapes: bool = True,
    ) -> None:
        is_shape, held = (
            frame.is_shape & has_shapes,
            {*own, *constraints.fixed, *constraints.bounds},
        )
        basis = _with_own(frame.basis, [i for i, x in enumerate(space.names) if x in held])
        basis[is_shape, is_shape] = 1.0
        is_tied = basis != np.diag(np.diag(basis))
        self.mixed = np.flatnonzero(is_tied.any(axis=0) | is_tied.any(axis=1))
        self._basis, self._block = basis, basis[np.ix_(self.mixed, self.mixed)]
        steps = np.where(is_tied.any(axis=1), 1.0, np.diag(basis))
        super().__init__(space, constraints, is_shape, frame.origin, steps)
        self.has_a_unit = ~is_shape
        self.spread = np.where(is_shape, np.minimum(2 * frame.steps, 1.5), 1.0)

    def raw(self, u: Floats) -> Floats:
        """Return the unconstrained numbers."""
        moves = self._scale * u
        moves[..., self.mixed] = u[..., self.mixed] @ self._block.T
        return self._offset + moves

    def of_moves(self, moves: Floats) -> Floats:
        """Return the changes of coordinates that move the unconstrained numbers by so much."""
        u, sizes = moves / self._scale, np.abs(self._block).max(axis=1, initial=0)
        solved = np.linalg.solve(self._block / sizes[:, None], (moves[..., self.mixed] / sizes).T)
        u[..., self.mixed] = solved.T
        return u

    def of_raw(self, raw: Floats) -> Floats:
        """Invert `raw`."""
        return self.of_moves(raw - self._offset)

    def slopes(self, gradients: Floats) -> Floats:
        """Restate gradients in the unconstrained numbers."""
        slopes = gradients * self._scale
        slopes[..., self.mixed] = gradients[..., self.mixed] @ self._block
        return slopes

    def parameters(self, u: Floats) -> Floats:
        """Put each in its domain."""
        return self.space.constrained(self.raw(u))

    def jacobian(self, u: Floats) -> Floats:
        """Return the basis."""
        return np.tile(self._basis, (len(u), 1, 1))

    def locate(self, params: Mapping[str, float]) -> Floats:
        """Leave the others at the origin."""
        point, known = np.zeros(self.size), {**params, **self.constraints.fixed}
        for index, name in enumerate(self.space.names):
            if name in known:
                point[index] = self.own_coordinate(name, known[name])
        point[self.mixed] = self.of_moves(point * self._scale)[self.mixed]
        return np.where(self.lower == self.upper, self.lower, point)

    def pressing(self, u: Floats, gradient: Floats) -> Floats:
        """Return the part of a gradient that no face of the box holds."""
        is_held = ((u <= self.lower) & (gradient > 0)) | ((u >= self.upper) & (gradient < 0))
        return np.where(is_held, 0.0, gradient)


class Loss(Objective):
    """-log L in some coordinates."""

    coordinates: FrameCoordinates

    def __init__(self, likelihood: Likelihood, coordinates: FrameCoordinates) -> None:
        self._likelihood, self.coordinates = likelihood, coordinates

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the values and the gradients."""
        box, out = self.coordinates, np.full((len(u), 1 + u.shape[1]), np.nan)
        if (usable := np.isfinite(u).all(axis=1)).any():
            out[usable] = self._likelihood.loss(box.raw(u[usable]))
        is_fixed = box.lower == box.upper
        gradients = np.where(is_fixed, 0.0, box.slopes(np.where(is_fixed, 0.0, out[:, 1:])))
        # A term that underflows harmlessly can make a gradient 0 times infinity. That is no wall.
        rows, columns = np.nonzero(np.isnan(gradients) & np.isfinite(out[:, :1]))
        if len(rows):
            moves = _DIFFERENCE * np.eye(box.size)[columns]
            up, down = (self._likelihood.loss(box.raw(u[rows] + x))[:, 0] for x in (moves, -moves))
            gradients[rows, columns] = (up - down) / (2 * _DIFFERENCE)
        is_bad = ~np.isfinite(out[:, 0] + gradients.sum(axis=1))
        gradients[is_bad] = np.nan
        return np.where(is_bad, np.inf, out[:, 0]), gradients
