"""The largest or least value of a line on an interval."""

from collections.abc import Sequence

import sympy as sp

from derive.checker.certificates import certified
from derive.checker.identity import verify, verify_quietly
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, equation, holds, inserted, propose, sides
from derive.steps.moves.candidates import Candidate, best_candidates
from derive.steps.moves.pieces import Piece, check_at_most, check_pieces, tidied
from derive.steps.moves.scouting import (
    Ends,
    scout,
    signs,
    without,
)
from derive.steps.moves.zeros import UnsettledError
from export.root import Root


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
        parts, best = propose(f"find the {word} of {curve}", best_candidates, curve, x, ends, sign, others)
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
            or (_check_parabola(part, best, x, sign, others) if len(best) > 1 else [])
            or (_check_mirrored(part, bounded, x, others) if value.has(Root) else [])
            or check_at_most(sign * part.formula, sign * value, {**others, x: part.ends})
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
    return Move(equation(name, value), f"find the {word}", check, working=places, varied=x, named=True)


def _check_one_hump(peak: Candidate, x: sp.Symbol, sign: int, domain: Domain) -> list[Verdict]:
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


def _check_parabola(
    piece: Piece, best: Sequence[Candidate], x: sp.Symbol, sign: int, domain: Domain
) -> list[Verdict]:
    """A parabola is highest at its vertex or at an end, so only those need be set against the best."""
    formula = piece.formula
    vertices = [each.place for each in best if each.piece == piece and not each.side]
    endless = any(end.is_infinite for end in piece.ends)
    if endless or not vertices or not formula.is_polynomial(x) or sp.degree(formula, x) != 2:
        return []
    checks = [verify(inserted(formula.diff(x), {x: vertices[0]}), 0, domain=domain)]
    sure = [each for each in best if each.always_inside]
    for end in piece.ends:
        if any(each.piece == piece and each.place == end for each in sure):
            continue
        pairs = [(tidied(formula.subs(x, end), domain), each.value)[::sign] for each in sure]
        fitting = (pair for pair in pairs if 1 not in signs(pair[0] - pair[1], scout(pair, x, domain)))
        if (pair := next(fitting, None)) is None:
            return []
        checks += check_at_most(pair[0], pair[1], domain)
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


def _check_reached(candidate: Candidate, x: sp.Symbol, domain: Domain) -> list[Verdict]:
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


def _on_piece(candidate: Candidate) -> list[sp.Rel]:
    low, high = candidate.piece.ends
    pairs = ((low, candidate.place), (candidate.place, high))
    return [sp.Le(*pair) for pair in pairs if not any(end.is_infinite for end in pair)]


def _combined(best: Sequence[Candidate], sign: int) -> sp.Expr:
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
