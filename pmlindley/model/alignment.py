"""Restates every unit's times as one unit would have had them, through each row's own F."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A category with no failures has a coefficient without limit.
_LARGEST_LOG_TIME, _LARGEST_LOG_ODDS = 690.0, 1e100


def aligned(
    model: Model, values: Floats, matrix: Floats, log_times: Floats, onto: Floats | None = None
) -> Floats:
    """Return the log times at which the baseline, or the row `onto`, has each row's own F."""
    if model.structure.targets == ("time",) and not model.groups:
        (shift,) = model.shifts(values, matrix if onto is None else matrix - onto)
        return log_times - shift
    target = model.at_origin(values) if onto is None else model.frozen(values, onto[None])
    with np.errstate(all="ignore"):
        own = model.frozen(values, matrix)._at(log_times)
        return target._log_quantile((own.cdf - own.sf).clip(-_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS))


def rescaled(model: Model, values: Floats, records: Records, onto: Floats | None = None) -> Records:
    """Return a sample with its times `aligned`."""
    if not model.regressions:
        return records
    moved = []
    for times in (records.entry, records.lower, records.upper, records.cutoff):
        inside, times = (times > 0) & (times < np.inf), times.copy()
        if inside.any():
            logs = aligned(model, values, records.covariates[inside], np.log(times[inside]), onto)
            times[inside] = np.exp(logs.clip(-_LARGEST_LOG_TIME, _LARGEST_LOG_TIME))
        moved.append(times)
    # Rounding must not undo the order of a row's times.
    entry, lower, upper, cutoff = moved
    upper = np.where(records.is_exact, lower, np.maximum(upper, np.nextafter(lower, np.inf)))
    entry = np.where(
        records.entry < records.lower, np.minimum(entry, np.nextafter(lower, 0)), lower
    )
    return replace(records, entry=entry, lower=lower, upper=upper, cutoff=np.maximum(cutoff, upper))
