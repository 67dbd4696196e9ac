"""A claimed identity, as it was given and in the form in which it is checked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.checker import functions
from derive.checker.calculus import derivative, differentiated, is_pending
from derive.checker.domain import Domain, End
from derive.checker.inputs import as_expression, exact_floats, nodes, parts
from derive.errors import DeriveError
from export.root import Root

# The checker's own code handles these, and it watches the clock.
_TAME = {
    *functions.ELEMENTARY,
    *(sp.Piecewise, ExprCondPair, sp.And, sp.Or, sp.Not, sp.Tuple, sp.Eq, sp.Ne, sp.Lt, sp.Le, sp.Gt, sp.Ge),
    *(sp.Derivative, sp.Subs, sp.Indexed, sp.IndexedBase, sp.Idx, sp.Sum, sp.Product, sp.Integral),
    *(Root, sp.ImmutableDenseMatrix),
}
_INFINITIES = (sp.oo, -sp.oo)


@dataclass(frozen=True)
class Claim:
    lhs: sp.Basic
    rhs: sp.Basic
    domain: Domain
    # How the claim was read, where that is not plain.
    readings: tuple[str, ...] = ()

    @staticmethod
    def of(lhs: Any, rhs: Any, domain: Any) -> "Claim":
        left, right = as_expression(lhs, "the left side"), as_expression(rhs, "the right side")
        if left.is_Matrix != right.is_Matrix:
            matrix, scalar = (left, right) if left.is_Matrix else (right, left)
            if scalar != 0:
                raise DeriveError("one side is a matrix and the other is not; multiply by an identity matrix")
            zero = sp.ImmutableMatrix.zeros if isinstance(matrix, sp.MatrixBase) else sp.ZeroMatrix
            left, right = (side if side.is_Matrix else zero(*matrix.shape) for side in (left, right))
        return Claim(left, right, Domain.of(domain))

    @property
    def sides(self) -> tuple[sp.Basic, sp.Basic]:
        return self.lhs, self.rhs

    @cached_property
    def nodes(self) -> list[sp.Basic]:
        return list(nodes(*self.sides))

    @cached_property
    def kinds(self) -> set[type]:
        return set(map(type, self.nodes))

    def has(self, *kinds: type) -> bool:
        return any(issubclass(kind, kinds) for kind in self.kinds)

    @cached_property
    def is_costly(self) -> bool:
        """Whether one evaluation takes a quadrature or an extrapolation."""
        infinite = self.has(sp.Sum, sp.Product) and self.has(*map(type, _INFINITIES))
        return infinite or self.has(sp.Integral, sp.Limit)

    @cached_property
    def is_tame(self) -> bool:
        """Whether it can be checked in the caller's process, with no call that might hang."""
        ends = [end.value for known in self.domain.narrowed.values() for end in known.lows + known.highs]
        # For each node: its size as a tree, its depth, and how many functions of plain numbers it nests.
        measures: dict[sp.Basic, tuple[int, int, int | None]] = {}
        for node in [*self.nodes, *nodes(*ends)]:
            if node.is_Atom and not isinstance(node, sp.Indexed):
                if node.is_Rational and max(abs(node.p), node.q).bit_length() > 1500:
                    return False
                measures[node] = 1, 1, None if node.is_Symbol else 0
                continue
            if type(node) not in _TAME and not isinstance(node, AppliedUndef):
                return False
            sizes, depths, nestings = zip((0, 0, 0), *(measures[part] for part in parts(node)), strict=True)
            nesting = None if None in nestings else max(nestings) + (not (node.is_Add or node.is_Mul))
            measures[node] = 1 + sum(sizes), 1 + max(depths), nesting
            if sum(sizes) > 6000 or max(depths) > 40 or (nesting or 0) > 3 or _is_costly(node, sum(sizes)):
                return False
        return True

    def prepared(self) -> "Claim":
        """With exact decimals, whole counts, and the derivatives carried out."""
        claim = self._with_whole_counts()
        if claim.has(sp.Float):
            claim = claim.mapped(exact_floats)
        return claim.with_calculus_done()

    def with_calculus_done(self) -> "Claim":
        claim = self
        if any(map(is_pending, claim.nodes)):
            claim = claim.mapped(lambda side: differentiated(side, self.domain))
        if claim.has(sp.Integral):
            claim = claim._without_antiderivatives()
        if (claim.lhs in _INFINITIES) != (claim.rhs in _INFINITIES):
            claim = claim.mapped(_squeezed, "each side s taken as s/(1 + |s|), so that infinity is 1")
        return claim

    def mapped(self, change: Any, *readings: str) -> "Claim":
        return Claim(change(self.lhs), change(self.rhs), self.domain, self.readings + readings)

    def _with_whole_counts(self) -> "Claim":
        """A symbol that counts terms or rows is a whole number, whether or not it was declared one."""
        domain, assumed = self.domain, []
        for node in self.nodes:
            for count, least in _counts(node):
                free = sorted(sp.S(count).free_symbols, key=sp.default_sort_key)
                if not free or not count.is_polynomial(*free):
                    continue
                for symbol in (s.label if isinstance(s, sp.Idx) else s for s in free):
                    if isinstance(symbol, sp.Symbol) and not domain[symbol].integer and self._is_free(symbol):
                        known = domain[symbol]
                        domain = domain.whole(symbol)
                        if not (known.lows or known.highs) and least is not None:
                            domain = domain.within(symbol, End(sp.Integer(least), strict=False), None)
                        assumed.append(symbol)
        if not assumed:
            return self
        reading = f"{', '.join(map(str, assumed))} taken as a whole number"
        return replace(self, domain=domain, readings=(*self.readings, reading))

    def _is_free(self, symbol: sp.Symbol) -> bool:
        shapes = (d for node in self.nodes if isinstance(node, sp.MatrixExpr) for d in node.shape)
        return any(symbol in sp.S(expr).free_symbols for expr in (*self.sides, *shapes))

    def _without_antiderivatives(self) -> "Claim":
        """Indefinite integrals agree up to a constant, so the sides' derivatives are compared."""
        claim = self
        for _ in range(3):
            open_ended = (node for node in claim.nodes if isinstance(node, sp.Integral))
            variables = [node.limits[-1][0] for node in open_ended if len(node.limits[-1]) == 1]
            if not variables:
                break
            x = variables[-1]
            slopes = claim.mapped(lambda side, x=x: derivative(side, x, self.domain))
            if sum(isinstance(node, sp.Integral) for node in slopes.nodes) > len(variables) + 8:
                break
            reading = f"both sides differentiated in {x}, as indefinite integrals agree up to a constant"
            claim = replace(slopes, readings=(*claim.readings, reading))
        return claim


def _is_costly(node: sp.Basic, size: int) -> bool:
    if node.is_Pow:
        exponent = node.exp
        if exponent.is_Rational:
            return bool(max(abs(exponent.p), exponent.q) > 500)
        return not exponent.is_Atom and exponent.is_number and exponent.has(sp.Pow, sp.Function)
    if isinstance(node, sp.Derivative) and is_pending(node):
        order = sum(count if count.is_Integer else 9 for _, count in node.variable_count)
        return bool(size * 6 ** min(order, 9) > 2000 or node.expr.has(sp.Derivative, sp.Integral, sp.Sum))
    if isinstance(node, sp.Integral):
        return any(len(limit) < 3 for limit in node.limits) and size > 200
    return isinstance(node, sp.gamma | sp.factorial | sp.binomial | sp.beta) and node.is_number


def _counts(node: sp.Basic) -> list[tuple[sp.Expr, int | None]]:
    """What must be whole in this node, each with the least value to assume where none is declared."""
    if isinstance(node, sp.Sum | sp.Product):
        return [(end, 1) for limit in node.limits for end in limit[1:]]
    if isinstance(node, sp.MatrixSymbol | sp.Identity | sp.ZeroMatrix | sp.OneMatrix):
        return [(sp.S(size), 1) for size in node.shape]
    if isinstance(node, sp.Derivative):
        return [(count, 1) for _, count in node.variable_count]
    if isinstance(node, MatrixElement | sp.MatPow):
        return [(index, 0) for index in node.args[1:]]
    return [(index, None) for index in node.indices] if isinstance(node, sp.Indexed) else []


def _squeezed(side: sp.Expr) -> sp.Expr:
    if side in _INFINITIES:
        return sp.sign(side)
    if isinstance(side, sp.Limit):
        return sp.Limit(_squeezed(side.args[0]), *side.args[1:])
    return sp.Mul(side, 1 / (1 + sp.Abs(side, evaluate=False)), evaluate=False)
