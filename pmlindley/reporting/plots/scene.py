"""Puts a model's curves and the data on one footing, in a regression and under truncation."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.prediction.prediction import Prediction, PredictionAsked
from pmlindley.estimation.prediction.request import Context, Request
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.bands import with_effects
from pmlindley.hints import Covariates, Seed
from pmlindley.model.alignment import rescaled
from pmlindley.model.model import Model
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas, data as drawn
from pmlindley.reporting.plots.empirical import Empirical
from pmlindley.reporting.plots.point import Point
from pmlindley.reporting.plots.window import Window, hazard_within

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

_REFITS = 200
# A profile band is exact at so many times, and between them joins the laws that were found there.
_PROFILED_TIMES = 12
# A new group's curve averages dozens of laws, or hundreds if two predictors have group effects.
_DRAWS, _DRAWS_FOR_A_NEW_GROUP, _THINNING_OF_TIMES = 2000, 500, 5
# A category with no failures has a coefficient without limit.
_LARGEST_SHIFT = 100.0
# A report draws one sample many times, and a large sample's estimate takes a second.
_LATEST: WeakKeyDictionary[Lifetimes, tuple[Floats, Empirical]] = WeakKeyDictionary()


def fit_label(fit: Fit, name: str = "") -> str:
    """Name a fit, with its verdict unless that is the usual one."""
    notes = [fit.method] * (fit.method != "mle") + [fit.status] * (fit.status != "converged")
    return (name or fit._name) + (f" ({', '.join(notes)})" if notes else "")


def _rescaled_estimate(point: Point, unit: Floats) -> Empirical:
    """Estimate the survival of one unit from every unit's time."""
    moved = rescaled(point.model, point.drawn_around(unit), point.records, unit)
    known = _LATEST.get(point.data)
    if known is None or not np.array_equal(known[0], moved.log_times):
        estimate = Empirical(moved.lifetimes() if point.model.regressions else point.data, None)
        _LATEST[point.data] = known = moved.log_times, estimate
    return known[1]


class Scene:
    """The units that curves are drawn for, and the data as those units would have given them.

    In a regression each time is rescaled by the model to the one unit on show: the stated one, or
    that at the mean of the design. Curves are given failure within those data's `window`. Several
    units have no such data, so `estimate` is None and the curves are unconditional.
    """

    def __init__(
        self, point: Point, covariates: Covariates | None = None, log: bool | None = None
    ) -> None:
        model, records, values = point.model, point.records, point.expected
        self.data, self._records, self._covariates = point.data, records, covariates
        units = self._request(model, "survival", [1.0]).units
        matrix = units.rows[:, 0]
        #: The law of the first unit.
        self.law = model.frozen(values, matrix[:1])
        self.labels = [
            ", ".join(f"{name} = {canvas.spelled(x)}" for name, x in row.items())
            for _, row in units.labels[0].astype(object).iterrows()
        ]
        if not self.labels:
            raise ValueError("covariates has no rows")
        estimate = _rescaled_estimate(point, matrix[0])
        medians = model.frozen(values, matrix)._log_landmark(np.zeros(len(self.labels)))
        factors = np.exp(np.nan_to_num(medians - medians[0]).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))
        self.axis = drawn.TimeAxis.around(estimate, log, factors)
        self.estimate = estimate if len(self.labels) == 1 else None
        #: The predictors whose group effects some curve is averaged over.
        self._averaged = {x.predictor for x in model.groups if (x.codes(matrix) < 0).any()}
        self.window, self.note = estimate.window if self.estimate else Window(), None
        if self.estimate and model.regressions:
            unit = self.labels[0] or "the mean covariates" * bool(model.coefficients)
            parts = filter(None, [unit, "new group" * bool(self._averaged)])
            self.note = f"data rescaled to {', '.join(parts) or 'the mean covariates'}"
        self._curves: list[Floats] = []

    @classmethod
    def of(cls, fit: Fit, covariates: Covariates | None = None, log: bool | None = None) -> Scene:
        """Set the scene for a point estimate."""
        return cls(Point.of_fit(fit), covariates, log)

    @property
    def times(self) -> Floats:
        """The times at which curves are drawn, which stop just short of a cutoff."""
        end = 0.9999 * self.window.cutoff + 0.0001 * self.axis.low
        times = self.axis._replace(high=min(self.axis.high, end)).grid()
        return times[::_THINNING_OF_TIMES] if len(self._averaged) > 1 else times

    def _request(self, model: Model, kind: str, at: Floats | list[float]) -> Prediction:
        context = Context(model, self.data, self._records)
        return PredictionAsked(kind, at, self._covariates).put_to(context)

    def _transformed(self, model: Model, kind: str) -> tuple[Callable[[Floats], Floats], Request]:
        """Return the curves as a function of rows of parameters, on a scale that has no ends."""
        window, request = self.window, self._request(model, kind, self.times)
        if not (window.has_cutoff or (window.entry and kind == "survival")):
            return request.transformed, request
        at = np.r_[window.entry, self.times, [window.cutoff] * window.has_cutoff]
        survival = self._request(model, "survival", at)

        def within_the_window(values: Floats) -> Floats:
            with np.errstate(all="ignore"):
                hazards = np.exp(-survival.transformed(values))
                passed, whole = hazards[:, 1:] - hazards[:, :1], np.full(1, np.inf)
                if window.has_cutoff:
                    passed, whole = passed[:, :-1], passed[:, -1:]
                if kind == "survival":
                    return -np.log(hazard_within(passed, whole))
                return request.transformed(values) - np.log(-np.expm1(passed - whole))

        return within_the_window, request

    def _by_unit(self, request: Request, transformed: Floats | list[Floats]) -> Floats:
        """Arrange rows of transformed curves as (unit, row, time) on their natural scale."""
        rows = request.natural(np.asarray(transformed))
        return rows.reshape(len(rows), len(self.labels), -1).swapaxes(0, 1)

    def fitted(self, fit: Fit, kind: str, level: float | None = None, seed: Seed = None) -> Floats:
        """Return each unit's curve, followed by the ends of its band if there is a `level`."""
        if kind == "density":
            with np.errstate(invalid="ignore"):
                density = self.fitted(fit, "hazard") * self.fitted(fit, "survival")
            return np.nan_to_num(density) * (self.times if self.axis.log else 1.0)
        function, request = self._transformed(fit._model, kind)
        if level is None:
            return self._by_unit(request, function(with_effects(fit._problem, fit._values[None])))
        times = self.times[np.linspace(0, len(self.times) - 1, _PROFILED_TIMES).astype(int)]
        guide = self._request(fit._model, kind, times)
        method = fit._inference.kind(None, level, len(guide))
        plan = fit._plan(method, None, _REFITS, seed)
        return self._by_unit(request, fit._inference.band(guide, method, level, plan, function)[0])

    def sampled(self, post: Posterior, kind: str, level: float) -> Floats:
        """Return each unit's posterior median curve, and the ends of its credible band."""
        from pmlindley.bayes.draws import thinned
        from pmlindley.bayes.losses import credible_interval

        function, request = self._transformed(post._model, kind)
        draws = thinned(post._draws.values, _DRAWS_FOR_A_NEW_GROUP if self._averaged else _DRAWS)
        lower, median, upper = credible_interval(function(draws), level)
        return self._by_unit(request, [median, lower, upper])

    def draw(self, ax: Axes, rows: Floats, label: str, band: str = "", **style: Any) -> Any:
        """Draw one unit's curve and its band, if it has one, and return the colour."""
        self._curves.append(rows[0])
        missing = len(rows) > 1 and bool(np.isnan(rows[1:]).all())
        colour = canvas.draw_curve(ax, self.times, rows[0], label + ", no band" * missing, **style)
        if len(rows) > 1 and not missing:
            shade = {"color": colour, "alpha": 0.18, "linewidth": 0, "label": band}
            ax.fill_between(self.times, *canvas.drawable(rows[1:]), **shade)
        return colour

    def finish(self, ax: Axes, kind: str) -> Axes:
        """Add the data under the curves that were drawn, and the scales and labels."""
        estimate, log, heights = self.estimate, self.axis.log, np.empty(0)
        self.axis.apply(ax)
        if kind == "survival":
            lowest = [np.nan_to_num(curve[-1], nan=1.0) for curve in self._curves]
            if estimate:
                drawn.draw_estimate(ax, estimate, self.axis)
                lowest.append(estimate.after.min(initial=1.0))
            drawn.fit_survival_range(ax, min(lowest))
            y = self.window.given("Survival")
        elif kind == "density":
            heights = drawn.draw_histogram(ax, estimate, log=log) if estimate else heights
            canvas.fit_heights(ax, self._curves, heights)
            y = "Density of the log" if log else canvas.with_unit("Density", self.data, "1/")
            y = self.window.given(y)
        else:
            heights = drawn.draw_hazard_steps(ax, estimate) if estimate else heights
            canvas.fit_heights(ax, self._curves, heights, log=log)
            y = canvas.with_unit("Hazard", self.data, "1/")
            y = self.window.given(y) if self.window.has_cutoff else y
        canvas.label_axes(ax, canvas.measured(self.data), y, self.data.name, self.note)
        canvas.add_legend(ax)
        return ax
