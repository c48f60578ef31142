"""Find the columns that a formula uses, and the rows that lack a value in one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pmlindley.data.rows import show

if TYPE_CHECKING:
    import pandas as pd

# A column in backticks, in Q(), or bare. Other quoted text is a category, and a called name a
# function.
_NAME = re.compile(
    r"""`([^`]*)`|\bQ\(\s*"([^"]*)"|\bQ\(\s*'([^']*)'|"[^"]*"|'[^']*'"""
    r"|(?<![\w.])([^\W\d][\w.]*+|\.(?!\w))(?!\s*(?:\(|=[^=]))"
)
_LABEL = re.compile(r"""(?:\(\s*1\s*\||\bC\()\s*(`[^`]*`|Q\([^)]*\)|[\w.]+)""")


def names_in(formula: str | Sequence[str] | None) -> set[str]:
    """Return the names on the right of one or more formulas, with ``"."`` for every column.

    This does not judge the formula: that is done when it is fitted.
    """
    formulas: Any = formula if isinstance(formula, list | tuple) else [formula]
    sides = [
        re.sub(r"^\s*(?:`[^`]*`|[\w.]*)\s*~", "", text)
        for text in formulas
        if isinstance(text, str)
    ]
    return {name for side in sides for found in _NAME.findall(side) for name in found if name}


def labels_in(formula: str | Sequence[str] | None) -> set[str]:
    """Return the columns that formulas use as groups, or as categories through ``C()``."""
    formulas: Any = formula if isinstance(formula, list | tuple) else [formula]
    texts = [text for text in formulas if isinstance(text, str)]
    return names_in([found for text in texts for found in _LABEL.findall(text)])


def missing_covariates(
    covariates: pd.DataFrame, formula: str | Sequence[str] | None, weights: np.ndarray | None
) -> tuple[np.ndarray, str]:
    """Mark the rows that lack a covariate of the formula, and say which are lacking."""
    names = names_in(formula)
    gaps = covariates[[x for x in covariates.columns if x in names or "." in names]].isna()
    lacking = " or ".join(show(name) for name in gaps.columns[gaps.any()])
    rows = gaps.any(axis=1).to_numpy(bool)
    counted = rows if weights is None or not lacking else rows & (weights > 0)
    return counted, f"covariate {lacking} is missing"
