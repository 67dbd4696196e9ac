"""Closed forms for waves over a power, summed or integrated to infinity, where numbers converge slowly.

These are the integrals of Dirichlet, Frullani and Borwein, and the series of Euler and Fourier.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, reduce

import sympy as sp

from derive.checker.domain import Domain
from derive.checker.inputs import nodes
from derive.checker.values import check_time

# {(power, rate): weight} is the sum of weight * x**power * exp(rate * x).
Waves = dict[tuple[int, sp.Expr], sp.Expr]

_MOST_WAVES, _HIGHEST_POWER, _LARGEST_BODY = 1100, 24, 120
_OF_A_LINE = (sp.exp, sp.sin, sp.cos, sp.sinc)
_X = sp.Dummy("x", real=True)


class _NoRule(Exception):
    pass


def may_have_closed_form(node: sp.Basic) -> bool:
    """By its look alone. Finding the form expands products, which may take long."""
    if not isinstance(node, sp.Sum | sp.Integral) or len(node.limits) > 1 or node.limits[0][-1] is not sp.oo:
        return False
    inner = list(nodes(node.function))
    if len(inner) > _LARGEST_BODY or not node.is_commutative or node.function.is_Matrix:
        return False
    varying = [part for part in inner if part.args and part.has(node.variables[0])]
    divisors = [part.base for part in varying if part.is_Pow and part.exp.is_Integer and part.exp < 0]
    return (
        all(isinstance(part, (sp.Add, sp.Mul, sp.Pow, *_OF_A_LINE)) for part in varying)
        and len(divisors) + node.has(sp.sinc) > 0
        and not any(base.has(sp.Pow, sp.Function) for base in divisors)
    )


def closed_form(node: sp.Expr, domain: Domain) -> sp.Expr:
    """The value of a sum or an integral that `may_have_closed_form`, if it converges; else the node."""
    variable, low, _ = node.limits[0]
    known = {s: _stand_in(s, domain) for s in node.free_symbols if s in domain.narrowed}
    value = _value(isinstance(node, sp.Sum), node.function.xreplace(known | {variable: _X}), low)
    return node if value is None else value.xreplace({new: old for old, new in known.items()})


@lru_cache(maxsize=64)  # the search for a repair asks again with each edit
def _value(is_sum: bool, body: sp.Expr, low: sp.Expr) -> sp.Expr | None:
    with suppress(_NoRule):
        if is_sum:
            return _series(_from_one(body, low))
        if low in (0, -sp.oo):
            halves = [body] if low == 0 else [body, body.xreplace({_X: -_X})]
            return sp.Add(*(_integral(_waves(half)) for half in halves))
    return None


def _stand_in(symbol: sp.Symbol, domain: Domain) -> sp.Dummy:
    lows = domain[symbol].lows
    positive = any(end.value.is_positive or (end.strict and end.value.is_nonnegative) for end in lows)
    return sp.Dummy(symbol.name, real=True, positive=positive or None)


def _waves(expr: sp.Expr) -> Waves:
    if not expr.has(_X):
        return {(0, sp.S.Zero): expr}
    if expr == _X:
        return {(1, sp.S.Zero): sp.S.One}
    if expr.is_Add:
        return _collected(item for term in expr.args for item in _waves(term).items())
    if expr.is_Mul:
        return reduce(_times, map(_waves, expr.args))
    if expr.is_Pow:
        return _power(expr.base, expr.exp)
    if not isinstance(expr, _OF_A_LINE):
        raise _NoRule
    slope, offset = _line(expr.args[0])
    if isinstance(expr, sp.exp):
        return {(0, slope): sp.exp(offset)}
    if isinstance(expr, sp.sinc):
        if offset != 0 or not slope.is_nonzero:
            raise _NoRule
        return _times(_waves(sp.sin(slope * _X)), {(-1, sp.S.Zero): 1 / slope})
    return _collected(
        (
            (0, sp.expand(unit * slope)),
            (sp.cos(offset) + unit * sp.sin(offset)) / (2 if isinstance(expr, sp.cos) else 2 * unit),
        )
        for unit in (sp.I, -sp.I)
    )


def _power(base: sp.Expr, exponent: sp.Expr) -> Waves:
    if base == -1:
        return _waves(sp.exp(sp.I * sp.pi * exponent, evaluate=False))
    if not exponent.is_Integer or not 0 < abs(exponent) <= _HIGHEST_POWER:
        raise _NoRule
    waves = _waves(base)
    if exponent < 0:
        if len(waves) != 1:
            raise _NoRule
        waves = {(-power, -rate): 1 / weight for (power, rate), weight in waves.items()}
    return reduce(_times, [waves] * abs(exponent))


def _line(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The slope and the offset."""
    waves = _waves(expr)
    slope, offset = (waves.pop((power, sp.S.Zero), sp.S.Zero) for power in (1, 0))
    if waves:
        raise _NoRule
    return slope, offset


def _times(a: Waves, b: Waves) -> Waves:
    if len(a) * len(b) > _MOST_WAVES:
        raise _NoRule
    return _collected(((p + q, r + s), v * w) for (p, r), v in a.items() for (q, s), w in b.items())


def _collected(items: Iterable[tuple[tuple[int, sp.Expr], sp.Expr]]) -> Waves:
    total: Waves = defaultdict(lambda: sp.S.Zero)
    for key, weight in items:
        check_time()
        total[key] += sp.expand(weight) if weight.has(sp.Add) else weight
    return {key: weight for key, weight in total.items() if weight != 0}


def _damping_and_frequency(rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    damping, frequency = -rate.coeff(sp.I, 0), rate.coeff(sp.I)
    if not (damping.is_real and frequency.is_real and sp.expand(sp.I * frequency - damping) == rate):
        raise _NoRule
    return damping, frequency


def _integral(waves: Waves) -> sp.Expr:
    """From 0, as the sum of each wave's finite part. The infinite parts must cancel."""
    poles = _collected(
        ((power + k, sp.S.Zero), weight * rate**k / sp.factorial(k))
        for (power, rate), weight in waves.items()
        for k in range(-power)
    )
    if poles:
        raise _NoRule
    return sp.Add(*(sp.expand_mul(weight * _finite_part(*key)) for key, weight in waves.items()))


def _finite_part(power: int, rate: sp.Expr) -> sp.Expr:
    damping, frequency = _damping_and_frequency(rate)
    if rate == 0 and power < -1:
        return sp.S.Zero
    if damping.is_positive and power >= 0:
        return sp.factorial(power) / (-rate) ** (power + 1)
    if damping.is_positive:
        logarithm = sp.log(damping**2 + frequency**2) / 2 - sp.I * sp.atan(frequency / damping)
    elif damping == 0 and rate != 0 and power < 0:
        side = -1 if frequency.could_extract_minus_sign() else 1  # so that opposite waves share their terms
        size = sp.log(abs(side * frequency), evaluate=False)
        logarithm = size - sp.I * sp.pi / 2 * side * sp.sign(side * frequency)
    else:
        raise _NoRule
    order = -power - 1
    return sp.expand(rate**order) / sp.factorial(order) * (sp.harmonic(order) - logarithm)


def _from_one(body: sp.Expr, low: sp.Expr) -> Waves:
    """The terms of a series over k or over 2 k + 1, counted by that divisor."""
    divisors = [n.base for n in nodes(body) if n.is_Pow and n.exp.is_negative and n.base.has(_X)]
    step, offset = _line(divisors[0]) if divisors else (1, 0)
    if step not in (1, 2) or not low.is_Integer or step * low + offset != 1:
        raise _NoRule
    body = body.xreplace({_X: (_X - offset) / step})
    return _waves(body if step == 1 else body * (1 - (-1) ** _X) / 2)


def _series(waves: Waves) -> sp.Expr:
    """Each wave sums to a periodic Bernoulli polynomial and a Clausen function."""
    terms, clausen = [], []
    for (power, rate), weight in waves.items():
        damping, angle = _damping_and_frequency(rate)
        if damping != 0 or power >= 0:
            raise _NoRule
        order, half_turns = -power, angle.coeff(sp.pi).as_coeff_Add()[0]
        rest = angle - sp.pi * half_turns
        side = -1 if rest.could_extract_minus_sign() or (rest == 0 and half_turns % 2 > 1) else 1
        angle, weight = side * rest + sp.pi * (side * half_turns % 2), weight * side**order
        scale = -((2 * sp.pi * sp.I) ** order) / (2 * sp.factorial(order))
        terms.append(sp.expand_mul(weight * scale) * _periodic_bernoulli(order, angle / (2 * sp.pi)))
        clausen.append(((order, angle), weight * side))
    return sp.Add(*terms, *(weight * _clausen(*key) for key, weight in _collected(clausen).items()))


def _periodic_bernoulli(order: int, turns: sp.Expr) -> sp.Expr:
    turns = sp.expand(turns)
    if order == 1:  # on a jump, a Fourier series takes the mean
        return turns - (sp.floor(turns) + sp.ceiling(turns)) / 2
    return sp.bernoulli(order, turns - sp.floor(turns))


def _clausen(order: int, angle: sp.Expr) -> sp.Expr:
    """The sum of cos(k angle) / k**order; for an even order, of i sin(k angle) / k**order."""
    if order == 1 and angle != 0:
        return -sp.log(abs(2 * sp.sin(angle / 2)))
    if order == 1 or angle not in (0, sp.pi):
        raise _NoRule
    if order % 2 == 0:
        return sp.S.Zero
    return sp.zeta(order) * (1 if angle == 0 else sp.Integer(2) ** (1 - order) - 1)
