"""Probability plots: P-P, Q-Q and Weibull paper."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from pmlindley.estimation.result import Fit
from pmlindley.hints import Panels, Seed
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.scene import Scene, fit_label
from pmlindley.reporting.plots.window import Window

_POINTS: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linestyle": "", "alpha": 0.8}
_DECADES = 10.0 ** np.arange(-1, -21, -1)
# In order of preference.
_PAPER_TICKS = (0.632, *_DECADES, 0.99, 0.9, *3 * _DECADES, *2 * _DECADES, *5 * _DECADES, 0.9999)


def _points(scene: Scene) -> tuple[Floats, Floats, str]:
    """Return the times and survivals that can be told apart on any paper, and their label."""
    if scene.estimate is None:
        raise ValueError("a probability plot is for one unit, so covariates must have one row")
    times, survival = scene.estimate.positions()
    scales = (times, np.log(times), survival, _to_paper(1 - survival))
    shown = canvas.visible_points(*scales, cells=400)
    label = "Data" if scene.estimate.is_complete else f"Data, from {scene.estimate.name}"
    return times[shown], survival[shown], label


def against_the_diagonal(fit: Fit, scene: Scene, kind: str, ax: Panels) -> Axes:
    """Draw a P-P or a Q-Q plot."""
    times, survival, _ = _points(scene)
    law, window, log = scene.law, scene.window, scene.axis.log and kind == "qq"
    if kind == "pp":
        x, y = window.share_failed(law, times), 1 - survival
        labels = [window.given("Fitted share failed"), "Observed share failed"]
        span = np.r_[0.0, x, y]
    else:
        x, y = law.ilogsf(window.log_survival(law, survival)), times
        labels = [canvas.measured(fit.data, x) for x in (", fitted quantile", ", observed")]
        labels[0], span = window.given(labels[0]), np.r_[x, y]
    ax = canvas.one_axes(ax)
    for which in "xy":
        canvas.fit_range(ax, which, span, log=log)
    ax.plot(ax.get_xlim(), ax.get_xlim(), color=canvas.GREY, linewidth=1, label="Perfect fit")
    canvas.draw_curve(ax, canvas.drawable(x), y, fit_label(fit), **_POINTS)
    canvas.label_axes(ax, *labels, fit.data.name, scene.note)
    canvas.add_legend(ax, "upper left")
    return ax


def _to_paper(share: ArrayLike) -> Floats:
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-16)))


def _from_paper(height: ArrayLike) -> Floats:
    return -np.expm1(-np.exp(np.minimum(height, 50)))


def _paper_ticks(low: float, high: float) -> list[float]:
    """Choose round shares that stand clear of each other."""
    ticks: list[float] = []
    gap = (_to_paper(high) - _to_paper(low)) / 13
    for tick in _PAPER_TICKS:
        if low <= tick <= high and all(abs(_to_paper(tick) - _to_paper(x)) > gap for x in ticks):
            ticks.append(tick)
    return sorted(ticks)


def rule_paper(ax: Axes, low: float, high: float) -> None:
    """Give the y axis Weibull's scale, between two shares failed."""
    ax.set_yscale("function", functions=(_to_paper, _from_paper))
    ax.set_ylim(low, high)
    ax.yaxis.set_major_locator(ticker.FixedLocator(_paper_ticks(low, high)))
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda share, _: f"{100 * share:g}"))
    ax.grid(color=canvas.PALE, linewidth=0.6)


def weibull_paper(fit: Fit, scene: Scene, ax: Panels, level: float | None, seed: Seed) -> Axes:
    """Draw the share failed on the scales that make a Weibull law straight."""
    times, survival, label = _points(scene)
    if scene.window != Window():
        # Conditional curves would bend, so the fit supplies the shares outside the window
        # (Meeker and Escobar 1998).
        survival = np.exp(scene.window.log_survival(scene.law, survival))
        cause = "truncation" if scene.window.has_cutoff else "late entry"
        scene.window, label = Window(), f"Data, adjusted for {cause} by the fit"
    rows, ax = 1 - scene.fitted(fit, "survival", level, seed)[0], canvas.one_axes(ax)
    scene.axis.apply(ax)
    heights = _to_paper(1 - survival if survival.size else rows[0])
    limits = _from_paper(np.array([heights.min() - 0.7, min(heights.max() + 0.7, 3.0)]))
    rule_paper(ax, *limits)
    scene.draw(ax, rows, fit_label(fit), f"{100 * level:g}% band" if level else "")
    ax.plot(times, 1 - survival, color=canvas.INK, label=label, zorder=4, **_POINTS)
    x = canvas.measured(fit.data)
    canvas.label_axes(ax, x, "Per cent failed (Weibull scale)", fit.data.name, scene.note)
    canvas.add_legend(ax, "lower right")
    return ax
