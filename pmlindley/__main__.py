"""Runs the command line as ``python -m pmlindley``."""

from pmlindley.cli import main

if __name__ == "__main__":
    main(prog_name="pmlindley")
