"""Recognises a density that has piled up on one observation, in a model that has no CDF to ask.

Each observed value is moved a little to either side. At a spike its own density collapses, while
those of the others hardly bend. A precise measurement looks the same, so a point is a spike only if
a descent from it does not come to rest. A mixture also has true optima at chance clusters, which
are set aside as they are for a family.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pmlindley.estimation.handbuilt.coordinates import FrameCoordinates, Loss
from pmlindley.estimation.handbuilt.frames import frame_at
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.estimation.verdict.spikes import NARROWER, may_be_chance
from pmlindley.model.handbuilt.likelihood import Likelihood
from pmlindley.model.handbuilt.snapshot import flattened
from pmlindley.native.kernel import Floats

# A value moves by this share of the data's spread, but at most halfway to its neighbour.
_SHARE = 0.01
# A spike loses this much log density on both sides, and bends so many times more than is usual.
_DROP, _SHARPNESS = 2.0, 1e3
# Where every value has one, none is unusual, and it must lose this much.
_COLLAPSE = 12.0
# A potential's data cannot be moved. Its spike lies this far above three quarters of its terms.
_HEIGHT = 10.0
_NEAR, _FAINT = 1e-3, 0.3
# Toward a spike, log L rises by about 1 for each unit of log width.
_AT_REST, _DESCENT, _DESCENTS = 0.02, Effort(1e-7, 30), 2


def _moves(values: Floats) -> Floats:
    """Size a move for each value: on the log scale if all are positive, and none if discrete."""
    if values.dtype.kind != "f" or not values.size:
        return np.zeros(values.shape)
    is_positive = (values > 0).all()
    distinct, places = np.unique(np.log(values) if is_positive else values, return_inverse=True)
    gaps = np.diff(distinct, prepend=-np.inf, append=np.inf)
    spread = np.subtract(*np.quantile(distinct, [0.75, 0.25])) or 1.0
    moves = np.minimum(np.minimum(gaps[1:], gaps[:-1]) / 2, _SHARE * spread)
    return np.asarray(moves[places].reshape(values.shape))


class SpikeTest:
    """Terms that already jump at `ordinary` points, as a censored value's may, are left out."""

    def __init__(self, likelihood: Likelihood, ordinary: Floats) -> None:
        snapshot, self._likelihood = likelihood.snapshot, likelihood
        moves = {name: _moves(values) for name, values in snapshot.observed.items()}
        self._moved = [self._data(moves, side) for side in (-1, 1)]
        counts = {name: math.prod(snapshot.shapes[name]) for name in snapshot.terms}
        self._sizes = flattened(
            moves[x].reshape(count, -1).mean(axis=1) if x in moves else np.zeros(count)
            for x, count in counts.items()
        )
        self._owners = np.arange(len(counts)).repeat([*counts.values()])
        self._potentials = [i for i, name in enumerate(counts) if name not in moves]
        if self._sizes.any():
            drops = self._drops(ordinary, likelihood.pointwise(ordinary), self._moved)
            jumps = ~np.isfinite(drops).all(axis=0) | (drops.min(axis=0) > _DROP)
            self._sizes[jumps.all(axis=0)] = 0.0

    def _data(self, moves: Mapping[str, Floats], side: float) -> Floats:
        return flattened(
            y * np.exp(side * moves.get(x, 0)) if (y > 0).all() else y + side * moves.get(x, 0)
            for x, y in self._likelihood.snapshot.observed.items()
        )

    def _drops(self, raw: Floats, terms: Floats, moved: Sequence[Floats]) -> Floats:
        with np.errstate(invalid="ignore"):
            return terms - np.array([self._likelihood.pointwise(raw, x) for x in moved])

    def __call__(self, raw: Floats, constraints: Constraints) -> Any:
        """Mark the rows of unconstrained numbers that are spikes."""
        found, usable = np.zeros(len(raw), dtype=bool), np.isfinite(raw).all(axis=1)
        if self._sizes.any() or self._potentials:
            with np.errstate(all="ignore"):
                found[usable] = [self._is_spike(row[None], constraints) for row in raw[usable]]
        return found

    def _comes_to_rest(self, raw: Floats, constraints: Constraints) -> bool:
        likelihood, first = self._likelihood, np.zeros(1, dtype=int)
        for _ in range(_DESCENTS):
            frame = frame_at(likelihood, raw)
            box = FrameCoordinates(likelihood.space, constraints, frame, has_shapes=False)
            loss = Loss(likelihood, box)
            end = descend(loss, box.of_raw(raw[None]), first, _DESCENT)[0]
            (least,), (gradient,) = loss(end, first)
            slope = box.pressing(end[0], gradient)
            if (steepest := np.abs(slope).max()) < _AT_REST:
                return True
            # The end of a support stops it too, unless the slope soars there.
            step = _NEAR * slope / steepest
            back, on = loss(end + np.array([step, -step]), first)[0]
            if on == np.inf and np.isclose(back - least, step @ slope, rtol=0.2):
                return True
            raw = box.raw(end[0])
        return False

    def _is_spike(self, raw: Floats, constraints: Constraints) -> bool:
        terms = self._likelihood.pointwise(raw)
        potentials = (terms[0, self._owners == owner] for owner in self._potentials)
        is_sharp = any(own.max() > np.quantile(own, 0.75) + _HEIGHT for own in potentials)
        drops = self._drops(raw, terms, self._moved)[:, 0] if self._sizes.any() else 0 * terms
        drops = np.nan_to_num(drops, nan=np.inf, posinf=np.inf)
        least, bends = drops.min(axis=0), drops.sum(axis=0) / self._sizes**2
        for owner in np.unique(self._owners[self._sizes > 0]):
            own = (self._owners == owner) & (self._sizes > 0)
            usual = np.median(np.unique(np.abs(bends[own])))  # ties count once
            is_unusual = least[own] / self._sizes[own] ** 2 > _SHARPNESS * usual
            is_sharp |= (least[own] > np.where(is_unusual, _DROP, _COLLAPSE)).any()
            widths = np.where(own & (bends > NARROWER**2 * usual), bends**-0.5, 0.0)
            if widths.any() and self._is_chance_cluster(raw, terms, owner, widths):
                return True
        return is_sharp and not self._comes_to_rest(raw[0], constraints)

    def _is_chance_cluster(self, raw: Floats, terms: Floats, owner: int, widths: Floats) -> bool:
        """Tell whether a few values lie on a narrow peak that stands on a broader density."""
        name, values = [*self._likelihood.snapshot.observed.items()][owner]
        if (own := self._owners == owner).sum() != values.size:
            return False
        moves = {name: widths[own].reshape(values.shape)}
        moved = [self._data(moves, side * far) for far in (6, 12) for side in (-1, 1)]
        near, far = self._drops(raw, terms, moved)[:, 0].reshape(2, 2, -1)
        heights = np.where(np.abs(far - near) < np.minimum(near / 2, 1), near, np.inf).min(axis=0)
        heights = heights[(heights > _FAINT) & (heights < np.inf)]
        units = -np.expm1(-heights).sum()
        return bool(heights.size and may_be_chance(units, heights.sum() - units, values.size))
