"""Plots of a posterior, with the MLE beside it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.losses import credible_interval
from pmlindley.bayes.posterior import Posterior
from pmlindley.bayes.priors import fixed_values
from pmlindley.compatibility import kernel_density
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.intervals import delta_method, require_level, wald
from pmlindley.hints import Covariates, Flags, Names, Panels, Seed
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas, incidence, residuals
from pmlindley.reporting.plots.data import TimeAxis, draw_estimate, fit_survival_range
from pmlindley.reporting.plots.empirical import Empirical
from pmlindley.reporting.plots.point import Point
from pmlindley.reporting.plots.replicates import plot_replicates
from pmlindley.reporting.plots.scene import Scene

_KINDS = {
    "survival": "level covariates log",
    "hazard": "level covariates log",
    "marginals": "level parameter",
    "pairs": "level parameter",
    "predictive": "level seed log",
    **incidence.KINDS,
} | residuals.KINDS
_MODEL_KINDS = {x: _KINDS[x] for x in ("marginals", "pairs")} | {
    "predictive": "level seed variable"
}
_BAYES, _MLE = canvas.COLOURS[:2]
_MOST_PAIRED, _MOST_BARS = 6, 60
# A parameter that a distant row of zeros takes beyond this, or its inverse, has no readable axis.
_FARTHEST = 1e100


def plot_posterior(
    post: Posterior, kind: str = "survival", *, ax: Panels = None, **options: Any
) -> Any:
    """Draw a posterior; see `Posterior.plot`."""
    canvas.require_options(kind, options, _KINDS if post.family else _MODEL_KINDS)
    require_level(level := options.pop("level", 0.95))
    if isinstance(post, ModelPosterior) and kind == "predictive":
        return plot_replicates(post, _name(post), ax, level, **options)
    if kind in ("survival", "hazard"):
        return _bands(post, kind, ax, level, **options)
    if kind in incidence.KINDS:
        return incidence.plot_incidence(post, ax, level, **options)
    if kind in residuals.KINDS:
        point = Point.of_posterior(post)
        return residuals.plot_residuals(
            point, f"{_name(post)} posterior", kind, ax, level, **options
        )
    draw: Any = {"marginals": _marginals, "pairs": _pairs, "predictive": _predictive}[kind]
    return draw(post, ax, level, **options)


def _name(post: Posterior) -> str:
    return post._name + ("" if post.diagnostics["ok"] else " (poor sampling)")


def _has_mle(post: Posterior) -> bool:
    is_known = not (isinstance(post, ModelPosterior) and post._undeclared)
    return is_known and bool(np.isfinite(post._mle.objective))


def _mle_label(post: Posterior) -> str:
    if not _has_mle(post):
        return "no MLE"
    return "MLE" if post._mle.status == "converged" else f"MLE ({post._mle.status})"


def _bands(
    post: Posterior,
    kind: str,
    ax: Panels,
    level: float,
    covariates: Covariates | None = None,
    log: bool | None = None,
) -> Axes:
    fit, scene = post._mle, Scene(Point.of_posterior(post), covariates, log)
    sampled, percent = scene.sampled(post, kind, level), f"{100 * level:g}%"
    fitted = scene.fitted(fit, kind, level) if np.isfinite(fit.objective) else None
    ax, several = canvas.one_axes(ax), len(sampled) > 1
    for index, unit in enumerate(scene.labels):
        label = f"{_name(post)}: {unit}" if several else f"{_name(post)} posterior"
        colour = scene.draw(ax, sampled[index], label, f"{percent} credible band", linestyle="-")
        if fitted is not None:
            style: dict[str, Any] = {"color": colour if several else _MLE, "zorder": 3}
            centre, *ends = canvas.drawable(fitted[index])
            ax.plot(scene.times, centre, "--", label=_mle_label(post), linewidth=1.5, **style)
            for end in ends if np.isfinite(ends).any() else ():
                label = f"{percent} confidence band"
                ax.plot(scene.times, end, ":", label=label, linewidth=1.2, **style)
    return scene.finish(ax, kind)


def _mle_at_mean(fit: Fit, index: int, level: float) -> Floats:
    """Return a parameter's estimate at the mean of the design, and the ends of its interval."""
    model = fit._model
    raw = delta_method(model, fit._estimate, fit.k, lambda x: model.unconstrained(x)[0], level)
    ends = model.constrained(np.array(raw[1:]))[:, index]
    # A converged fit lists a parameter as undetermined only because it overflows.
    is_undetermined = fit.status != "converged" and model.names[index] in fit._estimate.undetermined
    return np.r_[fit._values[index], np.where(is_undetermined, np.nan, ends)]


class _Marginal(NamedTuple):
    """One parameter's draws, its MLE with the ends of its interval, and how to show them."""

    name: str
    draws: Floats
    mle: Floats
    log: bool
    span: Floats

    @classmethod
    def of(cls, post: Posterior, name: str, level: float) -> _Marginal:
        if isinstance(post, ModelPosterior):
            draws, mle = post._entries[name].ravel(), np.full(3, np.nan)
            if _has_mle(post):
                table = post._mle._intervals("wald", level, name)
                mle = canvas.drawable(table[["estimate", "lower", "upper"]].to_numpy()[0])
            return cls.framed(name, draws, mle, draws.min() > 0)
        model, fit, index = post._model, post._mle, post._model.names.index(name)
        values, mle = post._draws.values, np.full(3, np.nan)
        draws, is_positive = model.reported(values)[:, index], model.domains[name].lower >= 0
        is_readable = ((draws < _FARTHEST) & (draws > 1 / _FARTHEST)).all()
        if at_mean := name in model.drifting and is_positive and not is_readable:
            draws = values[:, index]
        if np.isfinite(fit.objective):
            reported = np.r_[fit.params[name], wald(fit._model, fit._estimate, level)[:, index]]
            mle = canvas.drawable(_mle_at_mean(fit, index, level) if at_mean else reported)
        return cls.framed(name + " at the mean covariates" * at_mean, draws, mle, is_positive)

    @classmethod
    def framed(cls, name: str, draws: Floats, mle: Floats, is_positive: bool) -> _Marginal:
        bulk = np.quantile(draws, [0.002, 0.998])
        log = is_positive and canvas.is_wide(bulk, 15.0)
        with np.errstate(divide="ignore"):
            (low, high), marks = (np.log(x) if log else x for x in (bulk, mle))
        # An MLE at a limit would squeeze the posterior to a line.
        near = mle[(marks > low - (high - low)) & (marks < high + (high - low))]
        return cls(name, draws, mle, log, np.r_[bulk, near])

    @property
    def is_mle_shown(self) -> bool:
        return bool(self.span.min() <= self.mle[0] <= self.span.max())

    def label(self) -> str:
        if self.is_mle_shown or np.isnan(self.mle[0]):
            return canvas.short(self.name)
        return f"{canvas.short(self.name)}\n(MLE off the scale: {self.mle[0]:.2g})"


def free_parameters(post: Posterior) -> list[str]:
    """Name the parameters whose draws vary."""
    if isinstance(post, ModelPosterior):
        return [x for x, y in post._entries.items() if 0 < np.ptp(y) < np.inf]
    # A parameter that is fixed at a row of zeros still varies at the mean of the design.
    spreads, fixed = np.ptp(post._draws.values, axis=0), fixed_values(post._given)
    return [x for i, x in enumerate(post._model.names) if spreads[i] > 0 and x not in fixed]


def _draw_marginal(ax: Axes, one: _Marginal, level: float) -> None:
    lower, _, upper = credible_interval(one.draws, level)
    label = f"Posterior, {100 * level:g}%"
    if (one.draws == one.draws.round()).all() and np.ptp(one.draws) <= _MOST_BARS:
        values, counts = np.unique(one.draws, return_counts=True)
        heights, inside = counts / counts.max(), (values >= lower) & (values <= upper)
        ax.vlines(values, 0, heights, color=_BAYES)
        ax.plot(values[inside], heights[inside], "o", color=_BAYES, label=label)
        return
    grid, density = kernel_density(np.log(one.draws) if one.log else one.draws)
    grid, density = np.exp(grid) if one.log else grid, density / density.max()
    ax.plot(grid, density, color=_BAYES)
    shade: dict[str, Any] = {"color": _BAYES, "alpha": 0.2, "linewidth": 0}
    ax.fill_between(grid, density, where=(grid >= lower) & (grid <= upper), label=label, **shade)


def _marginals(post: Posterior, ax: Panels, level: float, parameter: Names | None = None) -> Any:
    names = canvas.chosen(parameter, free_parameters(post), ax)
    axes, percent = canvas.panels(ax, len(names)), f"{100 * level:g}%"
    for panel, name in zip(axes, names, strict=True):
        one = _Marginal.of(post, name, level)
        canvas.fit_range(panel, "x", one.span, log=one.log)
        _draw_marginal(panel, one, level)
        label = _mle_label(post) + f", {percent}" * bool(np.isfinite(one.mle[1:]).all())
        panel.plot(one.mle[1:], [-0.07] * 2, color=_MLE, linewidth=2)
        panel.plot(one.mle[:1], [-0.07], "o-", color=_MLE, label=label)
        panel.set(ylim=(-0.15, 1.55), yticks=[])
        canvas.label_axes(panel, one.label(), "")
        panel.spines["left"].set_visible(False)
    canvas.label_axes(axes[0], axes[0].get_xlabel(), "", canvas.name_of(post.data), _name(post))
    canvas.add_legend(axes[0], "upper right")
    return canvas.returned(axes, ax)


def _pairs(post: Posterior, ax: Panels, level: float, parameter: Names | None = None) -> Any:
    names = canvas.chosen(parameter, free_parameters(post), ax, fewest=2)
    names = names[:_MOST_PAIRED] if parameter is None else names
    if (side := len(names) - 1) < 1:
        raise ValueError("a pair plot needs two free parameters; draw the marginals instead")
    if ax is None:
        figure = canvas.new_figure((2.7 * side + 0.5, 2.5 * side + 0.5) if side > 1 else None)
        ax = figure.subplots(side, side)
    axes = canvas.panels(ax, side * side)
    marginals = [_Marginal.of(post, name, level) for name in names]
    diverged = post._group("sample_stats")["diverging"].values.ravel().astype(bool)
    for index, panel in enumerate(axes):
        row, column = divmod(index, side)
        if column > row:
            panel.set_axis_off()
            continue
        x, y = marginals[column], marginals[row + 1]
        _pair(panel, x, y, diverged, _mle_label(post))
        canvas.label_axes(panel, x.label() * (row == side - 1), y.label() * (column == 0))
        panel.tick_params(labelbottom=row == side - 1, labelleft=column == 0)
    canvas.label_axes(
        axes[0], axes[0].get_xlabel(), axes[0].get_ylabel(), canvas.name_of(post.data), _name(post)
    )
    canvas.add_legend(axes[0], "upper right")
    return ax


def _pair(ax: Axes, x: _Marginal, y: _Marginal, diverged: Flags, label: str) -> None:
    canvas.fit_range(ax, "x", x.span, log=x.log)
    canvas.fit_range(ax, "y", y.span, log=y.log)
    step = max(len(x.draws) // 2000, 1)
    dots: dict[str, Any] = {"markersize": 4, "markeredgewidth": 0, "alpha": 0.3}
    ax.plot(x.draws[::step], y.draws[::step], ".", color=_BAYES, label="Draws", **dots)
    if diverged.any():
        ax.plot(x.draws[diverged], y.draws[diverged], "x", color=canvas.INK, label="Divergent")
    ax.plot(x.mle[1:], y.mle[[0, 0]], x.mle[[0, 0]], y.mle[1:], color=_MLE, linewidth=1.5)
    ax.plot(x.mle[:1], y.mle[:1], "o-", color=_MLE, label=label)


def _predictive(
    post: Posterior, ax: Panels, level: float, seed: Seed = None, log: bool | None = None
) -> Axes:
    check, estimate = post.predictive_check(level=level, seed=seed), Empirical(post.data, None)
    ax, axis = canvas.one_axes(ax), TimeAxis.around(estimate, log)
    columns = check[["time", "lower", "median", "upper"]].to_numpy().T
    times, lower, median, upper = columns[:, canvas.visible_points(columns[0], columns[2])]
    axis.apply(ax)
    # The replicates are known only at the data's own times, so they are joined by straight lines.
    colour = canvas.draw_curve(ax, times, median, f"{_name(post)}, median replicate")
    label = f"{100 * level:g}% of replicates"
    ax.fill_between(times, lower, upper, color=colour, alpha=0.2, linewidth=0, label=label)
    draw_estimate(ax, estimate, axis)
    fit_survival_range(ax, min(lower.min(), estimate.after.min()))
    y = estimate.window.given("Survival")
    canvas.label_axes(ax, canvas.measured(post.data), y, post.data.name)
    canvas.add_legend(ax)
    return ax
