"""Expressions over doubles and truth values. Equal expressions are one object, so sharing is free."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import sympy as sp

Item = TypeVar("Item")


class Op(Enum):
    """Each operation behaves as NumPy's does on NaN, infinities and signed zeros; none raises."""

    CONST = auto()  # value: the number
    VAR = auto()  # value: the name of a number
    FLAG = auto()  # value: the name of a truth value
    CALL = auto()  # value: the Routine
    FOREIGN = auto()  # value: the Foreign
    SELECT = auto()  # (condition, if true, if false)
    LT = auto()
    LE = auto()
    EQ = auto()
    NE = auto()
    AND = auto()
    OR = auto()
    NOT = auto()
    NEG = auto()
    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    ABS = auto()
    SIGN = auto()
    MIN = auto()  # NaN if either is
    MAX = auto()
    FLOOR = auto()
    CEIL = auto()
    MOD = auto()  # takes the divisor's sign
    SQRT = auto()
    CBRT = auto()  # the real root, of negatives too
    POW = auto()
    EXP = auto()
    EXPM1 = auto()
    LOG = auto()
    LOG1P = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()
    ATAN2 = auto()  # (y, x)
    SINH = auto()
    COSH = auto()
    TANH = auto()
    ASINH = auto()
    ACOSH = auto()
    ATANH = auto()

    def __call__(self, *args: Node | float) -> Node:
        return make(self, tuple(map(as_node, args)))


_TRUTH_VALUED = frozenset({Op.FLAG, Op.LT, Op.LE, Op.EQ, Op.NE, Op.AND, Op.OR, Op.NOT})


@dataclass(frozen=True, slots=True)
class Foreign:
    """What has no program form: `expr`, with the node's arguments for `params`. `name` is SymPy's."""

    name: str
    expr: sp.Basic
    params: tuple[sp.Basic, ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False, weakref_slot=True)
class Node:
    """One operation. Python's operators build more; `==` is identity, so use `Op.EQ` to compare values."""

    op: Op
    args: tuple[Node, ...]
    value: Any

    @property
    def is_truth(self) -> bool:
        return self.op in _TRUTH_VALUED

    def __neg__(self) -> Node:
        if self.op is Op.CONST:
            return const(-self.value)
        return self.args[0] if self.op is Op.NEG else Op.NEG(self)

    def __abs__(self) -> Node:
        return Op.ABS(self)

    def __add__(self, other: Node | float) -> Node:
        return Op.ADD(self, other)

    def __radd__(self, other: float) -> Node:
        return Op.ADD(other, self)

    def __sub__(self, other: Node | float) -> Node:
        return Op.SUB(self, other)

    def __rsub__(self, other: float) -> Node:
        return Op.SUB(other, self)

    def __mul__(self, other: Node | float) -> Node:
        return other if self is ONE and isinstance(other, Node) else Op.MUL(self, other)

    def __rmul__(self, other: float) -> Node:
        return Op.MUL(other, self)

    def __truediv__(self, other: Node | float) -> Node:
        return Op.DIV(self, other)

    def __rtruediv__(self, other: float) -> Node:
        return Op.DIV(other, self)

    def __lt__(self, other: Node | float) -> Node:
        return Op.LT(self, other)

    def __le__(self, other: Node | float) -> Node:
        return Op.LE(self, other)

    def __gt__(self, other: Node | float) -> Node:
        return Op.LT(other, self)

    def __ge__(self, other: Node | float) -> Node:
        return Op.LE(other, self)

    def __and__(self, other: Node) -> Node:
        return Op.AND(self, other)

    def __or__(self, other: Node) -> Node:
        return Op.OR(self, other)

    def __invert__(self) -> Node:
        return Op.NOT(self)


_INTERNED: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def make(op: Op, args: tuple[Node, ...] = (), value: Any = None) -> Node:
    # A constant is keyed by its text, which tells 0.0 from -0.0 and makes NaN equal itself.
    key = (op, repr(value) if op is Op.CONST else value, *map(id, args))
    return _INTERNED.setdefault(key, Node(op, args, value))


def const(value: complex) -> Node:
    return make(Op.CONST, value=value if isinstance(value, complex) else float(value))


def var(name: str) -> Node:
    return make(Op.VAR, value=name)


def as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else const(value)


ZERO, ONE, NAN = const(0), const(1), const(math.nan)
TRUE, FALSE = Op.EQ(0, 0), Op.NE(0, 0)


def select(condition: Node, if_true: Node | float, if_false: Node | float) -> Node:
    if condition is TRUE or condition is FALSE:
        return as_node(if_true if condition is TRUE else if_false)
    return Op.SELECT(condition, if_true, if_false)


def is_nan(x: Node) -> Node:
    return Op.NE(x, x)


def bottom_up(roots: Iterable[Item], children: Callable[[Item], Sequence[Item]]) -> list[Item]:
    """Every item of a graph once, after its children, without recursion."""
    order: list[Item] = []
    seen: set[int] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        item, expanded = stack.pop()
        if expanded:
            order.append(item)
        elif id(item) not in seen:
            seen.add(id(item))
            stack.append((item, True))
            stack.extend((child, False) for child in reversed(children(item)))
    return order


def nodes_of(roots: Iterable[Node]) -> list[Node]:
    return bottom_up(roots, lambda node: node.args)
