"""Each unit's log-likelihood at each draw, for LOO."""

from __future__ import annotations

from functools import cache

import numpy as np
import pytensor.tensor as pt

from pmlindley.bayes.observed import unit_rows
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.estimation.objective import column_names, linear_predictor
from pmlindley.estimation.specification import Specification
from pmlindley.laws.likelihood import Kinds, encode, log_likelihood
from pmlindley.native.kernel import Columns, Floats, Kernel, building_quickly

#: Draws times units: 2 GB.
MAX_ENTRIES = 250_000_000


@cache
@building_quickly()
def _kernel(family: type[Family], names: tuple[str, ...], kinds: Kinds, covariates: int) -> Kernel:
    inputs = [pt.dscalar() for _ in range(len(names) + covariates)]
    columns = {name: pt.dvector() for name in column_names(kinds, covariates)[:-1]}
    values, shift = (
        dict(zip(names, inputs, strict=False)),
        linear_predictor(inputs[len(names) :], columns),
    )
    return Kernel(
        inputs, [*columns.values()], [log_likelihood(family._law, values, kinds, columns, shift)]
    )


def pointwise_log_likelihood(spec: Specification, data: Lifetimes, draws: Floats) -> Floats:
    """Return an array like `draws`, whose last axis runs over the units in the data's order."""
    rows, matrix = unit_rows(data), spec.matrix(data)
    kinds, columns = encode(data.lower[rows], data.upper[rows], data.entry[rows])
    block = Columns([*(columns[name] for name in kinds.columns), *matrix[rows].T])
    kernel = _kernel(spec.baseline, spec.law_names, kinds, matrix.shape[1])
    flat = kernel(draws.reshape(-1, draws.shape[-1]), block)
    return np.reshape(flat, (*draws.shape[:-1], len(rows)))
