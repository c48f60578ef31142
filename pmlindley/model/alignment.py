"""Restates every unit's times as one unit would have had them, through each row's own F."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pmlindley.distributions.catalogue.index import families
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A category with no failures has a coefficient without limit.
_LARGEST_LOG_TIME, _LARGEST_LOG_ODDS = 690.0, 1e100


def aligned(
    model: Model,
    values: Floats,
    matrix: Floats,
    log_times: Floats,
    onto: Floats | FrozenDistribution | None = None,
) -> Floats:
    """Return the log times at which the baseline has each row's own F; infinite if it never has.

    With `onto`, a row of the matrix or a frozen law takes the baseline's place.
    """
    is_scaled = model.structure.targets == ("time",) and not model.groups
    if is_scaled and not isinstance(onto, FrozenDistribution):
        (shift,) = model.shifts(values, matrix if onto is None else matrix - onto)
        return log_times - shift
    target = model.at_origin(values) if onto is None else onto
    if not isinstance(target, FrozenDistribution):
        target = model.frozen(values, target[None])
    with np.errstate(all="ignore"):
        own = model.frozen(values, matrix)._at(log_times)
        return target._log_quantile((own.cdf - own.sf).clip(-_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS))


def on_one_law(
    model: Model, values: Floats, records: Records
) -> tuple[Records, FrozenDistribution]:
    """Restate a sample as one from a single law: the baseline, if that takes every value of F."""
    law = model.baseline._law
    if not model.regressions or (law.is_proper and not law.is_on_real_line):
        return rescaled(model, values, records), model.at_origin(values)
    unit = families["Exponential"].freeze(1.0)
    return rescaled(model, values, records, unit), unit


def rescaled(
    model: Model, values: Floats, records: Records, onto: Floats | FrozenDistribution | None = None
) -> Records:
    """Return a sample with its times `aligned`. One beyond them all is censored at the last."""
    if not model.regressions:
        return records
    moved = np.array([records.entry, records.lower, records.upper, records.cutoff])
    inside, logs = (moved > 0) & (moved < np.inf), np.full(moved.shape, np.nan)
    for own, times, rows in zip(logs, moved, inside, strict=True):
        if rows.any():
            own[rows] = aligned(model, values, records.covariates[rows], np.log(times[rows]), onto)
    if len(finite := logs[np.isfinite(logs)]):
        held = logs.clip(finite.min(), finite.max())
        moved[inside] = np.exp(held[inside].clip(-_LARGEST_LOG_TIME, _LARGEST_LOG_TIME))
    moved[2:][logs[2:] == np.inf] = np.inf
    # Rounding must not undo the order of a row's times.
    entry, lower, upper, cutoff = moved
    upper = np.where(
        records.is_exact & (upper < np.inf), lower, np.maximum(upper, np.nextafter(lower, np.inf))
    )
    entry = np.where(
        records.entry < records.lower, np.minimum(entry, np.nextafter(lower, 0)), lower
    )
    return replace(records, entry=entry, lower=lower, upper=upper, cutoff=np.maximum(cutoff, upper))
