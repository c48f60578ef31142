"""The one PyMC random variable behind every family."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_parameters, check_parameters
from pymc.distributions.distribution import SymbolicRandomVariable, _support_point
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.distributions.transforms import _default_transform, log
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from pmlindley.compatibility import draw_with_next_rng, resized_like_builtins
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.laws.law import conditions, evaluate, log_quantile
from pmlindley.laws.stable import Tensor, real
from pmlindley.native.rowwise import rowwise


class FamilyRV(SymbolicRandomVariable):
    """Draws from `family`, by inverting its chain at standard logistic log-odds."""

    name = "lifetime"
    family: type[NamedLaw]

    def rv_op(self, *params: Any, size: Any = None, rng: Any = None) -> Tensor:
        """Rebuild the variable, as PyMC does to resize it."""
        return random_variable(self.family, *params, size=size, rng=rng)


def by_name(family: type[NamedLaw], params: Sequence[Any]) -> dict[str, Tensor]:
    """Name a family's parameters, given in its order."""
    return dict(zip(family.parameters, map(real, params), strict=True))


def checked(
    family: type[NamedLaw], result: Tensor, values: dict[str, Tensor], check: Any
) -> Tensor:
    """Guard `result` with one of PyMC's parameter checks."""
    rules = [f"{name} in {domain}" for name, domain in family._law.domains.items()]
    message = ", ".join(rules + [str(link) for link in family._law.reparameterised])
    return check(result, *conditions(family._law, values), msg=message)


def quantile(family: type[NamedLaw], log_odds: Tensor, params: Sequence[Any]) -> Tensor:
    """Return the time at which the CDF has these finite log-odds."""
    values = by_name(family, params)
    times = pt.exp(log_quantile(family._law, log_odds, values))
    return checked(family, times, values, check_icdf_parameters)


def standard_logistic(rng: Any, size: Any) -> tuple[Any, Tensor]:
    """Draw the log-odds of uniform probabilities; return the next generator too."""
    return draw_with_next_rng(pt.random.logistic, real(0.0), real(1.0), size=size, rng=rng)


def random_variable(family: type[NamedLaw], *params: Any, size: Any = None, rng: Any = None) -> Any:
    """Build a variable of `family`, with PyMC's conventions for `size` and `rng`."""
    params = tuple(map(real, params))
    rng, size = normalize_rng_param(rng), normalize_size_param(size)
    if rv_size_is_none(size):
        size = implicit_size_from_params(*params, ndims_params=[0] * len(params))
    # Fresh inputs, since one variable may serve as two parameters.
    inner = [x.type() for x in (rng, size, *params)]
    next_rng, log_odds = standard_logistic(inner[0], inner[1])
    draws = pt.specify_shape(quantile(family, log_odds, inner[2:]), static_shape(size))
    signature = f"[rng],[size]{',()' * len(params)}->[rng],()"
    op = FamilyRV(inputs=inner, outputs=[next_rng, draws], extended_signature=signature)
    op.family = family
    op._print_name = (family.__name__, f"\\operatorname{{{family.__name__}}}")
    return op(rng, size, *params)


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
        below, above = value <= 0, value >= np.inf
        log_x = pt.log(pt.switch(below | above, 1.0, value))
        point = evaluate(self.family._law, log_x, by_name(self.family, params))
        rows = [
            (-np.inf, point.log_density() - log_x, -np.inf),
            (-np.inf, point.log_cdf(), 0.0),
            (0.0, point.log_sf(), -np.inf),
        ]
        return [pt.switch(below, low, pt.switch(above, high, x)) for low, x, high in rows]

    def __str__(self) -> str:
        return self.family.__name__


def _log(op: FamilyRV, which: int, value: Tensor, inputs: Sequence[Tensor]) -> Tensor:
    result = rowwise(_Logs(op.family), 3, value, *inputs[2:])[which]
    result = resized_like_builtins(result, inputs[1])
    return checked(op.family, result, by_name(op.family, inputs[2:]), check_parameters)


@_logprob.register(FamilyRV)
def _family_logp(op: FamilyRV, values: Sequence[Tensor], *inputs: Tensor, **_: Any) -> Tensor:
    return _log(op, 0, values[0], inputs)


@_logcdf.register(FamilyRV)
def _family_logcdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: Any) -> Tensor:
    return _log(op, 1, value, inputs)


@_logccdf.register(FamilyRV)
def _family_logccdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: Any) -> Tensor:
    return _log(op, 2, value, inputs)


@_icdf.register(FamilyRV)
def _family_icdf(op: FamilyRV, value: Tensor, *inputs: Tensor, **_: Any) -> Tensor:
    value = real(value)
    inside = (value > 0) & (value < 1)
    p = pt.switch(inside, value, 0.5)
    times = quantile(op.family, pt.log(p) - pt.log1p(-p), inputs[2:])
    ends = pt.switch(pt.eq(value, 0), 0.0, pt.switch(pt.eq(value, 1), np.inf, np.nan))
    return resized_like_builtins(pt.switch(inside, times, ends), inputs[1])


@_support_point.register(FamilyRV)
def _family_median(op: FamilyRV, rv: Tensor, rng: Any, size: Tensor, *params: Tensor) -> Tensor:
    median = pt.exp(log_quantile(op.family._law, real(0.0), by_name(op.family, params)))
    return pt.full(size, median)


@_default_transform.register(FamilyRV)
def _family_transform(op: FamilyRV, rv: Tensor) -> Any:
    return log
