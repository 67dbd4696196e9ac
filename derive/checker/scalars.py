"""Makes a proposed number into a value that a symbol may take."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from derive.checker.balls import Program, number, scope_at
from derive.checker.domain import End, Range
from derive.checker.values import NoValue, Unsupported, precision, rational, real, simplest_between, to_sympy

# A real and an imaginary part.
Pair = tuple[fmpq, fmpq]
NOUGHT = fmpq(0)

_PLAIN_ASSUMPTIONS = [
    sp.Symbol("x", **{kind: True, sign: True}).assumptions0
    for kind in ("commutative", "real", "integer")
    for sign in ("commutative", "complex", "positive", "negative", "nonnegative", "nonpositive", "nonzero")
]


class Span:
    """A symbol's range once the symbols in its ends have values. Irrational ends are rounded inwards."""

    def __init__(self, symbol: sp.Symbol, known: Range, point: Mapping[Any, Any]) -> None:
        self.symbol, self.known = symbol, known
        self.low = max((self._end(end, point, 1) for end in known.lows), default=None)
        self.high = min((self._end(end, point, -1) for end in known.highs), default=None)

    def _end(self, end: End, point: Mapping[Any, Any], inward: int) -> fmpq:
        value = (
            fmpq(end.value.p, end.value.q) if end.value.is_Rational else _evaluated(end.value, point, inward)
        )
        if not self.known.integer:
            return value
        rounded = fmpq(value.ceil() if inward > 0 else value.floor())
        return rounded + inward if end.strict and rounded == value else rounded

    def __contains__(self, t: fmpq | arb) -> bool:
        for limit, ends, side in ((self.low, self.known.lows, 1), (self.high, self.known.highs, -1)):
            if limit is not None and not (t - limit) * side > 0:
                if t != limit or (not self.known.integer and any(end.strict for end in ends)):
                    return False
                if type(t) is not fmpq:
                    return False
        return not (self.known.nonzero and t == 0)

    def admits(self, value: sp.Expr) -> bool:
        if not all(getattr(value, f"is_{name}") == holds for name, holds in self.symbol.assumptions0.items()):
            return False
        if not self.known.real:
            return True
        with precision(128):
            size = number(value)
            return (size if type(size) is fmpq else real(size)) in self

    def exactly(self, value: Pair) -> sp.Expr:
        x, y = value
        if self.known.real:
            if y or x not in self or (self.known.integer and x.q != 1):
                raise NoValue("outside the domain")
        elif self.known.nonzero and x == y == 0:
            raise NoValue("zero is excluded")
        return self._conforming(to_sympy(x) + sp.I * to_sympy(y) if y else to_sympy(x))

    def nearest(self, value: Pair) -> sp.Expr:
        if not self.known.real:
            return self.exactly(value)
        x = value[0] or value[1]
        x = x if x in self else self._brought_inside(abs(x) or fmpq(1))
        return self.exactly((fmpq(x.ceil() if x > 0 else x.floor()) if self.known.integer else x, NOUGHT))

    def _brought_inside(self, size: fmpq) -> fmpq:
        """A huge or a tiny value lands near an end, and a simple one stays simple."""
        low, high = self.low, self.high
        if low is not None and high is not None:
            if high <= low:
                return low
            if self.known.integer:
                return low + size.ceil() % (high - low + 1).p
            value = low + (high - low) * size / (1 + size)
        else:
            value = low + size if low is not None else size if high is None else high - size
        room = min((abs(value - end) for end in (low, high) if end is not None), default=size)
        slack = room / (4 if size.height_bits() < 4 else 1000)
        return value if value.height_bits() < 8 else simplest_between(value - slack, value + slack)

    def _conforming(self, value: sp.Expr) -> sp.Expr:
        """For the rarer assumptions: even, prime, irrational, imaginary and their like."""
        if _is_plain(self.symbol):
            return value
        guesses = [value, value + 1, value * sp.I, value + sp.Rational(1, 7), value * sp.sqrt(2)]
        guesses += [value * sp.pi / 3, sp.S.Zero]
        if value.is_Integer and abs(value) < 10**20:
            guesses += [sp.Integer(sp.nextprime(value)), 2 * value + 2]
        for guess in filter(self.admits, guesses):
            return guess
        raise NoValue("no value meets the assumptions")


@lru_cache(maxsize=4096)
def _is_plain(symbol: sp.Symbol) -> bool:
    return symbol.assumptions0 in _PLAIN_ASSUMPTIONS


@lru_cache(maxsize=256)
def _program(expr: sp.Expr) -> Program:
    return Program([expr])


def _evaluated(end: sp.Expr, point: Mapping[Any, Any], inward: int) -> fmpq:
    with precision(256):
        try:
            value = _program(end).run(scope_at(point))[0]
        except Unsupported as error:
            raise NoValue(str(error)) from error
        if type(value) is fmpq:
            return value
        return rational(real(value).upper() if inward > 0 else real(value).lower())


def as_pair(value: sp.Expr) -> Pair | None:
    parts = (value, sp.S.Zero) if value.is_Rational else value.as_real_imag()
    if not all(part.is_Rational for part in parts):
        return None
    return fmpq(parts[0].p, parts[0].q), fmpq(parts[1].p, parts[1].q)


def simpler(value: Pair) -> Iterator[Pair]:
    """Values to try in place of this one, simplest first."""

    def near(part: fmpq, share: fmpq) -> fmpq:
        return simplest_between(part - abs(part) * share, part + abs(part) * share) if part else part

    def rounded(part: fmpq) -> fmpq:
        unit = fmpq(10) ** (len(str(abs(part).ceil())) - 1) if part.height_bits() < 4000 else fmpq(1)
        return (part / unit).round() * unit

    def size(pair: Pair) -> int:
        return sum(len(str(part.p).rstrip("0")) * 4 + int(part.q.bit_length()) * 2 for part in pair if part)

    x, y = value
    guesses = [(fmpq(*k), NOUGHT) for k in ((1,), (2,), (-1,), (-2,), (3,), (1, 2))]
    for u, v in [
        (rounded(x), rounded(y)),
        *((near(x, fmpq(1, k)), near(y, fmpq(1, k))) for k in (4, 100, 10**4)),
    ]:
        guesses += [(u, NOUGHT), (NOUGHT, v), (u, v)]
    guesses += [(NOUGHT, fmpq(k)) for k in (1, 2, 4)] if y else []
    ranked = sorted(dict.fromkeys(guesses), key=lambda pair: (size(pair), abs(pair[0]) + abs(pair[1])))
    largest = size(value), abs(x) + abs(y)
    return (pair for pair in ranked if any(pair) and (size(pair), abs(pair[0]) + abs(pair[1])) < largest)


def closed_forms(value: arb, *, bits: int) -> Iterator[sp.Expr]:
    """Simple numbers that agree with this one to so many bits; the plain rational first."""
    side = 1 if value > 0 else -1
    forms: list[tuple[Callable[[], arb], Callable[[sp.Rational], sp.Expr]]] = [
        (lambda: value, lambda q: q),
        (lambda: value / arb.pi(), lambda q: q * sp.pi),
        (lambda: value**2, lambda q: side * sp.sqrt(q)),
        (lambda: value**3, lambda q: side * sp.cbrt(abs(q))),
        (value.exp, sp.log),
        (value.log, sp.exp),
        (value.sin, sp.asin),
        (value.cos, sp.acos),
        (value.tan, sp.atan),
    ]
    for image, back in forms:
        size = image()
        if size.is_finite() and (size.is_zero() or 1e-30 < abs(size) < 1e30):
            middle, slack = rational(size), abs(rational(size)) / fmpq(2) ** bits
            simple = simplest_between(middle - slack, middle + slack) if slack else middle
            if (abs(simple.p) * simple.q).bit_length() < bits * 2 // 3:
                form = back(to_sympy(simple))
                if abs(acb(number(form)) - value) <= abs(value) / 2 ** (bits // 2):
                    yield form
