"""Laws made of others: with a cured share, from a threshold on, or as a mixture of two."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.domains import SHARE, THRESHOLD
from pmlindley.laws.law import Combination, Law, Runaway, Values, distinct_names
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import (
    CERTAIN,
    Tensor,
    at_least,
    at_most,
    log_add,
    log_or_zero,
    log_sigmoid,
    real,
)
from pmlindley.laws.steps import Generated, Generator


class Cure(Generator):
    r"""Lets a share of the units never fail: the mixture cure model.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= (1 - \mathrm{cure}) G \\
        f(x) &= (1 - \mathrm{cure}) g

    Parameters
    ----------
    cure : tensor_like of float
        Cured share; in (0, 1). The survival function levels off at it, and G is the law of the
        other units.

    Notes
    -----
    The odds of F are :math:`(1 - \mathrm{cure}) G` over
    :math:`\mathrm{cure} + (1 - \mathrm{cure}) (1 - G)`, in which nothing cancels.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Cure, pml.Lindley).parameters
    ('cure', 'theta')
    """

    parameters = {"cure": SHARE}
    roles = {"cure": "cured share"}
    _limits = {("cure", -1): "{}"}

    def _apply(self, point: Point, cure: Tensor) -> Point:
        odds, log_rest = point.on("log_odds"), pt.log1p(-cure)
        inner_sf = at_least(odds.log_sf(), -CERTAIN)
        log_sf = log_add(pt.log(cure), log_rest + inner_sf)
        value = log_rest + odds.log_cdf() - log_sf
        if odds.log_slope is None:
            return Point("log_odds", value)
        slope = odds.log_slope + inner_sf - log_sf
        return Point("log_odds", value, slope, known_log_density=log_rest + point.log_density())

    def _undo(self, point: Point, cure: Tensor) -> Point:
        gained = point.on("log_odds").value - pt.log1p(-cure)
        room = -pt.expm1(at_most(gained + pt.log(cure), np.float64(-1e-17)))
        return Point("log_odds", gained - pt.log(room))

    def _over(self, inner: Law) -> Law:
        return Cured(self, inner)


class Cured(Generated):
    """A law with a cured share. Its scale is solved from the median of the others."""

    is_proper = False

    def __init__(self, generator: Cure, inner: Law) -> None:
        super().__init__(generator, inner)
        self.has_own_median = False

    def _ceiling(self, values: Values) -> Tensor:
        whole = Point("log_odds", at_most(self.inner._ceiling(values), CERTAIN))
        return self.generator._apply(whole, **self.generator._arguments(values)).value

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        return self.inner._solve_scale_parameters(target, log_times, values)


class Shifted(Generator):
    r"""Delays every failure, so that none comes before a threshold.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= G(x - \mathrm{threshold}) \\
        f(x) &= g(x - \mathrm{threshold})

    Both are 0 up to the threshold.

    Parameters
    ----------
    threshold : tensor_like of float
        Threshold; zero or positive, in the unit of time. It is added to every quantile.

    Notes
    -----
    The probability is left alone, and G is evaluated at the log time
    :math:`\log x + \log(1 - \mathrm{threshold} / x)`.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Shifted, pml.Lindley).parameters
    ('threshold', 'theta')
    """

    parameters = {"threshold": THRESHOLD}
    roles = {"threshold": "threshold"}
    _limits = {("threshold", -1): "{}"}

    def _apply(self, point: Point, threshold: Tensor) -> Point:
        return point

    _undo = _apply

    def _over(self, inner: Law) -> Law:
        if inner.is_on_real_line:
            raise ValueError("a law on the real line has a location already, and is not Shifted")
        return _Delayed(self, inner)


class _Delayed(Generated):
    """A law from a threshold on. Its scale is solved from the median of the time after that."""

    def __init__(self, generator: Shifted, inner: Law) -> None:
        super().__init__(generator, inner)
        (self.threshold,), self.has_own_median = self.generator.domains, False

    def _log_threshold(self, values: Values) -> Tensor:
        return log_or_zero(*self.generator._arguments(values).values())

    def _log_start(self, values: Values) -> Tensor:
        own, inner = self._log_threshold(values), self.inner._log_start(values)
        return own if inner is None else log_add(own, inner)

    def _log_share(self, log_x: Tensor, values: Values) -> tuple[Tensor, Tensor]:
        """Tell where x is not past the threshold, and elsewhere the log of its share that is."""
        lead = self._log_threshold(values) - log_x
        return lead >= 0, pt.log(-pt.expm1(pt.switch(lead >= 0, -1.0, lead)))

    def _inner_position(self, log_x: Tensor, values: Values) -> Tensor:
        return log_x + self._log_share(log_x, values)[1]

    def _point(self, log_x: Tensor, values: Values) -> Point:
        is_early, log_share = self._log_share(log_x, values)
        point = self.inner._point(log_x + log_share, values).stretched(-log_share)
        odds = point.on("log_odds")
        return Point(
            "log_odds",
            pt.switch(is_early, -CERTAIN, odds.value),
            pt.switch(is_early, 0.0, odds.known_log_slope),
            None if odds.excess is None else pt.switch(is_early, 0.0, odds.excess),
            pt.switch(is_early, -CERTAIN, point.log_density()),
        )

    def _log_time(self, target: Point, values: Values) -> Tensor:
        return log_add(self._log_threshold(values), self.inner._log_time(target, values))


def _mixed(log_odds: Tensor, tails: list[Tensor], rates: list[Tensor]) -> tuple[Tensor, Tensor]:
    """Mix the logs of two tails, and those of the densities over them, with no cancellation."""
    gap = log_odds + tails[0] - tails[1]
    return (
        log_add(log_sigmoid(log_odds) + tails[0], log_sigmoid(-log_odds) + tails[1]),
        log_add(log_sigmoid(gap) + rates[0], log_sigmoid(-gap) + rates[1]),
    )


class Mixture(Combination):
    """A share `weight` of units has the first law, and the rest the second.

    Attributes
    ----------
    are_alike
        Whether the two are of one family, so that only their order tells them apart.
    """

    def __init__(self, first: Law, second: Law, are_alike: bool, weight: str = "w") -> None:
        super().__init__(first, second)
        self.are_alike = are_alike
        self.weight = distinct_names(self.domains, [weight]).get(weight, weight)
        self.domains = {self.weight: SHARE} | self.domains

    @property
    def is_proper(self) -> bool:
        """Tell whether every unit fails, in both inputs."""
        return all(law.is_proper for law in self.inputs)

    def _weight_odds(self, values: Values) -> Tensor:
        return pt.log(values[self.weight]) - pt.log1p(-values[self.weight])

    def _point(self, log_x: Tensor, values: Values) -> Point:
        points = [law._point(log_x, values).on("log_odds") for law in self.inputs]
        # Log-odds that are infinite have overflowed further than any that were held back.
        excesses = [
            pt.switch(x.value < np.inf, real(0.0) if x.excess is None else x.excess, real(1e300))
            for x in points
        ]
        excess, weight = reduce(at_most, excesses), self._weight_odds(values)
        cdfs, slopes = [log_sigmoid(x.value) for x in points], [x.known_log_slope for x in points]
        # An input whose hazard has overflowed the further need only vanish beside the other.
        sfs = [
            log_sigmoid(-x.value) * (1 + at_most(own - excess, 1.0))
            for x, own in zip(points, excesses, strict=True)
        ]
        (log_cdf, backward), (log_sf, forward) = (
            _mixed(weight, tails, [x + y for x, y in zip(slopes, others, strict=True)])
            for tails, others in ((cdfs, sfs), (sfs, cdfs))
        )
        # The slope of the log-odds is the sum of the hazard and the reversed hazard.
        return Point("log_odds", log_cdf - log_sf, log_add(forward, backward), excess)

    def _ceiling(self, values: Values) -> Tensor:
        ends = [at_most(law._ceiling(values), CERTAIN) for law in self.inputs]
        log_cdf, log_sf = (
            _mixed(self._weight_odds(values), [log_sigmoid(side * x) for x in ends], ends)[0]
            for side in (1, -1)
        )
        return pt.switch(log_sf < -CERTAIN / 2, np.inf, log_cdf - log_sf)

    def _renamed(self, names: Mapping[str, str]) -> Law:
        first, second = (law._renamed(names) for law in self.inputs)
        return Mixture(first, second, self.are_alike, names.get(self.weight, self.weight))

    def _describe(self, runaway: Runaway | None = None) -> str:
        first, second = (law._describe(runaway) for law in self.inputs)
        if runaway is None:
            return f"Mixture[{self.weight}]({first}, {second})"
        return {1: first, -1: second}.get(
            runaway.get(self.weight, 0), f"Mixture({first}, {second})"
        )
