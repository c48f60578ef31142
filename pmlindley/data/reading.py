"""Read lifetimes from a file as people save it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any, Literal

import numpy as np
import pandas as pd

from pmlindley.data.files import headers, sources
from pmlindley.data.files.grid import Grid
from pmlindley.data.files.layout import Table, find_table
from pmlindley.data.files.numerals import MISSING, NumberReader, is_numeric, split_censoring
from pmlindley.data.files.options import option
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.status import read_events
from pmlindley.data.files.text import read_text
from pmlindley.data.files.workbook import is_workbook, read_sheet
from pmlindley.data.lifetimes import Lifetimes, with_source
from pmlindley.data.rows import RowError, refuse_rows, show, show_some

_OPEN_END = MISSING | {"inf", "+inf", "-inf", "infinity", "∞"}
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median", "summe"}


def read_lifetimes(
    path: str | os.PathLike[str] | IO[Any],
    *,
    time: str | int | None = None,
    event: str | int | None = None,
    lower: str | int | None = None,
    upper: str | int | None = None,
    entry: str | int | None = None,
    count: str | int | None = None,
    covariates: str | Sequence[str | int] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    failure: str | int | None = None,
    separator: str | None = None,
    header: int | None = None,
    layout: Literal["table", "list"] | None = None,
    skip_invalid: bool = False,
) -> Lifetimes:
    """Read lifetimes from CSV, TSV, plain text or an .xlsx workbook.

    Whatever is not given is detected where the file leaves no doubt. Otherwise the error names
    the option that settles it.

    Parameters
    ----------
    path : str, path or file object
        ``"-"`` is standard input.
    time, event, lower, upper, entry, count : str or int, optional
        The column with each role, by name or by number from 1. ``"none"`` says that no column
        has the role. A time written ``120+`` or ``>120`` is right censored.
    covariates : str or sequence, optional
        Columns to keep as covariates; a string may list several with commas. By default, every
        column without a role.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.
    encoding : str, optional
    decimal : {".", ","}, optional
        The decimal mark. The other one may separate thousands.
    failure : str or int, optional
        The value of the event column that means a failure. Any other means right censored.
    separator : str, optional
        One character, or ``"tab"``, ``"space"``, or ``"none"`` for one value a line.
    header : int, optional
        The line that holds the column names, from 1; 0 if there is none.
    layout : {"table", "list"}, optional
        Whether each line is one unit, or every number in the file is a time.
    skip_invalid : bool
        Leave out rows whose time is text or missing, and rows of totals, with a warning.

    Returns
    -------
    Lifetimes
        Its ``source`` says which columns were chosen and what was skipped.

    Raises
    ------
    ValueError
        If the file is missing, too large, invalid or ambiguous.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"{option('decimal')} takes '.' or ',', not {show(decimal)}.")
    if layout not in (None, "table", "list"):
        raise ValueError(f"{option('layout')} takes 'table' or 'list', not {show(layout)}.")
    if header is not None and not (type(header) is int and header >= 0):
        raise ValueError(f"{option('header')} takes a line number from 1, or 0 for no header.")
    named = {"time": time, "event": event, "lower": lower, "upper": upper}
    named |= {"entry": entry, "count": count}
    chosen = [column for column in named.values() if column not in (None, "none")]
    several_columns = layout == "table" or len(chosen) > (time is not None) or time in (2, "2")
    if chosen and layout is None:
        layout = "table"

    content, name = sources.fetch(path), sources.name_of(path)
    notes: list[str] = []
    try:
        grid: Grid
        if isinstance(content, bytes) and is_workbook(content):
            grid = read_sheet(content, sheet, decimal, notes)
        elif sheet is not None:
            raise ValueError(f"{option('sheet')} was given, but this is not an .xlsx workbook.")
        else:
            content = sources.decode(content, encoding, notes)
            grid = read_text(content, separator, decimal, several_columns, notes)
        table = find_table(grid, header, layout, notes)
        semicolons = grid.separator == ";"
        del content, grid
        reader = _Reader(table, Roles(table, named, covariates), decimal, notes)
        data = reader.read(name, failure, skip_invalid)
    except ValueError as error:
        raise ValueError(f"{name}: {error}" if name else str(error)) from error.__cause__
    if semicolons and reader.numbers.assumed_point:
        reader.warnings.append(
            "values such as 1.234 were read with a decimal point. If the point separates "
            f"thousands, use {option('decimal', ',')}."
        )
    for message in reader.warnings:
        warnings.warn(message, stacklevel=2)
    return with_source(data, reader.source())


class _Reader:
    """Turn the chosen columns from text into a sample."""

    def __init__(self, table: Table, roles: Roles, decimal: str | None, notes: list[str]) -> None:
        self.table, self.roles, self.notes = table, roles, notes
        self.numbers = NumberReader(decimal, table.columns)
        self.warnings: list[str] = []
        self._coding = ""

    def read(self, name: str | None, failure: Any, skip_invalid: bool) -> Lifetimes:
        """Build the sample, restating any fault in a row by its line."""
        try:
            self._check_summaries(skip_invalid)
            if "time" in self.roles.of:
                return self._read_times(name, failure, skip_invalid)
            return self._read_intervals(name, failure)
        except RowError as error:
            raise ValueError(error.located("line", self.table.lines[error.rows])) from None

    def source(self) -> str:
        """Say in one line how the file was read."""
        table = self.table
        parts = []
        for role in ("time", "lower", "upper", "event", "entry", "count"):
            if (j := self.roles.of.get(role)) is not None:
                column = show(table.names[j]) if table.headed else f"column {j + 1}"
                coding = f" ({self._coding})" if role == "event" else ""
                parts.append(f"{role} from {'every number' if table.listed else column}{coding}")
        if self.roles.covariates:
            parts.append(f"covariates {show_some([table.names[j] for j in self.roles.covariates])}")
        marks = ["decimal comma"] if "," in self.numbers.marks_used else []
        return "; ".join(parts + marks + self.notes)

    def _name(self, role: str) -> str:
        return self.table.names[self.roles.of[role]]

    def _cells(self, role: str) -> np.ndarray:
        return self.table.columns[self.roles.of[role]]

    def _invalid(self, bad: np.ndarray, problem: str, cells: np.ndarray, skip: bool) -> None:
        """Refuse the rows, or on request leave them out and say so."""
        try:
            advice = (
                f"Correct the file, or leave such rows out with {option('skip_invalid', True)}."
            )
            refuse_rows(bad, problem, cells, advice)
        except RowError as error:
            if not skip or bad.all():
                raise
            error.advice = ""
            note = f"left out: {error.located('line', self.table.lines[error.rows])}"
            self.warnings.append(note)
            self.notes.append(note.rstrip("."))
            columns = [column[~bad] for column in self.table.columns]
            self.table = replace(self.table, columns=columns, lines=self.table.lines[~bad])

    def _check_summaries(self, skip: bool) -> None:
        """Catch a last row such as "Total, 1234", whose number is no lifetime."""
        for j in range(len(self.table.columns)):
            cells = self.table.columns[j]
            labels = [cell.lower().rstrip(":") in _SUMMARIES for cell in cells[-5:]]
            if any(labels) and (cells == cells[-5:][labels][0]).sum() == 1:
                bad = np.append(np.zeros(len(cells) - len(labels), dtype=bool), labels)
                self._invalid(bad, "a summary stands among the data", cells, skip)

    def _read_times(self, name: str | None, failure: Any, skip: bool) -> Lifetimes:
        cells = self._cells("time")
        bare, marked = cells, np.zeros(len(cells), dtype=bool)
        if any(mark in "".join(cells) for mark in "+>"):
            bare = np.array([split_censoring(cell)[0] for cell in cells], dtype=object)
            marked = bare != cells
        times = self.numbers.read(bare, "the time")
        unread = np.isnan(times)
        self._invalid(unread, "the time is text or missing", cells, skip)
        times, failed = times[~unread], ~marked[~unread]
        if marked.any():
            self.notes.append("times marked + or > are censored")
        if (events := self._events(failure)) is not None:
            problem = "the time is marked as censored, but the status says failed"
            refuse_rows(events & ~failed, problem, self._cells("time"))
            failed = events
        unit = headers.unit_of(self._name("time"))
        return Lifetimes(times, failed, name=name, unit=unit, **self._extras())

    def _read_intervals(self, name: str | None, failure: Any) -> Lifetimes:
        ends = [self._numbers(role, _OPEN_END) for role in ("lower", "upper")]
        units = {headers.unit_of(self._name(role)) for role in ("lower", "upper")} - {None}
        if len(units) > 1:
            raise ValueError("the lower and upper ends have different units.")
        unit = units.pop() if units else None
        data = Lifetimes.from_intervals(*ends, name=name, unit=unit, **self._extras())
        if (events := self._events(failure)) is not None:
            refuse_rows(
                events == data.is_right,
                "the status disagrees with the interval",
                self._cells("event"),
                f"Leave upper empty for a unit still running, or use {option('event', 'none')}.",
            )
        return data

    def _events(self, failure: Any) -> np.ndarray | None:
        if "event" not in self.roles.of:
            if failure is not None:
                raise ValueError(
                    f"{option('failure')} was given, but no status column was found. "
                    f"Name it with {option('event')}."
                )
            return None
        events, self._coding = read_events(self._cells("event"), self._name("event"), failure)
        return events

    def _numbers(self, role: str, allowed: frozenset[str] = frozenset()) -> np.ndarray:
        cells = self._cells(role)
        values = self.numbers.read(cells, role)
        refuse_rows(_text_among(values, cells, allowed), f"{role} is not a number", cells)
        return values

    def _extras(self) -> dict[str, Any]:
        """Read what both kinds of sample take: entry, counts and covariates."""
        extras: dict[str, Any] = {
            keyword: self._numbers(role)
            for role, keyword in (("entry", "entry"), ("count", "weights"))
            if role in self.roles.of
        }
        columns = {self.table.names[j]: self._covariate(j) for j in self.roles.covariates}
        return extras | {"covariates": pd.DataFrame(columns, copy=False)}

    def _covariate(self, j: int) -> np.ndarray:
        cells = self.table.columns[j]
        if is_numeric(cells):
            values = self.numbers.read(cells, f"covariate {show(self.table.names[j])}")
            if not _text_among(values, cells, MISSING).any():
                if not (values == np.round(values)).all():
                    return values
                if np.abs(values).max() < 2**53:
                    return values.astype(np.int64)
        codes, distinct = pd.factorize(cells)
        lowered = [cell.lower() for cell in distinct]
        if set(lowered) <= {"true", "false"}:
            return np.array([cell == "true" for cell in lowered])[codes]
        # "None" and "-" may be real categories, such as no treatment.
        distinct[[cell in ("", "na", "n/a", "#n/a", "nan") for cell in lowered]] = None
        return distinct[codes]


def _text_among(values: np.ndarray, cells: np.ndarray, allowed: frozenset[str]) -> np.ndarray:
    """Mark the cells that gave no number and are not among the ``allowed`` words."""
    text = np.isnan(values)
    text[text] = [cell.lower() not in allowed for cell in cells[text]]
    return text
