"""Writes undefined functions, their derivatives, integrals and sums in one standard way.

A derivative of f becomes a function of its own, f', so that it can be moved to any point by substitution.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.calculus import partial_orders
from derive.checker.entailment.algebra import substitute

Function = Any  # an undefined SymPy function


@cache
def _bound_variable(depth: int, kind: str) -> sp.Dummy:
    return sp.Dummy(f"t{depth}", **{kind: True})


class Calls:
    """The derivatives that have been named so far."""

    def __init__(self) -> None:
        self._origins: dict[Function, tuple[Function, tuple[int, ...]]] = {}

    def origin(self, call: sp.Expr) -> tuple[Function, tuple[int, ...]]:
        """The function that `call` is a derivative of, and the order in each argument."""
        return self._origins.get(call.func, (call.func, (0,) * len(call.args)))

    def order(self, call: sp.Expr) -> int:
        return sum(self.origin(call)[1])

    def within(self, exprs: Iterable[sp.Expr], function: Function = None) -> list[sp.Expr]:
        """The calls of `function` and its derivatives, or of any function."""
        found = sorted({call for expr in exprs for call in expr.atoms(AppliedUndef)}, key=sp.default_sort_key)
        return [call for call in found if function in (None, self.origin(call)[0])]

    def shifted(self, call: sp.Expr, more: Iterable[int]) -> sp.Expr:
        """The call, differentiated so many more times in each argument."""
        function, orders = self.origin(call)
        orders = tuple(a + b for a, b in zip(orders, more, strict=True))
        if not any(orders):
            return function(*call.args)
        name = f"{function.name}^({','.join(map(str, orders))})"
        named = sp.Function(name, **({"real": True} if call.is_real else {}))
        self._origins[named] = function, orders
        return named(*call.args)

    def derivative(self, expr: sp.Expr, variable: sp.Symbol, count: int = 1) -> sp.Expr:
        for _ in range(count):
            expr = self.standard(expr.diff(variable))
        return expr

    def standard(self, expr: sp.Basic) -> sp.Basic:
        """The expression evaluated, with derivatives carried out and integrals and sums split."""
        if not isinstance(expr, sp.Derivative | sp.Subs | sp.Integral | sp.Sum):
            plain = (
                not expr.args
                or not isinstance(expr, sp.Expr | sp.Tuple | sp.Rel)
                or isinstance(expr, sp.CRootOf)
            )
            return expr if plain else expr.func(*map(self.standard, expr.args))
        inner = self.standard(expr.args[0])
        if isinstance(expr, sp.Subs):
            return substitute(inner, dict(zip(expr.variables, map(self.standard, expr.point), strict=True)))
        if isinstance(expr, sp.Derivative):
            return self._differentiated(expr, inner)
        for limit in map(self.standard, expr.limits):
            inner = self._spread(expr.func, inner, limit) if len(limit) == 3 else expr.func(inner, limit)
        return inner

    def _differentiated(self, derivative: sp.Derivative, inner: sp.Expr) -> sp.Expr:
        if (orders := partial_orders(derivative)) is not None:
            return self.shifted(inner, orders)
        done = inner.diff(*derivative.variable_count)
        stuck = isinstance(done, sp.Derivative) and partial_orders(done) is None
        return done if stuck else self.standard(done)

    def _spread(self, kind: Any, body: sp.Expr, limit: sp.Tuple) -> sp.Expr:
        """By linearity, over a standard variable that nothing else can capture."""
        old, low, high = limit
        if kind is sp.Sum and (high - low).is_Integer and 0 <= high - low < 20:
            return sp.Add(*(self.standard(substitute(body, {old: low + i})) for i in range(high - low + 1)))
        sort = (
            "integer"
            if kind is sp.Sum
            else "positive"
            if low.is_nonnegative and high.is_extended_nonnegative
            else "real"
        )
        new = _bound_variable(_depth(body), sort)
        body = substitute(body, {old: new})
        # The parts of a convergent whole need not converge.
        whole = limit.has(sp.oo, -sp.oo) or sp.denom(sp.together(body)).has(new)
        terms = (
            [body]
            if whole
            else sp.Add.make_args(sp.expand(body, power_base=False, power_exp=False, log=False))
        )
        parts = (term.as_independent(new, as_Add=False) for term in terms)
        return sp.Add(*(factor * self._over(kind, rest, new, low, high) for factor, rest in parts))

    def _over(self, kind: Any, body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        finite = not (low.is_infinite or high.is_infinite)
        if low == high and kind is sp.Integral:
            return sp.S.Zero
        if body == 1 and finite:
            return high - low + (1 if kind is sp.Sum else 0)
        if kind is sp.Integral and finite and (primitive := self.primitive(body, variable)) is not None:
            return substitute(primitive, {variable: high}) - substitute(primitive, {variable: low})
        return kind(body, (variable, low, high))

    def primitive(self, body: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
        """An antiderivative of a whole power or of a named derivative."""
        base, power = body.as_base_exp()
        if base == variable and power.is_Integer and power > 0:
            return variable ** (power + 1) / (power + 1)
        if isinstance(body, AppliedUndef) and [a for a in body.args if a.has(variable)] == [variable]:
            place = body.args.index(variable)
            if self.origin(body)[1][place]:
                return self.shifted(body, (-(at == place) for at in range(len(body.args))))
        return None

    def defined(self, expr: sp.Expr, function: Function, formula: sp.Lambda) -> sp.Expr:
        """With the function and its derivatives replaced by the formula's."""

        def value(call: sp.Expr) -> sp.Expr:
            body = formula.expr
            for variable, count in zip(formula.variables, self.origin(call)[1], strict=True):
                body = self.derivative(body, variable, count)
            return substitute(
                _with_fresh_variables(body), dict(zip(formula.variables, call.args, strict=True))
            )

        def matches(node: sp.Basic) -> bool:
            ours = isinstance(node, AppliedUndef) and self.origin(node)[0] == function
            return ours and len(node.args) == len(formula.variables)

        return self.standard(expr.replace(matches, value)) if self.within([expr], function) else expr


def _binders(expr: sp.Basic) -> Iterator[sp.Basic]:
    return (node for node in sp.preorder_traversal(expr) if isinstance(node, sp.Integral | sp.Sum))


def _depth(expr: sp.Basic) -> int:
    names = (x.name for node in _binders(expr) for x in node.bound_symbols)
    return max((int(name[1:]) + 1 for name in names if name[1:].isdigit()), default=0)


def _with_fresh_variables(expr: sp.Expr) -> sp.Expr:
    bound = {x for node in _binders(expr) for x in node.bound_symbols} - expr.free_symbols
    return expr.xreplace({x: sp.Dummy("u", **x._assumptions_orig) for x in bound})
