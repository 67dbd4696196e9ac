"""Small edits that may mend a claim which does not follow."""

from collections.abc import Iterator

import sympy as sp

from derive.checker.entailment.literals import Point
from derive.checker.verdict import Repair

_FACTORS = [sp.Rational(text) for text in ("2", "1/2", "3", "1/3", "4", "1/4")]
_STRICTNESS = {">": ">=", "<": "<="}
_REVERSED = {">": "<", "<": ">", ">=": "<=", "<=": ">="}


def candidates(claim: sp.Basic, point: Point) -> Iterator[tuple[sp.Basic, list[sp.Basic], Repair]]:
    """Each as the new claim, the premises to add, and what to tell the user."""
    values = [(x, point[x]) for x in sorted(point, key=str) if isinstance(x, sp.Symbol)]
    for x, value in values:
        if value == 0:
            yield _assuming(claim, [sp.Ne(x, 0, evaluate=False)])
    if any(value.has(sp.I) for _, value in values):
        real = [sp.Ge(x, x, evaluate=False) for x, _ in values]  # to be compared is to be real
        yield claim, real, Repair("it would follow for real " + ", ".join(str(x) for x, _ in values))
    for edited in _edits(claim) if isinstance(claim, sp.Rel) else ():
        if isinstance(edited, sp.Eq):
            yield edited, [], Repair(f"it would follow as {edited.lhs} = {edited.rhs}", *edited.args)
        else:
            yield edited, [], Repair(f"it would follow as {edited}")
    positive = [sp.Gt(x, 0, evaluate=False) for x, value in values if not value.is_positive]
    yield from (_assuming(claim, [each]) for each in positive)
    if isinstance(claim, sp.Eq):
        for inverse in sorted(claim.rhs.atoms(sp.asin, sp.acos, sp.atan), key=str):
            low, high = (0, sp.pi) if isinstance(inverse, sp.acos) else (-sp.pi / 2, sp.pi / 2)
            yield _assuming(
                claim, [sp.Le(low, claim.lhs, evaluate=False), sp.Le(claim.lhs, high, evaluate=False)]
            )
        either = sp.Or(claim, sp.Eq(claim.lhs, -claim.rhs, evaluate=False))
        yield either, [], Repair(f"a root is lost: {claim.lhs} may also be {-claim.rhs}")
    if len(values) > 1 and positive:
        yield _assuming(claim, [sp.Gt(x, 0, evaluate=False) for x, _ in values if not x.is_positive])


def _assuming(claim: sp.Basic, more: list[sp.Basic]) -> tuple[sp.Basic, list[sp.Basic], Repair]:
    words = " and ".join(f"{each.lhs} {each.rel_op} {each.rhs}" for each in more)
    return claim, more, Repair(f"it would follow if {words}")


def _edits(claim: sp.Rel) -> Iterator[sp.Basic]:
    lhs, rhs, op = claim.lhs, claim.rhs, claim.rel_op
    for table in (_STRICTNESS, _REVERSED):
        if op in table:
            yield sp.Rel(lhs, rhs, table[op], evaluate=False)
    if isinstance(rhs, sp.Expr) and not rhs.is_Matrix and rhs != 0:
        flipped = [rhs.xreplace({s: s - 2 * term}) for s in sp.ordered(rhs.atoms(sp.Add)) for term in s.args]
        scaled = [rhs * factor for factor in _FACTORS] if op == "==" else []
        for edited in dict.fromkeys([-rhs, *flipped[:12], *scaled, *([1 / rhs] if scaled else [])]):
            yield sp.Rel(lhs, edited, op, evaluate=False)
