"""Translates PyTensor graphs into scalar expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.basic import Constant, Variable
from pytensor.raise_op import CheckAndRaise
from pytensor.scalar import ScalarOp
from pytensor.scalar.loop import ScalarLoop
from pytensor.tensor.elemwise import Elemwise

from pmlindley.laws.incomplete import IncompleteOp
from pmlindley.laws.rewriting import restated
from pmlindley.native.c_functions import c_function
from pmlindley.native.expression import Graph, Loop, Node, Stage, UnsupportedGraph, postorder

# These only reshape or broadcast their first input, which changes no element.
_TRANSPARENT = {
    "DimShuffle",
    "Alloc",
    "SpecifyShape",
    "ViewOp",
    "DisconnectedGrad",
    "TensorFromScalar",
    "ScalarFromTensor",
}
_PRIMITIVE = {
    **{name: name.lower() for name in ("Sub", "Neg", "Abs", "Sqrt", "Exp", "Expm1", "Log")},
    **{name: name.lower() for name in ("Log1p", "GT", "GE", "EQ")},
    "TrueDiv": "div",
    "Invert": "not",
    "Switch": "select",
}
_VARIADIC = {"Add": "add", "Mul": "mul", "AND": "and", "OR": "or"}


def _decay(g: Graph, x: Node) -> Node:
    return g("exp", g("neg", g("abs", x)))


def _softplus(g: Graph, x: Node) -> Node:
    return g("add", g("select", g("gt", x, 0), x, 0), g("log1p", _decay(g, x)))


def _sigmoid(g: Graph, x: Node) -> Node:
    larger = g("div", 1, g("add", 1, _decay(g, x)))
    return g("select", g("gt", x, 0), larger, g("mul", _decay(g, x), larger))


def _log1mexp(g: Graph, x: Node) -> Node:
    far, near = g("log1p", g("neg", g("exp", x))), g("log", g("neg", g("expm1", x)))
    return g("select", g("gt", -math.log(2), x), far, near)


def _maximum(g: Graph, x: Node, y: Node) -> Node:
    return g("select", g("gt", y, x), y, x)


def _minimum(g: Graph, x: Node, y: Node) -> Node:
    return g("select", g("gt", x, y), y, x)


_COMPOUND: dict[str, Callable[..., Node]] = {
    "Softplus": _softplus,
    "Sigmoid": _sigmoid,
    "Log1mexp": _log1mexp,
    "Maximum": _maximum,
    "ScalarMaximum": _maximum,
    "Minimum": _minimum,
    "ScalarMinimum": _minimum,
    "Clip": lambda g, x, low, high: _minimum(g, _maximum(g, x, low), high),
    "LT": lambda g, x, y: g("gt", y, x),
    "LE": lambda g, x, y: g("ge", y, x),
    "NEQ": lambda g, x, y: g("not", g("eq", x, y)),
    "IsNan": lambda g, x: g("not", g("eq", x, x)),
    "IsInf": lambda g, x: g("eq", g("abs", x), math.inf),
    "Sign": lambda g, x: g("sub", g("gt", x, 0), g("gt", 0, x)),
    "Sqr": lambda g, x: g("mul", x, x),
    "Reciprocal": lambda g, x: g("div", 1, x),
    "Identity": lambda g, x: x,
    "Second": lambda g, x: x,
    "Held": lambda g, x: x,
}


def _plain_power(g: Graph, base: Node, exponent: Node) -> Node | None:
    """Avoid the C library's power where possible, which is slow and takes one lane at a time."""
    if exponent.op == "constant" and abs(exponent.detail) == 0.5:
        return g("sqrt", base) if exponent.detail > 0 else g("div", 1, g("sqrt", base))
    if exponent.op == "constant" and exponent.detail in range(-4, 9):
        product = reduce(lambda x, _: g("mul", x, base), range(abs(int(exponent.detail))), g.one)
        return product if exponent.detail >= 0 else g("div", 1, product)
    return None


@cache
def _partial_derivative(op: Any, arity: int, index: int) -> tuple[list[Variable], Variable]:
    inputs = [pt.dscalar() for _ in range(arity)]
    (result,) = restated([Elemwise(op)(*inputs)], inputs)
    return inputs, pytensor.grad(result, inputs[index])


def _with_slopes(g: Graph, op: Any, args: tuple[Node, ...], result: Node) -> Node:
    """Note that `result` is to be differentiated by PyTensor's own rule for `op`."""

    def slope(index: int) -> Node:
        inputs, derivative = _partial_derivative(op, len(args), index)
        return lower(g, dict(zip(inputs, args, strict=True)), [derivative])[0]

    g.slopes[result] = (args, slope)
    return result


def _scalar_op(apply: Any) -> Any:
    if isinstance(apply.op, Elemwise):
        return apply.op.scalar_op
    return apply.op if isinstance(apply.op, ScalarOp) else None


def _is_single(variable: Variable) -> bool:
    return all(length == 1 for length in getattr(variable.type, "shape", ()))


def _number(variable: Variable) -> float:
    if not isinstance(variable, Constant) or np.size(variable.data) != 1:
        raise UnsupportedGraph("the graph holds an array or a variable that is not an input")
    return float(np.ravel(variable.data)[0])


def _operands(variable: Variable) -> Sequence[Variable]:
    """List the inputs on which a variable's elements depend, and not just its shape."""
    apply = variable.owner
    if apply is None:
        return ()
    name = type(_scalar_op(apply) or apply.op).__name__
    if name in _TRANSPARENT:
        return apply.inputs[:1]
    if name == "Second":
        return apply.inputs[1:]
    source = apply.inputs[0].owner if name in ("Sum", "All") else None
    if source is not None and type(source.op).__name__ == "MakeVector":
        return source.inputs
    return apply.inputs


class _Lowering:
    def __init__(self, graph: Graph, known: Mapping[Variable, Node]) -> None:
        self.g = graph
        self.known = dict(known)

    def lower(self, outputs: Sequence[Variable]) -> list[Node]:
        for variable in postorder(outputs, lambda x: () if x in self.known else _operands(x)):
            if variable not in self.known:
                self._visit(variable)
        return [self.known[output] for output in outputs]

    def _visit(self, variable: Variable) -> None:
        g, apply = self.g, variable.owner
        if apply is None:
            self.known[variable] = g.constant(_number(variable))
            return
        operands = _operands(variable)
        args = tuple(self.known[operand] for operand in operands)
        op, name = _scalar_op(apply), type(apply.op).__name__
        if op is not None:
            self.known.update(zip(apply.outputs, self._scalar(op, args, variable), strict=True))
        elif name in _TRANSPARENT:
            self.known[variable] = args[0]
        elif isinstance(apply.op, OpFromGraph):
            inner = dict(zip(apply.op.inner_inputs, args, strict=True))
            results = lower(g, inner, apply.op.inner_outputs)
            self.known.update(zip(apply.outputs, results, strict=True))
        elif name in ("Sum", "All") and all(map(_is_single, operands)):
            self.known[variable] = self._fold("add" if name == "Sum" else "and", args)
        elif name == "Sum" and operands[0].type.shape == (None,):
            total = args[0] is not g.zero and g.node("sum", args, stage=Stage.AFTER)
            self.known[variable] = total or g.zero
        elif isinstance(apply.op, CheckAndRaise):
            # As in a compiled PyMC model, a failed check means zero probability.
            self.known[variable] = g("select", self._fold("and", args[1:]), args[0], -math.inf)
        else:
            raise UnsupportedGraph(f"{name} is not an elementwise operation")

    def _fold(self, op: str, args: Sequence[Node]) -> Node:
        if not args:
            return self.g.one if op == "and" else self.g.zero
        return reduce(lambda x, y: self.g(op, x, y), args)

    def _scalar(self, op: Any, args: tuple[Node, ...], output: Variable) -> list[Node]:
        g, name = self.g, type(op).__name__
        if name in _PRIMITIVE:
            return [g(_PRIMITIVE[name], *args)]
        if name in _VARIADIC:
            return [self._fold(_VARIADIC[name], args)]
        if name in ("Softplus", "Sigmoid", "Log1mexp"):
            return [_with_slopes(g, op, args, _COMPOUND[name](g, *args))]
        if name in _COMPOUND:
            return [_COMPOUND[name](g, *args)]
        if name == "Pow":
            return [_plain_power(g, *args) or _with_slopes(g, op, args, g.node("pow", args))]
        if name == "Cast" and output.dtype == "bool":
            return [g("not", g("eq", args[0], 0))]
        if name == "Cast" and np.can_cast(output.owner.inputs[0].dtype, output.dtype, "same_kind"):
            return [args[0]]
        if isinstance(op, ScalarLoop) and op.is_while and args[0].op == "constant":
            return self._loop(op, int(args[0].detail), args[1:])
        if isinstance(op, IncompleteOp):
            address, direction, place = op.shared_pass()
            shared = g.node("pass", args, (address, direction))
            return [_with_slopes(g, op, args, g.node("result", (shared,), place))]
        return [_with_slopes(g, op, args, g.node("call", args, c_function(op, len(args))))]

    def _loop(self, op: Any, limit: int, args: tuple[Node, ...]) -> list[Node]:
        body = Graph()
        slots = [body.node("slot", (), index) for index in range(len(args))]
        inputs = dict(zip(op.fgraph.inputs, slots, strict=True))
        *updates, done = lower(body, inputs, op.fgraph.outputs)
        loop = self.g.node("loop", args, Loop(slots, updates, done, limit))
        return [self.g.node("result", (loop,), index) for index in range(len(updates) + 1)]


def require_elementwise(output: Variable, inputs: Sequence[Variable]) -> None:
    """Raise `UnsupportedGraph` unless each element of `output` depends on its own inputs alone."""
    for variable in postorder([output], _operands):
        if (apply := variable.owner) is None:
            if variable not in inputs:
                _number(variable)
        elif _scalar_op(apply) is None and type(apply.op).__name__ not in _TRANSPARENT:
            raise UnsupportedGraph(f"{type(apply.op).__name__} is not an elementwise operation")


def lower(graph: Graph, inputs: Mapping[Variable, Node], outputs: Sequence[Variable]) -> list[Node]:
    """Express `outputs` in `graph`, given the nodes that stand for their inputs."""
    return _Lowering(graph, inputs).lower(outputs)
