"""The command line. Its modules import PyMC only once a command needs it."""

from pmlindley.cli.group import main

__all__ = ["main"]
