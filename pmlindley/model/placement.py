"""Where a sample puts the parameters that have the unit of time, and a spline's knots."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.laws.domains import Domain, Measured
from pmlindley.model.records import Records, TooLittleInformation
from pmlindley.model.rough_fit import RoughFit


class Placement(NamedTuple):
    """An ordinary value of a parameter, and a moderate step, on its unconstrained scale."""

    centre: float = 0.0
    unit: float = 1.0


def placement(domain: Domain | None, rough: RoughFit) -> Placement:
    """Place a parameter, so that neither a search nor a prior depends on the unit of time."""
    if not isinstance(domain, Measured):
        return Placement()
    median = math.exp(rough.centre)
    spread = median * math.sinh(min(rough.spread, 20.0))
    return {
        "location": Placement(median, spread),
        "spread": Placement(math.log(spread)),
        "threshold": Placement(math.log(rough.start or min(rough.first_failure, median) / 4)),
        "per_time": Placement(0.0, 1 / spread),
    }[domain.role]


def default_knots(data: Lifetimes, inner: int) -> tuple[float, ...]:
    """Space knots at equal quantiles of the log failure times, the first and last included."""
    records = Records.of(data)
    order = np.argsort(records.log_times[failed := ~records.is_right])
    log_times, counts = records.log_times[failed][order], records.counts[failed][order]
    if len(np.unique(log_times)) >= inner + 2:
        ranks, ends = np.linspace(0, counts.sum() - 1, inner + 2), np.cumsum(counts)
        low, high = (
            log_times[np.searchsorted(ends, f(ranks), "right")] for f in (np.floor, np.ceil)
        )
        knots = low + ranks % 1 * (high - low)
        if (np.diff(knots) > 1e-9).all():
            return tuple(np.exp(knots).tolist())
    raise TooLittleInformation(
        f"the failure times are too few, or too often tied, for a spline with {inner + 2} knots",
        "Take fewer, or give them to pml.spline",
    )
