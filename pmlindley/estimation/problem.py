"""A lifetime model, a method and one or many samples, as a problem for the search."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pmlindley.estimation.objectives.medians import MedianCoordinates
from pmlindley.estimation.objectives.regression import MarginalObjective, RegressionObjective
from pmlindley.estimation.objectives.summands import LIKELIHOODS, require_usable, summands_of
from pmlindley.estimation.objectives.summed import ModelObjective, SummedObjective
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.multistart import best_ends, search
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.verdict.limits import is_abrupt, limiting_law
from pmlindley.estimation.verdict.remarks import without_interior_maximum
from pmlindley.estimation.verdict.spikes import SpikeTest
from pmlindley.laws import baselines
from pmlindley.laws.law import Runaway
from pmlindley.laws.splines import Spline
from pmlindley.model.identifiability import is_closed_under_scaling
from pmlindley.model.marginal import Marginal
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.reduction import with_predictors_held, without_groups
from pmlindley.model.redundancy import (
    has_one_life_in_each_group,
    redundant_parameters,
    redundant_without_replicates,
)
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
# With more coefficients than this, each of a global search's many starts costs too much.
_MOST_COEFFICIENTS = 40
# A shortlist takes this many optima from each cheaper model, in at most so many rounds.
_BORROWED, _ROUNDS = 3, 3
# The coordinate of a standard deviation that all but removes the group effects.
_FAINT = -6.0


def _is_concave(model: Model) -> bool:
    """Tell whether some coordinates make the log-likelihood of censored data concave.

    They do for a log-concave law with at most a linear predictor of its scale. They do for a
    spline too, which is linear in its coefficients, unless covariates move its knots.
    """
    law, predictors = model.baseline._law, model.structure.predictors
    if not isinstance(law, (*_LOG_CONCAVE, Spline)) or model.groups or len(predictors) > 1:
        return False
    return all(
        not isinstance(law, Spline)
        if each.target == "time"
        else tuple(x.name for x in each.drifts) == law.scale_parameters
        for each in predictors
    )


class LifetimeProblem(Problem):
    """The samples share their coordinates, scaled by `rough` or else by the first of them.

    A model with a `threshold` takes one sample at a time, whose first failure limits that.
    """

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
        self.is_concave = (
            method == "mle"
            and _is_concave(model)
            and not constraints.bounds
            and not any(each.is_truncated for each in samples)
        )
        self.has_one_optimum = self.is_concave and isinstance(model.baseline._law, _LOG_CONCAVE)
        self.is_costly = bool(model.groups) or len(model.coefficients) > _MOST_COEFFICIENTS

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the kernels, whose addresses mean nothing to another process.
        parts = self.model, self.samples, self.method, self.constraints, self.rough, self._direct
        return type(self), parts

    @cached_property
    def coordinates(self) -> MedianCoordinates:
        """Shapes, medians and whitened coefficients."""
        return MedianCoordinates(self.model, self.rough, self.constraints, self._direct)

    def _objective(self, method: str) -> ModelObjective:
        if self.model.groups:
            require_usable(self.samples[0], method)
            return MarginalObjective(self.coordinates, self.samples)
        kind = RegressionObjective if self.model.blocks else SummedObjective
        return kind(self.coordinates, [summands_of(x, method) for x in self.samples])

    @cached_property
    def objective(self) -> ModelObjective:
        """The method's sum."""
        return self._objective(self.method)

    @cached_property
    def _spike_test(self) -> SpikeTest:
        return SpikeTest(self.model, self.samples, self.method)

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
            points[:, own] = np.nan_to_num(
                self.model.unconstrained(self.model.reported(values))[0][:, own]
            )
        return np.clip(points, box.lower, box.upper)

    def _borrowed(self, model: Model, records: Records, values: Floats) -> Floats:
        """Search a cheaper model, and locate its optima; `values` has the parameters it lacks."""
        constraints = self.constraints.among(model.names)
        cheaper = LifetimeProblem(model, [records], self.method, constraints)
        found = search(cheaper)
        points = found.points[0, :_BORROWED][found.values[0, :_BORROWED] < np.inf]
        rows = np.tile(values, (len(points), 1))
        rows[:, : len(model.names)] = cheaper.coordinates.parameters(points)
        return self.coordinates.locate_rows(rows).reshape(len(rows), len(values))

    def shortlist(self) -> Floats | None:
        """Alternate local descents with global searches in which the predictors are held."""
        if not self.is_costly:
            return None
        box, model, (records,), starts = self.coordinates, self.model, self.samples, self.origins()
        if model.groups:
            borrowed = self._borrowed(*without_groups(model, records), box.parameters(starts)[0])
            faint = borrowed[:1].copy()
            faint[:, model.groups[0].sd] = _FAINT
            starts = np.vstack([starts, borrowed, faint])
        points, losses = best_ends(self, starts)
        for _ in range(0 if self.has_one_optimum else _ROUNDS):
            values = held = box.parameters(points[:1])[0]
            if np.isnan(values[0]):
                break
            if model.groups:
                held = np.r_[values, Marginal(model, records).effects(values[None])[0][0]]
            borrowed = self._borrowed(*with_predictors_held(model, records, held), values)
            before = losses[0]
            points, losses = best_ends(self, borrowed, (points, losses))
            if not losses[0] < before - 0.01:
                break
        return points[losses < np.inf] if losses[0] < np.inf else starts

    def log_likelihood(self, values: Floats, least: float) -> float:
        """Return log L, whatever the method."""
        if self.method == "mle":
            return -least
        return -float(self._objective("mle").at_parameters(values[None], None)[0, 0])

    def on(self, samples: Sequence[Records]) -> LifetimeProblem:
        """Pose the same problem, in like coordinates, for other samples."""
        rough = None if self.model.threshold else self.rough
        return LifetimeProblem(self.model, samples, self.method, self.constraints, rough)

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
            replace(
                x, **{end: getattr(x, end) / unit for end in ("lower", "upper", "entry", "cutoff")}
            )
            for x in self.samples
        ]
        first, start = self.rough.first_failure / unit, self.rough.start / unit
        rough = replace(self.rough, centre=0.0, first_failure=first, start=start)
        return LifetimeProblem(self.model, samples, self.method, self.constraints, rough)

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Apply the spike test, unless every parameter is fixed."""
        if not len(u) or not len(self.coordinates.free):
            return np.zeros(len(u), dtype=bool)
        return self._spike_test(self.coordinates.parameters(u), samples)

    def why_unbounded(self) -> str:
        """Blame a free threshold."""
        return without_interior_maximum(
            self.model, self.samples[0], self.method, self.constraints.fixed
        )

    def redundant(self) -> list[str]:
        """Name the parameters that can move without changing the law."""
        model, records, fixed = self.model, self.samples[0], self.constraints.fixed
        found = redundant_parameters(model, records.covariates, fixed)
        if not found and model.groups and has_one_life_in_each_group(model, records):
            return redundant_without_replicates(model, fixed)
        return found

    def limit(self, values: Floats, runaway: Runaway) -> tuple[str | None, bool]:
        """Describe the baseline."""
        model, law = self.model, self.model.at_origin(values)
        pairs = zip(model.regressions, model.blocks, strict=True)
        own = [model.names[y.coefficients] for x, y in pairs if x.target in model.law_names]
        # Where a parameter's coefficient runs away, only some rows tend to another law.
        is_shared = not any(name in runaway for names in own for name in names)
        return limiting_law(law, runaway) if is_shared else None, is_abrupt(law)
