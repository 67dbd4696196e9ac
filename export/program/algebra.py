"""Sums, products and powers of lowered factors: Horner's form, one division, powers as products."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from export.program.nodes import NAN, ONE, ZERO, Node, Op, select

LARGEST_PRODUCT_POWER = 16  # each multiplication may cost half an ulp
_DEEPEST_HORNER = 20
_ARITHMETIC = frozenset({Op.VAR, Op.ADD, Op.SUB, Op.MUL, Op.NEG, Op.FLOOR, Op.CEIL, Op.ABS, Op.MOD})

Constant = Callable[[sp.Expr], Node]


@dataclass(frozen=True, slots=True)
class Term:
    """An exact number times integer powers of nodes."""

    number: sp.Expr
    powers: dict[Node, int]


def integer_power(base: Node, n: int) -> Node:
    if n > LARGEST_PRODUCT_POWER:
        return Op.POW(base, n)
    if n <= 1:
        return base if n else ONE
    half = integer_power(base, n // 2)
    return half * half * base if n % 2 else half * half


def principal_cube_root(base: Node) -> Node:
    """As in NumPy, a negative number has no real power 1/3."""
    return Op.CBRT(base) if base.op is Op.ABS else select(base < 0, NAN, Op.CBRT(base))


def product(term: Term, constant: Constant) -> Node:
    powers = term.powers
    above = [integer_power(base, n) for base, n in powers.items() if n > 0]
    below = [integer_power(base, -n) for base, n in powers.items() if n < 0]
    number = term.number
    # x/3 is exact where it can be, which x*0.333... is not; floor and Piecewise would see the difference.
    if _is_plain_fraction(number) and powers and all(base.op in _ARITHMETIC for base in powers):
        number, below = sp.Integer(number.p), [constant(sp.Integer(number.q)), *below]
    if number == -1 and above:
        above[0] = -above[0]
    elif number != 1 or not above:
        above.insert(0, constant(number))
    return reduce(Op.MUL, above) / reduce(Op.MUL, below) if below else reduce(Op.MUL, above)


def _is_plain_fraction(number: sp.Expr) -> bool:
    return bool(number.is_Rational and number.q & (number.q - 1) and max(abs(number.p), number.q) < 2**20)


def total(terms: list[Term], constant: Constant) -> Node:
    """The sum, with the added terms before the subtracted ones."""
    return _plain_sum(_nest(terms, constant, 0), constant)


def _plain_sum(terms: list[Term], constant: Constant) -> Node:
    ordered = sorted(terms, key=lambda term: (_is_negative(term, constant), not term.powers))
    result = product(ordered[0], constant) if ordered else ZERO
    for term in ordered[1:]:
        if _is_negative(term, constant):
            result = result - product(Term(-term.number, term.powers), constant)
        else:
            result = result + product(term, constant)
    return result


def _is_negative(term: Term, constant: Constant) -> bool:
    return bool(constant(term.number).value.real < 0)


def _nest(terms: list[Term], constant: Constant, depth: int) -> list[Term]:
    """Each term joins the polynomial in its commonest base, and each polynomial becomes one term."""
    counts = Counter(base for term in terms for base, n in term.powers.items() if n > 0)
    groups: dict[Node | None, list[Term]] = defaultdict(list)
    for term in terms:
        bases = [base for base, n in term.powers.items() if n > 0]
        groups[max(bases, key=counts.__getitem__, default=None)].append(term)
    nested = []
    for base, group in groups.items():
        if base is None or depth > _DEEPEST_HORNER or len({term.powers[base] for term in group}) < 2:
            nested += group
        else:
            nested.append(_horner(base, group, constant, depth))
    return nested


def _horner(base: Node, terms: list[Term], constant: Constant, depth: int) -> Term:
    coefficients: dict[int, list[Term]] = defaultdict(list)
    for term in terms:
        others = {other: n for other, n in term.powers.items() if other is not base}
        coefficients[term.powers[base]].append(Term(term.number, others))
    degrees = sorted(coefficients, reverse=True)
    carried: list[Term] = []
    for degree, lower in zip(degrees, [*degrees[1:], 0], strict=True):
        parts = carried + _nest(coefficients[degree], constant, depth + 1)
        inner = parts[0] if len(parts) == 1 else Term(sp.S.One, {_plain_sum(parts, constant): 1})
        carried = [Term(inner.number, {**inner.powers, base: inner.powers.get(base, 0) + degree - lower})]
    return carried[0]
