"""Time, hazard and odds ratios, for the summaries of fits and of posteriors."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmlindley.model.model import Model
from pmlindley.model.structure import EFFECTS


def effect_of(model: Model) -> dict[str, str]:
    """Say, for each coefficient that is the log of a ratio, what it is a ratio of."""
    regressions = [each for each in model.regressions if each.target in EFFECTS]
    return {name: each.target for each in regressions for name in each.design.names}


def with_ratios(model: Model, summary: pd.DataFrame, centre: str) -> pd.DataFrame:
    """Add the ratios and their intervals to a table by parameter, if the model has any."""
    if not (names := list(effect_of(model))):
        return summary
    sources = {"ratio": centre, "ratio_lower": "lower", "ratio_upper": "upper"}
    with np.errstate(over="ignore"):
        return summary.assign(**{x: np.exp(summary.loc[names, y]) for x, y in sources.items()})
