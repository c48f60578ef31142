"""Distances from the uniform law, for units that are known only to lie in intervals.

Each unit is spread evenly over the fitted probabilities that its interval covers, as in the
non-randomised probability integral transform of Czado, Gneiting and Held (2009). On a common grid
of inspections, that joins the points of the empirical CDF by the fitted law's own shape.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A narrower interval is a point, and no probability lies nearer than this to 0 or 1.
_TINY = 1e-9
# Further break points, between which Anderson and Darling's weight changes little.
_TAILS = expit(np.linspace(-21, 21, 85))
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def window_share(law: FrozenDistribution, records: Records, times: Floats) -> Floats:
    """Return the chance of failing by each time, given failure in that unit's own window."""
    start = law.logsf(records.entry)
    with np.errstate(all="ignore"):
        passed, whole = (np.expm1(law._log_left(x) - start) for x in (times, records.cutoff))
        return passed / whole


def _probabilities(model: Model, records: Records, values: Floats) -> tuple[Floats, Floats]:
    """Return the ends of each interval as shares of its unit's own window."""
    law = model.frozen(values, records.covariates)
    with np.errstate(all="ignore"):
        shares = [window_share(law, records, x) for x in (records.lower, records.upper)]
    low, high = np.nan_to_num(shares, nan=1.0).clip(0, 1)
    is_point = high - low < _TINY
    return tuple(np.where(is_point, low.clip(_TINY, 1 - _TINY), x) for x in (low, high))


def spread_distances(model: Model, records: Records, values: Floats) -> Floats:
    """Return KS, CvM and AD."""
    (low, high), shares = _probabilities(model, records, values), records.counts / records.n
    knots = np.unique(np.r_[0.0, low, high, _TAILS, 1.0])
    first, last, size = np.searchsorted(knots, low), np.searchsorted(knots, high), len(knots)
    is_point, widths = first == last, np.diff(knots)
    rates = np.where(is_point, 0.0, shares) / np.where(is_point, 1.0, high - low)
    slopes = np.cumsum(np.bincount(first, rates, size) - np.bincount(last, rates, size))[:-1] - 1
    jumps = np.bincount(first, shares * is_point, size)[:-1]
    # The excess over the diagonal, at the end and at the start of each piece.
    after = np.cumsum(jumps + slopes * widths)
    before = after - slopes * widths
    steps = widths * (1 + _ROOTS[:, None]) / 2
    squares, u = (before + slopes * steps) ** 2 * widths * _WEIGHTS[:, None] / 2, knots[:-1] + steps
    ks, weights = np.abs([before, after]).max(), 1 / (u * (1 - u)).clip(_TINY)
    return np.array([ks, records.n * squares.sum(), records.n * (squares * weights).sum()])
