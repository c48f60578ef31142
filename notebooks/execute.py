"""Executes the tutorials, and stores their outputs for the manual to show."""

import argparse
import os
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parent
# Python's own format would store the path of a file on this machine with each warning.
PLAIN_WARNINGS = (
    "import warnings; warnings.formatwarning = lambda text, kind, *_: f'{kind.__name__}: {text}\\n'"
)
# What --check replaces, to run every cell on less work. The tutorials know nothing of it.
SHORTCUTS = {
    "1_first_comparison": {
        "compare(fibres,": 'compare(fibres, "WMOPowerLindley,Weibull,LogNormal",'
    },
    "2_field_data": {'"Gamma", "LogNormal", "LogLogistic", "GeneralizedGamma"': '"LogLogistic"'},
    "3_trial_with_cure": {
        '"Weibull", "LogNormal", "LogLogistic"': '"Weibull", "LogLogistic"',
        "seed=1,": "seed=1, draws=100, tune=200, chains=2,",
    },
    "4_your_own_model": {
        'pml.sample(arrhenius(pml.LogNormal, "sigma", 0.5), seed=1, progressbar=False)': "posterior"
    },
    "5_a_new_family": {
        '"LogNormal", "LogLogistic", "GeneralizedGamma", "OLLLWeibull"': '"LogLogistic"',
        "replicates=200": "replicates=4",
    },
}


def shortened(paths):
    """Join the tutorials into one, so that PyMC is imported and each family compiled only once."""
    joined = nbformat.v4.new_notebook()
    for path in paths:
        code = [x for x in nbformat.read(path, as_version=4).cells if x.cell_type == "code"]
        for full, short in SHORTCUTS.get(path.stem, {}).items():
            cells = [x for x in code if full in x.source]
            if len(cells) != 1:
                raise ValueError(f"SHORTCUTS expects {full!r} in one cell of {path.name}.")
            cells[0].source = cells[0].source.replace(full, short)
        joined.cells += [nbformat.v4.new_code_cell("%reset -f"), *code]
    return joined


def execute(notebook):
    NotebookClient(
        notebook,
        timeout=900,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": FOLDER}},
        extra_arguments=[f"--IPKernelApp.code_to_run={PLAIN_WARNINGS}"],
    ).execute()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, all of them")
    parser.add_argument("--check", action="store_true", help="shorten them, and store nothing")
    options = parser.parse_args()
    # The kernel is started as `python`, which must be this environment's.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    paths = options.notebooks or sorted(FOLDER.glob("*.ipynb"))
    if options.check:
        execute(shortened(paths))
        print("The shortened tutorials ran.")
        return
    for path in paths:
        start, notebook = time.monotonic(), nbformat.read(path, as_version=4)
        execute(notebook)
        nbformat.write(notebook, path)
        print(f"{path.name}: {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
