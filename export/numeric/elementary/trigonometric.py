"""Trigonometric functions of any argument, and their inverses."""

import math
from functools import cache

from mpmath.libmp import pi_fixed

from export.numeric.elementary.arithmetic import (
    ROUNDER,
    fma,
    mad,
    ordered_sum,
    polynomial,
    two_product,
    two_sum,
)
from export.numeric.elementary.coefficients import ASIN, ATAN, COS, HALF_PI, SIN
from export.numeric.machine import MachineCode, host
from export.numeric.vectors import Real

_HUGE = 2.0**30  # below it, three doubles of pi/2 leave even the smallest remainder its 53 bits
_BITS = 971 + 190  # of 2/pi: the largest double's last digit is worth 2^971, and 190 more are used

# Payne and Hanek's reduction: only 192 bits of 2/pi matter to x 2/pi modulo 4, and the exponent says which.
# Piece 0 is the nearest integer; pieces 1 to 3 are 53 bits each of the signed remainder.
_QUARTER_TURNS = """
@bits = internal constant [{size} x i8] c"{table}"
define double @piece(double %x, i32 %which) nounwind {{
  %raw = bitcast double %x to i64
  %field = lshr i64 %raw, 52
  %wanted = sub i64 2046, %field
  %fits = icmp ult i64 %wanted, 1000
  %shift = select i1 %fits, i64 %wanted, i64 0
  %byte = lshr i64 %shift, 3
  %bit = and i64 %shift, 7
  %place = getelementptr i8, ptr @bits, i64 %byte
  %loaded = load i256, ptr %place, align 1
  %wide_bit = zext i64 %bit to i256
  %aligned = lshr i256 %loaded, %wide_bit
  %window = trunc i256 %aligned to i192
  %fraction = and i64 %raw, 4503599627370495
  %digits = or i64 %fraction, 4503599627370496
  %wide = zext i64 %digits to i192
  %turns = mul i192 %wide, %window
  switch i32 %which, label %low [i32 0, label %whole  i32 1, label %high  i32 2, label %middle]
whole:
  %halves = lshr i192 %turns, 189
  %up = add i192 %halves, 1
  %nearest = lshr i192 %up, 1
  br label %done
high:
  %rest = shl i192 %turns, 2
  %signed = ashr i192 %rest, 139
  br label %done
middle:
  %second = lshr i192 %turns, 84
  %second53 = and i192 %second, 9007199254740991
  br label %done
low:
  %third = lshr i192 %turns, 31
  %third53 = and i192 %third, 9007199254740991
  br label %done
done:
  %chosen = phi i192 [%nearest, %whole], [%signed, %high], [%second53, %middle], [%third53, %low]
  %narrow = trunc i192 %chosen to i64
  %result = sitofp i64 %narrow to double
  ret double %result
}}
"""
_KEPT: list[MachineCode] = []


@cache
def _piece_address() -> int:
    target = host()
    assert target is not None
    table = ((2 << (2 * _BITS + 64)) // int(pi_fixed(_BITS + 64))).to_bytes(160, "little")
    text = _QUARTER_TURNS.format(size=len(table), table="".join(f"\\{byte:02X}" for byte in table))
    code = MachineCode(text, target, optimise=False)
    _KEPT.append(code)
    return code.address("piece")


def _piece(a: Real, which: int) -> Real:
    call = f"call double inttoptr (i64 {_piece_address()} to ptr)"
    return a.body.call(
        (_piece, which), lambda body, x: body.each_lane(lambda v: f"{call}(double {v}, i32 {which})", x), a
    )


def _reduce_huge(a: Real) -> list[Real]:
    whole, first, second, third = (_piece(a, which) for which in range(4))
    turns, turns_low = two_sum(first * 2.0**-53, second * 2.0**-106)
    r, low = two_product(turns, HALF_PI[0])
    low = mad(mad(third, 2.0**-159, turns_low), HALF_PI[0], mad(turns, HALF_PI[1], low))
    return [whole + ROUNDER, (a < math.inf).pick(r, math.nan), low]


def _reduce(a: Real) -> list[Real]:
    """k + ROUNDER, and a - k pi/2 as two doubles."""
    rounded = mad(a, 2 / math.pi, ROUNDER)
    k = rounded - ROUNDER
    second, second_low = two_product(k, -HALF_PI[1])
    r, low = ordered_sum(fma(k, -HALF_PI[0], a), second)
    low = low + mad(k, -HALF_PI[2], second_low)
    return a.body.patch(a > _HUGE, [rounded, r, low], lambda: _reduce_huge(a))


def _parts(x: Real) -> tuple[Real, tuple[Real, Real], tuple[Real, Real]]:
    """The quadrant of |x|, and the sine and cosine of the remainder, each as a head and a tail."""

    def build() -> tuple[Real, tuple[Real, Real], tuple[Real, Real]]:
        rounded, r, low = _reduce(abs(x))
        z, half = r * r, -0.5 * r
        head = fma(half, r, 1)
        sine = mad(r * z, polynomial(z, SIN), low * head)
        cosine = mad(z * z, polynomial(z, COS), mad(-r, low, fma(half, r, 1 - head)))
        return rounded, (r, sine), (head, cosine)

    return x.body.shared((_parts, x.name), build)


def sin(x: Real) -> Real:
    rounded, sine, cosine = _parts(x)
    quadrant = rounded.bits()
    value = (quadrant << 63).is_negative().pick(cosine[0] + cosine[1], sine[0] + sine[1])
    return value.flipped_by((quadrant << 62) ^ x.bits())


def cos(x: Real) -> Real:
    rounded, sine, cosine = _parts(x)
    quadrant = rounded.bits()
    value = (quadrant << 63).is_negative().pick(sine[0] + sine[1], cosine[0] + cosine[1])
    return value.flipped_by((quadrant + 1) << 62)


def tan(x: Real) -> Real:
    rounded, sine, cosine = _parts(x)
    parity = rounded.bits() << 63
    odd = parity.is_negative()
    above, above_low = odd.pick(cosine[0], sine[0]), odd.pick(cosine[1], sine[1])
    below, below_low = odd.pick(sine[0], cosine[0]), odd.pick(sine[1], cosine[1])
    inverse = 1 / (below + below_low)
    rough = (above + above_low) * inverse
    residual = fma(-rough, below, above) + mad(-rough, below_low, above_low)
    return mad(residual, inverse, rough).flipped_by(parity ^ x.bits())


def _octant(y: Real, x: Real) -> tuple[Real, Real]:
    """j and t, with |t| <= 1/2, such that the angle of (x, y) in the first quadrant is j pi/4 + atan(t)."""
    flat, steep = y + y < x, x + x < y
    ratio = flat.pick(y, steep.pick(-x, y - x)) / flat.pick(x, steep.pick(y, y + x))
    return flat.pick(0, steep.pick(2, 1)), ratio


def _angle(eighths: Real, t: Real) -> Real:
    z = t * t
    head, lost = ordered_sum(eighths * (HALF_PI[0] / 2), t)
    return head + mad(t * z, polynomial(z, ATAN), mad(eighths, HALF_PI[1] / 2, lost))


def atan(x: Real) -> Real:
    return _angle(*_octant(abs(x), x.body.real(1))).with_sign_of(x)


def atan2(y: Real, x: Real) -> Real:
    rise, run = abs(y), abs(x)
    scale = (rise + run > 1e300).pick(0.25, 1)
    infinite = rise.equals(math.inf) & run.equals(math.inf)
    run = (infinite | (rise + run).equals(0)).pick(1, run * scale)
    eighths, t = _octant(infinite.pick(1, rise * scale), run)
    left = x.bits().is_negative()
    return _angle(left.pick(4 - eighths, eighths), t.flipped_by(x.bits())).with_sign_of(y)


def _arcsine_parts(a: Real) -> tuple[Real, Real]:
    """The head and tail of asin(a) up to 1/2, and from there of acos(a) = 2 asin(sqrt((1 - a)/2))."""
    large = a > 0.5
    z = large.pick(mad(a, -0.5, 0.5), a * a)
    head = large.pick(2 * z.sqrt(), a)
    return head, head * z * polynomial(z, ASIN)


def asin(x: Real) -> Real:
    a = abs(x)
    head, tail = _arcsine_parts(a)
    rest, lost = ordered_sum(x.body.real(HALF_PI[0]), -head)
    return (a > 0.5).pick(rest + ((lost + HALF_PI[1]) - tail), head + tail).with_sign_of(x)


def acos(x: Real) -> Real:
    a = abs(x)
    head, tail = _arcsine_parts(a)
    large = a > 0.5
    quarters = large.pick((x < 0).pick(2, 0), 1)
    direction = large.pick(1, -1).flipped_by(x.bits())
    return mad(direction, head, quarters * HALF_PI[0]) + mad(direction, tail, quarters * HALF_PI[1])
