"""Solving one equation for one unknown."""

from dataclasses import replace
from itertools import chain

import sympy as sp

from derive.checker.certificates import certified
from derive.checker.consequence import follows
from derive.checker.identity import verify
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import (
    Move,
    divisors,
    equation,
    holds,
    inserted,
    masks,
    nonzero,
    propose,
    sides,
    swapped,
)
from derive.steps.moves.branches import (
    at_many_points,
    choose_branch,
    each_against_the_rest,
    is_real,
    limits_of,
    without,
)
from derive.steps.moves.polynomials import factored_through_roots, factors_and_roots
from export.root import Root

_BINDERS = (sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.Subs, sp.Limit, Root)
_DIGITS = 30  # roots that agree to more digits than these count as one


def solve(line: sp.Rel, unknown: sp.Expr, where: sp.Basic | None, domain: Domain) -> Move:
    """The one root, or the one that satisfies `where`. The unknown may be any term of the equation."""
    if where is not None and not (isinstance(where, sp.logic.boolalg.Boolean) and not where.is_Symbol):
        raise DeriveError(f"where= must be a condition, such as {unknown} > 0, not {where}")
    names = {part: name for part, name in masks(line).items() if unknown in getattr(part, "variables", ())}
    problem = _Problem(swapped(line, names), unknown, None if where is sp.true else where, domain)
    degree = problem.degree()
    if degree == 1:
        root, check = problem.linear()
    elif degree:
        root, check = problem.polynomial()
    else:
        root, check = problem.transcendental()
    shown = {name: part for part, name in names.items()}
    check = replace(check, conditions=tuple(each.xreplace(shown) for each in check.conditions))
    return Move(equation(unknown, root.xreplace(shown)), "solve", check)


class _Problem:
    """The equation with a symbol x for the unknown."""

    def __init__(self, line: sp.Basic, unknown: sp.Expr, where: sp.Basic | None, domain: Domain) -> None:
        self.line, self.unknown, self.where, self.domain = line, unknown, where, domain
        self.x = (
            unknown if unknown.is_Symbol else sp.Dummy("x", **({"real": True} if unknown.is_real else {}))
        )
        self.lhs, self.rhs = (self._in_x(side) for side in sides(line, "solve"))
        if self.x not in (self.lhs - self.rhs).free_symbols:
            raise DeriveError(
                f"cannot solve: {unknown} does not occur in {line}, or cancels; check its assumptions"
            )
        self.numerator, self.denominator = sp.together(self.lhs - self.rhs).as_numer_denom()
        self.others = without(self.x, domain)

    def _in_x(self, side: sp.Expr) -> sp.Expr:
        """y(t) inside y'(t) is no occurrence of the unknown y(t): the derivative of a symbol would vanish."""
        if self.unknown.is_Symbol:
            return side
        masks = {part: sp.Dummy() for part in side.atoms(*_BINDERS) if not self.unknown.has(part)}
        unmasked = {mask: part for part, mask in masks.items()}
        return side.xreplace({**masks, self.unknown: self.x}).subs(self.unknown, self.x).xreplace(unmasked)

    def degree(self) -> int | None:
        if not self.numerator.is_polynomial(self.x) or not self.denominator.is_polynomial(self.x):
            return None
        slope = self.numerator.diff(self.x)
        return 1 if slope != 0 and not slope.has(self.x) else 2

    def linear(self) -> tuple[sp.Expr, Verdict]:
        slope = self.numerator.diff(self.x)
        root = sp.factor_terms(-self.numerator.subs(self.x, 0) / slope)
        if not self._defined_at(root):
            raise DeriveError(f"{self.line} has no solution: it is undefined at {self.unknown} = {root}")
        conditions = [] if self.where is None else self._choose({root: []})[1]
        route = "the only root, put back into the equation"
        return root, certified(route, [self._put_back(root)], [*conditions, *nonzero([slope])])

    def polynomial(self) -> tuple[sp.Expr, Verdict]:
        product, roots, cubic = propose(
            self._task, factors_and_roots, self.numerator, self.x, self._is_real()
        )
        complete = verify(product, self.numerator, domain=self.others)
        roots = [root for root in roots if self._defined_at(root)]
        if complete.status is Status.REFUTED and roots:
            return roots[0], certified("the roots give back the polynomial", [complete])
        route = "put back into the equation; the other roots are ruled out"
        chosen = [] if self.where is None else list(sp.And.make_args(self.where))
        leading = nonzero([factored_through_roots(sp.Poly(self.numerator, self.x).LC())])

        wanted = [*chosen, *limits_of(self.unknown, self.domain)]
        if cubic and not roots and (sole := cubic.sole_root(self.unknown, wanted, self.others)):
            return sole[0], certified(route, [complete, *sole[1]], [*chosen, *leading])

        of_cubic = cubic.real_roots(self.others) if cubic else {}
        every = list(dict.fromkeys(chain(of_cubic, *of_cubic.values())))
        rivals = {root: [*rest, *every] for root, rest in each_against_the_rest(roots).items()}
        root, conditions = self._choose(rivals | {root: [*rest, *roots] for root, rest in of_cubic.items()})
        conditions += [*leading, *([] if root in of_cubic else nonzero(divisors(root)))]
        return root, certified(route, [self._put_back(root), complete], conditions)

    def transcendental(self) -> tuple[sp.Expr, Verdict]:
        roots = propose(self._task, sp.solve, self.lhs - self.rhs, self.x)
        root, conditions = self._choose(each_against_the_rest(roots))
        premises = [self.line, *([] if self.where is None else sp.And.make_args(self.where))]
        only = follows(equation(self.unknown, root), premises, domain=self.domain, repair=False)
        if only.status is Status.REFUTED and self._put_back(root).status is not Status.REFUTED:
            raise DeriveError(
                f"{root} is not the only root of {self.line}: {only.reason}. "
                "Narrow it down with where=, or give bracket=."
            )
        return root, certified(
            "the equation allows no other value", [only], [*conditions, *nonzero(divisors(root))]
        )

    @property
    def _task(self) -> str:
        return f"solve {self.line} for {self.unknown}"

    def _choose(self, rivals: dict[sp.Expr, list[sp.Expr]]) -> tuple[sp.Expr, list[sp.Basic]]:
        if not rivals:
            raise DeriveError(
                f"SymPy finds no {self.unknown} that solves {self.line}. For a numeric root, give bracket=."
            )
        return choose_branch(rivals, self.unknown, self.where, self.domain)

    def _is_real(self) -> bool:
        """Whether the unknown and the coefficients are."""
        if not is_real(self.unknown, self.where, self.domain):
            return False
        ranged = {
            symbol: sp.Dummy(positive=True) if low.is_nonnegative else sp.Dummy(real=True)
            for symbol, (low, _) in self.others.items()
            if not symbol.is_positive
        }
        coefficients = sp.Poly(self.numerator, self.x).coeffs()
        return all(coefficient.xreplace(ranged).is_extended_real for coefficient in coefficients)

    def _defined_at(self, root: sp.Expr) -> bool:
        return bool(not self.denominator.has(self.x) or self.denominator.subs(self.x, root) != 0)

    def _put_back(self, root: sp.Expr) -> Verdict:
        return verify(*(inserted(side, {self.x: root}) for side in (self.lhs, self.rhs)), domain=self.others)


def bracket_root(
    line: sp.Basic, unknown: sp.Symbol, bracket: tuple[sp.Expr, sp.Expr], domain: Domain
) -> Move:
    """The root as a `Root`, for an equation that has no closed form."""
    lhs, rhs = sides(line, "solve")
    residual = lhs - rhs
    if unknown not in residual.free_symbols:
        raise DeriveError(
            f"cannot solve: {unknown} does not occur in {line}; check its name and its assumptions"
        )
    low, high = bracket
    if any(end.has(unknown) or end.is_infinite or end.is_extended_real is False for end in bracket) or (
        (high - low).is_nonpositive
    ):
        raise DeriveError(
            f"the bracket must be two finite real ends, the lower first and neither in {unknown}"
        )
    at_low, at_high = (sp.factor_terms(residual.subs(unknown, end)) for end in bracket)
    if any(value.has(sp.nan, sp.zoo) for value in (at_low, at_high)):
        raise DeriveError(f"{line} is undefined at an end of the bracket; move that end inwards")

    root, others = Root(residual, unknown, bracket), without(unknown, domain)
    crossing = sp.Le(at_low * at_high, 0, evaluate=False)
    conditions = [sp.Ge(unknown, low, evaluate=False), sp.Le(unknown, high, evaluate=False)]
    crosses = follows(crossing, [], domain=others, repair=False)
    if not holds(crosses):
        if crosses.status is Status.REFUTED and holds(
            follows(crossing.negated, [], domain=others, repair=False)
        ):
            raise DeriveError(
                f"the sides of {line} do not cross between {low} and {high}; choose another bracket"
            )
        conditions.append(crossing)
    # Left of the root the residual keeps the sign of the lower end, and right of it that of the upper end.
    place, rise = root, at_high - at_low
    if (
        root.is_number
    ):  # a decimal in its place, since SymPy would find the root anew for each question of sign
        decimal = propose(f"evaluate {root}", root.evalf, _DIGITS + 5)
        if decimal is sp.nan:
            raise DeriveError(f"{line} has a pole, a jump or a gap in the bracket, and no root there")
        place = sp.Rational(str(decimal))
    one_side = sp.Ge(residual * (unknown - place) * rise, 0, evaluate=False)
    if root.is_number:
        one_side |= sp.Le((unknown - place) ** 2, (place / 10**_DIGITS) ** 2, evaluate=False)
    claim = one_side if holds(crosses) else sp.Or(crossing.negated, one_side)
    only = at_many_points(claim, {**others, unknown: bracket})
    if only.status is Status.REFUTED:
        raise DeriveError(f"the sides of {line} cross more than once in the bracket; narrow it")
    check = certified("the sides cross there, and nowhere else in the bracket", [only], conditions)
    return Move(equation(unknown, root), "solve", check)
