"""Decide which column is the time, the status, the count and so on."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pmlindley.data.files import headers
from pmlindley.data.files.layout import Table, is_serial
from pmlindley.data.files.numerals import is_numeric
from pmlindley.data.files.options import option
from pmlindley.data.files.status import looks_like_status, states_outcome
from pmlindley.data.rows import show, show_some

Column = str | int


class Roles:
    """The position of the column that has each role.

    Parameters
    ----------
    table : Table
    named : dict
        The user's choice for each role: a column, ``"none"``, or None to detect it.
    covariates : str, sequence or None
        The user's choice of covariates.

    Attributes
    ----------
    of : dict
        Positions by role.
    covariates : list of int
    """

    def __init__(
        self,
        table: Table,
        named: dict[str, Column | None],
        covariates: Column | Sequence[Column] | None,
    ) -> None:
        self._table = table
        self._open = {role for role, column in named.items() if column is None}
        self.of = {
            role: self._find(column, role)
            for role, column in named.items()
            if column is not None and not self._is_none(column)
        }
        self.covariates = [] if covariates is None else self._find_all(covariates)
        if len(set(self.of.values())) < len(self.of):
            raise ValueError(f"one column has two roles among {', '.join(map(option, self.of))}.")
        if len(table.names) == 1 and not self.of and headers.role_of(table.names[0]) != "count":
            self.of["time"] = 0
        self._detect()
        if covariates is None:
            self.covariates = self._free()

    def _is_none(self, column: Column) -> bool:
        return str(column).lower() in ("none", "") and column not in self._table.names

    def _find(self, column: Column, role: str) -> int:
        names, wanted = self._table.names, " ".join(str(column).split())
        spellings = (str, str.casefold, lambda name: headers.without_unit(name).casefold())
        for spell in spellings if isinstance(column, str) else ():
            found = [j for j, name in enumerate(names) if spell(name) == spell(wanted)]
            if len(found) == 1:
                return found[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        raise ValueError(
            f"{option(role, column)} names no single column. The columns are "
            f"{show_some(names, 30)}; their numbers, from 1, work too."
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

    def _detect(self) -> None:
        names, columns = self._table.names, self._table.columns
        if "time" not in self.of:
            self._take("lower", self._called("lower"))
            self._take("upper", self._called("upper"))
        self._take("entry", self._called("entry"))
        # A column n that runs 1, 2, 3 numbers the rows.
        counts = self._called("count")
        self._take("count", [j for j in counts if not is_serial(columns[j])])
        self._take("event", self._called("event"))
        if "lower" in self.of or "upper" in self.of:
            self._check_intervals()
        else:
            self._detect_time()
            self._detect_status()
        for role, what in (("entry", "the age at entry"), ("count", "a count of units")):
            found = [j for j in self._free() if headers.may_be(role, names[j])]
            found = [j for j in found if is_numeric(columns[j]) and not is_serial(columns[j])]
            if role == "count":
                found = [j for j in found if all(re.fullmatch(r"\d+", c) for c in columns[j][:200])]
                found += [j for j in counts if j in self._free() and len(columns[j]) < 6]
            self._doubt(role, found, what)

    def _check_intervals(self) -> None:
        both = f"{option('lower')} and {option('upper')}"
        if "time" in self.of:
            raise ValueError(f"give {option('time')}, or {both}, but not both.")
        if not ("lower" in self.of and "upper" in self.of):
            raise ValueError(
                f"only one end of the intervals was found. Name both with {both}, "
                f"or name a column of times with {option('time')}."
            )
        if {"lower", "upper"} <= self._open and (times := self._called("time")):
            raise ValueError(
                f"the times could be {self._list(times)} or the intervals "
                f"{self._list([self.of['lower'], self.of['upper']])}. "
                f"Choose with {option('time')}, or with {both}."
            )

    def _detect_time(self) -> None:
        if "time" in self.of:
            return
        names, columns = self._table.names, self._table.columns
        numeric = [j for j in self._free() if is_numeric(columns[j])]
        called = self._called("time")
        if called:
            hinted = [j for j in numeric if headers.may_be("time", names[j])]
            self._take("time", sorted({*called, *hinted}))
        else:
            plausible = [
                j
                for j in numeric
                if not (headers.is_identifier(names[j]) or headers.is_covariate(names[j]))
                and not looks_like_status(columns[j])
            ]
            # Row numbers are passed over only where a header shows this to be a table.
            if self._table.headed and len(plausible) > 1:
                plausible = [j for j in plausible if not is_serial(columns[j])] or plausible
            self._take("time", plausible)
        if "time" not in self.of:
            raise ValueError(
                f"no column of times was found among {self._list(list(range(len(names))))}. "
                f"Name it with {option('time')}."
            )

    def _detect_status(self) -> None:
        if "event" in self.of or "event" not in self._open:
            return
        names, columns = self._table.names, self._table.columns
        free = [j for j in self._free() if not headers.is_covariate(names[j])]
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
            and len(set(columns[j][:1000])) <= 10
        ]
        if not self._table.headed:
            hinted = [j for j in free if not is_numeric(columns[j]) and len(set(columns[j])) == 2]
        self._doubt("event", alike + hinted, "a status that marks censored units")
