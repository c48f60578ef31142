"""Reverse-mode differentiation of scalar expressions.

It gives what `pytensor.grad` gives, without the cost of building a second PyTensor graph.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pmlindley.native.expression import Graph, Node, Stage, postorder

# For each operation: the graph, the node, and its adjoint, to the adjoints of its arguments.
_RULES: dict[str, Callable[[Graph, Node, Node], Sequence[Node]]] = {
    "add": lambda g, y, d: (d, d),
    "sub": lambda g, y, d: (d, g("neg", d)),
    "neg": lambda g, y, d: (g("neg", d),),
    "sum": lambda g, y, d: (d,),
    "mul": lambda g, y, d: (g("mul", d, y.args[1]), g("mul", d, y.args[0])),
    "div": lambda g, y, d: (q := g("div", d, y.args[1]), g("neg", g("mul", q, y))),
    "abs": lambda g, y, d: (g("select", g("gt", 0, y.args[0]), g("neg", d), d),),
    "sqrt": lambda g, y, d: (g("div", d, g("add", y, y)),),
    "exp": lambda g, y, d: (g("mul", d, y),),
    "expm1": lambda g, y, d: (g("mul", d, g("exp", y.args[0])),),
    "log": lambda g, y, d: (g("div", d, y.args[0]),),
    "log1p": lambda g, y, d: (g("div", d, g("add", 1, y.args[0])),),
    "select": lambda g, y, d: (
        g.zero,
        g("select", y.args[0], d, 0),
        g("select", y.args[0], 0, d),
    ),
}


def gradient(g: Graph, output: Node, inputs: Sequence[Node]) -> list[Node]:
    """Differentiate a sum over observations, or a value for each, in each of `inputs`.

    An operation with no rule here or in `g.slopes` is a comparison, or the loop of a root finder,
    whose gradient the step after it carries.
    """

    def arguments(node: Node) -> Sequence[Node]:
        if node in g.slopes:
            return g.slopes[node][0]
        return node.args if node.op in _RULES else ()

    order, moving = postorder([output], arguments), set(inputs)
    for node in order:
        if not moving.isdisjoint(arguments(node)):
            moving.add(node)
    adjoints = {output: g.one}
    # What the observations pass to a value that they share is added up once, after the loop.
    from_observations: dict[Node, Node] = {}
    for node in reversed(order):
        if node in from_observations:
            total = g.node("sum", (from_observations[node],), stage=Stage.AFTER)
            adjoints[node] = g("add", adjoints.get(node, g.zero), total)
        adjoint = adjoints.get(node, g.zero)
        if adjoint is g.zero or not arguments(node):
            continue
        if node in g.slopes:
            slope = g.slopes[node][1]
            parts: Sequence[Node] = [
                g("mul", adjoint, slope(index)) if arg in moving else g.zero
                for index, arg in enumerate(arguments(node))
            ]
        else:
            parts = _RULES[node.op](g, node, adjoint)
        for arg, part in zip(arguments(node), parts, strict=True):
            if arg in moving and part is not g.zero:
                shared = arg.stage is Stage.BEFORE and (
                    node.stage is Stage.INSIDE or node.op == "sum"
                )
                store = from_observations if shared else adjoints
                store[arg] = g("add", store.get(arg, g.zero), part)
    return [adjoints.get(node, g.zero) for node in inputs]
