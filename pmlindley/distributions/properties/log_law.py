"""The little that the properties need of a frozen law: its values and quantiles in log time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_expit

from pmlindley.distributions.properties.quadrature import quietly
from pmlindley.hints import Flags
from pmlindley.laws.law import HAZARD_SCALE
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor
from pmlindley.native.kernel import Floats


class LogValues(NamedTuple):
    """A law at some log x. The density and the hazard are those of log x."""

    density: Floats
    cdf: Floats
    sf: Floats
    hazard: Floats
    cumulative_hazard: Floats

    def ended(self, beyond: Flags) -> LogValues:
        """Overwrite the values `beyond` the end of a bounded support."""
        if not np.any(beyond):
            return self
        ends = (-np.inf, 0.0, -np.inf, np.inf, np.inf)
        return LogValues(*(np.where(beyond, *pair) for pair in zip(ends, self, strict=True)))


def log_values(point: Point) -> list[Tensor]:
    """Return the graphs of the fields of `LogValues`."""
    tails = [point.log_cdf(), point.log_sf()]
    return [point.log_density(), *tails, point.log_hazard(), point.on(HAZARD_SCALE).value]


class LogLaw(ABC):
    """The law of log X at fixed parameters, which may be arrays."""

    @property
    @abstractmethod
    def _shape(self) -> tuple[int, ...]:
        """Return the broadcast shape of the parameters."""

    @abstractmethod
    def _at(self, log_x: Floats) -> LogValues:
        """Evaluate at finite log times, which may lie far beyond the range of x."""

    @abstractmethod
    def _log_quantile(self, log_odds: Floats) -> Floats:
        """Return the log time at which the CDF has these finite log-odds."""

    @abstractmethod
    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        """Return the law with a function, such as an indexing, applied to each parameter."""

    @property
    def _lower_end(self) -> Floats | float:
        """Return the lower end of the support."""
        return 0.0

    @property
    def _upper_end(self) -> Floats | float:
        """Return the upper end of the support."""
        return np.inf

    @property
    def _ceiling(self) -> Floats | float:
        """Return the log-odds of failing at any time."""
        return np.inf

    @property
    def _floor(self) -> Floats | float:
        """Return the log-odds of failing at 0."""
        return -np.inf

    @quietly
    def _log_landmark(self, log_odds: ArrayLike) -> Floats:
        """Return the log quantiles of the units that fail between 0 and inf, which are finite."""
        log_odds, floor, ceiling = np.asarray(log_odds), self._floor, self._ceiling
        if not (np.any(ceiling < np.inf) or np.any(floor > -np.inf)):
            return self._log_quantile(log_odds)
        log_cdf, log_sf = (
            np.logaddexp(
                log_expit(side * floor) + log_expit(-log_odds),
                log_expit(side * ceiling) + log_expit(log_odds),
            )
            for side in (1, -1)
        )
        # Any closer to an end, and rounding could reach it.
        low, high = (1e-13 * (1 + np.minimum(np.abs(x), 1e300)) for x in (floor, ceiling))
        return self._log_quantile(np.clip(log_cdf - log_sf, floor + 10 * low, ceiling - high))

    @quietly
    def _hazards(self, log_x: Floats, side: int) -> tuple[Floats, Floats]:
        """Return the logs of the hazard and of -log S, or on side -1 those of f / F and -log F."""
        at = self._at(log_x)
        if side > 0:
            return at.hazard, at.cumulative_hazard
        return at.density - at.cdf, np.where(at.sf < -37, at.sf, np.log(-at.cdf))

    def _log_limit(self, field: str, side: int) -> Floats:
        """Return the limit of the log density or hazard as x goes to 0 (-1) or infinity (1)."""
        near, far = (getattr(self._at(np.array(u)), field) - u for u in (side * 2e3, side * 4e3))
        with np.errstate(invalid="ignore"):
            return np.where(np.abs(far - near) < 1e-8, near, np.where(far > near, np.inf, -np.inf))


def describe(value: Floats) -> str:
    """Spell a parameter for a repr."""
    return f"{value:.6g}" if value.ndim == 0 else f"<array {value.shape}>"
