"""The `simulate` command."""

from __future__ import annotations

import ast
import re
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


def _removals(text: str) -> list[int]:
    """Read the papers' notation, in which 0*3,5 is 0,0,0,5."""
    counts = list[int]()
    for item in options.split_items(text) or [text]:
        if not (found := re.fullmatch(r"(\d+)(?:\s*\*\s*(\d+))?", item)):
            raise ValueError(f"--removals takes whole numbers, as in 5,0,0 or 5,0*2, not {text!r}")
        require_within_limit("sizes", len(counts) + (repeats := int(found[2] or 1)))
        counts += [int(found[1])] * repeats
    return counts


def _prior(text: str) -> Any:
    """Read a number, or a PyMC distribution of numbers. Nothing in the text is run."""
    import pymc as pm

    if not isinstance(call := ast.parse(text.strip(), mode="eval").body, ast.Call):
        return float(text)
    law: Any = getattr(pm, name := ast.unparse(call.func), None)
    if pm.Continuous not in getattr(law, "__mro__", ()):
        raise ValueError(f"PyMC has no continuous distribution named {name}")
    keywords = {str(each.arg): float(ast.unparse(each.value)) for each in call.keywords}
    return law.dist(*(float(ast.unparse(each)) for each in call.args), **keywords)


def _priors(text: str) -> dict[str, Any]:
    priors = {}
    for item in options.split_items(text) or [text]:
        name, _, prior = (part.strip() for part in item.partition("="))
        if name in priors:
            raise ValueError(f"--priors gives {name} twice")
        try:
            priors[name] = _prior(prior)
        except (SyntaxError, TypeError, ValueError) as error:
            reason = "" if isinstance(error, SyntaxError) else f" ({error})"
            raise ValueError(
                f"--priors takes NAME=Gamma(2,1) or NAME=NUMBER, with commas between, not "
                f"{item!r}{reason}"
            ) from None
    return priors


def _document(study: Study) -> dict[str, Any]:
    names = ["params", "sizes", "methods", "replicates", "start", "seed", "censoring"]
    names += ["removals", "priors", "losses", "interval"]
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
    help="Any of mle, mps, ls, wls, cvm, ad, rtad and bayes; all leaves bayes out. The default "
    "is mle.",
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
    "--removals",
    multiple=True,
    metavar="R,R",
    help="Withdraw so many survivors at each failure; '0*9,5' stops 15 units at the tenth. "
    "Repeat it for more sizes, which need no --sizes.",
)
@click.option(
    "--priors",
    multiple=True,
    metavar="A=LAW",
    help="For bayes, PyMC's distributions, as in 'alpha=Gamma(2,1),beta=Gamma(2,1)'. Give it "
    "once, or once for each --params.",
)
@click.option(
    "--loss",
    metavar="A,B",
    help="For bayes, any of squared, absolute and linex. The default is squared.",
)
@click.option(
    "--asymmetry",
    metavar="A,B",
    multiple=True,
    callback=options.numbers,
    help="The asymmetries of the linex loss.",
)
@click.option(
    "--interval",
    type=click.Choice(["equal-tailed", "hdi"], case_sensitive=False),
    help="For bayes, the interval whose coverage is counted. The default is equal-tailed.",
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
    removals: tuple[str, ...],
    priors: tuple[str, ...],
    loss: str | None,
    asymmetry: list[float],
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
    if removals:  # they set the sizes, in place of a paper's
        design["removals"] = [_removals(each) for each in removals]
        design["sizes"] = None if sizes is None else design["sizes"]
        credit += ["This run has its own removals."] if credit else []
    if missing := [f"--{name}" for name in _NEEDED if name not in design]:
        raise ValueError(f"give {' and '.join(missing)}, or a published design with --paper")
    destinations.protect(None, checkpoint=checkpoint, save=save)
    design |= options.chosen(
        loss=None if loss is None else options.split_items(loss),
        asymmetry=asymmetry or None,
        priors=[_priors(each) for each in priors] or None,
    )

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
