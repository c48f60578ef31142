"""New samples like a given one, censored and truncated as it is."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import product_limit
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats


def draw_failures(
    model: Model, values: Floats, window: tuple[Floats, Floats], matrix: Floats, rng: Any
) -> Floats:
    """Draw each unit's lifetime between its entry and its cutoff, for each row of values.

    Values without group effects get new ones.
    """
    if model.groups and values.shape[-1] == len(model.names):
        sizes = {term.sd: (len(values), len(term.grouping.levels)) for term in model.groups}
        effects = [values[:, sd, None] * rng.standard_normal(size) for sd, size in sizes.items()]
        values = np.hstack([values, *effects])
    law, (entry, cutoff) = model.frozen(values, matrix), window
    start = law.logsf(entry) if entry.any() else 0.0
    fall = -rng.exponential(size=(len(values), len(entry)))
    if (is_cut := cutoff < np.inf).any():
        share = np.expm1(fall) * -np.expm1(law.logsf(cutoff) - start)
        fall = np.where(is_cut, np.log1p(share), fall)
    return np.clip(law.ilogsf(start + fall), np.maximum(entry, 1e-300), np.minimum(cutoff, 1e300))


class Resampler:
    """Draws failures from a law, and censors them as the sample's units were or might have been.

    A censored unit keeps its censoring time. A failed one draws a later one from the
    Kaplan-Meier estimate of the censoring (the conditional bootstrap). With left- or
    interval-censored times the inspections are unknown, so whole units are resampled instead,
    or whole groups.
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

    def _resampled(self, rng: Any) -> Records:
        records = self._records
        if not self._model.groups:
            counts = rng.multinomial(records.n, records.counts / records.n).astype(float)
            return records.at(counts > 0, counts[counts > 0])
        (term,) = self._model.groups
        codes, count = term.codes(records.covariates), len(term.grouping.levels)
        members = [np.flatnonzero(codes == group) for group in rng.integers(count, size=count)]
        sample = records.at(np.concatenate(members))
        matrix = sample.covariates.copy()
        matrix[:, term.column] = np.repeat(np.arange(count), [len(rows) for rows in members])
        return replace(sample, covariates=matrix)

    def draw(self, values: Floats, rng: Any) -> Records:
        """Return one sample at the parameters `values`."""
        if self._records.has_intervals:
            return self._resampled(rng)
        units = self._records.at(self._units)
        time, matrix, window = units.lower, units.covariates, (units.entry, units.cutoff)
        failure = draw_failures(self._model, values[None], window, matrix, rng)[0]
        passed = self._hazard[np.searchsorted(self._censoring_times, time)]
        later = np.searchsorted(self._hazard[1:], passed + rng.exponential(size=len(time)))
        limit = np.where(units.is_right, time, self._censoring_times[later])
        limit[units.cutoff < np.inf] = np.inf
        seen = np.minimum(failure, limit), failure <= limit
        data = Lifetimes(
            *seen, entry=units.entry, cutoff=units.cutoff if units.has_cutoff else None
        )
        return Records.of(data, matrix if matrix.shape[1] else None)
