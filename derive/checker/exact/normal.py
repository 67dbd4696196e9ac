"""Translates a SymPy expression into the tower."""

from collections.abc import Mapping
from functools import partial
from math import prod
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.core.logic import fuzzy_and, fuzzy_not, fuzzy_or
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.checker.calculus import partial_orders
from derive.checker.domain import Domain, Range, declared_range
from derive.checker.exact import elementary, special
from derive.checker.exact.binders import Binder
from derive.checker.exact.field import Element, Generator, GiveUp, Nowhere, Restart
from derive.checker.exact.powers import HALF, exp, general_power, power
from derive.checker.exact.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO
from derive.checker.exact.tower import Tower
from derive.checker.exact.words import WordAlgebra
from derive.checker.inputs import exact_value
from derive.checker.values import check_time
from export.root import Root

_RULES = elementary.RULES | special.RULES
_SATISFYING = {"<": NEGATIVE, "<=": NONPOSITIVE, ">": POSITIVE, ">=": NONNEGATIVE, "==": ZERO, "!=": NONZERO}
_NEED_REAL_PARTS = (sp.Abs, sp.re, sp.im, sp.conjugate, sp.arg)
_REAL_ON_REALS = (sp.sign, sp.Heaviside, sp.KroneckerDelta, sp.sinc, sp.airyai, sp.airybi, sp.Ei)


class Normaliser:
    def __init__(self, tower: Tower, domain: Domain) -> None:
        self.tower, self.domain = tower, domain
        self.bindings: Mapping[sp.Symbol, Element] = {}
        # Everything that the expressions divide by, each with the power that it stands in, if any.
        self.divisors: list[tuple[Element, sp.Pow | None]] = []
        self._pins = dict(tower.case.pins)
        self._free: dict[sp.Basic, Element] = {}
        self._known: dict[sp.Basic, Element] = {}

    def enter_case(self) -> None:
        """Take in what the domain and the case say. Raises Nowhere if they contradict each other."""
        for symbol, known in self.domain.narrowed.items():
            if known.depends_on and symbol not in self._pins:
                self.of(symbol)
                self.tower.signs.learn_nonempty(self.tower.named[symbol])
        for symbol in self._pins:
            self._constrain(self.of(symbol), self.domain[symbol])
        for expr, signs in self.tower.case.facts:
            self.tower.signs.learn(self.of(expr), signs)

    def _constrain(self, value: Element, known: Range) -> None:
        if (known.nonzero and value.is_zero) or (known.integer and (value.rational or fmpq(0)).q != 1):
            raise Nowhere
        for ends, direction in ((known.lows, 1), (known.highs, -1)):
            for end in ends:
                gap = (value - self.of(end.value)) * direction
                self.tower.signs.learn(gap, POSITIVE if end.strict else NONNEGATIVE)

    def binding(self, values: Mapping[sp.Symbol, Element]) -> "Normaliser":
        inner = self.unbound()
        inner.bindings = {**self.bindings, **values}
        return inner

    def unbound(self) -> "Normaliser":
        inner = Normaliser(self.tower, self.domain)
        inner.divisors, inner._free = self.divisors, self._free
        return inner

    def of(self, expr: sp.Basic) -> Element:
        element = self._known.get(expr)
        if element is None:
            element = self._known[expr] = self._translate(expr)
        return element

    def _translate(self, expr: sp.Basic) -> Element:
        ring, kind = self.tower.field, type(expr)
        if expr.is_Atom and not isinstance(expr, sp.Indexed):
            return self._atom(expr)
        check_time()
        if kind is sp.Add:
            return sum(map(self.of, expr.args[1:]), self.of(expr.args[0]))
        if kind is sp.Mul:
            return prod(map(self.of, expr.args[1:]), start=self.of(expr.args[0]))
        if kind is sp.Pow:
            return self._power(self.of(expr.base), self.of(expr.exp), expr)
        if kind in elementary.RATIOS:
            pair, top, bottom = elementary.RATIOS[kind]
            parts = (*pair(self.tower, self.of(expr.args[0])), ring.one)
            return parts[top] * self._power(parts[bottom], -ring.one)
        return self._compound(expr)

    def _compound(self, expr: sp.Basic) -> Element:
        kind = type(expr)
        if kind is sp.Piecewise:
            return self._piecewise(expr)
        if kind is sp.Trace:
            return WordAlgebra(self).trace(expr)
        if kind is sp.Determinant:
            return WordAlgebra(self).determinant(expr, self._power)
        if kind in (sp.Sum, sp.Product, sp.Integral) and all(len(limit) == 3 for limit in expr.limits):
            return Binder(self, expr).element()
        if kind is sp.Subs:
            return self.binding(dict(zip(expr.variables, map(self.of, expr.point), strict=True))).of(
                expr.expr
            )
        if isinstance(expr, AppliedUndef | sp.Indexed | sp.Derivative | MatrixElement):
            return self._unknown(expr)
        if isinstance(expr, sp.Function | sp.Max | sp.Min) and all(isinstance(a, sp.Expr) for a in expr.args):
            return self._function(kind, [self.of(arg) for arg in expr.args])
        return self._root(expr) if kind is Root else self._verbatim(expr)

    def _atom(self, atom: sp.Basic) -> Element:
        tower = self.tower
        if atom.is_Rational or atom.is_Float:
            exact = exact_value(atom) if atom.is_Float else atom
            return tower.field.number(fmpq(exact.p, exact.q))
        if isinstance(atom, sp.Symbol) and atom.is_commutative:
            if atom in self.bindings:
                return self.bindings[atom]
            if atom not in self._free:
                self._free[atom] = self.unbound()._symbol(atom)
            return self._free[atom]
        if atom is sp.I:
            return tower.i
        if atom is sp.E:
            return exp(tower, tower.field.one)
        if atom is sp.GoldenRatio:
            return (power(tower, tower.field.number(5), HALF) + 1) / 2
        if isinstance(atom, sp.NumberSymbol):
            return tower.constant(atom)
        raise GiveUp

    def _symbol(self, symbol: sp.Symbol) -> Element:
        tower, known = self.tower, self.domain[symbol]
        if symbol in self._pins:
            return self.of(self._pins[symbol])
        if symbol in tower.named:
            return tower.element(tower.named[symbol])
        if not known.real and symbol.is_imaginary:
            return tower.i * tower.opaque(sp.im, self._quantity(symbol, known), real=True)
        if not known.real and tower.field.choices.get("real parts"):
            whole = self._quantity(symbol, known)
            return tower.opaque(sp.re, whole, real=True) + tower.i * tower.opaque(sp.im, whole, real=True)
        return self._quantity(symbol, known)

    def _quantity(self, symbol: sp.Symbol, known: Range) -> Element:
        for end in known.lows + known.highs:  # a generator's bounds must be older than it
            self.of(end.value)
        generator = self.tower.field.generator(lambda: symbol, symbols=frozenset({symbol}), constant=False)
        self.tower.named[symbol] = generator
        return self._describe(generator, known)

    def _describe(self, generator: Generator, known: Range) -> Element:
        def find_bounds() -> None:
            for ends, upper in ((known.lows, False), (known.highs, True)):
                for end in ends:
                    self.tower.signs.limit(generator, self.of(end.value), upper=upper, strict=end.strict)

        if known.real and not generator.real:
            generator.find_bounds = find_bounds
        generator.real, generator.integer, generator.nonzero = known.real, known.integer, known.nonzero
        return self.tower.element(generator)

    def _power(self, base: Element, exponent: Element, source: sp.Pow | None = None) -> Element:
        if (exponent.rational or 0) < 0 and not base.symbols & self.tower.bound:
            self.divisors.append((base, None if self.bindings else source))
        return general_power(self.tower, base, exponent)

    def _function(self, head: Any, args: list[Element]) -> Element:
        tower = self.tower
        if head in _NEED_REAL_PARTS and not args[0].is_real and "real parts" not in tower.field.choices:
            tower.field.choices["real parts"] = True
            raise Restart
        result = _RULES[head](tower, *args) if head in _RULES else None
        if result is not None:
            return result
        if any(arg.rational is not None for arg in args) and (value := self._written_out(head, args)):
            return value
        return tower.opaque(head, *args, real=head in _REAL_ON_REALS and all(arg.is_real for arg in args))

    def _written_out(self, head: Any, args: list[Element]) -> Element | None:
        """SymPy's own special values, such as legendre(3, x) or zeta(2)."""
        if head in elementary.RULES or any(abs(arg.rational or 0) > 60 for arg in args):
            return None
        value = head(*(arg.expr for arg in args))
        if head in (sp.jn, sp.yn, sp.besselj, sp.bessely, sp.besseli, sp.besselk) and not self.tower.jumps:
            value = sp.expand_func(value) if self.tower.signs.has(args[1], POSITIVE) else value
        return None if value.has(head) else self.unbound().of(value)

    def _unknown(self, expr: sp.Expr) -> Element:
        """An undefined function, one of its derivatives, or an entry of indexed data."""
        if isinstance(expr, sp.Indexed):
            head, args = expr.base, expr.indices
        elif isinstance(expr, MatrixElement):
            if expr.parent.free_symbols & self.bindings.keys():
                raise GiveUp
            head, args = expr.parent, expr.args[1:]
        elif isinstance(expr, AppliedUndef):
            head, args = expr.func, expr.args
        elif (orders := partial_orders(expr)) is not None:
            head, args = (expr.expr.func, orders), expr.expr.args
        else:
            return self._verbatim(expr)
        elements = [self.of(arg) for arg in args]
        generator = self.tower.applied(head, elements, lambda: self._substituted(expr), constant=False)
        if isinstance(expr, sp.Derivative):
            real = declared_range(expr.expr).real and all(element.is_real for element in elements)
            return self._describe(generator, Range(real=real))
        return self._describe(generator, declared_range(expr))

    def _substituted(self, expr: sp.Expr) -> sp.Expr:
        values = {s: self.of(s).expr for s in expr.free_symbols if s in self.bindings or s in self._pins}
        return expr.subs(values, simultaneous=True) if values else expr

    def _verbatim(self, expr: sp.Basic, **traits: Any) -> Element:
        """Any other node is a function of its free symbols, equal only to itself."""
        if (
            not isinstance(expr, sp.Expr)
            or expr.is_Matrix
            or not expr.is_commutative
            or expr.has(sp.Order, sp.AccumBounds)
        ):
            raise GiveUp
        symbols = sorted((s for s in expr.free_symbols if isinstance(s, sp.Symbol)), key=sp.default_sort_key)
        args = [self.of(symbol) for symbol in symbols]
        describe = partial(self._substituted, expr)
        self.tower.is_formal = True
        return self.tower.element(
            self.tower.applied(expr.as_dummy(), args, describe, constant=False, **traits)
        )

    def _root(self, expr: Root) -> Element:
        """A root is real, lies in its bracket, and makes its residual zero."""
        root = self._verbatim(expr, real=True)
        key = ("root", root.key)
        if key not in self.tower.named:
            self.tower.named[key] = root.generators[0]
            self.tower.zeros.append(self.binding({expr.unknown: root}).of(expr.expr))
        return root

    def _piecewise(self, expr: sp.Piecewise) -> Element:
        for piece, test in expr.args:
            holds = self.truth(test)
            if holds is None:
                return self._verbatim(expr)
            if holds:
                return self.of(piece)
        raise Nowhere

    def truth(self, test: sp.Basic) -> bool | None:
        if test in (sp.true, sp.false):
            return bool(test)
        if isinstance(test, sp.And | sp.Or):
            return (fuzzy_and if isinstance(test, sp.And) else fuzzy_or)(map(self.truth, test.args))  # type: ignore[no-any-return]
        if isinstance(test, sp.Not):
            return fuzzy_not(self.truth(test.args[0]))  # type: ignore[no-any-return]
        if isinstance(test, sp.ITE):
            return self.truth(test.to_nnf(simplify=False))
        if not isinstance(test, sp.Rel) or test.has(sp.oo, -sp.oo):
            return None
        satisfying = _SATISFYING[test.rel_op]
        try:
            group = self.tower.sign(self.of(test.lhs) - self.of(test.rhs), [ANY - satisfying, satisfying])
        except Nowhere:  # another part of the condition may guard this one
            return None
        return None if group is None else bool(group)
