"""The difference or the ratio of a quantity between two settings of the covariates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from pmlindley.data.covariates import as_frame
from pmlindley.data.rows import show_some
from pmlindley.estimation.prediction.prediction import Prediction, PredictionAsked
from pmlindley.estimation.prediction.quantities import QUANTITIES
from pmlindley.estimation.prediction.request import Context, Question, Request
from pmlindley.estimation.prediction.settings import Settings, used_columns
from pmlindley.hints import ContrastScale
from pmlindley.native.kernel import Floats

SCALES = get_args(ContrastScale)


def _paired(first: Any, second: Any) -> list[pd.DataFrame]:
    """Give two tables of covariates the same rows, by repeating one that has a single row."""
    if first is None or second is None:
        raise ValueError('a contrast needs two settings, such as {"sex": "male"} for each')
    frames = [as_frame(first), as_frame(second)]
    sizes = sorted(map(len, frames))
    if sizes[0] != sizes[1] and sizes[0] != 1:
        raise ValueError(
            f"first has {len(frames[0])} rows and second has {len(frames[1])}; give the same "
            "number, or one row to set against all the others"
        )
    return [x if len(x) == sizes[1] else x.iloc[[0] * sizes[1]] for x in frames]


def _require_effect(first: pd.DataFrame, second: pd.DataFrame, used: list[str]) -> None:
    """Refuse settings that differ only in columns which no formula uses."""
    differing = [
        name
        for name in dict.fromkeys([*first, *second])
        if not (name in first and name in second and list(first[name]) == list(second[name]))
    ]
    if differing and set(differing).isdisjoint(used):
        raise ValueError(
            f"the two settings differ only in {show_some(differing)}, which the formula does not "
            f"use; it has {show_some(list(dict.fromkeys(used)))}"
        )


@dataclass(frozen=True)
class ContrastAsked(Question):
    """The arguments of `Fit.contrast`."""

    prediction: PredictionAsked
    first: Any
    second: Any
    scale: Any

    @property
    def is_of_a_mean(self) -> bool:
        """Whether the answer rests on the whole upper tail."""
        return self.prediction.is_of_a_mean

    def put_to(self, context: Context, *, at_limit: bool = False) -> Contrast:
        """Check it for one model."""
        if not isinstance(self.scale, str) or self.scale not in SCALES:
            raise ValueError(f'scale must be "difference" or "ratio", not {self.scale!r}')
        first, second = _paired(self.first, self.second)
        units = Settings(context, [first, second], self.prediction.average)
        _require_effect(first, second, [*used_columns(context.model), *context.shared])
        return Contrast(Prediction(context, self.prediction, units, at_limit), self.scale)


class Contrast(Request):
    """The first half of a prediction's outputs, less or over the second half."""

    def __init__(self, both: Prediction, scale: str) -> None:
        self._both, self.context, self.at_limit = both, both.context, both.at_limit
        self._quantity, half, (first, second) = both.quantity, len(both) // 2, both.units.labels
        self._at, self.effort = np.tile(both.at, len(first)), 2 * both.effort
        self.places = {name: column[:half] for name, column in both.places.items()}
        labels = pd.concat([first.add_prefix("first_"), second.add_prefix("second_")], axis=1)
        self.settings = labels.iloc[np.arange(len(first)).repeat(len(both.at))]
        # A life on the real line may be negative, and so may a ratio of two.
        self._is_ratio = scale == "ratio"
        self._is_logged = self._is_ratio and self._quantity.unit is None
        # A difference is counted in the data's own unit, so that no search depends on the user's.
        typical = np.exp(np.median(self.context.records.log_times))
        self._unit = 1.0 if self._is_ratio else typical ** QUANTITIES[self._quantity.name]

    def _joined(self, first: Floats, second: Floats, at: Floats) -> Floats:
        scale = self._quantity.logged if self._is_logged else self._quantity.natural
        with np.errstate(all="ignore"):
            first, second = scale(first, at), scale(second, at)
            if self._is_ratio and not self._is_logged:
                return first / second
            return (first - second) / self._unit

    def transformed(self, values: Floats) -> Floats:
        """Evaluate for each row of parameters, on an increasing scale that has no ends."""
        first, second = np.split(self._both.transformed(values), 2, axis=1)
        return self._joined(first, second, self._at)

    def each(self, values: Floats, outputs: Any, *, roughly: bool = False) -> Floats:
        """Evaluate one output for each row, as `transformed`."""
        first, second = (
            self._both.each(values, outputs + shift, roughly=roughly) for shift in (0, len(self))
        )
        found = self._joined(first, second, self._at[outputs])
        if not roughly and (beyond := (first == np.inf) & (second == np.inf)).any():
            # On the way here both sides grew without limit, and so did any difference.
            rough = self.each(values[beyond], outputs[beyond], roughly=True)
            found[beyond] = (
                rough if self._is_ratio else np.where(rough, np.copysign(np.inf, rough), 0)
            )
        return found

    def natural(self, transformed: Floats) -> Floats:
        """Undo the scale of `transformed`."""
        if self._is_ratio:
            with np.errstate(over="ignore"):
                return np.exp(transformed) if self._is_logged else transformed
        most, least = (self._quantity.natural(np.full(1, x), self._at) for x in (np.inf, -np.inf))
        return np.clip(transformed * self._unit, least - most, most - least)

    def is_finite(self, values: Floats) -> Any:
        """Mark, for each row of parameters, which of the two sides are finite."""
        return self._both.is_finite(values)

    def far_tail(self, outputs: Any) -> Request | None:
        """Ask for the far quantiles of both sides of some means."""
        return self._both.far_tail(np.r_[outputs, outputs + len(self)])

    @property
    def joined_groups(self) -> Any:
        """Number the groups whose effects may meet in one output."""
        codes = [term.codes(self._both.units.rows[:, 0]) for term in self.context.model.groups]
        return np.setdiff1d(np.ravel(codes).astype(int), [-1])

    def most_draws(self, usual: int) -> int:
        """Say at how many of a posterior's draws this is worth evaluating."""
        return self._both.most_draws(usual)

    def is_extrapolated(self, estimate: Floats, typical: Floats) -> Any:
        """Mark the outputs in which the data do not reach one side or the other."""
        sides = np.median(self._both.outcomes(typical), axis=0)
        return self._both.is_extrapolated(sides, typical).reshape(2, -1).any(axis=0)
