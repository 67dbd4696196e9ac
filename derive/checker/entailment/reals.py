"""Real algebra, decided by Z3. Other functions enter as variables that obey a few true laws."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
import z3

from derive.checker.balls import evaluate
from derive.checker.entailment.algebra import MAX_POWER, normal
from derive.checker.entailment.literals import Clause, Literal, Point, assumed, choices, clauses_of
from derive.checker.values import NoValue, Unsupported, precision, rational, time_left
from export.root import Root

Term = Any  # a Z3 term or formula
Guarded = tuple[Term, tuple[Term, ...]]  # a value, and what must hold for it to be real and defined

# Z3's own count of work, so that verdicts repeat; about a second.
_EFFORT = 3_000_000
# Odd and increasing, with the bound on the size of the value.
_SIGMOIDS = {sp.sinh: None, sp.asinh: None, sp.tanh: sp.S.One, sp.erf: sp.S.One, sp.atan: sp.pi / 2}
_QUOTIENTS = {
    sp.tan: (sp.sin, sp.cos),
    sp.cot: (sp.cos, sp.sin),
    sp.sec: (None, sp.cos),
    sp.csc: (None, sp.sin),
}


def refute(literals: Iterable[Literal], goal: Clause) -> Point | bool:
    """False if the goal holds wherever the literals do. Else a point that may break it, or True."""
    encoder = _Encoder()
    formulas = []
    for literal in literals:
        if encoded := encoder.comparison(literal):
            formulas.append(z3.Implies(z3.And(*encoded[1]), encoded[0]))
    for literal in goal:
        if encoded := encoder.comparison(literal):
            formulas.append(z3.Not(z3.And(encoded[0], *encoded[1])))
    if not formulas:
        return True
    whole = any(z3.is_int(term) for term in encoder.variables.values()) or encoder.rounds
    solver = z3.Solver() if whole else z3.Tactic("qfnra-nlsat").solver()
    solver.set(rlimit=_EFFORT, timeout=int(1000 * min(max(time_left() / 2, 0.01), 60)))
    solver.add(*formulas, *encoder.laws)
    answer = solver.check()
    if answer != z3.sat:
        return bool(answer != z3.unsat)
    model = solver.model()
    return {symbol: _number(model.eval(term, True)) for symbol, term in encoder.variables.items()} or True


def _number(value: Term) -> sp.Expr:
    if not z3.is_algebraic_value(value):
        return sp.Rational(value.as_string())
    near = sp.Rational(value.approx(30).as_string())
    terms = [sp.Rational(term.as_string()) for term in value.poly()]
    if len(terms) != 3:
        return near.limit_denominator(10**6)
    c, b, a = terms
    return (-b + sp.sign(2 * a * near + b) * sp.sqrt(b * b - 4 * a * c)) / (2 * a)


@lru_cache(maxsize=256)
def _enclosure(number: sp.Expr) -> tuple[Term, Term]:
    ball = evaluate(number, {}, 128)
    if not (ball.is_finite() and ball.imag.is_zero()):
        raise Unsupported(f"{number} is not known to be real")
    with precision(64):
        return z3.RealVal(str(rational(ball.real.lower()))), z3.RealVal(str(rational(ball.real.upper())))


def _compare(op: str, term: Term) -> Term:
    return {"==": term.__eq__, "!=": term.__ne__, ">": term.__gt__, ">=": term.__ge__}[op](0)


def _same_order(a: Term, b: Term, c: Term, d: Term) -> Term:
    return z3.And((a < b) == (c < d), (a > b) == (c > d))


def _size(term: Term) -> Term:
    return z3.If(term >= 0, term, -term)


class _Encoder:
    def __init__(self) -> None:
        self.variables: dict[sp.Basic, Term] = {}
        self.laws: list[Term] = []
        self.rounds = False
        self._terms: dict[sp.Basic, Guarded] = {}
        self._calls: dict[Any, list[tuple[list[Term], Term]]] = {}

    def comparison(self, literal: Literal) -> Guarded | None:
        """None where the literal is not about real numbers. Leaving it out only weakens what is known."""
        try:
            parts = sp.Mul.make_args(normal(literal.gap))
            top, bottom = sp.fraction(sp.Mul(*(part for part in parts if not part.is_positive)))
            (above, below), guards = self.terms([top, bottom])
        except (Unsupported, NoValue, ZeroDivisionError):
            return None
        if bottom.is_positive:
            return _compare(literal.op, above), guards
        return _compare(literal.op, above * below if literal.ordered else above), (*guards, below != 0)

    def terms(self, exprs: Iterable[sp.Basic]) -> tuple[list[Term], tuple[Term, ...]]:
        encoded = [self.term(expr) for expr in exprs]
        return [term for term, _ in encoded], tuple(guard for _, guards in encoded for guard in guards)

    def term(self, expr: sp.Basic) -> Guarded:
        if expr not in self._terms:
            self._terms[expr] = self._encode(expr)
        return self._terms[expr]

    def _encode(self, expr: sp.Basic) -> Guarded:
        if expr.is_Rational:
            return z3.RealVal(str(expr)), ()
        if expr.is_Add or expr.is_Mul:
            terms, guards = self.terms(expr.args)
            return (z3.Sum if expr.is_Add else z3.Product)(terms), guards
        if expr.is_Pow:
            return self._power(*expr.args)
        if expr.func in _QUOTIENTS:
            top, bottom = _QUOTIENTS[expr.func]
            return self.term((top(*expr.args) if top else 1) / bottom(*expr.args))
        if isinstance(expr, sp.Abs | sp.sign | sp.Min | sp.Max | sp.floor | sp.ceiling):
            try:
                terms, guards = self.terms(expr.args)
            except Unsupported:  # the size of a complex number is real all the same
                return self._unknown(expr), ()
            return self._kink(expr, terms), guards
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr)
        if expr.func in (sp.exp, sp.log, sp.sin, sp.cos, sp.cosh, sp.asin, sp.acos, *_SIGMOIDS):
            value, guards = self._function(expr.func, self.term(expr.args[0]), expr.args[0])
        elif expr is sp.E:
            value, guards = self._function(sp.exp, self.term(sp.S.One), sp.S.One)
        else:
            value, guards = self._unknown(expr), ()
        if expr.is_number:
            low, high = _enclosure(expr)
            self.laws += [low <= value, value <= high]
        return value, guards

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Guarded:
        if not exponent.is_Rational or max(abs(exponent.p), exponent.q) > MAX_POWER:
            return self._function(sp.exp, self.term(exponent * sp.log(base)), exponent * sp.log(base))
        if exponent.p == 1:
            (inner, guards), root = self.term(base), z3.FreshReal()
            self.laws += [root >= 0, z3.Implies(inner >= 0, z3.Product([root] * exponent.q) == inner)]
            return root, (*guards, inner >= 0)
        inner, guards = self.term(base ** sp.Rational(1, exponent.q))
        value = z3.Product([inner] * abs(exponent.p))
        return (value, guards) if exponent > 0 else (1 / value, (*guards, inner != 0))

    def _kink(self, expr: sp.Expr, terms: list[Term]) -> Term:
        value, *others = terms
        if isinstance(expr, sp.floor | sp.ceiling):
            self.rounds = True
            return z3.ToReal(z3.ToInt(value) if isinstance(expr, sp.floor) else -z3.ToInt(-value))
        if isinstance(expr, sp.sign):
            return z3.If(value > 0, z3.RealVal(1), z3.If(value < 0, z3.RealVal(-1), z3.RealVal(0)))
        for other in others:
            value = z3.If(value > other if isinstance(expr, sp.Max) else value < other, value, other)
        return _size(value) if isinstance(expr, sp.Abs) else value

    def _piecewise(self, expr: sp.Piecewise) -> Guarded:
        value, defined = z3.RealVal(0), z3.BoolVal(False)
        for piece, test in reversed(expr.args):
            ways = [[self.comparison(each) for each in way] for way in choices(clauses_of(test))]
            if not all(map(all, ways)):
                raise Unsupported(f"{test} is not about real numbers")
            holds = z3.Or([z3.And([part[0] for part in way if part]) for way in ways])
            decided = [guard for way in ways for part in way if part for guard in part[1]]
            term, guards = self.term(piece)
            value, defined = (
                z3.If(holds, term, value),
                z3.And(*decided, z3.If(holds, z3.And(*guards), defined)),
            )
        return value, (defined,)

    def _unknown(self, expr: sp.Basic) -> Term:
        if not _is_real(expr):
            raise Unsupported(f"{expr} is not known to be real")
        value = z3.FreshInt() if expr.is_Symbol and expr.is_integer else z3.FreshReal()
        if expr.is_Symbol:
            self.variables[expr] = value
        value = z3.ToReal(value) if z3.is_int(value) else value
        self._terms[expr] = value, ()
        self.laws += [
            _compare(fact.op, value if fact.lhs == expr else -value) for fact in assumed(expr, expr)
        ]
        if isinstance(expr, Root):
            low, high = sp.Min(*expr.bracket), sp.Max(*expr.bracket)
            zero = Literal("==", expr.expr.subs(expr.unknown, expr))
            known = map(self.comparison, (zero, Literal(">=", expr, low), Literal(">=", high, expr)))
            self.laws += [z3.Implies(z3.And(*each[1]), each[0]) for each in known if each]
        return value

    def _function(self, kind: Any, argument: Guarded, source: sp.Expr) -> Guarded:
        (u, guards), value = argument, z3.FreshReal()
        inside = {sp.log: [u > 0], sp.asin: [u >= -1, u <= 1], sp.acos: [u >= -1, u <= 1]}.get(kind, [])
        self.laws.append(z3.Implies(z3.And(*inside), z3.And(self._laws(kind, u, value))))
        for (other_u,), other in self._calls.get(kind, []):
            self.laws.append(self._law_of_two(kind, u, value, other_u, other))
        for (other_u,), other in self._calls.get({sp.exp: sp.log, sp.log: sp.exp}.get(kind), []):
            positive = (u if kind is sp.log else other_u) > 0
            self.laws.append(z3.Implies(positive, _same_order(u, other, value, other_u)))
        self._calls.setdefault(kind, []).append(([u], value))
        if kind in (sp.sin, sp.cos):
            self._terms[kind(source)] = value, guards
            twin, _ = self.term((sp.cos if kind is sp.sin else sp.sin)(source))
            self.laws.append(value * value + twin * twin == 1)
        return value, (*guards, *inside)

    def _laws(self, kind: Any, u: Term, value: Term) -> list[Term]:
        zero, one = z3.RealVal(0), z3.RealVal(1)
        if kind is sp.exp:
            return [value > 0, _same_order(u, zero, value, one), z3.Or(u == 0, value > 1 + u)]
        if kind is sp.log:
            return [z3.If(u == 1, value == 0, z3.And(value < u - 1, value * u > u - 1))]
        if kind is sp.cosh:
            return [z3.If(u == 0, value == 1, 2 * value > 2 + u * u)]
        pi, _ = self.term(sp.pi)
        if kind is sp.sin:
            near = z3.Implies(_size(u) < pi, _same_order(u, zero, value, zero))
            return [near, z3.If(u == 0, value == 0, _size(value) < _size(u))]
        if kind is sp.cos:
            return [
                z3.Implies(2 * _size(u) < pi, value > 0),
                z3.If(u == 0, value == 1, 2 * value > 2 - u * u),
            ]
        if kind is sp.acos:
            return [value >= 0, value <= pi, _same_order(u, zero, pi, 2 * value)]
        laws = [_same_order(u, zero, value, zero)]
        if kind is sp.asin:
            return [*laws, 2 * _size(value) <= pi]
        return laws if _SIGMOIDS[kind] is None else [*laws, _size(value) < self.term(_SIGMOIDS[kind])[0]]

    def _law_of_two(self, kind: Any, u: Term, value: Term, other_u: Term, other: Term) -> Term:
        if kind is sp.cosh:
            return _same_order(_size(u), _size(other_u), value, other)
        if kind not in (sp.sin, sp.cos):
            pair = (other, value) if kind is sp.acos else (value, other)
            inside = {sp.log: [u > 0, other_u > 0]}.get(kind, [])
            if kind in (sp.asin, sp.acos):
                inside = [_size(u) <= 1, _size(other_u) <= 1]
            return z3.Implies(z3.And(*inside), _same_order(u, other_u, *pair))
        pi, _ = self.term(sp.pi)
        reach = pi if kind is sp.cos else pi / 2
        order = (_size(other_u), _size(u)) if kind is sp.cos else (u, other_u)
        monotone = z3.Implies(
            z3.And(_size(u) <= reach, _size(other_u) <= reach), _same_order(*order, value, other)
        )
        return z3.And(monotone, z3.Implies(u == other_u, value == other))


def _is_real(expr: sp.Basic) -> bool:
    if isinstance(expr, sp.Integral | sp.Sum):
        return bool(
            expr.function.is_real and all(end.is_extended_real for _, *ends in expr.limits for end in ends)
        )
    return bool(expr.is_real or isinstance(expr, sp.Abs))
