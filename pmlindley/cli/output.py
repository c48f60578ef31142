"""Prints results on standard output, and everything else on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from pmlindley.cli import interruption, streams
from pmlindley.reporting.formats import Table, as_csv, as_json, as_latex, as_markdown, printable
from pmlindley.reporting.pages import Page, page_text

_WRITERS = {"csv": as_csv, "markdown": as_markdown, "latex": as_latex}
FORMATS = ("table", "json", *_WRITERS)


def say(message: str) -> None:
    """Print one line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def emit(
    output_format: str, *, page: Page, table: Table, document: object, notes: Iterable[str] = ()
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
        print(page_text(page, "Use --format csv or json for all."), flush=True)
        return
    text = as_json(document) if output_format == "json" else _WRITERS[output_format](table)
    streams.use_unicode_unless_terminal()
    print(text, flush=True)
    for note in notes:
        say(note)
