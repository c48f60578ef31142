"""A PyMC model's likelihood, as a problem for the search."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pmlindley.estimation.handbuilt.coordinates import FrameCoordinates, Loss
from pmlindley.estimation.handbuilt.frames import Frame
from pmlindley.estimation.handbuilt.spikes import SpikeTest
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.multistart import best_ends, start_count
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.search.starts import spread_out
from pmlindley.model.handbuilt.likelihood import Likelihood
from pmlindley.model.identifiability import STENCIL, inseparable, slope
from pmlindley.native.kernel import Floats

# Starts times parameters times terms, with a call's own cost as so many terms: some ten seconds.
_WORK, _CALL = 8_000_000, 200
_FEWEST_STARTS = 2
_MOST_SENSITIVITIES = 20_000_000
# A shape that has come this far has levelled off, if a stride to either side changes so little.
_FAR, _STRIDE, _LEVEL = 5.0, 2.0, 1e-2


@dataclass(eq=False)
class ModelProblem(Problem):
    """`known` holds rows of unconstrained numbers to start from, and `anchor` a moderate one."""

    likelihood: Likelihood
    constraints: Constraints
    frame: Frame
    spike_test: SpikeTest
    known: Floats
    anchor: Floats
    own: Collection[str] = ()

    noun = "model"

    def __post_init__(self) -> None:
        box = FrameCoordinates(self.likelihood.space, self.constraints, self.frame, self.own)
        self._loss, n = Loss(self.likelihood, box), self.likelihood.snapshot.observations.n
        self.affordable = max(_WORK // ((len(box.free) + 2) * (n + _CALL)), _FEWEST_STARTS)
        self.units, self.is_costly = [n], self.affordable < start_count(box)

    @property
    def objective(self) -> Loss:
        """-log L."""
        return self._loss

    @property
    def coordinates(self) -> FrameCoordinates:
        """Those of the frame."""
        return self._loss.coordinates

    def with_own(self, names: Collection[str]) -> ModelProblem:
        """Turn the frame, where it ties these parameters to others."""
        return replace(self, own=names)

    def shortlist(self) -> Floats | None:
        """Descend from as many starts as can be afforded."""
        if not self.is_costly:
            return None
        starts = spread_out(self.objective, self.origins(), self.affordable)[0]
        points, losses = best_ends(self, starts)
        return points[losses < np.inf] if losses[0] < np.inf else starts

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Apply the spike test."""
        return self.spike_test(self.coordinates.raw(u), self.constraints)

    def levelled_off(self, u: Floats) -> Floats:
        """Take strides, since a law's code may be noisy near its limit, as Student's t's is."""
        box = self.coordinates
        away = (box.raw(u) - self.anchor) * box.is_shape * (box.lower < box.upper)
        sides = np.zeros(u.shape)
        for row, index in zip(*np.nonzero(np.abs(away) > _FAR), strict=True):
            strides = np.outer([0, -_STRIDE, _STRIDE], np.arange(box.size) == index)
            losses = self.likelihood.loss(box.raw(u[row] + strides))[:, 0]
            sides[row, index] = np.sign(away[row, index]) * (np.ptp(losses) < _LEVEL)
        return sides

    def redundant(self) -> list[str]:
        """Name the parameters that can move without changing any term, at ordinary points."""
        box, found = self.coordinates, None
        if len(STENCIL) * len(box.free) * self.units[0] > _MOST_SENSITIVITIES:
            return []
        names = [box.space.names[i] for i in box.free]
        axes = np.diag(np.where(box.is_shape, 1.0, self.frame.steps))[box.free]
        # Toward the priors' own centre, no shape has vanished and no probability has saturated.
        # One of their draws parts a mixture's components, which may start alike.
        centre, drawn = box.of_raw(self.likelihood.starts[:2])
        near, other = np.random.default_rng(0).uniform(-0.3, 0.3, (2, box.size))
        points = np.array([near, other + centre.clip(-6, 6) * box.is_shape / 2, centre, drawn])
        for point in box.raw(points.clip(box.lower, box.upper)):
            rows = (point + STENCIL[:, None, None] * axes).reshape(-1, box.size)
            terms = self.likelihood.pointwise(rows).reshape(len(STENCIL), len(axes), -1)
            # With no more distinct terms than parameters, it is the data that fall short.
            if np.isfinite(terms).all() and np.unique(terms[0], axis=1).shape[1] > len(axes):
                tied = inseparable(dict(zip(names, slope(terms), strict=True)))
                found = [x for x in tied if found is None or x in found]
        return found or []
