"""Taylor models: a polynomial with ball coefficients that holds a function's value at each point of a box.

The box is [-1, 1] in each variable. A model also keeps a plain interval, which is the better enclosure
on a wide box and the only one beside a pole or a branch point.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, product
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_poly

ZERO, ONE, INFINITY = arb(0), arb(1), arb.pos_inf()


class Span(NamedTuple):
    """An interval with exact ends, which may be infinite. A wide ball would blur an end such as 0."""

    low: arb
    high: arb

    @staticmethod
    def around(*balls: arb) -> "Span":
        """The least interval that holds the balls; everything if one of them is NaN."""
        if not all(map(arb.is_finite, balls)) and any(
            ball.is_nan() or not (ball.is_finite() or ball.is_exact()) for ball in balls
        ):
            return EVERYTHING
        return Span(min(map(arb.lower, balls)), max(map(arb.upper, balls)))

    @property
    def bounded(self) -> bool:
        return bool(self.low.is_finite() and self.high.is_finite())

    @property
    def ball(self) -> arb:
        return self.low.union(self.high)

    @property
    def size(self) -> "Span":
        """The range of the absolute value."""
        return Span(max(self.low, -self.high, ZERO), max(-self.low, self.high))

    def plus(self, other: "Span") -> "Span":
        return Span((self.low + other.low).lower(), (self.high + other.high).upper())

    def times(self, other: "Span") -> "Span":
        if self.low > 0 and other.low > 0:
            return Span((self.low * other.low).lower(), (self.high * other.high).upper())
        return Span.around(*(ZERO if a.is_zero() or b.is_zero() else a * b for a in self for b in other))

    def within(self, other: "Span") -> "Span":
        return Span(max(self.low, other.low), min(self.high, other.high))


EVERYTHING = Span(-INFINITY, INFINITY)
NONNEGATIVE = Span(ZERO, INFINITY)


class Space:
    """Polynomials in several variables, packed into one variable so that Arb multiplies them.

    A monomial's place grows with its total degree, so cutting the packed polynomial cuts by degree.
    """

    def __init__(self, dimensions: int, order: int) -> None:
        self.dimensions, self.order = dimensions, order if dimensions else 0
        base = self.order + 1
        self.length = base**dimensions
        self.steps = [self.length // base + self.length // base ** (axis + 2) for axis in range(dimensions)]
        self.layers: list[dict[int, tuple[int, ...]]] = [{} for _ in range(base)]
        for powers in product(range(base), repeat=dimensions):
            if sum(powers) < base:
                self.layers[sum(powers)][sum(map(int.__mul__, powers, self.steps))] = powers
        self.flat = [ZERO] * self.order

    def norms(self, poly: arb_poly) -> list[arb]:
        term = poly.__getitem__
        return [sum(map(abs, map(term, layer)), ZERO) for layer in self.layers[1:]]

    def product(self, first: arb_poly, norms: list[arb], second: "Model") -> arb_poly:
        """The terms of too high a degree go into the radius of the constant term."""
        cut = sum(map(mul, norms, accumulate(reversed(second.norms))), ZERO)
        return (first * second.poly).truncate(self.length) + error(cut)

    def constant(self, value: Any) -> "Model":
        value = arb(value)
        return Model(self, arb_poly([value]) if value.is_finite() else None, Span.around(value), self.flat)

    def interval(self, span: Span) -> "Model":
        return Model(self, arb_poly([span.ball]) if span.bounded else None, span, self.flat)

    def variable(self, axis: int, low: float, high: float) -> "Model":
        span = Span(arb(low), arb(high))
        slope = arb_poly([(span.high - span.low) / 2]).left_shift(self.steps[axis])
        return Model(self, slope + (span.low + span.high) / 2, span)


space = cache(Space)


class Model:
    __slots__ = ("norms", "poly", "space", "span")

    def __init__(
        self, home: Space, poly: arb_poly | None, span: Span = EVERYTHING, norms: Any = None
    ) -> None:
        """`norms` bounds the size of the terms of each degree from 1. Without it, `span` is tightened too."""
        self.space, self.poly, self.span, self.norms = home, poly, span, norms
        if poly is not None and norms is None:
            self.norms = home.norms(poly)
            reach = poly[0] + error(sum(self.norms, ZERO))
            if reach.is_finite():
                self.span = span.within(Span(reach.lower(), reach.upper()))
            else:
                self.poly, self.norms = home.interval(span).poly, home.flat

    @property
    def is_constant(self) -> bool:
        return self.poly is None or self.poly.length() <= 1

    @property
    def slack(self) -> arb:
        """About how far the function may lie from the polynomial."""
        return INFINITY if self.poly is None else self.poly[0].rad()

    @property
    def middle(self) -> "Model":
        """The polynomial alone, which encloses nothing but itself."""
        assert self.poly is not None
        return Model(self.space, arb_poly([each.mid() for each in self.poly.coeffs()]))

    def lifted(self, other: Any) -> "Model":
        return other if isinstance(other, Model) else self.space.constant(other)

    def within(self, span: Span) -> "Model":
        return Model(self.space, self.poly, self.span.within(span), self.norms)

    def __add__(self, other: Any) -> "Model":
        other = self.lifted(other)
        span = self.span.plus(other.span)
        if self.poly is None or other.poly is None:
            return self.space.interval(span)
        known = self.norms if other.is_constant else other.norms if self.is_constant else None
        return Model(self.space, self.poly + other.poly, span, known)

    def __neg__(self) -> "Model":
        span = Span(-self.span.high, -self.span.low)
        return Model(self.space, None if self.poly is None else -self.poly, span, self.norms)

    def __sub__(self, other: Any) -> "Model":
        return self + -self.lifted(other)

    def __mul__(self, other: Any) -> "Model":
        other = self.lifted(other)
        span = self.span.times(other.span)
        if self.poly is None or other.poly is None:
            return self.space.interval(span)
        if self.is_constant or other.is_constant:
            scale, varying = (self.poly[0], other) if self.is_constant else (other.poly[0], self)
            return Model(self.space, varying.poly * scale, span, list(map(abs(scale).__mul__, varying.norms)))
        return Model(self.space, self.space.product(self.poly, self.norms, other), span)

    def composed(self, centre: arb, coefficients: Sequence[arb], span: Span) -> "Model":
        """The polynomial with these coefficients in (self - centre), whose values lie in `span`."""
        offset = self - centre
        *lower, linear, highest = coefficients
        poly = offset.poly * highest + linear
        for coefficient in reversed(lower):
            poly = self.space.product(poly, self.space.norms(poly), offset) + coefficient
        if span.bounded and not poly[0].rad() < span.ball.rad():
            return self.space.interval(span)
        return Model(self.space, poly, span)

    def terms(self) -> Iterable[tuple[tuple[int, ...], arb]]:
        if self.poly is not None:
            for layer in self.space.layers:
                yield from ((powers, self.poly[place]) for place, powers in layer.items())

    def tight(self) -> Span:
        """The range, using that an even power is not negative."""
        if self.poly is None:
            return self.span
        low = high = self.poly[0]
        for powers, coefficient in self.terms():
            if any(power % 2 for power in powers):
                low, high = low - coefficient.abs_upper(), high + coefficient.abs_upper()
            elif any(powers):
                low, high = low + min(coefficient.lower(), ZERO), high + max(coefficient.upper(), ZERO)
        return self.span.within(Span(low.lower(), high.upper()))

    def where_not_negative(self, wall: "Model") -> Span:
        """The range over the part of the box where `wall` >= 0, by a Lagrange multiplier."""
        if self.poly is None or wall.poly is None:
            return self.span
        slopes = [(self.poly[step].mid(), wall.poly[step].mid()) for step in self.space.steps]
        along = (sum((a * b for a, b in slopes), ZERO) / sum((b * b for _, b in slopes), ZERO)).mid()
        if not along.is_finite():
            return self.span
        level = (self - wall * along).tight()
        return Span(level.low, INFINITY) if along > 0 else Span(-INFINITY, level.high)

    def weights(self, lowest: int) -> list[float]:
        """How much each variable adds to the terms of degree `lowest` and above."""
        found = [ZERO] * self.space.dimensions
        for powers, coefficient in self.terms():
            if sum(powers) >= lowest:
                found = [
                    total + power * abs(coefficient.mid()) for total, power in zip(found, powers, strict=True)
                ]
        total = sum(found, ZERO)
        return [float(weight / total) if total > 0 else 0.0 for weight in found]

    def mean(self, axis: int) -> "Model":
        """The average over one variable."""
        if self.poly is None:
            return self
        averaged = [ZERO] * self.space.length
        for layer in self.space.layers:
            for place, powers in layer.items():
                power = powers[axis]
                share = error(self.poly[place].rad()) if power % 2 else self.poly[place]
                averaged[place - power * self.space.steps[axis]] += share / (power + 1)
        return Model(self.space, arb_poly(averaged), self.span)


def error(size: arb) -> arb:
    """The ball about zero that holds `size`."""
    return arb(0, size.abs_upper()) if size.is_finite() else arb.nan()
