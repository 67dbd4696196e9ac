"""From a graph of nodes to a routine: what is shared or long gets a name."""

from collections import Counter
from collections.abc import Mapping, Sequence

import sympy as sp

from export.program.nodes import Node, Op, make, nodes_of, var
from export.program.routines import Let, Routine

_LONGEST_EXPRESSION = 10  # operations; past it, a part is named
_NOUNS = {
    Op.ADD: "sum",
    Op.SUB: "difference",
    Op.MUL: "product",
    Op.DIV: "ratio",
    Op.NEG: "negative",
    Op.POW: "power",
    Op.SELECT: "choice",
    Op.CALL: "value",
    Op.FOREIGN: "value",
}


def schedule(
    name: str, doc: str, params: Sequence[str], results: Sequence[Node], symbols: Mapping[str, sp.Basic]
) -> Routine:
    order = nodes_of(results)
    uses = Counter([*results, *(arg for node in order for arg in node.args)])
    body: list[Let] = []
    numbers: Counter[str] = Counter()
    written: dict[Node, Node] = {}
    size: dict[Node, int] = {}

    def give_name(node: Node) -> None:
        noun = _noun(node)
        numbers[noun] += 1
        body.append(Let(f"{noun}_{numbers[noun]}", written[node]))
        written[node], size[node] = make(Op.FLAG if node.is_truth else Op.VAR, value=body[-1].name), 0

    for node in order:
        while sum(size[arg] for arg in node.args) >= _LONGEST_EXPRESSION:
            give_name(max(node.args, key=size.__getitem__))
        written[node] = make(node.op, tuple(written[arg] for arg in node.args), node.value)
        size[node] = sum(size[arg] for arg in node.args) + bool(node.args)
        if node.args and uses[node] > 1:
            give_name(node)
    return Routine(name, doc, tuple(params), tuple(body), tuple(written[node] for node in results), symbols)


def _noun(node: Node) -> str:
    if node.is_truth:
        return "test"
    if node.op is Op.MUL and node.args[0] is node.args[1]:
        return "square"
    return _NOUNS.get(node.op, node.op.name.lower())


def hoist(body: Node, variable: Node) -> tuple[Node, list[Node]]:
    """`body` with `at` for the variable and `p1`, `p2`, ... for its parts without it; and those parts."""
    parts: dict[Node, Node] = {}
    inner = {variable: var("at")}

    def inside(node: Node) -> Node:
        if node in inner:
            return inner[node]
        if node.op is Op.CONST:
            return node
        if node.is_truth:  # parameters are numbers
            return Op.NE(inside(Op.SELECT(node, 1, 0)), 0)
        return parts.setdefault(node, var(f"p{len(parts) + 1}"))

    for node in nodes_of([body]):
        if any(arg in inner for arg in node.args):
            inner[node] = make(node.op, tuple(map(inside, node.args)), node.value)
    return inside(body), list(parts)
