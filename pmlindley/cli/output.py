"""Prints results on standard output, and everything else on standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import Any, TextIO

import click

from pmlindley.cli import interruption
from pmlindley.reporting.formats import Table, as_csv, as_json, as_latex, as_markdown, printable
from pmlindley.reporting.pages import Page, page_text

_WRITERS = {"csv": as_csv, "markdown": as_markdown, "latex": as_latex}
FORMATS = ("table", "json", *_WRITERS)


def _write(text: str, stream: TextIO | None) -> None:
    """Print a line. If its reader has gone, the command still writes the files it was asked for."""
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # What is left in the buffer would fail again at exit.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise click.ClickException(f"cannot write the output: {error.strerror}") from error


def say(message: str) -> None:
    """Print one line on standard error."""
    _write(printable(message), sys.stderr)


def emit(
    output_format: str, *, page: Page, table: Table, document: Any, notes: Iterable[str] = ()
) -> None:
    """Print a result in the chosen format.

    Parameters
    ----------
    output_format : str
    page : sequence of str and Table
        What the ``table`` format shows, notes included.
    table : Table
        Every column, for CSV, Markdown and LaTeX.
    document : mapping or list
        For JSON.
    notes : iterable of str
        What goes to standard error beside any format but ``table``.
    """
    if interruption.was_pressed():  # a library swallowed it, and the result may be partial
        raise KeyboardInterrupt
    if output_format == "table":
        _write(page_text(page, "Use --format csv or json for all."), sys.stdout)
        return
    text = as_json(document) if output_format == "json" else _WRITERS[output_format](table)
    _write(text, sys.stdout)
    for note in notes:
        say(note)
