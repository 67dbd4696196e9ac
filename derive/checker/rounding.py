"""Whether a claim that is false as typed holds once its decimals are read as rounded."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import sympy as sp
from flint import acb, arb, fmpq

from derive.checker.balls import Program, Scope, scope_at
from derive.checker.claim import Claim
from derive.checker.evidence import Evidence, number_text
from derive.checker.inputs import as_typed, exact_value, nodes, rebuilt
from derive.checker.matrices import entries
from derive.checker.sampling import distinct
from derive.checker.values import NoValue, Value, ball, precision
from derive.checker.verdict import Status, Verdict

_MACHINE_DIGITS = 15


@dataclass(frozen=True)
class _Decimal:
    symbol: sp.Dummy
    side: int
    value: fmpq
    digits: int
    last_place: fmpq

    def play(self, rounded_side: int | None) -> tuple[fmpq, fmpq]:
        """How far the true value may lie towards zero and away from it. None: both sides are rounded."""
        if self.digits >= _MACHINE_DIGITS:  # the result of floating-point arithmetic
            return (self.value / 10 ** (self.digits - 3),) * 2
        half = self.last_place * fmpq(499_999, 10**6)
        if rounded_side is None:
            return (half, half) if self.digits > 2 else (fmpq(0), fmpq(0))
        if rounded_side != self.side:
            return fmpq(0), fmpq(0)
        return self.last_place / 2, 2 * half if self.digits > 2 else half  # rounded, or cut


def approximation(given: Claim, evidence: Evidence, *, thorough: bool = True) -> Verdict | None:
    decimals = [decimal for side in (0, 1) for decimal in _decimals(given.sides[side], side)]
    if not decimals:
        return None
    sides = []
    for side, expr in enumerate(given.sides):
        symbols = {d.value: d.symbol for d in decimals if d.side == side}
        sides.append(rebuilt(expr, lambda node, symbols=symbols: _stand_in(node, symbols)))  # type: ignore[misc]
    program = Program(Claim(*sides, evidence.claim.domain).prepared().sides)  # type: ignore[call-arg]
    sampler = evidence.sampler
    near = list(distinct(chain(sampler.simple(3), sampler.generic(3))))
    everywhere = list(evidence.points()) if thorough and not evidence.claim.is_costly else near
    with precision(256):
        exact = {decimal.symbol: decimal.value for decimal in decimals}
        scopes = [scope_at(point) | exact for point in near]
        scopes = [scope for scope in scopes if _gaps(program, scope)]
        if not any(gap != 0 for scope in scopes for gap in _gaps(program, scope)) or not any(
            all(_explains(program, scope, decimals, rounded) for scope in scopes) for rounded in (1, 0, None)
        ):
            return None
        blurred = {d.symbol: acb(arb(d.value, max(map(abs, d.play(d.side))))) for d in decimals}
        for point in [] if evidence.claim.is_costly else everywhere:
            if any(gap != 0 for gap in _gaps(program, scope_at(point) | blurred)):
                return None
        return Verdict(Status.APPROXIMATE, _stated_error(program, scopes, sampler.is_constant))


def _decimals(expr: sp.Basic, side: int) -> Iterator[_Decimal]:
    """A whole number or a single digit is taken as exact."""
    for node in nodes(expr):
        if isinstance(node, sp.Float) and node.is_finite:
            sign, digits, exponent = as_typed(node).as_tuple()
            shown = "".join(map(str, digits)).rstrip("0")
            exponent = int(exponent) + len(digits) - len(shown)
            if len(shown) > 1 and (exponent < 0 or (exponent > 3 and len(shown) > 2)):
                last_place = fmpq(10) ** exponent * (-1 if sign else 1)
                yield _Decimal(sp.Dummy(real=True), side, int(shown) * last_place, len(shown), last_place)


def _stand_in(node: sp.Basic, symbols: dict[fmpq, sp.Dummy]) -> sp.Basic:
    if not isinstance(node, sp.Float):
        return node
    value = exact_value(node)
    return symbols.get(fmpq(value.p, value.q), value)


def _gaps(program: Program, scope: Scope) -> list[Value]:
    try:
        left, right = program.run(scope)
    except NoValue:
        return []
    return [ball(a - b) for a, b in zip(entries(left), entries(right), strict=False)]


def _explains(program: Program, scope: Scope, decimals: list[_Decimal], rounded_side: int | None) -> bool:
    """Whether moving each decimal within its play can close the gap between the sides."""

    def parts(at: Scope) -> list[arb]:
        return [part for gap in _gaps(program, at) for part in (gap.real, gap.imag)]

    gaps = parts(scope)
    reach = [arb(0)] * len(gaps)
    for decimal in decimals:
        inward, outward = decimal.play(rounded_side)
        moved = [parts(scope | {decimal.symbol: decimal.value + step}) for step in (-inward, outward) if step]
        for k, gap in enumerate(gaps):
            changes = [(values[k] - gap).mid() for values in moved if values]
            closing = [abs(change) for change in changes if change * gap < 0]
            # At a peak both moves go the same way, and the best value lies between them.
            reach[k] += max(closing or map(abs, changes), default=arb(0))
    return not any(abs(gap) > room for gap, room in zip(gaps, reach, strict=True))


def _stated_error(program: Program, scopes: list[Scope], constant: bool) -> str:
    absolute, relative = arb(0), arb(0)
    for scope in scopes:
        for a, b in zip(*map(entries, program.run(scope)), strict=False):
            gap, size = abs(ball(a - b)).mid(), min(abs(ball(a)).mid(), abs(ball(b)).mid())
            absolute = max(absolute, gap)
            relative = max(relative, (gap / size).mid()) if size > gap else relative
    error = f"a relative {number_text(relative, 2)}" if relative > 0 else number_text(absolute, 2)
    extent = f"by {error}" if constant else f"by up to {error} at {len(scopes)} points of moderate size"
    return f"it holds to the digits shown: the sides differ {extent}"
