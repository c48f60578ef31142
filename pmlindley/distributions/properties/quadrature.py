"""Adaptive quadrature in log space, for many integrals at once.

SciPy's `tanhsinh` has no local refinement, which a cliff in a survival function needs, and
`quad_vec` and `cubature` share one mesh among all their integrals. Here each has its own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.special import roots_jacobi

from pmlindley.hints import Flags, Indices
from pmlindley.native.kernel import Floats

#: Infinities and NaN are ordinary values in log space.
quietly = np.errstate(all="ignore")

#: The log of an integrand, complex where it has a sign, at some points and for some arguments.
LogIntegrand: TypeAlias = Callable[..., Any]
#: The logs of the integrals over some panels and of their errors, from the ends and arguments.
Rule: TypeAlias = Callable[..., tuple[Any, Floats]]

#: The log-odds of the quantiles that tell a mesh where a law has its mass.
LANDMARK_ODDS = np.array([-25.0, -10.0, -3.0, 0.0, 3.0, 10.0, 25.0])

DEGREE = 20
# Lobatto's nodes include the ends, so no cliff can hide between two panels.
_NODES = np.concatenate([[-1.0], roots_jacobi(DEGREE - 1, 1, 1)[0], [1.0]])
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, DEGREE))

# The error is judged by the interpolant's last terms, so a smooth integral is far better than this.
_LOG_TOLERANCE = np.log(1e-9)
_LOG_NEGLIGIBLE = -32.0
# Only an integrand whose own rounding noise exceeds the tolerance meets these limits.
_MAX_PANELS, _MAX_ROUNDS = 400, 200
_ROWS_AT_ONCE = 256
_LADDER = 4.0 ** np.arange(40)
_NEAR_BOUND = np.array([0.0, 3.0, 12.0, 40.0])


def _is_law(arg: object) -> bool:
    return hasattr(arg, "_mapped")


def mapped(function: Callable[[Any], Any], arg: Any) -> Any:
    """Apply a function to an array, or to each parameter of a frozen law."""
    return arg._mapped(function) if _is_law(arg) else function(arg)


def select(index: Any, *args: Any) -> list[Any]:
    """Index arrays and frozen laws that have one shape."""
    return [mapped(lambda array: array[index], arg) for arg in args]


def spread(*args: Any) -> list[Any]:
    """Broadcast arrays and frozen laws with each other."""
    shape = np.broadcast_shapes(*(arg._shape if _is_law(arg) else np.shape(arg) for arg in args))
    return [mapped(lambda array: np.broadcast_to(array, shape), arg) for arg in args]


def by_rows(
    function: Callable[..., Any], *args: Any, where: Flags | bool = True, fill: ArrayLike = np.nan
) -> Any:
    """Broadcast arrays and laws, and call a function on columns of a bounded length.

    The function returns one value for each row. Rows outside `where` get `fill`.
    """
    where, fill, *rest = spread(where, fill, *args)
    result = np.array(fill, dtype=np.result_type(fill, float)).ravel()
    columns = [mapped(lambda array: array.reshape(-1, 1), arg) for arg in rest]
    wanted = np.flatnonzero(where)
    for start in range(0, len(wanted), _ROWS_AT_ONCE):
        rows = wanted[start : start + _ROWS_AT_ONCE]
        result[rows] = np.ravel(function(*select(rows, *columns)))
    return result.reshape(where.shape)


def nodes(low: Floats, high: Floats) -> Floats:
    """Return the nodes of the panels whose ends are given as columns."""
    return np.minimum(low + (high - low) * ((1 + _NODES) / 2), high)


def interpolate(log_values: Any) -> tuple[Floats, Any, Floats]:
    """Return each panel's log scale, and its Legendre coefficients and error on that scale."""
    top = log_values.real.max(axis=1, keepdims=True)
    values = np.where(log_values == top, 1.0, np.exp(log_values - top))
    coefficients = np.einsum("pn,kn->pk", values, _TO_LEGENDRE)
    return top[:, 0], coefficients, np.abs(coefficients[:, -3:]).sum(axis=1)


def refine(rule: Rule, edges: Floats, wanted: Flags | bool, *args: Any) -> Any:
    """Sum the `wanted` panels between each row's edges, halving them until they are accurate."""
    count = len(edges)
    row, column = np.nonzero(wanted & (edges[:, 1:] > edges[:, :-1]))
    low, high = edges[row, column], edges[row, column + 1]
    value, error = rule(low[:, None], high[:, None], *select(row, *args))
    for _ in range(_MAX_ROUNDS):
        # Every panel is judged anew, since a first estimate of the total may be far too large.
        size = _log_sums(value.real, row, count)
        middle = (low + high) / 2
        split = (error > size[row] + _LOG_TOLERANCE) & (low < middle) & (middle < high)
        split &= np.bincount(row, minlength=count)[row] < _MAX_PANELS
        if not split.any():
            break
        rows = np.tile(row[split], 2)
        lows, highs = np.append(low[split], middle[split]), np.append(middle[split], high[split])
        halves = (rows, lows, highs, *rule(lows[:, None], highs[:, None], *select(rows, *args)))
        row, low, high, value, error = (
            np.append(old[~split], new)
            for old, new in zip((row, low, high, value, error), halves, strict=True)
        )
    return _log_sums(value, row, count)


def _log_sums(log_terms: Any, row: Indices, count: int) -> Any:
    top, total = np.full(count, -np.inf), np.zeros(count, dtype=log_terms.dtype)
    np.maximum.at(top, row, log_terms.real)
    np.add.at(total, row, np.exp(log_terms - top[row]))
    return np.where(np.isinf(top), top, top + np.log(total))


def _lobatto(integrand: LogIntegrand, low: Floats, high: Floats, *args: Any) -> tuple[Any, Floats]:
    top, coefficients, error = interpolate(integrand(nodes(low, high), *args))
    scale = top + np.log(high - low)[:, 0]
    return scale + np.log(coefficients[:, 0]), scale + np.log(error)


def _worth_integrating(edges: Floats, heights: Floats) -> Flags:
    """Tell which panels may matter, from the log integrand at their edges."""
    log_width = np.log(np.diff(edges))
    left, right = heights[:, :-1], heights[:, 1:]
    least_total = np.fmax.reduce(np.minimum(left, right) + log_width, axis=1, keepdims=True)
    around = np.pad(heights, ((0, 0), (1, 1)), constant_values=-np.inf)
    # Beside a peak, the integrand may rise far above both edges.
    peak = (heights >= around[:, :-2]) & (heights >= around[:, 2:]) & (heights > -1e100)
    large = np.maximum(left, right) + log_width > least_total + _LOG_NEGLIGIBLE
    return large | peak[:, :-1] | peak[:, 1:]


def log_integral_of_rows(
    integrand: LogIntegrand, landmarks: Floats, lower: Floats, upper: Floats, *args: Any
) -> Any:
    """Integrate over a mesh that grows geometrically beyond each row's landmarks."""
    marks = np.clip(landmarks, -1e280, 1e280)
    first, last = marks[:, :1], marks[:, -1:]
    below = first - np.maximum(marks[:, 1:2] - first, 1e-12) * _LADDER
    above = last + np.maximum(last - marks[:, -2:-1], 1e-12) * _LADDER
    near = [np.where(np.isinf(x), first, x + s * _NEAR_BOUND) for x, s in ((lower, 1), (upper, -1))]
    edges = np.sort(np.clip(np.hstack([below, marks, above, *near]), lower, upper))

    def guarded(u: Floats, first: Floats, last: Floats, *args: Any) -> Any:
        # Past the mass, NaN comes of overflow in a vanishing tail. Within it, NaN is the answer.
        values = integrand(u, *args)
        return np.where(np.isnan(values) & ((u <= first) | (u >= last)), -np.inf, values)

    heights = guarded(edges, first, last, *args).real
    wanted = _worth_integrating(edges, heights) | (edges[:, :-1] == lower) | (edges[:, 1:] == upper)
    total = refine(partial(_lobatto, guarded), edges, wanted, first, last, *args)
    return np.where(np.isnan(heights + edges).any(axis=1), np.nan, total)


def log_integral(
    integrand: LogIntegrand,
    law: Any,
    *args: Any,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    where: Flags | bool = True,
    fill: ArrayLike = np.nan,
) -> Any:
    """Return the log of the integral of ``exp(integrand(u, law, *args))`` over log time u.

    Everything broadcasts. Outside `where` the result is `fill`, which must be complex if the
    integrand is.
    """

    def integrate(lower: Floats, upper: Floats, law: Any, *args: Any) -> Any:
        upper = np.minimum(upper, np.log(law._upper_end))
        landmarks = law._log_landmark(LANDMARK_ODDS)
        return log_integral_of_rows(integrand, landmarks, lower, upper, law, *args)

    return by_rows(integrate, lower, upper, law, *args, where=where, fill=fill)
