"""The likelihood-ratio test, and the check that one model lies inside another."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtrc

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.estimation.fitting import fit
from pmlindley.estimation.result import Fit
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


class _Predictor(NamedTuple):
    """The centred columns with free coefficients, the part that is fixed, and the groupings."""

    free: Floats
    held: Floats
    groups: frozenset[str] = frozenset()

    def plus(self, other: _Predictor) -> _Predictor:
        free = np.c_[self.free, other.free]
        return _Predictor(free, self.held + other.held, self.groups | other.groups)

    def contains(self, other: _Predictor) -> bool:
        wanted, sizes = np.c_[other.free, other.held - self.held], np.c_[other.free, other.held]
        basis = orth(self.free / np.abs(self.free).max(axis=0)) if self.free.size else self.free
        missed = np.linalg.norm(wanted - basis @ (basis.T @ wanted), axis=0)
        sizes = np.maximum(np.linalg.norm(wanted, axis=0), np.linalg.norm(sizes, axis=0))
        return other.groups <= self.groups and bool((missed <= 1e-8 * sizes).all())


def _action(model: Model, target: str) -> str:
    """Name what a formula acts on, alike for all that move the same one parameter of a family."""
    moved = target
    if target in EFFECTS:
        drifts, targets = drifts_of(model.family, target), model.structure.targets
        if len(drifts) != 1 or target in model.structure.intercepts:
            return target
        if any(base in targets for base, _ in drifts[0].powers):
            return target
        moved = drifts[0].name
    time = drifts_of(model.family, "time")
    is_time = len(time) == 1 and time[0].name == moved
    return "time" if is_time and not any(x in model.drifting for x, _ in time[0].powers) else moved


def _predictors(fitted: Fit, data: Lifetimes, by_action: bool) -> dict[str, _Predictor]:
    """Return a fit's linear predictors on some data, by their left sides or by what they act on."""
    model, fixed, found = fitted._model, fitted._constraints.fixed, dict[str, _Predictor]()
    matrix = model.matrix(data)[data.weights > 0]
    centred, values = (
        matrix - matrix.mean(axis=0),
        np.array([fixed.get(x, 0.0) for x in model.names]),
    )
    for index, target in enumerate(model.structure.targets):
        block, terms = model.blocks[index], [x for x in model.groups if x.predictor == index]
        is_free = [name not in fixed for name in model.names[block.coefficients]]
        groups = frozenset(x.grouping.column for x in terms if fixed.get(model.names[x.sd]) != 0)
        own = _Predictor(
            centred[:, block.columns][:, is_free], block.times(values, centred), groups
        )
        # A fixed part is in the unit of its own effect, so only that effect can match it.
        key = _action(model, target) if by_action and not own.held.any() else target
        found[key] = found[key].plus(own) if key in found else own
    return found


def _covariates_nest(null: Fit, alternative: Fit, by_action: bool) -> bool:
    """Tell whether every linear predictor of the null is one of the alternative."""
    inner, outer = (_predictors(x, alternative.data, by_action) for x in (null, alternative))
    rows = np.count_nonzero(alternative.data.weights)
    absent = _Predictor(np.zeros((rows, 0)), np.zeros(rows))
    return all(outer.get(x, absent).contains(inner.get(x, absent)) for x in {*inner, *outer})


def _means_the_same(name: str, *laws: FrozenFamily) -> bool:
    """Tell whether two equal laws stay equal when each one's parameter of this name moves."""
    moved = []
    for law in laws:
        if name not in law.params:
            return False
        params = law.params | {name: law.family._law.domains[name]._moved(law.params[name], 0.3)}
        moved.append(FrozenFamily(law.family, params)._log_quantile(np.linspace(-3, 3, 7)))
    return bool(np.allclose(moved[0], moved[1], atol=1e-3))


def _free_deviations(fitted: Fit) -> int:
    model = fitted._model
    return sum(model.names[term.sd] not in fitted._constraints.fixed for term in model.groups)


def _imitation(law: FrozenFamily, alternative: Fit) -> Fit | None:
    """Fit the alternative's baseline to a law's quantiles; None unless the match is exact."""
    model = alternative._model
    held = alternative._constraints.among(model.law_names)
    quantiles = law.ppf((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    copy = fit(quantiles, model.baseline, "cvm", fixed=held.fixed, bounds=held.bounds)
    return copy if copy.objective - 1 / (12 * _QUANTILES) < 1e-9 else None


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
    views = [x for x in (True, False) if _covariates_nest(null, alternative, by_action=x)]
    lacking = f"{refusal}: it has covariate effects that the alternative lacks"
    if not views:
        raise ValueError(lacking)
    model, held = null._model, null._constraints.among(null._model.law_names)
    point = ordinary_point(model.baseline, {x: null.params[x] for x in (*held.fixed, *held.bounds)})
    # What is fixed or bounded is so at a row of zeros.
    is_held = any(
        {*x._constraints.fixed, *x._constraints.bounds} & {*x._model.drifting}
        for x in (null, alternative)
    )
    estimate = model.at_origin(null._reported if is_held else null._values)
    elsewhere = FrozenFamily(model.baseline, point)
    if not (_imitation(estimate, alternative) and (copy := _imitation(elsewhere, alternative))):
        raise ValueError(f"{refusal}; compare them by AIC or LOO instead")
    if null.family is not alternative.family:
        # Two families may use one name for different things.
        names = _predictors(null, null.data, by_action=views[0]).keys() - EFFECTS.keys()
        twin = copy._model.at_origin(copy._values)
        if not all(_means_the_same(name, elsewhere, twin) for name in names):
            raise ValueError(lacking)
    on_edge = copy.status != "converged" or _free_deviations(alternative) > _free_deviations(null)
    if on_edge:
        warnings.warn(
            "the null lies on an edge or a ridge of the alternative, so the chi-squared p-value "
            "is only a rough guide; at a simple edge it is about twice too large",
            stacklevel=2,
        )
    statistic, df = max(2 * (alternative.loglik - null.loglik), 0.0), alternative.k - null.k
    return LikelihoodRatioTest(statistic, df, float(chdtrc(df, statistic)), on_edge)
