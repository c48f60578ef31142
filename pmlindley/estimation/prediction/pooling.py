"""Weighted draws: those that stand for a fit's uncertainty, and the quantiles of any."""

from __future__ import annotations

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from pmlindley.native.kernel import Floats

#: Normal scores, so close that an end of an interval is right to 1/200 of a standard error.
SCORES = np.linspace(-6, 6, 2401)
#: The weight of the draw at each score.
SPREAD_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_UNNOTICED = 0.001


@lru_cache(maxsize=8)
def student_scores(freedom: float) -> Floats:
    """Return the quantiles of Student's law that match the `SCORES`."""
    return -np.sign(SCORES) * stdtrit(freedom, ndtr(-np.abs(SCORES)))


def spread_around(band: Floats, level: float, scores: Floats) -> Floats:
    """Return a draw for each score, from a band's centre and the ends of its normal interval."""
    centre, lower, upper = band
    scores = scores[:, None] / ndtri((1 + level) / 2)
    with np.errstate(invalid="ignore"):
        below, above = (np.where(x == centre, 0.0, np.abs(x - centre)) for x in (lower, upper))
        return np.where(scores == 0, centre, centre + scores * np.where(scores < 0, below, above))


def evenly_thinned(weights: Floats, count: int) -> tuple[Any, Floats]:
    """Pick at most `count` draws, at even steps of their weight; return them with new weights."""
    if len(weights) <= count:
        return slice(None), weights
    total = np.cumsum(weights)
    picked = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
    picked, times = np.unique(picked, return_counts=True)
    return picked, times / count


def undefined_shares(draws: Floats, weights: Floats) -> Floats:
    """Return the weight of the draws that are NaN, for each output."""
    return weights @ np.isnan(draws).reshape(*draws.shape[:2], -1).any(axis=2) / weights.sum()


def of_undefined(draws: Floats, weights: Floats) -> str:
    """Caution that some draws have no answer, if they have any weight to speak of."""
    if (share := undefined_shares(draws, weights).max(initial=0.0)) < _UNNOTICED:
        return ""
    return (
        f"Some rows have no answer, with a probability of up to {share:.1%}, as when both sides of "
        "a contrast are infinite. An interval is of the rest, and missing if that is under half."
    )


def weighted_interval(draws: Floats, weights: Floats, level: float) -> Floats:
    """Return each column's median and the ends of its interval, over the draws that are numbers."""
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    each = np.broadcast_to(weights[:, None], draws.shape)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice")  # whose answer is NaN
        found = np.nanquantile(draws, shares, axis=0, weights=each, method="inverted_cdf")
    return np.where(undefined_shares(draws, weights) > 0.5, np.nan, found)
