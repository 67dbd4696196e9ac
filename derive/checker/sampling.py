"""Seeded points of a domain: simple ones, and ones of every sign and size."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from derive.checker.domain import Domain
from derive.checker.inputs import nodes
from derive.checker.scalars import NOUGHT, Pair, Span, as_pair
from derive.checker.stand_ins import Data, function_model, matrix_value
from derive.checker.values import NoValue, simplest_between

Point = dict[Any, Any]
# Proposes a value for the symbol at a place in the order.
Proposal = Callable[[int], Pair]

_SIMPLE = [fmpq(*pair) for pair in ((1, 1), (2, 1), (3, 1), (1, 2), (4, 1), (5, 1), (1, 3), (7, 1), (3, 2))]


def sample_points(exprs: Sequence[sp.Basic], domain: Any = None, count: int = 40) -> list[Point]:
    sampler = Sampler(exprs, Domain.of(domain))
    return list(islice(distinct(chain(sampler.simple(count // 4), sampler.varied(count))), count))


def distinct(points: Iterable[Point]) -> Iterator[Point]:
    seen = set()
    for point in points:
        if (key := key_of(point)) not in seen:
            seen.add(key)
            yield point


def key_of(point: Point) -> tuple[Any, ...]:
    return tuple(value.seed if isinstance(value, Data) else value for value in point.values())


class Sampler:
    def __init__(self, exprs: Sequence[sp.Basic], domain: Domain) -> None:
        self.exprs, self.domain = exprs, domain
        self.nodes = list(nodes(*exprs))
        self.bases = sorted(self._all(sp.IndexedBase), key=str)
        self.matrices = sorted(self._all(sp.MatrixSymbol), key=str)
        calls = {call.func: call for call in self._all(AppliedUndef)}
        self.calls = [calls[function] for function in sorted(calls, key=lambda function: function.name)]
        self.sizes = _symbols_in(sp.S(size) for matrix in self._all(sp.MatrixExpr) for size in matrix.shape)
        # These set how long an evaluation takes.
        limits = (limit for total in self._all(sp.Sum, sp.Product) for limit in total.limits)
        self.counts = _symbols_in(end for limit in limits for end in limit[1:])
        free = (self.sizes | _symbols_in(exprs)) - {base.label for base in self.bases}
        self.symbols = domain.ordered(symbol for symbol in free if isinstance(symbol, sp.Symbol))
        self.scalars = [
            symbol for symbol in self.symbols if symbol.is_commutative and symbol not in self.sizes
        ]

    def _all(self, *kinds: type) -> list[Any]:
        return [node for node in self.nodes if isinstance(node, kinds)]

    @property
    def is_constant(self) -> bool:
        return not (self.symbols or self.calls or self.bases or self.matrices)

    def span(self, symbol: sp.Symbol, point: Point) -> Span:
        return Span(symbol, self.domain[symbol], point)

    def simple(self, number: int) -> Iterator[Point]:
        """Small whole numbers and halves: positive first, then negative, then mixed and complex."""
        rng = random.Random(1)

        def proposal(turn: int) -> Proposal:
            def propose(place: int) -> Pair:
                if turn < 5:
                    rank = len(self.symbols) + 1 - place if turn == 2 else place + turn % 3
                    return _SIMPLE[rank % len(_SIMPLE)] * (1 if turn < 3 else -1), NOUGHT
                value = rng.choice([NOUGHT, *_SIMPLE[: 2 + turn // 3]]) * rng.choice((-1, 1))
                return (NOUGHT, value) if turn > 8 and rng.random() < 0.4 else (value, NOUGHT)

            return propose

        return self._points(map(proposal, range(3 * number)), number, simple=True)

    def generic(self, number: int) -> Iterator[Point]:
        """Moderate values with nothing special about them; the first point is positive where it can be."""
        rng = random.Random(2)

        def proposal(turn: int) -> Proposal:
            return lambda _: (
                _moderate(rng) * (rng.choice((-1, 1)) if turn else 1),
                _moderate(rng) * rng.choice((-1, 1)) if turn % 2 else NOUGHT,
            )

        return self._points(map(proposal, range(30 * number)), number)

    def varied(self, number: int, decades: Sequence[int] = (0, 0, 1, 1, 2, 8)) -> Iterator[Point]:
        """Every pattern of signs, and sizes so many decades from 1, on the axes and off them."""
        rng, width = random.Random(3), len(self.symbols)
        patterns = list(product((1, -1), repeat=min(width, 5)))

        def proposal(turn: int) -> Proposal:
            signs = [*patterns[turn % len(patterns)], *(rng.choice((-1, 1)) for _ in range(width))]
            spread = rng.choice(decades) if turn >= min(len(patterns), number // 2) else 0
            off_axis = turn >= len(patterns) or turn % 3 == 2

            def propose(place: int) -> Pair:
                x, y = (_moderate(rng) * fmpq(10) ** rng.randint(-spread, spread) for _ in range(2))
                shape = rng.choice(("real", "imaginary", "any", "any")) if off_axis else "real"
                y *= 0 if shape == "real" else rng.choice((-1, 1))
                on_axis = shape == "imaginary" and not self.domain[self.symbols[place]].real
                return NOUGHT if on_axis else x * signs[place], y

            return propose

        return self._points(map(proposal, range(10 * number)), number)

    def integers(self, reach: int) -> Iterator[Point]:
        """Each integer symbol through the values nearest zero."""
        whole = [symbol for symbol in self.scalars if self.domain[symbol].integer]
        for symbol, base in product(whole, self.generic(1)):
            span, length = self.span(symbol, base), max(8, reach // len(whole))
            first = -length // 4 if span.high is None else min(-length // 4, int(span.high.p) + 1 - length)
            first = first if span.low is None else max(first, int(span.low.p))
            yield from self.along(base, symbol, ((fmpq(k), NOUGHT) for k in range(first, first + length)))

    def ends(self, closeness: fmpq) -> Iterator[Point]:
        """Each symbol at the ends of its range, or as near as they allow."""
        for symbol, base in product(self.scalars, self.generic(1)):
            span = self.span(symbol, base)
            step = closeness if span.low is None or span.high is None else (span.high - span.low) * closeness
            for end, inward in ((span.low, step), (span.high, -step)):
                if end is not None and step > 0:
                    inward = -end / 2 if end * (end + inward) < 0 else inward  # a sliver on one side of zero
                    near = simplest_between(*sorted((end + inward / 2, end + inward)))
                    values = [near, end] if end.height_bits() < 100 else [near]
                    yield from self.along(base, symbol, ((value, NOUGHT) for value in values))

    def along(self, base: Point, symbol: sp.Symbol, values: Iterable[Pair]) -> Iterator[Point]:
        """The point with one symbol changed, where that is in the domain. Those that hang on it follow."""
        for value in values:
            point = dict(base)
            with suppress(NoValue):
                point[symbol] = self.span(symbol, point).exactly(value)
                for other in self.symbols[self.symbols.index(symbol) + 1 :]:
                    if self.domain[other].depends_on:
                        point[other] = self.span(other, point).nearest(
                            as_pair(base[other]) or (NOUGHT, NOUGHT)
                        )
                yield point

    def _points(self, proposals: Iterable[Proposal], number: int, *, simple: bool = False) -> Iterator[Point]:
        def points() -> Iterator[Point]:
            for turn, propose in enumerate(proposals):
                with suppress(NoValue):
                    yield self._point(propose, turn, simple)

        return islice(points(), 1 if self.is_constant else number)

    def _point(self, propose: Proposal, turn: int, simple: bool) -> Point:
        point: Point = {}
        for place, symbol in enumerate(self.symbols):
            x, y = propose(place)
            if not symbol.is_commutative:
                size = 2 if simple else 4
                point[symbol] = matrix_value(size, size, f"{turn} {place}", simple=simple)
                continue
            if symbol in self.sizes:
                x = fmpq(
                    2 + (turn // 3 + place) % 2 if simple else 1 + (turn + 2 + place * (1 + turn // 5)) % 5
                )
            elif symbol in self.counts and abs(x) > 40:
                x = fmpq(x.floor() % 90)
            elif self.domain[symbol].integer and not simple and abs(x) < 3:
                x *= 4
            point[symbol] = self.span(symbol, point).nearest((x, y))
        for matrix in self.matrices:
            rows, columns = (int(sp.S(size).xreplace(point)) for size in matrix.shape)
            if min(rows, columns) < 1 or rows * columns > 2500:
                raise NoValue("no matrix of this size")
            point[matrix] = matrix_value(rows, columns, f"{turn} {matrix.name}", simple=simple)
        point |= {
            call.func: function_model(call, k, turn, simple=simple) for k, call in enumerate(self.calls)
        }
        return point | {base: Data(base, turn, simple) for base in self.bases}


def _symbols_in(exprs: Iterable[sp.Basic]) -> set[sp.Basic]:
    return {symbol for expr in exprs for symbol in expr.free_symbols}


def _moderate(rng: random.Random) -> fmpq:
    den = rng.choice((17, 19, 23, 29))
    return fmpq(rng.randint(0, 2) * den + rng.randint(2, den - 2), den)
