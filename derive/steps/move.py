"""What a move hands back, and the tools that all moves share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.verdict import Status, Verdict
from derive.checker.worker import run_limited
from derive.errors import DeriveError
from derive.steps.domain import Domain

PROPOSAL_SECONDS = 60
HIGHEST_ORDER = 100


@dataclass(frozen=True, slots=True)
class Approximation:
    """`exact` was replaced by `approx`, on a domain or for a small parameter."""

    exact: sp.Expr
    approx: sp.Expr
    domain: Domain | None = None
    error: float | None = None  # a certified upper bound on the domain
    relative: bool = True
    small: sp.Expr | None = None
    order: sp.Expr | None = None  # the error is O(small**order)


@dataclass(frozen=True, slots=True)
class Move:
    """A new line, with the verdict on getting there from the lines before it."""

    expr: sp.Basic
    rule: str
    check: Verdict
    working: tuple[sp.Basic, ...] = ()  # relations shown beside the line, such as where a maximum lies
    approximation: Approximation | None = None
    varied: sp.Symbol | None = None  # the variable that changed while all other symbols stood still
    fixed: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()  # symbols that the line gives a value
    supposed: tuple[sp.Eq, ...] = ()  # what makes the line a special case of the one before it
    named: bool = False  # the left side is a name that this move gives to the right side


def propose(task: str, function: Callable[..., Any], *args: Any) -> Any:
    """SymPy's answer, yet to be checked, from a process that can be stopped."""
    try:
        return run_limited(function, *args, timeout=PROPOSAL_SECONDS)
    except DeriveError:
        raise
    except Exception as error:  # SymPy gives up with errors of every kind
        cause = " ".join(str(error).split()) or type(error).__name__
        raise DeriveError(
            f"SymPy could not {task} ({cause}). Write the line yourself with claim(), and it will be checked."
        ) from error


def equation(lhs: sp.Basic, rhs: sp.Basic) -> sp.Eq:
    """An equation that stays one, even where SymPy could call it true."""
    return sp.Eq(lhs, rhs, evaluate=False)


def with_sides(relation: sp.Rel, lhs: sp.Basic, rhs: sp.Basic) -> sp.Rel:
    return relation.func(lhs, rhs, evaluate=False)


def sides(relation: sp.Basic, task: str) -> tuple[sp.Expr, sp.Expr]:
    if not isinstance(relation, sp.Eq):
        raise DeriveError(f"cannot {task}: {relation} is no equation. Write the next line with claim().")
    return relation.lhs, relation.rhs


def expression(value: Any, role: str) -> sp.Basic:
    """A user's argument as SymPy, with decimals as typed. Text is refused, since SymPy would run it."""
    try:
        converted = sp.sympify(value, strict=True)
    except sp.SympifyError:
        converted = None
    if not isinstance(converted, sp.Basic):
        raise DeriveError(f"{role} must be a number or a SymPy expression, not {value!r}")
    return converted.xreplace({number: _as_typed(number) for number in converted.atoms(sp.Float)})


def _as_typed(number: sp.Float) -> sp.Rational:
    """0.1 as 1/10, and what Python made of 10/3 as 10/3."""
    decimal, simple = sp.Rational(f"{number:.15g}"), sp.Rational(number).limit_denominator(1000)
    return simple if float(decimal) != float(number) == float(simple) and abs(number) < 1e6 else decimal


def variable(value: Any, role: str) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise DeriveError(f"{role} must be a symbol, not {value!r}")
    return value


def interval(ends: Any, role: str) -> tuple[sp.Expr, sp.Expr]:
    if not isinstance(ends, tuple | list | sp.Tuple) or len(ends) != 2:
        raise DeriveError(f"{role} must be a pair (low, high), not {ends!r}")
    return expression(ends[0], role), expression(ends[1], role)


def pairs(value: Any, role: str, example: str) -> list[tuple[Any, Any]]:
    if not isinstance(value, Mapping | None):
        raise DeriveError(f"{role} must be a dict, such as {example}, not {value!r}")
    return list((value or {}).items())


def whole_number(value: Any, role: str, least: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | sp.Integer)
        or not least <= value <= HIGHEST_ORDER
    ):
        raise DeriveError(f"{role} must be a whole number from {least} to {HIGHEST_ORDER}, not {value!r}")
    return int(value)


def of_a_name(expr: sp.Basic) -> bool:
    """As in d(tau)/dy, where the symbol tau stands for an expression in y."""
    if not isinstance(expr, sp.Derivative | sp.Limit):
        return False
    operand, *variables = expr.args
    return bool(operand.is_Symbol) and not any(variable.has(operand) for variable in variables)


def masks(line: sp.Basic) -> dict[sp.Basic, sp.Dummy]:
    """A letter for each derivative or limit of a name, which SymPy would take for that of a constant."""
    return {part: sp.Dummy() for part in sp.ordered(line.atoms(sp.Derivative, sp.Limit)) if of_a_name(part)}


def swapped(line: sp.Rel, parts: Mapping[Any, Any], *, back: bool = False) -> sp.Rel:
    parts = {new: old for old, new in parts.items()} if back else parts
    return with_sides(line, *(side.xreplace(parts) for side in line.args))


def holds(verdict: Verdict) -> bool:
    return verdict.status in (Status.PROVED, Status.CONFIRMED)


def nonzero(divisors: Iterable[sp.Expr]) -> list[sp.Basic]:
    """The conditions under which one may divide by these; factors that cannot vanish are left out."""
    factors = (
        factor.base if factor.is_Pow and factor.exp.is_positive else factor
        for divisor in divisors
        for factor in sp.Mul.make_args(sp.factor_terms(sp.numer(sp.together(divisor))))
    )
    return [
        sp.Ne(factor, 0, evaluate=False) for factor in dict.fromkeys(factors) if factor.is_zero is not False
    ]


def divisors(expr: sp.Basic) -> list[sp.Expr]:
    """What `expr` divides by, apart from terms in its bound variables."""
    powers = sp.ordered(power for power in expr.atoms(sp.Pow) if power.exp.is_negative)
    return [power.base for power in powers if power.base.free_symbols <= expr.free_symbols]


def inserted(expr: sp.Basic, parts: dict[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr` with the parts put in and nothing computed: what a proposed result is checked against."""
    if expr in parts:
        return parts[expr]
    if not expr.args or not any(node in parts for node in sp.preorder_traversal(expr)):
        return expr
    if isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) and not isinstance(expr, sp.Piecewise):
        return expr.func(*(inserted(arg, parts) for arg in expr.args), evaluate=False)
    if isinstance(expr, sp.MatrixBase):
        return expr.applyfunc(lambda entry: inserted(entry, parts))
    return expr.subs(parts, simultaneous=True)


def replaced(expr: sp.Basic, parts: dict[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr.subs(parts, simultaneous=True)`, in one pass where no variable is bound and no term is split."""
    plain = (sp.Atom, sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Tuple, sp.MatrixBase)
    if all(isinstance(part, sp.Symbol | AppliedUndef) for part in parts) and all(
        isinstance(node, plain) and not isinstance(node, sp.Piecewise) for node in sp.preorder_traversal(expr)
    ):
        return expr.xreplace(parts)
    return expr.subs(parts, simultaneous=True)
