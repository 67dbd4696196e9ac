"""The integrals of x**s exp(quadratic) times sines and cosines, where these have a closed form."""

from dataclasses import dataclass
from math import comb, perm, prod
from typing import TypeAlias

import sympy as sp

from derive.checker.exact.field import Element, Generator
from derive.checker.exact.powers import HALF, conjugate, exp, general_power, log, power
from derive.checker.exact.signs import NEGATIVE, POSITIVE
from derive.checker.exact.special import gamma
from derive.checker.exact.tower import Tower
from derive.checker.exact.zero import rarely_zero

Limit: TypeAlias = Element | sp.Expr  # the expression is an infinity
_HIGHEST_POWER = 40


class _NoRule(Exception):
    pass


@dataclass(frozen=True)
class _Kernel:
    """x**power exp(linear x + square x**2)."""

    power: Element
    linear: Element
    square: Element


def integral(tower: Tower, x: Generator, term: Element, low: Limit, high: Limit) -> Element | None:
    """Of a monomial in generators that hold x, over another."""
    if len(term.num) != 1 or len(term.den) != 1:
        return None
    try:
        parts = [weight * _of_kernel(tower, kernel, low, high) for weight, kernel in _kernels(tower, x, term)]
    except _NoRule:
        return None
    return sum(parts, tower.field.zero).scaled(term.num.leading_coefficient())


def _kernels(tower: Tower, x: Generator, term: Element) -> list[tuple[Element, _Kernel]]:
    ring, variable = tower.field, tower.element(x)
    exponent = power_ = ring.zero
    waves = [(ring.one, ring.zero)]  # each is weight * exp(phase)
    for generator in term.generators:
        count = int(term.num.degrees()[generator.index] - term.den.degrees()[generator.index])
        if generator is x:
            power_ += count
        elif generator.real and generator.radicand is not None and generator.radicand.equals(variable):
            power_ += ring.number(count) / int(generator.degree)
        elif generator.exponent is not None:
            exponent += generator.exponent * count
        elif generator.angle is not None and 0 < count <= _HIGHEST_POWER and len(waves) * count < 200:
            waves = [(w * v, p + q) for w, p in waves for v, q in _waves(tower, generator, count)]
        else:
            raise _NoRule
    if tower.signs.has(variable, POSITIVE):
        (logarithm,) = log(tower, variable).generators
        exponent, extra, *_ = _coefficients(tower, exponent, logarithm, 1)
        power_ += extra
    kernels = []
    for weight, phase in waves:
        constant, linear, square = _coefficients(tower, exponent + phase, x, 2)
        if any(x.expr in part.symbols for part in (power_, constant, linear, square)):
            raise _NoRule
        kernels.append((weight * exp(tower, constant), _Kernel(power_, linear, square)))
    return kernels


def _waves(tower: Tower, generator: Generator, count: int) -> list[tuple[Element, Element]]:
    """A power of a cosine or a sine, by the binomial theorem."""
    assert generator.angle is not None
    is_cosine, turn = generator.sine is not None, tower.i * generator.angle
    scale = (tower.field.number(2) if is_cosine else tower.i * 2) ** -count
    sign = 1 if is_cosine else -1
    return [(scale * (comb(count, k) * sign**k), turn * (count - 2 * k)) for k in range(count + 1)]


def _coefficients(tower: Tower, element: Element, generator: Generator, degree: int) -> list[Element]:
    ring = tower.field
    parts = ring.coefficients(element.num, generator.index)
    if len(parts) > degree + 1 or element.den.degrees()[generator.index]:
        raise _NoRule
    return [ring.fraction(part, element.den) for part in parts] + [ring.zero] * (degree + 1 - len(parts))


def _of_kernel(tower: Tower, kernel: _Kernel, low: Limit, high: Limit) -> Element:
    number = kernel.power.rational
    whole = int(number.p) if number is not None and number.q == 1 and 0 <= number <= _HIGHEST_POWER else None
    if kernel.linear.is_zero and kernel.square.is_zero:
        return _of_power(tower, kernel.power + 1, low, high)
    if whole is not None and kernel.square.is_zero:
        return _primitive(tower, whole, kernel.linear, high) - _primitive(tower, whole, kernel.linear, low)
    if whole is not None and low is -sp.oo and high is sp.oo:
        return _gaussian_moment(tower, whole, kernel)
    if isinstance(low, Element) and low.is_zero and high is sp.oo:
        order, rate = (1, -kernel.linear) if kernel.square.is_zero else (2, -kernel.square)
        shape = (kernel.power + 1) / order
        if (order == 1 or kernel.linear.is_zero) and all(tower.signs.has(e, POSITIVE) for e in (rate, shape)):
            return gamma(tower, shape) * general_power(tower, rate, -shape) / order
    raise _NoRule


def _of_power(tower: Tower, raised: Element, low: Limit, high: Limit) -> Element:
    """Of x**(raised - 1)."""
    polynomial = raised.rational is not None and raised.is_integer and raised.rational > 0

    def at(end: Limit) -> Element:
        if not isinstance(end, Element):
            if end is sp.oo and tower.signs.has(raised, NEGATIVE):
                return tower.field.zero
        elif polynomial or (tower.signs.has(end, POSITIVE) and tower.signs.is_nonzero(raised.num)):
            return general_power(tower, end, raised) / raised
        elif end.is_zero and tower.signs.has(raised, POSITIVE):
            return end
        elif raised.is_zero and tower.signs.has(end, POSITIVE):
            return log(tower, end)
        raise _NoRule

    if not polynomial and (high is -sp.oo or low is -sp.oo):
        raise _NoRule
    return at(high) - at(low)


def _primitive(tower: Tower, degree: int, rate: Element, end: Limit) -> Element:
    """Of x**degree exp(rate x), at an end."""
    mirror = conjugate(tower, rate)
    if not isinstance(end, Element):
        if mirror is None or not tower.signs.has(rate + mirror, NEGATIVE if end is sp.oo else POSITIVE):
            raise _NoRule
        return tower.field.zero
    size = rate if mirror is None else rate * mirror
    if not tower.signs.is_nonzero(size.num) and (
        rate.symbols & tower.bound or not rarely_zero(tower, rate.num)
    ):
        raise _NoRule
    terms = (
        end ** (degree - k) * rate ** (-k - 1) * ((-1) ** k * perm(degree, k)) for k in range(degree + 1)
    )
    return sum(terms, tower.field.zero) * exp(tower, rate * end)


def _gaussian_moment(tower: Tower, degree: int, kernel: _Kernel) -> Element:
    if not tower.signs.has(kernel.square, NEGATIVE):
        raise _NoRule
    variance = (kernel.square * -2).inverse()
    mean = kernel.linear * variance
    terms = (
        mean ** (degree - k) * variance ** (k // 2) * (comb(degree, k) * prod(range(1, k, 2)))
        for k in range(0, degree + 1, 2)
    )
    mass = power(tower, tower.pi * variance * 2, HALF) * exp(tower, mean * kernel.linear * HALF)
    return sum(terms, tower.field.zero) * mass
