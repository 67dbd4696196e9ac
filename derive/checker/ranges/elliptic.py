"""Legendre's elliptic integrals of Taylor models, by Carlson's duplication or a short series."""

from flint import acb, arb, ctx, fmpq

from derive.checker.ranges.functions import COS, SIN, real_power, reciprocal, sqrt
from derive.checker.ranges.models import EVERYTHING, INFINITY, ONE, Model, Span, error
from derive.checker.values import Undefined

_MAX_DUPLICATIONS = 14
_MAX_TERMS = 12


def complete(parameter: Model, *, second: bool) -> Model:
    """K, or E if `second`; both are monotone in the parameter."""
    reach = parameter.span.within(Span(-INFINITY, ONE))
    if reach.low > reach.high:
        raise Undefined("not real")
    if not reach.bounded:
        return parameter.space.interval(EVERYTHING)
    function, at_one = (acb.elliptic_e, ONE) if second else (acb.elliptic_k, INFINITY)
    span = Span.around(*(at_one if end == 1 else function(acb(end)).real for end in reach))
    if parameter.is_constant or reach.high == 1:
        return parameter.space.interval(span)
    return _legendre(parameter.lifted(1), parameter.lifted(0), parameter, second).within(span)


def incomplete(angle: Model, parameter: Model, *, second: bool) -> Model:
    """F, or E if `second`."""
    if not (angle.span.bounded and parameter.span.bounded):
        return angle.space.interval(EVERYTHING)
    if angle.is_constant and parameter.is_constant:
        value = (acb.elliptic_e_inc if second else acb.elliptic_f)(
            acb(angle.span.ball), acb(parameter.span.ball)
        )
        if value.is_finite() and value.imag.is_zero():
            return angle.lifted(value.real)
    if (short := _in_powers(angle, parameter, second)) is not None:
        return short
    turns = round(float(angle.span.ball / arb.pi()))
    angle -= turns * arb.pi()
    if not angle.span.size.high < 3:
        return angle.space.interval(EVERYTHING)
    part = _legendre(SIN(angle), COS(angle), parameter, second)
    return part + complete(parameter, second=second) * (2 * turns) if turns else part


def _in_powers(angle: Model, parameter: Model, second: bool) -> Model | None:
    """The binomial series in a small parameter, integrated term by term; None if it would be long."""
    size = parameter.span.size.high
    enough = max(angle.slack + parameter.slack, arb(2) ** (-ctx.prec // 3))
    count = next((n for n in range(2, _MAX_TERMS) if size**n < enough), None)
    if count is None or not size < 0.5:
        return None
    sine = SIN(angle)
    # `integral` is m**k times the integral of sin**2k, and `boundary` is m**k sin**(2k - 1) cos.
    share, boundary = parameter * (sine * sine), parameter * sine * COS(angle)
    total, integral, weight = angle, angle, fmpq(1)
    for k in range(1, count):
        integral = (integral * parameter * (2 * k - 1) - boundary) * fmpq(1, 2 * k)
        boundary *= share
        weight *= fmpq(2 * k - (3 if second else 1), 2 * k)
        total += integral * weight
    return total + total.lifted(error(weight * size**count * angle.span.size.high / (1 - size)))


def _legendre(sine: Model, cosine: Model, parameter: Model, second: bool) -> Model:
    """F = s R_F(c², Δ², 1) and E = F - m s³ R_D(c², Δ², 1)/3. Keeping the sign of c carries them past π/2."""
    share = parameter * (sine * sine)
    roots = [cosine, sqrt(-share + 1), sine.lifted(1)]
    if not (roots[0] + roots[1]).span.low > 0:
        return sine.space.interval(EVERYTHING)
    peeled, quarter = sine.lifted(0), sine.lifted(0.25)
    for step in range(_MAX_DUPLICATIONS):
        a, b, c = roots
        ab, bc, ca = a + b, b + c, c + a
        points = [ab * ca * quarter, ab * bc * quarter, bc * ca * quarter]
        if second:
            peeled += reciprocal(c * points[2]) * fmpq(3, 4 ** (step + 1))
        spread = (points[0] - points[2]).span.size.high + (points[1] - points[2]).span.size.high
        enough = max(points[0].slack, arb(2) ** (-ctx.prec // 3))
        if (spread / min(point.span.low for point in points)) ** 6 < 300 * enough:
            break
        roots = [sqrt(point) for point in points]
    first: Model = sine * _series(points, (1, 1, 1))
    if not second:
        return first
    r_d: Model = peeled + _series(points, (1, 1, 3)) * 0.25 ** (step + 1)
    correction: Model = share * sine * r_d * fmpq(1, 3)
    return first - correction


def _series(points: list[Model], weights: tuple[int, int, int]) -> Model:
    """R_F or R_D about the weighted mean of its arguments, to fifth order.

    Both are means of w**-a over convex combinations w of the arguments, so the term of order n is at
    most (a)_n/n! times the nth power of the greatest relative deviation; that bounds the tail.
    """
    total = sum(weights)
    mean: Model = (points[0] + points[1] + points[2] * weights[2]) * fmpq(1, total)
    inverse = reciprocal(mean)
    x, y = (-(point * inverse) + 1 for point in points[:2])
    z = (x + y) * fmpq(-1, weights[2])
    reach = max(each.span.size.high for each in (x, y, z))
    if not reach < 0.5:
        return mean.space.interval(EVERYTHING)
    xy, zz = x * y, z * z
    if total == 3:
        e2, e3 = xy - zz, xy * z
        terms = e2 * (e2 * fmpq(1, 24) - e3 * fmpq(3, 44) - fmpq(1, 10)) + e3 * fmpq(1, 14)
        tail = reach**6 / (4 * (1 - reach))
    else:
        e2, e3, e4, e5 = xy - zz * 6, (xy * 3 - zz * 8) * z, (xy - zz) * zz * 3, xy * zz * z
        terms = e2 * (e2 * fmpq(9, 88) - e3 * fmpq(9, 52) - fmpq(3, 14)) + e3 * fmpq(1, 6)
        terms += e5 * fmpq(3, 26) - e4 * fmpq(3, 22)
        tail = 3 * reach**6 / (1 - reach) ** 1.5
    series: Model = terms + (1 + error(tail))
    return series * real_power(mean, arb(2 - total) / 2)
