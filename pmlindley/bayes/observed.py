"""One observed variable for exact, censored and truncated units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.distributions.distribution import SymbolicRandomVariable, _support_point
from pymc.logprob.abstract import _logprob
from pymc.pytensorf import normalize_rng_param
from pymc.util import check_dist_not_registered
from pytensor.tensor.random.utils import normalize_size_param

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.composition import compose
from pmlindley.distributions.family import Family
from pmlindley.distributions.random_variable import (
    FamilyRV,
    by_name,
    checked,
    standard_logistic,
    static_shape,
)
from pmlindley.laws.generators import Intercept
from pmlindley.laws.law import Values, log_quantile
from pmlindley.laws.likelihood import Kinds, encode, log_likelihood, log_odds_between
from pmlindley.laws.stable import Tensor, real

#: A model holds one entry for each unit.
MAX_UNITS = 5_000_000


class RecordedRV(SymbolicRandomVariable):
    """Lifetimes whose log-probability is that of what was recorded about them.

    After the family's parameters, its inputs are the columns of `log_likelihood` but the first,
    which comes from the value. Its draws are uncensored.
    """

    name = "recorded_lifetime"
    family: type[Family]
    kinds: Kinds

    def rv_op(self, *inputs: Any, size: Any = None, rng: Any = None) -> Tensor:
        """Rebuild the variable, as PyMC does to resize it."""
        return _recorded(self.family, self.kinds, self._print_name[0], inputs, size, rng)


def _unpack(family: type[Family], kinds: Kinds, inputs: Sequence[Tensor]) -> tuple[Any, Any]:
    count = len(family.parameters)
    columns = dict(zip(kinds.columns[1:], inputs[count:], strict=True))
    return by_name(family, inputs[:count]), columns


def _recorded(
    family: type[Family], kinds: Kinds, label: str, inputs: Any, size: Any, rng: Any = None
) -> Any:
    outer = [normalize_rng_param(rng), normalize_size_param(size), *map(real, inputs)]
    inner = [x.type() for x in outer]
    next_rng, log_odds = standard_logistic(*inner[:2])
    values, columns = _unpack(family, kinds, inner[2:])
    if kinds.entry or kinds.cutoff:
        entry, cutoff = real(0.0), real(np.inf)
        if kinds.entry:
            entry = pt.exp(columns["log_entry"]) * columns["is_late"]
        if kinds.cutoff:
            cutoff = pt.switch(columns["is_cut"] > 0, pt.exp(columns["log_cutoff"]), cutoff)
        log_odds = log_odds_between(family._law, values, entry, cutoff, log_odds)
    draws = pt.exp(log_quantile(family._law, log_odds, values))
    op = RecordedRV(
        inputs=inner,
        outputs=[next_rng, pt.specify_shape(draws, static_shape(outer[1]))],
        extended_signature=f"[rng],[size]{',()' * len(inputs)}->[rng],()",
    )
    op.family, op.kinds = family, kinds
    op._print_name = (label, f"\\operatorname{{{label}}}")
    return op(*outer)


@_logprob.register(RecordedRV)
def _recorded_logp(op: RecordedRV, value: Sequence[Tensor], *inputs: Tensor, **_: Any) -> Tensor:
    values, columns = _unpack(op.family, op.kinds, inputs[2:])
    columns["log_time"] = pt.log(real(value[0]))
    logp = log_likelihood(op.family._law, values, op.kinds, columns)
    return checked(op.family, logp, values, check_parameters)


@_support_point.register(RecordedRV)
def _recorded_median(op: RecordedRV, rv: Tensor, rng: Any, size: Tensor, *inputs: Any) -> Tensor:
    values, _ = _unpack(op.family, op.kinds, inputs)
    return pt.full(size, pt.exp(log_quantile(op.family._law, real(0.0), values)))


def unit_rows(data: Lifetimes) -> Any:
    """Return each unit's row."""
    if data.n > MAX_UNITS:
        raise ValueError(f"a PyMC model holds at most {MAX_UNITS:,} units; these are {data.n:,}")
    return np.arange(len(data)).repeat(data.weights)


def recorded_times(data: Lifetimes) -> Any:
    """Return one time for each row: its lower end, or the upper for a left-censored one."""
    return np.where(data.is_left, data.upper, data.lower)


def register(
    name: str, family: type[Family], params: Values, data: Lifetimes, dims: Any, label: str
) -> Any:
    """Add the observed variable to the model in context; `label` is its law's printed name."""
    rows, inputs = unit_rows(data), []
    for parameter in family.parameters:
        value = real(params[parameter])
        if value.ndim > 1 or value.type.shape not in [(), (1,), (None,), (len(data),)]:
            what = "shift" if parameter == "Intercept" else parameter
            raise ValueError(
                f"{what} must be a scalar, or have one value for each of {len(data)} rows"
            )
        if value.type.shape in [(), (1,)]:
            inputs.append(value.squeeze())
        else:
            value = pt.specify_shape(value, (len(data),))
            inputs.append(value if (data.weights == 1).all() else value[rows])
    kinds, columns = encode(*(x[rows] for x in (data.lower, data.upper, data.entry, data.cutoff)))
    inputs += [columns[column].astype(float) for column in kinds.columns[1:]]
    variable = _recorded(family, kinds, label, inputs, (len(rows),))
    times = recorded_times(data)[rows]
    return pm.modelcontext(None).register_rv(variable, name, observed=times, dims=dims)


def observe(name: str, dist: Any, data: Any, *, shift: Any = 0.0, dims: str | None = None) -> Any:
    """Observe lifetimes in a PyMC model, with any mix of censoring, truncation and counts.

    The result is one observed variable with an entry for each unit, so LOO works. Its predictive
    draws are uncensored lifetimes, between each unit's entry and its cutoff.

    Parameters
    ----------
    name : str
    dist : TensorVariable
        A family's ``.dist(...)``. Each parameter is a scalar, or has a value for each row.
    data : Lifetimes or array_like
    shift : tensor_like, default 0
        The log of the factor that stretches each row's lifetime: an accelerated-failure-time
        model's linear predictor.
    dims : str, optional
        The name of the dimension of units.

    Returns
    -------
    TensorVariable
    """
    op = getattr(getattr(dist, "owner", None), "op", None)
    if not isinstance(op, FamilyRV):
        raise ValueError("dist must come from a pmlindley family, as pml.Weibull.dist(2, 10) does")
    check_dist_not_registered(dist)
    family = compose(Intercept, op.family)
    params = by_name(family, [shift, *dist.owner.inputs[2:]])
    return register(name, family, params, as_lifetimes(data), dims, op.family.__name__)
