"""Definite integrals, which the program leaves to a library, as routines."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import sympy as sp

from export.errors import ExportError
from export.program import Node, Op, Routine, lower
from export.program.nodes import NAN, select, var
from export.program.routines import Writer

QUADRATURE = ("integral", "integrand", "tanh_sinh")  # the routines that each integral brings
_STEP = 1 / 64
_STEPS = 256  # the last point lies 1e-37 of the range from its end
_AGREEMENT = 1e-11
_KINKS = (
    *(sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.Mod),
    *(sp.Heaviside, sp.DiracDelta, sp.SingularityFunction),
)
_ROUTINES: WeakKeyDictionary[Node, Routine] = WeakKeyDictionary()


def integral(node: Node) -> Routine:
    """The routine for a foreign `Integral`; the same one each time that the printer asks."""
    if node not in _ROUTINES:
        _ROUTINES.setdefault(node, _integral(node.value.expr, node.value.params))
    return _ROUTINES[node]


def _integral(expr: sp.Integral, params: tuple[sp.Basic, ...]) -> Routine:
    *inner, (variable, low, high) = expr.limits
    body = sp.Integral(expr.function, *inner) if inner else expr.function
    if sp.Tuple(low, high).has(sp.oo, -sp.oo) or any(kink.has(variable) for kink in body.atoms(*_KINKS)):
        raise ExportError(
            "an Integral is exported only if its range is finite and its integrand has no kink or jump. "
            "Work it out or split it first, or use derive.compile"
        )
    others = [param for param in params if param != variable and param in body.free_symbols]
    integrand = replace(lower(body, [variable, *others]).main, name="integrand", doc="What is integrated.")
    ends = lower([low, high], params).main
    values = [var(ends.params[params.index(other)]) for other in others]
    value = _tanh_sinh(integrand)(*ends.results, *values)
    return replace(ends, name="integral", doc="The integral between its limits.", results=(value,))


def _tanh_sinh(integrand: Routine) -> Routine:
    doc = "The tanh-sinh rule; NaN unless every second point alone gives the same."
    w = Writer("tanh_sinh", doc, " ".join(["low", "high", *integrand.params[1:]]))
    low, high, *rest = w.params
    half = w.let("half", 0.5 * (high - low))
    total = w.state("total", integrand(low + half, *rest))
    alternating, size = w.state("alternating", total), w.state("magnitude", abs(total))
    t, parity = w.state("t", 0), w.state("parity", 1)
    with w.loop(size < math.inf, _STEPS):
        w.update(t, t + _STEP)
        w.update(parity, -parity)
        gap = w.let("gap", 2 / (1 + Op.EXP(math.pi * Op.SINH(t))))
        weight = w.let("weight", Op.COSH(t) * gap * (2 - gap))
        # A point that rounds to an end is dropped, for the integrand may have no value there.
        near, far = w.let("near", low + half * gap), w.let("far", high - half * gap)
        left = w.let("left", select(Op.EQ(near, low), 0, weight * integrand(near, *rest)))
        right = w.let("right", select(Op.EQ(far, high), 0, weight * integrand(far, *rest)))
        w.update(total, total + (left + right))
        w.update(alternating, alternating + parity * (left + right))
        w.update(size, size + (abs(left) + abs(right)))
    value = w.let(
        "value", select(_AGREEMENT * size - abs(alternating) >= 0, math.pi / 2 * _STEP * half * total, NAN)
    )
    symbols = {name: symbol for name, symbol in integrand.symbols.items() if name != integrand.params[0]}
    return w.returns(select(Op.EQ(half, 0), 0, value), symbols)
