"""A free variable's entries, and the unconstrained numbers in which a search moves it."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.transforms import _default_transform
from pymc.logprob.transforms import Transform
from scipy.special import logit

from pmlindley.hints import Flags
from pmlindley.laws.domains import POSITIVE, SHARE, Domain
from pmlindley.laws.stable import Tensor, log_sigmoid
from pmlindley.model.handbuilt.evaluation import as_tensor, value_of
from pmlindley.native.kernel import Floats

_ELEMENTWISE = {"log", "logodds", "interval", "log_exp_m1", "circular"}
_REAL = Domain()


def entry_names(model: pm.Model, name: str, shape: tuple[int, ...]) -> list[str]:
    """Name each entry of a variable by its labels or, where those will not do, by its place."""
    axes, dims = [], [*model.named_vars_to_dims.get(name, ()), *[None] * len(shape)]
    for length, dim in zip(shape, dims, strict=False):
        labels = [*map(str, model.coords.get(dim) or ())]
        axes.append(
            labels if len(labels) == len(set(labels)) == length else map(str, range(length))
        )
    return [f"{name}[{', '.join(place)}]" for place in product(*axes)] if shape else [name]


def typed_like(variable: Tensor, value: Tensor | Floats) -> Tensor:
    """Give a tensor the type of a variable, which may have named dimensions."""
    value = pt.as_tensor(value).astype(variable.dtype)
    if hasattr(variable.type, "dims"):
        from pytensor.xtensor import as_xtensor

        return as_xtensor(value, dims=variable.type.dims)
    return value


class Working(NamedTuple):
    """A variable as a function of unconstrained numbers, one for each of the named `domains`.

    Where the variable `is_own`, those are its entries. Otherwise they only word the verdicts.
    """

    domains: dict[str, Domain]
    constrain: Callable[[Tensor], Tensor]
    unconstrain: Callable[[Floats], Floats]
    is_own: bool = False


def _within(entries: list[str], lower: Floats, upper: Floats) -> Working:
    domains = [Domain(x, y, closed=True) for x, y in zip(lower.flat, upper.flat, strict=True)]
    low, high = (np.nan_to_num(x.ravel(), posinf=0, neginf=0) for x in (lower, upper))
    has_low, has_high = np.isfinite(lower).ravel(), np.isfinite(upper).ravel()
    maps: list[tuple[Flags, Callable[[Tensor], Tensor]]] = [
        (has_low & has_high, lambda raw: low + (high - low) * pt.sigmoid(raw)),
        (has_low & ~has_high, lambda raw: low + pt.exp(raw)),
        (~has_low & has_high, lambda raw: high - pt.exp(-raw)),
        (~has_low & ~has_high, lambda raw: raw),
    ]

    def constrain(raw: Tensor) -> Tensor:
        parts = [f(raw) if x.all() else x * f(x * raw) for x, f in maps if x.any()]
        return pt.add(*parts).reshape(lower.shape) if parts[1:] else parts[0].reshape(lower.shape)

    def unconstrain(value: Floats) -> Floats:
        return np.array([x._unconstrain(y) for x, y in zip(domains, value.flat, strict=True)])

    return Working(dict(zip(entries, domains, strict=True)), constrain, unconstrain, is_own=True)


def _simplex(entries: list[str], shape: tuple[int, ...]) -> Working:
    """Break a stick, so that a weight which vanishes takes one number to its limit."""
    rows = np.reshape(entries, (-1, shape[-1]))[:, :-1].tolist()
    names = [f"{x}'s share of the rest" if i else x for row in rows for i, x in enumerate(row)]

    def constrain(raw: Tensor) -> Tensor:
        raw, zeros = raw.reshape((len(rows), shape[-1] - 1)), np.zeros((len(rows), 1))
        left = pt.concatenate([zeros, pt.cumsum(log_sigmoid(-raw), axis=1)], axis=1)
        return pt.exp(left + pt.concatenate([log_sigmoid(raw), zeros], axis=1)).reshape(shape)

    def unconstrain(value: Floats) -> Floats:
        left = np.cumsum(value[..., ::-1], axis=-1)[..., ::-1]
        return np.ravel(logit(value / left)[..., :-1])

    return Working(dict.fromkeys(names, SHARE), constrain, unconstrain)


def _ordered_domains(rows: list[list[str]], steps: list[Transform]) -> dict[str, Domain]:
    is_positive = getattr(steps[-1], "positive", False) or steps[0].name == "log"
    domains, is_share = {}, steps[0].name == "logodds"
    for row in rows:
        if steps[0].name == "interval":
            domains[f"the place of {row[0]} in its range"] = SHARE
        else:
            domains[row[0]] = POSITIVE if is_positive else SHARE if is_share else _REAL
        domains |= {f"the gap from {x} to {y}": POSITIVE for x, y in pairwise(row)}
    return domains


def working_form(model: pm.Model, variable: Tensor, start: Floats) -> Working:
    """Read a variable's domain from its transform; `start` is one of its values."""
    inputs, entries = variable.owner.inputs, entry_names(model, variable.name, start.shape)
    transform = model.rvs_to_transforms[variable] or _default_transform(variable.owner.op, variable)
    if transform is None:
        return _within(entries, np.full(start.shape, -np.inf), np.full(start.shape, np.inf))
    steps = getattr(transform, "transform_list", [transform])
    kinds = {getattr(step, "name", "") for step in steps}
    if kinds <= {"simplex", "sumto1"} and not hasattr(variable.type, "dims"):
        return _simplex(entries, start.shape)
    holder = pt.tensor(dtype="float64", shape=start.shape)
    image = transform.forward(typed_like(variable, holder), *inputs)
    forward = pytensor.function([holder], as_tensor(image), mode="FAST_COMPILE")
    shape = forward(start).shape

    def constrain(raw: Tensor) -> Tensor:
        return as_tensor(transform.backward(typed_like(image, raw.reshape(shape)), *inputs))

    def unconstrain(value: Floats) -> Floats:
        return np.ravel(forward(value))

    if kinds <= _ELEMENTWISE:
        far = [pt.as_tensor(np.full(start.size, x)) for x in (-np.inf, np.inf)]
        ends = np.sort(
            [value_of(x if kinds == {"circular"} else constrain(x)) for x in far], axis=0
        )
        return _within(entries, *(np.reshape(x, start.shape) for x in ends))
    if getattr(steps[-1], "name", "") == "ordered" and shape == start.shape:
        # The draws of its prior know nothing of the order.
        way = 1 if getattr(steps[-1], "ascending", True) else -1
        domains = _ordered_domains(np.reshape(entries, (-1, shape[-1]))[:, ::way].tolist(), steps)
        return Working(domains, constrain, lambda x: unconstrain(np.sort(x)[..., ::way]))
    names = [f"coordinate {i + 1} of {variable.name}" for i in range(math.prod(shape))]
    return Working(dict.fromkeys(names, _REAL), constrain, unconstrain)
