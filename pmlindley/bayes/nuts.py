"""Runs nutpie on a model's own graph, compiled by `pmlindley.native` in a fraction of a second."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

import numpy as np
import nutpie
import pytensor
import pytensor.tensor as pt
import xarray as xr
from nutpie.compiled_pyfunc import from_pyfunc
from scipy.optimize import minimize

from pmlindley.bayes.model import Blueprint
from pmlindley.compatibility import groups_of
from pmlindley.estimation.objective import column_names, lay_out, summed_log_likelihood
from pmlindley.estimation.terms import terms_of
from pmlindley.laws.law import conditions
from pmlindley.native.kernel import Floats, Kernel, building_quickly

# Below this many rows, handing the interpreter lock between threads costs more than it saves.
_ROWS_FOR_THREADS = 600
_MODE_SEARCHES = 12
# Chains start at every mode whose mass is within this log factor of the largest.
_NEGLIGIBLE = 5.0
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


class Settings(NamedTuple):
    """How to run NUTS."""

    draws: int
    tune: int
    chains: int
    target_accept: float
    mindepth: int = 0


class NativeSampler:
    """NUTS on the model's priors, and on its likelihood with equal rows merged.

    It moves in coordinates that are whitened by the curvature at the mode, and then by each run's
    draws, which gives nutpie's diagonal adaptation the effect of a dense one.

    Raises
    ------
    UnsupportedGraph
        If a user's prior is more than elementwise arithmetic.
    """

    @building_quickly()
    def __init__(self, blueprint: Blueprint, rng: np.random.Generator) -> None:
        model, spec = blueprint.model, blueprint.spec
        self._names = [variable.name for variable in model.free_RVs + model.deterministics]
        graphs = model.replace_rvs_by_values([model[name] for name in self._names])
        values, law = dict(zip(self._names, graphs, strict=True)), spec.baseline._law
        terms = terms_of(blueprint.records, "mle")
        assert terms.kinds is not None
        coefficients = spec.coefficients(values)
        columns = {name: pt.dvector() for name in column_names(terms.kinds, len(coefficients))}
        logp = summed_log_likelihood(law, values, coefficients, terms.kinds, columns)
        logp += model.logp(vars=model.free_RVs)
        inputs = model.value_vars
        gradient = pytensor.grad(logp, inputs)
        finite = [abs(each) < np.float64(1e100) for each in (logp, *gradient)]
        logp = pt.switch(pt.all(conditions(law, values) + finite), logp, -np.inf)
        self._logp = Kernel(inputs, list(columns.values()), [logp, *gradient])
        self._variables = Kernel(inputs, [], graphs)
        self._columns = lay_out([terms], list(columns))
        self._rng = rng
        with np.errstate(all="ignore"):
            self._starts, self._basis = self._find_modes(blueprint)

    def _candidates(self, blueprint: Blueprint) -> Floats:
        model, known = blueprint.model, blueprint.starts
        missing = any(variable.name not in known for variable in model.free_RVs)
        initial = model.initial_point() if missing else {}
        centre, spread = np.transpose(
            [
                known.get(variable.name) or (initial[value.name], 1.0)
                for variable, value in zip(model.free_RVs, model.value_vars, strict=True)
            ]
        )
        widths = np.linspace(0, 1.3, 400)[:, None]
        points = centre + spread * widths * self._rng.standard_normal((len(widths), len(centre)))
        out = self._logp(points, self._columns)
        usable = np.flatnonzero(np.isfinite(out).all(axis=1))
        if not len(usable):
            raise ValueError("the priors give the data no probability; check their supports")
        best = usable[np.argsort(-out[usable, 0])][: 8 * _MODE_SEARCHES : 8]
        self._scale = np.where(spread < 0.5, spread, 1.0)
        return points[best]

    def _find_modes(self, blueprint: Blueprint) -> tuple[Floats, Floats]:
        """Return the modes that matter, best first, and a square root of the best's covariance."""
        logp = self._logp.single(self._columns, release_gil=False)
        candidates = self._candidates(blueprint)

        def cost(y: Floats) -> tuple[float, Floats]:
            out = logp(y * self._scale)
            return (-out[0], -out[1:] * self._scale) if np.isfinite(out).all() else (1e300, 0 * y)

        modes = []
        for start in candidates:
            found = minimize(cost, start / self._scale, jac=True, method="L-BFGS-B")
            steps = 1e-5 * np.eye(len(start))
            hessian = np.array([cost(found.x + h)[1] - cost(found.x - h)[1] for h in steps]) / 2e-5
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            least = 0.05 * self._scale.min() ** 2
            deviations = np.maximum(np.abs(curvatures), least) ** -0.5
            mass = np.log(np.minimum(deviations, 3 / self._scale.min())).sum() - found.fun
            modes.append((mass, found.x * self._scale, self._scale[:, None] * axes * deviations))
        modes.sort(key=lambda mode: -mode[0])
        kept = [point for mass, point, _ in modes if mass > modes[0][0] - _NEGLIGIBLE]
        return np.array(kept), modes[0][2]

    def run(self, settings: Settings, cores: int | None, progressbar: bool) -> tuple[Any, Any]:
        """Sample, and return the posterior and the sampler's statistics."""
        basis, origin, size = self._basis, self._starts[0], len(self._basis)
        starts = np.linalg.solve(basis, (self._starts - origin).T).T
        threaded = self._columns.length > _ROWS_FOR_THREADS

        def make_logp() -> Any:
            # nutpie's threads would otherwise make and drop an interpreter state at every step,
            # which costs more than the step.
            ctypes.pythonapi.PyGILState_Ensure()
            logp = self._logp.single(self._columns, release_gil=threaded)

            def evaluate(y: Floats) -> tuple[float, Floats]:
                out = logp(origin + basis.dot(y))
                return (out[0], out[1:].dot(basis)) if out[0] > -np.inf else (-np.inf, y)

            return evaluate

        def start(seed: int) -> Floats:
            rng = np.random.default_rng(seed)
            return rng.choice(starts) + rng.normal(0, 0.3, size)

        compiled = from_pyfunc(
            size,
            make_logp,
            lambda *_: lambda y: {"y": y},
            [np.dtype(float)],
            [(size,)],
            ["y"],
            make_initial_point_fn=start,
        )
        running = nutpie.sample(
            compiled,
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
        points = origin + trace.posterior["y"].values.reshape(-1, size) @ basis.T
        self._learn(points)
        draws = self._variables(points).T.reshape(-1, settings.chains, settings.draws)
        posterior = xr.Dataset(
            {name: (("chain", "draw"), x) for name, x in zip(self._names, draws, strict=True)},
            coords={"chain": range(settings.chains), "draw": range(settings.draws)},
        )
        statistics = groups_of(trace)["sample_stats"]
        return posterior, statistics[[name for name in _STATISTICS if name in statistics]]

    def _learn(self, points: Floats) -> None:
        """Start the next run from this one's draws, whitened by their covariance."""
        whitened = np.linalg.solve(self._basis, points.T)
        covariance = np.atleast_2d(np.cov(whitened, bias=True)) + 1e-6 * np.eye(len(whitened))
        self._starts, self._basis = points, self._basis @ np.linalg.cholesky(covariance)
