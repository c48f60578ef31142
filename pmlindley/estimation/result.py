"""The result of `fit`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family, require_known
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation import bootstrap, goodness, intervals, prediction, profiles
from pmlindley.estimation.constraints import Constraints
from pmlindley.estimation.problem import Problem
from pmlindley.estimation.records import Records
from pmlindley.estimation.specification import Specification
from pmlindley.estimation.terms import METHODS
from pmlindley.estimation.verdict import judge
from pmlindley.native.kernel import Floats
from pmlindley.presentation import presenter


@dataclass(frozen=True)
class Estimate:
    """What a search found, as plain data.

    The covariance of the unconstrained parameters is ``factor @ factor.T``, over the directions
    that the data determine. `rivals` holds the parameters at the other optima.
    """

    params: dict[str, float]
    objective: float
    loglik: float
    status: str
    message: str
    undetermined: list[str]
    factor: Floats
    rivals: Floats


class Fit:
    """A point estimate with its verdict, as `fit` returns it.

    Attributes
    ----------
    data : Lifetimes
    family : type of Family
    method : str
    formula : str or None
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
        spec: Specification,
        method: str,
        constraints: Constraints,
        estimate: Estimate,
    ) -> None:
        self._spec, self._constraints, self._estimate = spec, constraints, estimate
        self.data, self.method, self.formula = data, method, spec.formula
        self.family: type[Family] = spec.family
        self.params = dict(estimate.params)
        self.objective, self.loglik = estimate.objective, estimate.loglik
        self.status, self.message = estimate.status, estimate.message
        self.n, self.k = data.n, len(spec.names) - len(constraints.fixed)
        self._values = np.array([estimate.params[name] for name in spec.names])
        errors = intervals.unconstrained_errors(self) * spec.unconstrained(self._values)[1]
        self.se = dict(zip(spec.names, errors.tolist(), strict=True))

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
        """The fitted law; in a regression, that of a unit whose design row is all zeros."""
        return self._spec.frozen(self._values)

    @cached_property
    def _records(self) -> Records:
        return self._spec.records(self.data)

    def _problem(self, direct: tuple[str, ...] = ()) -> Problem:
        return Problem(self._spec, [self._records], self.method, self._constraints, direct=direct)

    def _locate(self, problem: Problem) -> Floats:
        """Return the coordinates of the estimate, and then of the other optima."""
        rows = [self._values, *self._estimate.rivals]
        named = (dict(zip(self._spec.names, row, strict=True)) for row in rows)
        return np.array([problem.chart.locate(params) for params in named])

    @cached_property
    def optima(self) -> pd.DataFrame:
        """The distinct optima and limits that the search found, best first; no spike is listed."""
        rows: list[dict[str, Any]] = [
            {"objective": self.objective, "status": self.status, **self._estimate.params}
        ]
        if len(self._estimate.rivals):
            problem = self._problem()
            points, unit = self._locate(problem)[1:], problem.objective.terms[0].unit
            first = np.zeros(len(points), dtype=int)
            verdicts = judge(problem, points, first, first > 0)
            values = problem.chart.parameters(verdicts.points)
            for i in np.argsort(verdicts.values):
                distinct = verdicts.values[i] > rows[-1]["objective"] / unit + 1e-3
                if distinct and verdicts.status[i] != "failed":
                    row = {
                        "objective": verdicts.values[i] * unit,
                        "status": str(verdicts.status[i]),
                    }
                    rows.append(row | dict(zip(self._spec.names, values[i], strict=True)))
        return pd.DataFrame(rows)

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
        kind = intervals.require_kind(self, kind, level, ("wald", "profile", "bootstrap"))
        if kind == "bootstrap":
            draws = bootstrap.estimates(self, replicates, seed, n_jobs, client)
            ends = intervals.corrected_percentiles(self._values, draws.values, level)
        else:
            ends = (intervals.wald if kind == "wald" else profiles.intervals)(self, level)
        index = pd.Index(self._spec.names, name="parameter")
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
        require_known(self.family.__name__, self._spec.names, [name])
        intervals.require_kind(self, "profile", 0.99, ("profile",))
        return profiles.curve(self, name, values)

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
            In a regression, the units to predict for; by default, the mean of the design.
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
        kind = intervals.require_kind(self, kind, level, ("wald", "bootstrap"))
        request = prediction.Request(self._spec, self._records, quantity, at, covariates)
        if kind == "wald":
            bounded = self.k and self._records.is_one_sided
            method = profiles.one_sided_range if bounded else intervals.delta_method
            return request.table(*method(self, request.on_link_scale, level))
        draws = bootstrap.estimates(self, replicates, seed, 1, None).values
        centre = request.on_link_scale(self._values[None])[0]
        ends = intervals.corrected_percentiles(centre, request.on_link_scale(draws), level)
        return request.table(centre, *ends)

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
        return goodness.assess(self, bootstrap, seed, n_jobs, client)

    def summary(self) -> pd.DataFrame:
        """Return each parameter's ``estimate``, ``se``, and 95% Wald ``lower`` and ``upper``."""
        lower, upper = intervals.wald(self, 0.95)
        columns = {
            "estimate": self._values,
            "se": [*self.se.values()],
            "lower": lower,
            "upper": upper,
        }
        return pd.DataFrame(columns, index=pd.Index(self._spec.names, name="parameter"))

    def plot(self, kind: str = "survival", *, ax: Any = None, **options: Any) -> Any:
        """Draw the fit against the data, and return the axes.

        Parameters
        ----------
        kind : {"survival", "density", "hazard", "pp", "qq", "weibull", "profile"}
        ax : matplotlib.axes.Axes, optional
        **options
            ``level`` for a band, ``covariates`` in a regression, ``parameter`` for a profile.
        """
        return presenter("plots.fit:plot_fit")(self, kind, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit, with its data, to a JSON file that `load` opens."""
        presenter("saving.files:save")(self, path)

    def _title(self) -> str:
        model = self.family.__name__ + (f" ~ {self.formula}" if self.formula else "")
        return f"{model} by {METHODS[self.method]}"

    def __repr__(self) -> str:
        return presenter("display:as_text")(self)

    def _repr_html_(self) -> str:
        return presenter("display:as_html")(self)
