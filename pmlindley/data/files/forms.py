"""The ways in which a table may give its lifetimes, each read into the ends of intervals."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmlindley.data.files import dates, headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.counts import counts_down
from pmlindley.data.files.numerals import MISSING, text_among
from pmlindley.data.files.options import option
from pmlindley.data.files.reader import Reader
from pmlindley.data.files.status import Kind, dates_failures
from pmlindley.data.files.units import DAY
from pmlindley.data.files.values import is_running
from pmlindley.data.rows import RowError, refuse_rows, show

_INFINITY = frozenset(["inf", "+inf", "infinity", "+infinity", "∞", "+∞"])
_OPEN = {
    "lower": MISSING | {"-inf", "-infinity", "-∞", "−∞"},
    "upper": MISSING | _INFINITY,
}
_HOW_TO_CENSOR = (
    "Write a plain time for a failure, 120+ for a unit still running at 120, and <5 for one that "
    f"failed before 5; or give intervals as {option('lower')} and {option('upper')}."
)


class Ends(NamedTuple):
    """The interval in which each row failed, with what else a form may compute."""

    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray | None = None
    cutoff: np.ndarray | None = None
    weights: np.ndarray | None = None
    cause: np.ndarray | None = None


def _times(reader: Reader) -> Ends:
    """Read a column of times, censored by a mark in the cell or by a status."""
    times, left, right = _valid_times(reader)
    if right.any():
        reader.remarks.notes.append("times marked + or > are censored")
    if left.any():
        reader.remarks.notes.append("times marked < are left censored")
    if (kinds := reader.status()) is not None:
        cells = reader.cells("time")
        problem = "the time is marked as censored, but the status says failed"
        refuse_rows(right & (kinds != Kind.RIGHT), problem, cells)
        problem = "the time is marked as left censored, but the status says otherwise"
        refuse_rows(left & (kinds != Kind.LEFT) & (kinds != Kind.FAILED), problem, cells)
        left, right = left | _left_of(kinds, reader), kinds == Kind.RIGHT
    return _censored(times, left, right)


def _valid_times(reader: Reader) -> tuple[np.ndarray, ...]:
    read = reader.times("time")
    unread, cells = np.isnan(read[0]), reader.cells("time")
    if unread.any() and any(map(dates.is_date, cells.take(np.flatnonzero(unread)[:50]).distinct)):
        advice = f"For lifetimes between two dates, name {option('start')} and {option('end')}."
        refuse_rows(
            unread & (unread.all() or not reader.settings.skip_invalid),
            "the time is a date",
            cells,
            advice,
        )
    reader.invalid(unread, "the time is text or missing", cells, _HOW_TO_CENSOR)
    return tuple(x[~unread] for x in read) if unread.any() else read


def _left_of(kinds: np.ndarray, reader: Reader) -> np.ndarray:
    refuse_rows(
        kinds == Kind.INTERVAL,
        "the status says interval censored, but there is only one time",
        reader.cells("event"),
        f"Give such data as two columns, {option('lower')} and {option('upper')}.",
    )
    return kinds == Kind.LEFT


def _censored(times: np.ndarray, left: np.ndarray, right: np.ndarray) -> Ends:
    refuse_rows(times < 0, "time is negative", times, "Times must be positive and finite.")
    refuse_rows(np.isinf(times), "time is infinite", times, "Times must be positive and finite.")
    return Ends(np.where(left, 0.0, times), np.where(right, np.inf, times))


def _with_gaps(reader: Reader, role: str, gaps: frozenset[str]) -> tuple[np.ndarray, ...]:
    """Read times, in a column where the words in ``gaps`` say that there is none."""
    values, left, right = reader.times(role)
    _refuse_text(reader, role, values, gaps)
    return values, left, right


def read_cutoffs(reader: Reader) -> np.ndarray:
    """Read the column of cutoffs as ages; NaN or inf where a row has none."""
    ages, left, right = _with_gaps(reader, "cutoff", _OPEN["upper"])
    refuse_rows(left | right, "the cutoff is not a plain number", reader.cells("cutoff"))
    return ages


def _refuse_text(reader: Reader, role: str, values: np.ndarray, gaps: frozenset[str]) -> None:
    what, cells = role if role in _OPEN else show(reader.name(role)), reader.cells(role)
    refuse_rows(text_among(values, cells, gaps), f"{what} is not a number", cells)


def _intervals(reader: Reader) -> Ends:
    """Read two columns of ends, and check them against a status."""
    lower, upper = (_end(reader, role) for role in ("lower", "upper"))
    blank = np.isnan(lower) & np.isnan(upper)
    reader.invalid(blank, "both ends are open")
    lower, upper = np.nan_to_num(lower[~blank], neginf=0), upper[~blank]
    kinds = reader.status()
    if kinds is not None and headers.is_named("inspection", reader.name("lower")):
        # Weibull++ gives a survivor's age where it gives the upper end of a failure.
        ended = (kinds == Kind.RIGHT) & (upper >= lower) & (upper < np.inf)
        lower[ended], upper[ended] = upper[ended], np.inf
    # An upper end of 0 is open, except in (0, 0], which is a failure at 0.
    running = lower > 0 if kinds is None else (lower > 0) | (kinds == Kind.RIGHT)
    upper[np.isnan(upper) | ((upper == 0) & running)] = np.inf
    if kinds is not None:
        closed = upper < np.inf
        agrees = {
            Kind.FAILED: closed,
            Kind.EXACT: lower == upper,
            Kind.RIGHT: ~closed,
            Kind.LEFT: closed & (lower == 0),
            Kind.INTERVAL: closed & (lower != upper),
        }
        refuse_rows(
            ~np.choose(kinds, [agrees[kind] for kind in Kind]),
            "the status disagrees with the interval",
            reader.cells("event"),
            "Leave upper empty for a unit still running, and lower for one that is left censored; "
            f"or read the ends alone with {option('event', 'none')}.",
        )
    return Ends(lower, upper)


def _end(reader: Reader, role: str) -> np.ndarray:
    values, left, right = _with_gaps(reader, role, _OPEN[role] | _INFINITY)
    if role == "lower":
        cells = reader.cells(role)
        infinite = np.isposinf(values) | text_among(values, cells, _OPEN[role])
        advice = "For a unit that failed before upper, leave lower empty or write 0."
        refuse_rows(infinite, "lower is infinite", cells, advice)
    advice = "Write the bare number, and leave the open end empty."
    refuse_rows(left | right, f"{role} is marked as censored", reader.cells(role), advice)
    return values


def _times_apart(reader: Reader) -> Ends:
    """Read failure times in one column and survivors' times in another."""
    failed, left, marked = _with_gaps(reader, "failed", MISSING)
    survived, misplaced, _ = _with_gaps(reader, "survived", MISSING)
    refuse_rows(misplaced, "a survivor is marked as left censored", reader.cells("survived"))
    times = np.column_stack([failed, survived])
    filled = ~np.isnan(times)
    for role in {"count", "entry", "cutoff"} & set(reader.roles.of):
        problem = f"one {role} stands beside both a failure and a survivor"
        advice = f"Give each a row of its own, or use {option(role, 'none')}."
        refuse_rows(filled.all(axis=1), problem, reader.cells(role), advice)
    # Two lists side by side end in gaps, but one within a list may be a lost time.
    lost = (~filled & np.logical_or.accumulate(filled[::-1])[::-1]).any(axis=1) & filled.any(axis=1)
    if filled.all(axis=1).any() and lost.any():
        error = RowError.marking(lost, "a list of times has a gap", advice="It counts as no unit.")
        reader.remarks.warnings.append(reader.locate(error))
    reader.invalid(empty := ~filled.any(axis=1), "both times are missing")
    rows, sides = np.nonzero(filled)
    reader.keep(np.nonzero(filled[~empty])[0])
    return _censored(times[filled], left[rows] & (sides == 0), marked[rows] | (sides == 1))


def _counts_apart(reader: Reader) -> Ends:
    """Read a column of times, with how many units failed and how many were censored at each."""
    times, left, right = _valid_times(reader)
    counts = np.empty((len(times), 2))
    for role, column in zip(("failed", "survived"), counts.T, strict=True):
        values = reader.numbers.read(reader.cells(role), role)
        _refuse_text(reader, role, values, MISSING)
        column[:] = np.nan_to_num(values)
    problem = "the time is marked as censored, but units failed at it"
    refuse_rows(right & (counts[:, 0] != 0), problem, reader.cells("time"))
    if "survived" in reader.roles.open and counts_down(*counts.T):
        failed, survived = (option(role, reader.name(role)) for role in ("failed", "survived"))
        raise ValueError(
            f"the column {show(reader.name('survived'))} may count the units still on test, and "
            "not those censored at each time. If so, replace it with the latter; if not, use "
            f"{failed} and {survived}."
        )
    if not counts.any():
        raise ValueError("the sample is empty: every count is zero.")
    rows, sides = np.nonzero(counts)
    reader.keep(rows)
    ends = _censored(times[rows], left[rows] & (sides == 0), sides == 1)
    return ends._replace(weights=counts[rows, sides])


def _between_dates(reader: Reader) -> Ends:
    """Read the time from a start to an end, or to the as-of date where there is no end."""
    moments = _moments(reader)
    bad, cells = np.isnan(moments["start"]), reader.cells("start")
    if bad.all() or (bad & cells.matches(r"^\d+(?:[.,]\d+)?$")).any():
        advice = (
            f"Check {option('date_order')}. "
            * bool(reader.settings.date_order)
            + f"In a workbook, format the cells as dates. For ages, use {option('lower')} and "
            f"{option('upper')}, or {option('entry')} and {option('time')}."
        )
        refuse_rows(bad, "start is not a date", cells, advice)
    reader.invalid(bad, "start is missing or not a date", cells)
    moments = {role: np.broadcast_to(x, bad.shape)[~bad] for role, x in moments.items()}
    start, end, cells = moments["start"], moments["end"], reader.cells("end")
    # A question mark is an end that came on an unknown day.
    is_open = cells.map(lambda x: x.lower() in MISSING - {"?"} or is_running(x))
    is_open |= end >= dates.NEVER
    if (unset := np.isin(start, dates.ORIGINS)).any():
        problem = "the start may stand for a missing date"
        error = RowError.marking(unset, problem, reader.cells("start"), "It was read as written.")
        reader.remarks.warnings.append(reader.locate(error))
    advice = "Correct it, or leave it empty for a unit still running."
    refuse_rows(np.isnan(end) & ~is_open, "end is not a date", cells, advice)

    left, right = np.zeros_like(is_open), is_open
    if (kinds := reader.status(running=is_open)) is not None:
        left, right = _left_of(kinds, reader), kinds == Kind.RIGHT
        refuse_rows(is_open & ~right, "the status says failed, but there is no end date")
    end = np.where(is_open, _as_of(reader, moments, is_open), end)
    refuse_rows(end < start, "the end is before the start", cells)
    ends = _censored(reader.amounts.from_seconds(end - start, "days"), left, right)
    if "cutoff" in moments:
        if "cutoff" in reader.roles.of:
            cells = reader.cells("cutoff")
            refuse_rows(
                text_among(moments["cutoff"], cells, MISSING), "cutoff is not a date", cells
            )
        ends = ends._replace(cutoff=reader.amounts.from_seconds(moments["cutoff"] - start, "days"))
    if "entry" not in moments:
        return ends
    refuse_rows(np.isnan(moments["entry"]), "entry is not a date", reader.cells("entry"))
    waited = np.maximum(moments["entry"] - start, 0)
    return ends._replace(entry=reader.amounts.from_seconds(waited, "days"))


def _as_of(reader: Reader, moments: dict[str, np.ndarray], is_open: np.ndarray) -> np.ndarray:
    """Return the moment at which to censor the rows that have no end."""
    if "as_of" not in moments:
        named = " and ".join(option(role, reader.name(role)) for role in ("start", "end"))
        advice = (
            f"The lifetimes run between {named}. For units still running, give the last day that "
            f"the records cover with {option('as_of')}."
        )
        refuse_rows(is_open, "there is no end date", advice=advice)
        return moments["end"]
    start, end, as_of = moments["start"], moments["end"], moments["as_of"]
    refuse_rows(is_open & np.isnan(as_of), "there is neither an end nor an as-of date")
    # One date for all is the end of the records, and covers the whole of its day.
    late = np.where(is_open, start, np.nan if "as_of" in reader.roles.of else end) >= as_of + DAY
    advice = f"Give {option('as_of')} the last day that the records cover."
    refuse_rows(late, "a date is after the as-of date", advice=advice)
    for j in () if "as_of" in reader.roles.of else reader.roles.unclaimed():
        name, cells = reader.table.names[j], reader.table.columns[j]
        if dates_failures(cells) and cells.map(dates.is_date)[is_open].any():
            reader.remarks.warnings.append(
                f"units with no end were censored at the as-of date, though some have a date in "
                f"{show(name)}. If they left service then, fill in that column for the others, "
                f"and use {option('as_of', name)}."
            )
    return np.maximum(as_of, start)


def _moments(reader: Reader) -> dict[str, np.ndarray]:
    """Convert the dates of each role to seconds on one clock, with NaN where there is none."""
    roles = {"start", "end", "as_of"} & set(reader.roles.of)
    # These may be ages instead.
    for role in {"entry", "cutoff"} & set(reader.roles.of):
        if any(map(dates.is_date, reader.cells(role).sample)):
            roles.add(role)
    columns = {role: reader.cells(role) for role in reader.roles.of if role in roles}
    for role, cells in columns.items():
        advice = (
            "Add a day, such as the 15th; or where a month matters, give the least and the "
            f"greatest possible age as {option('lower')} and {option('upper')}."
        )
        refuse_rows(cells.map(dates.is_month), f"{role} is a month with no day", cells, advice)
    texts = [cell for cells in columns.values() for cell in cells.distinct]
    order = reader.settings.date_order or dates.settle_order(texts)
    if not reader.settings.date_order and dates.seem_half_converted(texts):
        reader.remarks.warnings.append(
            "dates after the 12th of a month are written one way, and the others another. A "
            "spreadsheet may have swapped day and month in the others: check them against the "
            f"source. If they are right, use {option('date_order', order)}."
        )
    for role, text in reader.fixed_dates().items():
        order = order or dates.settle_order([text])
        if dates.moment_of(text, order) is None:
            raise ValueError(
                f"{option(role, text)} is neither a column nor a date. Write it as 2022-06-30."
            )
        columns[role] = Cells([text])
    read = {role: [dates.moment_of(x, order) for x in columns[role].distinct] for role in columns}
    if order:
        reader.remarks.notes.append(f"dates in the order {order}")
    # A date without a time zone is in that of the others.
    zones = (x.zone for each in read.values() for x in each if x and x.zone is not None)
    usual = next(zones, 0.0)
    return {
        role: columns[role].spread(
            [x and x.seconds - (usual if x.zone is None else x.zone) for x in each], float
        )
        for role, each in read.items()
    }


#: The reader of each key of `roles.FORMS`.
READERS: dict[str, Callable[[Reader], Ends]] = {
    "times": _times,
    "intervals": _intervals,
    "dates": _between_dates,
    "times apart": _times_apart,
    "counts apart": _counts_apart,
}
