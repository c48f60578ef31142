"""The `fit` command."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import click

import pmlindley as pml
from pmlindley.cli import destinations, options
from pmlindley.cli.output import say
from pmlindley.cli.reading import data_argument, load_data
from pmlindley.counts import LimitError

if TYPE_CHECKING:
    import pandas as pd

    from pmlindley.hints import ConfidenceKind


def _ends(text: str) -> tuple[float | None, float | None]:
    lower, upper = (float(end) if end.strip() else None for end in text.split(":"))
    return lower, upper


def _fits(
    data: pml.Lifetimes, family: str, names: list[str], **settings: Any
) -> dict[str, pml.Fit | str]:
    """Fit by each method. Under ``all``, one that the data rule out gives its reason instead."""
    from pmlindley.estimation.objectives.summands import METHODS, require_method
    from pmlindley.progress import show_progress

    named = [require_method(name) for name in names if name != "all"]
    methods = list(METHODS if "all" in names else dict.fromkeys(named))
    fits: dict[str, pml.Fit | str] = {}
    with show_progress("Fitting", len(methods), enabled=len(methods) > 1) as advance:
        for method in methods:
            try:
                fits[method] = pml.fit(data, family, method, **settings)
            except ValueError as error:
                # What stops maximum likelihood, which comes first, stops every method.
                if method in named or not fits:
                    raise
                fits[method] = str(error).removeprefix(f"method {method!r} is ")
            advance(1, f"({method} done)")
    return fits


def _intervals(
    fits: dict[str, pml.Fit | str],
    kind: ConfidenceKind | None,
    wanted: bool,
    seed: int,
    scheme: Any,
    **settings: Any,
) -> dict[str, pd.DataFrame | str]:
    """Give each fit's intervals, or why it has none. Only `wanted` ones are worth a bootstrap."""
    from pmlindley.estimation.objectives.summands import LIKELIHOODS

    found: dict[str, pd.DataFrame | str] = {}
    for method, fitted in fits.items():
        if isinstance(fitted, str) or fitted.status == "failed":
            continue
        if kind is None and method not in LIKELIHOODS and not wanted:
            found[method] = "Use --interval bootstrap for intervals."
            continue
        is_bootstrap = kind == "bootstrap" or (kind is None and method not in LIKELIHOODS)
        if is_bootstrap:
            say(f"Bootstrapping the {method} intervals, with seed {seed}.")
        try:
            with warnings.catch_warnings():  # what is printed has the caution
                warnings.simplefilter("ignore", pml.InferenceWarning)
                found[method] = fitted.confint(
                    kind, seed=seed, scheme=scheme if is_bootstrap else None, **settings
                )
        except LimitError:
            raise  # the options are at fault, not this fit
        except ValueError as error:
            why = str(error).replace('kind="bootstrap"', "--interval bootstrap")
            found[method] = f"No intervals: {why}"
    return found


def _refuse_interval(kind: str | None, names: list[str], wanted: bool) -> None:
    """Refuse a kind of interval that none of the methods has, and a bootstrap's idle options."""
    if kind in ("wald", "profile") and {"mle", "mps", "all"}.isdisjoint(names):
        raise ValueError(f"--interval {kind} needs --method mle or mps; use --interval bootstrap")
    by_default = kind is None and wanted and not {"mle", "mps"}.issuperset(names)
    if kind != "bootstrap" and not by_default:
        options.refuse_given(["replicates", "scheme", "n_jobs"], "without --interval bootstrap")


@click.command()
@click.option(
    "--family",
    required=True,
    metavar="NAME",
    help='A name, an acronym or a composition, such as "Kumaraswamy(Weibull)".',
)
@click.option(
    "--method",
    metavar="M,N",
    multiple=True,
    help="Any of mle (the default), mps, ls, wls, cvm, ad and rtad, or all.",
)
@click.option("--bayes", is_flag=True, help="Sample the posterior, and show it beside the MLE.")
@options.formula_option
@click.option("--fixed", metavar="A=1,B=2", multiple=True, help="Hold parameters at these values.")
@click.option(
    "--bounds", metavar="A=0:5,B=1:", multiple=True, help="Keep parameters in these ranges."
)
@click.option("--start", metavar="A=1,B=2", multiple=True, help="Search from here as well.")
@click.option(
    "--interval",
    type=click.Choice(["wald", "profile", "bootstrap"], case_sensitive=False),
    help="By default wald for mle and mps, and bootstrap for one of the distances.",
)
@options.level_option
@click.option(
    "--replicates",
    type=click.IntRange(min=2),
    default=1000,
    metavar="N",
    callback=options.limited,
    help="Bootstrap samples. The default is 1000.",
)
@click.option(
    "--scheme",
    metavar="NAME",
    help="How the bootstrap censors: complete, type1, type2, progressive, random or units. By "
    "default, as the data show.",
)
@options.jobs_option
@options.draws_option
@options.chains_option
@options.save_option
@options.format_option
@options.seed_option
@data_argument
def fit(
    source: str,
    family: str,
    method: tuple[str, ...],
    bayes: bool,
    formula: list[str] | None,
    fixed: tuple[str, ...],
    bounds: tuple[str, ...],
    start: tuple[str, ...],
    interval: ConfidenceKind | None,
    level: float | None,
    replicates: int,
    scheme: str | None,
    n_jobs: int,
    draws: int | None,
    chains: int | None,
    save: str | None,
    output_format: str,
    seed: int | None,
    **reading: Any,
) -> None:
    """Fit one family, by any of seven estimators or by NUTS.

    DATA is a CSV, text or .xlsx file, - for standard input, or a data set's name. Columns and
    dialects are detected where the file leaves no doubt.
    """
    names = [x.lower() for text in method for x in options.split_items(text) or [text]] or ["mle"]
    names = list(dict.fromkeys(["mle"] * bayes + names))
    several = len(names) > 1 or "all" in names
    wanted = not bayes and (not several or level is not None or interval is not None)
    if bayes:
        options.refuse_given(["bounds", "interval"], "on the posterior or the MLE beside it")
    else:
        options.refuse_given(["draws", "chains"], "without --bayes")
        if save is not None and several:
            raise ValueError("--save writes one fit: choose one --method")
    _refuse_interval(interval, names, wanted)
    settings = {
        "fixed": options.assignments(fixed, "--fixed"),
        "bounds": options.assignments(bounds, "--bounds", _ends, "LOWER:UPPER"),
        "start": options.assignments(start, "--start"),
    }
    if idle := settings["fixed"].keys() & settings["start"].keys():
        raise ValueError(f"--start would have no effect on {min(idle)}, which is fixed")
    effort = options.sampler_effort(draws, chains)
    destinations.protect(source, save=save)
    named = pml.Scheme(scheme and scheme.lower())
    data = load_data(source, reading, formula)

    from pmlindley.cli.fit_output import print_fits, print_posterior
    from pmlindley.estimation.fitting import TooManyGroupings
    from pmlindley.model.specification import specify
    from pmlindley.workers import whole_seed

    try:
        fits = _fits(data, family, names, formula=formula, **settings)
    except TooManyGroupings:
        if not bayes:
            raise
        idle_options = ["start", *["method"] * several]
        options.refuse_given(idle_options, "with several group terms, which only NUTS can fit")
        fits = {}
    result: Any = next(iter(fits.values()), None)
    own_seed, width = whole_seed(seed), level or 0.95
    intervals = _intervals(
        fits, interval, wanted, own_seed, named, level=width, replicates=replicates, n_jobs=n_jobs
    )
    if bayes:
        say(f"Sampling the posterior of {specify(family, data).owner}, with seed {own_seed}.")
        priors = settings["fixed"]
        post = pml.sample(data, family, priors=priors, formula=formula, seed=own_seed, **effort)
        if fits:
            post._mle = result
        result = post
        print_posterior(output_format, post, width, fits or {"mle": post._mle}, intervals)
    else:
        print_fits(output_format, fits, intervals, own_seed, wanted, width)
    destinations.write_each((save, result.save, f"Saved the {'posterior' if bayes else 'fit'}"))
