"""The one assembly of a model's log-likelihood, for the search, NUTS and LOO."""

from __future__ import annotations

from functools import cache
from typing import Literal

import pytensor.tensor as pt

from pmlindley.laws.likelihood import Kinds, encode
from pmlindley.model.records import Records
from pmlindley.model.structure import Structure
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel


def columns_of(records: Records) -> tuple[Kinds, dict[str, Floats]]:
    """Restate a sample as the columns that its kinds name, and its ``weight``."""
    kinds, columns = encode(
        records.lower, records.upper, records.entry, records.cutoff, records.cause
    )
    return kinds, columns | {"weight": records.counts}


@cache
@building_quickly()
def likelihood_kernel(
    structure: Structure, kinds: Kinds, form: Literal["sum", "reweighted", "rows"]
) -> Kernel:
    """Compile a function of the law's parameters, with each predictor as a varying column.

    A design of any width then costs one matrix product outside the kernel, and one more for the
    gradient. The form ``"sum"`` is -log L with its derivatives, and reads the weights as its last
    column. In ``"reweighted"`` they vary too, so that the derivative in them is each row's -log L.
    ``"rows"`` is one unit's log-likelihood for each row.
    """
    values = {name: pt.dscalar() for name in structure.law_names}
    columns = {name: pt.dvector() for name in kinds.columns}
    weight, *shifts = (pt.dvector() for _ in range(1 + len(structure.predictors)))
    each = structure.log_likelihood(values, shifts, kinds, columns)
    scalars, fixed, loss = [*values.values()], [*columns.values()], -(weight * each).sum()
    if form == "rows":
        return Kernel(scalars, fixed, [each], varying=shifts)
    if form == "sum":
        return Kernel(scalars, [*fixed, weight], [loss], [loss], shifts)
    return Kernel(scalars, fixed, [loss], [loss], [*shifts, weight])
