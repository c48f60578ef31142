"""Read times in one unit, wherever the file states it: in a header, a cell or a column."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.durations import duration_of, is_duration, names_days
from pmlindley.data.files.numerals import NumberReader, split_marks
from pmlindley.data.files.options import option
from pmlindley.data.files.units import is_unit_word, ratio, split_unit, unit_called
from pmlindley.data.rows import refuse_rows, show


@dataclass
class AmountReader:
    """Convert the columns of times in one file.

    Attributes
    ----------
    numbers : NumberReader
    wanted : str or None
        The unit that the user named. Without one, units that differ are refused.
    unit : str or None
        The unit of the values read so far, as the sample is labelled.
    """

    numbers: NumberReader
    wanted: str | None
    unit: str | None = None
    _common: str | None = None  # the unit, even if only a name such as "hours" implies it
    _of_times: str | None = None  # the unit of the lifetimes, before conversion

    def __post_init__(self) -> None:
        self.unit = self._common = self.wanted

    def read(
        self, cells: Cells, name: str, what: str, units: Cells | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the times, NaN where there is none, and which are marked left and right censored.

        ``units`` is a column that gives each row's unit.
        """
        bare, left, right = split_marks(cells)
        stated = headers.unit_of(name)
        implied = stated or next(filter(is_unit_word, sorted(headers.words_of(name))), None)
        worded = any(symbol.isalpha() for symbol in cells.symbols - {"e", "E"})
        if (worded or ":" in cells.symbols) and any(map(is_duration, bare.distinct)):
            return self._durations(bare, what, implied), left, right
        # A column of hours beside "Miles" belongs to something else.
        if units is not None and implied and not any(ratio(x, implied) for x in units.distinct):
            units = None
        if worded:
            bare, left, right = split_marks(cells.rewritten(lambda cell: split_unit(cell)[0]))
            written = cells.rewritten(lambda cell: split_unit(cell)[1])
            units = written if written.filled.any() else units
        values = self.numbers.read(bare, what)
        if what not in ("entry", "cutoff"):
            written_in = set() if units is None else set(units.distinct) - {""}
            self._of_times = implied or (written_in.pop() if len(written_in) == 1 else None)
        elif not (unit_called(implied) and unit_called(self._common)):
            # The brackets of "Entry (age)" hold no unit. Bare ages are in that of the lifetimes.
            implied = self._of_times
        if units is not None:
            values = values * self._factors(units, ~np.isnan(values), cells, implied, what)
        elif implied:
            values = values * self._factor(implied, what)
        if stated or units is not None:
            self.unit = self._common
        return values, left, right

    def from_seconds(self, seconds: np.ndarray, default: str) -> np.ndarray:
        """Express elapsed time in the sample's unit, or else in the default one."""
        self.unit = self._common = self._common or default
        size = ratio(self.unit, "seconds")
        if size is None:
            raise ValueError(
                f"dates and durations cannot be counted in {show(self.unit)}. {option('unit')} "
                "takes seconds, minutes, hours, days, weeks, months or years for them."
            )
        return seconds / size

    def _durations(self, cells: Cells, what: str, implied: str | None) -> np.ndarray:
        implied = implied if implied and ratio(implied, "hours") else None
        size = ratio(implied or self.wanted or "", "seconds")
        if size not in (60, 3600):
            refuse_rows(
                cells.map(lambda x: duration_of(x, 60) != duration_of(x, 3600)),
                f"{what} may be hours and minutes, or minutes and seconds,",
                cells,
                f"Use {option('unit', 'hours')} or {option('unit', 'minutes')}.",
            )
        seconds = cells.map(lambda cell: duration_of(cell, size or 3600), float)
        has_days = any(map(names_days, cells.sample))
        return self.from_seconds(seconds, implied or ("days" if has_days else "hours"))

    def _factors(
        self, units: Cells, read: np.ndarray, cells: Cells, implied: str | None, what: str
    ) -> np.ndarray:
        """Return each row's factor to the sample's unit. A bare number is in the header's."""
        advice = "Write the unit in every cell, or in the header for those without."
        refuse_rows(read & ~units.filled & (not implied), f"{what} has no unit", cells, advice)
        # The longest spelling goes first, and labels the sample: days, not day.
        present = sorted(units.take(np.flatnonzero(read)).distinct, key=len, reverse=True)
        if implied and unit_called(implied) and not self.wanted:
            self._factor(implied, what)
        factors = {unit: self._factor(unit or implied or "", what) for unit in present}
        return units.map(lambda unit: factors.get(unit, np.nan), float)

    def _factor(self, unit: str, what: str) -> float:
        common = self._common = self._common or unit
        factor = ratio(unit, common)
        if factor == 1 or (factor and self.wanted):
            return factor
        if self.wanted:
            raise ValueError(
                f"{what} is in {show(unit)}, which does not convert to {option('unit', common)}."
            )
        advice = f"Name the one to convert to, as in {option('unit', common)}."
        raise ValueError(
            f"the times have different units: {show(common)} and {show(unit)}. "
            + (advice if factor else "Write them all in one.")
        )
