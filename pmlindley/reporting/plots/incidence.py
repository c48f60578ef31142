"""Each cause's cumulative incidence, over the Aalen-Johansen estimate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from pmlindley.data.nonparametric import aalen_johansen, has_own_incidence
from pmlindley.estimation.result import Fit
from pmlindley.hints import Covariates, Panels
from pmlindley.model.causes import cause_index
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.data import TimeAxis
from pmlindley.reporting.plots.empirical import Empirical

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

KINDS = {"incidence": "level covariates log"}
# Each time costs an integral for every draw, and where the fit is irregular a profile.
_TIMES = 24


def _draw_steps(ax: Axes, steps: Any, last: float, colour: ColorType) -> None:
    times, heights = np.r_[0.0, steps.index, last], np.r_[0.0, steps, steps.iloc[-1]]
    shown = canvas.visible_points(times, heights)
    ax.step(times[shown], heights[shown], where="post", color=colour, linewidth=1, alpha=0.8)


def plot_incidence(
    result: Fit | Posterior,
    ax: Panels,
    level: float | None = 0.95,
    covariates: Covariates | None = None,
    log: bool | None = None,
) -> Axes:
    """Draw a curve and a band for each cause; see `Fit.plot`."""
    data = result.data
    cause_index(result.family, data, "incidence", next(iter(data.causes), None))
    estimate = Empirical(data, None)
    axis = TimeAxis.around(estimate, log)
    grid = axis.grid()  # an incidence bends most near its start
    times = grid[
        np.unique(np.round(np.linspace(0, 1, _TIMES) ** 1.7 * (len(grid) - 1))).astype(int)
    ]
    options: dict[str, Any] = {"covariates": covariates, "level": level or 0.95}
    tables = [result.predict("incidence", times, cause=x, **options) for x in data.causes]
    if len(tables[0]) != len(times):
        raise ValueError("an incidence plot shows one unit, so covariates must have one row")
    has_steps = not result._model.regressions and has_own_incidence(data)
    ax, steps = canvas.one_axes(ax), aalen_johansen(data) if has_steps else None
    for index, (cause, table) in enumerate(zip(data.causes, tables, strict=True)):
        colour = canvas.draw_curve(ax, times, table["estimate"], f"Cause: {cause}")
        if level:
            ax.fill_between(times, table["lower"], table["upper"], color=colour, alpha=0.18, lw=0)
        if steps is not None:
            _draw_steps(ax, steps.iloc[:, index], estimate.last, colour)
    if steps is not None:
        ax.plot([], [], color=canvas.GREY, linewidth=1, label="Steps: Aalen-Johansen")
    axis.apply(ax)
    canvas.set_range(ax, "y", 0, min(1.1 * ax.dataLim.y1, 1.02))
    note = "at the mean covariates" * (covariates is None and bool(result._model.regressions))
    canvas.label_axes(ax, canvas.measured(data), "Cumulative incidence", data.name, note)
    canvas.add_legend(ax)
    return ax
