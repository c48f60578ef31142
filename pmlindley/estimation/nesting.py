"""The likelihood-ratio test, and the check that one model lies inside another."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtrc

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.estimation.fitting import fit
from pmlindley.estimation.result import Fit
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.model.closure import drifts_of
from pmlindley.model.identifiability import ordinary_point
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.structure import EFFECTS
from pmlindley.native.kernel import Floats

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


def _action(model: Model, target: str) -> Any:
    """Name what a formula acts on, alike for those that move the same one parameter of a family."""
    if target not in EFFECTS:
        return target
    drifts = drifts_of(model.family, target)
    is_plain = len(drifts) == 1 and not any(
        x in model.structure.targets for x, _ in drifts[0].powers
    )
    return drifts[0].name if is_plain and target not in model.structure.intercepts else target


def _predictors(fitted: Fit, data: Lifetimes, by_action: bool) -> dict[Any, list[Any]]:
    """Return each predictor's free columns, its fixed part and its groups, by what it acts on."""
    model, fixed, found = fitted._model, fitted._constraints.fixed, dict[Any, list[Any]]()
    matrix = model.matrix(data)[data.weights > 0]
    centred = matrix - matrix.mean(axis=0)
    for index, (target, block) in enumerate(
        zip(model.structure.targets, model.blocks, strict=True)
    ):
        held = block.times(np.array([fixed.get(name, 0.0) for name in model.names]), centred)
        free = centred[:, block.columns][
            :, [x not in fixed for x in model.names[block.coefficients]]
        ]
        groups = {
            term.grouping.column
            for term in model.groups
            if term.predictor == index and fixed.get(model.names[term.sd]) != 0
        }
        # A fixed part is in the unit of its own effect, so only that effect can match it.
        key = _action(model, target) if by_action and not held.any() else target
        before = found.get(key, [free[:, :0], 0.0, set()])
        found[key] = [np.c_[before[0], free], before[1] + held, before[2] | groups]
    return found


def _spans(outer: Floats, wanted: Floats) -> bool:
    basis = orth(outer / np.abs(outer).max(axis=0)) if outer.size else outer
    missed = np.linalg.norm(wanted - basis @ (basis.T @ wanted), axis=0)
    return bool((missed <= 1e-8 * np.linalg.norm(wanted, axis=0)).all())


def _covariates_nest(null: Fit, alternative: Fit, by_action: bool) -> bool:
    """Tell whether every linear predictor of the null is one of the alternative."""
    data = alternative.data
    inner, outer = (_predictors(x, data, by_action) for x in (null, alternative))
    rows = np.count_nonzero(data.weights)
    absent = [np.zeros((rows, 0)), np.zeros(rows), set()]
    for key in inner.keys() | outer.keys():
        (columns, held, groups), wider = inner.get(key, absent), outer.get(key, absent)
        if not (groups <= wider[2] and _spans(wider[0], np.c_[columns, held - wider[1]])):
            return False
    return True


def _free_deviations(fitted: Fit) -> int:
    model = fitted._model
    return sum(model.names[term.sd] not in fitted._constraints.fixed for term in model.groups)


def _imitate(law: FrozenFamily, alternative: Fit) -> tuple[bool, bool]:
    """Fit the alternative to a law's quantiles; say if the match is exact, and if regular."""
    model = alternative._model
    held = alternative._constraints.among(model.law_names)
    quantiles = law.ppf((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    copy = fit(quantiles, model.baseline, "cvm", fixed=held.fixed, bounds=held.bounds)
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
        If the null lies on an edge of the alternative, as it does when that adds group effects.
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
    views = (False, True) if null.family is alternative.family else (False,)
    if not any(_covariates_nest(null, alternative, by_action) for by_action in views):
        raise ValueError(f"{refusal}: it has covariate effects that the alternative lacks")
    baseline, held = null._model.baseline, null._constraints.among(null._model.law_names)
    elsewhere = ordinary_point(baseline, {x: null.params[x] for x in (*held.fixed, *held.bounds)})
    constrained = any(
        x._constraints.among(x._model.drifting) != Constraints() for x in (null, alternative)
    )
    estimate = null._model.at_origin(null._reported if constrained else null._values)
    laws = estimate, FrozenFamily(baseline, elsewhere)
    exact, regular = zip(*(_imitate(law, alternative) for law in laws), strict=True)
    if not all(exact):
        raise ValueError(f"{refusal}; compare them by AIC or LOO instead")
    on_edge = not regular[1] or _free_deviations(alternative) > _free_deviations(null)
    if on_edge:
        warnings.warn(
            "the null lies on an edge or a ridge of the alternative, so the chi-squared p-value "
            "is only a rough guide; at a simple edge it is about twice too large",
            stacklevel=2,
        )
    statistic, df = max(2 * (alternative.loglik - null.loglik), 0.0), alternative.k - null.k
    return LikelihoodRatioTest(statistic, df, float(chdtrc(df, statistic)), on_edge)
