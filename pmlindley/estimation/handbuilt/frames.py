"""Measures what a moderate step is in a model, so that no answer depends on its units."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pmlindley.estimation.search.objective import CENTRAL_STEP, symmetrised
from pmlindley.model.handbuilt.likelihood import Likelihood
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats

_FACTOR, _LONGEST_LADDER = 4.0, 30
# A parameter with an end to its domain is a shape, unless the data confine its steps to less.
_SHAPE_STEP = 0.1
# A direction is collinear with others that account for all but this share of its curvature.
_COLLINEAR = 1e-2
# What is left of it is a ridge if it must go so many steps to matter, as rounding would in the end.
_RIDGE, _PASSES = 1e8, 5


class Frame(NamedTuple):
    """An origin, a moderate step in each number alone, and a `basis` of such steps as columns.

    The basis is diagonal but for collinear parameters, such as an intercept and the slope on a
    calendar year. There it does what centring the covariate would.
    """

    origin: Floats
    steps: Floats
    basis: Floats
    is_shape: Any

    @classmethod
    def plain(cls, size: int) -> Frame:
        """Make the coordinates the unconstrained numbers themselves."""
        return cls(np.zeros(size), np.ones(size), np.eye(size), np.zeros(size, dtype=bool))


def has_an_end(space: Parameters) -> Any:
    """Mark the parameters that are not simply real."""
    return np.isfinite([(x.lower, x.upper) for x in space.domains.values()]).any(axis=1)


def _lengths(
    likelihood: Likelihood, raw: Floats, ways: Floats, loss: float, may_grow: Any
) -> Floats:
    """Find how far to go along each row of `ways` to change -log L by about `loss`, or NaN."""

    def changes(lengths: Floats, which: Any) -> Floats:
        moves = lengths[which, None] * ways[which]
        values = likelihood.loss(np.vstack([raw, raw + moves, raw - moves]))[:, 0]
        sides = np.abs(values[1:] - values[0]).reshape(2, -1)
        # Beside the end of a support, only the other side tells.
        return np.nan_to_num(np.fmax(*np.where(np.isinf(sides), np.nan, sides)), nan=np.inf)

    lengths, going = np.ones(len(ways)), np.arange(len(ways))
    last = changes(lengths, going)
    is_large = last > loss
    going = going[is_large | may_grow]
    for _ in range(_LONGEST_LADDER):
        if not len(going):
            break
        lengths[going] *= np.where(is_large[going], 1 / _FACTOR, _FACTOR)
        now, before = changes(lengths, going), last[going]
        # Moving one part of a mixture away loses only so much.
        is_level = ~is_large[going] & (before > 1e-3) & (now < 1.1 * before)
        last[going], going = now, going[((now > loss) == is_large[going]) & ~is_level]
    lengths[going] = np.nan
    # The last rung went past the mark, one way or the other.
    return lengths * np.sqrt(_FACTOR) ** -np.sign(np.log(lengths))


def _centring(hessian: Floats, is_shape: Any) -> Floats:
    """Return columns that take from each collinear direction what the earlier ones explain."""
    sizes, mixing = np.sqrt(np.diag(hessian).clip(0)), np.eye(len(hessian))
    order = [i for i in np.argsort(~is_shape, kind="stable") if sizes[i] > 1e-3]
    related = hessian / np.outer(sizes, sizes)
    rest, pivots = related.copy(), []
    for i in order:
        if (left := rest[i, i]) > _COLLINEAR:
            rest -= np.outer(rest[i], rest[i]) / left
            pivots.append(i)
        elif abs(left) <= _COLLINEAR and not is_shape[i]:
            # A share no larger than what is left is chance, and not worth a tie.
            shares = np.linalg.solve(related[np.ix_(pivots, pivots)], related[pivots, i])
            kept = np.array(pivots)[np.abs(shares) > min(3 * np.sqrt(abs(left)), 0.03) + 1e-7]
            shares = np.linalg.solve(related[np.ix_(kept, kept)], related[kept, i])
            mixing[kept, i] = -shares * sizes[i] / sizes[kept]
    return mixing


@np.errstate(all="ignore")
def frame_at(likelihood: Likelihood, raw: Floats, loss: float = 0.0) -> Frame:
    """Measure a frame at a point; a moderate step loses half a unit a term, or `loss` if more."""
    size, is_real = len(raw), ~has_an_end(likelihood.space)
    loss = max(likelihood.snapshot.observations.n / 2, loss, 2.0)
    steps = _lengths(likelihood, raw, np.eye(size), loss, is_real)
    steps = np.nan_to_num(steps, nan=1.0)
    basis, is_shape = np.diag(steps), ~is_real & (steps > _SHAPE_STEP)
    for _ in range(0 if is_shape.all() else _PASSES):
        up, down = (likelihood.loss(raw + x * CENTRAL_STEP * basis.T)[:, 1:] for x in (1, -1))
        mixing = _centring(symmetrised((up - down) @ basis / (2 * CENTRAL_STEP)), is_shape)
        if not (moved := (mixing != np.eye(size)).any(axis=0)).any():
            break
        ways = basis @ mixing[:, moved]
        ways /= np.abs(ways / steps[:, None]).max(axis=0)
        lengths = _lengths(likelihood, raw, ways.T, loss, True)
        basis[:, moved] = ways * np.where(lengths < _RIDGE, lengths, 1.0)
    return Frame(raw, steps, basis, is_shape & (np.count_nonzero(basis, axis=1) == 1))
