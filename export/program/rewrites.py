"""Identities that avoid cancellation, as data, and the search for places where they apply.

Lowering builds a rule's `after` itself, so what the tests have the checker certify is what runs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

a, b, c = sp.symbols("a b c", real=True)


@dataclass(frozen=True, slots=True)
class Rule:
    """`before` equals `after` for real a and b, where c stands for `c_is`, worked out symbolically."""

    name: str
    before: sp.Expr
    after: sp.Expr
    c_is: sp.Expr = c


@dataclass(frozen=True, slots=True)
class Match:
    """`factor` times the rule's left side, with `values` for its symbols, is the sum of `terms`."""

    rule: Rule
    values: dict[sp.Symbol, sp.Expr]
    terms: tuple[sp.Expr, ...]
    factor: sp.Expr = sp.S.One


def _where_signs_differ(quotient: sp.Expr) -> sp.Expr:
    return sp.Piecewise((quotient, a * b < 0), (a + b, True))


LOG1P = Rule("log(1 + x)", sp.log(1 + a), log1p(a))
SINH = Rule("exp(x) - exp(-x)", sp.exp(a) - sp.exp(-a), 2 * sp.sinh(a))
SQUARES = Rule("conjugate square root", a + b, _where_signs_differ(c / (a - b)), a**2 - b**2)
CUBES = Rule("Cardano's sum", a + b, _where_signs_differ(c / (a**2 - a * b + b**2)), a**3 + b**3)

# By the function, its power and the sign of the 1 that is added to it.
_NEAR_ONE = {
    (sp.exp, 1, -1): Rule("exp(x) - 1", sp.exp(a) - 1, expm1(a)),
    (sp.cos, 1, -1): Rule("cos(x) - 1", sp.cos(a) - 1, -2 * sp.sin(a / 2) ** 2),
    (sp.cos, 1, 1): Rule("cos(x) + 1", sp.cos(a) + 1, 2 * sp.cos(a / 2) ** 2),
    (sp.cos, 2, -1): Rule("cos(x)^2 - 1", sp.cos(a) ** 2 - 1, -(sp.sin(a) ** 2)),
    (sp.sin, 2, -1): Rule("sin(x)^2 - 1", sp.sin(a) ** 2 - 1, -(sp.cos(a) ** 2)),
    (sp.cos, -1, -1): Rule("1/cos(x) - 1", 1 / sp.cos(a) - 1, 2 * sp.sin(a / 2) ** 2 / sp.cos(a)),
    (sp.sec, 1, -1): Rule("sec(x) - 1", sp.sec(a) - 1, 2 * sp.sin(a / 2) ** 2 / sp.cos(a)),
    (sp.cosh, 1, -1): Rule("cosh(x) - 1", sp.cosh(a) - 1, 2 * sp.sinh(a / 2) ** 2),
    (sp.cosh, 2, -1): Rule("cosh(x)^2 - 1", sp.cosh(a) ** 2 - 1, sp.sinh(a) ** 2),
    (sp.tanh, 1, -1): Rule("tanh(x) - 1", sp.tanh(a) - 1, -2 / (1 + sp.exp(2 * a))),
    (sp.tanh, 1, 1): Rule("tanh(x) + 1", sp.tanh(a) + 1, 2 / (1 + sp.exp(-2 * a))),
    (sp.tanh, 2, -1): Rule("tanh(x)^2 - 1", sp.tanh(a) ** 2 - 1, -1 / sp.cosh(a) ** 2),
    (sp.erf, 1, -1): Rule("erf(x) - 1", sp.erf(a) - 1, -sp.erfc(a)),
    (sp.erf, 1, 1): Rule("erf(x) + 1", sp.erf(a) + 1, sp.erfc(-a, evaluate=False)),
}
RULES = (LOG1P, SINH, SQUARES, CUBES, *_NEAR_ONE.values())

_MOST_TERMS = 6  # of a sum whose pairs are all tried
_MOST_NODES = 400  # of a term that is raised to a power
_MOST_NODES_EXPANDED = 40


def find_matches(terms: Sequence[sp.Expr]) -> list[Match]:
    """Groups among the terms of a sum that may cancel, no term in two of them."""
    free = set(terms)
    matches = []
    for match in (*_beside_one(terms), *_radicals(terms)):
        if free.issuperset(match.terms):
            free.difference_update(match.terms)
            matches.append(match)
    return matches


def _beside_one(terms: Sequence[sp.Expr]) -> Iterator[Match]:
    """Pairs k f(x) ± k, for any common factor k."""
    by_factors = {_split(sp.Mul.make_args(term)): term for term in terms}
    for term in terms:
        factors = sp.Mul.make_args(term)
        for index, factor in enumerate(factors):
            base, power = factor.args if factor.is_Pow else (factor, 1)
            if not base.is_Function:
                continue
            for sign in (-1, 1):
                if rule := _NEAR_ONE.get((base.func, power, sign)):
                    number, rest = _split(factors[:index] + factors[index + 1 :])
                    if (other := by_factors.get((sign * number, rest))) is not None:
                        yield Match(rule, {a: base.args[0]}, (term, other), sp.Mul(number, *rest))
                    elif base.func is sp.exp and _is_small(base) and len(terms) <= _MOST_TERMS:
                        mirror = (-number, rest | {sp.exp(-base.args[0])})
                        if (other := by_factors.get(mirror)) is not None:
                            yield Match(SINH, {a: base.args[0]}, (term, other), sp.Mul(number, *rest))


def _split(factors: tuple[sp.Expr, ...]) -> tuple[sp.Expr, frozenset[sp.Expr]]:
    """The numeric coefficient, the same for 1 and 1.0, and the other factors."""
    if not factors or not factors[0].is_Number:
        return sp.S.One, frozenset(factors)
    return sp.Rational(factors[0]) if factors[0].is_Float else factors[0], frozenset(factors[1:])


def _radicals(terms: Sequence[sp.Expr]) -> Iterator[Match]:
    if len(terms) > _MOST_TERMS or not any(_root_of(term, 2) or _root_of(term, 3) for term in terms):
        return
    terms = [term for term in terms if _is_small(term)]
    for first, second in combinations(terms, 2):
        if _root_of(first, 3) and _root_of(second, 3) and (cubes := _sum_of_cubes(first, second)) is not None:
            yield Match(CUBES, {a: first, b: second, c: cubes}, (first, second))
    for radical in (term for term in terms if _root_of(term, 2)):
        others = tuple(term for term in terms if term is not radical)
        groups = [others, *combinations(others, 1)] if len(others) > 1 else [others]
        for group in filter(None, groups):
            if (squares := _difference_of_squares(sp.Add(*group), radical)) is not None:
                yield Match(SQUARES, {a: sp.Add(*group), b: radical, c: squares}, (*group, radical))
                break


def _is_small(expr: sp.Expr, most: int = _MOST_NODES) -> bool:
    return next(islice(sp.preorder_traversal(expr), most, None), None) is None


def _root_of(term: sp.Expr, degree: int) -> sp.Pow | None:
    """The factor of `term` that is a square or cube root of something variable."""
    for factor in sp.Mul.make_args(term):
        if factor.is_Pow and factor.exp.is_Rational and factor.exp.q == degree and not factor.base.is_Number:
            return factor
        if degree == 3 and (real := _real_cube_root(factor)) is not None:
            return sp.Pow(real, sp.Rational(1, 3), evaluate=False)
    return None


def _real_cube_root(expr: sp.Expr) -> sp.Expr | None:
    """x, if `expr` is what `real_root(x, 3)` gives for an x that is not known to be real."""
    if not isinstance(expr, sp.Piecewise) or len(expr.args) != 2:
        return None
    (real, test), (principal, _) = expr.args
    if (
        isinstance(test, sp.Eq)
        and real.has(sp.sign)
        and principal.is_Pow
        and principal.exp == sp.Rational(1, 3)
    ):
        return principal.base if _is_small(expr) and expr == sp.real_root(principal.base, 3) else None
    return None


def _power_terms(term: sp.Expr, degree: int) -> list[sp.Expr]:
    """The terms of a power of `term`, in which the radicand is spread over the other factors."""
    root = _root_of(term, degree)
    if root is None or root.exp.p != 1:
        content, primitive = term.as_content_primitive()
        return [content**degree * primitive**degree]
    radicand, factors = root.base, [f for f in sp.Mul.make_args(term) if not _root_of(f, degree)]
    if len(factors) + 1 < len(sp.Mul.make_args(term)):
        return [term**degree]
    if isinstance(radicand, sp.Abs):  # sign(x) |x|^(1/3), the real cube root
        signs = [f for f in factors if isinstance(f, sp.sign) and _is_same_size(f.args[0], radicand.args[0])]
        if degree == 3 and len(signs) == 1:
            radicand = signs[0].args[0]
            factors.remove(signs[0])
    return [sp.Mul(*factors) ** degree * part for part in sp.Add.make_args(radicand)]


def _is_same_size(x: sp.Expr, y: sp.Expr) -> bool:
    return bool(x - y == 0 or x + y == 0)


def _cancelled(terms: list[sp.Expr]) -> sp.Expr | None:
    """The sum, if at least two of the terms vanish in it."""
    total = sp.Add(*map(_with_plain_signs, terms))
    if len(sp.Add.make_args(total)) > len(terms) - 2 and _is_cheap_to_expand(total):
        total = sp.expand(total)
    return total if len(sp.Add.make_args(total)) <= len(terms) - 2 else None


def _with_plain_signs(term: sp.Expr) -> sp.Expr:
    """The term with each even power of a sum in one form, whatever the sum's sign and content."""
    factors = []
    for factor in sp.Mul.make_args(term):
        if factor.is_Pow and factor.base.is_Add and factor.exp.is_even:
            content, base = factor.base.primitive()
            factor = content**factor.exp * (-base if base.could_extract_minus_sign() else base) ** factor.exp
        factors.append(factor)
    return sp.Mul(*factors)


def _is_cheap_to_expand(expr: sp.Expr) -> bool:
    if not _is_small(expr, _MOST_NODES_EXPANDED):
        return False
    powers = [p for p in expr.atoms(sp.Pow) if p.base.has(sp.Add)]
    return len(powers) <= 3 and all(p.exp == 2 for p in powers)


def _difference_of_squares(first: sp.Expr, second: sp.Expr) -> sp.Expr | None:
    return _cancelled(_power_terms(first, 2) + [-part for part in _power_terms(second, 2)])


def _sum_of_cubes(first: sp.Expr, second: sp.Expr) -> sp.Expr | None:
    for direct, inverse in ((first, second), (second, first)):
        up, down = _root_of(direct, 3), _root_of(inverse, 3)
        if (
            up is not None
            and down is not None
            and up.base == down.base
            and up.exp == -down.exp == sp.S.One / 3
        ):
            return _cubes_of_vieta(direct / up, inverse / down, up.base)
    return _cancelled(_power_terms(first, 3) + _power_terms(second, 3))


def _cubes_of_vieta(p: sp.Expr, q: sp.Expr, w: sp.Expr) -> sp.Expr | None:
    """The sum of the cubes of p w^(1/3) and q w^(-1/3), where q³/w is p³ times the conjugate of w."""
    radicals = [term for term in sp.Add.make_args(w) if _root_of(term, 2)]
    for radical in radicals:
        rest = w - radical
        norm = _difference_of_squares(rest, radical)
        if norm is not None and sp.factor_terms(q**3) == sp.factor_terms(p**3 * norm):
            return 2 * p**3 * rest
    return None
