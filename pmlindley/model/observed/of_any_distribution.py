"""The observed variable of any PyMC distribution, from its log density and its log CDF."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.distribution import _support_point, support_point
from pymc.distributions.mixture import MixtureRV
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.abstract import _logprob
from pytensor.graph.basic import Constant, clone_get_equiv
from pytensor.graph.traversal import io_toposort

from pmlindley.distributions.random_variable import FamilyRV
from pmlindley.laws.likelihood import log_likelihood_from
from pmlindley.laws.scales import Point
from pmlindley.laws.stable import Tensor, at_least, log_add, log_sigmoid, real
from pmlindley.model.observed.recording import MOVING_TIMES, RecordedRV, Recording, Units

# A bisection runs over every double, as sign(s) exp(|s| - _LOG_RANGE).
_LOG_RANGE, _HALVINGS = 700.0, 64


class RecordedDistributionRV(RecordedRV):
    """Its inputs are its draws, the distribution, and the log of the factor that stretches it."""

    extended_signature = "(),(),()->()"


def _is_discrete(dist: Tensor) -> bool:
    return not dist.dtype.startswith("float")


def _log_sf(dist: Tensor, time: Tensor) -> Tensor:
    if not isinstance(dist.owner.op, MixtureRV):
        return pm.logccdf(dist, time, warn_rvs=False)
    # PyMC takes a mixture's from its CDF, which rounds to 1 in the tail.
    _, weights, *parts = dist.owner.inputs
    if len(parts) == 1:
        logs = _log_sf_of_a_part(parts[0], time[..., None])
    else:
        logs = pt.stack(pt.broadcast_arrays(*(_log_sf_of_a_part(x, time) for x in parts)), axis=-1)
    return pt.logsumexp(pt.log(weights) + logs, axis=-1)


def _log_sf_of_a_part(dist: Tensor, time: Tensor) -> Tensor:
    """Where a part's own underflows, the mixture's is still finite, and so must its gradient be."""
    if isinstance(dist.owner.op, FamilyRV):
        return _log_sf(dist, time)
    is_lost = pt.isinf(_log_sf(dist, time))
    return pt.switch(is_lost, -np.inf, _log_sf(dist, pt.switch(is_lost, support_point(dist), time)))


class _Point:
    """What the likelihood asks of a law at some times. Only that is built."""

    def __init__(self, dist: Tensor, time: Tensor) -> None:
        self._dist, self._time = dist, pt.floor(time) if _is_discrete(dist) else time

    def log_cdf(self) -> Tensor:
        return pm.logcdf(self._dist, self._time, warn_rvs=False)

    def log_sf(self) -> Tensor:
        return _log_sf(self._dist, self._time)

    def log_density(self) -> Tensor:
        return pm.logp(self._dist, self._time, warn_rvs=False) + pt.log(self._time)

    def on(self, scale: str) -> _Point:
        return self

    @cached_property
    def value(self) -> Tensor:
        """The log-odds."""
        return self.log_cdf() - self.log_sf()


def _other_inputs(graph: Tensor, moving: Tensor) -> list[Tensor]:
    """List the tensors that do not depend on `moving`, but are used by what does."""
    inside, found = {moving}, []
    for node in io_toposort([], [graph]):
        if not inside.isdisjoint(node.inputs):
            inside.update(node.outputs)
            found += [x for x in node.inputs if x not in inside]
    for x in found:  # which grows, as an index is traced back to its tensor
        found += x.owner.inputs if x.owner and not isinstance(x, pt.TensorVariable) else []
    tensors = (x for x in found if isinstance(x, pt.TensorVariable) and not isinstance(x, Constant))
    return list(dict.fromkeys(tensors))


def _within(dist: Tensor, entry: Tensor, cutoff: Tensor, shape: Sequence[Tensor | int]) -> Tensor:
    """Draw between two times, by inversion: PyMC cannot truncate a mixture."""

    def time(s: Tensor) -> Tensor:
        return pt.sign(s) * pt.exp(pt.abs(s) - _LOG_RANGE)

    def halve(low: Tensor, high: Tensor, target: Tensor, *own: Tensor) -> tuple[Tensor, Tensor]:
        middle = (low + high) / 2
        given = dict(zip([s, *others], [middle, *own], strict=True))
        log_odds = clone_get_equiv([*given], [graph], False, False, given)[graph]
        is_above = pt.switch(pt.isnan(log_odds), middle > _LOG_RANGE, log_odds >= target)
        return pt.switch(is_above, low, middle), pt.switch(is_above, middle, high)

    is_late, is_cut = entry > 0, cutoff < np.inf
    start, end = (
        _Point(dist, pt.switch(x, y, 1.0)) for x, y in [(is_late, entry), (is_cut, cutoff)]
    )
    share = pm.Logistic.dist(size=shape)
    log_cdf, log_sf = (
        log_add(at_least(low, real(-1e300)) + log_sigmoid(-share), high + log_sigmoid(share))
        for low, high in [
            (pt.switch(is_late, start.log_cdf(), -np.inf), pt.switch(is_cut, end.log_cdf(), 0.0)),
            (pt.switch(is_late, start.log_sf(), 0.0), pt.switch(is_cut, end.log_sf(), -np.inf)),
        ]
    )
    target = log_cdf - log_sf
    ends = [pt.zeros_like(target) + side * 2 * _LOG_RANGE for side in (-1, 1)]
    # The loop takes all else as inputs, or it would hold random variables that give only shapes.
    graph = _Point(dist, time(s := target.type())).value
    others = _other_inputs(graph, s)
    _, highs = pytensor.scan(
        halve,
        outputs_info=ends,
        non_sequences=[target, *(x.copy() for x in others)],
        n_steps=_HALVINGS,
        return_updates=False,
    )
    return pt.round(time(highs[-1])) if _is_discrete(dist) else time(highs[-1])


def _on_a_grid(dist: Tensor, shift: Tensor, recording: Recording, units: Units) -> Tensor:
    """Draw for each unit. Rows with laws of their own all get as many draws as the largest."""
    factor, entry, cutoff = pt.exp(shift), units.entry, units.cutoff
    shape: tuple[Tensor | int, ...]
    places: tuple[Tensor, ...]
    if dist.ndim:
        shape, places = (units.numbers.max() + 1, entry.shape[0]), (units.numbers, units.rows)
    else:
        factor = factor[units.rows] if factor.ndim else factor
        entry, cutoff, shape, places = entry[units.rows], cutoff[units.rows], (units.size,), ()
    if recording.has_window:
        draws = _within(dist, entry / factor, cutoff / factor, shape)
    else:
        draws = change_dist_size(dist, shape[:1], expand=True)
    return (draws * factor)[places]


def recorded_distribution(dist: Tensor, shift: pt.TensorLike, recording: Recording) -> Tensor:
    """Return the unnamed variable."""
    label, shift = dist.owner.op._print_name[0], recording.by_row(real(shift), "shift")
    if dist.owner.op.ndim_supp:
        raise ValueError(f"a lifetime is one number, and {label} gives several")
    is_single = recording.by_row(dist, "dist").ndim == 0
    dist = change_dist_size(dist, ()) if is_single and dist.ndim else dist
    if _is_discrete(dist):
        exact = recording.data.lower[recording.data.lower == recording.data.upper]
        if (exact % 1).any() or getattr(shift, "data", 1) != 0:
            raise ValueError(f"{label} is discrete, so it takes whole times, and no shift")
    try:
        _row_likelihood(recording, dist, shift, real(recording.times))
    except NotImplementedError as error:
        raise ValueError(f"these data need the logp and logcdf of {label}: {error}") from None
    units = recording.units([dist, shift])
    draws = _on_a_grid(dist, shift, recording, units)
    draws = pt.specify_shape(draws, (units.size,)) if isinstance(units.size, int) else draws
    inner = [x.type() for x in (draws, dist, shift)]
    op = RecordedDistributionRV(inputs=inner, outputs=[inner[0].copy()])
    op.is_discrete = _is_discrete(dist)
    return op.labelled(recording, label)(draws, dist, shift)


def _row_likelihood(recording: Recording, dist: Tensor, shift: Tensor, times: Tensor) -> Tensor:
    """Work row by row, since a distribution's parameters cannot be repeated for its units."""
    data, rows = recording.data, recording.rows
    firsts = (np.cumsum(data.weights) - data.weights).clip(max=data.n - 1)

    def by_row(column: Tensor) -> Tensor:
        return column[firsts] if recording.has_counts else column

    columns = {name: by_row(x) for name, x in recording.columns(times).items()}
    # Not through their logs, whose rounding could cross the end of a support.
    exact = {"log_time": times}
    for name, ends in [("upper", data.upper), ("entry", data.entry), ("cutoff", data.cutoff)]:
        is_used = (ends[rows] > 0) & (ends[rows] < np.inf)
        exact[f"log_{name}"] = real(np.where(is_used, ends[rows], recording.times))
    factor = pt.exp(-recording.require_rows(shift))

    def at(column: str) -> Point:
        return cast("Point", _Point(dist, by_row(exact[column]) * factor))

    each = log_likelihood_from(at, recording.kinds, columns)
    return each[rows] if recording.has_counts else each


@_logprob.register(RecordedDistributionRV)
def _logp(op: RecordedRV, value: Sequence[Tensor], *inputs: Tensor, **options: object) -> Tensor:
    times = op.recording.checked_times(value[0], may_move=MOVING_TIMES in options)
    return _row_likelihood(op.recording, inputs[1], inputs[2], times)


@_support_point.register(RecordedDistributionRV)
def _typical(op: RecordedRV, rv: Tensor, *inputs: Tensor) -> Tensor:
    return pt.full((op.recording.units(inputs[1:]).size,), np.median(op.recording.times))
