"""What SymPy needs to propose well on a domain: its assumptions, and a look at some numbers.

Nothing here is trusted. The checker certifies what is proposed with its help.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from derive.checker.balls import Program
from derive.checker.sampling import sample_points
from derive.steps.domain import Domain
from export.root import Root

Point = Mapping[sp.Symbol, Any]
Ends = tuple[sp.Expr, sp.Expr]

_BITS = 256
_STRETCHES = [
    (sp.Rational(low, 10**6), sp.Rational(high, 10**6))
    for low, high in ((0, 1), (200_000, 400_000), (700_000, 900_000), (999_999, 10**6))
]


def twins(domain: Domain) -> dict[sp.Symbol, sp.Symbol]:
    """For each symbol of the domain, a stand-in whose SymPy assumptions say what its range does."""
    found = {symbol: _twin(symbol, "real") for symbol in domain}
    for _ in domain:  # an end may hold another symbol, whose sign the round before has found
        before = dict(found)
        for symbol, ends in domain.items():
            low, high = (sp.S(end).xreplace(before) for end in ends)
            closed = symbol.is_integer  # an integer's range includes its ends
            if low.is_extended_positive or (low.is_extended_nonnegative and not closed):
                found[symbol] = _twin(found[symbol], "positive")
            elif high.is_extended_negative or (high.is_extended_nonpositive and not closed):
                found[symbol] = _twin(found[symbol], "negative")
        if found == before:
            break
    return {symbol: twin for symbol, twin in found.items() if twin != symbol}


@lru_cache(maxsize=1024)  # the same stand-in each time lets SymPy's own cache work
def _twin(symbol: sp.Symbol, fact: str) -> sp.Symbol:
    if getattr(symbol, f"is_{fact}") is not None:
        return symbol
    return sp.Dummy(symbol.name, **{**symbol.assumptions0, fact: True})


def knowing(domain: Domain, function: Callable[[Any], Any], expr: sp.Basic) -> sp.Basic:
    """`function(expr)`, with SymPy told the signs that the domain gives."""
    told = twins(domain)
    return sp.S(function(expr.xreplace(told))).xreplace({twin: symbol for symbol, twin in told.items()})


def factored(expr: sp.Expr) -> sp.Expr:
    """`sympy.factor`, which here leaves the inside of roots and functions as it is."""
    names: dict[sp.Expr, sp.Dummy] = {}
    hidden = {}
    for part in sp.ordered(expr.atoms(sp.Pow, sp.Function, Root)):
        if not part.is_Pow:
            hidden[part] = names.setdefault(part, sp.Dummy())
        elif part.base.is_Add and not part.exp.is_Integer:
            times = part.exp.p if part.exp.is_Rational else 1
            hidden[part] = names.setdefault(part.base ** (part.exp / times), sp.Dummy()) ** times
    return sp.factor(expr.xreplace(hidden)).xreplace({name: part for part, name in names.items()})


def scout(exprs: Iterable[sp.Basic], x: sp.Symbol, domain: Domain, count: int = 24) -> list[Point]:
    """Values of every symbol but x. One that the domain does not mention is taken to be real."""
    symbols = set().union(*(expr.free_symbols for expr in exprs)) - {x}
    ranges = without(x, domain)
    ranges |= {symbol: (-sp.oo, sp.oo) for symbol in symbols - set(ranges) if symbol.is_real is None}
    return list(_points(tuple(sp.ordered(symbols)), tuple(ranges.items()), count)) if symbols else [{}]


@lru_cache(maxsize=256)
def _points(
    symbols: tuple[sp.Symbol, ...], ranges: tuple[tuple[sp.Symbol, Ends], ...], count: int
) -> Sequence[Point]:
    """The sampler favours simple values, so each finite range is also visited stretch by stretch."""
    points = list(sample_points(symbols, dict(ranges), count))
    for symbol, ends in ranges:
        if (
            points
            and symbol in points[0]
            and not symbol.is_integer
            and not sp.Tuple(*ends).has(sp.oo, -sp.oo)
        ):
            for stretch in _STRETCHES:
                part = tuple(between((sp.S(ends[0]), sp.S(ends[1])), share) for share in stretch)
                points += sample_points(symbols, {**dict(ranges), symbol: part}, 2)
    return points


def without(x: sp.Symbol, domain: Domain) -> dict[sp.Symbol, Ends]:
    return {symbol: ends for symbol, ends in domain.items() if symbol != x and not sp.Tuple(*ends).has(x)}


def between(ends: Ends, share: sp.Expr = sp.S.Half) -> sp.Expr:
    """The point that lies this share of the way along, even where the way is endless."""
    low, high = ends
    if low.is_infinite and high.is_infinite:
        return (1 / (1 - share) - 1 / share) ** 3
    if low.is_infinite or high.is_infinite:
        return high - ((1 - share) / share) ** 3 if low.is_infinite else low + (share / (1 - share)) ** 3
    return low + share * (high - low)


def placed(x: sp.Symbol, place: sp.Expr, points: Sequence[Point]) -> list[Point]:
    """The points, each with x at `place`."""
    program = Program([place])
    return [{**point, x: program.enclose(point, _BITS)[0]} for point in points]


def numbers(expr: sp.Expr, points: Sequence[Point]) -> list[float]:
    """The value at each point: 0 where it cannot be told from 0, NaN where it is not real."""
    if expr in (sp.oo, -sp.oo):
        return [float(expr)] * len(points)
    if expr.has(sp.nan, sp.zoo):
        return [math.nan] * len(points)
    program = Program([expr])
    balls = (program.enclose(point, _BITS)[0] for point in points)
    return [
        math.nan if not (ball.is_finite() and ball.imag.contains(0)) else _float(ball.real) for ball in balls
    ]


def _float(ball: Any) -> float:
    return 0.0 if ball.contains(0) else float(ball.mid()) or math.copysign(5e-324, 1 if ball > 0 else -1)


def signs(expr: sp.Expr, points: Sequence[Point]) -> set[int]:
    """The signs that `expr` takes where it is real."""
    return {(value > 0) - (value < 0) for value in numbers(expr, points) if not math.isnan(value)}


def inside(place: sp.Expr, ends: Ends, points: Sequence[Point]) -> list[bool]:
    """For each point, whether `place` lies strictly between the ends."""
    gaps = [
        [1.0] * len(points) if end.is_infinite else numbers(side * (place - end), points)
        for side, end in zip((1, -1), ends, strict=True)
    ]
    return [
        above > 0 and below > 0 and not math.isnan(value)
        for above, below, value in zip(*gaps, numbers(place, points), strict=True)
    ]
