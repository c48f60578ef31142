"""Runs a kernel's graph as vector machine code."""

from __future__ import annotations

import ctypes
import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from pytensor.graph.basic import Variable

from pmlindley.native.codegen import write_kernel
from pmlindley.native.columns import Buffers, Columns, Indices
from pmlindley.native.differentiation import gradient
from pmlindley.native.expression import Graph, Node, Stage
from pmlindley.native.lowering import lower
from pmlindley.native.machine import load_function

#: The integers that a kernel takes; `write_kernel` lists them.
BLOCK_SIZE = 10
_Block = ctypes.c_int64 * BLOCK_SIZE
_UNNAMED = "pmlindley.unnamed"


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
        # With their numbers in a table, models that differ only in their priors' share their code.
        numbers, sizes = dict[Node, int](), (len(scalars), len(columns), len(varying))
        source = write_kernel(_UNNAMED, sizes, totals, pointwise, numbers)
        name = f"pmlindley.kernel{hashlib.sha256(source.encode()).hexdigest()}"
        self.entry = load_function(name, source.replace(_UNNAMED, name))
        self._numbers = np.array([node.detail for node in numbers], dtype=float)
        self._table = address_of(self._numbers)
        self._releasing_gil = ctypes.CFUNCTYPE(None, _Block)(self.entry)
        self._holding_gil = ctypes.PYFUNCTYPE(None, _Block)(self.entry)

    def block(self, buffers: Buffers, columns: Columns, samples: Indices | None) -> Any:
        """Return the kernel's argument. The caller keeps the arrays and this runner alive."""
        rows, *others = map(address_of, buffers)
        data = (columns.length, columns.padded, address_of(columns.values))
        chosen = 0 if samples is None else address_of(samples)
        return _Block(len(buffers.rows), rows, *data, chosen, *others, self._table)

    def bind(
        self, buffers: Buffers, columns: Columns, samples: Indices | None, release_gil: bool
    ) -> Callable[[], None]:
        """Return a function that fills the outputs."""
        function = self._releasing_gil if release_gil else self._holding_gil
        return partial(function, self.block(buffers, columns, samples))
