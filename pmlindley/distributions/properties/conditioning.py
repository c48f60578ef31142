"""Laws conditional on being alive, or dead, at a time t."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np

from pmlindley.distributions.properties.log_law import LogLaw, LogValues, describe
from pmlindley.distributions.properties.quadrature import quietly, select, spread
from pmlindley.native.kernel import Floats

# Lobatto's five-point rule on (0, 1), and Simpson's on the same nodes.
_NODES = (1 + np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])) / 2
_LOBATTO = np.array([9, 49, 64, 49, 9]) / 180
_SIMPSON = np.array([1, 0, 4, 0, 1]) / 6
# Beyond this, exp(x) is lost beside 1.
_LOG_TINY = -37.0
_NEWTON_STEPS = 30
# On the real line, a distance with this log is within every baseline's range.
_LOG_FAR = 230.0


def _log_cdf(log_cumulative_hazard: Floats) -> Floats:
    """Return log(1 - exp(-H)) from log H."""
    hazard = np.exp(log_cumulative_hazard)
    low = np.where(hazard < np.exp(_LOG_TINY), log_cumulative_hazard, np.log(-np.expm1(-hazard)))
    return np.where(hazard > 1, np.log1p(-np.exp(-hazard)), low)


def _log_softplus(z: Floats) -> Floats:
    """Return log(log(1 + exp(z))), which is log H at log-odds z."""
    return np.where(z < _LOG_TINY, z, np.log(np.logaddexp(0.0, z)))


def _log_odds(log_cumulative_hazard: Floats) -> Floats:
    return _log_cdf(log_cumulative_hazard) + np.exp(log_cumulative_hazard)


class _Conditional(LogLaw):
    """A law given that the failure lies after t (`_side` 1) or before it (-1).

    Before t, "hazard" means the reversed hazard f / F, whose integral is -log F.
    """

    _side: int

    @quietly
    def __init__(self, base: LogLaw, t: Floats) -> None:
        self._base, self._t = base, t
        hazard, spent = base._hazards(np.log(np.where(t == 0, 1.0, t)), self._side)
        self._hazard_at_t, self._spent = hazard, np.where(t == 0, -np.inf, spent)

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._spent.shape

    @property
    def _position(self) -> Floats:
        """Return t as the base takes it."""
        return np.log(self._t)

    def _mapped(self, function: Callable[[Floats], Floats]) -> Self:
        law = copy(self)
        law._base = self._base._mapped(function)
        law._t, law._hazard_at_t, law._spent = map(
            function, (self._t, self._hazard_at_t, self._spent)
        )
        return law

    def _accrued(self, log_x: Floats, log_span: Floats) -> tuple[Floats, Floats]:
        """Return the log hazard at x, and the log of its integral between t and x.

        `log_span` is log |log(x / t)|, which is accurate where x cannot be told from t.
        """
        hazard, spent = self._base._hazards(log_x, self._side)
        rise = np.maximum(spent - self._spent, 0.0)
        accrued = np.array(spent + np.log(-np.expm1(-rise)))
        # The relative error of that difference; a huge `spent` may not register a rise at all.
        error = 2e-16 * (1 + np.abs(spent) + np.abs(log_x) * np.exp(hazard - spent)) / rise
        close = (error > 1e-13) & (rise < 0.05)
        if close.any():
            law, log_span, error = select(close, *spread(self, log_span, error))
            inner = law._position + self._side * np.exp(log_span) * _NODES[:, None]
            heights = law._base._hazards(inner, self._side)[0]
            top = heights.max(axis=0)
            fine, rough = np.einsum("rn,np->rp", [_LOBATTO, _SIMPSON], np.exp(heights - top))
            smooth = np.abs(rough / fine - 1) ** 1.5 < error
            accrued[close] = np.where(smooth, log_span + top + np.log(fine), accrued[close])
        return hazard, accrued

    def _reached(self, log_accrued: Floats) -> Floats:
        """Return the log x by which the hazard has accrued that much since t."""
        spent = np.minimum(np.logaddexp(self._spent, log_accrued), 690.0)
        return self._base._log_quantile(self._side * _log_odds(spent))


class _Gap(_Conditional):
    """The time between t and the failure."""

    @property
    @quietly
    def _ceiling(self) -> Floats | float:
        if self._side < 0 or not np.any((whole := self._base._ceiling) < np.inf):
            return np.inf
        return _log_odds(np.log(np.maximum(np.logaddexp(0.0, whole) - np.exp(self._spent), 1e-300)))

    @quietly
    def _log_quantile(self, log_odds: Floats) -> Floats:
        target, log_t = _log_softplus(log_odds), np.log(self._t)
        log_x = self._reached(target)
        span = self._side * (log_x - log_t)
        direct = np.maximum(log_x, log_t) + np.log(-np.expm1(-span))
        # Close to t the base's quantile has too few digits, but the hazard is nearly constant.
        blurred = ~(span > 1e-3) | (self._spent > 680) | (target < self._spent - 7)
        resolved = (span > 1e-9) & (self._spent < 680) & (target > self._spent - 20)
        linear = np.minimum(log_t + target - self._hazard_at_t, np.log(self._upper_end) - 1e-3)
        log_y = np.array(np.where(resolved | (self._t == 0), direct, linear))
        blurred = np.array(blurred & np.isfinite(log_y) & (self._t > 0))
        for _ in range(_NEWTON_STEPS):
            if not blurred.any():
                break
            law, guess, goal = select(blurred, *spread(self, log_y, target))
            at = law._at(guess)
            step = (goal - at.cumulative_hazard) * np.exp(at.cumulative_hazard - at.hazard)
            step = np.where(np.isfinite(step), step.clip(-2.0, 2.0), 0.0)
            log_y[blurred] = np.minimum(guess + step, (guess + np.log(law._upper_end)) / 2)
            blurred[blurred] = np.abs(step) > 1e-8 * (1 + np.abs(guess) / 1e4)
        return log_y

    def _values(self, log_y: Floats, log_x: Floats, log_span: Floats) -> LogValues:
        hazard, accrued = self._accrued(log_x, log_span)
        hazard, sf = hazard + (log_y - log_x), -np.exp(accrued)
        return LogValues(hazard + sf, _log_cdf(accrued), sf, hazard, accrued)


class TimeLeft(_Gap):
    """The law of X - t given X > t."""

    _side = 1

    @property
    def _lower_end(self) -> Floats | float:
        return np.maximum(self._base._lower_end - self._t, 0.0)

    @property
    def _upper_end(self) -> Floats | float:
        return self._base._upper_end - self._t

    @quietly
    def _at(self, log_x: Floats) -> LogValues:
        log_t = np.log(self._t)
        values = self._values(log_x, np.logaddexp(log_t, log_x), _log_softplus(log_x - log_t))
        return values.ended(log_x >= np.log(self._upper_end))

    def __repr__(self) -> str:
        return f"{self._base!r}.residual_life({describe(self._t)})"


class FailedBy(_Conditional):
    """The law of X given X <= t."""

    _side = -1

    @property
    def _upper_end(self) -> Floats | float:
        return self._t

    @quietly
    def _at(self, log_x: Floats) -> LogValues:
        span = np.log(self._t) - log_x
        hazard, accrued = self._accrued(log_x, np.log(span))
        cdf, sf = -np.exp(accrued), _log_cdf(accrued)
        values = LogValues(hazard + cdf, cdf, sf, hazard + cdf - sf, _log_softplus(cdf - sf))
        return values.ended(span < 0)

    @quietly
    def _log_quantile(self, log_odds: Floats) -> Floats:
        return np.minimum(self._reached(_log_softplus(-log_odds)), np.log(self._t))


class TimeSince(_Gap):
    """The law of t - X given X <= t."""

    _side = -1

    @property
    def _upper_end(self) -> Floats | float:
        return self._t

    @quietly
    def _at(self, log_x: Floats) -> LogValues:
        log_t = np.log(self._t)
        share = log_x - log_t
        span = -_log_cdf(np.log(-share))
        values = self._values(log_x, log_t - span, np.where(share < _LOG_TINY, share, np.log(span)))
        return values.ended(share >= 0)

    def __repr__(self) -> str:
        return f"{self._base!r}.reversed_residual_life({describe(self._t)})"


class Beyond(_Gap):
    """The law of |X - t| given that X lies on one `side` of t; the base is the law of exp(X)."""

    @quietly
    def __init__(self, base: LogLaw, t: Floats, side: int) -> None:
        self._base, self._t, self._side = base, t, side
        self._hazard_at_t, self._spent = base._hazards(t, side)

    @property
    def _position(self) -> Floats:
        return self._t

    @quietly
    def _at(self, log_x: Floats) -> LogValues:
        held = np.minimum(log_x, _LOG_FAR)
        hazard, accrued = self._accrued(self._t + self._side * np.exp(held), held)
        # Further out the cumulative hazard goes on as a power, where the base would overflow.
        onward = np.where(log_x > held, np.exp(hazard + held - accrued) * (log_x - held), 0.0)
        hazard, accrued = hazard + held + onward, accrued + onward
        sf = -np.exp(accrued)
        return LogValues(hazard + sf, _log_cdf(accrued), sf, hazard, accrued)

    @quietly
    def _log_quantile(self, log_odds: Floats) -> Floats:
        target = _log_softplus(log_odds)
        gap = self._side * (self._reached(target) - self._t)
        # Close to t the base's quantile has too few digits, but the hazard is nearly constant.
        is_close = (target < self._spent - 18) | (self._spent > 680) | (gap <= 0)
        return np.where(is_close, target - self._hazard_at_t, np.log(gap))

    def __repr__(self) -> str:
        method = "residual_life" if self._side > 0 else "reversed_residual_life"
        return f"{self._base!r}.{method}({describe(self._t)})"
