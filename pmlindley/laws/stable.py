"""Small functions that keep their accuracy, and finite gradients, over the whole real line.

`switch` differentiates both of its branches, so each branch is fed a harmless value where it is
not used.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np
import pytensor.tensor as pt
from numpy.typing import NDArray

#: A PyTensor variable of dtype float64.
Tensor: TypeAlias = pt.TensorVariable
#: A tensor, or a number that PyTensor takes for a constant.
Operand: TypeAlias = Tensor | float
#: What a formula works on that serves graphs and arrays alike.
Numeric = TypeVar("Numeric", Tensor, NDArray[np.float64], float)

#: Stands in for log(0) where a parameter may be zero, and is absorbed by any sum of logs.
LOG_ZERO = np.float64(-1e300)
#: The largest exponent whose exponential still leaves room for arithmetic.
LOG_HUGE = 690.0
#: The largest exponent whose exponential is finite.
LOG_MAX = np.float64(709.78)
#: Log-odds that stand for a probability of 1, and that any generator can still work on.
CERTAIN = np.float64(1e200)
HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


def real(value: pt.TensorLike) -> Tensor:
    """Convert to a float64 tensor; PyTensor would make 2.0 a float32, and its log too."""
    if isinstance(value, int | float):
        return pt.constant(np.float64(value))
    return pt.cast(pt.as_tensor_variable(value), "float64")


def at_least(x: Tensor, floor: Operand) -> Tensor:
    """Return max(x, floor), with one whole gradient at a tie."""
    return pt.switch(x < floor, floor, x)


def at_most(x: Tensor, ceiling: Operand) -> Tensor:
    """Return min(x, ceiling), with one whole gradient at a tie."""
    return pt.switch(x > ceiling, ceiling, x)


def magnitude(x: Tensor) -> Tensor:
    """Return abs(x), with the right-hand derivative at zero."""
    return pt.switch(x < 0, -x, x)


def exp_or_inf(x: Tensor) -> Tensor:
    """Return exp(x), with a zero gradient where it overflows.

    A term that a `switch` discards still multiplies its gradient by zero, and 0 inf is NaN.
    """
    overflows = x > LOG_MAX
    return pt.switch(overflows, np.inf, pt.exp(pt.switch(overflows, 0.0, x)))


def polynomial(x: Tensor, coefficients: Sequence[float]) -> Tensor:
    """Evaluate a polynomial, lowest power first."""
    total = real(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + np.float64(coefficient)
    return total


def log_sigmoid(z: Tensor) -> Tensor:
    """Return the log of the probability whose log-odds are z."""
    return -pt.softplus(-z)


def log_add(a: Tensor, b: Tensor) -> Tensor:
    """Return log(exp(a) + exp(b))."""
    first = a > b
    high, low = pt.switch(first, a, b), pt.switch(first, b, a)
    return high + pt.softplus(low - high)


def log_or_zero(x: Tensor) -> Tensor:
    """Return log(x) for x >= 0, with `LOG_ZERO` at zero."""
    zero = pt.eq(x, 0)
    return pt.switch(zero, LOG_ZERO, pt.log(pt.switch(zero, 1.0, x)))


def log1p_shortfall(t: Tensor) -> Tensor:
    """Return 1 - log1p(t) / t for t >= 0."""
    small = t < 0.01
    near, far = pt.switch(small, t, 0.0), pt.switch(small, 1.0, t)
    series = near * polynomial(near, [(-1) ** j / (j + 2) for j in range(7)])
    return pt.switch(small, series, 1 - pt.log1p(far) / far)


def log_mean_decay(t: Tensor) -> Tensor:
    """Return log((1 - exp(-t)) / t), smooth through t = 0."""
    size = magnitude(t)
    small = size < 0.02
    near, far = pt.switch(small, t, 0.0), pt.switch(small, 1.0, size)
    series = near * (near * polynomial(near * near, [1 / 24, -1 / 2880, 1 / 181440]) - 0.5)
    return pt.switch(small, series, pt.log(-pt.expm1(-far)) - pt.log(far) + at_least(-t, 0.0))


def log_erlang_cdf(order: int, log_y: Tensor) -> Tensor:
    """Return the log CDF of the gamma law with shape 1, 2 or 3 at y."""
    if order == 1:
        y = pt.exp(at_most(at_least(log_y, -40.0), 6.0))
        return pt.switch(log_y < -40, log_y, pt.log(-pt.expm1(-y)))
    y = pt.exp(at_most(log_y, 6.0))
    small = y < 0.25
    near, far = pt.switch(small, y, 0.0), pt.switch(small, 1.0, y)
    series = polynomial(near, [1 / math.factorial(order + j) for j in range(12)])
    head = polynomial(far, [1 / math.factorial(j) for j in range(order)])
    complement = 1 - head * pt.exp(-far)
    return pt.log(pt.switch(small, series, complement)) + pt.switch(small, order * log_y - y, 0.0)


def stirling_remainder(s: Tensor) -> Tensor:
    """Return what Stirling's formula leaves of log Gamma(s)."""
    large = s > 15
    inverse, low = 1 / pt.switch(large, s, 15.0), pt.switch(large, 1.0, s)
    terms = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188]
    direct = pt.gammaln(low) - (low - 0.5) * pt.log(low) + low - HALF_LOG_TWO_PI
    return pt.switch(large, inverse * polynomial(inverse * inverse, terms), direct)
