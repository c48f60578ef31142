"""A law is a chain of monotone maps from log time to a probability."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Protocol, TypeAlias, TypeVar

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.domains import Domain
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point, Scale
from pmlindley.laws.stable import (
    CERTAIN,
    LOG_HUGE,
    Numeric,
    Operand,
    Tensor,
    at_least,
    at_most,
    log_add,
    log_sigmoid,
    real,
)

Values: TypeAlias = Mapping[str, Tensor]
#: Parameter names, each with the direction (1 or -1) in which it runs to the end of its domain.
Runaway: TypeAlias = Mapping[str, int]

_Part = TypeVar("_Part")

HAZARD_SCALE: Scale = "log_cumulative_hazard"


class Formula(Protocol):
    """A function of two parameters, which are both tensors or both arrays."""

    def __call__(self, first: Numeric, second: Numeric, /) -> Numeric:
        """Evaluate it."""


@dataclass(frozen=True)
class Reparameterisation:
    """A parameter that stands for a positive shape, through a formula with another parameter.

    Steps receive the shape, and searches and samplers move it, so that they keep to the joint
    constraint and do not depend on the unit of time. One that `is_kept` reaches the steps as it
    is, but for the solving of `other`.
    """

    name: str
    other: str
    shape: str
    to_shape: Formula
    from_shape: Formula
    constraint: str
    is_kept: bool = False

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
        Whether that median is the law's own, or that of each input, or of the units that fail.
    inputs
        The laws that it is made of.
    threshold
        The parameter before which nothing fails, if one alone says that.
    """

    domains: dict[str, Domain]
    scale_parameters: tuple[str, ...]
    reparameterised: tuple[Reparameterisation, ...] = ()
    has_own_median: bool = True
    inputs: Sequence[Law] = ()
    threshold: str | None = None

    @property
    def is_proper(self) -> bool:
        """Tell whether every unit fails in the end, whatever the parameters."""
        return not self.inputs or any(law.is_proper for law in self.inputs)

    @property
    def is_on_real_line(self) -> bool:
        """Tell whether the chain acts on x itself, in place of log x."""
        return any(law.is_on_real_line for law in self.inputs)

    @property
    def causes(self) -> int:
        """Count the causes of failure that the law tells apart; 0 if it has none."""
        return self.inputs[0].causes if len(self.inputs) == 1 else 0

    def _log_shares(self, log_x: Tensor, values: Values) -> list[Tensor]:
        """Return the log of each cause's share of the hazard."""
        return self.inputs[0]._log_shares(self._inner_position(log_x, values), values)

    def _inner_position(self, log_x: Tensor, values: Values) -> Tensor:
        """Return where the law's input is evaluated."""
        return log_x

    def _parts(self, kind: type[_Part]) -> Iterator[_Part]:
        """List the laws of one kind within this one, itself included."""
        if isinstance(self, kind):
            yield self
        for law in self.inputs:
            yield from law._parts(kind)

    def _ceiling(self, values: Values) -> Tensor:
        """Return the log-odds of failing at any time."""
        return real(np.inf)

    def _log_start(self, values: Values) -> Tensor | None:
        """Return the log of the time before which nothing fails, if that may be above 0."""
        starts = [law._log_start(values) for law in self.inputs]
        known = [start for start in starts if start is not None]
        return reduce(at_most, known) if known and len(known) == len(starts) else None

    def _conditions(self, values: Values) -> list[Tensor]:
        """List what must hold of the parameters of this step, beyond their domains."""
        return []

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
    replaced = (x for x in law.reparameterised if not x.is_kept)
    return {
        **parameters,
        **{x.name: x.to_shape(parameters[x.name], parameters[x.other]) for x in replaced},
    }


def evaluate(law: Law, log_x: Tensor, parameters: Values) -> Point:
    """Return the law's CDF and slope at log x."""
    if law.is_on_real_line:
        held = at_most(log_x, LOG_HUGE)
        return evaluate_on_axis(law, pt.exp(held), parameters).stretched(held)
    return evaluate_on_axis(law, log_x, parameters)


def evaluate_on_axis(law: Law, position: Tensor, parameters: Values) -> Point:
    """Return the CDF and its slope in what the chain acts on: log x, or on the real line x."""
    values = with_shapes(law, parameters)
    point, start = law._point(position, values), law._log_start(values)
    return point if start is None else replace(point, is_before_start=position <= start)


def log_cause_shares(law: Law, log_x: Tensor, parameters: Values) -> list[Tensor]:
    """Return the log of the chance that a failure at log x is of each cause."""
    position = pt.exp(at_most(log_x, LOG_HUGE)) if law.is_on_real_line else log_x
    return law._log_shares(position, with_shapes(law, parameters))


def ceiling(law: Law, parameters: Values) -> Tensor:
    """Return the log-odds of failing at any time, which are infinite if every unit does."""
    return law._ceiling(with_shapes(law, parameters))


def among_failures(share: Point, ceiling: Tensor) -> Point:
    """Return the probability that is a `share` of all that lies below a law's `ceiling`."""
    z, ceiling = share.on("log_odds").value, at_most(ceiling, CERTAIN)
    log_sf = log_add(log_sigmoid(-z), log_sigmoid(z) + log_sigmoid(-ceiling))
    return Point("log_odds", log_sigmoid(z) + log_sigmoid(ceiling) - log_sf)


def from_axis(law: Law, position: Tensor) -> Tensor:
    """Return the x at a position on the axis that the chain acts on."""
    return position if law.is_on_real_line else pt.exp(position)


def log_quantile(law: Law, log_odds: Tensor, parameters: Values) -> Tensor:
    """Return the log of the time at which the CDF has the given finite log-odds.

    As a lifetime, a value below 0 is a failure at 0.
    """
    position = quantile_on_axis(law, log_odds, parameters)
    return pt.log(at_least(position, 0.0)) if law.is_on_real_line else position


def quantile_on_axis(law: Law, log_odds: Tensor, parameters: Values) -> Tensor:
    """Invert `evaluate_on_axis` at finite log-odds; inf where the CDF never reaches them."""
    values = with_shapes(law, parameters)
    if law.is_proper:
        return law._log_time(Point("log_odds", log_odds), values)
    top = law._ceiling(values)
    never = log_odds >= top
    target = Point("log_odds", pt.switch(never, top - 1, log_odds))
    return pt.switch(never, np.inf, law._log_time(target, values))


def middle_on_axis(law: Law, parameters: Values) -> Tensor:
    """Return the median of the units that fail, which is finite, on the chain's axis."""
    middle = Point("log_odds", real(0.0))
    target = middle if law.is_proper else among_failures(middle, ceiling(law, parameters))
    return law._log_time(target, with_shapes(law, parameters))


def solve_scale_parameters(
    law: Law, log_times: list[Tensor], shapes: Values, log_odds: Operand = 0.0
) -> Values:
    """Return the scale parameters that make the times medians, or other quantiles.

    Reparameterised ones come as their shapes.
    """
    return law._solve_scale_parameters(Point("log_odds", real(log_odds)), log_times, shapes)


def conditions(law: Law, parameters: Values) -> list[Tensor]:
    """List what must hold of valid parameters."""
    shapes = with_shapes(law, parameters)
    inside = [domain._contains(parameters[name]) for name, domain in law.domains.items()]
    inside += [each for part in law._parts(Law) for each in part._conditions(shapes)]  # type: ignore[type-abstract]
    return inside + [shapes[each.name] > 0 for each in law.reparameterised if not each.is_kept]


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


class Combination(Law):
    """Several laws side by side, each with a median of its own."""

    has_own_median = False

    def __init__(self, *inputs: Law) -> None:
        if len({law.is_on_real_line for law in inputs}) > 1:
            raise ValueError("laws on the real line combine only with each other")
        self.inputs: list[Law] = []
        self.domains = {}
        for law in inputs:
            self.inputs.append(law._renamed(distinct_names(self.domains, law.domains)))
            self.domains |= self.inputs[-1].domains
        self.scale_parameters = tuple(name for law in self.inputs for name in law.scale_parameters)
        self.reparameterised = tuple(each for law in self.inputs for each in law.reparameterised)

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        solved: dict[str, Tensor] = {}
        for law in self.inputs:
            solved |= solve_scale_parameters(
                law, log_times[len(solved) :][: len(law.scale_parameters)], values
            )
        return solved


class Series(Combination):
    """The first failure among independent causes: their hazards add."""

    def _point(self, log_x: Tensor, values: Values) -> Point:
        points = [law._point(log_x, values).on(HAZARD_SCALE) for law in self.inputs]
        return reduce(_add_hazards, points)

    def _ceiling(self, values: Values) -> Tensor:
        if self.is_proper:
            return real(np.inf)
        ends = [law._ceiling(values) for law in self.inputs]
        hazard = sum(pt.softplus(at_most(end, CERTAIN)) for end in ends)
        total = Point(HAZARD_SCALE, pt.log(hazard)).on("log_odds").value
        return pt.switch(hazard >= CERTAIN, np.inf, total)

    def _renamed(self, names: Mapping[str, str]) -> Law:
        return type(self)(*(law._renamed(names) for law in self.inputs))

    def _describe(self, runaway: Runaway | None = None) -> str:
        return f"Series({', '.join(law._describe(runaway) for law in self.inputs)})"


class Competing(Series):
    """A series whose inputs stand for the causes in a sample, in their sorted order."""

    @property
    def causes(self) -> int:
        """Count the inputs."""
        return len(self.inputs)

    def _log_shares(self, log_x: Tensor, values: Values) -> list[Tensor]:
        hazards = [law._point(log_x, values).log_hazard() for law in self.inputs]
        return [each - reduce(log_add, hazards) for each in hazards]


def _add_hazards(first: Point, second: Point) -> Point:
    # The slope is the mean of the two, weighted by each one's share of the cumulative hazard.
    gap = first.value - second.value
    parts = first.known_log_slope - pt.softplus(-gap), second.known_log_slope - pt.softplus(gap)
    return Point(HAZARD_SCALE, log_add(first.value, second.value), log_add(*parts))
