"""The generators. G is the input CDF, S = 1 - G, and z = log(G / S)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.baselines import lindley_log_y, lindley_point
from pmlindley.laws.domains import BELOW_ONE, ODDS, POSITIVE, REAL, SIGNED_UNIT, Domain
from pmlindley.laws.incomplete import beta_log_odds, beta_log_slope
from pmlindley.laws.law import HAZARD_SCALE, Law, Values, among_failures
from pmlindley.laws.scales import Point, Scale
from pmlindley.laws.stable import (
    HALF_LOG_TWO_PI,
    Tensor,
    at_least,
    at_most,
    log1p_shortfall,
    log_add,
    log_mean_decay,
    log_or_zero,
    log_sigmoid,
    magnitude,
    stirling_remainder,
)
from pmlindley.laws.steps import Generated, Generator


def _shifted(point: Point, scale: Scale, by: Tensor) -> Point:
    point = point.on(scale)
    return point.mapped(scale, point.value + by)


def _stretched(point: Point, scale: Scale, by: Tensor) -> Point:
    point = point.on(scale)
    return point.mapped(scale, point.value * by, pt.log(by))


class Exponentiated(Generator):
    """G^a."""

    parameters = {"a": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, "gumbel", -pt.log(p["a"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, "gumbel", pt.log(p["a"]))


class LehmannII(Generator):
    """1 - S^b."""

    parameters = {"b": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, pt.log(p["b"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, -pt.log(p["b"]))


class Kumaraswamy(Generator):
    """1 - (1 - G^a)^b."""

    parameters = {"a": POSITIVE, "b": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return LehmannII()._apply(Exponentiated()._apply(point, **p), **p)

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return Exponentiated()._undo(LehmannII()._undo(point, **p), **p)


class MarshallOlkin(Generator):
    """G / (G + p S)."""

    parameters = {"p": ODDS}
    roles = {"p": "tilt"}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, "log_odds", -pt.log(p["p"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, "log_odds", pt.log(p["p"]))


class OddLogLogistic(Generator):
    """G^k / (G^k + S^k)."""

    parameters = {"k": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _stretched(point, "log_odds", p["k"])

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _stretched(point, "log_odds", 1 / p["k"])


class WeibullX(Generator):
    """1 - exp(-(-log S)^k)."""

    parameters = {"k": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _stretched(point, HAZARD_SCALE, p["k"])

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _stretched(point, HAZARD_SCALE, 1 / p["k"])


class WeibullMarshallOlkin(Generator):
    """WeibullX[k] after MarshallOlkin[p]."""

    parameters = {"p": ODDS, "k": POSITIVE}
    roles = {"p": "tilt"}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return WeibullX()._apply(MarshallOlkin()._apply(point, **p), **p)

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return MarshallOlkin()._undo(WeibullX()._undo(point, **p), **p)


class ExtendedOddWeibull(Generator):
    """1 - (1 + beta (G / S)^alpha)^(-1 / beta)."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        odds = _shifted(_stretched(point, "log_odds", p["alpha"]), "log_odds", pt.log(p["beta"]))
        return _shifted(odds, HAZARD_SCALE, -pt.log(p["beta"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        point = _shifted(point, HAZARD_SCALE, pt.log(p["beta"]))
        odds = _shifted(point, "log_odds", -pt.log(p["beta"]))
        return _stretched(odds, "log_odds", 1 / p["alpha"])


class OddLindley(Generator):
    """The Lindley(theta) CDF at G / S."""

    parameters = {"theta": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        odds = point.on("log_odds")
        outer = lindley_point(pt.log(p["theta"]) + odds.value, p["theta"])
        return replace(odds.mapped(HAZARD_SCALE, outer.value, outer.log_slope), excess=None)

    def _undo(self, point: Point, **p: Tensor) -> Point:
        log_y = lindley_log_y(point.on(HAZARD_SCALE).value, p["theta"])
        return Point("log_odds", log_y - pt.log(p["theta"]))


class GumbelX(Generator):
    """exp(-exp(mu / s) (G / S)^(-1 / s))."""

    parameters = {"mu": REAL, "s": POSITIVE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        odds = point.on("log_odds")
        return odds.mapped("gumbel", (odds.value - p["mu"]) / p["s"], -pt.log(p["s"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        point = point.on("gumbel")
        return point.mapped("log_odds", p["mu"] + p["s"] * point.value)


class Beta(Generator):
    """I_G(a, b), the regularised incomplete beta function."""

    parameters = {"a": POSITIVE, "b": POSITIVE}

    def forward(self, z: Tensor, a: Tensor, b: Tensor) -> Tensor:
        return beta_log_odds(a, b, z)

    def log_slope(self, z: Tensor, a: Tensor, b: Tensor) -> Tensor:
        return beta_log_slope(a, b, z)

    def _apply(self, point: Point, **p: Tensor) -> Point:
        a, b, odds = p["a"], p["b"], point.on("log_odds")
        # The floor keeps an overflow out of the gradient in b.
        log_sf = at_least(odds.log_sf(), np.finfo(float).min)
        # Stirling's form of log B(a, b) does not cancel when one shape is huge.
        powers = a * (odds.log_cdf() + pt.log1p(b / a)) + b * (log_sf + pt.log1p(a / b))
        remainder = stirling_remainder(a + b) - stirling_remainder(a) - stirling_remainder(b)
        constant = remainder - pt.log(1 / a + 1 / b) / 2 - HALF_LOG_TWO_PI
        density = powers + constant + odds.known_log_slope
        return replace(super()._apply(odds, **p), known_log_density=density)


class Transmuted(Generator):
    """G (1 + lam S)."""

    parameters = {"lam": SIGNED_UNIT}
    _limits = {("lam", 1): "LehmannII[2]", ("lam", -1): "Exponentiated[2]"}

    def forward(self, z: Tensor, lam: Tensor) -> Tensor:
        return log_add(z, log_or_zero(1 + lam)) - log_add(-z, log_or_zero(1 - lam))

    def log_slope(self, z: Tensor, lam: Tensor) -> Tensor:
        return pt.log(pt.sigmoid(z - log_or_zero(1 + lam)) + pt.sigmoid(-z - log_or_zero(1 - lam)))


def _poisson(point: Point, a: Tensor) -> Point:
    """Apply (1 - exp(-a G)) / (1 - exp(-a)), for any real a."""
    point = point.on("log_odds")
    rate = a * pt.sigmoid(point.value)
    lower, upper = log_mean_decay(rate), log_mean_decay(a * pt.sigmoid(-point.value))
    value = point.value + (lower + rate - upper)
    return point.mapped("log_odds", value, log_mean_decay(a) - lower - upper)


def _log_mean_sigmoid(z: Tensor, c: Tensor) -> Tensor:
    """Return the log of the mean of the sigmoid between z - c and z, smooth through c = 0."""
    width = magnitude(c)
    # The integral is log1p(q), with q = width * exp(log_ratio).
    log_ratio = log_sigmoid(z - at_least(c, 0.0)) + width + log_mean_decay(width)
    large = log_ratio > 50
    q = width * pt.exp(at_most(log_ratio, 50.0))
    small = q < 1
    wide_q, log_width = pt.switch(small, 1.0, q), pt.log(pt.switch(large, width, 1.0))
    kept = pt.switch(small, 1 - log1p_shortfall(q), pt.log1p(wide_q) / wide_q)
    return pt.log(pt.switch(large, log_ratio + log_width, kept)) + pt.switch(
        large, -log_width, log_ratio
    )


def _logarithmic(point: Point, c: Tensor) -> Point:
    """Apply log(1 - lam G) / log(1 - lam) with lam = 1 - exp(-c): the inverse of `_poisson`."""
    point = point.on("log_odds")
    # Beyond this the map is a shift, and the slope's terms would cancel.
    reach = magnitude(c) + 40
    z = at_most(at_least(point.value, -reach), reach)
    log_cdf, log_sf = _log_mean_sigmoid(z, c), _log_mean_sigmoid(-z, -c)
    slope = log_mean_decay(c) + log_sigmoid(c - z) + log_sigmoid(z) - log_cdf - log_sf
    return point.mapped("log_odds", log_cdf - log_sf + (point.value - z), slope)


class Poisson(Generator):
    """(1 - exp(-a G)) / (1 - exp(-a))."""

    parameters = {"a": POSITIVE}
    _limits = {("a", -1): "{}"}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _poisson(point, p["a"])

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _logarithmic(point, p["a"])


class AlphaPower(Generator):
    """(alpha^G - 1) / (alpha - 1)."""

    parameters = {"alpha": ODDS}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _poisson(point, -pt.log(p["alpha"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _logarithmic(point, -pt.log(p["alpha"]))


class Logarithmic(Generator):
    """log(1 - lam G) / log(1 - lam)."""

    parameters = {"lam": BELOW_ONE}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _logarithmic(point, -pt.log1p(-p["lam"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _poisson(point, -pt.log1p(-p["lam"]))


class AlphaLog(Generator):
    """Logarithmic[1 - 1 / alpha], without rounding that difference."""

    parameters = {"alpha": ODDS}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _logarithmic(point, pt.log(p["alpha"]))

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _poisson(point, pt.log(p["alpha"]))


class Scaled(Generator):
    """G at x / scale. It frees a Lindley-type law from the unit of time."""

    parameters = {"scale": POSITIVE}
    roles = {"scale": "scale"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return pt.log(scale)

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return pt.exp(log_scale)

    def _over(self, inner: Law) -> Law:
        return _Rescaled(self, inner)


class Rated(Scaled):
    """G at rate x."""

    parameters = {"rate": POSITIVE}
    roles = {"rate": "rate"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return -pt.log(scale)

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return pt.exp(-log_scale)


class Intercept(Scaled):
    """G at x / exp(Intercept)."""

    parameters = {"Intercept": Domain()}
    roles = {"Intercept": "log scale"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return scale

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return log_scale


class OddsIntercept(Generator):
    """The odds of having failed, times exp(odds_Intercept)."""

    parameters = {"odds_Intercept": REAL}
    roles = {"odds_Intercept": "log odds factor"}

    def _apply(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, self.scale, *p.values())

    def _undo(self, point: Point, **p: Tensor) -> Point:
        return _shifted(point, self.scale, *(-by for by in p.values()))


class HazardIntercept(OddsIntercept):
    """The hazard, times exp(hazard_Intercept)."""

    parameters = {"hazard_Intercept": Domain()}
    roles = {"hazard_Intercept": "log hazard factor"}
    scale = HAZARD_SCALE


class _Rescaled(Generated):
    """A law on another time scale, which becomes its one scale parameter."""

    generator: Scaled

    def __init__(self, generator: Scaled, inner: Law) -> None:
        super().__init__(generator, inner)
        self.scale_parameters, self.has_own_median = tuple(self.generator.domains), inner.is_proper
        self.threshold = None
        if inner.is_on_real_line:  # where a median may be of either sign, and solves no scale
            self.scale_parameters, self.has_own_median = (), False

    def _ceiling(self, values: Values) -> Tensor:
        return self.inner._ceiling(values)

    def _log_start(self, values: Values) -> Tensor | None:
        start = self.inner._log_start(values)
        return None if start is None else start + self._log_scale(values)

    def _log_scale(self, values: Values) -> Tensor:
        return self.generator._log_scale(values[next(iter(self.generator.domains))])

    def _point(self, log_x: Tensor, values: Values) -> Point:
        point = self.inner._point(self._inner_position(log_x, values), values)
        return point.stretched(-self._log_scale(values)) if self.is_on_real_line else point

    def _inner_position(self, log_x: Tensor, values: Values) -> Tensor:
        log_scale = self._log_scale(values)
        return log_x * pt.exp(-log_scale) if self.is_on_real_line else log_x - log_scale

    def _log_time(self, target: Point, values: Values) -> Tensor:
        inner, log_scale = self.inner._log_time(target, values), self._log_scale(values)
        return inner * pt.exp(log_scale) if self.is_on_real_line else inner + log_scale

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        if not self.is_proper:
            target = among_failures(target, self._ceiling(values))
        log_scale = log_times[0] - self.inner._log_time(target, values)
        return {self.scale_parameters[0]: self.generator._from_log_scale(log_scale)}
