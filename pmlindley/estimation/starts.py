"""Where searches begin. Nothing here is random, so the same call gives the same answer."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from pmlindley.estimation.chart import Chart
from pmlindley.estimation.descent import Effort, descend
from pmlindley.estimation.objective import Objective
from pmlindley.estimation.problem import Problem
from pmlindley.native.kernel import Floats

_CANDIDATES_PER_START = 6
_SETTLE = Effort(0.05, 12)


@cache
def _normal_points(count: int, dimensions: int) -> Floats:
    sobol = qmc.Sobol(dimensions, rng=0).random_base2(int(np.ceil(np.log2(count))))
    return ndtri(sobol[:count].clip(1e-4, 1 - 1e-4))


def origins(problem: Problem) -> Floats:
    """Return, for each sample, the point with neutral shapes and the sample's own median."""
    chart = problem.chart
    points = np.zeros((len(problem.samples), chart.size))
    for point, records in zip(points, problem.samples, strict=True):
        point[chart.medians] = (
            records.outline.centre - chart.outline.centre
        ) / chart.outline.spread
    if own := [index for index in chart.levels if index not in chart.medians]:
        # A bounded level starts where the median would put it.
        anchored = Chart(chart.spec, chart.outline, type(chart.constraints)())
        values = anchored.parameters(np.clip(points, chart.lower, chart.upper) * chart.is_shape)
        points[:, own] = np.nan_to_num(chart.spec.unconstrained(values)[0][:, own])
    return np.clip(points, chart.lower, chart.upper)


def _cloud(chart: Chart, count: int) -> Floats:
    """Spread offsets over the shapes: near, far, and with some at their neutral values."""
    law = chart.spec.baseline._law
    spread = np.array([domain.spread for domain in chart.spec.domains.values()]) * chart.is_shape
    spread[chart.levels] = 0.0 if law.has_own_median and chart.medians else 2.0
    normal = _normal_points(count, 2 * chart.size)
    # A generator at its neutral value vanishes, so these start inside the nested families.
    active = normal[:, chart.size :] > -0.9
    width = np.resize([0.7, 1.3, 2.6], count)[:, None]
    return normal[:, : chart.size] * spread * width * active


def spread_out(objective: Objective, centres: Floats, count: int) -> Floats:
    """Choose `count` starts for each sample from a larger cloud: the best, and a fair spread."""
    chart, samples = objective.chart, len(centres)
    cloud = _cloud(chart, count * _CANDIDATES_PER_START)
    points = np.clip(centres[:, None] + cloud, chart.lower, chart.upper)
    points[:, 0] = centres
    with np.errstate(all="ignore"):
        values = objective(points.reshape(-1, chart.size), np.arange(samples).repeat(len(cloud)))[0]
    ranks = np.round(np.linspace(0, 1, count) ** 1.5 * 0.6 * len(cloud)).astype(int)
    ranks = np.maximum(ranks, np.arange(count))
    order = np.argsort(values.reshape(samples, -1), axis=1, kind="stable")[:, ranks]
    return np.take_along_axis(points, order[..., None], axis=1)


def hops(objective: Objective, best: Floats) -> Floats:
    """Return restarts around each sample's best point, with one shape moved far at a time.

    The other coordinates first adapt to the moved one, or it would simply fall back.
    """
    chart = objective.chart
    movable = chart.is_shape.copy()
    movable[chart.levels] = not chart.spec.baseline._law.has_own_median
    moved = np.repeat([index for index in chart.free if movable[index]], 4).astype(int)
    points = np.repeat(best[:, None], len(moved), axis=1)
    near = np.clip(best[:, moved], -4, 4) + np.resize([-4, 4, 0, 0], len(moved))
    far = np.resize([0, 0, -14, 14], len(moved))
    points[:, np.arange(len(moved)), moved] = np.where(far == 0, near, far)
    points[np.isnan(best).any(axis=1)] = np.nan
    pinned = np.tile(moved[:, None] == np.arange(chart.size), (len(best), 1))
    samples = np.arange(len(best)).repeat(len(moved))
    settled = descend(objective, points.reshape(pinned.shape), samples, _SETTLE, pinned)[0]
    return settled.reshape(points.shape)
