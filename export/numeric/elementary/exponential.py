"""Exponentials and hyperbolic functions: x = k ln 2 + r, and a polynomial in r."""

import math

from export.numeric.elementary.arithmetic import ROUNDER, fma, mad, polynomial, power_of_two, unless
from export.numeric.elementary.coefficients import COSH, EXP, LN2, SINH, TANH
from export.numeric.vectors import Real

_NORMAL = 708.0  # below it in size, exp(x) is a normal number
_SATURATED = 19.07  # above it, tanh(x) rounds to 1


def _reduce(x: Real, unit: float = 1.0) -> tuple[Real, Real, Real]:
    """k + ROUNDER, and x - k unit ln 2 as an exact part and a small correction."""
    rounded = mad(x, 1 / (unit * math.log(2)), ROUNDER)
    k = rounded - ROUNDER
    return rounded, mad(k, -unit * LN2[0], x), k * (-unit * LN2[1])


def exp(x: Real, correction: Real | None = None) -> Real:
    """exp(x + correction)."""
    rounded, r, small = _reduce(x)
    r = r + (small if correction is None else small + correction)
    near_one = 1 + mad(r * r, polynomial(r, EXP), r)
    scaled = (near_one.bits() + (rounded.bits() << 52)).as_real()
    return unless(abs(x).compare("ugt", _NORMAL), scaled, _scale_in_two_steps, x, near_one, rounded)


def _scale_in_two_steps(x: Real, near_one: Real, rounded: Real) -> Real:
    k = rounded - ROUNDER
    half = mad(k, 0.5, ROUNDER)
    scaled = near_one * power_of_two(half) * power_of_two(k - (half - ROUNDER) + ROUNDER)
    return (x > 710).pick(math.inf, (x < -746).pick(0, scaled))


def expm1(x: Real) -> Real:
    rounded, exact, small = _reduce((x < -40).pick(-40, x))
    r, scale = exact + small, power_of_two(rounded)
    value = mad(scale, mad(r * r, polynomial(r, EXP), small), mad(scale, exact, scale - 1))
    return unless(x > 36, value.with_sign_of(x), _exp_less_one, x)


def _exp_less_one(x: Real) -> Real:
    return exp(x) - 1


def _hyperbolic_parts(x: Real) -> tuple[Real, Real, Real, Real, Real]:
    """Half of sinh and of cosh of k ln 2 (the wholes may overflow), r, sinh(r) - r and cosh(r) - 1."""
    rounded, exact, small = _reduce(abs(x).at_most(710.6))
    r = exact + small
    z = r * r
    up, down = power_of_two(rounded, -2), power_of_two(2 * ROUNDER - rounded.at_most(ROUNDER + 100), -2)
    return up - down, up + down, exact, mad(r * z, polynomial(z, SINH), small), z * polynomial(z, COSH)


def sinh(x: Real) -> Real:
    s, c, r, odd, even = _hyperbolic_parts(x)
    half = fma(c, r, s) + mad(c, odd, s * even)
    return (abs(x) < 1e-9).pick(x, (half + half).with_sign_of(x))


def cosh(x: Real) -> Real:
    s, c, r, odd, even = _hyperbolic_parts(x)
    return 2 * (c + mad(s, r, mad(s, odd, c * even)))


def tanh(x: Real) -> Real:
    a = abs(x)
    unsaturated = a.compare("ult", _SATURATED)
    return x.body.patch(unsaturated, [x.body.real(1)], lambda: [_tanh(a)], rare=False)[0].with_sign_of(x)


def _tanh(a: Real) -> Real:
    """The addition formula, with tanh(k ln 2 / 2) = (2^k - 1)/(2^k + 1), and one step on its residual."""
    rounded, exact, small = _reduce(a, 0.5)
    r = exact + small
    z = r * r
    t = exact + mad(r * z, polynomial(z, TANH), small)
    scale = power_of_two(rounded)
    below, above = scale - 1, scale + 1
    inverse = 1 / mad(below, t, above)
    rough = mad(above, t, below) * inverse
    residual = fma(t, fma(-rough, below, above), fma(-rough, above, below))
    return mad(residual, inverse, rough)
