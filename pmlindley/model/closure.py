"""Which effects need an intercept, and how a baseline takes up those that do not.

A fit must not depend on where a covariate's zero lies. So an effect gets an intercept exactly when
the other parameters cannot do an intercept's work. All is found numerically, for any family.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.laws.domains import Measured
from pmlindley.laws.splines import Spline
from pmlindley.model.identifiability import STENCIL, fingerprint, ordinary_point, slope
from pmlindley.model.structure import EFFECTS, Drift, Predictor, Structure, parameter_of
from pmlindley.native.kernel import Floats

# In log time: a drift that reproduces the quantiles this well is exact.
_EXACT = 1e-7
# A drift is sought in at most this many parameters, besides all the scale parameters together.
_MOST_DRIFTING = 2


def _nearby_points(family: type[Family]) -> dict[str, Floats]:
    """Scatter enough points to tell which powers of the parameters a quantity follows."""
    rng, count = np.random.default_rng(0), len(family.parameters) + 3
    centre = ordinary_point(family, {})
    points = {
        name: domain._moved(centre[name], rng.uniform(-0.3, 0.3, (count, 1)))
        for name, domain in family.domains.items()
    }
    for each in family._law.reparameterised:
        shapes = rng.uniform(0.5, 0.9, (count, 1))
        points[each.name] = each.from_shape(shapes, points[each.other])
    for spline in family._law._parts(Spline):
        points |= spline.from_slopes([*rng.uniform(1, 1.3, (len(spline.coefficients), count, 1))])
        points[next(iter(spline.domains))] = rng.uniform(0.5, 0.9, (count, 1))
    return points


def _quantiles(structure: Structure, values: dict[str, Floats], shifts: Sequence[Floats]) -> Floats:
    parameters = structure.row_parameters(values, shifts)
    return fingerprint(FrozenFamily(structure.row_family, parameters))


def _monomial(name: str, rates: Floats, points: dict[str, Floats], bases: list[str]) -> Drift:
    logs = np.column_stack([np.ones(len(rates)), *(np.log(points[x]) for x in bases)])
    constant, *powers = np.linalg.lstsq(logs, np.log(np.abs(rates)))[0]
    whole = tuple((x, round(power)) for x, power in zip(bases, powers, strict=True) if round(power))
    return Drift(name, float(np.sign(rates[0]) * np.round(np.exp(constant), 4)), whole)


def _candidates(family: type[Family], effect: str) -> Iterator[tuple[Drift, ...]]:
    """Guess at drifts from the derivatives of the quantiles, in the fewest parameters first."""
    points, law, steps = _nearby_points(family), family._law, STENCIL[:, None, None]
    alone = Structure(family, (Predictor(effect),))
    wanted, slopes = slope(_quantiles(alone, points, [steps])), {}
    for name, domain in family.domains.items():
        is_tied = any(name == each.name for each in law.reparameterised)
        # A parameter with two ends takes up only so much.
        if not is_tied and np.isinf([domain.lower, domain.upper]).any():
            moved = Structure(family, (Predictor(effect, (Drift(name),)),)).drifted(points, [steps])
            slopes[name] = slope(_quantiles(alone, moved, [0 * steps]))
    order = sorted(slopes, key=lambda name: name not in law.scale_parameters)
    subsets = [x for size in range(_MOST_DRIFTING) for x in combinations(order, size + 1)]
    timed = [x for x in slopes if x in law.scale_parameters or isinstance(law.domains[x], Measured)]
    for names in [*subsets, tuple(x for x in law.scale_parameters if x in slopes), tuple(timed)]:
        if not names or not np.isfinite([wanted, *(slopes[x] for x in names)]).all():
            continue
        columns = np.stack([slopes[name] for name in names], axis=-1)
        rates = np.linalg.pinv(columns) @ wanted[..., None]
        if np.abs((columns @ rates)[..., 0] - wanted).max() < 1e-5 and rates.all():
            taken = {*names, *law.scale_parameters, *(x.name for x in law.reparameterised)}
            bases = [x for x in points if x not in taken and family.domains[x].lower == 0]
            yield tuple(_monomial(x, rates[:, i, 0], points, bases) for i, x in enumerate(names))


def _is_taken_up(structure: Structure, index: int) -> bool:
    """Check one predictor's drifts, far from zero and with the other predictors at work."""
    values = _nearby_points(structure.baseline)
    others = [0.1 + 0.07 * i + np.zeros(1) for i in range(len(structure.predictors))]
    moves = [np.c_[[-1.3, 0.9]][:, None] * (i == index) for i in range(len(others))]
    with np.errstate(all="ignore"):
        shifted = _quantiles(structure, values, [x + y for x, y in zip(others, moves, strict=True)])
        drifted = _quantiles(structure, structure.drifted(values, moves), others)
    return bool((np.abs(shifted - drifted) < _EXACT).all())


@cache
def drifts_of(family: type[Family], effect: str) -> tuple[Drift, ...]:
    """Say how a family's parameters take up an effect; empty if it is not closed under it."""
    with np.errstate(all="ignore"):
        for drifts in _candidates(family, effect):
            if _is_taken_up(Structure(family, (Predictor(effect, drifts),)), 0):
                return drifts
    return ()


@cache
def structure_of(
    family: type[Family],
    targets: tuple[str, ...],
    uncentred: frozenset[str] = frozenset(),
    intercepts: frozenset[str] = frozenset(),
) -> Structure:
    """Centre every predictor, with an intercept where no drift will do, but for `uncentred`.

    Those have one only if `intercepts` names them.
    """
    effects = [x for x in EFFECTS if x in targets and x not in uncentred]
    drifts = {x: drifts_of(family, x) for x in effects}

    def assembled() -> Structure:
        own = {x: drifts.get(x) or (Drift(parameter_of(x)),) for x in targets if x not in uncentred}
        predictors = tuple(Predictor(x, own.get(x, ())) for x in targets)
        wanted = {x for x in effects if not drifts[x]} | (intercepts & uncentred)
        return Structure(family, predictors, tuple(x for x in EFFECTS if x in wanted))

    # What a family takes up alone, it may not under another effect, or with a shape that varies.
    for effect in effects if len(targets) > 1 else ():
        structure = assembled()
        bases = {name for drift in drifts[effect] for name, _ in drift.powers}
        if bases & {*structure.drifting} or not _is_taken_up(structure, targets.index(effect)):
            drifts[effect] = ()
    return assembled()
