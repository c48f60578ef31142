"""Puts a model's curves and the data on one footing, in a regression and under late entry."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.objectives.summands import LIKELIHOODS
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty import intervals
from pmlindley.estimation.uncertainty.prediction import Request
from pmlindley.model.alignment import rescaled
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots import canvas, data as drawn
from pmlindley.reporting.plots.empirical import Empirical

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

_REFITS = 200
# A category with no failures has a coefficient without limit.
_LARGEST_SHIFT = 100.0
# A report draws one sample many times, and a large sample's estimate takes a second.
_LATEST: WeakKeyDictionary[Lifetimes, tuple[Floats, Empirical]] = WeakKeyDictionary()


def fit_label(fit: Fit) -> str:
    """Name a fit, with its verdict unless that is the usual one."""
    notes = [fit.method] * (fit.method != "mle") + [fit.status] * (fit.status != "converged")
    return fit.family.__name__ + (f" ({', '.join(notes)})" if notes else "")


def require_estimate(fit: Fit) -> None:
    """Refuse a fit that has nothing to draw."""
    if not np.isfinite(fit.objective):
        raise ValueError(f"the fit has no estimate to draw. {fit.message}")


def _rescaled_estimate(
    data: Lifetimes, model: Model, records: Records, values: Floats, unit: Floats
) -> Empirical:
    """Estimate the survival of one unit from every unit's time."""
    moved, known = rescaled(model, values, records, unit), _LATEST.get(data)
    if known is None or not np.array_equal(known[0], moved.log_times):
        estimate = Empirical(moved.lifetimes() if model.formula else data, None)
        _LATEST[data] = known = moved.log_times, estimate
    return known[1]


class Scene:
    """The units that curves are drawn for, and the data as those units would have given them.

    In a regression each time is rescaled by the model to the one unit on show: the stated one, or
    that at the mean of the design. Several units have no such data, so `estimate` is None.
    """

    def __init__(
        self,
        data: Lifetimes,
        model: Model,
        records: Records,
        values: Floats,
        covariates: Any = None,
        log: bool | None = None,
    ) -> None:
        self.data, self._records, self._covariates = data, records, covariates
        units = Request(model, records, "survival", [1.0], covariates)
        #: The law of the first unit.
        self.law = model.frozen(values, units.matrix[:1])
        self.labels = [
            ", ".join(f"{name} = {_spelled(x)}" for name, x in row.items())
            for _, row in units.units.astype(object).iterrows()
        ]
        if not self.labels:
            raise ValueError("covariates has no rows")
        estimate = _rescaled_estimate(data, model, records, values, units.matrix[0])
        medians = model.frozen(values, units.matrix)._log_quantile(np.zeros(len(self.labels)))
        factors = np.exp(np.nan_to_num(medians - medians[0]).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))
        self.axis = drawn.TimeAxis.around(estimate, log, factors)
        self.estimate = estimate if len(self.labels) == 1 else None
        self.origin, self.note = estimate.origin if self.estimate else 0.0, None
        if self.estimate and model.formula:
            self.note = f"times rescaled to {self.labels[0] or 'the mean covariates'}"
        self.times = self.axis.grid()
        self._curves: list[Floats] = []

    @classmethod
    def of(cls, fit: Fit, covariates: Any = None, log: bool | None = None) -> Scene:
        """Set the scene for a point estimate."""
        require_estimate(fit)
        return cls(fit.data, fit._model, fit._records, fit._values, covariates, log)

    def _transformed(self, model: Model, kind: str) -> tuple[Callable[[Floats], Floats], Request]:
        """Return the curves as a function of rows of parameters, on a scale that has no ends."""
        conditional = kind == "survival" and self.origin > 0
        at = np.r_[self.origin, self.times] if conditional else self.times
        request = Request(model, self._records, kind, at, self._covariates)

        def since_entry(values: Floats) -> Floats:
            with np.errstate(all="ignore"):
                hazards = np.exp(-request.transformed(values))
                return -np.log(hazards[:, 1:] - hazards[:, :1])

        return since_entry if conditional else request.transformed, request

    def _by_unit(self, request: Request, transformed: Any) -> Floats:
        """Arrange rows of transformed curves as (unit, row, time) on their natural scale."""
        rows = request.natural(np.asarray(transformed))
        return rows.reshape(len(rows), len(self.labels), -1).swapaxes(0, 1)

    def fitted(self, fit: Fit, kind: str, level: float | None = None, seed: Any = None) -> Floats:
        """Return each unit's curve, followed by the ends of its band if there is a `level`."""
        if kind == "density":
            with np.errstate(invalid="ignore"):
                density = self.fitted(fit, "hazard") * self.fitted(fit, "survival")
            return np.nan_to_num(density) * (self.times if self.axis.log else 1.0)
        function, request = self._transformed(fit._model, kind)
        if level is None:
            return self._by_unit(request, function(fit._values[None]))
        intervals.require_level(level)
        method = "wald" if fit.method in LIKELIHOODS else "bootstrap"
        return self._by_unit(request, fit._band(function, method, level, _REFITS, seed))

    def sampled(self, post: Posterior, kind: str, level: float) -> Floats:
        """Return each unit's posterior median curve, and the ends of its credible band."""
        from pmlindley.bayes.checks import central_interval
        from pmlindley.bayes.draws import thinned

        function, request = self._transformed(post._model, kind)
        lower, median, upper = central_interval(function(thinned(post._draws.values, 2000)), level)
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
            y = drawn.given_entry("Survival", self.origin)
        elif kind == "density":
            heights = drawn.draw_histogram(ax, estimate, log=log) if estimate else heights
            canvas.fit_heights(ax, self._curves, heights)
            y = "Density of log time" if log else canvas.with_unit("Density", self.data, "1/")
            y = drawn.given_entry(y, self.origin)
        else:
            heights = drawn.draw_hazard_steps(ax, estimate) if estimate else heights
            canvas.fit_heights(ax, self._curves, heights, log=log)
            y = canvas.with_unit("Hazard", self.data, "1/")
        canvas.label_axes(ax, canvas.with_unit("Time", self.data), y, self.data.name, self.note)
        canvas.add_legend(ax)
        return ax


def _spelled(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
