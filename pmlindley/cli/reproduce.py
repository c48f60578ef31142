"""The `reproduce` command."""

from __future__ import annotations

import click

from pmlindley.cli import options
from pmlindley.cli.output import emit


@click.command()
@click.argument("paper", nargs=-1, metavar="[PAPER]")
@options.format_option
@options.jobs_option
@options.idle_seed_option
def reproduce(paper: tuple[str, ...], output_format: str, n_jobs: int) -> None:
    """Recompute the papers' tables of fits and moments.

    PAPER is Al-Babtain, Afify, EPLL, Moradi or Al-Sobhi; by default, all five. Each figure is
    shown as printed, at the printed estimates, and at ours.
    """
    from pmlindley.reporting import reproduced
    from pmlindley.studies.papers import printed, reproduction

    name = " ".join(paper)
    chosen = None if not paper or name.lower() == "all" else printed.require_paper(name)
    fits, moments = reproduction.reproduce(chosen, n_jobs)
    emit(
        output_format,
        page=reproduced.page(fits, moments),
        table=reproduced.table([*fits, *moments]),
        document=reproduced.document(fits, moments),
        notes=reproduced.notes(fits, moments),
    )
