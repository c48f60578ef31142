"""Redraws figure.png, which the README and the manual's first page show."""

from pathlib import Path

from matplotlib.figure import Figure

import pmlindley as pml

if __name__ == "__main__":
    fibres = pml.datasets.load("glass_fibres")
    result = pml.compare(fibres, seed=1)

    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    result.posteriors["WMOPowerLindley"].plot("survival", ax=left)
    left.set_title(f"{fibres.n} glass fibres: the posterior and the MLE")
    result.plot("criteria", ax=right)
    right.set_title(f"{len(result.table)} families by AIC and LOO")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
