"""Decide which column is the time, the status, the count and so on."""

from __future__ import annotations

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.causes import detect_cause
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.counts import has_crowd, is_whole, whole_values
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.form_detection import detect_form, last_inspections, plausible_times
from pmlindley.data.files.layout import is_serial
from pmlindley.data.files.numerals import is_number, mostly, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.roles import FORMS, Roles
from pmlindley.data.files.schemes import take_truncation
from pmlindley.data.files.status import (
    bounds_above,
    dates_failures,
    is_blank,
    looks_like_status,
    outcome_groups,
    says_censored,
    states_censoring,
    states_outcome,
)
from pmlindley.data.files.values import is_numeric


def detect_roles(roles: Roles) -> None:
    """Give the open roles their columns, and refuse what the table leaves in doubt."""
    if len(roles.table.names) == 1 and not roles.of and not roles.called("count"):
        roles.of["time"] = 0
    detect_form(roles)
    # The other roles go first, so that none of their columns is taken for the time.
    take_truncation(roles)
    detect_cause(roles)
    if not roles.given() & {"failed", "survived"}:
        roles.take("event", roles.called("event"))
    _detect_count(roles)
    if not roles.given():
        _detect_time(roles)
    form = roles.form
    if "event" not in FORMS[form][1]:
        _detect_status(roles, form)
    _doubt_others(roles)


def _detect_count(roles: Roles) -> None:
    names, columns = roles.table.names, roles.table.columns
    if {"time", "survived"} <= set(roles.of):
        return
    # A column n that runs 1, 2, 3 numbers the rows.
    free = [j for j in roles.unclaimed() if not is_serial(columns[j])]
    found = [j for j in free if headers.role_of(names[j]) == "count"]
    plain = [j for j in found if headers.is_plain_count(names[j])]
    # With no other column for the time, a "number of parts" is how many were made in a life.
    has_time = roles.given() or roles.called("time") or plausible_times(roles)
    found = plain or [j for j in found if has_time and is_whole(columns[j])]
    status = roles.of.get("event", next((j for j in free if states_outcome(columns[j])), None))
    # A number of failures with 0 in it would erase survivors, if it is a status or beside one.
    for j in roles.named("failed", found):
        is_status = status is not None or looks_like_status(columns[j])
        if is_status and (rough_values(columns[j]) == 0).any():
            found.remove(j)
    roles.take("count", found)
    hinted = [j for j in free if has_time and headers.hints_at_count(names[j]) and j not in found]
    hinted = [j for j in hinted if _crowd_survives(roles, columns[j], status)]
    if len(hinted) == 1 and "count" in roles.open - set(roles.of):
        roles.of["count"] = hinted[0]
        roles.remarks.warnings.append(
            f"the column {roles.listed(hinted)} was taken to count the units in each row. If it "
            f"does not, use {option('count', 'none')}."
        )


def _crowd_survives(roles: Roles, cells: Cells, status: int | None) -> bool:
    """Whether a column has one number that outweighs the rest, in a row of survivors."""
    values = whole_values(cells)
    if values is None or len(values) < 3 or not (values.all() and has_crowd(values)):
        return False
    row, columns = int(np.nanargmax(rough_values(cells))), roles.table.columns
    if "upper" in roles.of:
        return not is_number(columns[roles.of["upper"]][row])
    return status is not None and bool(outcome_groups(columns[status])[1][row])


def _detect_time(roles: Roles) -> None:
    names, columns = roles.table.names, roles.table.columns
    numeric = [j for j in roles.free() if mostly(is_number, columns[j])]
    called = roles.called("time")
    if called:
        hinted = [j for j in numeric if headers.may_be("time", names[j])]
        roles.take("time", sorted({*called, *hinted}))
    else:
        plausible = plausible_times(roles)
        # Row numbers are passed over only where a header shows this to be a table.
        if roles.table.headed and len(plausible) > 1:
            plausible = [j for j in plausible if not is_serial(columns[j])] or plausible
        roles.take("time", plausible or [j for j in roles.called("count") if j in numeric])
    if "time" not in roles.of:
        raise ValueError(
            f"no column of times was found among {roles.listed(list(range(len(names))))}. "
            f"Name it with {option('time')}."
        )


def _detect_status(roles: Roles, form: str) -> None:
    if "event" not in roles.open:
        return
    names, columns = roles.table.names, roles.table.columns
    free = [j for j in roles.free() if not headers.is_covariate(names[j])]
    kinds = [j for j in free if states_censoring(columns[j], names[j])]
    # A plain status beside these would turn left-censored units into exact failures.
    finer = [j for j in kinds if j not in roles.claimed and bounds_above(columns[j])]
    if finer and "event" in roles.of and form != "intervals":
        kinds = [roles.of.pop("event"), *finer]
    roles.take("event", kinds)
    if "event" in roles.of:
        return
    if form == "intervals" and not roles.named("inspection", [roles.of["lower"]]):
        # The ends say it all, but a status in words is held against them.
        worded = [j for j in free if j not in roles.claimed and states_outcome(columns[j])]
        worded = [j for j in worded if columns[j].filled.all() and len(columns[j].distinct) > 1]
        roles.take("event", worded[:1])
        return
    alike = [j for j in free if looks_like_status(columns[j]) and not is_serial(columns[j])]
    if roles.table.headed:
        sure = [j for j in alike if states_outcome(columns[j])]
        roles.take("event", sure or [j for j in alike if headers.is_weak_status(names[j])])
    elif alike and (len(names) == 2 or states_outcome(columns[alike[0]])):
        roles.take("event", alike)
    hinted = [
        j
        for j in free
        if (headers.may_be("event", names[j]) or headers.is_weak_status(names[j]))
        and len(set(columns[j].tolist(0, 1000))) <= 10
    ]
    if not roles.table.headed:
        hinted = [j for j in free if not is_numeric(columns[j]) and len(columns[j].distinct) == 2]
    ended = []
    if form == "times":
        ended = [j for j in roles.named("end date", free) if dates_failures(columns[j])]
        hinted = [j for j in hinted if not mostly(is_date, columns[j])]
        hinted += [j for j in ended if headers.may_be("event", names[j])]
    elif form == "dates" and not headers.may_be("event", names[roles.of["end"]]):
        # A unit may be removed for other reasons than a failure.
        hinted += roles.named("reason", free)
    what = "a status that marks censored units"
    removals = roles.named("doubtful removed", [j for j in alike if j not in roles.claimed])
    if removals and "removed" in roles.open and "event" not in roles.of and form != "dates":
        raise ValueError(
            f"{roles.question('event', removals[0], what)} If it counts the survivors withdrawn "
            f"at each failure, use {option('removed', names[removals[0]])}."
        )
    # Modes of failure that mark the censored units leave no doubt of the other columns.
    if "cause" in roles.of and any(
        says_censored(x) or is_blank(x) for x in columns[roles.of["cause"]].distinct
    ):
        alike = []
    roles.doubt("event", [j for j in alike + hinted if j not in roles.claimed], what)
    # A "type" of left and right may be a side, and a date of return may be for any reason.
    sided = [j for j in roles.named("kind", free) if states_censoring(columns[j], "status")]
    for j in sided + ended if "event" not in roles.of else ():
        if j not in roles.claimed and len(columns[j].distinct) > 1:
            roles.remarks.warnings.append(roles.question("event", j, what))


def _doubt_others(roles: Roles) -> None:
    names, columns = roles.table.names, roles.table.columns
    free = roles.unclaimed()
    entries = roles.named("doubtful entry", free)
    entries = [j for j in entries if mostly(is_number, columns[j]) and not is_serial(columns[j])]
    roles.doubt("entry", entries, "the age at entry")
    inspections = last_inspections(roles)
    if inspections and "time" in roles.of and "lower" in roles.open:
        roles.claimed |= set(inspections)
        roles.remarks.warnings.append(
            f"failures were taken as exact, though {roles.listed(inspections)} may begin the "
            f"interval in which each lies. If so, use {option('lower')} and {option('upper')}; "
            f"if not, {option('lower', 'none')}."
        )
    failures = roles.named("failed", [roles.of["count"]]) if "count" in roles.of else []
    survivors = [j for j in roles.named("survived", free) if is_whole(columns[j])]
    if failures and survivors and "count" in roles.open and "event" not in roles.of:
        raise ValueError(
            f"{roles.listed(failures)} counts the failures, and the units in "
            f"{roles.listed(survivors)} would be lost. If they were withdrawn at the end of each "
            f"row, use {option('removed', names[survivors[0]])}; or if they are no units, "
            f"{option('count', names[failures[0]])}."
        )
    counts = roles.named("doubtful count", free)
    counts = [j for j in counts if not columns[j].symbols and columns[j].filled.all()]
    counts = [j for j in counts if not is_serial(columns[j])]
    # A few rows counted 1, 2, 3 may be chance.
    few = [j for j in free if len(columns[j]) < 6 and is_serial(columns[j])]
    counts += [j for j in few if headers.role_of(names[j]) == "count"]
    roles.doubt("count", counts, "a count of units")
