"""Scalar numerics of the incomplete gamma and beta functions, on the log-odds scale.

Write K for the derivative of the lower tail in the last argument (v or z). Each method finds
the log of one tail T, and the log of the rate K / T, without forming K or T. The log-odds and
the log slope K / (T (1 - T)) follow with no cancellation. Beside a quantity ``q`` runs ``dq``,
its exact derivative along a chosen direction; a direction of zeros asks for values only.

A shape below 1 with a small argument takes an alternating series, whose error is relative to the
shape, so that the complement keeps its digits. Large shapes near the mean take a fixed quadrature
of the log-concave kernel. The rest takes a power series or a continued fraction (Legendre's for
gamma; DiDonato and Morris, 1992, for beta).

Importing this module imports Numba. Nothing is compiled until it is called.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.polynomial.legendre import leggauss

# Log-odds, log slope, and the derivative of each.
_Result = tuple[float, float, float, float]

_TOLERANCE = 1e-16
_MAX_TERMS = 400  # No region needs so many; it bounds the cost of any input.
_STIRLING_FROM = 10.0
_QUADRATURE_FROM = 100.0
_QUADRATURE_DEPTH = 36.0  # The integrand is dropped below exp(-36) of its peak.
_NODES, _WEIGHTS = leggauss(24)

# With r = 1 / x, highest power first: lgamma(x) less Stirling's formula is r A(r^2), and
# log(x) - r / 2 - digamma(x) is r^2 B(r^2).
_A = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_B = (1 / 12, -691 / 32760, 1 / 132, -1 / 240, 1 / 252, -1 / 120, 1 / 12)


def _compile(decorator: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    options |= {"error_model": "numpy", "fastmath": False}
    try:
        return decorator(cache=True, **options)(function)
    except RuntimeError:  # Numba found no writable cache folder.
        return decorator(**options)(function)


def _jit(function: Callable[..., Any]) -> Any:
    return _compile(numba.njit, function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@cache
def c_function(name: str) -> Any:
    """Compile the entry point `name` to a ``numba.cfunc`` that lives as long as the process."""
    function = globals()[name]
    arguments = [numba.float64] * function.__code__.co_argcount
    if name.endswith("_pass"):
        signature = numba.void(*arguments[1:], numba.types.CPointer(numba.float64))
    else:
        signature = numba.float64(*arguments)
    return _compile(numba.cfunc, function, sig=signature)


@_jit
def _polynomial(coefficients: tuple[float, ...], p: float, q: float) -> tuple[float, float]:
    """Return a polynomial's value at q, and its divided difference between p and q."""
    value = difference = 0.0
    for coefficient in coefficients:
        difference = difference * p + value
        value = value * q + coefficient
    return value, difference


@_jit
def _stirling_error(x: float) -> float:
    return _polynomial(_A, 0.0, 1.0 / (x * x))[0] / x


@_jit
def _lgamma_rise(x: float, h: float) -> float:
    """Return lgamma(x + h) - lgamma(x), accurate relative to h however small."""
    product = 0.0  # The product of the factors 1 + h / x, less one.
    while x < _STIRLING_FROM:
        product += h / x * (1.0 + product)
        x += 1.0
    p, q = 1.0 / x, 1.0 / (x + h)
    value, difference = _polynomial(_A, p * p, q * q)
    error = h * p * q * (value + p * (p + q) * difference)
    return (x - 0.5) * math.log1p(h * p) + h * (math.log(x + h) - 1.0) - error - math.log1p(product)


@_jit
def _digamma_rise(x: float, h: float) -> float:
    """Return digamma(x + h) - digamma(x), accurate relative to h however small."""
    total = 0.0
    while x < _STIRLING_FROM:
        total += h / (x + h) / x
        x += 1.0
    p, q = 1.0 / x, 1.0 / (x + h)
    value, difference = _polynomial(_B, p * p, q * q)
    return total + math.log1p(h * p) + h * p * q * (0.5 + (p + q) * (value + p * p * difference))


@_jit
def _deviance(shape: float, excess: float, log_ratio: float) -> float:
    """Return excess - shape log_ratio, where log_ratio is log(1 + excess / shape)."""
    if abs(excess) < 0.5 * shape:
        log_ratio = math.log1p(excess / shape)
    return excess - shape * log_ratio


@_jit
def _from_tail(sign: float, tail: float, dtail: float, rate: float, drate: float) -> _Result:
    """Finish from the logs of a tail and its rate; sign is 1 for the lower tail, else -1."""
    if tail > -0.7:
        complement = -math.expm1(tail)
        other, odds = math.log(complement), (1.0 - complement) / complement
    else:
        probability = math.exp(tail)
        other, odds = math.log1p(-probability), probability / (1.0 - probability)
    dother = -odds * dtail if odds > 0.0 else 0.0
    return sign * (tail - other), rate - other, sign * (dtail - dother), drate - dother


@_jit
def _fraction_step(
    top: float, dtop: float, bottom: float, dbottom: float, state: _Result
) -> _Result:
    """Advance Steed's algorithm, whose state is a ratio of denominators and the last increment."""
    ratio, dratio, step, dstep = state
    load, dload = top * ratio, dtop * ratio + top * dratio
    ratio = 1.0 / (bottom + load)
    dratio = -(ratio * (dbottom + dload)) * ratio
    factor, dfactor = -load * ratio, -(dload * ratio + load * dratio)
    return ratio, dratio, factor * step, factor * dstep + dfactor * step


@_jit
def _converged(step: float, dstep: float, total: float, dtotal: float) -> bool:
    # At a whole-number shape the value's expansion ends, and the derivative's goes on.
    return abs(step) <= _TOLERANCE * abs(total) and abs(dstep) <= _TOLERANCE * abs(dtotal)


@_jit
def _quadrature(a: float, w: float, x: float, sign: float) -> _Result:
    """Integrate exp(a t - w L) over sign t < 0, where L = log1p(x E) / x and E = expm1(t).

    This is a tail over its kernel, for the beta function or, at x = 0, the gamma function.
    Return the log of the rate, and the means of t, L and E / (1 + x E).
    """
    # The end of the range: a quadratic model of the exponent, then one Newton step.
    drift = abs(a - w)
    root = math.sqrt(drift * drift + 2.0 * _QUADRATURE_DEPTH * w * (1.0 - x))
    end = -sign * 2.0 * _QUADRATURE_DEPTH / (drift + root)
    e = math.expm1(end)
    level = math.log1p(x * e) / x if x > 0.0 else e
    end -= (a * end - w * level + _QUADRATURE_DEPTH) / (a - w * (1.0 + e) / (1.0 + x * e))

    total = sum_t = sum_level = sum_e = 0.0
    for i in range(len(_NODES)):
        t = 0.5 * end * (1.0 + _NODES[i])
        e = math.expm1(t)
        level = math.log1p(x * e) / x if x > 0.0 else e
        mass = _WEIGHTS[i] * math.exp(a * t - w * level)
        total += mass
        sum_t += mass * t
        sum_level += mass * level
        sum_e += mass * e / (1.0 + x * e)
    return -math.log(0.5 * abs(end) * total), sum_t / total, sum_level / total, sum_e / total


@_jit
def _small_shape_sum(
    a: float, da: float, w: float, dw: float, x: float, dx: float
) -> tuple[float, float]:
    """Return log1p(a sum over n of (x - w) ... (n x - w) / (n! (a + n))), and its derivative."""
    term, dterm, total, dtotal, n = 1.0, 0.0, 0.0, 0.0, 0.0
    while n < _MAX_TERMS:
        n += 1.0
        factor, r = (n * x - w) / n, 1.0 / (a + n)
        term, dterm = term * factor, dterm * factor + term * (dx - dw / n)
        step, dstep = term * r, (dterm - term * r * da) * r
        total += step
        dtotal += dstep
        if _converged(step, dstep, total, dtotal):
            break
    return math.log1p(a * total), (da * total + a * dtotal) / (1.0 + a * total)


@_jit
def _gamma(s: float, v: float, ds: float, dv: float) -> _Result:
    if not 0.0 < s < math.inf or math.isnan(v):
        return math.nan, math.nan, math.nan, math.nan
    y = math.exp(v)
    if y == math.inf:
        return y, v, -ds * v, dv
    dy = y * dv
    # The derivative of s v - lgamma(1 + s).
    dpower = s * dv + (ds * (v + np.euler_gamma - _digamma_rise(1.0, s)) if ds else 0.0)

    if s < 1.0 and y < 2.5:
        series, dseries = _small_shape_sum(s, ds, y, dy, 0.0, 0.0)
        tail = s * v - _lgamma_rise(1.0, s) + series
        rate, drate = math.log(s) - y - series, ds / s - dy - dseries
        return _from_tail(1.0, tail, dpower + dseries, rate, drate)

    sign = 1.0 if y < s + 1.0 else -1.0
    if s > _QUADRATURE_FROM and 0.6 * s < y < s + 4.0 * math.sqrt(s):
        rate, mean_t, mean_e, _ = _quadrature(s, y, 0.0, sign)
        drate = dy * mean_e - ds * mean_t
    elif sign > 0.0:
        term, dlog_term, total, dtotal, n = 1.0, 0.0, 1.0, 0.0, 0.0
        while n < _MAX_TERMS:
            n += 1.0
            r = 1.0 / (s + n)
            term *= y * r
            dlog_term += dv - ds * r
            total += term
            dtotal += term * dlog_term
            if _converged(term, term * dlog_term, total, dtotal):
                break
        rate, drate = math.log(s / total), ds / s - dtotal / total
    else:
        base, dbase = y - s + 1.0, dy - ds
        r = 1.0 / (base + 2.0)
        dr = -(r * dbase) * r
        state = (r, dr, (s - 1.0) * r, ds * r + (s - 1.0) * dr)
        total, dtotal, n = base + state[2], dbase + state[3], 1.0
        while n < _MAX_TERMS and not _converged(state[2], state[3], total, dtotal):
            n += 1.0
            state = _fraction_step(n * (s - n), n * ds, base + 2.0 * n, dbase, state)
            total += state[2]
            dtotal += state[3]
        rate, drate = math.log(total), dtotal / total

    if s < _STIRLING_FROM:
        kernel = s * v - y - math.lgamma(s)
    else:
        log_s = math.log(s)
        kernel = 0.5 * (log_s - math.log(math.tau)) - _stirling_error(s)
        kernel -= _deviance(s, y - s, v - log_s)
    return _from_tail(sign, kernel - rate, dpower + ds / s - dy - drate, rate, drate)


@_jit
def _beta_fraction(
    a: float, b: float, x: float, y: float, da: float, db: float, dx: float
) -> tuple[float, float]:
    """Return the lower tail's log rate and its derivative. Given y = 1 - x, nothing cancels."""
    base, dbase = a * y - b * x + 1.0, da * y - db * x - (a + b) * dx
    r = 1.0 / (a + 1.0)
    total, dtotal = a * r * base, r * (da * r * base + a * dbase)
    state = (0.0, 0.0, 0.0, 0.0)
    n = 0.0
    while n < _MAX_TERMS:
        f, g = (a + n) * r, (a + b + n) * x
        df, dg = da * (n + 1.0) * r * r, (da + db) * x + (a + b + n) * dx
        n += 1.0
        w = n * r * (b - n) * x
        dw = n * r * (db * x + (b - n) * dx) - w * r * da
        r = 1.0 / (a + 2.0 * n + 1.0)
        h, k = (a + n) * r, base + n * (1.0 + y)
        top, dtop = f * g * w, (df * g + f * dg) * w + f * g * dw
        bottom, dbottom = n + w + h * k, dw + da * (n + 1.0) * r * r * k + h * (dbase - n * dx)
        if n == 1.0:
            ratio = 1.0 / bottom
            dratio = -dbottom * ratio * ratio
            state = (ratio, dratio, top * ratio, dtop * ratio + top * dratio)
        else:
            state = _fraction_step(top, dtop, bottom, dbottom, state)
        total += state[2]
        dtotal += state[3]
        if _converged(state[2], state[3], total, dtotal):
            break
    return math.log(total), dtotal / total


@_jit
def _beta(a: float, b: float, z: float, da: float, db: float, dz: float) -> _Result:
    if not (0.0 < a < math.inf and 0.0 < b < math.inf) or math.isnan(z):
        return math.nan, math.nan, math.nan, math.nan
    mirror = 1.0
    if z > 0.0:  # From here x = expit(z) is at most a half, and y = 1 - x.
        a, b, z, da, db, dz, mirror = b, a, -z, db, da, -dz, -1.0
    odds = math.exp(z)
    y, log_y = 1.0 / (1.0 + odds), -math.log1p(odds)
    x, log_x, dx = odds * y, z + log_y, odds * y * y * dz
    dlog_y_power = db * log_y - b * x * dz
    # The derivative of log(x^a / (a B(a, b))).
    dpower = a * y * dz + (db * _digamma_rise(b, a) if db else 0.0)
    if da:
        dpower += da * (log_x + _digamma_rise(1.0 + a, b) - 1.0 / (a + b))

    if a < 1.0 and b * x < 2.5:
        series, dseries = _small_shape_sum(a, da, b * x, db * x + b * dx, x, dx)
        tail = a * log_x + _lgamma_rise(b, a) - _lgamma_rise(1.0, a) + series
        rate, drate = math.log(a) + b * log_y - series, da / a + dlog_y_power - dseries
        return _from_tail(mirror, tail, dpower + dseries, rate, drate)

    small, large, drift = min(a, b), max(a, b), a * y - b * x
    sign = 1.0 if drift > x - y else -1.0
    if small > _QUADRATURE_FROM and abs(drift) < 4.0 * math.sqrt((a + b) * x * y):
        rate, mean_t, mean_level, mean_e = _quadrature(a, (a + b) * x, x, sign)
        drate = (da + db) * x * mean_level + (a + b) * dx * mean_e - da * mean_t
    elif sign > 0.0:
        rate, drate = _beta_fraction(a, b, x, y, da, db, dx)
    else:
        rate, drate = _beta_fraction(b, a, y, x, db, da, -dx)

    if small < _STIRLING_FROM:
        kernel = a * log_x + b * log_y + _lgamma_rise(large, small) - math.lgamma(small)
    else:
        log_p, log_q = -math.log1p(b / a), -math.log1p(a / b)
        kernel = 0.5 * (math.log(a / math.tau) + log_q)
        kernel += _stirling_error(a + b) - _stirling_error(a) - _stirling_error(b)
        kernel -= _deviance(a, -drift, log_x - log_p) + _deviance(b, drift, log_y - log_q)
    dkernel = dpower + da / a + dlog_y_power
    return _from_tail(mirror * sign, kernel - rate, dkernel - drate, rate, drate)


# The entry points stay plain functions, for `c_function` or PyTensor's Numba backend to compile.
def gamma_pass(s: float, v: float, ds: float, dv: float, out: Any) -> None:
    """Write the log-odds, the log slope, and their derivatives along (ds, dv)."""
    out[0], out[1], out[2], out[3] = _gamma(s, v, ds, dv)


def beta_pass(a: float, b: float, z: float, da: float, db: float, dz: float, out: Any) -> None:
    """Write the log-odds, the log slope, and their derivatives along (da, db, dz)."""
    out[0], out[1], out[2], out[3] = _beta(a, b, z, da, db, dz)


def gamma_log_odds(s: float, v: float) -> float:
    """Return log(P / Q) for shape s at exp(v)."""
    return _gamma(s, v, 0.0, 0.0)[0]


def gamma_log_odds_ds(s: float, v: float) -> float:
    """Return the derivative of `gamma_log_odds` in s."""
    return _gamma(s, v, 1.0, 0.0)[2]


def gamma_log_slope(s: float, v: float) -> float:
    """Return the log of the derivative of `gamma_log_odds` in v."""
    return _gamma(s, v, 0.0, 0.0)[1]


def gamma_log_slope_ds(s: float, v: float) -> float:
    """Return the derivative of `gamma_log_slope` in s."""
    return _gamma(s, v, 1.0, 0.0)[3]


def gamma_log_slope_dv(s: float, v: float) -> float:
    """Return the derivative of `gamma_log_slope` in v."""
    return _gamma(s, v, 0.0, 1.0)[3]


def beta_log_odds(a: float, b: float, z: float) -> float:
    """Return log(I / (1 - I)) for shapes a and b at expit(z)."""
    return _beta(a, b, z, 0.0, 0.0, 0.0)[0]


def beta_log_odds_da(a: float, b: float, z: float) -> float:
    """Return the derivative of `beta_log_odds` in a."""
    return _beta(a, b, z, 1.0, 0.0, 0.0)[2]


def beta_log_slope(a: float, b: float, z: float) -> float:
    """Return the log of the derivative of `beta_log_odds` in z."""
    return _beta(a, b, z, 0.0, 0.0, 0.0)[1]


def beta_log_slope_da(a: float, b: float, z: float) -> float:
    """Return the derivative of `beta_log_slope` in a."""
    return _beta(a, b, z, 1.0, 0.0, 0.0)[3]


def beta_log_slope_dz(a: float, b: float, z: float) -> float:
    """Return the derivative of `beta_log_slope` in z."""
    return _beta(a, b, z, 0.0, 0.0, 1.0)[3]
