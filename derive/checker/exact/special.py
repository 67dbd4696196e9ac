"""Special functions in the tower: their symmetries, recurrences and multiplication formulas."""

from collections.abc import Callable
from math import prod
from typing import Any

import sympy as sp
from flint import fmpq, fmpz

from derive.checker.exact.elementary import Rule, cos_sin, odd
from derive.checker.exact.field import Element, Generator, GiveUp, Nowhere, content
from derive.checker.exact.powers import HALF, exp, general_power, log, power
from derive.checker.exact.signs import NONNEGATIVE, POSITIVE
from derive.checker.exact.tower import Tower

_MOST_FACTORS = 200
# The factors of f(n) and f(n - 1) in f(n + 1), from n and the function's other arguments.
Recurrence = Callable[..., tuple[Element | int, Element | int]]


def _small_integer(element: Element) -> int | None:
    number = element.rational
    return int(number.p) if number is not None and number.q == 1 and abs(number) <= _MOST_FACTORS else None


def _rising_product(u: Element, count: int) -> Element:
    return prod((u + k for k in range(count)), start=u.field.one)


def _as_multiple(tower: Tower, key: str, u: Element) -> int:
    """The whole number a in u = a w + c, where w is shared by all arguments of this shape."""
    variable = u - u.constant_term
    scale = content(variable.num)
    return tower.multiple((key, (variable / scale).key), scale)[0]


def reciprocal_gamma(tower: Tower, u: Element) -> Element:
    """1/gamma is entire, so its recurrence and Gauss's formula hold at every point."""
    if u.rational is not None:
        return _reciprocal_gamma_of_number(tower, u.rational)
    count = _as_multiple(tower, "gamma", u)
    if count < 0 and is_continuous(tower, u):
        return cos_sin(tower, tower.pi * u)[1] / (tower.pi * reciprocal_gamma(tower, -u + 1))
    count = abs(count)
    if not 1 < count <= 12:
        return _shifted_reciprocal_gamma(tower, u)
    scale = power(tower, tower.pi * 2, fmpq(count - 1, 2))
    scale *= general_power(tower, tower.field.number(count), -u + HALF)
    return prod((_shifted_reciprocal_gamma(tower, (u + k) / count) for k in range(count)), start=scale)


def _shifted_reciprocal_gamma(tower: Tower, u: Element) -> Element:
    top, distance = tower.anchor("gamma", u, max)
    positive = tower.signs.has(top, POSITIVE)
    generator = tower.applied("1/gamma", [top], lambda: 1 / sp.gamma(top.expr, evaluate=False), real=positive)
    if positive and not generator.lows:
        tower.bracket(generator, low=0, strict=True)
    return _rising_product(u, distance) * tower.element(generator)


def _reciprocal_gamma_of_number(tower: Tower, number: fmpq) -> Element:
    ring, whole = tower.field, int(number.floor())
    if abs(whole) > 2000:
        raise GiveUp
    part = number - whole
    if part == 0:
        return ring.number(fmpq(1, fmpz.fac_ui(whole - 1))) if whole > 0 else ring.zero
    if part == HALF:
        base = power(tower, tower.pi, -HALF)
    elif part > HALF:
        mirror = _reciprocal_gamma_of_number(tower, 1 - part)
        base = cos_sin(tower, tower.pi * part)[1] / (tower.pi * mirror)
    else:
        base = tower.opaque(sp.gamma, ring.number(part), real=True, nonzero=True).inverse()
    if whole < 0:
        return base * _rising_product(ring.number(number), -whole)
    return base / _rising_product(ring.number(part), whole)


def gamma(tower: Tower, u: Element) -> Element:
    reciprocal = reciprocal_gamma(tower, u)
    if reciprocal.is_zero:
        raise Nowhere
    return reciprocal.inverse()


def is_continuous(tower: Tower, u: Element) -> bool:
    """Whether what holds for nearly every value of u holds for the rest by continuity."""
    variables = (g for g in tower.field.used(u.num) if any(tower.named.get(s) is g for s in g.symbols))
    leads = (tower.field.coefficients(u.num, g.index)[-1] for g in variables if not g.integer)
    return not tower.jumps and any(map(tower.signs.is_nonzero, leads))


def _avoids_poles(tower: Tower, u: Element) -> bool:
    if tower.signs.has(u, POSITIVE) or (u.rational is not None and u.rational.q != 1):
        return True
    return is_continuous(tower, u)


def rising(tower: Tower, u: Element, count: Element) -> Element | None:
    if (steps := _small_integer(count)) is not None and steps >= 0:
        return _rising_product(u, steps)
    # At a pole of both gammas the value is a convention, continuous only for a whole count.
    if tower.signs.has(u + count, POSITIVE) or (count.is_integer and _avoids_poles(tower, u + count)):
        return gamma(tower, u + count) * reciprocal_gamma(tower, u)
    return None


def _binomial(tower: Tower, n: Element, k: Element) -> Element | None:
    if (steps := _small_integer(k)) is not None and steps < 0:
        return tower.field.zero
    falling = rising(tower, n - k + 1, k)
    return None if falling is None else falling * reciprocal_gamma(tower, k + 1)


def _beta(tower: Tower, a: Element, b: Element | None = None) -> Element | None:
    b = a if b is None else b
    if not (_avoids_poles(tower, a) and _avoids_poles(tower, b)):
        return None
    return gamma(tower, a) * gamma(tower, b) * reciprocal_gamma(tower, a + b)


def _polygamma(tower: Tower, order: Element, u: Element) -> Element | None:
    m = _small_integer(order)
    if m is None or m < 0 or not _avoids_poles(tower, u):
        return None
    count = 1 if u.rational is not None else _as_multiple(tower, "polygamma", u)
    if count < 0 and m == 0 and is_continuous(tower, u):
        cosine, sine = cos_sin(tower, tower.pi * u)
        mirror = _polygamma(tower, order, -u + 1)
        return None if mirror is None else mirror - tower.pi * cosine / sine
    if not 1 < count <= 12:
        return _shifted_polygamma(tower, m, u)
    total = sum((_shifted_polygamma(tower, m, (u + k) / count) for k in range(count)), tower.field.zero)
    return total.scaled(fmpq(1, count ** (m + 1))) + (0 if m else log(tower, tower.field.number(count)))


def _shifted_polygamma(tower: Tower, m: int, u: Element) -> Element:
    """Shifted upwards, away from the poles."""
    top, distance = tower.anchor(("polygamma", m), u, max)
    steps = sum(((u + k) ** (-m - 1) for k in range(distance)), tower.field.zero)
    value = tower.opaque(sp.polygamma, tower.field.number(m), top, real=top.is_real)
    return value - steps.scaled((-1) ** m * fmpz.fac_ui(m))


def _harmonic(tower: Tower, n: Element, order: Element | None = None) -> Element | None:
    ring = tower.field
    m = 1 if order is None else _small_integer(order)
    if m is None or m < 1:
        return None
    if (count := _small_integer(n)) is not None and count >= 0:
        return ring.number(sum(fmpq(1, k**m) for k in range(1, count + 1)))
    value = _polygamma(tower, ring.number(m - 1), n + 1)
    if value is None:
        return None
    limit = tower.constant(sp.EulerGamma if m == 1 else sp.zeta(m, evaluate=False))
    return limit + value.scaled(fmpq((-1) ** (m - 1), fmpz.fac_ui(m - 1)))


def _upper_gamma(tower: Tower, s: Element, z: Element) -> Element | None:
    if tower.jumps or z.is_zero:
        return None
    order, distance = tower.anchor("uppergamma", s, min)
    value = tower.opaque(sp.uppergamma, order, z)
    for k in range(distance):
        value = (order + k) * value + general_power(tower, z, order + k) * exp(tower, -z)
    return value


def _lower_gamma(tower: Tower, s: Element, z: Element) -> Element | None:
    upper = _upper_gamma(tower, s, z) if _avoids_poles(tower, s) else None
    return None if upper is None else gamma(tower, s) - upper


def _odd(head: Any, reach: int | None = None) -> Callable[[Tower, Element], Element]:
    def rule(tower: Tower, u: Element) -> Element:
        flip = -1 if not u.is_zero and u.num.leading_coefficient() < 0 else 1
        return odd(tower, head, u * flip, reach, real=u.is_real) * flip

    return rule


def _lambert(tower: Tower, u: Element, branch: Element | None = None) -> Element | None:
    if branch is not None and not branch.is_zero:
        return None
    for factor in u.generators:
        guesses = [tower.element(factor)] if factor.exponential else []
        if factor.exponent is not None:
            count = u.num.degrees()[factor.index] - u.den.degrees()[factor.index]
            guesses.append(factor.exponent * int(count))
        for w in guesses:
            if tower.signs.has(w + 1, NONNEGATIVE) and (w * exp(tower, w)).equals(u):
                return w
    if u.is_zero or (tower.jumps and not tower.signs.is_nonzero(u.num)):
        return None
    real = tower.signs.has(u, NONNEGATIVE)
    generator: Generator = tower.applied(
        sp.LambertW, [u], real=real, find_bounds=lambda: tower.follow_sign(generator, u)
    )
    if real:  # a generator with an exponential is taken to be its principal logarithm, as a real one is
        generator.exponential = lambda: u / tower.element(generator)
    return tower.element(generator)


def _recurrent(head: Any, step: Recurrence, least: int | None = None, *, divides: bool = False) -> Rule:
    """A three-term recurrence in the first argument, which holds from the order `least` up."""

    def rule(tower: Tower, order: Element, *rest: Element) -> Element | None:
        if divides and (tower.jumps or rest[0].is_zero):
            return None
        if least is not None and not tower.signs.has(order - least, NONNEGATIVE):
            return None
        if order.rational is not None and (not divides or order.rational.q == 2):
            return None  # SymPy writes these out
        lowest, distance = tower.anchor(head, order, min)
        if least is not None and not tower.signs.has(lowest - least, NONNEGATIVE):
            return None
        values = [tower.opaque(head, lowest + k, *rest) for k in range(min(2, distance + 1))]
        for k in range(1, distance):
            current, previous = step(lowest + k, *rest)
            values.append(values[-1] * current + values[-2] * previous)
        return values[-1]

    return rule


def _fibonacci(head: Any) -> Rule:
    numbers = _recurrent(head, lambda _: (1, 1))
    return lambda tower, n, *rest: None if rest else numbers(tower, n)


def _polylog(tower: Tower, s: Element, z: Element) -> Element | None:
    order = _small_integer(s)
    if order == 1:
        return -log(tower, -z + 1)
    return z * power(tower, -z + 1, fmpq(-1)) if order == 0 else None


_erf = _odd(sp.erf, reach=1)

RULES: dict[Any, Rule] = {
    sp.gamma: gamma,
    sp.factorial: lambda tower, n: gamma(tower, n + 1),
    sp.binomial: _binomial,
    sp.beta: _beta,
    sp.RisingFactorial: rising,
    sp.FallingFactorial: lambda tower, u, count: rising(tower, u - count + 1, count),
    sp.catalan: lambda tower, n: (
        gamma(tower, n * 2 + 1) * reciprocal_gamma(tower, n + 1) * reciprocal_gamma(tower, n + 2)
        if tower.signs.has(n, NONNEGATIVE)
        else None
    ),
    sp.loggamma: lambda tower, u: log(tower, gamma(tower, u)) if tower.signs.has(u, POSITIVE) else None,
    sp.polygamma: _polygamma,
    sp.digamma: lambda tower, u: _polygamma(tower, tower.field.zero, u),
    sp.trigamma: lambda tower, u: _polygamma(tower, tower.field.one, u),
    sp.harmonic: _harmonic,
    sp.uppergamma: _upper_gamma,
    sp.lowergamma: _lower_gamma,
    sp.erf: _erf,
    sp.erfc: lambda tower, u: -_erf(tower, u) + 1,
    sp.erfi: lambda tower, u: -tower.i * _erf(tower, tower.i * u),
    sp.erf2: lambda tower, a, b: _erf(tower, b) - _erf(tower, a),
    **{head: _odd(head) for head in (sp.Si, sp.Shi, sp.fresnels, sp.fresnelc)},
    sp.LambertW: _lambert,
    sp.polylog: _polylog,
    sp.besselj: _recurrent(sp.besselj, lambda n, z: (n * 2 / z, -1), divides=True),
    sp.bessely: _recurrent(sp.bessely, lambda n, z: (n * 2 / z, -1), divides=True),
    sp.besseli: _recurrent(sp.besseli, lambda n, z: (n * -2 / z, 1), divides=True),
    sp.besselk: _recurrent(sp.besselk, lambda n, z: (n * 2 / z, 1), divides=True),
    sp.chebyshevt: _recurrent(sp.chebyshevt, lambda _, x: (x * 2, -1)),
    sp.chebyshevu: _recurrent(sp.chebyshevu, lambda _, x: (x * 2, -1)),
    sp.hermite: _recurrent(sp.hermite, lambda n, x: (x * 2, n * -2), least=0),
    sp.legendre: _recurrent(sp.legendre, lambda n, x: ((n * 2 + 1) * x / (n + 1), -n / (n + 1)), least=0),
    sp.laguerre: _recurrent(sp.laguerre, lambda n, x: ((n * 2 + 1 - x) / (n + 1), -n / (n + 1)), least=0),
    sp.fibonacci: _fibonacci(sp.fibonacci),
    sp.lucas: _fibonacci(sp.lucas),
}
