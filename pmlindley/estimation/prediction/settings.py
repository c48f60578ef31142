"""The units that a prediction is for: settings of the covariates, or averages over the sample."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.covariates import as_frame
from pmlindley.data.pieces import ends_of_lives
from pmlindley.data.rows import show_some
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.prediction.request import Context
from pmlindley.model.averaged import over_rows
from pmlindley.model.model import Model
from pmlindley.native.kernel import Floats

# About how many laws are averaged for a unit from a new group, for each predictor with groups.
_NODES = 50


def used_columns(model: Model) -> list[str]:
    """Name the covariates that a model uses, as groups too."""
    return list(dict.fromkeys([*model.columns, *(x.grouping.column for x in model.groups)]))


def _checked(context: Context, covariates: Any, average: bool) -> pd.DataFrame:
    """Return the columns that the model uses; with no covariates, one row without any."""
    if covariates is None:
        return pd.DataFrame(index=[0])
    model = context.model
    if not (model.regressions or context.shared):
        raise ValueError("covariates were given, but the model has no formula")
    frame, used = as_frame(covariates), used_columns(model)
    known = [*dict.fromkeys([*used, *context.shared])]
    if average and (unknown := [name for name in frame if name not in known]):
        listed = f"which has {show_some(known)}" if known else "which has no covariates"
        raise ValueError(f"{show_some(unknown)} is not in the formula, {listed}")
    if not average and (absent := [name for name in model.columns if name not in frame]):
        raise ValueError(
            f"the formula uses {show_some(absent)}, which the covariates do not set. Set each one, "
            "or average over the sample's values (average=True, or --average)."
        )
    return frame[[name for name in used if name in frame]]


class Settings:
    """Each row of some tables of covariates, with the law that the model gives it.

    A table of None is the mean of the design. In an `average`, a row stands for the whole sample
    with those covariates set, and each unit in a new group unless its group is set too.

    Attributes
    ----------
    labels
        For each table, the columns that the model uses.
    rows
        The model's matrix, by setting and by member of its average.
    """

    def __init__(self, context: Context, tables: Sequence[Any], average: bool) -> None:
        if not isinstance(average, bool | np.bool_):
            raise ValueError(f"average must be True or False, not {average!r}")
        self._model, self._data, model = context.model, context.data, context.model
        self.labels = [_checked(context, table, average) for table in tables]
        self._shares = None
        if average and model.columns:
            self.rows = self._whole_sample()
            return
        self.rows = np.concatenate(
            [
                model.mean_row.repeat(len(frame), axis=0)
                if table is None or not model.regressions
                else model.encode(frame)
                for table, frame in zip(tables, self.labels, strict=True)
            ]
        )[:, None]

    def _whole_sample(self) -> Floats:
        # A life in several rows counts once, as it began.
        model, counts = self._model, self._data.weights * ends_of_lives(self._data).is_first
        sample = self._data.covariates
        assert sample is not None
        kept = [x for x in dict.fromkeys(model.columns) if any(x not in y for y in self.labels)]
        sample, counts = sample.loc[counts > 0, kept], counts[counts > 0]
        kinds = np.zeros(len(sample), dtype=int)
        if kept:
            kinds = sample.groupby(kept, sort=False, observed=True).ngroup().to_numpy()
        sample = sample.iloc[np.unique(kinds, return_index=True)[1]].reset_index(drop=True)
        self._shares = np.bincount(kinds, counts) / counts.sum()
        tables = [
            sample.assign(**{name: [frame[name].iloc[i]] * len(sample) for name in frame.columns})
            for frame in self.labels
            for i in range(len(frame))
        ]
        width = model.mean_row.shape[1]
        return np.reshape([model.encode(table) for table in tables], (-1, len(sample), width))

    def __len__(self) -> int:
        return len(self.rows)

    def unlabelled(self, which: Any) -> Settings:
        """Return some of the settings."""
        some = copy.copy(self)
        some.rows, some.labels = self.rows[which], [pd.DataFrame(index=range(len(which)))]
        return some

    @property
    def laws_in_each(self) -> int:
        """About how many laws are mixed in the law of one setting."""
        return int(self.rows.shape[1] * _NODES ** len({x.predictor for x in self._model.groups}))

    def law(self, values: Floats, which: Any = slice(None)) -> FrozenDistribution:
        """Freeze the law of each setting, or of some, on a new last axis."""
        rows = self.rows[which]
        law = self._model.frozen(values, rows.reshape(rows.shape[0] * rows.shape[1], -1))
        return law if self._shares is None else over_rows(law, self._shares)

    def is_outside(self) -> Any:
        """Mark the settings in which a number lies outside the range of the sample's."""
        marks, sample = [], self._data.covariates
        for frame in self.labels:
            outside = np.zeros(len(frame), dtype=bool)
            for name in (x for x in self._model.columns if x in frame):
                assert sample is not None
                if pd.api.types.is_numeric_dtype(sample[name]):
                    seen = sample[name][self._data.weights > 0].to_numpy(dtype=float)
                    own = pd.to_numeric(frame[name], errors="coerce").to_numpy(dtype=float)
                    outside |= (own < seen.min()) | (own > seen.max())
            marks.append(outside)
        return np.concatenate(marks)
