"""The units of a sample that are still running."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.lifetimes import Lifetimes


def _keys(*columns: Any) -> Any:
    """Number the distinct combinations of some columns of codes."""
    return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()


def still_running(data: Lifetimes) -> Any:
    """Count, for each row, the right-censored units that no later row continues.

    Rows are start-stop rows if every late entry is at an age at which another row is censored.
    The row that goes on is one that agrees with it in every covariate that never changes.
    """
    running = np.where(data.is_right, data.weights, 0)
    entering = np.where(data.entry > 0, data.weights, 0)
    if not entering.any():
        return running
    ends, starts = np.flatnonzero(running), np.flatnonzero(entering)

    def totals(keys: Any) -> list[Any]:
        parts = zip(np.split(keys, [len(ends)]), (running[ends], entering[starts]), strict=True)
        return [np.bincount(own, counts, keys.max() + 1) for own, counts in parts]

    def can_continue(keys: Any) -> bool:
        censored, entered = totals(keys)
        return bool((entered <= censored).all())

    keys = _keys(np.r_[data.lower[ends], data.entry[starts]])
    if not can_continue(keys):
        return running
    columns = [] if (frame := data.covariates) is None else [x for _, x in frame.items()]
    codes = [pd.factorize(x.iloc[np.r_[ends, starts]])[0] for x in columns]
    for column in sorted(codes, key=np.max, reverse=True):
        if can_continue(finer := _keys(keys, column)):
            keys = finer
    own, counts = keys[: len(ends)], running[ends]
    earlier = pd.Series(counts).groupby(own).cumsum().to_numpy() - counts
    running[ends] -= (totals(keys)[1][own] - earlier).clip(0, counts).astype(running.dtype)
    return running
