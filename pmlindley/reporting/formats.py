"""Tables, written as JSON, CSV, Markdown or LaTeX so that users' text stays text.

Nothing heavy is imported here: the command line answers some questions without pandas.
"""

from __future__ import annotations

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

_NUMERAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# An underscore between two letters or digits is no markup, and names are full of them.
_MARKDOWN = re.compile(r"[\\`*\[\]|~$!]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After the end of a row, these would be read as its options.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


@dataclass(frozen=True)
class Table:
    """Rows that map column names to values, with hints for a terminal.

    Attributes
    ----------
    rows : sequence of mappings
    keys : int
        How many of the first columns name a row. They are always shown.
    optional : sequence of str
        Columns that a narrow terminal may lose, the least important first. If the others are
        still too wide, the table continues below.
    styles : mapping of str to str
        Format specifications, such as ``".2f"``, for a terminal or a notebook.
    fold : str or None
        The column at which the table continues below, if it must.
    wrap : str or None
        The last column, if it holds prose that may run over several lines.
    """

    rows: Sequence[Mapping[str, Any]]
    keys: int = 1
    optional: Sequence[str] = ()
    styles: Mapping[str, str] = field(default_factory=dict)
    fold: str | None = None
    wrap: str | None = None

    @property
    def columns(self) -> list[str]:
        """Name the columns, in the order in which the rows first use them."""
        return list(dict.fromkeys(name for row in self.rows for name in row))

    def grid(self) -> list[list[object]]:
        """Return the headings, and then each row's values."""
        columns = self.columns
        return [[*columns], *([row.get(name) for name in columns] for row in self.rows)]

    def is_numeric(self, column: str) -> bool:
        """Say whether a column holds numbers only, and so aligns on the right."""
        cells = (row.get(column) for row in self.rows)
        return all(_NUMERAL.fullmatch(x) for x in cells if x and isinstance(x, str))


def records(frame: Any) -> list[dict[str, Any]]:
    """Return a DataFrame's rows, beginning with its index if that has a name."""
    return (frame.reset_index() if any(frame.index.names) else frame).to_dict("records")


def printable(text: str) -> str:
    """Write out the characters that would move a cursor or reorder a line."""
    return "".join(
        x
        if x.isprintable() or x in "\u200c\u200d" or unicodedata.category(x) == "Zs"
        else x.encode("unicode_escape").decode()
        for x in text
    )


def _native(value: object) -> object:
    """Turn a NumPy scalar into Python's, and NaN into None."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and math.isnan(value) else value


def cell(value: object, style: str | None = None, digits: int = 5) -> str:
    """Write a value for people to read. What is missing is empty."""
    value = _native(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return "" if value is None else printable(str(value))
    size = abs(float(value))
    if isinstance(value, Integral):
        return str(value)
    if size >= 1e9:
        style = f".{digits - 2}g"
    elif style is None:
        style = ".1f" if size >= 10 ** (digits - 1) else f".{digits}g"
    return format(value, "z" + style)


def _strict(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    value = _native(value)
    return None if isinstance(value, float) and math.isinf(value) else value


def as_json(document: object) -> str:
    """Write strictly valid JSON at full precision, with null for NaN and for infinities."""
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _for_spreadsheet(value: object) -> object:
    if not isinstance(value, str):
        return _native(value)
    text = printable(value)
    is_formula = text.lstrip().startswith(tuple("=+-@")) and not _NUMERAL.fullmatch(text)
    return "'" * is_formula + text


def as_csv(table: Table) -> str:
    """Write every column at full precision. Text that would be a formula gets an apostrophe."""
    lines, out = table.grid(), io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_for_spreadsheet, line) for line in lines)
    return out.getvalue().removesuffix("\n")


def _markdown_cell(value: object) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", cell(value, digits=6)).translate(_ENTITIES)


def as_markdown(table: Table) -> str:
    """Write every column as a pipe table."""
    head, *body = ([*map(_markdown_cell, line)] for line in table.grid())
    rule = ["---:" if table.is_numeric(name) else ":---" for name in table.columns]
    return "\n".join(f"| {' | '.join(line)} |" for line in (head, rule, *body))


def _latex_cell(value: object) -> str:
    text = cell(value, digits=6)
    if isinstance(value, str) or not text[-1:].isdigit():
        infinite = {} if isinstance(value, str) else {"inf": r"$\infty$", "-inf": r"$-\infty$"}
        return infinite.get(text, text.translate(_LATEX))
    mantissa, _, power = text.partition("e")
    if power:
        return rf"${mantissa} \times 10^{{{int(power)}}}$"
    return f"${text}$" if text.startswith("-") else text


def as_latex(table: Table) -> str:
    """Write every column as a ``tabular``, which needs no package."""
    head, *body = (" & ".join(map(_latex_cell, line)) + r" \\" for line in table.grid())
    layout = "".join("r" if table.is_numeric(name) else "l" for name in table.columns)
    rule, begin = r"\hline", rf"\begin{{tabular}}{{{layout}}}"
    return "\n".join([begin, rule, head, rule, *body, rule, r"\end{tabular}"])
