"""A law is a chain of monotone maps from log time to a probability."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeAlias

import pytensor.tensor as pt

from pmlindley.laws.domains import Domain
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, log_add, real

Values: TypeAlias = Mapping[str, Tensor]
#: Parameter names, each with the direction (1 or -1) in which it runs to the end of its domain.
Runaway: TypeAlias = Mapping[str, int]

HAZARD_SCALE: Any = "log_cumulative_hazard"


@dataclass(frozen=True)
class Reparameterisation:
    """A parameter that stands for a positive shape, through a formula with another parameter.

    Steps receive the shape, and searches and samplers move it, so that they keep to the joint
    constraint and do not depend on the unit of time.
    """

    name: str
    other: str
    shape: str
    to_shape: Callable[[Any, Any], Any]
    from_shape: Callable[[Any, Any], Any]
    constraint: str

    def renamed(self, names: Mapping[str, str]) -> Reparameterisation:
        """Return it under other parameter names."""
        name = names.get(self.name, self.name)
        shape = self.shape if name == self.name else f"{self.shape}_of_{name}"
        return replace(self, name=name, other=names.get(self.other, self.other), shape=shape)

    def __str__(self) -> str:
        return self.constraint.format(name=self.name, other=self.other)


class Law(ABC):
    """A distribution on x > 0, as a graph of log x and the parameters.

    Attributes
    ----------
    domains
        Each parameter's domain, outermost step first.
    scale_parameters
        The parameters that set the size of x, and are solved from a median.
    has_own_median
        Whether that median is the law's own, or one for each input of a series.
    """

    domains: dict[str, Domain]
    scale_parameters: tuple[str, ...]
    reparameterised: tuple[Reparameterisation, ...] = ()
    has_own_median: bool = True

    @abstractmethod
    def _point(self, log_x: Tensor, values: Values) -> Point:
        """Evaluate the chain."""

    @abstractmethod
    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        """Return the scale parameters at which the law reaches `target` at the given time."""

    @abstractmethod
    def _renamed(self, names: Mapping[str, str]) -> Law:
        """Return the law with some parameters renamed."""

    @abstractmethod
    def _describe(self, runaway: Runaway | None = None) -> str:
        """Spell the chain with its arguments, or the chain that it tends to without them."""

    def _log_time(self, target: Point, values: Values) -> Tensor:
        """Invert the chain."""
        args = [values[name] for name in self.domains]
        return solve(self._log_cumulative_hazard, target.on(HAZARD_SCALE).value, 0.0, args)

    def _log_cumulative_hazard(self, log_x: Tensor, *args: Tensor) -> Tensor:
        return self._point(log_x, dict(zip(self.domains, args, strict=True))).on(HAZARD_SCALE).value

    def __str__(self) -> str:
        return self._describe()


def with_shapes(law: Law, parameters: Values) -> dict[str, Tensor]:
    """Replace each reparameterised one by the shape that it stands for."""
    shapes = {
        x.name: x.to_shape(parameters[x.name], parameters[x.other]) for x in law.reparameterised
    }
    return {**parameters, **shapes}


def evaluate(law: Law, log_x: Tensor, parameters: Values) -> Point:
    """Return the law's CDF and slope at log x."""
    return law._point(log_x, with_shapes(law, parameters))


def log_quantile(law: Law, log_odds: Tensor, parameters: Values) -> Tensor:
    """Return the log of the time at which the CDF has the given finite log-odds."""
    return law._log_time(Point("log_odds", log_odds), with_shapes(law, parameters))


def solve_scale_parameters(
    law: Law, log_times: list[Tensor], shapes: Values, log_odds: Any = 0.0
) -> Values:
    """Return the scale parameters that make the times medians, or other quantiles.

    Reparameterised ones come as their shapes.
    """
    return law._solve_scale_parameters(Point("log_odds", real(log_odds)), log_times, shapes)


def conditions(law: Law, parameters: Values) -> list[Tensor]:
    """List what must hold of valid parameters."""
    shapes = with_shapes(law, parameters)
    inside = [domain._contains(parameters[name]) for name, domain in law.domains.items()]
    return inside + [shapes[each.name] > 0 for each in law.reparameterised]


def distinct_names(taken: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """Map each of `names` that is `taken` to the first free one of name_2, name_3, and so on."""
    taken, names = set(taken), list(names)
    used, renamed = taken | set(names), {}
    for name in sorted(taken.intersection(names), key=lambda name: (len(name), name)):
        stem, _, suffix = name.rpartition("_")
        stem = stem if stem and suffix.isdigit() else name
        renamed[name] = next(
            f"{stem}_{i}" for i in range(2, len(used) + 3) if f"{stem}_{i}" not in used
        )
        used.add(renamed[name])
    return renamed


class Series(Law):
    """The first failure among independent causes: their hazards add."""

    has_own_median = False

    def __init__(self, *inputs: Law) -> None:
        self.inputs: list[Law] = []
        self.domains = {}
        for law in inputs:
            self.inputs.append(law._renamed(distinct_names(self.domains, law.domains)))
            self.domains |= self.inputs[-1].domains
        self.scale_parameters = tuple(name for law in self.inputs for name in law.scale_parameters)
        self.reparameterised = tuple(each for law in self.inputs for each in law.reparameterised)

    def _point(self, log_x: Tensor, values: Values) -> Point:
        points = [law._point(log_x, values).on(HAZARD_SCALE) for law in self.inputs]
        return reduce(_add_hazards, points)

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        solved: dict[str, Tensor] = {}
        for law in self.inputs:
            solved |= solve_scale_parameters(
                law, log_times[len(solved) :][: len(law.scale_parameters)], values
            )
        return solved

    def _renamed(self, names: Mapping[str, str]) -> Law:
        return Series(*(law._renamed(names) for law in self.inputs))

    def _describe(self, runaway: Runaway | None = None) -> str:
        return f"Series({', '.join(law._describe(runaway) for law in self.inputs)})"


def _add_hazards(first: Point, second: Point) -> Point:
    # The slope is the mean of the two, weighted by each one's share of the cumulative hazard.
    gap = first.value - second.value
    slope = log_add(first.log_slope - pt.softplus(-gap), second.log_slope - pt.softplus(gap))
    return Point(HAZARD_SCALE, log_add(first.value, second.value), slope)
