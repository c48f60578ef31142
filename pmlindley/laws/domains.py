"""Where a parameter may lie, and its map onto the real line."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pytensor.tensor as pt
from scipy.special import expit

from pmlindley.laws.stable import Numeric


@dataclass(frozen=True)
class Domain:
    """An interval of valid values for a parameter.

    Parameters
    ----------
    lower, upper : float
        The ends, which may be infinite.
    closed : bool, default False
        Whether the finite ends are valid values.
    spread : float, default 1.5
        How far plausible values lie from zero on the unconstrained scale (the log of a positive
        parameter). It is the standard deviation of the default prior, and spaces the search.
    """

    lower: float = -math.inf
    upper: float = math.inf
    closed: bool = False
    spread: float = 1.5

    def __post_init__(self) -> None:
        if not (self.lower < self.upper and self.spread > 0):
            raise ValueError("a domain needs lower < upper and a positive spread")

    def __str__(self) -> str:
        left = "[" if self.closed and self.lower > -math.inf else "("
        right = "]" if self.closed and self.upper < math.inf else ")"
        return f"{left}{self.lower:g}, {self.upper:g}{right}"

    def _contains(self, x: Any) -> Any:
        above = x >= self.lower if self.closed and self.lower > -math.inf else x > self.lower
        below = x <= self.upper if self.closed and self.upper < math.inf else x < self.upper
        return above & below

    def _constrain(self, u: Numeric) -> Numeric:
        if isinstance(u, np.ndarray | float):
            exp, sigmoid = np.exp, expit
        else:
            exp, sigmoid = pt.exp, pt.sigmoid
        if self.lower > -math.inf and self.upper < math.inf:
            return self.lower + (self.upper - self.lower) * sigmoid(u)
        if self.lower > -math.inf:
            return self.lower + exp(u) if self.lower else exp(u)
        return self.upper - exp(-u) if self.upper < math.inf else u

    def _moved(self, x: Any, by: Any) -> Any:
        """Add `by` on the unconstrained scale, to numbers or to tensors. An end stays put."""
        exp = pt.exp if isinstance(by, pt.TensorVariable) else np.exp
        if self.lower > -math.inf and self.upper < math.inf:
            share = (x - self.lower) / (x - self.lower + (self.upper - x) * exp(-by))
            return self.lower + (self.upper - self.lower) * share
        if self.lower > -math.inf:
            return self.lower + (x - self.lower) * exp(by)
        return self.upper - (self.upper - x) * exp(-by) if self.upper < math.inf else x + by

    def _unconstrain(self, x: Any) -> Any:
        if self.lower == -math.inf and self.upper == math.inf:
            return x
        with np.errstate(divide="ignore", invalid="ignore"):
            rise = np.log(x - self.lower) if self.lower > -math.inf else 0.0
            fall = np.log(self.upper - x) if self.upper < math.inf else 0.0
        return rise - fall


@dataclass(frozen=True)
class Measured(Domain):
    """The domain of a parameter in the unit of time, whose plausible values the sample sets."""

    role: Literal["location", "spread", "threshold", "per_time"] = "location"


REAL = Domain(spread=3.0)
POSITIVE = Domain(0.0)
#: A positive parameter that shifts the odds, and so plausibly spans more orders of magnitude.
ODDS = Domain(0.0, spread=3.0)
NON_NEGATIVE = Domain(0.0, closed=True, spread=2.0)
UNIT = Domain(0.0, 1.0, spread=3.0)
#: A share of the units, which is seldom extreme.
SHARE = Domain(0.0, 1.0)
SIGNED_UNIT = Domain(-1.0, 1.0, closed=True)
BELOW_ONE = Domain(upper=1.0, spread=3.0)
LOCATION = Measured(spread=3.0)
SPREAD = Measured(0.0, role="spread")
THRESHOLD = Measured(0.0, closed=True, role="threshold")
PER_TIME = Measured(role="per_time")
