"""The observed variable of one of our families, whose likelihood is one kernel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.distributions.distribution import _support_point
from pymc.logprob.abstract import _logprob
from pymc.pytensorf import normalize_rng_param
from pytensor.graph.basic import Variable
from pytensor.tensor.random.utils import normalize_size_param

from pmlindley.distributions.family import Family
from pmlindley.distributions.random_variable import (
    by_name,
    checked,
    standard_logistic,
    static_shape,
)
from pmlindley.laws.law import Values, from_axis, middle_on_axis, quantile_on_axis
from pmlindley.laws.likelihood import Kinds, log_likelihood, log_odds_between
from pmlindley.laws.stable import Tensor, real
from pmlindley.model.observed.recording import MOVING_TIMES, RecordedRV, Recording
from pmlindley.native.rowwise import rowwise


class RecordedFamilyRV(RecordedRV):
    """Its inputs are the family's parameters, each a scalar or with a value for each row."""

    family: type[Family]

    def rv_op(
        self, *inputs: Tensor, size: pt.TensorLike | None = None, rng: Variable | None = None
    ) -> Tensor:
        """Rebuild the variable, as PyMC does to resize it."""
        return _variable(self.family, self.recording, self._print_name[0], inputs, size, rng)


@dataclass(frozen=True)
class _Likelihood:
    """A function of the parameters, and then of the columns."""

    family: type[Family]
    kinds: Kinds

    def __call__(self, *inputs: Tensor) -> list[Tensor]:
        count = len(self.family.parameters)
        values = by_name(self.family, inputs[:count])
        columns = dict(zip(self.kinds.columns, inputs[count:], strict=True))
        return [log_likelihood(self.family._law, values, self.kinds, columns)]

    def __str__(self) -> str:
        return self.family.__name__


def _variable(
    family: type[Family],
    recording: Recording,
    label: str,
    inputs: Sequence[Tensor],
    size: pt.TensorLike | None,
    rng: Variable | None = None,
) -> Tensor:
    outer = [normalize_rng_param(rng), normalize_size_param(size), *map(real, inputs)]
    inner = [x.type() for x in outer]
    next_rng, log_odds = standard_logistic(*inner[:2])
    units, has_counts = recording.units(inner[2:]), recording.has_counts
    values = by_name(family, [x[units.rows] if x.ndim and has_counts else x for x in inner[2:]])
    if recording.has_window:
        entry, cutoff = units.entry[units.rows], units.cutoff[units.rows]
        log_odds = log_odds_between(
            family._law, values, pt.switch(entry > 0, entry, -math.inf), cutoff, log_odds
        )
    draws = from_axis(family._law, quantile_on_axis(family._law, log_odds, values))
    op = RecordedFamilyRV(
        inputs=inner,
        outputs=[next_rng, pt.specify_shape(draws, static_shape(outer[1]))],
        extended_signature=f"[rng],[size]{',()' * len(inputs)}->[rng],()",
    )
    op.family = family
    return op.labelled(recording, label)(*outer)


def recorded_family(
    family: type[Family], params: Values, recording: Recording, label: str
) -> Tensor:
    """Return the unnamed variable; `label` is its law's printed name."""
    inputs = [
        recording.by_row(real(params[name]), "shift" if name == "Intercept" else name)
        for name in family.parameters
    ]
    return _variable(family, recording, label, inputs, (recording.units(inputs).size,))


@_logprob.register(RecordedFamilyRV)
def _logp(
    op: RecordedFamilyRV, value: Sequence[Tensor], *inputs: Tensor, **options: object
) -> Tensor:
    recording, params = op.recording, [*map(op.recording.by_unit, inputs[2:])]
    times = recording.checked_times(value[0], may_move=MOVING_TIMES in options)
    function = _Likelihood(op.family, recording.kinds)
    (logp,) = rowwise(function, 1, *params, *recording.columns(times).values())
    return checked(op.family, logp, by_name(op.family, params), check_parameters)


@_support_point.register(RecordedFamilyRV)
def _median(
    op: RecordedFamilyRV, rv: Tensor, rng: Variable, size: Tensor, *inputs: Tensor
) -> Tensor:
    median = from_axis(op.family._law, middle_on_axis(op.family._law, by_name(op.family, inputs)))
    return pt.full(size, median[op.recording.units(inputs).rows] if median.ndim else median)
