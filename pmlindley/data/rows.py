"""Errors that name the rows at fault."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

_ROWS_SHOWN = 5
_CHARACTERS_SHOWN = 40


def show(value: object) -> str:
    """Write a value for a message: short, on one line, and quoted if it is text."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return f"{value:.12g}"
    text = str(value)
    if len(text) > _CHARACTERS_SHOWN:
        text = text[:_CHARACTERS_SHOWN] + "..."
    return repr(text) if isinstance(value, str) else text


def show_some(values: Sequence[Any] | np.ndarray, limit: int = 12) -> str:
    """List the first values, and say how many more there are."""
    more = f" and {len(values) - limit:,} more" if len(values) > limit else ""
    return ", ".join(show(value) for value in values[:limit]) + more


class RowError(ValueError):
    """Bad input in particular rows, which a file reader can restate as lines.

    Parameters
    ----------
    problem : str
        What is wrong.
    rows : ndarray
        The positions at fault, from 0.
    values : sequence of str
        The first few offending values, if they help.
    advice : str
        What to do about it.
    """

    def __init__(
        self, problem: str, rows: np.ndarray, values: Sequence[str] = (), advice: str = ""
    ) -> None:
        super().__init__(problem, rows, values, advice)
        self.problem, self.rows, self.values, self.advice = problem, rows, values, advice

    @classmethod
    def marking(
        cls, bad: np.ndarray, problem: str, values: Any = None, advice: str = ""
    ) -> RowError:
        """Make the error for the rows that a mask marks."""
        rows = np.flatnonzero(bad)
        shown = [] if values is None else [show(values[row]) for row in rows[:_ROWS_SHOWN]]
        return cls(problem, rows, shown, advice)

    def __str__(self) -> str:
        return self.located("row", self.rows + 1, ", counting from 1")

    def located(self, noun: str, numbers: np.ndarray, note: str = "") -> str:
        """Word the message with ``numbers`` standing for the rows at fault."""
        places = [str(number) for number in numbers[:_ROWS_SHOWN]]
        if self.values:
            places = [f"{at} ({value})" for at, value in zip(places, self.values, strict=True)]
        more = f" and {len(numbers) - len(places):,} more" if len(numbers) > len(places) else ""
        plural = "s" if len(numbers) > 1 else ""
        where = f"{noun}{plural} {', '.join(places)}{more}{note}"
        return f"{self.problem} in {where}. {self.advice}".rstrip()


def refuse_rows(bad: np.ndarray, problem: str, values: Any = None, advice: str = "") -> None:
    """Raise a `RowError` if the mask ``bad`` marks any row."""
    if bad.any():
        raise RowError.marking(bad, problem, values, advice)
