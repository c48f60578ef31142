"""Compiled graphs, called on whole batches of parameters at once."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from pytensor.graph.basic import Variable

from pmlindley.native.building import building_quickly
from pmlindley.native.columns import NO_COLUMNS, Columns, Floats, Indices
from pmlindley.native.compiled import CompiledRunner
from pmlindley.native.expression import UnsupportedGraph
from pmlindley.native.portable import PortableRunner

_announced: set[str] = set()


@building_quickly()
def _runner(*graph: Sequence[Variable]) -> CompiledRunner | PortableRunner:
    if os.environ.get("PMLINDLEY_NATIVE", "").strip() == "0":
        return PortableRunner(*graph)
    try:
        return CompiledRunner(*graph)
    except UnsupportedGraph as error:
        reason = str(error)
    except (OSError, RuntimeError) as error:
        reason = f"this machine cannot run them ({error})"
    if reason not in _announced:
        _announced.add(reason)
        warnings.warn(
            f"pmlindley is using PyTensor in place of its own fast kernels: {reason}. The results "
            "are the same, but they take much longer.",
            stacklevel=1,
        )
    return PortableRunner(*graph)


class Kernel:
    """A graph compiled for this processor, or else run by PyTensor.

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
        self._sizes = (len(scalars), len(columns))
        self._outputs = len(outputs) + len(differentiate) * len(scalars or columns)
        self._pointwise = any(output.type.ndim for output in outputs)
        self._runner = _runner(scalars, columns, outputs, differentiate)
        self.is_native = isinstance(self._runner, CompiledRunner)

    def __call__(
        self, rows: ArrayLike, columns: Columns = NO_COLUMNS, samples: ArrayLike | None = None
    ) -> Floats:
        """Evaluate each row on its sample.

        The result has shape (rows, outputs), or (rows, outputs, observations) for vectors.
        `samples` gives each row's sample where `columns` holds several.
        """
        inputs = np.array(rows, dtype=float, order="C")
        indices = None if samples is None else np.array(samples, dtype=np.int64)
        run, out = self._prepare(inputs, columns, indices, release_gil=True)
        if len(inputs):
            run()
        return out[..., : columns.length] if self._pointwise else out

    def _prepare(
        self, inputs: Floats, columns: Columns, indices: Indices | None, *, release_gil: bool
    ) -> tuple[Callable[[], None], Floats]:
        # Machine code checks no bounds, so everything that it will index is checked here.
        count = len(inputs)
        if (*inputs.shape[1:], columns.values.shape[1]) != self._sizes:
            raise TypeError(f"the kernel takes {self._sizes} scalars and columns")
        if indices is not None and (
            indices.shape != (count,) or (indices.view(np.uint64) >= columns.samples).any()
        ):
            raise IndexError("each row needs the index of one of the samples")
        out = np.empty((count, self._outputs, columns.padded)[: 3 if self._pointwise else 2])
        return self._runner.bind(inputs, columns, indices, out, release_gil), out

    def single(self, columns: Columns, *, release_gil: bool) -> Callable[[Floats], Floats]:
        """Return a function of one row with the least overhead; each call overwrites its result."""
        inputs = np.empty((1, self._sizes[0]))
        run, out = self._prepare(inputs, columns, None, release_gil=release_gil)

        def evaluate(row: Floats, _kept_alive: Columns = columns) -> Floats:
            inputs[0] = row
            run()
            return result

        result = out[0]
        return evaluate


def elementwise(kernel: Kernel, *arrays: ArrayLike) -> Floats:
    """Apply a kernel of columns alone to arrays that broadcast; outputs lie on the first axis."""
    spread = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
    result = kernel(np.empty((1, 0)), Columns([array.ravel() for array in spread]))[0]
    return result.reshape(len(result), *spread[0].shape)
