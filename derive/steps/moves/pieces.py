"""Cuts an interval at the kinks and jumps of an expression, so that one plain formula holds on each piece."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, pairwise

import sympy as sp

from derive.checker.consequence import follows
from derive.checker.identity import verify, verify_quietly
from derive.checker.values import Unsupported
from derive.checker.verdict import Status, Verdict
from derive.steps.domain import Domain
from derive.steps.moves.scouting import (
    Ends,
    Point,
    between,
    factored,
    inside,
    knowing,
    placed,
    scout,
    signs,
    without,
)
from derive.steps.moves.zeros import UnsettledError, zeros
from export.root import Root

_SWITCHES = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max)
_SETTLING_POINTS = 40
_PROOF_SECONDS = 6
_OFF_CENTRE = sp.Rational(37, 79)  # a switch is often 0 in the very middle


@dataclass(frozen=True, slots=True)
class Piece:
    low: sp.Expr
    high: sp.Expr
    formula: sp.Expr

    @property
    def ends(self) -> Ends:
        return self.low, self.high


def pieces(expr: sp.Expr, x: sp.Symbol, ends: Ends, domain: Domain, points: Sequence[Point]) -> list[Piece]:
    """The pieces from left to right. Their order must be the same at all the points."""
    expr = _spelled_out(expr)
    # With x known to be real, SymPy turns the root of a square into the Abs that it is.
    real = {**without(x, domain), x: (-sp.oo, sp.oo)}
    merged: list[Piece] = []
    for piece in _cut(Piece(*ends, knowing(real, _squares_shown, expr)), x, points):
        same = merged and merged[-1].formula == piece.formula
        if same and signs((expr - piece.formula).subs(x, piece.low), points) <= {0}:
            piece = replace(piece, low=merged.pop().low)
        merged.append(piece)
    return merged


def _spelled_out(expr: sp.Expr) -> sp.Expr:
    """With the Piecewise that defines a Macaulay bracket, or the angle that SymPy makes of re(sqrt(u))."""
    expr = expr.replace(
        lambda part: isinstance(part, sp.SingularityFunction) and bool(part.args[2].is_nonnegative),
        lambda bracket: bracket.rewrite(sp.Piecewise),
    )
    return expr.replace(
        lambda part: isinstance(part, sp.atan2) and part.args[0] == 0 and bool(part.args[1].is_real),
        lambda angle: sp.Piecewise((sp.pi, angle.args[1] < 0), (0, True)),
    )


@lru_cache(maxsize=256)
def _squares_shown(expr: sp.Expr) -> sp.Expr:
    def shown(root: sp.Pow) -> sp.Expr:
        opened = sp.factor(root.base) ** root.exp
        return opened if opened.has(sp.Abs) else root

    return expr.replace(_is_root, shown)


def _is_root(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2)


def has_switch(expr: sp.Basic, x: sp.Symbol) -> bool:
    return any(x in part.free_symbols for part in _spelled_out(expr).atoms(*_SWITCHES))


def _cut(piece: Piece, x: sp.Symbol, points: Sequence[Point]) -> list[Piece]:
    """Settle one switch, and then the rest on each part."""
    switch = _first_switch(piece.formula, x)
    if switch is None:
        return [piece]
    cuts = [zero for test in _tests(switch) if test.has(x) for zero in zeros(test, x, piece.ends, points)]
    parts = []
    for ends in pairwise([piece.low, *in_order(cuts, piece.ends, points), piece.high]):
        branch = _branch(switch, placed(x, between(ends, _OFF_CENTRE), points))
        parts += _cut(Piece(*ends, piece.formula.xreplace({switch: branch})), x, points)
    return parts


def in_order(cuts: Sequence[sp.Expr], ends: Ends, points: Sequence[Point]) -> list[sp.Expr]:
    """The distinct cuts from left to right."""
    distinct: list[sp.Expr] = []
    for cut in cuts:
        if not all(inside(cut, ends, points)):
            raise UnsettledError(f"{cut} lies between {ends[0]} and {ends[1]} for some values only")
        if all(signs(cut - other, points) != {0} for other in distinct):
            distinct.append(cut)
    for first, second in combinations(distinct, 2):
        if signs(first - second, points) >= {-1, 1}:
            raise UnsettledError(f"{first} may lie on either side of {second}")
    return sorted(distinct, key=lambda cut: sum(1 in signs(cut - other, points) for other in distinct))


def _first_switch(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The outermost switch in x whose own test holds no switch."""
    for part in sp.preorder_traversal(expr):
        is_switch = isinstance(part, _SWITCHES) and any(x in test.free_symbols for test in _tests(part))
        if is_switch and not any(has_switch(test, x) for test in _tests(part)):
            return part
    return None


def _tests(switch: sp.Expr) -> list[sp.Expr]:
    """What changes sign where the switch changes branch."""
    if isinstance(switch, sp.Piecewise):
        relations = {relation for _, condition in switch.args for relation in condition.atoms(sp.Rel)}
        return [relation.lhs - relation.rhs for relation in sp.ordered(relations)]
    if isinstance(switch, sp.Min | sp.Max):
        return [first - second for first, second in combinations(switch.args, 2)]
    return [switch.args[0]]


def _branch(switch: sp.Expr, points: Sequence[Point]) -> sp.Expr:
    def sign(test: sp.Expr) -> int:
        found = signs(test, points)
        if len(found - {0} or found) != 1:
            raise UnsettledError(f"{test} has no one sign")
        return (found - {0} or found).pop()

    if isinstance(switch, sp.Piecewise):
        for formula, condition in switch.args:
            truth = {test: test.func(sign(test.lhs - test.rhs), 0) for test in condition.atoms(sp.Rel)}
            if condition.xreplace(truth) is sp.true:
                return formula
        return sp.nan
    if isinstance(switch, sp.Min | sp.Max):
        worse = 1 if isinstance(switch, sp.Min) else -1
        for argument in switch.args:
            if all(worse not in signs(argument - other, points) for other in switch.args):
                return argument
        raise UnsettledError(f"{switch} has no one branch")
    argument, *rest = switch.args
    return sign(argument) * argument if isinstance(switch, sp.Abs) else switch.func(sign(argument), *rest)


def settled(expr: sp.Basic, domain: Domain) -> sp.Basic:
    """`expr` without the switches that are seen to keep to one branch on the domain."""

    def branch(switch: sp.Expr) -> sp.Expr:
        try:
            return _branch(switch, scout([switch], sp.Dummy(), domain, _SETTLING_POINTS))
        except (UnsettledError, Unsupported):
            return switch

    return expr.replace(lambda part: isinstance(part, _SWITCHES), branch)


def tidied(value: sp.Expr, domain: Domain) -> sp.Expr:
    """A value with its roots taken where the domain allows, and factored if that makes it shorter."""

    def opened(part: sp.Expr) -> sp.Expr:
        inner = sp.factor(part.args[0])
        changed = part.func(inner, *part.args[1:])
        return changed if not inner.has(sp.Add) or (changed.has(sp.Abs) and not part.has(sp.Abs)) else part

    def all_opened(expr: sp.Expr) -> sp.Expr:
        return expr.replace(lambda part: isinstance(part, sp.asin | sp.asinh) or _is_root(part), opened)

    value = knowing(domain, all_opened, value)
    if value.has(sp.Abs):
        value = knowing(domain, all_opened, settled(value, domain))
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return value
    return min(in_positive_factors(value, domain), value, key=sp.count_ops)


def in_positive_factors(value: sp.Expr, domain: Domain) -> sp.Expr:
    """Factored as one would by hand: 1 - m, not -(m - 1), where m < 1."""
    factors = []
    for factor in sp.Mul.make_args(knowing(domain, factored, value)):
        base, power = factor.as_base_exp()
        turned = base.is_Add and power.is_Integer and _is_negative(base, domain)
        factors += [sp.S.NegativeOne**power, (-base) ** power] if turned else [factor]
    return sp.Mul(*factors)


def _is_negative(expr: sp.Expr, domain: Domain) -> bool:
    return expr.is_rational_function() and signs(expr, scout([expr], sp.Dummy(), domain, 8)) - {0} == {-1}


def joined(parts: Sequence[Piece], x: sp.Symbol, like: sp.Expr, points: Sequence[Point]) -> sp.Expr:
    """One `Piecewise`. At a cut it has the value that `like` has."""
    branches = []
    for left, right in pairwise(parts):
        cut = left.high
        fits = [signs((like - part.formula).subs(x, cut), points) <= {0} for part in (left, right)]
        branches.append((left.formula, (sp.Le if fits[0] else sp.Lt)(x, cut)))
        if not any(fits):
            branches.append((like.subs(x, cut), sp.Le(x, cut)))
    return sp.Piecewise(*branches, (parts[-1].formula, True))


def check_at_most(small: sp.Expr, large: sp.Expr, domain: Domain) -> list[Verdict]:
    """A proof if one is in reach, or else numbers. No check is needed if the symbols' signs settle it."""
    if (large - small).is_extended_nonnegative:
        return []
    roots = sp.Tuple(small, large).atoms(Root)
    if all(root.expr.is_polynomial(root.unknown) for root in roots):
        proof = follows(sp.Le(small, large, evaluate=False), [], domain=domain, timeout=_PROOF_SECONDS)
        if proof.status is not Status.UNDECIDED:
            return [proof]
    return [verify_quietly(sp.Max(small, large, evaluate=False), large, domain=domain)]


def check_pieces(expr: sp.Expr, x: sp.Symbol, parts: Sequence[Piece], domain: Domain) -> list[Verdict]:
    """That the pieces lie in order, and that each formula is `expr` on its own."""
    expr, others = _spelled_out(expr), without(x, domain)
    checks = []
    for part in parts:
        if len(parts) > 1:
            checks += check_at_most(part.low, part.high, others)
        if part.formula != expr:
            checks.append(verify(expr, part.formula, domain={**others, x: part.ends}))
    return checks
