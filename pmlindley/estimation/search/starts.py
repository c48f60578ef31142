"""Where searches begin. Nothing here is random, so the same call gives the same answer."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.search.objective import Objective
from pmlindley.native.kernel import Floats

_CANDIDATES_PER_START = 6
_SETTLE = Effort(0.05, 12)


@cache
def _normal_points(count: int, dimensions: int) -> Floats:
    sobol = qmc.Sobol(dimensions, rng=0).random_base2(int(np.ceil(np.log2(count))))
    return ndtri(sobol[:count].clip(1e-4, 1 - 1e-4))


def _cloud(box: Coordinates, count: int) -> Floats:
    """Spread offsets over the shapes: near, far, and with some at their neutral values."""
    normal = _normal_points(count, 2 * box.size)
    # A generator at its neutral value vanishes, so these start inside the nested families.
    active = normal[:, box.size :] > -0.9
    width = np.resize([0.7, 1.3, 2.6], count)[:, None]
    return normal[:, : box.size] * box.spread * width * active


def spread_out(objective: Objective, centres: Floats, count: int) -> Floats:
    """Choose `count` starts for each sample from a larger cloud: the best, and a fair spread."""
    box, samples = objective.coordinates, len(centres)
    cloud = _cloud(box, count * _CANDIDATES_PER_START)
    points = np.clip(centres[:, None] + cloud, box.lower, box.upper)
    points[:, 0] = centres
    with np.errstate(all="ignore"):
        values = objective(points.reshape(-1, box.size), np.arange(samples).repeat(len(cloud)))[0]
    ranks = np.round(np.linspace(0, 1, count) ** 1.5 * 0.6 * len(cloud)).astype(int)
    ranks = np.maximum(ranks, np.arange(count))
    order = np.argsort(values.reshape(samples, -1), axis=1, kind="stable")[:, ranks]
    return np.take_along_axis(points, order[..., None], axis=1)


def hops(objective: Objective, best: Floats) -> Floats:
    """Return restarts around each sample's best point, with one shape moved far at a time.

    The other coordinates first adapt to the moved one, or it would simply fall back.
    """
    box = objective.coordinates
    moved = np.repeat([index for index in box.free if box.hops[index]], 4).astype(int)
    points = np.repeat(best[:, None], len(moved), axis=1)
    near = np.clip(best[:, moved], -4, 4) + np.resize([-4, 4, 0, 0], len(moved))
    far = np.resize([0, 0, -14, 14], len(moved))
    points[:, np.arange(len(moved)), moved] = np.where(far == 0, near, far)
    points[np.isnan(best).any(axis=1)] = np.nan
    pinned = np.tile(moved[:, None] == np.arange(box.size), (len(best), 1))
    samples = np.arange(len(best)).repeat(len(moved))
    settled = descend(objective, points.reshape(pinned.shape), samples, _SETTLE, pinned)[0]
    return settled.reshape(points.shape)
