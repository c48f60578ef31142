"""Draws the figures of five-families.md."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import pmlindley as pml
from pmlindley.reporting.plots.canvas import COLOURS

_DASHES = ("--", "-", "-.")
_TIMES = np.linspace(0.004, 3, 300)

#: Each family's rate or scale, and three values of each shape. The middle ones make the base case.
_VARIED = {
    "WMOLindley": ("a", {"alpha": (0.1, 1, 10), "beta": (0.6, 1, 2.5)}),
    "WMOPowerLindley": (
        "delta",
        {"lam": (0.05, 1, 10), "theta": (0.4, 1, 2), "tau": (0.7, 2, 4)},
    ),
    "WMOPowerLomax": (
        "lam",
        {"alpha": (0.05, 1, 20), "beta": (0.5, 1, 2), "gamma": (0.8, 2, 4), "sigma": (0.5, 2, 8)},
    ),
    "EPLLogarithmic": (
        "beta",
        {"alpha": (0.7, 1.5, 3), "lam": (-50, 0, 0.98), "omega": (0.3, 1, 4)},
    ),
    "OLLLWeibull": (
        "lam",
        {"alpha": (0.3, 1, 2.5), "theta": (0.1, 1, 10), "beta": (0.5, 1, 2)},
    ),
}
#: Shapes that give each family a hazard that turns.
_TURNING = [
    ("WMOLindley", {"alpha": 20, "beta": 0.6}),
    ("WMOPowerLindley", {"lam": 0.02, "theta": 0.5, "tau": 4}),
    ("WMOPowerLomax", {"alpha": 1, "beta": 1.5, "gamma": 2, "sigma": 0.5}),
    ("EPLLogarithmic", {"alpha": 2, "lam": 0, "omega": 0.2}),
    ("EPLLogarithmic", {"alpha": 0.5, "lam": 0, "omega": 20}),
    ("OLLLWeibull", {"alpha": 0.3, "theta": 1, "beta": 1.5}),
]


def _with_median_one(name: str, shapes: dict[str, float]) -> pml.FrozenDistribution:
    def law(log_level: float) -> pml.FrozenDistribution:
        return pml.families[name].freeze(**shapes, **{_VARIED[name][0]: np.exp(log_level)})

    return law(brentq(lambda log_level: law(log_level).cdf(1.0) - 0.5, -30, 30))


def _tidy(figure: Figure) -> None:
    for ax in figure.axes:
        ax.set(xlim=(0, 3), xticks=range(4))
        ax.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("x, where the median is 1", fontsize="medium")


def _parameters_figure(name: str) -> Figure:
    """Give each shape a column, with the density above the hazard."""
    varied = _VARIED[name][1]
    base = {shape: values[1] for shape, values in varied.items()}
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots(2, len(varied), sharex=True, sharey="row")
    for (density, hazard), (shape, values) in zip(axes.T, varied.items(), strict=True):
        for value, colour, dashes in zip(values, COLOURS, _DASHES, strict=False):
            law = _with_median_one(name, base | {shape: value})
            density.plot(_TIMES, law.pdf(_TIMES), color=colour, ls=dashes, label=f"{value:g}")
            hazard.plot(_TIMES, law.hazard(_TIMES), color=colour, ls=dashes)
        density.set_title(shape, family="monospace")
        density.legend(frameon=False, loc="upper right", handlelength=1.6, borderaxespad=0)
    axes[0, 0].set(ylabel="Density", ylim=(0, 1.8))
    axes[1, 0].set(ylabel="Hazard", ylim=(0, 5))
    _tidy(figure)
    return figure


def _turning_figure() -> Figure:
    figure = Figure(figsize=(8, 5.6), layout="constrained")
    for ax, (name, shapes) in zip(figure.subplots(2, 3).flat, _TURNING, strict=True):
        hazard = _with_median_one(name, shapes).hazard(_TIMES)
        ax.plot(_TIMES, hazard, color=COLOURS[0])
        ax.set_ylim(0, min(1.4 * hazard[_TIMES > 0.1].max(), 3))
        values = [f"{shape} {value:g}" for shape, value in shapes.items()]
        lines = [name, ", ".join(values[:2]), ", ".join(values[2:])]
        ax.set_title("\n".join(lines), fontsize="medium")
    figure.supylabel("Hazard", fontsize="medium")
    _tidy(figure)
    return figure


def draw_five_families(folder: Path) -> None:
    """Write the page's figures into `folder`."""
    folder.mkdir(exist_ok=True)
    figures = {name: _parameters_figure(name) for name in _VARIED} | {"turning": _turning_figure()}
    for name, figure in figures.items():
        figure.savefig(folder / f"five-{name}.svg")
