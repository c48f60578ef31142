"""A posterior's draws with their model and data: what checks and plots work on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from pmlindley.bayes.extrapolation import Reach
from pmlindley.bayes.model import PriorModel
from pmlindley.bayes.pointwise import DistinctRows
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

#: A costly function of the parameters is evaluated at this many draws.
MOST_DRAWS = 4000


def thinned(draws: Floats, count: int = MOST_DRAWS) -> Floats:
    """Keep at most `count` evenly spaced draws."""
    return draws[np.linspace(0, len(draws) - 1, min(count, len(draws))).astype(int)]


def representable(model: Model, posterior: xr.Dataset) -> xr.Dataset:
    """Leave out the parameters that overflow at a row of zeros; their values at the mean stay."""
    if not model.drifting:
        return posterior
    return posterior.drop_vars(model.overflowing(model.vector(posterior)))


@dataclass(frozen=True)
class Draws:
    """`given` has the user's priors, None for one that was saved as a description only."""

    data: Lifetimes
    model: Model
    given: Mapping[str, Any]
    descriptions: Mapping[str, str]
    posterior: xr.Dataset

    @cached_property
    def by_chain(self) -> Floats:
        """The model's values and its group effects, by chain and draw."""
        return self.model.vector(self.posterior)

    @property
    def values(self) -> Floats:
        """The model's values, a row for each draw."""
        return self.by_chain.reshape(-1, self.by_chain.shape[-1])

    @cached_property
    def records(self) -> Records:
        """The sample, as the model takes it."""
        return self.model.records(self.data)

    @cached_property
    def rows(self) -> DistinctRows:
        """The sample, for pointwise log-likelihoods."""
        return DistinctRows(self.model, self.data)

    def prior_model(self) -> PriorModel:
        """Rebuild the priors that were sampled under."""
        if lost := [f"{x} ~ {self.descriptions[x]}" for x, y in self.given.items() if y is None]:
            raise ValueError(
                f"a saved file only describes custom priors ({'; '.join(lost)}); to rebuild the "
                "model, pass them to build_model with this result's data, family and formula"
            )
        # A file may hold draws under default priors that did not allow for extrapolation.
        parts = self.data, self.model, self.records, self.given
        plain = PriorModel(*parts, Reach(self.model.rough_fit(self.records).spread))
        return plain if plain.descriptions == self.descriptions else PriorModel(*parts)
