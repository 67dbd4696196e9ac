"""Generators, their relations, and arithmetic on the fractions that they make."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import comb, prod
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from derive.checker.values import check_time, to_sympy

Poly: TypeAlias = Any  # fmpq_mpoly
Factors: TypeAlias = list[tuple[Poly, int]]

# A proof's effort is bounded by these sizes, so that it ends alike on every machine.
MOST_GENERATORS = 512
MOST_TERMS = 300_000
MOST_PRODUCTS = 20_000_000
HIGHEST_DEGREE = 5000
LONGEST_COEFFICIENT = 100_000


class GiveUp(Exception):
    """No normal form within the bounds on size."""


class Restart(Exception):
    """A choice made earlier, such as the unit of an angle, has been revised."""


class Nowhere(Exception):
    """In this case the expression has no value, or the case holds no point."""


@dataclass(frozen=True, slots=True)
class Bound:
    """num/den with den > 0; infinite where den is 0."""

    num: Poly
    den: Poly
    strict: bool


@dataclass(eq=False)
class Generator:
    index: int
    poly: Poly
    describe: Callable[[], sp.Expr]
    symbols: frozenset[sp.Basic]
    real: bool = False
    integer: bool = False
    nonzero: bool = False
    # Whether it stands for a number; an unknown f(0) does not, though it holds no symbol.
    constant: bool = False
    # A monic polynomial in this generator that is zero.
    relation: Poly | None = None
    degree: int = 0
    # It is the principal (num/den)**(1/degree), times den.
    radicand: "Element | None" = None
    # It is the exponential of this.
    exponent: "Element | None" = None
    # exp of it, and exp of i times it.
    exponential: "Callable[[], Element] | None" = None
    phase: "Callable[[], Element] | None" = None
    # For an algebraic integer: a bound on its conjugates.
    house: int | None = None
    # For a cosine or a sine.
    angle: "Element | None" = None
    # For a cosine: the sine of the same angle.
    sine: "Generator | None" = None
    lows: list[Bound] = field(default_factory=list)
    highs: list[Bound] = field(default_factory=list)
    # Finds the bounds; most proofs never ask for them.
    find_bounds: Callable[[], None] | None = None

    @cached_property
    def expr(self) -> sp.Expr:
        return self.describe()


class Field:
    """`choices` outlives a restart. Whatever it holds, the normal form is sound."""

    def __init__(self, choices: dict[Any, Any]) -> None:
        self.choices = choices
        self.size = choices.setdefault("size", 16)
        self.context = fmpq_mpoly_ctx.get(("g", self.size), "lex")
        # Later generators come first in the order, so that division by a relation reduces.
        self.generators: dict[int, Generator] = {}
        self._algebraic: list[Generator] = []
        self._factored: dict[str, tuple[fmpq, Factors]] = {}
        self.unit = self.context.constant(1)
        self.spare = self.context.gen(0)
        self.zero, self.one = self.number(0), self.number(1)

    def number(self, value: fmpq | int) -> "Element":
        return Element(self, self.context.constant(value), self.unit)

    def whole(self, poly: Poly) -> "Element":
        return Element(self, poly, self.unit)

    def generator(self, describe: Callable[[], sp.Expr], *made_of: "Element", **traits: Any) -> Generator:
        index = self.size - 1 - len(self.generators)
        if index == 0:
            if self.size >= MOST_GENERATORS:
                raise GiveUp
            self.choices["size"] = 4 * self.size
            raise Restart
        parts = [part for element in made_of for part in element.generators]
        traits.setdefault("symbols", frozenset().union(*(part.symbols for part in parts)))
        traits.setdefault("constant", all(part.constant for part in parts))
        self.generators[index] = Generator(index, self.context.gen(index), describe, **traits)
        return self.generators[index]

    def relate(self, generator: Generator, relation: Poly) -> None:
        generator.relation, generator.degree = relation, relation.degrees()[generator.index]
        self._algebraic = [g for _, g in sorted(self.generators.items()) if g.relation is not None]

    def used(self, poly: Poly) -> list[Generator]:
        """Newest first."""
        return [self.generators[i] for i, degree in enumerate(poly.degrees()) if degree > 0 and i]

    def reduce(self, poly: Poly) -> Poly:
        if self._algebraic:
            degrees = poly.degrees()
            for generator in self._algebraic:
                excess = degrees[generator.index] // generator.degree
                if excess > 0:
                    _afford(_power_terms(generator.relation, excess) if excess > 2 else len(poly))
                    poly %= generator.relation
                    degrees = poly.degrees()
        return poly

    def product(self, a: Poly, b: Poly) -> Poly:
        work = len(a) * len(b)
        if work > 10_000:
            check_time()
            count = len(self.used(a + b))
            dense = comb(a.total_degree() + b.total_degree() + count, count)
            _afford(min(work, dense) if work < MOST_PRODUCTS else work)
        return self.reduce(a * b)

    def raised(self, poly: Poly, count: int) -> Poly:
        if count < 2 or poly.is_zero():
            return poly**count
        height = max(c.height_bits() for c in poly.coeffs()) if len(poly) < 50 else 8
        if poly.total_degree() * count > HIGHEST_DEGREE or (height - 1) * count > LONGEST_COEFFICIENT:
            raise GiveUp
        if len(poly) > 1 and count > 2 and any(g.relation is not None for g in self.used(poly)):
            half = self.raised(poly, count // 2)
            return self.product(self.product(half, half), poly ** (count % 2))
        _afford(_power_terms(poly, count) * (1 + height * count // 2000))
        return self.reduce(poly**count)

    def fraction(self, num: Poly, den: Poly) -> "Element":
        if den.is_zero():
            raise GiveUp
        if not den.is_constant() and _gcd_is_cheap(num, den):
            common = num.gcd(den)
            if not common.is_one():
                num, den = num / common, den / common
        lead = den.leading_coefficient()
        return Element(self, num, den) if lead == 1 else Element(self, num / lead, den / lead)

    def factor(self, poly: Poly) -> tuple[fmpq, Factors]:
        """Into a rational and primitive integer polynomials; a large one is left whole."""
        key = str(poly)
        if key not in self._factored:
            if len(poly) > 1 and (len(poly) > 600 or poly.total_degree() > 60):
                scale = content(poly)
                self._factored[key] = scale, [(poly / scale, 1)]
            else:
                self._factored[key] = self._restore_sines(*poly.factor())
        return self._factored[key]

    def _restore_sines(self, scale: fmpq, factors: Factors) -> tuple[fmpq, Factors]:
        """(cos - 1)(cos + 1) is minus the sine squared."""
        for cosine in self.generators.values():
            if cosine.sine is not None:
                pair = (cosine.poly - 1, cosine.poly + 1)
                counts = [count for factor, count in factors if factor in pair]
                if len(counts) == 2:
                    shared = min(counts)
                    factors = [(f, count - shared if f in pair else count) for f, count in factors]
                    factors = [*(item for item in factors if item[1]), (cosine.sine.poly, 2 * shared)]
                    scale *= (-1) ** shared
        return scale, factors

    def coefficients(self, poly: Poly, index: int) -> list[Poly]:
        """Of the powers of one generator, lowest first."""
        result, variable = [], self.context.gen(index)
        while not poly.is_zero():
            poly, rest = divmod(poly, variable)
            result.append(rest)
        return result

    def grouped(self, poly: Poly, outer: Callable[[Generator], bool]) -> Iterator[tuple[Poly, Poly]]:
        """Each monomial in the `outer` generators, with its coefficient in the others."""
        mask = [i in self.generators and outer(self.generators[i]) for i in range(self.size)]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, coefficient in poly.terms():
            key = tuple(p if kept else 0 for p, kept in zip(powers, mask, strict=True))
            groups.setdefault(key, {})[tuple(p - k for p, k in zip(powers, key, strict=True))] = coefficient
        for key, terms in groups.items():
            yield self.context.from_dict({key: 1}), self.context.from_dict(terms)

    def expression(self, poly: Poly) -> sp.Expr:
        if len(poly) > 2000:
            raise GiveUp
        return sp.Add(
            *(
                sp.Mul(to_sympy(c), *(self.generators[i].expr ** int(p) for i, p in enumerate(powers) if p))
                for powers, c in poly.terms()
            )
        )


def content(poly: Poly) -> fmpq:
    """The rational that leaves a primitive integer polynomial with a positive leading coefficient."""
    scale = fmpq(0)
    for coefficient in poly.coeffs():
        scale = scale.gcd(coefficient)
    return scale if poly.leading_coefficient() > 0 else -scale


def _afford(terms: int) -> None:
    if terms > MOST_TERMS:
        raise GiveUp


def _power_terms(poly: Poly, count: int) -> int:
    variables = sum(degree > 0 for degree in poly.degrees())
    return min(comb(len(poly) - 1 + count, count), comb(poly.total_degree() * count + variables, variables))


def _gcd_is_cheap(a: Poly, b: Poly) -> bool:
    if len(a) <= 1 or len(b) == 1:
        return True
    degrees = [int(d) for d in a.degrees()]
    return len(a) * len(b) < 2_000_000 and (max(degrees) < 30 or prod(d + 1 for d in degrees) < 100_000)


class Element:
    """num/den, where den is not zero at any point at which the expression is defined."""

    __slots__ = ("den", "field", "num")

    def __init__(self, field: Field, num: Poly, den: Poly) -> None:
        self.field, self.num, self.den = field, num, den

    def _lift(self, other: "Element | fmpq | int") -> "Element":
        return other if isinstance(other, Element) else self.field.number(other)

    def __add__(self, other: "Element | fmpq | int") -> "Element":
        other, ring = self._lift(other), self.field
        if self.den == other.den:
            total = self.num + other.num
            return ring.whole(total) if self.den.is_one() else ring.fraction(total, self.den)
        common = self.den.gcd(other.den) if _gcd_is_cheap(self.den, other.den) else ring.unit
        mine, theirs = self.den / common, other.den / common
        total = ring.product(self.num, theirs) + ring.product(other.num, mine)
        return ring.fraction(total, ring.product(self.den, theirs))

    def __neg__(self) -> "Element":
        return Element(self.field, -self.num, self.den)

    def __sub__(self, other: "Element | fmpq | int") -> "Element":
        return self + -other

    def __mul__(self, other: "Element | fmpq | int") -> "Element":
        ring = self.field
        if not isinstance(other, Element):
            return self.scaled(other)
        if self.den.is_one() and other.den.is_one():
            return ring.whole(ring.product(self.num, other.num))
        return ring.fraction(ring.product(self.num, other.num), ring.product(self.den, other.den))

    def scaled(self, factor: fmpq | int) -> "Element":
        return Element(self.field, self.num * factor, self.den) if factor else self.field.zero

    def __truediv__(self, other: "Element | fmpq | int") -> "Element":
        return self * (other.inverse() if isinstance(other, Element) else 1 / fmpq(other))

    def __pow__(self, count: int) -> "Element":
        if count < 0:
            return self.inverse() ** -count
        if count == 1:
            return self
        return self.field.fraction(self.field.raised(self.num, count), self.field.raised(self.den, count))

    def inverse(self) -> "Element":
        """A radical that is a factor of the denominator moves up, so that 1/sqrt(2) is sqrt(2)/2."""
        ring, num, den = self.field, self.den, self.num
        if den.is_zero():
            raise GiveUp
        monomial = den.term_content()
        for generator in ring.used(monomial):
            if generator.radicand is not None:
                lift = generator.poly ** (-monomial.degrees()[generator.index] % generator.degree)
                num, den = ring.product(num, lift), ring.product(den, lift)
        return ring.fraction(num, den)

    @property
    def is_zero(self) -> bool:
        return bool(self.field.reduce(self.num).is_zero())

    def equals(self, other: "Element") -> bool:
        if self.den == other.den:
            return bool(self.num == other.num)
        return bool(self.field.product(self.num, other.den) == self.field.product(other.num, self.den))

    @property
    def rational(self) -> fmpq | None:
        if not (self.den.is_one() and self.num.is_constant()):
            return None
        return fmpq(0) if self.num.is_zero() else self.num.leading_coefficient()

    @property
    def constant_term(self) -> fmpq:
        polynomial = self.num if self.den.is_one() else self.num // self.den
        return polynomial[(0,) * self.field.size]

    @property
    def generators(self) -> list[Generator]:
        return self.field.used(self.num) + self.field.used(self.den)

    @property
    def symbols(self) -> frozenset[sp.Basic]:
        return frozenset().union(*(generator.symbols for generator in self.generators))

    @property
    def is_real(self) -> bool:
        return all(generator.real for generator in self.generators)

    @property
    def is_integer(self) -> bool:
        whole = self.den.is_one() and all(generator.integer for generator in self.generators)
        return whole and all(coefficient.q == 1 for coefficient in self.num.coeffs())

    @property
    def key(self) -> str:
        return f"{self.num}/{self.den}"

    @property
    def expr(self) -> sp.Expr:
        return self.field.expression(self.num) / self.field.expression(self.den)

    def terms(self) -> Iterator[tuple[fmpq, "Element"]]:
        """As a sum of rationals times monomials, or times monomials over the denominator."""
        ring = self.field
        if len(self.num) > 200:
            raise GiveUp
        quotient, remainder = divmod(self.num, self.den)
        for poly, den in ((quotient, ring.unit), (remainder, self.den)):
            for powers, coefficient in poly.terms():
                yield coefficient, ring.fraction(ring.context.from_dict({powers: 1}), den)
