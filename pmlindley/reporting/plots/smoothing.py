"""The local mean of residuals, with its standard error."""

from __future__ import annotations

import numpy as np

from pmlindley.native.kernel import Floats

# Each local line rests on this share of the units, and on no fewer distinct values than this.
_SPAN, _FEWEST_VALUES = 0.5, 4
_PLACES, _MOST_VALUES = 60, 2000


def totals(x: Floats, y: Floats, variances: Floats, counts: Floats) -> Floats:
    """Return the distinct `x`, and at each the units and the sums of their `y` and variances."""
    distinct, which = np.unique(x, return_inverse=True)
    return np.array([distinct, *(np.bincount(which, counts * z) for z in (1, y, variances))])


def local_lines(x: Floats, units: Floats, sums: Floats, variances: Floats) -> Floats:
    """Smooth `totals` as loess does; return places, the means there and their standard errors."""
    places = np.linspace(x[0], x[-1], _PLACES)
    if len(x) > _MOST_VALUES:  # neighbours are then merged, which the eye cannot tell
        starts = np.arange(0, len(x), len(x) // _MOST_VALUES)
        x, units, sums, variances = np.add.reduceat([x * units, units, sums, variances], starts, 1)
        x = x / units
    means, errors = np.empty((2, _PLACES))
    for index, place in enumerate(places):
        nearest = np.argsort(np.abs(x - place), kind="stable")
        last = np.searchsorted(np.cumsum(units[nearest]), _SPAN * units.sum())
        offsets = (x - place) / (1.001 * abs(x[nearest[max(last, _FEWEST_VALUES)]] - place))
        kernel = (1 - np.abs(offsets).clip(max=1) ** 3) ** 3
        kernel /= kernel @ units
        centre = kernel * units @ offsets
        spread = kernel * units @ (offsets - centre) ** 2
        weights = kernel * (1 - centre * (offsets - centre) / spread)
        means[index], errors[index] = weights @ sums, np.sqrt(weights**2 @ variances)
    return np.array([places, means, errors])
