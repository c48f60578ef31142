"""The result of `compare`, and what it means."""

from __future__ import annotations

import warnings
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.prediction.contrast import ContrastAsked
from pmlindley.estimation.prediction.forecast import ForecastAsked
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.cautions import announced
from pmlindley.hints import (
    Cause,
    ContrastScale,
    Covariates,
    OneOrMoreNumbers,
    PlotOptions,
    QuantityName,
)
from pmlindley.model.regression import Formulas, as_written
from pmlindley.studies.averaging import Average, is_sound
from pmlindley.studies.comparison_table import what_is_scored
from pmlindley.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pmlindley.bayes.posterior import Posterior

MAX_PARETO_K = 0.7

_MEANINGS = {
    "boundary": "the best fit is at a limit of the {}, so its estimates are not an optimum",
    "unidentified": "different parameters give the same fit, so k overstates the model",
    "failed": "no estimate was found, so the {} is not ranked by AIC",
    "no posterior": "sampling failed, so the {} has no LOO",
    "doubtful LOO": f"a Pareto k is above {MAX_PARETO_K}, so one unit sways the LOO estimate",
    "poor sampling": "the run missed the marks for divergences, R-hat or ESS; do not trust its LOO",
}


class Comparison:
    """Families or named models ranked on one sample, as `compare` returns them.

    Attributes
    ----------
    table : DataFrame
        A row for each, by AIC. ``delta_aic`` and ``delta_loo`` say how far it lies behind
        the best, so both are zero or positive.
    fits, posteriors : dict
        The `Fit` and the `Posterior` of each that has one, by name.
    errors : dict of str to str
        Why a row has no fit or no posterior.
    data : Lifetimes or None
        None if no named model has one.
    formula : str, list of str or None
    seed : int
        The seed that reproduces the result.
    """

    def __init__(
        self,
        data: Lifetimes | None,
        formula: Formulas,
        seed: int,
        table: pd.DataFrame,
        fits: dict[str, Fit],
        posteriors: dict[str, Posterior],
        errors: dict[str, str],
    ) -> None:
        self.formula, self.seed, self.table = as_written(formula), seed, table
        self.fits = {name: fits[name] for name in table.index if name in fits}
        self.posteriors = {name: posteriors[name] for name in table.index if name in posteriors}
        self.errors = errors
        samples = [data, *(fit.data for fit in self.fits.values())]
        # With Any in place of None, callers need not rule out a case that only named models have.
        self.data: Lifetimes | Any = next((x for x in samples if x is not None), None)

    @property
    def _is_named(self) -> bool:
        """Tell whether the rows are the user's own entries."""
        return bool(self.table.index.name == "model")

    def _noun(self, count: int = 1) -> str:
        return (("family", "families"), ("model", "models"))[self._is_named][count != 1]

    def _meaning(self, mark: str) -> str:
        return _MEANINGS[mark].format(self._noun())

    def _marked(self) -> dict[str, list[str]]:
        """List the families that each caution applies to."""
        table = self.table
        marked = {x: list(table.index[table["status"] == x]) for x in ("boundary", "unidentified")}
        sampled = self.posteriors.items()
        marked["doubtful LOO"] = [
            x for x, _ in sampled if not table["max_pareto_k"][x] <= MAX_PARETO_K
        ]
        marked["poor sampling"] = [x for x, post in sampled if not post.diagnostics["ok"]]
        return {mark: names for mark, names in marked.items() if names}

    def _ties(self) -> dict[str, list[str]]:
        """List, best first, the families that each criterion cannot tell from its best."""
        table = self.table
        ties = {"AIC": list(table.index[table["delta_aic"] <= 2])}
        if self.posteriors:
            table = table.sort_values("delta_loo")
            close = (table["delta_loo"] < 4) | (table["delta_loo"] < 2 * table["se_delta_loo"])
            ties["LOO"] = list(table.index[close])
        return {criterion: names for criterion, names in ties.items() if names}

    def _best_sound(self) -> str | None:
        """Name the sound fit with the best AIC, if there is one."""
        return next((name for name, fit in self.fits.items() if is_sound(fit)), None)

    def _degenerate_leader(self) -> list[str]:
        """If the best AIC is that of a degenerate fit, name the best sound one."""
        fitted = {name: fit for name, fit in self.fits.items() if fit.status != "failed"}
        best = next(iter(fitted), None)
        sound = self._best_sound()
        if best is None or best == sound:
            return []
        faults = {"boundary": "at a limit", "unidentified": "on a ridge"}
        fault = faults.get(fitted[best].status, "with a corner or a hard end")
        opening = f"The fit of {best} is degenerate, {fault}"
        if sound is None:
            return [f"{opening}, and no other is sound." if len(fitted) > 1 else f"{opening}."]
        behind = self.table["delta_aic"][sound]
        return [f"{opening}. The best sound fit is {sound}, {behind:.1f} behind in AIC."]

    def _ranking(self) -> list[str]:
        rules = {"AIC": "within 2", "LOO": "within 4, or two standard errors"}
        sentences = []
        for criterion, (best, *close) in self._ties().items():
            named = listed(close if len(close) <= 4 else [*close[:3], f"{len(close) - 3} more"])
            if close:
                rest = f", but it cannot be told apart from {named} ({rules[criterion]})"
            else:
                rest = f"; no other is {rules[criterion]}" * (len(self.fits) > 1)
            sentences.append(f"By {criterion}, {best} is best{rest}.")
            sentences += self._degenerate_leader() if criterion == "AIC" else []
        return sentences

    def _what_is_scored(self) -> list[str]:
        """With group effects, say which prediction each criterion scores."""
        fit = next((x for x in self.fits.values() if x.family and x._model.groups), None)
        return what_is_scored(fit._model, aic=True, loo=bool(self.posteriors)) if fit else []

    def _failures(self) -> dict[str, str]:
        failed = {name: fit.message for name, fit in self.fits.items() if fit.status == "failed"}
        return failed | self.errors

    @property
    def notes(self) -> list[str]:
        """In plain words: whether the leaders can be told apart, and what is in doubt."""
        cautions = [
            f"{x} ({', '.join(names)}): {self._meaning(x)}." for x, names in self._marked().items()
        ]
        failures = [f"{x}: {why}" for x, why in self._failures().items()]
        return self._ranking() + self._what_is_scored() + cautions + failures

    def _warn(self) -> None:
        marked = self._marked()
        if names := marked.get("doubtful LOO"):
            warnings.warn(f"{listed(names)}: {_MEANINGS['doubtful LOO']}.", stacklevel=3)
        for name in marked.get("poor sampling", ()):
            from pmlindley.bayes.health import SamplingWarning

            warnings.warn(f"{name}: {self.posteriors[name].message}", SamplingWarning, stacklevel=3)

    @cached_property
    def _average(self) -> Average:
        return Average(self.table, self.fits, self.posteriors)

    @property
    def weights(self) -> pd.Series:
        """Each model's weight in `predict`, `contrast` and `forecast`.

        It falls as exp(-difference / 3), in -2 LOO if there are posteriors and otherwise in AIC.
        A degenerate fit, a poorly sampled posterior and your own PyMC model have none.
        """
        return self._average.weights.copy()

    def predict(
        self,
        quantity: QuantityName = "survival",
        at: OneOrMoreNumbers | None = None,
        *,
        covariates: Covariates | None = None,
        given: float | None = None,
        average: bool = False,
        cause: Cause | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give what `Fit.predict` gives, with an interval that allows for the choice of model.

        The models' uncertainties are mixed by their `weights`. The estimate is that mixture's
        median, and the interval holds `level` of it.

        Parameters
        ----------
        quantity, at, covariates, given, average, cause, level
            As for `Fit.predict`. `average` is over the sample's covariates.

        Raises
        ------
        ValueError
            If no model has any weight.
        """
        question = PredictionAsked(quantity, at, covariates, given, average, cause)
        return announced(self._average.answer(question, level))

    def contrast(
        self,
        quantity: QuantityName,
        at: OneOrMoreNumbers | None = None,
        first: Covariates | None = None,
        second: Covariates | None = None,
        scale: ContrastScale = "difference",
        *,
        given: float | None = None,
        average: bool = False,
        cause: Cause | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give what `Fit.contrast` gives, mixed over the models as in `predict`.

        Parameters
        ----------
        quantity, at, first, second, scale, given, average, cause, level
            As for `Fit.contrast`. A model without those covariates says that they have no effect.
        """
        sides = PredictionAsked(quantity, at, None, given, average, cause)
        return announced(self._average.answer(ContrastAsked(sides, first, second, scale), level))

    def forecast(self, ahead: OneOrMoreNumbers, *, level: float = 0.95) -> pd.DataFrame:
        """Give what `Fit.forecast` gives, mixed over the models as in `predict`.

        Parameters
        ----------
        ahead, level
            As for `Fit.forecast`.
        """
        return announced(self._average.answer(ForecastAsked(ahead), level))

    def plot(
        self, kind: str = "survival", *, ax: Axes | None = None, **options: Unpack[PlotOptions]
    ) -> Axes:
        """Draw the leading fits over the data, or the criteria, and return the axes.

        Parameters
        ----------
        kind : {"survival", "density", "hazard", "criteria", "average"}
            The last draws the averaged law and its members, beyond the data too.
        ax : matplotlib.axes.Axes, optional
        **options
            ``top``, the number of families to draw, and ``covariates`` in a regression. The
            average takes a ``level`` instead of ``top``. Your own PyMC models have no curves, and
            appear in the criteria alone.
        """
        from pmlindley.reporting.plots.comparison import plot_comparison

        return plot_comparison(self, kind, ax=ax, **options)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the conclusion, the table, figures and diagnostics to one offline HTML file.

        Parameters
        ----------
        path : path-like
            A file that is already there is replaced.
        """
        from pmlindley.reporting.report.document import write_report

        write_report(self, path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the comparison, with its data, fits and posteriors, to a file that `load` opens.

        Parameters
        ----------
        path : path-like
            A file that is already there is replaced.
        """
        from pmlindley.reporting.saving.writing import save

        save(self, path)

    def __repr__(self) -> str:
        from pmlindley.reporting.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from pmlindley.reporting.display import as_html

        return as_html(self)
