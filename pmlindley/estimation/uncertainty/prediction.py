"""Features of a law, for many parameter sets at once; fits and posteriors share it."""

from __future__ import annotations

import copy
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import has_own_incidence, incidence_at
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.uncertainty.tails import continued_life, limiting_life
from pmlindley.laws.domains import LOCATION
from pmlindley.model.causes import incidence
from pmlindley.model.model import Model
from pmlindley.model.placement import placement
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.wording import listed

QUANTITIES = ("survival", "hazard", "quantile", "mean", "mean_residual_life", "incidence")

_METHODS = {"hazard": "hazard", "quantile": "ppf"}
_LIVES = ("quantile", "mean", "mean_residual_life")
# In log-odds, a quantile this close to the share that ever fails goes on as a line of this slope.
_NEARLY_ALL, _ONWARD = 0.01, 30.0
_VALUES_AT_ONCE = 500_000
# About how many laws are averaged for a unit from a new group, for each predictor with groups.
_NODES = 50


def _places(records: Records, quantity: str, at: Any) -> Floats:
    if quantity == "mean":
        if at is not None:
            raise ValueError("the mean is not evaluated at a time; leave out `at`")
        return np.zeros(1)
    if at is None and quantity == "quantile":
        return np.array([0.01, 0.1, 0.5, 0.9])
    if at is None:
        return np.linspace(0, np.exp(records.log_times.max()), 21)[1:]
    try:
        places = np.array(at, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ValueError(f"at must hold numbers, and {at!r} does not") from None
    if quantity == "quantile" and not ((places > 0) & (places < 1)).all():
        raise ValueError("at must hold shares between 0 and 1 for a quantile: 0.1 is the B10 life")
    if not ((places >= 0) & (places < np.inf)).all():
        raise ValueError("at must hold times that are finite and not negative")
    return places


def _as_frame(covariates: Any) -> pd.DataFrame:
    if isinstance(covariates, pd.DataFrame):
        return covariates
    scalars = all(np.ndim(value) == 0 for value in dict(covariates).values())
    return pd.DataFrame(dict(covariates), index=[0] if scalars else None)


def group_index(model: Model) -> pd.MultiIndex:
    """Label a model's group effects, or refuse one that has none."""
    if not model.groups:
        raise ValueError("the model has no group effects; add (1 | column) to its formula")
    pairs = [(term.name, label) for term in model.groups for label in term.grouping.levels]
    return pd.MultiIndex.from_tuples(pairs, names=["term", "group"])


class Request:
    """One quantity, at some times or probabilities, for some units.

    Its outputs run over the units, and within each over the places. With `at_limit`, a mean is
    that of the law that a fit tends to. An incidence is that of the input `cause` of a series.
    """

    def __init__(
        self,
        model: Model,
        records: Records,
        quantity: str,
        at: Any,
        covariates: Any,
        at_limit: bool = False,
        cause: int | None = None,
    ) -> None:
        self.at_limit, self._cause = at_limit, cause
        if not isinstance(quantity, str) or quantity not in QUANTITIES:
            raise ValueError(
                f"unknown quantity {quantity!r}; choose from {', '.join(QUANTITIES)}, "
                'as in predict("survival", [100, 200])'
            )
        if quantity == "incidence" and cause is None:
            raise ValueError("an incidence needs a cause")
        self._model, self._quantity, self._at = model, quantity, _places(records, quantity, at)
        # A quantile or a mean on the real line may be negative, so it is counted in this unit.
        self._unit = None
        if model.family._law.is_on_real_line and quantity in ("quantile", "mean"):
            self._unit = placement(LOCATION, model.rough_fit(records)).unit
        if covariates is None:
            self.matrix, self.units = model.mean_row, pd.DataFrame(index=[0])
        elif not model.regressions:
            raise ValueError("covariates were given, but the model has no formula")
        else:
            self.matrix, frame = model.encode(covariates), _as_frame(covariates)
            used = list(model.columns)
            used += [x.grouping.column for x in model.groups if x.grouping.column in frame]
            self.units = frame[list(dict.fromkeys(used))]

    def __len__(self) -> int:
        return len(self.matrix) * len(self._at)

    def transformed(self, values: Floats) -> Floats:
        """Evaluate for each row of parameters, on an increasing scale that has no ends."""
        cost = len(self) * _NODES ** len({term.predictor for term in self._model.groups})
        cost *= 1 if self._cause is None else _NODES
        rows = max(_VALUES_AT_ONCE // max(cost, 1), 1)
        with np.errstate(all="ignore"):
            parts = [self._evaluate(values[i : i + rows]) for i in range(0, len(values), rows)]
        return np.concatenate(parts).reshape(len(values), -1)

    def _evaluate(self, values: Floats) -> Floats:
        law = self._model.frozen(values, self.matrix)._mapped(lambda x: x[..., None])
        return self._of(law, self._at, roughly=False)

    def _of(self, law: FrozenDistribution, at: Floats, *, roughly: bool) -> Floats:
        if self._model.family._law.is_on_real_line and self._unit is None:
            at = np.maximum(at, 1e-300)  # what lies below 0 has failed by then
        if self._quantity == "survival":
            return -np.log(law.cumulative_hazard(at))
        if self._cause is not None:
            return logit(incidence(law, self._cause, at))
        if self._quantity == "quantile" and roughly and not self._model.family._law.is_proper:
            return self._continued_quantile(law, at)
        if self._unit is not None:
            law = law._in_full()
            return (law.mean() + at if self._quantity == "mean" else law.ppf(at)) / self._unit
        if self._quantity in _METHODS:
            return np.log(getattr(law, _METHODS[self._quantity])(at))
        if roughly:
            body, tail, _ = continued_life(law, at)
            return np.log(body + np.minimum(tail, body))
        life = law.mean() if self._quantity == "mean" else law.mean_residual_life(at)
        return np.log(limiting_life(law, at, life) if self.at_limit else life)

    def _continued_quantile(self, law: FrozenDistribution, at: Floats) -> Floats:
        """Stand in for a quantile that may be infinite, by one that shows a search the way."""
        within = np.minimum(logit(at), law._ceiling - _NEARLY_ALL)
        time = self._of(law, expit(within), roughly=False)
        return time + _ONWARD * (logit(at) - within)

    def is_finite(self, values: Floats) -> Any:
        """Mark, for each row of parameters, the outputs that no mass at infinity makes infinite."""
        if self._model.family._law.is_proper or self._quantity not in _LIVES:
            return np.ones((len(values), 1), dtype=bool)
        ceiling = self._model.frozen(values, self.matrix)._ceiling[..., None]
        finite = logit(self._at) < ceiling if self._quantity == "quantile" else ceiling == np.inf
        return finite.reshape(len(values), -1)

    def each(self, values: Floats, outputs: Any, *, roughly: bool = False) -> Floats:
        """Evaluate one output for each row, as `transformed`. A rough mean is quick and finite."""
        units, places = np.divmod(outputs, len(self._at))
        found = np.empty(len(values))
        with np.errstate(all="ignore"):
            for unit in np.unique(units):
                own = units == unit
                law = self._model.frozen(values[own], self.matrix[[unit]])
                found[own] = self._of(law, self._at[places[own], None], roughly=roughly)[:, 0]
        return found

    def far_tail(self, outputs: Any) -> Request | None:
        """Ask for the far quantiles that decide whether some means are finite; None for others."""
        if self.at_limit or self._unit is not None or not self._quantity.startswith("mean"):
            return None
        far = copy.copy(self)
        far._quantity, far._at = "quantile", np.array([1 - 1e-15])
        far.matrix = self.matrix[np.unique(outputs // len(self._at))]
        return far

    def natural(self, transformed: Floats) -> Floats:
        """Undo the scale of `transformed`."""
        if self._cause is not None:
            return expit(transformed)
        if self._unit is not None:
            return transformed * self._unit
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-transformed) if self._quantity == "survival" else transformed)

    def beside_the_data(self, table: pd.DataFrame, data: Lifetimes) -> pd.DataFrame:
        """Add the data's own estimate to a `table` of incidence, where it estimates the same."""
        if self._cause is not None and not self._model.regressions and has_own_incidence(data):
            table["aalen_johansen"] = incidence_at(data, self._at)[:, self._cause]
        return table

    def table(self, estimate: Floats, lower: Floats, upper: Floats) -> pd.DataFrame:
        """Lay out results that are `transformed`, a row for each unit and place."""
        if self._model.structure.can_break_a_constraint and np.isnan(estimate).any():
            constraints = listed(self._model.joint_constraints.values())
            message = f"some units have no law, since their covariates break {constraints}"
            warnings.warn(message, stacklevel=4)
        own = {"estimate": estimate, "lower": lower, "upper": upper}
        own = {name: self.natural(column) for name, column in own.items()}
        if self._quantity != "mean":
            label = "probability" if self._quantity == "quantile" else "time"
            own = {label: np.tile(self._at, len(self.matrix))} | own
        units = self.units.iloc[np.arange(len(self.matrix)).repeat(len(self._at))]
        units = units.rename(columns={name: f"covariate_{name}" for name in own})
        return pd.concat([units.reset_index(drop=True), pd.DataFrame(own)], axis=1)
