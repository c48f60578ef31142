"""The knots and the columns of the spline terms ``bs`` and ``cr``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pmlindley.data.rows import refuse_rows, show, show_some

MAX_DF = 100

# Another machine may round log(x) at an outer knot the other way.
_SLACK = 1e-9


@dataclass(frozen=True)
class Spline:
    """A spline term as it was written. Neither basis spans the intercept.

    Attributes
    ----------
    label : str
        The term, for messages.
    natural : bool
        True for ``cr``, which is linear beyond its outer knots, and False for ``bs``.
    df, knots
        The number of columns, or else the inner knots.
    degree, lower_bound, upper_bound
        As in formulaic.
    """

    label: str
    natural: bool
    df: int | None = None
    knots: Sequence[float] | None = None
    degree: int = 3
    lower_bound: float | None = None
    upper_bound: float | None = None

    def __post_init__(self) -> None:
        if (self.df is None) == (self.knots is None):
            raise ValueError(f"{self.label} needs either df= or knots=, as in df=4.")
        self._require_whole("degree", 1, 5)
        if self.df is not None:
            self._require_whole("df", 2 if self.natural else self.degree, MAX_DF)
        elif not (isinstance(self.knots, list | tuple) and 0 < len(self.knots) < MAX_DF):
            raise ValueError(f"the knots of {self.label} must be a list of 1 to {MAX_DF - 1}.")
        bounds = [x for x in (self.lower_bound, self.upper_bound) if x is not None]
        numbers = [*(self.knots or ()), *bounds]
        if not all(type(x) in (int, float) and abs(x) < 1e300 for x in numbers):
            raise ValueError(f"the knots and bounds of {self.label} must be finite numbers.")

    def _require_whole(self, name: str, least: int, most: int) -> None:
        value = getattr(self, name)
        if not (type(value) is int and least <= value <= most):
            raise ValueError(f"{name} in {self.label} must be a whole number, {least} to {most}.")

    def place_knots(self, x: np.ndarray, counts: np.ndarray) -> list[float]:
        """Return the outer and inner knots in order: where formulaic puts them, given ``df``."""
        low = x.min() if self.lower_bound is None else self.lower_bound
        high = x.max() if self.upper_bound is None else self.upper_bound
        inside = (low <= x) & (x <= high)
        values, which = np.unique(x[inside], return_inverse=True)
        if len(values) <= (self.df or 1):
            raise ValueError(
                f"{self.label} needs at least {(self.df or 1) + 1} distinct values between its "
                f"bounds, and has {len(values)}. Use fewer columns, or C(...) for categories."
            )
        if self.df is None:
            inner = np.sort(self.knots or ())
        elif self.natural:
            inner = _quantiles(values, np.ones(len(values)), self.df - 1)
        else:
            inner = _quantiles(values, np.bincount(which, counts[inside]), self.df - self.degree)
        knots = [float(knot) for knot in (low, *inner, high)]
        if (np.diff(knots) <= 0).any():
            advice = "Many values are tied: lower df, or choose knots=[...]." * bool(self.df)
            raise ValueError(
                f"the knots of {self.label} must differ and lie strictly between {show(knots[0])} "
                f"and {show(knots[-1])}, but are {show_some(knots[1:-1])}. {advice}".rstrip()
            )
        return knots

    def columns(self, x: np.ndarray, knots: list[float], used: np.ndarray) -> np.ndarray:
        """Evaluate the basis. Every column is 0 at the first knot."""
        from formulaic.transforms import TRANSFORMS

        low, high = knots[0], knots[-1]
        # On [0, 1] the arithmetic is the same whatever the covariate's origin and unit.
        share, inner = ((np.asarray(each) - low) / (high - low) for each in (x, knots[1:-1]))
        share = np.where(used, share, 0.0)
        options = {"knots": inner.tolist(), "lower_bound": 0.0, "upper_bound": 1.0}
        if self.natural:
            # These sum to 1, as the intercept does, so the first is left out.
            return np.column_stack(list(TRANSFORMS["cr"](share, **options).values())[1:])
        refuse_rows(
            (share < -_SLACK) | (share > 1 + _SLACK),
            f"{self.label} is defined from {show(low)} to {show(high)}, and a value is outside",
            x,
            "Fit with cr(...), which goes on in a straight line, or with a wider "
            "lower_bound= and upper_bound= inside bs(...).",
        )
        basis = TRANSFORMS["bs"](share.clip(0, 1), degree=self.degree, **options)
        return np.column_stack(list(basis.values()))


def _quantiles(values: np.ndarray, counts: np.ndarray, number: int) -> np.ndarray:
    """Return evenly spaced quantiles of sorted values, as if each were repeated."""
    passed = np.cumsum(counts)
    rank = np.arange(1, number + 1) * (passed[-1] - 1) / (number + 1)
    below, above = (values[passed.searchsorted(f(rank), "right")] for f in (np.floor, np.ceil))
    return below + rank % 1 * (above - below)
