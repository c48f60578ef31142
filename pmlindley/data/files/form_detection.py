"""Notice that a table gives its lifetimes by dates, by intervals or in two columns."""

from __future__ import annotations

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.dates import is_date, is_month
from pmlindley.data.files.durations import is_duration
from pmlindley.data.files.layout import is_serial
from pmlindley.data.files.numerals import is_number, mostly, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.status import (
    dates_failures,
    looks_like_status,
    outcome_groups,
    states_censoring,
    states_outcome,
)
from pmlindley.data.files.values import is_amount, is_numeric, is_running

# Start and end that lie this far out and this close together may be years or day numbers.
_LEAST_CALENDAR, _CALENDAR_SPAN = 1800, 0.25


def detect_form(roles: Roles) -> None:
    """Give their roles to the columns of any form but a plain column of times."""
    for detect in (_detect_dates, _detect_apart, _detect_intervals):
        detect(roles)


def _detect_dates(roles: Roles) -> None:
    """Find a start and an end, unless another column is the time."""
    names, columns = roles.table.names, roles.table.columns
    dated = [j for j in roles.free() if _holds_dates(columns[j])]
    others = [j for j in plausible_times(roles) if j not in dated]
    timed = [j for role in ("time", "lower") for j in roles.called(role) if j not in dated]
    timed += [j for j in others if headers.may_be("time", names[j])]
    wanted = roles.given() or "as_of" not in roles.open or (dated and "time" not in roles.open)
    if len(columns) == 1 or not roles.allows("dates") or not (wanted or (dated and not timed)):
        return
    ends = roles.named("end date", dated)
    starts = [j for j in roles.named("start date", dated) if j not in ends]
    use_dates = f"{option('start')} and {option('end')}"
    if not wanted and others and (len(dated) < 2 or not (starts or ends)):
        return
    others = [j for j in others if not (is_serial(columns[j]) or headers.is_no_lifetime(names[j]))]
    if not wanted and len(others) == 1 and not _only_dates_tell_status(roles, ends):
        roles.remarks.warnings.append(
            f"the dates in {roles.listed(dated)} were not used. If the lifetimes run between two "
            f"of them, use {use_dates}; if not, {option('time', names[others[0]])}."
        )
        return
    if wanted or (starts and ends):
        roles.take("start", starts)
        roles.take("end", ends)
    if roles.given() != {"start", "end"}:
        none = "no dates were found; a day number such as 44256 must be formatted as a date. "
        raise ValueError(
            (f"there are dates in {roles.listed(dated)}. " if dated else none)
            + f"Name the columns where each life starts and ends with {use_dates}, and for units "
            f"still running give the last day that the records cover with {option('as_of')}. "
            f"Or name a column of times with {option('time')}."
        )
    if others and not wanted:
        roles.remarks.warnings.append(
            f"the lifetimes were taken from the dates. If they are in {roles.listed(others)}, "
            f"use {option('time')}; if not, {option('time', 'none')}."
        )


def _only_dates_tell_status(roles: Roles, ends: list[int]) -> bool:
    columns, called = roles.table.columns, roles.called("event")
    statuses = [j for j in roles.free() if j in called or states_outcome(columns[j])]
    telling = any(j in called or dates_failures(columns[j]) for j in ends)
    return telling and "event" in roles.open and set(statuses) <= set(ends)


def _holds_dates(cells: Cells) -> bool:
    dated = {cell for cell in set(cells.sample) if is_date(cell) or is_month(cell)}
    return bool(dated) and mostly(lambda cell: cell in dated or is_running(cell), cells)


def _detect_apart(roles: Roles) -> None:
    """Find failures and survivors in columns of their own, as times or as counts."""
    names, columns = roles.table.names, roles.table.columns
    named = roles.given() & {"failed", "survived"}
    if not (roles.allows("times apart") or roles.allows("counts apart")):
        return
    numeric = [j for j in roles.free() if is_numeric(columns[j]) or not any(columns[j].sample)]
    pair = {role: roles.named(role, numeric) for role in ("failed", "survived")}
    both = [*pair["failed"], *pair["survived"]]
    if not named and not (all(pair.values()) and _are_apart(roles, both)):
        return
    timelike = set(pair["survived"]) & set(roles.called("time"))
    for role, found in pair.items():
        roles.take(role, found)
    roles.take("time", roles.called("time"))
    others = plausible_times(roles)
    if third := [j for j in others if headers.may_be("event", names[j])]:
        raise ValueError(
            f"the column {roles.listed(third)} seems to hold more units, beside the failures and "
            f"the survivors. Give all as {option('lower')} and {option('upper')}; or if it is "
            f"a covariate, name it with {option('covariates')}."
        )
    if not named and "time" not in roles.of and (others or timelike):
        failed, survived = (option(role, names[roles.of[role]]) for role in pair)
        raise ValueError(
            f"several columns could be the time: {roles.listed(sorted(both + others))}. Choose "
            f"one with {option('time')}. If the failures' times are in one column and the "
            f"survivors' in another, use {failed} and {survived}."
        )


def _are_apart(roles: Roles, both: list[int]) -> bool:
    """Whether columns named for failures and survivors are neither a time nor a status."""
    names, columns = roles.table.names, roles.table.columns
    bounded = roles.called("lower") or roles.named("start", roles.free())
    if bounded or set(roles.called("event")) - set(both) or not {"event", "count"} <= roles.open:
        return False
    coded = [looks_like_status(columns[j]) for j in both]
    if "time" in roles.of or set(roles.called("time")) - set(both):
        # Flags of 0 and 1 count as well, if they differ and leave no unit out.
        values = np.array([rough_values(columns[j]) for j in both])
        counting = (values.sum(axis=0) > 0).all() and (values[0] != values[-1]).any()
        counting &= set(roles.called("count")) <= set(both) <= set(roles.called("event"))
        flags = all(coded) and not ((values == 2).any() or counting)
        return not flags and not any(headers.may_be("time", names[j]) for j in both)
    return not any(coded)


def _detect_intervals(roles: Roles) -> None:
    if roles.given() - {"lower", "upper"}:
        return
    roles.take("lower", roles.called("lower"))
    roles.take("upper", roles.called("upper"))
    if not roles.given() and roles.allows("intervals") and "entry" in roles.open:
        _detect_inspections(roles)
        _detect_start_and_end(roles)
    both = {"lower", "upper"}
    if roles.given() == both and both <= roles.open and (times := roles.called("time")):
        raise ValueError(
            f"the times could be {roles.listed(times)} or the intervals "
            f"{roles.listed([roles.of['lower'], roles.of['upper']])}. "
            f"Choose with {option('time')}, or with {option('lower')} and {option('upper')}."
        )


def last_inspections(roles: Roles) -> list[int]:
    """Return the columns of ages at which each unit was last seen working."""
    found = roles.named("inspection", roles.unclaimed())
    names, columns = roles.table.names, roles.table.columns
    return [j for j in found if "last" in names[j].lower() and is_numeric(columns[j])]


def _detect_inspections(roles: Roles) -> None:
    """Take Weibull++'s Last Inspected, with the one column of times, as an interval."""
    names = roles.table.names
    lower = [j for j in last_inspections(roles) if "inspected" in headers.words_of(names[j])]
    upper = [j for j in plausible_times(roles) if headers.may_be("time", names[j])]
    upper = [j for j in {*upper, *roles.called("time")} if j not in lower]
    if len(lower) == len(upper) == 1 and "time" in roles.open:
        roles.of |= {"lower": lower[0], "upper": upper[0]}


def _detect_start_and_end(roles: Roles) -> None:
    """Take Start and End as an interval, and Start and Stop with a status as entry and exit."""
    names, columns = roles.table.names, roles.table.columns
    free = [j for j in roles.free() if any(map(is_amount, columns[j].sample))]
    starts, ends = roles.named("start", free), roles.named("end", free)
    if len(starts) != 1 or len(ends) != 1 or set(roles.called("time")) - {*starts, *ends}:
        return
    (start,), (end,) = starts, ends
    clocks = ":" in columns[start].symbols
    if roles.given() or (clocks and set(plausible_times(roles)) - {start, end}):
        return
    lower, upper = rough_values(columns[start]), rough_values(columns[end])
    others = [j for j in roles.free() if j not in (start, end)]
    labelled = any(states_censoring(columns[j], names[j]) for j in others)
    statuses = [roles.of["event"]] if "event" in roles.of else []
    statuses += [
        j for j in others if headers.role_of(names[j]) == "event" or states_outcome(columns[j])
    ]
    shown = labelled or np.isnan(lower).any() or np.isnan(upper).any()
    calendar = lower.min() > _LEAST_CALENDAR and np.ptp(lower) < _CALENDAR_SPAN * lower.min()
    as_interval = f"{option('lower', names[start])} and {option('upper', names[end])}"
    as_entry = f"{option('entry', names[start])} and {option('time', names[end])}"
    stops = bool({"stop", "tstop"} & headers.words_of(names[end]))
    allowed = {"time", "event"} <= roles.open | set(roles.of)
    if stops and statuses and allowed and not (calendar or clocks or labelled):
        _, censored, _ = outcome_groups(columns[statuses[0]])
        # A survivor with both ends is no interval, so a gap elsewhere is a missing value.
        if not shown or (censored & (lower < upper) & (upper < np.inf)).any():
            roles.of |= {"entry": start, "time": end}
            # A row that takes over from a censored one shows that one unit's life is in pieces.
            if not ((lower[1:] == upper[:-1]) & censored[:-1]).any():
                roles.remarks.warnings.append(
                    "each row was taken to be watched between the ages in "
                    f"{roles.listed([start, end])}. If so, say it with {as_entry}. If those are "
                    "calendar times, give their difference as the time; if a failure lies "
                    f"between them, use {as_interval}."
                )
            return
    if calendar or clocks or ((statuses or stops) and not shown):
        raise ValueError(
            f"the columns {roles.listed([start, end])} may be the ages between which a unit "
            f"failed: then use {as_interval}. If it was watched from one age to the other, use "
            f"{as_entry}. If they are dates, write them as dates."
        )
    roles.of |= {"lower": start, "upper": end}
    if not (shown or "count" in roles.of or roles.called("count")):
        roles.remarks.warnings.append(
            f"each unit was taken to have failed at an age between {roles.listed([start, end])}. "
            f"If it was watched from one age and failed at the other, use {as_entry}."
        )


def plausible_times(roles: Roles) -> list[int]:
    """Return the columns that could be the time, whatever they are called."""
    names, columns = roles.table.names, roles.table.columns
    found = [
        j
        for j in roles.unclaimed()
        if is_numeric(columns[j]) and not looks_like_status(columns[j])
        if not (headers.is_named("identifier", names[j]) or headers.is_covariate(names[j]))
        if headers.role_of(names[j]) not in ("count", "cutoff")
    ]
    # Beside plain numbers, 12:30 is a time of day.
    plain = [j for j in found if mostly(is_number, columns[j])]
    if all(is_serial(columns[j]) for j in plain):
        return found
    ages = [j for j in found if "age" in headers.words_of(names[j])]
    spans = [j for j in found if (kept := columns[j].stored) is not None and kept.dtype.kind == "m"]
    return sorted({*plain, *spans, *(j for j in ages if mostly(is_duration, columns[j]))})
