"""Seeded points of a domain: simple ones, ones of every sign and size, and ones aimed at kinks."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, count, islice, pairwise, product
from typing import Any

import sympy as sp
from flint import acb, fmpq
from sympy.core.function import AppliedUndef

from derive.checker.balls import Program, scope_at
from derive.checker.domain import Domain, End
from derive.checker.inputs import nodes
from derive.checker.landmarks import JUMPS, Landmarks, differences
from derive.checker.stand_ins import Data, function_model, matrix_value
from derive.checker.values import NoValue, Unsupported, precision, rational, real, simplest_between, to_sympy

Point = dict[Any, Any]
# Proposes a real part and an imaginary part for the symbol at a place in the order.
Proposal = Callable[[int], tuple[fmpq, fmpq]]

_NOUGHT = fmpq(0)
_SIMPLE = [fmpq(*pair) for pair in ((1, 1), (2, 1), (3, 1), (1, 2), (4, 1), (5, 1), (1, 3), (7, 1), (3, 2))]
_PLAIN_ASSUMPTIONS = [
    sp.Symbol("x", **{kind: True, sign: True}).assumptions0
    for kind in ("commutative", "real", "integer")
    for sign in ("commutative", "complex", "positive", "negative", "nonnegative", "nonpositive", "nonzero")
]


def sample_points(exprs: Sequence[sp.Basic], domain: Any = None, count: int = 40) -> list[Point]:
    sampler = Sampler(exprs, Domain.of(domain))
    return list(islice(distinct(chain(sampler.simple(count // 4), sampler.varied(count))), count))


def distinct(points: Iterable[Point]) -> Iterator[Point]:
    seen = set()
    for point in points:
        key = tuple(value.seed if isinstance(value, Data) else value for value in point.values())
        if key not in seen:
            seen.add(key)
            yield point


class Sampler:
    def __init__(self, exprs: Sequence[sp.Basic], domain: Domain) -> None:
        self.exprs, self.domain = exprs, domain
        self.nodes = list(nodes(*exprs))
        self.bases = sorted((n for n in self.nodes if isinstance(n, sp.IndexedBase)), key=str)
        self.matrices = sorted((n for n in self.nodes if isinstance(n, sp.MatrixSymbol)), key=str)
        calls = {node.func: node for node in self.nodes if isinstance(node, AppliedUndef)}
        self.calls = [calls[function] for function in sorted(calls, key=str)]
        self.sizes = {
            s
            for n in self.nodes
            if isinstance(n, sp.MatrixExpr)
            for d in n.shape
            for s in sp.S(d).free_symbols
        }
        free = set().union(self.sizes, *(expr.free_symbols for expr in exprs))
        labels = {base.label for base in self.bases}
        self.symbols = domain.ordered(s for s in free - labels if isinstance(s, sp.Symbol))
        # These set how long an evaluation takes.
        self.counts = {
            symbol
            for node in self.nodes
            if isinstance(node, sp.Sum | sp.Product)
            for limit in node.limits
            for symbol in sp.Tuple(*limit[1:]).free_symbols
        }

    @property
    def is_constant(self) -> bool:
        return not (self.symbols or self.calls or self.bases or self.matrices)

    def simple(self, number: int) -> Iterator[Point]:
        """Small whole numbers and halves: positive first, then of any sign, then complex."""
        rng = random.Random(1)

        def proposal(turn: int) -> Proposal:
            def propose(place: int) -> tuple[fmpq, fmpq]:
                if turn < 3:
                    return _SIMPLE[(place + turn if turn < 2 else len(self.symbols) + 1 - place) % 9], _NOUGHT
                size = rng.choice([_NOUGHT, *_SIMPLE[: 2 + turn // 3]])
                value = -size if turn < 5 or rng.random() < 0.5 else size
                return (_NOUGHT, value) if turn > 8 and rng.random() < 0.4 else (value, _NOUGHT)

            return propose

        return self._points((proposal(turn) for turn in range(3 * number)), number, simple=True)

    def generic(self, number: int) -> Iterator[Point]:
        """Moderate values with nothing special about them; the first point is positive where it can be."""
        rng = random.Random(2)

        def proposal(turn: int) -> Proposal:
            return lambda _: (
                _moderate(rng) * (rng.choice((-1, 1)) if turn else 1),
                _moderate(rng) * rng.choice((-1, 1)) if turn % 2 else _NOUGHT,
            )

        return self._points(map(proposal, range(30 * number)), number)

    def varied(self, number: int) -> Iterator[Point]:
        """Every pattern of signs, and sizes from tiny to huge, on the axes and off them."""
        rng, width = random.Random(3), len(self.symbols)
        patterns = list(product((1, -1), repeat=min(width, 5)))

        def proposal(turn: int) -> Proposal:
            signs = [*patterns[turn % len(patterns)], *(rng.choice((-1, 1)) for _ in range(width))]
            spread = rng.choice((0, 0, 1, 1, 2, 8)) if turn >= min(len(patterns), number // 2) else 0
            off_axis = turn >= len(patterns) or turn % 3 == 2

            def propose(place: int) -> tuple[fmpq, fmpq]:
                x, y = (_moderate(rng) * fmpq(10) ** rng.randint(-spread, spread) for _ in range(2))
                shape = rng.choice(("real", "imaginary", "any", "any")) if off_axis else "real"
                y *= 0 if shape == "real" else rng.choice((-1, 1))
                on_axis = shape == "imaginary" and not self.domain[self.symbols[place]].real
                return _NOUGHT if on_axis else x * signs[place], y

            return propose

        return self._points(map(proposal, range(10 * number)), number)

    def integers(self, reach: int) -> Iterator[Point]:
        """Each integer symbol through its first values."""
        whole = [s for s in self.symbols if self.domain[s].integer and s not in self.sizes]
        for symbol, base in product(whole, self.generic(1)):
            with suppress(NoValue):
                low, high = self._ends(symbol, base)
                first = (
                    -reach // 4
                    if low is None
                    else max(int(low.floor()), min(-reach // 4, int((high or 0) // 1) - reach))
                )
                values = range(first, first + max(8, reach // len(whole)))
                yield from self._moved(base, symbol, ((fmpq(value), _NOUGHT) for value in values))

    def aimed(self, most: int) -> Iterator[Point]:
        """On each kink, just beside it, and between it and the next; and around the claim's own numbers."""
        scalars = [s for s in self.symbols if s.is_commutative and s not in self.sizes]
        for base in self.generic(1 if len(scalars) == 1 else 3):
            for symbol in scalars:
                yield from self._moved(base, symbol, self._targets(symbol, base, most))
                yield from self._on_equalities(symbol, base)

    def simplified(self, point: Point) -> Iterator[tuple[sp.Symbol, Iterator[tuple[fmpq, fmpq]]]]:
        """For each symbol, simpler values to try in place of its own."""
        for symbol in self.symbols:
            if symbol.is_commutative and symbol not in self.sizes:
                parts = point[symbol].as_real_imag()
                if all(part.is_Rational for part in parts):
                    yield symbol, _simpler(*(fmpq(part.p, part.q) for part in parts))

    def move(self, point: Point, symbol: sp.Symbol, value: tuple[fmpq, fmpq]) -> Point | None:
        """The point with one symbol changed, if that is in the domain. Those that hang on it follow."""
        moved = {key: old for key, old in point.items() if key not in self.symbols}
        with suppress(NoValue):
            for other in self.symbols:
                if other == symbol:
                    moved[other] = self._admitted(other, value, moved, adjust=False)
                elif self.domain[other].depends_on and point[other].is_Rational:
                    old = fmpq(point[other].p, point[other].q)
                    moved[other] = self._admitted(other, (old, _NOUGHT), moved, adjust=True)
                else:
                    moved[other] = point[other]
            return moved
        return None

    def _moved(self, base: Point, symbol: sp.Symbol, values: Iterable[tuple[fmpq, fmpq]]) -> Iterator[Point]:
        return filter(None, (self.move(base, symbol, value) for value in values))

    @cached_property
    def _literals(self) -> list[fmpq]:
        numbers = {abs(fmpq(node.p, node.q)) for node in self.nodes if node.is_Rational and node.p}
        return sorted(n for n in numbers if n > 8 or n < fmpq(1, 8))[-6:]

    def _targets(self, symbol: sp.Symbol, base: Point, most: int) -> list[tuple[fmpq, fmpq]]:
        known, search = self.domain[symbol], Landmarks(self.exprs, symbol)
        targets = []
        with precision(256), suppress(NoValue):
            scope, ends = scope_at(base), self._ends(symbol, base)
            marks = search.along(scope, *ends, periods=4)
            values = _around(marks, *ends, whole=known.integer)
            values += [side * (2 * n + 1 if n > 1 else n / 3) for n in self._literals for side in (1, -1)]
            targets = [
                (value, _NOUGHT) for value in values if symbol not in self.counts or abs(value) < 30_000
            ]
            if not known.real:
                for offset in (_NOUGHT, fmpq(-3, 7)):
                    marks = search.along(scope, periods=4, line=lambda t, x=offset: acb(x, t))  # type: ignore[misc]
                    targets += [(offset, value) for value in _around(marks, None, None, whole=False)]
        return targets if len(targets) <= most else random.Random(4).sample(targets, most)

    def _on_equalities(self, symbol: sp.Symbol, base: Point) -> Iterator[Point]:
        """Jumps at irrational places, such as x = pi, which no rational point hits."""
        others = {s: base[s] for s in self.symbols if s != symbol}
        for node in self.nodes:
            for a, b in differences(node) if isinstance(node, (sp.Rel, *JUMPS)) else ():
                gap = a - b
                if symbol in gap.free_symbols and gap.is_polynomial(symbol) and gap.count_ops() < 12:
                    poly = sp.Poly(gap.xreplace(others), symbol)
                    for root in sp.roots(poly) if 0 < poly.degree() <= 2 else ():
                        if root.is_number and not root.is_Rational and self._holds(symbol, root, base):
                            yield base | {symbol: root}

    def _holds(self, symbol: sp.Symbol, value: sp.Expr, point: Point) -> bool:
        known = self.domain[symbol]
        if known.integer or not _meets_assumptions(symbol, value):
            return False
        if any(symbol in self.domain[other].depends_on for other in self.symbols):
            return False
        if not known.real:
            return True
        with precision(128), suppress(NoValue):
            low, high = self._ends(symbol, point)
            size = real(Program([value]).run({})[0])
            return bool((low is None or size > low) and (high is None or size < high))
        return False

    def _points(self, proposals: Iterable[Proposal], number: int, *, simple: bool = False) -> Iterator[Point]:
        def points() -> Iterator[Point]:
            for turn, propose in zip(count(), proposals):
                with suppress(NoValue):
                    yield self._point(propose, turn, simple)

        return islice(points(), 1 if self.is_constant else number)

    def _point(self, propose: Proposal, turn: int, simple: bool) -> Point:
        point: Point = {}
        rng = (
            random.Random(turn) if self.matrices or not all(s.is_commutative for s in self.symbols) else None
        )
        for place, symbol in enumerate(self.symbols):
            value = propose(place)
            if symbol in self.sizes:
                value = (
                    fmpq(
                        2 + (turn // 3 + place) % 2
                        if simple
                        else 1 + (turn + 2 + place * (1 + turn // 5)) % 5
                    ),
                    _NOUGHT,
                )
            elif symbol in self.counts and abs(value[0]) > 40:
                value = fmpq(value[0].floor() % 90), _NOUGHT
            elif self.domain[symbol].integer and not simple and abs(value[0]) < 3:
                value = value[0] * 4, _NOUGHT
            if rng and not symbol.is_commutative:
                size = 2 if simple else 4
                point[symbol] = matrix_value(size, size, rng, simple=simple)
            else:
                point[symbol] = self._admitted(symbol, value, point, adjust=True)
        for matrix in self.matrices:
            rows, columns = (int(sp.S(size).xreplace(point)) for size in matrix.shape)
            if not rng or min(rows, columns) < 1 or rows * columns > 2500:
                raise NoValue("no matrix of this size")
            point[matrix] = matrix_value(rows, columns, rng, simple=simple)
        point |= {
            call.func: function_model(call, k, turn, simple=simple) for k, call in enumerate(self.calls)
        }
        return point | {base: Data(base, turn, simple) for base in self.bases}

    def _ends(self, symbol: sp.Symbol, point: Point) -> tuple[fmpq | None, fmpq | None]:
        """Rational ends, at or just inside the true ones."""
        known = self.domain[symbol]
        lows = [_end(end, point, 1, whole=known.integer) for end in known.lows]
        highs = [_end(end, point, -1, whole=known.integer) for end in known.highs]
        return max(lows, default=None), min(highs, default=None)

    def _admitted(
        self, symbol: sp.Symbol, value: tuple[fmpq, fmpq], point: Point, *, adjust: bool
    ) -> sp.Expr:
        """The value as a SymPy number; with `adjust`, brought into the domain first."""
        known, (x, y) = self.domain[symbol], value
        if not known.real:
            if known.nonzero and x == y == 0:
                raise NoValue("zero is excluded")
            return _conforming(symbol, to_sympy(x) + (sp.I * to_sympy(y) if y else 0), lambda _: True)
        if adjust and x == 0:
            x = y
        low, high = self._ends(symbol, point)
        strict = [not known.integer and any(end.strict for end in ends) for ends in (known.lows, known.highs)]

        def inside(t: Any) -> bool:
            above = low is None or t > low or (t == low and not strict[0])
            return bool(above and (high is None or t < high or (t == high and not strict[1])))

        if adjust:
            x = x if inside(x) else _brought_inside(x, low, high, whole=known.integer)
            x = fmpq(x.ceil() if x > 0 else x.floor()) if known.integer else x
        if not inside(x) or (known.nonzero and x == 0) or (known.integer and x.q != 1) or (y and not adjust):
            raise NoValue("outside the domain")
        return _conforming(symbol, to_sympy(x), lambda number: inside(real(Program([number]).run({})[0])))


def _moderate(rng: random.Random) -> fmpq:
    den = rng.choice((17, 19, 23, 29))
    return fmpq(rng.randint(0, 2) * den + rng.randint(2, den - 2), den)


@lru_cache(maxsize=256)
def _end_program(value: sp.Expr) -> Program:
    return Program([value])


def _end(end: End, point: Point, inward: int, *, whole: bool) -> fmpq:
    if end.value.is_Rational:
        value = fmpq(end.value.p, end.value.q)
    else:
        with precision(128):
            try:
                value = _end_program(end.value).run(scope_at(point))[0]
            except Unsupported as error:
                raise NoValue(str(error)) from error
            if type(value) is not fmpq:
                value = rational(real(value).upper() if inward > 0 else real(value).lower())
    if not whole:
        return value
    rounded = fmpq(value.ceil() if inward > 0 else value.floor())
    return rounded + inward if end.strict and rounded == value else rounded


def _brought_inside(x: fmpq, low: fmpq | None, high: fmpq | None, *, whole: bool) -> fmpq:
    """A huge or a tiny value lands near an end, and a simple one stays simple."""
    size = abs(x) or fmpq(1)
    if low is not None and high is not None:
        if high <= low:
            return low
        if whole:
            return low + size.ceil() % (high - low + 1)
        value, length = low + (high - low) * size / (1 + size), high - low
    else:
        value, length = (low + size if low is not None else high - size), size  # type: ignore[operator]
    room = min(abs(value - end) for end in (low, high) if end is not None)
    slack = min(room, length) / (4 if size.height_bits() < 4 else 1000)
    return value if value.height_bits() < 8 else simplest_between(value - slack, value + slack)


@lru_cache(maxsize=4096)
def _is_plain(symbol: sp.Symbol) -> bool:
    return symbol.assumptions0 in _PLAIN_ASSUMPTIONS


def _meets_assumptions(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return all(getattr(value, f"is_{name}") == holds for name, holds in symbol.assumptions0.items())


def _conforming(symbol: sp.Symbol, value: sp.Expr, inside: Callable[[sp.Expr], bool]) -> sp.Expr:
    """For the rarer assumptions: even, prime, irrational, imaginary and their like."""
    if _is_plain(symbol) or _meets_assumptions(symbol, value):
        return value
    guesses = [
        value + 1,
        value * sp.I,
        value + sp.Rational(1, 7),
        value * sp.sqrt(2),
        value * sp.pi / 3,
        0 * value,
    ]
    if value.is_Integer:
        guesses += [sp.Integer(sp.nextprime(value)), 2 * value + 2]
    for guess in guesses:
        with precision(128):
            if _meets_assumptions(symbol, guess) and inside(guess):
                return guess
    raise NoValue("no value meets the assumptions")


def _around(marks: list[fmpq], low: fmpq | None, high: fmpq | None, *, whole: bool) -> list[fmpq]:
    if whole:
        return [fmpq(mark.floor() + k) for mark in marks for k in (-1, 0, 1, 2)] + [
            fmpq(2 * m.ceil()) for m in marks
        ]
    if not marks:
        return []
    first = marks[0] - abs(marks[0]) - 2 if low is None else low
    last = marks[-1] + abs(marks[-1]) + 2 if high is None else high
    values = [mark for mark in marks if mark.height_bits() < 200]
    for a, b in pairwise([first, *marks, last]):
        gap = b - a
        if gap > max(abs(a), abs(b)) / 2**200:  # else one landmark was found twice
            for start, stop in ((fmpq(2, 7), fmpq(3, 7)), (fmpq(1, 10**5), fmpq(1, 10**4))):
                values.append(simplest_between(a + gap * start, a + gap * stop))
                values.append(simplest_between(b - gap * stop, b - gap * start))
    return values


def _simpler(x: fmpq, y: fmpq) -> Iterator[tuple[fmpq, fmpq]]:
    def near(value: fmpq, share: fmpq) -> fmpq:
        return simplest_between(value - abs(value) * share, value + abs(value) * share) if value else value

    guesses = [(fmpq(k), _NOUGHT) for k in (1, 2, -1, -2, 3)] + [
        (fmpq(1, 2), _NOUGHT),
        (_NOUGHT, y),
        (x, _NOUGHT),
    ]
    guesses[6:6] = [(_NOUGHT, near(y, fmpq(1, 4))), (near(x, fmpq(1, 4)), _NOUGHT)]
    guesses += [(near(x, share), near(y, share)) for share in (fmpq(1, 4), fmpq(1, 100), fmpq(1, 10**4))]

    def size(pair: tuple[fmpq, fmpq]) -> int:
        return sum(int(part.p.bit_length() + part.q.bit_length()) for part in pair)

    return (guess for guess in sorted(guesses, key=size) if size(guess) < size((x, y)) and any(guess))
