"""Ball arithmetic for the nodes that bind a variable or read data: roots, sums, integrals, limits."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from math import comb

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz_poly
from sympy.core.function import AppliedUndef

from derive.checker import functions, limits, quadrature, series
from derive.checker.balls import (
    Program,
    Scope,
    ScopedRule,
    function_of,
    look_up,
    midpoints,
    note_estimate,
    unmeasured,
)
from derive.checker.calculus import partial_orders
from derive.checker.domain import declared_range
from derive.checker.values import (
    NoValue,
    Undefined,
    Unsupported,
    Value,
    ball,
    integer,
    precision,
    real,
    sign,
    with_error,
)
from export.root import Root


def scoped_rule(expr: sp.Basic) -> ScopedRule:
    kind = type(expr)
    if kind in (sp.Sum, sp.Product, sp.Integral) and all(len(limit) == 3 for limit in expr.limits):
        *inner, (variable, low, high) = expr.limits
        body = kind(expr.function, *inner) if inner else expr.function
        if kind is sp.Integral:
            return quadrature.Integral(body, variable, low, high)
        return series.Series(body, variable, low, high, product=kind is sp.Product)
    if isinstance(expr, AppliedUndef):
        return _undefined(expr, (0,) * len(expr.args))
    if kind is sp.Derivative:
        return _derivative(expr)
    if kind in _RULES:
        return _RULES[kind](expr)
    if isinstance(expr, sp.CRootOf):
        return _polynomial_root(expr)
    name = expr if expr.is_Atom else kind.__name__
    raise Unsupported(f"{'an indefinite integral' if kind is sp.Integral else name} has no numerical value")


@lru_cache(maxsize=512)
def _model_program(model: sp.Lambda, orders: tuple[int, ...]) -> Program:
    body = model.expr
    for variable, order in zip(model.variables, orders, strict=True):
        body = body.diff(variable, order) if order else body
    return Program([body])


def _undefined(call: AppliedUndef, orders: tuple[int, ...]) -> ScopedRule:
    args, must_be_real = Program(call.args), declared_range(call).real

    def rule(scope: Scope) -> Value:
        model = look_up(call.func, scope)
        if len(model.variables) != len(orders):
            raise Unsupported(f"{call.func} is used with different numbers of arguments")
        value = _model_program(model, orders).run(dict(zip(model.variables, args.run(scope), strict=True)))[0]
        if must_be_real:
            real(value)
        return value

    return rule


def _derivative(expr: sp.Derivative) -> ScopedRule:
    if (orders := partial_orders(expr)) is not None:
        return _undefined(expr.expr, orders)
    (variable, count), *others = expr.variable_count
    if count.is_Integer and variable.is_Symbol and type(expr.expr) in functions.SPECIAL and not others:
        return _by_differences(expr.expr, variable, int(count))
    if others or count.is_Integer or not variable.is_Symbol:
        raise Unsupported(f"the derivative of {type(expr.expr).__name__} has no numerical value")
    symbols = list(count.free_symbols)

    @cache
    def program(values: tuple[int, ...]) -> Program:
        given = dict(zip(symbols, map(sp.Integer, values), strict=True))
        if not 0 <= count.xreplace(given) <= 8:
            raise Undefined("the order of the derivative is negative, or too high to try")
        result = expr.expr.xreplace(given)
        for _ in range(count.xreplace(given)):
            result = result.diff(variable)
        return Program([result])

    return lambda scope: program(tuple(integer(look_up(symbol, scope)) for symbol in symbols)).run(scope)[0]


def _by_differences(call: sp.Expr, variable: sp.Symbol, order: int) -> ScopedRule:
    """For an analytic function that SymPy cannot differentiate, such as zeta or besselj in its order."""
    f = function_of(call, variable)

    def difference(scope: Scope, step: fmpq) -> acb:
        values = (f(scope, scope[variable] + step * (2 * k - order)) for k in range(order + 1))
        total = sum(value * comb(order, k) * (-1) ** (order - k) for k, value in enumerate(values))
        return ball(total) / (2 * step) ** order

    def rule(scope: Scope) -> Value:
        note_estimate("a derivative by differences")
        step = fmpq(1, 2 ** (ctx.prec // 2))
        with precision(ctx.prec * (order + 3) // 2), unmeasured():
            rough, fine = (difference(midpoints(scope), step * k) for k in (2, 1))
        return with_error(fine, abs(fine - rough))

    return rule


def _substitution(expr: sp.Subs) -> ScopedRule:
    body, point = Program([expr.expr]), Program(expr.point)
    return lambda scope: body.run(scope | dict(zip(expr.variables, point.run(scope), strict=True)))[0]


def _entry(expr: sp.Indexed) -> ScopedRule:
    indices = Program(expr.indices)
    return lambda scope: look_up(expr.base, scope)(*map(integer, indices.run(scope)))


def _polynomial_root(expr: sp.CRootOf) -> ScopedRule:
    def rule(_: Scope) -> Value:
        roots = [root for root, _ in fmpz_poly(list(map(int, expr.poly.all_coeffs()[::-1]))).complex_roots()]
        near = acb(complex(expr.evalf(17)))
        return min(roots, key=lambda root: abs(root - near).mid())

    return rule


@lru_cache(maxsize=64)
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
        with unmeasured():
            return _narrow(partial(residual, scope), partial(slope, scope), real(low), real(high))

    return rule if expr.has(AppliedUndef, sp.Indexed) else _remembering(rule, list(expr.free_symbols))


def _remembering(rule: ScopedRule, symbols: list[sp.Symbol]) -> ScopedRule:
    """A scan along one symbol asks again and again for a root that hangs only on the others."""
    known: dict[tuple[object, ...], Value] = {}

    def bits_of(value: Value) -> object:
        if type(value) is fmpq:
            return value
        return tuple(end.man_exp() for part in (value.real, value.imag) for end in (part.mid(), part.rad()))

    def remembered(scope: Scope) -> Value:
        key = (ctx.prec, *(bits_of(look_up(symbol, scope)) for symbol in symbols))
        if key not in known:
            if len(known) > 64:
                known.clear()
            known[key] = rule(scope)
        return known[key]

    return remembered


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


_RULES: dict[type, Callable[[sp.Basic], ScopedRule]] = {
    Root: _root,
    sp.Subs: _substitution,
    sp.Indexed: _entry,
    sp.Limit: limits.limit,
}
