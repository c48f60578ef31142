"""Plots of distributions with fixed parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_line import OnRealLine
from pmlindley.distributions.lookup import resolve
from pmlindley.distributions.properties.arguments import numbers
from pmlindley.hints import Panels
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.data import TimeAxis, scale_of

_CURVES = {
    "pdf": ("pdf", "Density"),
    "survival": ("sf", "Survival"),
    "hazard": ("hazard", "Hazard"),
}
_MOST_CURVES = 35
_SHAPES = {
    ("skewness", "moments"): ("Skewness", lambda law: law.stats("s")),
    ("kurtosis", "moments"): ("Excess kurtosis", lambda law: law.stats("k")),
    ("skewness", "quantiles"): ("Bowley's skewness", lambda law: law.bowley_skewness()),
    ("kurtosis", "quantiles"): ("Moors's kurtosis", lambda law: law.moors_kurtosis()),
}


def plot_distribution(
    law: FrozenDistribution, kind: str = "pdf", *, ax: Panels = None, **options: Any
) -> Axes:
    """Draw one curve for each of a law's parameter sets."""
    return plot_distributions([law], kind, ax=ax, **options)


def _element(shape: tuple[int, ...], index: tuple[int, ...], values: Any) -> Any:
    return np.broadcast_to(values, shape)[index]


def _labels(laws: list[Any]) -> tuple[list[str], str | None]:
    """Label each law, and give a title what they all share."""
    if len(families := {getattr(x, "family", None) for x in laws}) > 1 or None in families:
        return [repr(law).replace(".freeze", "") for law in laws], None
    labels = [", ".join(f"{name} = {x:.4g}" for name, x in law.params.items()) for law in laws]
    return labels, laws[0].family.__name__


def plot_distributions(
    given: Sequence[FrozenDistribution], kind: str = "pdf", *, ax: Panels = None, **options: Any
) -> Axes:
    """Draw several laws on common axes; see `pmlindley.plots.distributions`."""
    canvas.require_options(kind, options, dict.fromkeys(_CURVES, "at log"))
    if not all(isinstance(law, FrozenDistribution) for law in given):
        raise ValueError("expected frozen distributions, such as Lindley.freeze(theta=1)")
    if not 0 < (count := sum(int(np.prod(law._shape)) for law in given)) <= _MOST_CURVES:
        raise ValueError(f"a plot can tell 1 to {_MOST_CURVES} parameter sets apart, not {count}")
    laws = [x._mapped(partial(_element, x._shape, i)) for x in given for i in np.ndindex(x._shape)]
    axis, times = _times(laws, options.get("at"), scale_of(ax, options.get("log")))
    (method, y), (labels, title) = _CURVES[kind], _labels(laws)
    curves = [getattr(law, method)(times) for law in laws]
    ax = canvas.one_axes(ax)
    earlier = np.array(ax.get_ylim()[1:] if canvas.count_curves(ax) else []) / 1.15
    axis.beside(ax).apply(ax)
    for curve, label in zip(curves, labels, strict=True):
        canvas.draw_curve(ax, times, curve, label)
    if kind == "survival":
        canvas.set_range(ax, "y", -0.02, 1.03)
    else:
        if options.get("at") is None:
            # A hazard where its own law has no survivors would dwarf the others.
            curves = [x[law.sf(times) > 0.004] for law, x in zip(laws, curves, strict=True)]
        canvas.fit_heights(ax, curves, earlier, log=axis.log)
    # A law does not know what it measures, but data that are already on the axes do.
    canvas.label_axes(ax, ax.get_xlabel() or "x", y, title)
    canvas.add_legend(ax)
    return ax


def _times(laws: list[FrozenDistribution], at: Any, log: bool | None) -> tuple[TimeAxis, Any]:
    is_signed = not log and any(isinstance(law, OnRealLine) for law in laws)
    if at is not None:
        times = np.unique(numbers("at", at, finite=True))
        if len(times) < 2 or (times[0] < 0 and not is_signed) or (log and times[0] == 0):
            raise ValueError("at must hold two or more times, not negative, nor zero on a log axis")
        return TimeAxis(times[0], times[-1], bool(log)), times
    # Each law's own quantiles resolve a peak that is narrow beside the others.
    shares = np.linspace(0.005, 0.995, 61)
    own = np.array([law.ppf(shares * law.cdf(np.inf)) for law in laws])
    own = own.clip(-1e150 if is_signed else 1e-150, 1e150)
    if np.isnan(own).all():
        raise ValueError("the parameters are NaN, so there is nothing to draw")
    low, middle, high = np.nanmin(own), np.nanmin(own[:, 30]), np.nanmax(own)
    if low < 0:
        return TimeAxis(low, high, False), np.union1d(np.linspace(low, high, 300), own)
    log = canvas.is_wide([middle, high], 60.0) if log is None else log
    axis = TimeAxis(low if log else 0.0 if low < 0.7 * high else 1.3 * low - 0.3 * high, high, log)
    times = axis.grid()
    return axis, np.union1d(times, own[own > times[10]])


def plot_shape_surface(
    family: Any, x: Any, y: Any, fixed: Mapping[str, float], kind: str, measure: str, ax: Any
) -> Axes:
    """Draw skewness or kurtosis over two parameters; see `pmlindley.plots.shape_surface`."""
    canvas.require_choice("kind of surface", kind, ("skewness", "kurtosis"))
    canvas.require_choice("measure", measure, ("moments", "quantiles"))
    family, (x_name, across), (y_name, up) = resolve(family), _varied("x", x), _varied("y", y)
    if x_name == y_name or {x_name, y_name} & set(fixed):
        raise ValueError("x, y and fixed must name different parameters")
    label, function = _SHAPES[kind, measure]
    grid = np.meshgrid(across, up)
    heights = function(family.freeze(**fixed, **{x_name: grid[0], y_name: grid[1]}))
    heights = np.ma.masked_invalid(heights)
    if not heights.count():
        raise ValueError(f'the {kind} exists nowhere on this grid; try measure="quantiles"')
    ax = canvas.one_axes(ax)
    if ax.name == "3d":
        ax.plot_surface(*grid, heights.filled(np.nan), cmap="viridis")
        ax.set_zlabel(label)
    else:
        _contours(ax, grid, heights, label + " (blank if undefined)" * bool(heights.mask.any()))
    held = ", ".join(f"{name} = {value:.4g}" for name, value in fixed.items())
    canvas.label_axes(ax, x_name, y_name, family.__name__, held)
    return ax


def _contours(ax: Axes, grid: Sequence[Floats], heights: Any, label: str) -> None:
    # Moments grow without limit toward where they diverge, so the colours follow the bulk.
    low, bulk, high = np.quantile(heights.compressed(), [0, 0.9, 1])
    capped = high - low > 3 * (bulk - low) > 0
    levels = MaxNLocator(12).tick_values(low, bulk if capped else high)
    filled = ax.contourf(
        *grid, heights, levels, cmap="viridis", extend="max" if capped else "neither"
    )
    ax.figure.colorbar(filled, ax=ax, label=label)


def _varied(argument: str, pair: Any) -> tuple[str, Any]:
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)):
        raise ValueError(f'{argument} must be a name and its values, as in ("alpha", [1, 2, 3])')
    if len(values := np.unique(numbers(pair[0], pair[1], finite=True))) < 2:
        raise ValueError(f"{pair[0]} needs at least two values")
    return pair[0], values
