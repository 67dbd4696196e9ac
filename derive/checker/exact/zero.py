"""Shows that a numerator is zero where reduction alone leaves something over."""

from math import prod

import sympy as sp
from flint import arb

from derive.checker.exact.field import Poly, content
from derive.checker.exact.powers import exp, house
from derive.checker.exact.signs import NONPOSITIVE, POSITIVE, ZERO
from derive.checker.exact.special import is_continuous
from derive.checker.exact.tower import Tower
from derive.checker.values import precision

_MOST_SEPARATION_BITS = 200_000


def vanishes(tower: Tower, poly: Poly, depth: int = 0) -> bool:
    poly = tower.field.reduce(poly)
    if poly.is_zero():
        return True
    if poly.is_constant() or len(poly) > 3000:
        return False
    if any((poly % zero.num).is_zero() for zero in tower.zeros if not zero.is_zero):
        return True
    return (
        _has_zero_coefficients(tower, poly)
        or _is_zero_logarithm(tower, poly)
        or (bool(tower.case.facts) and tower.signs.of_poly(poly) == ZERO)
        or (depth < 3 and _squares_to_zero(tower, poly, depth))
        or (depth == 0 and _has_zero_factor(tower, poly))
    )


def rarely_zero(tower: Tower, poly: Poly, only_in: sp.Symbol | None = None) -> bool:
    """Whether, for all values of the integers, it is zero at most at isolated values of a continuous symbol.

    With `only_in`, factors that are free of that symbol are passed over.
    """
    ring = tower.field

    def is_safe(factor: Poly) -> bool:
        generators = ring.used(factor)
        if tower.signs.is_nonzero(factor) or (only_in and only_in not in ring.whole(factor).symbols):
            return True
        return not tower.jumps and any(
            is_continuous(tower, tower.element(x))
            and not any(x.symbols & other.symbols for other in generators if other is not x)
            and tower.signs.is_nonzero(ring.coefficients(factor, x.index)[-1])
            for x in generators
        )

    return all(is_safe(factor) for factor, _ in ring.factor(poly)[1])


def _has_zero_factor(tower: Tower, poly: Poly) -> bool:
    factors = tower.field.factor(poly)[1]
    return len(factors) > 1 and any(vanishes(tower, factor, 1) for factor, _ in factors)


def _has_zero_coefficients(tower: Tower, poly: Poly) -> bool:
    """An algebraic integer that is not zero has a norm of at least 1, so it cannot be very small."""
    if not any(generator.house for generator in tower.field.used(poly)):
        return False
    for _, coefficient in tower.field.grouped(poly, lambda generator: not generator.house):
        number = coefficient / content(coefficient)
        if tower.signs.value(number) != 0:
            return False
        degree = prod(int(g.degree) for g in tower.field.generators.values() if g.house)
        bits = degree * (house(tower, number) or 0).bit_length()
        if not 0 < bits <= _MOST_SEPARATION_BITS:
            return False
        value = tower.signs.value(number, 2 * bits + 256)
        with precision(64):
            if not abs(value) < arb(2) ** -bits:
                return False
    return True


def _is_zero_logarithm(tower: Tower, poly: Poly) -> bool:
    """A sum of logarithms and angles is zero if its exponential is 1 and it is less than a full turn."""
    ring = tower.field
    generators = ring.used(poly)
    inverse = [g for g in generators if g.phase or g.exponential]
    if not inverse or len(poly) > 12 or not all(g in inverse or g.constant or g.real for g in generators):
        return False
    leading: Poly = sum(c * m for m, c in ring.grouped(poly, lambda g: g in inverse) if not m.is_one())
    total = ring.whole(poly / content(leading))
    if total.num.total_degree() > 2 or max(abs(c) for c in leading.coeffs()) > 200 * abs(content(leading)):
        return False
    for unit in (tower.i, ring.one):
        if all(g.constant for g in generators):
            is_small = abs(tower.signs.value(total.num)) < 1
        elif unit is ring.one:
            is_small = total.is_real
        else:
            is_small = all(tower.signs.has(tower.pi * 2 + total * side, POSITIVE) for side in (1, -1))
        if is_small:
            excess = (exp(tower, total * unit) - 1).num
            if not set(ring.used(excess)) & set(inverse) and vanishes(tower, excess, 1):
                return True
    return False


def _squares_to_zero(tower: Tower, poly: Poly, depth: int) -> bool:
    """a + b is zero if a and b have equal squares and opposite signs."""
    ring = tower.field
    generators = ring.used(poly)
    if len(poly) > 100 or not all(generator.real for generator in generators):
        return False
    for root in [g for g in generators if g.degree == 2 and not g.constant][:3]:
        a = poly % root.poly
        b = poly - a
        if vanishes(tower, ring.product(a, a) - ring.product(b, b), depth + 1):
            if tower.signs.has(ring.whole(a * b), NONPOSITIVE):
                return True
            if {tower.orientation(a), tower.orientation(b)} == {1, -1}:
                return True
    return False
