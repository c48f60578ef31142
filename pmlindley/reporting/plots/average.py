"""The averaged law of a comparison beside its members, inside the data and beyond them."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.hints import Covariates, Panels
from pmlindley.reporting.lives import which_unit
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.probability import rule_paper
from pmlindley.studies.comparison_result import Comparison

_LEAST_SHOWN, _MOST_SHOWN = 0.001, 0.999
_TIMES = 61
# The axis reaches at most this many times beyond the data.
_FURTHEST = 100.0
# Lighter models are not drawn, and only the heaviest are named.
_LEAST_WEIGHT, _NAMED = 0.01, 4


def plot_average(
    result: Comparison, ax: Panels, covariates: Covariates | None = None, level: float = 0.95
) -> Axes:
    """Draw the share failed on Weibull paper, from before the first failure to the B99.9 life."""
    average = result._average
    if why := average.why_none():
        raise ValueError(why)
    shares = min(_LEAST_SHOWN, 0.2 / result.data.n), _MOST_SHOWN
    ends = average.answer(PredictionAsked("quantile", shares, covariates), level)
    if len(ends) != len(shares):
        raise ValueError("the average is drawn for one unit, so covariates must have one row")
    context = next(iter(average.members.values()))._context
    first, last = min(context.first_failure, context.last_time), context.last_time
    low, high = np.nan_to_num(ends["estimate"].to_numpy(), nan=last)
    low = np.clip(low, min(first, high) / _FURTHEST, first / 1.1)
    high = np.clip(high, 1.1 * last, max(last, min(ends["estimate"][0], 1e200)) * _FURTHEST)
    asked = PredictionAsked("survival", times := np.geomspace(low, high, _TIMES), covariates)
    table, ax = average.answer(asked, level), canvas.one_axes(ax)
    canvas.set_range(ax, "x", low, high, log=True)
    rule_paper(ax, *shares)
    ax.axvspan(first, last, color="#fdf3dc", linewidth=0, zorder=0, label="Span of the data")
    curves = average.each_estimate(asked)
    curves = {name: x for name, x in curves.items() if average.weights[name] >= _LEAST_WEIGHT}
    for rank, (name, survival) in enumerate(curves.items()):
        if rank < _NAMED and len(average.members) > 1:
            label = f"{canvas.short(name)} ({average.weights[name]:.0%})"
            canvas.draw_curve(ax, times, 1 - survival, label, linewidth=1.2)
        elif rank:
            ax.plot(times, 1 - survival, color=canvas.GREY, linewidth=0.7, label="Lighter models")
    ax.plot(times, 1 - table["estimate"], color="black", linewidth=2, zorder=4, label="Average")
    shade: dict[str, Any] = {"color": canvas.INK, "alpha": 0.15, "linewidth": 0}
    band = 1 - table["upper"], 1 - table["lower"]
    ax.fill_between(times, *band, label=f"{100 * level:g}% band", **shade)
    setting = ends.loc[0, ends.attrs["covariates"]].items()
    unit = ", ".join(f"{name} = {canvas.spelled(value)}" for name, value in setting)
    unit = unit or which_unit(x._model for x in average.members.values())
    x, y = canvas.measured(result.data), "Per cent failed (Weibull scale)"
    canvas.label_axes(ax, x, y, result.data.name, unit)
    # The curves leave the lower right corner empty only if they climb far.
    canvas.add_legend(ax, "lower right" if table["estimate"].iloc[-1] < 0.5 else "upper left")
    return ax
