"""Runs a kernel's graph as vector machine code."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from pytensor.graph.basic import Variable

from pmlindley.native.codegen import write_kernel
from pmlindley.native.columns import Buffers, Columns, Indices
from pmlindley.native.differentiation import gradient
from pmlindley.native.expression import Graph, Stage
from pmlindley.native.lowering import lower
from pmlindley.native.machine import load_function

#: The integers that a kernel takes; `write_kernel` lists them.
BLOCK_SIZE = 9
_Block = ctypes.c_int64 * BLOCK_SIZE
_SERIAL = itertools.count()


def address_of(array: Any) -> int:
    """Return `array.ctypes.data` several times as quickly, which matters on small samples."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0


class CompiledRunner:
    """Takes the arguments of `Kernel`, and trusts it to have checked every array's shape."""

    def __init__(
        self,
        scalars: Sequence[Variable],
        columns: Sequence[Variable],
        outputs: Sequence[Variable],
        differentiate: Sequence[Variable],
        varying: Sequence[Variable],
    ) -> None:
        graph = Graph()
        inputs = {x: graph.node("input", (), index) for index, x in enumerate(scalars)}
        for index, column in enumerate([*columns, *varying]):
            inputs[column] = graph.node("column", (), index, Stage.INSIDE)
        lowered = lower(graph, inputs, [*outputs, *differentiate])
        nodes, by_observation, moving = lowered[: len(outputs)], [], scalars or columns
        for node in lowered[len(outputs) :]:
            slopes = gradient(graph, node, [inputs[x] for x in (*moving, *varying)])
            nodes += slopes[: len(moving)]
            by_observation += slopes[len(moving) :]
        totals, pointwise = ([], nodes) if any(x.type.ndim for x in outputs) else (nodes, [])
        pointwise += by_observation
        name = f"pmlindley.kernel{next(_SERIAL)}"
        source = write_kernel(name, (len(scalars), len(columns), len(varying)), totals, pointwise)
        entry = load_function(name, source)
        self._releasing_gil = ctypes.CFUNCTYPE(None, _Block)(entry)
        self._holding_gil = ctypes.PYFUNCTYPE(None, _Block)(entry)

    def bind(
        self, buffers: Buffers, columns: Columns, samples: Indices | None, release_gil: bool
    ) -> Callable[[], None]:
        """Return a function that fills the outputs. The caller keeps the arrays alive."""
        rows, *others = map(address_of, buffers)
        data = (columns.length, columns.padded, address_of(columns.values))
        chosen = 0 if samples is None else address_of(samples)
        block = _Block(len(buffers.rows), rows, *data, chosen, *others)
        return partial(self._releasing_gil if release_gil else self._holding_gil, block)
