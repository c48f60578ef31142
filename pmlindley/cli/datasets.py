"""The `datasets` command."""

from __future__ import annotations

from dataclasses import asdict

import click

from pmlindley.cli import options
from pmlindley.cli.output import emit
from pmlindley.datasets import info, names
from pmlindley.reporting.formats import Table
from pmlindley.reporting.pages import Page


@click.command()
@click.argument("name", required=False)
@options.format_option
@options.idle_seed_option
def datasets(name: str | None, output_format: str) -> None:
    """List the data sets, or show one with its source and caveats."""
    rows = [asdict(info(each)) for each in (names() if name is None else [name])]
    page: Page
    if name is None:
        brief = [{x: row[x] for x in ("name", "n", "unit", "description")} for row in rows]
        page = [Table(brief, wrap="description"), "Source and caveats: pmlindley datasets NAME"]
    else:
        page = [f"{label.capitalize()}: {value}" for label, value in rows[0].items() if value]
    emit(output_format, page=page, table=Table(rows), document={"datasets": rows})
