"""The search for a compiled function's worst error."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from export.errors import ExportError

# For each entry, its true value at a point: None where there is no real one, or where it is not known.
Truth = Callable[[Mapping[sp.Basic, Fraction]], Sequence[Fraction | None]]
Reference = Callable[[Sequence[sp.Basic]], Truth]
Points = NDArray[np.float64]

_ROUNDS = 10  # of closing in on the worst point
_LARGEST_ERROR = Fraction(10**308)
_OVERFLOW = Fraction(2**1024 - 2**970)


@dataclass(frozen=True, slots=True)
class Accuracy:
    """The worst error among `samples` points, in the result's entry number `entry`. A search, not a bound."""

    ulps: float
    relative: float
    at: Mapping[sp.Basic, float]
    entry: int
    samples: int

    def __str__(self) -> str:
        place = ", ".join(f"{symbol}={value!r}" for symbol, value in self.at.items())
        return f"worst error {self.ulps:.3g} ulp (relative {self.relative:.2g}) at {place}"


def error_of(value: float, true: Fraction) -> tuple[float, float]:
    """The error in units of the last place, and relative to the true value."""
    if abs(true) >= _OVERFLOW:
        return (0.0, 0.0) if value == (math.inf if true > 0 else -math.inf) else (math.inf, math.inf)
    if not math.isfinite(value):
        return math.inf, math.inf
    error = abs(Fraction(value) - true)
    ulps, relative = error / Fraction(math.ulp(float(true))), error / max(abs(true), Fraction(1, 2**1022))
    return float(min(ulps, _LARGEST_ERROR)), float(min(relative, _LARGEST_ERROR))


def measure(
    compute: Callable[[Sequence[Points]], list[Any]],
    truth: Truth,
    args: Sequence[sp.Basic],
    domain: Mapping[sp.Basic, Any],
    samples: int,
) -> Accuracy:
    if not isinstance(samples, Integral) or samples < 1:
        raise ExportError(f"samples must be a whole number from 1, not {samples!r}")
    low, high = _read_domain(args, domain)
    whole = np.array([bool(arg.is_integer) for arg in args], bool)
    random = np.random.default_rng(0)
    found: list[tuple[float, float, int, list[float]]] = []

    def examine(points: Points) -> None:
        points = np.clip(points, low, high)
        points = np.unique(
            np.where(whole, np.clip(np.rint(points), np.ceil(low), np.floor(high)), points), axis=0
        )
        entries = np.array(compute(list(points.T))).reshape(-1, len(points))
        for point, values in zip(points.tolist(), entries.T.tolist(), strict=True):
            trues = truth(dict(zip(args, map(Fraction, point), strict=True)))
            errors = [
                (*error_of(values[i], true), i, point) for i, true in enumerate(trues) if true is not None
            ]
            found.extend([max(errors)] if errors else [])

    batch = samples // (4 * _ROUNDS)
    count = samples - batch * _ROUNDS
    examine(
        np.array([_spread(random, *ends, count) for ends in zip(low, high, strict=True)]).reshape(-1, count).T
    )
    if not found:
        raise ExportError("Arb found no real value in this domain; choose one where the formula is real")
    for step in range(_ROUNDS if batch else 0):
        centre = np.array(max(found)[3])
        reach = np.minimum(high / 2 - low / 2, np.abs(centre)) * 8.0**-step
        examine(centre + reach * random.uniform(-0.5, 0.5, (batch, len(args))))
    ulps, relative, entry, point = max(found)
    return Accuracy(ulps, relative, dict(zip(args, point, strict=True)), entry, len(found))


def _spread(random: np.random.Generator, low: float, high: float, count: int) -> Points:
    """Evenly, over all magnitudes, close to the ends, and at the ends and zero: where errors hide."""
    share = random.random(count)
    even = low * (1 - share) + high * share
    far = max(abs(low), abs(high), 1e-300)
    near = min(abs(low), abs(high)) if low > 0 or high < 0 else min(far, 1) * 1e-20
    signs = random.choice([sign for sign, end in ((-1, -low), (1, high)) if end > 0] or [0], count)
    magnitudes = signs * near ** (1 - share) * far**share
    gap = (high / 2 - low / 2) * 10 ** (-16 * share)
    ends = np.where(random.random(count) < 0.5, low + gap, high - gap)
    special = random.choice([low, high, 0.0], count)
    return np.choose(random.choice(4, count, p=[0.5, 0.3, 0.15, 0.05]), [even, magnitudes, ends, special])


def _read_domain(args: Sequence[sp.Basic], domain: Mapping[sp.Basic, Any]) -> tuple[Points, Points]:
    if not isinstance(domain, Mapping):
        raise ExportError("the domain must be a dictionary, such as {x: (0, 1)}")
    ends = []
    for arg in args:
        if arg not in domain:
            raise ExportError(f"the domain has no range for {arg}; add {arg}: (low, high)")
        given = domain[arg]
        try:
            low, high = map(float, given if isinstance(given, tuple | list | sp.Tuple) else (given, given))
        except (TypeError, ValueError):
            raise ExportError(f"the range of {arg} must be two real numbers, not {given!r}") from None
        if not low <= high:
            raise ExportError(f"the range of {arg}, {given!r}, is empty; give the low end first")
        ends.append((low, high))
    lows, highs = np.clip(ends, -1e308, 1e308).reshape(-1, 2).T
    return lows, highs
