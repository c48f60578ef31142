"""An estimator's sum over the rows, in one kernel."""

from __future__ import annotations

import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.family import Family
from pmlindley.estimation.objectives.medians import MedianCoordinates
from pmlindley.estimation.objectives.summands import DISTANCE_COLUMNS, Summands
from pmlindley.estimation.search.objective import Objective
from pmlindley.laws.law import evaluate
from pmlindley.laws.likelihood import ABSENT, Kinds
from pmlindley.model.likelihood import likelihood_kernel
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel


@cache
@building_quickly()
def _distance_kernel(family: type[Family]) -> Kernel:
    values = {name: pt.dscalar() for name in family.parameters}
    log_time, w, p, a, b, c, d, weight = columns = [pt.dvector() for _ in DISTANCE_COLUMNS]
    point = evaluate(family._law, log_time, values)
    log_cdf, log_sf = point.log_cdf(), point.log_sf()
    cdf = pt.exp(log_cdf)
    total = (weight * (w * (cdf - p) ** 2 + a * log_cdf + b * log_sf + c * cdf + d)).sum()
    return Kernel([*values.values()], columns, [total], differentiate=[total])


def lay_out(samples: Sequence[Summands], names: Sequence[str]) -> Columns:
    """Stack samples, filling out the shorter ones with rows of no weight."""
    block = np.empty((len(names), len(samples), max(map(len, samples))))
    for index, each in enumerate(samples):
        columns, length = each.columns, len(each)
        for row, name in zip(block[:, index], names, strict=True):
            row[:length] = columns.get(name, ABSENT.get(name, columns["log_time"]))
        if length < block.shape[-1]:
            block[:, index, length:] = block[:, index, :1]
            block[-1, index, length:] = 0.0
    return Columns(block)


class ModelObjective(Objective):
    """A function of a model's values, seen through their coordinates.

    One that may be slow calls `on_step` at each step of a search.
    """

    coordinates: MedianCoordinates
    #: The `unit` of each sample.
    units: Sequence[float] = (1.0,)
    on_step: Callable[[], None] = staticmethod(lambda: None)

    @abstractmethod
    def at_parameters(self, values: Floats, samples: Any) -> Floats:
        """Return the function, and then its gradient in the parameters, on each row."""

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the values and the gradients."""
        values, derivatives = self.coordinates.linearised(u)
        return self._in_coordinates(values, derivatives, self.at_parameters(values, samples))

    def _in_coordinates(
        self, values: Floats, derivatives: Floats, out: Floats
    ) -> tuple[Floats, Floats]:
        box = self.coordinates
        gradient = box.pull_back(derivatives, out[:, 1:])
        if len(box.free) < box.size:
            gradient[:, box.lower == box.upper] = 0.0
        bad = ~np.isfinite(out[:, 0] + values[:, 0] + gradient.sum(axis=1))
        gradient[bad] = np.nan
        return np.where(bad, np.inf, out[:, 0]), gradient


class SummedObjective(ModelObjective):
    """One method's sum for each of some samples."""

    def __init__(self, coordinates: MedianCoordinates, samples: Sequence[Summands]) -> None:
        self.coordinates, self.samples, self.unit = coordinates, samples, samples[0].unit
        self.units = [each.unit for each in samples]
        structure, kinds = coordinates.model.structure, samples[0].kinds
        if kinds is None:
            self._kernel, names = _distance_kernel(structure.family), [*DISTANCE_COLUMNS]
        else:
            kinds = Kinds(*map(any, zip(*(each.kinds or () for each in samples), strict=True)))
            self._kernel = likelihood_kernel(structure, kinds, "sum")
            names = [*kinds.columns, "weight"]
        self._columns = lay_out(samples, names)

    def thinned(self) -> Objective:
        """Sum over a few hundred weighted rows of each large sample."""
        few = [each.thinned() for each in self.samples]
        is_small = all(map(operator.is_, few, self.samples))
        return self if is_small else type(self)(self.coordinates, few)

    def at_parameters(self, values: Floats, samples: Any) -> Floats:
        """Return the sum, and then its gradient in the parameters, on each row."""
        return self._kernel(values, self._columns, samples if len(self.samples) > 1 else None)
