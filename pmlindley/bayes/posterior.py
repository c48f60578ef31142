"""The result of `sample`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Unpack, overload

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr

from pmlindley.bayes import checks, health, influence
from pmlindley.bayes.draws import MOST_DRAWS, Draws, representable, thinned
from pmlindley.bayes.loo import Loo, leave_one_out
from pmlindley.bayes.losses import Loss, credible_interval, estimate_table, require_interval
from pmlindley.bayes.priors import fixed_values
from pmlindley.compatibility import groups_of, under_both_names
from pmlindley.counts import require_count
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.estimation.fitting import fit, without_estimate
from pmlindley.estimation.prediction.contrast import ContrastAsked
from pmlindley.estimation.prediction.forecast import ForecastAsked
from pmlindley.estimation.prediction.pooling import of_undefined, undefined_shares
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.prediction.request import Context, Question, Request
from pmlindley.estimation.ratios import with_ratios, with_roles
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.cautions import announced
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.experiments.scheme import Scheme
from pmlindley.hints import (
    Cause,
    ContrastScale,
    Covariates,
    CredibleKind,
    LossName,
    OneOrMoreNumbers,
    Panels,
    PlotOptions,
    QuantityName,
    Seed,
)
from pmlindley.laws.stable import Tensor
from pmlindley.model.causes import cause_codes
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.model import Model, variable_name
from pmlindley.model.records import TooLittleInformation
from pmlindley.native.kernel import Floats
from pmlindley.workers import whole_seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# So many draws show where a posterior lies.
_TYPICAL_DRAWS = 25


class Run(NamedTuple):
    """How a posterior was sampled, as plain data."""

    seed: int
    diagnostics: dict[str, Any]
    priors: dict[str, str]


class Posterior:
    """Posterior draws with their diagnostics, as `sample` returns them.

    By default intervals are equal-tailed and hold 95%, whichever ArviZ is installed.

    Attributes
    ----------
    data : Lifetimes
    family : type of Family
    formula : str, list of str or None
    seed : int
    idata : InferenceData or DataTree
        For ArviZ: every parameter in ``posterior``, and each unit's ``log_likelihood`` unless
        that would take over 2 GB.
    diagnostics : dict
        ``divergences``, ``max_rhat``, ``min_ess``, the count of ``draws``, whether they are
        ``ok``, the same for each of the ``attempts``, and the ``backend`` that compiled the model.
    message : str
        The diagnostics in plain words.
    priors : dict of str to str
        Each variable's prior.
    """

    def __init__(
        self,
        data: Lifetimes,
        model: Model,
        given: Mapping[str, Tensor | float | None],
        run: Run,
        idata: Any,
    ) -> None:
        self._model, self._given, self._run = model, dict(given), run
        self.data, self.formula, self.idata = data, model.formula, idata
        self.family: type[Family] = model.family
        self.seed, self.diagnostics, self.priors = run
        self.message = health.advice(run.diagnostics, "a family with fewer free shapes")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "model"}

    @cached_property
    def model(self) -> pm.Model:
        """The PyMC model."""
        return self._draws.prior_model().observed_model()

    def _group(self, name: str) -> xr.Dataset:
        return groups_of(self.idata)[name]

    @property
    def _draws(self) -> Draws:
        return Draws(self.data, self._model, self._given, self.priors, self._group("posterior"))

    @property
    def _scalars(self) -> xr.Dataset:
        posterior = representable(self._model, self._group("posterior"))
        return posterior[[name for name, variable in posterior.items() if variable.ndim == 2]]

    @cached_property
    def _mle(self) -> Fit:
        fixed = {
            x: value for x, value in fixed_values(self._given).items() if x in self._model.names
        }
        try:
            return fit(self.data, self.family, fixed=fixed, formula=self.formula)
        except TooLittleInformation as error:  # which a prior can make up for
            return without_estimate(self.data, self._model, fixed, f"There is none: {error.fact}.")

    @cached_property
    def _loo(self) -> Loo:
        draws, scalars = self._draws, self._scalars
        return leave_one_out(draws.rows, draws.by_chain, scalars, health.efficiency(scalars))

    @property
    def _name(self) -> str:
        return self.family.__name__

    @property
    def _observations(self) -> Observations:
        return Observations.of_lifetimes(self.data, cause_codes(self.family, self.data))

    @property
    def _elpd_by_observation(self) -> Floats:
        return self._loo.by_row[self._draws.rows.places]

    @property
    def _entries(self) -> dict[str, Floats]:
        """Each parameter's values, by chain and draw."""
        posterior = self._group("posterior")
        return {x: posterior[variable_name(x)].values for x in (*self._model.names, *self.priors)}

    def summary(
        self, level: float = 0.95, *, interval: CredibleKind = "equal-tailed", roles: bool = False
    ) -> pd.DataFrame:
        """Return each parameter's posterior, its R-hat and bulk ESS, and its prior.

        A coefficient on time, the hazard or the odds also has its median ``ratio``, with
        ``ratio_lower`` and ``ratio_upper``, which are the exponentials of its own ends.

        Parameters
        ----------
        level : float, default 0.95
        interval : {"equal-tailed", "hdi"}
            The highest-density interval is the shortest one that holds `level` of the draws.
        roles : bool, default False
            Whether to begin with a column, ``role``, that says what each parameter does.
        """
        mixing, rows = health.mixing(self._scalars), {}
        for name, values in self._entries.items():
            r_hat, ess = mixing.get(variable_name(name), (np.nan, np.nan))
            rows[name] = checks.describe(values.ravel(), level, interval)
            rows[name] |= {"r_hat": r_hat, "ess": ess}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
        frame = with_ratios(self._model, frame.assign(prior=pd.Series(self.priors)), "median")
        return with_roles(self._model, frame) if roles else frame

    def estimate(
        self, loss: LossName = "squared", *, asymmetry: float | None = None
    ) -> pd.DataFrame:
        """Return each parameter's Bayes estimate: the value with the least expected loss.

        Parameters
        ----------
        loss : {"squared", "absolute", "linex"}
            The cost of an error d, the estimate less the truth. d^2 gives the posterior mean, and
            ``|d|`` the median. LINEX, exp(a d) - a d - 1, gives -log(E exp(-a x)) / a.
        asymmetry : float, optional
            LINEX's a, per unit of the parameter. If it is positive, too high an estimate costs
            more than too low a one.

        Returns
        -------
        DataFrame
            The ``estimate``; ``pareto_k``, the shape of the tail of what was averaged; and a
            ``note`` where that is over 0.7.

        Warns
        -----
        SamplingWarning
            If an average rests on a few draws, as it does when the expectation is infinite.
        """
        return estimate_table(self._entries, Loss.of(loss, asymmetry))

    def group_effects(self, level: float = 0.95) -> pd.DataFrame:
        """Give what `Fit.group_effects` gives, as the posterior median with a credible interval.

        Parameters
        ----------
        level : float, default 0.95
            The probability that each interval holds.
        """
        require_level(level)
        index, draws = self._model.group_index(), self._draws.values[:, len(self._model.names) :]
        lower, median, upper = credible_interval(draws, level)
        return pd.DataFrame({"estimate": median, "lower": lower, "upper": upper}, index=index)

    def loo(self) -> Any:
        """Return ArviZ's pointwise PSIS-LOO result.

        With either ArviZ it has ``elpd_loo`` (or ``elpd``), ``se``, ``p_loo`` (or ``p``) and
        ``pareto_k``. It is doubtful where a Pareto k exceeds 0.7, and then ``warning`` is true.
        For a fleet of over 100,000 units in few rows, ``pareto_k`` runs over the distinct rows,
        and there is no pointwise elpd. With group effects it is conditional on them: it scores
        the prediction of another unit from a known group.
        """
        return under_both_names(self._loo.result)

    def versus_mle(self, level: float = 0.95) -> pd.DataFrame:
        """Put the MLE beside the posterior, for each parameter and for three lives.

        The median life, B10 life and mean life stay well determined when the parameters are not.
        In a regression they are those of a unit at the mean of the design.

        Parameters
        ----------
        level : float, default 0.95
            The probability that each interval holds.

        Returns
        -------
        DataFrame
            ``mle``, ``se``, ``mle_lower``, ``mle_upper``; the posterior ``mean``, ``median``,
            ``sd``, ``lower`` and ``upper``; ``disagree``, where either estimate lies outside the
            other's interval; and a ``note``, which then says whether the prior is the reason.
            ``attrs`` holds the MLE's status and message.
        """
        return checks.versus_mle(self._draws, self._mle, level)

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
        interval: CredibleKind = "equal-tailed",
    ) -> pd.DataFrame:
        """Give what `Fit.predict` gives, as the posterior median with a credible interval.

        Parameters
        ----------
        quantity, at, covariates, given, average, cause, level
            As for `Fit.predict`.
        interval : {"equal-tailed", "hdi"}
        """
        question = PredictionAsked(quantity, at, covariates, given, average, cause)
        return announced(self._answer(question, level, interval))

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
        interval: CredibleKind = "equal-tailed",
    ) -> pd.DataFrame:
        """Give what `Fit.contrast` gives, as the posterior median with a credible interval.

        Parameters
        ----------
        quantity, at, first, second, scale, given, average, cause, level
            As for `Fit.contrast`.
        interval : {"equal-tailed", "hdi"}
        """
        sides = PredictionAsked(quantity, at, None, given, average, cause)
        return announced(self._answer(ContrastAsked(sides, first, second, scale), level, interval))

    def forecast(self, ahead: OneOrMoreNumbers, *, level: float = 0.95) -> pd.DataFrame:
        """Give what `Fit.forecast` gives, with the count's posterior predictive interval.

        Parameters
        ----------
        ahead, level
            As for `Fit.forecast`. The estimate is the posterior median of the expected count.
        """
        return announced(self._answer(ForecastAsked(ahead), level))

    @property
    def _context(self) -> Context:
        return Context(self._model, self.data, self._draws.records)

    @property
    def _typical(self) -> Floats:
        return thinned(self._draws.values, _TYPICAL_DRAWS)

    def _draws_for(self, request: Request) -> Floats:
        return thinned(self._draws.values, request.most_draws(MOST_DRAWS))

    def _outcomes(self, request: Request) -> tuple[Floats, Floats]:
        """Return what each draw says, and the draws' weights."""
        draws = self._draws_for(request)
        return request.outcomes(draws), np.full(len(draws), 1 / len(draws))

    def _answer(
        self, question: Question, level: float = 0.95, interval: str = "equal-tailed"
    ) -> pd.DataFrame:
        require_level(level)
        require_interval(interval)
        request = question.put_to(self._context)
        if isinstance(question, ForecastAsked):
            draws, weights = self._outcomes(request)
            answers = request.summarised(draws, weights, level)
        else:
            draws = request.transformed(self._draws_for(request))
            weights, answers = np.ones(len(draws)), np.full((3, len(request)), np.nan)
            # The shortest interval depends on the scale, and equal tails are the same on any.
            is_shortest = interval == "hdi"
            scaled = request.natural(draws) if is_shortest else draws
            for index in np.flatnonzero(undefined_shares(draws, weights) <= 0.5):
                own = scaled[:, index]
                answers[[1, 0, 2], index] = credible_interval(own[~np.isnan(own)], level, interval)
            answers = answers if is_shortest else request.natural(answers)
        table = request.table(answers, self._typical)
        about = {"kind": interval, "level": level, "caution": of_undefined(draws, weights)}
        table.attrs = about | table.attrs
        return table

    def posterior_predictive(self, draws: int = 1000, *, seed: Seed = None) -> Floats:
        """Draw a new, uncensored lifetime for every unit, between its entry and its cutoff.

        Parameters
        ----------
        draws : int, default 1000
            How many lifetimes to draw for each unit.
        seed : int or Generator, optional

        Returns
        -------
        ndarray of shape (draws, units)
        """
        return checks.posterior_predictive(self._draws, require_count(draws, "draws"), seed)

    def predictive_check(
        self,
        *,
        level: float = 0.95,
        draws: int = 200,
        seed: Seed = None,
        scheme: Scheme | str | None = None,
    ) -> pd.DataFrame:
        """Compare the Kaplan-Meier or Turnbull estimate with those of replicated samples.

        The replicates are truncated, censored and recorded as the data were, or by a `Scheme`.
        ``attrs["scheme"]`` says how.

        Parameters
        ----------
        level : float, default 0.95
            The share of the replicates that the band holds.
        draws : int, default 200
            The number of replicated samples.
        seed : int or Generator, optional
        scheme : Scheme or str, optional
            How the replicates are censored and recorded; by default, as the data show.

        Returns
        -------
        DataFrame
            At each ``time``, the ``observed`` estimate, the replicates' ``lower``, ``median``
            and ``upper``, and whether the estimate is ``inside`` that band.
        """
        require_level(level)
        rng = np.random.default_rng(whole_seed(seed))
        draws = require_count(draws, "draws")
        return announced(checks.predictive_check(self._draws, level, draws, rng, scheme))

    def sensitivity(self) -> pd.DataFrame:
        """Find the parameters that the prior decides, by power-scaling (Kallioinen et al. 2023).

        Returns
        -------
        DataFrame
            Each parameter's sensitivity to the ``prior`` and to the ``likelihood``, and whether
            it is ``decided_by`` the ``"data"``, the ``"prior"`` or ``"both"``.
        """
        return influence.sensitivity(self._draws)

    # A grid of panels is an array of Axes, unless there is only one.
    @overload
    def plot(
        self,
        kind: Literal["marginals", "pairs"],
        *,
        ax: Panels = None,
        **options: Unpack[PlotOptions],
    ) -> Any: ...
    @overload
    def plot(
        self, kind: str = ..., *, ax: Axes | None = None, **options: Unpack[PlotOptions]
    ) -> Axes: ...
    def plot(
        self, kind: str = "survival", *, ax: Panels = None, **options: Unpack[PlotOptions]
    ) -> Any:
        """Draw the posterior with the MLE marked, and return the axes.

        Parameters
        ----------
        kind : {"survival", "hazard", "marginals", "pairs", "predictive", "cox-snell", "martingale"}
            Or ``"incidence"``, for each cause.
        ax : matplotlib.axes.Axes or array of them, optional
        **options
            ``level`` for intervals, ``covariates`` in a regression, ``seed`` for the check,
            and ``by`` for residuals, as in `Fit.plot`.
        """
        from pmlindley.reporting.plots.posterior import plot_posterior

        return plot_posterior(self, kind, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the posterior, with its data, to a file that `load` opens.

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
