"""What the data say without a family, in the forms that plots need."""

from __future__ import annotations

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import kaplan_meier, needs_turnbull, turnbull
from pmlindley.native.kernel import Floats
from pmlindley.reporting.plots.window import Window


class Empirical:
    """The Kaplan-Meier or Turnbull estimate, given failure within the sample's `window`.

    It falls from `before` to `after` somewhere between each `start` and `end`, which are equal
    for an exact time. `first`, `middle` and `last` locate all the recorded times.
    """

    def __init__(self, data: Lifetimes, level: float | None = 0.95) -> None:
        used = data.weights > 0
        self.has_intervals = bool((data.is_left | data.is_interval)[used].any())
        self.is_complete, self.band = data.is_complete, None
        if needs_turnbull(data):
            table = turnbull(data)
            table = table[np.isfinite(table["upper"])]
            self.name, self.start = "Turnbull", table["lower"].to_numpy()
        else:
            table = kaplan_meier(data, level=level or 0.95)
            self.name, self.start = "Kaplan-Meier", table["time"].to_numpy()
            self.band = table[["lower", "upper"]].to_numpy().T if level else None
        self.end, self.after = table["time"].to_numpy(), table["survival"].to_numpy()
        self.before = np.r_[1.0, self.after][:-1]
        self.window = Window(float(data.entry[used].min()), float(data.cutoff[used].max()))
        self.origin = self.window.entry
        self.failures = int(data.weights[~data.is_right].sum())
        self.censored = np.unique(data.lower[used & data.is_right])
        times = np.where(data.is_right, data.lower, data.upper)[used]
        self.first = float(min(times.min(), data.lower[used & ~data.is_left].min(initial=np.inf)))
        self.last = float(times.max())
        self.middle = float(
            np.quantile(times, 0.5, weights=data.weights[used], method="inverted_cdf")
        )

    def corners(self) -> tuple[Floats, Floats]:
        """Return the path of the estimate, which crosses each interval in a straight line."""
        times = np.r_[self.origin, np.c_[self.start, self.end].ravel(), self.last]
        heights = np.r_[1.0, np.c_[self.before, self.after].ravel()]
        return times, np.r_[heights, heights[-1]]

    def survival(self, times: Floats) -> Floats:
        """Evaluate the estimate."""
        return np.interp(times, *self.corners())

    def positions(self) -> tuple[Floats, Floats]:
        """Return plotting positions: mid-step at an exact time, and the end of an interval."""
        survival = np.where(self.start == self.end, (self.before + self.after) / 2, self.after)
        return self.end[survival > 0], survival[survival > 0]

    def histogram(self, *, log: bool) -> tuple[Floats, Floats]:
        """Return bin edges and the density of time, or of its log, that the estimate implies."""
        count = int(np.clip(np.ceil(2.5 * self.failures ** (1 / 3)), 3, 60))
        # Under censoring the early, empty stretch is evidence too.
        low = self.first if log or self.is_complete else self.origin
        low = low if log or low > (self.last - low) / count else self.origin
        count = min(count, len(self.end) // 2 + 1) if self.has_intervals else count
        edges = (np.geomspace if log else np.linspace)(low, self.last, count + 1)
        if self.has_intervals:
            # The data do not locate failures within an interval, so no edge may split one.
            index = np.searchsorted(self.end, edges[1:])
            edges = np.unique(np.r_[low, np.r_[self.end, self.last][index]])
        survival = self.survival(edges)
        # A failure on the first edge belongs to the first bin.
        survival[0] += (self.before - self.after)[
            (self.start == self.end) & (self.end == low)
        ].sum()
        with np.errstate(divide="ignore", invalid="ignore"):
            return edges, -np.diff(survival) / np.diff(np.log(edges) if log else edges)

    def hazard_steps(self) -> tuple[Floats, Floats]:
        """Return bin edges and the mean hazard in bins that hold like shares of the failures."""
        count = int(np.clip(round(1.3 * self.failures ** (1 / 3)), 2, 30))
        times, survival = self.end[self.after > 0], self.after[self.after > 0]
        if not times.size:
            return np.array([self.origin]), np.empty(0)
        shares = np.linspace(1, survival[-1], count + 1)[1:]
        index = np.unique(np.searchsorted(-survival, -shares).clip(max=times.size - 1))
        edges = np.r_[self.origin, times[index]]
        if self.after[-1] > 0:
            edges[-1] = self.last  # time survived after the last failure counts too
        with np.errstate(divide="ignore", invalid="ignore"):
            return edges, -np.diff(np.log(np.r_[1.0, survival[index]])) / np.diff(edges)

    def time_on_test(self) -> tuple[Floats, Floats]:
        """Return the share of the failures and of the time on test, up to the last failure."""
        times, heights = self.corners()
        areas = np.cumsum(np.diff(times) * (heights[1:] + heights[:-1]) / 2)[1:-1:2]
        if not (areas.size and areas[-1] > 0):
            raise ValueError("a TTT plot needs failures, and the data have none after entry")
        return np.r_[0.0, (1 - self.after) / (1 - self.after[-1])], np.r_[0.0, areas / areas[-1]]
