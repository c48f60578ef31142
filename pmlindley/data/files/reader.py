"""The rows of a table by role, with an account of those that are left out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.amounts import AmountReader
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.layout import Table
from pmlindley.data.files.numerals import NumberReader, mostly, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.remarks import Remarks
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.status import outcome_groups, read_status
from pmlindley.data.files.units import unit_called
from pmlindley.data.files.values import is_bound, is_numeric
from pmlindley.data.rows import RowError, refuse_rows


@dataclass(frozen=True)
class Settings:
    """The keywords of `read_lifetimes` that say what the cells mean."""

    decimal: str | None
    failure: object
    as_of: Any
    cutoff: Any
    date_order: str | None
    unit: str | None
    zero_failures: float | str | None
    skip_invalid: bool


class Reader:
    """A table on its way to a sample. A `RowError` counts the rows that are still in `table`."""

    def __init__(self, table: Table, roles: Roles, settings: Settings, remarks: Remarks) -> None:
        self.table, self.roles, self.settings, self.remarks = table, roles, settings, remarks
        self.numbers = NumberReader(settings.decimal, table.columns)
        self.amounts = AmountReader(self.numbers, settings.unit)
        self.coding = ""

    def name(self, role: str) -> str:
        """Return the name of the column with a role."""
        return self.table.names[self.roles.of[role]]

    def cells(self, role: str) -> Cells:
        """Return the column with a role."""
        return self.table.columns[self.roles.of[role]]

    def fixed_dates(self) -> dict[str, str]:
        """Return, by role, the dates that the user gave for all rows in place of a column."""
        given = {"as_of": self.settings.as_of, "cutoff": self.settings.cutoff}
        return {
            role: str(date).strip()
            for role, date in given.items()
            if date is not None and role not in self.roles.of
            if role == "as_of" or is_date(str(date))
        }

    def times(self, role: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Read a column as `AmountReader.read` does."""
        what = "the time" if role == "time" else role
        return self.amounts.read(self.cells(role), self.name(role), what, self._unit_column())

    def _unit_column(self) -> Cells | None:
        """Return the column that gives each row's unit of time, if there is one."""
        table, free = self.table, self.roles.free()
        for j in free:
            name, cells = table.names[j], table.columns[j]
            if table.headed and not headers.is_named("unit", name):
                continue
            # In "time, load, unit" it is the load's.
            if j - 1 in free and is_numeric(table.columns[j - 1]) and "time" not in name.lower():
                continue
            # Pumps may be called S, D and Y.
            sure = any(unit_called(x) and (len(x) > 1 or x == "h") for x in set(cells.sample))
            if sure and mostly(lambda cell: unit_called(cell) is not None, cells):
                return cells
        return None

    def status(self, running: np.ndarray | None = None) -> np.ndarray | None:
        """Return each row's `Kind`, if there is a status column, as `read_status` does."""
        failure = self.settings.failure
        if "event" not in self.roles.of:
            if failure is not None:
                raise ValueError(
                    f"{option('failure')} was given, but no status column was found. "
                    f"Name it with {option('event')}."
                )
            return None
        kinds, self.coding = read_status(self.cells("event"), self.name("event"), failure, running)
        return kinds

    def locate(self, error: RowError) -> str:
        """Word an error by the lines of the file."""
        counting = ", counting from 1" if self.table.noun == "row" else ""
        return error.located(self.table.noun, self.table.lines[error.rows], counting)

    def keep(self, rows: np.ndarray) -> None:
        """Go on with the rows at these positions."""
        self.table = self.table.take(rows)

    def leave_out(self, bad: np.ndarray, problem: str, cells: Any = None, advice: str = "") -> None:
        """Drop rows, and say which."""
        if bad.all():
            refuse_rows(bad, problem, cells, "No other row is left to fit.")
        if bad.any():
            where = self.locate(RowError.marking(bad, problem, cells))
            self.remarks.stress(f"left out: {where}", advice)
            self.keep(np.flatnonzero(~bad))

    def invalid(
        self, bad: np.ndarray, problem: str, cells: Cells | None = None, remedy: str = ""
    ) -> None:
        """Refuse rows, or on request leave them out.

        A ``remedy`` says that the cells stand for times, and how to write censored ones.
        """
        if not bad.any():
            return
        harm = self._harm(bad, cells if remedy else None)
        if self.settings.skip_invalid and not bad.all():
            self.leave_out(bad, problem, cells, harm and f"That may bias the fit, as {harm}.")
        elif harm:
            advice = f"Leaving them out is no remedy, as {harm}. {remedy or 'Correct the data.'}"
            refuse_rows(bad, problem, cells, advice)
        else:
            advice = f"Correct the data, or leave such rows out with {option('skip_invalid', True)}"
            unless = ", unless they are units still running" * bool(remedy)
            refuse_rows(bad, problem, cells, f"{advice}{unless}.")

    def _harm(self, bad: np.ndarray, times: Cells | None) -> str:
        """Say why the sample without these rows would mislead, if that can be seen."""
        if bad.all():
            return "no row would be left"
        if times is not None and any(map(is_bound, times.take(np.flatnonzero(bad)).distinct)):
            return "they seem to be censored times"
        counts = np.ones(len(bad))
        if "count" in self.roles.of:
            counts = np.nan_to_num(rough_values(self.cells("count")), nan=1)
        if 2 * counts[bad].sum() > counts.sum():
            return "they hold most of the units"
        if "event" in self.roles.of:
            status = self.cells("event")
            units = status.map(lambda cell: cell != self.name("event"))  # not a repeated header
            for group in outcome_groups(status):
                if 2 * counts[bad & group & units].sum() > counts[group].sum():
                    return "they hold most of the units with their status"
        return ""
