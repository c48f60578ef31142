"""Finds directions in which parameters can move without changing any law."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from scipy.special import log_expit

from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.properties.log_law import LogLaw
from pmlindley.laws.coordinates import free_splines
from pmlindley.native.kernel import Floats

_STEP = 1e-3
_RANK_TOLERANCE = 1e-8
#: Laws are compared by their quantiles at these.
LOG_ODDS = np.linspace(-12, 12, 32)
#: The moves at which `slope` takes a function's values.
STENCIL = _STEP * np.array([-2.0, -1.0, 1.0, 2.0])


def fingerprint(law: LogLaw, log_odds: Floats = LOG_ODDS) -> Floats:
    """List, on the last axis, the log quantiles of the units that fail, and their log share."""
    quantiles = (law._on_axis() if isinstance(law, FrozenFamily) else law)._log_landmark(log_odds)
    share = np.broadcast_to(log_expit(law._ceiling), quantiles.shape)[..., :1]
    return np.concatenate([quantiles, share], axis=-1)


def slope(values: Floats) -> Floats:
    """Differentiate, from values at the `STENCIL` along the first axis."""
    return np.tensordot([1, -8, 8, -1], values, 1) / (12 * _STEP)


def ordinary_point(family: type[Family], fixed: Mapping[str, float]) -> dict[str, float]:
    """Choose moderate values of the free parameters, at which nothing special happens."""
    law, point = family._law, {}
    for index, (name, domain) in enumerate(family.domains.items()):
        low, high = max(domain.lower, min(domain.upper - 3, 0)), domain.upper
        share = 0.2 + 0.6 * ((index + 1) * 0.618 % 1)
        point[name] = fixed.get(name, low + share * (min(high, low + 3) - low))
    for each in law.reparameterised:
        if each.name not in fixed:
            point[each.name] = each.from_shape(0.7, point[each.other])
    for spline in free_splines(law, ()):
        # Only a law that spans the knots shows what each coefficient does.
        (level, *names), knots = spline.domains, spline.log_knots
        slopes = [(5 + point[name] / 2) / np.ptp(knots) for name in names]
        own = spline.from_slopes(slopes) | {level: -3 - slopes[0] * knots[0]}
        point |= {name: value for name, value in own.items() if name not in fixed}
    return point


def sensitivities(
    family: type[Family], fixed: Mapping[str, float], function: Callable[..., Floats] | None = None
) -> dict[str, Floats]:
    """Differentiate the `fingerprint`, or a `function` of the parameters, in each free one."""
    point, columns = ordinary_point(family, fixed), {}
    function = function or (lambda values: fingerprint(FrozenFamily(family, values)))
    for name in (name for name in point if name not in fixed):
        domain, value = family.domains[name], point[name]
        size = min(value - domain.lower, domain.upper - value, abs(value) + 0.1)
        columns[name] = slope(function(point | {name: value + size * STENCIL[:, None]})).ravel()
    return columns


def _null_space(columns: Mapping[str, Floats]) -> Floats:
    matrix = np.transpose([*columns.values()])
    if not matrix.size or not np.isfinite(matrix).all():
        return np.empty((0, len(columns)))
    scaled = matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-3)
    _, values, vectors = np.linalg.svd(np.linalg.qr(scaled, mode="r"))
    return vectors[np.count_nonzero(values > _RANK_TOLERANCE * values[0]) :]


def inseparable(columns: Mapping[str, Floats]) -> list[str]:
    """Name the parameters whose `sensitivities` the others can make up for."""
    involvement = np.linalg.norm(_null_space(columns), axis=0)
    return [name for name, amount in zip(columns, involvement, strict=True) if amount > 1e-4]


@cache
def is_closed_under_scaling(family: type[Family]) -> bool:
    """Tell whether a change of unit keeps a law inside its family."""
    return family._law.is_on_real_line or "" in inseparable(
        sensitivities(family, {}) | {"": np.r_[np.ones(len(LOG_ODDS)), 0]}
    )
