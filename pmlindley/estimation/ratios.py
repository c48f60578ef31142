"""What the summaries of fits and of posteriors add to their estimates: ratios and roles."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmlindley.model.model import Model
from pmlindley.model.structure import EFFECTS

NO_ROLES = "only a family's parameters have roles, and this result is of your own PyMC model"


def effect_of(model: Model) -> dict[str, str]:
    """Say, for each coefficient that is the log of a ratio, what it is a ratio of."""
    regressions = [each for each in model.regressions if each.target in EFFECTS]
    return {name: each.target for each in regressions for name in each.design.names}


def with_roles(model: Model, summary: pd.DataFrame) -> pd.DataFrame:
    """Begin a table by parameter with each one's role; a row that is no parameter has none."""
    return summary.assign(role=[model.roles.get(x, "") for x in summary.index])[["role", *summary]]


def with_ratios(model: Model, summary: pd.DataFrame, centre: str) -> pd.DataFrame:
    """Add the ratios and their intervals to a table by parameter, if the model has any."""
    if not (names := list(effect_of(model))):
        return summary
    sources = {"ratio": centre, "ratio_lower": "lower", "ratio_upper": "upper"}
    with np.errstate(over="ignore"):
        return summary.assign(**{x: np.exp(summary.loc[names, y]) for x, y in sources.items()})
