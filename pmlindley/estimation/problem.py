"""Everything that a search needs: a model, a method, and one or many samples."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pmlindley.estimation.chart import Chart
from pmlindley.estimation.constraints import Constraints
from pmlindley.estimation.identifiability import is_closed_under_scaling
from pmlindley.estimation.objective import Objective
from pmlindley.estimation.records import Outline, Records
from pmlindley.estimation.specification import Specification
from pmlindley.estimation.spikes import SpikeTest
from pmlindley.estimation.terms import terms_of
from pmlindley.laws import baselines
from pmlindley.native.kernel import Floats

# Log time has a log-concave density with a location and a scale, or one of the two, so the
# likelihood of censored data has one optimum and no spike.
_LOG_CONCAVE = (
    baselines.Weibull,
    baselines.Exponential,
    baselines.LogNormal,
    baselines.LogLogistic,
)


class Problem:
    """The samples share one chart, scaled by `outline` or else by the first of them."""

    def __init__(
        self,
        spec: Specification,
        samples: Sequence[Records],
        method: str,
        constraints: Constraints,
        *,
        outline: Outline | None = None,
        direct: Collection[str] = (),
    ) -> None:
        self.spec, self.samples, self.method = spec, samples, method
        terms = [terms_of(records, method) for records in samples]
        self.chart = Chart(spec, outline or samples[0].outline, constraints, direct)
        self.objective = Objective(self.chart, terms)
        self.has_one_optimum = (
            method == "mle"
            and isinstance(spec.baseline._law, _LOG_CONCAVE)
            and not constraints.bounds
            and not any(each.kinds and each.kinds.entry for each in terms)
        )

    @cached_property
    def _spike_test(self) -> SpikeTest:
        return SpikeTest(self.spec, self.samples)

    @cached_property
    def in_own_unit(self) -> Problem | None:
        """Restate the problem with the median near 1, if its coordinates then mean the same."""
        chart = self.chart
        if chart.medians != chart.levels or not is_closed_under_scaling(self.spec.baseline):
            return None
        unit = math.exp(chart.outline.centre)
        samples = [
            replace(x, lower=x.lower / unit, upper=x.upper / unit, entry=x.entry / unit)
            for x in self.samples
        ]
        outline = replace(chart.outline, centre=0.0)
        return Problem(self.spec, samples, self.method, chart.constraints, outline=outline)

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Mark the rows of coordinates at which the density piles up on an observation."""
        if not len(u) or not len(self.chart.free):
            return np.zeros(len(u), dtype=bool)
        return self._spike_test(self.chart.parameters(u), samples)
