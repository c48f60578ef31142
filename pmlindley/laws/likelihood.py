"""The likelihood of exact, censored and late-entering units, for estimators and MCMC alike."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.law import Law, Values, evaluate
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, at_most, log_add, log_sigmoid

EXACT, RIGHT, LEFT, INTERVAL = range(4)

# An interval with less than this share of its tail is integrated, not differenced.
_NARROW = 1e-5
# Below this log survival at entry, the conditional likelihood would be rounding error.
_HOPELESS = -1e8


class Kinds(NamedTuple):
    """Which kinds of record a sample holds; a graph is built for those alone."""

    exact: bool = True
    right: bool = False
    left: bool = False
    interval: bool = False
    entry: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        """Name the columns that `log_likelihood` reads."""
        mixed = ("kind",) * (sum(self[:4]) > 1)
        interval, entry = ("log_upper", "log_width"), ("log_entry", "is_late")
        return ("log_time", *mixed, *interval * self.interval, *entry * self.entry)


def encode(lower: Any, upper: Any, entry: Any) -> tuple[Kinds, dict[str, Any]]:
    """Restate records as the columns of `log_likelihood`, with no infinity in any of them."""
    kind = np.where(lower == upper, EXACT, RIGHT)
    kind[(kind == RIGHT) & (upper < np.inf)] = INTERVAL
    kind[lower == 0] = LEFT
    kinds = Kinds._make([*(np.bincount(kind, minlength=4) > 0).tolist(), bool(entry.any())])
    time = np.where(kind == LEFT, upper, lower) if kinds.left else lower
    columns = {"log_time": np.log(time), "kind": kind}
    if kinds.interval:
        top = np.where(kind == INTERVAL, upper, time)
        width = np.log1p(np.minimum(top - time, time) / time)
        columns["log_upper"] = np.log(top)
        width = np.where(top < 2 * time, width, columns["log_upper"] - columns["log_time"])
        # Other records get a tiny width, and so the harmless narrow branch of `_log_mass`.
        columns["log_width"] = np.log(np.where(kind == INTERVAL, width, 1e-10))
    if kinds.entry:
        columns |= {"log_entry": np.log(np.where(entry > 0, entry, time)), "is_late": entry > 0}
    return kinds, columns


def _log_mass(low: Point, high: Point, log_width: Tensor) -> Tensor:
    """Return log(F(high) - F(low)) = log(F(high) S(low) (1 - exp(z(low) - z(high)))).

    Each factor is accurate in both tails, so no tail need be chosen.
    """
    gap = high.on("log_odds").value - low.on("log_odds").value
    narrow = (gap < _NARROW) & (log_width < np.log(1e-3))
    share = pt.log(-pt.expm1(-pt.switch(narrow, 1.0, at_most(gap, 50.0))))
    trapezium = log_add(low.log_density(), high.log_density()) + log_width - np.log(2)
    return pt.switch(narrow, trapezium, high.log_cdf() + low.log_sf() + share)


def log_likelihood(law: Law, values: Values, kinds: Kinds, columns: Mapping[str, Tensor]) -> Tensor:
    """Return each record's log-likelihood."""

    def at(column: str) -> Point:
        return evaluate(law, columns[column], values)

    point, terms = at("log_time"), {}
    if kinds.exact:
        terms[EXACT] = point.log_density() - columns["log_time"]
    if kinds.right:
        terms[RIGHT] = point.log_sf()
    if kinds.left:
        terms[LEFT] = point.log_cdf()
    if kinds.interval:
        terms[INTERVAL] = _log_mass(point, at("log_upper"), columns["log_width"])
    _, total = terms.popitem()
    for kind, term in terms.items():
        total = pt.switch(pt.eq(columns["kind"], kind), term, total)
    if kinds.entry:
        survived = pt.switch(columns["is_late"] > 0, at("log_entry").log_sf(), 0.0)
        total = pt.switch(survived < _HOPELESS, -np.inf, total - survived)
    return total


def log_odds_between(law: Law, values: Values, low: Tensor, high: Tensor, share: Tensor) -> Tensor:
    """Return the log-odds that lie a share of the way, in probability, from `low` to `high`.

    The share comes as log-odds too. The times may be 0 or infinite.
    """

    def tails(time: Tensor) -> tuple[Tensor, Tensor]:
        below, above = time <= 0, time >= np.inf
        point = evaluate(law, pt.log(pt.switch(below | above, 1.0, time)), values)
        log_cdf = pt.switch(below, -np.inf, pt.switch(above, 0.0, point.log_cdf()))
        return log_cdf, pt.switch(below, 0.0, pt.switch(above, -np.inf, point.log_sf()))

    log_cdf, log_sf = (
        log_add(at_low + log_sigmoid(-share), at_high + log_sigmoid(share))
        for at_low, at_high in zip(tails(low), tails(high), strict=True)
    )
    return log_cdf - log_sf
