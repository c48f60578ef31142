"""Coordinates that are free of units, of constraints and of most correlation."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import LOG_SCALE_RANGE, ON_EDGE, Coordinates
from pmlindley.laws.law import conditions
from pmlindley.model.model import Model
from pmlindley.model.rough_fit import RoughFit
from pmlindley.model.structure import Structure
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel

_ONE_ROW = np.empty((1, 0))


@cache
@building_quickly()
def _kernel(structure: Structure, direct: frozenset[str]) -> Kernel:
    """Compile the law's parameters and their Jacobian.

    The inputs are the unconstrained working values, and each linear predictor at the mean.
    """
    law, names, working = structure.baseline._law, structure.law_names, {}
    inputs = [pt.dvector() for _ in (*names, *structure.predictors)]
    for name, u in zip(names, inputs, strict=False):
        if name in law.scale_parameters and name not in direct:
            working[name] = u
        elif name in (each.name for each in law.reparameterised) and name not in direct:
            working[name] = pt.exp(u)
        else:
            working[name] = law.domains[name]._constrain(u)
    values = structure.natural(working, direct, inputs[len(names) :])
    valid, largest = conditions(law, values), np.exp(LOG_SCALE_RANGE)
    for name in set(law.scale_parameters) - direct:
        if law.domains[name].lower == 0:
            valid += [values[name] < largest, values[name] > np.exp(-LOG_SCALE_RANGE)]
    outputs = [values[name] for name in names]
    first = outputs[0]
    for condition in valid:
        first = pt.switch(condition, first, np.nan)
    return Kernel([], inputs, [first, *outputs[1:]], differentiate=outputs)


class MedianCoordinates(Coordinates):
    """The coordinates of one model, at one sample's scale.

    A shape's coordinate is its log, or the like. A scale parameter's is the log median at the mean
    of the design, in units of the sample's spread. The coefficients are whitened. A parameter that
    is fixed, bounded or named in `direct` gets a coordinate of its own.
    """

    def __init__(
        self, model: Model, rough: RoughFit, constraints: Constraints, direct: Collection[str] = ()
    ) -> None:
        law, names = model.baseline._law, model.names
        self.model, self.law_size = model, len(model.law_names)
        own = {*direct, *constraints.fixed, *constraints.bounds}
        self._reparameterised = [each for each in law.reparameterised if each.name not in own]
        special = {*law.scale_parameters, *model.joint_constraints}
        self._kernel = _kernel(model.structure, frozenset(own & special))
        self.scale_parameters = [names.index(name) for name in law.scale_parameters]
        self.medians = [index for index in self.scale_parameters if names[index] not in own]
        offset, self._basis = np.zeros(len(names)), np.eye(len(names))
        offset[self.medians], self._basis[self.medians, self.medians] = rough.centre, rough.spread
        # This takes unconstrained working values to the kernel's inputs.
        self._inputs = np.eye(self.law_size + len(model.structure.predictors), len(names))
        for row, predictor in enumerate(model.structure.predictors, self.law_size):
            columns = np.array(predictor.columns, dtype=int)
            places, covariance = self.law_size + columns, rough.covariance[np.ix_(columns, columns)]
            whiten = own.isdisjoint(names[index] for index in places)
            self._basis[np.ix_(places, places)] = rough.spread * _whitening(covariance, whiten)
            offset[places], self._inputs[row] = rough.slopes[columns], 0.0
            self._inputs[row, places] = rough.means[columns]
        is_shape = np.array([x in model.law_names and x not in law.scale_parameters for x in names])
        super().__init__(model, constraints, is_shape, offset, self._basis.diagonal())
        self.is_coefficient[self.law_size :] = True
        self.spread[self.scale_parameters] = 0.0 if law.has_own_median and self.medians else 2.0
        self.hops[self.scale_parameters] = not law.has_own_median

    def _from_raw(self, raw: Floats) -> tuple[Floats, Floats]:
        size, inputs = self.law_size, raw @ self._inputs.T if self.model.formula else raw
        out = self._kernel(_ONE_ROW, Columns(inputs.T))[0].T
        values = np.concatenate([out[:, :size], raw[:, size:]], axis=1)
        return values, out[:, size:].reshape(-1, size, len(self._inputs))

    def parameters(self, u: Floats) -> Floats:
        """Solve the scale parameters from the medians."""
        return self.linearised(u)[0]

    def linearised(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the parameters, and the derivatives that `pull_back` needs."""
        moves = u @ self._basis.T if self.model.formula else u * self._scale
        return self._from_raw(self._offset + moves)

    def pull_back(self, derivatives: Floats, gradient: Floats) -> Floats:
        """Turn gradients in the parameters into gradients in the coordinates."""
        raw = np.einsum("bi,bij->bj", gradient[:, : self.law_size], derivatives)
        if not self.model.formula:
            return raw * self._scale
        raw = raw @ self._inputs
        raw[:, self.law_size :] += gradient[:, self.law_size :]
        return raw @ self._basis

    def is_overflowing(self, u: Floats) -> Any:
        """Mark the scale parameters that their medians have taken near the end of their range."""
        raw = self.model.unconstrained(self.parameters(u))[0]
        return (np.abs(raw) > LOG_SCALE_RANGE - 40) & np.isin(np.arange(self.size), self.medians)

    def jacobian(self, u: Floats) -> Floats:
        """Differentiate the unconstrained parameters."""
        values, derivatives = self.linearised(u)
        full = np.tile(np.eye(self.size), (len(u), 1, 1))
        with np.errstate(all="ignore"):
            stretch = self.model.unconstrained(values)[1][:, : self.law_size, None]
            full[:, : self.law_size] = np.nan_to_num(derivatives / stretch) @ self._inputs
            return full @ self._basis

    def locate(self, params: Mapping[str, float]) -> Floats:
        """Solve the medians from the scale parameters."""
        names, params = self.model.names, {**params, **self.constraints.fixed}
        raw = self._offset.copy()
        for index, (name, domain) in enumerate(self.model.domains.items()):
            if name in params and index not in self.medians:
                raw[index] = domain._unconstrain(params[name])
        for each in self._reparameterised:
            known = each.name in params and each.other in params
            shape = each.to_shape(params[each.name], params[each.other]) if known else 1.0
            raw[names.index(each.name)] = np.log(shape)
        raw = np.nan_to_num(raw, posinf=ON_EDGE, neginf=-ON_EDGE)
        for index in self.medians:
            if names[index] in params:
                raw[index] = self._median_giving(raw, index, params[names[index]])
        return np.linalg.solve(self._basis, raw - self._offset).astype(float)

    def _median_giving(self, raw: Floats, index: int, wanted: float) -> float:
        """Invert the map from a log median to its parameter, which is nearly linear in logs."""
        domain, reach = self.model.domains[self.model.names[index]], LOG_SCALE_RANGE - 1e-6
        target = np.clip(domain._unconstrain(wanted), -reach, reach)
        raw, step = raw.copy()[None], 0.0
        with np.errstate(all="ignore"):
            for _ in range(60):
                values, derivatives = self._from_raw(raw)
                now, stretch = (part[0, index] for part in self.model.unconstrained(values))
                newton = (target - now) * stretch / derivatives[0, index, index]
                # After an overflow, go half of the way back.
                step = newton if np.isfinite(newton) else step / 2
                raw[0, index] += step if np.isfinite(newton) else -step
                if abs(step) < 1e-13 * (1 + abs(raw[0, index])):
                    break
        return float(raw[0, index])


def _whitening(covariance: Floats, whiten: bool) -> Floats:
    """Return coefficients that give predictors of unit variance, uncorrelated if `whiten`."""
    scale = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(scale, scale) if whiten else np.eye(len(scale))
    return np.linalg.inv(np.linalg.cholesky(correlation)).T / scale[:, None]
