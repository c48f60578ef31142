"""The `pmlindley` command, which turns errors, warnings and Ctrl-C into plain lines."""

from __future__ import annotations

import io
import os
import sys
import warnings
from typing import Any, NoReturn

import click

from pmlindley import __version__
from pmlindley.cli import garbage, interruption, streams
from pmlindley.cli.compare import compare
from pmlindley.cli.datasets import datasets
from pmlindley.cli.families import families
from pmlindley.cli.fit import fit
from pmlindley.cli.options import ARGUMENTS, OWN_PROCESS
from pmlindley.cli.output import say
from pmlindley.cli.predict import predict
from pmlindley.cli.reproduce import reproduce
from pmlindley.cli.simulate import simulate
from pmlindley.counts import LimitError
from pmlindley.storage import WriteError


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {' '.join(str(message).split())}")


def _flag(argument: str) -> str:
    return "--" + argument.replace("_", "-")


def _stop(message: str, code: int, error: BaseException) -> NoReturn:
    for line in [*message.split("\n"), *getattr(error, "__notes__", ())]:
        say(line)
    sys.exit(code)


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                # These are for the authors of the code that triggers them.
                warnings.simplefilter("ignore", FutureWarning)
                return super().invoke(ctx)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) or interruption.was_pressed():
                interruption.acknowledge()
                _stop("Interrupted.", interruption.EXIT_CODE, error)
            if isinstance(error, LimitError):
                _stop(f"Error: {error.describe(_flag)}", 2, error)
            if isinstance(error, ValueError):
                _stop(f"Error: {error}", 1 if isinstance(error, WriteError) else 2, error)
            if isinstance(error, MemoryError):
                _stop("Error: there is not enough memory for this.", 1, error)
            raise

    def main(self, *args: Any, **kwargs: Any) -> Any:
        with streams.guarded() as failures:
            try:
                return super().main(*args, **kwargs)
            except SystemExit as end:
                if end.code or not failures:
                    raise
            cause = failures[0]
            _stop(f"Error: cannot write the output: {cause.strerror or cause}", 1, cause)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as a process of its own, which may set its streams and signals."""
        if not kwargs.get("standalone_mode", True):  # the caller's program goes on afterwards
            return self.main(*args, **kwargs)
        # Workers start by `python -m`, which would import a user's random.py from this folder.
        os.environ["PYTHONSAFEPATH"] = "1"
        interruption.install()
        garbage.collect_rarely()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            return self.main(*args, obj=OWN_PROCESS, **kwargs)
        finally:
            garbage.keep_all_so_far()
            if interruption.was_pressed():
                interruption.acknowledge()
                sys.exit(interruption.EXIT_CODE)


@click.group(
    "pmlindley",
    cls=_Commands,
    commands=[compare, fit, predict, simulate, reproduce, families, datasets],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def main() -> None:
    """Fit flexible lifetime distributions, with the MLE beside the posterior.

    Try: pmlindley compare glass_fibres
    """
