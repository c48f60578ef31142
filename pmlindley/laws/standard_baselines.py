"""The standard lifetime laws that are no simple line on any probability paper."""

from __future__ import annotations

import math
from dataclasses import replace
from types import ModuleType

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.baselines import normal_log_odds, normal_point, normal_quantile
from pmlindley.laws.domains import PER_TIME, POSITIVE, REAL, Domain
from pmlindley.laws.gamma_baselines import gamma_point, split_overflow
from pmlindley.laws.generators import Beta
from pmlindley.laws.law import HAZARD_SCALE, Reparameterisation, Values, among_failures
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import (
    HALF_LOG_TWO_PI,
    LOG_HUGE,
    Numeric,
    Tensor,
    at_least,
    at_most,
    log_mean_decay,
    magnitude,
    polynomial,
    real,
)
from pmlindley.laws.steps import Baseline

# Two terms of Temme's (1979) expansion of the incomplete gamma function, in powers of eta.
_TEMME = (
    (-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600, 1 / 25515, -571 / 261273600),
    (-1 / 540, -1 / 288, 1 / 378, -77 / 77760),
)
# It holds to 1e-10 within these sizes of q and of q w. Outside them the gamma function does.
_SMALL_Q, _SMALL_QW = 0.01, 0.4
# A normal deviate whose log is held to this has a square that does not overflow.
_LOG_DEVIATE = 340.0


def _nearly_normal(w: Tensor, q: Tensor) -> Point:
    """Evaluate the standardised log of a generalized gamma variable, for small q and q w."""
    deviate = w * pt.sqrt(polynomial(q * w, [2 / math.factorial(j + 2) for j in range(13)]))
    first, second = (polynomial(q * deviate, terms) for terms in _TEMME)
    value, log_slope = normal_log_odds(deviate, q * (first + q * q * second))
    remainder = q * q * (1 / 12 - q**4 / 360)
    density = -deviate * deviate / 2 - HALF_LOG_TWO_PI - remainder
    return Point("log_odds", value, log_slope - remainder, known_log_density=density)


def _log_gamma_point(w: Tensor, q: Tensor) -> Point:
    """Evaluate the standardised log of a generalized gamma variable."""
    is_near = (magnitude(q) < _SMALL_Q) & (magnitude(q * w) < _SMALL_QW)
    near = _nearly_normal(pt.switch(is_near, w, 0.0), pt.switch(is_near, q, 0.0))
    q, w = pt.switch(is_near, 1.0, q), pt.switch(is_near, 0.0, w)
    log_size = pt.log(magnitude(q))
    log_y = q * w - 2 * log_size
    far = gamma_point(pt.exp(-2 * log_size), log_y, log_size)
    return Point(
        "log_odds",
        pt.switch(is_near, near.value, pt.switch(q < 0, -far.value, far.value)),
        pt.switch(is_near, near.known_log_slope, far.known_log_slope),
        pt.switch(q < 0, 0.0, split_overflow(log_y)[1]),
        pt.switch(is_near, near.log_density(), far.log_density()),
    )


def _log_gamma_value(w: Tensor, q: Tensor) -> Tensor:
    return _log_gamma_point(w, q).on(HAZARD_SCALE).value


class GeneralizedGamma(Baseline):
    """S = Q(s, s exp(q w)) for q > 0, with s = 1 / q^2 and w = (log x - mu) / sigma."""

    parameters = {"mu": REAL, "sigma": POSITIVE, "q": Domain()}
    roles = {"mu": "log scale"}
    level = "mu"
    scale = HAZARD_SCALE
    _limits = {
        ("q", 1): "a power law with a hard upper end",
        ("q", -1): "a Pareto law with a hard lower end",
    }

    def _evaluate(self, log_x: Tensor, mu: Tensor, sigma: Tensor, q: Tensor) -> Point:
        point = _log_gamma_point((log_x - mu) / sigma, q)
        return point.stretched(-pt.log(sigma))

    def inverse(self, value: Tensor, mu: Tensor, sigma: Tensor, q: Tensor) -> Tensor:
        return mu + sigma * solve(_log_gamma_value, value, 0.0, [q])

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, sigma: Tensor, q: Tensor) -> Tensor:
        return log_x - self.inverse(value, real(0.0), sigma, q)


def _beta_form(q: Tensor, p: Tensor) -> tuple[Tensor, Tensor, dict[str, Tensor]]:
    """Return the generalized F's d, log(s1 / s2) and shapes, with no difference d - |q|."""
    root, d = pt.sqrt(2 * p), pt.sqrt(q * q + 2 * p)
    skew = pt.arcsinh(q / root)
    return d, -2 * skew, {"a": 2 * pt.exp(-skew) / (d * root), "b": 2 * pt.exp(skew) / (d * root)}


class GeneralizedF(Baseline):
    """The beta generator on a log-logistic law, in the parameters of Prentice (1975)."""

    parameters = {"mu": REAL, "sigma": POSITIVE, "q": Domain(), "p": POSITIVE}
    roles = {"mu": "log scale"}
    level = "mu"
    _limits = {("p", -1): "GeneralizedGamma"}

    def _evaluate(self, log_x: Tensor, mu: Tensor, sigma: Tensor, q: Tensor, p: Tensor) -> Point:
        d, log_ratio, shapes = _beta_form(q, p)
        slope = d / sigma
        inner = Point("log_odds", slope * (log_x - mu) + log_ratio, pt.log(slope))
        return Beta()._apply(inner, **shapes)

    def inverse(self, value: Tensor, mu: Tensor, sigma: Tensor, q: Tensor, p: Tensor) -> Tensor:
        d, log_ratio, shapes = _beta_form(q, p)
        inner = solve(Beta()._forward_of, value, log_ratio, [*shapes.values()])
        return mu + sigma * (inner - log_ratio) / d

    def _scale_parameter_at(
        self, value: Tensor, log_x: Tensor, sigma: Tensor, q: Tensor, p: Tensor
    ) -> Tensor:
        return log_x - self.inverse(value, real(0.0), sigma, q, p)


def _functions(*values: object) -> ModuleType:
    return pt if any(isinstance(x, pt.TensorVariable) for x in values) else np


def _ageing(shape: Numeric, rate: Numeric) -> Numeric:
    """Restate Gompertz's shape / rate, whose log grows as 1 / spread, as a moderate shape."""
    functions = _functions(shape, rate)
    return functions.exp(functions.arcsinh(functions.arcsinh(shape / rate)))


def _shape_over_rate(ageing: Numeric) -> Numeric:
    functions = _functions(ageing)
    return functions.sinh((ageing - 1 / ageing) / 2)


class Gompertz(Baseline):
    """The hazard is rate exp(shape x)."""

    parameters = {"shape": PER_TIME, "rate": POSITIVE}
    roles = {"shape": "ageing rate", "rate": "rate"}
    level = "rate"
    scale = HAZARD_SCALE
    is_proper = has_own_median = False
    _reparameterisation = Reparameterisation(
        "shape",
        "rate",
        "ageing",
        to_shape=_ageing,
        from_shape=lambda ageing, rate: rate * _shape_over_rate(ageing),
        constraint="{name} / {other} is finite",
        is_kept=True,
    )

    def _evaluate(self, log_x: Tensor, shape: Tensor, rate: Tensor) -> Point:
        held = at_most(log_x, LOG_HUGE - pt.log1p(magnitude(shape)))
        growth = shape * pt.exp(held)
        value = pt.log(rate) + pt.switch(growth < 0, held, log_x) + log_mean_decay(-growth)
        return Point(HAZARD_SCALE, value, -log_mean_decay(growth))

    def inverse(self, value: Tensor, shape: Tensor, rate: Tensor) -> Tensor:
        log_time = value - pt.log(rate)
        held = at_most(log_time, LOG_HUGE - pt.log1p(magnitude(shape)))
        t = at_least(shape * pt.exp(held), -1 + 2.0**-53)
        small = magnitude(t) < 1e-3
        near, far = pt.switch(small, t, 0.0), pt.switch(small, 1.0, t)
        series = polynomial(near, [(-1) ** j / (j + 1) for j in range(6)])
        rise = pt.log((pt.log1p(far) + (log_time - held) * (far > 0)) / far) + held
        return pt.switch(small, log_time + pt.log(series), rise)

    def _ceiling_at(self, shape: Tensor, rate: Tensor) -> Tensor:
        falls = shape < 0
        whole = Point(HAZARD_SCALE, pt.log(rate) - pt.log(pt.switch(falls, -shape, 1.0)))
        return pt.switch(falls, whole.on("log_odds").value, np.inf)

    def _ceiling(self, values: Values) -> Tensor:
        return self._ceiling_at(**self._arguments(values))

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, shape: Tensor) -> Tensor:
        at_unit_rate = _shape_over_rate(shape), real(1.0)
        target = among_failures(Point(HAZARD_SCALE, value), self._ceiling_at(*at_unit_rate))
        return pt.exp(self.inverse(target.on(HAZARD_SCALE).value, *at_unit_rate) - log_x)


def _mills_ratio(t: Tensor) -> Tensor:
    return pt.erfcx(t * math.sqrt(0.5)) * math.sqrt(math.pi / 2)


def _log_mills_fall(t: Tensor) -> Tensor:
    """Return the log of minus the derivative of Mills's ratio, 1 - t M(t)."""
    large = t > 30
    near, far = pt.switch(large, 0.0, t), pt.switch(large, t, 30.0)
    series = polynomial((1 / far) ** 2, [1, -3, 15, -105, 945, -10395])
    return pt.switch(large, pt.log(series) - 2 * pt.log(far), pt.log1p(-near * _mills_ratio(near)))


def _wald_point(log_y: Tensor, shape: Tensor) -> Point:
    """Evaluate the inverse Gaussian law of mean 1.

    With c = sqrt(shape y), h = sqrt(shape / y) and Mills's ratio M, the two tails are the normal
    density at c - h times M(h - c) + M(c + h), and times M(c - h) - M(c + h). Where that
    difference would cancel, the derivative of M is integrated instead.
    """
    log_shape = pt.log(shape)
    reach = 2 * _LOG_DEVIATE - log_shape
    held = at_most(at_least(log_y, -reach), reach)
    log_half = (log_shape - held) / 2
    centre, half = pt.exp((log_shape + held) / 2), pt.exp(log_half)
    deviate = centre - half
    is_left = deviate < -0.5
    is_narrow = ~is_left & (half < 1e-3 * (1 + centre))
    inner = _mills_ratio(pt.switch(is_left, -deviate, pt.switch(is_narrow, 0.0, deviate)))
    outer = _mills_ratio(pt.switch(is_narrow, 1.0, centre + half))
    offset = pt.switch(is_narrow, half, 0.0) / math.sqrt(3)
    before, after = _log_mills_fall(centre - offset), _log_mills_fall(centre + offset)
    log_ratio = pt.switch(
        is_narrow,
        log_half + before + pt.softplus(after - before),
        pt.log(inner + pt.switch(is_left, outer, -outer)),
    )
    log_normal = -deviate * deviate / 2 - HALF_LOG_TWO_PI
    log_large = pt.log1p(-pt.exp(log_normal + log_ratio))
    gap = log_large - log_normal - log_ratio
    slope, excess = log_half - log_ratio - log_large, at_least(log_y - reach, 0.0)
    return Point("log_odds", pt.switch(is_left, -gap, gap), slope, excess, log_normal + log_half)


def _wald_value(log_y: Tensor, shape: Tensor) -> Tensor:
    return _wald_point(log_y, shape).on(HAZARD_SCALE).value


class InverseGaussian(Baseline):
    """The time at which a Brownian motion hits a level; the methods receive lam / mu as lam."""

    parameters = {"mu": POSITIVE, "lam": POSITIVE}
    roles = {"mu": "scale, shape", "lam": "scale, shape"}
    level = "mu"
    scale = HAZARD_SCALE
    _reparameterisation = Reparameterisation(
        "lam",
        "mu",
        "lam_over_mu",
        to_shape=lambda lam, mu: lam / mu,
        from_shape=lambda ratio, mu: ratio * mu,
        constraint="{name} > 0",
    )
    _limits = {("mu", 1): "Lévy's law"}

    def _evaluate(self, log_x: Tensor, mu: Tensor, lam: Tensor) -> Point:
        return _wald_point(log_x - pt.log(mu), lam)

    def inverse(self, value: Tensor, mu: Tensor, lam: Tensor) -> Tensor:
        return pt.log(mu) + solve(_wald_value, value, -pt.log1p(1 / lam), [lam])

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, lam: Tensor) -> Tensor:
        return pt.exp(log_x - self.inverse(value, real(1.0), lam))


class BirnbaumSaunders(Baseline):
    """F = Phi((sqrt(x / beta) - sqrt(beta / x)) / alpha)."""

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}
    roles = {"beta": "scale"}
    level = "beta"

    def _evaluate(self, log_x: Tensor, alpha: Tensor, beta: Tensor) -> Point:
        half, log_alpha = (log_x - pt.log(beta)) / 2, pt.log(alpha)
        reach = _LOG_DEVIATE + at_most(log_alpha, 0.0)
        held = at_most(at_least(half, -reach), reach)
        point = normal_point((pt.expm1(held) - pt.expm1(-held)) / alpha)
        point = point.stretched(pt.softplus(2 * held) - held - math.log(2) - log_alpha)
        return replace(point, excess=2 * at_least(half - reach, 0.0))

    def inverse(self, value: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return pt.log(beta) + 2 * pt.arcsinh(alpha * normal_quantile(value) / 2)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, alpha: Tensor) -> Tensor:
        return pt.exp(log_x - self.inverse(value, alpha, real(1.0)))
