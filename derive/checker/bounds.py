"""Certified bounds on the error of an approximation."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from itertools import pairwise, product
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from derive.checker import identity
from derive.checker.domain import Domain
from derive.checker.entailment.calls import Calls
from derive.checker.entailment.literals import Literal, truth
from derive.checker.entailment.literals import exact as with_exact_floats
from derive.checker.inputs import as_expression
from derive.checker.ranges.cells import Ends, hull
from derive.checker.ranges.enclosure import in_basic_functions
from derive.checker.ranges.search import NotReal, PeakSearch
from derive.checker.values import NoValue, Unsupported, precision, time_left, time_limit
from derive.checker.verdict import Status, Verdict
from derive.checker.worker import LimitExceeded, run_limited
from derive.errors import DeriveError
from export.root import Root

MAX_VARIABLES = 4
_MAX_TERMS = 500
# The ends move outward by this share, which covers a user's own rounding when comparing with them.
_OUTWARD = 1e-9
_JUMPS = (sp.Piecewise, sp.sign, sp.floor)
_Peak = tuple[float, float, Mapping[Any, Any]]


@dataclass(frozen=True, slots=True)
class Bound:
    """low <= the worst error <= high. The error is at least `low` at the point `at`."""

    low: float
    high: float
    at: Mapping[sp.Symbol, sp.Expr]

    def __str__(self) -> str:
        place = ", ".join(f"{x}={float(value):.6g}" for x, value in self.at.items())
        if self.low == math.inf:
            return f"unbounded near {place}"
        return f"between {self.low:.6g} and {self.high:.6g}" + (f", worst near {place}" if place else "")


def bound(
    exact: Any,
    approx: Any,
    domain: Any,
    *,
    relative: bool = True,
    tolerance: float = 0.01,
    timeout: float = 60,
) -> Bound:
    """Enclose the greatest |approx - exact| over `domain`, divided by |exact| if `relative`.

    `high` is within `tolerance` of `low`, unless the time runs out; the enclosure is true either way.

    >>> x = sp.Symbol("x")
    >>> round(bound(sp.sin(x), x, {x: (0, 0.5)}).low, 4)
    0.0429
    """
    exact, approx = as_expression(exact, "the exact side"), as_expression(approx, "the approximation")
    if exact.is_Matrix or approx.is_Matrix:
        raise DeriveError("bound takes one expression on each side; bound a matrix entry by entry")
    if not (isinstance(tolerance, int | float) and 1e-8 <= tolerance <= 10):
        raise DeriveError(f"tolerance is {tolerance!r}; give a share between 1e-8 and 10, such as 0.01")
    if not (isinstance(timeout, int | float) and timeout > 0):
        raise DeriveError(f"timeout is {timeout!r}; give a positive number of seconds")
    box = _box(sp.Tuple(exact, approx), Domain.of(domain), domain or {})
    try:
        return run_limited(_enclose, exact, approx, box, relative, tolerance, timeout, timeout=timeout + 0.3)
    except LimitExceeded:
        return Bound(0.0, math.inf, {})


def approximation(
    exact: Any,
    approx: Any,
    domain: Any,
    *,
    relative: bool = True,
    tolerance: float = 0.01,
    timeout: float = 60,
) -> tuple[Verdict, Bound]:
    """`approximate`, with the error stated; `undecided` where no finite bound is found."""
    found = bound(exact, approx, domain, relative=relative, tolerance=tolerance, timeout=timeout)
    kind = "relative" if relative else "absolute"
    if found.low == math.inf:
        advice = "; if the exact value is zero there, bound the absolute error" if relative else ""
        return Verdict(Status.UNDECIDED, f"the {kind} error is {found}{advice}"), found
    if found.high == math.inf:
        return Verdict(Status.UNDECIDED, f"no finite bound was found: the {kind} error is {found}"), found
    most = Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(found.high))
    size = f"{float(100 * most):.3g}%" if relative and most >= 1e-5 else f"{float(most):.3g}"
    return Verdict(Status.APPROXIMATE, f"the {kind} error is at most {size}"), found


def _box(sides: sp.Tuple, domain: Domain, given: Mapping[sp.Symbol, Any]) -> dict[sp.Symbol, Ends]:
    if calls := sides.atoms(AppliedUndef):
        raise DeriveError(f"{min(calls, key=str)} has no formula, so no error can be bounded; substitute one")
    if missing := sorted(map(str, sides.free_symbols - set(given))):
        twin = " (a symbol of that name is there, with other assumptions)" * (missing[0] in map(str, given))
        raise DeriveError(
            f"the domain has no range for {missing[0]}{twin}; add {{{missing[0]}: (low, high)}}"
        )
    box = {}
    for x in given:
        if domain[x].depends_on:
            raise DeriveError(f"the ends for {x} must be numbers: the error is bounded over a box")
        box[x] = hull(domain[x])
        if box[x][0] > box[x][1]:
            raise DeriveError(f"the domain of {x} is empty; give the lower end first, within its assumptions")
    if len(varying := [x for x in sides.free_symbols if box[x][0] != box[x][1]]) > MAX_VARIABLES:
        raise DeriveError(f"{len(varying)} variables are past the limit of {MAX_VARIABLES}; fix some of them")
    return box


def _enclose(
    exact: sp.Expr,
    approx: sp.Expr,
    box: dict[sp.Symbol, Ends],
    relative: bool,
    tolerance: float,
    seconds: float,
) -> Bound:
    real = {
        x: sp.Dummy(x.name, real=True, positive=bool(low > 0) or None) if low != high else low
        for x, (low, high) in box.items()
    }
    with time_limit(max(seconds - 0.2, seconds / 2)):
        try:
            exact, approx = (_prepared(side.subs(real)) for side in (exact, approx))
            if (relative and exact == 0) or sp.Tuple(exact, approx).has(sp.nan, sp.zoo):
                raise DeriveError(
                    "the error has no value anywhere; for an exact side of 0, pass relative=False"
                )
            error = approx / exact - 1 if relative else approx - exact
            if error.has(sp.I):
                error = in_basic_functions(sp.sqrt(sp.Add(*(part**2 for part in error.as_real_imag()))))
            varying = {u: box[x] for x, u in real.items() if u in error.free_symbols}
            low, high, at = _peak(error, varying, tolerance)
            if low < high == math.inf:
                low, high, at = _peak_on_faces(error, varying, tolerance) or (low, high, at)
        except NotReal as fault:
            place = ", ".join(f"{u.name}={float(value):.6g}" for u, value in fault.point.items())
            raise DeriveError(
                f"a side has no real value at {place or 'all'}; "
                "narrow the domain, or write real_root for an odd root"
            ) from None
        except (Unsupported, NoValue) as fault:
            raise DeriveError(f"the error cannot be bounded: {fault}") from None
    anywhere = {x: next((end for end in ends if end.is_finite), sp.S.Zero) for x, ends in box.items()}
    return Bound(low, high, {x: at.get(u, anywhere[x]) for x, u in real.items()})


def _prepared(side: sp.Expr) -> sp.Expr:
    def is_short_sum(node: sp.Basic) -> bool:
        if not isinstance(node, sp.Sum | sp.Product):
            return False
        _, first, last = node.limits[-1]
        return bool((last - first).is_Integer and 0 <= last - first < _MAX_TERMS)

    def written_out(node: sp.Basic) -> sp.Expr:
        *inner, (index, first, last) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        terms = (_prepared(body.subs(index, first + n)) for n in range(last - first + 1))
        return sp.Add(*terms) if isinstance(node, sp.Sum) else sp.Mul(*terms)

    side = with_exact_floats(side).replace(is_short_sum, written_out)
    return in_basic_functions(Calls().standard(side))


def _peak(error: sp.Expr, box: dict[sp.Symbol, Ends], tolerance: float) -> _Peak:
    for bits in (128, 512):
        with precision(bits):
            _require_single_roots(error, box)
            search = PeakSearch(error, box)
            search.sample()
            if search.peak.low < 1e-20 and bits == 128:
                continue
            if search.peak.low == 0 and _vanishes(error, box):
                return 0.0, 0.0, search.peak.at
            peak = search.run(0.9 * tolerance)
            break
    return _outward(peak.low, -1), _outward(peak.high, 1), peak.at


def _peak_on_faces(error: sp.Expr, box: dict[sp.Symbol, Ends], tolerance: float) -> _Peak | None:
    """An error that hangs only on ratios takes all its values on the far faces, where a 0/0 is simpler."""
    if (
        len(box) < 2
        or error.has(*_JUMPS)
        or not all(low >= 0 and high.is_finite for low, high in box.values())
    ):
        return None
    scale = sp.Dummy("scale", positive=True)
    scaled = error.xreplace({x: x * scale for x in box})
    if identity.prove(scaled, error, domain=box, timeout=max(time_left() / 4, 1e-3)).status is Status.PROVED:
        with suppress(LimitExceeded):
            peaks = []
            for x, (_, end) in box.items():
                low, high, at = _peak(error.subs(x, end), {y: box[y] for y in box if y != x}, tolerance)
                peaks.append((low, high, {**at, x: end}))
            low, _, at = max(peaks, key=lambda peak: peak[0])
            return low, max(peak[1] for peak in peaks), at
    return None


def _require_single_roots(error: sp.Expr, box: dict[sp.Symbol, Ends]) -> None:
    """A bracket with several roots names none of them. This looks for that at the corners of the box."""
    for root in (each for each in error.atoms(Root) if each.free_symbols <= set(box)):
        low, high = root.bracket
        for corner in product(*([end for end in ends if end.is_finite] for ends in box.values())):
            point = dict(zip(box, corner, strict=True))
            places = (low + (high - low) * sp.Rational(2 * n + 1, 64) for n in range(32))
            signs = [truth(Literal(">", root.expr), point | {root.unknown: at.subs(point)}) for at in places]
            if sum({a, b} == {True, False} for a, b in pairwise(signs)) > 1:
                place = ", ".join(f"{x.name}={float(value):.6g}" for x, value in point.items())
                raise DeriveError(f"the bracket of a Root holds several roots at {place}; narrow it to one")


def _vanishes(error: sp.Expr, box: dict[sp.Symbol, Ends]) -> bool:
    # A proof leaves out the ends of the box, so it must not hang on a jump there.
    smooth = not error.has(*_JUMPS)
    return (
        smooth
        and identity.verify_quietly(error, 0, domain=box, timeout=time_left() / 4).status is Status.PROVED
    )


def _outward(end: arb, way: int) -> float:
    if end == 0 or not end.is_finite():
        return float(end)
    return max(math.nextafter(float(end) * (1 + way * _OUTWARD), way * math.inf), 0.0)
