"""Sums, products and definite integrals in the tower: written out, peeled, or split by linearity."""

from math import prod
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import fmpq, fmpq_poly

from derive.checker.exact.field import Element, Generator, GiveUp, Nowhere
from derive.checker.exact.integrals import integral
from derive.checker.exact.powers import general_power, power
from derive.checker.exact.signs import NONNEGATIVE, POSITIVE
from derive.checker.exact.special import rising

if TYPE_CHECKING:
    from derive.checker.exact.normal import Normaliser

_MOST_WRITTEN_OUT = 120


class Binder:
    """The outermost variable of one Sum, Product or Integral."""

    def __init__(self, normaliser: "Normaliser", node: sp.Expr) -> None:
        *inner, outer = node.limits
        if len(outer) != 3:
            raise GiveUp
        self.normaliser, self.tower, self.node = normaliser, normaliser.tower, node
        self.kind = type(node)
        self.body = self.kind(node.function, *inner) if inner else node.function
        self.variable = outer[0]
        self.low, self.high = (end if end in (sp.oo, -sp.oo) else normaliser.of(end) for end in outer[1:])

    def element(self) -> Element:
        try:
            return self._integral() if self.kind is sp.Integral else self._discrete()
        except Nowhere:  # one term without a value says nothing of a range that may be empty
            raise GiveUp from None

    def _at(self, value: Element) -> Element:
        return self.normaliser.binding({self.variable: value}).of(self.body)

    def _combine(self, parts: list[Element]) -> Element:
        ring = self.tower.field
        return prod(parts, start=ring.one) if self.kind is sp.Product else sum(parts, ring.zero)

    def _discrete(self) -> Element:
        low, high = self.low, self.high
        if isinstance(low, Element) and isinstance(high, Element):
            count = (high - low + 1).rational
            if count is not None and count.q == 1 and 0 <= count <= _MOST_WRITTEN_OUT:
                return self._combine([self._at(low + k) for k in range(int(count.p))])
        peeled = []
        if isinstance(low, Element):
            self.low, distance = self.tower.anchor((self.kind, "low"), low, max)
            peeled += [self._at(low + k) for k in range(distance)]
        if isinstance(high, Element) and high.rational is None:
            self.high, distance = self.tower.anchor((self.kind, "high"), high, min)
            peeled += [self._at(high - k) for k in range(distance)]
        return self._combine([*peeled, self._product() if self.kind is sp.Product else self._linear()])

    def _integral(self) -> Element:
        if isinstance(self.low, Element) and isinstance(self.high, Element):
            length = self.high - self.low
            if length.is_zero:
                return length
            if length.num.leading_coefficient() < 0 and not self.tower.signs.has(length, NONNEGATIVE):
                self.low, self.high = self.high, self.low
                return -self._linear()
        return self._linear()

    @property
    def _range(self) -> tuple[Any, ...]:
        return self.kind, *(end.key if isinstance(end, Element) else end for end in (self.low, self.high))

    @property
    def _finite_ends(self) -> list[Element]:
        return [end for end in (self.low, self.high) if isinstance(end, Element)]

    def _running(self, taken: frozenset[sp.Basic]) -> Generator:
        """The first variable over this range that is free to use, so that renamed sums are the same."""
        for place in range(20):
            key = (self._range, place)
            if key not in self.tower.named:
                self.tower.named[key] = self._new_variable()
            if not self.tower.named[key].symbols & taken:
                return self.tower.named[key]
        raise GiveUp

    def _new_variable(self) -> Generator:
        tower, symbol = self.tower, sp.Dummy("k")
        discrete = self.kind is not sp.Integral
        real = all(end.is_real for end in self._finite_ends)
        whole = discrete and all(end.is_integer for end in self._finite_ends[:1])
        traits = {"symbols": frozenset({symbol}), "constant": False, "real": real, "integer": whole}
        generator = tower.named[symbol] = tower.field.generator(lambda: symbol, **traits)
        tower.bound.add(symbol)
        low, high = (end if isinstance(end, Element) else None for end in (self.low, self.high))
        length = tower.signs.of(high - low) if low and high else POSITIVE
        if real and length and length <= NONNEGATIVE and self.low is not sp.oo and self.high is not -sp.oo:
            tower.bracket(generator, low, high, strict=not discrete and length == POSITIVE)
        return generator

    def _body(self) -> tuple[Generator, Element]:
        outside = (self.normaliser.of(s) for s in self.node.free_symbols & self.normaliser.bindings.keys())
        taken = frozenset(self.node.free_symbols).union(*(value.symbols for value in outside))
        variable = self._running(taken)
        return variable, self._at(self.tower.element(variable))

    def _linear(self) -> Element:
        ring = self.tower.field
        variable, body = self._body()
        scale, factors = ring.factor(body.den)
        outer, inner = ring.number(scale), ring.one
        for factor, count in factors:
            part = ring.whole(factor) ** count
            outer, inner = (outer, inner * part) if variable.expr in part.symbols else (outer * part, inner)
        if len(body.num) > 500:
            raise GiveUp
        total = ring.zero
        for monomial, coefficient in ring.grouped(body.num, lambda g: variable.expr in g.symbols):
            total += ring.whole(coefficient) * self._piece(variable, ring.fraction(monomial, inner.num))
        return total / outer

    def _piece(self, variable: Generator, term: Element) -> Element:
        if self.kind is sp.Integral:
            return integral(self.tower, variable, term, self.low, self.high) or self._opaque(variable, term)
        if len(self._finite_ends) == 2 and term.den.is_one() and set(term.generators) <= {variable}:
            return self._of_power(int(term.num.total_degree())).scaled(term.num.leading_coefficient())
        return self._opaque(variable, term)

    def _of_power(self, degree: int) -> Element:
        low, high = self._finite_ends
        if degree > 60:
            raise GiveUp
        bernoulli = enumerate(fmpq_poly.bernoulli_poly(degree + 1).coeffs())
        return sum((((high + 1) ** k - low**k) * c for k, c in bernoulli), self.tower.field.zero) / (
            degree + 1
        )

    def _product(self) -> Element:
        ring = self.tower.field
        variable, body = self._body()
        if len(self._finite_ends) < 2 or body.is_zero:
            return self._opaque(variable, body)
        count = self._finite_ends[1] - self._finite_ends[0] + 1
        result = ring.one
        for poly, direction in ((body.num, 1), (body.den, -1)):
            scale, factors = ring.factor(poly)
            for factor, repeats in [(ring.unit * scale, 1), *factors]:
                total = self._product_of(variable, ring.whole(factor), count)
                result *= power(self.tower, total, fmpq(repeats * direction))
        return result

    def _product_of(self, variable: Generator, factor: Element, count: Element) -> Element:
        ring = self.tower.field
        if variable.expr not in factor.symbols:
            return general_power(self.tower, factor, count)
        offset, *slopes = map(ring.whole, ring.coefficients(factor.num, variable.index))
        if len(slopes) == 1 and slopes[0].rational is not None and variable.expr not in offset.symbols:
            first = offset / slopes[0] + self._finite_ends[0]
            if self.tower.signs.has(first, POSITIVE) and (total := rising(self.tower, first, count)):
                return general_power(self.tower, slopes[0], count) * total
        return self._opaque(variable, factor)

    def _opaque(self, variable: Generator, term: Element) -> Element:
        def describe() -> sp.Expr:
            ends = (end.expr if isinstance(end, Element) else end for end in (self.low, self.high))
            return self.kind(term.expr, (variable.expr, *ends))

        free = (term.symbols - variable.symbols).union(*(end.symbols for end in self._finite_ends))
        if (first := self._running(free)) is not variable:  # the term no longer holds an outer variable
            renaming = self.normaliser.unbound().binding({variable.expr: self.tower.element(first)})
            variable, term = first, renaming.of(term.expr)
        self.tower.is_formal |= self.kind is sp.Integral or len(self._finite_ends) < 2
        traits = {"symbols": free, "constant": False, "real": term.is_real and variable.real}
        return self.tower.element(self.tower.applied(self._range, [term], describe, **traits))
