"""The result of `fit` for a PyMC model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NoReturn, Unpack

import numpy as np
import pandas as pd

from pmlindley.distributions.family import require_known
from pmlindley.estimation.handbuilt.findings import Findings
from pmlindley.estimation.handbuilt.inference import ModelInference
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.cautions import announced
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.hints import OneOrMoreNumbers, Panels, PlotOptions
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.handbuilt.snapshot import Snapshot

#: What a result that was loaded says when it is asked for more than it holds.
REBUILD = (
    "a saved file holds a model's results, not the PyMC model itself; rebuild the model, and {}"
)


def needs_a_family(what: str) -> NoReturn:
    """Refuse what only a lifetime family can give."""
    raise ValueError(
        f"{what} needs a family, and this result is of your own PyMC model. Declare what you want "
        "as a pm.Deterministic, and read it from summary()"
    )


class ModelFit(Fit):
    """The MLE of a PyMC model, as `fit` returns it.

    It has a `Fit`'s verdict, criteria, `optima`, `save` and profile plot. What needs a family, such
    as `predict` and `gof`, raises ValueError.

    Attributes
    ----------
    params, se : dict of str to float
        Each free variable under its name, and an entry of an array as ``name[label]``.
    deterministics : dict of str to float
        The Deterministics at the estimate, named likewise. `summary` and `confint` list them too.
    n, k : int
        The number of terms in the likelihood, and of free dimensions.
    data : Lifetimes or None
        The sample, if the likelihood is that of one `observe`.
    """

    def __init__(
        self,
        findings: Findings,
        snapshot: Snapshot | None = None,
        inference: ModelInference | None = None,
    ) -> None:
        self._snapshot = snapshot
        self._findings, self._live, self._subject = findings, inference, findings.subject
        subject, self._constraints = findings.subject, findings.constraints
        vars(self).update(data=subject.lifetimes, family=None, optima=findings.optima)
        self.method, self.formula, self.status = "mle", None, findings.status
        self.loglik, self.objective = findings.loglik, -findings.loglik
        self.n, self.k = subject.observations.n, findings.k
        self.message = f"{findings.message} {findings.caution}".strip()
        self.deterministics = dict(zip(subject.names, findings.estimates.tolist(), strict=True))
        self.params = {name: self.deterministics.pop(name) for name in subject.parameters}
        self.se = dict(zip(self.params, findings.standard_errors.tolist(), strict=False))

    def _profiler(self) -> ModelInference:
        if not np.isfinite(self.objective):
            raise ValueError(f"the fit has no estimate. {self.message}")
        if self._live is None:
            raise ValueError(REBUILD.format("fit it again for a profile"))
        return self._live

    @property
    def _name(self) -> str:
        return self._subject.name

    @property
    def _observations(self) -> Observations:
        return self._subject.observations

    def _intervals(
        self, kind: str, level: float, names: str | Sequence[str] | None = None
    ) -> pd.DataFrame:
        require_level(level)
        if kind not in ("wald", "profile"):
            raise ValueError(f"a PyMC model has wald and profile intervals, and not {kind!r}")
        findings, chosen = self._findings, self._subject.chosen(names, is_costly=kind == "profile")
        columns = {"estimate": findings.estimates, "se": findings.standard_errors}
        columns |= dict(zip(("lower", "upper"), findings.wald(level), strict=True))
        index = pd.Index(self._subject.names, name="parameter")
        frame, caution = pd.DataFrame(columns, index).loc[chosen], findings.caution
        if kind == "profile":
            with np.errstate(all="ignore"):
                frame[["lower", "upper"]] = self._profiler().profile_intervals(chosen, level).T
            caution = self._profiler().caution(kind)
        for name in self._constraints.bounds.keys() & set(chosen):
            ends = frame.loc[name, ["lower", "upper"]]
            frame.loc[name, ["lower", "upper"]] = ends.clip(*self._constraints.bounds[name])
        frame.attrs = {"kind": kind, "level": level, "caution": caution}
        return frame

    def confint(  # type: ignore[override]
        self,
        kind: Literal["wald", "profile"] | None = None,
        *,
        level: float = 0.95,
        names: str | Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Return confidence intervals for the free variables and the Deterministics.

        Parameters
        ----------
        kind : {"wald", "profile"}, optional
            By default Wald's, on the log scale for what is always positive, and on the logit scale
            for what always lies between 0 and 1.
        level : float, default 0.95
        names : str or list of str, optional
            Variables or entries. By default all, but a profile leaves out each Deterministic that
            has over 20 entries.

        Returns
        -------
        DataFrame
            As from `Fit.confint`, with the same warning.
        """
        return announced(self._intervals(kind or "wald", level, names)[["lower", "upper"]])

    def profile(self, name: str, values: OneOrMoreNumbers | None = None) -> pd.DataFrame:
        """Return the profile likelihood of one entry of a free variable, as `Fit.profile` does.

        Parameters
        ----------
        name : str
            A scalar variable, or an entry such as ``"rate[north]"``.
        values : array_like, optional
            Where to evaluate it; by default, across its 99% interval.
        """
        require_known(self._subject.name, self._subject.names, [name])
        with np.errstate(all="ignore"):
            return self._profiler().curve(name, values)

    def _summary(self) -> pd.DataFrame:
        return self._intervals("wald", 0.95)

    def plot(
        self, kind: str = "profile", *, ax: Panels = None, **options: Unpack[PlotOptions]
    ) -> Any:
        """Draw the profile likelihoods, and return the axes.

        Parameters
        ----------
        kind : {"profile"}
        ax : matplotlib.axes.Axes or array of them, optional
        **options
            ``level`` and ``parameter``, as for `Fit.plot`.
        """
        return (
            super().plot("profile", ax=ax, **options)
            if kind == "profile"
            else needs_a_family(repr(kind))
        )

    @property
    def distribution(self) -> NoReturn:
        """Not available."""
        needs_a_family("distribution")

    @property
    def cause_distributions(self) -> NoReturn:
        """Not available."""
        needs_a_family("cause_distributions")

    def predict(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("predict")

    def contrast(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("contrast")

    def forecast(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("forecast")

    def gof(self, **kwargs: Any) -> NoReturn:
        """Not available."""
        needs_a_family("gof")

    def group_effects(self, level: float = 0.95) -> NoReturn:
        """Not available."""
        needs_a_family("group_effects")
