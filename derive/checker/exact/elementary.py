"""Trigonometric, hyperbolic, inverse and stepwise functions in the tower."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp
from flint import fmpq

from derive.checker.exact.field import Element, Generator, Nowhere, content
from derive.checker.exact.powers import HALF, absolute, conjugate, exp, half_wave, log, power, realised
from derive.checker.exact.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO
from derive.checker.exact.tower import Tower
from derive.checker.values import precision

# A rule gives None where it does not apply; the function then stays opaque.
Rule = Callable[..., Element | None]


def cos_sin(tower: Tower, angle: Element) -> tuple[Element, Element]:
    forward, backward = exp(tower, tower.i * angle), exp(tower, -tower.i * angle)
    cosine = realised(tower, (forward + backward) * HALF)
    sine = realised(tower, (backward - forward) * tower.i * HALF)
    if len(cosine.num) > 1 and angle.is_real and not tower.case.pins:
        # A multiple angle's sign cannot be read from those of its unit, so it is noted here.
        for value, phase in ((sine, angle), (cosine, angle + tower.pi / 2)):
            if tower.field.choices.get("bounded") and (side := half_wave(tower, phase)):
                tower.signs.learn(value, frozenset({side}))
    return cosine, sine


def cosh_sinh(tower: Tower, argument: Element) -> tuple[Element, Element]:
    forward, backward = exp(tower, argument), exp(tower, -argument)
    return (forward + backward) * HALF, (forward - backward) * HALF


def _sinc(tower: Tower, u: Element) -> Element | None:
    if u.is_zero:
        return tower.field.one
    # A lone complex symbol is zero at one point, where continuity serves; a real argument has cases.
    is_lone = len(u.generators) == 1 and u.generators[0].expr.is_Symbol and not u.is_real
    if (is_lone and not tower.jumps) or (case := tower.sign(u, [NONZERO, ZERO])) == 0:
        return cos_sin(tower, u)[1] / u
    return None if case is None else tower.field.one


def _leads_negative(element: Element) -> bool:
    return not element.is_zero and element.num.leading_coefficient() < 0


def odd(tower: Tower, head: Any, argument: Element, reach: Element | int | None, **traits: Any) -> Element:
    """An odd function. Given `reach`, it is real, has its argument's sign and stays within that size."""
    if argument.is_zero:
        return argument
    generator: Generator = tower.applied(head, [argument], **traits)
    if reach is not None and generator.real and not (generator.highs or generator.find_bounds):

        def find_bounds() -> None:
            tower.bracket(generator, -reach, reach, strict=head is not sp.asin)
            tower.follow_sign(generator, argument)

        generator.find_bounds = find_bounds
    return tower.element(generator)


def _atan(tower: Tower, u: Element) -> Element:
    if _leads_negative(u):
        return -_atan(tower, -u)

    def phase() -> Element:
        return (tower.i * u + 1) * power(tower, u * u + 1, -HALF)

    return odd(tower, sp.atan, u, tower.pi / 2, real=u.is_real, phase=phase)


def _asin(tower: Tower, u: Element) -> Element:
    if _leads_negative(u):
        return -_asin(tower, -u)
    if u.rational == 1:
        return tower.pi / 2
    room = -u * u + 1
    real = u.is_real and tower.signs.has(room, NONNEGATIVE)
    return odd(
        tower, sp.asin, u, tower.pi / 2, real=real, phase=lambda: tower.i * u + power(tower, room, HALF)
    )


def _acos(tower: Tower, u: Element) -> Element:
    return tower.pi / 2 - _asin(tower, u)


def _asinh(tower: Tower, u: Element) -> Element:
    if _leads_negative(u):
        return -_asinh(tower, -u)
    return log(tower, u + power(tower, u * u + 1, HALF))


def _acosh(tower: Tower, u: Element) -> Element:
    return log(tower, u + power(tower, u + 1, HALF) * power(tower, u - 1, HALF))


def _atanh(tower: Tower, u: Element) -> Element:
    return (log(tower, u + 1) - log(tower, -u + 1)) / 2


def _of_reciprocal(rule: Rule, *, defined_at_zero: bool = False) -> Rule:
    def applied(tower: Tower, u: Element) -> Element | None:
        if u.is_zero or (defined_at_zero and tower.sign(u, [NONZERO, ZERO]) != 0):
            return None
        return rule(tower, u.inverse())

    return applied


def _acot(tower: Tower, u: Element) -> Element | None:
    return tower.pi / 2 if u.is_zero else _of_reciprocal(_atan, defined_at_zero=True)(tower, u)


def _atan2(tower: Tower, y: Element, x: Element) -> Element | None:
    if not (x.is_real and y.is_real):
        return None
    if x.is_zero and y.is_zero:
        raise Nowhere

    def phase() -> Element:
        return (x + tower.i * y) * power(tower, x * x + y * y, -HALF)

    if tower.signs.has(x, POSITIVE):
        return _atan(tower, y / x)
    generator = tower.applied(sp.atan2, [y, x], real=True, phase=phase)
    if not generator.highs:
        tower.bracket(generator, low=-tower.pi, strict=True)
        tower.bracket(generator, high=tower.pi, strict=False)
    return tower.element(generator)


def _part(imaginary: bool) -> Callable[[Tower, Element], Element]:
    def rule(tower: Tower, z: Element) -> Element:
        mirror = conjugate(tower, z)
        if mirror is None:
            return tower.opaque(sp.im if imaginary else sp.re, z, real=True)
        return realised(tower, (mirror - z) * tower.i * HALF if imaginary else (z + mirror) * HALF)

    return rule


def _argument(tower: Tower, z: Element) -> Element | None:
    return _atan2(tower, *(_part(imaginary)(tower, z) for imaginary in (True, False)))


def _sign(tower: Tower, u: Element) -> Element | None:
    side = tower.sign(u, [NEGATIVE, ZERO, POSITIVE])
    return None if side is None else tower.field.number(side - 1)


def _heaviside(tower: Tower, u: Element, at_zero: Element) -> Element | None:
    side = tower.sign(u, [NEGATIVE, ZERO, POSITIVE])
    return None if side is None else (tower.field.zero, at_zero, tower.field.one)[side]


def _kronecker(tower: Tower, a: Element, b: Element) -> Element | None:
    same = tower.sign(a - b, [NONZERO, ZERO])
    return None if same is None else tower.field.number(same)


def _extreme(direction: fmpq) -> Rule:
    def rule(tower: Tower, *args: Element) -> Element | None:
        if not all(arg.is_real for arg in args):
            return None
        return reduce(lambda a, b: (a + b) * HALF + absolute(tower, a - b) * direction, args)

    return rule


def floor(tower: Tower, u: Element) -> Element:
    if u.rational is not None:
        return tower.field.number(u.rational.floor())
    whole = tower.field.number(u.constant_term.floor())
    for coefficient, term in u.terms():
        if term.is_integer and term.rational is None:
            if coefficient.q == 1:
                whole += term * coefficient
            else:
                tower.split_residues(term, int(coefficient.q))
    u -= whole
    if u.rational is not None:
        return whole
    return whole + (_real_floor(tower, u) if u.is_real else tower.opaque(sp.floor, u))


def _real_floor(tower: Tower, u: Element) -> Element:
    """floor(a w + c) is a floor(w) plus one of a few integers."""
    offset = u.constant_term
    scale = content((u - offset).num)
    primitive = (u - offset) / scale
    count, step = tower.multiple(("floor", primitive.key), scale)
    if abs(count) <= 12:
        guess = _plain_floor(tower, primitive * step) * count + min(0, count)
        for _ in range(abs(count) + 1):
            beyond = tower.sign(u - guess - 1, [NEGATIVE, NONNEGATIVE])
            if beyond == 0:
                return guess
            if beyond is None:
                break
            guess += 1
    return _plain_floor(tower, u)


def _plain_floor(tower: Tower, u: Element) -> Element:
    guesses = [0, -1, 1]
    if all(generator.constant for generator in u.generators):
        with precision(256):
            value = (tower.signs.value(u.num) / tower.signs.value(u.den)).real
            estimate = value.floor().unique_fmpz() if abs(value) < 1e70 else None
        guesses = [] if estimate is None else [int(estimate)]
    for guess in guesses:
        if tower.signs.has(u - guess - 1, NEGATIVE) and tower.signs.has(u - guess, NONNEGATIVE):
            return tower.field.number(guess)
    generator = tower.applied(sp.floor, [u], real=True, integer=True)
    if not generator.highs:
        tower.bracket(generator, low=u - 1, strict=True)
        tower.bracket(generator, high=u, strict=False)
    return tower.element(generator)


def _modulo(tower: Tower, a: Element, b: Element) -> Element:
    return a - b * floor(tower, a * power(tower, b, fmpq(-1)))


def _logarithm(tower: Tower, u: Element, base: Element | None = None) -> Element:
    return log(tower, u) if base is None else log(tower, u) * power(tower, log(tower, base), fmpq(-1))


RULES: dict[Any, Rule] = {
    sp.exp: exp,
    sp.log: _logarithm,
    sp.cos: lambda tower, u: cos_sin(tower, u)[0],
    sp.sin: lambda tower, u: cos_sin(tower, u)[1],
    sp.cosh: lambda tower, u: cosh_sinh(tower, u)[0],
    sp.sinh: lambda tower, u: cosh_sinh(tower, u)[1],
    sp.sinc: _sinc,
    sp.atan: _atan,
    sp.asin: _asin,
    sp.acos: _acos,
    sp.acot: _acot,
    sp.asec: _of_reciprocal(_acos),
    sp.acsc: _of_reciprocal(_asin),
    sp.asinh: _asinh,
    sp.acosh: _acosh,
    sp.atanh: _atanh,
    sp.acoth: _of_reciprocal(_atanh, defined_at_zero=True),
    sp.asech: _of_reciprocal(_acosh),
    sp.acsch: _of_reciprocal(_asinh),
    sp.atan2: _atan2,
    sp.arg: _argument,
    sp.Abs: absolute,
    sp.re: _part(imaginary=False),
    sp.im: _part(imaginary=True),
    sp.conjugate: conjugate,
    sp.sign: _sign,
    sp.Heaviside: _heaviside,
    sp.KroneckerDelta: _kronecker,
    sp.Max: _extreme(HALF),
    sp.Min: _extreme(-HALF),
    sp.floor: floor,
    sp.ceiling: lambda tower, u: -floor(tower, -u),
    sp.frac: lambda tower, u: u - floor(tower, u),
    sp.Mod: _modulo,
    sp.UnevaluatedExpr: lambda _, u: u,
}

# Each of these is a ratio of two of (cosine, sine, 1).
RATIOS: dict[Any, tuple[Callable[[Tower, Element], tuple[Element, Element]], int, int]] = {
    sp.tan: (cos_sin, 1, 0),
    sp.cot: (cos_sin, 0, 1),
    sp.sec: (cos_sin, 2, 0),
    sp.csc: (cos_sin, 2, 1),
    sp.tanh: (cosh_sinh, 1, 0),
    sp.coth: (cosh_sinh, 0, 1),
    sp.sech: (cosh_sinh, 2, 0),
    sp.csch: (cosh_sinh, 2, 1),
}
