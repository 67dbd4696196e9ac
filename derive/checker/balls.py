"""Evaluates SymPy expressions in ball arithmetic."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from flint import acb, acb_mat, arb, fmpq, fmpz

from derive.checker import functions, matrices
from derive.checker.hypergeometric import hypergeometric, is_enclosed
from derive.checker.inputs import in_plain_functions, is_c_function, parts
from derive.checker.values import (
    NoValue,
    Undefined,
    Unsupported,
    Value,
    ball,
    check_time,
    magnitude,
    precision,
    real,
    sign,
)

Scope = dict[Any, Any]
ScopedRule = Callable[[Scope], Value]

_RULES = functions.ELEMENTARY | functions.SPECIAL
_SATURATING = {sp.tanh, sp.coth, sp.erf, sp.erfc, sp.zeta, sp.dirichlet_eta}
_ACCURATE_NEAR_ZERO = ("expm1", "log1p")
_SIGNS_THAT_SATISFY = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


@dataclass
class Trace:
    """What an evaluation relied on, beyond Arb's enclosures."""

    methods: set[str] = field(default_factory=set)
    # The most bits by which a term that is not zero lay below the sum that it went into.
    spread: int = 0
    is_measuring: bool = False


_trace: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def traced(*, measuring: bool = False) -> Iterator[Trace]:
    trace = Trace(is_measuring=measuring)
    token = _trace.set(trace)
    try:
        yield trace
    finally:
        _trace.reset(token)


@contextmanager
def unmeasured() -> Iterator[None]:
    """For the many values inside a quadrature or a series, most of which lie at extremes."""
    trace = _trace.get() or Trace()
    before, trace.is_measuring = trace.is_measuring, False
    try:
        yield
    finally:
        trace.is_measuring = before


def note_estimate(method: str) -> None:
    """Record that a ball's radius is an estimate, not a bound."""
    if trace := _trace.get():
        trace.methods.add(method)


def evaluate(expr: sp.Basic, point: Mapping[Any, Any] | None = None, bits: int = 128) -> acb:
    """A ball that holds every value of `expr` over `point`; not finite where there is none."""
    return Program([expr]).enclose(point or {}, bits)[0]


def number(value: Any) -> Value:
    """A caller's number or ball as a value, at the current precision."""
    if isinstance(value, sp.Rational):
        return fmpq(value.p, value.q)
    if isinstance(value, sp.Basic) and not isinstance(value, sp.Lambda):
        return Program([value]).run({})[0]
    if isinstance(value, int | fmpz):
        return fmpq(value)
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    return acb(value) if isinstance(value, arb | float | complex) else value


def scope_at(point: Mapping[Any, Any]) -> Scope:
    return {key: number(value) for key, value in point.items()}


class Program:
    """Expressions laid out once as a list of steps, with each common part computed once."""

    def __init__(self, exprs: Sequence[sp.Basic]) -> None:
        # A step's operands are earlier steps; a step with None for operands takes the scope.
        self._steps: list[tuple[Callable[..., Value], tuple[int, ...] | None]] = []
        self._places: dict[sp.Basic, int] = {}
        self._outputs = [self._place(expr) for expr in exprs]

    def enclose(self, point: Mapping[Any, Any], bits: int = 128) -> list[acb]:
        with precision(bits):
            try:
                return [ball(value) for value in self.run(scope_at(point))]
            except NoValue:
                return [acb(arb.nan(), arb.nan()) for _ in self._outputs]

    def run(self, scope: Scope) -> list[Value]:
        """The values at the current precision."""
        values = self.run_all(scope)
        if (trace := _trace.get()) and trace.is_measuring:
            trace.spread = max(trace.spread, self._spread(values))
        return [values[place] for place in self._outputs]

    def run_all(self, scope: Scope) -> list[Value]:
        check_time()
        values: list[Value] = []
        try:
            for rule, operands in self._steps:
                value = rule(scope) if operands is None else rule(*[values[i] for i in operands])
                if type(value) is acb and not value.is_finite():
                    raise NoValue("no finite enclosure")
                values.append(value)
        except (ZeroDivisionError, OverflowError) as error:
            raise NoValue(str(error)) from error
        return values

    @property
    def places(self) -> Mapping[sp.Basic, int]:
        """Where `run_all` leaves each subexpression's value."""
        return self._places

    def _spread(self, values: list[Value]) -> int:
        spread = 0
        for expr, place in self._places.items():
            if type(expr) in _SATURATING:
                spread = max(spread, functions.lost_bits(values[place]))
            if type(values[place]) is not acb or expr.is_Mul or expr.is_Atom:
                continue
            operands = (values[i] for i in self._steps[place][1] or () if type(values[i]) in (acb, fmpq))
            scales = [magnitude(size) for size in map(abs, map(ball, operands)) if size > 0]
            if expr.is_Function:  # a small argument shows only in the later terms of the function's series
                spread = max(spread, -2 * min(scales, default=0))
            elif expr.is_Add:
                spread = max(spread, max(scales, default=0) - min(scales, default=0))
        return spread

    def _place(self, expr: sp.Basic) -> int:
        place = self._places.get(expr)
        if place is None:
            self._steps.append(self._step(expr))
            place = self._places[expr] = len(self._steps) - 1
        return place

    def _step(self, expr: sp.Basic) -> tuple[Callable[..., Value], tuple[int, ...] | None]:
        kind = type(expr)
        if isinstance(expr, sp.Symbol | sp.MatrixSymbol):
            return partial(look_up, expr), None
        if expr.is_Rational or expr.is_Float:
            exact = sp.Rational(expr)
            return partial(fmpq, exact.p, exact.q), ()
        if expr in functions.CONSTANTS:
            return functions.CONSTANTS[expr], ()
        if kind in (sp.sin, sp.cos, sp.tan, sp.cot, sp.exp) and (step := self._turn(expr)):
            return step
        if kind is sp.Piecewise:
            return _piecewise(expr), None
        if is_c_function(expr) and kind.__name__ not in _ACCURATE_NEAR_ZERO:
            return lambda value: value, (self._place(in_plain_functions(expr)),)
        rule = _rule(expr) or matrices.rule(expr)
        if rule is not None:
            return rule, tuple(map(self._place, parts(expr)))
        # These evaluate programs of their own, and so import this module.
        from derive.checker.operators import scoped_rule

        return scoped_rule(expr), None

    def _turn(self, expr: sp.Basic) -> tuple[Callable[..., Value], tuple[int, ...]] | None:
        """sin(pi*n) and its like, whose exact zeros and poles a ball for pi would blur."""
        units = [sp.pi, sp.I] if type(expr) is sp.exp else [sp.pi]
        factors = list(sp.Mul.make_args(expr.args[0]))
        if any(unit not in factors for unit in units):
            return None
        for unit in units:
            factors.remove(unit)
        method = acb.exp_pi_i if type(expr) is sp.exp else getattr(acb, f"{type(expr).__name__}_pi")
        return lambda *rest: method(ball(functions.multiply(functions.ONE, *rest))), tuple(
            map(self._place, factors)
        )


def function_of(body: sp.Basic, variable: sp.Symbol) -> Callable[[Scope, Value], Value]:
    program = Program([body])
    return lambda scope, value: program.run(scope | {variable: value})[0]


def midpoints(scope: Scope) -> Scope:
    """For a method that works at a higher precision than its inputs have, and only estimates its error."""
    return {key: value.mid() if type(value) is acb else value for key, value in scope.items()}


def look_up(symbol: Any, scope: Scope) -> Value:
    try:
        return scope[symbol]
    except KeyError:
        raise Unsupported(f"{symbol} has no value") from None


def _rule(expr: sp.Basic) -> Callable[..., Value] | None:
    kind = type(expr)
    if kind is sp.hyper:
        return _hypergeometric
    if is_c_function(expr):
        return lambda z: getattr(ball(z), kind.__name__)()
    if isinstance(expr, sp.Tuple):
        return lambda *items: items
    if kind in functions.ESTIMATED:
        return partial(_estimated, functions.ESTIMATED[kind])
    if kind in (sp.fibonacci, sp.dirichlet_eta, sp.bell, sp.euler, sp.tribonacci) and len(expr.args) > 1:
        return None
    return _RULES.get(kind)


def _estimated(rule: Callable[..., Value], *args: Value) -> Value:
    note_estimate("mpmath at two precisions")
    return rule(*args)


def _hypergeometric(upper: tuple[Value, ...], lower: tuple[Value, ...], z: Value) -> Value:
    if not is_enclosed(upper, lower, z):
        note_estimate("a hypergeometric series continued")
    return hypergeometric(upper, lower, z)


def _piecewise(expr: sp.Piecewise) -> ScopedRule:
    branches = [(Program([piece]), condition(test)) for piece, test in expr.args]

    def rule(scope: Scope) -> Value:
        possible = []
        for piece, test in branches:
            holds = test(scope)
            if holds is not False:
                possible.append(piece.run(scope)[0])
            if holds:
                break
        else:
            raise NoValue("no branch need apply") if possible else Undefined("no branch applies")
        result = possible.pop()
        if possible and type(result) is acb_mat:
            raise NoValue("the branch is not known")
        for other in possible:
            result = ball(result).union(ball(other))
        return result

    return rule


def condition(test: sp.Basic) -> Callable[[Scope], bool | None]:
    """A Boolean as a function of a scope, which gives None where the balls leave it open."""
    if test in (sp.true, sp.false):
        return lambda _: bool(test)
    if isinstance(test, sp.And | sp.Or):
        parts = [condition(part) for part in test.args]
        combine = sp.core.logic.fuzzy_and if isinstance(test, sp.And) else sp.core.logic.fuzzy_or
        return lambda scope: combine(part(scope) for part in parts)
    if isinstance(test, sp.Not | sp.Ne):
        opposite = condition(test.args[0] if isinstance(test, sp.Not) else sp.Eq(*test.args, evaluate=False))
        return lambda scope: sp.core.logic.fuzzy_not(opposite(scope))
    if isinstance(test, sp.Rel):
        return _relation(test)
    if isinstance(test, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
        return condition(test.to_nnf(simplify=False))
    if isinstance(test, sp.Contains) and isinstance(test.args[1], sp.Interval):
        return condition(test.args[1].as_relational(test.args[0]))
    raise Unsupported(f"the condition {test} cannot be evaluated")


def _relation(test: sp.Rel) -> Callable[[Scope], bool | None]:
    if test.rel_op != "==" and {sp.oo, -sp.oo} & set(test.args):
        order = 1 if test.lhs is sp.oo or test.rhs is -sp.oo else -1
        return lambda _: order in _SIGNS_THAT_SATISFY[test.rel_op]
    sides = Program(test.args)

    def holds(scope: Scope) -> bool | None:
        left, right = sides.run(scope)
        if test.rel_op == "==":
            return functions.equal(left, right)
        real(left), real(right)
        order = sign(left - right)
        return None if order is None else order in _SIGNS_THAT_SATISFY[test.rel_op]

    return holds
