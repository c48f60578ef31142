"""What the `predict` command prints."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd

from pmlindley.cli.options import refuse_given
from pmlindley.cli.output import emit
from pmlindley.cli.questions import Wishes
from pmlindley.cli.reading import describe_data
from pmlindley.estimation.handbuilt.result import needs_a_family
from pmlindley.estimation.prediction.forecast import ForecastAsked
from pmlindley.estimation.prediction.request import Question
from pmlindley.estimation.prediction.settings import used_columns
from pmlindley.estimation.result import Fit
from pmlindley.model.regression import with_formula
from pmlindley.reporting import display
from pmlindley.reporting.formats import Table, cell, records
from pmlindley.reporting.lives import which_unit, with_marks
from pmlindley.reporting.pages import Page
from pmlindley.studies.comparison_result import Comparison
from pmlindley.wording import listed

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

Result: TypeAlias = "Fit | Posterior | Comparison"

_REPLICATES = 1000
_KINDS = {
    "hdi": "highest-density",
    "wald": "Wald",
    "profile": "profile-likelihood",
    "equal-tailed": "equal-tailed credible",
}
_PLACES = ("time", "probability", "ahead", "running")
_ANSWERS = ("estimate", "lower", "upper", "aalen_johansen", "extrapolated")


class Intervals(NamedTuple):
    """The options that shape the intervals."""

    level: float
    kind: str | None
    seed: int


def _members(result: Result) -> list[Any]:
    """Return the results that answer, or refuse one that cannot."""
    if not isinstance(result, Comparison):
        return [result] if result.family else needs_a_family("predict")
    if why := result._average.why_none():
        raise ValueError("\n".join([why, *(f"{x}: {y}" for x, y in result._failures().items())]))
    return list(result._average.members.values())


def _answer(result: Result, question: Question, intervals: Intervals) -> pd.DataFrame:
    level, kind, seed = intervals
    if isinstance(result, Comparison):
        refuse_given(["interval"], "on an average; choose one --family")
        return result._average.answer(question, level)
    if kind and (kind == "hdi") == isinstance(result, Fit):
        wanted = "a posterior: add --bayes" if kind == "hdi" else "a fit: give --no-bayes"
        raise ValueError(f"--interval {kind} needs {wanted}")
    if isinstance(result, Fit):
        return result._answer(question, level, kind, None, _REPLICATES, seed)
    is_shortest = kind == "hdi" and not isinstance(question, ForecastAsked)
    return result._answer(question, level, "hdi" if is_shortest else "equal-tailed")


def _title(result: Result) -> str:
    if isinstance(result, Comparison):
        return with_formula(f"Predictions by {result._average.describe()}", result.formula)
    own = result._title() if isinstance(result, Fit) else f"{display.model_name(result)}, posterior"
    return f"Predictions of {own}"


def _subject(wishes: Wishes, members: list[Any]) -> list[str]:
    """Say which unit the rows are about, unless their columns do."""
    if wishes.average:
        unit = ["over the sample's covariates"]
    else:
        unit = [] if wishes.first else [which_unit(x._model for x in members)]
    unit += [] if wishes.given is None else [f"that has reached the age {cell(wishes.given)}"]
    words = " ".join(filter(None, unit))
    counted = " Times count from birth." * (wishes.given is not None)
    return [f"{'Averaged' if wishes.average else 'For a unit'} {words}.{counted}"] * bool(words)


def _notes(result: Result, tables: dict[str, pd.DataFrame], level: float) -> list[str]:
    kinds = dict.fromkeys(_KINDS.get(x.attrs["kind"], x.attrs["kind"]) for x in tables.values())
    notes = [f"{display.percent(level)} {listed(kinds)} intervals."]
    if isinstance(result, Comparison):
        weights = result.weights[list(result._average.members)]
        shown = [f"{name} {weight:.2f}" for name, weight in weights.items() if weight >= 0.005]
        notes = [
            f"{display.percent(level)} intervals, which allow for the choice of model."
            if len(weights) > 1
            else f"{display.percent(level)} intervals, which take that model to be right.",
            f"Weights: {', '.join(shown)}.",
        ]
    elif not isinstance(result, Fit):
        notes += [result.message] * (not result.diagnostics["ok"])
    elif result.status != "converged":
        notes.append(display.verdict_line(result))
    if "failures" in tables:
        notes.append(
            "failures: the number among the right-censored units, if each runs that much longer. "
            "Its interval allows for chance too."
        )
    if any(table.attrs["extrapolated"] for table in tables.values()):
        notes.append("An extrapolated row is for a time or a covariate that the data do not reach.")
    return [*notes, *filter(None, dict.fromkeys(x.attrs["caution"] for x in tables.values()))]


def _rows(name: str, table: pd.DataFrame) -> list[dict[str, Any]]:
    """Give each row its quantity, and keep the covariates apart from the other columns."""
    names = table.attrs["covariates"]
    pairs = zip(
        table.to_dict("records"), records(with_marks(table.drop(columns=names))), strict=True
    )
    return [
        {"quantity": name, "covariates": {x: row[x] for x in names}} | own for row, own in pairs
    ]


def _flat(rows: list[dict[str, Any]], given: float | None) -> Table:
    """Put the covariates first and the answers last, whichever rows have them."""
    fixed = [x for x in (*_PLACES, *_ANSWERS) if any(x in row for row in rows)]
    names = dict.fromkeys(name for row in rows for name in row["covariates"])
    taken, flat = {"quantity", "given", *fixed}, []
    for row in rows:
        own = {"covariate_" * (x in taken) + x: row["covariates"].get(x) for x in names}
        own |= {} if given is None else {"given": None if "ahead" in row else given}
        flat.append({"quantity": row["quantity"]} | own | {x: row.get(x) for x in fixed})
    return Table(flat)


def print_predictions(
    output_format: str, result: Result, wishes: Wishes, intervals: Intervals
) -> None:
    """Answer every question, and print the rows as one table."""
    members, (level, _, seed) = _members(result), intervals
    if isinstance(result, Comparison):
        used, weights = result._average.covariates, result.weights.to_dict()
    else:
        used, weights = tuple(used_columns(result._model)), {result._name: 1.0}
    questions = wishes.questions(result.data)
    if idle := [name for name in wishes.first | wishes.second if name not in used]:
        raise ValueError(
            f"{listed(idle)} is not in the formula, so setting it would have no effect"
        )
    tables = {name: _answer(result, question, intervals) for name, question in questions.items()}
    by_question = [_rows(name, table) for name, table in tables.items()]
    rows = [row for each in by_question for row in each]
    notes = _subject(wishes, members) * (list(tables) != ["failures"])
    notes += _notes(result, tables, level)
    is_sampled = not isinstance(members[0], Fit)
    is_resampled = any(table.attrs["kind"] == "bootstrap" for table in tables.values())
    document = {
        "data": describe_data(result.data),
        "formula": result.formula,
        "seed": getattr(result, "seed", seed) if is_sampled or is_resampled else None,
        "bayes": is_sampled,
        "weights": weights,
        "level": level,
        "given": wishes.given,
        "average": wishes.average,
        "predictions": rows,
        "notes": notes,
    }
    shown = [_flat(each, None) for each in by_question]
    page: Page = [_title(result), display.data_line(result.data), *shown, *notes]
    emit(output_format, page=page, table=_flat(rows, wishes.given), document=document, notes=notes)
