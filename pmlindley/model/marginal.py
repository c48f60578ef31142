"""The likelihood with one factor's group effects integrated out, by adaptive quadrature.

Each group's integrand is followed from its mode down to where it is negligible, and each side
gets a Gauss-Legendre rule. Unlike Gauss-Hermite, that stays exact when the integrand is skewed,
as it is for a group in which nothing failed.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from pmlindley.model.likelihood import columns_of, likelihood_kernel
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Columns, Floats

# The nodes on each side. Under a cutoff the integrand has a plateau and then a shoulder.
_NODES, _NODES_WITH_CUTOFFS = 20, 60
# A side ends where the log integrand has fallen by about the middle one of these.
_LEAST_DROP, _DROP, _MOST_DROP = 23.0, 27.0, 36.0
# In standard deviations of the effects: the mode is sought within this, with this step for slopes.
_FURTHEST, _STEP = 100.0, 1e-6
_MAX_STEPS = 60
_VALUES_AT_ONCE = 1_000_000
_SIDES, _NUDGES = np.array([[-1.0], [1.0]]), np.array([[0.0], [_STEP]])


@cache
def _rule(count: int) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes on (0, 1), and log weights with the normal density's constant."""
    roots, widths = leggauss(count)
    return (1 + roots[:, None]) / 2, np.log(widths[:, None] / math.sqrt(8 * math.pi))


class Nodes(NamedTuple):
    """Standardised effects and their log weights, by row of values, node and group."""

    points: Floats
    log_weights: Floats


class Marginal:
    """One sample's likelihood, as a function of rows of a model's values."""

    def __init__(self, model: Model, records: Records) -> None:
        (self._term,) = model.groups
        records = records.at(np.argsort(self._term.codes(records.covariates), kind="stable"))
        self._model, self._matrix, self._counts = model, records.covariates, records.counts
        self._present, self._firsts, self._codes = np.unique(
            self._term.codes(self._matrix), return_index=True, return_inverse=True
        )
        self._rule = _rule(_NODES_WITH_CUTOFFS if records.has_cutoff else _NODES)
        self._latest: dict[bytes, Nodes] = {}
        kinds, columns = columns_of(records)
        self._kernel = likelihood_kernel(model.structure, kinds, "reweighted")
        self._columns = Columns([columns[name] for name in kinds.columns])

    def _run(self, values: Floats, z: Floats, shares: Any = None) -> tuple[Floats, Floats]:
        """Run the kernel at some effects, shaped as nodes are."""
        model, term, leading = self._model, self._term, z.shape[:2]
        shifts = [shift[:, None] for shift in model.shifts(values, self._matrix)]
        effects = (values[:, term.sd, None, None] * z)[..., self._codes]
        shifts[term.predictor] = shifts[term.predictor] + effects
        weights = self._counts if shares is None else self._counts * shares[..., self._codes]
        law = np.repeat(values[:, None, : len(model.law_names)], leading[1], axis=1)
        return self._kernel.varied(law, self._columns, [*shifts, weights])

    def _by_group(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows, self._firsts, axis=-1)

    def _integrand(self, values: Floats, z: Floats) -> tuple[Floats, Floats]:
        """Return the log integrand and its slope. Where it is lost, the way back is towards 0."""
        _, rows = self._run(values, z)
        height = -self._by_group(rows[..., -1, :] * self._counts) - z**2 / 2
        score = self._by_group(rows[..., self._term.predictor, :])
        slope = -values[:, self._term.sd, None, None] * score - z
        is_lost = ~np.isfinite(height + slope)
        return np.where(is_lost, -np.inf, height), np.where(is_lost, -z * 1e200, slope)

    def _modes(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each group's mode, height and curvature, by Newton's method in a bracket."""
        z = np.zeros((len(values), 1, len(self._firsts)))
        low, high, last = z - _FURTHEST, z + _FURTHEST, z + 2.0
        for _ in range(_MAX_STEPS):
            heights, slopes = self._integrand(values, z + _NUDGES)
            slope = slopes[:, :1]
            curvature = np.fmax((slope - slopes[:, 1:]) / _STEP, 0.5)
            low, high = np.where(slope > 0, z, low), np.where(slope < 0, z, high)
            going = (slope**2 > 1e-3 * curvature) & (high - low > _STEP)
            if not going.any():
                break
            # Newton's steps crawl down an exponential wall, so one that fails to shrink doubles.
            newton = slope / curvature
            is_slow = (newton * last > 0) & (np.abs(newton) > 0.7 * np.abs(last))
            step = np.where(is_slow, 2 * last, newton).clip(-8, 8)
            step = np.where((z + step > low) & (z + step < high), step, (low + high) / 2 - z)
            z, last = z + np.where(going, step, 0.0), np.where(is_slow, step / 2, step)
        return z, heights[:, :1], curvature

    def _nodes(self, values: Floats) -> Nodes:
        mode, top, curvature = self._modes(values)
        reach = np.log(2 * _DROP / curvature) / 2 + 0 * _SIDES
        near, far = reach - 30, reach + 30
        for _ in range(_MAX_STEPS // 2):
            height, slope = self._integrand(values, mode + _SIDES * np.exp(reach))
            drop = top - height
            going = ((drop < _LEAST_DROP) | (drop > _MOST_DROP)) & (far - near > 1e-3)
            if not going.any():
                break
            near, far = np.where(drop < _DROP, reach, near), np.where(drop > _DROP, reach, far)
            newton = np.log(_DROP / drop) * drop / (-_SIDES * slope * np.exp(reach))
            step = np.where(np.isfinite(newton), newton, np.sign(_DROP - drop)).clip(-1, 1)
            is_inside = (reach + step > near) & (reach + step < far)
            halfway = ((near + far) / 2 - reach).clip(-1, 1)
            reach = reach + np.where(going, np.where(is_inside, step, halfway), 0.0)
        shares, log_widths = self._rule
        points = mode[:, None] + (_SIDES * np.exp(reach))[:, :, None] * shares
        shape = len(values), -1, len(self._firsts)
        return Nodes(points.reshape(shape), (reach[:, :, None] + log_widths).reshape(shape))

    def _nodes_again(self, row: Floats) -> Nodes:
        """A search asks for the curvature at the points that it has just tried."""
        return self._latest.get(row.tobytes()) or self._nodes(row[None])

    def _shares(self, values: Floats, nodes: Nodes) -> tuple[Floats, Floats]:
        """Return each group's log-likelihood, and each node's share in it."""
        logs = self._integrand(values, nodes.points)[0] + nodes.log_weights
        top = logs.max(axis=1, keepdims=True)
        masses = np.exp(logs - top)
        total = masses.sum(axis=1, keepdims=True)
        return np.where(top == -np.inf, top, top + np.log(total))[:, 0], masses / total

    def _batches(self, values: Floats) -> list[Floats]:
        size = max(_VALUES_AT_ONCE // (2 * len(self._rule[0]) * len(self._counts)), 1)
        return [values[start : start + size] for start in range(0, len(values), size)]

    def _loss(self, values: Floats, nodes: Nodes) -> Floats:
        model, term = self._model, self._term
        log_likelihood, shares = self._shares(values, nodes)
        # A node without weight may have no finite score, so it stands where the heaviest does.
        heaviest = np.take_along_axis(nodes.points, shares.argmax(axis=1, keepdims=True), axis=1)
        z = np.where(shares > 0, nodes.points, heaviest)
        totals, rows = self._run(values, z, shares)
        out = np.zeros((len(values), 1 + len(model.names)))
        out[:, 0], gradient = -log_likelihood.sum(axis=1), out[:, 1:]
        gradient[:, : len(model.law_names)] = totals[..., 1:].sum(axis=1)
        for index, block in enumerate(model.blocks):
            scores = rows[..., index, :].sum(axis=1)
            gradient[:, block.coefficients] = scores @ self._matrix[:, block.columns]
        gradient[:, term.sd] = (self._by_group(rows[..., term.predictor, :]) * z).sum(axis=(1, 2))
        return out

    def __call__(self, values: Floats, *, together: bool = False) -> Floats:
        """Return -log L, and then its gradient, on each row.

        Rows that lie close `together` share the nodes of the first, so that their differences
        are smooth.
        """
        with np.errstate(all="ignore"):
            shared = self._nodes_again(values[0]) if together else None
            parts = []
            for part in self._batches(values):
                nodes = shared or self._nodes(part)
                if shared is None:
                    self._latest = {
                        row.tobytes(): Nodes(*(x[i, None] for x in nodes))
                        for i, row in enumerate(part)
                    }
                points = np.broadcast_to(nodes.points, (len(part), *nodes.points.shape[1:]))
                parts.append(self._loss(part, nodes._replace(points=points)))
        return np.concatenate(parts)

    def effects(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of each group's effect, given its units."""
        parts = []
        with np.errstate(all="ignore"):
            for part in self._batches(values):
                nodes = self._nodes(part)
                shares = self._shares(part, nodes)[1]
                mean = (shares * nodes.points).sum(axis=1)
                variance = (shares * (nodes.points - mean[:, None]) ** 2).sum(axis=1)
                parts.append([mean, np.sqrt(variance)])
        moments = np.zeros((2, len(values), len(self._term.grouping.levels)))
        moments[1] = 1.0
        moments[..., self._present] = np.concatenate(parts, axis=1)
        mean, deviation = moments * values[:, self._term.sd, None]
        return mean, deviation
