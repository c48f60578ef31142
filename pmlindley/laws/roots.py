"""Solves an increasing function inside a graph, elementwise and differentiably."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pytensor
import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply, Constant
from pytensor.graph.traversal import toposort
from pytensor.scalar.basic import ScalarOp
from pytensor.scalar.loop import ScalarLoop
from pytensor.tensor.elemwise import Elemwise

from pmlindley.laws.backends import with_backend
from pmlindley.laws.stable import Operand, Tensor, at_least, at_most, real

_MAX_STEPS = 200
_OPEN = np.float64(1e308)


class Held(ScalarOp):
    """The identity, without a gradient. PyMC would rewrite `disconnected_grad` away too early."""

    nfunc_spec = ("positive", 1, 1)
    output_types_preference = None  # PyTensor 2's rewrites read it from every scalar Op

    nin = 1

    def __init__(self) -> None:
        self.name = "held"

    def make_node(self, x: Any) -> Apply:
        """Apply the Op to a scalar."""
        return Apply(self, [ps.as_scalar(x)], [ps.float64()])

    def output_types(self, types: Sequence[Any]) -> list[Any]:
        """Return the type of the one output."""
        return [ps.float64]

    def impl(self, x: float) -> float:
        """Return x."""
        return x

    def c_code(
        self, node: Apply, name: str, inputs: Sequence[str], outputs: Sequence[str], sub: object
    ) -> str:
        """Return x, in C."""
        return f"{outputs[0]} = {inputs[0]};"

    def c_code_cache_version(self) -> tuple[int, ...]:
        """Let PyTensor cache the C code."""
        return (1,)

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        """Declare the output independent of the input."""
        return [[False]]

    def pullback(self, inputs: Any, outputs: Any, gradients: Any) -> list[Any]:
        """Pass no gradient back."""
        return [DisconnectedType()()]

    L_op = pullback  # its name in PyTensor 2


_held = Elemwise(Held())


class _Loop(ScalarLoop):
    """PyTensor 2 compares loops by their C code, which a user's function need not have."""

    def __eq__(self, other: object) -> bool:
        try:
            return bool(super().__eq__(other))
        except NotImplementedError:
            return self is other

    def __hash__(self) -> int:
        try:
            return int(super().__hash__())
        except NotImplementedError:
            return 0


class _Search(Elemwise):
    """The loop, elementwise. It has a type of its own for the sake of the rule below."""


# PyTensor 3 infers properties with rules that fail, noisily, on an Elemwise of several outputs.
with suppress(ImportError):
    from pytensor.assumptions import KEY_REGISTRY, FactState, register_assumption

    def _nothing_known(key: Any, op: Any, feature: Any, fgraph: Any, node: Any, states: Any) -> Any:
        return [FactState.UNKNOWN] * len(node.outputs)

    for _key in KEY_REGISTRY.values():
        register_assumption(_key, _Search)(_nothing_known)


@with_backend("jax")
def _register_with_jax() -> None:
    import jax
    import jax.numpy as jnp
    from pytensor.link.jax.dispatch import jax_funcify

    @jax_funcify.register(Held)
    def held(op: Held, **kwargs: object) -> Any:
        return jax.lax.stop_gradient

    @jax_funcify.register(_Loop)
    def loop(op: _Loop, **kwargs: object) -> Any:
        body, size = jax_funcify(op.fgraph), len(op.fgraph.outputs) - 1

        def run(limit: Any, *inputs: Any) -> Any:
            # JAX cannot differentiate a while loop backwards, and `solve` does not need it to.
            inputs = tuple(jnp.broadcast_arrays(*map(jax.lax.stop_gradient, inputs)))

            def advance(carried: Any) -> Any:
                count, *state, was_done = carried
                *updates, done = body(*state, *inputs[size:])
                kept = [jnp.where(was_done, *pair) for pair in zip(state, updates, strict=True)]
                return count + 1, *kept, was_done | done

            def goes_on(carried: Any) -> Any:
                return (carried[0] < jnp.max(limit)) & ~carried[-1].all()

            start = (0, *inputs[:size], jnp.zeros(inputs[0].shape, dtype=bool))
            return jax.lax.while_loop(goes_on, advance, start)[1:]

        return run


def _as_scalars(inputs: Sequence[Tensor], outputs: Sequence[Tensor]) -> tuple[list[Any], list[Any]]:
    """Restate a graph of zero-dimensional tensors in the scalar types that a loop needs."""
    known = {x: ps.float64() for x in inputs}

    def scalar(x: Tensor) -> Any:
        return ps.constant(x.data[()], dtype=x.dtype) if isinstance(x, Constant) else known[x]

    for apply in toposort(outputs, blockers=inputs):
        args = [scalar(x) for x in apply.inputs]
        if isinstance(apply.op, Elemwise):
            args = apply.op.scalar_op(*args, return_list=True)
        elif len(args) != 1:
            raise ValueError(f"a law must be written elementwise, and {apply.op} is not")
        known.update(zip(apply.outputs, args, strict=True))
    return [known[x] for x in inputs], [scalar(x) for x in outputs]


@lru_cache(maxsize=256)
def _newton_loop(function: Callable[..., Tensor], arity: int) -> Any:
    """Build Newton's method, kept safe by a bracket that grows outwards and then shrinks."""
    x, low, high, last, _, target, *args = inputs = [pt.dscalar() for _ in range(6 + arity)]
    value = function(x, *args)
    new_slope = pytensor.grad(value, x, disconnected_inputs="ignore")
    # A NaN means overflow, which lies on the side that the last step moved to.
    above = pt.switch(pt.isnan(value), last > 0, value > target)
    new_low, new_high = pt.switch(above, low, x), pt.switch(above, x, high)
    newton = (target - value) / new_slope
    reach = 4 + 2 * pt.abs(x)
    usable = (new_slope > 0) & (new_slope < _OPEN)
    settled = usable & (pt.abs(newton) <= 1e-10 * (1 + pt.abs(x)) / (1 + pt.sqrt(new_slope)))
    safe = usable & (x + newton > new_low) & (x + newton < new_high)
    safe &= pt.abs(newton) < pt.minimum(0.75 * pt.abs(last), 16 * reach)
    bracketed = (new_low > -_OPEN) & (new_high < _OPEN)
    fallback = pt.switch(bracketed, (new_low + new_high) / 2 - x, pt.switch(above, -reach, reach))
    step = pt.switch(safe | settled, newton, fallback)
    done = settled | pt.eq(x + step, x) | pt.isnan(target)
    state, results = _as_scalars(inputs, [x + step, new_low, new_high, step, new_slope, done])
    return _Search(_Loop(state[:5], results[:5], state[5:], until=results[5], name="root"))


def solve(
    function: Callable[..., Tensor], target: Tensor, start: Operand, args: Sequence[Tensor] = ()
) -> Tensor:
    """Return x such that ``function(x, *args) == target``, for a function increasing in x.

    The result has exact first and second derivatives, by the implicit function theorem.
    """
    state = [real(start), real(-_OPEN), real(_OPEN), real(np.inf), real(1.0)]
    loop = _newton_loop(function, len(args))
    results = loop(np.int64(_MAX_STEPS), *state, real(target), *args)
    root, slope = _held(results[0]), _held(results[4])
    limit = 1e-6 * (1 + pt.abs(root))
    # These steps are as good as zero. Each makes one more order of derivative exact.
    for _ in range(2):
        step = (target - function(root, *args)) / slope
        root = root + pt.switch(pt.isnan(step), 0.0, at_most(at_least(step, -limit), limit))
    return pt.switch(pt.isnan(target), np.nan, root)
