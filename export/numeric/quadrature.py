"""Definite integrals: QUADPACK on the compiled integrand, a piece of the range at a time."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import quad

from export.numeric.compiled import compile_function
from export.program import Foreign

_WIDE = 64.0  # on a wider range, a first rule may see nothing of a peak
_MARKS = [0.0, *(sign * 4.0**power for sign in (-1, 1) for power in range(1, 26))]
_FARTHEST_MARK_TO_INFINITY = 4.0**6


def quadrature(foreign: Foreign) -> Callable[..., Any]:
    """The integral as a function of arrays; NaN where QUADPACK cannot vouch for its result."""
    *inner, (variable, low, high) = foreign.expr.limits
    integrand = sp.Integral(foreign.expr.function, *inner) if inner else foreign.expr.function
    # The variable may also be free in the limits, and then has two meanings.
    params = [sp.Dummy() if param == variable else param for param in foreign.params]
    function = compile_function(integrand, [variable, *params])
    places = compile_function([low, high, *_kinks(integrand, variable)], foreign.params)
    callback = function.low_level_callable() if function.backend == "llvm" else function

    def integral(*point: float) -> float:
        a, b, *kinks = places(*point)
        if math.isnan(a) or math.isnan(b):
            return math.nan
        pieces = [
            quad(callback, start, stop, args=point, epsabs=0, epsrel=1e-13, limit=200, full_output=True)
            for start, stop in pairwise(_cuts(a, b, kinks))
        ]
        return _trusted_sum(pieces)

    return np.vectorize(integral, otypes=[float])


def _cuts(a: float, b: float, kinks: list[float]) -> list[float]:
    reach = _FARTHEST_MARK_TO_INFINITY if math.isinf(b - a) else math.inf
    marks = [mark for mark in _MARKS if abs(mark) <= reach] if abs(b - a) > _WIDE else []
    return sorted({a, b, *(cut for cut in (*kinks, *marks) if min(a, b) < cut < max(a, b))}, reverse=a > b)


def _trusted_sum(pieces: list[Any]) -> float:
    """A piece is a value, its error, details and maybe a complaint. What cancels is judged by its parts."""
    size = sum(np.abs(details["rlist"][: details["last"]]).sum() for _, _, details, *_ in pieces)
    for value, error, _, *complaint in pieces:
        doubt = max(error, abs(value)) if complaint and "divergent" in complaint[0] else error
        if not math.isfinite(value) or (complaint and not doubt <= max(1e-9 * size, 1e-13)):
            return math.nan
    return math.fsum(piece[0] for piece in pieces)


def _kinks(integrand: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Where a condition that is linear in the variable switches: a rule may step over a narrow piece."""
    switches = [r.lhs - r.rhs for r in integrand.atoms(sp.core.relational.Relational)]
    switches += [f.args[0] for f in integrand.atoms(sp.Heaviside, sp.Abs, sp.sign)]
    switches += [f.args[0] - f.args[1] for f in integrand.atoms(sp.Min, sp.Max, sp.SingularityFunction)]
    lines = [(s.diff(variable), s.subs(variable, 0)) for s in switches if s.is_polynomial(variable)]
    known = integrand.free_symbols - {variable}
    places = {-offset / slope for slope, offset in lines if slope != 0}
    return list(sp.ordered(place for place in places if place.free_symbols <= known))
