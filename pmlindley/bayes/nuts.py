"""Runs nutpie on a log density with its gradient."""

from __future__ import annotations

import ctypes
import os
import threading
from collections import deque
from itertools import cycle, islice
from math import hypot
from typing import Any

import numpy as np
import nutpie
import xarray as xr
from nutpie.compiled_pyfunc import from_pyfunc  # not public, so pyproject.toml bounds the version

from pmlindley.bayes.density import Density
from pmlindley.bayes.effort import Settings
from pmlindley.bayes.modes import HUGE, find_modes
from pmlindley.compatibility import groups_of
from pmlindley.native.kernel import Floats

# Below this many rows, handing the interpreter lock between threads costs more than it saves.
_ROWS_FOR_THREADS = 600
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
        self, density: Density, candidates: Floats, scale: Floats, rng: np.random.Generator
    ) -> None:
        self._density, self._rng, modes = density, rng, find_modes(density, candidates, scale)
        self.starts, self._whitening = np.array([x.point for x in modes]), modes[0].whitening

    def misfit(self) -> float:
        """Measure how far the log density is from that of its normal approximation at the mode."""
        steps = self._rng.standard_normal((256, self._whitening.size))
        moves = [self._whitening.forward(step) for step in (0 * steps[0], *steps)]
        top, *others = self._density(self.starts[0] + moves)[:, 0]
        gaps = np.abs(others - top + (steps**2).sum(axis=1) / 2)
        return float(np.log1p(np.fmin(gaps, 1e3)).mean())

    def _chain(self, start: Floats, *, threaded: bool) -> Any:
        """Describe the whitened density to nutpie, for a chain that begins near `start`."""
        forward, backward = self._whitening.forward, self._whitening.backward
        size, states = len(start), _ThreadStates()

        def make_logp() -> Any:
            logp = self._density.single(release_gil=threaded)

            def evaluate(y: Floats) -> tuple[float, Floats]:
                states.hold()
                out = logp(start + forward(y))
                if hypot(*out.tolist()) < HUGE:
                    return out[0], backward(out[1:])
                return -np.inf, y

            return evaluate

        def end_draw(y: Floats) -> dict[str, Floats]:
            states.release()
            return {"x": start + forward(y)}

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
        threaded = (
            self._density.kernel.is_native and self._density.columns.length > _ROWS_FOR_THREADS
        )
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
        points = chains.reshape(-1, self._whitening.size)
        # The next run goes on from the chains' ends, whitened by this one's covariance.
        self.starts, self._whitening = chains[:, -1], self._whitening.refitted(points)
        kept = [name for name in _STATISTICS if name in traces[0]["sample_stats"]]
        statistics = xr.concat([trace["sample_stats"][kept] for trace in traces], "chain")
        return points, statistics.assign_coords(chain=range(settings.chains))
