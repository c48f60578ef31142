"""Baselines made of elementary functions."""

from __future__ import annotations

import math
from collections.abc import Callable

import pytensor.tensor as pt

from pmlindley.laws.domains import NON_NEGATIVE, POSITIVE, REAL, Domain
from pmlindley.laws.law import HAZARD_SCALE, Reparameterisation, Values
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import (
    HALF_LOG_TWO_PI,
    Tensor,
    at_least,
    at_most,
    log1p_shortfall,
    log_or_zero,
    magnitude,
    real,
)
from pmlindley.laws.steps import Baseline


class _Line(Baseline):
    """A straight line in log x, on the baseline's own probability paper."""

    scale = HAZARD_SCALE
    # From the parameters: the slope, and the log x at which the line crosses zero.
    _line: Callable[..., tuple[Tensor, Tensor]]

    def forward(self, log_x: Tensor, **parameters: Tensor) -> Tensor:
        slope, origin = self._line(**parameters)
        return slope * (log_x - origin)

    def log_slope(self, log_x: Tensor, **parameters: Tensor) -> Tensor:
        return pt.log(self._line(**parameters)[0])

    def inverse(self, value: Tensor, **parameters: Tensor) -> Tensor:
        slope, origin = self._line(**parameters)
        return origin + value / slope


class Weibull(_Line):
    """S = exp(-(x / beta)^alpha)."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}
    roles = {"beta": "scale"}
    level = "beta"

    def _line(self, alpha: Tensor, beta: Tensor) -> tuple[Tensor, Tensor]:
        return alpha, pt.log(beta)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, alpha: Tensor) -> Tensor:
        return pt.exp(log_x - value / alpha)


class Exponential(_Line):
    """S = exp(-lam x)."""

    parameters = {"lam": POSITIVE}
    roles = {"lam": "rate"}
    level = "lam"

    def _line(self, lam: Tensor) -> tuple[Tensor, Tensor]:
        return real(1.0), -log_or_zero(lam)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor) -> Tensor:
        return pt.exp(value - log_x)


class RateWeibull(_Line):
    """S = exp(-(rate x)^k)."""

    parameters = {"rate": POSITIVE, "k": POSITIVE}
    roles = {"rate": "rate"}
    level = "rate"

    def _line(self, rate: Tensor, k: Tensor) -> tuple[Tensor, Tensor]:
        return k, -pt.log(rate)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, k: Tensor) -> Tensor:
        return pt.exp(value / k - log_x)


class HazardWeibull(_Line):
    """S = exp(-c x^k)."""

    parameters = {"c": POSITIVE, "k": POSITIVE}
    roles = {"c": "rate of x^{k}"}
    level = "c"

    def _line(self, c: Tensor, k: Tensor) -> tuple[Tensor, Tensor]:
        return k, -pt.log(c) / k

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, k: Tensor) -> Tensor:
        return pt.exp(value - k * log_x)


class InverseWeibull(Weibull):
    """F = exp(-(beta / x)^alpha)."""

    scale = "gumbel"


class HazardInverseWeibull(_Line):
    """F = exp(-c x^-k)."""

    parameters = {"c": POSITIVE, "k": POSITIVE}
    roles = {"c": "scale of x^{k}"}
    level = "c"
    scale = "gumbel"

    def _line(self, c: Tensor, k: Tensor) -> tuple[Tensor, Tensor]:
        return k, pt.log(c) / k

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, k: Tensor) -> Tensor:
        return pt.exp(k * log_x - value)


class FrechetWeibull(_Line):
    """F = exp(-beta^alpha (lam / x)^(alpha k))."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE, "lam": POSITIVE, "k": POSITIVE}
    roles = {"beta": "scale of x^{k}", "lam": "scale"}
    level = "lam"
    scale = "gumbel"

    def _line(self, alpha: Tensor, beta: Tensor, lam: Tensor, k: Tensor) -> tuple[Tensor, Tensor]:
        return alpha * k, pt.log(lam) + pt.log(beta) / k

    def _scale_parameter_at(
        self, value: Tensor, log_x: Tensor, alpha: Tensor, beta: Tensor, k: Tensor
    ) -> Tensor:
        return pt.exp(log_x - (value / alpha + pt.log(beta)) / k)


class LogLogistic(_Line):
    """S = 1 / (1 + (x / alpha)^beta)."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}
    roles = {"alpha": "scale"}
    level = "alpha"
    scale = "log_odds"

    def _line(self, alpha: Tensor, beta: Tensor) -> tuple[Tensor, Tensor]:
        return beta, pt.log(alpha)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, beta: Tensor) -> Tensor:
        return pt.exp(log_x - value / beta)


class PowerLomax(Baseline):
    """S = (1 + x^gamma / lam)^-sigma."""

    parameters = {"lam": POSITIVE, "gamma": POSITIVE, "sigma": POSITIVE}
    roles = {"lam": "scale of x^{gamma}"}
    level = "lam"
    scale = HAZARD_SCALE
    _limits = {("sigma", 1): "Weibull"}

    def _evaluate(self, log_x: Tensor, lam: Tensor, gamma: Tensor, sigma: Tensor) -> Point:
        odds = Point("log_odds", gamma * log_x - pt.log(lam), pt.log(gamma))
        point = odds.on(HAZARD_SCALE)
        return point.mapped(HAZARD_SCALE, point.value + pt.log(sigma))

    def _log_ratio(self, value: Tensor, sigma: Tensor) -> Tensor:
        return Point(HAZARD_SCALE, value - pt.log(sigma)).on("log_odds").value

    def inverse(self, value: Tensor, lam: Tensor, gamma: Tensor, sigma: Tensor) -> Tensor:
        return (self._log_ratio(value, sigma) + pt.log(lam)) / gamma

    def _scale_parameter_at(
        self, value: Tensor, log_x: Tensor, gamma: Tensor, sigma: Tensor
    ) -> Tensor:
        return pt.exp(gamma * log_x - self._log_ratio(value, sigma))


class Lomax(PowerLomax):
    """S = (1 + x / lam)^-sigma."""

    parameters = {"lam": POSITIVE, "sigma": POSITIVE}
    roles = {"lam": "scale"}
    _limits = {("sigma", 1): "Exponential"}

    def _arguments(self, values: Values, without: str | None = None) -> dict[str, Tensor]:
        return super()._arguments(values, without) | {"gamma": real(1.0)}


def normal_log_odds(t: Tensor, skew: Tensor | None = None) -> tuple[Tensor, Tensor]:
    """Return the log-odds of the standard normal CDF, and the log of the density over both tails.

    With `skew`, that multiple of the density moves from the lower tail to the upper.
    """
    size = magnitude(t)
    ratio = pt.erfcx(size * math.sqrt(0.5)) / 2
    if skew is not None:
        ratio += pt.switch(t < 0, -skew, skew) / math.sqrt(2 * math.pi)
    log_ratio = pt.log(ratio)
    log_small = log_ratio - size * size / 2
    log_large = pt.log1p(-pt.exp(log_small))
    gap = log_large - log_small
    return pt.switch(t < 0, -gap, gap), -HALF_LOG_TWO_PI - log_ratio - log_large


def normal_point(t: Tensor) -> Point:
    """Evaluate the standard normal law."""
    return Point("log_odds", *normal_log_odds(t), known_log_density=-t * t / 2 - HALF_LOG_TWO_PI)


def normal_quantile(z: Tensor) -> Tensor:
    """Invert `normal_log_odds`."""
    return solve(_normal_value, z, z / pt.sqrt(2.5 + pt.abs(z) / 2))


def _normal_value(t: Tensor) -> Tensor:
    return normal_log_odds(t)[0]


class LogNormal(Baseline):
    """F = Phi((log x - mu) / sigma)."""

    parameters = {"mu": REAL, "sigma": POSITIVE}
    roles = {"mu": "log scale"}
    level = "mu"

    def _evaluate(self, log_x: Tensor, mu: Tensor, sigma: Tensor) -> Point:
        return normal_point((log_x - mu) / sigma).stretched(-pt.log(sigma))

    def inverse(self, value: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        return mu + sigma * normal_quantile(value)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, sigma: Tensor) -> Tensor:
        return log_x - sigma * normal_quantile(value)


def lindley_point(log_y: Tensor, alpha: Tensor) -> Point:
    """Evaluate S = (1 + y / (1 + alpha)) exp(-y).

    With t = y / (1 + alpha), the cumulative hazard is t (alpha + 1 - log1p(t) / t).
    """
    log_t = log_y - pt.log1p(alpha)
    t = pt.exp(at_most(at_least(log_t, -690.0), 60.0))
    log_factor = pt.log(alpha + log1p_shortfall(t))
    return Point(HAZARD_SCALE, log_t + log_factor, pt.log(alpha + t / (1 + t)) - log_factor)


def _lindley_value(log_y: Tensor, alpha: Tensor) -> Tensor:
    return lindley_point(log_y, alpha).value


def _lindley_by_rate(log_theta: Tensor, log_x: Tensor) -> Tensor:
    return lindley_point(log_theta + log_x, pt.exp(log_theta)).value


def lindley_log_y(value: Tensor, alpha: Tensor) -> Tensor:
    """Invert `lindley_point`. The textbook form, through Lambert's W, underflows."""
    return solve(_lindley_value, value, value, [alpha])


class PowerLindley(Baseline):
    """Lindley(beta) at x^alpha."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}
    roles = {"beta": "rate of x^{alpha}, shape"}
    level = "beta"
    scale = HAZARD_SCALE

    def _evaluate(self, log_x: Tensor, alpha: Tensor, beta: Tensor) -> Point:
        point = lindley_point(pt.log(beta) + alpha * log_x, beta)
        return point.mapped(HAZARD_SCALE, point.value, pt.log(alpha))

    def inverse(self, value: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return (lindley_log_y(value, beta) - pt.log(beta)) / alpha

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, alpha: Tensor) -> Tensor:
        return pt.exp(solve(_lindley_by_rate, value, value - alpha * log_x, [alpha * log_x]))


class Lindley(Baseline):
    """S = (1 + theta x / (1 + theta)) exp(-theta x)."""

    parameters = {"theta": POSITIVE}
    roles = {"theta": "rate, shape"}
    level = "theta"
    scale = HAZARD_SCALE

    def _evaluate(self, log_x: Tensor, theta: Tensor) -> Point:
        return lindley_point(pt.log(theta) + log_x, theta)

    def inverse(self, value: Tensor, theta: Tensor) -> Tensor:
        return lindley_log_y(value, theta) - pt.log(theta)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor) -> Tensor:
        return pt.exp(solve(_lindley_by_rate, value, value - log_x, [log_x]))


class QuasiLindley(Baseline):
    """S = (1 + a x / (1 + alpha)) exp(-a x)."""

    parameters = {"alpha": NON_NEGATIVE, "a": POSITIVE}
    roles = {"a": "rate"}
    level = "a"
    scale = HAZARD_SCALE
    _limits = {("alpha", 1): "Exponential", ("alpha", -1): "Gamma with shape 2"}

    def _evaluate(self, log_x: Tensor, alpha: Tensor, a: Tensor) -> Point:
        return lindley_point(pt.log(a) + log_x, alpha)

    def inverse(self, value: Tensor, alpha: Tensor, a: Tensor) -> Tensor:
        return lindley_log_y(value, alpha) - pt.log(a)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, alpha: Tensor) -> Tensor:
        return pt.exp(lindley_log_y(value, alpha) - log_x)


class TwoParameterLindley(QuasiLindley):
    """QuasiLindley(a / alpha, a)."""

    parameters = {"alpha": Domain(0.0, spread=2.0), "a": POSITIVE}
    roles = {"a": "rate, shape"}
    _reparameterisation = Reparameterisation(
        "alpha",
        "a",
        "exponential_odds",
        to_shape=lambda alpha, a: a / alpha,
        from_shape=lambda odds, a: a / odds,
        constraint="{name} > 0",
    )
    _limits = {("alpha", -1): "Exponential", ("alpha", 1): "Gamma with shape 2"}


class GammaLindley(TwoParameterLindley):
    """QuasiLindley(a / (alpha (1 + a) - a), a)."""

    _reparameterisation = Reparameterisation(
        "alpha",
        "a",
        "exponential_odds",
        to_shape=lambda beta, theta: theta / (beta * (1 + theta) - theta),
        from_shape=lambda odds, theta: (theta + theta / odds) / (1 + theta),
        constraint="{name} > {other} / (1 + {other})",
    )
