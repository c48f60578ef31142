"""The `simulate` command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from pmlindley.cli import destinations, options
from pmlindley.cli.output import emit, say
from pmlindley.counts import require_within_limit
from pmlindley.reporting.formats import Table, records
from pmlindley.studies.simulation.papers import PAPERS, find_paper

if TYPE_CHECKING:
    from pmlindley.studies.simulation.study import Study

_NEEDED = ("family", "params", "sizes")


def _sizes(text: str) -> list[int]:
    try:
        sizes = [int(item) for item in options.split_items(text)]
    except ValueError:
        raise ValueError(f"--sizes takes whole numbers, as in 30,100, not {text!r}") from None
    require_within_limit("sizes", max(sizes, default=0))
    return sizes


def _document(study: Study) -> dict[str, Any]:
    names = ("params", "sizes", "methods", "replicates", "start", "seed", "censoring")
    return {
        "family": study.family.__name__,
        **{name: getattr(study, name) for name in names},
        "notes": study.notes,
        "table": records(study.table),
        "ranks": records(study.ranks),
        "partial_ranks": records(study.partial_ranks),
    }


@click.command(short_help="Rank the estimators on simulated samples.")
@click.option("--family", metavar="NAME", help="The family to draw from and to fit.")
@click.option(
    "--params",
    multiple=True,
    metavar="A=1,B=2",
    help="The true values of every parameter. Repeat it for more sets.",
)
@click.option("--sizes", metavar="N,N", help="The sample sizes.")
@click.option(
    "--methods",
    metavar="A,B | all",
    help="Any of mle, mps, ls, wls, cvm, ad and rtad. The default is mle.",
)
@click.option(
    "--replicates",
    type=click.IntRange(min=1),
    metavar="N",
    callback=options.limited,
    help="Samples for each set and size. The default is 1000.",
)
@click.option(
    "--start",
    type=click.Choice(["search", "truth"], case_sensitive=False),
    default="search",
    help="Search globally as fit does (the default), or locally from the true values.",
)
@click.option(
    "--censoring",
    default=0.0,
    metavar="SHARE",
    help="Stop each test when this share of the true law survives.",
)
@click.option(
    "--paper",
    metavar="NAME",
    help=f"Run a published design: {', '.join(PAPERS)}. --replicates, --sizes and --methods "
    "replace its own.",
)
@options.seed_option
@options.jobs_option
@options.scheduler_option
@click.option(
    "--checkpoint",
    metavar="FILE",
    callback=destinations.writable,
    help="Keep finished work here. The same command then resumes.",
)
@options.save_option
@options.format_option
def simulate(
    family: str | None,
    params: tuple[str, ...],
    sizes: str | None,
    methods: str | None,
    replicates: int | None,
    paper: str | None,
    scheduler: str | None,
    checkpoint: str | None,
    save: str | None,
    output_format: str,
    **settings: Any,
) -> None:
    """Measure the estimators' errors on samples from known parameters, and rank them.

    Try: pmlindley simulate --family Weibull --params alpha=2,beta=1 --sizes 20,80 --methods all
    """
    design = options.chosen(
        family=family,
        params=[options.assignments([each], "--params") for each in params] or None,
        sizes=None if sizes is None else _sizes(sizes),
        methods=None if methods is None else options.split_items(methods),
        replicates=replicates,
    )
    credit = []
    if paper is not None:
        options.refuse_given(["family", "params"], "with --paper, which sets them")
        preset = find_paper(paper)
        credit = [preset.note]
        if replaced := [name for name in design if design[name] != preset.arguments[name]]:
            credit.append(f"This run has its own {' and '.join(replaced)}.")
        design = preset.arguments | design
    if missing := [f"--{name}" for name in _NEEDED if name not in design]:
        raise ValueError(f"give {' and '.join(missing)}, or a published design with --paper")
    destinations.protect(None, checkpoint=checkpoint, save=save)

    from pmlindley.reporting.display import study_page
    from pmlindley.studies.simulation import running

    study = running.simulate(**design, **settings, client=scheduler, checkpoint=checkpoint)
    study.notes = (*credit, *study.notes)
    say(f"To repeat this: {options.command_line(study.seed)}")
    try:
        emit(
            output_format,
            page=study_page(study),
            table=Table(records(study.table)),
            document=_document(study),
            notes=study.notes,
        )
    finally:  # Ctrl-C in a pager must not lose hours of work
        destinations.write_each((save, study.save, "Saved the study"))
