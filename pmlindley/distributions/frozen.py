"""Distributions with fixed parameters: NumPy in, NumPy out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pmlindley.native.kernel import Floats


class LogValues(NamedTuple):
    """A law at some log x. The density and the hazard are those of log x."""

    density: Floats
    cdf: Floats
    sf: Floats
    hazard: Floats
    cumulative_hazard: Floats


class FrozenDistribution(ABC):
    """A lifetime distribution with fixed parameters, as `Family.freeze` returns it.

    The methods that SciPy also has keep SciPy's meanings. Arguments broadcast with each other
    and with the parameters.
    """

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

    def _on_support(self, x: ArrayLike, field: str, below: float, above: float) -> Any:
        x = np.asarray(x, dtype=float)
        log_x = np.log(np.where((x <= 0) | (x == np.inf), 1.0, x))
        result = getattr(self._at(log_x), field)
        if field in ("density", "hazard"):
            result = result - log_x
            if (x == 0).any():
                result = np.where(x == 0, self._log_limit(field, -1), result)
            if field == "hazard" and (x == np.inf).any():
                above = self._log_limit(field, 1)
            return np.where(x < 0, below, np.where(x == np.inf, above, result))[()]
        return np.where(x <= 0, below, np.where(x == np.inf, above, result))[()]

    def _log_limit(self, field: str, side: int) -> Any:
        """Return the limit of the log density or hazard as x goes to 0 (-1) or infinity (1)."""
        near, far = (getattr(self._at(np.array(u)), field) - u for u in (side * 2e3, side * 4e3))
        with np.errstate(invalid="ignore"):
            return np.where(np.abs(far - near) < 1e-8, near, np.where(far > near, np.inf, -np.inf))

    def logpdf(self, x: ArrayLike) -> Any:
        """Return the log density."""
        return self._on_support(x, "density", -np.inf, -np.inf)

    def logcdf(self, x: ArrayLike) -> Any:
        """Return log P(X <= x)."""
        return self._on_support(x, "cdf", -np.inf, 0.0)

    def logsf(self, x: ArrayLike) -> Any:
        """Return log P(X > x)."""
        return self._on_support(x, "sf", 0.0, -np.inf)

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density."""
        return _exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Any:
        """Return P(X <= x)."""
        return _exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Any:
        """Return the survival function, P(X > x)."""
        return _exp(self.logsf(x))

    def hazard(self, x: ArrayLike) -> Any:
        """Return the density over the survival function, also where both underflow."""
        return _exp(self._on_support(x, "hazard", -np.inf, np.nan))

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Return -log P(X > x)."""
        return 0.0 - self.logsf(x)

    def _quantile(self, log_odds: Floats) -> Any:
        finite = np.isfinite(log_odds)
        log_x = self._log_quantile(np.where(finite, log_odds, 0.0))
        return _exp(np.where(finite, log_x, log_odds))[()]

    def ppf(self, q: ArrayLike) -> Any:
        """Return the time by which a share `q` has failed; NaN outside [0, 1]."""
        return self._quantile(_log_odds(q))

    def isf(self, q: ArrayLike) -> Any:
        """Return the time that a share `q` survives; NaN outside [0, 1]."""
        return self._quantile(-_log_odds(q))

    def ilogcdf(self, log_q: ArrayLike) -> Any:
        """Invert `logcdf`."""
        return self._quantile(_log_odds_of_log(log_q))

    def ilogsf(self, log_q: ArrayLike) -> Any:
        """Invert `logsf`."""
        return self._quantile(-_log_odds_of_log(log_q))

    def median(self) -> Any:
        """Return the median."""
        return self.ppf(0.5)

    def rvs(self, size: Any = None, random_state: Any = None, *, seed: Any = None) -> Any:
        """Draw random times.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result; by default, that of the parameters.
        random_state, seed : int, Generator or RandomState, optional
            Two names for the source of randomness.
        """
        if seed is not None and random_state is not None:
            raise ValueError("give seed or random_state, not both")
        shape = self._shape if size is None else np.broadcast_shapes(size)
        if np.broadcast_shapes(shape, self._shape) != shape:
            raise ValueError(f"size {shape} cannot hold parameters of shape {self._shape}")
        rng = np.random.default_rng(seed if random_state is None else random_state)
        return self._quantile(np.asarray(rng.logistic(size=shape)))


def _exp(x: Any) -> Any:
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(x)


def _log_odds(q: ArrayLike) -> Floats:
    q = np.asarray(q, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(q) - np.log1p(-q)


def _log_odds_of_log(log_q: ArrayLike) -> Floats:
    log_q = np.asarray(log_q, dtype=float)
    with np.errstate(all="ignore"):
        return log_q - np.log(-np.expm1(log_q))
