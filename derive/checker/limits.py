"""Limits, estimated by evaluating very near the point at high precision."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp
from flint import acb, arb, ctx, fmpq

from derive.checker.balls import Program, Scope, ScopedRule, function_of, midpoints, note_estimate, unmeasured
from derive.checker.extrapolation import extrapolate
from derive.checker.values import (
    Divergent,
    NoValue,
    Unresolved,
    Unsupported,
    Value,
    ball,
    magnitude,
    precision,
    with_error,
)

APPROACH = "values very near a limit's point"
SEQUENCE = "a sequence extrapolated"
_MOST_BITS, _MOST_SEQUENCE_BITS = 40_000, 700
_FIRST_MEMBER, _LARGEST_LITERAL = 4, 50
_CHEAP_AT_ANY_SIZE = (sp.log, sp.exp, sp.sin, sp.cos, sp.atan, sp.Abs)


def limit(expr: sp.Limit) -> ScopedRule:
    body, variable, point, side = expr.args
    f = function_of(body, variable)
    infinite = point in (sp.oo, -sp.oo)
    centre = None if infinite else Program([point])
    directions = [1 if point is sp.oo else -1] if infinite else [{"+": 1, "-": -1}[s] for s in str(side)]

    totals = body.atoms(sp.Sum, sp.Product)
    if point is sp.oo and any(sp.Tuple(*total.limits).has(variable) for total in totals):
        if any(max(abs(number.p), number.q) > _LARGEST_LITERAL for number in body.atoms(sp.Rational)):
            raise Unsupported(
                "a limit of a sum that holds large numbers may change its character too far out"
            )
        return partial(_of_sequence, f)

    slow = body.has(sp.log) and all(type(call) in _CHEAP_AT_ANY_SIZE for call in body.atoms(sp.Function))

    constants = Program(_constant_parts(body, variable))

    def near(scope: Scope, head_start: int, direction: int, depth: int, turn: int) -> acb:
        """At a distance of about 2**-depth, in no simple ratio to the other turns."""
        depth += head_start
        if centre is None and variable.is_integer and depth < _MOST_BITS:
            return ball(f(scope, fmpq(2**depth + turn) * direction))
        distance = acb(2) ** -depth * acb(2 + turn).log() * direction
        return ball(f(scope, 1 / distance if centre is None else centre.run(scope)[0] + distance))

    def rule(scope: Scope) -> Value:
        note_estimate(APPROACH)
        exact = midpoints(scope)
        with unmeasured():
            # The limit is not in sight until the variable has passed the scale of every constant.
            sizes = (abs(ball(value)) for value in constants.run(scope))
            head_start = 2 * max((abs(magnitude(size)) for size in sizes if size > 0), default=0)
            first, *others = (_approach(partial(near, exact, head_start, way), slow) for way in directions)
        if not all(first.overlaps(other) for other in others):
            raise Divergent("a limit differs from the left and from the right")
        return first

    return rule


def _constant_parts(expr: sp.Basic, variable: sp.Symbol) -> list[sp.Basic]:
    if not expr.has(variable):
        return [expr] if isinstance(expr, sp.Expr) and not expr.has(sp.oo, -sp.oo) else []
    is_plain = expr.is_Add or expr.is_Mul or expr.is_Pow or (expr.is_Function and not expr.is_Piecewise)
    return [part for arg in expr.args for part in _constant_parts(arg, variable)] if is_plain else []


def _of_sequence(f: Callable[[Scope, Value], Value], scope: Scope) -> acb:
    """A sum of n terms cannot be taken far out, so its first values are extrapolated."""
    note_estimate(SEQUENCE)
    bits, exact = ctx.prec - 90, midpoints(scope)
    if bits > _MOST_SEQUENCE_BITS:
        raise Unresolved("the limit of a sum is too slow at this precision")

    @cache
    def value(n: int) -> acb:
        return ball(f(exact, fmpq(_FIRST_MEMBER + n)))

    with unmeasured(), precision(5 * bits + 200):
        early, late = (abs(value(n + 1) - value(n)) * n for n in (100, 400))
        if late.contains(0) and early.contains(0):
            return with_error(value(400), abs(value(400)) * arb(2) ** -bits)
        if not late < early * 0.9:  # extrapolation gives a value to what diverges, too
            raise Unresolved("a limit does not settle")
        return value(0) + extrapolate(lambda n: value(n + 1) - value(n), bits)


def _approach(near: Callable[..., acb], slow: bool) -> acb:
    bits = min(ctx.prec - 60, 1000)
    values: list[acb] = []
    # The last depth is for the logarithm's slow approach.
    for depth in (bits + 30, 4 * bits, 2 ** (bits + 30) if slow else 12 * bits):
        try:
            values = [_resolved(near, depth * k, k, bits) for k in (1, 2, 3)]
        except NoValue:
            continue
        first, second = abs(values[1] - values[0]), abs(values[2] - values[1])
        size = abs(values[2])
        vanishes = (
            size <= abs(values[1]) < arb(2) ** -bits or max(abs(v).mid() for v in values) < arb(2) ** -bits
        )
        if first + second <= size * arb(2) ** -bits:
            return with_error(values[2], size * arb(2) ** -bits)
        if vanishes:
            return with_error(values[2], 4 * (first + second + size))
    if values and abs(values[2]) > abs(values[1]) > abs(values[0]) > 2**100:
        raise Divergent("a limit is infinite")
    raise Unresolved("a limit does not settle")


def _resolved(near: Callable[..., acb], depth: int, turn: int, bits: int) -> acb:
    """Cancellation near the point costs a multiple of the depth."""
    for working in (3 * bits, 12 * bits, 40 * bits):
        with precision(min(working, _MOST_BITS)):
            try:
                value = near(depth, turn)
            except Unresolved:
                raise
            except NoValue:
                continue
        if value.rel_accuracy_bits() > bits + 10 or value.rad() < arb(2) ** (-8 * bits):
            return value
    raise NoValue("too much cancellation")
