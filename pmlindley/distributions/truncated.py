"""What `pm.Truncated` makes of a family.

PyMC's general method works with the CDF, so it fails once F(lower) rounds to 1. This one works
with log-odds, and holds in both tails.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.distributions.distribution import _support_point
from pymc.distributions.shape_utils import rv_size_is_none
from pymc.distributions.transforms import Interval, _default_transform
from pymc.distributions.truncated import TruncatedRV
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pytensor.graph.basic import Constant
from pytensor.tensor.random.utils import normalize_size_param

from pmlindley.compatibility import resized_like_builtins
from pmlindley.distributions.random_variable import (
    FamilyRV,
    by_name,
    checked as check_family,
    lowest,
    quantile,
    standard_logistic,
)
from pmlindley.laws.law import among_failures, ceiling
from pmlindley.laws.likelihood import at_value, log_odds_between
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, at_least, at_most, log_sigmoid, real


class TruncatedFamilyRV(TruncatedRV):
    """Its inputs are those of the family's variable, and then the two bounds."""


class _End(NamedTuple):
    """The law at one end of an interval. Where the end `is_open`, the rest is to be ignored."""

    is_open: Any
    log_odds: Tensor
    log_cdf: Tensor
    log_sf: Tensor


def _bottom(op: TruncatedFamilyRV) -> float:
    return -np.inf if op.base_rv_op.family._law.is_on_real_line else 0.0


def _is_always_open(bound: Tensor, bottom: float) -> bool:
    return isinstance(bound, Constant) and bool(
        np.all((bound.data <= bottom) | (bound.data == np.inf))
    )


def _end(op: TruncatedFamilyRV, time: Tensor, inputs: Sequence[Tensor]) -> _End:
    if _is_always_open(time, _bottom(op)):
        return _End(np.True_, real(0.0), real(0.0), real(0.0))
    family = op.base_rv_op.family
    point, _, below, above = at_value(family._law, by_name(family, inputs[2:-2]), time)
    return _End(below | above, point.on("log_odds").value, point.log_cdf(), point.log_sf())


def _log_mass(low: _End, high: _End) -> Tensor:
    """Return log(F(high) - F(low)) = log(F(high) S(low) (1 - exp(z(low) - z(high))))."""
    gap = at_most(at_least(high.log_odds - low.log_odds, 1e-200), 700.0)
    share = pt.switch(low.is_open | high.is_open, 0.0, pt.log1mexp(-gap))
    kept = pt.switch(high.is_open, 0.0, high.log_cdf) + pt.switch(low.is_open, 0.0, low.log_sf)
    return kept + share


def _between(op: FamilyRV, share: Tensor, inputs: Sequence[Tensor]) -> Tensor:
    """Return the time at which the truncated CDF has the log-odds `share`."""
    _, _, *params, lower, upper = inputs
    log_odds = log_odds_between(op.family._law, by_name(op.family, params), lower, upper, share)
    return pt.clip(quantile(op.family, log_odds, params), lower, upper)


def truncate(
    op: FamilyRV,
    lower: pt.TensorLike | None,
    upper: pt.TensorLike | None,
    size: Any,
    *inputs: Tensor,
) -> Tensor:
    """Build the variable of `op` between two bounds, either of which may be None."""
    bounds = [real(-np.inf if lower is None else lower), real(np.inf if upper is None else upper)]
    if rv_size_is_none(normalize_size_param(size)):
        size = pt.broadcast_shape(op(*inputs), *bounds)
    base = op.rv_op(*inputs[2:], size=size)
    outer = [*base.owner.inputs, *bounds]
    inner = [x.type() for x in outer]
    next_rng, share = standard_logistic(inner[0], inner[1])
    draws = pt.specify_shape(_between(op, share, inner), base.type.shape)
    return TruncatedFamilyRV(
        base_rv_op=base.owner.op,
        inputs=inner,
        outputs=[draws, next_rng],
        ndim_supp=0,
        max_n_steps=1,
    )(*outer)


def _checked(op: TruncatedFamilyRV, result: Tensor, inputs: Sequence[Tensor]) -> Tensor:
    family, (_, size, *params, lower, upper) = op.base_rv_op.family, inputs
    result = resized_like_builtins(result, size)
    result = check_parameters(
        result, lower < upper, upper > _bottom(op), msg=f"max(lower, {_bottom(op):g}) < upper"
    )
    return check_family(family, result, by_name(family, params), check_parameters)


@_logprob.register(TruncatedFamilyRV)
def _truncated_logp(
    op: TruncatedFamilyRV, values: Sequence[Tensor], *inputs: Tensor, **_: object
) -> Tensor:
    (value,), (lower, upper) = values, inputs[-2:]
    log_mass = _log_mass(_end(op, lower, inputs), _end(op, upper, inputs))
    logp = _logprob(op.base_rv_op, values, *inputs[:-2]) - log_mass
    return _checked(op, pt.switch((value < lower) | (value > upper), -np.inf, logp), inputs)


def _log_tail(op: TruncatedFamilyRV, value: Tensor, inputs: Sequence[Tensor], side: int) -> Tensor:
    """Return the log CDF for `side` 1, and the log survival function for -1."""
    value, (lower, upper) = real(value), inputs[-2:]
    low, point, high = (_end(op, time, inputs) for time in (lower, value, upper))
    inside = log_sigmoid(side * (_log_mass(low, point) - _log_mass(point, high)))
    below, above = (-np.inf, 0.0)[::side]
    result = pt.switch(value >= upper, above, inside)
    return _checked(op, pt.switch((value <= lower) | (value <= _bottom(op)), below, result), inputs)


@_logcdf.register(TruncatedFamilyRV)
def _truncated_logcdf(op: TruncatedFamilyRV, value: Tensor, *inputs: Tensor, **_: object) -> Tensor:
    return _log_tail(op, value, inputs, 1)


@_logccdf.register(TruncatedFamilyRV)
def _truncated_logccdf(
    op: TruncatedFamilyRV, value: Tensor, *inputs: Tensor, **_: object
) -> Tensor:
    return _log_tail(op, value, inputs, -1)


@_icdf.register(TruncatedFamilyRV)
def _truncated_icdf(op: TruncatedFamilyRV, value: Tensor, *inputs: Tensor, **_: object) -> Tensor:
    value, upper = real(value), inputs[-1]
    inside = (value > 0) & (value < 1)
    p = pt.switch(inside, value, 0.5)
    times = _between(op.base_rv_op, pt.log(p) - pt.log1p(-p), inputs)
    ends = pt.switch(pt.eq(value, 1), upper, np.nan)
    ends = pt.switch(pt.eq(value, 0), _bounds(op, *inputs)[0], ends)
    return resized_like_builtins(pt.switch(inside, times, ends), inputs[1])


@_support_point.register(TruncatedFamilyRV)
def _truncated_median(op: TruncatedFamilyRV, rv: Tensor, *inputs: Tensor) -> Tensor:
    family, share = op.base_rv_op.family, real(0.0)
    if not family._law.is_proper:
        # Halfway among those that fail after the lower bound, which is finite.
        low, top = _end(op, inputs[-2], inputs), ceiling(family._law, by_name(family, inputs[2:-2]))
        log_never = log_sigmoid(-at_most(top, 700.0)) - pt.switch(low.is_open, 0.0, low.log_sf)
        share = among_failures(Point("log_odds", share), pt.log1mexp(log_never) - log_never).value
    return pt.full(inputs[1], _between(op.base_rv_op, share, inputs))


def _bounds(op: TruncatedFamilyRV, *inputs: Tensor) -> tuple[Tensor, Tensor | None]:
    lower, upper = inputs[-2:]
    lower = at_least(lower, lowest(op.base_rv_op.family, inputs[2:-2]))
    return lower, None if _is_always_open(upper, _bottom(op)) else upper


@_default_transform.register(TruncatedFamilyRV)
def _truncated_transform(op: TruncatedFamilyRV, rv: Tensor) -> Interval | None:
    is_open = _bottom(op) < 0 and _is_always_open(rv.owner.inputs[-2], -np.inf)
    if is_open and _is_always_open(rv.owner.inputs[-1], -np.inf):
        return None
    return Interval(bounds_fn=_upper_bound if is_open else partial(_bounds, op))


def _upper_bound(*inputs: Tensor) -> tuple[None, Tensor]:
    return None, inputs[-1]
