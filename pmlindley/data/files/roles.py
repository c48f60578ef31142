"""Decide which column is the time, the status, the count and so on."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.counts import has_crowd, whole_values
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.layout import Table, is_serial
from pmlindley.data.files.numerals import mostly, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.remarks import Remarks
from pmlindley.data.files.status import looks_like_status, states_censoring, states_outcome
from pmlindley.data.files.values import is_amount, is_numeric, is_running
from pmlindley.data.rows import show, show_some

Column = str | int

#: The columns that give the lifetimes in each form, and the roles that it has no use for.
FORMS = {
    "times": (("time",), ()),
    "intervals": (("lower", "upper"), ()),
    "dates": (("start", "end"), ()),
    "times apart": (("failed", "survived"), ("event",)),
    "counts apart": (("time", "failed", "survived"), ("event", "count")),
}
_OF_FORMS = dict.fromkeys(role for needed, _ in FORMS.values() for role in needed)
#: Every role, in the order in which ``source`` lists them.
ROLES = (*_OF_FORMS, "as_of", "event", "entry", "count")
# Start and end that lie this far out and this close together may be years or day numbers.
_LEAST_CALENDAR, _CALENDAR_SPAN = 1800, 0.25


class Roles:
    """The position of the column that has each role.

    Parameters
    ----------
    table : Table
    named : dict
        The user's choice for each role: a column, ``"none"``, or None to detect it.
        ``as_of`` may be a date instead.
    covariates : str, sequence or None
        The user's choice of covariates.
    used : collection of str
        The names in the formula.
    remarks : Remarks

    Attributes
    ----------
    of : dict
        Positions by role.
    form : str
        A key of `FORMS`.
    covariates : list of int
    claimed : set of int
        The columns that the user has named as covariates, or used in the formula.
    """

    def __init__(
        self,
        table: Table,
        named: dict[str, Column | None],
        covariates: Column | Sequence[Column] | None,
        used: Collection[str],
        remarks: Remarks,
    ) -> None:
        self._table, self._remarks = table, remarks
        self._open = {role for role in ROLES if named[role] is None}
        self.of = {
            role: self._find(column, role)
            for role, column in named.items()
            if column is not None and not self._is_none(column)
            if role != "as_of" or self._spelt(column) is not None
        }
        self.covariates = [] if covariates is None else self._find_all(covariates)
        self.claimed = {*self.covariates, *(j for j, x in enumerate(table.names) if x in used)}
        if len(set(self.of.values())) < len(self.of):
            raise ValueError(f"one column has two roles among {', '.join(map(option, self.of))}.")
        if len(table.names) == 1 and not self.of and not self._called("count"):
            self.of["time"] = 0
        self.form = self._detect()
        if covariates is None:
            self.covariates = self._free()

    def was_named(self, role: str) -> bool:
        """Whether the user has chosen the column for a role, or said that there is none."""
        return role not in self._open

    def unexplained(self, role: str) -> list[int]:
        """Return the columns of no known use, unless the user has settled the role."""
        taken = {*self.of.values(), *self.claimed}
        return [j for j in range(len(self._table.names)) if j not in taken and role in self._open]

    def _is_none(self, column: Column) -> bool:
        return str(column).lower() in ("none", "") and column not in self._table.names

    def _spelt(self, column: Column) -> int | None:
        names, wanted = self._table.names, " ".join(str(column).split())
        spellings = (str, str.casefold, lambda name: headers.without_unit(name).casefold())
        for spell in spellings if isinstance(column, str) else ():
            found = [j for j, name in enumerate(names) if spell(name) == spell(wanted)]
            if len(found) == 1:
                return found[0]
        return int(wanted) - 1 if wanted.isdecimal() and 1 <= int(wanted) <= len(names) else None

    def _find(self, column: Column, role: str) -> int:
        if (found := self._spelt(column)) is not None:
            return found
        raise ValueError(
            f"{option(role, column)} names no single column. The columns are "
            f"{show_some(self._table.names, 30)}; their numbers, from 1, work too."
        )

    def _find_all(self, columns: Column | Sequence[Column]) -> list[int]:
        if isinstance(columns, str) and columns not in self._table.names:
            columns = [] if self._is_none(columns) else columns.split(",")
        elif isinstance(columns, str | int):
            columns = [columns]
        return list(dict.fromkeys(self._find(column, "covariates") for column in columns))

    def _free(self) -> list[int]:
        taken = {*self.of.values(), *self.covariates}
        return [j for j in range(len(self._table.names)) if j not in taken]

    def _called(self, role: str) -> list[int]:
        return [j for j in self._free() if headers.role_of(self._table.names[j]) == role]

    def _named(self, kind: str, among: list[int]) -> list[int]:
        return [j for j in among if headers.is_named(kind, self._table.names[j])]

    def _take(self, role: str, found: list[int]) -> None:
        """Give an open role to the one column found for it."""
        if role not in self._open or role in self.of or not found:
            return
        if len(found) > 1:
            raise ValueError(
                f"several columns could be the {role}: {self._list(found)}. "
                f"Choose one with {option(role)}."
            )
        self.of[role] = found[0]

    def _list(self, found: list[int]) -> str:
        if self._table.headed:
            return show_some([self._table.names[j] for j in found])
        return f"numbers {show_some([j + 1 for j in found])} (there is no header)"

    def _doubt(self, role: str, found: list[int], what: str) -> None:
        """Refuse to pass over a column that may have an open role."""
        if found and role in self._open and role not in self.of:
            column = self._table.names[found[0]] if self._table.headed else found[0] + 1
            raise ValueError(
                f"the column {show(column)} may be {what}. If it is, use {option(role, column)}; "
                f"if not, {option(role, 'none')}."
            )

    def _given(self) -> set[str]:
        return set(self.of) & set(_OF_FORMS)

    def _allows(self, form: str) -> bool:
        """Whether the roles given so far leave room for a form."""
        needed, excluded = FORMS[form]
        settled = all(role in self.of or role in self._open for role in needed)
        return settled and self._given() <= set(needed) and not set(excluded) & set(self.of)

    def _detect(self) -> str:
        """Give the open roles their columns, and return the form that they make."""
        for detect in (self._detect_dates, self._detect_apart, self._detect_intervals):
            detect()
        # These two go first, so that neither is taken for the time.
        self._take("entry", self._called("entry"))
        if not self._given() & {"failed", "survived"}:
            self._take("event", self._called("event"))
        self._detect_count()
        if not self._given():
            self._detect_time()
        form = self._form()
        if "event" not in FORMS[form][1]:
            self._detect_status(form)
        self._doubt_others()
        return form

    def _form(self) -> str:
        given = self._given()
        for form, (needed, excluded) in FORMS.items():
            if given == set(needed) and not set(excluded) & set(self.of):
                return form
        for needed, _ in FORMS.values():
            if given < set(needed) and "time" not in given:
                raise ValueError(
                    f"only one of {' and '.join(map(option, needed))} was found. Name both, or "
                    f"name a column of times with {option('time')}."
                )
        raise ValueError(
            f"{', '.join(map(option, self.of))} do not go together. Give time; lower and upper; "
            "start and end; or failed and survived, which need no status."
        )

    def _detect_dates(self) -> None:
        """Find a start and an end, unless a column is surely the time."""
        columns = self._table.columns
        dated = [j for j in self._free() if any(map(is_date, columns[j].sample))]
        dated = [j for j in dated if mostly(lambda x: is_date(x) or is_running(x), columns[j])]
        timed = [j for role in ("time", "lower") for j in self._called(role) if j not in dated]
        wanted = bool(self._given()) or self.was_named("as_of")
        if len(columns) == 1 or not self._allows("dates") or not (wanted or (dated and not timed)):
            return
        ends = self._named("end date", dated)
        starts = [j for j in self._named("start date", dated) if j not in ends]
        if wanted or (starts and ends):
            self._take("start", starts)
            self._take("end", ends)
        suggestive = len(dated) > 1 and (starts or ends)
        if self._given() != {"start", "end"} and (
            wanted or suggestive or not self._plausible_times()
        ):
            raise ValueError(
                (f"there are dates in {self._list(dated)}. " if dated else "no dates were found. ")
                + f"Name the columns where each life starts and ends with {option('start')} and "
                f"{option('end')}, and for units still running give the last day that the records "
                f"cover with {option('as_of')}. Or name a column of times with {option('time')}."
            )

    def _detect_apart(self) -> None:
        """Find failures and survivors in columns of their own, as times or as counts."""
        names, columns = self._table.names, self._table.columns
        named = self._given() & {"failed", "survived"}
        if not (self._allows("times apart") or self._allows("counts apart")):
            return
        numeric = [j for j in self._free() if is_numeric(columns[j]) or not any(columns[j].sample)]
        pair = {role: self._named(role, numeric) for role in ("failed", "survived")}
        both = [*pair["failed"], *pair["survived"]]
        if not named and (
            not all(pair.values())
            or all(looks_like_status(columns[j]) and "2" not in columns[j].distinct for j in both)
            or set(self._called("event")) - set(both)
            or ("time" in self.of and any(headers.may_be("time", names[j]) for j in both))
        ):
            return
        for role, found in pair.items():
            self._take(role, found)
        self._take("time", self._called("time"))
        others = [j for j in self._plausible_times() if j not in self.claimed]
        if not named and others and "time" not in self.of:
            failed, survived = (option(role, names[self.of[role]]) for role in pair)
            raise ValueError(
                f"the columns {self._list(both)} may be times, or counts of the units at the times "
                f"in {self._list(others)}. For times, use {failed} and {survived}; for counts, "
                f"{option('time')}."
            )

    def _detect_intervals(self) -> None:
        if self._given() - {"lower", "upper"}:
            return
        self._take("lower", self._called("lower"))
        self._take("upper", self._called("upper"))
        if not self._given() and self._allows("intervals") and "entry" in self._open:
            self._detect_start_and_end()
        both = {"lower", "upper"}
        if self._given() == both and both <= self._open and (times := self._called("time")):
            raise ValueError(
                f"the times could be {self._list(times)} or the intervals "
                f"{self._list([self.of['lower'], self.of['upper']])}. "
                f"Choose with {option('time')}, or with {option('lower')} and {option('upper')}."
            )

    def _detect_start_and_end(self) -> None:
        """Take Start and End as an interval, unless they may be entry and exit, or dates."""
        names, columns = self._table.names, self._table.columns
        free = [j for j in self._free() if any(map(is_amount, columns[j].sample))]
        starts, ends = self._named("start", free), self._named("end", free)
        if len(starts) != 1 or len(ends) != 1 or set(self._called("time")) - {*starts, *ends}:
            return
        (start,), (end,) = starts, ends
        lower, upper = rough_values(columns[start]), rough_values(columns[end])
        others = [j for j in self._free() if j not in (start, end)]
        labelled = any(states_censoring(columns[j], names[j]) for j in others)
        has_status = "event" in self.of or any(
            headers.role_of(names[j]) == "event" or states_outcome(columns[j]) for j in others
        )
        shown = labelled or np.isnan(lower).any() or np.isnan(upper).any()
        calendar = lower.min() > _LEAST_CALENDAR and np.ptp(lower) < _CALENDAR_SPAN * lower.min()
        clocks = ":" in columns[start].symbols
        as_interval = f"{option('lower', names[start])} and {option('upper', names[end])}"
        as_entry = f"{option('entry', names[start])} and {option('time', names[end])}"
        if calendar or clocks or (has_status and not shown):
            if headers.role_of(names[end]) == "time" and not (calendar or clocks):
                as_entry = option("entry", names[start])
            raise ValueError(
                f"the columns {self._list([start, end])} may be the ages between which a unit "
                f"failed: then use {as_interval}. If it was watched from one age to the other, use "
                f"{as_entry}. If they are dates, write them as dates."
            )
        self.of |= {"lower": start, "upper": end}
        if not shown and lower.min() > 0:
            self._remarks.warnings.append(
                f"each unit was taken to have failed at an age between {self._list([start, end])}. "
                f"If it was watched from one age and failed at the other, use {as_entry}."
            )

    def _detect_count(self) -> None:
        names, columns = self._table.names, self._table.columns
        if {"time", "survived"} <= set(self.of):
            return
        # A column n that runs 1, 2, 3 numbers the rows.
        free = [j for j in self._free() if j not in self.claimed and not is_serial(columns[j])]
        found = [j for j in free if headers.role_of(names[j]) == "count"]
        if "event" in self.of:
            # With 0 in it, a number of failures is no number of units.
            tallies = self._named("failed", found)
            found = [j for j in found if j not in tallies or "0" not in columns[j].distinct]
        self._take("count", found)
        hinted = [j for j in free if headers.hints_at_count(names[j]) and j not in found]
        hinted = [j for j in hinted if has_crowd(whole_values(columns[j]))]
        if len(hinted) == 1 and "count" in self._open - set(self.of):
            self.of["count"] = hinted[0]
            self._remarks.warnings.append(
                f"the column {self._list(hinted)} was taken to count the units in each row. If it "
                f"does not, use {option('count', 'none')}."
            )

    def _doubt_others(self) -> None:
        names, columns = self._table.names, self._table.columns
        free = [j for j in self._free() if j not in self.claimed]
        entries = self._named("doubtful entry", free)
        entries = [j for j in entries if is_numeric(columns[j]) and not is_serial(columns[j])]
        self._doubt("entry", entries, "the age at entry")
        counts = self._named("doubtful count", free)
        counts = [j for j in counts if not columns[j].symbols and columns[j].filled.all()]
        counts = [j for j in counts if not is_serial(columns[j])]
        # A few rows counted 1, 2, 3 may be chance.
        few = [j for j in free if len(columns[j]) < 6 and is_serial(columns[j])]
        counts += [j for j in few if headers.role_of(names[j]) == "count"]
        self._doubt("count", counts, "a count of units")

    def _plausible_times(self) -> list[int]:
        names, columns = self._table.names, self._table.columns
        return [
            j
            for j in self._free()
            if is_numeric(columns[j]) and not looks_like_status(columns[j])
            if not (headers.is_named("identifier", names[j]) or headers.is_covariate(names[j]))
            if headers.role_of(names[j]) != "count" or j in self.claimed
        ]

    def _detect_time(self) -> None:
        names, columns = self._table.names, self._table.columns
        numeric = [j for j in self._free() if is_numeric(columns[j])]
        called = self._called("time")
        if called:
            hinted = [j for j in numeric if headers.may_be("time", names[j])]
            found = sorted({*called, *hinted})
            self._take("time", [j for j in found if j not in self.claimed] or found)
        else:
            plausible = [j for j in self._plausible_times() if j not in self.claimed]
            # Row numbers are passed over only where a header shows this to be a table.
            if self._table.headed and len(plausible) > 1:
                plausible = [j for j in plausible if not is_serial(columns[j])] or plausible
            self._take("time", plausible)
        if "time" not in self.of:
            raise ValueError(
                f"no column of times was found among {self._list(list(range(len(names))))}. "
                f"Name it with {option('time')}."
            )

    def _detect_status(self, form: str) -> None:
        if "event" in self.of or "event" not in self._open:
            return
        names, columns = self._table.names, self._table.columns
        free = [j for j in self._free() if not headers.is_covariate(names[j])]
        self._take("event", [j for j in free if states_censoring(columns[j], names[j])])
        if "event" in self.of or form == "intervals":
            return
        alike = [j for j in free if looks_like_status(columns[j]) and not is_serial(columns[j])]
        if self._table.headed:
            sure = [j for j in alike if states_outcome(columns[j])]
            self._take("event", sure or [j for j in alike if headers.is_weak_status(names[j])])
        elif alike and (len(names) == 2 or states_outcome(columns[alike[0]])):
            self._take("event", alike)
        hinted = [
            j
            for j in free
            if (headers.may_be("event", names[j]) or headers.is_weak_status(names[j]))
            and len(set(columns[j].tolist(0, 1000))) <= 10
        ]
        if not self._table.headed:
            hinted = [
                j for j in free if not is_numeric(columns[j]) and len(columns[j].distinct) == 2
            ]
        doubtful = [j for j in alike + hinted if j not in self.claimed]
        self._doubt("event", doubtful, "a status that marks censored units")
