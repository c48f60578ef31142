"""Finds a posterior's modes, and the curvature at them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.linalg import LinearOperator, cg

from pmlindley.bayes.density import Density
from pmlindley.bayes.whitening import Whitening
from pmlindley.native.callback import HUGE
from pmlindley.native.kernel import Floats

_SEARCHES = 12
# Chains start at every mode whose mass is within this log factor of the largest.
_NEGLIGIBLE = 5.0
_STEP = 1e-5


class NoProbability(ValueError):
    """The log density is finite at none of the candidates."""


class Mode(NamedTuple):
    """A local maximum, and the mass and the whitening that its curvature implies."""

    log_mass: float
    point: Floats
    whitening: Whitening

    def is_at(self, other: Mode) -> bool:
        """Tell whether it lies within a standard deviation of another."""
        return bool(np.linalg.norm(other.whitening.leading(self.point - other.point)) < 1)


def promising(density: Density, candidates: Floats) -> Floats:
    """Choose a few of the better candidates, best first, and give them group effects of zero."""
    candidates = np.pad(candidates, ((0, 0), (0, density.effects)))
    with np.errstate(all="ignore"):
        out = density(candidates)
    usable = np.flatnonzero((np.abs(out) < HUGE).all(axis=1))
    if not len(usable):
        raise NoProbability("the priors give the data no probability; check their supports")
    return candidates[usable[np.argsort(-out[usable, 0])][: 8 * _SEARCHES : 8]]


class Climber:
    """Climbs a density, in which the scalars move by about `scale`."""

    def __init__(self, density: Density, scale: Floats) -> None:
        self._logp, self._k = density.searched(), len(scale)
        self._scale = np.pad(scale, (0, density.effects), constant_values=1.0)

    def _cost(self, y: Floats, ceiling: float = HUGE) -> tuple[float, Floats]:
        out = self._logp(y * self._scale)
        value, gradient = -out[0], -out[1:] * self._scale
        if not np.abs(out).max() < HUGE:
            value, gradient = HUGE, 0 * y
        # A line search that met a huge value would shrink its step to nothing, and stop.
        excess = max(value - ceiling, 0.0)
        return min(value, ceiling) + np.log1p(excess), gradient / (1 + excess)

    def top(self, start: Floats) -> tuple[Floats, float]:
        """Return the maximum that a start leads to, and its height."""
        y = start / self._scale
        with np.errstate(all="ignore"):
            found = minimize(self._cost, y, (self._cost(y)[0],), jac=True, method="L-BFGS-B")
        return found.x * self._scale, -found.fun

    def _curvature(self, y: Floats) -> tuple[Floats, Floats]:
        """Return the scalars' Hessian with the effects free to follow, and how they follow."""
        k, size = self._k, len(y)

        def times(vector: Floats) -> Floats:
            length = np.linalg.norm(vector) or 1.0
            up, down = (self._cost(y + sign * _STEP * vector / length)[1] for sign in (1, -1))
            return np.asarray((up - down) * length / (2 * _STEP))

        rows = np.array([times(axis) for axis in np.eye(k, size)])
        following = np.zeros((size - k, k))
        if size > k:
            among = LinearOperator(
                (size - k,) * 2, lambda x: times(np.pad(x, (k, 0)))[k:], dtype=float
            )
            solved = [cg(among, -row[k:], rtol=1e-6, maxiter=100)[0] for row in rows]
            following = np.nan_to_num(np.transpose(solved), posinf=0.0, neginf=0.0)
        return rows[:, :k] + rows[:, k:] @ following, following

    def mode(self, start: Floats) -> Mode:
        """Describe the maximum that a start leads to."""
        point, height = self.top(start)
        smallest = min(self._scale.min(), 1.0)
        with np.errstate(all="ignore"):
            hessian, following = self._curvature(point / self._scale)
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        deviations = np.maximum(np.abs(curvatures), 0.05 * smallest**2) ** -0.5
        mass = np.log(np.minimum(deviations, 3 / smallest)).sum() + height
        columns = self._scale[:, None] * np.vstack([axes, following @ axes]) * deviations
        return Mode(mass, point, Whitening(columns))


def find_modes(density: Density, candidates: Floats, scale: Floats) -> list[Mode]:
    """Return the modes that matter, best first."""
    found = map(Climber(density, scale).mode, promising(density, candidates))
    modes = sorted(found, key=lambda mode: -mode.log_mass)
    kept = modes[:1]
    for mode in modes:
        if mode.log_mass > modes[0].log_mass - _NEGLIGIBLE and not any(map(mode.is_at, kept)):
            kept.append(mode)
    return kept
