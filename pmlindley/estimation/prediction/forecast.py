"""The number of failures to come among the units that are still running."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pmlindley.data.pieces import ends_of_lives
from pmlindley.estimation.prediction.failure_counts import count_quantiles, moments
from pmlindley.estimation.prediction.pooling import (
    SCORES,
    SPREAD_WEIGHTS,
    evenly_thinned,
    spread_around,
)
from pmlindley.estimation.prediction.request import Context, Question, Request, checked_numbers
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# In log-odds: the moves that are applied to every unit's chance at once, and the width of the bins
# in which the units are pooled for that.
_TILTS, _BIN = np.sinh(np.linspace(-4.5, 4.5, 361)), 0.02
_SURE = 60.0
_MOST_DRAWS = 4000


@dataclass(frozen=True)
class ForecastAsked(Question):
    """The arguments of `Fit.forecast`."""

    ahead: Any

    def put_to(self, context: Context, *, at_limit: bool = False) -> Forecast:
        """Check it for one model."""
        ahead = checked_numbers(self.ahead, "ahead")
        if not (len(ahead) and ((ahead >= 0) & (ahead < np.inf)).all()):
            raise ValueError("ahead must hold spans of time that are finite and not negative")
        return Forecast(context, ahead)


def require_running(counts: Any) -> None:
    """Refuse counts of running units that leave nothing to forecast."""
    if not counts.any():
        raise ValueError(
            "no unit is still running, since no life is right censored. For new units, predict "
            "their survival"
        )


def _running(context: Context) -> Records:
    model, data = context.model, context.data
    counts = np.where(data.is_right & ends_of_lives(data).is_last, data.weights, 0)
    require_running(counts)
    never, none = np.full(len(data), np.inf), np.zeros(len(data))
    return Records.merged(
        [Records(data.lower, never, none, never, counts, model.matrix(data), none)]
    )


class Forecast(Request):
    """For each span of time `ahead`, the expected share of the running units that fail in it.

    Its outcomes are the `moments` of the number that fail, from which chance is added.
    """

    def __init__(self, context: Context, ahead: Floats) -> None:
        self.context, self._ahead, self._units = context, ahead, _running(context)
        self.settings, self.effort = pd.DataFrame(index=range(len(ahead))), len(self._units.counts)
        self.places = {"ahead": ahead, "running": np.full(len(ahead), self._units.n)}

    def _chances(self, values: Floats, ahead: Floats) -> tuple[Floats, Floats]:
        """Return each unit's chance of failing and of lasting, by row, span and unit."""
        units = self._units
        law = self.context.model.frozen(values[:, None], units.covariates)
        lasting = np.minimum(law.logsf(units.lower + ahead[..., None]) - law.logsf(units.lower), 0)
        return -np.expm1(lasting), np.exp(lasting)

    def _log_odds(self, values: Floats, ahead: Floats) -> Floats:
        failing, lasting = (x @ self._units.counts for x in self._chances(values, ahead))
        return np.log(failing) - np.log(lasting)

    def transformed(self, values: Floats) -> Floats:
        """Return the log-odds of the expected share, for each row of parameters."""
        return self._in_batches(lambda rows: self._log_odds(rows, self._ahead), values)

    def each(self, values: Floats, outputs: Any, *, roughly: bool = False) -> Floats:
        """Evaluate one output for each row, as `transformed`."""
        with_spans = np.c_[values, self._ahead[outputs]]
        return self._in_batches(lambda x: self._log_odds(x[:, :-1], x[:, -1:])[:, 0], with_spans)

    def natural(self, transformed: Floats) -> Floats:
        """Return the expected number of failures."""
        return self._units.n * expit(transformed)

    @property
    def joined_groups(self) -> Any:
        """Number the groups whose effects may meet in one output."""
        codes = [term.codes(self._units.covariates) for term in self.context.model.groups]
        return np.unique(np.ravel(codes).astype(int))

    def is_extrapolated(self, estimate: Floats, typical: Floats) -> Any:
        """Mark the spans that take some unit past the greatest age in the data."""
        return self._units.lower.max() + self._ahead > self.context.last_time

    def outcomes(self, values: Floats) -> Floats:
        """Return the `moments` of the count, for each draw of the parameters and each span."""
        counts = self._units.counts
        return self._in_batches(lambda x: moments(*self._chances(x, self._ahead), counts), values)

    def outcomes_near(self, estimate: Floats, transformed: Floats) -> Floats:
        """Return the same when every unit's odds move together, to give each expected share."""
        with np.errstate(all="ignore"):
            failing, lasting = self._chances(estimate[None], self._ahead)
            log_odds = (np.log(failing) - np.log(lasting))[0].clip(-_SURE, _SURE)
        found = [self._tilted(own, x) for own, x in zip(log_odds, transformed.T, strict=True)]
        return np.stack(found, axis=1)

    def _tilted(self, log_odds: Floats, wanted: Floats) -> Floats:
        bins, which = np.unique(np.round(log_odds / _BIN), return_inverse=True)
        counts = np.bincount(which, self._units.counts).astype(float)
        moved = bins * _BIN + _TILTS[:, None]
        sums = moments(expit(moved), expit(-moved), counts)
        shares = np.log(sums[:, 0]) - np.log(expit(-moved) @ counts)
        others = (np.exp(np.interp(wanted, shares, np.log(x))) for x in sums.T[1:])
        return np.stack([self.natural(wanted), *others], axis=-1)

    def summarised(self, outcomes: Floats, weights: Floats, level: float) -> Floats:
        """Return the median of the expected count, and the ends for the count itself."""
        expected = super().summarised(outcomes[..., 0], weights, level)[0]
        shares = np.array([1 - level, 1 + level]) / 2
        picked, weights = evenly_thinned(weights, _MOST_DRAWS)
        ends = count_quantiles(outcomes[picked], weights, shares, self._units.n)
        return np.vstack([expected, ends])

    def of_band(self, estimate: Floats, band: Any, level: float) -> Floats:
        """Add chance to an interval for the expected share."""
        band = np.asarray(band)
        outcomes = self.outcomes_near(estimate, spread_around(band, level, SCORES))
        ends = self.summarised(outcomes, SPREAD_WEIGHTS, level)[1:]
        return np.vstack([self.natural(band[0]), np.where(np.isnan(band[1:]), np.nan, ends)])
