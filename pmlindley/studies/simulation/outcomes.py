"""What is kept of each replicate."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

#: An outcome's status is a place in this tuple. Checkpoints hold the places, so keep the order.
STATUSES = ("converged", "boundary", "unidentified", "failed", "unhealthy", "heavy-tailed")
CONVERGED, BOUNDARY, UNIDENTIFIED, FAILED, UNHEALTHY, HEAVY_TAILED = range(6)
PENDING = -1
#: The level of the intervals whose coverage is counted.
LEVEL = 0.95

Outcomes = NDArray[np.void]


def blank_outcomes(
    shape: int | tuple[int, ...], parameters: int, status: int = PENDING
) -> Outcomes:
    """Return records with no estimates.

    `covered` tells whether each parameter's interval held the truth, and `cdf_error` is the
    largest gap between the fitted CDF and the true one.
    """
    fields = [
        ("status", "i1"),
        ("estimate", "<f8", (parameters,)),
        ("covered", "?", (parameters,)),
        ("objective", "<f8"),
        ("median", "<f8"),
        ("cdf_error", "<f8"),
    ]
    return np.full(shape, np.array((status, np.nan, False, np.nan, np.nan, np.nan), dtype=fields))
