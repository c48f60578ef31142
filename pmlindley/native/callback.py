"""A kernel's log density as a C function, which a sampler's threads call without Python.

Two functions serve every kernel. They find it, and all its arrays, in a table of one chain's own.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

import numpy as np

from pmlindley.native.columns import Columns, Floats, Indices
from pmlindley.native.compiled import address_of
from pmlindley.native.kernel import Kernel
from pmlindley.native.machine import load_function
from pmlindley.native.writer import Value, Writer

#: A larger log density or gradient would overflow in the sampler's own arithmetic.
HUGE = 1e100

_COUNTS = ("scalars", "size", "entries")
_ADDRESSES = ("origin", "matrix", "scales", "places", "point", "slopes", "kernel", "block")
_BUFFERS = ("rows", "varying", "totals", "pointwise")
_FIELDS = (*_COUNTS, *_ADDRESSES, *_BUFFERS)


class _Function(Writer):
    """Writes a function whose last argument is the table. Arrays go by their names in that."""

    def __init__(self, name: str, arguments: str) -> None:
        super().__init__(1, [f"define i32 @{name}({arguments}, ptr %table) nounwind {{"])
        self.name = name
        self.fields = {
            field: self.load("i64" if field in _COUNTS else "ptr", self.element("%table", index))
            for index, field in enumerate(_FIELDS)
        }

    def read(self, array: str, index: str | int, kind: str = "double") -> str:
        return self.load(kind, self.element(self.fields.get(array, array), index))

    def write(self, array: str, index: str | int, value: Value) -> None:
        self.store("double", value, self.element(self.fields.get(array, array), index))

    def add(self, array: str, index: str | int, x: Value, y: Value) -> None:
        self.write(array, index, self.fma(x, y, self.read(array, index)))

    @contextmanager
    def each(self, count: str) -> Iterator[str]:
        """Repeat a block, perhaps not at all."""
        with self.only_if(self.binary("icmp ne", self.fields[count], 0)):
            loop = self.begin_loop()
            yield loop[2]
            self.end_loop(loop, self.fields[count])

    def matrix(self, row: str, column: str) -> str:
        start = self.binary("mul", row, self.fields["scalars"])
        return self.read("matrix", self.binary("add", start, column))

    def locate(self, out: str) -> None:
        """Map the sampler's coordinates to the kernel's."""
        with self.each("size") as i:
            self.write(out, i, self.read("origin", i))
            self.add(out, i, self.read("scales", i), self.read("%y", i))
        with self.each("scalars") as j, self.each("size") as i:
            self.add(out, i, self.matrix(i, j), self.read("%y", j))

    def source(self, status: str) -> str:
        declared = "declare double @llvm.fmuladd.f64(double, double, double)"
        return "\n".join([declared, *self.lines, f"ret i32 {status}", "}"])


def _position() -> tuple[str, str]:
    w = _Function("pmlindley.position", "i64 %size, i64 %length, ptr %y, ptr %out")
    w.locate("%out")
    return w.name, w.source("0")


def _log_density() -> tuple[str, str]:
    w = _Function("pmlindley.log_density", "i64 %size, ptr %y, ptr %gradient, ptr %value")
    w.locate("point")
    with w.each("scalars") as j:
        w.write("rows", j, w.read("point", j))
    with w.each("entries") as entry:
        w.write("varying", entry, w.read("point", w.read("places", entry, "i64")))
    w.lines.append(f"call void {w.fields['kernel']}(ptr {w.fields['block']})")
    with w.each("size") as i:
        w.write("slopes", i, 0.0)
    with w.each("scalars") as j:
        w.write("slopes", j, w.read("totals", w.binary("add", j, 1)))
    with w.each("entries") as entry:
        w.add("slopes", w.read("places", entry, "i64"), w.read("pointwise", entry), 1.0)
    w.write("%value", 0, value := w.read("totals", 0))
    w.write(squares := w.cell("double"), 0, w.binary("fmul", value, value))
    with w.each("size") as i:
        slope = w.read("slopes", i)
        w.add(squares, 0, slope, slope)
        w.write("%gradient", i, w.binary("fmul", w.read("scales", i), slope))
    with w.each("size") as i, w.each("scalars") as j:
        w.add("%gradient", j, w.matrix(i, j), w.read("slopes", i))
    is_unusable = w.binary("fcmp uge", w.read(squares, 0), HUGE**2)
    return w.name, w.source(w.emit(f"zext i1 {is_unusable} to i32"))


@cache
def _functions() -> tuple[int, int]:
    return load_function(*_log_density()), load_function(*_position())


class Callback:
    """A native kernel's one sum, at the point ``origin + matrix @ y[:k] + scales * y``.

    The point's first k coordinates are the kernel's scalars. For each varying column and each
    observation, `places` says which of the later ones it takes. Only one thread may call at a time.

    Attributes
    ----------
    log_density
        The address of ``int f(size, y, gradient, value, table)``, which returns 1 in place of 0
        where either result is `HUGE` or is not a number.
    position
        That of ``int f(size, size, y, point, table)``.
    table
        That of their last argument, which lasts as long as this object.
    """

    def __init__(
        self,
        kernel: Kernel,
        columns: Columns,
        places: Indices,
        origin: Floats,
        matrix: Floats,
        scales: Floats,
    ) -> None:
        size, k = matrix.shape
        entry, block, buffers = kernel.exposed(columns)
        # Machine code checks no bounds.
        shapes = (size,), (size,), (1, k), (1, 1 + k), (1, len(places), columns.padded)
        arrays = origin, scales, buffers.rows, buffers.totals, buffers.pointwise
        if tuple(x.shape for x in arrays) != shapes or ((places < 0) | (places >= size)).any():
            raise TypeError("the coordinates do not match the kernel")
        # The padding reads and writes one spare coordinate.
        padded = np.full(buffers.varying.shape[1:], size, dtype=np.int64)
        padded[:, : columns.length] = places
        own = [np.array(x, dtype=float, order="C") for x in (origin, matrix, scales)]
        own += [padded, np.zeros(size + 1), np.zeros(size + 1)]
        fields = k, size, padded.size, *map(address_of, own), entry
        table = np.array([*fields, *map(address_of, (block, *buffers))], dtype=np.uint64)
        self._kept_alive = kernel, columns, own, block, buffers, table
        self.table, (self.log_density, self.position) = address_of(table), _functions()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a callback holds addresses, which mean nothing to another process")
