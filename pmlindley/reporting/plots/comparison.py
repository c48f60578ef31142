"""Plots of a comparison."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from pmlindley.counts import require_count
from pmlindley.estimation.result import Fit
from pmlindley.hints import Panels
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.average import plot_average
from pmlindley.reporting.plots.scene import Scene, fit_label
from pmlindley.studies.comparison_result import Comparison

_CURVES = "top covariates log"
_KINDS = dict.fromkeys(["survival", "density", "hazard"], _CURVES)
_KINDS |= {"criteria": "top", "average": "covariates level"}


def leading_fits(result: Comparison, top: int) -> dict[str, Fit]:
    """Return the best fits by AIC, leaving out those that failed."""
    fitted = [(name, fit) for name, fit in result.fits.items() if fit.status != "failed"]
    return dict(fitted[:top])


def leading_families(result: Comparison, top: int) -> dict[str, Fit]:
    """Return the best of the fits that have a family, and so a law to draw."""
    fitted = leading_fits(result, len(result.fits))
    return dict([(name, fit) for name, fit in fitted.items() if fit.family][:top])


def plot_comparison(
    result: Comparison, kind: str = "survival", *, ax: Panels = None, **options: Any
) -> Axes:
    """Draw a comparison; see `Comparison.plot`."""
    canvas.require_options(kind, options, _KINDS)
    if kind == "average":
        return plot_average(result, ax, **options)
    top = require_count(options.pop("top", 15 if kind == "criteria" else 3), "top")
    if kind == "criteria":
        table = result.table.filter(["delta_aic", "delta_loo"]).dropna(how="all")
        if len(table):
            return _criteria(result, list(table.index[:top]), ax)
    elif fits := leading_families(result, top):
        return _curves(fits, kind, ax, options)
    if leading_fits(result, 1):
        raise ValueError('a PyMC model has no curves; draw the "criteria", or its posterior')
    raise ValueError(f"every {result._noun()} failed, so there is no fit to draw")


def _curves(fits: dict[str, Fit], kind: str, ax: Panels, options: dict[str, Any]) -> Axes:
    scene, ax = Scene.of(next(iter(fits.values())), **options), canvas.one_axes(ax)
    for name, fit in fits.items():
        for rows, unit in zip(scene.fitted(fit, kind), scene.labels, strict=True):
            scene.draw(ax, rows, fit_label(fit, name) + f": {unit}" * (len(scene.labels) > 1))
    return scene.finish(ax, kind)


def _criteria(result: Comparison, names: list[str], ax: Panels) -> Axes:
    table, rows = result.table.loc[names], np.arange(len(names))
    ax = canvas.one_axes(ax, (6.4, 1.8 + 0.3 * len(names)))
    shift, ends = 0.15 * bool(result.posteriors), [0.0, 4.0, *table["delta_aic"]]
    ax.axvspan(0, 2, color=canvas.PALE, linewidth=0, label="AIC within 2")
    converged = (table["status"] == "converged").to_numpy()
    for which, face, label in [
        (converged, canvas.COLOURS[0], "AIC"),
        (
            ~converged & table["delta_aic"].notna().to_numpy(),
            "white",
            "AIC, at a limit or on a ridge",
        ),
    ]:
        if which.any():
            style: dict[str, Any] = {
                "color": canvas.COLOURS[0],
                "markerfacecolor": face,
                "label": label,
            }
            ax.plot(table["delta_aic"][which], rows[which] - shift, "o", **style)
    if result.posteriors:
        # Doubling puts a difference of log densities on the scale of AIC.
        behind, error = 2 * table[["delta_loo", "se_delta_loo"]].to_numpy(dtype=float).T
        marked = result._marked()
        doubtful = table.index.isin(
            marked.get("doubtful LOO", []) + marked.get("poor sampling", [])
        )
        for which, face, label in [
            (~doubtful, canvas.COLOURS[1], "2 × LOO, ± 1 s.e."),
            (doubtful, "white", "2 × LOO, doubtful"),
        ]:
            if (which := which & np.isfinite(behind)).any():
                style = {"color": canvas.COLOURS[1], "markerfacecolor": face, "label": label}
                ax.errorbar(behind[which], rows[which] + shift, xerr=error[which], fmt="s", **style)
        ends += [*(behind - error), *(behind + error)]
    low, high = np.nanmin(ends), np.nanmax(ends)
    x = "Difference from the best"
    if high > 40:
        ax.set_xscale("symlog", linthresh=10, linscale=1.5)
        ticks = [0, 5, *10.0 ** np.arange(1, np.log10(high) + 1, 1 + np.log10(high) // 5)]
        ax.set_xticks(ticks + [30] * bool(high < 300))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.5g}"))
        ax.set_xlim(max(low, -10) - 1, 1.3 * high)
        x += " (log scale above 10)"
    ax.set_yticks(rows, [canvas.short(name) for name in names])
    canvas.as_written(*ax.get_yticklabels())
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(axis="y", color=canvas.PALE, linewidth=0.5)
    count = f"best {len(names)} of {len(result.table)}" if len(names) < len(result.table) else None
    if result.posteriors and result._what_is_scored():
        x += "\nAIC is marginal, LOO conditional on the groups"
    canvas.label_axes(ax, x, "", canvas.name_of(result.data), count)
    canvas.add_legend(ax)
    return ax
