"""Proposes the roots of a polynomial, those of a real cubic without complex numbers."""

from dataclasses import dataclass

import sympy as sp

from derive.checker.consequence import follows
from derive.steps.domain import Domain
from derive.steps.move import holds


@dataclass(frozen=True, slots=True)
class Cubic:
    """t**3 + p*t + q, where the unknown is t + shift."""

    p: sp.Expr
    q: sp.Expr
    shift: sp.Expr

    @property
    def discriminant(self) -> sp.Expr:
        return (self.q / 2) ** 2 + (self.p / 3) ** 3

    def real_roots(self, domain: Domain) -> dict[sp.Expr, list[sp.Expr]]:
        """Each real root that has a formula on the whole domain, with the other two where they are real."""

        def never_negative(expr: sp.Expr) -> bool:
            return holds(follows(sp.Ge(expr, 0, evaluate=False), [], domain=domain))

        sign = next((sign for sign in (-1, 1) if never_negative(sign * self.q)), None)
        size = abs(self.q) if sign is None else sign * self.q
        if self.p == 0:
            return {-(sign or sp.sign(self.q)) * sp.cbrt(size) + self.shift: []}
        if holds(follows(sp.Gt(self.discriminant, 0, evaluate=False), [], domain=domain)):
            return {self._cardano(size) + self.shift: []}
        if never_negative(-self.discriminant):
            roots = [self._trigonometric(turn) + self.shift for turn in range(3)]
            return {root: [other for other in roots if other != root] for root in roots}
        single = self.discriminant > 0
        return {
            sp.Piecewise((self._cardano(size), single), (self._trigonometric(turn), True)) + self.shift: [
                sp.Piecewise((self._trigonometric(other) + self.shift, ~single))
                for other in range(3)
                if other != turn
            ]
            for turn in (0, 1)  # the largest and the least
        }

    def _cardano(self, size_of_q: sp.Expr) -> sp.Expr:
        """A + B as (A**3 + B**3)/(A**2 - A*B + B**2): nothing cancels, and no negative number has its root taken."""
        square = (size_of_q / 2 + self._spread) ** sp.Rational(2, 3)
        return -self.q / (square + self.p / 3 + (self.p / 3) ** 2 / square)

    def _trigonometric(self, turn: int) -> sp.Expr:
        """With atan2, since rounding would carry the argument of an arccosine past 1."""
        angle = sp.atan2(self._spread, -self.q / 2) + 2 * sp.pi * turn
        return 2 * sp.sqrt(abs(self.p) / 3) * sp.cos(angle / 3)

    @property
    def _spread(self) -> sp.Expr:
        return sp.sqrt(sp.Abs(self.discriminant, evaluate=self.discriminant.is_number))


def factors_and_roots(
    polynomial: sp.Expr, x: sp.Symbol, real: bool
) -> tuple[sp.Expr, list[sp.Expr], Cubic | None]:
    """The polynomial as a product, its roots, and a cubic factor whose roots are better kept real."""
    whole = sp.Poly(polynomial, x)
    product, roots, cubic = whole.LC(), [], None
    for factor, power in whole.factor_list()[1]:
        if real and factor.degree() == 3 and cubic is None:
            cubic = _depressed(factor)
            t = x - cubic.shift
            product *= (t**3 + cubic.p * t + cubic.q) ** power
            continue
        found = _square_roots(polynomial, factor) or sp.roots(factor)
        if sum(found.values()) < factor.degree():
            raise NotImplementedError("its roots have no closed form; for a numeric one, give bracket=")
        roots += found
        product *= sp.Mul(*((x - root) ** (count * power) for root, count in found.items()))
    return product, roots, cubic


def _square_roots(polynomial: sp.Expr, factor: sp.Poly) -> dict[sp.Expr, int]:
    """The roots of a*x**2 + c, with c as the equation writes it, unless that is the longer."""
    whole = sp.Poly(polynomial, factor.gen)
    if whole.degree() != 2 or factor.degree() != 2 or whole.nth(1) != 0:
        return {}
    root = sp.sqrt(-polynomial.subs(factor.gen, 0) / whole.LC())
    return {root: 1, -root: 1} if sp.count_ops(root) < min(map(sp.count_ops, sp.roots(factor))) else {}


def _depressed(cubic: sp.Poly) -> Cubic:
    a, b, c = (coefficient / cubic.LC() for coefficient in cubic.all_coeffs()[1:])
    return Cubic(*map(sp.factor, (b - a**2 / 3, c - a * b / 3 + 2 * a**3 / 27, -a / 3)))
