"""A term as a sign, a numerator and a denominator."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import sympy as sp

from export.documents.numbers import decimal_of
from export.documents.order import Order, is_negative

_SHORT_RADICAND = 6  # operations


@dataclass(frozen=True, slots=True)
class Product:
    minus: bool
    above: tuple[sp.Expr, ...]
    below: tuple[sp.Expr, ...]

    @classmethod
    def of(cls, term: sp.Basic, whole: Container[sp.Basic]) -> "Product":
        """Nothing is computed, and the parts in `whole` are not taken apart."""
        minus, above, below = False, [], []
        for factor in _factors(term, whole):
            if factor.is_Number and is_negative(factor):
                minus, factor = not minus, -factor
            if factor.is_Rational and decimal_of(factor) is None:
                above += [sp.Integer(factor.p)] * (factor.p != 1)
                below += [sp.Integer(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.is_commutative and factor.exp.is_Number and is_negative(factor.exp):
                below.append(_raised(factor.base, -factor.exp))
            else:
                above.append(factor)
        return cls(minus, tuple(above), tuple(below))

    def is_single(self, term: sp.Basic) -> bool:
        """Whether the term is no product at all."""
        return not self.minus and not self.below and self.above == (term,)

    def under_one_root(self, whole: Container[sp.Basic]) -> "Product":
        """SymPy splits the root of a product of positive numbers, as no author does."""
        roots = [f for f in (*self.above, *self.below) if f.is_Pow and f.exp is sp.S.Half and f not in whole]
        joined = [root for root in roots if root.base.is_Atom and root.base.is_positive]
        above, below = ([root for root in side if root in joined] for side in (self.above, self.below))
        # One more radicand may have any sign, if it stays on its side of the fraction.
        short = (root for root in roots if root not in joined and sp.count_ops(root.base) <= _SHORT_RADICAND)
        host = next((root for root in short if (root in self.above) == bool(above)), None)
        (above or below).extend([host] if host else [])
        if len(above) + len(below) < 2 or all(root.is_number for root in joined):
            return self
        divisors = [sp.Pow(root.base, -1, evaluate=False) for root in below] if above else []
        radicand = sp.Mul(*(root.base for root in above or below), *divisors, evaluate=False)
        root = (_raised(radicand, sp.S.Half),)
        top, bottom = (tuple(f for f in side if f not in above + below) for side in (self.above, self.below))
        return Product(self.minus, top + root, bottom) if above else Product(self.minus, top, bottom + root)

    def turned(self, author: Order, whole: Container[sp.Basic], alone: bool) -> "Product":
        """With differences the way round that the author wrote them, and no minus that one can take in."""
        factors, minus = [*self.above, *self.below], self.minus
        if len(factors) < 2 and not self.below:
            return self
        free = []
        for at, factor in enumerate(factors):
            base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
            if not base.is_Add or not power.is_Integer or base in whole or factor in whole:
                continue
            if author.written(base.args):
                continue
            opposite = sp.Add(*(-term for term in base.args), evaluate=False)
            if author.written(opposite.args) or all(map(is_negative, base.args)):
                factors[at], minus = _raised(opposite, power), minus != bool(power % 2)
            elif power % 2 and any(map(is_negative, base.args)):
                free.append(
                    (-sum(map(is_negative, base.args)) / len(base.args), at, _raised(opposite, power))
                )
        if minus and alone and free:
            _, at, factors[at] = min(free, key=lambda choice: choice[:2])
            minus = False
        return Product(minus, tuple(factors[: len(self.above)]), tuple(factors[len(self.above) :]))


def _factors(term: sp.Basic, whole: Container[sp.Basic]) -> Iterator[sp.Expr]:
    if isinstance(term, sp.Mul) and term not in whole:
        for factor in term.args:
            yield from _factors(factor, whole)
    else:
        yield term


def _raised(base: sp.Expr, power: sp.Expr) -> sp.Expr:
    return base if power is sp.S.One else sp.Pow(base, power, evaluate=False)
