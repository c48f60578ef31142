"""One quantity, at some times or probabilities, for some units."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.nonparametric import has_own_incidence, incidence_at
from pmlindley.estimation.prediction.quantities import MEANS, Quantity
from pmlindley.estimation.prediction.request import Context, Question, Request, checked_numbers
from pmlindley.estimation.prediction.settings import Settings
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

# About how many values of a law an integral takes, and a quantile of a mixture.
_INTEGRAL, _ROOT = 100, 10
_INTEGRATED = (*MEANS, "restricted_mean", "incidence")


def _places(records: Records, quantity: Quantity, at: Any) -> Floats:
    if quantity.name == "mean":
        if at is not None:
            raise ValueError("the mean is not evaluated at a time; leave out `at`")
        return np.zeros(1)
    if at is None and quantity.name == "quantile":
        return np.array([0.01, 0.1, 0.5, 0.9])
    if at is None:
        last, age = np.exp(records.log_times.max()), quantity.age
        return np.linspace(age, last if last > age else 2 * age, 21)[1:]
    places = checked_numbers(at, "at")
    if quantity.name == "quantile":
        if not ((places > 0) & (places < 1)).all():
            raise ValueError(
                "at must hold shares between 0 and 1 for a quantile: 0.1 is the B10 life"
            )
    elif not ((places >= 0) & (places < np.inf)).all():
        raise ValueError("at must hold times that are finite and not negative")
    elif (places < quantity.age).any():
        warnings.warn(
            f"The time {places.min():g} lies before the given age, {quantity.age:g}, which the "
            "unit is known to reach. Times count from birth, not from that age.",
            stacklevel=6,
        )
    return places


@dataclass(frozen=True)
class PredictionAsked(Question):
    """The arguments of `Fit.predict`."""

    quantity: Any
    at: Any = None
    covariates: Any = None
    given: Any = None
    average: bool = False
    cause: Any = None

    @property
    def is_of_a_mean(self) -> bool:
        """Whether the answer rests on the whole upper tail."""
        return isinstance(self.quantity, str) and self.quantity in MEANS

    def put_to(self, context: Context, *, at_limit: bool = False) -> Prediction:
        """Check it for one model."""
        units = Settings(context, [self.covariates], self.average)
        return Prediction(context, self, units, at_limit)


class Prediction(Request):
    """Its outputs run over the `units`, and within each over the times or probabilities."""

    def __init__(
        self, context: Context, asked: PredictionAsked, units: Settings, at_limit: bool
    ) -> None:
        self.context, self.units, self.at_limit = context, units, at_limit
        self.quantity = Quantity(context, asked.quantity, asked.given, asked.cause, at_limit)
        name, self.at = self.quantity.name, _places(context.records, self.quantity, asked.at)
        self._every_at = np.tile(self.at, len(units))
        label = "probability" if name == "quantile" else "time"
        self.places = {} if name == "mean" else {label: self._every_at}
        labels = pd.concat(units.labels) if units.labels[1:] else units.labels[0]
        self.settings = labels.iloc[np.arange(len(units)).repeat(len(self.at))]
        is_solved = name == "quantile" and units.laws_in_each > 1
        self.effort = units.laws_in_each * (_INTEGRAL if name in _INTEGRATED else _ROOT**is_solved)

    def transformed(self, values: Floats) -> Floats:
        """Evaluate for each row of parameters, on an increasing scale that has no ends."""

        def evaluate(rows: Floats) -> Floats:
            law = self.units.law(rows)._mapped(lambda x: x[..., None])
            found = self.quantity.of(law, self.at)
            shape = len(rows), len(self.units), len(self.at)
            return np.broadcast_to(found, shape).reshape(len(rows), len(self))

        return self._in_batches(evaluate, values)

    def each(self, values: Floats, outputs: Any, *, roughly: bool = False) -> Floats:
        """Evaluate one output for each row, as `transformed`. A rough mean is quick and finite."""
        units, places = np.divmod(outputs, len(self.at))
        found = np.empty(len(values))
        with np.errstate(all="ignore"):
            for unit in np.unique(units):
                own = units == unit
                law, at = self.units.law(values[own], [unit]), self.at[places[own], None]
                found[own] = self.quantity.of(law, at, roughly=roughly)[:, 0]
        return found

    def natural(self, transformed: Floats) -> Floats:
        """Undo the scale of `transformed`."""
        return self.quantity.natural(transformed, self._every_at)

    def is_finite(self, values: Floats) -> Any:
        """Mark, for each row of parameters, the outputs that no mass at infinity makes infinite."""
        if not self.quantity.may_be_infinite:
            return super().is_finite(values)
        return self.quantity.is_finite(self.units.law(values), self.at).reshape(len(values), -1)

    def far_tail(self, outputs: Any) -> Request | None:
        """Ask for the far quantiles that decide whether some means are finite; None for others."""
        if self.at_limit or self.quantity.unit is not None or self.quantity.name not in MEANS:
            return None
        units = self.units.unlabelled(np.unique(outputs // len(self.at)))
        asked = PredictionAsked("quantile", [1 - 1e-15], given=self.quantity.age)
        return Prediction(self.context, asked, units, at_limit=False)

    def most_draws(self, usual: int) -> int:
        """Say at how many of a posterior's draws this is worth evaluating."""
        is_costly = self.quantity.name in _INTEGRATED[1:] or self.quantity.age
        return super().most_draws(usual // 4 if is_costly and self.effort >= _INTEGRAL else usual)

    def is_extrapolated(self, estimate: Floats, typical: Floats) -> Any:
        """Mark the outputs that the data do not reach."""
        records, name = self.context.records, self.quantity.name
        last = self.context.last_time * (1 + 1e-12)  # the usual grid ends there, but for rounding
        age, at, failures = self.quantity.age, self._every_at, records.upper[~records.is_right]
        if name == "quantile":
            beyond = (estimate > last) | (estimate < self.context.first_failure)
        elif name in MEANS:
            beyond = (at > last) | (
                records.lower[records.is_right] >= failures.max(initial=0)
            ).any()
        else:
            beyond = at > last
        # Under truncation, the share that failed unseen comes from the model alone.
        start = np.maximum(at, age) if name in ("hazard", "mean_residual_life") else age
        beyond = beyond | (age > last) | (start < records.entry.min())
        beyond |= records.cutoff.max() < np.inf
        return beyond | self.units.is_outside().repeat(len(self.at))

    def table(self, answers: Any, typical: Floats) -> pd.DataFrame:
        """Lay out the results, with the data's own incidence where that estimates the same."""
        table, cause = super().table(answers, typical), self.quantity.cause
        model, data = self.context.model, self.context.data
        is_plain = not (model.regressions or self.quantity.age)
        if cause is not None and is_plain and has_own_incidence(data):
            table["aalen_johansen"] = incidence_at(data, self.at)[:, cause]
        return table
