"""The largest or least value of a line on an interval."""

import sympy as sp

from derive.checker.certificates import certified
from derive.checker.consequence import follows
from derive.checker.identity import verify
from derive.checker.verdict import Status
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, equation, holds, inserted, propose, sides


def extremum(
    line: sp.Basic, x: sp.Symbol, ends: tuple[sp.Expr, sp.Expr], name: sp.Expr, sign: int, domain: Domain
) -> Move:
    """SymPy lists the ends and the stationary points; the checker shows that nothing beats the best."""
    _, curve = sides(line, "find an extremum")
    others = {symbol: limits for symbol, limits in domain.items() if symbol != x}
    stationary = propose(f"find where {curve} is stationary", sp.solve, curve.diff(x), x)
    inside = [
        point
        for point in stationary
        if point.is_real is not False
        and holds(follows(sp.And(point >= ends[0], point <= ends[1]), [], domain=others))
    ]
    for point in [*inside, *ends]:
        value = propose(f"evaluate {curve}", sp.simplify, curve.subs(x, point))
        if value.has(sp.nan, sp.zoo):
            continue
        unbeaten = follows(sp.Le(sign * curve, sign * value, evaluate=False), [], domain={**others, x: ends})
        if unbeaten.status is not Status.REFUTED:
            reached = verify(inserted(curve, {x: point}), value, domain=others)
            check = certified("it is reached, and nowhere passed", [reached, unbeaten])
            rule = "find the maximum" if sign > 0 else "find the minimum"
            return Move(equation(name, value), rule, check, working=(equation(x, point),), varied=x)
    raise DeriveError(f"no one point gives the extremum of {curve}; narrow the other symbols with assume()")
