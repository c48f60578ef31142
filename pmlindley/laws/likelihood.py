"""The likelihood of exact, censored and truncated units, for estimators and MCMC alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.law import Law, Values, evaluate, evaluate_on_axis, log_cause_shares
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, at_most, log_add, log_sigmoid

EXACT, RIGHT, LEFT, INTERVAL = range(4)

# An interval with less than this share of its tail is integrated, not differenced.
_NARROW = 1e-5
# Below this log probability of its window, a row's conditional likelihood would be rounding error.
_HOPELESS = -1e8


class Kinds(NamedTuple):
    """Which kinds of record a sample holds; a graph is built for those alone."""

    exact: bool = True
    right: bool = False
    left: bool = False
    interval: bool = False
    entry: bool = False
    cutoff: bool = False
    cause: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        """Name the columns that `log_likelihood` reads."""
        mixed = ("kind",) * (sum(self[:4]) > 1)
        interval, entry = ("log_upper", "log_width"), ("log_entry", "is_late")
        cutoff = ("log_cutoff", "is_cut", *("log_window",) * self.entry)
        optional = interval * self.interval + entry * self.entry + cutoff * self.cutoff
        return ("log_time", *mixed, *optional, *("cause",) * self.cause)


#: What a column holds for a sample that lacks the kind of record that uses it, if not the log time.
ABSENT = {"is_late": 0.0, "is_cut": 0.0, "log_width": -23.0, "log_window": -23.0, "cause": 0.0}


def _log_width(low: Any, high: Any, used: Any) -> Any:
    """Return log(log(high / low)). Other records get the harmless narrow branch of `_log_mass`."""
    width = np.log1p(np.minimum(high - low, low) / low)
    width = np.where(high < 2 * low, width, np.log(high) - np.log(low))
    return np.log(np.where(used, width, 1e-10))


def encode(
    lower: Any, upper: Any, entry: Any, cutoff: Any, cause: Any = 0
) -> tuple[Kinds, dict[str, Any]]:
    """Restate records as the columns of `log_likelihood`, with no infinity in any of them.

    A `cause` counts from 1, and is 0 if it is unknown.
    """
    kind = np.where(lower == upper, EXACT, RIGHT)
    kind[(kind == RIGHT) & (upper < np.inf)] = INTERVAL
    kind[lower == 0] = LEFT
    present, is_cut = (np.bincount(kind, minlength=4) > 0).tolist(), cutoff < np.inf
    kinds = Kinds._make([*present, bool(entry.any()), bool(np.any(is_cut)), bool(np.any(cause))])
    time = np.where(kind == LEFT, upper, lower) if kinds.left else lower
    columns = {"log_time": np.log(time), "kind": kind}
    if kinds.cause:
        columns["cause"] = cause
    if kinds.interval:
        top = np.where(kind == INTERVAL, upper, time)
        columns |= {"log_upper": np.log(top), "log_width": _log_width(time, top, kind == INTERVAL)}
    if kinds.entry:
        columns |= {"log_entry": np.log(np.where(entry > 0, entry, time)), "is_late": entry > 0}
    if kinds.cutoff:
        start, end = np.where(entry > 0, entry, time), np.where(is_cut, cutoff, time)
        window = _log_width(start, end, is_cut & (entry > 0))
        columns |= {"log_cutoff": np.log(end), "is_cut": is_cut, "log_window": window}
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
    """Return each record's log P(what was recorded) - log P(the window in which it is seen)."""
    total = log_likelihood_from(lambda name: evaluate(law, columns[name], values), kinds, columns)
    if kinds.cause:
        for code, share in enumerate(log_cause_shares(law, columns["log_time"], values), 1):
            total += pt.switch(pt.eq(columns["cause"], code), share, 0.0)
    return total


def log_likelihood_from(
    at: Callable[[str], Point], kinds: Kinds, columns: Mapping[str, Tensor]
) -> Tensor:
    """Do the same for any law, which `at` evaluates at the log times of a named column."""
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
    if not (kinds.entry or kinds.cutoff):
        return total
    window: Any = 0.0
    if kinds.entry:
        start, is_late = at("log_entry"), columns["is_late"] > 0
        window = pt.switch(is_late, start.log_sf(), 0.0)
    if kinds.cutoff:
        end = at("log_cutoff")
        cut = end.log_cdf()
        if kinds.entry:
            cut = pt.switch(is_late, _log_mass(start, end, columns["log_window"]), cut)
        window = pt.switch(columns["is_cut"] > 0, cut, window)
    return pt.switch(window < _HOPELESS, -np.inf, total - window)


def at_value(law: Law, values: Values, x: Tensor) -> tuple[Point, Tensor, Tensor, Tensor]:
    """Evaluate a law at any x.

    Also return the log derivative of x in the chain's axis, and where x is below and above the
    support. There the rest is harmless, and to be ignored.
    """
    below, above = x <= (-np.inf if law.is_on_real_line else 0), x >= np.inf
    inside = pt.switch(below | above, 1.0, x)
    log_unit = pt.zeros_like(inside) if law.is_on_real_line else pt.log(inside)
    point = evaluate_on_axis(law, inside if law.is_on_real_line else log_unit, values)
    return point, log_unit, below, above


def log_odds_between(law: Law, values: Values, low: Tensor, high: Tensor, share: Tensor) -> Tensor:
    """Return the log-odds that lie a share of the way, in probability, from `low` to `high`.

    The share comes as log-odds too. The times may be beyond the support.
    """

    def tails(time: Tensor) -> tuple[Tensor, Tensor]:
        point, _, below, above = at_value(law, values, time)
        log_cdf = pt.switch(below, -np.inf, pt.switch(above, 0.0, point.log_cdf()))
        return log_cdf, pt.switch(below, 0.0, pt.switch(above, -np.inf, point.log_sf()))

    log_cdf, log_sf = (
        log_add(at_low + log_sigmoid(-share), at_high + log_sigmoid(share))
        for at_low, at_high in zip(tails(low), tails(high), strict=True)
    )
    return log_cdf - log_sf
