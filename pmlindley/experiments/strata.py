"""Finds the covariates whose groups were censored or inspected differently."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pmlindley.experiments.censoring import at_risk, last_known_uncensored
from pmlindley.experiments.inspections import common_grid
from pmlindley.hints import Indices, Integers
from pmlindley.model.records import Records

# A number with more values than this is cut at its quartiles.
_MOST_VALUES = 12
# The chance of parting a sample that was censored alike throughout.
_FALSE_ALARM = 0.01


def codes_of(column: pd.Series, counts: Integers, *, is_label: bool) -> Indices:
    """Number a covariate's groups."""
    if not is_label and pd.api.types.is_numeric_dtype(column) and column.nunique() > _MOST_VALUES:
        values, shares = column.to_numpy(float), [0.25, 0.5, 0.75]
        return np.searchsorted(
            np.quantile(values, shares, weights=counts, method="inverted_cdf"), values
        )
    return pd.factorize(column.astype(str), sort=True)[0]


def members(codes: Indices) -> list[Indices]:
    """List the rows of each group."""
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def _log_rank(records: Records, codes: Indices) -> tuple[float, int]:
    """Compare the groups' censoring; return a statistic that is at most chi-squared, and its df."""
    right, exits, groups = records.is_right, last_known_uncensored(records), members(codes)
    times, which = np.unique(records.lower[right], return_inverse=True)
    if not len(times) or len(groups) < 2:
        return 0.0, 0
    events = np.bincount(which, records.counts[right])
    hazard = np.r_[0, np.cumsum(events / at_risk(times, records.entry, exits, records.counts))]
    entry = np.minimum(records.entry, np.nextafter(exits, 0))
    met = (
        hazard[np.searchsorted(times, exits, "right")]
        - hazard[np.searchsorted(times, entry, "right")]
    )
    seen, expected = (
        np.array([x[rows] @ records.counts[rows] for rows in groups]) for x in (right, met)
    )
    used = expected > 0
    return float(((seen - expected)[used] ** 2 / expected[used]).sum()), int(used.sum()) - 1


def _evidence(records: Records, strata: list[Indices], codes: Indices) -> float:
    """Return a p-value for a column's making no difference within the strata so far."""
    parts = [records.at(rows) for rows in strata]
    if records.has_intervals and any(common_grid(x) is None for x in parts):
        finer = [
            x.at(own) for x, rows in zip(parts, strata, strict=True) for own in members(codes[rows])
        ]
        if len(finer) <= _MOST_VALUES and all(common_grid(x) is not None for x in finer):
            return 0.0
    tests = [_log_rank(x, codes[rows]) for x, rows in zip(parts, strata, strict=True)]
    statistic, df = np.sum(tests, axis=0)
    return float(chdtrc(df, statistic)) if df > 0 else 1.0


def crossed(columns: list[Indices], size: int) -> list[Indices]:
    """List the rows of each combination of some columns' codes."""
    if not columns:
        return [np.arange(size)]
    return members(np.unique(columns, axis=1, return_inverse=True)[1].ravel())


def telling_columns(records: Records, candidates: dict[str, Indices]) -> list[str]:
    """Choose columns one at a time, for as long as the best one makes a clear difference."""
    chosen: list[str] = []
    while left := [name for name in candidates if name not in chosen]:
        strata = crossed([candidates[name] for name in chosen], len(records.counts))
        p_value, name = min((_evidence(records, strata, candidates[x]), x) for x in left)
        if p_value * len(left) > _FALSE_ALARM:
            break
        chosen.append(name)
    return chosen
