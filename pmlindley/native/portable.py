"""Runs a kernel's graph with `pytensor.function`, where our own machine code will not do."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.compile.mode import Mode, get_mode
from pytensor.graph.basic import Variable
from pytensor.raise_op import CheckAndRaise

from pmlindley.laws.rewriting import rewritten
from pmlindley.native.columns import Buffers, Columns, Indices

# PyTensor changes its global settings while it compiles.
_COMPILING = threading.Lock()


@contextmanager
def compiling() -> Iterator[None]:
    """Compile in one thread at a time, without PyTensor's advice on its own set-up."""
    with _COMPILING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        warnings.filterwarnings("ignore", "Numba will use object mode")
        yield


def working_mode() -> Any:
    """Use PyTensor's default backend, unless it cannot compile here and the other one can."""
    try:
        llvm.check_jit_execution()
    except OSError:
        return Mode("cvm", "fast_run")
    return get_mode(None if pytensor.config.cxx else "NUMBA")


def _failed_check_is_impossible(op: Any, inputs: list[Variable]) -> list[Variable] | None:
    if not isinstance(op, CheckAndRaise) or not inputs[0].dtype.startswith("float"):
        return None
    return [pt.switch(pt.all([pt.as_tensor(x) for x in inputs[1:]]), inputs[0], -np.inf)]


def _derivatives(output: Variable, moving: Sequence[Variable]) -> list[Variable]:
    options = {"disconnected_inputs": "ignore", "return_disconnected": "zero"}
    return list(pytensor.grad(output.sum(), list(moving), **options))


class PortableRunner:
    """Has the interface of `CompiledRunner`, and takes any graph."""

    def __init__(
        self,
        scalars: Sequence[Variable],
        columns: Sequence[Variable],
        outputs: Sequence[Variable],
        differentiate: Sequence[Variable],
        varying: Sequence[Variable],
    ) -> None:
        inputs = [*scalars, *columns, *varying]
        graphs = rewritten([*outputs, *differentiate], inputs, _failed_check_is_impossible)
        results = graphs[: len(outputs)]
        for graph in graphs[len(outputs) :]:
            results += _derivatives(graph, scalars or columns)
        for graph in graphs[len(outputs) :] if varying else ():
            results += _derivatives(graph, varying)
        with compiling():
            self._function = pytensor.function(
                inputs, results, working_mode(), on_unused_input="ignore", trust_input=True
            )
        # A PyTensor function keeps its intermediate values in itself.
        self._lock = threading.Lock()

    def bind(
        self, buffers: Buffers, columns: Columns, samples: Indices | None, release_gil: bool
    ) -> Callable[[], None]:
        """Return a function that fills the outputs."""
        observed, varying, pointwise = (
            x[..., : columns.length] for x in (columns.values, buffers.varying, buffers.pointwise)
        )
        totals, count = buffers.totals, buffers.totals.shape[1]

        def run() -> None:
            with self._lock, np.errstate(all="ignore"):
                for index, row in enumerate(buffers.rows):
                    sample = observed[0 if samples is None else samples[index]]
                    results = self._function(*map(np.array, row), *sample, *varying[index])
                    totals[index] = results[:count]
                    for place, result in enumerate(results[count:]):
                        pointwise[index, place] = result

        return run
