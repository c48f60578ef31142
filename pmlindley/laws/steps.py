"""The two kinds of step in a chain: a baseline, and the generators applied to it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeGuard, TypeVar, get_args

import numpy as np
import pytensor
import pytensor.tensor as pt

from pmlindley.laws.domains import Domain
from pmlindley.laws.law import (
    HAZARD_SCALE,
    Law,
    Reparameterisation,
    Runaway,
    Values,
    distinct_names,
)
from pmlindley.laws.rewriting import restated
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point, Scale
from pmlindley.laws.stable import Tensor, real

_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Via:
    """Binds a step's argument to a function of a family's parameter; `text` spells it."""

    name: str
    domain: Domain
    text: str = "{}"
    function: Callable[[Tensor], Tensor] = real


class _Step:
    """A monotone map whose arguments are bound to parameter names, or to numbers."""

    parameters: ClassVar[Mapping[str, Domain]] = {}
    # Any that is left out is a shape, or for a user's baseline is measured. "{k}" is k's name.
    roles: ClassVar[Mapping[str, str]] = {}
    scale: ClassVar[Scale] = "log_odds"
    # Optional hooks; without them, the slope comes from autodiff and the inverse from a search.
    forward: Callable[..., Tensor]
    log_slope: Callable[..., Tensor]
    inverse: Callable[..., Tensor]
    # What the step tends to when an argument runs down (-1) or up (1); "{}" is its input.
    _limits: ClassVar[Mapping[tuple[str, int], str]] = {}

    def __init_subclass__(cls) -> None:
        if cls.scale not in get_args(Scale):
            raise ValueError(f"{cls.__name__}.scale must be one of {', '.join(get_args(Scale))}")
        if not isinstance(cls.parameters, Mapping) or not all(
            isinstance(domain, Domain) for domain in cls.parameters.values()
        ):
            raise ValueError(f"{cls.__name__}.parameters must map each name to a Domain")

    def __init__(self, **bindings: str | float | Via) -> None:
        self._bindings: dict[str, float | Via] = {}
        for argument, domain in self.parameters.items():
            bound = bindings.pop(argument, argument)
            self._bindings[argument] = Via(bound, domain) if isinstance(bound, str) else bound
        if bindings:
            raise ValueError(f"{type(self).__name__} has no parameter {', '.join(bindings)}")
        self._free = {key: via for key, via in self._bindings.items() if isinstance(via, Via)}
        self.domains = {via.name: via.domain for via in self._free.values()}

    def _arguments(self, values: Values, without: str | None = None) -> dict[str, Tensor]:
        return {
            key: bound.function(values[bound.name]) if isinstance(bound, Via) else real(bound)
            for key, bound in self._bindings.items()
            if key != without
        }

    def _renamed(self, names: Mapping[str, str]) -> Self:
        moved = {
            k: replace(via, name=names.get(via.name, via.name)) for k, via in self._free.items()
        }
        return type(self)(**self._bindings | moved)

    @classmethod
    def _is_built_in(cls) -> bool:
        return cls.__module__.startswith("pmlindley.")

    def _call(self, hook: str, x: Tensor, arguments: Values) -> Tensor:
        result = getattr(self, hook)(x, **arguments)
        if self._is_built_in():
            return result
        return restated([real(result)], [x, *arguments.values()])[0]

    def _map(self, x: Tensor, arguments: Values, *, slope: bool) -> tuple[Tensor, Tensor | None]:
        if not slope or hasattr(self, "log_slope"):
            value = self._call("forward", x, arguments)
            return value, self._call("log_slope", x, arguments) if slope else None
        x = pt.broadcast_arrays(x, *arguments.values())[0].copy()
        value = self._call("forward", x, arguments)
        return value, pt.log(pytensor.grad(value.sum(), x))

    def _forward_of(self, x: Tensor, *args: Tensor) -> Tensor:
        return self._call("forward", x, dict(zip(self.parameters, args, strict=True)))

    def _spell(self, runaway: Runaway | None) -> str:
        name = type(self).__name__
        if runaway is None:
            listed = [
                bound.text.format(bound.name) if isinstance(bound, Via) else f"{bound:g}"
                for key, bound in self._bindings.items()
            ]
            return f"{name}[{', '.join(listed)}]"
        moves = {(key, runaway.get(via.name)) for key, via in self._free.items()}
        return next((text for move, text in self._limits.items() if move in moves), name)


class Baseline(_Step, Law):
    """The first step of a law: an increasing map from log x to a probability.

    Subclass it, and pass the subclass to `compose`. Every method is elementwise PyTensor code
    that takes the parameters by name.

    Attributes
    ----------
    parameters : dict of str to Domain
        The parameters, in order.
    roles : dict of str to str, optional
        What summaries call each parameter, such as "shape" or "rate". By default, `compose`
        looks for a parameter that only stretches time. If it finds one, that is the scale or the
        rate, and the others are shapes.
    level : str or None
        The parameter that sets the size of x, such as a rate. Searches and samplers solve it
        from the median.
    scale : {"log_odds", "log_cumulative_hazard", "gumbel"}
        What `forward` returns: log(F / S), log(-log S) or -log(-log F).
    forward : method of log_x and the parameters
        The probability on that scale.
    log_slope : method of log_x and the parameters, optional
        The log of the derivative of `forward`. By default it comes from autodiff.
    inverse : method of value and the parameters, optional
        The log x at which `forward` has that value. By default it is found numerically.

    Examples
    --------
    Rayleigh's law has the cumulative hazard (x / width)^2.

    >>> import pytensor.tensor as pt
    >>> import pmlindley as pml
    >>> class Rayleigh(pml.Baseline):
    ...     parameters = {"width": pml.Domain(0)}
    ...     level, scale = "width", "log_cumulative_hazard"
    ...
    ...     def forward(self, log_x, width):
    ...         return 2 * (log_x - pt.log(width))
    >>> print(pml.compose(Rayleigh).freeze(width=3).sf(3).round(4))
    0.3679
    """

    level: ClassVar[str | None] = None
    _reparameterisation: ClassVar[Reparameterisation | None] = None
    # Optional: the `level` at which `forward` has a value at log x, given the other parameters.
    _scale_parameter_at: Callable[..., Tensor]

    def __init__(self, **bindings: str | float | Via) -> None:
        super().__init__(**bindings)
        if self.level is not None and self.level not in self._free:
            raise ValueError(f"{type(self).__name__}.level must name one of its parameters")
        self.scale_parameters = () if self.level is None else (self._free[self.level].name,)
        names = {key: via.name for key, via in self._free.items()}
        self.reparameterised = (
            () if self._reparameterisation is None else (self._reparameterisation.renamed(names),)
        )

    def _evaluate_by_hooks(self, log_x: Tensor, **arguments: Tensor) -> Point:
        return Point(self.scale, *self._map(log_x, arguments, slope=True))

    # A built-in step may replace this by a method that names its own parameters.
    _evaluate: Callable[..., Point] = _evaluate_by_hooks

    def _point(self, log_x: Tensor, values: Values) -> Point:
        return self._evaluate(log_x, **self._arguments(values))

    def _log_time(self, target: Point, values: Values) -> Tensor:
        if hasattr(self, "inverse"):
            return self._call("inverse", target.on(self.scale).value, self._arguments(values))
        return super()._log_time(target, values)

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        if self.level is None:
            return {}
        (name,), (log_x,) = self.scale_parameters, log_times
        if hasattr(self, "_scale_parameter_at"):
            others = self._arguments(values, without=self.level)
            return {name: self._scale_parameter_at(target.on(self.scale).value, log_x, **others)}
        args = [values[other] for other in self.domains if other != name]
        up, down = (
            self._by_scale_parameter(real(u), real(1.0), real(0.0), *args) for u in (0.25, -0.25)
        )
        sign = real(pt.switch(up > down, 1.0, -1.0))
        goal = target.on(HAZARD_SCALE).value
        root = solve(self._by_scale_parameter, goal, -log_x, [sign, log_x, *args])
        return {name: self.domains[name]._constrain(sign * root)}

    def _by_scale_parameter(
        self, u: Tensor, sign: Tensor, log_x: Tensor, *others: Tensor
    ) -> Tensor:
        (name,), rest = self.scale_parameters, iter(others)
        value = self.domains[name]._constrain(sign * u)
        return self._log_cumulative_hazard(
            log_x, *(value if each == name else next(rest) for each in self.domains)
        )

    def _describe(self, runaway: Runaway | None = None) -> str:
        return self._spell(runaway)


class Generator(_Step):
    """An increasing map from a probability to a probability.

    Subclass it, and pass the subclass to `compose`. Every method is elementwise PyTensor code
    that takes the parameters by name.

    Attributes
    ----------
    parameters : dict of str to Domain
        The parameters, in order.
    roles : dict of str to str, optional
        What summaries call each parameter. By default it is a "shape".
    scale : {"log_odds", "log_cumulative_hazard", "gumbel"}
        How `forward` takes and returns a probability G with S = 1 - G: as log(G / S),
        log(-log S) or -log(-log G).
    forward : method of value and the parameters
        The new probability.
    log_slope : method of value and the parameters, optional
        The log of the derivative of `forward`. By default it comes from autodiff.
    inverse : method of value and the parameters, optional
        The inverse of `forward`. By default it is found numerically.

    Examples
    --------
    This one multiplies the odds of failure by c.

    >>> import pytensor.tensor as pt
    >>> import pmlindley as pml
    >>> class Tilted(pml.Generator):
    ...     parameters = {"c": pml.Domain(0)}
    ...
    ...     def forward(self, value, c):
    ...         return value + pt.log(c)
    >>> life = pml.compose(Tilted, pml.LogLogistic).freeze(c=3, alpha=10, beta=2)
    >>> print(life.cdf(10).round(4))
    0.75
    """

    def _apply_by_hooks(self, point: Point, **arguments: Tensor) -> Point:
        point = point.on(self.scale)
        slope = point.log_slope is not None
        return point.mapped(self.scale, *self._map(point.value, arguments, slope=slope))

    def _undo_by_hooks(self, point: Point, **arguments: Tensor) -> Point:
        point = point.on(self.scale)
        if hasattr(self, "inverse"):
            return point.mapped(self.scale, self._call("inverse", point.value, arguments))
        args = [arguments[name] for name in self.parameters]
        return point.mapped(self.scale, solve(self._forward_of, point.value, point.value, args))

    # A built-in step may replace these by methods that name its own parameters.
    _apply: Callable[..., Point] = _apply_by_hooks
    _undo: Callable[..., Point] = _undo_by_hooks

    def _over(self, inner: Law) -> Law:
        return Generated(self, inner)


class Generated(Law):
    """A generator applied to a law."""

    def __init__(self, generator: Generator, inner: Law) -> None:
        self.generator = generator._renamed(distinct_names(inner.domains, generator.domains))
        self.inner = inner
        self.domains = self.generator.domains | inner.domains
        self.scale_parameters, self.reparameterised = inner.scale_parameters, inner.reparameterised
        self.has_own_median, self.threshold = inner.has_own_median, inner.threshold
        self.inputs = (inner,)

    def _ceiling(self, values: Values) -> Tensor:
        inner = self.inner._ceiling(values)
        if self.is_proper:
            return inner
        is_whole = inner >= np.inf
        point = Point("log_odds", pt.switch(is_whole, 0.0, inner), real(0.0))
        point = self.generator._apply(point, **self.generator._arguments(values))
        return pt.switch(is_whole, np.inf, point.on("log_odds").value)

    def _point(self, log_x: Tensor, values: Values) -> Point:
        arguments = self.generator._arguments(values)
        return self.generator._apply(self.inner._point(log_x, values), **arguments)

    def _undone(self, target: Point, values: Values) -> Point:
        return self.generator._undo(target, **self.generator._arguments(values))

    def _log_time(self, target: Point, values: Values) -> Tensor:
        return self.inner._log_time(self._undone(target, values), values)

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        return self.inner._solve_scale_parameters(self._undone(target, values), log_times, values)

    def _renamed(self, names: Mapping[str, str]) -> Law:
        return self.generator._renamed(names)._over(self.inner._renamed(names))

    def _describe(self, runaway: Runaway | None = None) -> str:
        outer = self.generator._spell(runaway)
        return (outer if "{}" in outer else outer + "({})").format(self.inner._describe(runaway))


def chain(*steps: Any) -> Law:
    """Apply generators, outermost first, to the law that comes last."""
    *generators, law = steps
    for generator in reversed(generators):
        law = generator._over(law)
    return law


def is_step(candidate: object, kind: type[_Kind]) -> TypeGuard[type[_Kind]]:
    """Tell whether `candidate` is a subclass of `kind`, and not `kind` itself."""
    return inspect.isclass(candidate) and issubclass(candidate, kind) and candidate is not kind
