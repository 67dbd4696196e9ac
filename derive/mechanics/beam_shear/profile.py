"""Reads a caller's width function: its pieces, and the ranges of its symbols on which it is a section."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from derive.errors import DeriveError
from derive.mechanics.inputs import as_at, sizes_and_places
from derive.steps.domain import Domain
from derive.steps.moves.pieces import Piece, joined, pieces
from derive.steps.moves.scouting import Ends, Point, between, factored, numbers, placed, scout, signs
from derive.steps.moves.zeros import UnsettledError

_LAYOUTS_TRIED = 60
_EDGE = sp.Rational(1, 10**30)
_SHARES = [_EDGE, *(sp.Rational(step, 17) for step in range(1, 17)), 1 - _EDGE]
_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Profile:
    width: sp.Expr
    domain: Domain  # of every symbol but the height


def profile(width: sp.Expr, y: sp.Symbol, limits: Ends, rounded: bool) -> Profile:
    """Symbols are taken to lie where every piece of the width is there and is positive: h < H for a web."""
    symbols = sp.Tuple(width, *limits).free_symbols - {y}
    domain = sizes_and_places(symbols, symbols - _positions(width, y, limits))
    if rounded:
        width = _without_rounding(width, y, limits, domain)
    reference, parts = _fullest_layout(width, y, limits, domain)
    domain = as_at(reference, [part.high - part.low for part in parts], domain)
    for part in parts:
        radicands = [root.base for root in sp.ordered(part.formula.atoms(sp.Pow)) if not root.exp.is_integer]
        domain = as_at(
            reference, [each.subs(y, end) for each in (*radicands, part.formula) for end in part.ends], domain
        )
    if fault := _fault(parts, y, scout([width, *limits], y, domain)):
        raise DeriveError(
            f"{fault} for some values of the symbols. Give numbers, or write the sizes as ratios."
        )
    return Profile(width, domain)


def _positions(width: sp.Expr, y: sp.Symbol, limits: Ends) -> set[sp.Symbol]:
    """The symbols that say only where the section lies: shifting them moves it, and changes nothing else."""
    shift = sp.Dummy(real=True)
    in_limits = sp.Tuple(*limits).free_symbols

    def only_moves(group: set[sp.Symbol]) -> bool:
        moved = {symbol: symbol + shift for symbol in (*group, y)}
        changes = [end.xreplace(moved) - end - shift for end in limits]
        points = scout([width, y, shift, *limits], sp.Dummy(), {}, 12)
        return all(signs(change, points) <= {0} for change in (*changes, width.xreplace(moved) - width))

    groups = [*({symbol} for symbol in in_limits), in_limits]
    return set().union(*filter(only_moves, groups))


def _fullest_layout(width: sp.Expr, y: sp.Symbol, limits: Ends, domain: Domain) -> tuple[Point, list[Piece]]:
    """Values of the symbols at which the width is a section with the most pieces, and those pieces."""
    points = scout([width, *limits], y, domain, _LAYOUTS_TRIED)
    points = [point for point in points if signs(limits[1] - limits[0], [point]) == {1}]
    if not points:
        raise DeriveError(f"limits are (bottom, top), and {limits[0]} does not lie below {limits[1]}")
    try:
        layouts = [(point, parts) for parts in [pieces(width, y, limits, domain, points)] for point in points]
    except UnsettledError:
        layouts = []
        for point in points:
            with contextlib.suppress(UnsettledError):
                layouts.append((point, pieces(width, y, limits, domain, [point])))
    layouts.sort(key=lambda layout: -len(layout[1]))
    for point, parts in layouts:
        if not _fault(parts, y, [point]):
            return point, parts
    fault = (
        _fault(layouts[0][1], y, [layouts[0][0]])
        if layouts
        else f"the pieces of {width} cannot be told apart"
    )
    raise DeriveError(
        f"{fault}. Give the limits of one connected section, with a positive width between them."
    )


def _fault(parts: Sequence[Piece], y: sp.Symbol, points: Sequence[Point]) -> str | None:
    for part in parts:
        grid = [place for share in _SHARES for place in placed(y, between(part.ends, share), points)]
        values = numbers(part.formula, grid)
        if not (all(value >= 0 for value in values) and any(values)):
            return (
                f"the width, {part.formula}, is not positive all the way from {y} = {part.low} to {part.high}"
            )
    return None


def _without_rounding(width: sp.Expr, y: sp.Symbol, limits: Ends, domain: Domain) -> sp.Expr:
    """Floats leave the apex of a triangle or the top of a circle a hair off the limit. This puts it there."""
    points = scout([width, *limits], y, domain)
    try:
        parts = pieces(width, y, limits, domain, points)
    except UnsettledError:
        return width
    # A cut that is a hair away from a limit is that limit.
    height = limits[1] - limits[0]
    kept = [part for part in parts if max(numbers((part.high - part.low) / height, points)) > _ROUNDING]
    stops = [limits[0], *(part.high for part in kept[:-1]), limits[1]]
    mended = [
        replace(part, low=low, high=high, formula=_vanishing(part.formula, y, stops, points))
        for part, low, high in zip(kept, stops[:-1], stops[1:], strict=True)
    ]
    return width if mended == parts else joined(mended, y, width, points)


def _vanishing(expr: sp.Expr, y: sp.Symbol, stops: Sequence[sp.Expr], points: Sequence[Point]) -> sp.Expr:
    """Each polynomial that all but vanishes at some stops, changed to vanish there."""
    if not expr.has(y) or expr == y:
        return expr
    if not (expr.is_Add and expr.is_polynomial(y)):
        return expr.func(*(_vanishing(argument, y, stops, points) for argument in expr.args))
    terms = sp.Add.make_args(sp.expand(expr))
    size = sp.Add(*(abs(term.subs(y, stop)) for term in terms for stop in stops))
    misses = {stop: max(map(abs, numbers(expr.subs(y, stop) / size, points))) for stop in stops}
    near = [stop for stop, miss in misses.items() if miss < _ROUNDING]
    if not any(misses[stop] for stop in near):
        return expr
    divisor = sp.expand(sp.Mul(*(y - stop for stop in near)))
    return factored(sp.quo(expr, divisor, y)) * divisor
