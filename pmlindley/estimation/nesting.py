"""The likelihood-ratio test, and the check that one model lies inside another."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.estimation.fitting import fit
from pmlindley.estimation.result import Fit
from pmlindley.model.identifiability import ordinary_point
from pmlindley.model.records import Records

_QUANTILES = 100


class LikelihoodRatioTest(NamedTuple):
    """Twice the gain in log-likelihood, its degrees of freedom, and the chi-squared p-value.

    `on_edge` says that the null lies on an edge or a ridge of the alternative, where the
    chi-squared law is only a rough guide.
    """

    statistic: float
    df: int
    p_value: float
    on_edge: bool


def _same_data(first: Fit, second: Fit) -> bool:
    pairs = zip(*(vars(Records.of(x.data)).values() for x in (first, second)), strict=True)
    return all(np.array_equal(*pair) for pair in pairs)


def _covariates_nest(null: Fit, alternative: Fit) -> bool:
    """Tell whether every linear predictor of the null is one of the alternative."""

    def split(fitted: Fit) -> tuple[np.ndarray, np.ndarray]:
        model, fixed = fitted._model, fitted._constraints.fixed
        names, matrix = model.names[len(model.law_names) :], model.matrix(alternative.data)
        matrix = matrix - matrix.mean(axis=0)
        return matrix[:, [x not in fixed for x in names]], matrix @ [fixed.get(x, 0) for x in names]

    (inner, inner_offset), (outer, outer_offset) = split(null), split(alternative)
    wanted, basis = np.c_[inner, inner_offset - outer_offset], np.linalg.qr(outer)[0]
    missed = np.linalg.norm(wanted - basis @ (basis.T @ wanted), axis=0)
    return bool((missed <= 1e-8 * np.linalg.norm(wanted, axis=0)).all())


def _imitate(law: FrozenFamily, alternative: Fit) -> tuple[bool, bool]:
    """Fit the alternative to a law's quantiles; say if the match is exact, and if regular."""
    model, constraints = alternative._model, alternative._constraints
    fixed = {name: value for name, value in constraints.fixed.items() if name in model.law_names}
    bounds = {name: ends for name, ends in constraints.bounds.items() if name in model.law_names}
    quantiles = law.ppf((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    copy = fit(quantiles, model.baseline, "cvm", fixed=fixed, bounds=bounds)
    return copy.objective - 1 / (12 * _QUANTILES) < 1e-9, copy.status == "converged"


def likelihood_ratio_test(null: Fit, alternative: Fit) -> LikelihoodRatioTest:
    """Test a model against one that contains it.

    Nesting is checked numerically, so it works for compositions, fixed values and regressions:
    the alternative must reproduce the null's law exactly, at its estimate and at another point.

    Parameters
    ----------
    null, alternative : Fit
        Maximum-likelihood fits to the same data, the smaller model first.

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
    UserWarning
        If the null lies on an edge of the alternative.
    """
    if not all(isinstance(x, Fit) and x.method == "mle" for x in (null, alternative)):
        raise ValueError('a likelihood-ratio test needs two fits with method="mle"')
    if not np.isfinite([null.loglik, alternative.loglik]).all():
        raise ValueError("a likelihood-ratio test needs two fits that have estimates")
    if not _same_data(null, alternative):
        raise ValueError("the two fits are to different data")
    refusal = f"{null._title()} is not nested in {alternative._title()}"
    if null.k >= alternative.k:
        raise ValueError(f"{refusal}: the null comes first, and needs fewer free parameters")
    if not _covariates_nest(null, alternative):
        raise ValueError(f"{refusal}: it has covariate effects that the alternative lacks")
    baseline, held = null._model.baseline, null._constraints
    elsewhere = ordinary_point(baseline, {x: null.params[x] for x in (*held.fixed, *held.bounds)})
    laws = null._model.frozen(null._values), FrozenFamily(baseline, elsewhere)
    exact, regular = zip(*(_imitate(law, alternative) for law in laws), strict=True)
    if not all(exact):
        raise ValueError(f"{refusal}; compare them by AIC or LOO instead")
    if not regular[1]:
        warnings.warn(
            "the null lies on an edge or a ridge of the alternative, so the chi-squared p-value "
            "is only a rough guide; at a simple edge it is about twice too large",
            stacklevel=2,
        )
    statistic, df = max(2 * (alternative.loglik - null.loglik), 0.0), alternative.k - null.k
    return LikelihoodRatioTest(statistic, df, float(chdtrc(df, statistic)), not regular[1])
