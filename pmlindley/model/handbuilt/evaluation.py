"""Runs graphs of any form, on PyTensor's own backend."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.utils import CheckParameterValue
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph.basic import Apply, Constant
from pytensor.graph.fg import FunctionGraph
from pytensor.graph.replace import clone_replace, graph_replace
from pytensor.graph.rewriting.basic import in2out, node_rewriter
from pytensor.graph.rewriting.utils import rewrite_graph
from pytensor.graph.traversal import graph_inputs
from pytensor.tensor.random.type import RandomType

from pmlindley.laws.stable import Tensor
from pmlindley.native.kernel import Floats
from pmlindley.native.portable import compiling, working_mode


def as_tensor(x: Tensor) -> Tensor:
    """Drop the names of a `pymc.dims` variable's dimensions."""
    return x.values if hasattr(x.type, "dims") else pt.as_tensor(x)  # type: ignore[attr-defined]


def is_random(graph: Tensor) -> bool:
    """Tell whether a graph draws random numbers."""
    return any(isinstance(x.type, RandomType) for x in graph_inputs([graph]))


def as_it_stands(graphs: Sequence[Tensor]) -> list[Tensor]:
    """Copy today's `pm.Data` into some graphs, so that `pm.set_data` cannot reach them."""
    shared = [x for x in graph_inputs(graphs) if isinstance(x, SharedVariable)]
    copies = {
        x: x.type.make_constant(x.get_value()) for x in shared if not isinstance(x.type, RandomType)
    }
    return list(graph_replace(list(graphs), copies, strict=False))


@node_rewriter([CheckParameterValue])
def _check_to_nan(fgraph: FunctionGraph, node: Apply) -> list[Tensor]:
    value, *conditions = node.inputs
    return [pt.switch(pt.all(conditions), value, np.nan).astype(value.dtype)]


def nan_where_invalid(graph: Tensor) -> Tensor:
    """Let a graph give NaN, not an error, where a distribution's parameters are invalid."""
    return rewrite_graph(clone_replace(graph), include=(), custom_rewrite=in2out(_check_to_nan))


def value_of(graph: Tensor) -> Floats:
    """Evaluate a graph that has no inputs, with nothing to compile."""
    if isinstance(graph := as_tensor(graph), Constant):
        return graph.data
    with np.errstate(all="ignore"):
        return np.array(graph.eval(mode="FAST_COMPILE"))


class Compiled:
    """A function of float64 vectors with one flat result, compiled when it is first called.

    A point that an Op refuses, as a matrix that is not positive definite, gives a row of NaN. If
    every point so far has been refused, the fault is not the point's, and the error is raised.
    """

    def __init__(self, inputs: Sequence[Tensor], outputs: Sequence[Tensor]) -> None:
        self._graph = list(inputs), list(outputs)
        self._function: Callable[..., Floats] | None = None
        self._width = 0
        # A PyTensor function keeps its intermediate values in itself.
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._graph, {"_width": self._width}

    def _compile(self) -> Callable[..., Floats]:
        inputs, outputs = self._graph
        flat = pt.concatenate([x.astype("float64").ravel() for x in outputs])
        with compiling():
            options = {"on_unused_input": "ignore", "trust_input": True, "random_seed": 0}
            return pm.compile(inputs, flat, mode=working_mode(), **options)

    def __call__(self, rows: Floats, *others: Floats) -> Floats:
        """Evaluate each row of the first input, with the same `others`."""
        with self._lock, np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a search goes everywhere
            warnings.filterwarnings("ignore", ".*Cannot cache compiled function")  # large data
            function = self._function = self._function or self._compile()
            results, refusal = {}, None
            for index, row in enumerate(np.array(rows, float, order="C")):
                try:
                    results[index] = np.array(function(row, *others))
                    self._width = len(results[index])
                except (ArithmeticError, AssertionError, ValueError) as error:
                    refusal = error
        if refusal is not None and not self._width:
            raise refusal
        out = np.full((len(rows), self._width), np.nan)
        out[list(results)] = np.reshape([*results.values()], (len(results), self._width))
        return out
