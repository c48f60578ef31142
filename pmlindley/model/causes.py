"""Known causes of failure: which input of a series each belongs to, and its share of failures."""

from __future__ import annotations

from functools import cache
from typing import cast

import numpy as np
import pytensor.tensor as pt
from scipy.special import expit, log_expit

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.rows import refuse_rows
from pmlindley.distributions.composition import compose
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.hints import Cause
from pmlindley.laws.constructions import Shifted
from pmlindley.laws.generators import HazardIntercept, Intercept, LehmannII, Scaled
from pmlindley.laws.law import Competing, log_cause_shares
from pmlindley.laws.steps import Generated
from pmlindley.model.averaged import Averaged
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel, elementwise
from pmlindley.wording import listed

# The log-odds of the nodes of a double-exponential rule on (0, 1), and its weights.
_STEPS = np.linspace(-3, 3, 97)
_NODES = np.pi * np.sinh(_STEPS)
_WEIGHTS = np.cosh(_STEPS) * expit(_NODES) * expit(-_NODES)
_WEIGHTS /= _WEIGHTS.sum()
# Under these steps, a series is still one, of its inputs under the same step.
_FOR_EACH_INPUT = (Intercept, HazardIntercept, Scaled, LehmannII, Shifted)


def uses_causes(family: type[NamedLaw], data: Lifetimes) -> bool:
    """Tell whether a family's likelihood of a sample includes the causes."""
    return bool(data.causes and family._law.causes)


def cause_codes(family: type[NamedLaw], data: Lifetimes) -> Floats:
    """Number each row's cause from 1; 0 where it is unknown, or the family has no use for it."""
    if (causes := data._contents.causes) is None or not family._law.causes:
        return np.zeros(len(data))
    if len(causes.labels) != family._law.causes:
        raise ValueError(
            f"{family.__name__} has {family._law.causes} inputs, and needs one for each cause in "
            f"the data: {listed(map(repr, causes.labels))}. To fit the times alone, leave the "
            "causes out, or read the file with cause='none'"
        )
    refuse_rows(
        (causes.codes > 0) & ~data.is_exact & (data.weights > 0),
        "a failure with a known cause is left or interval censored",
        advice="A cause needs an exact time: give one, or leave the cause missing.",
    )
    return causes.codes.astype(float)


def cause_index(
    family: type[NamedLaw], data: Lifetimes, quantity: str, cause: Cause | None
) -> int | None:
    """Return the input of the series that a prediction of incidence is about."""
    if not (isinstance(quantity, str) and quantity == "incidence"):
        if cause is not None:
            raise ValueError('cause goes with the quantity "incidence" only')
        return None
    if not uses_causes(family, data):
        raise ValueError("an incidence needs a Series, fitted to data with causes")
    if cause not in data.causes:
        raise ValueError(f"cause must be one of {listed(map(repr, data.causes))}, not {cause!r}")
    return data.causes.index(cause)


def cause_parameters(family: type[NamedLaw]) -> list[list[str]]:
    """Name the parameters of each input of the series that takes the causes."""
    return [[*law.domains] for law in next(family._law._parts(Competing)).inputs]


def _alone(family: type[NamedLaw], index: int, params: dict[str, Floats]) -> FrozenFamily:
    parts = vars(family)["_recipe"][1]
    if isinstance(family._law, Competing):
        return FrozenFamily(family, params)._input(index)
    if parts[0] not in _FOR_EACH_INPUT:
        raise ValueError(
            f"under {parts[0].__name__}, the causes have no laws of their own; predict each one's "
            '"incidence" instead'
        )
    inner = _alone(parts[1], index, params)
    own = compose(parts[0], inner.family)
    steps = (cast(Generated, x._law).generator.domains for x in (own, family))
    pairs = zip(*steps, strict=True)
    return FrozenFamily(own, inner.params | {name: params[outer] for name, outer in pairs})


def cause_laws(law: FrozenFamily, data: Lifetimes) -> dict[Cause, FrozenDistribution]:
    """Return the law that each cause would have if it were the only one."""
    if not uses_causes(law.family, data):
        raise ValueError("a law for each cause needs a Series, fitted to data with causes")
    return {x: _alone(law.family, i, law.params)._in_full() for i, x in enumerate(data.causes)}


@cache
@building_quickly()
def _kernel(family: type[NamedLaw]) -> Kernel:
    log_x, values = pt.dvector(), {name: pt.dvector() for name in family.parameters}
    shares = log_cause_shares(family._law, log_x, values)
    return Kernel([], [log_x, *values.values()], [pt.exp(share) for share in shares])


def cause_shares(law: FrozenFamily, log_x: Floats) -> Floats:
    """Return the chance that a failure at each time is of each cause, on a new first axis."""
    return elementwise(_kernel(law.family), log_x.clip(-1e4, 1e4), *law.params.values())


def incidence(law: FrozenDistribution, index: int, times: Floats, age: float = 0.0) -> Floats:
    """Return the chance that a unit of some age fails of one cause by each time.

    That is the cause's mean share over the quantiles between the two, which is smooth and bounded.
    """
    if isinstance(law, Averaged):
        each = incidence(law._components, index, times[..., None], age)
        return np.asarray(law.among_survivors(age, each).sum(axis=-1))
    before, alive, after = (
        np.asarray(x)[..., None] for x in (law.logcdf(age), law.logsf(age), law.logsf(times))
    )
    log_mass = alive + np.log(-np.expm1(after - alive))
    log_odds = np.logaddexp(before, log_mass + log_expit(_NODES))
    log_odds -= np.logaddexp(after, log_mass + log_expit(-_NODES))
    by_node = cast("FrozenFamily", law)._mapped(lambda x: x[..., None])
    shares = cause_shares(by_node, by_node._log_quantile(np.maximum(log_odds, -1e4)))[index]
    failing = np.exp(log_mass - alive)[..., 0]
    return np.where(failing == 0, 0.0, failing * (shares @ _WEIGHTS))
