"""The conditions under which a proof's cancellations are allowed."""

from collections.abc import Iterator

import sympy as sp

from derive.checker.claim import Claim
from derive.checker.exact.field import Element, Field, Poly
from derive.checker.exact.normal import Normaliser
from derive.checker.inputs import nodes


def cancelled_factors(
    normaliser: Normaliser, claim: Claim, values: list[tuple[Element, Element]]
) -> list[sp.Basic]:
    """That each factor which one side divides by, and which is not left in both denominators, is not zero."""
    ring, signs = normaliser.tower.field, normaliser.tower.signs
    conditions: dict[sp.Basic, None] = {}
    for divisor, source in normaliser.divisors:
        factors = [
            factor
            for factor in _factors(ring, divisor.num)
            if not any(all((side.den % factor).is_zero() for side in pair) for pair in values)
            and not signs.is_nonzero(factor)
        ]
        if not factors or all(source in nodes(side) for side in claim.sides):
            continue
        if source is not None and not all(_is_legible(ring, factor) for factor in factors):
            conditions[sp.Ne(source.base, 0, evaluate=False)] = None
        else:
            conditions |= dict.fromkeys(_nonzero(ring, factor) for factor in factors)
    return list(conditions)


def _factors(ring: Field, poly: Poly) -> Iterator[Poly]:
    for factor, _ in [] if poly.is_constant() else ring.factor(poly)[1]:
        generator = ring.used(factor)[0]
        if factor == generator.poly and generator.radicand is not None:
            yield from _factors(ring, generator.radicand.num)
        else:
            yield factor


def _is_legible(ring: Field, factor: Poly) -> bool:
    return len(factor) <= 6 and all(generator.expr.is_Atom for generator in ring.used(factor))


def _nonzero(ring: Field, factor: Poly) -> sp.Basic:
    generator, *others = ring.used(factor)
    if not others and factor.total_degree() == 1:
        root = ring.whole(generator.poly - factor / factor.leading_coefficient())
        return sp.Ne(generator.expr, root.expr, evaluate=False)
    expr = ring.expression(factor)
    return sp.Ne(-expr if expr.could_extract_minus_sign() else expr, 0, evaluate=False)
