"""Identities that avoid cancellation, as data, and the search for places where they apply.

Lowering builds a rule's `after` itself, so what the tests have the checker certify is what runs.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, permutations

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from export.program.algebra import LARGEST_PRODUCT_POWER

a, b, c = sp.symbols("a b c", real=True)
Values = dict[sp.Symbol, sp.Expr]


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
    values: Values
    terms: tuple[sp.Expr, ...]
    factor: sp.Expr = sp.S.One


def _where_signs_differ(quotient: sp.Expr) -> sp.Expr:
    """After an overflow the plain sum is kept: it shows the infinity, which a quotient would turn into 0."""
    return sp.Piecewise((quotient, (a * b < 0) & (a * b >= -int(sys.float_info.max))), (a + b, True))


LOG1P = Rule("log(1 + x)", sp.log(1 + a), log1p(a))
SINH = Rule("exp(x) - exp(-x)", sp.exp(a) - sp.exp(-a), 2 * sp.sinh(a))
POWER = Rule("x^y - 1", a**b - 1, sp.Piecewise((expm1(c), abs(c) < 1), (a**b - 1, True)), b * sp.log(a))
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


def _difference(function: sp.FunctionClass, after: sp.Expr, close: sp.Basic) -> Rule:
    before = function(a) - function(b)
    name = f"{function}(x + h) - {function}(x)"
    return Rule(name, before, sp.Piecewise((after, close), (before, True)), a - b)


_DIFFERENCES = {
    sp.log: _difference(sp.log, log1p(c / b), 2 * abs(c) < b),
    sp.exp: _difference(sp.exp, sp.exp(b) * expm1(c), abs(c) < 1),
    sp.sin: _difference(sp.sin, sp.cos(b) * sp.sin(c) - 2 * sp.sin(b) * sp.sin(c / 2) ** 2, abs(c) < 1),
    sp.cos: _difference(sp.cos, -sp.sin(b) * sp.sin(c) - 2 * sp.cos(b) * sp.sin(c / 2) ** 2, abs(c) < 1),
}
RULES = (LOG1P, SINH, POWER, SQUARES, CUBES, *_NEAR_ONE.values(), *_DIFFERENCES.values())

_MOST_TERMS = 6  # of a sum whose pairs are all tried
_MOST_NODES = 400  # of a term that is raised to a power
_MOST_NODES_EXPANDED = 40


def find_matches(terms: Sequence[sp.Expr]) -> list[Match]:
    """Groups among the terms of a sum that may cancel, no term in two of them."""
    free = set(terms)
    matches = []
    for match in (*_beside_one(terms), *_radicals(terms), *_differences(terms)):
        if free.issuperset(match.terms):
            free.difference_update(match.terms)
            matches.append(match)
    return matches


def _beside_one(terms: Sequence[sp.Expr]) -> Iterator[Match]:
    """Pairs k f(x) + k g(x), for any common factor k, where g is mostly 1 or -1."""
    by_factors = {_split(sp.Mul.make_args(term)): term for term in terms}
    for term in terms:
        factors = sp.Mul.make_args(term)
        for index, factor in enumerate(factors):
            for rule, values, sign, partner in _rules_for(factor, few_terms=len(terms) <= _MOST_TERMS):
                number, rest = _split(factors[:index] + factors[index + 1 :])
                if (other := by_factors.get((sign * number, rest.union(partner)))) is not None:
                    yield Match(rule, values, (term, other), sp.Mul(number, *rest))


def _rules_for(factor: sp.Expr, few_terms: bool) -> Iterator[tuple[Rule, Values, int, list[sp.Expr]]]:
    """Each rule for this f(x), the values of its symbols, and the sign and factors of its g(x)."""
    base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
    for sign in (-1, 1):
        if rule := _NEAR_ONE.get((base.func, power, sign)):
            yield rule, {a: base.args[0]}, sign, []
    if few_terms and factor.func is sp.exp and _is_small(factor):
        yield SINH, {a: factor.args[0]}, -1, [sp.exp(-factor.args[0])]
    if not (power.is_Number and abs(power) <= LARGEST_PRODUCT_POWER):
        exponent = sp.Mul(power, sp.log(base, evaluate=False), evaluate=False)
        yield POWER, {a: base, b: power, c: exponent}, -1, []


def _differences(terms: Sequence[sp.Expr]) -> Iterator[Match]:
    """Pairs k f(x + h) - k f(x), whose h is had without a subtraction."""
    calls = [
        (term, factor, _split(factors[:index] + factors[index + 1 :]))
        for term in (terms if len(terms) <= _MOST_TERMS else ())
        for factors in [sp.Mul.make_args(term)]
        for index, factor in enumerate(factors)
        if factor.func in _DIFFERENCES
    ]
    for (first, f, (number, rest)), (second, g, other) in permutations(calls, 2):
        if f.func is g.func and other == (-number, rest) and _is_small(f) and _is_small(g):
            shifted, base = set(sp.Add.make_args(f.args[0])), set(sp.Add.make_args(g.args[0]))
            if shifted & base and len(shifted) >= len(base):
                values = {a: f.args[0], b: g.args[0], c: f.args[0] - g.args[0]}
                yield Match(_DIFFERENCES[f.func], values, (first, second), sp.Mul(number, *rest))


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
    real, factors = without_real_cube_root(sp.Mul.make_args(term))
    radicand = root.base if real is None else real
    if real is None:
        factors = tuple(factor for factor in factors if not _root_of(factor, degree))
    if (real is not None and degree != 3) or sum(
        bool(_root_of(f, degree)) for f in sp.Mul.make_args(term)
    ) > 1:
        return [term**degree]
    return [sp.Mul(*factors) ** degree * part for part in sp.Add.make_args(radicand)]


def without_real_cube_root(factors: tuple[sp.Expr, ...]) -> tuple[sp.Expr | None, tuple[sp.Expr, ...]]:
    """x and the other factors, if two of them are sign(x) and |x|^(1/3)."""
    for sign in (factor for factor in factors if isinstance(factor, sp.sign)):
        for root in (factor for factor in factors if factor.is_Pow and factor.exp == sp.Rational(1, 3)):
            x = sign.args[0]
            if isinstance(root.base, sp.Abs) and _is_same_size(x, root.base.args[0]):
                return x, tuple(factor for factor in factors if factor is not sign and factor is not root)
    return None, factors


def _cancelled(terms: list[sp.Expr]) -> sp.Expr | None:
    """The sum, if at least two of the terms vanish in it."""
    total = sp.Add(*terms)
    if len(sp.Add.make_args(total)) > len(terms) - 2:
        total = _with_plain_signs(total)
    if len(sp.Add.make_args(total)) > len(terms) - 2 and _is_cheap_to_expand(total):
        total = sp.expand(total)
    return total if len(sp.Add.make_args(total)) <= len(terms) - 2 else None


def _is_same_size(x: sp.Expr, y: sp.Expr) -> bool:
    """SymPy turns differences round inside an absolute value."""
    if x == y or not _is_small(x):
        return bool(x == y)
    return _with_plain_signs(x) in (_with_plain_signs(y), _with_plain_signs(-y))


def _with_plain_signs(expr: sp.Expr) -> sp.Expr:
    """Each sum that is a factor or has an integer power in one form, whatever its sign and content."""
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return expr
    expr = expr.func(*map(_with_plain_signs, expr.args))
    if expr.is_Add:
        return expr
    number, factors = sp.S.One, []
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(expr)):
        if base.is_Add and power.is_Integer:
            content, base = base.primitive()
            content, base = (-content, -base) if base.could_extract_minus_sign() else (content, base)
            number *= content**power
        factors.append(base**power)
    return sp.Mul(number, *factors)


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
