"""The options that several commands share, and the parsing of their values."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click
from click.core import ParameterSource

from pmlindley.cli.destinations import writable
from pmlindley.cli.output import FORMATS
from pmlindley.counts import require_total, require_within_limit

#: The key of the command's own words in `click.Context.meta`.
ARGUMENTS = "pmlindley.arguments"
#: The context's object when the command is the whole process, and not called inside another.
OWN_PROCESS = object()

_USUAL_DRAWS, _USUAL_CHAINS = 1000, 4


def limited(_context: click.Context, option: click.Parameter, count: int | None) -> int | None:
    """Refuse too large a count, before anything is imported or read."""
    if count is not None:
        require_within_limit(str(option.name), count)
    return count


def _some_jobs(context: click.Context, option: click.Parameter, count: int) -> int | None:
    if count == 0:
        raise click.BadParameter("give a number of processes, or -1 for every core")
    return limited(context, option, count)


def _level(_context: click.Context, _option: click.Parameter, level: float | None) -> float | None:
    if level is not None and not 0 < level < 1:
        raise click.BadParameter(f"{level:g} does not lie between 0 and 1, as 0.95 does")
    return level


level_option = click.option(
    "--level", type=float, metavar="P", callback=_level, help="The intervals' level; 0.95 if none."
)
format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="table",
    help="How to print the result. The default is table.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Makes whatever is random repeatable."
)
#: For the commands in which nothing is random, so that a script may pass --seed to any.
idle_seed_option = click.option(
    "--seed", type=click.IntRange(min=0), hidden=True, expose_value=False
)
save_option = click.option(
    "--save", metavar="FILE", callback=writable, help="Save the result, for pmlindley.load."
)
jobs_option = click.option(
    "--n-jobs",
    default=1,
    metavar="N",
    callback=_some_jobs,
    help="The number of processes; -1 uses every core.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
)
formula_option = click.option(
    "--formula",
    metavar="TERMS",
    multiple=True,
    callback=lambda _context, _option, formulas: list(formulas) or None,
    help='Covariates that scale the time, as in "age + sex", or that act on the hazard, the odds '
    'or a parameter, as in "hazard ~ age + (1 | clinic)". Repeat it for each left side.',
)
draws_option = click.option(
    "--draws",
    type=click.IntRange(min=4),
    metavar="N",
    callback=limited,
    help=f"Draws in each chain. By default {_USUAL_DRAWS}, and more if the run is poor.",
)
chains_option = click.option(
    "--chains",
    type=click.IntRange(min=1),
    metavar="N",
    callback=limited,
    help=f"Chains to run. The default is {_USUAL_CHAINS}.",
)


def chosen(**options: Any) -> dict[str, Any]:
    """Keep the options that have a value."""
    return {name: value for name, value in options.items() if value is not None}


def sampler_effort(draws: int | None, chains: int | None) -> dict[str, Any]:
    """Return the sampler's options that were given, unless together they ask for too much."""
    require_total("draws in a run", draws=draws or _USUAL_DRAWS, chains=chains or _USUAL_CHAINS)
    return chosen(draws=draws, chains=chains)


def given(names: Iterable[str]) -> list[str]:
    """List the flags of those among the named options that were typed."""
    context, names = click.get_current_context(), set(names)
    return [
        option.opts[0]
        for option in context.command.params
        if option.name in names
        and context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE
    ]


def refuse_given(names: Iterable[str], why: str) -> None:
    """Refuse those of the named options that were typed: they "would have no effect `why`"."""
    if flags := given(names):
        raise ValueError(f"{' and '.join(flags)} would have no effect {why}")


def split_items(text: str) -> list[str]:
    """Split at the commas outside brackets, which a coefficient's name may contain."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]


def numbers(_context: click.Context, _option: click.Parameter, texts: Sequence[str]) -> list[float]:
    """Read an option that takes lists of numbers, and may be repeated."""
    try:
        return [float(x) for text in texts for x in split_items(text) or [text]]
    except ValueError:
        raise click.BadParameter(
            f"{' '.join(texts)!r} is not numbers with commas between, such as 0.5,10"
        ) from None


def assignments(
    texts: Iterable[str], flag: str, read: Callable[[str], Any] = float, form: str = "NUMBER"
) -> dict[str, Any]:
    """Parse lists such as ``alpha=2,beta=0.5``; `read` converts a value or raises ValueError."""
    values = {}
    for item in (item for text in texts for item in split_items(text) or [text]):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if name in values:
            raise ValueError(f"{flag} gives {name} twice")
        try:
            values[name] = read(value if name else "")
        except ValueError:
            raise ValueError(
                f"{flag} takes NAME={form}, with commas between, not {item!r}"
            ) from None
    return values


def command_line(seed: int) -> str:
    """Return the running command, quoted for a shell, with the seed that repeats it."""
    context = click.get_current_context()
    name, *words = context.meta[ARGUMENTS]
    if context.params["seed"] is None:
        place = words.index("--") if "--" in words else len(words)
        words[place:place] = ["--seed", str(seed)]
    return shlex.join(["pmlindley", name, *words])
