"""An elementwise graph as one PyTensor Op, so that any model can run it on a kernel.

The Op holds the function that writes the graph, and never an address. Where a kernel will not do,
as under JAX or for second derivatives, the plain graph takes its place.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

import pytensor
import pytensor.tensor as pt
from pytensor.compile import optdb
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.replace import _vectorize_node, graph_replace, vectorize_graph
from pytensor.graph.rewriting.basic import in2out, node_rewriter
from pytensor.graph.traversal import ancestors

from pmlindley.laws.backends import with_backend
from pmlindley.laws.stable import Tensor, real
from pmlindley.native.kernel import is_enabled, natively
from pmlindley.native.routine import Outputs, Routine

#: Takes float64 tensors, and returns some, element by element. It must hash and pickle by value.
Function = Callable[..., Sequence[Tensor]]

_LENIENT = {"disconnected_inputs": "ignore", "return_disconnected": "zero"}


def _dummies(ranks: Sequence[int]) -> list[Tensor]:
    return [pt.dvector() if rank else pt.dscalar() for rank in ranks]


@cache
def _routine(function: Function, ranks: tuple[int, ...], wanted: Outputs) -> Routine | None:
    inputs = _dummies(ranks)
    return natively(lambda: Routine(inputs, function(*inputs), wanted))


def _is_connected(seed: Any) -> bool:
    return not isinstance(seed.type, DisconnectedType)


class Rowwise(Op):
    """Applies a function to scalars and to vectors of one length, as `ranks` says.

    After those inputs comes a vector of seeds for each of the results that `wanted` differentiates.
    """

    __props__ = ("function", "ranks", "wanted")

    def __init__(self, function: Function, ranks: tuple[int, ...], wanted: Outputs) -> None:
        self.function, self.ranks, self.wanted = function, ranks, wanted

    def __str__(self) -> str:
        return f"Rowwise{{{self.function}{', gradient' * bool(self.wanted.slopes)}}}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.function, self.ranks, self.wanted)

    @property
    def routine(self) -> Routine | None:
        """The machine code, if this process can run it."""
        return _routine(self.function, self.ranks, self.wanted)

    def _output_ranks(self) -> list[int]:
        return [1] * len(self.wanted.values) + [self.ranks[i] for i in self.wanted.slopes]

    def make_node(self, *given: Any) -> Apply:
        """Apply the Op."""
        inputs = [real(x) for x in given]
        length = next((x.type.shape[0] for x in inputs if x.ndim and x.type.shape[0]), None)
        outputs = [pt.tensor(dtype="float64", shape=(length,) * x) for x in self._output_ranks()]
        return Apply(self, inputs, outputs)

    def infer_shape(self, *arguments: Any) -> list[tuple[Any, ...]]:
        """Give each vector the length of the first; only PyTensor 2 passes the graph too."""
        return [arguments[-1][self.ranks.index(1)] if x else () for x in self._output_ranks()]

    def plain(self) -> tuple[list[Tensor], list[Tensor]]:
        """Write the Op out as a graph, from new inputs to outputs."""
        inputs, seeds = _dummies(self.ranks), _dummies([1] * len(self.wanted.seeded))
        zeros = pt.zeros_like(inputs[self.ranks.index(1)])
        results = [result + zeros for result in self.function(*inputs)]
        outputs = [results[i] for i in self.wanted.values]
        if self.wanted.slopes:
            known = {results[i]: seed for i, seed in zip(self.wanted.seeded, seeds, strict=True)}
            moving = [inputs[i] for i in self.wanted.slopes]
            outputs += pytensor.grad(None, moving, known_grads=known, **_LENIENT)
        return inputs + seeds, outputs

    @cached_property
    def _run(self) -> Callable[..., Sequence[Any]]:
        return self.routine or pytensor.function(*self.plain(), on_unused_input="ignore")

    def perform(self, node: Apply, inputs: Sequence[Any], cells: Sequence[list[Any]]) -> None:
        """Run from Python, as the C backend does."""
        for cell, result in zip(cells, self._run(*inputs), strict=True):
            cell[0] = result

    def pullback(self, inputs: Any, outputs: Any, seeds: Any) -> list[Tensor]:
        """Return the gradient in each input: the first on a kernel, and later ones plainly."""
        if not self.wanted.slopes:
            pairs = [x for x in zip(self.wanted.values, seeds, strict=True) if _is_connected(x[1])]
            seeded, connected = zip(*pairs, strict=True)
            wanted = Outputs((), seeded, tuple(range(len(inputs))))
            backward = Rowwise(self.function, self.ranks, wanted)
            return list(backward(*inputs, *connected, return_list=True))
        dummies, results = self.plain()
        known = {x: x.type() for x, seed in zip(results, seeds, strict=True) if _is_connected(seed)}
        slopes = pytensor.grad(None, dummies, known_grads=known, **_LENIENT)
        given = [*inputs, *filter(_is_connected, seeds)]
        return _substituted(slopes, [*dummies, *known.values()], given)

    if not hasattr(Op, "pullback"):  # PyTensor 2
        L_op = pullback


def _substituted(outputs: Any, dummies: Sequence[Tensor], given: Sequence[Tensor]) -> list[Tensor]:
    return list(graph_replace(outputs, dict(zip(dummies, given, strict=True)), strict=False))


def rowwise(function: Function, count: int, *given: Any) -> list[Tensor]:
    """Return the `count` results of a function of tensors that broadcast."""
    inputs = [real(x) for x in given]
    ranks = tuple(int(not all(x.type.broadcastable)) for x in inputs)
    if not (any(ranks) and is_enabled()):
        return list(function(*inputs))
    arrays = [x for x, rank in zip(inputs, ranks, strict=True) if rank]
    if (ndim := max(x.ndim for x in inputs)) > 1:
        arrays = [pt.atleast_Nd(x, n=ndim) for x in pt.broadcast_arrays(*arrays)]
    columns = (x.ravel() if ndim > 1 else x for x in arrays)
    flat = [next(columns) if rank else x.squeeze() for x, rank in zip(inputs, ranks, strict=True)]
    results = Rowwise(function, ranks, Outputs(tuple(range(count))))(*flat, return_list=True)
    if ndim == 1:
        return list(results)
    like = arrays[0]
    return [pt.specify_shape(x.reshape(like.shape, ndim=ndim), like.type.shape) for x in results]


@_vectorize_node.register(Rowwise)
def _vectorized(op: Rowwise, node: Apply, *batched: Tensor) -> list[Tensor]:
    inputs, outputs = op.plain()
    return list(vectorize_graph(outputs, dict(zip(inputs, batched, strict=True))))


def _in_plain(node: Apply) -> list[Tensor]:
    inputs, outputs = node.op.plain()
    return _substituted(outputs, inputs, node.inputs)


def _forward_twin(fgraph: Any, node: Apply) -> Apply | None:
    """Find the node of the values whose gradient this is, unless the seeds need those first."""
    op, count = node.op, len(node.op.ranks)
    for other, _ in fgraph.clients[node.inputs[op.ranks.index(1)]]:
        is_forward = isinstance(other.op, Rowwise) and not other.op.wanted.slopes
        if is_forward and other.op.function == op.function and other.inputs == node.inputs[:count]:
            is_needed = not set(other.outputs).isdisjoint(ancestors(node.inputs[count:]))
            return None if is_needed else other
    return None


@node_rewriter([Rowwise])
def _to_one_pass(fgraph: Any, node: Apply) -> dict[Tensor, Tensor] | None:
    """Leave out what is not used, and let a gradient's pass return the values too."""
    op, count = node.op, len(node.op.wanted.values)
    values = list(zip(op.wanted.values, node.outputs, strict=False))
    slopes = list(zip(op.wanted.slopes, node.outputs[count:], strict=True))
    if slopes and not values and (twin := _forward_twin(fgraph, node)):
        values = list(zip(twin.op.wanted.values, twin.outputs, strict=True))
    used, moving = ({i: x for i, x in each if fgraph.clients[x]} for each in (values, slopes))
    wanted = Outputs(tuple(used), op.wanted.seeded if moving else (), tuple(moving))
    if wanted == op.wanted:
        return None
    inputs = node.inputs[: len(op.ranks) + len(wanted.seeded)]
    new = Rowwise(op.function, op.ranks, wanted)(*inputs, return_list=True)
    return dict(zip([*used.values(), *moving.values()], new, strict=True))


@node_rewriter([Rowwise])
def _without_machine_code(fgraph: Any, node: Apply) -> list[Tensor] | None:
    return None if node.op.routine else _in_plain(node)


@node_rewriter([Rowwise])
def _for_other_backends(fgraph: Any, node: Apply) -> list[Tensor]:
    return _in_plain(node)


optdb.register(
    "pmlindley_plain", in2out(_for_other_backends), "jax", "pytorch", "mlx", position=0.05
)
# After the rewrites that free the seeds from the shapes of the values.
for _place, _rewrite in enumerate([_to_one_pass, _without_machine_code]):
    optdb.register(
        f"pmlindley{_rewrite}", in2out(_rewrite), "fast_run", "fast_compile", position=4 + _place
    )


@with_backend("numba")
def _register_with_numba() -> None:
    from pytensor.link.numba.dispatch.basic import register_funcify_and_cache_key

    @register_funcify_and_cache_key(Rowwise)
    def funcify(op: Rowwise, node: Apply | None = None, **kwargs: Any) -> tuple[Any, str]:
        if op.routine is None:
            raise NotImplementedError(f"{op} has no kernel here, and needs PyTensor's rewrites")
        return op.routine.for_numba()
