"""Reads the tables of docs/other-packages.md, so that what is checked is what a reader sees."""

import re
from pathlib import Path

import numpy as np

import pmlindley as pml

PAGE = (Path(__file__).parent.parent / "docs" / "other-packages.md").read_text("utf-8")
SHARES = np.array([0.01, 0.2, 0.5, 0.8, 0.99])
# Unequal, and none 1, so that a swap or a reciprocal shows.
_VALUES = (1.7, 2.3, 0.6, 0.9)


def section(title):
    """Return the text between a heading and the next."""
    return re.search(rf"^#+ {re.escape(title)}\n(.*?)^#", PAGE, re.DOTALL | re.MULTILINE)[1]


def rows(title):
    """Return the cells of each row in a section's tables, without their headers."""
    bodies = re.findall(r"^\|---.*\n((?:\|.*\n)+)", section(title), re.MULTILINE)
    lines = "".join(bodies).splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def code(cell):
    return cell.split("`")[1]


def conversions(title, column):
    """Return our call and a peer's, for each row that has one in this column."""
    return [(code(row[0]), code(row[column])) for row in rows(title) if row[column]]


def our_law(call):
    """Return values for the parameters of a call such as `Lomax(lam, sigma)`, and its law."""
    family, _, names = call.removesuffix(")").rpartition("(")
    values = dict(zip(names.split(", "), _VALUES, strict=False))
    assert tuple(values) == pml.compose(family).parameters
    return values, pml.compose(family).freeze(**values)


def ours(call):
    """Return the same values, and the law's quantiles at `SHARES`."""
    values, law = our_law(call)
    return values, law.ppf(SHARES)


def called(call, values):
    """Return the name in a peer's call, and its arguments at these values."""
    name, _, rest = call.partition("(")
    scope = values | {"exp": np.exp, "log": np.log, "keep": lambda *args, **named: (args, named)}
    return name, *eval(f"keep({rest}", scope)
