"""Derivatives with respect to real arguments, each shared part once, and zero on the flats of a step."""

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef, ArgumentIndexError
from sympy.matrices.expressions.matexpr import MatrixElement

from export.program.nodes import bottom_up
from export.root import Root

ARGUMENT_TYPES = (sp.Symbol, AppliedUndef, sp.Derivative, sp.Indexed, MatrixElement)
_STEPS = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta, sp.arg, sp.im)


class ParameterSlope(sp.Function):  # type: ignore[misc]
    """(kind, phi, m): the derivative by m of the elliptic integral F (kind 1) or E (kind 2).

    SymPy's formula for it cancels near m = 0, so it has a routine of its own.
    """

    def formula(self) -> sp.Expr:
        kind, phi, m = self.args
        return (sp.elliptic_f if kind == 1 else sp.elliptic_e)(phi, m, evaluate=False).fdiff(2)

    def fdiff(self, argindex: int) -> sp.Expr:
        params = sp.Dummy(), sp.Dummy()
        slope = ParameterSlope(self.args[0], *params).formula().diff(params[argindex - 2])
        return slope.xreplace(dict(zip(params, self.args[1:], strict=True)))

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.formula().evalf(prec // 3 + 1)


def in_sympys_terms(expr: sp.Basic) -> sp.Basic:
    return expr.replace(lambda part: isinstance(part, ParameterSlope), ParameterSlope.formula)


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
    if isinstance(expr, sp.elliptic_f | sp.elliptic_e | sp.elliptic_k) and index == len(args) - 1:
        kind = 2 if isinstance(expr, sp.elliptic_e) else 1
        return ParameterSlope(kind, args[0] if index else sp.pi / 2, args[-1], evaluate=False)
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
