"""Ratios and group effects, as every output lists them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.estimation.ratios import effect_of, with_ratios
from pmlindley.estimation.result import Fit
from pmlindley.laws.splines import Spline
from pmlindley.model.model import Model
from pmlindley.reporting.formats import Table, records
from pmlindley.reporting.pages import Page
from pmlindley.wording import listed

#: The columns that `with_ratios` adds to a summary.
RATIO_COLUMNS = ["ratio", "ratio_lower", "ratio_upper"]

_MULTIPLIED = {
    "time": "a time ratio multiplies the lifetime",
    "hazard": "a hazard ratio multiplies the hazard",
    "odds": "an odds ratio multiplies the odds of having failed",
}
_GROUPS_AT_EACH_END = 5


def ratios(model: Model, table: pd.DataFrame, centre: str) -> dict[str, dict[str, Any]]:
    """Give each ratio, what it is ``of``, and its ends from a table's ``lower`` and ``upper``."""
    table = with_ratios(model, table, centre)
    return {
        name: {"of": effect}
        | dict(zip(("ratio", "lower", "upper"), table.loc[name, RATIO_COLUMNS], strict=True))
        for name, effect in effect_of(model).items()
    }


def ratio_table(by_source: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> Table:
    """Tabulate `ratios`. With several sources, the MLE and the posterior, each has its own rows."""
    several = len(by_source) > 1
    rows = [
        {"coefficient": name, "ratio of": row["of"]}
        | ({"by": source} if several else {})
        | {x: row[x] for x in ("ratio", "lower", "upper") if x == "ratio" or not np.isnan(row[x])}
        for name in next(iter(by_source.values()), ())
        for source, each in by_source.items()
        if (row := each.get(name))
    ]
    return Table(rows, keys=2 + several)


def meanings(model: Model) -> list[str]:
    """Say how to read a regression's ratios, other coefficients and groups, and a spline."""
    kinds = [_MULTIPLIED[x] for x in dict.fromkeys(effect_of(model).values())]
    where = " within a group" * bool(model.groups)
    lines = [f"When its column rises by 1{where}, {listed(kinds)}."] if kinds else []
    uses = Counter(name for each in model.regressions for name in set(each.design.columns))
    if kinds and (shared := sorted(name for name, count in uses.items() if count > 1)):
        lines.append(
            f"That is only part of the effect of {listed(shared)}, which several formulas have. "
            "The whole effect changes with age: compare predictions."
        )
    lines += [
        f"A coefficient on {x.target} is a change on its unconstrained scale, such as its log."
        for x in model.regressions
        if x.target not in _MULTIPLIED and x.design.names
    ]
    lines += [
        f"The spline's knots are at {listed(f'{x:.6g}' for x in np.exp(spline.log_knots))}."
        for spline in model.family._law._parts(Spline)
    ]
    return lines + [
        f"{model.names[term.sd]} is the standard deviation of the effects of the "
        f"{len(term.grouping.levels)} groups in {term.grouping.column}."
        for term in model.groups
    ]


def group_rows(effects: pd.DataFrame) -> list[dict[str, Any]]:
    """Turn the result of `group_effects` into rows, with a label such as a date as text."""
    return [
        row if isinstance(row["group"], str | int | float) else row | {"group": str(row["group"])}
        for row in records(effects)
    ]


def fitted_group_rows(fit: Fit, level: float = 0.95) -> list[dict[str, Any]]:
    """Return a fit's `group_rows`; none if it has no groups or no estimate."""
    has_effects = fit._model.groups and np.isfinite(fit.objective)
    return group_rows(fit.group_effects(level)) if has_effects else []


def extreme_groups(rows: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Keep the lowest and the highest of each term's `group_rows`, in order."""
    kept: list[Mapping[str, Any]] = []
    for term in dict.fromkeys(row["term"] for row in rows):
        own = sorted((row for row in rows if row["term"] == term), key=lambda x: x["estimate"])
        del own[_GROUPS_AT_EACH_END:-_GROUPS_AT_EACH_END]
        kept += [{**row, "group": str(row["group"])} for row in own]
    return kept


def group_page(rows: Sequence[Mapping[str, Any]], intervals: str, where_else: str) -> Page:
    """Show `group_rows` under a line that names their `intervals`, and where the rest are."""
    if not (kept := extreme_groups(rows)):
        return []
    rest = f" These are the lowest and the highest of {len(rows)}; {where_else}."
    line = f"Group effects, with {intervals}." + rest * (len(kept) < len(rows))
    return [line, Table(kept, keys=2)]
