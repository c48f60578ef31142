"""The result of `sample` for a PyMC model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn, Unpack, cast

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr

from pmlindley.bayes import checks, health, influence
from pmlindley.bayes.handbuilt.terms import (
    LOG_LIKELIHOOD,
    LOG_PRIOR,
    Terms,
    evaluated,
    side_by_side,
)
from pmlindley.bayes.loo import Loo, leave_one_out
from pmlindley.bayes.pointwise import MAX_ENTRIES, by_draw
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.compatibility import groups_of
from pmlindley.counts import require_count
from pmlindley.estimation.handbuilt.findings import Subject
from pmlindley.estimation.handbuilt.fitting import fit_if_possible
from pmlindley.estimation.handbuilt.result import REBUILD, ModelFit, needs_a_family
from pmlindley.estimation.ratios import NO_ROLES
from pmlindley.hints import CredibleKind, Panels, PlotOptions, Seed
from pmlindley.model.handbuilt.evaluation import as_tensor
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.handbuilt.snapshot import Snapshot
from pmlindley.native.kernel import Floats
from pmlindley.native.portable import compiling, working_mode
from pmlindley.wording import briefly
from pmlindley.workers import whole_seed


class ModelPosterior(Posterior):
    """The posterior of a PyMC model, as `sample` returns it.

    It has a `Posterior`'s `idata`, `diagnostics`, `message`, `priors`, `estimate`, `loo` and
    `save`. Its tables have a row for each entry of a free variable or a Deterministic, named as
    in `ModelFit`. What needs a family, such as `predict`, raises ValueError.

    Attributes
    ----------
    data : Lifetimes or None
        The sample, if the likelihood is that of one `observe`.
    """

    def __init__(
        self,
        subject: Subject,
        run: Run,
        idata: Any,
        undeclared: str = "",
        snapshot: Snapshot | None = None,
    ) -> None:
        self._subject, self._undeclared, self._snapshot = subject, undeclared, snapshot
        vars(self).update(data=subject.lifetimes, family=None)
        self._run, self.formula, self.idata = run, None, idata
        self.seed, self.diagnostics, self.priors = run
        self.message = health.advice(run.diagnostics, "other priors or parameters")

    @property
    def model(self) -> pm.Model:
        """The PyMC model that was sampled, which a saved file does not hold."""
        return self._live("sample it again, or use this result's idata with it").model

    def _live(self, remedy: str) -> Snapshot:
        if self._snapshot is None:
            raise ValueError(REBUILD.format(remedy))
        return self._snapshot

    @property
    def _name(self) -> str:
        return self._subject.name

    @property
    def _observations(self) -> Observations:
        return self._subject.observations

    @cached_property
    def _entries(self) -> dict[str, Floats]:
        """Each entry's values, by chain and draw."""
        subject = self._subject
        values = side_by_side(self._group("posterior"), [*subject.free, *subject.deterministics])
        return dict(zip(subject.names, np.moveaxis(values, -1, 0), strict=True))

    def _dataset(self, arrays: Mapping[str, Floats]) -> xr.Dataset:
        """Number the arrays, since an entry's label may be any text."""
        variables = {str(i): (("chain", "draw"), x) for i, x in enumerate(arrays.values())}
        return xr.Dataset(variables, by_draw(self._group("posterior")))

    def _require_declared(self) -> None:
        if self._undeclared:
            raise ValueError(f"{self._undeclared}, given to sample")

    def _total(self, name: str) -> xr.DataArray:
        self._require_declared()
        return self._group("sample_stats")[name]

    @cached_property
    def _mle(self) -> ModelFit:
        self._require_declared()
        return fit_if_possible(self._live("fit it"))

    def _terms(self) -> Floats:
        self._require_declared()
        groups, count = groups_of(self.idata), self._observations.n
        if "log_likelihood" in groups:
            return side_by_side(groups["log_likelihood"], self._subject.observed)
        if not count:
            raise ValueError("the model observes nothing, so there is nothing to leave out")
        if count * self.diagnostics["draws"] > MAX_ENTRIES:
            raise ValueError(f"LOO of {count:,} terms would take over 2 GB; ask for fewer draws")
        return evaluated(self._live("sample it again"), groups["posterior"], pointwise=True)[2]

    @cached_property
    def _loo(self) -> Loo:
        terms, free = self._terms(), self._group("posterior")[list(self._subject.free)]
        if terms.shape[-1] == 1 and not self._subject.observations.is_known:
            raise ValueError(
                "LOO needs each unit's term, and the pm.Potential gives only their sum"
            )
        plain = self._dataset({"": terms[..., 0]})  # a model's own dimensions may be called "unit"
        return leave_one_out(Terms(terms.shape[-1]), terms, plain, health.efficiency(free))

    @property
    def _elpd_by_observation(self) -> Floats:
        return self._loo.by_row

    def summary(
        self,
        level: float = 0.95,
        *,
        names: str | Sequence[str] | None = None,
        interval: CredibleKind = "equal-tailed",
        roles: bool = False,
    ) -> pd.DataFrame:
        """Return each entry's posterior, its R-hat and bulk ESS, and its variable's prior.

        Parameters
        ----------
        level : float, default 0.95
        names : str or list of str, optional
            Variables or entries; by default, all.
        interval : {"equal-tailed", "hdi"}
        roles : bool, default False
            Only a family's parameters have roles, so True is refused.
        """
        if roles:
            raise ValueError(NO_ROLES)
        draws = {name: self._entries[name] for name in self._subject.chosen(names)}
        mixing, rows = health.mixing(self._dataset(draws)), {}
        for index, (name, values) in enumerate(draws.items()):
            r_hat, ess = mixing.get(str(index), (np.nan, np.nan))
            rows[name] = checks.describe(values.ravel(), level, interval)
            rows[name] |= {"r_hat": r_hat, "ess": ess}
        priors = {x: self.priors[name] for name, y in self._subject.free.items() for x in y}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
        return frame.assign(prior=pd.Series(priors))

    def versus_mle(self, level: float = 0.95) -> pd.DataFrame:
        """Put the MLE beside the posterior, for each free variable and Deterministic.

        Parameters
        ----------
        level : float, default 0.95

        Returns
        -------
        DataFrame
            As from `Posterior.versus_mle`. If the model has no MLE, ``attrs["message"]`` says why.
        """
        fit = self._mle
        draws = {name: values.ravel() for name, values in self._entries.items()}
        rows = {
            name: checks.compared(tuple(mle), draws[name], level, checks.note_on(fit, name, mle[1]))
            for name, *mle in fit._intervals("wald", level).itertuples()
        }

        def why(disputed: Mapping[str, Floats]) -> str:
            log_prior, reached = (
                self._total(x).values.ravel() for x in (LOG_PRIOR, LOG_LIKELIHOOD)
            )
            return influence.reason(fit, disputed, log_prior, reached)

        return checks.explained(rows, draws, why, fit, level)

    def sensitivity(self) -> pd.DataFrame:
        """Give what `Posterior.sensitivity` gives, but for no Deterministic of over 20 entries.

        In a hierarchical model only the priors at the top are scaled.
        """
        totals = self._total(LOG_PRIOR), self._total(LOG_LIKELIHOOD)
        draws = {name: self._entries[name] for name in self._subject.chosen(None, is_costly=True)}
        draws = {
            name: np.log(x) if x.min() > 0 else x
            for name, x in draws.items()
            if np.isfinite(x).all() and x.min() < x.max()
        }
        frame = influence.power_scaled(self._dataset(draws), *totals)
        return frame.rename(index={str(i): name for i, name in enumerate(draws)})

    def posterior_predictive(
        self, draws: int = 1000, *, seed: Seed = None, variable: str | None = None
    ) -> Floats:
        """Draw new values of an observed variable, with the model's `pm.Data` as they now stand.

        Parameters
        ----------
        draws : int, default 1000
        seed : int, optional
        variable : str, optional
            Which one, if the model observes several.

        Returns
        -------
        ndarray
            A row for each draw. Those of `observe` are uncensored lifetimes.
        """
        model, posterior = self._live("draw from it").model, self._group("posterior")
        known = [name for name in self._subject.observed if model[name] in model.observed_RVs]
        if not known:
            raise ValueError("the model has no observed variable to draw")
        if (variable := known[0] if variable is None and not known[1:] else variable) not in known:
            raise ValueError(f"variable must be one of the observed ones: {briefly(known)}")
        seed, count = whole_seed(seed), require_count(draws, "draws")
        rng = np.random.default_rng(seed)
        arrays = [posterior[name].values for name in self._subject.free]
        total, length = self.diagnostics["draws"], posterior.sizes["draw"]
        places = zip(
            *np.divmod(rng.choice(total, count, replace=count > total), length), strict=True
        )
        # `pm.sample_posterior_predictive` may redraw a variable whose prior has a `pm.Data` in it.
        inputs, output = [model[name] for name in self._subject.free], as_tensor(model[variable])
        try:
            with compiling():
                draw = pm.compile(inputs, output, seed, working_mode(), on_unused_input="ignore")
                return np.array([draw(*(np.asarray(x[at]) for x in arrays)) for at in places])
        except NotImplementedError as error:
            raise ValueError(f"{variable} has a density, but no way to draw from it") from error

    def plot(
        self, kind: str = "marginals", *, ax: Panels = None, **options: Unpack[PlotOptions]
    ) -> Any:
        """Draw the posterior with the MLE marked, and return the axes.

        Parameters
        ----------
        kind : {"marginals", "pairs", "predictive"}
        ax : matplotlib.axes.Axes or array of them, optional
        **options
            ``level``; the ``parameter`` or parameters to draw; and ``variable`` and ``seed`` as in
            `posterior_predictive`.
        """
        return super().plot(kind, ax=cast("Any", ax), **options)

    def contrast(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("contrast")

    def forecast(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("forecast")

    def predict(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("predict")

    def predictive_check(self, **kwargs: Any) -> NoReturn:
        """Not available; see ``plot("predictive")``."""
        raise ValueError('predictive_check needs a family; your own model has plot("predictive")')

    def group_effects(self, level: float = 0.95) -> NoReturn:
        """Not available."""
        needs_a_family("group_effects")
