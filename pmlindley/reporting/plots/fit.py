"""Plots of a point estimate."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.hints import Names, Panels
from pmlindley.reporting.plots import canvas, incidence, probability, residuals
from pmlindley.reporting.plots.point import Point, require_estimate
from pmlindley.reporting.plots.scene import Scene, fit_label

_KINDS = {
    "survival": "level covariates log seed",
    "density": "covariates log",
    "hazard": "level covariates log seed",
    "pp": "covariates",
    "qq": "covariates log",
    "weibull": "level covariates seed",
    "profile": "level parameter",
    **incidence.KINDS,
} | residuals.KINDS


def plot_fit(fit: Fit, kind: str = "survival", *, ax: Panels = None, **options: Any) -> Any:
    """Draw a fit; see `Fit.plot`."""
    canvas.require_options(kind, options, _KINDS)
    level = None if kind == "density" else options.get("level", 0.95)
    if kind == "profile":
        return _profiles(fit, ax, level, options.get("parameter"))
    if kind in incidence.KINDS:
        return incidence.plot_incidence(fit, ax, **options)
    if kind in residuals.KINDS:
        options["level"] = level
        return residuals.plot_residuals(Point.of_fit(fit), fit_label(fit), kind, ax, **options)
    scene = Scene.of(fit, options.get("covariates"), kind == "weibull" or options.get("log"))
    if kind == "weibull":
        return probability.weibull_paper(fit, scene, ax, level, options.get("seed"))
    if kind in ("pp", "qq"):
        return probability.against_the_diagonal(fit, scene, kind, ax)
    units, ax = scene.fitted(fit, kind, level, options.get("seed")), canvas.one_axes(ax)
    for rows, unit in zip(units, scene.labels, strict=True):
        if len(units) > 1:
            scene.draw(ax, rows, f"{fit_label(fit)}: {unit}")
        else:
            scene.draw(ax, rows, fit_label(fit), f"{100 * level:g}% band" if level else "")
    return scene.finish(ax, kind)


def _profiles(fit: Fit, ax: Panels, level: Any, parameter: Names | None) -> Any:
    require_estimate(fit)
    require_level(level)
    known = fit._profiler().own if isinstance(fit, ModelFit) else fit.params
    free = [name for name in known if name not in fit._constraints.fixed]
    lost = fit._model.overflowing(fit._values) if fit.family else []
    names = canvas.chosen(
        parameter, [x for x in free if parameter is not None or x not in lost], ax
    )
    if wanted := [name for name in names if name in lost]:
        raise ValueError(
            f"{wanted[0]} overflows at a row of zeros, far from the data; centre the covariates"
        )
    tables = [fit.profile(name) for name in names]
    axes = canvas.panels(ax, len(names))
    for panel, name, table in zip(axes, names, tables, strict=True):
        _profile(panel, fit, name, table.iloc[:, [0, 2]].to_numpy().T, level)
    canvas.add_legend(axes[0])
    canvas.as_written(
        axes[0].set_title(canvas.short(canvas.name_of(fit.data) or ""), fontsize="medium")
    )
    return canvas.returned(axes, ax)


def _profile(ax: Axes, fit: Fit, name: str, curve: Any, level: float) -> None:
    (values, deviance), limit = curve, ndtri((1 + level) / 2) ** 2
    # Zero is an ordinary value for the spread between groups.
    is_spread = fit.family and any(fit._model.names[term.sd] == name for term in fit._model.groups)
    canvas.fit_range(ax, "x", values, log=canvas.is_wide(values) and not is_spread)
    canvas.set_range(ax, "y", -0.2, 1.3 * max(limit, 6.6))
    canvas.draw_curve(ax, canvas.drawable(values), deviance, fit_label(fit))
    label = f"{100 * level:g}% interval lies below"
    ax.axhline(limit, color=canvas.GREY, linewidth=1, linestyle="--", label=label)
    ax.plot(canvas.drawable(np.array([fit.params[name]])), [0], "o", color=canvas.INK)
    canvas.label_axes(ax, canvas.short(name), "Profile deviance")
