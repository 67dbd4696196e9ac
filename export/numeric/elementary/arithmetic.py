"""Fused and exact arithmetic, for processors with and without a fused multiply-add."""

import math
from collections.abc import Callable, Sequence

from export.numeric.vectors import Mask, Real

# Adding it rounds to an integer, and leaves that integer in the low bits.
ROUNDER = 1.5 * 2**52


def mad(a: Real, b: Real | float, c: Real | float) -> Real:
    """a b + c, where it does not matter whether the product is rounded."""
    return a.intrinsic("fma", b, c) if a.body.module.has_fma else a * b + c


def fma(a: Real, b: Real | float, c: Real | float) -> Real:
    """a b + c for finite values, with the product unrounded."""
    if a.body.module.has_fma:
        return a.intrinsic("fma", b, c)
    return a.body.call(_emulated_fma, lambda _, *args: _emulated_fma(*args), a, *map(a.body.real, (b, c)))


def _emulated_fma(a: Real, b: Real, c: Real) -> Real:
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    product = a * b
    error = (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low
    total, lost = two_sum(product, c)
    return total + (lost + error)


def _halves(x: Real) -> tuple[Real, Real]:
    high = ((x.bits() + 2**26) & -(2**27)).as_real()
    high = (abs(high) < math.inf).pick(high, (x.bits() & -(2**27)).as_real())
    return high, x - high


def two_product(a: Real, b: Real | float) -> tuple[Real, Real]:
    product = a * b
    return product, fma(a, b, -product)


def two_sum(a: Real, b: Real) -> tuple[Real, Real]:
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def ordered_sum(large: Real, small: Real) -> tuple[Real, Real]:
    """The rounded sum and what the rounding lost, where `large` is zero or not the smaller."""
    total = large + small
    return total, (large - total) + small


def polynomial(x: Real, coefficients: Sequence[float]) -> Real:
    """Horner's form in x^2 for the even and the odd terms: two chains, half as long."""
    if len(coefficients) < 8:
        return _horner(x, coefficients)
    square = x * x
    return mad(
        mad(_horner(square, coefficients[2::2]), x, _horner(square, coefficients[1::2])), x, coefficients[0]
    )


def _horner(x: Real, coefficients: Sequence[float]) -> Real:
    value = x.body.real(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        value = mad(value, x, coefficient)
    return value


def power_of_two(rounded: Real, offset: int = 0) -> Real:
    """2^(k + offset), from k + ROUNDER."""
    return ((rounded.bits() + (1023 + offset)) << 52).as_real()


def unless(unusual: Mask, value: Real, general: Callable[..., Real], *args: Real) -> Real:
    """`value`, but `general(*args)` in the unusual lanes; that code stays out of the loop's way."""
    body = value.body
    return body.patch(
        unusual, [value], lambda: [body.call(general, lambda _, *inner: general(*inner), *args)]
    )[0]


def sign(x: Real) -> Real:
    return (x > 0).pick(1, (x < 0).pick(-1, abs(x)))


def minimum(x: Real, y: Real) -> Real:
    return x.compare("uno", x).pick(x, (x < y).pick(x, y))


def maximum(x: Real, y: Real) -> Real:
    return x.compare("uno", x).pick(x, (x > y).pick(x, y))


def mod(x: Real, y: Real) -> Real:
    quotient = (x / y).floor()
    unusual = abs(quotient).compare("uge", 2.0**50) | abs(y).is_outside(1e-280, 1e280)
    rest = unless(unusual, fma(-quotient, y, x), _truncated_remainder, x, y)
    rest = (rest.bits() ^ y.bits()).is_negative().pick(rest.equals(0).pick(rest, rest + y), rest)
    return rest.with_sign_of(y)


def _truncated_remainder(x: Real, y: Real) -> Real:
    return x.body.each_lane(lambda a, b: f"frem double {a}, {b}", x, y)
