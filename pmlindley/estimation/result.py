"""The result of `fit`."""

from __future__ import annotations

import math
from functools import cached_property
from os import PathLike
from typing import Any

import pandas as pd

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family, require_known
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.estimate import Estimate, distinct_optima
from pmlindley.estimation.objectives.summands import METHODS
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.ratios import with_ratios
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.uncertainty import (
    bands,
    bootstrap,
    goodness,
    intervals,
    prediction,
    profiles,
)
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.regression import with_formula


class Fit:
    """A point estimate with its verdict, as `fit` returns it.

    Attributes
    ----------
    data : Lifetimes
    family : type of Family
    method : str
    formula : str, list of str or None
    params, se : dict of str to float
        The estimates and their standard errors. One that would mean nothing is NaN, and
        `message` says why.
    objective, loglik : float
        The minimised objective, and the log-likelihood at the estimate.
    status : {"converged", "boundary", "unidentified", "failed"}
        A checked optimum; best at a limit or an edge; a flat ridge; or no answer.
    message : str
        The verdict in plain words.
    n, k : int
        The number of units, and of free parameters, identified or not.
    """

    def __init__(
        self,
        data: Lifetimes,
        model: Model,
        method: str,
        constraints: Constraints,
        estimate: Estimate,
    ) -> None:
        self._model, self._constraints, self._estimate = model, constraints, estimate
        self.data, self.method, self.formula = data, method, model.formula
        self.family: type[Family] = model.family
        self._values = estimate.values
        self._reported = constraints.applied(model.names, model.reported(estimate.values))
        self.params = model.named(self._reported)
        self.objective, self.loglik = estimate.objective, estimate.loglik
        self.status, self.message = estimate.status, estimate.message
        self.n, self.k = data.n, len(model.names) - len(constraints.fixed)
        stretch = model.unconstrained(self._reported)[1]
        self.se = model.named(intervals.unconstrained_errors(model, estimate) * stretch)

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.k - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; NaN unless n exceeds k + 1."""
        spare = self.n - self.k - 1
        return self.aic + 2 * self.k * (self.k + 1) / spare if spare > 0 else math.nan

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return self.k * math.log(self.n) - 2 * self.loglik

    @property
    def hqic(self) -> float:
        """The Hannan-Quinn information criterion."""
        return 2 * self.k * math.log(math.log(max(self.n, 2))) - 2 * self.loglik

    @property
    def distribution(self) -> FrozenDistribution:
        """The fitted law; in a regression, that at a row of zeros and with no group effect."""
        if lost := self._model.overflowing(self._values):
            raise ValueError(
                f"{lost[0]} overflows at a row of zeros, far from the data; use predict, or centre "
                "the covariates"
            )
        return self._model.at_origin(self._reported)

    @cached_property
    def _records(self) -> Records:
        return self._model.records(self.data)

    @cached_property
    def _problem(self) -> LifetimeProblem:
        return LifetimeProblem(self._model, [self._records], self.method, self._constraints)

    @cached_property
    def optima(self) -> pd.DataFrame:
        """The distinct optima and limits that the search found, best first; no spike is listed."""
        model, rows = self._model, distinct_optima(self._problem, self._estimate)
        seen = [self.params, *(model.named(model.reported(values)) for *_, values in rows[1:])]
        return pd.DataFrame(
            {"objective": objective, "status": status, **params}
            for (objective, status, _), params in zip(rows, seen, strict=True)
        )

    def _band(self, function: Any, kind: str, level: float, replicates: int, seed: Any) -> Any:
        """Return a function of the parameters at the estimate, and the ends of its interval."""
        parts = self._problem, self._estimate, function, level
        if kind == "bootstrap":
            return bands.by_the_bootstrap(*parts, replicates, seed)
        return bands.by_the_curvature(*parts)

    def confint(
        self,
        kind: str | None = None,
        *,
        level: float = 0.95,
        replicates: int = 1000,
        seed: Any = None,
        n_jobs: int = 1,
        client: Any = None,
    ) -> pd.DataFrame:
        """Return confidence intervals, as columns ``lower`` and ``upper`` indexed by parameter.

        Parameters
        ----------
        kind : {"wald", "profile", "bootstrap"}, optional
            By default Wald's, formed on the unconstrained scale, and the bootstrap for the five
            distances. A profile interval that does not close runs to the end of the domain.
        level : float, default 0.95
        replicates, seed, n_jobs, client
            For the bootstrap: how many samples, their seed, and the number of processes or the
            Dask client that refits them.
        """
        kind = intervals.require_kind(
            self.method, self._estimate, kind, level, ("wald", "profile", "bootstrap")
        )
        if kind == "bootstrap":
            draws = bootstrap.estimates(
                self._problem, self._estimate, replicates, seed, n_jobs, client
            )
            ends = intervals.corrected_percentiles(
                self._reported, self._model.reported(draws.values), level
            )
        elif kind == "wald":
            ends = intervals.wald(self._model, self._estimate, level)
        else:
            one_sided = self._records.is_one_sided
            ends = profiles.intervals(self._problem, self._estimate, level, one_sided)
        index = pd.Index(self._model.names, name="parameter")
        frame = pd.DataFrame({"lower": ends[0], "upper": ends[1]}, index=index)
        frame.attrs = {"kind": kind, "level": level} | (draws.shares if kind == "bootstrap" else {})
        return frame

    def profile(self, name: str, values: Any = None) -> pd.DataFrame:
        """Return the profile likelihood of one parameter.

        Parameters
        ----------
        name : str
        values : array_like, optional
            Where to evaluate it; by default, across its 99% interval.

        Returns
        -------
        DataFrame
            The parameter, the best ``loglik`` there, the ``deviance`` from the overall best, and
            the other parameters.
        """
        require_known(self.family.__name__, self._model.names, [name])
        intervals.require_kind(self.method, self._estimate, "profile", 0.99, ("profile",))
        return profiles.curve(self._problem, self._estimate, name, values)

    def predict(
        self,
        quantity: str = "survival",
        at: Any = None,
        *,
        covariates: Any = None,
        level: float = 0.95,
        kind: str | None = None,
        replicates: int = 1000,
        seed: Any = None,
    ) -> pd.DataFrame:
        """Estimate a feature of the law, with a confidence interval.

        Parameters
        ----------
        quantity : {"survival", "hazard", "quantile", "mean", "mean_residual_life"}
        at : array_like, optional
            Times, or for a quantile the shares failed (0.1 is the B10 life). By default, a grid
            over the data, or 0.01, 0.1, 0.5 and 0.9.
        covariates : DataFrame or mapping, optional
            In a regression, the units to predict for; by default, the mean of the design. A unit
            whose group is not given is in a new one, and its law is the average over groups.
        level : float, default 0.95
        kind : {"wald", "bootstrap"}, optional
            The delta method, or the bootstrap, which is the default for the five distances.
        replicates, seed
            For the bootstrap.

        Returns
        -------
        DataFrame
            The covariates, ``time`` or ``probability``, ``estimate``, ``lower`` and ``upper``.
        """
        kind = intervals.require_kind(
            self.method, self._estimate, kind, level, ("wald", "bootstrap")
        )
        request = prediction.Request(self._model, self._records, quantity, at, covariates)
        return request.table(*self._band(request.transformed, kind, level, replicates, seed))

    def gof(
        self, *, bootstrap: int = 0, seed: Any = None, n_jobs: int = 1, client: Any = None
    ) -> goodness.GoodnessOfFit:
        """Measure the goodness of fit.

        Parameters
        ----------
        bootstrap : int, default 0
            If positive, the number of simulated samples to refit for p-values that allow for
            the estimation. `ks_p`, as in the papers, does not.
        seed, n_jobs, client
            As for `confint`.

        Returns
        -------
        GoodnessOfFit
            A mapping with ``ks``, ``ks_p``, ``cvm``, ``ad``, ``cvm_star`` and ``ad_star``, and
            after a bootstrap ``ks_p_bootstrap``, ``cvm_p_bootstrap`` and ``ad_p_bootstrap``.
        """
        return goodness.assess(self._problem, self._estimate, bootstrap, seed, n_jobs, client)

    def summary(self) -> pd.DataFrame:
        """Return each parameter's ``estimate``, ``se``, and 95% Wald ``lower`` and ``upper``.

        A coefficient on time, the hazard or the odds also has its ``ratio``, with ``ratio_lower``
        and ``ratio_upper``.
        """
        lower, upper = intervals.wald(self._model, self._estimate, 0.95)
        columns = {
            "estimate": self._reported,
            "se": [*self.se.values()],
            "lower": lower,
            "upper": upper,
        }
        frame = pd.DataFrame(columns, index=pd.Index(self._model.names, name="parameter"))
        return with_ratios(self._model, frame, "estimate")

    def group_effects(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate each group's effect, on the scale of its formula's coefficients.

        Parameters
        ----------
        level : float, default 0.95

        Returns
        -------
        DataFrame
            By ``term`` and ``group``: the ``estimate``, which is the effect's mean given the
            group's units, and ``lower`` and ``upper``, which allow for the estimated parameters.
        """
        index, size = prediction.group_index(self._model), len(self._model.names)
        intervals.require_kind(self.method, self._estimate, "wald", level, ("wald",))
        estimate, lower, upper = self._band(lambda values: values[:, size:], "wald", level, 0, None)
        return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper}, index=index)

    def plot(self, kind: str = "survival", *, ax: Any = None, **options: Any) -> Any:
        """Draw the fit against the data, and return the axes.

        Parameters
        ----------
        kind : {"survival", "density", "hazard", "pp", "qq", "weibull", "profile"}
            Or the residuals, which show a wrong effect: ``"cox-snell"`` or ``"martingale"``.
        ax : matplotlib.axes.Axes, optional
        **options
            ``level`` for a band, ``covariates`` in a regression, ``parameter`` for a profile,
            and ``by``, the covariate that residuals are split by or drawn against.
        """
        from pmlindley.reporting.plots.fit import plot_fit

        return plot_fit(self, kind, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit, with its data, to a JSON file that `load` opens."""
        from pmlindley.reporting.saving.writing import save_fit

        save_fit(self, path)

    def _title(self) -> str:
        return f"{with_formula(self.family.__name__, self.formula)} by {METHODS[self.method]}"

    def __repr__(self) -> str:
        from pmlindley.reporting.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from pmlindley.reporting.display import as_html

        return as_html(self)
