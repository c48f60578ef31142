"""Finds the parameters of a whole model that no data on its design could separate."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr

from pmlindley.model.identifiability import (
    LOG_ODDS,
    STENCIL,
    fingerprint,
    inseparable,
    ordinary_point,
    sensitivities,
    slope,
)
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# Rows times columns of the design that are looked at, beyond those that span it.
_ENTRIES = 20_000
_WIDE = 40


def _telling_rows(matrix: Floats) -> Floats:
    """Choose distinct rows that span the design, and a spread of others."""
    rows = np.unique(matrix, axis=0)
    count = _ENTRIES // max(rows.shape[1], 10)
    if len(rows) <= count + rows.shape[1]:
        return rows
    scaled = rows / np.maximum(np.abs(rows).max(axis=0), 1e-300)
    spanning = qr(scaled.T, mode="r", pivoting=True)[1][: rows.shape[1]]
    return rows[np.union1d(spanning, np.linspace(0, len(rows) - 1, count).astype(int))]


def _ordinary_shifts(model: Model, rows: Floats) -> list[Floats]:
    """Give each predictor moderate values that follow no pattern but its design's."""
    rng, shifts = np.random.default_rng(0), []
    for block in model.blocks:
        columns = rows[:, block.columns]
        if block.offset is not None:
            columns = np.c_[columns, rows[:, block.offset]]
        shifts.append(
            columns / np.ptp(columns, axis=0).clip(1e-300) @ rng.normal(size=len(columns.T))
        )
    for term in model.groups:
        shifts[term.predictor] += rng.normal(size=len(term.grouping.levels))[term.codes(rows)]
    centred = [shift - shift.mean() for shift in shifts]
    return [0.5 * shift / max(np.abs(shift).max(), 1e-9) for shift in centred]


def has_one_life_in_each_group(model: Model, records: Records) -> bool:
    """Tell whether each group is one unit, perhaps in start-stop rows."""
    codes = model.groups[0].codes(records.covariates)
    order = np.lexsort([records.entry, codes])
    before, after = order[:-1], order[1:]
    goes_on = records.is_right[before] & (records.lower[before] == records.entry[after])
    return bool((records.counts == 1).all() and (goes_on | (codes[before] != codes[after])).all())


def redundant_without_replicates(model: Model, fixed: Mapping[str, float]) -> list[str]:
    """Name those that can move without changing the average over groups of one unit each."""
    (term,), held = model.groups, {x: fixed[x] for x in model.law_names if x in fixed}
    if model.names[term.sd] in fixed or len(model.blocks) > 1:
        return []

    def quantiles(law: Mapping[str, ArrayLike], sd: ArrayLike = 0.5) -> Floats:
        values = np.zeros((len(STENCIL), len(model.names)))
        for index, name in enumerate(model.law_names):
            values[:, index] = np.ravel(law[name])
        values[:, term.sd] = sd
        return fingerprint(model.frozen(values, model.mean_row), LOG_ODDS[8:-8])

    columns = sensitivities(model.baseline, held, quantiles)
    own = slope(quantiles(ordinary_point(model.baseline, held), 0.5 + STENCIL))
    return inseparable(columns | {model.names[term.sd]: own})


def redundant_parameters(model: Model, matrix: Floats, fixed: Mapping[str, float]) -> list[str]:
    """Name the free parameters that can move without changing the law of any row."""
    held = {name: value for name, value in fixed.items() if name in model.law_names}
    if len(model.blocks) < 2 and model.structure.targets in ((), ("time",)):
        return inseparable(sensitivities(model.baseline, held))
    rows = _telling_rows(matrix)
    log_odds = LOG_ODDS[::4] if rows.shape[1] > _WIDE else LOG_ODDS
    shifts = [shift[None, :, None] for shift in _ordinary_shifts(model, rows)]

    def quantiles(law: Mapping[str, ArrayLike], moved: int | None = None) -> Floats:
        values = np.hstack([np.broadcast_to(law[x], (len(STENCIL), 1)) for x in model.law_names])
        steps = [x + STENCIL[:, None, None] * (i == moved) for i, x in enumerate(shifts)]
        return fingerprint(model.law_at(values, steps), log_odds)

    with np.errstate(all="ignore"):
        columns = sensitivities(model.baseline, held, quantiles)
        for index, block in enumerate(model.blocks):
            rates = slope(quantiles(ordinary_point(model.baseline, held), index))
            names, design = model.names[block.coefficients], rows[:, block.columns]
            for name, column in zip(names, (design - design.mean(axis=0)).T, strict=True):
                if name not in fixed:
                    columns[name] = (rates * column[:, None] / np.abs(column).max()).ravel()
    return inseparable(columns)
