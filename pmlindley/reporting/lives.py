"""The averaged lives of a comparison, for its table's foot, its report and its JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.model.model import Model
from pmlindley.reporting.formats import cell, records
from pmlindley.studies.comparison_result import Comparison

LIVES = {0.001: "B0.1", 0.01: "B1", 0.1: "B10", 0.5: "B50 (median)", 0.9: "B90", 0.99: "B99"}
ALL_LIVES = PredictionAsked("quantile", tuple(LIVES))


def with_marks(table: pd.DataFrame) -> pd.DataFrame:
    """Give a prediction's ``extrapolated`` rows as a column."""
    return table.assign(extrapolated=table.index.isin(table.attrs["extrapolated"]))


def by_life(table: pd.DataFrame) -> pd.DataFrame:
    """Label a prediction of some of the `LIVES`."""
    own = with_marks(table)[["estimate", "lower", "upper", "extrapolated"]]
    return own.set_axis(pd.Index([LIVES[x] for x in table["probability"]], name="life"))


def which_unit(models: Iterable[Model]) -> str:
    """Say which unit a prediction with no covariates is for; empty without a regression."""
    models = list(models)
    parts = ["at the mean covariates"] * any(x.mean_row.shape[1] > len(x.groups) for x in models)
    return " ".join(parts + ["in a new group"] * any(x.groups for x in models))


def averaged_lives(result: Comparison) -> pd.DataFrame | None:
    """Return the averaged B-lives, or None if no model may answer."""
    average = result._average
    return by_life(average.remembered(ALL_LIVES)) if average.members else None


def lives_lines(result: Comparison) -> list[str]:
    """Give the averaged B10 life and median with any caution, or say why there are none."""
    average, table = result._average, averaged_lives(result)
    if table is None:
        has_laws = any(x.family and x.status != "failed" for x in result.fits.values())
        return [f"There are no averaged lives: {average.why_none()}."] * has_laws
    unit, parts = f" {result.data.unit}" if result.data.unit else "", []
    for life, share, name in [("B10", "10% fail", "B10 life"), ("B50 (median)", "half", "median")]:
        value, low, high, is_outside = table.loc[life].to_numpy()
        interval = f"95% interval {cell(low, digits=4)} to {cell(high, digits=4)}"
        notes = f"the {name}; {interval}{'; extrapolated' * bool(is_outside)}"
        if np.isinf(value):
            parts.append(f"{share.removesuffix(' fail')} may never fail ({notes})")
        else:
            parts.append(f"{share} by {cell(value, digits=4)}{unit} ({notes})")
    where = which_unit(x._model for x in average.members.values())
    opening = f"By {average.describe()}{f', for a unit {where}' * bool(where)}"
    return [f"{opening}, {parts[0]}, and {parts[1]}.", *filter(None, [table.attrs["caution"]])]


def lives_document(result: Comparison) -> dict[str, Any] | None:
    """Describe the average for JSON."""
    if (table := averaged_lives(result)) is None:
        return None
    lives = records(table.assign(probability=list(LIVES)))
    return {"kind": table.attrs["kind"], "weights": result.weights.to_dict(), "lives": lives}
