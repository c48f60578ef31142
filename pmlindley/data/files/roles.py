"""The roles that columns can have, and which column has each."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from pmlindley.data.files import headers
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.layout import Table
from pmlindley.data.files.options import option
from pmlindley.data.files.remarks import Remarks
from pmlindley.data.rows import show, show_some

Column = str | int

#: The columns that give the lifetimes in each form, and the roles that it has no use for.
FORMS = {
    "times": (("time",), ()),
    "intervals": (("lower", "upper"), ()),
    "dates": (("start", "end"), ()),
    "times apart": (("failed", "survived"), ("event", "removed")),
    "counts apart": (("time", "failed", "survived"), ("event", "count", "removed")),
}
_OF_FORMS = dict.fromkeys(role for needed, _ in FORMS.values() for role in needed)
#: Every role, in the order in which ``source`` lists them.
ROLES = (*_OF_FORMS, "as_of", "event", "entry", "cutoff", "count", "removed", "cause")


class Roles:
    """The position of the column that has each role.

    Parameters
    ----------
    table : Table
    named : dict
        The user's choice for each role: a column, ``"none"``, or None to detect it.
        ``as_of`` and ``cutoff`` may be a date instead.
    covariates : str, sequence or None
        The user's choice of covariates.
    used : collection of str
        The names in the formula.
    remarks : Remarks

    Attributes
    ----------
    of : dict
        Positions by role.
    open : set of str
        The roles that the user has left to detection.
    claimed : set of int
        The columns that the user has named as covariates, or used in the formula.
    keeps_cause : bool
        Whether the column of causes is a covariate too.
    """

    def __init__(
        self,
        table: Table,
        named: dict[str, Column | None],
        covariates: Column | Sequence[Column] | None,
        used: Collection[str],
        remarks: Remarks,
    ) -> None:
        self.table, self.remarks = table, remarks
        self.open = {role for role in ROLES if named[role] is None}
        self.of = {
            role: self._find(column, role)
            for role, column in named.items()
            if column is not None and not self._is_none(column)
            if not (role == "as_of" or (role == "cutoff" and is_date(str(column))))
            or self._spelt(column) is not None
        }
        self._kept = [] if covariates is None else self._find_all(covariates)
        self.claimed = {*self._kept, *(j for j, x in enumerate(table.names) if x in used)}
        if len(set(self.of.values())) < len(self.of):
            raise ValueError(f"one column has two roles among {', '.join(map(option, self.of))}.")
        self._keeps_all, self.keeps_cause = covariates is None, False

    @property
    def covariates(self) -> list[int]:
        """The columns to keep beside the lifetimes."""
        if not self._keeps_all:
            return self._kept
        return sorted([*self.free(), self.of["cause"]]) if self.keeps_cause else self.free()

    def unclaimed(self) -> list[int]:
        """Return the columns of no known use."""
        return [j for j in self.free() if j not in self.claimed]

    def _is_none(self, column: Column) -> bool:
        return str(column).lower() in ("none", "") and column not in self.table.names

    def _spelt(self, column: Column) -> int | None:
        names, wanted = self.table.names, " ".join(str(column).split())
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
            f"{show_some(self.table.names, 30)}; their numbers, from 1, work too."
        )

    def _find_all(self, columns: Column | Sequence[Column]) -> list[int]:
        if isinstance(columns, str) and columns not in self.table.names:
            columns = [] if self._is_none(columns) else columns.split(",")
        elif isinstance(columns, str | int):
            columns = [columns]
        return list(dict.fromkeys(self._find(column, "covariates") for column in columns))

    def free(self) -> list[int]:
        """Return the columns that may still be given a role."""
        taken = {*self.of.values(), *self._kept}
        return [j for j in range(len(self.table.names)) if j not in taken]

    def called(self, role: str) -> list[int]:
        """Return the free columns whose names state a role."""
        return [j for j in self.free() if headers.role_of(self.table.names[j]) == role]

    def named(self, kind: str, among: list[int]) -> list[int]:
        """Return the columns whose names are usual for a kind of column."""
        return [j for j in among if headers.is_named(kind, self.table.names[j])]

    def take(self, role: str, found: list[int]) -> None:
        """Give an open role to the one column found for it."""
        if role not in self.open or role in self.of or not found:
            return
        found = [j for j in found if j not in self.claimed] or found
        if len(found) > 1:
            raise ValueError(
                f"several columns could be the {role}: {self.listed(found)}. "
                f"Choose one with {option(role)}."
            )
        self.of[role] = found[0]

    def listed(self, found: list[int]) -> str:
        """Name columns in a message."""
        if self.table.headed:
            return show_some([self.table.names[j] for j in found])
        return f"numbers {show_some([j + 1 for j in found])} (there is no header)"

    def doubt(self, role: str, found: list[int], what: str) -> None:
        """Refuse to pass over a column that may have an open role."""
        if found and role in self.open and role not in self.of:
            raise ValueError(self.question(role, found[0], what))

    def question(self, role: str, j: int, what: str) -> str:
        """Ask whether a column has a role, and name the options that answer."""
        column = self.table.names[j] if self.table.headed else j + 1
        return (
            f"the column {show(column)} may be {what}. If it is, use {option(role, column)}; "
            f"if not, {option(role, 'none')}."
        )

    def given(self) -> set[str]:
        """Return the roles so far that bear on the form."""
        return set(self.of) & set(_OF_FORMS)

    def allows(self, form: str) -> bool:
        """Whether the roles given so far leave room for a form."""
        needed, excluded = FORMS[form]
        settled = all(role in self.of or role in self.open for role in needed)
        return settled and self.given() <= set(needed) and not set(excluded) & set(self.of)

    @property
    def form(self) -> str:
        """The key in `FORMS` that the roles make."""
        given = self.given()
        for form, (needed, excluded) in FORMS.items():
            if given == set(needed) and not set(excluded) & set(self.of):
                return form
        for needed, _ in FORMS.values():
            if given < set(needed) and "time" not in given and len(needed) == 2:
                raise ValueError(
                    f"only one of {' and '.join(map(option, needed))} was found. Name both, or "
                    f"name a column of times with {option('time')}."
                )
        raise ValueError(
            f"{', '.join(map(option, self.of))} do not go together. Give time; lower and upper; "
            "start and end; or failed and survived, which need no status and no removals."
        )
