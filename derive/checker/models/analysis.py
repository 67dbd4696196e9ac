"""Derivatives, integrals, series, limits and roots of a function given as a callable.

The radii of the results are estimates, not enclosures.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from math import comb

from flint import acb, acb_mat, arb, fmpq

from derive.checker.models.algebra import add, entries, is_matrix, multiply, shape
from derive.checker.values import NoValue, Unresolved, Unsupported, Value, ball, with_error

Function = Callable[[Value], Value]
Bound = Value  # a number, or float("inf") with its sign

_STEP = fmpq(1, 2**60)
_MOST_TERMS = 400
# A search for a root ends early if its residual has not shrunk to this share in that many steps.
_MOST_STEPS, _PROGRESS, _PATIENCE = 30, 0.25, 7


def size(value: Value) -> arb:
    return sum((ball(entry).abs_upper() for entry in entries(value)), arb(0))


def _widened(value: Value, error: arb) -> Value:
    if is_matrix(value):
        return acb_mat(*shape(value), [with_error(entry, error) for entry in entries(value)])
    return with_error(value, error)


def derivative(function: Function, point: Value, order: int) -> Value:
    """A central difference. Its truncation error is smooth, so derivatives may be nested."""
    if not 0 <= order <= 4:
        raise Unsupported("a derivative of this order has no numerical rule")
    total: Value = fmpq(0)
    for k in range(order + 1):
        value = function(ball(point) + _STEP * fmpq(order - 2 * k, 2))
        total = add(total, multiply([fmpq((-1) ** k * comb(order, k)) / _STEP**order, value]))
    return total


@lru_cache(maxsize=64)
def _nodes(level: int, infinite_ends: int) -> list[list[tuple[arb, arb]]]:
    """The new points of one level of the double exponential rule, outwards in each direction."""
    step, half_pi = arb(2) ** -level, arb.pi() / 2
    rays = []
    for direction in (1, -1):
        ray = []
        for k in range(0 if level == 0 and direction == 1 else 1, 6 * 2**level, 2 if level else 1):
            t = direction * k * step
            u, slope = half_pi * t.sinh(), half_pi * t.cosh()
            if infinite_ends == 0:
                x, weight = (1 + u.tanh()) / 2, slope / (2 * u.cosh() ** 2)
            else:
                x, weight = (u.exp(), slope * u.exp()) if infinite_ends == 1 else (u.sinh(), slope * u.cosh())
            ray.append((x.mid(), weight.mid()))
        rays.append(ray)
    return rays


def integral(function: Function, low: Bound, high: Bound, digits: int) -> Value:
    infinite = [isinstance(end, float) for end in (low, high)]
    if all(infinite):
        start, span = acb(0), acb(1 if high > low else -1)
    elif any(infinite):
        finite, far = (high, low) if infinite[0] else (low, high)
        start, span = ball(finite), acb(1 if far > 0 else -1)
    else:
        start, span = ball(low), ball(high - low)
    orientation = -1 if infinite == [True, False] else 1
    tolerance = arb(10) ** -digits
    total, mass, previous = acb(0), arb(0), None
    for level in range(8 if digits > 20 else 6):
        for ray in _nodes(level, sum(infinite)):
            total, mass = _add_ray(lambda x: function(start + span * x), ray, total, mass, tolerance)
        estimate = total * span * orientation / 2**level
        scale = mass * span.abs_upper() / 2**level
        # Each level about doubles the digits, so the last change overstates the error by far.
        if level > 1 and size(estimate - previous) <= scale * arb(10) ** (-digits * 3 // 4):
            return with_error(estimate, scale * tolerance)
        previous = estimate
    raise Unresolved("the quadrature does not settle")


def _add_ray(
    function: Function, ray: list[tuple[arb, arb]], total: acb, mass: arb, tolerance: arb
) -> tuple[acb, arb]:
    negligible = 0
    for x, weight in ray:
        value = function(x)
        if is_matrix(value):
            raise Unsupported("the integral of a matrix has no numerical rule")
        term = ball(value) * weight
        if not term.is_finite():
            raise Unresolved("the integrand is not finite")
        total, mass = total + term, mass + term.abs_upper()
        negligible = negligible + 1 if term.abs_upper() * 1000 < mass * tolerance else 0
        if negligible == 2:
            return total, mass
    if mass > 0 and not negligible:
        raise Unresolved("the integral may diverge")
    return total, mass


def series(function: Function, first: int, digits: int) -> Value:
    """By plain summation where the terms fall fast; else by extrapolating the partial sums."""
    total: Value = acb(0)
    partial, negligible = [], 0
    for index in range(first, first + _MOST_TERMS):
        term = function(fmpq(index))
        if is_matrix(term) or not size(term) < 1e40:
            raise Unresolved("the series may diverge")
        total += term
        partial.append(total)
        negligible = negligible + 1 if size(term) * 1000 < size(total) * arb(10) ** -digits else 0
        if negligible == 5:
            return with_error(total, size(total) * arb(10) ** -digits)
        if len(partial) == 120 and size(term) * 1.02 > size(partial[-3] - partial[-4]) * 0.9:
            break
    if not size(partial[-1] - partial[-2]) < size(partial[59] - partial[58]):
        raise Unresolved("the series may diverge")
    rough, fine = _extrapolate(partial, 24), _extrapolate(partial, 30)
    if not size(fine - rough) < size(fine) * arb(10) ** -digits:
        raise Unresolved("the series converges too slowly")
    return with_error(fine, size(fine) * arb(10) ** -digits)


def _extrapolate(partial: list[Value], order: int) -> Value:
    """Richardson's rule in 1/n, on every other partial sum so that alternating series pass too."""
    counts = range(120 - 2 * order, 121, 2)
    result = acb(0)
    for n in counts:
        weight = fmpq(1)
        for m in counts:
            weight *= fmpq(n, n - m) if m != n else 1
        result += partial[n - 1] * weight
    return result


def limit(function: Function, point: Bound, side: str) -> Value:
    def near(bits: int, direction: int) -> Value:
        if isinstance(point, float):
            return function(fmpq(2**bits if point > 0 else -(2**bits)))
        return function(ball(point) + fmpq(direction, 2**bits))

    direction = -1 if side == "-" else 1
    rough, fine = near(108, direction), near(130, direction)
    error = size(add(fine, -rough))
    if not error < (size(fine) + 1) * 1e-31:  # it may come slowly, as a root does
        with suppress(NoValue):
            closer, closest = near(220, direction), near(260, direction)
            if size(add(closest, -closer)) < error:
                fine, error = closest, size(add(closest, -closer))
    if not error < (size(fine) + 1) * 1e-12:
        raise Unresolved("the limit does not settle")
    if not side and not isinstance(point, float):
        with suppress(NoValue):  # there may be no other side
            if size(add(near(130, -1), -fine)) > (size(fine) + 1) * 1e-12:
                raise Unsupported("the limits from the two sides differ")
    return _widened(fine, error)


def root(residual: Function, start: Value) -> Value:
    """The secant method, which takes one step where the equation is linear."""
    if is_matrix(start):
        return _linear_solution(residual, start)
    a, b = ball(start), ball(start) * fmpq(1025, 1024) + fmpq(1, 2**40)
    fa, fb = residual(a), residual(b)
    if is_matrix(fa):
        raise Unsupported("a matrix equation does not fix one number")
    if size(fa) < 1e-110 * ball(fb).abs_lower():
        return start
    least, stalled = size(fa), 0
    for _ in range(_MOST_STEPS):
        least, stalled = (size(fb), 0) if size(fb) < least * _PROGRESS else (least, stalled + 1)
        slope = ball(fb - fa) / (b - a)
        if not slope.is_finite() or slope.contains(0) or b.abs_upper() > 1e60 or stalled > _PATIENCE:
            break
        step = (fb / slope).mid()
        if step.abs_upper() <= b.abs_upper() * 1e-118 + 1e-130:
            return with_error(b, b.abs_upper() * 1e-116 + 1e-128 + (fb / slope).rad())
        a, fa = b, fb
        b, fb = _damped(residual, b, step)
    raise Unresolved("no solution was found")


def _damped(residual: Function, point: acb, step: acb) -> tuple[acb, Value]:
    for _ in range(4):
        try:
            if ball(value := residual(moved := (point - step).mid())).is_finite():
                return moved, value
        except NoValue:
            pass
        step /= 3
    raise Unresolved("no solution was found")


def _linear_solution(residual: Function, start: Value) -> Value:
    base = entries(residual(start))
    count = len(entries(start))
    if len(base) != count:
        raise Unsupported("the equation does not fix the matrix")
    units = [acb_mat(*shape(start), [int(j == k) for j in range(count)]) for k in range(count)]
    columns = [[x - y for x, y in zip(entries(residual(start + unit)), base, strict=True)] for unit in units]
    step = acb_mat(columns).transpose().solve(acb_mat(count, 1, base))
    solution = start - acb_mat(*shape(start), step.entries())
    if not size(residual(solution)) < 1e-90:
        raise Unsupported("the matrix equation is not linear")
    return solution
