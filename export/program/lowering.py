"""From SymPy to the program, in time linear in the number of distinct parts and without recursion.

A step that needs a lowered part yields that part and its scope, and is sent the node.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import sympy as sp
from sympy.core.function import Application, AppliedUndef
from sympy.core.relational import Relational

from export.errors import ExportError
from export.program import elliptic, rewrites
from export.program.algebra import LARGEST_PRODUCT_POWER, Term, principal_cube_root, product, total
from export.program.derivatives import ARGUMENT_TYPES, ParameterSlope, evaluate_derivative
from export.program.functions import ANALYTIC, CONNECTIVES, REAL
from export.program.iteration import MOST_TERMS, accumulator, root_finder, series
from export.program.nodes import NAN, Foreign, Node, Op, bottom_up, const, make, select, var
from export.program.routines import Program, Routine
from export.program.schedule import hoist, schedule
from export.program.signature import read_arguments, read_outputs
from export.root import Root

_MOST_TERMS_WRITTEN_OUT = 128
# By what is asked for, and the number of its ends.
_ITERATIONS: dict[tuple[str, int], Callable[[str, Routine], Routine]] = {
    ("root", 2): root_finder,
    ("sum", 1): series,
    ("sum", 2): partial(accumulator, op=Op.ADD),
    ("product", 2): partial(accumulator, op=Op.MUL),
}

Result = TypeVar("Result")
Steps = Generator[tuple[sp.Basic, "Scope"], Node, Result]


class NotRealError(ExportError):
    """A program over the reals was asked for a complex constant."""


@dataclass(slots=True)
class Scope:
    """What the symbols stand for, and the parts lowered under that meaning (kept alive, as ids are keys)."""

    values: Mapping[sp.Basic, Node]
    rewrite: bool
    done: dict[int, tuple[sp.Basic, Node]] = field(default_factory=dict)

    def binding(self, values: Mapping[sp.Basic, Node]) -> Scope:
        return Scope({**self.values, **values}, self.rewrite)


def lower(
    exprs: Any, args: Any, *, gradient: bool = False, complex_values: bool = False, sums_series: bool = True
) -> Program:
    """The program for an expression, a matrix, or a list of them.

    With `gradient`, each output's derivatives follow the outputs, with one more axis for the arguments.
    With `complex_values`, constants may be complex, and what is written for reals alone is left foreign.
    Without `sums_series`, every infinite sum is left foreign.
    """
    outputs, symbols = read_outputs(exprs), read_arguments(args)
    names = {f"arg{index}": symbol for index, symbol in enumerate(symbols)}
    lowering = _Lowering(names, complex_values, sums_series and not complex_values)
    scope = Scope({symbol: var(name) for name, symbol in names.items()}, rewrite=not complex_values)
    try:
        if gradient:
            outputs += tuple(output.derivative(symbols, symbols) for output in outputs)
        results = [_as_number(lowering.run(entry, scope)) for output in outputs for entry in output.entries]
    except RecursionError:
        raise ExportError("the expression is nested too deeply for SymPy; compute it in parts") from None
    main = schedule("main", "", list(names), results, names)
    return Program(
        main, tuple(main.reachable()[:-1]), tuple(output.shape for output in outputs), lowering.exact
    )


def _as_number(node: Node) -> Node:
    return select(node, 1, 0) if node.is_truth else node


def _as_truth(node: Node) -> Node:
    return node if node.is_truth else Op.NE(node, 0)


class _Lowering:
    def __init__(self, names: Mapping[str, sp.Basic], complex_values: bool, sums_series: bool) -> None:
        self.exact: dict[float, sp.Expr] = {}
        self._symbols = {var(name): symbol for name, symbol in names.items()}
        self._complex, self._sums_series = complex_values, sums_series
        self._functions = ANALYTIC if complex_values else ANALYTIC | REAL
        self._constants: dict[sp.Expr, Node] = {}
        self._constancy: dict[int, tuple[sp.Basic, bool]] = {}
        self._routines: dict[tuple[str, int, Node], Routine] = {}

    def run(self, expr: sp.Basic, scope: Scope) -> Node:
        stack = [(expr, scope, self._lower(expr, scope))]
        node: Any = None
        while stack:
            expr, scope, steps = stack[-1]
            try:
                part, inner = steps.send(node)
            except StopIteration as finished:
                node = finished.value
                scope.done[id(expr)] = expr, node
                stack.pop()
            else:
                _, node = inner.done.get(id(part), (None, None))
                if node is None:
                    stack.append((part, inner, self._lower(part, inner)))
        result: Node = node
        return result

    def _lower(self, expr: sp.Basic, scope: Scope) -> Steps[Node]:
        if isinstance(expr, ARGUMENT_TYPES) and expr in scope.values:
            return scope.values[expr]
        if self._is_constant(expr):
            return self._constant(expr)
        if (
            expr.is_Symbol
            or expr.is_Indexed
            or (isinstance(expr, AppliedUndef) and not hasattr(expr, "_imp_"))
        ):
            raise _unknown(expr, scope)
        if expr.is_Add:
            return (yield from self._sum(expr, scope))
        if expr.is_Mul or expr.is_Pow:
            return product((yield from self._term(expr, scope)), self._constant)
        if isinstance(expr, sp.log) and scope.rewrite and len(expr.args) == 1 and expr.args[0].is_Add:
            return (yield from self._log_of_sum(expr.args[0], scope))
        name = type(expr).__name__
        if name in self._functions and type(expr).__module__.startswith("sympy."):
            args = yield from self._each(expr.args, scope)
            return self._functions[name](*map(_as_truth if name in CONNECTIVES else _as_number, args))
        return (yield from self._construct(expr, scope))

    def _construct(self, expr: sp.Basic, scope: Scope) -> Steps[Node]:
        if isinstance(expr, sp.Piecewise):
            node = NAN
            for value, test in reversed(expr.args):
                node = select(_as_truth((yield test, scope)), _as_number((yield value, scope)), node)
            return node
        if isinstance(expr, Root) and not self._complex:
            return (yield from self._iterate("root", expr.expr, expr.unknown, expr.bracket, scope))
        if isinstance(expr, sp.Sum | sp.Product):
            return (yield from self._series(expr, scope))
        if isinstance(expr, ParameterSlope) and not self._complex:
            return elliptic.PARAMETER_SLOPE(*(yield from self._each(expr.args, scope)))
        if isinstance(expr, sp.factorial):
            return (yield sp.gamma(expr.args[0] + 1, evaluate=False), scope)
        if isinstance(expr, sp.polygamma) and expr.args[0] == 0:
            return (yield sp.digamma(expr.args[1], evaluate=False), scope)
        if isinstance(expr, sp.Subs):
            values = yield from self._each(expr.point, scope)
            return (yield expr.expr, scope.binding(dict(zip(expr.variables, values, strict=True))))
        if isinstance(expr, sp.Derivative) and (worked := evaluate_derivative(expr)) != expr:
            return (yield worked, scope)
        if isinstance(expr, sp.Contains) and hasattr(expr.args[1], "as_relational"):
            return (yield expr.args[1].as_relational(expr.args[0]), scope)
        return (yield from self._foreign(expr, scope))

    def _each(self, exprs: Sequence[sp.Basic], scope: Scope) -> Steps[list[Node]]:
        nodes = []
        for expr in exprs:
            nodes.append((yield expr, scope))
        return nodes

    def _is_constant(self, expr: sp.Basic) -> bool:
        known = self._constancy
        if id(expr) not in known:
            for part in bottom_up([expr], lambda part: () if id(part) in known else part.args):
                if id(part) not in known:
                    variable = isinstance(part, ARGUMENT_TYPES) or not isinstance(part, sp.Expr)
                    known[id(part)] = part, not variable and all(known[id(arg)][1] for arg in part.args)
        return known[id(expr)][1]

    def _constant(self, expr: sp.Expr) -> Node:
        """The number, worked out exactly and rounded once."""
        if expr not in self._constants:
            value = _rounded(expr)
            if value.imag and not self._complex:
                raise NotRealError(f"the constant {expr} is not real; take real and imaginary parts first")
            self._constants[expr] = const(value if value.imag else value.real)
            if not (value.imag or expr.is_Float or (expr.is_Rational and value.real.is_integer())):
                self.exact.setdefault(value.real, expr)
        return self._constants[expr]

    def _sum(self, expr: sp.Add, scope: Scope) -> Steps[Node]:
        numbers, terms = [], []
        matches = self._matches(expr, scope)
        for match in matches:
            factor = yield from self._term(match.factor, scope)
            node = yield from self._apply(match.rule, match.values, scope)
            terms.append(Term(factor.number, {**factor.powers, node: factor.powers.get(node, 0) + 1}))
        rewritten = {term for match in matches for term in match.terms}
        for arg in expr.args:
            if rewritten and arg in rewritten:
                continue
            if self._is_constant(arg):
                numbers.append(arg)
            else:
                terms.append((yield from self._term(arg, scope)))
        if numbers:
            terms.append(Term(sp.Add(*numbers), {}))
        return total(terms, self._constant)

    def _matches(self, expr: sp.Add, scope: Scope) -> list[rewrites.Match]:
        if not scope.rewrite or len(set(expr.args)) < len(expr.args):
            return []
        found = rewrites.find_matches(expr.args)
        return [match for match in found if not all(map(self._is_constant, match.terms))]

    def _apply(self, rule: rewrites.Rule, values: Mapping[sp.Symbol, sp.Expr], scope: Scope) -> Steps[Node]:
        nodes = yield from self._each(list(values.values()), scope)
        return (yield rule.after, Scope(dict(zip(values, nodes, strict=True)), rewrite=False))

    def _log_of_sum(self, argument: sp.Add, scope: Scope) -> Steps[Node]:
        rest = [term for term in argument.args if not (term.is_Number and float(term) == 1)]
        if len(rest) != len(argument.args) - 1:
            return Op.LOG((yield argument, scope))
        small = argument._new_rawargs(*rest)
        near_one = yield from self._apply(rewrites.LOG1P, {rewrites.a: small}, scope)
        if not self._matches(argument, scope):
            return near_one
        # In log(1 - exp(x)) either the sum or the logarithm may cancel.
        return select(abs((yield small, scope)) < 0.5, near_one, Op.LOG((yield argument, scope)))

    def _term(self, expr: sp.Expr, scope: Scope) -> Steps[Term]:
        numbers: list[sp.Expr] = []
        powers: dict[Node, int] = {}
        factors = sp.Mul.make_args(expr)
        if not self._complex:
            radicand, factors = rewrites.without_real_cube_root(factors)
            if radicand is not None:
                powers[Op.CBRT((yield radicand, scope))] = 1
        for factor in factors:
            if self._is_constant(factor):
                numbers.append(factor)
                continue
            base, n = (yield from self._power(factor, scope)) if factor.is_Pow else ((yield factor, scope), 1)
            powers[base] = powers.get(base, 0) + n
        return Term(sp.Mul(*numbers), powers)

    def _power(self, power: sp.Pow, scope: Scope) -> Steps[tuple[Node, int]]:
        """A node and a small integer power of it."""
        exponent = power.exp
        if power.base is sp.E:
            return Op.EXP((yield exponent, scope)), 1
        base = yield power.base, scope
        if exponent.is_Float and (2 * float(exponent)).is_integer():
            exponent = sp.Rational(exponent)
        if exponent.is_Integer and (abs(exponent) <= LARGEST_PRODUCT_POWER or 0 < exponent < 2**31):
            return base, int(exponent)
        if exponent.is_Rational and exponent.q == 2 and abs(exponent.p) <= LARGEST_PRODUCT_POWER:
            whole, sign = abs(exponent.p) // 2, 1 if exponent.p > 0 else -1
            return product(Term(sp.S.One, {base: whole, Op.SQRT(base): 1}), self._constant), sign
        if exponent.is_Rational and exponent.q == 3 and abs(exponent.p) <= 2 and not self._complex:
            return principal_cube_root(base), exponent.p
        return Op.POW(base, (yield exponent, scope)), 1

    def _series(self, expr: sp.Sum | sp.Product, scope: Scope) -> Steps[Node]:
        *inner, (index, first, last) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        kind, combine = ("sum", sp.Add) if isinstance(expr, sp.Sum) else ("product", sp.Mul)
        count = last - first + 1
        if expr.limits[-1].has(sp.oo, -sp.oo):
            if self._sums_series and last is sp.oo and first is not -sp.oo and _decays_fast(expr):
                return (yield from self._iterate(kind, term, index, [first], scope))
            return (yield from self._foreign(expr, scope))
        # Only the innermost of nested sums is written out, unless their indices select arguments.
        is_flat = not term.has(sp.Sum, sp.Product) or term.has(sp.Indexed)
        if count.is_Integer and 0 <= count <= _MOST_TERMS_WRITTEN_OUT and is_flat:
            return (yield combine(*(term.subs(index, first + k) for k in range(count))), scope)
        if count.is_Integer and abs(count) > MOST_TERMS:
            raise ExportError(f"a {kind} of {count} terms is too long; the limit is {MOST_TERMS:,}")
        if self._complex:
            return (yield from self._foreign(expr, scope))
        return (yield from self._iterate(kind, term, index, (first, last), scope))

    def _iterate(self, kind: str, body: sp.Expr, symbol: sp.Symbol, ends: Any, scope: Scope) -> Steps[Node]:
        """A call of a root finder, sum or product; what does not vary with `symbol` is computed before it."""
        variable = var(f"bound{len(self._symbols)}")
        self._symbols[variable] = symbol
        inner, parts = hoist((yield body, scope.binding({symbol: variable})), variable)
        key = kind, len(ends), inner
        if key not in self._routines:
            number = 1 + sum(other[0] == kind for other in self._routines)
            params = {"at": variable} | {f"p{i}": part for i, part in enumerate(parts, 1)}
            symbols = {name: self._symbols[node] for name, node in params.items() if node in self._symbols}
            name, role = f"{kind}{number}", "residual" if kind == "root" else "term"
            called = schedule(f"{name}_{role}", f"The {role} of {name}.", list(params), [inner], symbols)
            self._routines[key] = _ITERATIONS[kind, len(ends)](name, called)
        return self._routines[key](*(yield from self._each(ends, scope)), *parts)

    def _foreign(self, expr: sp.Basic, scope: Scope) -> Steps[Node]:
        name = type(expr).__name__
        if isinstance(expr, Application | Relational) and all(isinstance(arg, sp.Expr) for arg in expr.args):
            params = sp.symbols(f"p:{len(expr.args)}")
            foreign = Foreign(name, expr.func(*params, evaluate=False), params)
            return make(Op.FOREIGN, tuple((yield from self._each(expr.args, scope))), foreign)
        for function in sorted(expr.atoms(AppliedUndef), key=sp.default_sort_key):
            if not hasattr(function, "_imp_"):
                raise _unknown(function, Scope({}, False))
        if isinstance(expr, sp.Integral) and any(len(limit) != 3 for limit in expr.limits):
            raise ExportError(
                f"{expr} has no limits, so it has no one value; give limits, or integrate it first"
            )
        if isinstance(expr, sp.Derivative) and isinstance(expr.expr, sp.Sum | sp.Product):
            raise ExportError(f"{expr.expr} has no derivative by its limits; differentiate by other symbols")
        if expr.has(sp.I) and not self._complex and expr.free_symbols:
            raise NotRealError(f"{expr} is not real; take real and imaginary parts first")
        if not isinstance(expr, sp.Expr) or isinstance(expr, sp.Order):
            raise ExportError(
                f"{name} has no numeric value: {expr}; remove it, or write it with plain functions"
            )
        params = tuple(sp.ordered(expr.free_symbols))
        if not params and not isinstance(expr, sp.Integral):
            return self._constant(expr)
        return make(Op.FOREIGN, tuple((yield from self._each(params, scope))), Foreign(name, expr, params))


def _decays_fast(series: sp.Expr) -> bool:
    """Whether the index of a sum stands where it can make the terms fall geometrically."""
    if not isinstance(series, sp.Sum):
        return False
    index, term = series.limits[-1][0], series.function
    growing = term.atoms(sp.exp, sp.sinh, sp.cosh, sp.sech, sp.csch, sp.factorial, sp.gamma)
    growing |= {power.exp for power in term.atoms(sp.Pow) if power.base != -1}
    return any(part.has(index) for part in growing)


def _rounded(expr: sp.Expr) -> complex:
    value = expr.evalf(30)
    if value.has(sp.Function, sp.UnevaluatedExpr):  # left unevaluated
        value = expr.doit().evalf(30)
    if value is sp.zoo or value is sp.nan:
        return complex(math.nan)
    real, imaginary = value.as_real_imag()
    if not (real.is_Number and imaginary.is_Number):
        raise ExportError(f"{expr} has no numeric value; substitute a number for it")
    # An imaginary part without one significant digit is what remains of an exact cancellation.
    return complex(float(real), float(imaginary) if imaginary.is_comparable and imaginary._prec != 1 else 0.0)


def _unknown(expr: sp.Basic, scope: Scope) -> ExportError:
    if isinstance(expr, AppliedUndef):
        return ExportError(f"the function {expr.func} in {expr} is undefined; substitute a formula for it")
    if any(str(other) == str(expr) for other in scope.values):
        return ExportError(
            f"the symbol {expr} has other assumptions than the argument of that name; use one for both"
        )
    return ExportError(f"the symbol {expr} is not among the arguments; add it to them, or substitute a value")
