"""Points aimed at a claim's kinks, where faults hide from random sampling."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, combinations, islice, pairwise, product

import sympy as sp
from flint import acb, arb, fmpq

from derive.checker.balls import Program, evaluate, function_of, scope_at
from derive.checker.inputs import nodes, rebuilt
from derive.checker.landmarks import STEPS, Landmarks, less, switches
from derive.checker.sampling import Point, Sampler, key_of
from derive.checker.scalars import NOUGHT, Pair, as_pair
from derive.checker.values import (
    NoValue,
    Unsupported,
    Value,
    ball,
    precision,
    rational,
    real,
    simplest_between,
)

BITS = 256
_MOST_COUNTED = 30_000
_LONG_RUN, _FARTHEST, _SLOPE_BITS = 2000, 10**40, 1600
Signature = tuple[tuple[int, int], ...]
Fixed = tuple[object, object]  # a real and an imaginary part, of which the free one is None


class Aimer:
    """Searches along one symbol at a time. A point that reaches a new side of some kink, or comes
    nearer to a kink that no point has crossed, is searched from in its turn."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.searches = {symbol: Landmarks(sampler.exprs, symbol) for symbol in sampler.scalars}
        # Kinks at irrational places, which no rational point lies on.
        self.missed: list[tuple[Point, sp.Symbol, fmpq]] = []
        self._switches: list[Program] = []
        for switch in list(dict.fromkeys(s for node in sampler.nodes for s in switches(node)))[:40]:
            if not switch.is_Atom and not switch.has(sp.Integral, sp.Limit, sp.Sum, sp.Product):
                with suppress(Unsupported):
                    self._switches.append(Program([switch]))
        self._signatures: set[Signature] = set()
        self._sides: list[set[tuple[int, int]]] = [set() for _ in self._switches]
        self._nearest: dict[int, tuple[arb, Point]] = {}
        self._queue: list[Point] = []
        self._scans: dict[object, list[fmpq]] = {}

    def points(self, most: int, rounds: int) -> Iterator[Point]:
        """`most` for each symbol from the first points; then `rounds` further points to search from."""
        scalars = self.sampler.scalars
        if all(_is_arithmetic(node) for node in self.sampler.nodes):
            return
        for base in self.sampler.generic(1 if len(scalars) == 1 or not rounds else 2):
            self._is_new(base)
            for symbol in scalars:
                targets = self._around_literals(symbol) + self._targets(symbol, base)
                targets = targets if len(targets) <= most else random.Random(4).sample(targets, most)
                for point in self.sampler.along(base, symbol, targets):
                    self._is_new(point)
                    yield point
        if len(scalars) == 1 and self.sampler.domain[scalars[0]].real:
            return
        for _ in range(rounds * 3 // max(3, len(scalars))):
            if not (base := self._next_base()):
                return
            for symbol in scalars:
                yield from filter(self._is_new, self.sampler.along(base, symbol, self._targets(symbol, base)))

    def far_integers(self) -> Iterator[Point]:
        """Where a pattern of whole numbers may first fail: a long run, and where a floor nearly steps."""
        sampler = self.sampler
        whole = [s for s in sampler.scalars if sampler.domain[s].integer and s not in sampler.counts]
        steps = [node.args[0] for node in sampler.nodes if isinstance(node, STEPS)][:8]
        for symbol, base in product(whole, sampler.generic(1)):
            values = list(range(_LONG_RUN // len(whole)))
            for argument in (step for step in steps if step.has(symbol)):
                with precision(_SLOPE_BITS), suppress(NoValue):
                    values += _near_steps(partial(function_of(argument, symbol), scope_at(base)))
            yield from sampler.along(base, symbol, ((fmpq(k), NOUGHT) for k in dict.fromkeys(values)))

    def resonances(self) -> Iterator[Point]:
        """Where a wave in a finite integral stands still, or two beat in step, and orthogonality fails."""
        sampler = self.sampler
        finite = (n for n in sampler.nodes if isinstance(n, sp.Integral) and not n.has(sp.oo, -sp.oo))
        rates = [rate for node in finite for rate in _rates(node) if rate.free_symbols <= {*sampler.scalars}]
        for rate, base in product(rates, sampler.generic(1)):
            pole = sp.Pow(rate, -1, evaluate=False)
            for symbol in (s for s in sampler.scalars if rate.has(s)):
                with precision(BITS):
                    marks = filter(_is_exact, Landmarks([pole], symbol).along(scope_at(base)))
                points = sampler.along(base, symbol, ((mark, NOUGHT) for mark in marks))
                yield from islice((point for point in points if _is_zero(rate, point)), 2)

    def _next_base(self) -> Point:
        for place, (size, point) in self._nearest.items():
            if point and len(self._sides[place]) == 1:
                self._nearest[place] = size * 0.9, {}
                self._nearest[place] = self._nearest.pop(place)  # to the back of the line
                return point
        return self._queue.pop(0) if self._queue else {}

    def _is_new(self, point: Point) -> bool:
        signature, opens_a_side = [], False
        with precision(BITS):
            scope = scope_at(point)
            for place, switch in enumerate(self._switches):
                try:
                    value = ball(switch.run(scope)[0])
                except (NoValue, Unsupported):
                    value = None
                if type(value) is not acb:
                    signature.append((2, 2))
                    continue
                signature.append((_side(value.real), _side(value.imag)))
                opens_a_side |= signature[-1] not in self._sides[place]
                self._sides[place].add(signature[-1])
                if place not in self._nearest or abs(value) < self._nearest[place][0]:
                    self._nearest[place] = abs(value).mid(), point
        if tuple(signature) in self._signatures:
            return False
        self._signatures.add(tuple(signature))
        self._queue.insert(0 if opens_a_side else len(self._queue), point)
        return True

    def _around_literals(self, symbol: sp.Symbol) -> list[Pair]:
        """A claim's own numbers mark where it may change, even inside a sum or an integral."""
        numbers = {abs(fmpq(node.p, node.q)) for node in self.sampler.nodes if node.is_Rational and node.p}
        large = sorted(n for n in numbers | {1 / n for n in numbers} if n > 8 and n.height_bits() < 400)[-5:]
        values = [value for n in large for value in (n, 2 * n + 1, 1 / (3 * n))]
        signed = (side * value for value in values for side in (1, -1))
        return [(value, NOUGHT) for value in signed if self._is_affordable(symbol, value)]

    def _is_affordable(self, symbol: sp.Symbol, value: fmpq) -> bool:
        return symbol not in self.sampler.counts or abs(value) < _MOST_COUNTED

    def _targets(self, symbol: sp.Symbol, base: Point) -> list[Pair]:
        known, span = self.sampler.domain[symbol], self.sampler.span(symbol, base)
        with precision(BITS):
            marks = self._marks(symbol, base)
            if not known.integer:
                self.missed += [(base, symbol, mark) for mark in marks if not _is_exact(mark)]
            values = _beside(marks) if known.integer else _around(marks, span.low, span.high)
            targets = [(value, NOUGHT) for value in values if self._is_affordable(symbol, value)]
            if not known.real and self._switches:
                x, y = as_pair(base[symbol]) or (NOUGHT, NOUGHT)
                for across in dict.fromkeys((NOUGHT, x)):
                    marks = self._marks(symbol, base, (across, None))
                    targets += [(across, value) for value in _around(marks, None, None)]
                marks = self._marks(symbol, base, (None, y)) if y else []
                targets += [(value, y) for value in _around(marks, None, None)]
        return targets

    def _marks(self, symbol: sp.Symbol, base: Point, fixed: Fixed | None = None) -> list[fmpq]:
        """Along the symbol's range, or the line in the complex plane on which one part is fixed."""
        key = (symbol, fixed, key_of(base | {symbol: None}))
        if key not in self._scans:
            search, scope = self.searches[symbol], scope_at(base)
            if fixed is None:
                span = self.sampler.span(symbol, base)
                self._scans[key] = search.along(scope, span.low, span.high, periods=4)
            else:
                x, y = fixed
                line = (acb(0, y), acb(1)) if x is None else (acb(x), acb(0, 1))
                self._scans[key] = search.along(scope, line=line)
        return self._scans[key]


def _rates(integral: sp.Integral) -> list[sp.Expr]:
    """Of the waves in the integrand, with their sums and differences."""
    phases = (node.args[0] for node in nodes(integral.function) if isinstance(node, sp.sin | sp.cos | sp.exp))
    pairs = product(phases, integral.variables)
    rates = [less(_at(phase, x, 1), _at(phase, x, 0)) for phase, x in pairs if phase.has(x)][:4]
    beats = [(sp.Add(a, b, evaluate=False), less(a, b)) for a, b in combinations(rates, 2)]
    return [*rates, *chain.from_iterable(beats)]


def _at(expr: sp.Expr, symbol: sp.Symbol, value: int) -> sp.Expr:
    return rebuilt(expr, lambda node: sp.Integer(value) if node == symbol else node)


def _is_zero(expr: sp.Expr, point: Point) -> bool:
    with suppress(Unsupported):
        return bool(abs(evaluate(expr, point)) < 1e-30)
    return False


def _near_steps(f: Callable[[fmpq], Value]) -> list[int]:
    """Integers at which a function that tends to a line comes ever closer to a whole number."""
    far = fmpq(2) ** (_SLOPE_BITS // 4)
    slope, again = (rational(real(f(k * far + 1) - f(k * far))) for k in (1, 2))
    if abs(slope - again) * far > 1:
        return []
    offset = rational(real(f(far))) - far * slope
    found, aimed, rest, (previous, period) = [], 0, slope, (0, 1)
    # The denominators of the slope's continued fraction; with an offset, sums of their multiples.
    while period < _FARTHEST:
        found += [period, 2 * period]
        drift, miss = (value - value.round() for value in (period * slope, aimed * slope + offset))
        if drift == 0 or rest.q == 1:
            break
        aimed -= int((miss / drift).round()) * period
        rest = 1 / (rest - rest.floor())
        previous, period = period, int(rest.floor()) * period + previous
        found += [aimed, aimed + period]
    return found


def _is_arithmetic(node: sp.Basic) -> bool:
    return bool(node.is_Atom or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer))


def _side(part: arb) -> int:
    return 1 if part > 0 else -1 if part < 0 else 0


def _is_exact(mark: fmpq) -> bool:
    return bool(mark.height_bits() < BITS // 2)


def _beside(marks: list[fmpq]) -> list[fmpq]:
    return [fmpq(k) for mark in marks for k in (*(mark.floor() + j for j in (-1, 0, 1, 2)), 2 * mark.ceil())]


def _around(marks: list[fmpq], low: fmpq | None, high: fmpq | None) -> list[fmpq]:
    """On each landmark, close by on both sides, and well between it and the next."""
    if not marks:
        return []
    first = marks[0] - abs(marks[0]) - 2 if low is None else low
    last = marks[-1] + abs(marks[-1]) + 2 if high is None else high
    slack = fmpq(1, 2**64)
    values = [m if _is_exact(m) else simplest_between(m - abs(m) * slack, m + abs(m) * slack) for m in marks]
    for a, b in pairwise([first, *marks, last]):
        gap = b - a
        if gap > max(abs(a), abs(b)) / 2**200:  # else one landmark was found twice
            for start, stop in ((fmpq(2, 7), fmpq(3, 7)), (fmpq(1, 10**5), fmpq(1, 10**4))):
                values.append(simplest_between(a + gap * start, a + gap * stop))
                values.append(simplest_between(b - gap * stop, b - gap * start))
    return values
