"""A claimed identity, as it was given and in the form in which it is checked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.checker import functions
from derive.checker.calculus import derivative, differentiated, is_pending
from derive.checker.domain import Domain, End
from derive.checker.fourier import closed_form, may_have_closed_form
from derive.checker.inputs import (
    as_expression,
    exact_floats,
    in_plain_functions,
    is_c_function,
    nodes,
    parts,
    rebuilt,
)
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


class _Size(NamedTuple):
    tree: int
    depth: int
    # Of functions in functions, in which SymPy's own constructors take exponential time.
    nesting: int
    is_number: bool

    @staticmethod
    def of(node: sp.Basic, inner: "list[_Size]") -> "_Size":
        if not inner:
            return _Size(1, 1, 0, not node.is_Symbol)
        trees, depths, nestings, numbers = zip(*inner, strict=True)
        nests = node.is_Function or (node.is_Pow and (all(numbers) or not node.exp.is_Integer))
        return _Size(1 + sum(trees), 1 + max(depths), max(nestings) + nests, all(numbers))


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
        sizes: dict[sp.Basic, _Size] = {}
        for node in [*self.nodes, *nodes(*ends)]:
            sizes[node] = size = _Size.of(node, [sizes[part] for part in parts(node)])
            if size.tree > 6000 or size.depth > 40 or size.nesting > 3 or _may_hang(node, size.tree):
                return False
        return True

    def prepared(self) -> "Claim":
        """With exact decimals, whole counts, and the derivatives carried out."""
        claim = self._with_plain_symbols()
        return (claim.mapped(exact_floats) if claim.has(sp.Float) else claim)._with_calculus_done()

    def _with_plain_symbols(self) -> "Claim":
        claim = self
        for index in (node for node in self.nodes if isinstance(node, sp.Idx)):
            claim = claim.mapped(lambda side, index=index: side.xreplace({index: index.label}))
            if isinstance(index.label, sp.Symbol) and index.label in sp.Tuple(*claim.sides).free_symbols:
                ends = (
                    None if e in (None, *_INFINITIES) else End(e, False) for e in (index.lower, index.upper)
                )
                claim = replace(claim, domain=claim.domain.whole(index.label).within(index.label, *ends))
        return claim._with_whole_counts()

    def _with_calculus_done(self) -> "Claim":
        claim = self
        if any(map(is_c_function, claim.nodes)):
            claim = claim.mapped(lambda side: rebuilt(side, in_plain_functions))
        if any(map(is_pending, claim.nodes)):
            claim = claim.mapped(lambda side: differentiated(side, self.domain))
        if claim.has(sp.Integral):
            claim = claim._without_antiderivatives()
        if claim.has(sp.Integral, sp.Sum):
            claim = claim._in_closed_form()
        if (claim.lhs in _INFINITIES) != (claim.rhs in _INFINITIES):
            claim = claim.mapped(_squeezed, "each side s taken as s/(1 + |s|), so that infinity is 1")
        return claim

    def _in_closed_form(self) -> "Claim":
        """The domain says nothing of a bound symbol, so what holds one is left as it is."""
        bound = {symbol for node in self.nodes for symbol in getattr(node, "bound_symbols", ())}
        bound |= {node.args[1] for node in self.nodes if isinstance(node, sp.Limit)}
        totals = (node for node in self.nodes if may_have_closed_form(node) and not node.free_symbols & bound)
        forms = {node: form for node in totals if (form := closed_form(node, self.domain)) is not node}
        if not forms:
            return self
        reading = "with the closed form of a sum or an integral of waves over a power"
        return self.mapped(lambda side: rebuilt(side, lambda node: forms.get(node, node)), reading)

    def mapped(self, change: Any, *readings: str) -> "Claim":
        return Claim(change(self.lhs), change(self.rhs), self.domain, self.readings + readings)

    def _with_whole_counts(self) -> "Claim":
        """A symbol that counts terms or rows is a whole number, whether or not it was declared one."""
        domain, readings = self.domain, list(self.readings)
        for count, least in (pair for node in self.nodes for pair in _counts(node)):
            symbols = sorted(count.atoms(sp.Symbol), key=sp.default_sort_key)
            for symbol in symbols if symbols and count.is_polynomial(*symbols) else ():
                known = domain[symbol]
                if known.integer or not self._is_free(symbol):
                    continue
                domain = domain.whole(symbol)
                readings.append(f"{symbol} taken as an integer")
                if least is not None and not (known.lows or known.highs):
                    domain = domain.within(symbol, End(sp.Integer(least), strict=False), None)
                    readings[-1] += f" from {least} up"
        return self if domain is self.domain else replace(self, domain=domain, readings=tuple(readings))

    def _is_free(self, symbol: sp.Symbol) -> bool:
        shapes = (d for node in self.nodes if isinstance(node, sp.MatrixExpr) for d in node.shape)
        return any(symbol in sp.S(expr).free_symbols for expr in (*self.sides, *shapes))

    def _without_antiderivatives(self) -> "Claim":
        """Indefinite integrals agree up to a constant, so the sides' derivatives are compared."""
        claim = self
        variables: list[str] = []
        while path := max(map(_open_variables, claim.sides), key=len):
            slopes = claim.mapped(lambda side, x=path[-1]: derivative(side, x, self.domain))
            if max(len(_open_variables(side)) for side in slopes.sides) >= len(path):
                return self  # the constant is not simply added, as in x * Integral(f(x), x)
            claim, variables = slopes, [*variables, str(path[-1])]
        reading = f"up to a constant: both sides differentiated in {', '.join(variables)}"
        return replace(claim, readings=(*claim.readings, reading)) if variables else self


def _open_variables(expr: sp.Basic) -> list[sp.Symbol]:
    """Of the deepest nest of indefinite integrals, innermost first."""
    paths: dict[sp.Basic, list[sp.Symbol]] = {}
    for node in nodes(expr):
        own = [limit[0] for limit in node.limits if len(limit) == 1] if isinstance(node, sp.Integral) else []
        paths[node] = max((paths[part] for part in parts(node)), key=len, default=[]) + own
    return paths[expr]


def _may_hang(node: sp.Basic, size: int) -> bool:
    if not node.args:
        return bool(node.is_Rational and max(abs(node.p), node.q).bit_length() > 1500)
    if type(node) not in _TAME and not isinstance(node, AppliedUndef) and not is_c_function(node):
        return True
    if may_have_closed_form(node):
        return True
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
