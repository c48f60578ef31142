"""The coordinates that a search moves in: free of units, of constraints and of most correlation."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.family import Family
from pmlindley.estimation.constraints import Constraints
from pmlindley.estimation.records import Outline
from pmlindley.estimation.specification import Specification
from pmlindley.laws.coordinates import complete
from pmlindley.laws.law import conditions
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel

#: Shapes are searched from exp(-RANGE) to exp(RANGE).
RANGE = 20.0
#: Levels follow from the unit, and need only stay clear of overflow.
LEVEL_RANGE = 650.0
#: At this coordinate, a parameter sits exactly on the closed end of its domain.
ON_EDGE = 800.0

_ONE_ROW = np.empty((1, 0))


@cache
@building_quickly()
def _kernel(family: type[Family], names: tuple[str, ...], direct: frozenset[str]) -> Kernel:
    """Compile the parameters, and their Jacobian, as functions of the unconstrained values."""
    law, inputs, given = family._law, [pt.dvector() for _ in names], {}
    for name, u in zip(names, inputs, strict=True):
        if name in law.levels and name not in direct:
            given[name] = u
        elif name in (link.name for link in law.links) and name not in direct:
            given[name] = pt.exp(u)
        else:
            given[name] = law.domains[name]._constrain(u)
    values = complete(law, given, direct)
    valid = conditions(law, values)
    for name in set(law.levels) - direct:
        if law.domains[name].lower == 0:
            valid += [values[name] < np.exp(LEVEL_RANGE), values[name] > np.exp(-LEVEL_RANGE)]
    outputs = [values[name] for name in names]
    first = outputs[0]
    for condition in valid:
        first = pt.switch(condition, first, np.nan)
    return Kernel([], inputs, [first, *outputs[1:]], differentiate=outputs)


class Chart:
    """Maps coordinates to parameters, for one model and one sample's scale.

    A shape's coordinate is its log, or the like. A level's is the log median at the mean of the
    covariates, in units of the sample's spread. The coefficients are whitened. A parameter that
    is fixed, bounded or named in `direct` gets a coordinate of its own, so that a box holds it.
    """

    def __init__(
        self,
        spec: Specification,
        outline: Outline,
        constraints: Constraints,
        direct: Collection[str] = (),
    ) -> None:
        law, names = spec.baseline._law, spec.names
        self.spec, self.outline, self.constraints = spec, outline, constraints
        self.size, self.law_size = len(names), len(spec.law_names)
        own = {*direct, *constraints.fixed, *constraints.bounds}
        self._links = [link for link in law.links if link.name not in own]
        special = {*law.levels, *(link.name for link in law.links)}
        self._kernel = _kernel(spec.baseline, spec.law_names, frozenset(own & special))
        self.medians = [names.index(name) for name in law.levels if name not in own]
        self.levels = [names.index(name) for name in law.levels]
        self.is_shape = np.array([x in spec.law_names and x not in law.levels for x in names])
        self._offset, self._basis = np.zeros(self.size), np.eye(self.size)
        self._offset[self.medians] = outline.centre
        self._basis[self.medians, self.medians] = outline.spread
        if self.size > self.law_size:
            self._place_coefficients(whiten=own.isdisjoint(names[self.law_size :]))
        self.upper = np.where(self.is_shape, RANGE, np.inf)
        self.lower = -self.upper
        for name, (low, high) in constraints.bounds.items():
            self._bound(name, low, high)
        for name, value in constraints.fixed.items():
            index = names.index(name)
            self.lower[index] = self.upper[index] = self.own_coordinate(name, value)
        self.free = np.flatnonzero(self.lower < self.upper)

    def _place_coefficients(self, *, whiten: bool) -> None:
        outline, part = self.outline, slice(self.law_size, None)
        scale = np.sqrt(np.diag(outline.covariance))
        correlation = outline.covariance / np.outer(scale, scale) if whiten else np.eye(len(scale))
        basis = np.linalg.inv(np.linalg.cholesky(correlation)).T * outline.spread / scale[:, None]
        self._offset[part], self._basis[part, part] = outline.slopes, basis
        self._offset[self.medians] -= outline.means @ outline.slopes
        self._basis[self.medians, part] = -outline.means @ basis

    def _bound(self, name: str, low: float, high: float) -> None:
        index, domain = self.spec.names.index(name), self.spec.domains[name]
        bottom, top = self.own_coordinate(name, low), self.own_coordinate(name, high)
        self.lower[index] = bottom if low > domain.lower else min(self.lower[index], top - 5)
        self.upper[index] = top if high < domain.upper else max(self.upper[index], bottom + 5)

    def own_coordinate(self, name: str, value: float) -> float:
        """Return the coordinate of a parameter that has its own."""
        index, domain = self.spec.names.index(name), self.spec.domains[name]
        raw = domain._unconstrain(value)
        raw = np.sign(raw) * ON_EDGE if np.isinf(raw) else raw
        return float((raw - self._offset[index]) / self._basis[index, index])

    def _from_raw(self, raw: Floats) -> tuple[Floats, Floats]:
        size = self.law_size
        out = self._kernel(_ONE_ROW, Columns(raw.T[:size]))[0].T
        values = np.concatenate([out[:, :size], raw[:, size:]], axis=1)
        return values, out[:, size:].reshape(-1, size, size)

    def parameters(self, u: Floats) -> Floats:
        """Map rows of coordinates to rows of parameters; an invalid row starts with NaN."""
        return self.linearised(u)[0]

    def linearised(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the parameters, and the derivatives that `pull_back` needs."""
        if self.size == self.law_size:
            return self._from_raw(self._offset + u * self._basis.diagonal())
        return self._from_raw(self._offset + np.einsum("ij,bj->bi", self._basis, u))

    def pull_back(self, derivatives: Floats, gradient: Floats) -> Floats:
        """Turn gradients in the parameters into gradients in the coordinates."""
        size = self.law_size
        raw = np.einsum("bi,bij->bj", gradient[:, :size], derivatives)
        if self.size == size:
            return raw * self._basis.diagonal()
        return np.einsum("bi,ij->bj", np.c_[raw, gradient[:, size:]], self._basis)

    def is_overflowing(self, u: Floats) -> Any:
        """Mark, for each row and each of `medians`, a level that nears the end of its range."""
        levels = self.spec.unconstrained(self.parameters(u))[0][:, self.medians]
        return np.abs(levels) > LEVEL_RANGE - 40

    def jacobian(self, u: Floats) -> Floats:
        """Differentiate the parameters, on their unconstrained scales, in the coordinates."""
        values, derivatives = self.linearised(u)
        full = np.tile(np.eye(self.size), (len(u), 1, 1))
        full[:, : self.law_size, : self.law_size] = derivatives
        with np.errstate(all="ignore"):
            return np.nan_to_num(full / self.spec.unconstrained(values)[1][..., None]) @ self._basis

    def locate(self, params: Mapping[str, float]) -> Floats:
        """Return the coordinates of some parameters' values, with the rest at their defaults."""
        names, params = self.spec.names, {**params, **self.constraints.fixed}
        raw = self._offset.copy()
        for name, value in params.items():
            if names.index(name) not in self.medians:
                raw[names.index(name)] = self.spec.domains[name]._unconstrain(value)
        for link in self._links:
            known = link.name in params and link.other in params
            shape = link.to_shape(params[link.name], params[link.other]) if known else 1.0
            raw[names.index(link.name)] = np.log(shape)
        raw = np.nan_to_num(raw, posinf=ON_EDGE, neginf=-ON_EDGE)
        raw[self.medians] = self.outline.centre - self.outline.means @ raw[self.law_size :]
        for index in self.medians:
            if names[index] in params:
                raw[index] = self._median_giving(raw, index, params[names[index]])
        return np.linalg.solve(self._basis, raw - self._offset).astype(float)

    def _median_giving(self, raw: Floats, index: int, level: float) -> float:
        """Invert the map from a log median to its level, which is nearly linear in logs."""
        domain = self.spec.domains[self.spec.names[index]]
        target = np.clip(domain._unconstrain(level), -LEVEL_RANGE + 1e-6, LEVEL_RANGE - 1e-6)
        raw, step = raw.copy()[None], 0.0
        with np.errstate(all="ignore"):
            for _ in range(60):
                values, derivatives = self._from_raw(raw)
                now, stretch = (part[0, index] for part in self.spec.unconstrained(values))
                newton = (target - now) * stretch / derivatives[0, index, index]
                # After an overflow, go half of the way back.
                step = newton if np.isfinite(newton) else step / 2
                raw[0, index] += step if np.isfinite(newton) else -step
                if abs(step) < 1e-13 * (1 + abs(raw[0, index])):
                    break
        return float(raw[0, index])
