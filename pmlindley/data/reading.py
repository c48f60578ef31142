"""Read lifetimes from a file as people save it, or from a DataFrame."""

from __future__ import annotations

import datetime
import math
import os
import warnings
from collections.abc import Sequence
from typing import IO, Any, Literal

import pandas as pd

from pmlindley.data.files import sources
from pmlindley.data.files.dates import ORDERS
from pmlindley.data.files.detection import detect_roles
from pmlindley.data.files.frames import frame_table
from pmlindley.data.files.layout import Table, find_table
from pmlindley.data.files.options import option
from pmlindley.data.files.reader import Reader, Settings
from pmlindley.data.files.remarks import Remarks
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.sample import build_sample
from pmlindley.data.files.text import read_text
from pmlindley.data.files.workbook import is_workbook, read_sheet
from pmlindley.data.incomplete import names_in
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.rows import show
from pmlindley.storage import is_a_result

_CHOICES = {"decimal": (".", ","), "layout": ("table", "list"), "date_order": ORDERS}


def read_lifetimes(
    path: str | os.PathLike[str] | IO[Any] | pd.DataFrame,
    *,
    time: str | int | None = None,
    event: str | int | None = None,
    lower: str | int | None = None,
    upper: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    as_of: str | datetime.date | None = None,
    failed: str | int | None = None,
    survived: str | int | None = None,
    entry: str | int | None = None,
    cutoff: str | int | datetime.date | None = None,
    count: str | int | None = None,
    removed: str | int | None = None,
    cause: str | int | None = None,
    covariates: str | Sequence[str | int] | None = None,
    formula: str | Sequence[str] | None = None,
    unit: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    failure: str | int | None = None,
    separator: str | None = None,
    header: int | None = None,
    layout: Literal["table", "list"] | None = None,
    zero_failures: float | Literal["drop"] | None = None,
    skip_invalid: bool = False,
) -> Lifetimes:
    """Read lifetimes from CSV, TSV, plain text, an .xlsx workbook or a DataFrame.

    Whatever is not given is detected where the file leaves no doubt. Otherwise the error names
    the option that settles it.

    Parameters
    ----------
    path : str, path, file object or DataFrame
        ``"-"`` is standard input.
    time, event, lower, upper, entry, count : str or int, optional
        The column with each role, by name or by number from 1. ``"none"`` says that no column
        has the role. A time written ``120+`` or ``>120`` is right censored, and ``<5`` left
        censored.
    start, end : str or int, optional
        The columns of dates between which each unit lived.
    as_of : str or date, optional
        The date at which a unit with no end is censored, or a column of such dates.
    failed, survived : str or int, optional
        Columns that hold the failures and the right-censored units apart: their times, or
        beside a column of times, their numbers.
    cutoff : str, int or date, optional
        The column of ages by which a unit had to fail to be in the file (right truncation); an
        empty cell for none. Beside ``start`` and ``end`` it may hold dates, or be one date.
    removed : str or int, optional
        The column that counts the survivors withdrawn at each row's time, or at the end of its
        interval (progressive censoring).
    cause : str or int, optional
        The column of failure modes. If nothing else marks the censored units, a mode of 0 or
        "censored" does, or failing those an empty one. "unknown" is a failure of unknown mode.
    covariates : str or sequence, optional
        Columns to keep as covariates; a string may list several with commas. By default, every
        column without a role.
    formula : str, optional
        The formula that will be fitted. Its columns are covariates, and may have no gaps.
    unit : str, optional
        The unit of the result. Dates, durations and times in a stated unit are converted to it.
        Dates are counted in days by default.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as ``01/02/21``.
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
    zero_failures : float or "drop", optional
        The time at which to left-censor failures recorded at 0, or ``"drop"`` to leave them out.
    skip_invalid : bool
        Leave out, with a warning, rows whose time is text or missing, rows of totals, and rows
        that lack a covariate of the formula, whether that is given here or to the fit.

    Returns
    -------
    Lifetimes
        Its ``source`` says which columns were chosen and what was skipped.

    Raises
    ------
    ValueError
        If the file is missing, too large, invalid or ambiguous.

    Examples
    --------
    >>> import pmlindley as pml
    >>> import io
    >>> file = io.StringIO('''Life (h),Status
    ... 120,failed
    ... 340,suspended''')
    >>> pml.read_lifetimes(file)
    <Lifetimes, 2 units: 1 failed, 1 right censored; in h>

    Between dates, a unit with no end is censored on the day that the records stop.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"fitted": ["2022-01-01", "2022-06-01"], "broke": ["2022-02-01", ""]})
    >>> pml.read_lifetimes(log, start="fitted", end="broke", as_of="2022-06-30").to_frame()
       time  event
    0  31.0      1
    1  29.0      0
    """
    _check_choices(decimal=decimal, layout=layout, date_order=date_order)
    if header is not None and not (type(header) is int and header >= 0):
        raise ValueError(f"{option('header')} takes a line number from 1, or 0 for no header.")
    if unit is not None and not (isinstance(unit, str) and unit.strip()):
        raise ValueError(f"{option('unit')} takes a name such as 'days', not {show(unit)}.")
    settings = Settings(
        decimal,
        failure,
        as_of,
        cutoff,
        date_order,
        unit,
        _zero_failures(zero_failures),
        skip_invalid,
    )
    named: dict[str, Any] = {"time": time, "event": event, "lower": lower, "upper": upper}
    named |= {"start": start, "end": end, "as_of": as_of, "failed": failed, "survived": survived}
    named |= {"entry": entry, "cutoff": cutoff, "count": count, "removed": removed, "cause": cause}
    dialect: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "separator": separator}
    dialect |= {"header": header, "layout": layout}

    remarks = Remarks()
    name = None if isinstance(path, pd.DataFrame) else sources.name_of(path)
    try:
        if isinstance(path, pd.DataFrame):
            if given := [key for key, value in dialect.items() if value is not None]:
                raise ValueError(f"{given[0]}= says how to read a file, and this is a DataFrame.")
            # A column labelled 0 or 1 goes by its label, not its position.
            named |= {x: str(j) for x, j in named.items() if type(j) is int and j in path.columns}
            table, separator = frame_table(path, remarks.notes), None
        else:
            table, separator = _file_table(path, named, decimal, remarks, **dialect)
        roles = Roles(table, named, covariates, names_in(formula), remarks)
        detect_roles(roles)
        reader = Reader(table, roles, settings, remarks)
        dated = [key for key in ("as_of", "date_order") if getattr(settings, key) is not None]
        if (dated := dated or list(reader.fixed_dates())) and roles.form != "dates":
            raise ValueError(
                f"{option(dated[0])} was given, but the times do not come from dates. Name those "
                f"with {option('start')} and {option('end')}."
            )
        data = build_sample(reader, name, formula)
    except ValueError as error:
        raise ValueError(f"{name}: {error}" if name else str(error)) from error.__cause__
    if separator == ";" and reader.numbers.assumed_point:
        remarks.warnings.append(
            "values such as 1.234 were read with a decimal point. If the point separates "
            f"thousands, use {option('decimal', ',')}."
        )
    for message in remarks.warnings:
        warnings.warn(message, stacklevel=2)
    return data


def _check_choices(**given: str | None) -> None:
    for key, value in given.items():
        if value is not None and value not in _CHOICES[key]:
            choices = " or ".join(map(repr, _CHOICES[key]))
            raise ValueError(f"{option(key)} takes {choices}, not {show(value)}.")


def _zero_failures(choice: float | str | None) -> float | str | None:
    if choice is None or choice == "drop":
        return choice
    limit = pd.to_numeric(choice, errors="coerce") if pd.api.types.is_scalar(choice) else math.nan
    if isinstance(choice, bool) or not 0 < limit < math.inf:
        raise ValueError(
            f"{option('zero_failures')} takes a positive time or 'drop', not {show(choice)}."
        )
    return float(limit)


def _file_table(
    path: object,
    named: dict[str, Any],
    decimal: str | None,
    remarks: Remarks,
    *,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    header: int | None,
    layout: str | None,
) -> tuple[Table, str | None]:
    """Return a file's table, and the separator of its cells."""
    chosen = {role: column for role, column in named.items() if column not in (None, "none")}
    several_columns = layout == "table" or bool(set(chosen) - {"time"}) or named["time"] in (2, "2")
    content = sources.fetch(path)
    if is_a_result(content):
        raise ValueError(
            "this is a saved result, not data. Give its file's name, not a pipe, to "
            "`pmlindley predict` or to `pmlindley.load`."
        )
    if isinstance(content, bytes) and is_workbook(content):
        grid = read_sheet(content, sheet, decimal, remarks)
    elif sheet is not None:
        raise ValueError(f"{option('sheet')} was given, but this is not an .xlsx workbook.")
    else:
        content = sources.decode(content, encoding, remarks)
        grid = read_text(content, separator, decimal, several_columns, remarks.notes)
    del content  # a large file's peak memory is reached below
    layout = layout or ("table" if chosen else None)
    return find_table(grid, header, layout, remarks.notes), grid.separator
