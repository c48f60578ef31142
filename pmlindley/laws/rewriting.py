"""Restates the graph of a user's step, so that every runner can differentiate and solve it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.traversal import toposort
from pytensor.tensor.elemwise import Elemwise

from pmlindley.laws.stable import Tensor, log_add, real

#: Takes an Op and its inputs, and returns what is to replace its outputs, or None to keep them.
Rule = Callable[[Any, list[Tensor]], list[Tensor] | None]

# PyTensor has no derivative in the shapes of these functions, or only a series cut off at 1e-6.
# The shapes are all their arguments but the last.
_POSITIVE_SHAPES = {
    "GammaInc",
    "GammaIncC",
    "GammaIncInv",
    "GammaIncCInv",
    "BetaInc",
    "BetaIncInv",
}
_REAL_SHAPES = {"Hyp2F1", "Iv", "Ive", "Jv", "Kve"}
# With a five-point stencil, this leaves a relative error of about 1e-11.
_STEP = np.float64(2.0**-11)


def rewritten(
    outputs: Sequence[Tensor],
    inputs: Sequence[Tensor],
    rule: Rule,
    replacements: Sequence[Tensor] | None = None,
) -> list[Tensor]:
    """Apply `rule` to every operation after `inputs`, which `replacements` may stand in for."""
    known = dict(zip(inputs, inputs if replacements is None else replacements, strict=True))
    for apply in toposort(outputs, blockers=inputs):
        args = [known.get(x, x) for x in apply.inputs]
        results = rule(apply.op, args)
        if results is None and args != apply.inputs:
            results = apply.op.make_node(*args).outputs
        known.update(zip(apply.outputs, results or apply.outputs, strict=True))
    return [known.get(x, x) for x in outputs]


class _DifferencedShapes(Elemwise):
    """A special function whose derivatives in its shapes are differences of its own values."""

    def pullback(self, inputs: Any, outputs: Any, seeds: Any) -> list[Tensor]:
        """Return the gradient in each input."""
        plain = Elemwise(self.scalar_op)
        own_rule = getattr(plain, "pullback", None) or plain.L_op
        (last,) = restated(own_rule(inputs, outputs, seeds)[-1:], [*inputs, *outputs, *seeds])
        gradients = []
        for index, shape in enumerate(inputs[:-1]):
            summed = [
                i for i in range(shape.ndim) if shape.broadcastable[i] > outputs[0].broadcastable[i]
            ]
            gradient = seeds[0] * self._slope(inputs, index)
            gradients.append(gradient.sum(summed, keepdims=True) if summed else gradient)
        return [*gradients, last]

    L_op = pullback  # its name in PyTensor 2

    def _slope(self, inputs: Sequence[Tensor], index: int) -> Tensor:
        shape, step = inputs[index], real(_STEP)
        if type(self.scalar_op).__name__ in _POSITIVE_SHAPES:
            step = _STEP * pt.switch(shape < 1, shape, pt.sqrt(shape))

        def at(steps: int) -> Tensor:
            return self(*inputs[:index], shape + steps * step, *inputs[index + 1 :])

        return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)


def _arguments_of(x: Tensor, scalar_op: Any) -> list[Tensor]:
    while x.owner is not None and getattr(x.owner.op, "is_left_expand_dims", False):
        x = x.owner.inputs[0]
    matches = x.owner is not None and getattr(x.owner.op, "scalar_op", None) == scalar_op
    return x.owner.inputs if matches else []


def _restate(op: Any, inputs: list[Tensor]) -> list[Tensor] | None:
    if isinstance(op, OpFromGraph):
        return rewritten(op.inner_outputs, op.inner_inputs, _restate, inputs)
    if type(op) is not Elemwise:
        return None
    if type(op.scalar_op).__name__ in _POSITIVE_SHAPES | _REAL_SHAPES:
        return [_DifferencedShapes(op.scalar_op)(*inputs)]
    # PyTensor 2 writes logaddexp naively, and leaves it to a rewrite that kernels do not run.
    terms = _arguments_of(inputs[0], ps.add) if op.scalar_op == ps.log else []
    exponents = [real(x) for term in terms for x in _arguments_of(term, ps.exp)]
    return [reduce(log_add, exponents)] if terms and len(exponents) == len(terms) else None


def restated(outputs: Sequence[Tensor], inputs: Sequence[Tensor]) -> list[Tensor]:
    """Open up compound operations, and give special functions derivatives in every argument."""
    return rewritten(outputs, inputs, _restate)
