"""What a user should know of a fit with a threshold or a cured share."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.laws.constructions import Cured
from pmlindley.model.identifiability import ordinary_point
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# A plateau has been seen if at most this share of the units that will fail outlast the follow-up.
_STILL_TO_FAIL = 0.05
# Maller and Zhou (1994) count the failures that are no further from the last one than the end of
# follow-up is. Their test needs this many at the 5% level.
_LATE_FAILURES = 3
# A smaller share is no claim of a cure.
_NEGLIGIBLE = 1e-3


def _begins_with_a_tie(records: Records) -> bool:
    exact = records.is_exact
    return bool(records.counts[exact & (records.lower == records.upper.min())].sum() > 1)


def chases_the_threshold(records: Records, method: str) -> bool:
    """Tell whether a method takes the density at the first failure; `mps` does for a tie."""
    return method == "mle" or (method == "mps" and _begins_with_a_tie(records))


def _starts_with_a_jump(family: type[Family]) -> bool:
    """Tell whether the density just past the threshold is finite and positive, as Lindley's is."""
    point = ordinary_point(family, {family._law.threshold or "": 0.0})
    return bool(np.ptp(FrozenFamily(family, point).logpdf([1e-30, 1e-60])) < 1e-6)


def without_interior_maximum(
    model: Model, records: Records, method: str, fixed: Collection[str]
) -> str:
    """Explain a likelihood that every search followed to a free threshold's end, if it has one."""
    name = model.family._law.threshold
    if name is None or name in fixed or not chases_the_threshold(records, method):
        return ""
    advice = "Use a posterior" if model.blocks else 'Use method="mps", which has no such fault'
    if _begins_with_a_tie(records):
        advice = "The first failures are tied: if the times are rounded, give them as intervals"
    if _starts_with_a_jump(model.family):
        return (
            f"the likelihood rises until {name} meets the first failure, and is 0 from there on. "
            f"The estimates are those at that edge, which put {name} too late. {advice}."
        )
    return (
        f"the likelihood has no interior maximum, and keeps rising as {name} nears the first "
        f"failure, often without bound. The estimates are only a point on the way. {advice}."
    )


def improper_threshold(model: Model, records: Records, fixed: Collection[str]) -> str:
    """Say so if ties at the first failure can give a threshold's posterior infinite mass."""
    name = model.family._law.threshold
    if name is None or name in fixed or not _begins_with_a_tie(records):
        return ""
    if _starts_with_a_jump(model.family):
        return ""
    return (
        f"The first failures are tied, so the posterior may be improper where {name} meets them. "
        "If the times are rounded, give them as intervals."
    )


def _has_plateau(records: Records, last: float) -> bool:
    """Tell whether follow-up goes on for long after the failures have stopped."""
    ends, counts = records.upper[~records.is_right], records.counts[~records.is_right]
    final = ends.max()
    return bool(final < last and counts[ends > 2 * final - last].sum() >= _LATE_FAILURES)


def short_follow_up(model: Model, values: Floats, records: Records) -> str:
    """Say so if the share that never fails is an extrapolation."""
    if model.family._law.is_proper or np.isnan(values).any() or records.is_one_sided:
        return ""
    last = np.where(records.is_right, records.lower, records.upper).max()
    law = model.frozen(values, model.mean_row)
    with np.errstate(all="ignore"):
        if model.coefficients and law.sf(np.inf)[0] < _NEGLIGIBLE:
            # One category without a cure takes the mean of the design along.
            most = model.frozen(values, records.covariates).sf(np.inf).argmax()
            law = model.frozen(values, records.covariates[[most]])
        cured, waiting = law.sf(np.inf)[0], -np.expm1(law.logcdf(last) - law.logcdf(np.inf))[0]
    if not (any(model.family._law._parts(Cured)) or cured > _STILL_TO_FAIL):
        return ""
    if waiting > _STILL_TO_FAIL:
        reason = f"by this fit, {waiting:.0%} of the failures come after the last time seen"
    elif cured < law.sf(last)[0] / 2 and records.upper[~records.is_right].max() < last:
        reason = "by this fit, most survivors are yet to fail at the last time seen"
    elif cured > _NEGLIGIBLE and not _has_plateau(records, last):
        reason = "failures go on until close to the last time seen"
    else:
        return ""
    return (
        f"Follow-up is too short to tell a cure from a long tail: {reason}, {last:.4g}. The share "
        "that never fails rests on the family's tail, not on a plateau in the data."
    )
