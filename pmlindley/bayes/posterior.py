"""The result of `sample`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr

from pmlindley.bayes import checks, health, influence
from pmlindley.bayes.loo import Loo, leave_one_out
from pmlindley.bayes.model import Blueprint
from pmlindley.bayes.observed import unit_rows
from pmlindley.bayes.pointwise import DistinctRows
from pmlindley.bayes.priors import fixed_values
from pmlindley.compatibility import groups_of
from pmlindley.counts import require_count
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.estimation.fitting import fit, without_estimate
from pmlindley.estimation.intervals import require_level
from pmlindley.estimation.prediction import Request
from pmlindley.estimation.records import TooLittleInformation
from pmlindley.estimation.resampling import draw_failures
from pmlindley.estimation.result import Fit
from pmlindley.estimation.specification import Specification, variable_name
from pmlindley.native.kernel import Floats
from pmlindley.presentation import presenter
from pmlindley.workers import whole_seed


class Run(NamedTuple):
    """How a posterior was sampled, as plain data."""

    seed: int
    diagnostics: dict[str, Any]
    priors: dict[str, str]


class Posterior:
    """Posterior draws with their diagnostics, as `sample` returns them.

    Intervals are equal-tailed, with 95% by default, whichever ArviZ is installed.

    Attributes
    ----------
    data : Lifetimes
    family : type of Family
    formula : str or None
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
        self, data: Lifetimes, spec: Specification, given: Mapping[str, Any], run: Run, idata: Any
    ) -> None:
        # A prior that was saved as a description only is None in `given`.
        self._spec, self._given, self._run = spec, dict(given), run
        self.data, self.formula, self.idata = data, spec.formula, idata
        self.family: type[Family] = spec.family
        self.seed, self.diagnostics, self.priors = run
        self.message = health.advice(run.diagnostics)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "model"}

    def _blueprint(self) -> Blueprint:
        if lost := [f"{x} ~ {self.priors[x]}" for x, prior in self._given.items() if prior is None]:
            raise ValueError(
                f"a saved file only describes custom priors ({'; '.join(lost)}); to rebuild the "
                "model, pass them to build_model with this result's data, family and formula"
            )
        # A file may hold draws under default priors that did not allow for extrapolation.
        plain = Blueprint(self.data, self._spec, self._given, extrapolate=False)
        return plain if plain.descriptions == self.priors else plain.under(self._given)

    @cached_property
    def model(self) -> pm.Model:
        """The PyMC model."""
        return self._blueprint().observed_model()

    def _group(self, name: str) -> xr.Dataset:
        return groups_of(self.idata)[name]

    @property
    def _draws(self) -> Floats:
        return self._spec.vector(self._group("posterior")).reshape(-1, len(self._spec.names))

    def _thinned(self, count: int) -> Floats:
        return influence.thinned(self._draws, count)

    @cached_property
    def _mle(self) -> Fit:
        fixed = {
            x: value for x, value in fixed_values(self._given).items() if x in self._spec.names
        }
        try:
            return fit(self.data, self.family, fixed=fixed, formula=self.formula)
        except TooLittleInformation as error:  # which a prior can make up for
            return without_estimate(self.data, self._spec, fixed, f"There is none: {error.fact}.")

    @cached_property
    def _loo(self) -> Loo:
        posterior, rows = self._group("posterior"), DistinctRows(self._spec, self.data)
        ess = [ess for _, ess in health.mixing(posterior).values()]
        efficiency = float(np.mean(ess or 1.0)) / self.diagnostics["draws"]
        return leave_one_out(rows, self._spec.vector(posterior), posterior, efficiency)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Return each parameter's posterior, its R-hat and bulk ESS, and its prior."""
        require_level(level)
        posterior = self._group("posterior")
        mixing, rows = health.mixing(posterior), {}
        for name in dict.fromkeys([*self._spec.names, *self.priors]):
            r_hat, ess = mixing.get(variable_name(name), (np.nan, np.nan))
            rows[name] = checks.describe(posterior[variable_name(name)].values.ravel(), level)
            rows[name] |= {"r_hat": r_hat, "ess": ess}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
        return frame.assign(prior=pd.Series(self.priors))

    def loo(self) -> Any:
        """Return ArviZ's pointwise PSIS-LOO result.

        With either ArviZ it has ``elpd_loo`` (or ``elpd``), ``se``, ``p_loo`` (or ``p``) and
        ``pareto_k``. It is doubtful where a Pareto k exceeds 0.7, and then ``warning`` is true.
        For a fleet of over 100,000 units in few rows, ``pareto_k`` runs over the distinct rows,
        and there is no pointwise elpd.
        """
        return self._loo.result

    def versus_mle(self, level: float = 0.95) -> pd.DataFrame:
        """Put the MLE beside the posterior, for each parameter and for three lives.

        The median life, B10 life and mean life stay well determined when the parameters are not.
        In a regression they are those of a unit at the mean of the design.

        Returns
        -------
        DataFrame
            ``mle``, ``se``, ``mle_lower``, ``mle_upper``; the posterior ``mean``, ``median``,
            ``sd``, ``lower`` and ``upper``; ``disagree``, where either estimate lies outside the
            other's interval; and a ``note``, which then says whether the prior is the reason.
            ``attrs`` holds the MLE's status and message.
        """
        return checks.versus_mle(self, self._mle, level)

    def predict(
        self,
        quantity: str = "survival",
        at: Any = None,
        *,
        covariates: Any = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give what `Fit.predict` gives, as the posterior median with a credible interval."""
        require_level(level)
        request = Request(self._spec, self._spec.records(self.data), quantity, at, covariates)
        draws = self._thinned(1000 if quantity == "mean_residual_life" else 4000)
        lower, median, upper = checks.central_interval(request.on_link_scale(draws), level)
        return request.table(median, lower, upper)

    def posterior_predictive(self, draws: int = 1000, *, seed: Any = None) -> Floats:
        """Draw a new, uncensored lifetime for every unit, given survival to its entry.

        Returns
        -------
        ndarray of shape (draws, units)
        """
        rng, rows, values = (
            np.random.default_rng(whole_seed(seed)),
            unit_rows(self.data),
            self._draws,
        )
        count = require_count(draws, "draws")
        values = values[rng.choice(len(values), count, replace=count > len(values))]
        matrix = self._spec.matrix(self.data)[rows]
        return draw_failures(self._spec, values, self.data.entry[rows], matrix, rng)

    def predictive_check(
        self, *, level: float = 0.95, draws: int = 200, seed: Any = None
    ) -> pd.DataFrame:
        """Compare the Kaplan-Meier or Turnbull estimate with those of replicated samples.

        The replicates enter and are censored as the data were.

        Returns
        -------
        DataFrame
            At each ``time``, the ``observed`` estimate, the replicates' ``lower``, ``median``
            and ``upper``, and whether the estimate is ``inside`` that band.
        """
        require_level(level)
        rng = np.random.default_rng(whole_seed(seed))
        return checks.predictive_check(self, level, require_count(draws, "draws"), rng)

    def sensitivity(self) -> pd.DataFrame:
        """Find the parameters that the prior decides, by power-scaling (Kallioinen et al. 2023).

        Returns
        -------
        DataFrame
            Each parameter's sensitivity to the ``prior`` and to the ``likelihood``, and whether
            it is ``decided_by`` the ``"data"``, the ``"prior"`` or ``"both"``.
        """
        return influence.sensitivity(self)

    def plot(self, kind: str = "survival", *, ax: Any = None, **options: Any) -> Any:
        """Draw the posterior with the MLE marked, and return the axes.

        Parameters
        ----------
        kind : {"survival", "hazard", "marginals", "pairs", "predictive"}
        ax : matplotlib.axes.Axes or array of them, optional
        **options
            ``level`` for intervals, ``covariates`` in a regression, ``seed`` for the check.
        """
        return presenter("plots.posterior:plot_posterior")(self, kind, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the posterior, with its data, to a file that `load` opens."""
        presenter("saving.files:save")(self, path)

    def __repr__(self) -> str:
        return presenter("display:as_text")(self)

    def _repr_html_(self) -> str:
        return presenter("display:as_html")(self)
