"""Branch-free exp and log in LLVM IR, good to a few units in the last place.

The C library has no portable vector forms of them, and they are most of a density's cost.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from decimal import Decimal

from pmlindley.native.writer import LANES, Writer, bits

# The high part has trailing zeros, so that its product with an exponent is exact.
_LN2_HIGH = round(math.log(2) * 2**32) / 2**32
_LN2_LOW = float(Decimal(2).ln() - Decimal(_LN2_HIGH))
# Adding this rounds to an integer and leaves it in the low bits.
_ROUNDER = 1.5 * 2**52


def _reduced_exp(w: Writer, x: str) -> tuple[str, str, str]:
    """Return p and two powers of two such that exp(x) = (1 + p) times both."""
    x = w.select(w.binary("fcmp olt", x, -746.0), -746.0, x)
    x = w.select(w.binary("fcmp ogt", x, 710.0), 710.0, x)
    shifted = w.fma(x, 1 / math.log(2), _ROUNDER)
    k = w.binary("fsub", shifted, _ROUNDER)
    r = w.fma(k, -_LN2_LOW, w.fma(k, -_LN2_HIGH, x))
    series = w.polynomial(r, [1 / math.factorial(j) for j in range(2, 14)])
    # Two factors, because 2**k itself may overflow or be subnormal.
    biased = w.binary("sub", w.as_bits(shifted), bits(_ROUNDER) - 2 * 1023)
    half = w.binary("lshr", biased, 1)
    first, second = (
        w.as_real(w.binary("shl", part, 52)) for part in (half, w.binary("sub", biased, half))
    )
    return w.fma(w.binary("fmul", r, r), series, r), first, second


def _exp(w: Writer, x: str) -> str:
    p, first, second = _reduced_exp(w, x)
    return w.binary("fmul", w.fma(p, first, first), second)


def _expm1(w: Writer, x: str) -> str:
    p, first, second = _reduced_exp(w, x)
    power = w.binary("fmul", first, second)
    large = w.binary("fmul", w.fma(p, first, first), second)
    small = w.fma(p, power, w.binary("fsub", power, 1.0))
    return w.select(w.binary("fcmp ogt", x, 40.0), large, small)


def _log_plus(w: Writer, x: str, correction: str | float) -> str:
    """Return log(x) + correction, from log(m) = 2 atanh((m - 1) / (m + 1)) for m near 1."""
    subnormal = w.binary("fcmp olt", x, sys.float_info.min)
    pattern = w.as_bits(w.select(subnormal, w.binary("fmul", x, 2.0**54), x))
    exponent = w.binary("ashr", w.binary("sub", pattern, bits(math.sqrt(0.5))), 52)
    f = w.binary("fsub", w.as_real(w.binary("sub", pattern, w.binary("shl", exponent, 52))), 1.0)
    offset = w.select(subnormal, _ROUNDER + 54, _ROUNDER)
    k = w.binary("fsub", w.as_real(w.binary("add", exponent, bits(_ROUNDER))), offset)
    s = w.binary("fdiv", f, w.binary("fadd", f, 2.0))
    z = w.binary("fmul", s, s)
    rest = w.fma(z, w.polynomial(z, [-2 / j for j in range(3, 23, 2)]), f)
    low = w.binary("fsub", w.fma(k, _LN2_LOW, correction), w.binary("fmul", s, rest))
    result = w.fma(k, _LN2_HIGH, w.binary("fadd", f, low))
    result = w.select(w.binary("fcmp oeq", x, math.inf), math.inf, result)
    result = w.select(w.binary("fcmp oeq", x, 0.0), -math.inf, result)
    return w.select(w.binary("fcmp ult", x, 0.0), math.nan, result)


def _log1p(w: Writer, x: str) -> str:
    total = w.binary("fadd", x, 1.0)
    lost = w.binary("fsub", x, w.binary("fsub", total, 1.0))
    return _log_plus(w, total, w.binary("fdiv", lost, total))


FUNCTIONS: dict[str, Callable[[Writer, str], str]] = {
    "exp": _exp,
    "expm1": _expm1,
    "log": lambda w, x: _log_plus(w, x, 0.0),
    "log1p": _log1p,
}


def declarations(*, with_functions: bool = True) -> str:
    """Declare what kernels call."""
    arities = {"llvm.fmuladd": 3, "llvm.fabs": 1, "llvm.sqrt": 1, "llvm.pow": 2}
    if with_functions:
        arities |= {f"pmlindley.{name}": 1 for name in FUNCTIONS}
    return "".join(
        f"declare {w.real} @{name}.{w.suffix}({', '.join([w.real] * arity)}) nounwind\n"
        for w in (Writer(1, []), Writer(LANES, []))
        for name, arity in arities.items()
    )


def definitions() -> str:
    """Return the module that defines the functions, for scalars and for vectors."""
    parts = [declarations(with_functions=False)]
    for width in (1, LANES):
        for name, write in FUNCTIONS.items():
            w = Writer(width, [])
            result = write(w, "%x")
            head = f"define {w.real} @pmlindley.{name}.{w.suffix}({w.real} %x) nounwind {{"
            parts += [head, *w.lines, f"ret {w.real} {result}", "}"]
    return "\n".join(parts)
