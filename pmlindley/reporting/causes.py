"""Each cause's parameters and incidence, as every output lists them."""

from __future__ import annotations

from typing import Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import has_own_incidence, incidence_at
from pmlindley.model.causes import cause_codes, cause_parameters, incidence, uses_causes
from pmlindley.model.model import Model
from pmlindley.native.kernel import Floats
from pmlindley.reporting.formats import Table
from pmlindley.reporting.pages import Page


def cause_rows(model: Model, data: Lifetimes, values: Floats) -> list[dict[str, Any]]:
    """Give each cause's incidence by the last time seen, as the median over rows of values."""
    if not uses_causes(model.family, data) or np.isnan(values).any():
        return []
    last = data.lower[data.weights > 0].max(keepdims=True)
    law, codes = model.frozen(values, model.mean_row), cause_codes(model.family, data)
    own = np.full(len(data.causes), np.nan)
    if not model.regressions and has_own_incidence(data):
        (own,) = incidence_at(data, last)
    with np.errstate(all="ignore"):
        return [
            {
                "cause": data.causes[index],
                "parameters": names,
                "failures": int(data.weights[codes == index + 1].sum()),
                "time": float(last[0]),
                "incidence": float(np.median(incidence(law, index, last))),
                "aalen_johansen": float(own[index]),
            }
            for index, names in enumerate(cause_parameters(model.family))
        ]


def cause_page(model: Model, data: Lifetimes, values: Floats) -> Page:
    """Show `cause_rows` under a line that says what they are."""
    if not (rows := cause_rows(model, data, values)):
        return []
    shown = [
        {"cause": str(row["cause"]), "parameters": ", ".join(row["parameters"])}
        | {name: row[name] for name in ("failures", "incidence")}
        | ({} if np.isnan(row["aalen_johansen"]) else {"Aalen-Johansen": row["aalen_johansen"]})
        for row in rows
    ]
    unit = ", at the mean covariates" * bool(model.regressions)
    return [f"The share that has failed of each cause by {rows[0]['time']:g}{unit}:", Table(shown)]
