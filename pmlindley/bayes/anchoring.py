"""Other coordinates for a model whose median lies far beyond the failures.

The data then fix the share that has failed by some time, and the median only through the shapes,
along a thin and curved ridge. So the sampler moves the log-odds of that share in its place. The
Jacobian is in the density, and so the posterior is the same.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.graph.replace import graph_replace

from pmlindley.bayes.model import PriorModel
from pmlindley.laws.stable import Tensor
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel


class Anchoring:
    """The model's coordinates, with the log-odds at the anchor in place of `variable`."""

    def __init__(self, prior: PriorModel, variable: Any) -> None:
        model, log_odds = prior.pymc, pt.dscalar()
        self._log_odds, self._index = prior.reach.log_odds, model.free_RVs.index(variable)
        value = prior.anchored_at(log_odds)[variable.name]
        if (transform := model.rvs_to_transforms[variable]) is not None:
            value = transform.forward(value, *variable.owner.inputs)
        (value,) = model.replace_rvs_by_values([value])
        self._replacement = {model.value_vars[self._index]: value}
        self._log_jacobian = pt.log(abs(pytensor.grad(value, log_odds)))
        self._value = value
        self.inputs = [log_odds if x in self._replacement else x for x in model.value_vars]

    @classmethod
    def of(cls, prior: PriorModel) -> Anchoring | None:
        """Return them if the median is extrapolated, and one free variable sets it."""
        law, model = prior.model.baseline._law, prior.pymc
        sizes = [x for x in model.free_RVs if x.name in ("median", *law.scale_parameters)]
        is_tied = any(each.name in prior.priors for each in law.reparameterised)
        if prior.reach.distance and law.has_own_median and len(sizes) == 1 and not is_tied:
            return cls(prior, sizes[0])
        return None

    def density(self, logp: Tensor) -> Tensor:
        """Restate the model's log density in these coordinates."""
        return graph_replace(logp, self._replacement) + self._log_jacobian

    def candidates(
        self, points: Floats, scale: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Adapt the model's candidates, and their scale."""
        points, scale = points.copy(), scale.copy()
        points[:, self._index], scale[self._index] = rng.normal(self._log_odds, 1, len(points)), 1
        return points, scale

    def to_model(self, points: Floats) -> tuple[Floats, Floats]:
        """Return rows of the model's own coordinates, and the log Jacobian at each."""
        values, log_jacobian = self._kernel(points).T
        points = points.copy()
        points[:, self._index] = values
        return points, log_jacobian

    @cached_property
    @building_quickly()
    def _kernel(self) -> Kernel:
        return Kernel(self.inputs, [], [self._value, self._log_jacobian])
