"""What a user may pass as a side of a claim, and what the decimals in it mean."""

import numbers
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

import mpmath
import sympy as sp

from derive.errors import DeriveError

_LARGEST_DECIMAL_EXPONENT = 5000


def as_expression(value: Any, place: str) -> sp.Basic:
    if isinstance(value, sp.MatrixBase):
        return sp.ImmutableDenseMatrix(value)
    if isinstance(value, sp.Expr):
        return value
    if isinstance(value, sp.Poly):
        return value.as_expr()
    if isinstance(value, str | bytes):
        raise DeriveError(f"{place} is text; pass a SymPy expression, or read LaTeX with derive.parse")
    if isinstance(value, sp.Rel):
        raise DeriveError(f"{place} is a relation; pass its two sides, as in verify(eq.lhs, eq.rhs)")
    if isinstance(value, bool):
        raise DeriveError(f"{place} is {value}; pass the two sides themselves, not the result of ==")
    if isinstance(value, Decimal):
        return sp.Float(str(value), "") if value.is_finite() else sp.Float(float(value))
    if isinstance(value, numbers.Number):
        return sp.sympify(value, strict=True)
    raise DeriveError(f"{place} must be a SymPy expression, a number or a matrix, not {type(value).__name__}")


def nodes(*exprs: sp.Basic) -> Iterator[sp.Basic]:
    """Each distinct subexpression once, parts before wholes, however much the tree shares."""
    seen: set[sp.Basic] = set()
    stack = [(expr, False) for expr in reversed(exprs)]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend([(part, False) for part in reversed(parts(node))])


def parts(node: sp.Basic) -> tuple[sp.Basic, ...]:
    if isinstance(node, sp.MatrixBase):
        return tuple(node)
    return () if isinstance(node, sp.CRootOf) else tuple(node.args)


def rebuilt(expr: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """Apply `change` to each node, parts first. Arithmetic above a changed part is not carried out."""
    new: dict[sp.Basic, sp.Basic] = {}
    for node in nodes(expr):
        old = parts(node)
        args = [new[part] for part in old]
        same = all(a is b or a == b for a, b in zip(args, old, strict=True))
        new[node] = change(node if same else with_parts(node, args))
    return new[expr]


def with_parts(node: sp.Basic, args: list[sp.Basic]) -> sp.Basic:
    if isinstance(node, sp.MatrixBase):
        return sp.ImmutableDenseMatrix(node.rows, node.cols, args)
    held = sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel | sp.Max | sp.Min
    if isinstance(node, held) and not isinstance(node, sp.hyper):
        return node.func(*args, evaluate=False)
    return node.func(*args)


def is_c_function(node: sp.Basic) -> bool:
    """expm1, log1p, hypot and their like, whose module is too slow to import for the asking."""
    return type(node).__module__ == "sympy.codegen.cfunctions" and hasattr(node, "_eval_expand_func")


def in_plain_functions(node: sp.Basic) -> sp.Basic:
    return node._eval_expand_func() if is_c_function(node) else node


def as_typed(number: sp.Float) -> Decimal:
    """The shortest decimal that gives this float: 0.1 is 1/10."""
    _, mantissa, exponent, size = number._mpf_
    if mantissa and abs(exponent + size) > 3 * _LARGEST_DECIMAL_EXPONENT:
        raise DeriveError(
            f"a decimal lies beyond 1e±{_LARGEST_DECIMAL_EXPONENT * 9 // 10}; write it with a power of 10"
        )
    digits = mpmath.libmp.prec_to_dps(number._prec)
    for count in range(digits, digits + 4):
        text = mpmath.libmp.to_str(number._mpf_, count)
        if mpmath.libmp.from_str(text, number._prec, "n") == number._mpf_:
            break
    return Decimal(text)


def exact_value(number: sp.Float) -> sp.Rational:
    return sp.Rational(*as_typed(number).as_integer_ratio())


def exact_floats(expr: sp.Basic) -> sp.Basic:
    return rebuilt(expr, lambda node: exact_value(node) if isinstance(node, sp.Float) else node)
