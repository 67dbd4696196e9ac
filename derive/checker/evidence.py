"""The numerical case for or against a claim."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from operator import methodcaller
from typing import Any

import sympy as sp
from flint import acb, acb_mat, arb, fmpq

from derive.checker import functions
from derive.checker.aiming import BITS, Aimer
from derive.checker.claim import Claim
from derive.checker.comparison import DIGITS, QUADRATURE_DIGITS, QUADRATURES, Comparer, Outcome, Reading
from derive.checker.landmarks import JUMPS, STEPS
from derive.checker.matrices import entries
from derive.checker.quadrature import ENCLOSED
from derive.checker.sampling import Point, Sampler, distinct
from derive.checker.scalars import as_pair, closed_forms, simpler
from derive.checker.stand_ins import Data
from derive.checker.values import Unsupported, Value, ball, magnitude, precision, snapping, time_left
from derive.checker.verdict import Status, Verdict
from derive.checker.worker import run_limited

_FEWEST_POINTS = 6
_CONSTANT_BITS, _FAR_BITS = 2048, 640


class Evidence:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.comparer, self.sampler = claim, Comparer(claim), Sampler(claim.sides, claim.domain)
        self.readings: list[Reading] = []
        self.doubt = ""

    @cached_property
    def aimer(self) -> Aimer:
        return Aimer(self.sampler)

    def glance(self, points: Iterable[Point]) -> Reading | None:
        """The first of these points at which the sides differ."""
        for point in points:
            self.readings.append(self.comparer.glance(point))
            if self.readings[-1].outcome is Outcome.DIFFER:
                return self.readings[-1]
        return None

    def points(self) -> Iterator[Point]:
        sampler = self.sampler
        if self.claim.is_costly:
            groups = [
                sampler.simple(4),
                sampler.generic(2),
                sampler.varied(8, (0, 1)),
                sampler.ends(fmpq(1, 200)),
            ]
            groups += [sampler.integers(8), self.aimer.points(8, rounds=0)]
        elif self.claim.has(
            *functions.SPECIAL, *functions.ESTIMATED, sp.hyper, sp.Sum, sp.Product, sp.MatrixExpr
        ):
            groups = [sampler.simple(10), sampler.varied(48), sampler.ends(fmpq(1, 10**6))]
            groups += [sampler.integers(48), self.aimer.points(60, rounds=4)]
        else:
            groups = [sampler.simple(16), sampler.varied(96), sampler.ends(fmpq(1, 10**12))]
            groups += [
                sampler.integers(400 if self.claim.has(*JUMPS) else 80),
                self.aimer.points(300, rounds=10),
            ]
        return distinct(chain(*groups))

    def survey(self) -> Reading | None:
        """Compare over the whole domain, up to the first difference."""
        self.readings = []
        for point in self.points():
            self.readings.append(reading := self.comparer.compare(point))
            if reading.outcome is Outcome.DIFFER:
                return reading
            if sum(earlier.outcome is Outcome.DIVERGENT for earlier in self.readings[-20:]) >= 3:
                break
        if self.sampler.is_constant and self.first(Outcome.AGREE):
            return self._closer_look()
        if self.claim.is_costly:
            return self._first_difference(self.aimer.resonances())
        difference = self._at_irrational_ends()
        if self.claim.has(*JUMPS, *functions.COUNTS) and not self.claim.has(
            sp.Sum, sp.Product, sp.MatrixExpr
        ):
            difference = difference or self._first_difference(self.aimer.far_integers(), _FAR_BITS)
        return difference or (self._on_jumps() if self.claim.has(*JUMPS) else None)

    def _first_difference(self, points: Iterable[Point], bits: int = BITS) -> Reading | None:
        """At extreme points, where the lack of a value casts no doubt on the claim."""
        readings = (self.comparer.glance(point, bits) for point in points)
        return next((reading for reading in readings if reading.outcome is Outcome.DIFFER), None)

    def _closer_look(self) -> Reading | None:
        """A claim without symbols has a single point, which can afford many more digits."""
        integrals = [node for node in self.claim.nodes if isinstance(node, sp.Integral)]
        if any(len(node.limits) > 1 or node.function.has(sp.Integral, sp.Sum) for node in integrals):
            return None
        reading = self.comparer.glance({}, _CONSTANT_BITS // 2 if integrals else _CONSTANT_BITS)
        return reading if reading.outcome is Outcome.DIFFER else None

    def _on_jumps(self) -> Reading | None:
        """Balls cannot tell that x is pi, so a jump at an irrational place is first tried on a guess."""
        for base, symbol, mark in self.aimer.missed[:200]:
            with precision(BITS), snapping():
                place = arb(mark, abs(mark) / 2 ** (BITS * 3 // 4))
                if self.comparer.glance(base | {symbol: acb(place)}, BITS).outcome is not Outcome.DIFFER:
                    continue
                self.doubt = f"the sides seem to differ on a jump near {symbol}={number_text(acb(place), 15)}"
                forms = list(closed_forms(place, bits=BITS // 2))
            if self.claim.domain.is_tied(symbol):
                continue
            if reading := self._exactly_at(
                base, symbol, filter(self.sampler.span(symbol, base).admits, forms)
            ):
                return reading
        return None

    def _at_irrational_ends(self) -> Reading | None:
        domain = self.claim.domain
        for symbol in (s for s in self.sampler.scalars if not domain[s].integer and not domain.is_tied(s)):
            known = domain[symbol]
            ends = [e.value for e in known.lows + known.highs if not (e.strict or e.value.is_Rational)]
            ends = [
                end
                for end in ends
                if all(end >= low.value for low in known.lows)
                and all(end <= high.value for high in known.highs)
            ]
            for base in self.sampler.generic(1) if ends else ():
                if reading := self._exactly_at(base, symbol, ends):
                    return reading
        return None

    def _exactly_at(self, base: Point, symbol: sp.Symbol, values: Iterable[sp.Expr]) -> Reading | None:
        """SymPy knows that sin(pi) is 0, which balls cannot show; but it may also write out a tower."""
        for value in values:
            substitute = methodcaller("subs", symbol, value)
            there = run_limited(replace(self.claim).mapped, substitute, timeout=time_left())
            with suppress(Unsupported):
                reading = Comparer(there).glance(base | {symbol: value})
                if reading.outcome is Outcome.DIFFER:
                    return reading
        return None

    def first(self, outcome: Outcome) -> Reading | None:
        return next((reading for reading in self.readings if reading.outcome is outcome), None)

    def conclusion(self) -> Verdict:
        """After a survey that found no difference."""
        tally = Counter(reading.outcome for reading in self.readings)
        agreed, unsettled = tally[Outcome.AGREE], tally[Outcome.UNSETTLED]
        if self.first(Outcome.DIVERGENT) or not agreed:
            return Verdict(Status.UNDECIDED, self.obstacle())
        if doubt := self.doubt or _late_steps(self.claim):
            return Verdict(Status.UNDECIDED, doubt)
        few = agreed < min(_FEWEST_POINTS, len(self.readings))
        blind = sum(r.outcome is Outcome.UNSETTLED and r.is_wide for r in self.readings)
        if few or 2 * unsettled > agreed or 5 * blind > agreed:
            reason = f"the sides agree at {agreed} of {len(self.readings)} points, which is too few"
            return Verdict(Status.UNDECIDED, f"{reason}; {self.obstacle()}")
        methods = set().union(*(r.methods for r in self.readings if r.outcome is Outcome.AGREE))
        reason = f"the sides agree to {QUADRATURE_DIGITS if methods & QUADRATURES else DIGITS} digits"
        reason += "" if self.sampler.is_constant else f" at {agreed} point{'s' * (agreed > 1)}"
        return Verdict(Status.CONFIRMED, reason + _caveat(methods))

    def obstacle(self) -> str:
        if reading := self.first(Outcome.DIVERGENT):
            advice = "; give a domain on which it converges" if self.first(Outcome.AGREE) else ""
            return f"{_at(reading.point)}{reading.cause}{advice}"
        if reading := self.first(Outcome.UNSETTLED):
            return _at(reading.point) + (reading.cause or "no affordable precision settles the comparison")
        if not self.readings:
            return "no point was found that lies in the domain and meets the symbols' assumptions"
        return "a side is undefined" + ("" if self.sampler.is_constant else " at the points tried")

    def refutation(self, reading: Reading, *, simplify: bool = True) -> Verdict:
        if simplify and not self.sampler.is_constant:
            reading = self._simplest(reading)
        point = reading.point
        if self.sampler.bases:  # evaluate again, to learn which entries this point uses
            point = {k: replace(v, entries={}) if isinstance(v, Data) else v for k, v in point.items()}
            self.comparer.glance(point)
        reason = (
            _at(point)
            + _difference(reading.values[0], reading.values[1], reading.gap)
            + _caveat(reading.methods)
        )
        names = Counter(map(str, self.sampler.symbols))
        for name in (name for name, count in names.items() if count > 1):
            reason += f"; two different symbols are named {name}, so check their assumptions"
        return Verdict(Status.REFUTED, reason, counterexample=_written_out(point))

    def _simplest(self, reading: Reading) -> Reading:
        reading = self.glance(distinct(self.sampler.simple(4 if self.claim.is_costly else 24))) or reading
        for symbol in self.sampler.scalars[: 1 if self.claim.is_costly else None]:
            if (value := as_pair(reading.point[symbol])) is not None:
                reading = self.glance(self.sampler.along(reading.point, symbol, simpler(value))) or reading
        return reading


def _late_steps(claim: Claim) -> str:
    """The sum of floor(k c) / 2**k agrees with a rational to countless digits, if c is near one."""
    for total in (node for node in claim.nodes if isinstance(node, sp.Sum | sp.Product) and node.has(sp.oo)):
        for step in total.atoms(*STEPS):
            slope, rest = step.args[0].as_independent(*total.variables, as_Add=False)
            if rest in total.variables and slope.is_number and not slope.is_Rational:
                return (
                    f"the sides agree to the digits tried, but {step} may break its pattern in a later term"
                )
    return ""


def _caveat(methods: Iterable[str]) -> str:
    estimates = sorted(set(methods) - {ENCLOSED})
    return f" (errors estimated, not enclosed: {'; '.join(estimates)})" if estimates else ""


def _written_out(point: Point) -> dict[Any, sp.Basic]:
    written = {key: value for key, value in point.items() if not isinstance(value, Data)}
    for data in (value for value in point.values() if isinstance(value, Data)):
        written |= {data.base[indices]: entry for indices, entry in sorted(data.entries.items())}
    return written


def _at(point: Point) -> str:
    def shown(key: Any, value: sp.Basic) -> str:
        if isinstance(value, sp.Lambda):
            return f"{key}({', '.join(map(str, value.variables))})={value.expr}"
        return f"{key}={value.tolist() if value.is_Matrix else value}"

    values = [shown(*item) for item in _written_out(point).items()]
    return f"at {', '.join(values[:12])}{', ...' * (len(values) > 12)} " if values else ""


def _difference(left: Value, right: Value, gap: Value | None = None) -> str:
    if type(left) is acb_mat and type(right) is acb_mat:
        shapes = [f"{side.nrows()} by {side.ncols()}" for side in (left, right)]
        if shapes[0] != shapes[1]:
            return f"the left side is {shapes[0]} and the right side {shapes[1]}"
        pairs = list(zip(entries(left), entries(right), strict=True))
        place = next(k for k, (a, b) in enumerate(pairs) if not a.overlaps(b))
        return f"in entry {list(divmod(place, left.ncols()))} {_difference(*pairs[place])}"
    if type(left) is acb_mat or type(right) is acb_mat:
        return "the sides differ"
    text = f"the left side is {number_text(left)} and the right side {number_text(right)}"
    if number_text(left) != number_text(right):
        return text
    with precision(20_000):
        gap = left - right if gap is None else gap
    return f"both sides are about {number_text(left)}, but they differ by {number_text(abs(gap), 3)}"


def number_text(value: Value, digits: int = 6) -> str:
    if type(value) is fmpq and value.height_bits() < 24 and value.q < 100:
        return str(value)
    with precision(64):
        z = ball(value)
        x, y = (_real_text(part, digits) for part in (z.real, z.imag))
    if y == "0":
        return x
    return f"{y}i" if x == "0" else f"{x} {'-' if y[0] == '-' else '+'} {y.lstrip('-')}i"


def _real_text(part: arb, digits: int) -> str:
    if part.contains(0):
        return "0"
    scale = magnitude(abs(part))
    if abs(scale) < 1000:
        return f"{float(part):.{digits}g}"
    if abs(scale) < 10**15:
        return str(part.mid().str(digits, radius=False))
    return f"{'-' * (part < 0)}10**({(abs(part).log() / arb(10).log()).mid().str(digits, radius=False)})"
