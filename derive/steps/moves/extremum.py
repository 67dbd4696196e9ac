"""The largest or least value of a line on an interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from derive.checker.certificates import certified
from derive.checker.identity import verify, verify_quietly
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, divisors, equation, holds, inserted, propose, sides
from derive.steps.moves.pieces import Piece, check_at_most, check_pieces, in_order, pieces, tidied
from derive.steps.moves.scouting import (
    Ends,
    Point,
    between,
    inside,
    knowing,
    numbers,
    placed,
    scout,
    signs,
    without,
)
from derive.steps.moves.zeros import UnsettledError, zeros
from export.root import Root

_POINTS = 60
_HAIR = sp.Rational(1, 10**24)  # the share of a piece by which a look at its end stays inside it
_LONGEST_SIMPLIFIED = 40  # operations
_TIE = 1e-11


@dataclass(frozen=True, slots=True)
class _Candidate:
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


def extremum(line: sp.Basic, x: sp.Symbol, ends: Ends, name: sp.Expr, sign: int, domain: Domain) -> Move:
    """SymPy lists the ends, kinks and stationary points; the checker shows that nothing beats the best.

    Where the best depends on the other symbols, the result is a Max or Min. At a jump, a pinhole or
    infinity it is the value that the curve comes up to.
    """
    _, curve = sides(line, "find an extremum")
    others, word = without(x, domain), "maximum" if sign > 0 else "minimum"
    if -1 in signs(ends[1] - ends[0], scout(ends, x, others)):
        raise DeriveError(f"{ends[0]} may lie above {ends[1]}: give the lower limit first, or assume() so")
    try:
        parts, best = propose(f"find the {word} of {curve}", _proposal, curve, x, ends, sign, others)
    except UnsettledError as error:
        raise DeriveError(
            f"cannot find the {word}: {error}. Narrow the other symbols with assume()."
        ) from None
    if any(candidate.value.has(sp.oo, -sp.oo, sp.zoo) for candidate in best):
        raise DeriveError(f"{curve} has no {word}: it is unbounded near {x} = {best[0].place}")

    value = _combined(best, sign)
    checks = check_pieces(curve, x, parts, others)
    for candidate in best:
        checks += _check_reached(candidate, x, others)
    bounded: list[Piece] = []
    for part in sorted(parts, key=lambda part: all(candidate.piece != part for candidate in best)):
        peaks = [each for each in best if each.piece == part and each.is_numeric_peak]
        unbeaten = (
            (_check_one_hump(peaks[0], x, sign, others) if peaks else [])
            or (_check_mirrored(part, bounded, x, others) if value.has(Root) else [])
            or check_at_most(*(part.formula, value)[::sign], {**others, x: part.ends})
        )
        if unbeaten and unbeaten[0].status is Status.REFUTED:
            raise DeriveError(
                f"SymPy misses the {word} of {curve}: it passes {value} at {unbeaten[0].counterexample}. "
                "Search a shorter interval, or narrow the other symbols with assume()."
            )
        checks += unbeaten
        bounded.append(part)
    places = tuple(dict.fromkeys(equation(x, candidate.place) for candidate in best))
    check = certified("it is reached, and nowhere passed", checks)
    return Move(equation(name, value), f"find the {word}", check, working=places, varied=x)


def _check_one_hump(peak: _Candidate, x: sp.Symbol, sign: int, domain: Domain) -> list[Verdict]:
    """A concave piece is highest where it is level. That spares the checker a Root at each of its points."""
    formula, along = peak.piece.formula, {**domain, x: peak.piece.ends}
    bend, agreement = sign * formula.diff(x, 2), formula.diff(x) * peak.place.expr
    points = scout([bend, agreement], sp.Dummy(), along)
    if 1 in signs(bend, points):
        return []
    # The slope is level at the Root, because it changes sign wherever the Root's own expression does.
    opposed = agreement if -1 in signs(agreement, points) else -agreement
    checks = [check for each in (bend, opposed) for check in check_at_most(each, sp.S.Zero, along)]
    return checks if all(map(holds, checks)) else []


def _check_mirrored(piece: Piece, bounded: Sequence[Piece], x: sp.Symbol, domain: Domain) -> list[Verdict]:
    """The mirror image of a piece has its bound. Their two Roots would tie, which numbers cannot show."""
    for other in bounded:
        twice_the_axis = piece.low + other.high
        if twice_the_axis.is_finite is not False and sp.expand(piece.high + other.low - twice_the_axis) == 0:
            image = inserted(other.formula, {x: twice_the_axis - x})
            if holds(check := verify_quietly(piece.formula, image, domain={**domain, x: piece.ends})):
                return [check]
    return []


def _check_reached(candidate: _Candidate, x: sp.Symbol, domain: Domain) -> list[Verdict]:
    formula, place = candidate.piece.formula, candidate.place
    if candidate.is_limit:
        return [verify(sp.Limit(formula, x, place, candidate.side), candidate.value, domain=domain)]
    checks = [verify(inserted(formula, {x: place}), candidate.value, domain=domain)]
    if candidate.always_inside and not candidate.side:
        # A Root lies in its bracket, whose ends are easier to place.
        first, last = place.bracket if isinstance(place, Root) else (place, place)
        checks += check_at_most(candidate.piece.low, first, domain)
        checks += check_at_most(last, candidate.piece.high, domain)
    return checks


def _on_piece(candidate: _Candidate) -> list[sp.Rel]:
    low, high = candidate.piece.ends
    pairs = ((low, candidate.place), (candidate.place, high))
    return [sp.Le(*pair) for pair in pairs if not any(end.is_infinite for end in pair)]


def _combined(best: Sequence[_Candidate], sign: int) -> sp.Expr:
    sure = [candidate.value for candidate in best if candidate.always_inside]
    values = list(sure)
    for candidate in best:
        if not candidate.always_inside:
            # Off its piece, or off the real line, a stationary point gives way to any true value.
            roots = [root for root in sp.ordered(candidate.place.atoms(sp.Pow)) if not root.exp.is_integer]
            complex_there = [(sure[0], root.base < 0) for root in roots]
            on_piece = (candidate.value, sp.And(*_on_piece(candidate)))
            values.append(sp.Piecewise(*complex_there, on_piece, (sure[0], True)))
    values = list(dict.fromkeys(values))
    return values[0] if len(values) == 1 else (sp.Max if sign > 0 else sp.Min)(*values, evaluate=False)


def _proposal(
    curve: sp.Expr, x: sp.Symbol, ends: Ends, sign: int, domain: Domain
) -> tuple[list[Piece], list[_Candidate]]:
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
) -> list[_Candidate]:
    def scores(place: sp.Expr) -> list[float]:
        return numbers(sign * piece.formula, placed(x, place, points))

    slope = knowing({**domain, x: piece.ends}, _slope, sp.Tuple(piece.formula, x))
    found = []
    for place in zeros(slope, x, piece.ends, points):
        on = inside(place, piece.ends, points)
        kept = [score if there else math.nan for score, there in zip(scores(place), on, strict=True)]
        found.append(_Candidate(piece, place, kept, always_inside=all(on)))
    for place, share, side in ((piece.low, _HAIR, "+"), (piece.high, 1 - _HAIR, "-")):
        found.append(_Candidate(piece, place, scores(between(piece.ends, share)), side))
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
) -> list[_Candidate]:
    """The curve's own values at the cuts, which need not be those of either side."""
    cuts = [end for end in (parts[0].low, *(part.high for part in parts)) if not end.is_infinite]
    cuts = cuts if curve.has(sp.Piecewise, sp.sign, sp.Heaviside) else []
    return [
        _Candidate(Piece(cut, cut, curve), cut, numbers(sign * curve.subs(x, cut), points), "+")
        for cut in cuts
        if not curve.subs(x, cut).has(sp.nan, sp.zoo)
    ]


def _winners(candidates: list[_Candidate]) -> list[_Candidate]:
    """Those that no other one is seen to match at every point."""

    def covers(first: _Candidate, second: _Candidate) -> bool:
        return all(
            math.isnan(theirs) or own >= theirs or math.isclose(own, theirs, rel_tol=_TIE)
            for own, theirs in zip(first.scores, second.scores, strict=True)
        )

    kept: list[_Candidate] = []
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


def _valued(candidate: _Candidate, x: sp.Symbol, domain: Domain, points: Sequence[Point]) -> _Candidate:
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
