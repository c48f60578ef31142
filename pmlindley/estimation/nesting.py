"""The check that one model lies inside another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.estimation.fitting import fit
from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.result import Fit
from pmlindley.laws.splines import Spline
from pmlindley.model.causes import cause_codes
from pmlindley.model.closure import drifts_of
from pmlindley.model.identifiability import fingerprint, ordinary_point
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.structure import EFFECTS
from pmlindley.native.kernel import Floats

_QUANTILES = 100


def _same_data(first: Fit, second: Fit) -> bool:
    samples = (Records.of(x.data, None, cause_codes(x.family, x.data)) for x in (first, second))
    pairs = zip(*(vars(each).values() for each in samples), strict=True)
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


def _is_held(fitted: Fit) -> bool:
    """Tell whether a row of zeros is special, since something is fixed or bounded there."""
    return bool(
        {*fitted._constraints.fixed, *fitted._constraints.bounds} & {*fitted._model.drifting}
    )


def _predictors(
    fitted: Fit, data: Lifetimes, acting_in: Model | None, *, from_zero: bool = False
) -> dict[str, _Predictor]:
    """Return a fit's linear predictors, by their left sides or by what they act on in a model."""
    model, fixed, found = fitted._model, fitted._constraints.fixed, dict[str, _Predictor]()
    matrix = model.matrix(data)[data.weights > 0]
    centred, values = (
        matrix - (model.mean_row - model.gap_row if from_zero else matrix.mean(axis=0)),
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
        key = _action(acting_in, target) if acting_in and not own.held.any() else target
        found[key] = found[key].plus(own) if key in found else own
    return found


def _covariates_nest(null: Fit, alternative: Fit, view: tuple[Model | None, Model | None]) -> bool:
    """Tell whether every linear predictor of the null is one of the alternative."""
    from_zero = bool(alternative._constraints.fixed.keys() & {*alternative._model.drifting})
    inner, outer = (
        _predictors(fitted, alternative.data, model, from_zero=from_zero)
        for fitted, model in zip((null, alternative), view, strict=True)
    )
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
        moved.append(fingerprint(FrozenFamily(law.family, params), np.linspace(-3, 3, 7)))
    return bool(np.allclose(moved[0], moved[1], atol=1e-3))


def _free_deviations(fitted: Fit) -> int:
    model = fitted._model
    return sum(model.names[term.sd] not in fitted._constraints.fixed for term in model.groups)


def _imitation(law: FrozenFamily, alternative: Fit) -> Fit | None:
    """Fit the alternative's baseline to a law's quantiles; None unless the match is exact."""
    model = alternative._model
    held = alternative._constraints.among(model.law_names)
    times = law.ppf((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    if (failed := times < np.inf).sum() <= len(model.law_names):
        return None
    sample = Lifetimes(np.minimum(times, times[failed].max()), failed)
    copy = fit(sample, model.baseline, "cvm", fixed=held.fixed, bounds=held.bounds)
    return copy if copy.objective - 1 / (12 * _QUANTILES) < 1e-9 else None


def require_nested(null: Fit, alternative: Fit) -> bool:
    """Refuse fits that a likelihood ratio cannot compare; tell whether the null is on an edge."""
    if any(isinstance(x, ModelFit) for x in (null, alternative)):
        raise ValueError("nesting cannot be checked for a PyMC model; use compare, or a profile")
    if not all(isinstance(x, Fit) and x.method == "mle" for x in (null, alternative)):
        raise ValueError('a likelihood-ratio test needs two fits with method="mle"')
    if not np.isfinite([null.loglik, alternative.loglik]).all():
        raise ValueError("a likelihood-ratio test needs two fits that have estimates")
    if not _same_data(null, alternative):
        raise ValueError(
            "the two fits are to different data"
            + ", or only one uses the causes" * bool(null.data.causes)
        )
    refusal = f"{null._title()} is not nested in {alternative._title()}"
    if null.k >= alternative.k:
        raise ValueError(f"{refusal}: the null comes first, and needs fewer free parameters")
    views = [(null._model, alternative._model), (None, None)]
    # With its added coefficients at zero, the alternative's effects act as they would in the null.
    views += [(null._model, null._model)] * (null.family is alternative.family)
    views = [view for view in views if _covariates_nest(null, alternative, view)]
    lacking = f"{refusal}: it has covariate effects that the alternative lacks"
    if not views:
        raise ValueError(lacking)
    model, held = null._model, null._constraints.among(null._model.law_names)
    point = ordinary_point(model.baseline, {x: null.params[x] for x in (*held.fixed, *held.bounds)})
    is_held = _is_held(null) or _is_held(alternative)
    estimate = model.at_origin(null._reported if is_held else null._values)
    elsewhere = FrozenFamily(model.baseline, point)
    near = _imitation(estimate, alternative)
    if not (near and (copy := _imitation(elsewhere, alternative))):
        raise ValueError(f"{refusal}; compare them by AIC or LOO instead")
    if null.family is not alternative.family:
        # Two families may use one name for different things.
        names = _predictors(null, null.data, views[0][0]).keys() - EFFECTS.keys()
        twin = copy._model.at_origin(copy._values)
        if not all(_means_the_same(name, elsewhere, twin) for name in names):
            raise ValueError(lacking)
    # Only a law that spans the knots determines a spline's coefficients.
    copy = near if any(alternative.family._law._parts(Spline)) else copy
    return copy.status != "converged" or _free_deviations(alternative) > _free_deviations(null)
