"""The two ways to sample a model: nutpie on a kernel of its graph, or else `pm.sample`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pymc.exceptions import SamplingError
from pytensor.gradient import NullTypeGradError
from threadpoolctl import threadpool_limits

from pmlindley.bayes.anchoring import Anchoring
from pmlindley.bayes.density import Density
from pmlindley.bayes.effort import Settings
from pmlindley.bayes.grouped import GroupedDensity
from pmlindley.bayes.model import PriorModel, group_dimensions
from pmlindley.bayes.modes import NoProbability
from pmlindley.bayes.nuts import Nuts
from pmlindley.bayes.priors import fixed_values
from pmlindley.bayes.starts import candidates
from pmlindley.compatibility import groups_of, with_nuts_options
from pmlindley.laws.stable import Tensor
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel
from pmlindley.process_wide import shared
from pmlindley.workers import own_cores

# `pm.sample` passes these to its own NUTS, and would drop them on the way to nutpie.
_NOT_FOR_NUTPIE = {"nuts", "step", "init", "initvals", "callback"}

#: Candidate points, and the size of a move in each coordinate.
Starts = tuple[Floats, Floats]


@shared
def _one_blas_thread() -> Iterator[None]:
    """On such small matrices more threads only spin, and on busy cores they stall each climb."""
    with threadpool_limits(1):
        yield


class KernelSampler:
    """Samples the model's own graph, compiled by `pmlindley.native` in a fraction of a second."""

    @building_quickly()
    @_one_blas_thread()
    def __init__(self, prior: PriorModel, rng: np.random.Generator) -> None:
        self._prior_model, starts = prior, candidates(prior, rng)
        self._anchoring: Anchoring | None = None
        self._grouped = GroupedDensity(prior, rng) if prior.model.groups else None
        if self._grouped is None:
            self._nuts = self._without_groups(prior, starts, rng)
        else:
            self._grouped.adapt(*starts)
            self._nuts = self._started(self._grouped, starts, rng)

    def _started(self, density: Density, starts: Starts, rng: np.random.Generator) -> Nuts:
        self.backend = "native" if density.kernel.is_native else "pymc"
        return Nuts(density, *starts, rng)

    def _without_groups(self, prior: PriorModel, starts: Starts, rng: np.random.Generator) -> Nuts:
        model, data = prior.pymc, Columns([*prior.columns.values()])
        columns = {name: pt.dvector() for name in prior.columns}
        logp = prior.log_likelihood(prior.graphs, columns) + model.logp(vars=model.free_RVs)

        def nuts(inputs: Any, density: Tensor, starts: Starts) -> Nuts:
            kernel = Kernel(inputs, [*columns.values()], [density], differentiate=[density])
            return self._started(Density(kernel, data), starts, rng)

        anchored = None
        if (other := Anchoring.of(prior)) is not None:
            # The Jacobian may have no derivative, as for WeightedLindley.
            with suppress(NoProbability, NullTypeGradError):
                anchored = nuts(other.inputs, other.density(logp), other.candidates(*starts, rng))
        # A user's narrow prior on the median makes the model's own coordinates the better ones.
        if anchored is None or len(fixed_values(prior.priors)) < len(prior.priors):
            plain = nuts(model.value_vars, logp, starts)
            if anchored is None or plain.misfit() <= anchored.misfit():
                return plain
        self._anchoring = other
        return anchored

    def _variables_at(self, points: Floats) -> tuple[dict[str, Floats], Floats]:
        if self._grouped is not None:
            return self._grouped.variables_at(points)
        log_jacobian = np.zeros(len(points))
        if self._anchoring is not None:
            points, log_jacobian = self._anchoring.to_model(points)
        return self._prior_model.variables_at(points), log_jacobian

    def mode(self) -> dict[str, Any]:
        """Return each variable's value at the best mode; ask before any run."""
        return {name: x[0] for name, x in self._variables_at(self._nuts.starts[:1])[0].items()}

    @_one_blas_thread()
    def run(self, settings: Settings, cores: int | None, progressbar: bool) -> tuple[Any, Any]:
        """Sample, and return the posterior and the sampler's statistics."""
        points, statistics = self._nuts.run(settings, cores, progressbar)
        values, log_jacobian = self._variables_at(points)
        statistics["logp"] = statistics["logp"] - log_jacobian.reshape(settings.chains, -1)
        sizes = {"chain": settings.chains, "draw": settings.draws}
        dimensions, labels = group_dimensions(self._prior_model.model)
        variables = {
            name: ((*sizes, *dimensions.get(name, ())), x.reshape(*sizes.values(), *x.shape[1:]))
            for name, x in values.items()
        }
        coordinates = {x: range(size) for x, size in sizes.items()} | labels
        return xr.Dataset(variables, coordinates), statistics


class PyMCSampler:
    """Runs `pm.sample`: on a user's model, or for the options that only it knows."""

    backend = "pymc"

    def __init__(self, model: pm.Model, name: str, rng: np.random.Generator, options: Any) -> None:
        self._model, self._name, self._rng = model, name, rng
        is_plain = _NOT_FOR_NUTPIE.isdisjoint(options) and not model.discrete_value_vars
        defaults = {"nuts_sampler": "nutpie"} if is_plain else {}
        self._options = defaults | {"compute_convergence_checks": False} | options

    def run(self, settings: Settings, cores: int | None, progressbar: bool) -> tuple[Any, Any]:
        """Sample, and return the posterior and the sampler's statistics."""
        options = self._options
        if "step" not in options and self._model.continuous_value_vars:
            options = with_nuts_options(options, settings.target_accept)
        if cores is None and own_cores() == 1:  # PyMC would count the machine's, even in a worker
            cores = 1
        try:
            idata = pm.sample(
                settings.draws,
                tune=settings.tune,
                chains=settings.chains,
                cores=cores,
                random_seed=int(self._rng.integers(2**31)),
                progressbar=progressbar,
                model=self._model,
                **options,
            )
        except NotImplementedError as error:  # how PyTensor says that a backend lacks an Op
            raise ValueError(
                f"{self._name} cannot be compiled for the chosen sampler: {error}"
            ) from error
        except RuntimeError as error:
            if not isinstance(error, SamplingError) and "initialization points" not in str(error):
                raise
            raise ValueError(
                f"{self._name}: the log density or its gradient is not finite where the chains "
                "start. model.debug() shows where, and initval= moves a variable's start"
            ) from error
        groups = groups_of(idata)
        posterior, statistics = groups["posterior"], groups["sample_stats"]
        if (posterior.sizes["chain"], posterior.sizes["draw"]) != (settings.chains, settings.draws):
            raise KeyboardInterrupt  # PyMC swallows it, and returns a part of a run
        statistics = statistics[[x for x in statistics if statistics[x].dtype != object]]
        # A model may have no NUTS step, or several.
        shape = settings.chains, settings.draws
        diverging = statistics["diverging"].values if "diverging" in statistics else np.zeros(shape)
        statistics["diverging"] = ("chain", "draw"), diverging.reshape(*shape, -1).any(axis=-1)
        return posterior[[name for name in posterior if name in self._model.named_vars]], statistics


def sampler_for(
    prior: PriorModel, rng: np.random.Generator, options: dict[str, Any]
) -> KernelSampler | PyMCSampler:
    """Use the kernel, unless an option needs `pm.sample`, which then starts at the best mode."""
    kernel = KernelSampler(prior, rng)
    if options in ({}, {"nuts_sampler": "nutpie"}):
        return kernel
    mode, model = kernel.mode(), prior.under(prior.priors).summed_model()
    for variable in model.free_RVs:
        model.set_initval(variable, mode[variable.name])
    return PyMCSampler(model, prior.model.family.__name__, rng, options)
