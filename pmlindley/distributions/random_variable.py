"""The one PyMC random variable behind every family."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_parameters, check_parameters
from pymc.distributions.distribution import SymbolicRandomVariable, _support_point
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.distributions.transforms import Interval, _default_transform, log
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from pmlindley.compatibility import draw_with_next_rng, resized_like_builtins
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.laws.law import (
    Law,
    ceiling,
    conditions,
    from_axis,
    middle_on_axis,
    quantile_on_axis,
    with_shapes,
)
from pmlindley.laws.likelihood import at_value
from pmlindley.laws.splines import Spline
from pmlindley.laws.stable import Operand, Tensor, log_sigmoid, real
from pmlindley.native.rowwise import rowwise


class FamilyRV(SymbolicRandomVariable):
    """Draws from `family`, by inverting its chain at standard logistic log-odds."""

    name = "lifetime"
    family: type[NamedLaw]

    def rv_op(self, *params: pt.TensorLike, size: Any = None, rng: Any = None) -> Tensor:
        """Rebuild the variable, as PyMC does to resize it."""
        return random_variable(self.family, *params, size=size, rng=rng)


def by_name(family: type[NamedLaw], params: Sequence[pt.TensorLike]) -> dict[str, Tensor]:
    """Name a family's parameters, given in its order."""
    return dict(zip(family.parameters, map(real, params), strict=True))


def checked(
    family: type[NamedLaw], result: Tensor, values: dict[str, Tensor], check: Callable[..., Tensor]
) -> Tensor:
    """Guard `result` with one of PyMC's parameter checks."""
    rules = [f"{name} in {domain}" for name, domain in family._law.domains.items()]
    rules += [spline.constraint for spline in family._law._parts(Spline)]
    message = ", ".join(rules + [str(link) for link in family._law.reparameterised])
    return check(result, *conditions(family._law, values), msg=message)


def quantile(family: type[NamedLaw], log_odds: Tensor, params: Sequence[pt.TensorLike]) -> Tensor:
    """Return the time at which the CDF has these finite log-odds."""
    values = by_name(family, params)
    times = from_axis(family._law, quantile_on_axis(family._law, log_odds, values))
    return checked(family, times, values, check_icdf_parameters)


def lowest(family: type[NamedLaw], params: Sequence[pt.TensorLike]) -> Tensor:
    """Return the lower end of the support."""
    law = family._law
    start = law._log_start(with_shapes(law, by_name(family, params)))
    return real(-np.inf if law.is_on_real_line else 0.0) if start is None else pt.exp(start)


def standard_logistic(rng: Any, size: Any) -> tuple[Any, Tensor]:
    """Draw the log-odds of uniform probabilities; return the next generator too."""
    return draw_with_next_rng(pt.random.logistic, real(0.0), real(1.0), size=size, rng=rng)


def random_variable(
    family: type[NamedLaw], *params: pt.TensorLike, size: Any = None, rng: Any = None
) -> Tensor:
    """Build a variable of `family`, with PyMC's conventions for `size` and `rng`."""
    tensors = tuple(map(real, params))
    rng, size = normalize_rng_param(rng), normalize_size_param(size)
    if rv_size_is_none(size):
        size = implicit_size_from_params(*tensors, ndims_params=[0] * len(params))
    # Fresh inputs, since one variable may serve as two parameters.
    inner = [x.type() for x in (rng, size, *tensors)]
    next_rng, log_odds = standard_logistic(inner[0], inner[1])
    draws = pt.specify_shape(quantile(family, log_odds, inner[2:]), static_shape(size))
    signature = f"[rng],[size]{',()' * len(params)}->[rng],()"
    op = FamilyRV(inputs=inner, outputs=[next_rng, draws], extended_signature=signature)
    op.family = family
    op._print_name = (family.__name__, f"\\operatorname{{{family.__name__}}}")
    return op(rng, size, *tensors)


def static_shape(size: Tensor) -> tuple[int | None, ...]:
    """Return the lengths in `size` that are known before the graph runs."""
    return pt.basic.infer_static_shape(tuple(size))[1]


@dataclass(frozen=True)
class _Logs:
    """The log density, CDF and survival function of a value and the parameters.

    They are one Op, so that `pm.Censored` evaluates the chain once.
    """

    family: type[NamedLaw]

    def __call__(self, value: Tensor, *params: Tensor) -> list[Tensor]:
        law, values = self.family._law, by_name(self.family, params)
        point, log_unit, below, above = at_value(law, values, value)
        ever, never = real(0.0), real(-np.inf)
        if not law.is_proper:
            ever, never = (log_sigmoid(side * ceiling(law, values)) for side in (1, -1))
        rows: list[tuple[float, Tensor, Operand]] = [
            (-np.inf, point.log_density() - log_unit, -np.inf),
            (-np.inf, point.log_cdf(), ever),
            (0.0, point.log_sf(), never),
        ]
        return [pt.switch(below, low, pt.switch(above, high, x)) for low, x, high in rows]

    def __str__(self) -> str:
        return self.family.__name__


def _log(op: FamilyRV, which: int, value: Tensor, inputs: Sequence[Tensor]) -> Tensor:
    result = rowwise(_Logs(op.family), 3, value, *inputs[2:])[which]
    result = resized_like_builtins(result, inputs[1])
    return checked(op.family, result, by_name(op.family, inputs[2:]), check_parameters)


@_logprob.register(FamilyRV)
def _family_logp(op: FamilyRV, values: Sequence[Tensor], *inputs: Tensor, **_: object) -> Tensor:
    return _log(op, 0, values[0], inputs)


@_logcdf.register(FamilyRV)
def _family_logcdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: object) -> Tensor:
    return _log(op, 1, value, inputs)


@_logccdf.register(FamilyRV)
def _family_logccdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: object) -> Tensor:
    return _log(op, 2, value, inputs)


@_icdf.register(FamilyRV)
def _family_icdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: object) -> Tensor:
    value = real(value)
    inside = (value > 0) & (value < 1)
    p = pt.switch(inside, value, 0.5)
    times = quantile(op.family, pt.log(p) - pt.log1p(-p), inputs[2:])
    ends = pt.switch(
        pt.eq(value, 0), lowest(op.family, inputs[2:]), pt.switch(pt.eq(value, 1), np.inf, np.nan)
    )
    return resized_like_builtins(pt.switch(inside, times, ends), inputs[1])


@_support_point.register(FamilyRV)
def _family_median(op: FamilyRV, rv: Tensor, rng: object, size: Tensor, *params: Tensor) -> Tensor:
    law = op.family._law
    return pt.full(size, from_axis(law, middle_on_axis(law, by_name(op.family, params))))


@_default_transform.register(FamilyRV)
def _family_transform(op: FamilyRV, rv: Tensor) -> Any:
    law = op.family._law
    if any(part.threshold for part in law._parts(Law)):  # type: ignore[type-abstract]
        return Interval(bounds_fn=partial(_support, op.family))
    return None if law.is_on_real_line else log


def _support(
    family: type[NamedLaw], rng: object, size: Tensor, *params: Tensor
) -> tuple[Tensor, None]:
    return lowest(family, params), None
