"""Ball arithmetic for the nodes that bind a variable or read data: roots, sums, integrals, limits."""

from collections.abc import Callable

import sympy as sp
from flint import acb, arb, ctx, fmpq

from derive.checker.balls import Program, Scope, ScopedRule
from derive.checker.values import NoValue, Undefined, Unsupported, Value, ball, real, sign
from export.root import Root


def scoped_rule(expr: sp.Basic) -> ScopedRule:
    if isinstance(expr, Root):
        return _root(expr)
    raise Unsupported(f"{type(expr).__name__} has no numerical rule")


def function_of(body: sp.Basic, variable: sp.Symbol) -> Callable[[Scope, Value], Value]:
    program = Program([body])
    return lambda scope, value: program.run(scope | {variable: value})[0]


def _root(expr: Root) -> ScopedRule:
    residual = function_of(expr.expr, expr.unknown)
    slope = function_of(expr.expr.diff(expr.unknown), expr.unknown)
    bracket = Program(expr.bracket.args)

    def rule(scope: Scope) -> Value:
        low, high = bracket.run(scope)
        signs = sign(residual(scope, low)), sign(residual(scope, high))
        if 0 in signs:
            return low if signs[0] == 0 else high
        if None in signs:
            raise NoValue("the signs at the ends of the bracket are not known")
        if signs[0] == signs[1]:
            raise Undefined("the bracket holds no change of sign")
        return _narrow(lambda x: residual(scope, x), lambda x: slope(scope, x), real(low), real(high))

    return rule


def _narrow(residual: Callable[[Value], Value], slope: Callable[[Value], Value], a: arb, b: arb) -> acb:
    """Bisect until the interval Newton method takes over."""
    first = sign(residual(acb(a)))
    for _ in range(ctx.prec):
        enclosure = _newton(residual, slope, a.union(b))
        if enclosure is not None:
            return acb(enclosure)
        # An uneven cut, for when the root lies in the very middle.
        cuts = ((a + (b - a) * share).mid() for share in (fmpq(1, 2), fmpq(1, 5), fmpq(4, 5)))
        found = next(((cut, side) for cut in cuts if (side := sign(residual(acb(cut))))), None)
        if found is None:
            break
        a, b = (found[0], b) if found[1] == first else (a, found[0])
    residual(acb(a.union(b)))  # a pole changes sign too, and raises here
    return acb(a.union(b))


def _newton(residual: Callable[[Value], Value], slope: Callable[[Value], Value], span: arb) -> arb | None:
    try:
        for step in range(200):
            gradient = real(ball(slope(acb(span))))
            if gradient.contains(0):
                return None
            narrower = span.intersection(span.mid() - real(residual(acb(span.mid()))) / gradient)
            if not narrower.rad() < span.rad() * 0.9 or narrower.rad() < arb(2) ** (-8 * ctx.prec):
                return narrower if step else None
            span = narrower
    except (NoValue, ValueError):
        return None
    return span
