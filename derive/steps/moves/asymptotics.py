"""Limits, series and approximations."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from math import isfinite

import sympy as sp

from derive.checker.bounds import approximation
from derive.checker.certificates import certified
from derive.checker.identity import verify
from derive.checker.order import check_order
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Approximation, Move, equation, propose, sides, with_sides
from derive.steps.moves.branches import without
from derive.steps.moves.calculus import for_every
from derive.steps.moves.expansions import limit_of, truncated_series


def limit(line: sp.Basic, x: sp.Symbol, point: sp.Expr, side: str, domain: Domain) -> Move:
    lhs, rhs = sides(line, "take a limit")
    if side not in ("+", "-", "+-"):
        raise DeriveError(f"side must be '+', '-' or '+-', not {side!r}")
    _require(x, rhs)
    if x in lhs.free_symbols:
        for_every(x, line, "take a limit of", domain)
    side = _side(x, point, side, domain)
    value = propose(f"find the limit of {rhs}", limit_of, rhs, x, point, side)
    if value.has(sp.AccumBounds, sp.nan, sp.zoo, sp.Limit):
        raise DeriveError(
            f"SymPy finds no limit of {rhs} at {x} = {point}, only {value}. Try side='+' or side='-'."
        )
    check = verify(sp.Limit(rhs, x, point, side), value, domain=without(x, domain))
    return Move(
        equation(sp.Limit(lhs, x, point, side), value),
        "take the limit",
        certified("the checker's own limit agrees", [check]),
        varied=x,
    )


def _side(x: sp.Symbol, point: sp.Expr, side: str, domain: Domain) -> str:
    """At an end of its range, x can come from one side only."""
    low, high = domain.get(x, (-sp.oo, sp.oo))
    if point in (-sp.oo, low) or (point == 0 and x.is_nonnegative):
        possible = "+"
    elif point in (sp.oo, high) or (point == 0 and x.is_nonpositive):
        possible = "-"
    else:
        return side
    if possible not in side and not point.is_infinite:
        raise DeriveError(f"{x} cannot reach {point} from the side {side!r}, given what was assumed of it")
    return possible


def series(line: sp.Basic, x: sp.Symbol, point: sp.Expr, order: int, domain: Domain) -> Move:
    """The right side up to, and without, the term of the given order."""
    lhs, rhs = sides(line, "expand in a series")
    _require(x, rhs)
    if point.has(x):
        raise DeriveError(f"the point of expansion must be free of {x}")
    truncated = propose(f"expand {rhs} in {x}", truncated_series, rhs, x, point, order)
    check = check_order(rhs, truncated, x, point, order, domain=without(x, domain))
    small = 1 / x if point.is_infinite else x - point
    record = Approximation(rhs, truncated, small=small, order=sp.Integer(order))
    return Move(equation(lhs, truncated), "expand in a series", check, approximation=record, varied=x)


def approximate(
    line: sp.Rel,
    exact: sp.Expr,
    approx: sp.Expr,
    box: Domain,
    where: Mapping[sp.Symbol, sp.Expr],
    relative: bool,
) -> Move:
    """Put `approx` for `exact`, with the worst error on `box`; `where` says what its symbols stand for.

    The ranges of further symbols become conditions of the step.
    """
    varied = {symbol: ends for symbol, ends in box.items() if symbol in sp.Tuple(exact, approx).free_symbols}
    tolerance = 1e-4 if len(varied) == 1 else 1e-2  # in one variable four digits cost next to nothing
    check, enclosure = approximation(exact, approx, varied, relative=relative, tolerance=tolerance)
    in_range = [
        relation(where.get(symbol, symbol), end, evaluate=False)
        for symbol, ends in box.items()
        for relation, end in zip((sp.Ge, sp.Le), ends, strict=True)
        if not (relation is sp.Ge and end == 0 and where.get(symbol, symbol).is_nonnegative)
    ]
    return Move(
        _replaced(line, exact.subs(where, simultaneous=True), approx.subs(where, simultaneous=True)),
        "approximate",
        certified(f"{approx} for {exact}", [check], in_range),
        approximation=Approximation(exact, approx, domain=box, error=enclosure.high, relative=relative),
    )


def error_bound(record: Approximation | None, name: sp.Symbol) -> Move:
    """The bound that `approximate` certified, as a line of its own."""
    if record is None or record.error is None or not isfinite(record.error):
        raise DeriveError("only a step made by approximate(..., domain=...) has a bound on its error")
    # The margin is for the five digits' own rounding to binary.
    rounded_up = Context(prec=5, rounding=ROUND_CEILING).create_decimal(record.error * (1 + 2e-6))
    error = record.approx / record.exact - 1 if record.relative else record.approx - record.exact
    return Move(
        sp.Le(name, sp.Float(str(rounded_up), 5), evaluate=False),
        "bound the error",
        certified("enclosed in ball arithmetic over the whole range", ()),
        working=(equation(name, sp.Abs(error, evaluate=False)),),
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
    _require(small, sp.Tuple(exact, approx))
    if approx == 0:
        raise DeriveError(
            "nothing is relatively close to 0: approximate the whole sum that the small term is in"
        )
    check = check_order(exact / approx, sp.S.One, small, sp.S.Zero, 1, domain=without(small, domain))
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
