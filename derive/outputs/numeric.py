"""`derive.compile`: a formula or a step as a fast function, whose accuracy Arb can measure."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from derive.errors import DeriveError
from derive.outputs.results import expression_of
from export.numeric import Compiled, compile_function
from export.numeric.accuracy import Truth

_PRECISIONS = (128, 512, 2400)  # the last outlasts a cancellation across the whole range of doubles
_ENOUGH_BITS = 64


def compile(expr: Any, args: Any, *, threads: int | None = None, force: bool = False) -> Compiled:
    """A function of `args` that broadcasts like a NumPy ufunc; a list in gives a tuple out.

    `expr` is an expression, a matrix, an equation or a step (for their right sides), or a list of them.
    `threads` limits the cores used on large arrays. `force` compiles what rests on a refuted step.

    >>> x = sp.Symbol("x")
    >>> compile(1 - sp.cos(x), [x])(1e-10)
    5.0000000000000005e-21
    """
    several = isinstance(expr, list | tuple)
    exprs = [expression_of(item, force) for item in expr] if several else expression_of(expr, force)
    return compile_function(exprs, args, threads=threads, reference=arb_reference)


def arb_reference(entries: Sequence[sp.Basic]) -> Truth:
    from derive.checker import balls, values

    try:
        programs = [balls.Program([entry]) for entry in entries]
    except values.Unsupported as error:
        raise DeriveError(
            f"the accuracy cannot be measured, as Arb has no value for a part: {error}"
        ) from None

    def true_value(program: balls.Program, point: Mapping[sp.Basic, Fraction]) -> Fraction | None:
        for bits in _PRECISIONS:
            with values.precision(bits):
                (ball,) = program.enclose(point, bits)
                if ball.is_finite() and not ball.imag.contains(0):
                    return None
                if ball.rel_accuracy_bits() >= _ENOUGH_BITS or ball.rad() * 2**1100 < 1:
                    return _midpoint(ball.real)
        return None

    return lambda point: [true_value(program, point) for program in programs]


def _midpoint(ball: Any) -> Fraction:
    """Held to a range a little wider than that of doubles, so that exp(1e300) takes no room."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    size = mantissa.bit_length()
    return mantissa * Fraction(2) ** max(-1200 - size, min(exponent, 1100 - size))
