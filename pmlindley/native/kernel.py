"""Compiled graphs, called on whole batches of parameters at once."""

from __future__ import annotations

import ctypes
import gc
import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import ArrayLike, NDArray
from pytensor import config
from pytensor.graph.basic import Variable

from pmlindley.native import elementary
from pmlindley.native.codegen import write_kernel
from pmlindley.native.differentiation import gradient
from pmlindley.native.expression import Graph, Stage
from pmlindley.native.lowering import lower
from pmlindley.native.writer import LANES

Floats = NDArray[np.float64]

_Block = ctypes.c_int64 * 8
_LOCK = threading.Lock()
_SERIAL = itertools.count()


def _add_module(engine: Any, source: str) -> None:
    module = llvm.parse_assembly(source)
    module.triple = llvm.get_process_triple()
    engine.add_module(module)
    engine.finalize_object()


@cache
def _engine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=1,
        jit=True,
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    _add_module(engine, elementary.definitions())
    return engine


def _address(array: Any) -> int:
    # Several times quicker than `array.ctypes.data`, which matters on small samples.
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0


class Columns:
    """Per-observation inputs of one sample, or of many of one length, laid out for a kernel."""

    def __init__(self, columns: Sequence[ArrayLike] | Floats) -> None:
        # One array of shape (columns, [samples,] observations) is copied in one go.
        block = columns if isinstance(columns, np.ndarray) else np.array(columns, dtype=float)
        block = block.reshape(len(block), *(1, 1)[: 3 - block.ndim], *block.shape[1:])
        _, self.samples, self.length = block.shape
        self.padded = max(-(-self.length // LANES), 1) * LANES
        self.values = np.empty((self.samples, len(block), self.padded))
        self.values[..., : self.length] = block.transpose(1, 0, 2)
        # Padding repeats a real observation, so that it is as quick to compute.
        self.values[..., self.length :] = self.values[..., :1] if self.length else 1.0


NO_COLUMNS = Columns([])


class Kernel:
    """A graph compiled for this processor.

    Parameters
    ----------
    scalars
        Inputs that have one value for each row of a batch.
    columns
        Vector inputs, with one value for each observation.
    outputs
        Scalars, which may sum over the observations, or else vectors.
    differentiate
        More outputs follow: the derivatives of each of these in each scalar input or, if there
        are none, in each column.
    """

    def __init__(
        self,
        scalars: Sequence[Variable],
        columns: Sequence[Variable],
        outputs: Sequence[Variable],
        differentiate: Sequence[Variable] = (),
    ) -> None:
        graph = Graph()
        inputs = {x: graph.node("input", (), index) for index, x in enumerate(scalars)}
        for index, column in enumerate(columns):
            inputs[column] = graph.node("column", (), index, Stage.INSIDE)
        lowered = lower(graph, inputs, [*outputs, *differentiate])
        nodes, moving = lowered[: len(outputs)], [inputs[x] for x in scalars or columns]
        for node in lowered[len(outputs) :]:
            nodes += gradient(graph, node, moving)
        self._sizes, self._outputs = (len(scalars), len(columns)), len(nodes)
        self._pointwise = any(output.type.ndim for output in outputs)
        with _LOCK:
            name = f"pmlindley.kernel{next(_SERIAL)}"
            totals, pointwise = ([], nodes) if self._pointwise else (nodes, [])
            _add_module(_engine(), write_kernel(name, self._sizes, totals, pointwise))
            self._entry = _engine().get_function_address(name)
        self._run = ctypes.CFUNCTYPE(None, _Block)(self._entry)

    def __call__(
        self, rows: ArrayLike, columns: Columns = NO_COLUMNS, samples: ArrayLike | None = None
    ) -> Floats:
        """Evaluate each row on its sample.

        The result has shape (rows, outputs), or (rows, outputs, observations) for vectors.
        `samples` gives each row's sample where `columns` holds several.
        """
        inputs = np.array(rows, dtype=float, order="C")
        indices = None if samples is None else np.array(samples, dtype=np.int64)
        block, out = self._prepare(inputs, columns, indices)
        if len(inputs):
            self._run(block)
        return out[..., : columns.length] if self._pointwise else out

    def _prepare(
        self, inputs: Floats, columns: Columns, indices: NDArray[np.int64] | None
    ) -> tuple[Any, Floats]:
        # Machine code checks no bounds, so everything that it will index is checked here.
        count = len(inputs)
        if (*inputs.shape[1:], columns.values.shape[1]) != self._sizes:
            raise TypeError(f"the kernel takes {self._sizes} scalars and columns")
        if indices is not None and (
            indices.shape != (count,) or (indices.view(np.uint64) >= columns.samples).any()
        ):
            raise IndexError("each row needs the index of one of the samples")
        out = np.empty((count, self._outputs, columns.padded)[: 3 if self._pointwise else 2])
        target = _address(out)
        data = (columns.length, columns.padded, _address(columns.values))
        chosen = 0 if indices is None else _address(indices)
        return _Block(count, _address(inputs), *data, chosen, target, target), out

    def single(self, columns: Columns, *, release_gil: bool) -> Callable[[Floats], Floats]:
        """Return a function of one row with the least overhead; each call overwrites its result."""
        inputs = np.empty((1, self._sizes[0]))
        block, out = self._prepare(inputs, columns, None)
        run = self._run if release_gil else ctypes.PYFUNCTYPE(None, _Block)(self._entry)

        def evaluate(row: Floats, _kept_alive: Columns = columns) -> Floats:
            inputs[0] = row
            run(block)
            return result

        result = out[0]
        return evaluate


@contextmanager
def building_quickly() -> Iterator[None]:
    """Skip the stack traces that PyTensor keeps for every node, and collect garbage afterwards.

    Together they are a third of the time that a graph takes to build.
    """
    collecting = gc.isenabled()
    gc.disable()
    try:
        with config.change_flags(traceback__limit=0):
            yield
    finally:
        if collecting:
            gc.enable()


def elementwise(kernel: Kernel, *arrays: ArrayLike) -> Floats:
    """Apply a kernel of columns alone to arrays that broadcast; outputs lie on the first axis."""
    spread = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
    result = kernel(np.empty((1, 0)), Columns([array.ravel() for array in spread]))[0]
    return result.reshape(len(result), *spread[0].shape)
