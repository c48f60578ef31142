"""The DATA argument: a file, standard input or a data set, with the options that read it."""

from __future__ import annotations

import difflib
import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from pmlindley import datasets
from pmlindley.cli.options import refuse_given
from pmlindley.cli.output import say
from pmlindley.data.files.options import flag

if TYPE_CHECKING:
    from pmlindley.data.lifetimes import Lifetimes

_COLUMNS = {
    "time": "The column of times, by name or by number from 1.",
    "event": "The column that tells failures from censored units.",
    "lower": "The column of intervals' lower ends.",
    "upper": "The column of intervals' upper ends.",
    "start": "The column of dates on which units began their lives.",
    "end": "The column of dates on which they ended.",
    "failed": "The column of failures' times, or their numbers, where survivors have another.",
    "survived": "The column of survivors' times, or their numbers.",
    "entry": "The column of ages at late entry.",
    "cutoff": "The column of ages by which units had to fail to be seen; with dates, also a date.",
    "count": "The column that counts the units in each row.",
    "removed": "The column that counts the survivors withdrawn at each row's time.",
    "cause": "The column of failure modes, for a Series with an input for each.",
}
_OPTIONS: dict[str, dict[str, Any]] = {
    name: {"metavar": "COLUMN", "help": text} for name, text in _COLUMNS.items()
} | {
    "as_of": {"metavar": "DATE", "help": "When units with no end date were still running."},
    "date_order": {"type": click.Choice(["dmy", "mdy", "ymd"]), "help": "How to read 01/02/21."},
    "unit": {"metavar": "UNIT", "help": "The unit to give the times in, such as days."},
    "covariates": {"metavar": "A,B", "help": "The covariates; by default, all other columns."},
    "failure": {"metavar": "VALUE", "help": "The value of the event column that means a failure."},
    "sheet": {"metavar": "SHEET", "help": "A workbook's sheet, by name or by number from 1."},
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1252."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark."},
    "separator": {"metavar": "MARK", "help": "One character, or tab, space or none."},
    "header": {
        "type": click.IntRange(min=0),
        "metavar": "LINE",
        "help": "The line of the column names; 0 for none.",
    },
    "layout": {
        "type": click.Choice(["table", "list"]),
        "help": "One unit a line, or every number a time.",
    },
    "zero_failures": {
        "metavar": "TIME|drop",
        "help": "Left-censor failures at 0 at this time, or leave them out.",
    },
    "skip_invalid": {
        "is_flag": True,
        "help": "Leave out rows that lack a valid time or a covariate of the formula, and say so.",
    },
}
# Keeps the reader's keywords apart from a command's own, such as `start`.
_PREFIX = "read_"


def data_argument(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command DATA, as `source`, and the keywords of `read_lifetimes`."""
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(flag(name), _PREFIX + name, **settings)(command)
    return click.argument("source", metavar="DATA")(command)


def _unknown(source: str) -> ValueError:
    folder, name = os.path.split(os.path.expanduser(source))
    try:
        files = [os.path.join(folder, each) for each in os.listdir(folder or ".")]
    except OSError:
        return ValueError(f"there is no such file as {source!r}: its folder cannot be opened.")
    known = {os.path.basename(x).lower(): x for x in files + ([] if folder else datasets.names())}
    nearest = [known[x] for x in difflib.get_close_matches(name.lower(), known)]
    hint = f"Did you mean {' or '.join(nearest)}?" if nearest else "See: pmlindley datasets"
    return ValueError(f"there is no such file or data set as {source!r}. {hint}")


def load_data(
    source: str, options: Mapping[str, Any], formula: str | Sequence[str] | None = None
) -> Lifetimes:
    """Read DATA, and say in one line what was read. A file hides a data set of its name."""
    path, name = os.path.expanduser(source), source.strip().lower()
    is_dataset = name in datasets.names()
    if is_dataset and (os.path.isdir(path) or not os.path.exists(path)):
        refuse_given(options, f"on the data set {name}: they say how to read a file")
        data = datasets.load(name)
        say(f"Read the data set {name}: {data.describe()}.")
        return data
    if source == "-":
        if sys.stdin is None:
            raise ValueError("standard input is closed.")
        if sys.stdin.isatty():
            say("Reading standard input; end it with Ctrl-D.")
    elif not os.path.lexists(path):
        raise _unknown(source)
    elif is_dataset:
        say(f"Warning: {source} names both a file and a data set. The file is read.")
    from pmlindley.data.reading import read_lifetimes

    keywords = {key.removeprefix(_PREFIX): value for key, value in options.items()}
    data = read_lifetimes(source, formula=formula, **keywords)
    say(f"Read {data.name} ({data.source}): {data.describe()}.")
    return data


def describe_data(data: Lifetimes) -> dict[str, Any]:
    """Return the ``data`` part of a JSON result."""
    kinds = {
        "failed": data.is_exact,
        "right_censored": data.is_right,
        "left_censored": data.is_left,
        "interval_censored": data.is_interval,
        "entered_late": data.entry > 0,
        "right_truncated": data.cutoff < math.inf,
    }
    counts = {kind: int(data.weights[rows].sum()) for kind, rows in kinds.items()}
    return {"n": data.n, "name": data.name, "unit": data.unit, **counts}
