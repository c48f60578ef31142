"""The form of a model without its data: its graphs, and the key under which kernels are kept."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pytensor.tensor as pt

from pmlindley.distributions.composition import compose
from pmlindley.distributions.family import Family
from pmlindley.laws.coordinates import complete
from pmlindley.laws.generators import HazardIntercept, Intercept, OddsIntercept
from pmlindley.laws.law import Reparameterisation, Values, conditions, from_axis, middle_on_axis
from pmlindley.laws.likelihood import Kinds, log_likelihood
from pmlindley.laws.splines import Spline
from pmlindley.laws.stable import Numeric, Operand, Tensor, real
from pmlindley.laws.steps import Generator

#: Each effect is a regression on the one parameter of a step, which does nothing at zero.
#: The first is the innermost.
EFFECTS: dict[str, type[Generator]] = {
    "time": Intercept,
    "odds": OddsIntercept,
    "hazard": HazardIntercept,
}


def parameter_of(target: str) -> str:
    """Name the parameter that a formula with this left side regresses."""
    return next(iter(EFFECTS[target].parameters)) if target in EFFECTS else target


class Drift(NamedTuple):
    """How far a parameter goes, on its unconstrained scale, to take up a linear predictor of 1.

    That is `rate` times the `powers` of some other parameters.
    """

    name: str
    rate: float = 1.0
    powers: tuple[tuple[str, int], ...] = ()

    def size(self, values: Mapping[str, Numeric]) -> Numeric | float:
        """Evaluate it, on numbers or on tensors."""
        return math.prod((values[name] ** power for name, power in self.powers), start=self.rate)


class Predictor(NamedTuple):
    """A linear predictor.

    With `drifts`, the baseline can take up any constant in it, and so it is centred: the
    baseline's parameters are those at the mean of the design.
    """

    target: str
    drifts: tuple[Drift, ...] = ()


@dataclass(frozen=True)
class Structure:
    """A family, its linear predictors, and the effects that have an intercept.

    A method's `shifts` are the values of the predictors. Its `gaps` are their values at the mean
    of the design, less those at the reference, for which parameters are reported.
    """

    family: type[Family]
    predictors: tuple[Predictor, ...] = ()
    intercepts: tuple[str, ...] = ()

    def _under(self, effects: Iterable[str]) -> type[Family]:
        steps = [step for name, step in reversed(EFFECTS.items()) if name in effects]
        return compose(*steps, self.family) if steps else self.family

    @cached_property
    def targets(self) -> tuple[str, ...]:
        """Name the left side of each formula."""
        return tuple(predictor.target for predictor in self.predictors)

    @cached_property
    def baseline(self) -> type[Family]:
        """Return the family of a unit whose linear predictors are all zero."""
        return self._under(self.intercepts)

    @cached_property
    def row_family(self) -> type[Family]:
        """Return the family of any unit."""
        return self._under(self.targets)

    @cached_property
    def law_names(self) -> tuple[str, ...]:
        """Name the baseline's parameters, the intercepts last."""
        return (*self.family.parameters, *map(parameter_of, self.intercepts))

    @cached_property
    def can_break_a_constraint(self) -> bool:
        """Tell whether a formula moves a parameter that another one confines, or is confined by."""
        law = self.family._law
        tied = [(x.name, x.other) for x in law.reparameterised if not x.is_kept]
        return any(
            name in self.targets
            for names in (*tied, *(x.coefficients for x in law._parts(Spline)))
            for name in names
        )

    def _following(self, predictor: Predictor) -> list[Reparameterisation]:
        """List the reparameterised ones that must move, to keep their shapes as time stretches."""
        moving = {x.name for x in predictor.drifts} if predictor.target == "time" else ()
        return [each for each in self.family._law.reparameterised if each.other in moving]

    @cached_property
    def drifting(self) -> tuple[str, ...]:
        """Name the parameters whose values at the mean are not those at the reference."""
        moving = {x.name for each in self.predictors for x in each.drifts}
        moving |= {x.name for each in self.predictors for x in self._following(each)}
        return tuple(name for name in self.law_names if name in moving)

    def drifted(
        self, values: Mapping[str, Numeric], shifts: Sequence[Numeric]
    ) -> dict[str, Numeric]:
        """Let the baseline's parameters take up the shifts of the centred predictors."""
        moved = dict(values)
        for predictor, shift in zip(self.predictors, shifts, strict=True):
            before = dict(moved)
            for drift in predictor.drifts:
                domain = self.baseline.domains[drift.name]
                moved[drift.name] = domain._moved(moved[drift.name], drift.size(values) * shift)
            for each in self._following(predictor):
                shape = each.to_shape(before[each.name], before[each.other])
                moved[each.name] = each.from_shape(shape, moved[each.other])
        return moved

    def row_parameters(
        self, values: Mapping[str, Numeric], shifts: Sequence[Numeric]
    ) -> dict[str, Numeric]:
        """Return the parameters of `row_family`, from numbers or from tensors."""
        moved = dict(values)
        for name, shift in zip(map(parameter_of, self.targets), shifts, strict=True):
            domain = self.row_family.domains[name]
            moved[name] = domain._moved(values[name], shift) if name in values else shift
        return moved

    def log_likelihood(
        self, values: Values, shifts: Sequence[Tensor], kinds: Kinds, columns: Values
    ) -> Tensor:
        """Return each row's log-likelihood."""
        law, parameters = self.row_family._law, self.row_parameters(values, shifts)
        each = log_likelihood(law, parameters, kinds, columns)
        if self.can_break_a_constraint:
            for holds in conditions(law, parameters):
                each = pt.switch(holds, each, -math.inf)
        return each

    def _at_mean(self, gaps: Sequence[Tensor]) -> list[Tensor]:
        return [
            real(0.0) if x.drifts else gap for x, gap in zip(self.predictors, gaps, strict=True)
        ]

    def median(self, values: Values, gaps: Sequence[Tensor]) -> Tensor:
        """Return the median at the mean of the design, among the units that fail."""
        parameters = self.row_parameters(values, self._at_mean(gaps))
        return from_axis(self.row_family._law, middle_on_axis(self.row_family._law, parameters))

    def natural(
        self,
        working: Values,
        direct: Collection[str],
        gaps: Sequence[Tensor],
        log_odds: Operand = 0,
    ) -> dict[str, Tensor]:
        """Map working parameters, as `complete` takes them, to the baseline's own.

        The medians are those at the mean of the design. Parameters in `direct` come as they are
        reported.
        """
        given, drifted = dict(working), self.drifted(working, gaps)
        tied = {x.name: x for each in self.predictors for x in self._following(each)}
        given |= {name: drifted[name] for name in direct if name in given and name not in tied}
        uncentred = {
            x.target: y for x, y in zip(self.predictors, gaps, strict=True) if not x.drifts
        }
        if "time" in uncentred:
            for name in set(self.baseline._law.scale_parameters) - set(direct):
                given[name] = given[name] - uncentred["time"]
        outer = [target for target in uncentred if target != "time"]
        given |= {parameter_of(target): uncentred[target] for target in outer}
        values = complete(self._under([*self.intercepts, *outer])._law, given, direct, log_odds)
        for name in tied.keys() & set(direct):
            reported = self.drifted(values, [-gap for gap in gaps]) | {name: working[name]}
            values[name] = self.drifted(reported, gaps)[name]
        return {name: values[name] for name in self.law_names}
