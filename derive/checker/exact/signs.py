"""The signs that a polynomial in the generators can take on the domain."""

from collections.abc import Iterable
from itertools import product
from typing import TypeAlias

from flint import acb, arb, fmpq, fmpq_poly

from derive.checker.balls import evaluate
from derive.checker.exact.field import Bound, Element, Field, Generator, Nowhere, Poly, content
from derive.checker.values import Unsupported, check_time, precision

Signs: TypeAlias = frozenset[int]

ANY = frozenset({-1, 0, 1})
POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
_QUESTIONS = 400  # that one question may lead to


def times(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


def plus(parts: Iterable[Signs]) -> Signs:
    total = ZERO
    for part in parts:
        both = total | part
        if both >= NONZERO:
            return ANY
        total = both if 0 in total and 0 in part else both - ZERO
    return total


def _of_number(number: fmpq | arb) -> Signs:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO if number == 0 else ANY


class Oracle:
    """Sound and incomplete: the true sign is always among those that it gives."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._facts: dict[str, Signs] = {}
        self._answers: dict[str, Signs] = {}
        self._effort = 0

    def of(self, element: Element) -> Signs | None:
        """None unless the element is known to be real."""
        top, bottom = self.of_poly(element.num), self.of_poly(element.den)
        return None if top is None or bottom is None else times(top, bottom - ZERO)

    def has(self, element: Element, allowed: Signs) -> bool:
        signs = self.of(element)
        return signs is not None and signs <= allowed

    def of_poly(self, poly: Poly) -> Signs | None:
        poly = self.field.reduce(poly)
        if not all(generator.real for generator in self.field.used(poly)):
            return None
        outer, self._effort = self._effort, _QUESTIONS
        try:
            return self._signs(poly)
        finally:
            self._effort = outer

    def is_nonzero(self, poly: Poly) -> bool:
        generators = self.field.used(poly)
        if len(poly) == 1 and all(generator.nonzero for generator in generators):
            return True
        if all(generator.constant for generator in generators):
            return bool(self.value(poly) != 0)
        return 0 not in (self.of_poly(poly) or ANY)

    def value(self, poly: Poly, bits: int = 256) -> acb:
        """Of a polynomial in constants."""
        with precision(bits):
            try:
                values = {g.index: evaluate(g.expr, bits=bits) for g in self.field.used(poly)}
            except Unsupported:
                return acb(arb.nan(), arb.nan())
            total = acb(0)
            for powers, coefficient in poly.terms():
                term = acb(coefficient)
                for index, value in values.items():
                    term *= value ** powers[index]
                total += term
            return total

    def learn(self, element: Element, allowed: Signs) -> None:
        """Take it as given that a real element has one of these signs."""
        bottom = self.of_poly(element.den)
        if bottom is not None and element.is_real:
            if len(bottom - ZERO) == 1:
                self._learn(element.num, times(allowed, bottom - ZERO))
            else:
                self._learn(self.field.product(element.num, element.den), allowed)

    def limit(self, generator: Generator, end: Element, *, upper: bool, strict: bool) -> None:
        """Bound a generator by constants and older generators."""
        bottom = self.of_poly(end.den)
        if bottom is None or not end.is_real or len(bottom - ZERO) != 1:
            return
        if generator.integer and (number := end.rational) is not None:
            if upper:
                end = self.field.number(number.ceil() - 1 if strict else number.floor())
            else:
                end = self.field.number(number.floor() + 1 if strict else number.ceil())
            strict = False
        elif generator.integer and strict and end.is_integer:
            end, strict = end + (-1 if upper else 1), False
        (scale,) = bottom - ZERO
        (generator.highs if upper else generator.lows).append(Bound(end.num * scale, end.den * scale, strict))
        self._answers.clear()

    def _learn(self, poly: Poly, allowed: Signs) -> None:
        known = self.of_poly(poly) or ANY
        if not known & allowed:
            raise Nowhere
        if known <= allowed or all(generator.constant for generator in self.field.used(poly)):
            return
        scale = content(poly)
        poly, allowed = poly / scale, times(allowed & known, _of_number(scale))
        self._facts[str(poly)] = allowed
        self._answers.clear()
        scale, factors = self.field.factor(poly)
        signs = [self._power(self.of_poly(factor) or ANY, count) for factor, count in factors]
        unknown = [i for i, s in enumerate(signs) if s not in (POSITIVE, NEGATIVE)]
        if len(unknown) == 1 and factors[unknown[0]][1] == 1:
            for i, sign in enumerate([*signs, _of_number(scale)]):
                allowed = allowed if i == unknown[0] else times(allowed, sign)
            self._facts[str(factors[unknown[0]][0])] = allowed
            self._bound_by(factors[unknown[0]][0], allowed)
        self._answers.clear()

    def _bound_by(self, poly: Poly, allowed: Signs) -> None:
        """A fact that is linear in its newest generator bounds it; its bounds must then be in order."""
        generator = self._newest(poly)
        if generator.exponent is not None and poly == generator.poly - 1:
            self.learn(generator.exponent, allowed)
        coefficients = self.field.coefficients(poly, generator.index)
        slope = self.of_poly(coefficients[-1])
        if len(coefficients) != 2 or slope not in (POSITIVE, NEGATIVE):
            return
        end = self.field.fraction(-coefficients[0], coefficients[1])
        side = times(allowed, slope)
        for upper, limiting in ((True, NONPOSITIVE), (False, NONNEGATIVE)):
            if side <= limiting:
                self.limit(generator, end, upper=upper, strict=0 not in side)
        self.learn_nonempty(generator)

    def learn_nonempty(self, generator: Generator) -> None:
        self._find_bounds(generator)
        for low, high in list(product(generator.lows, generator.highs)):
            gap = self.field.product(high.num, low.den) - self.field.product(low.num, high.den)
            self._learn(gap, POSITIVE if low.strict or high.strict else NONNEGATIVE)

    def _newest(self, poly: Poly) -> Generator:
        generator = next(g for g in self.field.used(poly) if not g.constant)
        self._find_bounds(generator)
        return generator

    def _find_bounds(self, generator: Generator) -> None:
        find, generator.find_bounds = generator.find_bounds, None
        if find:
            find()

    def _signs(self, poly: Poly) -> Signs:
        if poly.is_constant():
            return ZERO if poly.is_zero() else _of_number(poly.leading_coefficient())
        if len(poly) > 2000:
            return ANY
        scale = content(poly)
        poly /= scale
        key = str(poly)
        if key not in self._answers:
            self._effort -= 1
            if self._effort < 0:
                return times(self._facts.get(key, ANY), _of_number(scale))
            check_time()
            answer = self._work_out(poly, self._facts.get(key, ANY))
            self._answers[key] = answer
        return times(self._answers[key], _of_number(scale))

    def _work_out(self, poly: Poly, signs: Signs) -> Signs:
        generators = self.field.used(poly)
        if all(generator.constant for generator in generators):
            return _of_number(self.value(poly).real)
        if poly == generators[0].poly:
            methods = [self._by_bounds]
            signs = signs - ZERO if generators[0].nonzero else signs
        else:
            methods = [self._by_terms, self._by_factors, self._by_bounds, self._by_roots, self._by_squares]
        for method in methods:
            if len(signs) > 1:
                signs &= method(poly)
        return signs or ANY

    @staticmethod
    def _power(signs: Signs, count: int) -> Signs:
        return signs if count % 2 else frozenset(map(abs, signs))

    def _by_terms(self, poly: Poly) -> Signs:
        each = {generator.index: self._signs(generator.poly) for generator in self.field.used(poly)}

        def of_term(powers: tuple[int, ...], coefficient: fmpq) -> Signs:
            signs = _of_number(coefficient)
            for index, own in each.items():
                if powers[index] and own != POSITIVE:
                    signs = times(signs, self._power(own, powers[index]))
            return signs

        return plus(of_term(*term) for term in poly.terms())

    def _by_factors(self, poly: Poly) -> Signs:
        scale, factors = self.field.factor(poly)
        if len(factors) == 1 and factors[0][1] == 1:
            return ANY
        signs = _of_number(scale)
        for factor, count in factors:
            signs = times(signs, self._power(self._signs(factor), count))
        return signs

    def _by_bounds(self, poly: Poly) -> Signs:
        generator = self._newest(poly)
        coefficients = self.field.coefficients(poly, generator.index)
        if len(coefficients) > 25:
            return ANY
        one, nought = self.field.unit, self.field.zero.num
        below, above = Bound(-one, nought, True), Bound(one, nought, True)
        if not generator.lows and not generator.highs:
            middle = Bound(nought, one, False)
            upper_half = self._between(coefficients, middle, above)
            return ANY if upper_half == ANY else upper_half | self._between(coefficients, below, middle)
        signs = ANY
        for low, high in product(generator.lows[:-5:-1] or [below], generator.highs[:-5:-1] or [above]):
            if len(signs) > 1:
                signs &= self._between(coefficients, low, high)
        return signs

    def _between(self, coefficients: list[Poly], low: Bound, high: Bound) -> Signs:
        """Put (low + high t)/(1 + t) for the generator, and read the signs of the coefficients of t > 0."""
        ring, degree = self.field, len(coefficients) - 1
        top, bottom = low.num + high.num * ring.spare, low.den + high.den * ring.spare
        if len(top) * len(bottom) > 8 and degree > 6:
            return ANY
        mapped = sum(c * top**k * bottom ** (degree - k) for k, c in enumerate(coefficients))
        parts = ring.coefficients(ring.reduce(mapped), 0)
        parts += [ring.zero.num] * (degree + 1 - len(parts))
        signs = plus(self._signs(part) for part in parts)
        for end, part in ((low, parts[0]), (high, parts[-1])):
            if signs != ANY and not end.strict:
                signs |= self._signs(part)
        return signs

    def _by_roots(self, poly: Poly) -> Signs:
        """A polynomial in one generator keeps its sign on a range that holds none of its roots."""
        generator, *others = self.field.used(poly)
        if others or not 2 <= poly.total_degree() <= 40:
            return ANY
        parts = self.field.coefficients(poly, generator.index)
        univariate = fmpq_poly([self.field.whole(part).rational for part in parts])
        with precision(128):
            lows, highs = self._numbers(generator.lows), self._numbers(generator.highs)
            signs = _of_number(poly.leading_coefficient())
            for root, count in univariate.complex_roots():
                if root.imag.is_zero() and any(root.real > high for high in highs):
                    signs = times(signs, self._power(NEGATIVE, count))
                elif root.imag.is_zero() and not any(root.real < low for low in lows):
                    return ANY
        return signs

    def _numbers(self, bounds: list[Bound]) -> list[arb]:
        fixed = (
            b for b in bounds if all(g.constant for g in self.field.used(b.num) + self.field.used(b.den))
        )
        return [(self.value(bound.num) / self.value(bound.den)).real for bound in fixed]

    def _by_squares(self, poly: Poly) -> Signs:
        """A quadratic by its discriminant; a + b sqrt(u) by which of its terms is the larger."""
        ring, generator = self.field, self._newest(poly)
        parts = ring.coefficients(poly, generator.index)
        if len(poly) > 100:
            return ANY
        if len(parts) == 3:
            discriminant = self._signs(ring.reduce(parts[1] ** 2 - 4 * parts[0] * parts[2]))
            lead = self._signs(parts[2])
            if discriminant <= NONPOSITIVE and 0 not in lead:
                return lead | (discriminant & ZERO)
        if len(parts) == 2 and generator.degree == 2 and not parts[0].is_zero():
            second = parts[1] * generator.poly
            excess = self._signs(ring.reduce(parts[0] ** 2 - second**2))
            if excess == ZERO:
                return self._signs(parts[0]) | ZERO
            if not excess >= NONZERO:
                larger = self._signs(parts[0] if 1 in excess else second)
                return (larger - ZERO) | (excess & ZERO)
        return ANY
