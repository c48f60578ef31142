"""The three scales on which a probability is carried, and the moves between them.

Each is increasing in the CDF G, covers the real line, and is accurate in both tails.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.stable import (
    LOG_HUGE,
    LOG_MAX,
    Tensor,
    at_least,
    at_most,
    exp_or_inf,
    log_sigmoid,
)

#: log(G / S), log(-log S), and its mirror image -log(-log G).
Scale: TypeAlias = Literal["log_odds", "log_cumulative_hazard", "gumbel"]

# Below this, the log-odds and the log cumulative hazard agree to double precision.
_FAR_LEFT = -40.0


@dataclass(frozen=True)
class Point:
    """The value of a CDF at some time.

    Attributes
    ----------
    scale, value
        The probability, on that scale.
    log_slope
        The log of d value / d log x; None where no density is wanted.
    excess
        The part of the log cumulative hazard that another scale could not hold. Generators only
        multiply so large a hazard by a constant, so it passes through them unchanged.
    known_log_density
        The log density of log x, where a step has it more cheaply than through the CDF.
    is_before_start
        Where the time is below a threshold. Within a chain, a very low `value` stands for that.
    """

    scale: Scale
    value: Tensor
    log_slope: Tensor | None = None
    excess: Tensor | None = None
    known_log_density: Tensor | None = None
    is_before_start: Tensor | None = None

    @property
    def known_log_slope(self) -> Tensor:
        """Return `log_slope`, of a point that must have one."""
        if self.log_slope is None:
            raise ValueError("this point was evaluated without its density")
        return self.log_slope

    def stretched(self, log_derivative: Tensor) -> Point:
        """Restate the slope in another variable, given the log derivative of its own in that."""
        known = self.known_log_density
        density = None if known is None else known + log_derivative
        return replace(
            self, log_slope=self.known_log_slope + log_derivative, known_log_density=density
        )

    def _once_started(self, log_value: Tensor) -> Tensor:
        early = self.is_before_start
        return log_value if early is None else pt.switch(early, -np.inf, log_value)

    def mapped(self, scale: Scale, value: Tensor, log_derivative: Tensor | None = None) -> Point:
        """Follow an increasing map, given its value and the log of its derivative."""
        slope = self.log_slope
        if slope is not None and log_derivative is not None:
            slope = slope + log_derivative
        return Point(scale, value, slope, self.excess)

    def on(self, scale: Scale) -> Point:
        """Return the same probability on another scale."""
        if scale == self.scale:
            return self
        if self.scale == "log_cumulative_hazard":
            # The log-odds grow as exp(value), so the slope sheds the excess with them.
            excess = at_least(self.value - LOG_HUGE, 0.0)
            moved = replace(self.mapped("log_odds", *_odds_from_hazard(self.value)), excess=excess)
        elif self.scale == "gumbel":
            mirrored, log_derivative = _odds_from_hazard(-self.value)
            moved = self.mapped("log_odds", -mirrored, log_derivative)
        elif scale == "gumbel":
            mirrored, log_derivative = _hazard_from_odds(-self.value)
            moved = self.mapped(scale, -mirrored, log_derivative)
        else:
            value, log_derivative = _hazard_from_odds(self.value)
            if self.excess is not None:
                value = value + self.excess
            moved = replace(self.mapped(scale, value, log_derivative), excess=None)
        return replace(moved, known_log_density=self.known_log_density).on(scale)

    def log_cdf(self) -> Tensor:
        """Return log G."""
        if self.scale == "gumbel":
            return self._once_started(-exp_or_inf(-self.value))
        return self._once_started(log_sigmoid(self.on("log_odds").value))

    def log_sf(self) -> Tensor:
        """Return log S."""
        if self.scale == "log_cumulative_hazard":
            return -exp_or_inf(self.value)
        odds = self.on("log_odds")
        log_sf = log_sigmoid(-odds.value)
        return log_sf if odds.excess is None else log_sf * pt.exp(at_most(odds.excess, LOG_MAX))

    def log_hazard(self) -> Tensor:
        """Return the log hazard of log x."""
        if self.scale == "log_cumulative_hazard":
            return self._once_started(self.value + self.known_log_slope)
        odds = self.on("log_odds")
        log_hazard = self.log_cdf() + odds.known_log_slope
        return log_hazard if odds.excess is None else log_hazard + odds.excess

    def log_density(self) -> Tensor:
        """Return the log density of log x."""
        if self.known_log_density is not None:
            return self._once_started(self.known_log_density)
        return self.log_hazard() + self.log_sf()


def _hazard_from_odds(z: Tensor) -> tuple[Tensor, Tensor]:
    """Return log(softplus(z)) and the log of its derivative."""
    held = at_least(z, _FAR_LEFT)
    value = pt.log(pt.softplus(held))
    return pt.switch(z < _FAR_LEFT, z, value), log_sigmoid(held) - value


def _odds_from_hazard(v: Tensor) -> tuple[Tensor, Tensor]:
    """Return log(expm1(exp(v))) and the log of its derivative."""
    held = at_most(at_least(v, _FAR_LEFT), LOG_HUGE)
    hazard = pt.exp(held)
    # Only absolute accuracy matters here, and the cap keeps the gradient from overflowing.
    log_cdf = pt.log(-pt.expm1(-at_most(hazard, 50.0)))
    return pt.switch(v < _FAR_LEFT, v, hazard + log_cdf), held - log_cdf
