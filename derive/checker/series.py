"""Sums and products in ball arithmetic. An infinite one has an estimated error."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache, cached_property
from itertools import pairwise

import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq

from derive.checker import functions
from derive.checker.balls import Program, Scope, midpoints, note_estimate, unmeasured
from derive.checker.extrapolation import extrapolate
from derive.checker.landmarks import Landmarks
from derive.checker.values import (
    Divergent,
    NoValue,
    Undefined,
    Unresolved,
    Unsupported,
    Value,
    ball,
    integer,
    precision,
    with_error,
)

SERIES = "the tail of a series"
_MOST_TERMS = 200_000
_MOST_DIRECT_TERMS = 4000
_MOST_EXTRAPOLATED_BITS = 700
_PROBE_BITS = 256
Term = Callable[[int], acb]


class Series:
    def __init__(
        self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, *, product: bool
    ) -> None:
        if low is sp.oo or high is -sp.oo:
            raise Unsupported("a sum that runs down from infinity has no numerical value")
        self.body, self.index, self.product = body, index, product
        self.program = Program([body])
        self.low, self.high = (None if end in (sp.oo, -sp.oo) else Program([end]) for end in (low, high))

    def __call__(self, scope: Scope) -> Value:
        low, high = (None if end is None else end.run(scope)[0] for end in (self.low, self.high))
        if low is not None and high is not None:
            return self._finite(scope, low, integer(high - low) + 1)
        note_estimate(SERIES)
        rays = [(fmpq(0) if low is None else low, 1)] if high is None else []
        rays += [(fmpq(-1) if high is None else high, -1)] if low is None else []
        self.program.run(scope | {self.index: rays[0][0] + rays[0][1]})  # to measure one term's spread
        with unmeasured():
            total = sum((self._infinite(scope, first, step) for first, step in rays), acb(0))
        return total.exp() if self.product else total

    def _finite(self, scope: Scope, low: Value, count: int) -> Value:
        if count < 0:  # Karr's convention, which is SymPy's
            reverse = self._finite(scope, low + count, -count)
            return functions.power(reverse, fmpq(-1)) if self.product else -reverse
        if (
            count > _MOST_DIRECT_TERMS
            and not self.product
            and (degree := _degree(self.body, self.index)) < 100
        ):
            return self._of_polynomial(scope, low, count, int(degree))
        if count > _MOST_TERMS:
            raise NoValue("too many terms")
        combine = functions.multiply if self.product else functions.add
        total = fmpq(int(self.product))
        for k in range(count):
            with nullcontext() if k in (0, count - 1) else unmeasured():
                term = self.program.run(scope | {self.index: low + k})[0]
            total = combine(total, term) if k else term
        return total

    def _of_polynomial(self, scope: Scope, low: Value, count: int, degree: int) -> Value:
        """By Newton's forward differences, which end at the degree."""
        values = [self.program.run(scope | {self.index: low + k})[0] for k in range(degree + 1)]
        terms = []
        for order in range(degree + 1):
            terms.append(values[0] * math.comb(count, order + 1))
            values = [b - a for a, b in pairwise(values)]
        return functions.add(*terms)

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks([self.body], self.index)

    def _terms(self, scope: Scope, first: Value, step: int, program: Program | None = None) -> Term:
        @cache
        def term(k: int) -> acb:
            value = ball((program or self.program).run(scope | {self.index: first + step * k})[0])
            if type(value) is acb_mat:
                raise Unsupported("an infinite sum of matrices has no numerical value")
            if self.product and value.contains(0):
                raise Unresolved("a factor of an infinite product may be zero")
            return value.log() if self.product else value

        return term

    def _infinite(self, scope: Scope, first: Value, step: int) -> acb:
        with precision(_PROBE_BITS // 2):
            origin = fmpq(integer(first))
            marks = self._landmarks.along(scope, *(origin, None)[::step], periods=0)
        start = max([0, *(int(((mark - origin) * step).ceil()) + 1 for mark in marks)])
        if start > _MOST_DIRECT_TERMS:
            raise Unresolved("a series changes its character too far out")
        rough = self._terms(scope, first, step)

        def probe(k: int) -> acb:
            with precision(_PROBE_BITS):
                return rough(k)

        decays = _decays(probe)
        total = _directly(self._terms(scope, first, step), probe, start)
        if total is not None:
            return total
        bits = ctx.prec - 90
        if not decays or bits > _MOST_EXTRAPOLATED_BITS:
            raise Unresolved("a series converges too slowly, if at all")
        with precision(5 * bits + 200):
            parts = [self._terms(midpoints(scope), first, step, wave) for wave in self._waves]
            logarithms = min(2, _logarithms(self.body, self.index))
            total = sum(extrapolate(part, bits, start=start, logarithms=logarithms) for part in parts)
        return with_error(total, abs(total) * arb(2) ** -bits)

    @cached_property
    def _waves(self) -> list[Program]:
        """A Fourier series as its two power series, each of which extrapolates far better."""
        factors = sp.Mul.make_args(self.body)
        waves = [f for f in factors if isinstance(f, sp.sin | sp.cos) and f.has(self.index)]
        if self.product or len(waves) != 1 or not waves[0].args[0].is_polynomial(self.index):
            return [self.program]
        rest, halves = [f for f in factors if f is not waves[0]], []
        for side in (sp.I, -sp.I):
            weight = sp.S.Half if isinstance(waves[0], sp.cos) else -side / 2
            wave = sp.exp(side * waves[0].args[0], evaluate=False)
            halves.append(Program([sp.Mul(weight, wave, *rest, evaluate=False)]))
        return halves


def _degree(expr: sp.Basic, index: sp.Symbol) -> float:
    """At least the degree of a polynomial, without expanding it; infinite for anything else."""
    if expr == index or not expr.has(index):
        return int(expr == index)
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp < 100:
        return _degree(expr.base, index) * int(expr.exp)
    if expr.is_Add or expr.is_Mul:
        degrees = [_degree(arg, index) for arg in expr.args]
        return max(degrees) if expr.is_Add else sum(degrees)
    return math.inf


def _logarithms(expr: sp.Basic, index: sp.Symbol) -> int:
    """The highest power of log(index) to expect in the partial sums."""
    if isinstance(expr, sp.log | sp.harmonic | sp.polygamma | sp.Sum):
        return int(expr.has(index))
    if expr.is_Pow and expr.exp.is_Integer:
        return _logarithms(expr.base, index) * max(0, int(expr.exp))
    counts = [_logarithms(arg, index) for arg in expr.args]
    return sum(counts) if expr.is_Mul else max(counts, default=0)


def _decays(term: Term) -> bool:
    """Far out, terms of one direction must fall faster than 1/k, and the others must fall."""
    sizes, one_way = [], True
    for place in (2**40, 2**80):
        try:
            terms = [term(place + k) for k in range(12)]
        except NoValue:
            return False
        sizes.append(sum(map(abs, terms), arb(0)))
        one_way &= bool(abs(sum(terms)) > 0.9 * sizes[-1])
    ratio = sizes[1] / sizes[0]
    if ratio > 0.9 or (one_way and ratio * 2**40 > 1 - 1e-9):
        raise Divergent("a series diverges")
    return bool(ratio < 1 or sizes[1].is_zero())


def _directly(term: Term, probe: Term, start: int) -> acb | None:
    """Where the terms fall at least as fast as a geometric series."""
    total, largest, quiet = acb(0), arb(0), 0
    tiny = arb(2) ** (20 - ctx.prec)
    for k in range(start + _MOST_DIRECT_TERMS):
        value = term(k)
        total += value
        largest = max(largest, abs(value).mid())
        quiet = quiet + 1 if abs(value).mid() <= largest * tiny else 0
        if quiet >= 16 and k > start:
            settled = all(_is_below(probe, k * 3**power, largest * tiny * k) for power in range(1, 24))
            return with_error(total, largest * tiny * 1024) if settled else None
        if k == start + 60 and not _is_below(probe, start + _MOST_DIRECT_TERMS, largest * tiny * 2**20):
            return None
    return None


def _is_below(term: Term, place: int, level: arb) -> bool:
    try:
        return not any(abs(term(place + k)) * place > level * 4 for k in range(4))
    except NoValue as error:  # most often a term too small to compute
        return not isinstance(error, Undefined)
