"""Runs a kernel's graph as vector machine code."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from pytensor.graph.basic import Variable

from pmlindley.native.codegen import write_kernel
from pmlindley.native.columns import Columns, Floats, Indices
from pmlindley.native.differentiation import gradient
from pmlindley.native.expression import Graph, Stage
from pmlindley.native.lowering import lower
from pmlindley.native.machine import load_function

_Block = ctypes.c_int64 * 8
_SERIAL = itertools.count()


def _address(array: Any) -> int:
    # Several times quicker than `array.ctypes.data`, which matters on small samples.
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0


class CompiledRunner:
    """Takes the arguments of `Kernel`, and trusts it to have checked every array's shape."""

    def __init__(
        self,
        scalars: Sequence[Variable],
        columns: Sequence[Variable],
        outputs: Sequence[Variable],
        differentiate: Sequence[Variable],
    ) -> None:
        graph = Graph()
        inputs = {x: graph.node("input", (), index) for index, x in enumerate(scalars)}
        for index, column in enumerate(columns):
            inputs[column] = graph.node("column", (), index, Stage.INSIDE)
        lowered = lower(graph, inputs, [*outputs, *differentiate])
        nodes, moving = lowered[: len(outputs)], [inputs[x] for x in scalars or columns]
        for node in lowered[len(outputs) :]:
            nodes += gradient(graph, node, moving)
        totals, pointwise = ([], nodes) if any(x.type.ndim for x in outputs) else (nodes, [])
        name = f"pmlindley.kernel{next(_SERIAL)}"
        source = write_kernel(name, (len(scalars), len(columns)), totals, pointwise)
        entry = load_function(name, source)
        self._releasing_gil = ctypes.CFUNCTYPE(None, _Block)(entry)
        self._holding_gil = ctypes.PYFUNCTYPE(None, _Block)(entry)

    def bind(
        self,
        rows: Floats,
        columns: Columns,
        samples: Indices | None,
        out: Floats,
        release_gil: bool,
    ) -> Callable[[], None]:
        """Return a function that fills `out`. The caller keeps the arrays alive."""
        data = (columns.length, columns.padded, _address(columns.values))
        chosen, target = 0 if samples is None else _address(samples), _address(out)
        block = _Block(len(rows), _address(rows), *data, chosen, target, target)
        return partial(self._releasing_gil if release_gil else self._holding_gil, block)
