"""Logarithms, inverse hyperbolic functions, powers and the cube root."""

import math
import sys

from export.numeric.elementary.arithmetic import (
    ROUNDER,
    fma,
    mad,
    ordered_sum,
    polynomial,
    two_product,
    two_sum,
    unless,
)
from export.numeric.elementary.coefficients import LN2, LOG, LOG_FINE, TWO_THIRDS
from export.numeric.elementary.exponential import exp
from export.numeric.vectors import Bits, Real, bits_of

_SMALLEST, _LARGEST = sys.float_info.min, sys.float_info.max
_TINY = 1e-9  # below it, an odd function is its first term
_HUGE = 1e100  # above it, x + sqrt(x^2 ± 1) is 2x


def _as_integer(count: Bits) -> Real:
    """count + ROUNDER; unlike a conversion, this is one instruction on every processor."""
    return (count + bits_of(ROUNDER)).as_real()


def _split(x: Real) -> tuple[Real, Real]:
    """e and f with x = 2^e (1 + f), and 1 + f between sqrt(1/2) and sqrt(2), for a normal x."""
    start = bits_of(math.sqrt(0.5))
    shifted = x.bits() + (bits_of(1.0) - start)
    return _as_integer(shifted >> 52) - (ROUNDER + 1023), ((shifted & (2**52 - 1)) + start).as_real() - 1


def _split_any(x: Real) -> tuple[Real, Real]:
    subnormal = x < _SMALLEST
    e, f = _split(subnormal.pick(x * 2.0**60, x))
    return e - subnormal.pick(60, 0), f


def _log(e: Real, f: Real, correction: Real | None = None) -> Real:
    """With s = f/(2 + f), log(1 + f) = 2 atanh(s); and 2s = f - s f keeps the leading term exact."""
    s = f / (2 + f)
    z = s * s
    small = e * LN2[1] if correction is None else mad(e, LN2[1], correction)
    return mad(e, LN2[0], f) + mad(s, mad(z, polynomial(z, LOG), -f), small)


def _log_of_sum(high: Real, low: Real) -> Real:
    return _log(*_split(high), low / high)


def _with_edges(x: Real, logarithm: Real) -> Real:
    return x.equals(0).pick(-math.inf, (x < 0).pick(math.nan, (x < math.inf).pick(logarithm, x)))


def log(x: Real) -> Real:
    return unless(x.is_outside(_SMALLEST, _LARGEST), _log(*_split(x)), _log_of_any, x)


def _log_of_any(x: Real) -> Real:
    return _with_edges(x, _log(*_split_any(x)))


def log1p(x: Real) -> Real:
    u = 1 + x
    value = _with_edges(u, _log_of_sum(u, x - (u - 1)))
    return (abs(x) < 1e-17).pick(x, value)


def _log_of_double(x: Real) -> Real:
    e, f = _split(x)
    return _with_edges(x, _log(e + 1, f))


def asinh(x: Real) -> Real:
    a = abs(x)
    root = mad(a, a, 1).sqrt()
    high, low = ordered_sum(root, a)
    value = _log_of_sum(high, low + fma(a, a, fma(-root, root, 1)) / (root + root))
    return (a < _TINY).pick(x, unless(a.compare("ugt", _HUGE), value, _log_of_double, a).with_sign_of(x))


def acosh(x: Real) -> Real:
    t = x - 1
    root = mad(t, t, t + t).sqrt()
    high, low = ordered_sum(x, root)
    value = _log_of_sum(high, low + fma(t, t, fma(-root, root, t + t)) / (root + root + _SMALLEST))
    return (x < 1).pick(math.nan, unless(x.compare("ugt", _HUGE), value, _log_of_double, x))


def atanh(x: Real) -> Real:
    a, one = abs(x), x.body.real(1)
    (above, above_low), (below, below_low) = ordered_sum(one, a), ordered_sum(one, -a)
    ratio = above / below
    residual = fma(-ratio, below, above) + mad(-ratio, below_low, above_low)
    value = (a < 1).pick(0.5 * _log(*_split(ratio), residual / above), a.equals(1).pick(math.inf, math.nan))
    return (a < _TINY).pick(x, value.with_sign_of(x))


def _fine_log(e: Real, f: Real) -> tuple[Real, Real]:
    """The logarithm to 64 bits, as two doubles: a power multiplies its error by up to 700."""
    below, below_low = ordered_sum(f.body.real(2), f)
    inverse = 1 / below
    s = f * inverse
    s_low = mad(-s, below_low, fma(-s, below, f)) * inverse
    z, z_low = two_product(s, s)
    cube, cube_low = two_product(z, s)
    third, third_low = two_product(cube, TWO_THIRDS[0])
    third_low = mad(mad(z_low, s, cube_low), TWO_THIRDS[0], mad(cube, TWO_THIRDS[1], third_low))
    rest = mad(cube * z, polynomial(z, LOG_FINE), mad(s_low + s_low, mad(z, z, z) + 1, third_low))
    series, series_low = ordered_sum(s + s, third)
    high, low = two_sum(e * LN2[0], series)
    return ordered_sum(high, low + mad(e, LN2[1], series_low + rest))


def _power_from(e: Real, f: Real, y: Real) -> Real:
    high, low = _fine_log(e, f)
    product, error = two_product(high, y)
    return exp(product, mad(low, y, error))


def power(x: Real, y: Real) -> Real:
    unusual = x.is_outside(_SMALLEST, _LARGEST) | abs(y).compare("ugt", 1e300)
    return unless(unusual, _power_from(*_split(x), y), _power_of_any, x, y)


def _power_of_any(x: Real, y: Real) -> Real:
    a = abs(x)
    extreme = a.equals(0) | a.equals(math.inf) | (abs(y) > 1e300)
    limit = ((a - 1).bits() ^ y.bits()).is_negative().pick(0, math.inf)
    size = a.equals(1).pick(1, extreme.pick(limit, _power_from(*_split_any(a), y)))
    whole = y.floor().equals(y)
    odd = whole & ~(0.5 * y).floor().equals(0.5 * y)
    undefined = x.compare("uno", y) | ((x < 0) & (x > -math.inf) & ~whole)
    return (y.equals(0) | x.equals(1)).pick(1, undefined.pick(math.nan, odd.pick(size.with_sign_of(x), size)))


def cbrt(x: Real) -> Real:
    a = abs(x)
    return unless(a.is_outside(2.0**-900, 2.0**900), _cbrt(a), _cbrt_of_any, a).with_sign_of(x)


def _cbrt(a: Real) -> Real:
    """From r, near a^(-1/3), which improves without a division."""
    # A double's high word is nearly linear in its logarithm; the 0.066 centres the error, of 3.5 %.
    word = _as_integer(a.bits() >> 32) - ROUNDER
    r = (mad(word, -1 / 3, ROUNDER + round((1364 - 0.066) * 2**20)).bits() << 32).as_real()
    for series in ((1 / 3, 2 / 9, 14 / 81), (1 / 3,)):  # of ((1 - h)^(-1/3) - 1)/h
        h = mad(a * r, -(r * r), 1)
        r = mad(r * h, polynomial(h, series), r)
    square = r * r
    root = a * square
    return mad(fma(root * root, -root, a), square * (1 / 3), root)


def _cbrt_of_any(a: Real) -> Real:
    small = a < 1
    root = _cbrt(a * small.pick(2.0**300, 2.0**-300)) * small.pick(2.0**-100, 2.0**100)
    return ((a > 0) & (a < math.inf)).pick(root, a)
