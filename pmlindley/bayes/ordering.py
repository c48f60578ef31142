"""The order in which a default prior keeps a mixture's components, so that no chain swaps them."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from pmlindley.estimation.estimate import estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.uncertainty.intervals import delta_method
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.domains import LOCATION
from pmlindley.laws.law import Law
from pmlindley.model.labels import exchangeable
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.reduction import without_groups
from pmlindley.native.kernel import Floats

# An order that holds at this level, about five standard errors, cuts nothing off the best mode.
_SURELY = 1 - 1e-6


def _leading(component: Law, whole: Law) -> str | None:
    """Name the parameter that places a component, through its median or as its location."""
    solved = [name for name in component.scale_parameters if name in whole.scale_parameters]
    return next(iter(solved + [x for x, y in component.domains.items() if y is LOCATION]), None)


def _fitted_side(
    names: tuple[str, str], model: Model, records: Records, fixed: Mapping[str, float]
) -> int:
    """Tell on which side of one median or location the MLE has another; 0 unless that is sure."""
    if model.groups:
        model, records = without_groups(model, records)
    if records.is_one_sided or len(records.counts) <= len(model.names):
        return 0
    held = Constraints.of(model, {x: fixed[x] for x in model.names if x in fixed}, None)
    found = estimate(problem := LifetimeProblem(model, [records], "mle", held))
    if found.status != "converged":
        return 0

    def lead(values: Floats) -> Floats:
        # The search's coordinates are those medians and locations, on one scale.
        return np.diff(problem.coordinates.locate_rows(values)[:, [*map(model.names.index, names)]])

    _, lower, upper = delta_method(model, found, len(model.names), lead, _SURELY)
    return int(lower[0] > 0) - int(upper[0] < 0)


def component_order(
    model: Model, records: Records, given: Collection[str], fixed: Mapping[str, float]
) -> dict[str, tuple[str, int]]:
    """Map what places a second component to what places the first, and its side of that: 1 or -1.

    Like components rise. Unlike ones may fit almost as well the other way round, in a mode that no
    chain crosses to, so they keep the MLE's order. A parameter with a prior `given` is left alone.
    """
    law, order = model.baseline._law, {}
    alike = exchangeable(model, {*given} - {x.weight for x in law._parts(Mixture)})
    for mixture in law._parts(Mixture):
        first, second = (_leading(x, law) for x in mixture.inputs)
        if first is None or second is None or first in given or second in given:
            continue
        if side := 1 if mixture in alike else _fitted_side((first, second), model, records, fixed):
            order[second] = first, side
    return order
