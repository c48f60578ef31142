"""Finds directions in which parameters can move without changing the law."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import numpy as np

from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.native.kernel import Floats

_STEP = 1e-3
_RANK_TOLERANCE = 1e-8
_LOG_ODDS = np.linspace(-12, 12, 32)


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
    return point


def _sensitivities(family: type[Family], fixed: Mapping[str, float]) -> Floats:
    """Differentiate the law's log quantiles in each free parameter."""
    point = ordinary_point(family, fixed)
    free = [name for name in point if name not in fixed]
    columns = []
    for name in free:
        domain, value = family.domains[name], point[name]
        step = _STEP * min(value - domain.lower, domain.upper - value, abs(value) + 0.1)
        moved = FrozenFamily(family, point | {name: value + step * np.c_[[-2, -1, 1, 2]]})
        columns.append(np.array([1, -8, 8, -1]) @ moved._log_quantile(_LOG_ODDS) / (12 * _STEP))
    return np.reshape(columns, (len(free), len(_LOG_ODDS))).T


def _null_space(matrix: Floats) -> Floats:
    if not matrix.size or not np.isfinite(matrix).all():
        return np.empty((0, matrix.shape[1]))
    _, values, vectors = np.linalg.svd(matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-3))
    return vectors[np.count_nonzero(values > _RANK_TOLERANCE * values[0]) :]


def redundant_parameters(family: type[Family], fixed: Mapping[str, float]) -> list[str]:
    """Name the parameters that no data could separate, given those that are fixed."""
    free = [name for name in family.parameters if name not in fixed]
    involvement = np.linalg.norm(_null_space(_sensitivities(family, fixed)), axis=0)
    return [name for name, amount in zip(free, involvement, strict=True) if amount > 1e-4]


@cache
def is_closed_under_scaling(family: type[Family]) -> bool:
    """Tell whether a change of unit keeps a law inside its family."""
    matrix = _sensitivities(family, {})
    return len(_null_space(np.c_[matrix, np.ones(len(matrix))])) > len(_null_space(matrix))
