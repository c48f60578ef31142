"""The `predict` command."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import click

import pmlindley as pml
from pmlindley.cli import options
from pmlindley.cli.output import say
from pmlindley.cli.reading import data_argument, load_data

if TYPE_CHECKING:
    from pmlindley.cli.predict_output import Result

_MODELLING = ["families", "formula", "draws", "chains", "n_jobs"]


def _saved(source: str, family: str | None, bayes: bool | None, reading: dict[str, Any]) -> Result:
    """Open a saved result, and pick the part of it that is asked for."""
    options.refuse_given([*_MODELLING, *reading], "on a saved result, which is not fitted again")
    result = pml.load(source)
    if isinstance(result, pml.Study):
        raise ValueError(f"{source} holds a simulation study, which has no fitted model")
    is_comparison = isinstance(result, pml.Comparison)
    is_bayesian = bool(result.posteriors) if is_comparison else not isinstance(result, pml.Fit)
    if bayes and not is_bayesian:
        raise ValueError(f"--bayes needs a posterior, and {source} holds none")
    if not is_comparison:
        options.refuse_given(["family"], "on a saved fit or posterior")
        return result._mle if is_bayesian and bayes is False else result
    if bayes is False:
        parts = result.data, result.formula, result.seed, result.table, result.fits
        result = pml.Comparison(*parts, {}, result.errors)
    if family is None:
        return result
    found = result.posteriors if bayes else result.fits | result.posteriors
    names = {name.lower(): name for name in found} | {name: name for name in found}
    if (name := names.get(family, names.get(family.lower()))) is None:
        raise ValueError(f"{source} has no result for {family}; it has {', '.join(found)}")
    return found[name]


def _fitted(
    data: pml.Lifetimes,
    family: str | None,
    families: tuple[str, ...],
    bayes: bool,
    n_jobs: int,
    **settings: Any,
) -> Result:
    if family is None:
        return pml.compare(data, ",".join(families) or None, bayes=bayes, n_jobs=n_jobs, **settings)
    if bayes:
        say(f"Sampling the posterior, with seed {settings['seed']}.")
        return pml.sample(data, family, **settings)
    return pml.fit(data, family, formula=settings["formula"])


@click.command()
@click.option("--family", metavar="NAME", help="Answer from this family alone.")
@click.option(
    "--families", metavar="A,B", multiple=True, help="The families to average, as for compare."
)
@click.option(
    "--bayes/--no-bayes",
    default=None,
    help="Use posteriors, or fits. By default, fits of DATA, and the posteriors of a saved result.",
)
@options.formula_option
@click.option(
    "--at",
    metavar="T,T",
    multiple=True,
    callback=options.numbers,
    help="Times, counted from birth.",
)
@click.option(
    "--quantity",
    metavar="A,B",
    multiple=True,
    help="What to give at those times: survival (the default), hazard, cumulative_hazard, density, "
    "restricted_mean, mean_residual_life or incidence. Or the mean.",
)
@click.option(
    "--quantiles",
    metavar="P,P",
    multiple=True,
    callback=options.numbers,
    help="Shares failed; 0.1 is the B10 life. If nothing else is asked, 0.01,0.1,0.5,0.9.",
)
@click.option("--given", type=float, metavar="AGE", help="An age that the unit has reached.")
@click.option(
    "--ahead",
    metavar="T,T",
    multiple=True,
    callback=options.numbers,
    help="Forecast the failures among the units still running, if each runs this much longer.",
)
@click.option("--set", "first", metavar="A=60,B=x", multiple=True, help="The unit's covariates.")
@click.option(
    "--versus",
    "second",
    metavar="A=70",
    multiple=True,
    help="Give the difference from a unit with these covariates instead, and the others of --set.",
)
@click.option("--ratio", is_flag=True, help="With --versus, give the ratio.")
@click.option("--average", is_flag=True, help="Average over the covariates that are not set.")
@click.option("--of-cause", metavar="LABEL", help="The cause whose incidence is wanted.")
@click.option(
    "--interval",
    type=click.Choice(["wald", "profile", "bootstrap", "hdi"], case_sensitive=False),
    help="For one fit, the kind of its intervals; hdi for one posterior's shortest.",
)
@options.level_option
@options.format_option
@options.seed_option
@options.draws_option
@options.chains_option
@options.jobs_option
@data_argument
def predict(
    source: str,
    family: str | None,
    families: tuple[str, ...],
    bayes: bool | None,
    formula: list[str] | None,
    at: list[float],
    quantity: tuple[str, ...],
    quantiles: list[float],
    given: float | None,
    ahead: list[float],
    first: tuple[str, ...],
    second: tuple[str, ...],
    ratio: bool,
    average: bool,
    of_cause: str | None,
    interval: str | None,
    level: float | None,
    output_format: str,
    seed: int | None,
    draws: int | None,
    chains: int | None,
    n_jobs: int,
    **reading: Any,
) -> None:
    """Predict lives, survival and failures to come, averaged over the models.

    DATA is a file of data, - for data on standard input, a data set's name, or the path of a result
    that --save wrote.
    """
    from pmlindley.cli.predict_output import Intervals, print_predictions
    from pmlindley.cli.questions import Wishes, settings
    from pmlindley.reporting.saving.files import is_saved
    from pmlindley.workers import whole_seed

    names = [x.lower() for text in quantity for x in options.split_items(text) or [text]]
    unit, other = settings(first, "--set"), settings(second, "--versus")
    wishes = Wishes(names, at, quantiles, ahead, given, unit, other, ratio, average, of_cause)
    wishes.check()
    own_seed = whole_seed(seed)
    if is_saved(os.path.expanduser(source)):
        result = _saved(source, family, bayes, reading)
    else:
        if not bayes:
            options.refuse_given(["draws", "chains"], "without --bayes")
        if family is not None:
            options.refuse_given(["families", "n_jobs"], "with --family")
        else:
            options.refuse_given(["interval"], "on an average; choose one --family")
        effort, data = options.sampler_effort(draws, chains), load_data(source, reading, formula)
        wishes.check_against(data, has_formula=formula is not None)
        result = _fitted(
            data, family, families, bool(bayes), n_jobs, formula=formula, seed=own_seed, **effort
        )
    print_predictions(output_format, result, wishes, Intervals(level or 0.95, interval, own_seed))
