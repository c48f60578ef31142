"""The one assembly of a model's log-likelihood, for the search, NUTS and LOO."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import pytensor.tensor as pt

from pmlindley.laws.law import Values
from pmlindley.laws.likelihood import Kinds, encode
from pmlindley.laws.stable import Tensor
from pmlindley.model.records import Records
from pmlindley.model.structure import Structure
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Kernel


def column_names(structure: Structure, kinds: Kinds) -> list[str]:
    """List the columns that the likelihood reads, in order."""
    return [*kinds.columns, *structure.design_columns, "weight"]


def columns_of(records: Records) -> tuple[Kinds, dict[str, Any]]:
    """Restate a sample as those columns."""
    kinds, columns = encode(records.lower, records.upper, records.entry)
    design = {f"x{j}": column for j, column in enumerate(records.covariates.T)}
    return kinds, columns | design | {"weight": records.counts}


def by_row(structure: Structure, values: Sequence[Tensor], kinds: Kinds, columns: Values) -> Tensor:
    """Return one unit's log-likelihood for each row, given all of a model's parameters."""
    return structure.log_likelihood(*structure.split(values, columns), kinds, columns)


@cache
@building_quickly()
def likelihood_kernel(structure: Structure, kinds: Kinds, *, pointwise: bool = False) -> Kernel:
    """Compile -log L with its gradient, or else each row's log-likelihood."""
    values = [pt.dscalar() for _ in range(len(structure.law_names) + structure.width)]
    columns = {name: pt.dvector() for name in column_names(structure, kinds)}
    each = by_row(structure, values, kinds, columns)
    if pointwise:
        return Kernel(values, [*columns.values()], [each])
    loss = -(columns["weight"] * each).sum()
    return Kernel(values, [*columns.values()], [loss], differentiate=[loss])
