"""A graph of scalar operations in which equal subexpressions are one node."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")


class UnsupportedGraph(TypeError):
    """The graph holds more than known elementwise operations and one round of sums."""


class Stage(IntEnum):
    """When a value is computed: before, inside or after the loop over observations."""

    BEFORE = 0
    INSIDE = 1
    AFTER = 2


@dataclass(eq=False, slots=True)
class Node:
    """One operation; `detail` is a constant's value, an index, an address or a `Loop`."""

    op: str
    args: tuple[Node, ...]
    detail: Any
    stage: Stage


@dataclass(eq=False)
class Loop:
    """Replaces the first slots by `updates` until `done` holds, at most `limit` times."""

    slots: list[Node]
    updates: list[Node]
    done: Node
    limit: int


_FOLDS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "exp": np.exp,
    "log": np.log,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
}


def postorder(roots: Iterable[Item], children: Callable[[Item], Sequence[Item]]) -> list[Item]:
    """List everything under `roots` once, children first, without recursion."""
    order: list[Item] = []
    seen: set[Item] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        item, expanded = stack.pop()
        if expanded:
            order.append(item)
        elif item not in seen:
            seen.add(item)
            stack.append((item, True))
            stack.extend((child, False) for child in reversed(children(item)))
    return order


class Graph:
    """Makes nodes, with only those simplifications that leave finite results bit for bit."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}
        #: The arguments of a function that has its own derivative, and how to get the i-th one.
        self.slopes: dict[Node, tuple[tuple[Node, ...], Callable[[int], Node]]] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def constant(self, value: float) -> Node:
        """Return the node of a number."""
        return self.node("constant", (), math.nan if math.isnan(value) else value + 0.0)

    def node(
        self, op: str, args: tuple[Node, ...], detail: Any = None, stage: Stage | None = None
    ) -> Node:
        """Return the node as given, reusing an equal one."""
        key = (op, frozenset(args) if op in ("add", "mul") else args, detail)
        if key not in self._nodes:
            stages = {arg.stage for arg in args}
            if Stage.AFTER in stages and (Stage.INSIDE in stages or op == "sum"):
                raise UnsupportedGraph("a sum over the observations feeds back into them")
            if stage is None:
                stage = max(stages, default=Stage.BEFORE)
            self._nodes[key] = Node(op, args, detail, stage)
        return self._nodes[key]

    def __call__(self, op: str, *operands: Node | float) -> Node:
        """Apply `op` to nodes and numbers."""
        args = tuple(x if isinstance(x, Node) else self.constant(x) for x in operands)
        if op in _FOLDS and all(arg.op == "constant" for arg in args):
            with np.errstate(all="ignore"):
                return self.constant(float(_FOLDS[op](*(arg.detail for arg in args))))
        return self._simplified(op, args) or self.node(op, args)

    def _simplified(self, op: str, args: tuple[Node, ...]) -> Node | None:
        first, last = args[0], args[-1]
        if op == "select":
            if first.op == "constant":
                return args[1] if first.detail else last
            return last if args[1] is last else None
        if op in ("neg", "abs") and first.op == "neg":
            return first.args[0] if op == "neg" else self("abs", first.args[0])
        if op in ("add", "sub"):
            if last is self.zero:
                return first
            if first is self.zero:
                return last if op == "add" else self("neg", last)
            if last.op == "neg":
                return self("sub" if op == "add" else "add", first, last.args[0])
        if op in ("mul", "div"):
            if first is self.zero or last is self.one:
                return first
            if op == "mul" and (last is self.zero or first is self.one):
                return last
            # Signs move outwards, where they cancel or turn a sum into a difference.
            if first.op == "neg":
                return self("neg", self(op, first.args[0], last))
            if last.op == "neg":
                return self("neg", self(op, first, last.args[0]))
        return None
