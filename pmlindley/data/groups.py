"""The groups of a ``(1 | column)`` term."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.columns import as_counts
from pmlindley.data.covariates import (
    as_frame,
    formula_column,
    level_codes,
    value_from_json,
    value_to_json,
)
from pmlindley.data.rows import show, show_some


@dataclass(frozen=True)
class Grouping:
    """A column whose labels put units into groups. Build one with `from_column`.

    Attributes
    ----------
    column : str
    levels : list
        The labels, sorted.
    """

    column: str
    levels: list[Any] = field(hash=False)

    @classmethod
    def from_column(
        cls, name: str, covariates: pd.DataFrame | None, weights: np.ndarray | None = None
    ) -> Grouping:
        """Find the groups of a sample.

        Parameters
        ----------
        name : str
            The column.
        covariates : DataFrame or None
        weights : array_like, optional
            Counts. Rows with a count of zero are ignored.

        Raises
        ------
        ValueError
            If the column is unknown, a label is missing, or there is a single group.
        """
        frame = as_frame({} if covariates is None else covariates)
        used = as_counts(None if covariates is None else weights, len(frame)) > 0
        levels = _sorted_labels(formula_column(frame, name, used)[used])
        if len(levels) < 2:
            raise ValueError(
                f"{show(name)} has the single group {show_some(levels)}, so the spread between "
                "groups cannot be estimated. Leave its term out of the formula."
            )
        return cls(name, levels)

    def codes(self, covariates: pd.DataFrame | Mapping[str, Any] | None) -> np.ndarray:
        """Give each row the position of its group, or -1 if that is absent, missing or unseen."""
        frame = as_frame({} if covariates is None else covariates)
        if self.column not in frame.columns:
            return np.full(len(frame), -1, dtype=np.intp)
        return level_codes(frame[self.column], self.levels)

    def unseen(self, covariates: pd.DataFrame | Mapping[str, Any], codes: np.ndarray) -> str:
        """Name the labels that have no code, in a sentence; empty if there are none."""
        frame = as_frame(covariates)
        if self.column not in frame.columns or frame[self.column][codes < 0].isna().all():
            return ""
        labels = frame[self.column][codes < 0].dropna().drop_duplicates().tolist()
        return (
            f"{show(self.column)} has {show_some(labels)}, which the sample did not have, so the "
            f"prediction is for a new group. Its groups are {show_some(self.levels)}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Write the groups as strict JSON data."""
        return {"column": self.column, "levels": [value_to_json(x) for x in self.levels]}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Grouping:
        """Invert `to_dict`."""
        try:
            return cls(saved["column"], [value_from_json(x) for x in saved["levels"]])
        except (LookupError, TypeError) as error:
            raise ValueError(f"the saved groups are damaged: {error!r}.") from error


def _sorted_labels(column: pd.Series) -> list[Any]:
    distinct = column.drop_duplicates().tolist()
    labels = [x.item() if isinstance(x, np.generic) else x for x in distinct]
    # A gap, even in a row since left out, turns a column of whole numbers into floats.
    if all(isinstance(x, float) and x.is_integer() for x in labels):
        labels = [int(x) for x in labels]
    try:
        return sorted(labels)
    except TypeError:  # numbers mixed with text
        return sorted(labels, key=str)
