"""Runs nutpie on a kernel that gives a log density and its gradient."""

from __future__ import annotations

import ctypes
import os
import threading
from collections import deque
from itertools import cycle, islice
from math import hypot
from typing import Any, NamedTuple

import numpy as np
import nutpie
import xarray as xr
from nutpie.compiled_pyfunc import from_pyfunc  # not public, so pyproject.toml bounds the version
from scipy.optimize import minimize

from pmlindley.bayes.effort import Settings
from pmlindley.compatibility import groups_of
from pmlindley.native.kernel import Columns, Floats, Kernel

# Below this many rows, handing the interpreter lock between threads costs more than it saves.
_ROWS_FOR_THREADS = 600
_MODE_SEARCHES = 12
# Chains start at every mode whose mass is within this log factor of the largest.
_NEGLIGIBLE = 5.0
# A larger log density or gradient would overflow in the sampler's own arithmetic.
_HUGE = 1e100
# The others describe the whitened coordinates, or differ between nutpie's releases.
_STATISTICS = (
    "diverging",
    "energy",
    "energy_error",
    "depth",
    "maxdepth_reached",
    "n_steps",
    "step_size",
    "mean_tree_accept",
    "logp",
)


class NoProbability(ValueError):
    """The log density is finite at none of the candidates."""


class _Mode(NamedTuple):
    """A local maximum, and the mass and the root of the covariance that its curvature implies."""

    log_mass: float
    point: Floats
    basis: Floats

    def is_at(self, other: _Mode) -> bool:
        return bool(np.linalg.norm(np.linalg.solve(other.basis, self.point - other.point)) < 1)


class _ThreadStates:
    """Keeps the interpreter state of each of nutpie's threads for the length of a draw.

    Python would otherwise make and drop one at every gradient, which costs more than the gradient.
    """

    def __init__(self) -> None:
        self._held: dict[int, int] = {}

    def hold(self) -> None:
        if (thread := threading.get_ident()) not in self._held:
            self._held[thread] = ctypes.pythonapi.PyGILState_Ensure()

    def release(self) -> None:
        if (state := self._held.pop(threading.get_ident(), None)) is not None:
            ctypes.pythonapi.PyGILState_Release(state)


class Nuts:
    """NUTS from the modes that a search finds among `candidates`, whose sizes `scale` gives.

    It moves in coordinates that are whitened by the curvature at the mode, and then by each run's
    draws, which gives nutpie's diagonal adaptation the effect of a dense one.

    Attributes
    ----------
    starts
        The modes that matter, best first; after a run, each chain's last draw.
    """

    def __init__(
        self,
        logp: Kernel,
        columns: Columns,
        candidates: Floats,
        scale: Floats,
        rng: np.random.Generator,
    ) -> None:
        self._logp, self._columns, self._rng = logp, columns, rng
        with np.errstate(all="ignore"):
            self.starts, self._basis = self._find_modes(self._promising(candidates), scale)

    def _promising(self, candidates: Floats) -> Floats:
        out = self._logp(candidates, self._columns)
        usable = np.flatnonzero((np.abs(out) < _HUGE).all(axis=1))
        if not len(usable):
            raise NoProbability("the priors give the data no probability; check their supports")
        return candidates[usable[np.argsort(-out[usable, 0])][: 8 * _MODE_SEARCHES : 8]]

    def _find_modes(self, candidates: Floats, scale: Floats) -> tuple[Floats, Floats]:
        """Return the modes that matter, best first, and a square root of the best's covariance."""
        logp = self._logp.single(self._columns, release_gil=False)

        def cost(y: Floats, ceiling: float = _HUGE) -> tuple[float, Floats]:
            out = logp(y * scale)
            value, gradient = -out[0], -out[1:] * scale
            if not np.abs(out).max() < _HUGE:
                value, gradient = _HUGE, 0 * y
            # A line search that met a huge value would shrink its step to nothing, and stop.
            excess = max(value - ceiling, 0.0)
            return min(value, ceiling) + np.log1p(excess), gradient / (1 + excess)

        modes, smallest = [], min(scale.min(), 1.0)
        for start in candidates / scale:
            found = minimize(cost, start, (cost(start)[0],), jac=True, method="L-BFGS-B")
            steps = 1e-5 * np.eye(len(start))
            hessian = np.array([cost(found.x + h)[1] - cost(found.x - h)[1] for h in steps]) / 2e-5
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            deviations = np.maximum(np.abs(curvatures), 0.05 * smallest**2) ** -0.5
            mass = np.log(np.minimum(deviations, 3 / smallest)).sum() - found.fun
            modes.append(_Mode(mass, found.x * scale, scale[:, None] * axes * deviations))
        modes.sort(key=lambda mode: -mode.log_mass)
        kept = modes[:1]
        for mode in modes:
            if mode.log_mass > modes[0].log_mass - _NEGLIGIBLE and not any(map(mode.is_at, kept)):
                kept.append(mode)
        return np.array([mode.point for mode in kept]), modes[0].basis

    def misfit(self) -> float:
        """Measure how far the log density is from that of its normal approximation at the mode."""
        steps = self._rng.standard_normal((256, len(self._basis)))
        points = self.starts[0] + np.r_[0 * steps[:1], steps] @ self._basis.T
        top, *others = self._logp(points, self._columns)[:, 0]
        gaps = np.abs(others - top + (steps**2).sum(axis=1) / 2)
        return float(np.log1p(np.fmin(gaps, 1e3)).mean())

    def _chain(self, start: Floats, *, threaded: bool) -> Any:
        """Describe the whitened density to nutpie, for a chain that begins near `start`."""
        basis, size, states = self._basis, len(start), _ThreadStates()

        def make_logp() -> Any:
            logp = self._logp.single(self._columns, release_gil=threaded)

            def evaluate(y: Floats) -> tuple[float, Floats]:
                states.hold()
                out = logp(start + basis.dot(y))
                if hypot(*out.tolist()) < _HUGE:
                    return out[0], out[1:].dot(basis)
                return -np.inf, y

            return evaluate

        def end_draw(y: Floats) -> dict[str, Floats]:
            states.release()
            return {"x": start + basis.dot(y)}

        def jitter(seed: int) -> Floats:
            return np.random.default_rng(seed).normal(0, 0.3, size)

        layout = ([np.dtype(float)], [(size,)], ["x"])
        return from_pyfunc(
            size, make_logp, lambda *_: end_draw, *layout, make_initial_point_fn=jitter
        )

    def run(
        self, settings: Settings, cores: int | None = None, progressbar: bool = False
    ) -> tuple[Floats, xr.Dataset]:
        """Return the draws, a row for each and chain after chain, and the sampler's statistics.

        Each chain is a call of its own, since nutpie cannot give a chain a chosen start. Left to
        chance, all might begin in one mode, and R-hat would not see the other.
        """
        threaded = self._logp.is_native and self._columns.length > _ROWS_FOR_THREADS
        at_once = (cores or os.cpu_count() or 1) if threaded and not progressbar else 1
        running, traces = deque[Any](), list[dict[str, xr.Dataset]]()
        try:
            for start in islice(cycle(self.starts), settings.chains):
                sampler = nutpie.sample(
                    self._chain(start, threaded=threaded),
                    **settings._replace(chains=1)._asdict(),
                    cores=1,
                    seed=int(self._rng.integers(2**31)),
                    save_warmup=False,
                    progress_bar=progressbar,
                    blocking=False,  # or Ctrl-C would be swallowed, and give a part of a run
                )
                running.append(sampler)
                while running and (
                    len(running) == at_once or len(running) + len(traces) == settings.chains
                ):
                    traces.append(groups_of(running[0].wait()))
                    running.popleft()
        except KeyboardInterrupt:
            for sampler in running:
                sampler.cancel()
            raise
        chains = np.concatenate([trace["posterior"]["x"].values for trace in traces])
        points = chains.reshape(-1, len(self._basis))
        # The next run goes on from the chains' ends, whitened by this one's covariance.
        whitened = np.linalg.solve(self._basis, (points - points[0]).T)
        covariance = np.atleast_2d(np.cov(whitened, bias=True)) + 1e-6 * np.eye(len(whitened))
        self.starts, self._basis = chains[:, -1], self._basis @ np.linalg.cholesky(covariance)
        kept = [name for name in _STATISTICS if name in traces[0]["sample_stats"]]
        statistics = xr.concat([trace["sample_stats"][kept] for trace in traces], "chain")
        return points, statistics.assign_coords(chain=range(settings.chains))
