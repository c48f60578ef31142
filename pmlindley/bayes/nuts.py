"""Runs nutpie on a kernel that gives a log density and its gradient."""

from __future__ import annotations

import ctypes
import threading
from math import hypot
from typing import Any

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
        The modes that matter, best first; after a run, its draws.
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

        def cost(y: Floats) -> tuple[float, Floats]:
            out = logp(y * scale)
            return (-out[0], -out[1:] * scale) if np.abs(out).max() < _HUGE else (1e300, 0 * y)

        modes, smallest = [], min(scale.min(), 1.0)
        for start in candidates:
            found = minimize(cost, start / scale, jac=True, method="L-BFGS-B")
            steps = 1e-5 * np.eye(len(start))
            hessian = np.array([cost(found.x + h)[1] - cost(found.x - h)[1] for h in steps]) / 2e-5
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            deviations = np.maximum(np.abs(curvatures), 0.05 * smallest**2) ** -0.5
            mass = np.log(np.minimum(deviations, 3 / smallest)).sum() - found.fun
            modes.append((mass, found.x * scale, scale[:, None] * axes * deviations))
        modes.sort(key=lambda mode: -mode[0])
        kept = [point for mass, point, _ in modes if mass > modes[0][0] - _NEGLIGIBLE]
        return np.array(kept), modes[0][2]

    def misfit(self) -> float:
        """Measure how far the log density is from that of its normal approximation at the mode."""
        steps = self._rng.standard_normal((256, len(self._basis)))
        points = self.starts[0] + np.r_[0 * steps[:1], steps] @ self._basis.T
        top, *others = self._logp(points, self._columns)[:, 0]
        gaps = np.abs(others - top + (steps**2).sum(axis=1) / 2)
        return float(np.log1p(np.fmin(gaps, 1e3)).mean())

    def _model(self, origin: Floats, basis: Floats, *, threaded: bool) -> Any:
        """Describe the whitened density to nutpie."""
        size, states = len(basis), _ThreadStates()
        starts = np.linalg.solve(basis, (self.starts - origin).T).T

        def make_logp() -> Any:
            logp = self._logp.single(self._columns, release_gil=threaded)

            def evaluate(y: Floats) -> tuple[float, Floats]:
                states.hold()
                out = logp(origin + basis.dot(y))
                return (
                    (out[0], out[1:].dot(basis)) if hypot(*out.tolist()) < _HUGE else (-np.inf, y)
                )

            return evaluate

        def end_draw(y: Floats) -> dict[str, Floats]:
            states.release()
            return {"y": y}

        def start(seed: int) -> Floats:
            rng = np.random.default_rng(seed)
            return rng.choice(starts) + rng.normal(0, 0.3, size)

        layout = ([np.dtype(float)], [(size,)], ["y"])
        return from_pyfunc(
            size, make_logp, lambda *_: end_draw, *layout, make_initial_point_fn=start
        )

    def run(
        self, settings: Settings, cores: int | None = None, progressbar: bool = False
    ) -> tuple[Floats, xr.Dataset]:
        """Return the draws, a row for each and chain after chain, and the sampler's statistics."""
        origin, basis = self.starts[0], self._basis
        threaded = self._logp.is_native and self._columns.length > _ROWS_FOR_THREADS
        running = nutpie.sample(
            self._model(origin, basis, threaded=threaded),
            **settings._asdict(),
            cores=cores if threaded else 1,
            seed=int(self._rng.integers(2**31)),
            save_warmup=False,
            progress_bar=progressbar,
            blocking=False,  # or Ctrl-C would be swallowed, and give a part of a run
        )
        try:
            trace = running.wait()
        except KeyboardInterrupt:
            running.cancel()
            raise
        whitened = trace.posterior["y"].values.reshape(-1, len(basis))
        # The next run starts from these draws, whitened by their covariance.
        covariance = np.atleast_2d(np.cov(whitened.T, bias=True)) + 1e-6 * np.eye(len(basis))
        self.starts = origin + whitened @ basis.T
        self._basis = basis @ np.linalg.cholesky(covariance)
        statistics = groups_of(trace)["sample_stats"]
        return self.starts, statistics[[name for name in _STATISTICS if name in statistics]]
