"""Points inside a result's domain, with its values there from Arb: the cases of a self-test."""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import sympy as sp
from flint import acb

from derive.checker import balls, values
from derive.checker.worker import LimitExceeded
from derive.errors import DeriveError
from derive.outputs.legend import is_about
from export.languages import Case

_WANTED = 5
_MOST_DRAWS = 600
_MOST_EVALUATIONS = 60
_SECONDS = 60
_BITS = 192
_ROUGH_BITS = (48, 49)  # what comes out right with these few, twice, comes out right with a double's 53
_TOLERANCES = (1e-12, 1e-9)  # the second serves where rounding errors grow at every point that was tried

Point = dict[sp.Symbol, Fraction]


def reference_cases(
    entries: Sequence[sp.Basic], args: Sequence[sp.Basic], conditions: Sequence[sp.Basic]
) -> list[Case]:
    """Cases at which the conditions hold, and at which doubles can be expected to get the value right."""
    plain = {arg: sp.Dummy(real=True) for arg in args if not arg.is_Symbol}
    symbols = [plain.get(arg, arg) for arg in args]
    numbers = [
        entry if isinstance(entry, sp.Expr) else sp.Piecewise((1, entry), (0, True)) for entry in entries
    ]
    numbers = [number.xreplace(plain) for number in numbers]
    found: list[Case] = []
    try:
        with values.time_limit(_SECONDS):
            program = balls.Program(numbers)
            for point, _ in zip(_points(symbols, conditions), range(_MOST_EVALUATIONS), strict=False):
                with suppress(values.NoValue):
                    found += _case(program, numbers, point)
                if sum(case.tolerance == _TOLERANCES[0] for case in found) == _WANTED:
                    break
    except values.Unsupported:
        return []
    except LimitExceeded as error:
        raise DeriveError(
            f"the self-test's reference values took over {_SECONDS} s; export without it"
        ) from error
    return sorted(found, key=lambda case: case.tolerance)[:_WANTED]


def _case(program: balls.Program, entries: Sequence[sp.Basic], point: Point) -> Iterator[Case]:
    with values.precision(_BITS):
        parts = program.run_all(balls.scope_at(point))
        # The code computes with real doubles, so every value on the way must be one too.
        if not all(map(_fits_a_double, parts)):
            return
        exact = [values.ball(parts[program.places[entry]]).real for entry in entries]
    if not all(value.rad() < 1e-20 * max(abs(value.mid()), 1e-20) for value in exact):
        return
    expected = [0.0 if value.contains(0) else float(value) for value in exact]
    error = 0.0
    for bits in _ROUGH_BITS:
        with values.precision(bits):
            rough = program.run({symbol: acb(float(value)) for symbol, value in point.items()})
            error = max(error, *map(_relative_error, rough, expected))
    tolerance = next((tolerance for tolerance in _TOLERANCES if error < tolerance), None)
    if tolerance is not None:
        yield Case([float(value) for value in point.values()], expected, tolerance)


def _fits_a_double(value: values.Value) -> bool:
    if isinstance(value, tuple):
        return True
    ball = values.ball(value)
    size = abs(ball.real.mid())
    return bool(ball.is_finite() and ball.imag.contains(0) and size < 1e150)


def _relative_error(rough: values.Value, expected: float) -> float:
    error = abs(float(values.ball(rough).real.mid()) - expected)
    return error / abs(expected) if expected else (math.inf if error else 0.0)


def _points(symbols: Sequence[sp.Symbol], conditions: Sequence[sp.Basic]) -> Iterator[Point]:
    """Distinct points of short decimals. A condition on other symbols or functions cannot be tested."""
    testable = [each for each in conditions if is_about(each, symbols)]
    tests = [balls.condition(condition) for condition in testable]
    draw, seen = random.Random(0), set()
    for _ in range(_MOST_DRAWS):
        drawn: dict[sp.Symbol, sp.Rational] = {}
        for symbol in draw.sample(symbols, len(symbols)):
            drawn[symbol] = _value(symbol, *_ends(symbol, testable, drawn), draw)
        point = {symbol: Fraction(drawn[symbol].p, drawn[symbol].q) for symbol in symbols}
        key = tuple(point.values())
        if key in seen or not all(_is_allowed(symbol, value) for symbol, value in drawn.items()):
            continue
        seen.add(key)
        is_inside = False
        with values.precision(_BITS), suppress(values.NoValue):
            scope = balls.scope_at(point)
            is_inside = all(test(scope) for test in tests)
        if is_inside:
            yield point


def _ends(
    symbol: sp.Symbol, conditions: Sequence[sp.Basic], drawn: dict[sp.Symbol, sp.Rational]
) -> tuple[float, float]:
    """The range that the conditions leave a symbol, given the values drawn so far."""
    low = 0.0 if symbol.is_nonnegative else -math.inf
    high = 0.0 if symbol.is_nonpositive else math.inf
    for condition in conditions:
        if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge) and symbol in condition.args:
            end = (condition.gts if symbol == condition.lts else condition.lts).xreplace(drawn)
            if end.is_comparable:
                low, high = (
                    (low, min(high, float(end))) if symbol == condition.lts else (max(low, float(end)), high)
                )
    return low, high


def _value(symbol: sp.Symbol, low: float, high: float, draw: random.Random) -> sp.Rational:
    size = draw.randint(1, 9) if symbol.is_integer else 10 ** draw.uniform(-1.3, 0.8)
    if math.isfinite(low) and math.isfinite(high):
        value = draw.uniform(low, high)
    elif math.isfinite(low) or math.isfinite(high):
        value = low + size * max(abs(low), 1) if math.isfinite(low) else high - size * max(abs(high), 1)
    else:
        value = draw.choice([-size, size, size])
    return sp.Rational(round(value) if symbol.is_integer else float(f"{value:.4g}"))


def _is_allowed(symbol: sp.Symbol, value: sp.Rational) -> bool:
    """Doubles are rational, so a symbol is not held to being irrational."""
    facts = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "even", "odd", "prime")
    return all(getattr(value, f"is_{fact}") for fact in facts if getattr(symbol, f"is_{fact}"))
