"""Writes LLVM IR text for values of one width."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

#: Observations advanced together: a few machine vectors, so that their latencies overlap. Twice as
#: many take twice as long to compile, and run up to a fifth faster only with AVX-512.
LANES = 16

Value = str | float | int


def bits(value: float) -> int:
    """Return the IEEE 754 bit pattern of a number."""
    return int(struct.unpack("<q", struct.pack("<d", value))[0])


class Writer:
    """Appends instructions on `width` values at a time to `lines`."""

    def __init__(self, width: int, lines: list[str]) -> None:
        self.width, self.lines = width, lines
        self.real, self.integer, self.flag = map(self._type, ("double", "i64", "i1"))
        self.suffix = "f64" if width == 1 else f"v{width}f64"

    def _type(self, element: str) -> str:
        return element if self.width == 1 else f"<{self.width} x {element}>"

    def text(self, value: Value) -> str:
        """Spell a register or a literal."""
        if isinstance(value, str):
            return value
        if isinstance(value, int):
            element, literal = "i64", str(value)
        else:
            element, literal = "double", f"0x{bits(value) % 2**64:016X}"
        return literal if self.width == 1 else f"splat ({element} {literal})"

    def fresh(self) -> str:
        """Return a name that no other line has."""
        self.lines.append("")
        return f"v{len(self.lines)}"

    def emit(self, instruction: str) -> str:
        """Append an instruction and return its register."""
        name = f"%v{len(self.lines) + 1}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def binary(self, op: str, x: Value, y: Value) -> str:
        """Apply a floating-point instruction (``f...``) or an integer one."""
        kind = self.real if op.startswith("f") else self.integer
        return self.emit(f"{op} {kind} {self.text(x)}, {self.text(y)}")

    def select(self, flag: str, x: Value, y: Value) -> str:
        """Take `x` where `flag` holds, and `y` elsewhere."""
        real = self.real
        return self.emit(f"select {self.flag} {flag}, {real} {self.text(x)}, {real} {self.text(y)}")

    def call(self, function: str, *args: Value) -> str:
        """Call this width's version of a function of reals."""
        listed = ", ".join(f"{self.real} {self.text(arg)}" for arg in args)
        return self.emit(f"call {self.real} @{function}.{self.suffix}({listed})")

    def fma(self, x: Value, y: Value, z: Value) -> str:
        """Compute x y + z."""
        return self.call("llvm.fmuladd", x, y, z)

    def polynomial(self, x: str, coefficients: Sequence[float]) -> str:
        """Evaluate a polynomial, lowest power first, as two independent chains."""
        square = self.binary("fmul", x, x)
        halves = []
        for part in (coefficients[1::2], coefficients[::2]):
            total: Value = part[-1]
            for coefficient in reversed(part[:-1]):
                total = self.fma(total, square, coefficient)
            halves.append(total)
        return self.fma(halves[0], x, halves[1])

    def as_bits(self, x: str) -> str:
        """Reinterpret reals as integers."""
        return self.emit(f"bitcast {self.real} {x} to {self.integer}")

    def as_real(self, x: str) -> str:
        """Reinterpret integers as reals."""
        return self.emit(f"bitcast {self.integer} {x} to {self.real}")

    def spread(self, x: str, element: str = "double") -> str:
        """Copy a scalar into every lane."""
        kind = self._type(element)
        first = self.emit(f"insertelement {kind} poison, {element} {x}, i32 0")
        mask = f"{self._type('i32')} zeroinitializer"
        return self.emit(f"shufflevector {kind} {first}, {kind} poison, {mask}")

    def cell(self, kind: str) -> str:
        """Reserve a stack variable in the function's entry block."""
        name = f"%{self.fresh()}"
        self.lines[0] += f"\n{name} = alloca {kind}"
        return name

    def load(self, kind: str, pointer: str) -> str:
        """Read from memory."""
        return self.emit(f"load {kind}, ptr {pointer}, align {1 if 'i1' in kind else 8}")

    def store(self, kind: str, value: Value, pointer: str) -> None:
        """Write to memory."""
        align = 1 if "i1" in kind else 8
        self.lines.append(f"store {kind} {self.text(value)}, ptr {pointer}, align {align}")

    def element(self, pointer: str, index: str | int) -> str:
        """Address the `index`-th eight-byte element."""
        return self.emit(f"getelementptr double, ptr {pointer}, i64 {index}")

    @contextmanager
    def only_if(self, flag: str) -> Iterator[None]:
        """Run the instructions written inside only where a single flag holds."""
        label = self.fresh()
        self.lines += [f"br i1 {flag}, label %{label}, label %{label}.after", f"{label}:"]
        yield
        self.lines += [f"br label %{label}.after", f"{label}.after:"]

    def begin_loop(self) -> tuple[str, str, str]:
        """Open a loop that runs at least once; return its label, counter cell and count."""
        label, counter = self.fresh(), self.cell("i64")
        self.store("i64", "0", counter)
        self.lines += [f"br label %{label}", f"{label}:"]
        return label, counter, self.load("i64", counter)

    def end_loop(
        self, loop: tuple[str, str, str], limit: str | int, step: int = 1, stop: str = "false"
    ) -> None:
        """Close a loop, which repeats while its count is under `limit` and `stop` is false."""
        label, counter, count = loop
        following = self.emit(f"add i64 {count}, {step}")
        self.store("i64", following, counter)
        ended = self.emit(f"or i1 {stop}, {self.emit(f'icmp sge i64 {following}, {limit}')}")
        self.lines += [f"br i1 {ended}, label %{label}.end, label %{label}", f"{label}.end:"]
