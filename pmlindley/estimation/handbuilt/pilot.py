"""Finds a model's own scale, so that no answer depends on its units or on its priors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.estimation.handbuilt.problem import (
    Frame,
    Loss,
    ModelProblem,
    ScaledCoordinates,
    has_an_end,
)
from pmlindley.estimation.handbuilt.spikes import SpikeTest
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.descent import Effort, descend
from pmlindley.model.handbuilt.likelihood import Likelihood, NoMLE
from pmlindley.native.kernel import Floats

_EFFORT, _ROUNDS = Effort(1e-2, 25), 8
_RANKS = (0, 1, 3, 6, 10, 15)
_SCATTERED = 400
_FACTOR, _LONGEST_LADDER = 4.0, 30
_PULL_WIDTH = 1.5


class _Moderated(Loss):
    """-log L with a faint pull on each parameter that has an end, to keep it from a limit."""

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        (values, gradients), box = super().__call__(u, samples), self.coordinates
        size = box.raw(u) / _PULL_WIDTH * (has_an_end(box.space) & (box.lower < box.upper))
        pull = 2 * size / (1 + size**2) * box._scale / _PULL_WIDTH
        return values + np.log1p(size**2).sum(axis=1), gradients + pull


def moderate_steps(likelihood: Likelihood, raw: Floats, loss: float) -> Floats:
    """Find how far each number must move, by itself, to change -log L by about `loss`."""

    def changes(steps: Floats, which: Any) -> Floats:
        moves = np.diag(steps)[which]
        values = likelihood.loss(np.vstack([raw, raw + moves, raw - moves]))[:, 0]
        sides = np.abs(values[1:] - values[0]).reshape(2, -1)
        # Beside the end of a support, only the other side tells.
        return np.nan_to_num(np.fmax(*np.where(np.isinf(sides), np.nan, sides)), nan=np.inf)

    steps, going = np.ones(len(raw)), np.arange(len(raw))
    last = changes(steps, going)
    is_large = last > loss
    going = going[is_large | ~has_an_end(likelihood.space)]
    for _ in range(_LONGEST_LADDER):
        if not len(going):
            break
        steps[going] *= np.where(is_large[going], 1 / _FACTOR, _FACTOR)
        now, before = changes(steps, going), last[going]
        # Moving one part of a mixture away loses only so much.
        is_level = ~is_large[going] & (before > 1e-3) & (now < 1.1 * before)
        last[going], going = now, going[((now > loss) == is_large[going]) & ~is_level]
    steps[going] = 1.0
    # The last rung went past the mark, one way or the other.
    return steps * np.sqrt(_FACTOR) ** -np.sign(np.log(steps))


def _candidates(
    likelihood: Likelihood, box: ScaledCoordinates, guess: Mapping[str, float]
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
    size, n = len(likelihood.space.names), likelihood.snapshot.observations.n
    frame = Frame(np.zeros(size), np.ones(size))
    box = ScaledCoordinates(likelihood.space, constraints, frame, has_shapes=False)
    with np.errstate(all="ignore"):
        known = _candidates(likelihood, box, guess)
        spike_test = SpikeTest(likelihood, known[:5])
        problem = ModelProblem(likelihood, constraints, frame, spike_test, known)
        points = known[[x for x in _RANKS if x < len(known)][: problem.affordable]]
        losses = likelihood.loss(points)[:, 0]
        for _ in range(_ROUNDS):
            best, before = points[losses.argmin()], losses.min()
            frame = Frame(best, moderate_steps(likelihood, best, max(n, abs(before), 4) / 2))
            box = ScaledCoordinates(likelihood.space, constraints, frame, has_shapes=False)
            owners = np.zeros(len(points), dtype=int)
            ends, reached = descend(
                _Moderated(likelihood, box), box.of_raw(points), owners, _EFFORT
            )
            is_kept = ~spike_test(box.raw(ends))
            points[is_kept], losses[is_kept] = box.raw(ends)[is_kept], reached[is_kept]
            if not losses.min() < before - 1:
                break
        problem.known = np.vstack([points[np.argsort(losses)], known])
        return centred(problem, problem.known[0])


def centred(problem: ModelProblem, raw: Floats) -> ModelProblem:
    """Move a problem's frame to a point."""
    with np.errstate(all="ignore"):
        steps = moderate_steps(problem.likelihood, raw, max(problem.units[0], 4) / 2)
    return problem.changed(frame=Frame(raw, steps))
