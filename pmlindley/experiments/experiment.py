"""A scheme applied to one sample's units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.experiments import strata
from pmlindley.experiments.censoring import Removals, censoring_of, is_current_status
from pmlindley.experiments.inspections import Inspections, inspections_of, on_a_grid
from pmlindley.experiments.lives import LONGEST, Lives, with_new_effects
from pmlindley.experiments.rounding import rounding_of
from pmlindley.experiments.scheme import Scheme, as_scheme
from pmlindley.model.causes import cause_codes, cause_shares
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly, listed


class _Stratum:
    """Units that were censored and recorded in one way."""

    def __init__(self, records: Records, scheme: Scheme) -> None:
        self._inspections: Inspections | None = None
        self._rounding = None if scheme.inspections else rounding_of(records, scheme.rounding)
        overrun = self._rounding.overrun(records) if self._rounding else 0.0
        self.records, self.censoring = records, censoring_of(records, scheme, overrun)
        words = [self.censoring.words]
        if scheme.inspections:
            self._inspections = on_a_grid(scheme.inspections)
            words.append(self._inspections.words)
        elif scheme.censoring is None and is_current_status(records):
            self._inspections = on_a_grid([])
        elif records.has_intervals:
            self._inspections = inspections_of(records)
            words.append(self._inspections.words)
        self.words = ", with ".join(words + ([self._rounding.words] if self._rounding else []))
        self.is_on_a_grid = bool(
            self._rounding or (self._inspections and self._inspections.is_grid)
        )
        #: Times between two neighbours of these are recorded alike.
        self.edges = self._rounding.edges if self._rounding else None
        if self._inspections and not self._inspections.exact.any():
            self.edges = self._inspections.edges
        elif self._inspections and self.edges is not None:
            self.edges = np.union1d(self.edges, self._inspections.edges)

    def draw(self, model: Model, values: Floats, rng: np.random.Generator) -> Records:
        records = self.records
        law = model.frozen(values, records.covariates[:, : model.mean_row.shape[1]])
        seen = self.censoring.follow(Lives(law, records.entry, records.cutoff), self.edges, rng)
        # A unit that never fails is censored, however long it is followed.
        failed = seen.failed & (seen.times < LONGEST)
        which, gone = np.flatnonzero(failed), np.flatnonzero(~failed)
        lower, upper, counts = seen.times[which], seen.times[which], seen.counts[which]
        if self._inspections:
            own, lower, upper, counts = self._inspections.record(lower, counts, rng)
            which = which[own]
        left = seen.times[gone]
        if self._rounding:
            lower, upper = (np.where(lower == upper, self._rounding(x), x) for x in (lower, upper))
            # Units that are removed at a failure share its recorded time.
            left = self._rounding(left) if np.isinf(seen.limits[which]).all() else left
        entry, limits = records.entry[seen.rows[which]], seen.limits[which]
        drawn = records.at(seen.rows[np.r_[which, gone]], np.r_[counts, seen.counts[gone]] * 1.0)
        drawn = replace(
            drawn,
            lower=np.r_[lower.clip(entry, limits), left],
            upper=np.r_[upper.clip(entry, limits), left + np.inf],
        )
        return self._with_causes(drawn, model, values, rng) if records.cause.any() else drawn

    def _with_causes(
        self, drawn: Records, model: Model, values: Floats, rng: np.random.Generator
    ) -> Records:
        """Draw the cause of each exact failure, and hide as large a share as the data do."""
        own, exact = self.records, np.flatnonzero(drawn.is_exact)
        known = own.counts[own.cause > 0].sum() / own.counts[own.is_exact].sum()
        matrix = drawn.covariates[exact, : model.mean_row.shape[1]]
        law = model.law_at(values, model.shifts(values, matrix))
        shares = cause_shares(law, np.log(drawn.lower[exact])).T
        chances = np.c_[
            np.full(len(exact), 1 - known), known * shares / shares.sum(axis=1)[:, None]
        ]
        counts = rng.multinomial(drawn.counts[exact].astype(np.int64), chances)
        rows, causes = np.nonzero(counts)
        others = np.flatnonzero(~drawn.is_exact)
        joined = drawn.at(
            np.r_[exact[rows], others], np.r_[counts[rows, causes], drawn.counts[others]]
        )
        return replace(joined, cause=np.r_[causes, np.zeros(len(others))])


def _codes(
    models: Sequence[Model], data: Lifetimes, by: Sequence[str] | None
) -> dict[str, np.ndarray]:
    """Number the groups of each column that may part the sample, on the rows that have units."""
    labels = [term.grouping.column for model in models for term in model.groups]
    names = [*(x for model in models for x in model.columns), *labels] if by is None else by
    covariates, used, codes = data.covariates, data.weights > 0, {}
    for name in dict.fromkeys(names):
        if covariates is None or name not in covariates:
            raise ValueError(f"the scheme is by {name!r}, which is not a covariate of the data")
        codes[name], is_label = np.zeros(len(data)), by is not None or name in labels
        codes[name][used] = strata.codes_of(
            covariates[name][used], data.weights[used], is_label=is_label
        )
    return codes


class Experiment:
    """Draws samples like one that was seen, from a model.

    Attributes
    ----------
    words : str
        The scheme, with what was inferred.
    size : int
        About how many distinct rows a sample has.
    is_on_a_grid : bool
        Whether every sample's times are rounded or inspected to the same few values.
    """

    def __init__(
        self, model: Model, parts: list[Records], scheme: Scheme, by: Sequence[str] = ()
    ) -> None:
        self._model, self._whole = model, parts[0] if scheme.censoring == "units" else None
        self._strata = [] if self._whole else [_Stratum(records, scheme) for records in parts]
        self.is_on_a_grid = all(each.is_on_a_grid for each in self._strata)
        self.words = briefly([*dict.fromkeys(each.words for each in self._strata)])
        if self._whole:
            self.words = f"whole {'groups' if model.groups else 'units'} resampled"
        elif len(parts) > 1:
            self.words = f"for each {listed(map(str, by))} by itself, {self.words}"
        if any(records.is_truncated for records in parts):
            self.words += "; each unit keeps its truncation"
        self.size = sum(len(records.counts) for records in parts)
        for each in self._strata:
            cells = np.inf if each.edges is None else len(each.edges)
            self.size += int(
                np.minimum(each.records.counts[~each.records.is_right] - 1, cells).sum()
            )

    @classmethod
    def of(
        cls, models: Sequence[Model], data: Lifetimes, scheme: Scheme | str | None = None
    ) -> Experiment:
        """Infer what a user's scheme leaves open. Samples come from the first of the `models`.

        They have all the models' matrices, side by side.
        """
        scheme = as_scheme(scheme)
        is_settled = scheme.censoring == "units" or scheme.end or scheme.failures or scheme.removals
        codes = _codes(models, data, () if is_settled and scheme.by is None else scheme.by)
        matrix = np.hstack([model.matrix(data) for model in models])
        records = Records.of(
            data, np.column_stack([matrix, *codes.values()]), cause_codes(models[0].family, data)
        )
        if scheme.inspections and records.is_exact.any():
            raise ValueError(
                "the scheme has inspections, but the data have exact times; give each failure as "
                "the interval between two, or name the rounding"
            )
        codes = dict(zip(codes, records.covariates[:, matrix.shape[1] :].T, strict=True))
        records = replace(records, covariates=records.covariates[:, : matrix.shape[1]])
        by = strata.telling_columns(records, codes) if scheme.by is None else scheme.by
        parts = strata.crossed([codes[name] for name in by], len(records.counts))
        return cls(models[0], [records.at(rows) for rows in parts], scheme, by)

    @classmethod
    def planned(cls, model: Model, n: int, scheme: Scheme) -> Experiment:
        """Put `n` like units on a test that the scheme describes in full."""
        needed = {"type1": "end", "random": "end", "type2": "failures", "progressive": "removals"}
        if (name := needed.get(scheme.censoring or "")) and getattr(scheme, name) is None:
            raise ValueError(f"with no data to infer it from, {scheme.censoring} needs {name}")
        if scheme.censoring == "units" or scheme.by:
            raise ValueError("with no data, there are no units to resample or to group")
        # A time so large that no grid is listed: a study's units are few enough to draw singly.
        unit = Records.of_times(np.full(1, 1e300), np.zeros(1, dtype=bool))
        return cls(model, [replace(unit, counts=unit.counts * n)], scheme)

    @property
    def removals(self) -> tuple[int, ...] | None:
        """The units withdrawn at each failure, if that is all there is to the scheme."""
        if len(self._strata) != 1 or self.is_on_a_grid:
            return None
        censoring = self._strata[0].censoring
        return tuple(censoring.removals.tolist()) if isinstance(censoring, Removals) else None

    def require_a_null(self) -> Experiment:
        """Refuse a scheme whose samples do not come from the model."""
        if self._whole:
            raise ValueError(
                'the scheme "units" does not draw from the model, so it cannot test it'
            )
        return self

    def draw(self, values: Floats, rng: np.random.Generator) -> Records:
        """Return one sample at some `values`, with new group effects if they have none."""
        if self._whole:
            return self._resampled(self._whole, rng)
        values = with_new_effects(self._model, values[None], rng)[0]
        parts = [each.draw(self._model, values, rng) for each in self._strata]
        return Records.merged(parts)

    def _resampled(self, records: Records, rng: np.random.Generator) -> Records:
        if not self._model.groups:
            counts = rng.multinomial(records.n, records.counts / records.n).astype(float)
            return records.at(counts > 0, counts[counts > 0])
        (term,) = self._model.groups
        groups = strata.members(term.codes(records.covariates))
        members = [groups[group] for group in rng.integers(len(groups), size=len(groups))]
        sample = records.at(np.concatenate(members))
        matrix = sample.covariates.copy()
        matrix[:, term.column] = np.repeat(np.arange(len(groups)), [len(rows) for rows in members])
        return replace(sample, covariates=matrix)
