"""Checks what a user says about parameters: fixed values, bounds and starting values."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmlindley.distributions.family import require_known
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats


@dataclass(frozen=True)
class Constraints:
    """Fixed values, and bounds whose open ends are the domain's."""

    fixed: dict[str, float] = field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, space: Parameters, fixed: Any, bounds: Any) -> Constraints:
        """Check a user's arguments."""
        fixed = checked_values(space, fixed, "fixed")
        pairs = {x: _pair(space, x, pair) for x, pair in _named(space, bounds, "bounds").items()}
        constraints = cls(fixed, pairs)
        constraints.require_inside(fixed, "fixed")
        return constraints

    def among(self, names: Collection[str]) -> Constraints:
        """Keep those on some of the parameters."""
        fixed = {name: value for name, value in self.fixed.items() if name in names}
        return Constraints(fixed, {name: x for name, x in self.bounds.items() if name in names})

    def applied(self, names: Sequence[str], values: Floats, skip: Collection[str] = ()) -> Floats:
        """Undo the rounding that takes one row of values off a fixed one, or past a bound."""
        values, ends = values.copy(), self.bounds | {x: (y, y) for x, y in self.fixed.items()}
        for name in ends.keys() - set(skip):
            values[names.index(name)] = values[names.index(name)].clip(*ends[name])
        return values

    def require_inside(self, values: Mapping[str, float], option: str) -> None:
        """Refuse values that break the bounds."""
        for name in values.keys() & self.bounds.keys():
            if not self.bounds[name][0] <= values[name] <= self.bounds[name][1]:
                raise ValueError(
                    f"{option}: {name} = {values[name]:g} is outside its bounds {self.bounds[name]}"
                )


def _named(space: Parameters, values: Any, option: str) -> Mapping[str, Any]:
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise ValueError(f"{option} must map parameter names to values, and {values!r} does not")
    require_known(space.owner, space.names, values.keys(), option)
    return values


def _number(value: Any, name: str, option: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise ValueError(f"{option}: {name} must be a number, and {value!r} is not")
    return number


def checked_values(space: Parameters, values: Any, option: str) -> dict[str, float]:
    """Return some parameters' values as floats, refusing any outside its domain."""
    numbers = {x: _number(value, x, option) for x, value in _named(space, values, option).items()}
    try:
        if numbers:
            space.validate(numbers)
    except ValueError as error:
        raise ValueError(f"{option}: {error}") from None
    for name, number in numbers.items():
        if math.isinf(number):
            raise ValueError(f"{option}: {name} must be finite")
    return numbers


def _pair(space: Parameters, name: str, pair: Any) -> tuple[float, float]:
    domain = space.domains[name]
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError(f"bounds: {name} needs a pair (lower, upper), with None for an open end")
    low, high = (
        end if given is None else _number(given, name, "bounds")
        for given, end in zip(pair, (domain.lower, domain.upper), strict=True)
    )
    low, high = (
        domain.lower if low == -math.inf else low,
        domain.upper if high == math.inf else high,
    )
    if not (domain.lower <= low <= domain.upper and domain.lower <= high <= domain.upper):
        raise ValueError(f"bounds: {name} in ({low:g}, {high:g}) goes outside its domain, {domain}")
    if low >= high:
        raise ValueError(
            f"bounds: the lower bound of {name}, {low:g}, must be below the upper, {high:g}"
        )
    return low, high
