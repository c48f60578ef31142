"""Weighted draws: those that stand for a fit's uncertainty, and the quantiles of any."""

from __future__ import annotations

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from pmlindley.native.kernel import Floats

# Normal scores, so close together that an end of an interval is right to 1/200 of a standard error.
_SCORES = np.linspace(-6, 6, 2401)
#: The weight of each of the draws that `spread_around` returns.
SPREAD_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@lru_cache(maxsize=8)
def _student_scores(freedom: float) -> Floats:
    return -np.sign(_SCORES) * stdtrit(freedom, ndtr(-np.abs(_SCORES)))


def spread_around(band: Floats, level: float, freedom: float = np.inf) -> Floats:
    """Return draws whose median is a band's centre, and whose normal interval is its two ends.

    With finite degrees of `freedom`, the tails are Student's.
    """
    centre, lower, upper = band
    scores = _student_scores(freedom)[:, None] / ndtri((1 + level) / 2)
    with np.errstate(invalid="ignore"):
        below, above = (
            np.where(end == centre, 0.0, np.abs(end - centre)) for end in (lower, upper)
        )
        return np.where(scores == 0, centre, centre + scores * np.where(scores < 0, below, above))


def evenly_thinned(weights: Floats, count: int) -> tuple[Any, Floats]:
    """Pick at most `count` draws, at even steps of their weight; return them with new weights."""
    if len(weights) <= count:
        return slice(None), weights
    total = np.cumsum(weights)
    picked = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
    picked, times = np.unique(picked, return_counts=True)
    return picked, times / count


def weighted_interval(draws: Floats, weights: Floats, level: float) -> Floats:
    """Return each column's median and the ends of its interval; a NaN draw has no say."""
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    weights = np.broadcast_to(weights[:, None], draws.shape)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice")  # whose answer is NaN
        return np.nanquantile(draws, shares, axis=0, weights=weights, method="inverted_cdf")
