"""Recognises lives that are split into start-stop rows."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmlindley.data.lifetimes import Lifetimes

# A measurement tells units apart as well as a name does, though a few may share a value.
_MOST_CLASHES = 0.05
# So many pairs of rows do not follow each other by chance, even with gaps between them.
_ENOUGH_PAIRS = 10
_ROUNDING = 1e-9


class Ends(NamedTuple):
    """Marks the rows with which a life's record begins, and those with which it ends."""

    is_first: Any
    is_last: Any


def _by_column(data: Lifetimes, column: pd.Series) -> tuple[int, Ends] | None:
    """If a column identifies the units, count the pieces that it joins, and find their ends."""
    codes = pd.factorize(column)[0]
    rows = np.flatnonzero((data.weights > 0) & (codes >= 0))
    rows = rows[np.lexsort([data.lower[rows], data.entry[rows], codes[rows]])]
    is_pair = codes[rows[1:]] == codes[rows[:-1]]
    earlier, later = rows[:-1][is_pair], rows[1:][is_pair]
    gaps, slack = data.entry[later] - data.lower[earlier], _ROUNDING * data.lower[earlier]
    follows = data.is_right[earlier] & (gaps >= -slack)
    follows &= data.weights[earlier] == data.weights[later]
    joined, touching = int(follows.sum()), np.count_nonzero(follows & (gaps <= slack))
    if (joined < _ENOUGH_PAIRS and 2 * touching <= len(gaps)) or np.mean(~follows) > _MOST_CLASHES:
        return None
    ends = Ends(*np.ones((2, len(data)), dtype=bool))
    ends.is_first[later[follows]] = ends.is_last[earlier[follows]] = False
    return joined, ends


def ends_of_lives(data: Lifetimes) -> Ends:
    """Join rows into lives by a covariate that identifies the units, if there is one."""
    entries = data.entry[(data.entry > 0) & (data.weights > 0)]
    if entries.size:
        columns = () if (frame := data.covariates) is None else (x for _, x in frame.items())
        if found := [x for column in columns if (x := _by_column(data, column))]:
            return max(found, key=lambda x: x[0])[1]
        if np.isin(entries, data.lower[data.is_right]).mean() > 0.5:
            warnings.warn(
                "Each row is taken to be a unit of its own, though most late entries are at an age "
                "at which another row is censored. If these are start-stop rows, add a covariate "
                "that identifies the unit; the formula need not use it.",
                stacklevel=2,
            )
    return Ends(*np.ones((2, len(data)), dtype=bool))
