"""Draws of a fit's quantiles, corrected by its band for the survival curve.

The curvature gives a log quantile a symmetric interval. Far from the data, that is too short on the
far side, and on the near side it can reach back into ages which the data have settled. It also
knows nothing of a share that never fails. Inverting the band of the log cumulative hazard has none
of these faults, but trusts the model's shape too much on the near side, and may never close.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pmlindley.estimation.prediction.prediction import Prediction
from pmlindley.native.kernel import Floats

#: Takes a function of rows of parameters, and returns its estimates and their standard errors.
Errors = Callable[[Callable[[Floats], Floats]], tuple[Floats, Floats]]

# The band may take a draw this many times as far from the estimate as the curvature does.
_FURTHEST = 1.25
# It holds a draw back only from what it rules out by this many times the draw's score.
_RULED_OUT = 2.0
# Where the band is evaluated: in standard errors from the quantile, and in a law with a share that
# never fails, at these log-odds of the others too.
_STEPS = np.sinh(np.linspace(-3, 3, 31))
_LOG_ODDS = np.linspace(-12, 12, 49)
_SURE = 1e3


def _read_off(places: Floats, heights: Floats, scores: Floats) -> Floats:
    """Return where a curve, made to rise on both sides of its root, reaches each score."""
    known = np.isfinite(places) & ~np.isnan(heights)
    places, first = np.unique(places[known], return_index=True)
    if not len(places):
        return np.full(len(scores), np.nan)
    heights = heights[known][first].clip(-_SURE, _SURE)
    root = np.argmax(np.r_[heights[:-1], 0.0] >= 0)
    below = np.minimum.accumulate(heights[: root + 1][::-1])[::-1]
    rising = np.r_[below[:-1], np.maximum.accumulate(heights[root:])]
    return np.interp(scores, rising, places, left=-np.inf, right=np.inf)


def quantile_draws(request: Prediction, values: Floats, errors: Errors, scores: Floats) -> Floats:
    """Return the transformed quantiles at each of some `scores`, around the fitted `values`."""
    quantity, shape = request.quantity, (len(request.units), len(request.at))
    centre, error = errors(request.transformed)
    with np.errstate(all="ignore"):
        places = (centre[:, None] + error[:, None] * _STEPS).reshape(*shape, -1)
        if quantity.may_be_infinite:
            law = request.units.law(values)._mapped(lambda x: x[..., None, None])
            marks = quantity.landmarks(law, _LOG_ODDS)
            places = np.concatenate([places, np.broadcast_to(marks, (*shape, len(_LOG_ODDS)))], -1)
        finite = np.where(np.isfinite(places), places, 0.0)

        def spent(rows: Floats) -> Floats:
            laws = (request.units.law(row)._mapped(lambda x: x[..., None, None]) for row in rows)
            return np.array([quantity.spent_by(law, finite).ravel() for law in laws])

        height, blur = (x.reshape(places.shape) for x in errors(spent))
        heights = (height - np.log(-np.log1p(-request.at))[:, None]) / blur
        # Below a fitted threshold there is no band, though the true threshold may lie lower.
        heights[height == -np.inf] = np.nan
        curves = list(zip(*(x.reshape(len(request), -1) for x in (places, heights)), strict=True))
        band, limit = (
            np.stack([_read_off(x, y, times * scores) for x, y in curves], axis=1)
            for times in (1.0, _RULED_OUT)
        )
        side, plain = np.sign(scores)[:, None], np.abs(scores)[:, None] * error
        reach, furthest = np.abs(band - centre), _FURTHEST * plain
        if quantity.may_be_infinite:  # near that share the curvature means nothing
            reach = np.where(side > 0, reach, np.fmin(reach, furthest))
        else:
            reach = np.maximum(np.fmin(reach, furthest), np.fmin(plain, np.abs(limit - centre)))
        draws = np.where(np.isfinite(centre + error), centre + side * reach, band)
    return np.where((side == 0) | np.isnan(centre), centre, draws)
