"""The result of `fit`."""

from __future__ import annotations

import math
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

import pandas as pd

from pmlindley.counts import require_count
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family, require_known
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.estimation.estimate import Estimate, distinct_optima
from pmlindley.estimation.objectives.summands import METHODS
from pmlindley.estimation.prediction.contrast import ContrastAsked
from pmlindley.estimation.prediction.forecast import ForecastAsked
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.prediction.request import Context, Question
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.ratios import NO_ROLES, with_ratios, with_roles
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.uncertainty import goodness, intervals, profiles
from pmlindley.estimation.uncertainty.bootstrap import Plan
from pmlindley.estimation.uncertainty.cautions import announced
from pmlindley.estimation.uncertainty.inference import Inference
from pmlindley.estimation.verdict.remarks import short_follow_up
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.scheme import Scheme, refuse_idle
from pmlindley.hints import (
    Cause,
    Cluster,
    ConfidenceKind,
    ContrastScale,
    Covariates,
    OneOrMoreNumbers,
    Panels,
    PlotOptions,
    QuantityName,
    Seed,
)
from pmlindley.model.causes import cause_codes, cause_laws
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.regression import with_formula

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        self.status = estimate.status
        self.n, self.k = data.n, len(model.names) - len(constraints.fixed)
        stretch = model.unconstrained(self._reported)[1]
        self.se = model.named(intervals.unconstrained_errors(model, estimate) * stretch)

    @cached_property
    def message(self) -> str:
        """The verdict in plain words, and whether Wald intervals can be trusted."""
        caution = "" if self.status == "failed" else self._inference.caution("wald")
        follow_up = short_follow_up(self._model, self._values, self._records)
        return " ".join(filter(None, [self._estimate.message, follow_up, caution]))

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
        return self._at_zeros()._in_full()

    @property
    def cause_distributions(self) -> dict[Cause, FrozenDistribution]:
        """By label, the law that each cause of a series would have alone, as `distribution` is."""
        return cause_laws(self._at_zeros(), self.data)

    def _at_zeros(self) -> FrozenFamily:
        if lost := self._model.overflowing(self._values):
            raise ValueError(
                f"{lost[0]} overflows at a row of zeros, far from the data; use predict, or centre "
                "the covariates"
            )
        return self._model.at_origin(self._reported)

    @property
    def _name(self) -> str:
        return self.family.__name__

    @property
    def _observations(self) -> Observations:
        return Observations.of_lifetimes(self.data, cause_codes(self.family, self.data))

    @cached_property
    def _records(self) -> Records:
        return self._model.records(self.data)

    @property
    def _context(self) -> Context:
        return Context(self._model, self.data, self._records)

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

    @cached_property
    def _inference(self) -> Inference:
        return Inference(self._problem, self._estimate)

    def _plan(self, kind: str, scheme: Scheme | str | None, *settings: Any) -> Plan | None:
        """Plan a bootstrap, if that is the `kind` of what is wanted."""
        if kind == "bootstrap":
            return Plan(Experiment.of([self._model], self.data, scheme), *settings)
        refuse_idle(scheme)
        return None

    def confint(
        self,
        kind: ConfidenceKind | None = None,
        *,
        level: float = 0.95,
        replicates: int = 1000,
        seed: Seed = None,
        n_jobs: int = 1,
        client: Cluster = None,
        scheme: Scheme | str | None = None,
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
        scheme : Scheme or str, optional
            How the bootstrap's samples are censored and recorded; by default, as the data show.

        Returns
        -------
        DataFrame
            Its ``attrs`` have the ``kind``, the ``level``, any ``caution``, and a bootstrap's
            ``scheme``.

        Warns
        -----
        InferenceWarning
            If this kind of interval is unreliable for this fit.
        """
        chosen = self._inference.kind(kind, level)
        plan = self._plan(chosen, scheme, replicates, seed, n_jobs, client)
        return announced(self._inference.of_parameters(chosen, level, plan))

    def profile(self, name: str, values: OneOrMoreNumbers | None = None) -> pd.DataFrame:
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
        if self._inference.kind("profile", 0.99) and self.method != "mle":
            raise ValueError('a profile likelihood needs method="mle"')
        return profiles.curve(self._problem, self._estimate, name, values)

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
        kind: ConfidenceKind | None = None,
        replicates: int = 1000,
        seed: Seed = None,
        scheme: Scheme | str | None = None,
    ) -> pd.DataFrame:
        """Estimate a feature of the law, with a confidence interval.

        Parameters
        ----------
        quantity : str, default "survival"
            Or ``"hazard"``, ``"cumulative_hazard"``, ``"density"``, ``"quantile"``, ``"mean"``,
            ``"restricted_mean"``, ``"mean_residual_life"`` or ``"incidence"``.
        at : array_like, optional
            Times, or for a quantile the shares failed (0.1 is the B10 life). By default, a grid
            over the data, or 0.01, 0.1, 0.5 and 0.9.
        covariates : DataFrame or mapping, optional
            In a regression, the units to predict for; by default, the mean of the design. A unit
            whose group is not given is in a new one, and its law is the average over groups.
        given : float, optional
            An age that the unit has reached. Times and lives still count from birth.
        average : bool, default False
            Whether to predict for the whole sample, after setting the `covariates` that are named.
        cause : str or int, optional
            For an incidence: the cause of which that share of the units has failed.
        level : float, default 0.95
        kind : {"wald", "profile", "bootstrap"}, optional
            By default the delta method where it is sound and the profile likelihood elsewhere, or
            the bootstrap for the five distances.
        replicates, seed, scheme
            For the bootstrap, as in `confint`.

        Returns
        -------
        DataFrame
            The covariates, ``time`` or ``probability``, ``estimate``, ``lower`` and ``upper``.
            Its ``attrs`` are as for `confint`, and list the rows that are ``extrapolated``. At a
            limit, a mean is that of the limiting law. Without a formula, an incidence has the
            data's ``aalen_johansen`` estimate beside it.
        """
        question = PredictionAsked(quantity, at, covariates, given, average, cause)
        return announced(self._answer(question, level, kind, scheme, replicates, seed))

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
        kind: ConfidenceKind | None = None,
        replicates: int = 1000,
        seed: Seed = None,
        scheme: Scheme | str | None = None,
    ) -> pd.DataFrame:
        """Set a quantity at one setting of the covariates against the same at another.

        A ratio of hazards is a hazard ratio over time, and one of quantiles an acceleration factor.

        Parameters
        ----------
        quantity, at
            As for `predict`.
        first, second : DataFrame or mapping
            The two settings. They have the same number of rows, or one has a single row.
        scale : {"difference", "ratio"}
            The first less the second, or the first over the second.
        given, average, cause, level, kind, replicates, seed, scheme
            As for `predict`.

        Returns
        -------
        DataFrame
            As from `predict`, with each covariate after ``first_`` and after ``second_``.
        """
        sides = PredictionAsked(quantity, at, None, given, average, cause)
        question = ContrastAsked(sides, first, second, scale)
        return announced(self._answer(question, level, kind, scheme, replicates, seed))

    def forecast(
        self,
        ahead: OneOrMoreNumbers,
        *,
        level: float = 0.95,
        kind: ConfidenceKind | None = None,
        replicates: int = 1000,
        seed: Seed = None,
        scheme: Scheme | str | None = None,
    ) -> pd.DataFrame:
        """Forecast the number of failures among the right-censored units of the sample.

        Parameters
        ----------
        ahead : float or array_like
            How much longer each unit runs, from its own age.
        level, kind, replicates, seed, scheme
            As for `predict`.

        Returns
        -------
        DataFrame
            For each span ``ahead``: the units ``running``, the ``estimate`` of the expected count,
            and ``lower`` and ``upper``, which allow for chance as well as for the parameters.
        """
        return announced(self._answer(ForecastAsked(ahead), level, kind, scheme, replicates, seed))

    def _answer(
        self,
        question: Question,
        level: float = 0.95,
        kind: str | None = None,
        scheme: Scheme | str | None = None,
        *bootstrap: Any,
    ) -> pd.DataFrame:
        """Tabulate an answer, leaving any caution in the table's ``attrs``."""
        request = self._inference.request(question, self._context)
        kind = self._inference.kind_for(request, kind, level)
        plan = self._plan(kind, scheme, *bootstrap)
        return self._inference.predictions(request, kind, level, plan)

    def gof(
        self,
        *,
        bootstrap: int = 0,
        seed: Seed = None,
        n_jobs: int = 1,
        client: Cluster = None,
        scheme: Scheme | str | None = None,
    ) -> goodness.GoodnessOfFit:
        """Measure the goodness of fit.

        Parameters
        ----------
        bootstrap : int, default 0
            If positive, the number of simulated samples to refit for p-values that allow for
            the estimation. `ks_p`, as in the papers, does not.
        seed, n_jobs, client, scheme
            As for `confint`.

        Returns
        -------
        GoodnessOfFit
            A mapping with ``ks``, ``ks_p``, ``cvm``, ``ad``, ``cvm_star`` and ``ad_star``, and
            after a bootstrap ``ks_p_bootstrap``, ``cvm_p_bootstrap`` and ``ad_p_bootstrap``.
        """
        count = bootstrap and require_count(bootstrap, "bootstrap", least=2)
        plan = self._plan("bootstrap" if count else "", scheme, count, seed, n_jobs, client)
        return goodness.assess(self._problem, self._estimate, plan)

    def summary(self, *, roles: bool = False) -> pd.DataFrame:
        """Return each parameter's ``estimate``, ``se``, and 95% Wald ``lower`` and ``upper``.

        A coefficient on time, the hazard or the odds also has its ``ratio``, with ``ratio_lower``
        and ``ratio_upper``. Where Wald intervals are unreliable, an `InferenceWarning` says why,
        as does ``attrs["caution"]``.

        Parameters
        ----------
        roles : bool, default False
            Whether to begin with a column of text, ``role``, that says what each parameter does.
        """
        if roles and self.family is None:
            raise ValueError(NO_ROLES)
        frame = announced(self._summary())
        return with_roles(self._model, frame) if roles else frame

    def _summary(self) -> pd.DataFrame:
        ends = self._inference.of_parameters("wald", 0.95)
        own = ends.assign(estimate=self._reported, se=[*self.se.values()])
        frame = with_ratios(self._model, own[["estimate", "se", "lower", "upper"]], "estimate")
        frame.attrs = ends.attrs
        return frame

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
        index, size = self._model.group_index(), len(self._model.names)
        kind = self._inference.kind("wald", level)
        estimate, lower, upper = self._inference.band(
            None, kind, level, None, lambda x: x[:, size:]
        )[0]
        return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper}, index=index)

    # A grid of panels is an array of Axes, unless there is only one.
    @overload
    def plot(
        self, kind: Literal["profile"], *, ax: Panels = None, **options: Unpack[PlotOptions]
    ) -> Any: ...
    @overload
    def plot(
        self, kind: str = ..., *, ax: Axes | None = None, **options: Unpack[PlotOptions]
    ) -> Axes: ...
    def plot(
        self, kind: str = "survival", *, ax: Panels = None, **options: Unpack[PlotOptions]
    ) -> Any:
        """Draw the fit against the data, and return the axes.

        Parameters
        ----------
        kind : {"survival", "density", "hazard", "pp", "qq", "weibull", "profile"}
            Or ``"incidence"``, for each cause. Or the residuals, which show a wrong effect:
            ``"cox-snell"`` or ``"martingale"``.
        ax : matplotlib.axes.Axes, optional
        **options
            ``level`` for a band, ``covariates`` in a regression, ``parameter`` for a profile,
            and ``by``, the covariate that residuals are split by or drawn against.
        """
        from pmlindley.reporting.plots.fit import plot_fit

        return plot_fit(self, kind, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit, with its data, to a JSON file that `load` opens.

        Parameters
        ----------
        path : path-like
            A file that is already there is replaced.
        """
        from pmlindley.reporting.saving.writing import save

        save(self, path)

    def _title(self) -> str:
        return f"{with_formula(self._name, self.formula)} by {METHODS[self.method]}"

    def __repr__(self) -> str:
        from pmlindley.reporting.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from pmlindley.reporting.display import as_html

        return as_html(self)
