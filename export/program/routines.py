"""Statements, routines and programs, and a writer for the routines that hold loops."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import sympy as sp

from export.program.nodes import Node, Op, as_node, bottom_up, make, nodes_of, var


@dataclass(frozen=True, slots=True)
class Let:
    """Introduces a name. Only a mutable one is ever updated."""

    name: str
    value: Node
    mutable: bool = False


@dataclass(frozen=True, slots=True)
class Update:
    """In a loop, gives a new value to a mutable name from before the loop."""

    name: str
    value: Node


@dataclass(frozen=True, slots=True)
class Loop:
    """Runs the body while the condition holds, at most `limit` times.

    On arrays: run while it holds anywhere, and update only where it held at the start of the round.
    """

    condition: Node
    body: tuple[Let | Update, ...]
    limit: int


Statement = Let | Update | Loop


@dataclass(frozen=True, slots=True, eq=False)
class Routine:
    """A pure function of doubles. Names are plain lower-case ASCII; `symbols` tells which are the user's."""

    name: str
    doc: str
    params: tuple[str, ...]
    body: tuple[Statement, ...]
    results: tuple[Node, ...]
    symbols: Mapping[str, sp.Basic] = field(default_factory=dict)

    def __call__(self, *args: Node | float) -> Node:
        return make(Op.CALL, tuple(map(as_node, args)), self)

    def nodes(self) -> list[Node]:
        """Every node of this routine, once."""
        roots = list(self.results)
        for statement in self.body:
            if isinstance(statement, Loop):
                roots += [statement.condition, *(inner.value for inner in statement.body)]
            else:
                roots.append(statement.value)
        return nodes_of(roots)

    def reachable(self) -> list[Routine]:
        """The routines that this one needs, each after those that it calls, and last itself."""
        return bottom_up([self], lambda caller: [node.value for node in caller.nodes() if node.op is Op.CALL])


@dataclass(frozen=True, slots=True, eq=False)
class Program:
    """`main` returns the entries of all outputs, row by row; every other routine returns one number."""

    main: Routine
    routines: tuple[Routine, ...]
    shapes: tuple[tuple[int, ...], ...]
    exact: Mapping[float, sp.Expr]  # what each rounded constant stands for

    def nodes(self) -> list[Node]:
        return [node for routine in (*self.routines, self.main) for node in routine.nodes()]


class Writer:
    """Collects the statements of a routine in the order in which they are written."""

    def __init__(self, name: str, doc: str, params: str) -> None:
        self._name, self._doc, self._names = name, doc, tuple(params.split())
        self._body: list[Statement] = []
        self._block: list[Let | Update] | None = None
        self.params = tuple(map(var, self._names))

    def let(self, name: str, value: Node | float, *, mutable: bool = False) -> Node:
        node = as_node(value)
        (self._body if self._block is None else self._block).append(Let(name, node, mutable))
        return make(Op.FLAG if node.is_truth else Op.VAR, value=name)

    def state(self, name: str, value: Node | float) -> Node:
        return self.let(name, value, mutable=True)

    def update(self, state: Node, value: Node) -> None:
        assert self._block is not None, "updates belong in a loop"
        self._block.append(Update(state.value, value))

    @contextmanager
    def loop(self, condition: Node, limit: int) -> Iterator[None]:
        self._block = []
        yield
        self._body.append(Loop(condition, tuple(self._block), limit))
        self._block = None

    def returns(self, result: Node, symbols: Mapping[str, sp.Basic] | None = None) -> Routine:
        return Routine(self._name, self._doc, self._names, tuple(self._body), (result,), symbols or {})
