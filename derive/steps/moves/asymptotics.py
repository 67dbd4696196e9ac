"""Limits, series and approximations."""

from collections.abc import Mapping

import sympy as sp

from derive.checker.bounds import approximation
from derive.checker.certificates import certified
from derive.checker.identity import verify
from derive.checker.order import check_order
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Approximation, Move, equation, propose, sides, with_sides


def limit(line: sp.Basic, x: sp.Symbol, point: sp.Expr, side: str, domain: Domain) -> Move:
    lhs, rhs = sides(line, "take a limit")
    if side not in ("+", "-", "+-"):
        raise DeriveError(f"side must be '+', '-' or '+-', not {side!r}")
    _require(x, rhs)
    side = "+" if point.is_infinite else side
    value = propose(f"find the limit of {rhs}", sp.limit, rhs, x, point, side)
    check = verify(sp.Limit(rhs, x, point, side), value, domain=_without(x, domain))
    return Move(
        equation(sp.Limit(lhs, x, point, side), value),
        "take the limit",
        certified("the checker's own limit agrees", [check]),
        varied=x,
    )


def series(line: sp.Basic, x: sp.Symbol, point: sp.Expr, order: int, domain: Domain) -> Move:
    """The right side up to, and without, the term of the given order."""
    lhs, rhs = sides(line, "expand in a series")
    _require(x, rhs)
    truncated = propose(f"expand {rhs} in {x}", _truncated, rhs, x, point, order)
    check = check_order(rhs, truncated, x, point, order, domain=_without(x, domain))
    small = 1 / x if point.is_infinite else x - point
    record = Approximation(rhs, truncated, small=small, order=sp.Integer(order))
    return Move(equation(lhs, truncated), "expand in a series", check, approximation=record, varied=x)


def _truncated(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, order: int) -> sp.Expr:
    return sp.series(expr, x, point, order).removeO()


def approximate(
    line: sp.Rel,
    exact: sp.Expr,
    approx: sp.Expr,
    box: Domain,
    where: Mapping[sp.Symbol, sp.Expr],
    relative: bool,
) -> Move:
    """Put `approx` for `exact`, with the worst error on `box`; `where` says what its symbols stand for."""
    check, enclosure = approximation(exact, approx, box, relative=relative)
    in_range = [
        relation(where.get(symbol, symbol), end, evaluate=False)
        for symbol, ends in box.items()
        for relation, end in zip((sp.Ge, sp.Le), ends, strict=True)
    ]
    return Move(
        _replaced(line, exact.subs(where, simultaneous=True), approx.subs(where, simultaneous=True)),
        "approximate",
        certified(f"{approx} for {exact}", [check], in_range),
        approximation=Approximation(exact, approx, domain=box, error=enclosure.high, relative=relative),
    )


def neglect(
    line: sp.Rel,
    exact: sp.Expr,
    approx: sp.Expr,
    small: sp.Symbol,
    where: Mapping[sp.Symbol, sp.Expr],
    domain: Domain,
) -> Move:
    """Put `approx` for `exact`, whose ratio must tend to 1 with `small`."""
    check = check_order(exact / approx, sp.S.One, small, sp.S.Zero, 1, domain=_without(small, domain))
    return Move(
        _replaced(line, exact.subs(where, simultaneous=True), approx.subs(where, simultaneous=True)),
        "approximate",
        certified(f"{approx} for {exact}", [check]),
        approximation=Approximation(exact, approx, small=small.subs(where), order=sp.S.One),
    )


def _replaced(line: sp.Rel, old: sp.Expr, new: sp.Expr) -> sp.Rel:
    """Only where `old` itself stands: `subs` would also read 1 - a as the square of sqrt(1 - a)."""
    parts = {old: new, 1 / old: 1 / new}
    for replace in (lambda side: side.xreplace(parts), lambda side: side.subs(old, new)):
        changed = with_sides(line, *map(replace, line.args))
        if changed != line:
            return changed
    raise DeriveError(f"cannot approximate: {old} does not occur in {line}; rearrange() the line to show it")


def _require(x: sp.Symbol, expr: sp.Expr) -> None:
    if x not in expr.free_symbols:
        raise DeriveError(f"{x} does not occur in {expr}; check its name and its assumptions")


def _without(x: sp.Symbol, domain: Domain) -> Domain:
    return {symbol: ends for symbol, ends in domain.items() if symbol != x and not sp.Tuple(*ends).has(x)}
