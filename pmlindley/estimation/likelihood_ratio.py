"""The likelihood-ratio test."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from pmlindley.counts import require_count
from pmlindley.estimation.nesting import require_nested
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.result import Fit
from pmlindley.estimation.search.multistart import SAME, search
from pmlindley.estimation.uncertainty.bootstrap import Plan, p_values, replicate
from pmlindley.estimation.uncertainty.cautions import InferenceWarning
from pmlindley.estimation.uncertainty.ties import before_rounding
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.scheme import Scheme, refuse_idle
from pmlindley.hints import Cluster, Seed
from pmlindley.model.records import Records
from pmlindley.model.structure import parameter_of
from pmlindley.native.kernel import Floats
from pmlindley.wording import listed

# Beyond this, in log-likelihood, the larger model's being worse is no rounding error.
_WORSE = 0.01


class _Figures(NamedTuple):
    statistic: float
    df: int
    p_value: float
    on_edge: bool


class LikelihoodRatioTest(_Figures):
    """A named tuple of the first four attributes.

    Attributes
    ----------
    statistic, df
        Twice the gain in log-likelihood, and the number of added parameters.
    p_value : float
        From the bootstrap if there was one, and else from the chi-squared law.
    on_edge : bool
        Whether the null lies on an edge or a ridge of the alternative.
    scheme : str
        How a bootstrap's samples were censored and recorded.
    cautions : tuple of str
        What the warnings said.
    """

    scheme: str = ""
    cautions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        source = [f"The p-value is from a bootstrap, with {self.scheme}."] * bool(self.scheme)
        return "\n".join([super().__repr__(), *source, *self.cautions])


def _least(fitted: LifetimeProblem, samples: list[Records], columns: slice) -> Floats:
    """Search each sample as `fit` would, since a lesser search would find smaller ratios."""
    own = [replace(each, covariates=each.covariates[:, columns]) for each in samples]
    parts = [[each] for each in own] if fitted.is_costly else [own]
    return np.concatenate([search(fitted.on(part)).values[:, 0] for part in parts])


def _ratios(
    null: LifetimeProblem, alternative: LifetimeProblem, samples: list[Records]
) -> list[float]:
    width = null.model.mean_row.shape[1]
    with np.errstate(invalid="ignore"):
        gains = _least(null, samples, slice(width)) - _least(
            alternative, samples, slice(width, None)
        )
    return list(2 * gains[np.isfinite(gains)].clip(0))


def _added_intercepts(null: Fit, alternative: Fit) -> Iterator[str]:
    inner, outer = null._model.structure, alternative._model.structure
    added = [x for x in outer.intercepts if x not in inner.targets]
    if added := [x for x in added if parameter_of(x) not in alternative._constraints.fixed]:
        formulas = listed('"1"' if x == "time" else f'"{x} ~ 1"' for x in added)
        yield (
            f"This also tests the added intercept, {listed(map(parameter_of, added))}. To test the "
            f"covariates alone, give the null the formula {formulas}."
        )


def _against_chi_squared(null: Fit, alternative: Fit, on_edge: bool) -> Iterator[str]:
    advice = "Use bootstrap=199 or more."
    if on_edge:
        yield (
            "The null lies on an edge or a ridge of the alternative, so the chi-squared p-value "
            f"is only a rough guide; at a simple edge it is about twice too large. {advice}"
        )
        return
    for role, fit in (("alternative", alternative), ("null", null)):
        if reason := fit._inference.irregularity:
            yield f"The chi-squared p-value is unreliable: for the {role}, {reason}. {advice}"
            return


def likelihood_ratio_test(
    null: Fit,
    alternative: Fit,
    *,
    bootstrap: int = 0,
    seed: Seed = None,
    n_jobs: int = 1,
    client: Cluster = None,
    scheme: Scheme | str | None = None,
) -> LikelihoodRatioTest:
    """Test a model against one that contains it.

    Nesting is checked numerically, so it works for compositions, fixed values and regressions:
    the alternative must reproduce the null's law exactly, at its estimate and at another point.

    Parameters
    ----------
    null, alternative : Fit
        Maximum-likelihood fits to the same data, the smaller model first.
    bootstrap : int, default 0
        If positive, the p-value comes from so many samples of the null, each fitted by both.
    seed, n_jobs, client, scheme
        For the bootstrap, as in `Fit.confint`.

    Returns
    -------
    LikelihoodRatioTest
        With ``statistic``, ``df``, ``p_value`` and ``on_edge``.

    Raises
    ------
    ValueError
        If the models are not nested.

    Warns
    -----
    InferenceWarning
        If the chi-squared law does not hold: on an edge, at a limit, on a ridge, with a close rival
        optimum, or far from a quadratic likelihood. Also if an added intercept is tested too.

    Examples
    --------
    >>> import pmlindley as pml
    >>> data = pml.datasets.load("guinea_pigs")
    >>> test = pml.likelihood_ratio_test(pml.fit(data, "Exponential"), pml.fit(data, "Weibull"))
    >>> round(test.statistic, 1), test.df, test.p_value < 0.001
    (34.5, 1, True)
    """
    if not bootstrap:
        refuse_idle(scheme)
    count = bootstrap and require_count(bootstrap, "bootstrap", least=2)
    on_edge, gain = require_nested(null, alternative), alternative.loglik - null.loglik
    statistic, df, words = max(2 * gain, 0.0), alternative.k - null.k, ""
    cautions = list(_added_intercepts(null, alternative))
    if gain < -_WORSE:
        cautions.append("The alternative fits worse than the null: its search missed the optimum.")
    if count:
        # The alternative's data are sure to have the covariates of both.
        experiment = Experiment.of([null._model, alternative._model], alternative.data, scheme)
        plan, words = (
            Plan(experiment.require_a_null(), count, seed, n_jobs, client),
            experiment.words,
        )
        analyse = partial(_ratios, null._problem, alternative._problem)
        draws = replicate(
            plan,
            before_rounding(null._problem, null._estimate, experiment),
            analyse,
            is_costly=not alternative._problem.has_one_optimum,
        )
        p_value = p_values(statistic - 2 * SAME, draws)
    else:
        p_value = chdtrc(df, statistic)
        cautions += _against_chi_squared(null, alternative, on_edge)
    for caution in cautions:
        warnings.warn(caution, InferenceWarning, stacklevel=2)
    test = LikelihoodRatioTest(statistic, df, float(p_value), on_edge)
    test.scheme, test.cautions = words, tuple(cautions)
    return test
