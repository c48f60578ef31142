"""The graphs of a PyMC model, with its data as they stand. The model itself is only read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

import cloudpickle
import numpy as np
import pymc as pm
import pytensor.tensor as pt
from numpy.typing import ArrayLike
from pymc.distributions.custom import CustomDistRV, CustomSymbolicDistRV
from pymc.distributions.mixture import MixtureRV
from pymc.initial_point import make_initial_point_expression
from pymc.logprob.basic import transformed_conditional_logp
from pymc.logprob.utils import replace_rvs_by_values
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import ancestors
from pytensor.tensor.math import Sum

from pmlindley.laws.stable import Tensor
from pmlindley.model.handbuilt.evaluation import (
    Compiled,
    as_it_stands,
    as_tensor,
    is_random,
    value_of,
)
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.handbuilt.variables import entry_names, typed_like
from pmlindley.model.observed.recording import MOVING_TIMES, RecordedRV
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

#: What the `pm.Potential`s are: "prior" or "likelihood" for all, or one of those by name.
Potentials = str | Mapping[str, str] | None

_ROLES = ("prior", "likelihood")


def _roles(model: pm.Model, potentials: Potentials) -> dict[str, str | None]:
    names = [x.name for x in model.potentials]
    given = dict.fromkeys(names, potentials) if isinstance(potentials, str) else potentials or {}
    if not isinstance(given, Mapping) or not all(
        x in _ROLES for x in ([potentials] if isinstance(potentials, str) else given.values())
    ):
        raise ValueError('potentials must be "prior" or "likelihood", or map each name to one')
    if unknown := [repr(name) for name in given if name not in names]:
        raise ValueError(f"potentials: the model has no pm.Potential {briefly(unknown)}")
    return {name: given.get(name) for name in names}


def _unsummed(potential: Tensor) -> Tensor:
    """Find the units' own terms, where a potential is their sum."""
    while potential.owner is not None:
        op = potential.owner.op
        is_copy = type(getattr(op, "scalar_op", op)).__name__ in ("ViewOp", "Identity")
        if not (is_copy or (isinstance(op, Sum) and potential.ndim == 0)):
            break
        potential = potential.owner.inputs[0]
    return potential


def split(vector: Tensor, shapes: list[tuple[int, ...]]) -> list[Tensor]:
    """Cut a flat vector into arrays."""
    ends = np.cumsum([0, *map(math.prod, shapes)]).tolist()
    return [
        vector[start:stop].reshape(shape) if shape else vector[start]
        for shape, start, stop in zip(shapes, ends, ends[1:], strict=False)
    ]


def flattened(arrays: Iterable[ArrayLike]) -> Floats:
    """Invert `split`, for numbers."""
    return np.concatenate([[], *map(np.ravel, arrays)])


class Snapshot:
    """Graphs of two flat vectors: the free variables' `values`, and the observed `data`.

    Attributes
    ----------
    start, observed
        Each free variable's initial value, and each observed variable's data.
    terms, deterministics
        The pointwise log-likelihood of each observed variable and potential; each Deterministic.
    shapes, entries
        The shape of each of those, and the names of the entries of all but the terms.
    parents
        For each free variable whose prior depends on other variables, their names.
    undeclared
        Why the likelihood is not known, if it is not.
    """

    def __init__(self, model: pm.Model, potentials: Potentials) -> None:
        free, roles = model.free_RVs, _roles(model, potentials)
        if not free:
            raise ValueError("the model has no free variables")
        if any(is_random(model.rvs_to_values[x]) for x in model.observed_RVs):
            raise ValueError("the model observes random minibatches; give it all of the data")
        self.model, self.potentials, self.name = model, potentials, model.name or "PyMC model"
        self.start = dict(zip((x.name for x in free), _initial_values(model), strict=True))
        self.observed = {x.name: value_of(model.rvs_to_values[x]) for x in model.observed_RVs}
        self.discrete = [x.name for x in free if not x.dtype.startswith("float")]
        self.parents = {x.name: found for x in free if (found := _parents(model, x))}
        self.undeclared = _undeclared([name for name, role in roles.items() if role is None])
        self.values, self.data = pt.dvector("values"), pt.dvector("data")
        self._build(model, roles)
        self.entries = {x: entry_names(model, x, y.shape) for x, y in self.start.items()}
        self.entries |= {x: entry_names(model, x, self.shapes[x]) for x in self.deterministics}
        self.observations = Observations.joined(
            [
                Observations.of_variable(model[x], self.observed[x], math.prod(self.shapes[x]))
                if x in self.observed
                else Observations.unknown(math.prod(self.shapes[x]))
                for x in self.terms
            ]
        )
        ops = [x.owner.op for x in model.observed_RVs]
        is_one = len(ops) == len(self.terms) == 1 and isinstance(ops[0], RecordedRV)
        is_same = is_one and np.array_equal(
            flattened(self.observed.values()), ops[0].recording.times
        )
        self.lifetimes = ops[0].recording.data if is_same else None

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (cloudpickle.dumps(vars(self)),)  # a model holds local functions

    def _build(self, model: pm.Model, roles: dict[str, str | None]) -> None:
        model.logp(model.observed_RVs)  # refuses other times than `observe` was given
        holders = {x: x.type() for x in model.basic_RVs}
        terms = transformed_conditional_logp(
            model.observed_RVs, rvs_to_values=holders, rvs_to_transforms={}, **{MOVING_TIMES: True}
        )
        extras = [*model.deterministics, *model.potentials]
        named = dict(zip(self.observed, terms, strict=True))
        replaced = replace_rvs_by_values(extras, rvs_to_values=holders) if extras else []
        named |= dict(zip((x.name for x in extras), replaced, strict=True))
        named = {
            x: _unsummed(as_tensor(y)) if x in roles else as_tensor(y) for x, y in named.items()
        }
        pieces = split(self.values, [x.shape for x in self.start.values()])
        self.pieces = split(self.data, [x.shape for x in self.observed.values()])
        given = zip(holders.items(), pieces + self.pieces, strict=True)
        flat = {holder: typed_like(x, piece) for (x, holder), piece in given}
        prior = _log_prior(
            model, [x for x in model.free_RVs if x.name not in self.parents], holders
        )
        unknown = [x for x in model.free_RVs if _has_hidden_support(model, x)]
        graphs = [prior, _log_prior(model, unknown, holders), *named.values()]
        prior, support, *graphs = as_it_stands(graph_replace(graphs, flat, strict=False))
        named = dict(zip(named, graphs, strict=True))
        self.terms = {
            x: named[x] for x in named if x in self.observed or roles.get(x) == "likelihood"
        }
        self.deterministics = {x.name: named[x.name] for x in model.deterministics}
        penalty = sum((named[x].sum() for x in roles if roles[x] == "prior"), pt.zeros(()))
        #: Minus infinity where a potential, or a prior whose domain is not known, rules values out.
        self.penalty, self._log_prior = penalty + support, prior + penalty
        start = pt.as_tensor(flattened(self.start.values()))
        shown = self.terms | self.deterministics
        shapes = self.given([x.shape for x in shown.values()], start)
        self.shapes = {x: tuple(value_of(y).tolist()) for x, y in zip(shown, shapes, strict=True)}

    def given(self, graphs: list[Tensor], values: Tensor) -> list[Tensor]:
        """Restate graphs at other `values`, and with the observed data as constants."""
        data = map(pt.as_tensor, (x.astype(float) for x in self.observed.values()))
        known = dict(zip(self.pieces, data, strict=True)) | {self.values: values}
        return list(graph_replace(graphs, known, strict=False)) if graphs else []

    @cached_property
    def _pointwise(self) -> Compiled:
        return Compiled([self.values, self.data], [self._log_prior, *self.terms.values()])

    def pointwise(self, rows: Floats, data: Floats | None = None) -> tuple[Floats, Floats]:
        """Return, for rows of values, the log prior and each term of the log-likelihood."""
        out = self._pointwise(rows, flattened(self.observed.values()) if data is None else data)
        return out[:, 0], out[:, 1:]


def _unpickled(state: bytes) -> Snapshot:
    snapshot = object.__new__(Snapshot)
    vars(snapshot).update(cloudpickle.loads(state))
    return snapshot


def _initial_values(model: pm.Model) -> list[Floats]:
    graphs = make_initial_point_expression(
        free_rvs=model.free_RVs,
        rvs_to_transforms=model.rvs_to_transforms,
        initval_strategies=model.rvs_to_initial_values,
    )
    with np.errstate(all="ignore"):
        found = pm.compile([], [*map(as_tensor, graphs)], mode="FAST_COMPILE", random_seed=0)()
    return [np.array(x, dtype=float) for x in found]


def _parents(model: pm.Model, variable: Tensor) -> list[str]:
    above = set(ancestors(variable.owner.inputs, blockers=model.basic_RVs))
    return [x.name for x in model.free_RVs if x in above]


def _has_hidden_support(model: pm.Model, variable: Tensor) -> bool:
    kinds = CustomDistRV | CustomSymbolicDistRV | MixtureRV
    return isinstance(variable.owner.op, kinds) and model.rvs_to_transforms[variable] is None


def _undeclared(names: list[str]) -> str:
    return (
        f"a pm.Potential may be prior or likelihood, so say which {briefly(names)} "
        f'{"is" if len(names) == 1 else "are"}: potentials="likelihood", potentials="prior", or '
        "a mapping from each name to one of those"
        if names
        else ""
    )


def _log_prior(
    model: pm.Model, variables: list[Tensor], holders: Mapping[Tensor, Tensor]
) -> Tensor:
    """Return some variables' log density, on the scale that a sampler moves on."""
    if not variables:
        return pt.zeros(())
    images = {}
    for variable in model.free_RVs:
        transform, holder = model.rvs_to_transforms[variable], holders[variable]
        image = holder if transform is None else transform.forward(holder, *variable.owner.inputs)
        images[model.rvs_to_values[variable]] = image
    return graph_replace(as_tensor(model.logp(variables)), images, strict=False)
