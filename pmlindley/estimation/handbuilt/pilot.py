"""Finds where a model's data put it, so that no answer depends on its priors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pmlindley.estimation.handbuilt.coordinates import FrameCoordinates, Loss
from pmlindley.estimation.handbuilt.frames import Frame, frame_at, has_an_end
from pmlindley.estimation.handbuilt.problem import ModelProblem
from pmlindley.estimation.handbuilt.spikes import SpikeTest
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.model.handbuilt.likelihood import Likelihood, NoMLE
from pmlindley.native.kernel import Floats

_EFFORT, _ROUNDS = Effort(1e-2, 25), 8
_RANKS = (0, 1, 3, 6, 10, 15)
_SCATTERED = 400
_PULL_WIDTH = 1.5


class _Moderated(Loss):
    """-log L with a faint pull on each parameter that has an end, to keep it from a limit."""

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        (values, gradients), box = super().__call__(u, samples), self.coordinates
        size = box.raw(u) / _PULL_WIDTH * (has_an_end(box.space) & (box.lower < box.upper))
        pull = box.slopes(2 * size / (1 + size**2) / _PULL_WIDTH) * (box.lower < box.upper)
        return values + np.log1p(size**2).sum(axis=1), gradients + pull


def _candidates(
    likelihood: Likelihood, box: FrameCoordinates, guess: Mapping[str, float]
) -> Floats:
    """List places with a likelihood, the better first; a user's guess and the neutral one lead."""
    known, rng = likelihood.starts, np.random.default_rng(0)
    given = np.where([name in guess for name in box.space.names], box.locate(guess), known[0])
    widths = np.geomspace(0.3, 30, _SCATTERED)[:, None] ** np.where(has_an_end(box.space), 1, 5)
    scattered = given + widths * rng.standard_normal((_SCATTERED, box.size))
    for rows in (np.vstack([given, 0 * given, known]), scattered):
        rows = rows.clip(box.lower, box.upper)
        losses = Loss(likelihood, box)(rows, None)[0]
        if (losses < np.inf).any():
            order = np.lexsort([losses, np.arange(len(rows)) > 1])
            return rows[order[losses[order] < np.inf]]
    raise NoMLE(
        "the likelihood or its gradient is not finite at any place that was tried. Check that the "
        "data lie within the support, or give start="
    )


def pose(
    likelihood: Likelihood, constraints: Constraints, guess: Mapping[str, float]
) -> ModelProblem:
    """Descend roughly from a few places, and set the coordinates' frame at the best end."""
    space = likelihood.space
    frame = Frame.plain(len(space.names))
    known = _candidates(likelihood, FrameCoordinates(space, constraints, frame), guess)
    spike_test = SpikeTest(likelihood, known[:5])
    problem = ModelProblem(likelihood, constraints, frame, spike_test, known, known[0])
    points = known[[x for x in _RANKS if x < len(known)][: problem.affordable]]
    losses = likelihood.loss(points)[:, 0]
    for _ in range(_ROUNDS):
        best, before = points[losses.argmin()].copy(), losses.min()
        frame = frame_at(likelihood, best, abs(before) / 2)
        box = FrameCoordinates(space, constraints, frame, has_shapes=False)
        owners = np.zeros(len(points), dtype=int)
        ends, reached = descend(_Moderated(likelihood, box), box.of_raw(points), owners, _EFFORT)
        is_kept = ~spike_test(box.raw(ends), constraints)
        if not is_kept.any():
            break
        # A point on the way to a spike would give the frame its width.
        before = before if is_kept[losses.argmin()] else np.inf
        points, losses = box.raw(ends)[is_kept], reached[is_kept]
        if not losses.min() < before - 1:
            break
    known = np.vstack([points[np.argsort(losses)], known])
    return replace(problem, frame=frame_at(likelihood, known[0]), known=known, anchor=known[0])
