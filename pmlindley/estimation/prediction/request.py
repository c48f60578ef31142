"""What every prediction has in common: some outputs, as functions of a model's parameters."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.prediction.pooling import weighted_interval
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.wording import listed

_VALUES_AT_ONCE = 500_000
# A posterior is thinned until an output takes so many values of a law, but to no fewer draws.
_MOST_VALUES, _FEWEST_DRAWS = 40_000_000, 500


class Context(NamedTuple):
    """A model with the sample that it was fitted to.

    In an average, `shared` names the covariates that any of the models uses.
    """

    model: Model
    data: Lifetimes
    records: Records
    shared: tuple[str, ...] = ()

    @property
    def first_failure(self) -> float:
        """The least age by which a unit is known to have failed."""
        return float(self.records.upper.min())

    @property
    def last_time(self) -> float:
        """The greatest age at which any unit was seen."""
        records = self.records
        return float(np.where(records.is_right, records.lower, records.upper).max())


class Question(ABC):
    """What a user asked, which can be put to any model."""

    @property
    def is_of_a_mean(self) -> bool:
        """Whether the answer rests on the whole upper tail."""
        return False

    @abstractmethod
    def put_to(self, context: Context, *, at_limit: bool = False) -> Request:
        """Check it for one model."""


def checked_numbers(given: Any, name: str) -> Floats:
    """Read a user's number or numbers as a vector."""
    try:
        if np.asarray(given).dtype.kind in "mM":  # NumPy would count them in a unit of its own
            raise TypeError
        return np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, and {given!r} does not") from None


def laid_out(request: Request, settings: pd.DataFrame, answers: Any, beyond: Any) -> pd.DataFrame:
    """Tabulate the estimates and the ends, and note the rows that lie `beyond` the data."""
    own = request.places | dict(zip(("estimate", "lower", "upper"), answers, strict=True))
    settings = settings.rename(columns={name: f"covariate_{name}" for name in own})
    table = pd.concat([settings.reset_index(drop=True), pd.DataFrame(own)], axis=1)
    table.attrs = {"extrapolated": np.flatnonzero(beyond).tolist(), "covariates": list(settings)}
    return table


class Request(ABC):
    """A question as one model answers it.

    Attributes
    ----------
    settings, places
        The columns that label each output: its covariates, and its time or probability.
    effort
        About how many values of a law one output takes.
    at_limit
        Whether a mean is that of the law that a fit tends to.
    """

    context: Context
    settings: pd.DataFrame
    places: dict[str, Any]
    effort: int
    at_limit = False

    def __len__(self) -> int:
        return len(self.settings)

    @abstractmethod
    def transformed(self, values: Floats) -> Floats:
        """Evaluate for each row of parameters, on an increasing scale that has no ends."""

    @abstractmethod
    def each(self, values: Floats, outputs: Any, *, roughly: bool = False) -> Floats:
        """Evaluate one output for each row, as `transformed`. A rough mean is quick and finite."""

    @abstractmethod
    def natural(self, transformed: Floats) -> Floats:
        """Undo the scale of `transformed`."""

    @abstractmethod
    def is_extrapolated(self, estimate: Floats, typical: Floats) -> Any:
        """Mark the outputs that the data do not reach, given a few `typical` rows of parameters."""

    def is_finite(self, values: Floats) -> Any:
        """Mark, for each row of parameters, the outputs that no mass at infinity makes infinite."""
        return np.ones((len(values), 1), dtype=bool)

    def far_tail(self, outputs: Any) -> Request | None:
        """Ask for the far quantiles that decide whether some means are finite; None for others."""
        return None

    @property
    def joined_groups(self) -> Any:
        """Number the groups whose effects may meet in one output."""
        return np.zeros(0, dtype=int)

    def most_draws(self, usual: int) -> int:
        """Say at how many of a posterior's draws this is worth evaluating."""
        return min(usual, max(_MOST_VALUES // self.effort, _FEWEST_DRAWS))

    def _in_batches(self, evaluate: Callable[[Floats], Floats], values: Floats) -> Floats:
        rows = max(_VALUES_AT_ONCE // max(len(self) * self.effort, 1), 1)
        with np.errstate(all="ignore"):
            parts = [evaluate(values[i : i + rows]) for i in range(0, len(values), rows)]
        return np.concatenate(parts)

    def outcomes(self, values: Floats) -> Floats:
        """Return what each draw of the parameters says, on a scale that all models share."""
        return self.natural(self.transformed(values))

    def outcomes_near(self, estimate: Floats, transformed: Floats) -> Floats:
        """Return the same for draws of the `transformed` outputs around an `estimate`."""
        return self.natural(transformed)

    def summarised(self, outcomes: Floats, weights: Floats, level: float) -> Floats:
        """Return the estimates and the ends of their intervals, from weighted outcomes."""
        return weighted_interval(outcomes, weights, level)

    def of_band(self, estimate: Floats, band: Any, level: float) -> Floats:
        """Return the same from the `transformed` outputs at an `estimate`, and their ends."""
        return self.natural(np.asarray(band))

    def table(self, answers: Any, typical: Floats) -> pd.DataFrame:
        """Lay out the estimates and the ends of their intervals."""
        model = self.context.model
        if model.structure.can_break_a_constraint and np.isnan(answers[0]).any():
            constraints = listed(model.joint_constraints.values())
            message = f"some units have no law, since their covariates break {constraints}"
            warnings.warn(message, stacklevel=5)
        return laid_out(self, self.settings, answers, self.is_extrapolated(answers[0], typical))
