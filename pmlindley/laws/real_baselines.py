"""Baselines on the whole real line, whose chains act on x in place of log x."""

from __future__ import annotations

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.baselines import normal_point, normal_quantile
from pmlindley.laws.domains import LOCATION, SPREAD
from pmlindley.laws.law import HAZARD_SCALE
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, at_least, at_most
from pmlindley.laws.steps import Baseline

# The square of a larger deviate would overflow.
_FARTHEST = np.float64(1e148)


class Logistic(Baseline):
    """F = 1 / (1 + exp(-(x - mu) / sigma))."""

    parameters = {"mu": LOCATION, "sigma": SPREAD}
    roles = {"mu": "location", "sigma": "scale"}
    is_on_real_line = True
    has_own_median = False

    def _standard(self, t: Tensor) -> Point:
        return Point(self.scale, t, pt.zeros_like(t))

    def _evaluate(self, log_x: Tensor, mu: Tensor, sigma: Tensor) -> Point:
        t = at_most(at_least((log_x - mu) / sigma, -_FARTHEST), _FARTHEST)
        return self._standard(t).stretched(-pt.log(sigma))

    def inverse(self, value: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        return mu + sigma * value


class SmallestExtremeValue(Logistic):
    """S = exp(-exp((x - mu) / sigma))."""

    scale = HAZARD_SCALE


class Normal(Logistic):
    """F = Phi((x - mu) / sigma)."""

    def _standard(self, t: Tensor) -> Point:
        return normal_point(t)

    def inverse(self, value: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        return mu + sigma * normal_quantile(value)
