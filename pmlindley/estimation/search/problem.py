"""All that searches, verdicts and profiles know of a model and its samples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any

import numpy as np

from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.objective import Objective
from pmlindley.laws.law import Runaway
from pmlindley.native.kernel import Floats


class Problem(ABC):
    """An objective over some samples. A subclass overrides what more it knows.

    Attributes
    ----------
    units
        The size of each sample.
    is_likelihood
        Whether the objective's curvature gives standard errors.
    is_concave
        Whether any optimum inside the coordinates' range is the only one.
    has_one_optimum
        True only where that is proved for the whole model.
    is_costly
        Whether only a few starts can be afforded.
    """

    units: list[int]
    #: What a verdict calls the thing that has limits.
    noun = "family"
    is_likelihood, is_concave, has_one_optimum, is_costly = True, False, False, False

    @property
    @abstractmethod
    def objective(self) -> Objective:
        """Return what is to be minimised."""

    @property
    def coordinates(self) -> Coordinates:
        """Return the objective's coordinates."""
        return self.objective.coordinates

    def origins(self) -> Floats:
        """Return a plausible point for each sample."""
        box = self.coordinates
        return np.zeros((len(self.units), box.size)).clip(box.lower, box.upper)

    def shortlist(self) -> Floats | None:
        """Return a few starts for the one sample, where a global search would cost too much."""
        return None

    def log_likelihood(self, values: Floats, least: float) -> float:
        """Return the first sample's log L at the parameters where the objective is `least`."""
        return -least

    @abstractmethod
    def with_own(self, names: Collection[str]) -> Problem:
        """Return a new problem in which each of these parameters has a coordinate of its own."""

    def in_own_unit(self) -> Problem | None:
        """Restate the problem clear of overflow, if its coordinates then mean the same."""
        return None

    def is_spike(self, u: Floats, samples: Any) -> Any:
        """Mark the rows of coordinates at which the density piles up on an observation."""
        return np.zeros(len(u), dtype=bool)

    def levelled_off(self, u: Floats) -> Floats:
        """Mark with -1 or 1 each shape that is at a limit on that side, whatever its curvature."""
        return np.zeros(u.shape)

    def why_unbounded(self) -> str:
        """Say why every search ended in a spike, if the shapes are not to blame."""
        return ""

    def redundant(self) -> list[str]:
        """Name the parameters that no data could separate."""
        return []

    def limit(self, values: Floats, runaway: Runaway) -> tuple[str | None, bool]:
        """Name the law that a fit tends to, and tell whether it has a corner or a hard end."""
        return None, False
