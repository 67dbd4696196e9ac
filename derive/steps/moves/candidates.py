"""Proposes where a curve is largest: at an end, a kink, a jump or a stationary point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import divisors
from derive.steps.moves.pieces import Piece, in_order, pieces, tidied
from derive.steps.moves.scouting import (
    Ends,
    Point,
    between,
    inside,
    knowing,
    numbers,
    placed,
    scout,
)
from derive.steps.moves.zeros import zeros
from export.root import Root

_POINTS = 60
_HAIR = sp.Rational(1, 10**24)  # the share of a piece by which a look at its end stays inside it
_LONGEST_SIMPLIFIED = 40  # operations
_TIE = 1e-11


@dataclass(frozen=True, slots=True)
class Candidate:
    """A place where the extremum may lie: a stationary point, or the end of a piece."""

    piece: Piece
    place: sp.Expr
    scores: list[float]  # at each scouted point; the larger the better, and NaN off the piece
    side: str = ""  # for an end, the side from which the piece comes up to it
    always_inside: bool = True
    value: sp.Expr = sp.nan
    is_limit: bool = False

    @property
    def is_numeric_peak(self) -> bool:
        return isinstance(self.place, Root) and self.always_inside and not self.side


def best_candidates(
    curve: sp.Expr, x: sp.Symbol, ends: Ends, sign: int, domain: Domain
) -> tuple[list[Piece], list[Candidate]]:
    """The curve's pieces, and the places that win for some values of the other symbols."""
    points = scout([curve, *ends], x, domain, _POINTS)
    parts = [
        part for piece in pieces(curve, x, ends, domain, points) for part in _between_poles(piece, x, points)
    ]
    candidates = [each for part in parts for each in _candidates(part, x, sign, domain, points)]
    candidates += _isolated(curve, x, parts, sign, points)
    best = _winners([each for each in candidates if not all(map(math.isnan, each.scores))])
    if not best:
        raise DeriveError(f"{curve} is not real for {x} between {ends[0]} and {ends[1]}")
    return parts, [_valued(candidate, x, domain, points) for candidate in best]


def _between_poles(piece: Piece, x: sp.Symbol, points: Sequence[Point]) -> list[Piece]:
    below = [*divisors(piece.formula), *(sp.cos(call.args[0]) for call in piece.formula.atoms(sp.tan))]
    poles = [zero for divisor in below if divisor.has(x) for zero in zeros(divisor, x, piece.ends, points)]
    stops = [piece.low, *in_order(poles, piece.ends, points), piece.high]
    return [Piece(low, high, piece.formula) for low, high in pairwise(stops)]


def _candidates(
    piece: Piece, x: sp.Symbol, sign: int, domain: Domain, points: Sequence[Point]
) -> list[Candidate]:
    def scores(place: sp.Expr) -> list[float]:
        return numbers(sign * piece.formula, placed(x, place, points))

    slope = knowing({**domain, x: piece.ends}, _slope, sp.Tuple(piece.formula, x))
    found = []
    for place in zeros(slope, x, piece.ends, points):
        on = inside(place, piece.ends, points)
        kept = [score if there else math.nan for score, there in zip(scores(place), on, strict=True)]
        found.append(Candidate(piece, place, kept, always_inside=all(on)))
    for place, share, side in ((piece.low, _HAIR, "+"), (piece.high, 1 - _HAIR, "-")):
        found.append(Candidate(piece, place, scores(between(piece.ends, share)), side))
    return found


def _slope(curve_and_variable: sp.Tuple) -> sp.Expr:
    """With each root's inside over one denominator, so that the root from an arcsine meets its like."""
    slope = sp.diff(*curve_and_variable)
    return slope.replace(
        lambda part: part.is_Pow and part.base.is_Add and not part.exp.is_integer,
        lambda root: sp.together(root.base) ** root.exp,
    )


def _isolated(
    curve: sp.Expr, x: sp.Symbol, parts: Sequence[Piece], sign: int, points: Sequence[Point]
) -> list[Candidate]:
    """The curve's own values at the cuts, which need not be those of either side."""
    cuts = [end for end in (parts[0].low, *(part.high for part in parts)) if not end.is_infinite]
    cuts = cuts if curve.has(sp.Piecewise, sp.sign, sp.Heaviside) else []
    return [
        Candidate(Piece(cut, cut, curve), cut, numbers(sign * curve.subs(x, cut), points), "+")
        for cut in cuts
        if not curve.subs(x, cut).has(sp.nan, sp.zoo)
    ]


def _winners(candidates: list[Candidate]) -> list[Candidate]:
    """Those that no other one is seen to match at every point."""

    def covers(first: Candidate, second: Candidate) -> bool:
        return all(
            math.isnan(theirs) or own >= theirs or math.isclose(own, theirs, rel_tol=_TIE)
            for own, theirs in zip(first.scores, second.scores, strict=True)
        )

    kept: list[Candidate] = []
    for candidate in candidates:
        if not any(
            covers(old, candidate) for old in kept if old.always_inside or not candidate.always_inside
        ):
            rivals = (
                old
                for old in kept
                if not covers(candidate, old) or old.always_inside > candidate.always_inside
            )
            kept = [*rivals, candidate]
    return kept


def _valued(candidate: Candidate, x: sp.Symbol, domain: Domain, points: Sequence[Point]) -> Candidate:
    formula, place = candidate.piece.formula, candidate.place
    value = sp.nan if place.is_infinite else formula.subs(x, place)
    if value.has(Root):
        return replace(candidate, value=value)
    value = tidied(value, domain)
    if not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return replace(candidate, value=_simplified(value, domain, points))
    value = knowing(domain, sp.Limit.doit, sp.Limit(formula, x, place, candidate.side or "+"))
    return replace(candidate, value=value, is_limit=True)


def _simplified(value: sp.Expr, domain: Domain, points: Sequence[Point]) -> sp.Expr:
    """SymPy's `simplify` is worth its time on short expressions only, and may stray off a branch."""
    if (value.is_rational_function() and not value.has(sp.Function)) or sp.count_ops(
        value
    ) > _LONGEST_SIMPLIFIED:
        return value
    simple = knowing(domain, sp.simplify, value)
    same = all(gap == 0 for gap in numbers(simple - value, points[:3]))
    return min(value, simple, key=sp.count_ops) if same else value
