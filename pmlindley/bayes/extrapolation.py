"""How far beyond the failures the median may lie, which its default prior must allow for."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from pmlindley.distributions.catalogue.index import families
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.objective import Objective
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.reduction import with_time_alone
from pmlindley.model.rough_fit import RoughFit
from pmlindley.native.kernel import Floats

# Normal penalties keep the pilot fit finite where the MLE is not. These are their widths for the
# log shape, the log median, and the effect on log time of a covariate's standard deviation.
_PENALTY_WIDTHS = (3.0, 300.0, 30.0)
# It starts from the shape that the spread suggests, and from a smaller one, which cannot overflow.
_LOG_SHAPES, _EFFORT = (0.0, -3.0), Effort(1e-6, 300)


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
    """A rough Weibull fit: 1 / shape, the log median, each row's shift, and the anchor's time."""

    spread: float
    log_median: float
    shifts: Any
    log_time: float


class _Penalised(Objective):
    """A Weibull -log L plus the penalties."""

    def __init__(self, model: Model, records: Records, rough: RoughFit) -> None:
        self._plain = LifetimeProblem(model, [records], "mle", Constraints(), rough).objective
        self.coordinates = box = self._plain.coordinates
        self._widths = np.array(_PENALTY_WIDTHS)[np.arange(box.size).clip(max=2)]
        self._widths[1:] /= rough.spread

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        values, gradients = self._plain(u, samples)
        scaled = u / self._widths
        return values + (scaled**2).sum(axis=1) / 2, gradients + u / self._widths**2


def _shifts(model: Model, records: Records, values: Floats) -> Any:
    return sum(model.shifts(values, records.covariates - model.mean_row))


def _pilot_fit(model: Model, records: Records, rough: RoughFit) -> _Pilot:
    objective = _Penalised(model, records, rough)
    box, sample = objective.coordinates, np.zeros(len(_LOG_SHAPES), dtype=int)
    starts = np.zeros((len(_LOG_SHAPES), box.size))
    starts[:, 0] = np.subtract(_LOG_SHAPES, math.log(rough.spread))
    ends, values = descend(objective, starts, sample, _EFFORT)
    u = ends[values.argmin()]
    with np.errstate(all="ignore"):
        covariance = np.linalg.pinv(objective.hessian(u[None], sample[:1])[0])
    log_median = rough.centre + rough.spread * u[1]
    # At this time, the share failed is uncorrelated with the shape.
    log_time = log_median + rough.spread * covariance[0, 1] / covariance[0, 0]
    return _Pilot(
        math.exp(-u[0]), log_median, _shifts(model, records, box.parameters(u[None])[0]), log_time
    )


def reach_of(model: Model, records: Records) -> Reach:
    """Measure how far censoring or truncation leaves the median from the failures."""
    rough, failed = model.rough_fit(records), ~records.is_right
    if records.is_exact.all() and not records.is_truncated:
        return Reach(rough.spread)
    model, records = with_time_alone(families["Weibull"], model, records)
    rough = model.rough_fit(records)
    if records.is_one_sided:
        side = -1 if failed.any() else 1
        last = side * np.max(side * records.log_times)
        shifts = _shifts(model, records, np.r_[1.0, 1.0, rough.slopes])
        pilot = _Pilot(1.0, last + side * math.log(records.n), shifts, last)
    else:
        pilot = _pilot_fit(model, records, rough)
    times = records.log_times - pilot.shifts
    first, last = (
        extreme(times[failed] if failed.any() else times) for extreme in (np.min, np.max)
    )
    distances = [max(x - last, first - x) for x in (pilot.log_median, rough.centre)]
    # A law with a constant hazard needs this much, whatever shape the failures suggest.
    distances.append(math.log(0.5 * records.n / max(records.counts[failed].sum(), 1.0)))
    log_time = float(np.clip(pilot.log_time, times.min(), times.max()))
    log_odds = (log_time - pilot.log_median) / pilot.spread
    return Reach(max(pilot.spread, rough.spread), max(0.0, *distances), log_time, log_odds)
