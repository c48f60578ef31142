"""Axes, colours and labels that every plot shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike

from pmlindley.data.labels import usual_label
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Indices, Panels
from pmlindley.native.kernel import Floats
from pmlindley.reporting.formats import printable
from pmlindley.reporting.plots.fonts import make_legible

# The palette of Okabe and Ito (2008), without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
INK, GREY, PALE = "#333333", "#8a8a8a", "#dcdcdc"

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_LONGEST_LABEL = 70
_MOST_PANELS = 12
# matplotlib's margins and ticks overflow on an axis that nears the range of doubles.
_LARGEST = 1e200


def require_choice(name: str, value: Any, choices: Iterable[object]) -> None:
    """Refuse a value that is not among the choices."""
    choices = list(choices)
    if np.ndim(value) or value not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(map(str, choices))}")


def require_options(kind: str, options: Mapping[str, object], kinds: Mapping[str, str]) -> None:
    """Refuse an unknown kind of plot, or an option that `kinds` does not list for it."""
    require_choice("kind of plot", kind, kinds)
    known = kinds[kind].split()
    if unknown := [name for name in options if name not in known]:
        offered = f"its options are {', '.join(known)}" if known else "it has none"
        raise ValueError(f"the {kind} plot has no option {unknown[0]!r}; {offered}")


def new_figure(size: tuple[float, float] | None = None) -> Figure:
    """Open a pyplot figure, which a notebook shows by itself."""
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained")


def one_axes(ax: object, size: tuple[float, float] | None = None) -> Axes:
    """Return the given axes, or new ones."""
    if ax is None:
        return new_figure(size).subplots()
    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


def chosen(parameter: Any, names: Sequence[str], ax: Panels, fewest: int = 1) -> list[str]:
    """Return the parameters to draw: those named, or the first that there is room for."""
    if parameter is None:
        return list(names[: fewest if isinstance(ax, Axes) else _MOST_PANELS])
    wanted = list(parameter) if np.ndim(parameter) else [parameter]
    for name in wanted:
        require_choice("parameter", name, names)
    return wanted


def panels(ax: Panels, count: int) -> list[Axes]:
    """Return `count` axes: those given, or a new grid."""
    if not count:
        raise ValueError("there is no free parameter to draw")
    if ax is None:
        columns = 2 if count == 4 else min(count, 3)
        rows = math.ceil(count / columns)
        figure = new_figure((3.6 * columns, 3.0 * rows) if count > 1 else None)
        return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    given = list(np.asarray(ax).ravel())
    if len(given) < count:
        raise ValueError(f"this plot needs {count} axes, and ax holds {len(given)}")
    return [one_axes(each) for each in given[:count]]


def returned(axes: list[Axes], ax: Panels) -> Any:
    """Return what the caller gave, or else one Axes or an array of them."""
    return ax if ax is not None else axes[0] if len(axes) == 1 else np.array(axes)


def count_curves(ax: Panels) -> int:
    """Count the curves that `draw_curve` has put on the axes, if there are any axes."""
    return sum(hasattr(line, "_is_curve") for line in getattr(ax, "lines", ()))


def _next_style(ax: Axes) -> dict[str, Any]:
    """Style a curve unlike those already on the axes, in grey print too."""
    count = count_curves(ax)
    return {"color": COLOURS[count % len(COLOURS)], "linestyle": _DASHES[count % len(_DASHES)]}


def draw_curve(ax: Axes, x: ArrayLike, y: ArrayLike, label: str, **style: Any) -> Any:
    """Draw a labelled curve in the next style, and return its colour."""
    style = {"linewidth": 1.8, "zorder": 3} | _next_style(ax) | style
    (line,) = ax.plot(x, drawable(y), label=label, **style)
    line._is_curve = True  # type: ignore[attr-defined]
    return line.get_color()


def drawable(values: ArrayLike) -> Floats:
    """Bring values that would overflow matplotlib's transforms to far outside the view."""
    return np.clip(values, -_LARGEST, _LARGEST)


def short(text: object) -> str:
    """Make a user's text one printable line of moderate length."""
    line = printable(" ".join(str(text).split()))
    return line if len(line) <= _LONGEST_LABEL else line[: _LONGEST_LABEL - 1] + "…"


def spelled(value: object, digits: int = 6) -> str:
    """Write a covariate's value."""
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def with_unit(label: str, data: Lifetimes, prefix: str = "") -> str:
    """Add the data's unit to an axis label."""
    return f"{label} ({prefix}{short(data.unit)})" if data.unit else label


def measured(data: Lifetimes, detail: str = "") -> str:
    """Label an axis of the data's own values."""
    return with_unit(short(data.label or usual_label(data.unit)) + detail, data)


def as_written(*texts: Text) -> None:
    """Draw text that may be a user's: never as mathematics, and in fonts that have its letters."""
    for text in texts:
        text.set(parse_math=False, usetex=False)
        make_legible(text)


def label_axes(ax: Axes, x: str, y: str, *title: str | None) -> None:
    """Label the axes; each part of the title takes a line."""
    as_written(ax.set_xlabel(x), ax.set_ylabel(y))
    if lines := [short(part) for part in title if part]:
        as_written(ax.set_title("\n".join(lines), fontsize="medium"))
    ax.spines[["top", "right"]].set_visible(False)


def name_of(data: Lifetimes | None) -> str | None:
    """Return the name of a result's sample; a user's own model may have no sample."""
    return None if data is None else data.name


def add_legend(ax: Axes, location: Any = "best") -> None:
    """List each label once, as plain text."""
    handles, labels = ax.get_legend_handles_labels()
    if entries := dict(zip(map(short, labels), handles, strict=True)):
        legend = ax.legend(
            entries.values(), entries, loc=location, fontsize="small", edgecolor="none"
        )
        as_written(*legend.get_texts())


def set_range(ax: Axes, which: str, low: float, high: float, *, log: bool = False) -> None:
    """Set the scale and the limits of the "x" or "y" axis."""
    if log:
        low, high = np.clip([low, high], 1 / _LARGEST, _LARGEST)
    if not high > low:
        low, high = (low / 2, low * 2) if low > 0 else (low - 1, low + 1)
    # A log scale comes after its limits, so that it never autoscales to extreme data.
    ax.set(**{f"{which}scale": "linear"})
    ax.set(**{f"{which}lim": drawable([low, high])})
    axis = getattr(ax, f"{which}axis")
    if not log:
        axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        ax.ticklabel_format(axis=which, scilimits=(-5, 6), useOffset=False)  # type: ignore[arg-type]
        return
    ax.set(**{f"{which}scale": "log"})
    decades = math.log10(high) - math.log10(low)
    if decades < 0.9:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        subs = (1,) if decades > 2.5 else (1, 3) if decades > 1.6 else (1, 2, 5)
        axis.set_major_locator(ticker.LogLocator(subs=subs, numticks=8 if decades < 7 else 5))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:.5g}"))
    axis.set_minor_locator(ticker.NullLocator())


def fit_range(ax: Axes, which: str, values: ArrayLike, *, log: bool = False) -> None:
    """Fit an axis around the values that it can show, with a margin."""
    values = drawable(np.asarray(values, dtype=float)[np.isfinite(values)])
    values = np.log(values[values > 0]) if log else values
    if values.size:
        ends = np.array([values.min(), values.max()]) + np.ptp(values) * np.array([-0.04, 0.04])
        set_range(ax, which, *(np.exp(ends.clip(-700, 700)) if log else ends), log=log)


def is_wide(values: ArrayLike, ratio: float = 20.0) -> bool:
    """Tell whether values are positive and spread widely enough to need a log axis."""
    return bool(np.min(values) > 0 and np.max(values) / ratio > np.min(values))


def fit_heights(ax: Axes, curves: Iterable[Floats], always: Any = (), *, log: bool = False) -> None:
    """Fit the y axis to densities or hazards, so that a pole at an end does not flatten them."""
    heights = list(np.asarray(always)[np.isfinite(always)])
    for curve in curves:
        if (curve := curve[np.isfinite(curve) & (curve > 0)]).size:
            at_an_end = curve.argmax() in (0, curve.size - 1) and not log
            top = min(curve.max(), 2 * np.quantile(curve, 0.9)) if at_an_end else curve.max()
            heights += [top, max(curve.min(), np.median(curve) / 1e4)]
    if log:
        fit_range(ax, "y", np.r_[np.multiply(heights, 1.5), np.divide(heights, 1.5)], log=True)
    else:
        set_range(ax, "y", 0, 1.15 * max(heights, default=1.0))


def visible_points(*coordinates: Floats, cells: int = 1000) -> Indices:
    """Index the points of an ordered curve that differ visibly in some coordinate."""
    count = len(coordinates[0])
    keep = np.full(count, count <= cells)
    if count > cells:
        for values in coordinates:
            finite = values[np.isfinite(values)]
            if finite.size and np.ptp(finite):
                cell = np.floor((values - finite.min()) / np.ptp(finite) * cells)
                moved = cell[1:] != cell[:-1]
                keep |= np.r_[True, moved] | np.r_[moved, True]
        keep[[0, -1]] = True
    return np.flatnonzero(keep)
