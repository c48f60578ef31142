"""The number of failures among units that each have their own chance of failing.

Its law is taken to be the shifted binomial with the same three moments (Peköz et al. 2009). That is
exact for equal chances, and stays exact when other units are sure to fail or to survive.
"""

from __future__ import annotations

import numpy as np
from scipy.special import betainc

from pmlindley.native.kernel import Floats

_LEAST_CHANCE = 1e-12


def moments(failing: Floats, lasting: Floats, counts: Floats) -> Floats:
    """Sum p, p²q and pq² over the units on the last axis; the three take that axis's place."""
    both = failing * lasting
    return np.stack([x @ counts for x in (failing, both * failing, both * lasting)], axis=-1)


def at_most(failures: Floats, sums: Floats) -> Floats:
    """Return the chance of at most so many failures, from the sums that `moments` gives."""
    mean, high, low = np.moveaxis(sums, -1, 0)
    variance = high + low
    with np.errstate(all="ignore"):
        p, q = (np.maximum(x / variance, _LEAST_CHANCE) for x in (high, low))
        size, excess = variance / (p * q), failures - (mean - variance / q)
        inside = 1 - betainc(excess + 1, size - excess, p)  # betaincc is many times slower
    chance = np.where(excess <= -1, 0.0, np.where(excess >= size, 1.0, inside))
    return np.where(variance < _LEAST_CHANCE, failures >= np.round(mean), chance)


def count_quantiles(sums: Floats, weights: Floats, shares: Floats, most: int) -> Floats:
    """Return quantiles of the count for each output, over weighted draws of its `moments`."""
    is_known = ~np.isnan(sums).any(axis=-1)
    weights, sums = weights[:, None] * is_known, np.nan_to_num(sums)
    total = weights.sum(axis=0)
    low = np.full((len(shares), sums.shape[1]), -1.0)
    high = np.full_like(low, most)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = (at_most(middle[:, None], sums) * weights).sum(axis=1) >= shares[:, None] * total
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(total > 0, high, np.nan)
