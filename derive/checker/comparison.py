"""Compares the two sides of a claim at one point, at the precision that the point needs."""

from dataclasses import dataclass
from enum import Enum, auto

import sympy as sp
from flint import acb, acb_mat, arb

from derive.checker import quadrature
from derive.checker.balls import Program, scope_at, traced
from derive.checker.claim import Claim
from derive.checker.matrices import entries
from derive.checker.sampling import Point
from derive.checker.values import (
    Divergent,
    NoValue,
    Undefined,
    Unresolved,
    Value,
    ball,
    precision,
)

DIGITS, QUADRATURE_DIGITS = 100, 30
QUADRATURES = {quadrature.ENCLOSED, quadrature.ESTIMATED}
_FIRST_BITS, _MOST_BITS, _MOST_ESTIMATED_BITS = 448, 12_000, 2100
_MARGIN = 48  # bits below the smallest term that must be right


class Outcome(Enum):
    AGREE = auto()
    DIFFER = auto()
    UNDEFINED = auto()
    UNSETTLED = auto()
    DIVERGENT = auto()


@dataclass(frozen=True)
class Reading:
    outcome: Outcome
    point: Point
    values: tuple[Value, ...] = ()
    methods: frozenset[str] = frozenset()
    cause: str = ""
    # The difference of the sides, where it is too small to show in their values.
    gap: Value | None = None

    @property
    def is_wide(self) -> bool:
        with precision(64):
            return bool(self.values) and not all(_is_narrow(*pair) for pair in _pairs(self.values))


class Comparer:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.program = claim, Program(claim.sides)
        # 1 + 1e-40 is one rational by the time it arrives, so its length stands for the term it hides.
        lengths = (min(abs(n.p), n.q).bit_length() for n in claim.nodes if n.is_Rational)
        self._hidden_bits = max(lengths, default=0)

    def glance(self, point: Point, bits: int = 192) -> Reading:
        """One evaluation. AGREE here means only that the balls are narrow and overlap."""
        if self.claim.has(sp.Integral, sp.Limit):
            bits = max(bits, 256)
        reading, _ = self._read(point, bits, measure=False)
        if reading.outcome is Outcome.AGREE and reading.is_wide:
            return Reading(Outcome.UNSETTLED, point, reading.values)
        return reading

    def compare(self, point: Point, bits: int = _FIRST_BITS) -> Reading:
        """AGREE here means to the digits promised, and to well below the smallest term."""
        earlier: Reading | None = None
        for attempt in range(5):
            reading, spread = self._read(point, bits, measure=True)
            if (
                reading.outcome is Outcome.UNSETTLED
                and not reading.cause
                and attempt == 0
                and not self.claim.is_costly
            ):
                bits *= 4
                continue
            if reading.outcome is not Outcome.AGREE:
                return reading
            by_quadrature = bool(reading.methods & QUADRATURES)
            digits = QUADRATURE_DIGITS if by_quadrature else DIGITS
            needed = max(digits * 10 // 3 + 1, max(spread, self._hidden_bits) + _MARGIN)
            enough = needed * 10 // 3 + 40 if by_quadrature else needed + 100
            if _agree(reading, earlier if bits >= enough else None, needed):
                return reading
            most = _MOST_ESTIMATED_BITS if reading.methods else _MOST_BITS
            if bits >= most or enough > most or (earlier and _is_stuck(reading, earlier)):
                break
            earlier, bits = reading, min(most, max(enough, bits * 3 // 2 if reading.methods else bits * 3))
        return Reading(Outcome.UNSETTLED, point, reading.values, reading.methods)

    def _read(self, point: Point, bits: int, *, measure: bool) -> tuple[Reading, int]:
        with precision(bits), traced(measuring=measure) as trace:
            try:
                values = tuple(self.program.run(scope_at(point)))
            except Undefined:
                return Reading(Outcome.UNDEFINED, point), 0
            except Unresolved as error:
                outcome = Outcome.DIVERGENT if isinstance(error, Divergent) else Outcome.UNSETTLED
                return Reading(outcome, point, cause=str(error)), 0
            except NoValue:
                return Reading(Outcome.UNSETTLED, point), 0
            pairs = _pairs(values)
            if not all(ball(value).is_finite() for pair in pairs for value in pair):
                return Reading(Outcome.UNSETTLED, point), 0
            estimated = bool(trace.methods - {quadrature.ENCLOSED})
            differ = _shapes_differ(*values) or any(_differ(a, b, estimated) for a, b in pairs)
        outcome = Outcome.DIFFER if differ else Outcome.AGREE
        return Reading(outcome, point, values, frozenset(trace.methods)), trace.spread


def _shapes_differ(left: Value, right: Value) -> bool:
    matrices = type(left) is acb_mat and type(right) is acb_mat
    return matrices and (left.nrows(), left.ncols()) != (right.nrows(), right.ncols())


def _pairs(values: tuple[Value, ...]) -> list[tuple[Value, Value]]:
    left, right = values
    if (type(left) is acb_mat) != (type(right) is acb_mat):  # a number stands for a multiple of the identity
        shape = left if type(left) is acb_mat else right
        left, right = (v if type(v) is acb_mat else acb_mat(shape.nrows(), shape.ncols()) + v for v in values)
    return list(zip(entries(left), entries(right), strict=False))


def _differ(a: Value, b: Value, estimated: bool) -> bool:
    gap = a - b
    if estimated and type(gap) is acb:  # an estimated radius must be beaten by a wide margin
        return bool(abs(gap.mid()) > gap.rad() * 2**20)
    return bool(gap != 0)


def _radius(a: Value, b: Value) -> arb:
    return sum((value.rad() for value in (a, b) if type(value) is acb), arb(0))


def _is_narrow(a: Value, b: Value) -> bool:
    size = abs(ball(a)).mid() + abs(ball(b)).mid()
    return bool(_radius(a, b) * 2**40 <= (size if ball(a) != 0 or ball(b) != 0 else 1))


def _is_stuck(reading: Reading, earlier: Reading) -> bool:
    """A ball that straddles a cut or a jump is as wide at any precision."""
    with precision(64):
        now, before = (sum(_radius(*pair) for pair in _pairs(r.values)) for r in (reading, earlier))
        return reading.is_wide and bool(2 * now > before)


def _agree(reading: Reading, earlier: Reading | None, bits: int) -> bool:
    """Relative to the values. Zero has no size of its own, so there the balls must shrink with precision."""
    with precision(64):
        for place, (a, b) in enumerate(_pairs(reading.values)):
            radius, x, y = _radius(a, b), ball(a), ball(b)
            if not x.overlaps(y):
                return False
            if x.contains(0) and y.contains(0) and radius > 0:
                if earlier is None or not radius * 2**30 < _radius(*_pairs(earlier.values)[place]):
                    return False
            elif not radius * arb(2) ** bits <= abs(x).mid() + abs(y).mid():
                return False
    return True
