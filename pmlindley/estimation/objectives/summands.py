"""Each estimator's objective, as a weighted sum of terms of one of two forms.

Maximum likelihood and maximum spacing are both log-likelihoods: a spacing is the mass of an
interval. The five distances are all sums of ``w (F - p)^2 + a log F + b log S + c F + d``.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pmlindley.data.nonparametric import product_limit
from pmlindley.laws.likelihood import Kinds, encode
from pmlindley.model.likelihood import columns_of
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

METHODS = {
    "mle": "maximum likelihood",
    "mps": "maximum product of spacings",
    "ls": "least squares",
    "wls": "weighted least squares",
    "cvm": "Cramér-von Mises distance",
    "ad": "Anderson-Darling distance",
    "rtad": "right-tail Anderson-Darling distance",
}
LIKELIHOODS = ("mle", "mps")
DISTANCE_COLUMNS = ("log_time", "w", "p", "a", "b", "c", "d", "weight")

_MAX_RANKED_UNITS = 10_000_000
_ROWS_WHEN_THINNED = 256


@dataclass(frozen=True)
class Summands:
    """The columns of a sum, which behaves like a -log L; times `unit`, it is the objective.

    `kinds` is None for a distance. `matrix` is that of a regression.
    """

    kinds: Kinds | None
    columns: dict[str, Any]
    unit: float = 1.0
    matrix: Floats | None = None

    def __len__(self) -> int:
        return len(self.columns["weight"])

    def thinned(self) -> Summands:
        """Stand a few hundred weighted rows in for a large sample, keeping its extremes."""
        budget = _ROWS_WHEN_THINNED * (1 if self.matrix is None else 1 + self.matrix.shape[1])
        if len(self) <= 2 * budget:
            return self
        weights = self.columns["weight"]
        kind = self.columns["kind"] + 4 * self.columns.get("cause", 0)
        order = np.argsort(kind, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(kind[order])) + 1)
        rows, totals = [], []
        for group in groups:
            # Bins shrink towards both ends, where single observations decide the tails.
            size, bins = len(group), max(budget // len(groups), 2)
            ends = np.geomspace(1, max(size / bins, 1) * 2, 12).astype(int)
            even = np.linspace(0, size, bins).astype(int)
            edges = np.unique(np.clip(np.concatenate([even, ends, size - ends]), 0, size))
            rows.append(group[(edges[:-1] + edges[1:] - 1) // 2])
            totals.append(np.add.reduceat(weights[group], edges[:-1]))
        kept = np.concatenate(rows)
        columns = {name: column[kept] for name, column in self.columns.items()}
        matrix = None if self.matrix is None else self.matrix[kept]
        return replace(self, columns=columns | {"weight": np.concatenate(totals)}, matrix=matrix)


def require_method(method: Any) -> str:
    """Return a method's name in lower case, or refuse it."""
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    return method.lower()


def usable_methods(records: Records) -> tuple[tuple[str, ...], str]:
    """List the methods that are defined for a sample, and name what rules out the others."""
    if records.covariates.shape[1]:
        return ("mle",), "a regression"
    if records.cause.any():
        return ("mle",), "known causes"
    if records.has_cutoff:
        return ("mle",), "right truncation"
    if records.has_intervals:
        return ("mle",), "left- or interval-censored times"
    return (LIKELIHOODS, "late entry") if records.entry.any() else (tuple(METHODS), "")


def require_usable(records: Records, method: str) -> None:
    """Refuse a method that is not defined for a sample."""
    usable, obstacle = usable_methods(records)
    if method not in usable:
        raise ValueError(
            f"method {method!r} is not defined for {obstacle}; use {' or '.join(usable)}"
        )


def summands_of(records: Records, method: str) -> Summands:
    """Write a method's objective for a sample."""
    require_usable(records, method)
    if method == "mle":
        matrix = records.covariates if records.covariates.shape[1] else None
        return Summands(*columns_of(records), matrix=matrix)
    return _spacings(records) if method == "mps" else _distance(records, method)


def _spacings(records: Records) -> Summands:
    """Replace the first failure at each time by its spacing, and add the last spacing."""
    failures = np.flatnonzero(records.is_exact)
    first = failures[np.r_[True, np.diff(records.lower[failures]) > 0]]
    times, origin = records.lower[first], records.entry.min()
    counts = records.counts.copy()
    counts[first] -= 1
    lower = np.concatenate([records.lower, [origin], times])
    upper = np.concatenate([records.upper, times, [np.inf]])
    entry = np.concatenate([records.entry, records.entry[first], [origin]])
    weight = np.concatenate([counts, np.ones(len(first) + 1)])
    used = weight > 0
    kinds, columns = encode(lower[used], upper[used], entry[used], np.inf)
    # One graph then serves samples with and without ties.
    kinds = kinds._replace(exact=True)
    return Summands(kinds, columns | {"weight": weight[used]}, 1 / (records.n + 1))


def _distance(records: Records, method: str) -> Summands:
    """Write a distance from the product-limit estimate, which tied units descend one by one."""
    n = records.n
    times, events, at_risk, _ = product_limit(records.lifetimes())
    if events.sum() > _MAX_RANKED_UNITS:
        raise ValueError(f"{method!r} ranks at most {_MAX_RANKED_UNITS:,} failures; use mle or mps")
    group, zero = np.repeat(np.arange(len(events)), events), np.zeros(len(times))
    risk = (at_risk + np.cumsum(events) - events)[group] - np.arange(len(group), dtype=float)
    expected, variance = _order_statistics(risk)
    # How well each point is known, beside the same point of a complete sample.
    precision = expected * (1 - expected) / (n + 2) / variance
    survival = np.cumprod(1 - 1 / risk)
    middle = 1 - (survival + np.r_[1.0, survival[:-1]]) / 2
    columns: dict[str, Any] = dict.fromkeys("wpabcd", zero)
    if method in ("ad", "rtad"):
        # Each term is least where F is the middle of the estimate's jump.
        below, above = (-2 * np.bincount(group, precision * x) for x in (middle, 1 - middle))
        columns |= {"b": above} | ({"a": below} if method == "ad" else {"c": below + above})
    else:
        weights = 1 / variance if method == "wls" else precision
        targets = middle if method == "cvm" else expected
        columns["w"] = np.bincount(group, weights)
        columns["p"] = np.bincount(group, weights * targets) / columns["w"]
        columns["d"] = np.bincount(group, weights * (targets - columns["p"][group]) ** 2)
    constant = {"cvm": 1 / (12 * n), "ad": -n, "rtad": n / 2}.get(method, 0.0)
    columns["d"] = columns["d"] + constant / len(times)
    unit = {"ls": 0.1, "cvm": 0.1, "wls": n / 2}.get(method, 1.0)
    rest = {"log_time": np.log(times), "kind": zero, "weight": zero + 1 / unit}
    return Summands(None, columns | rest, unit)


def _order_statistics(at_risk: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance of F at each failure, given the numbers at risk.

    Each failure multiplies S by an independent Beta(at risk, 1) variable.
    """
    log_survival = -np.cumsum(np.log1p(1 / at_risk))
    excess = np.expm1(np.cumsum(np.log1p(1 / (at_risk * (at_risk + 2)))))
    return -np.expm1(log_survival), np.exp(2 * log_survival) * excess
