"""Checks the order of a truncated series, without SymPy's `series`.

Exact series arithmetic names a wrong coefficient. Ball arithmetic very near the point checks that
route, and stands in where it does not reach.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from derive.checker import identity
from derive.checker.balls import Program
from derive.checker.domain import Domain
from derive.checker.entailment.algebra import is_zero
from derive.checker.entailment.calls import Calls
from derive.checker.entailment.literals import Literal, exact, truth
from derive.checker.expansions import LOG_T, Expander, TooShort
from derive.checker.inputs import as_expression
from derive.checker.sampling import sample_points
from derive.checker.values import NoValue, Unsupported, precision, time_left, time_limit
from derive.checker.verdict import Status, Verdict
from derive.checker.worker import LimitExceeded, run_limited
from derive.errors import DeriveError

_SAMPLES = 6
# The rest is measured at t = 2**-n and at t**2, for the first n at which it can be.
_SCALES = (192, 24, 6)
_QUOTIENTS = (sp.tan, sp.cot, sp.sec, sp.csc)


def check_order(
    expr: Any,
    truncated: Any,
    x: sp.Symbol,
    point: Any,
    order: Any,
    *,
    domain: Any = None,
    timeout: float = 20,
) -> Verdict:
    """Whether expr - truncated = O((x - point)**order); at an infinite point, O(1/x**order).

    An expansion that holds only from above has that as its condition.
    """
    named = {
        "the expression": expr,
        "the truncated series": truncated,
        "the point": point,
        "the order": order,
    }
    expr, truncated, point, order = (as_expression(value, place) for place, value in named.items())
    if not isinstance(x, sp.Symbol) or point.has(x):
        raise DeriveError(f"a series needs a symbol and a point that is free of it, not {x} and {point}")
    if not (order.is_comparable and order.is_finite):
        raise DeriveError(f"the order of a series must be a real number, not {order}")
    arguments = expr - truncated.removeO(), x, point, order, Domain.of(domain), timeout
    try:
        return run_limited(_check, *arguments, timeout=timeout)
    except LimitExceeded as error:
        return Verdict(Status.UNDECIDED, str(error))


def _check(
    rest: sp.Expr, x: sp.Symbol, point: sp.Expr, order: sp.Expr, domain: Domain, seconds: float
) -> Verdict:
    rest, point, order = map(exact, (rest.doit(integrals=False, sums=False), point, order))
    t = sp.Dummy("t", positive=True)
    if point.is_infinite:
        small, ways = sp.sign(point) / x, [sp.sign(point) / t]
    else:
        above = [Literal(">=", point, end.value) for end in domain[x].highs]
        below = [Literal(">=", end.value, point) for end in domain[x].lows]
        closed = [any(truth(each, {}) for each in side) for side in (above, below)]
        small, ways = (
            x - point,
            [point + way * t for way, shut in zip((1, -1), closed, strict=True) if not shut],
        )
    if not ways:
        raise DeriveError(f"{x} cannot approach {point} within its domain")
    with time_limit(0.9 * seconds):
        sides = (_Side(rest.subs(x, way), t, order, domain, small).verdict() for way in ways)
        first = next(sides)
        if first.status is not Status.APPROXIMATE or all(each.status is first.status for each in sides):
            return first
    return Verdict(first.status, first.reason, conditions=(sp.Gt(x, point, evaluate=False),))


@dataclass
class _Side:
    """The rest as the point is approached from one side, at the distance t."""

    rest: sp.Expr
    t: sp.Symbol
    order: sp.Expr
    domain: Domain
    small: sp.Expr

    def verdict(self) -> Verdict:
        size = f"O({sp.Pow(self.small, self.order, evaluate=self.order == 1)})"
        others = self.rest.free_symbols - {self.t}
        points = sample_points(sorted(others, key=str), self.domain, _SAMPLES) if others else [{}]
        growth = [(self._grows(point), point) for point in points]
        growing = next((point for grows, point in growth if grows), None)
        try:
            with time_limit(time_left() / 2):
                term = self._first_term()
        except (Unsupported, NoValue, LimitExceeded, ZeroDivisionError, TypeError) as obstacle:
            if growing is not None:
                return Verdict(
                    Status.REFUTED, f"the rest is not {size}: it shrinks too slowly{_at(growing)}", growing
                )
            if 2 * sum(grows is False for grows, _ in growth) >= len(growth) > 0:
                return Verdict(
                    Status.APPROXIMATE, f"the rest is {size}, by ball arithmetic very near the point"
                )
            return Verdict(Status.UNDECIDED, f"the order was not checked: {obstacle}")
        if term and term[0] < self.order:
            power, coefficient = term
            wrong = coefficient.subs(LOG_T, sp.log(self.small))
            witness = next(
                (p for p in points if truth(Literal("!=", coefficient.subs(LOG_T, -1)), p)), growing
            )
            reason = f"the rest is not {size}: the coefficient of {self.small**power} is short by {wrong}"
            return Verdict(Status.REFUTED, reason, witness or {})
        if growing is not None:
            return Verdict(
                Status.REFUTED, f"the rest is not {size}: it shrinks too slowly{_at(growing)}", growing
            )
        logs = ", but for a power of the logarithm" if term and term[1].has(LOG_T) else ""
        return Verdict(Status.APPROXIMATE, f"the rest is {size}{logs}, by exact series arithmetic")

    def _first_term(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The power and coefficient of the first term of the rest, if it comes no later than the order."""
        rest = self.rest.replace(
            lambda node: isinstance(node, _QUOTIENTS), lambda node: node.rewrite("sincos")
        )
        length = max(self.order, 0) + sp.S.Half
        for _ in range(5):
            try:
                series = Expander(self.t, length, self._vanishes).of(rest)
            except TooShort:
                length = 2 * length + 1
                continue
            for power, coefficient in series.terms.items():
                if power == self.order or (power < self.order and not self._vanishes(coefficient)):
                    return power, coefficient
            if series.reach > self.order:
                return None
            length += self.order - series.reach + 1
        raise Unsupported("too many terms cancel")

    def _vanishes(self, coefficient: sp.Expr) -> bool:
        if is_zero(Calls().standard(coefficient)):
            return True
        verdict = identity.verify_quietly(coefficient, 0, domain=self.domain, timeout=time_left())
        if verdict.status is Status.UNDECIDED:
            raise Unsupported(f"it is not known whether {coefficient} is zero")
        return verdict.status is not Status.REFUTED

    def _grows(self, point: Mapping[Any, sp.Expr]) -> bool | None:
        """Whether rest/t**order grows like a power of 1/t at these values of the other symbols."""
        try:
            program = Program([self.rest / self.t**self.order])
            for scale in _SCALES:
                bits = 2 * scale * (int(abs(self.order)) + 4) + 128
                if bits > 400 and self.rest.has(sp.Integral, sp.Sum):
                    continue
                far, near = (
                    program.enclose({**point, self.t: sp.S(2) ** (-n * scale)}, bits)[0] for n in (1, 2)
                )
                with precision(64):
                    # A logarithm doubles between the two distances, so a few doublings are allowed.
                    margin = arb(2) ** (4 + scale // 16)
                    if abs(near) > margin * abs(far) > 0 and scale > _SCALES[-1]:
                        return True
                    if abs(near) <= (margin if scale == _SCALES[0] else 2) * abs(far) or abs(near) < 2.0**-90:
                        return False
        except (Unsupported, LimitExceeded):
            pass
        return None


def _at(point: Mapping[Any, sp.Expr]) -> str:
    return " at " + ", ".join(f"{x}={value}" for x, value in point.items()) if point else ""
