"""Runs chains with nutpie. All that uses its private modules is here."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from math import hypot
from typing import Any

import numpy as np
import nutpie
import pyarrow
from nutpie import _lib  # these are not public, so pyproject.toml bounds the version
from nutpie.compiled_pyfunc import from_pyfunc
from nutpie.sample import CompiledModel

from pmlindley.bayes.density import Density
from pmlindley.bayes.effort import Settings
from pmlindley.bayes.whitening import Whitening
from pmlindley.native.callback import HUGE, Callback
from pmlindley.native.kernel import Floats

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
# A core whose chain has ended waits about this long for the next.
_SECONDS_BETWEEN_LOOKS = 0.002

#: A chain's draws, a row for each, and the sampler's statistics.
Trace = tuple[Floats, dict[str, Any]]


def _jitter(size: int, seed: int) -> Floats:
    return np.random.default_rng(seed).normal(0, 0.3, size)


@dataclass(frozen=True)
class _NativeChain(CompiledModel):
    """Enters nutpie as a model compiled by Numba does: through the addresses of C functions."""

    callback: Callback
    size: int

    @property
    def n_dim(self) -> int:
        return self.size

    def _make_sampler(self, settings: Any, _init_mean: Any, cores: int, *others: Any) -> Any:
        own, size, lengths = self.callback, self.size, dict[str, int]()
        logp = _lib.LogpFunc(own.log_density, own.table, own)
        expand = _lib.ExpandFunc(size, size, own.position, own.table, own)
        variables = _lib.PyVariable.new_variables(["x"], ["float64"], [(size,)], lengths, {})
        start = partial(_jitter, size)
        model = _lib.PyMcModel(logp, expand, variables, size, lengths, {}, start, None)
        return _lib.PySampler.from_pymc(settings, cores, model, *others)


def chain(density: Density, whitening: Whitening, start: Floats) -> Any:
    """Describe the whitened density to nutpie, for one chain that begins near `start`."""
    size = len(start)
    if density.kernel.is_native:
        coordinates = start, whitening.columns, whitening.diagonal
        callback = Callback(density.kernel, density.columns, density.places, *coordinates)
        return _NativeChain({}, callback, size)
    logp = density.single()

    def evaluate(y: Floats) -> tuple[float, Floats]:
        out = logp(start + whitening.forward(y))
        if hypot(*out.tolist()) < HUGE:
            return out[0], whitening.backward(out[1:])
        return -np.inf, y

    def position(y: Floats) -> dict[str, Floats]:
        return {"x": start + whitening.forward(y)}

    functions, layout = (lambda: evaluate, lambda *_: position), ([np.dtype(float)], [(size,)])
    return from_pyfunc(
        size, *functions, *layout, ["x"], make_initial_point_fn=partial(_jitter, size)
    )


def _read(raw: Any, draws: int) -> Trace:
    """Take a trace from its Arrow tables; nutpie's own conversion costs as much as a short run."""
    (points,), (statistics,) = raw.get_arrow_trace()
    points, statistics = (pyarrow.record_batch(x) for x in (points, statistics))
    if np.count_nonzero(~statistics["tuning"].to_numpy(False)) != draws:
        raise RuntimeError("nutpie returned a part of a chain")
    kept = [name for name in _STATISTICS if name in statistics.column_names]
    values = points["x"][-draws:].flatten().to_numpy().reshape(draws, -1)
    return values, {name: statistics[name][-draws:].to_numpy(False) for name in kept}


def run_chains(
    chains: Iterable[tuple[Any, int]], settings: Settings, at_once: int, progressbar: bool
) -> list[Trace]:
    """Run each chain from its seed, so many at once. The draws do not depend on how many.

    Each is a call of its own, since nutpie cannot give a chain a chosen start.
    """
    running, traces = deque[tuple[int, Any]](), dict[int, Trace]()

    def finish_one() -> None:
        while True:
            index, sampler = running[0]
            try:
                raw = sampler.wait(timeout=_SECONDS_BETWEEN_LOOKS if len(running) > 1 else None)
            except TimeoutError:
                running.rotate()
            else:
                running.popleft()
                traces[index] = _read(raw, settings.draws)
                return

    try:
        for index, (model, seed) in enumerate(chains):
            if len(running) == at_once:
                finish_one()
            sampler = nutpie.sample(
                model,
                **settings._replace(chains=1)._asdict(),
                cores=1,
                seed=seed,
                progress_bar=progressbar,
                return_raw_trace=True,
                blocking=False,  # or Ctrl-C would be swallowed, and give a part of a run
            )
            running.append((index, sampler))
        while running:
            finish_one()
    except KeyboardInterrupt:
        for _, sampler in running:
            sampler.cancel()
        raise
    return [traces[index] for index in sorted(traces)]
