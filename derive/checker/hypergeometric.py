"""Hypergeometric functions, also where Arb's series for them does not converge."""

from functools import cache
from math import prod

from flint import acb, arb, ctx

from derive.checker.extrapolation import extrapolate
from derive.checker.values import (
    NoValue,
    Undefined,
    Unresolved,
    Value,
    ball,
    is_integer,
    precision,
    with_error,
)

_LARGEST_PARAMETER = 5000
_MOST_BITS = 800


def is_enclosed(upper: tuple[Value, ...], lower: tuple[Value, ...], z: Value) -> bool:
    terminates = any(is_integer(a) and a <= 0 for a in upper)
    return terminates or not len(upper) == len(lower) + 1 > 2 or bool(abs(ball(z)) < 0.95)


def hypergeometric(upper: tuple[Value, ...], lower: tuple[Value, ...], z: Value) -> acb:
    a, b = list(map(ball, upper)), list(map(ball, lower))
    if any(parameter.abs_upper() > _LARGEST_PARAMETER for parameter in a + b):
        raise NoValue("a parameter is too large")
    if (len(a), len(b)) == (2, 1):
        # Arb must be told of the integer differences that balls cannot show.
        (p, q), (r,) = upper, lower
        gaps = {"ab": p - q, "ac": p - r, "bc": q - r, "abc": p + q - r}
        return ball(z).hypgeom_2f1(*a, *b, **{name: is_integer(gap) for name, gap in gaps.items()})
    if is_enclosed(upper, lower, z):
        return ball(z).hypgeom(a, b)
    if ctx.prec <= _MOST_BITS and abs(ball(z)) > 1.1:
        return _outside(upper, lower, z)
    if ctx.prec <= _MOST_BITS and z in (1, -1):
        return _on_the_circle(upper, lower, z)
    raise Unresolved("a hypergeometric series is too slow near its circle of convergence")


def _outside(upper: tuple[Value, ...], lower: tuple[Value, ...], z: Value) -> acb:
    """By series in 1/z. The parameters are nudged apart, as integer differences would give poles."""
    bits = ctx.prec
    with precision(bits * (len(upper) + 1)):
        a = [ball(value).mid() + (k + 1) * arb(2) ** -bits for k, value in enumerate(upper)]
        b, z, total = [ball(value).mid() for value in lower], ball(z).mid(), acb(0)
        for k, own in enumerate(a):
            others = a[:k] + a[k + 1 :]
            weight = prod((x - own).gamma() * x.rgamma() for x in others)
            weight *= prod(x.gamma() * (x - own).rgamma() for x in b) * (-z) ** -own
            total += weight * (1 / z).hypgeom([own, *(1 + own - x for x in b)], [1 + own - x for x in others])
    return with_error(total, abs(total) * arb(2) ** (40 - bits))


def _on_the_circle(upper: tuple[Value, ...], lower: tuple[Value, ...], z: Value) -> acb:
    if not ball(sum(lower) - sum(upper)).real > 0:
        raise Undefined("a hypergeometric series diverges") if z == 1 else NoValue("too slow")

    @cache
    def term(k: int) -> acb:
        if k == 0:
            return acb(1)
        return (
            term(k - 1)
            * prod(ball(a).mid() + k - 1 for a in upper)
            / prod(ball(b).mid() + k - 1 for b in lower)
            * z
            / k
        )

    bits = ctx.prec - 90
    with precision(5 * bits + 200):
        return extrapolate(term, bits)
