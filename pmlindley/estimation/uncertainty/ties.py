"""How much it matters that rounded times are fitted as if they were exact."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.rounding import rounding_of
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# Without a tie of so many failures, rounding is too fine to matter.
_LEAST_TIE = 5
_EFFORT = Effort(1e-2, 5)


def _as_intervals(records: Records) -> tuple[str, Records, Records] | None:
    """Describe any rounding, and restate the times as if it was to the nearest, and upwards."""
    exact, times = records.is_exact, records.lower
    ties = np.bincount(np.unique(times[exact], return_inverse=True)[1], records.counts[exact])
    if ties.max(initial=0) < _LEAST_TIE or (rounding := rounding_of(records, None)) is None:
        return None

    def restated(low: Floats, high: Floats, survivors: Floats) -> Records:
        lower = np.where(exact, np.maximum(low, records.entry), survivors)
        upper = np.where(exact, np.minimum(high, records.cutoff), records.upper)
        return replace(records, lower=lower, upper=upper)

    is_last = records.is_right & (times == times.max())
    end = times.max() + rounding.overrun(records) if is_last.any() else np.inf
    low, high = rounding.cells(times)
    nearest = restated(low, np.minimum(high, end), np.where(is_last, end, times))
    return rounding.words, nearest, restated((times - rounding.step).clip(0), times, times)


def _refitted(fitted: LifetimeProblem, found: Estimate, records: Records) -> tuple[Floats, float]:
    """Move an estimate towards the MLE of other records; also say by how many standard errors."""
    problem = LifetimeProblem(fitted.model, [records], "mle", fitted.constraints, fitted.rough)
    box, first = problem.coordinates, np.zeros(1, dtype=int)
    with np.errstate(all="ignore"):
        start = box.locate_rows(found.values[None])
        end, value = descend(problem.objective, start, first, _EFFORT)
        gain = problem.objective(start, first)[0][0] - value[0]
    return (box.parameters(end)[0], math.sqrt(2 * gain)) if gain > 0 else (found.values, 0.0)


def rounding_bias(problem: LifetimeProblem, found: Estimate) -> tuple[str, float, float]:
    """Describe the rounding, and say by how many standard errors intervals would move the MLE.

    The first figure is for rounding to the nearest, and the second for rounding up.
    """
    if (restated := _as_intervals(problem.samples[0])) is None:
        return "", 0.0, 0.0
    nearest, up = (_refitted(problem, found, records)[1] for records in restated[1:])
    return restated[0], nearest, up


def before_rounding(problem: LifetimeProblem, found: Estimate, experiment: Experiment) -> Floats:
    """Return the parameters from which a test draws, without the bias that it will add again."""
    restated = _as_intervals(problem.samples[0]) if experiment.is_on_a_grid else None
    return found.values if restated is None else _refitted(problem, found, restated[1])[0]
