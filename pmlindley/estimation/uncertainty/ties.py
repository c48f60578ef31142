"""How much it matters that rounded times are fitted as if they were exact."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.experiments.rounding import rounding_of

# Without a tie of so many failures, rounding is too fine to matter.
_LEAST_TIE = 5
_EFFORT = Effort(1e-2, 3)


def rounding_bias(problem: LifetimeProblem, found: Estimate) -> tuple[str, float]:
    """Describe the rounding, and say by how many standard errors intervals would move the MLE."""
    (records,), first = problem.samples, np.zeros(1, dtype=int)
    exact = records.is_exact
    ties = np.bincount(
        np.unique(records.lower[exact], return_inverse=True)[1], records.counts[exact]
    )
    if ties.max(initial=0) < _LEAST_TIE or (rounding := rounding_of(records, None)) is None:
        return "", 0.0
    # Where the last units were censored, the last cell stops too.
    end = (
        records.lower.max()
        if records.is_right[records.lower == records.lower.max()].any()
        else np.inf
    )
    lower, upper = records.lower.copy(), records.upper.copy()
    low, high = rounding.cells(lower[exact])
    lower[exact] = np.maximum(low, records.entry[exact])
    upper[exact] = np.minimum(high, records.cutoff[exact]).clip(max=end)
    objective = problem.on([replace(records, lower=lower, upper=upper)]).objective
    with np.errstate(all="ignore"):
        start = objective.coordinates.locate_rows(found.values[None])
        gain = objective(start, first)[0][0] - descend(objective, start, first, _EFFORT)[1][0]
    return rounding.words, math.sqrt(2 * max(gain, 0.0))
