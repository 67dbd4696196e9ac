"""The real roots of a real cubic, written without complex numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from derive.checker.consequence import follows
from derive.checker.identity import verify
from derive.checker.verdict import Verdict
from derive.steps.domain import Domain
from derive.steps.move import equation, holds
from derive.steps.moves.branches import at_many_points

_PROBE_SECONDS = 10  # a probe that fails only leads to a longer formula, or to the slower route


@dataclass(frozen=True, slots=True)
class Cubic:
    """t**3 + p*t + q, where the unknown is t + shift."""

    p: sp.Expr
    q: sp.Expr
    shift: sp.Expr

    def at(self, x: sp.Expr) -> sp.Expr:
        return (x - self.shift) ** 3 + self.p * (x - self.shift) + self.q

    def real_roots(self, domain: Domain) -> dict[sp.Expr, list[sp.Expr]]:
        """Each real root that has a formula on the whole domain, with the other two where they are real."""
        sign = next((sign for sign in (-1, 1) if _shown(sp.Ge, sign * self.q, domain)), None)
        size = abs(self.q) if sign is None else sign * self.q
        if self.p == 0:
            return {-(sign or sp.sign(self.q)) * sp.cbrt(size) + self.shift: []}
        if _shown(sp.Gt, self._discriminant, domain):
            return {self._cardano(size) + self.shift: []}
        three = [self._trigonometric(turn) + self.shift for turn in range(3)]
        if _shown(sp.Le, self._discriminant, domain):
            return {root: [other for other in three if other != root] for root in three}
        single = self._discriminant > 0
        return {
            sp.Piecewise((self._cardano(size) + self.shift, single), (root, True)): [
                sp.Piecewise((other, ~single)) for other in three if other != root
            ]
            for root in three[:2]  # the largest and the least
        }

    def sole_root(
        self, x: sp.Expr, wanted: Sequence[sp.Basic], domain: Domain
    ) -> tuple[sp.Expr, list[Verdict]] | None:
        """The root, if the signs of p and q alone leave just one that is wanted.

        It is checked with letters for p and q, which is far quicker than with what they stand for.
        """
        if not x.is_Symbol or sp.Tuple(self.shift, *wanted).free_symbols - {x}:
            return None
        general = Cubic(_letter(self.p, domain), _letter(self.q, domain), self.shift)
        pair = sp.Dummy(real=True), sp.Dummy(real=True)
        both = [test.xreplace({x: one}) for one in pair for test in (equation(general.at(x), 0), *wanted)]
        unique = follows(equation(*pair), both, timeout=_PROBE_SECONDS, repair=False)
        for root in general.real_roots({}) if holds(unique) else ():
            fits = [at_many_points(test.xreplace({x: root}), {}) for test in wanted]
            if all(map(holds, fits)):
                checks = [unique, *fits, verify(general.at(root), 0)]
                return root.xreplace({general.p: self.p, general.q: self.q}), checks
        return None

    @property
    def _discriminant(self) -> sp.Expr:
        return (self.q / 2) ** 2 + (self.p / 3) ** 3

    @property
    def _spread(self) -> sp.Expr:
        return sp.sqrt(abs(self._discriminant))

    def _cardano(self, size_of_q: sp.Expr) -> sp.Expr:
        """A + B as (A**3 + B**3)/(A**2 - A*B + B**2): nothing cancels, and no radicand is negative."""
        square = (size_of_q / 2 + self._spread) ** sp.Rational(2, 3)
        return -self.q / (square + self.p / 3 + (self.p / 3) ** 2 / square)

    def _trigonometric(self, turn: int) -> sp.Expr:
        """With atan2, since rounding would carry the argument of an arccosine past 1."""
        angle = sp.atan2(self._spread, -self.q / 2, evaluate=self.q.is_number) + 2 * sp.pi * turn
        return 2 * sp.sqrt(abs(self.p) / 3) * sp.cos(angle / 3)


def _letter(coefficient: sp.Expr, domain: Domain) -> sp.Expr:
    if coefficient.is_Rational:
        return coefficient
    if _shown(sp.Gt, coefficient, domain):
        return sp.Dummy(positive=True)
    return sp.Dummy(negative=True) if _shown(sp.Lt, coefficient, domain) else sp.Dummy(real=True)


def _shown(relation: type[sp.Rel], expr: sp.Expr, domain: Domain) -> bool:
    test = relation(expr, 0, evaluate=False)
    return holds(follows(test, [], domain=domain, timeout=_PROBE_SECONDS, repair=False))
