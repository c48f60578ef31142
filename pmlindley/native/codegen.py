"""Turns scalar expressions into an LLVM function that loops over rows, then over observations."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pmlindley.native import elementary
from pmlindley.native.expression import Loop, Node, Stage, postorder
from pmlindley.native.writer import LANES, Writer

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_COMPARISONS = {"gt": "fcmp ogt", "ge": "fcmp oge", "eq": "fcmp oeq"}
_INTRINSICS = {"abs": "llvm.fabs", "sqrt": "llvm.sqrt", "pow": "llvm.pow"}
_FLAGS = {*_COMPARISONS, "and", "or", "not"}
_RESULTS_OF_A_PASS = 4


class _Emitter:
    """Holds each node's register at one width; `outer` has those computed once for each row."""

    def __init__(self, writer: Writer, outer: _Emitter | None = None) -> None:
        self.w, self.outer = writer, outer
        self.registers: dict[Node, str] = {}
        self.results: dict[Node, list[str]] = {}

    def number(self, node: Node) -> str:
        w = self.w
        if node.op == "constant":
            return w.text(node.detail)
        if self.outer is not None and node not in self.registers:
            return w.spread(self.outer.number(node))
        register = self.registers[node]
        return w.select(register, 1.0, 0.0) if node.op in _FLAGS else register

    def flag(self, node: Node) -> str:
        if node.op in _FLAGS and node in self.registers:
            return self.registers[node]
        return self.w.binary("fcmp une", self.number(node), 0.0)

    def run(self, nodes: Sequence[Node]) -> None:
        # A pass that finds a derivative finds the values too, and stands in for one without.
        passes = [node for node in nodes if node.op == "pass" and any(node.detail[1])]
        fuller = {(node.args, node.detail[0]): node for node in reversed(passes)}
        for node in nodes:
            if node.op == "loop":
                self.results[node] = self._loop(node.detail, [*map(self.number, node.args)])
            elif node.op == "pass":
                own = node if node in passes else fuller.get((node.args, node.detail[0]), node)
                if own not in self.results:
                    self.results[own] = self._pass([*map(self.number, node.args)], *own.detail)
                self.results[node] = self.results[own]
            elif node.op != "constant" and node not in self.registers:
                self.registers[node] = self._instruction(node)

    def _instruction(self, node: Node) -> str:
        w, op = self.w, node.op
        if op == "result":
            return self.results[node.args[0]][node.detail]
        if op == "select":
            return w.select(self.flag(node.args[0]), *map(self.number, node.args[1:]))
        if op in ("and", "or"):
            return w.emit(f"{op} {w.flag} {', '.join(map(self.flag, node.args))}")
        if op == "not":
            true = "true" if w.width == 1 else "splat (i1 true)"
            return w.emit(f"xor {w.flag} {self.flag(node.args[0])}, {true}")
        args = [self.number(arg) for arg in node.args]
        if op == "neg":
            return w.emit(f"fneg {w.real} {args[0]}")
        if op == "call":
            return self._call(args, *node.detail)
        if op in elementary.FUNCTIONS:
            return w.call(f"pmlindley.{op}", *args)
        if op in _INTRINSICS:
            return w.call(_INTRINSICS[op], *args)
        return w.binary(_ARITHMETIC.get(op) or _COMPARISONS[op], *args)

    def _by_lane(self, args: list[str], call: Callable[[str], list[str]]) -> list[str]:
        """Write a `call`, which takes its listed arguments, for one lane after another.

        A lane with the arguments of the one before, as in the padding, takes its results.
        """
        w = self.w
        if w.width == 1:
            return call(", ".join(f"double {arg}" for arg in args))
        inputs = [w.cell(w.real) for _ in args]
        for arg, cell in zip(args, inputs, strict=True):
            w.store(w.real, arg, cell)
        loop = w.begin_loop()
        lane = loop[2]
        is_new = w.emit(f"icmp eq i64 {lane}, 0")
        before = w.emit(f"select i1 {is_new}, i64 0, i64 {w.emit(f'sub i64 {lane}, 1')}")
        for cell in inputs:
            own, last = (w.load("i64", w.element(cell, index)) for index in (lane, before))
            is_new = w.emit(f"or i1 {is_new}, {w.emit(f'icmp ne i64 {own}, {last}')}")
        with w.only_if(is_new):
            values = [w.load("double", w.element(cell, lane)) for cell in inputs]
            results = call(", ".join(f"double {value}" for value in values))
            latest = [w.cell("double") for _ in results]
            for result, cell in zip(results, latest, strict=True):
                w.store("double", result, cell)
        outputs = [w.cell(w.real) for _ in results]
        for source, cell in zip(latest, outputs, strict=True):
            w.store("double", w.load("double", source), w.element(cell, lane))
        w.end_loop(loop, w.width)
        return [w.load(w.real, cell) for cell in outputs]

    def _call(self, args: list[str], address: int, is_cython: bool) -> str:
        def call(listed: str) -> list[str]:
            listed += ", i32 0" * is_cython
            return [self.w.emit(f"call double inttoptr (i64 {address} to ptr)({listed})")]

        return self._by_lane(args, call)[0]

    def _pass(self, args: list[str], address: int, direction: Sequence[float]) -> list[str]:
        w, out = self.w, self.w.cell(f"[{_RESULTS_OF_A_PASS} x double]")

        def call(listed: str) -> list[str]:
            listed += "".join(f", double {x:.1f}" for x in direction)
            w.lines.append(f"call void inttoptr (i64 {address} to ptr)({listed}, ptr {out})")
            return [w.load("double", w.element(out, i)) for i in range(_RESULTS_OF_A_PASS)]

        return self._by_lane(args, call)

    def _loop(self, spec: Loop, args: list[str]) -> list[str]:
        w = self.w
        cells = [w.cell(w.real) for _ in range(len(spec.updates) + 1)]
        for cell, start in zip(cells, [*args[: len(spec.updates)], w.text(0.0)], strict=True):
            w.store(w.real, start, cell)
        loop = w.begin_loop()
        state = [w.load(w.real, cell) for cell in cells]
        body = _Emitter(w)
        body.registers.update(zip(spec.slots, state[:-1] + args[len(spec.updates) :], strict=True))
        body.run(postorder([*spec.updates, spec.done], lambda node: node.args))
        # A lane that is done keeps its state, so that no result depends on its neighbours.
        was_done = w.binary("fcmp une", state[-1], 0.0)
        for cell, old, update in zip(cells, state, [*spec.updates, spec.done], strict=True):
            w.store(w.real, w.select(was_done, old, body.number(update)), cell)
        stop = w.emit(f"or {w.flag} {was_done}, {body.flag(spec.done)}")
        if w.width > 1:
            packed = w.emit(f"bitcast {w.flag} {stop} to i{w.width}")
            stop = w.emit(f"icmp eq i{w.width} {packed}, -1")
        w.end_loop(loop, spec.limit, stop=stop)
        return [w.load(w.real, cell) for cell in cells]


class _RowEmitter(_Emitter):
    """Reads constants from a `table`, and notes each one's place there in `numbers`."""

    def __init__(self, writer: Writer, table: str, numbers: dict[Node, int]) -> None:
        super().__init__(writer)
        self._table, self._numbers = table, numbers

    def number(self, node: Node) -> str:
        if node.op != "constant":
            return super().number(node)
        place = self._numbers.setdefault(node, len(self._numbers))
        return self.w.load("double", self.w.element(self._table, place))


def _horizontal_sum(w: Writer, vector: str) -> str:
    width = w.width
    while width > 1:
        kind, width = f"<{width} x double>", width // 2
        halves = [
            w.emit(
                f"shufflevector {kind} {vector}, {kind} poison, <{width} x i32> "
                f"<{', '.join(f'i32 {start + lane}' for lane in range(width))}>"
            )
            for start in (0, width)
        ]
        vector = w.emit(f"fadd <{width} x double> {halves[0]}, {halves[1]}")
    return w.emit(f"extractelement <1 x double> {vector}, i32 0")


def write_kernel(
    name: str,
    sizes: tuple[int, int, int],
    totals: Sequence[Node],
    pointwise: Sequence[Node],
    numbers: dict[Node, int] | None = None,
) -> str:
    """Return a module whose function `name` computes `totals` and `pointwise` for each row.

    The function takes a block of ten integers: the count of rows and their address; the
    count of observations, its padded value, and the address of the columns; the address of each
    row's sample index (or 0); that of each row's own columns; the addresses for the two kinds of
    output; and that of a table. `sizes` counts the scalar inputs, the samples' columns and the
    rows' own. If `numbers` is given, it is filled with the constants that are used outside the
    loop over observations, and the function reads them from the table in that order.
    """
    lines = [f"define void @{name}(ptr %block) nounwind {{"]
    w, wide = Writer(1, lines), Writer(LANES, lines)
    kinds = ("i64", "ptr", "i64", "i64", "ptr", "ptr", "ptr", "ptr", "ptr", "ptr")
    rows, inputs, count, padded, columns, samples, varying, totals_out, pointwise_out, table = (
        w.load(kind, w.element("%block", index)) for index, kind in enumerate(kinds)
    )

    def offset(pointer: str, index: str, stride: str | int) -> str:
        return w.element(pointer, w.binary("mul", index, stride))

    nodes = postorder([*totals, *pointwise], lambda node: node.args)
    by_stage = {stage: [node for node in nodes if node.stage is stage] for stage in Stage}
    sums = {node: wide.cell(wide.real) for node in nodes if node.op == "sum"}
    first_sample = w.cell("i64")
    w.store("i64", 0, first_sample)

    row_loop = w.begin_loop()
    row = row_loop[2]
    scalar = _Emitter(w) if numbers is None else _RowEmitter(w, table, numbers)
    for node in by_stage[Stage.BEFORE]:
        if node.op == "input":
            pointer = w.element(offset(inputs, row, sizes[0]), node.detail)
            scalar.registers[node] = w.load("double", pointer)
    scalar.run(by_stage[Stage.BEFORE])

    if sums or pointwise:
        shared = w.emit(f"icmp eq ptr {samples}, null")
        index = w.emit(f"select i1 {shared}, ptr {first_sample}, ptr {w.element(samples, row)}")
        sample = offset(columns, w.load("i64", index), w.binary("mul", padded, sizes[1]))
        own = offset(varying, row, w.binary("mul", padded, sizes[2]))
        row_out = offset(pointwise_out, row, w.binary("mul", padded, len(pointwise)))
        for cell in sums.values():
            wide.store(wide.real, 0.0, cell)

        block_loop = w.begin_loop()
        start = block_loop[2]
        vector = _Emitter(wide, outer=scalar)
        for node in by_stage[Stage.INSIDE]:
            if node.op == "column":
                beyond = node.detail - sizes[1]
                block, place = (sample, node.detail) if beyond < 0 else (own, beyond)
                pointer = w.element(offset(block, padded, place), start)
                vector.registers[node] = wide.load(wide.real, pointer)
        vector.run(by_stage[Stage.INSIDE])
        for position, node in enumerate(pointwise):
            pointer = w.element(offset(row_out, padded, position), start)
            wide.store(wide.real, vector.number(node), pointer)
        lanes = f"<{', '.join(f'i64 {lane}' for lane in range(LANES))}>"
        real = wide.binary("icmp slt", lanes, wide.spread(w.binary("sub", count, start), "i64"))
        for node, cell in sums.items():
            term = wide.select(real, vector.number(node.args[0]), 0.0)
            wide.store(wide.real, wide.binary("fadd", wide.load(wide.real, cell), term), cell)
        w.end_loop(block_loop, count, step=LANES)

    for node, cell in sums.items():
        scalar.registers[node] = _horizontal_sum(wide, wide.load(wide.real, cell))
    scalar.run(by_stage[Stage.AFTER])
    for position, node in enumerate(totals):
        pointer = w.element(offset(totals_out, row, len(totals)), position)
        w.store("double", scalar.number(node), pointer)
    w.end_loop(row_loop, rows)
    return elementary.declarations() + "\n".join([*lines, "ret void", "}"])
