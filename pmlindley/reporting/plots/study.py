"""Plots of a simulation study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pmlindley.hints import Panels
from pmlindley.reporting.plots import canvas
from pmlindley.studies.simulation.study import Study

_KINDS = {"mse": "parameter set", "bias": "parameter set", "ranks": ""}
_MARKERS = "osD^vPX"


def plot_study(study: Study, kind: str = "mse", *, ax: Panels = None, **options: Any) -> Any:
    """Draw a study; see `Study.plot`."""
    canvas.require_options(kind, options, _KINDS)
    if kind == "ranks":
        return _ranks(study, canvas.one_axes(ax))
    canvas.require_choice("set", number := options.get("set", 1), range(1, len(study.params) + 1))
    names = canvas.chosen(options.get("parameter"), study.family.parameters, ax)
    axes, table = canvas.panels(ax, len(names)), study.table[study.table["set"] == number]
    for panel, name in zip(axes, names, strict=True):
        rows = table[table["parameter"] == name].sort_values("n", kind="stable")
        _errors(panel, rows, kind)
        title = f"{study.family.__name__}, {name} = {rows['true'].iloc[0]:.6g}"
        y = "Mean squared error" if kind == "mse" else "Bias, ± 2 Monte Carlo s.e."
        canvas.label_axes(panel, "Sample size", y, title)
    canvas.add_legend(axes[0])
    return canvas.returned(axes, ax)


def _errors(ax: Axes, rows: pd.DataFrame, kind: str) -> None:
    sizes, values = rows["n"].unique(), rows[kind].to_numpy()
    canvas.fit_range(ax, "x", sizes, log=True)
    if len(sizes) <= 7:
        ax.set_xticks(sizes)
    if kind == "mse":
        canvas.fit_range(ax, "y", np.r_[values, rows["crb"]], log=True)
        if (bound := rows.drop_duplicates("n")["crb"]).notna().any():
            style: dict[str, Any] = {"color": canvas.GREY, "linewidth": 3, "alpha": 0.6}
            ax.plot(sizes, bound, marker="_", label="Cramér-Rao bound", **style)
    else:
        _bias_scale(ax, values, 2 * rows["bias_se"].fillna(0).to_numpy(), rows["true"].iloc[0])
        ax.axhline(0, color=canvas.GREY, linewidth=1)
    for index, (method, own) in enumerate(rows.groupby("method", sort=False)):
        style = {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4, "linewidth": 1.3}
        colour = canvas.draw_curve(ax, own["n"], own[kind].to_numpy(), str(method), **style)
        if kind == "bias":
            low, high = (canvas.drawable(own["bias"] + z * own["bias_se"]) for z in (-2, 2))
            ax.vlines(own["n"], low, high, color=colour, linewidth=0.8, alpha=0.6)


def _bias_scale(ax: Axes, bias: Any, reach: Any, truth: float) -> None:
    ends, size = canvas.drawable(np.r_[0.0, bias - reach, bias + reach]), abs(truth) or 1.0
    canvas.fit_range(ax, "y", ends)
    # One estimate at a limit makes a bias that would flatten all the others.
    if np.nanmax(np.abs(ends)) > 20 * size:
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(size)))
        ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]


def _ranks(study: Study, ax: Axes) -> Axes:
    sums = study.ranks["rank_sum"]
    bars = ax.barh(list(sums.index), sums, color=canvas.COLOURS[0], height=0.6)
    ax.bar_label(bars, [f"rank {rank:g}" for rank in study.ranks["rank"]], padding=3)
    ax.set(xlim=(0, 1.2 * sums.max()), ylim=(len(sums) - 0.5, -0.5))
    canvas.label_axes(ax, "Sum of partial ranks (lower is better)", "", study.family.__name__)
    return ax
