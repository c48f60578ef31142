"""A PyMC model's likelihood, as a problem for the search."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from pmlindley.estimation.handbuilt.spikes import SpikeTest
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.multistart import best_ends, start_count
from pmlindley.estimation.search.objective import Objective
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.search.starts import spread_out
from pmlindley.model.handbuilt.likelihood import Likelihood
from pmlindley.model.identifiability import STENCIL, inseparable, slope
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats

# Starts times parameters times terms, with a call's own cost as so many terms: some ten seconds.
_WORK, _CALL = 8_000_000, 200
_FEWEST_STARTS = 2
# A parameter with an end to its domain is a shape, unless the data confine its steps to less.
_SHAPE_STEP = 0.1
_MOST_SENSITIVITIES = 20_000_000


class Frame(NamedTuple):
    """Where coordinates have their origin, and how far a moderate step goes, in each."""

    origin: Floats
    steps: Floats


def has_an_end(space: Parameters) -> Any:
    """Mark the parameters that are not simply real."""
    return np.isfinite([(x.lower, x.upper) for x in space.domains.values()]).any(axis=1)


class ScaledCoordinates(Coordinates):
    """Each parameter on its unconstrained scale, measured in a frame.

    Only one that `has_shapes` keeps any within the search's range.
    """

    def __init__(
        self, space: Parameters, constraints: Constraints, frame: Frame, *, has_shapes: bool = True
    ) -> None:
        is_shape = has_an_end(space) & (frame.steps > _SHAPE_STEP) & has_shapes
        steps = np.where(is_shape, 1.0, frame.steps)
        super().__init__(space, constraints, is_shape, frame.origin, steps)
        self.spread = np.where(is_shape, np.minimum(2 * frame.steps, 1.5), 1.0)

    def raw(self, u: Floats) -> Floats:
        """Return the unconstrained numbers."""
        return self._offset + self._scale * u

    def of_raw(self, raw: Floats) -> Floats:
        """Invert `raw`."""
        return (raw - self._offset) / self._scale

    def parameters(self, u: Floats) -> Floats:
        """Put each in its domain."""
        return self.space.constrained(self.raw(u))

    def jacobian(self, u: Floats) -> Floats:
        """Return the steps."""
        return np.tile(np.diag(self._scale), (len(u), 1, 1))

    def locate(self, params: Mapping[str, float]) -> Floats:
        """Leave the others at the origin."""
        point, known = np.zeros(self.size), {**params, **self.constraints.fixed}
        for index, name in enumerate(self.space.names):
            if name in known:
                point[index] = self.own_coordinate(name, known[name])
        return point


class Loss(Objective):
    """-log L in some coordinates."""

    coordinates: ScaledCoordinates

    def __init__(self, likelihood: Likelihood, coordinates: ScaledCoordinates) -> None:
        self._likelihood, self.coordinates = likelihood, coordinates

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the values and the gradients."""
        box, out = self.coordinates, np.full((len(u), 1 + u.shape[1]), np.nan)
        if (usable := np.isfinite(u).all(axis=1)).any():
            out[usable] = self._likelihood.loss(box.raw(u[usable]))
        gradients = np.where(box.lower == box.upper, 0.0, out[:, 1:] * box._scale)
        is_bad = ~np.isfinite(out[:, 0] + gradients.sum(axis=1))
        gradients[is_bad] = np.nan
        return np.where(is_bad, np.inf, out[:, 0]), gradients


class ModelProblem(Problem):
    """`known` holds rows of unconstrained numbers that are worth starting from."""

    noun = "model"

    def __init__(
        self,
        likelihood: Likelihood,
        constraints: Constraints,
        frame: Frame,
        spike_test: SpikeTest,
        known: Floats,
    ) -> None:
        self.likelihood, self.constraints, self.frame = likelihood, constraints, frame
        self.spike_test, self.known = spike_test, known
        self._loss = Loss(likelihood, ScaledCoordinates(likelihood.space, constraints, frame))
        self.units, size = [likelihood.snapshot.observations.n], len(self.coordinates.free)
        self.affordable = max(_WORK // ((size + 2) * (self.units[0] + _CALL)), _FEWEST_STARTS)
        self.is_costly = self.affordable < start_count(self.coordinates)

    @property
    def objective(self) -> Loss:
        """-log L."""
        return self._loss

    @property
    def coordinates(self) -> ScaledCoordinates:
        """Those of the frame."""
        return self._loss.coordinates

    def changed(
        self, constraints: Constraints | None = None, frame: Frame | None = None
    ) -> ModelProblem:
        """Pose the problem under other constraints, or in another frame."""
        parts = constraints or self.constraints, frame or self.frame
        return ModelProblem(self.likelihood, *parts, self.spike_test, self.known)

    def with_own(self, names: Collection[str]) -> ModelProblem:
        """Every parameter has a coordinate of its own."""
        return self.changed()

    def shortlist(self) -> Floats | None:
        """Descend from as many starts as can be afforded."""
        if not self.is_costly:
            return None
        starts = spread_out(self.objective, self.origins(), self.affordable)[0]
        points, losses = best_ends(self, starts)
        return points[losses < np.inf] if losses[0] < np.inf else starts

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Apply the spike test."""
        return self.spike_test(self.coordinates.raw(u))

    def redundant(self) -> list[str]:
        """Name the parameters that can move without changing any term, at ordinary points."""
        box, found = self.coordinates, None
        if len(STENCIL) * len(box.free) * self.units[0] > _MOST_SENSITIVITIES:
            return []
        names, axes = [box.space.names[i] for i in box.free], np.eye(box.size)[box.free]
        # Halfway to the priors' own centre, no parameter has vanished in a limit.
        inward = box.of_raw(self.likelihood.starts[0]).clip(-6, 6) * box.is_shape / 2
        jitter = np.random.default_rng(0).uniform(-0.3, 0.3, (2, box.size))
        for point in (jitter + np.outer([0, 1], inward)).clip(box.lower, box.upper):
            rows = (point + STENCIL[:, None, None] * axes).reshape(-1, box.size)
            terms = self.likelihood.pointwise(box.raw(rows)).reshape(len(STENCIL), len(axes), -1)
            # With no more distinct terms than parameters, it is the data that fall short.
            if np.isfinite(terms).all() and len(np.unique(terms[0, 0])) > len(axes):
                tied = inseparable(dict(zip(names, slope(terms), strict=True)))
                found = [x for x in tied if found is None or x in found]
        return found or []
