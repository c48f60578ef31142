"""Coordinates that are free of units, of constraints and of most correlation."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt
from scipy.special import expit, log_expit, logit

from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import LOG_SCALE_RANGE, ON_EDGE, RANGE, Coordinates
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.coordinates import free_splines
from pmlindley.laws.law import conditions, middle_on_axis
from pmlindley.laws.splines import Spline
from pmlindley.model.labels import exchangeable
from pmlindley.model.model import Model
from pmlindley.model.placement import placement
from pmlindley.model.rough_fit import RoughFit
from pmlindley.model.structure import Structure
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel

_ONE_ROW = np.empty((1, 0))


@cache
@building_quickly()
def _kernel(structure: Structure, direct: frozenset[str]) -> Kernel:
    """Compile the law's parameters and their Jacobian.

    The inputs are the unconstrained working values, and each linear predictor's gap.
    """
    law, names, working = structure.baseline._law, structure.law_names, {}
    inputs = [pt.dvector() for _ in (*names, *structure.predictors)]
    shapes = [each.name for each in law.reparameterised]
    shapes += [name for spline in free_splines(law, direct) for name in spline.coefficients]
    for name, u in zip(names, inputs, strict=False):
        if name in law.scale_parameters and name not in direct:
            working[name] = u
        elif name in shapes and name not in direct:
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


@cache
@building_quickly()
def _medians_kernel(mixture: Mixture, names: tuple[str, ...]) -> Kernel:
    values = {name: pt.dscalar() for name in names}
    return Kernel([*values.values()], [], [middle_on_axis(x, values) for x in mixture.inputs])


def component_middles(mixture: Mixture, model: Model, values: Floats) -> Floats:
    """Return each component's median, on its chain's axis, at some rows of a model's values."""
    return _medians_kernel(mixture, model.law_names)(values[:, : len(model.law_names)]).T


class MedianCoordinates(Coordinates):
    """The coordinates of one model, at one sample's scale.

    A shape's coordinate is its log, or the like. A scale parameter's is the log median at the mean
    of the design, in units of the sample's spread. The coefficients are whitened. A parameter that
    is fixed, bounded or named in `direct` gets a coordinate of its own, as it is reported.
    A threshold's is the log-odds of its share of the first failure's time, or else its log.

    Attributes
    ----------
    is_separable
        Whether the law's parameters depend on no coefficient's coordinate.
    """

    def __init__(
        self, model: Model, rough: RoughFit, constraints: Constraints, direct: Collection[str] = ()
    ) -> None:
        law, names = model.baseline._law, model.names
        self.model, self.law_size = model, len(model.law_names)
        own = {*direct, *constraints.fixed, *constraints.bounds}
        self._reparameterised = [each for each in law.reparameterised if each.name not in own]
        self._direct = own & {*law.scale_parameters, *model.joint_constraints, *model.drifting}
        self._kernel = _kernel(model.structure, frozenset(self._direct))
        self.is_separable = not model.uncentred and self._direct.isdisjoint(model.drifting)
        self.scale_parameters = [names.index(name) for name in law.scale_parameters]
        self.medians = [index for index in self.scale_parameters if names[index] not in own]
        offset, self.basis = np.zeros(len(names)), np.eye(len(names))
        offset[self.medians], self.basis[self.medians, self.medians] = rough.centre, rough.spread
        self._splines, self._mixtures = free_splines(law, own), exchangeable(model, own)
        self._earliest = rough.first_failure
        if rough.start and model.threshold is not None and model.threshold not in own:
            self.threshold = names.index(model.threshold)
            offset[self.threshold] = logit(rough.start / self._earliest)
        tied = {each.name for each in self._reparameterised}
        for i, (name, domain) in enumerate(model.domains.items()):
            if i not in (*self.scale_parameters, self.threshold) and name not in tied:
                offset[i], self.basis[i, i] = placement(domain, rough)
        plain = [x for x in law._parts(Spline) if x not in self._splines]
        for spline in plain:
            at = [names.index(name) for name in spline.coefficients]
            offset[at[0]], self.basis[at, at] = 1 / rough.spread, spline.units / rough.spread
        # These take unconstrained working values to the kernel's inputs.
        self._inputs = np.eye(self.law_size + len(model.blocks), len(names))
        self._inputs[self.law_size :], self._constants = 0.0, np.zeros(len(self._inputs))
        self._constants[self.law_size :] = model.gaps(np.zeros(len(names)))
        is_held = not {*constraints.fixed, *constraints.bounds}.isdisjoint(model.drifting)
        units = [
            rough.spread if x == "time" else placement(law.domains.get(x), rough).unit
            for x in model.structure.targets
        ]
        for row, (block, unit) in enumerate(zip(model.blocks, units, strict=True), self.law_size):
            places, covariance = block.coefficients, rough.covariance[block.columns, block.columns]
            self.basis[places, places] = unit * _whitening(
                covariance, own.isdisjoint(names[places])
            )
            offset[places] = slopes = rough.slopes[block.columns]
            self._inputs[row, places] = gap = model.gap_row[0, block.columns]
            # With a scale held at a row of zeros, the data's own slopes may lead far from them.
            if is_held and abs(gap @ slopes) > RANGE * unit:
                offset[places] = 0.0
        self._deviations = [term.sd for term in model.groups]
        offset[self._deviations] = [np.log(units[x.predictor] / 2) for x in model.groups]
        is_coefficient = np.isin(names, model.coefficients)
        is_shape = ~is_coefficient & ~np.isin(names, law.scale_parameters)
        super().__init__(model, constraints, is_shape, offset, self.basis.diagonal())
        self.is_coefficient = is_coefficient
        unlimited = [
            *self._direct.intersection(model.drifting),
            *(x for y in plain for x in y.coefficients),
        ]
        for index in map(names.index, unlimited):
            # At a row of zeros, far from the data, an ordinary shape may be of any size.
            for ends, side in ((self.lower, -1), (self.upper, 1)):
                if ends[index] == side * RANGE:
                    ends[index] = side * LOG_SCALE_RANGE
        self.spread[self.scale_parameters] = 0.0 if law.has_own_median and self.medians else 2.0
        self.hops[self.scale_parameters] = not law.has_own_median

    def _from_raw(self, raw: Floats) -> tuple[Floats, Floats]:
        size = self.law_size
        inputs = raw @ self._inputs.T + self._constants if self.model.blocks else raw
        if (capped := self.threshold) is not None:
            inputs = inputs.copy()
            inputs[:, capped] = np.log(self._earliest) + log_expit(raw[:, capped])
        out = self._kernel(_ONE_ROW, Columns(inputs.T))[0].T
        if capped is not None:
            out[:, size + capped :: len(self._inputs)] *= expit(-raw[:, [capped]])
        values = np.concatenate([out[:, :size], raw[:, size:]], axis=1)
        derivatives = out[:, size:]
        if self._deviations:
            values[:, self._deviations] = np.exp(raw[:, self._deviations])
            derivatives = np.c_[derivatives, values[:, self._deviations]]
        return values, derivatives

    def _of_the_law(self, derivatives: Floats) -> Floats:
        shape = self.law_size, len(self._inputs)
        return derivatives[:, : shape[0] * shape[1]].reshape(-1, *shape)

    def parameters(self, u: Floats) -> Floats:
        """Solve the scale parameters from the medians."""
        return self.linearised(u)[0]

    def linearised(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the parameters, and the derivatives that `pull_back` needs."""
        moves = u @ self.basis.T if self.model.blocks else u * self._scale
        return self._from_raw(self._offset + moves)

    def pull_back(self, derivatives: Floats, gradient: Floats) -> Floats:
        """Turn gradients in the parameters into gradients in the coordinates."""
        raw = np.einsum("bi,bij->bj", gradient[:, : self.law_size], self._of_the_law(derivatives))
        if not self.model.blocks:
            return raw * self._scale
        raw = raw @ self._inputs
        raw[:, self.law_size :] += gradient[:, self.law_size :]
        if self._deviations:
            raw[:, self._deviations] *= derivatives[:, -len(self._deviations) :]
        return raw @ self.basis

    def relabelled(self, u: Floats) -> Floats:
        """Give the first of two like components the smaller median."""
        model, u = self.model, u.copy() if self._mixtures else u
        for mixture in reversed(self._mixtures):
            first, second = ([*map(model.names.index, x.domains)] for x in mixture.inputs)
            middles = component_middles(mixture, model, self.parameters(u))
            rows = np.flatnonzero(middles[0] > middles[1])[:, None]
            odds = [model.names.index(mixture.weight)]
            for each, block in zip(model.regressions, model.blocks, strict=True):
                if each.target == mixture.weight:
                    odds += range(self.size)[block.coefficients]
            u[rows, first + second], u[rows, odds] = u[rows, second + first], -u[rows, odds]
        return u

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
            full[:, : self.law_size] = (
                np.nan_to_num(self._of_the_law(derivatives) / stretch) @ self._inputs
            )
            return full @ self.basis

    def locate(self, params: Mapping[str, float]) -> Floats:
        """Restate the reported values at the mean of the design, and locate those."""
        model, params = self.model, {**params, **self.constraints.fixed}
        if moved := params.keys() & set(model.drifting) - self._direct:
            others = self._located({x: y for x, y in params.items() if x not in moved})
            known = model.named(model.reported(self.parameters(others[None])[0])) | params
            at_mean = model.named(model.from_reported(np.array([known[x] for x in model.names])))
            params |= {name: at_mean[name] for name in moved}
        return self._located(params)

    def locate_rows(self, rows: Floats) -> Floats:
        """Invert `parameters`."""
        is_direct = np.isin(self.model.names, list(self._direct))
        mixed = np.where(is_direct, self.model.reported(rows), rows)
        return np.array(
            [self._located(self.model.named(x) | self.constraints.fixed) for x in mixed]
        )

    def _located(self, params: Mapping[str, float]) -> Floats:
        """Solve the medians from the scale parameters."""
        names = self.model.names
        raw = self._offset.copy()
        for index, (name, domain) in enumerate(self.model.domains.items()):
            if name in params and index not in self.medians:
                raw[index] = domain._unconstrain(params[name])
        for each in self._reparameterised:
            known = each.name in params and each.other in params
            shape = each.to_shape(params[each.name], params[each.other]) if known else 1.0
            raw[names.index(each.name)] = np.log(shape)
        for spline in self._splines:
            known = params.keys() >= {*spline.coefficients}
            slopes = np.maximum(spline.to_slopes(params), 1e-300) if known else 1.0
            raw[[*map(names.index, spline.coefficients)]] = np.log(slopes)
        if self.threshold is not None and names[self.threshold] in params:
            # One that is not before the first failure, as another sample's may be, starts afresh.
            share = params[names[self.threshold]] / self._earliest
            raw[self.threshold] = logit(share) if share < 1 else self._offset[self.threshold]
        raw = np.nan_to_num(raw, posinf=ON_EDGE, neginf=-ON_EDGE)
        for index in self.medians:
            if names[index] in params:
                raw[index] = self._median_giving(raw, index, params[names[index]])
        return np.linalg.solve(self.basis, raw - self._offset).astype(float)

    def _median_giving(self, raw: Floats, index: int, wanted: float) -> float:
        """Invert the map from a log median to its parameter, which is nearly linear in logs."""
        domain, reach = self.model.domains[self.model.names[index]], LOG_SCALE_RANGE - 1e-6
        target = np.clip(domain._unconstrain(wanted), -reach, reach)
        raw, step = raw.copy()[None], 0.0
        with np.errstate(all="ignore"):
            for _ in range(60):
                values, derivatives = self._from_raw(raw)
                now, stretch = (part[0, index] for part in self.model.unconstrained(values))
                newton = (target - now) * stretch / self._of_the_law(derivatives)[0, index, index]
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
