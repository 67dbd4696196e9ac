"""Expressions as rational functions of their kernels: the parts that are not sums, products or powers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import lcm
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx, fmpz_mpoly_vec
from sympy.core.function import AppliedUndef

from export.root import Root

Polynomial = Any  # fmpz_mpoly

# A power above this stays a kernel, so that (x + y)**1000 is never multiplied out.
MAX_POWER = 40
# Groebner bases stop at this many members, terms in a member, and bits in a coefficient.
_BASIS_LIMITS = (60, 400, 400)
_BINDERS = (sp.Derivative, sp.Subs, sp.Limit, sp.Integral, sp.Sum, sp.Product, Root)


def substitute(expr: sp.Expr, values: Mapping[sp.Basic, sp.Expr]) -> sp.Expr:
    """Replace all at once, and leave bound variables alone."""
    if not values or not expr.has(*_BINDERS):
        return expr.xreplace(values)
    stand_ins = {old: sp.Dummy() for old in values}
    return expr.subs(stand_ins).subs({stand_ins[old]: new for old, new in values.items()})


class Ring:
    """Polynomials in the kernels of some expressions, with one spare generator at the end."""

    def __init__(self, exprs: Iterable[sp.Expr]) -> None:
        found = {kernel for expr in exprs for kernel in kernels_of(expr)}
        powers = _powers_of_roots(found)
        found = found - set(powers) | {root for root, _ in powers.values()}
        self.kernels = sorted(found, key=sp.default_sort_key)
        self.context = fmpz_mpoly_ctx.get(("v", len(found) + 1), "degrevlex")
        *generators, self.spare = self.context.gens()
        self._one = self.context.constant(1)
        self._fractions = {kernel: (v, self._one) for kernel, v in zip(self.kernels, generators, strict=True)}
        self._fractions |= {
            key: (self._fractions[root][0] ** n, self._one) for key, (root, n) in powers.items()
        }

    def fraction(self, expr: sp.Expr) -> tuple[Polynomial, Polynomial]:
        """Numerator and denominator, with no common factor."""
        if expr not in self._fractions:
            top, bottom = self._convert(expr)
            if bottom.is_zero():
                raise ZeroDivisionError(f"{expr} divides by zero")
            common = top.gcd(bottom)
            self._fractions[expr] = top / common, bottom / common
        return self._fractions[expr]

    def _convert(self, expr: sp.Expr) -> tuple[Polynomial, Polynomial]:
        if expr.is_Rational:
            return self.context.constant(fmpz(expr.p)), self.context.constant(fmpz(expr.q))
        if expr.is_Add:
            top, bottom = self._one * 0, self._one
            for above, below in map(self.fraction, expr.args):
                common = bottom.gcd(below)
                top, bottom = top * (below / common) + above * (bottom / common), bottom * (below / common)
            return top, bottom
        top = bottom = self._one
        for base, power in _powers(expr):
            above, below = self.fraction(base)[:: 1 if power > 0 else -1]
            top, bottom = top * above ** abs(power), bottom * below ** abs(power)
        return top, bottom

    def expr(self, polynomial: Polynomial) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(
                    int(coefficient), *(k ** int(n) for k, n in zip(self.kernels, powers, strict=False) if n)
                )
                for powers, coefficient in polynomial.terms()
            )
        )

    def factored(self, polynomial: Polynomial) -> sp.Expr:
        content, parts = _factor(polynomial)
        return sp.Mul(int(content), *(self.expr(part) ** int(power) for part, power in parts))


def _powers_of_roots(kernels: set[sp.Expr]) -> dict[sp.Expr, tuple[sp.Expr, int]]:
    """x and its roots as powers of one root, so that x - 1 and sqrt(x) - 1 have their common factor."""
    indices: dict[sp.Expr, set[int]] = {}
    for kernel in kernels:
        base, exponent = kernel.as_base_exp()
        if base.is_Symbol and exponent.is_Rational and exponent.p == 1:
            indices.setdefault(base, set()).add(exponent.q)
    return {
        sp.root(base, index): (sp.root(base, lcm(*found)), lcm(*found) // index)
        for base, found in indices.items()
        if len(found) > 1 and lcm(*found) <= MAX_POWER
        for index in found
    }


def _factor(polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
    try:
        return polynomial.factor()  # type: ignore[no-any-return]
    except OverflowError:  # python-flint cannot sort integer factors whose coefficients are long
        whole = polynomial.context()
        content, parts = (
            fmpq_mpoly_ctx.get(whole.names(), "degrevlex").from_dict(polynomial.to_dict()).factor()
        )
        return content.p, [(whole.from_dict({m: c.p for m, c in part.terms()}), n) for part, n in parts]


@lru_cache(maxsize=4096)
def _powers(expr: sp.Expr) -> tuple[tuple[sp.Expr, int], ...]:
    """The expression as a product of whole powers; a kernel is its own first power."""
    if expr.is_Mul:
        return tuple((factor, 1) for factor in expr.args)
    if not (expr.is_Pow or isinstance(expr, sp.exp)):
        return ((expr, 1),)
    base, exponent = (expr.base, expr.exp)
    parts = []
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        share, rest = term.as_coeff_Mul(rational=True)
        if abs(share.p) > MAX_POWER:
            return ((expr, 1),)
        parts.append((base ** (rest / share.q), share.p))
    # SymPy may turn a part back into the whole, which would never end.
    return ((expr, 1),) if any(part.has(expr) for part, _ in parts) else tuple(parts)


@lru_cache(maxsize=4096)
def kernels_of(expr: sp.Expr) -> frozenset[sp.Expr]:
    if expr.is_Rational:
        return frozenset()
    if expr in (sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ZeroDivisionError(f"{expr} is not a number")
    parts = expr.args if expr.is_Add else tuple(base for base, _ in _powers(expr))
    return frozenset([expr]) if parts == (expr,) else frozenset().union(*map(kernels_of, parts))


@lru_cache(maxsize=4096)
def normal(expr: sp.Expr) -> sp.Expr:
    """One factored fraction, with the arguments of functions and roots in that form too."""
    if expr.is_Atom:
        return expr
    expr = _with_normal_arguments(expr)
    ring = Ring([expr])
    top, bottom = ring.fraction(expr)
    return ring.factored(top) / ring.factored(bottom)


@lru_cache(maxsize=4096)
def _with_normal_arguments(expr: sp.Expr) -> sp.Expr:
    changes = {
        kernel: kernel.func(*map(normal, kernel.args))
        for kernel in kernels_of(expr)
        if isinstance(kernel, sp.Pow | sp.Function) and all(isinstance(a, sp.Expr) for a in kernel.args)
    }
    return expr.xreplace({old: new for old, new in changes.items() if old != new})


@lru_cache(maxsize=4096)
def factors(expr: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """The distinct irreducible factors of the numerator, signs fixed; None if it is zero."""
    expr = _with_normal_arguments(expr)
    ring = Ring([expr])
    top, _ = ring.fraction(expr)
    parts = [] if top.is_zero() else [ring.expr(part) for part, _ in _factor(top)[1]]
    if top.is_zero() or 0 in parts:
        return None
    return tuple(part for part in parts if not part.is_Rational)


def is_zero(expr: sp.Expr) -> bool:
    """Whether the normal form is zero."""
    try:
        expr = _with_normal_arguments(expr)
        ring = Ring([expr])
        top, _ = ring.fraction(expr)
    except ZeroDivisionError:
        return False
    # Going back to SymPy multiplies out sqrt(2)**2 and I**2.
    roots = any(kernel.is_Pow or kernel is sp.I for kernel in ring.kernels)
    return bool(top.is_zero() or (roots and len(top) < 200 and sp.expand_mul(ring.expr(top)) == 0))


@lru_cache(maxsize=4096)
def linear_parts(expr: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]:
    """Each (kernel, slope, rest) for which the numerator is slope*kernel + rest."""
    ring = Ring([expr])
    top, _ = ring.fraction(expr)
    return tuple(
        (kernel, ring.expr(top.derivative(place)), ring.expr(top.subs({place: 0})))
        for place, kernel in enumerate(ring.kernels)
        if top.degrees()[place] == 1
    )


def coefficients(expr: sp.Expr, variables: Iterable[sp.Basic]) -> list[sp.Expr]:
    """Expressions free of the variables whose vanishing makes `expr` vanish for all values of them."""
    expr = _with_normal_arguments(expr)
    ring = Ring([expr])
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(ring.expr(ring.fraction(expr)[0])):
        constant, varying = term.as_independent(*variables, as_Add=False)
        groups[varying] = groups.get(varying, 0) + constant
    return list(groups.values())


def resultant(first: sp.Expr, second: sp.Expr, kernel: sp.Expr) -> sp.Expr:
    ring = Ring([first, second])
    tops = ring.fraction(first)[0], ring.fraction(second)[0]
    return ring.expr(tops[0].resultant(tops[1], ring.kernels.index(kernel)))


def contradictory(zero: Sequence[sp.Expr], nonzero: Sequence[sp.Expr]) -> bool:
    """Whether the Nullstellensatz shows that no complex point makes `zero` vanish and none of `nonzero`."""
    zero, nonzero = ([_with_normal_arguments(expr) for expr in exprs] for exprs in (zero, nonzero))
    kernels = Ring([*zero, *nonzero]).kernels
    relations = list(_relations(kernels))
    if not zero and not relations:
        return False
    ring = Ring([*zero, *nonzero, *relations])
    product = ring.spare
    for expr in nonzero:
        for part, _ in _factor(ring.fraction(expr)[0])[1]:
            product *= part
        if len(product) > _BASIS_LIMITS[1]:
            return False
    ideal = [top for expr in (*zero, *relations) if not (top := ring.fraction(expr)[0]).is_zero()]
    basis, _ = fmpz_mpoly_vec([*ideal, product - 1], ring.context).buchberger_naive(limits=_BASIS_LIMITS)
    return any(member.is_constant() and not member.is_zero() for member in basis)


def _relations(kernels: Iterable[sp.Expr]) -> Iterator[sp.Expr]:
    """Expressions that vanish wherever the kernels are defined."""
    for kernel in kernels:
        if kernel is sp.I:
            yield _held_power(kernel, 2) + 1
        elif kernel.is_Pow and kernel.exp.is_Rational and kernel.exp.p == 1 and kernel.exp.q <= MAX_POWER:
            yield _held_power(kernel, kernel.exp.q) - kernel.base
        elif isinstance(kernel, sp.Abs) and kernel.args[0].is_real:
            yield _held_power(kernel, 2) - kernel.args[0] ** 2
        elif isinstance(kernel, Root):
            yield kernel.expr.subs(kernel.unknown, kernel)
        elif isinstance(kernel, sp.sinh | sp.cosh | sp.tanh):
            yield kernel - kernel.rewrite(sp.exp, deep=False)
        elif isinstance(kernel, sp.functions.elementary.trigonometric.TrigonometricFunction):
            yield from _trigonometric(kernel)


def _trigonometric(kernel: sp.Expr) -> Iterator[sp.Expr]:
    (angle,) = kernel.args
    sine, cosine = sp.sin(angle), sp.cos(angle)
    quotient = {sp.tan: sine / cosine, sp.cot: cosine / sine, sp.sec: 1 / cosine, sp.csc: 1 / sine}
    yield kernel - quotient.get(kernel.func, kernel)
    if all(abs(term.as_coeff_Mul(rational=True)[0].p) <= 4 for term in sp.Add.make_args(angle)):
        yield from (part - sp.expand_trig(part) for part in (sine, cosine))
    for part in sp.expand_trig(sine + cosine).atoms(sp.sin, sp.cos) if len(angle.args) < 4 else [sine]:
        yield sp.sin(part.args[0]) ** 2 + sp.cos(part.args[0]) ** 2 - 1


def _held_power(kernel: sp.Expr, power: int) -> sp.Expr:
    """kernel**power, in a form that SymPy does not simplify."""
    return sp.Mul(*[kernel] * power, evaluate=False)


def is_opaque(kernel: sp.Expr) -> bool:
    return isinstance(kernel, (AppliedUndef, *_BINDERS))
