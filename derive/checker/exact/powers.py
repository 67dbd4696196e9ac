"""Exponentials, logarithms, radicals and absolute values in the tower."""

from math import prod

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz, fmpz_poly

from derive.checker.exact.field import Element, Generator, GiveUp, Nowhere, Poly
from derive.checker.exact.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE
from derive.checker.exact.tower import Tower
from derive.checker.values import to_sympy

HALF = fmpq(1, 2)
_HIGHEST_ROOT = 720


def exp(tower: Tower, argument: Element) -> Element:
    result = tower.field.one
    for coefficient, term in argument.terms():
        result *= _exp_term(tower, coefficient, term)
    return result


def _exp_term(tower: Tower, coefficient: fmpq, term: Element) -> Element:
    unit = tower.named.get(sp.I)
    if unit and term.num.degrees()[unit.index]:
        return _turn(tower, coefficient, tower.field.fraction(term.num / unit.poly, term.den))
    generator = _lone(term)
    if generator and generator.exponential:
        return power(tower, generator.exponential(), coefficient, known_log=term)
    if (combination := _combination(tower, term)) is not None:
        parts = (_exp_term(tower, coefficient * share, other) for share, other in combination)
        return prod(parts, start=tower.field.one)
    return _plain_exp(tower, coefficient, term)


def _plain_exp(tower: Tower, coefficient: fmpq, term: Element) -> Element:
    count, step = tower.multiple(("exp", term.key), coefficient)
    exponent = term * step
    generator = tower.applied(sp.exp, [exponent], real=term.is_real, nonzero=True)
    if generator.exponent is None:
        generator.exponent = exponent

        def find_bounds() -> None:
            tower.bracket(generator, low=0, strict=True)
            tower.follow_sign(generator, exponent, level=1)

        generator.find_bounds = find_bounds
    return tower.element(generator) ** count


def _lone(element: Element) -> Generator | None:
    generators = element.generators
    lone = len(generators) == 1 and element.den.is_one() and element.num == generators[0].poly
    return generators[0] if lone else None


def _combination(tower: Tower, term: Element) -> list[tuple[fmpq, Element]] | None:
    """A new exponent as a rational combination of earlier ones, which partial fractions can hide."""
    known = tower.exponents
    if any(term.equals(other) for other in known):
        return None
    terms = [*known, term]
    if len(terms) <= 40 and any(len(other.den) > 1 for other in terms):
        common = tower.field.unit
        for other in terms:
            common *= other.den / common.gcd(other.den)
            if len(common) > 300:
                return None
        columns = [(other.num * (common / other.den)).to_dict() for other in terms]
        rows = [[column.get(powers, 0) for column in columns] for powers in sorted(set().union(*columns))]
        echelon, rank = fmpq_mat(rows).rref()
        pivots = [next(j for j in range(len(terms)) if echelon[i, j]) for i in range(rank)]
        if len(known) not in pivots:
            return [
                (echelon[i, len(known)], known[j]) for i, j in enumerate(pivots) if echelon[i, len(known)]
            ]
    known.append(term)
    return None


def _turn(tower: Tower, coefficient: fmpq, angle: Element) -> Element:
    """exp(i coefficient angle)."""
    generator = _lone(angle)
    if generator and generator.phase and coefficient.q == 1:
        return generator.phase() ** int(coefficient.p)
    pi = tower.named.get(sp.pi)
    if pi and angle.num.degrees()[pi.index] == 1:
        turns = tower.field.fraction(angle.num / pi.poly, angle.den)
        if turns.rational == 1:
            return _root_of_unity(tower, coefficient)
        if turns.is_integer and coefficient.q == 1:
            return _parity(tower, turns) ** int(coefficient.p % 2)
        if turns.is_integer:
            tower.split_residues(turns, int(coefficient.q))
    if (combination := _combination(tower, angle)) is not None:
        return prod((_turn(tower, coefficient * q, other) for q, other in combination), start=tower.field.one)
    count, step = tower.multiple(("turn", angle.key), coefficient)
    if abs(count) > 300:
        raise GiveUp
    cosine, sine = _circle(tower, angle * step)
    return (cosine + tower.i * sine * (1 if count > 0 else -1)) ** abs(count)


def _circle(tower: Tower, angle: Element) -> tuple[Element, Element]:
    cosine, sine = (
        tower.applied(head, [angle], real=angle.is_real, angle=angle) for head in (sp.cos, sp.sin)
    )
    if cosine.sine is None:
        cosine.sine = sine
        tower.field.relate(sine, sine.poly**2 + cosine.poly**2 - 1)

        def find_bounds(generator: Generator, past_zero: Element, at_peak: Element) -> None:
            tower.bracket(generator, -1, 1, strict=False)
            if (signs := half_wave(tower, past_zero)) is not None:
                tower.follow_sign(generator, tower.field.number(signs))
                if half_wave(tower, at_peak):
                    tower.bracket(generator, -1, 1, strict=True)

        cosine.find_bounds = lambda: find_bounds(cosine, angle + tower.pi / 2, angle)
        sine.find_bounds = lambda: find_bounds(sine, angle, angle + tower.pi / 2)
    return tower.element(cosine), tower.element(sine)


def half_wave(tower: Tower, angle: Element) -> int | None:
    """The sign of the sine, where the angle stays strictly between two neighbouring zeros of it."""
    for start in (0, -1, 1):
        past = angle - tower.pi * start
        if tower.signs.has(past - tower.pi, NEGATIVE) and tower.signs.has(past, POSITIVE):
            return -1 if start else 1
    return None


def _root_of_unity(tower: Tower, half_turns: fmpq) -> Element:
    """exp(i pi half_turns), by Chebyshev polynomials of one algebraic integer, 2 cos(pi step)."""
    if half_turns.q <= 2:
        return tower.i ** int((2 * half_turns).p % 4)
    count, step = tower.multiple("root of unity", half_turns, divides=HALF)
    order = int((2 / step).p)
    if order > _HIGHEST_ROOT:
        raise GiveUp
    if "cosine" not in tower.named:
        twice = tower.named["cosine"] = tower.field.generator(
            lambda: 2 * sp.cos(sp.pi * to_sympy(step), evaluate=False), real=True, nonzero=True, house=2
        )
        tower.field.relate(twice, _horner(fmpz_poly.cos_minpoly(order), twice.poly))

    def cosine(steps: int) -> Element:
        chebyshev = fmpz_poly.chebyshev_t(min(steps % order, -steps % order))
        return tower.field.whole(tower.field.reduce(_horner(chebyshev, tower.named["cosine"].poly / 2)))

    return cosine(count) + tower.i * cosine(order // 4 - count)


def _horner(univariate: fmpz_poly, variable: Poly) -> Poly:
    result = variable * 0
    for coefficient in reversed(univariate.coeffs()):
        result = result * variable + coefficient
    return result


def _parity(tower: Tower, monomial: Element) -> Element:
    """(-1)**monomial, on which the powers of its integer factors have no effect."""
    product = prod(map(tower.element, monomial.generators), start=tower.field.one)
    traits = {"real": True, "integer": True, "nonzero": True}
    generator = tower.applied("parity", [product], lambda: sp.S.NegativeOne**product.expr, **traits)
    if generator.relation is None:
        tower.field.relate(generator, generator.poly**2 - 1)
        tower.bracket(generator, -1, 1, strict=False)
    return tower.element(generator)


def _positive_parts(tower: Tower, element: Element) -> tuple[list[tuple[Element, int]], Element]:
    """The element as powers of factors that are nowhere negative, times a rest."""
    ring = tower.field
    parts: list[tuple[Element, int]] = []
    scale, rest = fmpq(1), [ring.unit, ring.unit]
    for side, (poly, direction) in enumerate(((element.num, 1), (element.den, -1))):
        number, factors = ring.factor(poly)
        scale *= number**direction
        for factor, count in factors:
            orientation = tower.orientation(factor)
            if orientation is not None:
                parts.append((ring.whole(factor * orientation), count * direction))
                scale *= orientation**count
            elif count % 2 == 0 and ring.whole(factor).is_real:
                parts.append((_modulus(tower, ring.whole(factor)), count * direction))
            else:
                rest[side] = ring.product(rest[side], ring.raised(factor, count))
    parts += [(ring.number(prime), count) for prime, count in _primes(abs(scale.p))]
    parts += [(ring.number(prime), -count) for prime, count in _primes(scale.q)]
    return parts, Element(ring, rest[0] if scale > 0 else -rest[0], rest[1])


def _primes(number: fmpz) -> list[tuple[fmpz, int]]:
    if number.bit_length() > 2000:
        return [(number, 1)]
    factors: list[tuple[fmpz, int]] = number.factor() if number < 2**80 else number.factor_smooth(12)
    return factors


def _partner(tower: Tower, surd: Element) -> Element | None:
    """An earlier positive factor whose product with this one holds fewer radicals, as a conjugate does."""
    radicals = [g for g in surd.generators if g.relation is not None]
    if len(surd.num) < 2 or not radicals or any(surd.equals(other) for other in tower.surds):
        return None
    for other in tower.surds:
        if sum(g.relation is not None for g in (surd * other).generators) < len(radicals):
            return other
    if tower.signs.has(surd, POSITIVE):
        tower.surds.append(surd)
    return None


def power(tower: Tower, base: Element, exponent: fmpq, known_log: Element | None = None) -> Element:
    """The principal power. `known_log` is the base's logarithm, where the base is already indivisible."""
    if base.is_zero:
        if exponent < 0:
            raise Nowhere
        return base**0 if exponent == 0 else base
    if exponent.q == 1:
        return base ** int(exponent.p)
    if known_log is not None and not known_log.is_real:
        return _radical(tower, base, exponent)
    parts, rest = _positive_parts(tower, base)
    result = tower.field.one
    for part, count in parts:
        result *= _positive_power(tower, part, exponent * count)
    if rest.rational is None:
        return result * _radical(tower, rest, exponent)
    return result if rest.rational == 1 else result * _root_of_unity(tower, exponent)


def _positive_power(tower: Tower, base: Element, exponent: fmpq) -> Element:
    if exponent.q == 1:
        return base ** int(exponent.p)
    generator = _lone(base)
    if generator and generator.exponent is not None:
        return exp(tower, generator.exponent * exponent)
    if generator and generator.radicand is not None:
        return _positive_power(tower, generator.radicand, exponent / generator.degree)
    if (partner := _partner(tower, base)) is not None:
        return power(tower, base * partner, exponent) * _positive_power(tower, partner, -exponent)
    return _radical(tower, base, exponent, real=True)


def _radical(tower: Tower, base: Element, exponent: fmpq, *, real: bool = False) -> Element:
    ring = tower.field
    count, step = tower.multiple(("radical", base.key), exponent, divides=fmpq(1))
    degree = int(step.q)
    if degree > _HIGHEST_ROOT:
        raise GiveUp

    def describe() -> sp.Expr:
        return sp.Pow(base.expr, to_sympy(step), evaluate=False) * ring.expression(base.den)

    generator = tower.applied(("radical", degree), [base], describe, real=real and base.den.is_one())
    if generator.relation is None:
        value = ring.product(base.num, ring.raised(base.den, degree - 1))
        generator.radicand, generator.house = base, _root_house(tower, value, degree)
        ring.relate(generator, generator.poly**degree - value)

        def find_bounds() -> None:
            tower.bracket(generator, low=0, strict=tower.signs.has(base, NONZERO))
            tower.follow_sign(generator, base - 1, level=1)

        generator.find_bounds = find_bounds
    whole, part = divmod(count, degree)
    return ring.fraction(generator.poly, base.den) ** part * base**whole


def house(tower: Tower, poly: Poly) -> int | None:
    """A bound on the conjugates, if the polynomial is an algebraic integer."""
    houses = {generator.index: generator.house or 0 for generator in tower.field.used(poly)}
    if not all(houses.values()) or any(coefficient.q != 1 for coefficient in poly.coeffs()):
        return None
    return sum(abs(int(c.p)) * prod(h ** int(p[i]) for i, h in houses.items()) for p, c in poly.terms())


def _root_house(tower: Tower, poly: Poly, degree: int) -> int | None:
    bound = house(tower, poly)
    return None if bound is None else int(fmpz(bound).root(degree)) + 1


def general_power(tower: Tower, base: Element, exponent: Element) -> Element:
    if exponent.rational is not None:
        return power(tower, base, exponent.rational)
    if base.is_zero and tower.signs.has(exponent, POSITIVE):
        return base
    if base.is_zero or (tower.jumps and not tower.signs.is_nonzero(base.num)):
        return tower.opaque(sp.Pow, base, exponent)
    return exp(tower, exponent * (_any_log(tower, base) if exponent.is_integer else log(tower, base)))


def _any_log(tower: Tower, element: Element) -> Element:
    """A logarithm up to a multiple of 2 pi i, which a whole power does not see."""
    total = tower.field.zero
    for poly, direction in ((element.num, 1), (element.den, -1)):
        scale, factors = tower.field.factor(poly)
        total += log(tower, tower.field.number(scale)) * direction
        for factor, count in factors:
            total += _any_log_of_factor(tower, tower.field.whole(factor)) * (count * direction)
    return total


def _any_log_of_factor(tower: Tower, factor: Element) -> Element:
    lone = _lone(factor)
    if lone and lone.exponent:
        return lone.exponent
    for cosine in factor.generators:
        if cosine.sine and cosine.angle:
            for side in (1, -1):
                if factor.equals(tower.element(cosine) + tower.i * tower.element(cosine.sine) * side):
                    return tower.i * cosine.angle * side
    return log(tower, factor)


def log(tower: Tower, element: Element) -> Element:
    if element.is_zero:
        raise Nowhere
    parts, rest = _positive_parts(tower, element)
    total = sum((_positive_log(tower, part) * count for part, count in parts), tower.field.zero)
    if rest.rational is not None:
        return total if rest.rational == 1 else total + tower.i * tower.pi
    if (rest * rest).rational == -1 and rest.generators == [tower.named.get(sp.I)]:
        return total + rest * tower.pi / 2
    return total + tower.opaque(sp.log, rest, exponential=lambda: rest)


def _positive_log(tower: Tower, element: Element) -> Element:
    lone = _lone(element)
    if lone and lone.exponent is not None:
        return lone.exponent
    if lone and lone.radicand is not None:
        return _positive_log(tower, lone.radicand) / lone.degree
    if (partner := _partner(tower, element)) is not None:
        return log(tower, element * partner) - _positive_log(tower, partner)
    generator: Generator = tower.applied(
        sp.log,
        [element],
        real=True,
        exponential=lambda: element,
        find_bounds=lambda: tower.follow_sign(generator, element - 1),
    )
    return tower.element(generator)


def conjugate(tower: Tower, element: Element) -> Element | None:
    """Known where every generator but i is real."""
    unit = tower.named.get(sp.I)
    if not all(generator.real or generator is unit for generator in element.generators):
        return None
    if unit is None:
        return element
    num, den = (2 * (poly % unit.poly) - poly for poly in (element.num, element.den))
    return tower.field.fraction(num, den)


def realised(tower: Tower, element: Element) -> Element:
    """With i taken out of the denominator, so that a real value shows as one."""
    den = tower.field.whole(element.den)
    mirror = None if den.is_real else conjugate(tower, den)
    return element if mirror is None else tower.field.whole(element.num) * mirror / (den * mirror)


def absolute(tower: Tower, element: Element) -> Element:
    if tower.signs.has(element, NONNEGATIVE):
        return element
    result = tower.field.one
    for poly, direction in ((element.num, 1), (element.den, -1)):
        scale, factors = tower.field.factor(poly)
        result *= abs(scale) ** direction
        for factor, count in factors:
            result *= _absolute_factor(tower, tower.field.whole(factor)) ** (count * direction)
    return result


def _absolute_factor(tower: Tower, factor: Element) -> Element:
    if (orientation := tower.orientation(factor.num)) is not None:
        return factor * orientation
    mirror = None if factor.is_real else conjugate(tower, factor)
    if mirror is None:
        return _modulus(tower, factor)
    square = factor * mirror
    tower.signs.learn(square, NONNEGATIVE)
    return power(tower, square, HALF)


def _modulus(tower: Tower, factor: Element) -> Element:
    generator = tower.applied(sp.Abs, [factor], real=True)
    if not generator.lows:
        tower.bracket(generator, low=0, strict=tower.signs.is_nonzero(factor.num))
        if factor.is_real:
            tower.field.relate(generator, generator.poly**2 - (factor * factor).num)
    return tower.element(generator)
