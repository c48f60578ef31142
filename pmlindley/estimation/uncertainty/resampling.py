"""New samples like a given one, censored and entering late as it does."""

from __future__ import annotations

from typing import Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import product_limit
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats


def draw_failures(
    model: Model, values: Floats, entry: Floats, covariates: Floats, rng: Any
) -> Floats:
    """Draw each unit's lifetime, given survival to its entry, for each row of parameters."""
    law = model.frozen(values, covariates)
    log_sf = (law.logsf(entry) if entry.any() else 0.0) - rng.exponential(
        size=(len(values), len(entry))
    )
    return np.clip(law.ilogsf(log_sf), np.maximum(entry, 1e-300), 1e300)


class Resampler:
    """Draws failures from a law, and censors them as the sample's units were or might have been.

    A censored unit keeps its censoring time. A failed one draws a later one from the
    Kaplan-Meier estimate of the censoring (the conditional bootstrap). With left- or
    interval-censored times the inspections are unknown, so whole units are resampled instead.
    """

    def __init__(self, model: Model, records: Records) -> None:
        self._model, self._records = model, records
        if not records.has_intervals:
            self._units = np.arange(len(records.counts)).repeat(records.counts.astype(int))
            reverse = Lifetimes(
                records.lower, records.is_right, entry=records.entry, weights=records.counts
            )
            times, events, at_risk, _ = product_limit(reverse)
            self._censoring_times = np.r_[times, np.inf]
            # Hazards, unlike the survival, still mean something after a risk set has emptied.
            self._hazard = np.r_[0.0, np.cumsum(-np.log(np.maximum(1 - events / at_risk, 1e-30)))]

    def draw(self, values: Floats, rng: Any) -> Records:
        """Return one sample at the parameters `values`."""
        records = self._records
        if records.has_intervals:
            counts = rng.multinomial(records.n, records.counts / records.n).astype(float)
            parts = (records.lower, records.upper, records.entry, counts, records.covariates)
            return Records(*(part[counts > 0] for part in parts))
        time, entry = records.lower[self._units], records.entry[self._units]
        covariates = records.covariates[self._units]
        failure = draw_failures(self._model, values[None], entry, covariates, rng)[0]
        passed = self._hazard[np.searchsorted(self._censoring_times, time)]
        later = np.searchsorted(self._hazard[1:], passed + rng.exponential(size=len(time)))
        limit = np.where(records.is_right[self._units], time, self._censoring_times[later])
        data = Lifetimes(np.minimum(failure, limit), failure <= limit, entry=entry)
        return Records.of(data, covariates if covariates.shape[1] else None)
