"""The behaviour of an expression at the edge t = 0, where it may be 0/0 or may vanish.

The expression is written as t**order * rest, with `rest` free of the trouble. Where leading terms cancel,
g(t) is the integral of g' from 0, and the mean value theorem puts the rest of g' at some point of (0, t).
Each such point is a symbol of its own, to be given the whole interval.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from derive.checker.entailment.algebra import contradictory, is_zero
from derive.checker.values import Unsupported, check_time
from export.root import Root

_MAX_DEPTH = 14
_MAX_SIZE = 800
JUMPS = (sp.Piecewise, sp.sign, sp.floor, sp.Min, sp.Max, sp.Derivative, sp.DiracDelta)
# log(t) is t**-ROOM times a factor that stays in [-1/(e*ROOM), 0] for 0 < t < 1.
_ROOM = sp.Rational(1, 8)
LOG_FACTOR_BOUND = 3


class Leading(NamedTuple):
    order: sp.Expr
    rest: sp.Expr
    # The limit of `rest` at the edge; None if it has none that is known.
    limit: sp.Expr | None


@dataclass
class Edge:
    t: sp.Symbol
    between: list[sp.Symbol] = field(default_factory=list)
    log_factors: list[sp.Symbol] = field(default_factory=list)
    # The mean value theorem needs these to have no pole in the interval.
    guards: list[sp.Expr] = field(default_factory=list)
    _depth: int = 0

    def leading(self, expr: sp.Expr, enough: sp.Expr = sp.oo) -> Leading:
        """Cancelling terms are followed until the order is `enough`."""
        check_time()
        if self.t not in expr.free_symbols:
            return Leading(sp.S.Zero, expr, expr)
        if expr == self.t:
            return Leading(sp.S.One, sp.S.One, sp.S.One)
        if expr.is_Mul:
            # A lone factor is followed just far enough: a Bessel function's derivatives never end.
            depth = enough if sum(factor.has(self.t) for factor in expr.args) == 1 else sp.oo
            orders, rests, limits = zip(*(self.leading(factor, depth) for factor in expr.args), strict=True)
            return Leading(sp.Add(*orders), sp.Mul(*rests), None if None in limits else sp.Mul(*limits))
        if isinstance(expr, sp.Abs) or (expr.is_Pow and expr.exp.is_number):
            order, rest, limit = self.leading(expr.args[0])
            outer = expr.args[1:]
            limit = None if limit is None else _finite(expr.func(limit, *outer))
            return Leading(order * sp.Mul(*outer), expr.func(rest, *outer), limit)
        found = self._sum(expr, enough) if expr.is_Add else self._function(expr)
        if found.order >= enough or found.limit is None or not _vanishes(found.limit):
            return found
        return self._deeper(expr, found, enough)

    def value(self, found: Leading) -> sp.Expr:
        return found.rest * self._point() ** found.order if found.order else found.rest

    def _point(self) -> sp.Symbol:
        self.between.append(sp.Dummy("xi", positive=True))
        return self.between[-1]

    def _sum(self, expr: sp.Add, enough: sp.Expr) -> Leading:
        terms = [self.leading(term, enough if enough.is_finite else sp.S.Zero) for term in expr.args]
        order = min(term.order for term in terms)
        limits = [term.limit for term in terms if term.order == order]
        rest = sp.Add(*(self.value(term._replace(order=term.order - order)) for term in terms))
        return Leading(order, rest, None if None in limits else sp.Add(*limits))

    def _function(self, expr: sp.Expr) -> Leading:
        if expr.is_Pow:
            expr = sp.exp(expr.exp * sp.log(expr.base), evaluate=False)
        if not isinstance(expr, sp.Function) or not all(isinstance(each, sp.Expr) for each in expr.args):
            limit = _finite(expr.subs(self.t, 0).doit(deep=False)) if isinstance(expr, sp.Integral) else None
            return Leading(sp.S.Zero, expr.subs(self.t, self._point()), limit)
        parts = [self.leading(each, sp.oo if isinstance(expr, sp.log) else sp.S.Zero) for each in expr.args]
        if isinstance(expr, sp.log) and parts[0].order != 0:
            self.log_factors.append(factor := sp.Dummy("log", nonpositive=True))
            rest = parts[0].order * factor + self._point() ** _ROOM * sp.log(parts[0].rest)
            return Leading(-_ROOM, rest, None)
        if isinstance(expr, sp.gamma) and parts[0].order > 0:
            return self.leading(sp.gamma(expr.args[0] + 1) / expr.args[0])
        limits = [0 if part.order > 0 else part.limit if part.order == 0 else None for part in parts]
        limit = None if None in limits or isinstance(expr, JUMPS) else _finite(expr.func(*limits))
        return Leading(sp.S.Zero, expr.func(*map(self.value, parts)), limit)

    def _deeper(self, expr: sp.Expr, found: Leading, enough: sp.Expr) -> Leading:
        top, bottom = sp.fraction(sp.together(expr)) if expr.is_Add else (expr, sp.S.One)
        if bottom.has(self.t):  # the derivative of a quotient would cancel again
            below = self.leading(1 / bottom)
            above = self.leading(top, enough - below.order)
            limit = None if above.limit is None or below.limit is None else above.limit * below.limit
            return Leading(above.order + below.order, above.rest * below.rest, limit)
        if found.order < 0:
            return found
        # The derivative that SymPy gives for W is itself 0/0 at 0.
        lambert = isinstance(expr, sp.LambertW)
        slope = expr.args[0].diff(self.t) / (sp.exp(expr) + expr.args[0]) if lambert else expr.diff(self.t)
        if slope == 0:
            return Leading(found.order, sp.S.Zero, sp.S.Zero)
        if any(part.has(self.t) for part in slope.atoms(*JUMPS) | expr.atoms(*JUMPS)):
            return found
        if self._depth >= _MAX_DEPTH or sp.count_ops(slope) > _MAX_SIZE:
            raise Unsupported("too many terms cancel at an edge")
        self._depth += 1
        order, rest, limit = self.leading(slope, enough - 1)
        self._depth -= 1
        if order <= -1:
            return found
        self.guards.append(found.rest)
        return Leading(order + 1, rest / (order + 1), None if limit is None else limit / (order + 1))


def _vanishes(limit: sp.Expr) -> bool:
    return is_zero(limit) or (limit.has(Root) and contradictory([], [limit]))


def _finite(value: sp.Expr) -> sp.Expr | None:
    return None if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds) else value
