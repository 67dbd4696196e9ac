"""Proposes where an expression vanishes on an interval: in closed form if there is one, or as a `Root`."""

import contextlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from derive.errors import DeriveError
from derive.steps.moves.scouting import Ends, Point, between, factored, inside, numbers, placed, signs
from export.root import Root

_SHARES = [
    sp.Rational(1, 10**6),
    *(sp.Rational(step, 64) for step in range(1, 64)),
    1 - sp.Rational(1, 10**6),
]
_SCANNED_POINTS = 6
_LARGEST_SOLVED = 3  # mentions of the unknown; on more, sympy.solve seldom succeeds and may take minutes
_MOST_PERIODS = 100


def zeros(expr: sp.Expr, x: sp.Symbol, ends: Ends, points: Sequence[Point]) -> list[sp.Expr]:
    """The zeros that lie strictly between the ends at one of the points at least."""
    found: list[sp.Expr] = []
    for factor in _factors(expr, x):
        closed = _polynomial_roots(factor, x)
        if closed is None:
            closed = _transcendental_roots(factor, x, ends, points)
        for root in closed:
            if any(inside(root, ends, points)) and all(signs(root - old, points) != {0} for old in found):
                found.append(root)
    return found


@lru_cache(maxsize=256)
def _factors(expr: sp.Expr, x: sp.Symbol) -> Sequence[sp.Expr]:
    above = factored(sp.expand_mul(sp.numer(factored(expr))))
    parts = (part.as_base_exp() for part in sp.Mul.make_args(above))
    return [base for base, power in parts if base.has(x) and not power.is_negative]


@lru_cache(maxsize=256)
def _polynomial_roots(factor: sp.Expr, x: sp.Symbol) -> Sequence[sp.Expr] | None:
    """All the roots, unless they need Cardano's formula, which is complex even where they are real."""
    if not factor.is_polynomial(x):
        return None
    polynomial = sp.Poly(factor, x)
    if polynomial.degree() == 1:
        return [sp.factor_terms(-polynomial.nth(0) / polynomial.nth(1))]
    roots = sp.roots(polynomial, cubics=False, quartics=False)
    nested = any(root.base.is_Add and root.exp.q == 3 for each in roots for root in _radicals(each))
    return list(roots) if sum(roots.values()) == polynomial.degree() and not nested else None


def _radicals(expr: sp.Expr) -> list[sp.Pow]:
    return [power for power in expr.atoms(sp.Pow) if power.exp.is_Rational]


def _transcendental_roots(
    factor: sp.Expr, x: sp.Symbol, ends: Ends, points: Sequence[Point]
) -> list[sp.Expr]:
    # By symmetry, a zero often lies at 0 or in the middle.
    plain = [guess for guess in dict.fromkeys((sp.S.Zero, between(ends))) if factor.subs(x, guess) == 0]
    solved = dict.fromkeys([*plain, *_solved(factor, x, ends, points)])
    roots = [root for root in solved if any(inside(root, ends, points))]
    scanned = points[:_SCANNED_POINTS]
    grid = [place for share in _SHARES for place in placed(x, between(ends, share), scanned)]
    values = numbers(factor, grid)
    changes = [_sign_changes(values[start :: len(scanned)]) for start in range(len(scanned))]
    known = [sum(inside(root, ends, [point])[0] for root in roots) for point in scanned]
    if all(count >= len(cells) for count, cells in zip(known, changes, strict=True)):
        return roots
    most = max(changes, key=len)
    return [_bracketed(factor, x, ends, shares, points) for shares in _apart(most)]


def _solved(factor: sp.Expr, x: sp.Symbol, ends: Ends, points: Sequence[Point]) -> list[sp.Expr]:
    if factor.is_polynomial(x) or factor.count(x) > _LARGEST_SOLVED:
        return []
    with contextlib.suppress(NotImplementedError, TypeError, ValueError):
        roots = [
            root
            for root in sp.solve(factor, x, check=False, cubics=False, quartics=False)
            if not root.has(sp.CRootOf, sp.zoo, sp.nan)
        ]
        if factor.has(sp.sin, sp.cos, sp.tan, sp.cot) and (period := sp.periodicity(factor, x)):
            roots = [root + turn * period for root in roots for turn in _turns(ends, period, points)]
        return [root for root in roots if 0 in signs(factor, placed(x, root, points[:_SCANNED_POINTS]))]
    return []


def _turns(ends: Ends, period: sp.Expr, points: Sequence[Point]) -> range:
    """The periods that the interval covers; on an endless one, the first few."""
    first, last = (numbers(end if end.is_infinite else end / period, points[:1])[0] for end in ends)
    if abs(last - first) < _MOST_PERIODS:
        return range(int(first) - 2, int(last) + 2)
    start = next((int(end) for end in (first, last) if abs(end) < float("inf")), 0)
    return range(start - 2, start + 3)


def _sign_changes(values: Sequence[float]) -> list[tuple[sp.Expr, sp.Expr]]:
    signed = [(share, value > 0) for share, value in zip(_SHARES, values, strict=True) if abs(value) > 0]
    return [(left, right) for (left, before), (right, after) in pairwise(signed) if before != after]


def _apart(cells: list[tuple[sp.Expr, sp.Expr]]) -> list[list[tuple[sp.Expr, sp.Expr]]]:
    """For each change of sign, brackets to try: the widest first, as the root moves with the symbols."""
    middles = [(before[1] + after[0]) / 2 for before, after in pairwise(cells)]
    fences = pairwise([_SHARES[0], *middles, _SHARES[-1]])
    whole = [(sp.S.Zero, sp.S.One), (_SHARES[1], _SHARES[-2])] if len(cells) == 1 else []
    return [[*whole, fenced, cell] for fenced, cell in zip(fences, cells, strict=True)]


def _bracketed(
    factor: sp.Expr, x: sp.Symbol, ends: Ends, shares: list[tuple[sp.Expr, sp.Expr]], points: Sequence[Point]
) -> Root:
    for pair in shares:
        bracket = [between(ends, share) for share in pair]
        if any(end.has(sp.zoo, sp.nan) for end in bracket):
            continue
        low, high = (numbers(factor, placed(x, end, points)) for end in bracket)
        if all(left < 0 < right or right < 0 < left for left, right in zip(low, high, strict=True)):
            return Root(factor, x, [sp.factor_terms(sp.expand(end)) for end in bracket])
    raise UnsettledError(f"the zeros of {factor} have no closed form, and no one bracket holds them")


class UnsettledError(DeriveError):
    """The answer takes different forms in different parts of the domain."""
