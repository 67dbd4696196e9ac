"""Derivatives with respect to real arguments, each shared part once, and zero on the flats of a step."""

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef, ArgumentIndexError

from export.program.nodes import bottom_up
from export.root import Root

ARGUMENT_TYPES = (sp.Symbol, AppliedUndef, sp.Derivative, sp.Indexed)
_STEPS = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta, sp.arg, sp.im)


def differentiate(
    exprs: Sequence[sp.Basic], variable: sp.Basic, held: Collection[sp.Basic] = ()
) -> list[sp.Expr]:
    """`held` are independent of the variable, even those that look like a function of it."""
    slopes: dict[int, sp.Expr] = {}
    leaves = {variable, *held}
    for expr in bottom_up(exprs, lambda expr: () if _is_among(expr, leaves) else expr.args):
        inner = [slopes.get(id(arg), sp.S.Zero) for arg in expr.args]
        if _is_among(expr, leaves):
            slopes[id(expr)] = sp.S.One if expr == variable else sp.S.Zero
        elif any(slope is not sp.S.Zero for slope in inner):
            # What is no number (a condition, a range) only records that the variable is in it.
            slopes[id(expr)] = (
                _chain(expr, inner, variable, slopes) if isinstance(expr, sp.Expr) else sp.S.One
            )
    return [slopes.get(id(expr), sp.S.Zero) if isinstance(expr, sp.Expr) else sp.S.Zero for expr in exprs]


def _is_among(expr: sp.Basic, leaves: set[sp.Basic]) -> bool:
    return isinstance(expr, ARGUMENT_TYPES) and expr in leaves


def _chain(expr: sp.Expr, inner: list[sp.Expr], variable: sp.Basic, slopes: dict[int, sp.Expr]) -> sp.Expr:
    if expr.is_Add:
        return sp.Add(*inner)
    if isinstance(expr, _STEPS):
        return sp.S.Zero
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((slopes.get(id(value), 0), test) for value, test in expr.args), evaluate=False)
    if isinstance(expr, Root):
        if expr.unknown == variable:
            return sp.S.Zero
        return sp.Subs(-inner[0] / differentiate([expr.expr], expr.unknown)[0], expr.unknown, expr)
    if isinstance(expr, sp.Subs):
        replacements = list(zip(expr.variables, expr.point, strict=True))
        if (worked := expr.expr.subs(replacements)) != expr:
            return differentiate([worked], variable)[0]
    if isinstance(expr, sp.Derivative) and (worked := evaluate_derivative(expr)) != expr:
        return differentiate([worked], variable)[0]
    try:
        return sp.Add(*(_partial(expr, i) * slope for i, slope in enumerate(inner) if slope is not sp.S.Zero))
    except ArgumentIndexError:
        return expr.diff(variable)


def _partial(expr: sp.Expr, index: int) -> sp.Expr:
    args = expr.args
    if expr.is_Mul:
        return sp.Mul(*args[:index], *args[index + 1 :])
    if expr.is_Pow:
        return expr * sp.log(expr.base) if index else expr.exp * expr.base ** (expr.exp - 1)
    if isinstance(expr, sp.Abs):
        return sp.sign(args[0])
    if isinstance(expr, sp.re | sp.conjugate | sp.frac | sp.UnevaluatedExpr):
        return sp.S.One
    if isinstance(expr, sp.Mod):
        return -sp.floor(args[0] / args[1]) if index else sp.S.One
    has_rule = isinstance(expr, sp.Min | sp.Max) or (
        expr.is_Function and type(expr).fdiff is not sp.Function.fdiff
    )
    if has_rule and all(isinstance(arg, sp.Expr) for arg in args):
        return expr.fdiff(index + 1)
    raise ArgumentIndexError(expr, index + 1)


def evaluate_derivative(derivative: sp.Derivative) -> sp.Expr:
    """The derivative worked out, as far as SymPy's functions have rules for it."""
    expr = derivative.expr
    if isinstance(expr, AppliedUndef) or not all(count.is_Integer for _, count in derivative.variable_count):
        return derivative
    for variable in derivative.variables:
        (expr,) = differentiate([expr], variable)
    return expr
