"""Plots of a sample, alone or under a model's curves."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Indices, Panels
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.canvas import GREY, INK, PALE
from pmlindley.reporting.plots.empirical import Empirical

_KINDS = {"survival": "level log", "ttt": ""}
# More ticks than this merge, and hide the curve.
_MOST_MARKS = 300


class TimeAxis(NamedTuple):
    """The range of times on show."""

    low: float
    high: float
    log: bool

    @classmethod
    def around(
        cls, estimate: Empirical, log: bool | None, factors: Floats | float = 1.0
    ) -> TimeAxis:
        """Cover the data's times, multiplied by each of `factors`."""
        first, middle = estimate.first * np.min(factors), estimate.middle * np.min(factors)
        last, origin = estimate.last * np.max(factors), estimate.origin * np.min(factors)
        if log or (log is None and canvas.is_wide([middle, last])):
            return cls(max(first / 1.5, origin), last * 1.2, True)
        spread = last - first or last
        low = first - 0.1 * spread if first > 2 * spread else 0.0
        return cls(max(low, origin), last + 0.04 * spread, False)

    def beside(self, ax: Panels) -> TimeAxis:
        """Widen the range, so that the curves already on `ax` are not cropped."""
        if not (isinstance(ax, Axes) and canvas.count_curves(ax)):
            return self
        low, high = min(self.low, ax.get_xlim()[0]), max(self.high, ax.get_xlim()[1])
        return TimeAxis(low, high, self.log and low > 0)

    def grid(self) -> Floats:
        """Return the times at which curves are drawn."""
        times = (np.geomspace if self.log else np.linspace)(self.low, self.high, 301)
        times[0] += (times[1] - times[0]) / 10  # the origin may be a pole
        return times

    def apply(self, ax: Axes) -> None:
        """Set the x axis."""
        canvas.set_range(ax, "x", self.low, self.high, log=self.log)


def scale_of(ax: Panels, log: bool | None) -> bool | None:
    """Keep the time scale of the curves already on `ax`, unless `log` says which to use."""
    if log is None and isinstance(ax, Axes) and canvas.count_curves(ax):
        return ax.get_xscale() == "log"
    return log


def draw_boxes(
    ax: Axes, start: Floats, end: Floats, low: Floats, high: Floats, shown: Indices, **shade: Any
) -> None:
    """Shade the intervals within which an estimate does not locate the failures."""
    sides = np.c_[start, end][shown].ravel(), low[shown].repeat(2), high[shown].repeat(2)
    gaps = np.arange(2, len(sides[0]), 2)
    times, low, high = (np.insert(each, gaps, np.nan) for each in sides)
    ax.fill_between(times, low, high, label="Where it falls is unknown", **shade)


def draw_estimate(
    ax: Axes, estimate: Empirical, axis: TimeAxis, *, level: float | None = None, **style: Any
) -> None:
    """Draw the estimate, with a tick at each censoring time and a box over each interval."""
    scale = np.log if axis.log else np.asarray
    style = {"color": INK, "label": estimate.name, "linewidth": 1.2, "zorder": 2.5, **style}
    times, heights = estimate.corners()
    times = times.clip(min=axis.low / 10) if axis.log else times
    shown = canvas.visible_points(scale(times), heights)
    ax.plot(times[shown], heights[shown], **style)
    shade: dict[str, Any] = {"color": style["color"], "alpha": 0.15, "linewidth": 0}
    steps = canvas.visible_points(scale(estimate.end), estimate.after)
    if estimate.has_intervals:
        draw_boxes(
            ax, estimate.start, estimate.end, estimate.after, estimate.before, steps, **shade
        )
        return
    if level and estimate.band is not None and steps.size:
        low, high = estimate.band[:, np.r_[steps, -1]]
        edges = np.r_[estimate.end[steps], estimate.last]
        ax.fill_between(edges, low, high, step="post", label=f"{100 * level:g}% band", **shade)
    if 0 < (marks := estimate.censored).size <= _MOST_MARKS:
        colour = style["color"]
        ax.plot(marks, estimate.survival(marks), "|", color=colour, mew=0.8, label="Censored")


def draw_histogram(ax: Axes, estimate: Empirical, *, log: bool) -> Floats:
    """Draw the histogram, reweighted for censoring and truncation, and return its heights."""
    edges, heights = estimate.histogram(log=log)
    label = "Data" if estimate.is_complete else f"Data, from {estimate.name}"
    style = {"color": PALE, "edgecolor": "white", "linewidth": 0.6}
    ax.bar(edges[:-1], heights, np.diff(edges), align="edge", label=label, **style)  # type: ignore[arg-type]
    return heights


def draw_hazard_steps(ax: Axes, estimate: Empirical) -> Floats:
    """Draw the data's mean hazard in bins, and return the heights."""
    edges, heights = estimate.hazard_steps()
    if heights.size:
        ax.hlines(heights, edges[:-1], edges[1:], GREY, linewidth=2, label="Data, mean in bins")
    return heights


def fit_survival_range(ax: Axes, lowest: float) -> None:
    """Show the whole scale, unless so few failed that the curves would hug its top."""
    bottom = 0.0 if not 0.6 < lowest < 1 else 1 - 1.5 * (1 - lowest)
    if ax.get_ylabel().startswith("Survival"):
        bottom = min(bottom, max(ax.get_ylim()[0], 0.0))
    canvas.set_range(ax, "y", bottom - 0.02 * (1 - bottom), 1 + 0.03 * (1 - bottom))


def plot_data(
    data: Lifetimes, kind: str = "survival", *, ax: Panels = None, **options: Any
) -> Axes:
    """Draw a sample; see `Lifetimes.plot`."""
    canvas.require_options(kind, options, _KINDS)
    level = options.get("level", 0.95)
    estimate = Empirical(data, level)
    if kind == "ttt":
        return _time_on_test(data, estimate, ax)
    ax = canvas.one_axes(ax)
    axis = TimeAxis.around(estimate, scale_of(ax, options.get("log"))).beside(ax)
    colour = canvas.draw_curve(ax, [], [], "_nolegend_")
    label = f"{estimate.name}, {data.name}" if data.name else estimate.name
    draw_estimate(ax, estimate, axis, level=level, color=colour, label=label, linewidth=1.6)
    axis.apply(ax)
    fit_survival_range(ax, estimate.after.min(initial=1.0))
    y = estimate.window.given("Survival")
    canvas.label_axes(ax, canvas.measured(data), y, data.name)
    if canvas.count_curves(ax) > 1:
        ax.set_title("")  # the legend names each sample
    canvas.add_legend(ax)
    return ax


def _time_on_test(data: Lifetimes, estimate: Empirical, ax: Panels) -> Axes:
    failed, tested = estimate.time_on_test()
    ax, shown = canvas.one_axes(ax), canvas.visible_points(failed, tested)
    ax.plot([0, 1], [0, 1], color=GREY, linewidth=1, label="Constant hazard")
    label = "Data (concave if the hazard rises)"
    marker = "o" if len(failed) <= 100 else ""
    canvas.draw_curve(ax, failed[shown], tested[shown], label, marker=marker, markersize=3)
    x = "Share failed" if estimate.after[-1] == 0 else "Share failed, of that at the last failure"
    canvas.label_axes(ax, x, estimate.window.given("Scaled total time on test"), data.name)
    canvas.add_legend(ax)
    return ax
