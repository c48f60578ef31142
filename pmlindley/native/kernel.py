"""Compiled graphs, called on whole batches of parameters at once."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pytensor.graph.basic import Variable

from pmlindley.native.building import building_quickly
from pmlindley.native.columns import NO_COLUMNS, Buffers, Columns, Floats, Indices
from pmlindley.native.compiled import CompiledRunner
from pmlindley.native.expression import UnsupportedGraph
from pmlindley.native.portable import PortableRunner

Built = TypeVar("Built")
_announced: set[str] = set()


def is_enabled() -> bool:
    """Tell whether the user allows our machine code."""
    return os.environ.get("PMLINDLEY_NATIVE", "").strip() != "0"


@building_quickly()
def natively(build: Callable[[], Built]) -> Built | None:
    """Build some machine code, or else say once why there can be none."""
    if not is_enabled():
        return None
    try:
        return build()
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
    return None


@building_quickly()
def _runner(*graph: Sequence[Variable]) -> CompiledRunner | PortableRunner:
    return natively(lambda: CompiledRunner(*graph)) or PortableRunner(*graph)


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
    varying
        More vector inputs, of which each row of a batch has its own. The derivatives in these
        are by observation. Such a kernel is run by `varied`.
    """

    def __init__(
        self,
        scalars: Sequence[Variable],
        columns: Sequence[Variable],
        outputs: Sequence[Variable],
        differentiate: Sequence[Variable] = (),
        varying: Sequence[Variable] = (),
    ) -> None:
        self._sizes, self._varying = (len(scalars), len(columns)), len(varying)
        count = len(outputs) + len(differentiate) * len(scalars or columns)
        self._totals = 0 if any(output.type.ndim for output in outputs) else count
        self._pointwise = count - self._totals + len(differentiate) * len(varying)
        self._runner = _runner(scalars, columns, outputs, differentiate, varying)
        self.is_native = isinstance(self._runner, CompiledRunner)

    def __call__(
        self, rows: ArrayLike, columns: Columns = NO_COLUMNS, samples: ArrayLike | None = None
    ) -> Floats:
        """Evaluate each row on its sample.

        The result has shape (rows, outputs), or (rows, outputs, observations) for vectors.
        `samples` gives each row's sample where `columns` holds several.
        """
        run, buffers = self.bind(rows, columns, samples)
        if len(buffers.rows):
            run()
        return buffers.totals if self._totals else buffers.pointwise[..., : columns.length]

    def varied(
        self,
        rows: Floats,
        columns: Columns,
        varying: Sequence[Floats],
        samples: ArrayLike | None = None,
    ) -> tuple[Floats, Floats]:
        """Evaluate rows, on any leading axes, each with its own `varying` columns.

        The results are the totals, and the outputs by observation.
        """
        leading, length = rows.shape[:-1], columns.length
        run, buffers = self.bind(rows.reshape(-1, rows.shape[-1]), columns, samples)
        inputs = buffers.varying.reshape(*leading, *buffers.varying.shape[1:])
        for place, column in zip(range(self._varying), varying, strict=True):
            inputs[..., place, :length] = column
        if len(buffers.rows):
            run()
        totals, pointwise = (x.reshape(*leading, *x.shape[1:]) for x in buffers[2:])
        return totals, pointwise[..., :length]

    def bind(
        self,
        rows: ArrayLike,
        columns: Columns,
        samples: ArrayLike | None = None,
        *,
        release_gil: bool = True,
    ) -> tuple[Callable[[], None], Buffers]:
        """Return a function that runs one or more rows, and the arrays that it works on."""
        inputs = np.array(rows, dtype=float, order="C")
        indices = None if samples is None else np.array(samples, dtype=np.int64)
        # Machine code checks no bounds, so everything that it will index is checked here.
        count = len(inputs)
        if (*inputs.shape[1:], columns.values.shape[1]) != self._sizes:
            raise TypeError(f"the kernel takes {self._sizes} scalars and columns")
        if indices is not None and (
            indices.shape != (count,) or (indices.view(np.uint64) >= columns.samples).any()
        ):
            raise IndexError("each row needs the index of one of the samples")
        buffers = Buffers(
            inputs,
            np.zeros((count, self._varying, columns.padded)),
            np.empty((count, self._totals)),
            np.empty((count, self._pointwise, columns.padded)),
        )
        run = self._runner.bind(buffers, columns, indices, release_gil)
        vars(run)["kept_alive"] = self._runner, buffers, columns, indices
        return run, buffers

    def single(self, columns: Columns) -> Callable[[Floats], Floats]:
        """Return a function of one row with the least overhead; each call overwrites its result."""
        run, buffers = self.bind(np.empty((1, self._sizes[0])), columns, release_gil=False)
        inputs, result = buffers.rows, (buffers.totals if self._totals else buffers.pointwise)[0]

        def evaluate(row: Floats) -> Floats:
            inputs[0] = row
            run()
            return result

        return evaluate

    def exposed(self, columns: Columns) -> tuple[int, Indices, Buffers]:
        """For other machine code, return the kernel's address, and its block and arrays for a row.

        The caller keeps these, the columns and the kernel alive.
        """
        if not isinstance(self._runner, CompiledRunner):
            raise TypeError("only a native kernel has an address")
        buffers = self.bind(np.empty((1, self._sizes[0])), columns)[1]
        return self._runner.entry, np.array(self._runner.block(buffers, columns, None)), buffers


def elementwise(kernel: Kernel, *arrays: ArrayLike) -> Floats:
    """Apply a kernel of columns alone to arrays that broadcast; outputs lie on the first axis."""
    spread = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
    result = kernel(np.empty((1, 0)), Columns([array.ravel() for array in spread]))[0]
    return result.reshape(len(result), *spread[0].shape)
