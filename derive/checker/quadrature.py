"""Definite integrals: Arb's enclosure where the integrand is analytic, else an estimate."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq

from derive.checker.balls import Program, Scope, note_estimate, unmeasured
from derive.checker.extrapolation import extrapolate
from derive.checker.inputs import nodes
from derive.checker.landmarks import Landmarks, switches
from derive.checker.values import (
    Divergent,
    NoValue,
    Unresolved,
    Unsupported,
    Value,
    ball,
    precision,
    rational,
    with_error,
)

ENCLOSED = "Arb's quadrature"
ESTIMATED = "quadrature at two step sizes"
Integrand = Callable[[Value], acb]

_MEROMORPHIC = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.erf, sp.erfc, sp.erfi, sp.gamma),
)
_OSCILLATING = (sp.sin, sp.cos, sp.sinc, sp.besselj, sp.bessely, sp.exp)
_WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc)
_ENDLESS = (*_WITH_POLES, sp.floor, sp.ceiling, sp.frac, sp.Mod)
_MOST_OSCILLATING_BITS = 240
_COARSE_LEVEL, _FINEST_LEVEL = 2, 9


def target_bits() -> int:
    """Near a singular end the integrand loses most of the working precision."""
    return int(ctx.prec * 3 // 10)


class _TooSingular(Unresolved):
    """More working precision may help, as it lets the nodes come nearer to the end."""


class Integral:
    def __init__(self, body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> None:
        if body.is_Matrix or not body.is_commutative:
            raise Unsupported("an integral of a matrix has no numerical value")
        self.body, self.variable, self.program = body, variable, Program([body])
        self.ends = [end if end in (sp.oo, -sp.oo) else Program([end]) for end in (low, high)]
        self.landmarks = Landmarks([body], variable)

    @cached_property
    def _varying(self) -> list[sp.Basic]:
        return [node for node in nodes(self.body) if node.args and node.has(self.variable)]

    @cached_property
    def _cuts(self) -> list[int] | None:
        """The steps whose values must avoid the negative axis; None if analyticity cannot be checked."""
        branching = [n for n in self._varying if isinstance(n, sp.log) or (n.is_Pow and not n.exp.is_Integer)]
        if not all(n.is_Pow or isinstance(n, (sp.log, *_MEROMORPHIC)) for n in self._varying):
            return None
        if any(isinstance(node, sp.log) and len(node.args) > 1 for node in branching):
            return None
        return [self.program.places[node.args[0]] for node in branching]

    def __call__(self, scope: Scope) -> Value:
        low, high = (end.run(scope)[0] if isinstance(end, Program) else end for end in self.ends)
        if low is high:
            return fmpq(0)
        finite = [ball(end) for end in (low, high) if not isinstance(end, sp.Basic)]
        inside = sum(finite) / 2 if len(finite) == 2 else sum(finite) + (-1 if -sp.oo in self.ends else 1)
        with suppress(NoValue):  # to measure the integrand's spread at one place
            self.program.run(scope | {self.variable: ball(inside)})
        with unmeasured():
            if low is sp.oo or high is -sp.oo:
                return -self._between(scope, high, low)
            return self._between(scope, low, high)

    def _between(self, scope: Scope, low: Value, high: Value) -> acb:
        low, high = (None if isinstance(end, sp.Basic) else end for end in (low, high))
        ends = [ball(end) for end in (low, high) if end is not None]
        if len(ends) == 2 and (value := self._enclosed(scope, *ends)) is not None:
            return value
        if not all(end.imag.is_zero() for end in ends):
            raise NoValue("a path off the real line may cross a cut or a pole")
        if len(ends) == 2 and ends[0].real > ends[1].real:
            return -self._between(scope, high, low)
        note_estimate(ESTIMATED)
        marks = self._marks(
            scope, *(None if end is None else rational(ball(end).real) for end in (low, high))
        )
        total = acb(0)
        for a, b in pairwise([low, *(marks or ([] if ends else [fmpq(0)])), high]):
            if a is None or b is None:
                total += self._ray(scope, b if a is None else a, -1 if a is None else 1)
            else:
                total += self._segment(scope, a, b)
        return total

    def _marks(self, scope: Scope, low: fmpq | None, high: fmpq | None) -> list[fmpq]:
        bounded = low is not None and high is not None
        rough = any(isinstance(n, _WITH_POLES) or next(switches(n), None) is not None for n in self._varying)
        if not bounded and any(isinstance(node, _ENDLESS) for node in self._varying):
            raise Unresolved("an integrand has endless jumps or poles")
        marks = self.landmarks.along(scope, low, high, periods=200 if bounded and rough else 0)
        kept: list[fmpq] = []
        for mark in marks:
            neighbours = [end for end in (low, high, *kept[-1:]) if end is not None]
            if all(abs(mark - other) > abs(mark) / fmpq(2) ** (ctx.prec * 3 // 4) for other in neighbours):
                kept.append(mark)
        return kept

    def _integrand(self, scope: Scope) -> Integrand:
        return lambda x: ball(self.program.run(scope | {self.variable: x})[0])

    def _segment(self, scope: Scope, a: Value, b: Value) -> acb:
        value = self._enclosed(scope, ball(a), ball(b))
        if value is not None:
            return value
        f = self._integrand(scope)

        def term(t: fmpq) -> acb:
            share, weight = _tanh_sinh_node(abs(t), ctx.prec)
            end, offset = (ball(a), (b - a) * share) if t < 0 else (ball(b), (a - b) * share)
            if abs(offset) < (end.rad() + abs(end) * arb(2) ** -ctx.prec) * 2**24:
                raise NoValue("a node cannot be told from the end")
            return f(end + offset) * weight * (b - a)

        return _patiently(term)

    def _enclosed(self, scope: Scope, a: acb, b: acb) -> acb | None:
        cuts, output, failures = self._cuts, self.program.places[self.body], []
        if cuts is None:
            return None

        def f(x: acb, analytic: bool) -> acb:
            try:
                values = self.program.run_all(scope | {self.variable: x})
            except NoValue:
                return acb("nan")
            except BaseException as error:  # nothing can be raised through Arb
                failures.append(error)
                return acb(0)
            bases = (ball(values[place]) for place in cuts if analytic)
            on_cut = any(z.imag.contains(0) and not z.real > 0 for z in bases)
            return acb("nan") if on_cut or type(values[output]) is acb_mat else ball(values[output])

        probes = [f(a + (b - a) * fmpq(k, 7), True) for k in range(8)]
        value, tolerance = acb("nan"), arb(2) ** -target_bits()
        if all(probe.is_finite() for probe in probes):
            size = max(abs(probe).mid() for probe in probes) * abs(b - a)
            goals = {"rel_tol": tolerance / 256, "abs_tol": (size * tolerance / 256).mid()}
            value = acb.integral(f, a, b, eval_limit=4000, **goals)
            if not value.rad() <= (size + abs(value.mid())) * tolerance * 256:
                value = acb("nan")
        if failures:
            raise failures[0]
        if not value.is_finite():
            return None
        note_estimate(ENCLOSED)
        real = a.imag.is_zero() and b.imag.is_zero() and f(a.union(b), False).imag.is_zero()
        return acb(value.real) if real else value

    def _ray(self, scope: Scope, start: Value, direction: int) -> acb:
        f = self._integrand(scope)

        def term(t: fmpq) -> acb:
            distance, weight = _exp_sinh_node(t, ctx.prec)
            return f(ball(start) + distance * direction) * weight

        phase = self._phase(scope, direction)
        if phase is not None:
            # Is anything left after a few dozen periods?
            near, far = (
                max(
                    abs(f(ball(start) + direction * (k * turns / phase[0]).root(phase[1]))).mid()
                    for k in (1, 2, 3)
                )
                for turns in (1, 200)
            )
            if far > near * arb(2) ** -target_bits():
                return self._oscillating(scope, ball(start), direction, *phase)
        return _patiently(term)

    def _phase(self, scope: Scope, direction: int) -> tuple[arb, int] | None:
        """The fastest of the oscillations, as (rate, power) in rate * |x|**power."""
        phases = []
        for node in self._varying:
            if isinstance(node, _OSCILLATING) and node.args[-1].is_polynomial(self.variable):
                poly = sp.Poly(node.args[-1], self.variable)
                lead = ball(Program([poly.LC()]).run(scope)[0])
                rate = abs(lead.imag if isinstance(node, sp.exp) else lead.real)
                if rate > 0:
                    phases.append((poly.degree(), rate.mid()))
        return (max(phases)[1], int(max(phases)[0])) if phases else None

    def _oscillating(self, scope: Scope, start: acb, direction: int, rate: arb, power: int) -> acb:
        """Half a period at a time; the pieces are then a series."""
        f, bits = self._integrand(scope), target_bits()
        far = [max(abs(f(acb(2) ** e * k * direction)).mid() for k in (1, 3, 5, 7, 11)) for e in (50, 100)]
        if far[1] > far[0] / 2 * arb(2) ** (50 * (power - 1)):
            raise Divergent("an integral diverges")
        if bits > _MOST_OSCILLATING_BITS:
            raise Unresolved("an oscillating integral is too slow at this precision")
        first = int((abs(start) ** power * rate / arb.pi()).upper().ceil().unique_fmpz()) + 2

        def place(k: int) -> acb:
            return acb((arb.pi() * (first + k) / rate).root(power).mid()) * direction

        @cache
        def piece(k: int) -> acb:
            value = _gauss(f, place(k), place(k + 1), bits // 4 + 12)
            if (
                k < 4
                and abs(value - _gauss(f, place(k), place(k + 1), bits // 4 + 4)) > size * arb(2) ** -bits
            ):
                raise Unresolved("an oscillating integrand is not smooth")
            return value * direction

        head = self._segment(scope, start, place(0)) * direction
        size = abs(head) + abs(f(place(0))) + abs(f((place(0) + place(1)) / 2))
        with precision(3 * bits + 100):
            blocks = [sum((piece(k + j) for j in range(12)), acb(0)) for k in (2**20, 2**40)]
            if abs(blocks[1]) * 2**20 > abs(blocks[0]) * 0.999 and abs(blocks[1]) > abs(piece(2**40)) * 3:
                raise Divergent("an integral diverges")
            return head + extrapolate(piece, bits - 10)


def _gauss(f: Integrand, a: acb, b: acb, count: int) -> acb:
    middle, half = (a + b) / 2, (b - a) / 2
    return sum((f(middle + half * x) * weight for x, weight in _gauss_nodes(count, ctx.prec)), acb(0)) * half


@lru_cache(maxsize=16)
def _gauss_nodes(count: int, bits: int) -> list[tuple[arb, arb]]:
    return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


@lru_cache(maxsize=20_000)
def _tanh_sinh_node(t: fmpq, bits: int) -> tuple[arb, arb]:
    """The node's distance from the nearer end, and its weight, on a unit interval."""
    sinh, cosh = arb(t).sinh_cosh()
    share = 1 / (1 + (arb.pi() * sinh).exp())
    return share.mid(), arb.pi() * cosh * share * (1 - share)


@lru_cache(maxsize=20_000)
def _exp_sinh_node(t: fmpq, bits: int) -> tuple[arb, arb]:
    sinh, cosh = arb(t).sinh_cosh()
    distance = (arb.pi() / 2 * sinh).exp()
    return distance.mid(), arb.pi() / 2 * cosh * distance


def _patiently(term: Callable[[fmpq], acb]) -> acb:
    bits = target_bits()
    try:
        return _double_exponential(term, bits)
    except _TooSingular:
        with precision(4 * ctx.prec):
            return _double_exponential(term, bits)


def _double_exponential(term: Callable[[fmpq], acb], bits: int) -> acb:
    """The trapezoid rule on the whole line, halving the step until two steps agree."""
    tolerance = arb(2) ** -bits
    sides = [_scan(term, direction, tolerance) for direction in (-1, 1)]
    terms = [term(fmpq(0)), *sides[0], *sides[1]]
    negligible = max(abs(t).mid() for t in terms) * tolerance
    left, right = (_reach(side, negligible) for side in sides)
    terms = [terms[0], *sides[0][:left], *sides[1][:right]]
    tails = sum(abs(side[count - 1]) for side, count in zip(sides, (left, right), strict=True))
    step = fmpq(1, 2**_COARSE_LEVEL)
    total, mass, change = sum(terms, acb(0)) * step, sum(map(abs, terms)) * step, arb("inf")
    for level in range(1, _FINEST_LEVEL - _COARSE_LEVEL + 1):
        step /= 2
        terms = [term(k * step) for k in range(1 - left * 2**level, right * 2**level, 2)]
        previous, total = total, total / 2 + sum(terms, acb(0)) * step
        previous_mass, mass = mass, mass / 2 + sum(map(abs, terms)) * step
        earlier, change = change, abs(total.mid() - previous.mid()).mid()
        # The two sides of a pole cancel in the sum, but not in the sum of sizes.
        if change <= mass * tolerance and abs(mass - previous_mass) <= mass / 20 and level > 1:
            return with_error(total, change + tails + mass * tolerance / 256)
        if level > 4 and change > earlier / 64 and change < mass / 1000:
            break  # a kink: the digits no longer double
    raise Unresolved("a quadrature did not settle")


def _scan(term: Callable[[fmpq], acb], direction: int, tolerance: arb) -> list[acb]:
    """The coarse terms on one side, for as long as they can be computed and may matter."""
    terms: list[acb] = []
    largest = arb(0)
    for k in range(1, 9 * 2**_COARSE_LEVEL):
        try:
            value = term(fmpq(direction * k, 2**_COARSE_LEVEL))
        except Unresolved:
            raise
        except NoValue:
            break
        if value.rad() > (largest + abs(value.mid())) * tolerance > 0:
            break
        terms.append(value)
        largest = max(largest, abs(value).mid())
        if k > 4 * 2**_COARSE_LEVEL and all(abs(t) <= largest * tolerance for t in terms[-3:]):
            break
    return terms


def _reach(side: list[acb], negligible: arb) -> int:
    """How many terms to take, so that the last is negligible."""
    count = 1 + max((k + 1 for k, value in enumerate(side) if abs(value).mid() > negligible), default=0)
    if count <= len(side):
        return count
    # Less the growth of the weights, the terms of an integrable singularity shrink.
    sizes = [abs(value) / arb(fmpq(k + 1, 2**_COARSE_LEVEL)).cosh() for k, value in enumerate(side)]
    if len(sizes) > 2 and sizes[-1] > sizes[-2] * 0.999999 > sizes[-3] * 0.999998:
        raise Divergent("an integral diverges")
    raise _TooSingular("an integrand is too singular at an end of its range")
