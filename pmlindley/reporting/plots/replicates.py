"""Holds what a user's own PyMC model predicts against what it observed."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.losses import credible_interval
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Panels, Seed
from pmlindley.model.observed.recording import unit_rows
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas
from pmlindley.reporting.plots.data import TimeAxis, draw_estimate, fit_survival_range
from pmlindley.reporting.plots.empirical import Empirical

_REPLICATES, _MOST_STEPS = 200, 500
# Under a cutoff the pooled draws need Turnbull's estimate, which is slow.
_POOLED, _POOLED_UNDER_A_CUTOFF = 100_000, 2000


def plot_replicates(
    post: ModelPosterior,
    label: str,
    ax: Panels,
    level: float,
    seed: Seed = None,
    variable: str | None = None,
) -> Axes:
    """Draw the predictive plot of `ModelPosterior.plot`."""
    draws = post.posterior_predictive(_REPLICATES, seed=seed, variable=variable)
    observed = post._group("observed_data")
    values = observed[variable or next(iter(observed))]
    if draws.shape[1:] != values.shape:
        raise ValueError("the model's data have changed since it was sampled; set them back")
    data, ax = post.data, canvas.one_axes(ax)
    # The variable's own name stands in for a label that the data lack.
    x = canvas.measured(data) if data and (data.label or data.unit) else canvas.short(values.name)
    if data is not None and not data.is_complete:
        canvas.label_axes(ax, x, _beside_the_estimate(data, draws, label, ax, level), data.name)
    else:
        _in_a_band(values, draws.reshape(len(draws), -1), label, ax, level)
        canvas.label_axes(ax, x, "Share above")
    canvas.add_legend(ax)
    return ax


def _in_a_band(observed: Any, draws: Floats, label: str, ax: Axes, level: float) -> None:
    """The replicates are recorded as the data were, so their spread is the data's own."""
    values = observed.values.astype(float).ravel()
    # The replicates have steps of their own, also where nothing was observed.
    steps = np.quantile(draws, np.linspace(0.002, 0.998, _MOST_STEPS // 2), method="nearest")
    pooled = np.r_[values, steps]
    grid = np.unique(pooled[np.isfinite(pooled)])
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_STEPS).astype(int))]

    def share_above(sample: Floats) -> Floats:
        return 1 - np.searchsorted(np.sort(sample), grid, side="right") / len(sample)

    lower, median, upper = credible_interval(np.array([*map(share_above, draws)]), level)
    label = f"{label}, median replicate"
    colour = canvas.draw_curve(ax, grid, median, label, drawstyle="steps-post")
    shade: dict[str, Any] = {"color": colour, "alpha": 0.2, "linewidth": 0, "step": "post"}
    ax.fill_between(grid, lower, upper, label=f"{100 * level:g}% of replicates", **shade)
    ax.step(grid, share_above(values), where="post", color=canvas.INK, label="Observed", lw=1.2)
    canvas.fit_range(ax, "x", grid, log=canvas.is_wide(grid[[len(grid) // 2, -1]]) and grid[0] > 0)


def _beside_the_estimate(data: Lifetimes, draws: Floats, label: str, ax: Axes, level: float) -> str:
    """Pool the replicates, which are not censored, and return the label of the y axis."""
    estimate = Empirical(data, level)
    most = _POOLED_UNDER_A_CUTOFF if data.cutoff.min() < np.inf else _POOLED
    chosen = np.random.default_rng(0).permutation(draws.size)[:most]
    times, rows = draws.ravel()[chosen], unit_rows(data)[chosen % draws.shape[1]]
    axis, entry = TimeAxis.around(estimate, None), data.entry[rows]
    times = np.maximum(times, np.nextafter(entry, np.inf))  # a law on the line may draw below zero
    is_seen = np.isfinite(times)
    times = np.where(is_seen, times, 2 * axis.high)
    pooled = Empirical(Lifetimes(times, is_seen, entry=entry, cutoff=data.cutoff[rows]), None)
    axis.apply(ax)
    curve = pooled.survival(axis.grid())
    canvas.draw_curve(ax, axis.grid(), curve, f"{label}, over all units")
    draw_estimate(ax, estimate, axis, level=level)
    fit_survival_range(ax, min(curve.min(), estimate.after.min(initial=1.0)))
    return estimate.window.given("Survival")
