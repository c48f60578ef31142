"""The machine code of a `Rowwise` Op, and its callers in Python and in Numba.

Each call has one array of its own: the kernel's block, the scalars, the totals, and then the
padded columns that it reads and writes.
"""

from __future__ import annotations

import ctypes
import hashlib
import re
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from pytensor.graph.basic import Variable

from pmlindley.native.codegen import write_kernel
from pmlindley.native.columns import Floats
from pmlindley.native.compiled import BLOCK_SIZE, address_of
from pmlindley.native.differentiation import gradient
from pmlindley.native.expression import Graph, Stage
from pmlindley.native.lowering import lower
from pmlindley.native.machine import load_function
from pmlindley.native.writer import LANES

_UNEQUAL = "a family's values and parameters have different lengths"
_UNNAMED = "pmlindley_unnamed"
#: The source and the address of each symbol.
_loaded: dict[str, tuple[str, int]] = {}

# Explicit loops, since Numba takes a second to compile an assignment to a slice.
_CALLER = """
def pmlindley_rowwise({arguments}):
    n = len({columns[0]})
    if {unequal}:
        raise ValueError({complaint!r})
    padded = max((n + {lanes} - 1) // {lanes}, 1) * {lanes}
    work = np.empty({head} + {width} * padded)
    {scalars}
    for i in range(n):
        {copies}
    for start in range({head}, {head} + {count} * padded, padded):
        for i in range(start + n, start + padded):
            work[i] = work[start] if n else 1.0
    at, block = np.int64(work.ctypes.data), work.view(np.int64)
    block[0], block[1], block[2], block[3] = 1, at + 8 * {first_scalar}, n, padded
    block[4], block[5], block[6], block[7] = at + 8 * {head}, 0, 0, at + 8 * {first_total}
    block[8] = at + 8 * ({head} + {count} * padded)
    kernel(at)
    return {results}
"""


class Outputs(NamedTuple):
    """Which results to return, which to differentiate together, and in which inputs."""

    values: tuple[int, ...]
    seeded: tuple[int, ...] = ()
    slopes: tuple[int, ...] = ()


def _load(source: str) -> tuple[str, int]:
    """Compile a kernel under a symbol that every process would give it."""
    portable = re.sub(r"i64 \d+ to ptr", "", source)
    symbol = f"pmlindley_{hashlib.sha256(portable.encode()).hexdigest()[:32]}"
    while symbol in _loaded and _loaded[symbol][0] != source:  # it calls other C functions
        symbol += "_"
    if symbol not in _loaded:
        name = f"{symbol}.entry"
        _loaded[symbol] = source, load_function(name, source.replace(_UNNAMED, name))
        llvm.add_symbol(symbol, _loaded[symbol][1])
    return symbol, _loaded[symbol][1]


class Routine:
    """Computes what is `wanted` of some `results`, from the `inputs` and then the seeds."""

    def __init__(
        self, inputs: Sequence[Variable], results: Sequence[Variable], wanted: Outputs
    ) -> None:
        ranks, graph = [x.type.ndim for x in inputs] + [1] * len(wanted.seeded), Graph()
        self._scalars, self._columns = ([i for i, x in enumerate(ranks) if x == r] for r in (0, 1))
        nodes = [
            graph.node("column", (), self._columns.index(i), Stage.INSIDE)
            if rank
            else graph.node("input", (), self._scalars.index(i))
            for i, rank in enumerate(ranks)
        ]
        lowered = lower(graph, dict(zip(inputs, nodes, strict=False)), results)
        outputs = [lowered[i] for i in wanted.values]
        if wanted.slopes:
            pairs = zip(wanted.seeded, nodes[len(inputs) :], strict=True)
            terms = [graph("mul", lowered[i], seed) for i, seed in pairs]
            each = reduce(lambda x, y: graph("add", x, y), terms)
            total = graph.node("sum", (each,), stage=Stage.AFTER)
            outputs += gradient(graph, total, [nodes[i] for i in wanted.slopes])
        own = [1] * len(wanted.values) + [ranks[i] for i in wanted.slopes]
        totals, pointwise = (
            [x for x, y in zip(outputs, own, strict=True) if y == r] for r in (0, 1)
        )
        self._first_total = BLOCK_SIZE + len(self._scalars)
        self._head, self._width = self._first_total + len(totals), len(self._columns) + sum(own)
        #: Each output's rank, and its place among the head's entries or among the columns.
        self._places = [
            (rank, own[:i].count(rank) + (len(self._columns) if rank else self._first_total))
            for i, rank in enumerate(own)
        ]
        sizes = len(self._scalars), len(self._columns), 0
        self._symbol, address = _load(write_kernel(_UNNAMED, sizes, totals, pointwise))
        self._kernel = ctypes.PYFUNCTYPE(None, ctypes.c_int64)(address)

    def __call__(self, *inputs: Floats) -> list[Floats]:
        """Run the kernel from Python."""
        n, head, count = len(inputs[self._columns[0]]), self._head, len(self._columns)
        padded = max(-(-n // LANES), 1) * LANES
        work = np.empty(head + self._width * padded)
        columns, at = work[head:].reshape(-1, padded), address_of(work)
        for place, index in enumerate(self._scalars, BLOCK_SIZE):
            work[place] = inputs[index]
        for place, index in enumerate(self._columns):
            if len(inputs[index]) != n:
                raise ValueError(_UNEQUAL)
            columns[place, :n] = inputs[index]
        columns[:count, n:] = columns[:count, :1] if n else 1.0
        written = at + 8 * self._first_total, at + 8 * (head + count * padded)
        block = 1, at + 8 * BLOCK_SIZE, n, padded, at + 8 * head, 0, 0, *written, 0
        work.view(np.int64)[:BLOCK_SIZE] = block
        self._kernel(at)
        return [columns[place, :n] if rank else work[place, ...] for rank, place in self._places]

    def for_numba(self) -> tuple[Any, str]:
        """Return the same call for Numba, and its cache key. It finds the kernel by name."""
        import numba
        from pytensor.link.numba.cache import compile_numba_function_src
        from pytensor.link.numba.dispatch.basic import numba_njit

        def start(place: int) -> str:
            return f"{self._head} + {place} * padded"

        columns, scalars = [f"x{i}" for i in self._columns], enumerate(self._scalars, BLOCK_SIZE)
        source = _CALLER.format(
            arguments=", ".join(f"x{i}" for i in range(len(columns) + len(self._scalars))),
            columns=columns,
            unequal=" or ".join(f"len({x}) != n" for x in columns),
            complaint=_UNEQUAL,
            lanes=LANES,
            head=self._head,
            width=self._width,
            count=len(columns),
            first_scalar=BLOCK_SIZE,
            first_total=self._first_total,
            scalars="; ".join(f"work[{place}] = x{i}.item()" for place, i in scalars),
            copies="; ".join(f"work[{start(i)} + i] = {x}[i]" for i, x in enumerate(columns)),
            results=", ".join(
                f"work[{start(i)} : {start(i)} + n]" if rank else f"np.array(work[{i}])"
                for rank, i in self._places
            ),
        )
        kernel = numba.types.ExternalFunction(self._symbol, numba.void(numba.int64))
        names = {"np": np, "kernel": kernel}
        caller = compile_numba_function_src(source, "pmlindley_rowwise", names)
        return numba_njit(caller), hashlib.sha256((self._symbol + source).encode()).hexdigest()
