"""Residual plots. They rest on each row's own cumulative hazard, and so suit every model."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from scipy.special import exprel, ndtri

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.hints import Flags, Indices, Panels
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas, smoothing
from pmlindley.reporting.plots.data import draw_boxes
from pmlindley.reporting.plots.empirical import Empirical
from pmlindley.reporting.plots.point import Point
from pmlindley.reporting.plots.window import hazard_within

#: The options of each kind.
KINDS = {"cox-snell": "by level log", "martingale": "by level"}

# A number with more values than this is cut into thirds, or smoothed over.
_MOST_CURVES_OF_A_NUMBER, _MOST_MEANS_OF_A_NUMBER = 4, 10
_MOST_CURVES, _MOST_MEANS, _MOST_POINTS = len(canvas.COLOURS), 40, 3000
_TINY = 1e-300


class _Rows:
    """Each row's cumulative hazard from its entry to its `lower`, `upper` and `cutoff` times.

    If the model is right, these are censored and truncated times from the unit exponential.
    """

    def __init__(self, point: Point, by: str | None) -> None:
        data, used = point.data, point.data.weights > 0
        self.column, self.note = None, None
        if by is not None:
            if not isinstance(by, str):
                raise ValueError(f"by must be the name of one covariate, not {by!r}")
            if (covariates := data.covariates) is None:
                raise ValueError(f"by names the covariate {by!r}, and the data have none")
            canvas.require_choice("covariate", by, covariates.columns)
            column = covariates[by]
            known = (column.notna() & ~column.isin([np.inf, -np.inf])).to_numpy()
            if not (used & known).any():
                raise ValueError(f"the covariate {by!r} is missing in every row")
            if missing := data.weights[~known].sum():
                self.note = f"without the {missing:,} with no {by}"
            used = used & known
            self.column = column[used]
        self.law = point.model.frozen(point.drawn, point.model.matrix(data)[used])
        entered = self.law.logsf(data.entry[used])
        self.lower, self.upper, self.cutoff = (
            (entered - self.law._log_left(times[used])).clip(min=0)
            for times in (data.lower, data.upper, data.cutoff)
        )
        self.counts = data.weights[used]

    def cox_snell(self, rows: Flags | slice) -> Lifetimes:
        """Return some rows' residuals, each given its own window, so that none is truncated."""
        lower, upper = (hazard_within(x, self.cutoff) for x in (self.lower, self.upper))
        # A failure on its very cutoff ranks above all others, and has no finite residual.
        lower = np.where(np.isinf(lower), lower[np.isfinite(lower)].max(initial=1.0), lower)
        lower = np.where((self.lower == self.upper) | np.isinf(upper), lower.clip(_TINY), lower)
        upper = np.maximum(upper, lower.clip(_TINY))
        return Lifetimes.from_intervals(lower[rows], upper[rows], weights=self.counts[rows])

    def martingale(self) -> tuple[Floats, Floats]:
        """Return each row's score for a factor on its hazard, and the score's variance.

        That is failures less the cumulative hazard, and Farrington's (2000) residual for an
        interval. Without a cutoff the variance is the information, which holds up where failures
        are few.
        """
        width = self.upper - self.lower
        failure = 1 / exprel(width)
        scores = failure - self.lower - 1 / exprel(self.cutoff)
        information = self.lower + failure * (failure + np.nan_to_num(width) - 1)
        return scores, np.where(np.isinf(self.cutoff), information.clip(min=0), scores**2)


def plot_residuals(
    point: Point,
    name: str,
    kind: str,
    ax: Panels,
    level: float | None,
    by: str | None = None,
    log: bool | None = None,
) -> Axes:
    """Draw one of `KINDS` for the model called `name`."""
    if level is not None:
        require_level(level)
    if kind == "martingale" and by is None and not point.model.regressions:
        raise ValueError("without a formula every unit has one law, so name a covariate with by=")
    rows = _Rows(point, by)
    if kind == "cox-snell":
        ax, x, y = _cox_snell(rows, ax, level, bool(log)), "Cox-Snell residual", "Cumulative hazard"
    else:
        ax, y = _martingale(rows, ax, level), "Martingale residual"
        x = canvas.short(by) if by else canvas.measured(point.data, ", fitted median")
    canvas.label_axes(ax, x, y, point.data.name, name, rows.note)
    return ax


def _is_ordered(column: pd.Series) -> bool:
    return column.dtype.kind in "iufM"


def _levels(column: pd.Series, most: int) -> tuple[Indices, list[str]]:
    """Number and name the categories."""
    codes, levels = pd.factorize(column, sort=True)
    if len(levels) > most:
        raise ValueError(
            f"{column.name!r} has {len(levels)} categories, and this plot can tell {most} apart"
        )
    return codes, [canvas.spelled(x) for x in levels]


def _subsets(rows: _Rows) -> dict[str, Flags | slice]:
    """Mark the rows of each curve: a category, or a third of the units."""
    if (column := rows.column) is None:
        return {"Residuals": slice(None)}
    if not _is_ordered(column) or column.nunique() <= _MOST_CURVES_OF_A_NUMBER:
        codes, levels = _levels(column, _MOST_CURVES)
        return {f"{column.name} = {x}": codes == index for index, x in enumerate(levels)}
    codes, values = pd.factorize(column, sort=True)
    thirds = np.quantile(codes, [1 / 3, 2 / 3], weights=rows.counts, method="inverted_cdf")
    subsets = {}
    for low, high in pairwise(np.unique([-1, *thirds.clip(max=len(values) - 2), len(values) - 1])):
        ends = dict.fromkeys(canvas.spelled(values[x], 4) for x in (low + 1, high))
        subsets[f"{column.name} {' to '.join(ends)}"] = (codes > low) & (codes <= high)
    return subsets


def _cox_snell(rows: _Rows, ax: Panels, level: float | None, log: bool) -> Axes:
    estimates = {x: Empirical(rows.cox_snell(marks), level) for x, marks in _subsets(rows).items()}
    if not any(estimate.end.size for estimate in estimates.values()):
        raise ValueError("a Cox-Snell plot needs failures, and the data have none")
    ax, span = canvas.one_axes(ax), [np.zeros(1)]
    for label, estimate in estimates.items():
        with np.errstate(divide="ignore"):
            # The last failure takes the survival to zero, which is off any scale.
            before, after = -np.log(estimate.before), -np.log(estimate.after)
            band = None if estimate.band is None else -np.log(estimate.band)
        steps = canvas.visible_points(np.log(estimate.end), estimate.end, after)
        times = np.c_[estimate.start, estimate.end][steps].ravel().clip(_TINY)
        heights = np.c_[before, np.where(np.isinf(after), np.nan, after)][steps].ravel()
        label += ", no failures" * (not steps.size)
        colour = canvas.draw_curve(ax, times, heights, label, linewidth=1.5)
        shade: dict[str, Any] = {"color": colour, "alpha": 0.15, "linewidth": 0}
        if estimate.has_intervals:
            draw_boxes(ax, estimate.start, estimate.end, after, before, steps, **shade)
        elif band is not None and level:
            label = f"{100 * level:g}% band"
            low, high = band[:, steps]
            ax.fill_between(estimate.end[steps], low, high, step="post", label=label, **shade)
        span += [estimate.end[estimate.end > _TINY], after]
    for which in "xy":
        canvas.fit_range(ax, which, np.concatenate(span), log=log)
    ax.plot(ax.get_xlim(), ax.get_xlim(), color=canvas.GREY, linewidth=1, label="Unit exponential")
    canvas.add_legend(ax, "upper left")
    return ax


def _positions(rows: _Rows, ax: Panels) -> tuple[Axes, Floats]:
    """Lay out the x axis, and place each row on it."""
    if (column := rows.column) is not None and not _is_ordered(column):
        codes, levels = _levels(column, _MOST_MEANS)
        ax, labels = canvas.one_axes(ax), [canvas.short(x) for x in levels]
        ax.set_xticks(range(len(labels)), labels, rotation=90 * (len("".join(labels)) > 40))
        canvas.as_written(*ax.get_xticklabels())
        ax.set_xlim(-0.5, len(labels) - 0.5)
        return ax, codes.astype(float)
    ax = canvas.one_axes(ax)
    if column is not None and column.dtype.kind == "M":
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator())
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return ax, dates.date2num(column.to_numpy("datetime64[us]"))
    x = (
        np.exp(rows.law._log_landmark(0.0)).clip(1e-150, 1e150)
        if column is None
        else column.to_numpy(float)
    )
    canvas.fit_range(ax, "x", x, log=column is None)
    return ax, x


def _martingale(rows: _Rows, ax: Panels, level: float | None) -> Axes:
    (ax, x), (residuals, variances) = _positions(rows, ax), rows.martingale()
    is_log, reach = rows.column is None, ndtri((1 + level) / 2) if level else 0.0
    is_category = rows.column is not None and not _is_ordered(rows.column)
    shown = np.lexsort([residuals, x])[:: -(-len(x) // _MOST_POINTS)]
    label = "Rows" if len(shown) == len(x) else f"{len(shown):,} of {len(x):,} rows"
    dots: dict[str, Any] = {"markersize": 5, "markeredgewidth": 0, "alpha": 0.4}
    ax.plot(x[shown], residuals[shown], ".", color=canvas.GREY, label=label, **dots)
    ax.axhline(0, color=canvas.INK, linewidth=0.8)
    totals = smoothing.totals(np.log(x) if is_log else x, residuals, variances, rows.counts)
    if is_smooth := totals.shape[1] > _MOST_MEANS_OF_A_NUMBER and not is_category:
        places, means, errors = smoothing.local_lines(*totals)
    else:
        places, means, errors = totals[0], totals[2] / totals[1], np.sqrt(totals[3]) / totals[1]
    places, ends = np.exp(places) if is_log else places, means + np.c_[[-reach, reach]] * errors
    style = {} if is_smooth else {"marker": "o", "linestyle": ""}
    colour = canvas.draw_curve(ax, places, means, "Local mean" if is_smooth else "Mean", **style)
    if level and is_smooth:
        label = f"{100 * level:g}% band"
        ax.fill_between(places, *ends, color=colour, alpha=0.25, linewidth=0, label=label)
    elif level:
        ax.vlines(places, *ends, color=colour, zorder=3, label=f"{100 * level:g}% interval")
    canvas.fit_range(ax, "y", np.r_[0.0, residuals[shown], means])
    canvas.add_legend(ax, "lower left")
    return ax
