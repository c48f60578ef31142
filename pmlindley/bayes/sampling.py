"""The entry point of Bayesian fitting."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import xarray as xr

from pmlindley.bayes.health import SamplingWarning, diagnose, diverges, mixes
from pmlindley.bayes.model import OBSERVED, Blueprint
from pmlindley.bayes.nuts import NativeSampler, Settings
from pmlindley.bayes.observed import recorded_times, unit_rows
from pmlindley.bayes.pointwise import MAX_ENTRIES, pointwise_log_likelihood
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.bayes.priors import checked_priors
from pmlindley.compatibility import as_inference_data, groups_of
from pmlindley.data.lifetimes import as_lifetimes
from pmlindley.estimation.specification import Specification
from pmlindley.native.expression import UnsupportedGraph
from pmlindley.workers import require_count, whole_seed

_FIRST = Settings(draws=1000, tune=500, chains=4, target_accept=0.95, mindepth=4)
_MAX_RUNS, _MAX_DRAWS = 4, 30_000
# A retry lets the pointwise log-likelihood grow to 200 MB.
_RETRY_ENTRIES = 25_000_000
# It is also held to about this many gradients: a minute or so on a hundred values.
_RETRY_STEPS = 5_000_000


def _more_careful(last: Settings, health: Mapping[str, Any], steps: float, most: int) -> Settings:
    """Answer divergences with smaller steps, and slow mixing, as between modes, with more draws.

    `steps` is the mean length of the last run's trajectories. If no better run is affordable,
    the result is `last`.
    """
    target, depth = last.target_accept, last.mindepth
    if diverges(health) or last.target_accept == _FIRST.target_accept:
        target, depth = {0.95: 0.99, 0.99: 0.9995}.get(target, 0.9999), depth + 1
    growth = 1 if mixes(health) else np.clip(1000 / max(1.0, health["min_ess"]), 2, 9)
    draws = min(max(1000 * round(last.draws * growth / 1000), 2000), most)
    # Chains cross between modes by chance at each draw, however long its trajectory.
    depth = depth if draws < 5000 else 3
    steps *= 1 if target == last.target_accept else 1.5 if target < 0.999 else 2.5
    affordable = 1000 * int(_RETRY_STEPS / (1000 * last.chains * steps)) - 1000
    if affordable < min(last.draws, 2000):
        return last
    return Settings(min(max(draws, last.draws), affordable), 1000, last.chains, target, depth)


def _first_run(options: dict[str, Any]) -> tuple[Settings, int]:
    """Take the settings out of a user's options. One who chooses the effort gets one run."""
    given = {x: options.pop(x, None) for x in ("draws", "tune", "chains", "target_accept")}
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() - {"target_accept"}:
        require_count(given[name], name, least=4 if name == "draws" else 1)
    if not 0 < given.get("target_accept", 0.5) < 1:
        raise ValueError(f"target_accept must lie between 0 and 1, not {given['target_accept']!r}")
    retry = given.keys() <= {"chains"} and given.get("chains") != 1
    return _FIRST._replace(**given), _MAX_RUNS if retry else 1


class Plan(NamedTuple):
    """The first run, the most runs, whether to keep the log-likelihood, and the other options."""

    settings: Settings
    runs: int
    pointwise: bool
    options: dict[str, Any]


def plan(given: Mapping[str, Any], units: int) -> Plan:
    """Check a user's options."""
    options = dict(given)
    settings, runs = _first_run(options)
    idata_options = dict(options.pop("idata_kwargs", None) or {})
    pointwise = bool(idata_options.pop("log_likelihood", True))
    if pointwise and settings.draws * settings.chains * units > MAX_ENTRIES:
        raise ValueError(
            f"the log-likelihood of {units:,} units at every draw would take over 2 GB; ask for "
            'fewer draws, or do without LOO: sample(..., idata_kwargs={"log_likelihood": False})'
        )
    options |= {"idata_kwargs": idata_options} if idata_options else {}
    return Plan(settings, runs, pointwise, options)


class _PyMCSampler:
    """`pm.sample` on the full model, for what `NativeSampler` does not cover."""

    def __init__(self, blueprint: Blueprint, rng: np.random.Generator, options: Any) -> None:
        self._model, self._rng = blueprint.observed_model(), rng
        self._options = {"nuts_sampler": "nutpie", "compute_convergence_checks": False} | options

    def run(self, settings: Settings, cores: int | None, progressbar: bool) -> tuple[Any, Any]:
        idata = pm.sample(
            settings.draws,
            tune=settings.tune,
            chains=settings.chains,
            cores=cores,
            random_seed=int(self._rng.integers(2**31)),
            progressbar=progressbar,
            model=self._model,
            **self._options
            | ({} if "step" in self._options else {"target_accept": settings.target_accept}),
        )
        groups = groups_of(idata)
        posterior, statistics = groups["posterior"], groups["sample_stats"]
        if (posterior.sizes["chain"], posterior.sizes["draw"]) != (settings.chains, settings.draws):
            raise KeyboardInterrupt  # PyMC swallows it, and returns a part of a run
        kept = [name for name in posterior if name in self._model.named_vars]
        return posterior[kept], statistics[[x for x in statistics if statistics[x].dtype != object]]


def _sampler(blueprint: Blueprint, rng: np.random.Generator, options: dict[str, Any]) -> Any:
    if options in ({}, {"nuts_sampler": "nutpie"}):
        try:
            return NativeSampler(blueprint, rng)
        except UnsupportedGraph:
            pass  # the same model, compiled more slowly; the diagnostics record which was used
    return _PyMCSampler(blueprint, rng, options)


def sample(
    data: Any,
    family: Any,
    *,
    priors: Mapping[str, Any] | None = None,
    formula: str | None = None,
    seed: Any = None,
    **sample_kwargs: Any,
) -> Posterior:
    """Sample the posterior of `build_model`'s model with NUTS.

    By default nutpie runs four chains of 1,000 draws. A run with over 0.1% divergences, an R-hat
    over 1.01 or a bulk ESS under 400 is repeated, at most three times, longer or with smaller
    steps.
    ``diagnostics["attempts"]`` records each run.

    Parameters
    ----------
    data, family, priors, formula
        As for `build_model`.
    seed : int, optional
    **sample_kwargs
        As for `pymc.sample`. Giving ``draws``, ``tune`` or ``target_accept`` turns the retries
        off. ``idata_kwargs={"log_likelihood": False}`` saves memory on large samples, at the
        cost of LOO.

    Returns
    -------
    Posterior

    Warns
    -----
    SamplingWarning
        If the last run still misses the marks.
    """
    data, options = as_lifetimes(data), dict(sample_kwargs)
    spec = Specification.of(family, data, formula)
    priors = checked_priors(spec, priors)
    if seed is not None and "random_seed" in options:
        raise ValueError("give seed or random_seed, not both")
    seed = whole_seed(options.pop("random_seed", seed))
    settings, runs, pointwise, options = plan(options, data.n)
    cores, progressbar = options.pop("cores", None), options.pop("progressbar", False)
    blueprint = Blueprint(data, spec, priors)
    if not blueprint.model.free_RVs:
        raise ValueError("priors: every parameter is fixed, so there is nothing to sample")
    sampler, attempts = _sampler(blueprint, np.random.default_rng(seed), options), []
    for _ in range(runs):
        posterior, statistics = sampler.run(settings, cores, progressbar)
        health = diagnose(posterior, statistics)
        attempts.append(health | {"settings": settings._asdict()})
        if health["ok"]:
            break
        room = _RETRY_ENTRIES // (settings.chains * data.n) if pointwise else _MAX_DRAWS
        steps = float(statistics["n_steps"].mean()) if "n_steps" in statistics else 1.0
        last, settings = settings, _more_careful(settings, health, steps, min(room, _MAX_DRAWS))
        if settings == last:
            break
    backend = "native" if isinstance(sampler, NativeSampler) else "pymc"
    units, times = {"unit": np.arange(data.n)}, recorded_times(data)[unit_rows(data)]
    groups = {"posterior": posterior, "sample_stats": statistics}
    groups["observed_data"] = xr.Dataset({OBSERVED: ("unit", times)}, units)
    if pointwise:
        values = pointwise_log_likelihood(spec, data, spec.vector(posterior))
        variable = {OBSERVED: (("chain", "draw", "unit"), values)}
        groups["log_likelihood"] = xr.Dataset(variable, dict(posterior.coords) | units)
    run = Run(seed, health | {"attempts": attempts, "backend": backend}, blueprint.descriptions)
    result = Posterior(data, spec, priors, run, as_inference_data(groups))
    if not health["ok"]:
        warnings.warn(f"{spec.family.__name__}: {result.message}", SamplingWarning, stacklevel=2)
    return result
