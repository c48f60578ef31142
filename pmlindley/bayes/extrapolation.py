"""How far beyond the failures the median may lie, which its default prior must allow for."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from pmlindley.distributions.catalogue.index import families
from pmlindley.estimation.constraints import Constraints
from pmlindley.estimation.problem import Problem
from pmlindley.estimation.records import Records
from pmlindley.estimation.specification import Specification
from pmlindley.native.kernel import Floats

# Normal penalties keep the pilot fit finite where the MLE is not. These are their widths for the
# log shape, the log median, and the effect on log time of a covariate's standard deviation.
_PENALTY_WIDTHS = (3.0, 300.0, 30.0)


class Reach(NamedTuple):
    """How far a sample's information reaches, in log time and at the mean of the design.

    Attributes
    ----------
    spread
        The spread of the lifetimes.
    distance
        How far the median may lie from the nearest failure, if it is not among them.
    log_time, log_odds
        The anchor: the time at which the share failed is best known, and a guess at that share.
    """

    spread: float
    distance: float = 0.0
    log_time: float = 0.0
    log_odds: float = 0.0


class _Pilot(NamedTuple):
    """A rough Weibull fit: 1 / shape, the log median, the coefficients, and the anchor's time."""

    spread: float
    log_median: float
    slopes: Floats
    log_time: float


def _pilot_fit(spec: Specification, records: Records) -> _Pilot:
    weibull = replace(spec, family=families["Weibull"], baseline=families["Weibull"])
    problem, outline = Problem(weibull, [records], "mle", Constraints({}, {})), records.outline
    widths = np.array(_PENALTY_WIDTHS)[np.arange(problem.chart.size).clip(max=2)]
    widths[1:] /= outline.spread

    def cost(u: Floats) -> tuple[float, Floats]:
        (value,), (gradient,) = problem.objective(u[None], None)
        if not np.isfinite(value):
            return 1e300, 0 * u
        return value + ((u / widths) ** 2).sum() / 2, gradient + u / widths**2

    with np.errstate(all="ignore"):
        u = minimize(cost, 0 * widths, jac=True, method="L-BFGS-B").x
        hessian = problem.objective.hessian(u[None], np.zeros(1, dtype=int))[0]
        covariance = np.linalg.pinv(hessian + np.diag(widths**-2))
    log_median = outline.centre + outline.spread * u[1]
    # At this time, the share failed is uncorrelated with the shape.
    log_time = log_median + outline.spread * covariance[0, 1] / covariance[0, 0]
    return _Pilot(math.exp(-u[0]), log_median, problem.chart.parameters(u[None])[0, 2:], log_time)


def reach_of(spec: Specification, records: Records) -> Reach:
    """Measure how far censoring or late entry leaves the median from the failures."""
    outline, failed = records.outline, ~records.is_right
    if records.is_exact.all() and not records.entry.any():
        return Reach(outline.spread)
    if records.is_one_sided:
        side = -1 if failed.any() else 1
        last = side * np.max(side * records.log_times)
        pilot = _Pilot(1.0, last + side * math.log(records.n), outline.slopes, last)
    else:
        pilot = _pilot_fit(spec, records)
    times = records.log_times - (records.covariates - outline.means) @ pilot.slopes
    first, last = (
        extreme(times[failed] if failed.any() else times) for extreme in (np.min, np.max)
    )
    distances = [max(x - last, first - x) for x in (pilot.log_median, outline.centre)]
    # A law with a constant hazard needs this much, whatever shape the failures suggest.
    distances.append(math.log(0.5 * records.n / max(records.counts[failed].sum(), 1.0)))
    log_time = float(np.clip(pilot.log_time, times.min(), times.max()))
    log_odds = (log_time - pilot.log_median) / pilot.spread
    return Reach(max(pilot.spread, outline.spread), max(0.0, *distances), log_time, log_odds)
