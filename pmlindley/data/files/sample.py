"""Build the sample from the columns that have roles, and say how it was done."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.columns import as_removals
from pmlindley.data.files import headers
from pmlindley.data.files.causes import with_causes
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.counts import may_count
from pmlindley.data.files.forms import READERS, Ends, read_cutoffs
from pmlindley.data.files.numerals import MISSING, UNCALCULATED, is_number, mostly, text_among
from pmlindley.data.files.options import option
from pmlindley.data.files.reader import Reader
from pmlindley.data.files.roles import FORMS, ROLES
from pmlindley.data.files.schemes import settle_schemes
from pmlindley.data.incomplete import labels_in, missing_covariates
from pmlindley.data.labels import label_from
from pmlindley.data.lifetimes import Lifetimes, with_removals, with_source
from pmlindley.data.rows import RowError, refuse_rows, show, show_some

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median", "summe"}
# "None" and "-" may be real categories, such as no treatment.
_NO_CATEGORY = {"", "na", "n/a", "#n/a", "nan", UNCALCULATED.lower()}
_BOOLEANS = {"true", "false"}
_SPACES = re.compile(r"[^\S\n]+")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")


def build_sample(
    reader: Reader, name: str | None, formula: str | Sequence[str] | None
) -> Lifetimes:
    """Return the sample, restating any fault in a row by its line."""
    try:
        _check_formulas(reader)
        _check_summaries(reader)
        ends = _without_zeros(reader, with_causes(reader, READERS[reader.roles.form](reader)))
        settle_schemes(reader, ends)
        ends = ends._replace(
            entry=_entry(reader, ends), cutoff=_cutoff(reader, ends), weights=_counts(reader, ends)
        )
        names = reader.table.names
        covariates = pd.DataFrame(
            {names[j]: _covariate(reader, j, formula) for j in reader.roles.covariates}, copy=False
        )
        # A row that counts no failure may still count removals.
        counts = None if "removed" in reader.roles.of else ends.weights
        gaps, problem = missing_covariates(covariates, formula, counts)
        if gaps.any():
            reader.invalid(gaps, problem)
            ends, covariates = _only(ends, ~gaps), covariates[~gaps]
        unit = reader.amounts.unit
        data = Lifetimes.from_intervals(
            **ends._asdict(), covariates=covariates, name=name, unit=unit, label=_label(reader)
        )
        removed = _removed(reader, data)
    except RowError as error:
        raise ValueError(reader.locate(error)) from None
    _doubt_counts(reader, data)
    skippable = (reader.table.noun, reader.table.lines) if reader.settings.skip_invalid else None
    data = with_source(data, _source(reader), skippable)
    return data if removed is None else with_removals(data, removed)


def _label(reader: Reader) -> str | None:
    """Say what was measured, if the columns that hold the lifetimes do."""
    roles = reader.roles
    if not reader.table.headed or roles.form == "dates":
        return None
    holders = ("time",) if "time" in roles.of else FORMS[roles.form][0]
    return label_from([reader.name(role) for role in holders], reader.amounts.unit)


def _only(ends: Ends, rows: np.ndarray) -> Ends:
    return Ends._make(None if column is None else column[rows] for column in ends)


def _check_formulas(reader: Reader) -> None:
    """Refuse a workbook's formulas that were never computed, wherever they are needed."""
    advice = "Open the workbook in a spreadsheet program and save it, which stores the values."
    needed = {*reader.roles.of.values(), *reader.roles.claimed}
    for j, cells in enumerate(reader.table.columns):
        if "#" in cells.symbols and (bad := cells.matches(f"^{UNCALCULATED}$")).any():
            problem = f"{show(reader.table.names[j])} has a formula with no computed value"
            if j in needed:
                refuse_rows(bad, problem, advice=advice)
            reader.remarks.stress(reader.locate(RowError.marking(bad, problem)), advice)


def _check_summaries(reader: Reader) -> None:
    """Catch a last row such as "Total, 1234", whose number is no lifetime."""
    for j in range(len(reader.table.columns)):
        cells = reader.table.columns[j]
        last = cells.tolist(max(len(cells) - 5, 0))
        labels = [cell.lower().rstrip(":") in _SUMMARIES for cell in last]
        if any(labels) and cells.map(last[labels.index(True)].__eq__).sum() == 1:
            bad = np.append(np.zeros(len(cells) - len(labels), dtype=bool), labels)
            reader.invalid(bad, "a summary stands among the data", cells)


def _without_zeros(reader: Reader, ends: Ends) -> Ends:
    """Leave out the units censored at 0, and treat failures at 0 as the user has said."""
    choice, failed = reader.settings.zero_failures, ends.upper == 0
    if failed.any():
        problem = "a unit failed at time zero"
        if choice is None:
            later = np.concatenate([ends.lower, ends.upper])
            later = later[(later > 0) & (later < np.inf)]
            # Whole numbers are rounded, so their 0 is anything below 1.
            limit = float(later.min()) if (later % 1).any() else 1
            advice = (
                "A lifetime is positive. Left-censor such units at the first time that could have "
                f"been recorded, as in {option('zero_failures', limit)}. If they were dead on "
                f"arrival, leave them out with {option('zero_failures', 'drop')}."
            )
            refuse_rows(failed, problem, advice=advice)
        elif choice == "drop":
            reader.leave_out(failed, problem, advice="The fit is for units that worked at first.")
            ends = _only(ends, ~failed)
        else:
            ends = ends._replace(upper=np.where(failed, float(choice), ends.upper))
            where = reader.locate(RowError.marking(failed, problem)).rstrip(".")
            reader.remarks.notes.append(f"left censored at {show(float(choice))}: {where}")
    unused = (ends.lower == 0) & (ends.upper == np.inf)
    reader.leave_out(unused, "a unit is censored at time zero", advice="It adds nothing to a fit.")
    return _only(ends, ~unused) if unused.any() else ends


def _entry(reader: Reader, ends: Ends) -> np.ndarray | None:
    if ends.entry is not None or "entry" not in reader.roles.of:
        return ends.entry
    ages, left, right = reader.times("entry")
    refuse_rows(np.isnan(ages) | left | right, "entry is not a number", reader.cells("entry"))
    if "entry" in reader.roles.open and (ages >= ends.upper).all() and (ages > ends.upper).any():
        name = reader.name("entry")
        raise ValueError(
            f"entry is after exit throughout {show(name)}. If units are in the sample only "
            f"because they failed by then, use {option('cutoff', name)}."
        )
    return ages


def _cutoff(reader: Reader, ends: Ends) -> np.ndarray | None:
    if ends.cutoff is not None or "cutoff" not in reader.roles.of:
        return ends.cutoff
    return read_cutoffs(reader)


def _removed(reader: Reader, data: Lifetimes) -> np.ndarray | None:
    if "removed" not in reader.roles.of:
        return None
    cells = reader.cells("removed")
    counts = reader.numbers.read(cells, "removed")
    advice = "Write 0 where no unit was withdrawn."
    refuse_rows(np.isnan(counts), "removed is not a number", cells, advice)
    refuse_rows(
        (counts > 0) & (data.cutoff < np.inf),
        "survivors were removed from a row with a cutoff",
        advice="A cutoff says that survivors go unseen. Give the cutoff or the removals.",
    )
    return as_removals(counts, len(counts))


def _counts(reader: Reader, ends: Ends) -> np.ndarray | None:
    if "count" not in reader.roles.of:
        return ends.weights
    counts = reader.numbers.read(reader.cells("count"), "count")
    advice = f"Correct it. If the column counts no units, use {option('count', 'none')}."
    refuse_rows(np.isnan(counts), "count is not a number", reader.cells("count"), advice)
    refuse_rows(counts != np.floor(counts), "the count is not a whole number", counts, advice)
    return counts


def _covariate(reader: Reader, j: int, formula: str | Sequence[str] | None) -> Any:
    name, cells = reader.table.names[j], reader.table.columns[j]
    stored = cells.stored
    if stored is not None and pd.api.types.infer_dtype(stored) != "string":
        return stored.reset_index(drop=True)
    if mostly(is_number, cells):
        values = reader.numbers.read(cells, f"covariate {show(name)}")
        if name in labels_in(formula) and (alike := _spelt_two_ways(values, cells)):
            reader.remarks.warnings.append(
                f"{show(name)} has the labels {show_some(alike)}, which are equal as numbers. They "
                "are kept apart; spell them alike if they mean the same."
            )
        elif not text_among(values, cells, MISSING | _NO_CATEGORY).any():
            if not (values == np.round(values)).all():
                return values
            if np.abs(values).max() < 2**53:
                return values.astype(np.int64)
    return _categories(cells, _NO_CATEGORY if stored is None else {""})


def _spelt_two_ways(values: np.ndarray, cells: Cells) -> list[str]:
    """List the spellings of the first number that has several, such as lots 1.1 and 1.10."""
    pairs = pd.DataFrame({"value": values, "text": cells.tolist()}).dropna().drop_duplicates()
    repeated = pairs["value"][pairs["value"].duplicated()]
    return list(pairs["text"][pairs["value"].isin(repeated[:1])])


def _categories(cells: Cells, missing: set[str]) -> Any:
    if cells[0].lower() in _BOOLEANS and {x.lower() for x in cells.distinct} <= _BOOLEANS:
        return cells.map(lambda cell: cell.lower() == "true")
    if not all(x.isascii() and x.isprintable() for x in cells.symbols) or b"  " in cells.content:
        cells = cells.rewritten(_as_seen)
    return cells.to_series(missing)


def _as_seen(label: str) -> str:
    """Spell alike the labels that look alike, whatever their spaces and accents are made of."""
    return _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", label))).strip()


def _doubt_counts(reader: Reader, data: Lifetimes) -> None:
    """Warn of a column that was passed over, and may count units."""
    table, roles = reader.table, reader.roles
    counted = "count" in roles.of or roles.form == "counts apart"
    what = f"a count of units, but the sample was read as {data.n:,} units without it"
    for j in roles.unclaimed() if "count" in roles.open else ():
        name = table.names[j]
        if counted and not headers.hints_at_count(name):
            continue
        if may_count(name, table.columns[j], data.lower, data.upper):
            reader.remarks.warnings.append(roles.question("count", j, what))


def _source(reader: Reader) -> str:
    """Say in one line how the file was read."""
    table, roles = reader.table, reader.roles
    parts = []
    for role in ROLES:
        if (j := roles.of.get(role)) is not None:
            column = show(table.names[j]) if table.headed else f"column {j + 1}"
            coding = f" ({reader.coding})" if role == "event" else ""
            parts.append(f"{role} from {'every number' if table.listed else column}{coding}")
    parts += [f"{role.replace('_', ' ')} {date}" for role, date in reader.fixed_dates().items()]
    if roles.form == "dates" or reader.settings.unit:
        parts.append(f"in {reader.amounts.unit}")
    if roles.covariates:
        parts.append(f"covariates {show_some([table.names[j] for j in roles.covariates])}")
    marks = ["decimal comma"] if "," in reader.numbers.marks_used else []
    return "; ".join(parts + marks + reader.remarks.notes)
