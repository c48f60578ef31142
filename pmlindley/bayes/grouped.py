"""The log density of a model with group effects, in coordinates that have no funnel.

Let a group's likelihood be about exp(b e - I e^2 / 2) in its effect e = sd z. Given sd, z is then
normal with the variance q^2 = 1 / (1 + I sd^2) and the mean q^2 sd b. The sampler moves y, where
z = q^2 sd b + q y. That is the non-centred form for a group with little information, and the
centred form for one with much. The Jacobian q is in the density, so the posterior is exact
whatever I and b are.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.bayes.density import Density, Evaluate
from pmlindley.bayes.model import PriorModel
from pmlindley.bayes.modes import Climber, promising
from pmlindley.model.likelihood import likelihood_kernel
from pmlindley.model.model import variable_name
from pmlindley.native.columns import Indices
from pmlindley.native.kernel import Columns, Floats, Kernel

_ROUNDS = 5
_STEP = 1e-4


def _standardised(y: Any, sd: Any, information: Any, pull: Any) -> tuple[Any, Any]:
    """Return z and q, from numbers or from tensors."""
    q = (1 + information * sd**2) ** -0.5
    return q * (q * sd * pull + y), q


class GroupedDensity(Density):
    """The kernel takes each row's own y, so it does not grow with the number of groups."""

    def __init__(self, prior: PriorModel, rng: np.random.Generator) -> None:
        model, self._prior = prior.model, prior
        sizes = [len(term.grouping.levels) for term in model.groups]
        self._scalars, self.effects = len(prior.pymc.value_vars), sum(sizes)
        self._ends = np.cumsum([0, *sizes])
        codes = [term.codes(prior.records.covariates) for term in model.groups]
        #: For each term and row, the place of its group among all the effects.
        self._places = np.array(codes) + self._ends[:-1, None]
        self._information, self._pull = np.zeros((2, self.effects))
        self._signs = rng.choice([-1.0, 1.0], self.effects)
        columns = {name: pt.dvector() for name in prior.columns}
        own, ys, effects = list[Any](), [pt.dvector() for _ in sizes], []
        logp = prior.pymc.logp(vars=prior.pymc.free_RVs) - self.effects * math.log(2 * math.pi) / 2
        for term, y in zip(model.groups, ys, strict=True):
            own += [pt.dvector() for _ in range(3)]
            (share, information, pull), sd = (
                own[-3:],
                prior.graphs[model.source(model.names[term.sd])],
            )
            z, q = _standardised(y, sd, information, pull)
            effects.append(sd * z)
            logp += (share * (pt.log(q) - z**2 / 2)).sum()
        logp += prior.log_likelihood(prior.graphs, columns, effects)
        kernel = Kernel(prior.pymc.value_vars, [*columns.values(), *own], [logp], [logp], ys)
        super().__init__(kernel, self._laid_out())

    def _laid_out(self) -> Columns:
        # Each of a group's rows carries an equal share of the group's prior.
        by_group = 1 / np.bincount(self._places.ravel()), self._information, self._pull
        own = [each[places] for places in self._places for each in by_group]
        return Columns([*self._prior.columns.values(), *own])

    @property
    def places(self) -> Indices:
        """The effects come after the scalars."""
        return np.asarray(self._scalars + self._places)

    def __call__(self, points: Floats) -> Floats:
        """Evaluate rows of points."""
        evaluate = self.single()
        return np.array([evaluate(point).copy() for point in points])

    def single(self) -> Evaluate:
        """Spread y over the rows, and add up their derivatives by group."""
        k, length, places = self._scalars, self.columns.length, self._places
        run, buffers = self.kernel.bind(np.empty((1, k)), self.columns, release_gil=False)
        inputs, totals, out = buffers.rows[0], buffers.totals[0], np.empty(1 + k + self.effects)
        ys, slopes = buffers.varying[0, :, :length], buffers.pointwise[0, :, :length]
        flat = places.ravel()

        def evaluate(point: Floats) -> Floats:
            inputs[:], ys[:] = point[:k], point[k:].take(places)
            run()
            out[: 1 + k], out[1 + k :] = totals, np.bincount(flat, slopes.ravel())
            return out

        return evaluate

    def searched(self) -> Evaluate:
        """Average over a standard deviation to either side in each y.

        At the joint mode the effects would fit small groups far too well, and the shapes would
        follow them to where the posterior has no mass.
        """
        evaluate, spread = self.single(), np.pad(self._signs, (self._scalars, 0))
        return lambda point: (evaluate(point + spread).copy() + evaluate(point - spread)) / 2

    def variables_at(self, points: Floats) -> tuple[dict[str, Floats], Floats]:
        """Evaluate every variable at rows of points; also return the log Jacobian."""
        model, k = self._prior.model, self._scalars
        variables, log_jacobian = self._prior.variables_at(points[:, :k]), np.zeros(len(points))
        for term, start, stop in zip(model.groups, self._ends, self._ends[1:], strict=False):
            sd, own = variables[model.source(model.names[term.sd])][:, None], slice(start, stop)
            z, q = _standardised(points[:, k:][:, own], sd, self._information[own], self._pull[own])
            variables |= {variable_name(term.standardised): z, variable_name(term.name): sd * z}
            log_jacobian += np.log(q).sum(axis=1)
        return variables, log_jacobian

    def _approximation(self, variables: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Return each group's I and b, averaged over some rows of the variables."""
        model, prior = self._prior.model, self._prior
        values = model.vector(variables)
        kernel = likelihood_kernel(model.structure, prior.kinds, "sum")
        columns = Columns([prior.columns[name] for name in (*prior.kinds.columns, "weight")])
        law, shifts = (
            values[:, : len(model.law_names)],
            model.shifts(values, prior.records.covariates),
        )
        score, information = np.zeros((2, self.effects))
        for term, places in zip(model.groups, self._places, strict=True):
            here, there = (
                kernel.varied(
                    law, columns, [x + step * (i == term.predictor) for i, x in enumerate(shifts)]
                )[1][:, term.predictor].mean(axis=0)
                for step in (0.0, _STEP)
            )
            score -= np.bincount(places, here, self.effects)
            information += np.bincount(places, (there - here) / _STEP, self.effects)
        information = information.clip(0)
        pull = score + information * values[:, len(model.names) :].mean(axis=0)
        usable = np.isfinite(pull)
        return np.where(usable, information, 0.0), np.where(usable, pull, 0.0)

    def adapt(self, candidates: Floats, scale: Floats) -> None:
        """Set I and b, by climbing the density and approximating it there in turn."""
        point, spread = promising(self, candidates)[0], np.pad(self._signs, (self._scalars, 0))
        for _ in range(_ROUNDS):
            point = Climber(self, scale).top(point)[0]
            with np.errstate(all="ignore"):
                variables = self.variables_at(np.array([point + spread, point - spread]))[0]
                self._information, self._pull = self._approximation(variables)
            self.columns, point[self._scalars :] = self._laid_out(), 0.0
