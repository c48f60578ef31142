"""The likelihood of a regression, whose design stays outside the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from pmlindley.estimation.objectives.medians import MedianCoordinates
from pmlindley.estimation.objectives.summands import Summands
from pmlindley.estimation.objectives.summed import ModelObjective, SummedObjective
from pmlindley.estimation.search.objective import CENTRAL_STEP, FORWARD_STEP, symmetrised
from pmlindley.model.marginal import Marginal
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

_VALUES_AT_ONCE = 2_000_000
# With more coefficients than this for each predictor, X'WX is cheaper than a gradient for each.
_FEW = 3


def _each_times(rows: Floats, matrix: Floats) -> Floats:
    """Multiply rows by one matrix, or each by its own."""
    return rows @ matrix if matrix.ndim == 2 else (rows[:, None] @ matrix)[:, 0]


class RegressionObjective(SummedObjective):
    """A regression's -log L for each of some samples."""

    def __init__(self, coordinates: MedianCoordinates, samples: Sequence[Summands]) -> None:
        super().__init__(coordinates, samples)
        model, first = coordinates.model, samples[0].matrix
        self._blocks, self._law_size = model.blocks, len(model.law_names)
        if first is not None and len(samples) == 1:
            self._matrices = first[None]
        else:
            shape = len(samples), self._columns.length, model.mean_row.shape[1]
            self._matrices = np.zeros(shape)
            for matrix, each in zip(self._matrices, samples, strict=True):
                if each.matrix is not None:
                    matrix[:], matrix[: len(each)] = each.matrix[0], each.matrix
        self._is_wide = len(model.coefficients) > _FEW * len(model.blocks)

    def _scores(self, values: Floats, samples: Any, nudges: Any = None) -> tuple[Floats, Floats]:
        """Return `at_parameters`, and each row's derivative in each predictor, once nudged."""
        is_one = len(self.samples) == 1
        matrix, shifts = self._matrices[0 if is_one else samples], []
        for index, (coefficients, columns, offset) in enumerate(self._blocks):
            shift = _each_times(values[:, coefficients], matrix[..., columns].mT)
            if offset is not None:
                shift += matrix[..., offset]
            shifts.append(shift if nudges is None else shift + nudges[:, index, None])
        law = values[:, : self._law_size]
        totals, scores = self._kernel.varied(
            law, self._columns, shifts, None if is_one else samples
        )
        parts = [totals]
        for index, block in enumerate(self._blocks):
            parts.append(_each_times(scores[:, index], matrix[..., block.columns]))
        return np.concatenate(parts, axis=1), scores

    def at_parameters(self, values: Floats, samples: Any) -> Floats:
        """Work through the rows, as many at a time as memory allows."""
        width = 1 if len(self.samples) == 1 else max(self._matrices.shape[-1], 1)
        size = max(_VALUES_AT_ONCE // (self._columns.length * width), 1)
        if len(values) <= size:
            return self._scores(values, samples)[0]
        parts = [slice(start, start + size) for start in range(0, len(values), size)]
        owners = np.zeros(len(values), dtype=int) if samples is None else samples
        return np.concatenate([self._scores(values[x], owners[x])[0] for x in parts])

    def _expanded(self, point: Floats, sample: int, central: bool) -> tuple[float, Floats, Floats]:
        """Difference the gradient in the law's coordinates, and each row's score in its shifts."""
        box, size = self.coordinates, self._law_size
        count, step = size + len(self._blocks), CENTRAL_STEP if central else FORWARD_STEP
        steps = (
            np.vstack([np.zeros(count), np.eye(count), -np.eye(count)[: count * central]]) * step
        )
        u = np.tile(point, (len(steps), 1))
        u[:, :size] += steps[:, :size]
        values, derivatives = box.linearised(u)
        out, scores = self._scores(values, np.full(len(u), sample), steps[:, size:])
        losses, gradients = self._in_coordinates(values, derivatives, out)
        rates, weights = (
            (x[1 : count + 1] - (x[count + 1 :] if central else x[0])) / (step * (1 + central))
            for x in (gradients, scores)
        )
        hessian, matrix = np.zeros((box.size, box.size)), self._matrices[sample]
        for i, row in enumerate(self._blocks):
            for j, column in enumerate(self._blocks):
                weighted = matrix[:, row.columns].T * weights[size + i, j]
                hessian[row.coefficients, column.coefficients] = (
                    weighted @ matrix[:, column.columns]
                )
        hessian = box.basis.T @ hessian @ box.basis
        hessian[:size], hessian[size:, :size] = rates[:size], rates[:size, size:].T
        hessian[box.lower == box.upper] = hessian[:, box.lower == box.upper] = 0.0
        self.on_step()
        return losses[0] if losses.max() < np.inf else np.inf, gradients[0], symmetrised(hessian)

    def expansion(self, point: Floats) -> tuple[float, Floats, Floats]:
        """Use X'WX for a wide design."""
        if self._is_wide and self.coordinates.is_separable:
            return self._expanded(point, 0, central=True)
        return super().expansion(point)

    def hessian(self, u: Floats, samples: Any, gradient: Floats | None = None) -> Floats:
        """Use X'WX for a wide design."""
        if not (self._is_wide and self.coordinates.is_separable and len(u)):
            self.on_step()
            return super().hessian(u, samples, gradient)
        pairs = zip(u, samples, strict=True)
        return np.array([self._expanded(*pair, central=gradient is None)[2] for pair in pairs])


class MarginalObjective(ModelObjective):
    """-log L with the group effects integrated out, for each of some samples."""

    def __init__(self, coordinates: MedianCoordinates, samples: Sequence[Records]) -> None:
        self.coordinates = coordinates
        self._marginals = [Marginal(coordinates.model, records) for records in samples]

    def at_parameters(self, values: Floats, samples: Any) -> Floats:
        """Integrate each sample's rows together."""
        owners = np.zeros(len(values), dtype=int) if samples is None else np.asarray(samples)
        out, is_valid = np.full((len(values), 1 + values.shape[1]), np.nan), ~np.isnan(values[:, 0])
        for sample in np.unique(owners[is_valid]):
            own = is_valid & (owners == sample)
            out[own] = self._marginals[sample](values[own])
        return out

    def hessian(self, u: Floats, samples: Any, gradient: Floats | None = None) -> Floats:
        """Difference the gradients on fixed nodes, whose adaptation would be noise."""
        box, is_central = self.coordinates, gradient is None
        axes, step = np.eye(box.size)[box.free], CENTRAL_STEP if is_central else FORWARD_STEP
        steps = np.vstack([np.zeros(box.size), axes, -axes[: len(axes) * is_central]]) * step
        hessian = np.zeros((len(u), box.size, box.size))
        for own, point, sample in zip(hessian, u, samples, strict=True):
            values, derivatives = box.linearised(point + steps)
            out = self._marginals[sample](values, together=True)
            slopes = self._in_coordinates(values, derivatives, out)[1]
            behind = slopes[len(axes) + 1 :] if is_central else slopes[0]
            own[box.free] = (slopes[1 : len(axes) + 1] - behind) / (step * (1 + is_central))
            self.on_step()
        return symmetrised(hessian)
