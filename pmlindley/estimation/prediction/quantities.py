"""The features of a law that can be predicted, each on a scale that has no ends."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.prediction.request import Context
from pmlindley.estimation.prediction.tails import continued_life, limiting_life
from pmlindley.hints import QuantityName
from pmlindley.laws.domains import LOCATION
from pmlindley.model.averaged import Averaged
from pmlindley.model.causes import cause_index, incidence
from pmlindley.model.placement import placement
from pmlindley.native.kernel import Floats

#: The power of time in each quantity's unit.
QUANTITIES: dict[QuantityName, int] = {
    "survival": 0,
    "hazard": -1,
    "cumulative_hazard": 0,
    "density": -1,
    "quantile": 1,
    "mean": 1,
    "restricted_mean": 1,
    "mean_residual_life": 1,
    "incidence": 0,
}
MEANS = ("mean", "mean_residual_life")

# In log-odds, a quantile this close to the share that ever fails goes on as a line of this slope.
_NEARLY_ALL, _ONWARD = 0.01, 30.0
# Time lost that is less than this share of the span is integrated, since a difference would cancel.
_LITTLE_LOST = 1e-3


def _checked_age(given: Any) -> float:
    if given is None:
        return 0.0
    if isinstance(given, bool) or not (isinstance(given, Real) and 0 <= float(given) < np.inf):
        raise ValueError(f"given must be one age, finite and not negative, and {given!r} is not")
    return float(given)


def _lived_and_lost(law: FrozenDistribution, age: float, span: Floats) -> Floats:
    """Split the `span` after an age into a survivor's mean time alive and its mean time failed."""
    if isinstance(law, Averaged):
        parts = _lived_and_lost(law._components, age, span[..., None])
        return np.asarray(law.among_survivors(age, parts).sum(axis=-1))
    rest = law._after(np.asarray(age)) if age else law
    lived = rest.restricted_mean(span)
    lost = span - lived
    if (is_little := (lost < _LITTLE_LOST * span) & (span > 0)).any():
        failed, since = rest.cdf(span), rest.mean_inactivity_time(np.where(is_little, span, np.nan))
        lost = np.where(is_little, np.where(failed > 0, failed * since, 0.0), lost)
    return np.array([lived, lost])


class Quantity:
    """One feature of the law of a unit that has reached the age `given`; times count from birth."""

    def __init__(self, context: Context, name: Any, given: Any, cause: Any, at_limit: bool) -> None:
        if not isinstance(name, str) or name not in QUANTITIES:
            raise ValueError(
                f"unknown quantity {name!r}; choose from {', '.join(QUANTITIES)}, "
                'as in predict("survival", [100, 200])'
            )
        model = context.model
        self.name, self.age, self._at_limit = name, _checked_age(given), at_limit
        self.cause = cause_index(model.family, context.data, name, cause)
        self._law = model.family._law
        #: A quantile or a mean on the real line may be negative, so it is counted in this unit.
        self.unit = None
        if self._law.is_on_real_line and name in ("quantile", "mean") and not self.age:
            self.unit = placement(LOCATION, model.rough_fit(context.records)).unit

    def _survivor(self, law: FrozenDistribution) -> FrozenDistribution:
        """Return the law of the life that is left."""
        return law._after(np.asarray(self.age)) if self.age else law

    def of(self, law: FrozenDistribution, at: Floats, *, roughly: bool = False) -> Floats:
        """Evaluate at some times or probabilities. A rough life is quick and finite."""
        name, age = self.name, self.age
        if name == "quantile" and roughly and not self._law.is_proper:
            return self._continued_quantile(law, at)
        if self.unit is not None:
            law = law._in_full()
            return (law.mean() + at if name == "mean" else law.ppf(at)) / self.unit
        if name == "quantile":
            return np.log(self._survivor(law).ppf(at))
        if self._law.is_on_real_line:
            at = np.maximum(at, 1e-300)  # what lies below 0 has failed by then
        if name in ("survival", "cumulative_hazard"):
            spent = np.log(self._survivor(law).cumulative_hazard(at - age))
            return -spent if name == "survival" else spent
        if name == "hazard":
            return np.where(at < age, -np.inf, np.log(law.hazard(at)))
        if name == "density":
            return np.where(at < age, -np.inf, law.logpdf(at) - (law.logsf(age) if age else 0.0))
        if name == "restricted_mean":
            lived, lost = _lived_and_lost(law, age, np.maximum(at - age, 0.0))
            return np.where(at > age, np.log(lived) - np.log(lost), np.inf)
        if self.cause is not None:
            return logit(incidence(law, self.cause, np.maximum(at, age), age))
        return np.log(self._life_left(law, np.maximum(at, age), roughly))

    def spent_by(self, law: FrozenDistribution, quantile: Floats) -> Floats:
        """Return the log cumulative hazard by a time that is on the scale of a quantile."""
        if self.unit is not None:
            return np.log(-law._in_full().logsf(quantile * self.unit))
        return np.log(self._survivor(law).cumulative_hazard(np.exp(quantile)))

    def landmarks(self, law: FrozenDistribution, log_odds: Floats) -> Floats:
        """Return quantiles of the units that ever fail, on that scale."""
        log_times = self._survivor(law)._log_landmark(log_odds)
        return log_times if self.unit is None else np.exp(log_times) / self.unit

    def _life_left(self, law: FrozenDistribution, at: Floats, roughly: bool) -> Floats:
        if roughly:
            body, tail, _ = continued_life(law, at)
            return body + np.minimum(tail, body)
        is_whole = self.name == "mean" and not self.age
        life = law.mean() if is_whole else law.mean_residual_life(at)
        return limiting_life(law, at, life) if self._at_limit else life

    def _continued_quantile(self, law: FrozenDistribution, at: Floats) -> Floats:
        """Stand in for a quantile that may be infinite, by one that shows a search the way."""
        within = np.minimum(logit(at), self._survivor(law)._ceiling - _NEARLY_ALL)
        return self.of(law, expit(within)) + _ONWARD * (logit(at) - within)

    @property
    def may_be_infinite(self) -> bool:
        """Whether a share that never fails can make this infinite."""
        return not self._law.is_proper and self.name in ("quantile", *MEANS)

    def is_finite(self, law: FrozenDistribution, at: Floats) -> Any:
        """Mark, on a new last axis, where the share that never fails leaves this finite."""
        ceiling = np.asarray(self._survivor(law)._ceiling)[..., None]
        return (
            logit(at) < ceiling
            if self.name == "quantile"
            else np.repeat(ceiling == np.inf, len(at), -1)
        )

    def natural(self, transformed: Floats, at: Floats) -> Floats:
        """Undo the scale of `of`."""
        name, age = self.name, self.age
        if self.cause is not None:
            return expit(transformed)
        if self.unit is not None:
            return transformed * self.unit
        if name == "restricted_mean":
            return np.minimum(at, age + np.maximum(at - age, 0.0) * expit(transformed))
        with np.errstate(over="ignore"):
            if name == "survival":
                return np.exp(-np.exp(-transformed))
            if name == "mean_residual_life":
                return np.maximum(age - at, 0.0) + np.exp(transformed)
            return age * (name in ("quantile", "mean")) + np.exp(transformed)

    def logged(self, transformed: Floats, at: Floats) -> Floats:
        """Return the log of `natural`, also where that underflows."""
        if self.name == "survival":
            return -np.exp(-transformed)
        if self.cause is not None:
            return log_expit(transformed)
        if QUANTITIES[self.name] == 1:
            return np.log(self.natural(transformed, at))
        return transformed
