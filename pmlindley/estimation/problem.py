"""A lifetime model, a method and one or many samples, as a problem for the search."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pmlindley.estimation.objectives.medians import MedianCoordinates
from pmlindley.estimation.objectives.summands import LIKELIHOODS, summands_of
from pmlindley.estimation.objectives.summed import SummedObjective
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.verdict.limits import is_abrupt, limiting_law
from pmlindley.estimation.verdict.spikes import SpikeTest
from pmlindley.laws import baselines
from pmlindley.laws.law import Runaway
from pmlindley.model.identifiability import is_closed_under_scaling, redundant_parameters
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.rough_fit import RoughFit
from pmlindley.native.kernel import Floats

# Log time has a log-concave density with a location and a scale, or one of the two, so the
# likelihood of censored data has one optimum and no spike.
_LOG_CONCAVE = (
    baselines.Weibull,
    baselines.Exponential,
    baselines.LogNormal,
    baselines.LogLogistic,
)


class LifetimeProblem(Problem):
    """The samples share their coordinates, scaled by `rough` or else by the first of them."""

    def __init__(
        self,
        model: Model,
        samples: Sequence[Records],
        method: str,
        constraints: Constraints,
        rough: RoughFit | None = None,
        direct: Collection[str] = (),
    ) -> None:
        self.model, self.samples, self.method = model, samples, method
        self.constraints, self._direct = constraints, direct
        self.rough = rough or model.rough_fit(samples[0])
        self.units, self.is_likelihood = [x.n for x in samples], method in LIKELIHOODS
        self.has_one_optimum = (
            method == "mle"
            and isinstance(model.baseline._law, _LOG_CONCAVE)
            and not constraints.bounds
            and not any(each.entry.any() for each in samples)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the kernels, whose addresses mean nothing to another process.
        parts = self.model, self.samples, self.method, self.constraints, self.rough, self._direct
        return type(self), parts

    @cached_property
    def coordinates(self) -> MedianCoordinates:
        """Shapes, medians and whitened coefficients."""
        return MedianCoordinates(self.model, self.rough, self.constraints, self._direct)

    def _objective(self, method: str) -> SummedObjective:
        return SummedObjective(self.coordinates, [summands_of(x, method) for x in self.samples])

    @cached_property
    def objective(self) -> SummedObjective:
        """The method's sum."""
        return self._objective(self.method)

    @cached_property
    def _spike_test(self) -> SpikeTest:
        return SpikeTest(self.model, self.samples)

    def origins(self) -> Floats:
        """Return, for each sample, the point with neutral shapes and the sample's own median."""
        box, rough = self.coordinates, self.rough
        points = np.zeros((len(self.samples), box.size))
        for point, records in zip(points, self.samples, strict=True):
            point[box.medians] = (
                self.model.rough_fit(records).centre - rough.centre
            ) / rough.spread
        if own := [index for index in box.scale_parameters if index not in box.medians]:
            # A bounded scale parameter starts where the median would put it.
            anchored = MedianCoordinates(self.model, rough, Constraints())
            values = anchored.parameters(np.clip(points, box.lower, box.upper) * box.is_shape)
            points[:, own] = np.nan_to_num(self.model.unconstrained(values)[0][:, own])
        return np.clip(points, box.lower, box.upper)

    def log_likelihood(self, values: Floats, least: float) -> float:
        """Return log L, whatever the method."""
        if self.method == "mle":
            return -least
        return -float(self._objective("mle").at_parameters(values[None], None)[0, 0])

    def with_own(self, names: Collection[str]) -> LifetimeProblem:
        """Take these parameters out of the medians and the whitening."""
        parts = self.model, self.samples, self.method, self.constraints, self.rough
        return LifetimeProblem(*parts, direct=names)

    def in_own_unit(self) -> LifetimeProblem | None:
        """Divide the times by their median."""
        box, unit = self.coordinates, math.exp(self.rough.centre)
        if box.medians != box.scale_parameters or not is_closed_under_scaling(self.model.baseline):
            return None
        samples = [
            replace(x, lower=x.lower / unit, upper=x.upper / unit, entry=x.entry / unit)
            for x in self.samples
        ]
        rough = replace(self.rough, centre=0.0)
        return LifetimeProblem(self.model, samples, self.method, self.constraints, rough)

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Apply the spike test, unless every parameter is fixed."""
        if not len(u) or not len(self.coordinates.free):
            return np.zeros(len(u), dtype=bool)
        return self._spike_test(self.coordinates.parameters(u), samples)

    def redundant(self) -> list[str]:
        """Name the parameters that can move without changing the law."""
        return redundant_parameters(self.model.baseline, self.constraints.fixed)

    def limit(self, values: Floats, runaway: Runaway) -> tuple[str | None, bool]:
        """Describe the baseline."""
        law = self.model.frozen(values)
        return limiting_law(law, runaway), is_abrupt(law)
