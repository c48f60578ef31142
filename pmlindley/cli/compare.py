"""The `compare` command."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

import pmlindley as pml
from pmlindley.cli import destinations, options
from pmlindley.cli.output import emit
from pmlindley.cli.reading import data_argument, describe_data, load_data
from pmlindley.reporting.formats import Table, records


def _model(result: pml.Comparison, row: dict[str, Any]) -> dict[str, Any]:
    # These load PyMC, which --help must not.
    from pmlindley.cli.fit_output import structure_of
    from pmlindley.reporting import effects

    name = row["family"]
    fit, post = result.fits.get(name), result.posteriors.get(name)
    own = {
        "params": fit.params if fit else {},
        "se": fit.se if fit else {},
        "ratios": effects.ratios(fit._model, fit._summary(), "estimate") if fit else {},
        "group_effects": effects.fitted_group_rows(fit) if fit else [],
        "message": fit.message if fit else None,
        "error": result.errors.get(name),
    }
    # A column with a gap holds its counts as floats.
    counts = {"divergences": post.diagnostics["divergences"]} if post else {}
    return {"family": name} | own | (structure_of(fit) if fit else {}) | row | counts


def _write_report(result: pml.Comparison, path: str) -> None:
    from pmlindley.reporting.report.document import write_report

    write_report(result, path, command=options.command_line(result.seed))


def _none_fitted(result: pml.Comparison) -> ValueError:
    reasons = [f"{name}: {why}" for name, why in result._failures().items()]
    return ValueError("\n".join(["no family could be fitted.", *reasons]))


@click.command()
@click.option(
    "--families",
    metavar="A,B",
    multiple=True,
    help="Names, compositions, a paper's name, standard, or all. By default, the five headline "
    "families and seven usual rivals.",
)
@click.option("--bayes/--no-bayes", default=True, help="Whether to sample posteriors, for LOO.")
@options.formula_option
@click.option(
    "--report", metavar="FILE", callback=destinations.writable, help="Write an HTML report as well."
)
@options.save_option
@options.format_option
@options.seed_option
@options.draws_option
@options.chains_option
@options.jobs_option
@options.scheduler_option
@data_argument
def compare(
    source: str,
    families: tuple[str, ...],
    bayes: bool,
    formula: list[str] | None,
    report: str | None,
    save: str | None,
    output_format: str,
    seed: int | None,
    draws: int | None,
    chains: int | None,
    n_jobs: int,
    scheduler: str | None,
    **reading: Any,
) -> None:
    """Rank families on one sample, with AIC and BIC beside LOO.

    DATA is a CSV, text or .xlsx file, - for standard input, or a data set's name. Columns and
    dialects are detected where the file leaves no doubt.
    """
    if not bayes:
        options.refuse_given(["draws", "chains"], "with --no-bayes")
    if scheduler is not None:
        options.refuse_given(["n_jobs"], "with --scheduler: a cluster has its own workers")
    effort = options.sampler_effort(draws, chains)
    destinations.protect(source, report=report, save=save)
    data = load_data(source, reading, formula)
    from pmlindley.cli import spare_cores

    with spare_cores.for_comparison(len(data), bayes):
        result = pml.compare(
            data,
            ",".join(families) if families else None,
            bayes=bayes,
            formula=formula,
            seed=seed,
            n_jobs=n_jobs,
            client=scheduler,
            **effort,
        )
    if not result.fits:
        raise _none_fitted(result)
    # These load PyMC, which --help must not.
    from pmlindley.reporting.display import page_of
    from pmlindley.reporting.lives import lives_document, lives_lines

    page, rows, notes = page_of(result), records(result.table), result.notes + lives_lines(result)
    document = {
        "data": describe_data(data),
        "formula": result.formula,
        "seed": result.seed if bayes else seed,
        "models": [_model(result, row) for row in rows],
        "average": lives_document(result),
        "notes": notes,
    }
    emit(output_format, page=page, table=Table(rows), document=document, notes=notes)
    destinations.write_each(
        (save, result.save, "Saved the comparison"),
        (report, partial(_write_report, result), "Wrote the report"),
    )
    # Where the searches stopped, and any posteriors, were still worth giving.
    if (result.table["status"] == "failed").all():
        raise _none_fitted(result)
