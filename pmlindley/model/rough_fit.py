"""A quick guess at a sample's law, to start searches and to centre priors."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from pmlindley.model.records import Records
from pmlindley.model.regression import Block
from pmlindley.native.kernel import Floats

# A threshold is first put this share of the failures' range before the first of them.
_LEAD = 0.1


@dataclass(frozen=True)
class RoughFit:
    """The log median and the spread of log time; the design's covariance, and its slopes.

    Some unit had failed by `first_failure`. The times are counted from `start`.
    """

    centre: float
    spread: float
    covariance: Floats
    slopes: Floats
    first_failure: float
    start: float = 0.0


def _deviation(values: Floats, weights: Floats) -> float:
    if not weights.any():
        return 0.0
    # Not `@`: on long vectors, BLAS would wake its threads for almost no work.
    weights = weights / weights.sum()
    deviation = math.sqrt((weights * (values - (weights * values).sum()) ** 2).sum())
    return deviation if deviation > 1e-13 else 0.0


def rough_fit(records: Records, width: int = 0, time: Block | None = None) -> RoughFit:
    """Locate a sample by least squares on log time, in the `time` block of `width` columns."""
    share, log_times = records.counts / records.n, records.log_times
    slopes, covariance = np.zeros(width), np.zeros((0, 0))
    if records.covariates.shape[1]:
        centred = records.covariates - share @ records.covariates
        covariance = (centred[:, :width].T * share) @ centred[:, :width]
    if time is not None and records.covariates.shape[1]:
        own, columns = covariance[time.columns, time.columns], centred[:, time.columns]
        log_times = log_times - (0.0 if time.offset is None else centred[:, time.offset])
        scale = np.sqrt(np.diag(own))
        moments = (share * log_times) @ columns / scale
        slopes[time.columns] = np.linalg.solve(own / np.outer(scale, scale), moments) / scale
        log_times = log_times - columns @ slopes[time.columns]
    failed = np.where(records.is_right, 0.0, share)
    spread = _deviation(log_times, failed) or _deviation(log_times, share) or 1.0
    # With no failure, the centre is the median at which that has an even chance.
    if (failed_share := failed.sum() or math.log(2) / records.n) > 0.8:
        order = np.argsort(log_times, kind="stable")
        centre = log_times[order[np.searchsorted(np.cumsum(share[order]), 0.5 - 1e-12)]]
    else:
        # The median of the best Weibull law with the shape that the spread suggests.
        spread = max(spread, _deviation(log_times, share))
        top = log_times.max()
        exposure = (share * np.exp((log_times - top) / spread)).sum()
        centre = top + spread * math.log(math.log(2) * exposure / failed_share)
    return RoughFit(float(centre), spread, covariance, slopes, float(records.upper.min()))


def past_a_threshold(rough: RoughFit, records: Records) -> RoughFit:
    """Guess at a threshold, and locate the times after it, which may be far shorter than it."""
    if (first := rough.first_failure) == math.inf:
        return rough
    ends = records.upper[~records.is_right]
    span = np.quantile(ends, 0.75) - first or np.ptp(ends) or first
    start = first - min(_LEAD * span, 0.75 * first)
    rows = np.flatnonzero(~records.is_right | (records.lower > start))
    later = records.at(rows)
    lower, upper = ((x - start).clip(min=0) for x in (later.lower, later.upper))
    after = rough_fit(replace(later, lower=lower, upper=upper))
    return replace(rough, centre=after.centre, spread=after.spread, start=float(start))
