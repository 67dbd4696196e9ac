"""Claims and premises as comparisons, and their truth at a point."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanFunction

from derive.checker.balls import Program
from derive.checker.entailment.algebra import factors, is_zero, substitute
from derive.checker.inputs import exact_value
from derive.checker.values import Unsupported
from derive.errors import DeriveError

Point = Mapping[sp.Basic, sp.Expr]
MAX_CASES = 128
_SMOOTH = (sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf, AppliedUndef)


class Literal(NamedTuple):
    """`lhs op rhs`, where op is one of == != > >=."""

    op: str
    lhs: sp.Expr
    rhs: sp.Expr = sp.S.Zero

    @property
    def gap(self) -> sp.Expr:
        return self.lhs - self.rhs

    @property
    def ordered(self) -> bool:
        return self.op in (">", ">=")

    @property
    def relation(self) -> sp.Basic:
        return sp.Rel(self.lhs, self.rhs, self.op, evaluate=False)

    def map(self, change: Callable[[sp.Expr], sp.Expr]) -> "Literal":
        return Literal(self.op, change(self.lhs), change(self.rhs))

    def at(self, point: Point) -> "Literal":
        return self.map(lambda side: substitute(side, point))

    def negated(self) -> "Literal":
        return Literal({"==": "!=", "!=": "==", ">": ">=", ">=": ">"}[self.op], self.rhs, self.lhs)


# A clause holds when one of its literals does.
Clause = tuple[Literal, ...]


def clauses_of(statement: sp.Basic) -> list[Clause]:
    """The statement as clauses that all hold."""
    if statement in (sp.true, sp.false):
        return [] if statement else [()]
    if isinstance(statement, sp.Rel):
        return _compared(statement)
    if isinstance(statement, sp.And):
        return [clause for part in statement.args for clause in clauses_of(part)]
    if isinstance(statement, sp.Or):
        return [sum(choice, ()) for choice in choices([clauses_of(part) for part in statement.args])]
    if isinstance(statement, sp.Not) and isinstance(statement.args[0], sp.Rel):
        return [tuple(each.negated() for (each,) in _compared(statement.args[0]))]
    if isinstance(statement, BooleanFunction) and (plain := statement.to_nnf(simplify=False)) != statement:
        return clauses_of(plain)
    raise DeriveError(f"{statement} is not an equation or an inequality; write Eq(lhs, rhs) or lhs < rhs")


def choices(options: list) -> Iterator[tuple]:  # type: ignore[type-arg]
    for count, choice in enumerate(product(*options)):
        if count > MAX_CASES:
            raise Unsupported(f"there are more than {MAX_CASES} cases")
        yield choice


def _compared(relation: sp.Rel) -> list[Clause]:
    op, lhs, rhs = relation.rel_op, relation.lhs, relation.rhs
    if op in ("<", "<="):
        op, lhs, rhs = op.replace("<", ">"), rhs, lhs
    if op == "==" and all(isinstance(side, sp.MatrixBase) for side in relation.args):
        return (
            [(Literal(op, *pair),) for pair in zip(lhs, rhs, strict=True)] if lhs.shape == rhs.shape else [()]
        )
    if not all(isinstance(side, sp.Expr) for side in relation.args):
        raise DeriveError(f"the sides of {relation} must be expressions")
    if op[0] == ">" and (lhs is sp.oo or rhs is -sp.oo) and not relation.has(sp.Integral, sp.Sum, sp.Limit):
        return []
    return [(Literal(op, lhs, rhs),)]


def exact(expr: sp.Expr) -> sp.Expr:
    """With each float replaced by the decimal that was typed, and the arithmetic on it carried out."""
    return expr.xreplace({number: exact_value(number) for number in expr.atoms(sp.Float)})


def assumed(symbol: sp.Basic, value: sp.Expr) -> list[Literal]:
    """What the assumptions on `symbol` say of the sign of `value`."""
    if symbol.is_nonnegative or symbol.is_nonpositive:
        return [Literal(">" if symbol.is_nonzero else ">=", value if symbol.is_nonnegative else -value)]
    return [Literal("!=", value)] if symbol.is_zero is False else []


def definedness(literals: Iterable[Literal], *, implied: bool = False) -> list[Literal]:
    """What gives the sides values; real ones, in an inequality.

    With `implied`, only what their having values implies: x**y can be real without x being positive.
    """
    found = (need for each in literals for side in each[1:] for need in _needs(side, each.ordered, implied))
    return list(dict.fromkeys(need for need in found if not evident(need)))


def _needs(expr: sp.Basic, real: bool, implied: bool) -> Iterator[Literal]:
    if not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) or isinstance(expr, sp.Piecewise):
        return
    for argument in expr.args:
        yield from _needs(argument, real, implied)
    first = expr.args[0] if expr.args else sp.S.One
    if expr.is_Pow and real and not expr.exp.is_integer and (expr.exp.is_number or not implied):
        yield Literal(">=" if expr.exp.is_positive else ">", first)
    elif isinstance(expr, sp.log) and real:
        yield Literal(">", first)
    elif isinstance(expr, sp.log) or (expr.is_Pow and expr.exp.is_negative):
        yield from (Literal("!=", factor) for factor in factors(first) or [first] if factor != 1)
    elif isinstance(expr, sp.tan | sp.sec):
        yield Literal("!=", sp.cos(first))
    elif isinstance(expr, sp.cot | sp.csc):
        yield Literal("!=", sp.sin(first))
    elif isinstance(expr, sp.asin | sp.acos) and real:
        yield Literal(">=", 1 - first**2)


def is_smooth(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Whether the assumptions on x keep it off every pole, cut and jump."""
    functions = (part for part in expr.atoms(sp.Function) if part.has(x))
    roots = (part.base for part in expr.atoms(sp.Pow) if part.has(x) and not part.exp.is_integer)
    return (
        all(isinstance(part, _SMOOTH) for part in functions)
        and all(base.is_positive for base in roots)
        and not any(need.gap.has(x) for need in definedness([Literal(">", expr)]))
    )


def evident(literal: Literal) -> bool:
    """Whether the symbols' assumptions alone show the literal."""
    gap = literal.gap
    if literal.op != "==" and not gap.is_commutative:  # SymPy takes a sum with a limit in it for no number
        return False
    if literal.op == "!=":
        return gap.is_zero is False or isinstance(gap, sp.exp)
    if literal.op == "==":
        return is_zero(gap)
    return bool(gap.is_positive if literal.op == ">" else gap.is_nonnegative)


@lru_cache(maxsize=512)
def _program(lhs: sp.Expr, rhs: sp.Expr) -> Program:
    return Program([lhs, rhs])


def truth(literal: Literal, point: Point, *, solved: bool = False) -> bool | None:
    """None where a side is undefined or the balls leave it open.

    `solved` says that the point was built to solve this equation, so that balls which overlap suffice.
    """
    slow = any(
        side.has(sp.Integral, sp.Sum, sp.Product, sp.Limit) for side in (*literal[1:], *point.values())
    )
    for bits in (100,) if slow else (128, 1024):
        try:
            left, right = _program(literal.lhs, literal.rhs).enclose(point, bits)
        except Unsupported:
            return None
        if not (left.is_finite() and right.is_finite()):
            return None
        if literal.ordered and not (left.imag.is_zero() and right.imag.is_zero()):
            return None
        if not left.overlaps(right):
            return bool(left.real > right.real) if literal.ordered else literal.op == "!="
        if (left.is_exact() and right.is_exact()) or is_zero(literal.at(point).gap):
            return literal.op in ("==", ">=")
    sharp = max(left.rad(), right.rad()) < (1 + abs(left)) * 2.0 ** (-bits // 2)
    return True if solved and sharp and literal.op == "==" else None
