"""Baselines that are gamma laws or mixtures of them."""

from __future__ import annotations

import math

import pytensor.tensor as pt

from pmlindley.laws.domains import NON_NEGATIVE, ODDS, POSITIVE, Domain
from pmlindley.laws.incomplete import gamma_log_odds, gamma_log_slope
from pmlindley.laws.law import HAZARD_SCALE, Reparameterisation
from pmlindley.laws.roots import solve
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import (
    HALF_LOG_TWO_PI,
    LOG_HUGE,
    Operand,
    Tensor,
    at_least,
    at_most,
    exp_or_inf,
    log_add,
    log_erlang_cdf,
    log_or_zero,
    log_sigmoid,
    stirling_remainder,
)
from pmlindley.laws.steps import Baseline


def split_overflow(log_y: Tensor) -> tuple[Tensor, Tensor]:
    """Separate the part of log y that would overflow; there, the cumulative hazard is y."""
    return at_most(log_y, LOG_HUGE), at_least(log_y - LOG_HUGE, 0.0)


def _gamma_log_density(s: Tensor, log_y: Tensor) -> Tensor:
    """Return the log density of log y, in a form that does not cancel for large s."""
    gap = log_y - pt.log(s)
    # Far out the exponential is all that counts, and is kept from overflowing by itself.
    far = gap > 50
    rise = pt.switch(far, exp_or_inf(log_y), s * pt.expm1(pt.switch(far, 0.0, gap)))
    return s * gap - rise + pt.log(s) / 2 - HALF_LOG_TWO_PI - stirling_remainder(s)


def gamma_point(s: Tensor, log_y: Tensor, log_power: Operand = 0.0) -> Point:
    """Evaluate the gamma law of shape s at y, whose log has the slope exp(log_power)."""
    held, excess = split_overflow(log_y)
    density = _gamma_log_density(s, log_y) + log_power
    slope = gamma_log_slope(s, held) + log_power
    return Point("log_odds", gamma_log_odds(s, held), slope, excess, density)


def _gamma_value(log_y: Tensor, s: Tensor) -> Tensor:
    return gamma_point(s, log_y).on(HAZARD_SCALE).value


def _gamma_log_y(value: Tensor, s: Tensor) -> Tensor:
    return solve(_gamma_value, value, pt.log(s), [s])


def _from_tails(log_cdf: Tensor, log_sf: Tensor, log_hazard: Tensor, excess: Tensor) -> Point:
    """Build a point from logs that need only absolute accuracy."""
    return Point("log_odds", log_cdf - log_sf, log_hazard - log_cdf, excess)


class Gamma(Baseline):
    """S = Q(alpha, beta x)."""

    parameters = {"alpha": Domain(0.0, spread=2.5), "beta": POSITIVE}
    roles = {"beta": "rate"}
    level = "beta"
    scale = HAZARD_SCALE

    def _evaluate(self, log_x: Tensor, alpha: Tensor, beta: Tensor) -> Point:
        return gamma_point(alpha, pt.log(beta) + log_x)

    def inverse(self, value: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return _gamma_log_y(value, alpha) - pt.log(beta)

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, alpha: Tensor) -> Tensor:
        return pt.exp(_gamma_log_y(value, alpha) - log_x)


class GammaWeibull(Baseline):
    """S = Q(1 + xi / k, theta x^k); the methods receive 1 + xi / k as xi."""

    parameters = {"theta": POSITIVE, "k": POSITIVE, "xi": Domain(spread=1.5)}
    roles = {"theta": "rate of x^{k}"}
    level = "theta"
    scale = HAZARD_SCALE
    _reparameterisation = Reparameterisation(
        "xi",
        "k",
        "gamma_shape",
        to_shape=lambda xi, k: (k + xi) / k,
        from_shape=lambda shape, k: k * (shape - 1),
        constraint="{name} > -{other}",
    )
    _limits = {("k", 1): "a power law with a hard upper end", ("k", -1): "LogNormal"}

    def _evaluate(self, log_x: Tensor, theta: Tensor, k: Tensor, xi: Tensor) -> Point:
        return gamma_point(xi, pt.log(theta) + k * log_x, pt.log(k))

    def inverse(self, value: Tensor, theta: Tensor, k: Tensor, xi: Tensor) -> Tensor:
        return (_gamma_log_y(value, xi) - pt.log(theta)) / k

    def _scale_parameter_at(self, value: Tensor, log_x: Tensor, k: Tensor, xi: Tensor) -> Tensor:
        return pt.exp(_gamma_log_y(value, xi) - k * log_x)


class WeightedLindley(Baseline):
    """S = (theta Q(c, theta x) + c Q(c + 1, theta x)) / (theta + c)."""

    parameters = {"c": Domain(0.0, spread=2.5), "theta": POSITIVE}
    roles = {"theta": "rate, shape"}
    level = "theta"

    def _evaluate(self, log_x: Tensor, c: Tensor, theta: Tensor) -> Point:
        log_theta, log_total = pt.log(theta), pt.log(theta + c)
        log_y, excess = split_overflow(log_theta + log_x)
        first, second = gamma_log_odds(c, log_y), gamma_log_odds(c + 1, log_y)
        log_cdf = log_add(log_theta + log_sigmoid(first), pt.log(c) + log_sigmoid(second))
        # Q(c + 1) exceeds Q(c) by a multiple of the density, so the hazard needs no difference.
        first_hazard = log_sigmoid(first) + gamma_log_slope(c, log_y)
        gain = pt.softplus(first_hazard - log_total)
        weight = log_theta + pt.softplus(log_x) - log_total
        hazard = first_hazard + log_add(log_theta, log_y) - log_total - gain
        point = _from_tails(log_cdf - log_total, log_sigmoid(-first) + gain, hazard, excess)
        density = _gamma_log_density(c, log_theta + log_x) + weight
        return Point(point.scale, point.value, point.log_slope, excess, density)


class QuasiXGamma(Baseline):
    """S = (1 + (y + y^2 / 2) / (1 + alpha)) exp(-y) with y = theta x."""

    parameters = {"alpha": NON_NEGATIVE, "theta": POSITIVE}
    roles = {"theta": "rate"}
    level = "theta"
    _limits = {("alpha", 1): "Exponential", ("alpha", -1): "Gamma with shape 3"}

    def _evaluate(self, log_x: Tensor, alpha: Tensor, theta: Tensor) -> Point:
        log_y, excess = split_overflow(pt.log(theta) + log_x)
        log_alpha, log_total = log_or_zero(alpha), pt.log1p(alpha)
        log_cdf = log_add(log_alpha + log_erlang_cdf(1, log_y), log_erlang_cdf(3, log_y))
        gain = pt.softplus(log_y + pt.softplus(log_y - math.log(2)) - log_total)
        hazard = log_y + log_add(log_alpha, 2 * log_y - math.log(2)) - log_total - gain
        return _from_tails(log_cdf - log_total, gain - pt.exp(log_y), hazard, excess)


class NewWeightedLindley(Baseline):
    """The density is proportional to (1 + x) (1 - exp(-alpha a x)) exp(-a x).

    The published survival function cancels for small x or alpha. With y = a x, s = alpha y,
    m = 1 + alpha, D = a m + 2 + alpha and P_k the gamma CDF of shape k, these forms do not::

        D (S exp(y) - 1) = m y + (1 + a m + m y) P_1(s) / alpha
        D F = a m P_2(y) + (2 + alpha) P_3(y) + y exp(-y) P_1(s) ((a m + y) (1 - q) + s (1/2 - r))

    where q = P_2(s) / (s P_1(s)) is at most 1/2, and r = P_3(s) / (s^2 P_1(s)) at most 1/6.
    """

    parameters = {"alpha": ODDS, "a": POSITIVE}
    roles = {"a": "rate, shape"}
    level = "a"
    _limits = {("alpha", 1): "Lindley"}

    def _evaluate(self, log_x: Tensor, alpha: Tensor, a: Tensor) -> Point:
        log_a, log_alpha = pt.log(a), pt.log(alpha)
        log_y, excess = split_overflow(log_a + log_x)
        y, log_s, log_m = pt.exp(log_y), log_alpha + log_y, pt.log1p(alpha)
        log_am, log_rest = log_a + log_m, pt.log(2 + alpha)
        log_d, log_p1 = log_add(log_am, log_rest), log_erlang_cdf(1, log_s)
        near = at_least(log_s, -40.0)
        base = log_erlang_cdf(1, near)
        q, r = (pt.exp(log_erlang_cdf(k + 1, near) - k * near - base) for k in (1, 2))
        bracket = log_add(log_add(log_am, log_y) + pt.log1p(-q), log_s + pt.log(0.5 - r))
        mixture = log_add(log_am + log_erlang_cdf(2, log_y), log_rest + log_erlang_cdf(3, log_y))
        log_cdf = log_add(mixture, log_y - y + log_p1 + bracket) - log_d
        log_sum = log_m + log_add(log_a, log_y)
        extra = log_add(log_m + log_y, pt.softplus(log_sum) + log_p1 - log_alpha)
        gain = pt.softplus(extra - log_d)
        hazard = log_y + log_m + log_sum + log_p1 - log_alpha - log_d - gain
        return _from_tails(log_cdf, gain - y, hazard, excess)
