"""Functions that some languages lack, or define otherwise than NumPy does, in program form."""

import math
from collections.abc import Callable

import sympy as sp

from export.program.nodes import NAN, Foreign, Node, Op, is_nan, make, select
from export.program.routines import Routine, Writer

_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156)  # B(2n)/(2n (2n - 1))
_STIRLING_FROM = 10
_FRACTION_FROM = 1.5
_FRACTION_TERMS = 100


def _call(name: str, *args: Node) -> Node:
    """Whatever the language's table has under this name."""
    return make(Op.FOREIGN, args, Foreign(name, sp.S.NaN, ()))


def _routine(name: str, doc: str, params: str, value: Callable[..., Node]) -> Routine:
    w = Writer(name, doc, params)
    return w.returns(value(*w.params))


def _modulo() -> Routine:
    w = Writer("floored_mod", "The remainder of x/y, with the sign of y.", "x y")
    x, y = w.params
    rest = w.let("rest", _call("fmod", x, y))
    opposed = w.let("opposed", ((rest < 0) & (y > 0)) | ((rest > 0) & (y < 0)))
    return w.returns(select(opposed, rest + y, select(Op.EQ(rest, 0), 0 / y, rest)))


def _cube_root() -> Routine:
    w = Writer("cube_root", "The real cube root, polished by one step of Newton's method.", "x")
    (x,) = w.params
    root = w.let("root", Op.SIGN(x) * Op.POW(abs(x), 1 / 3))
    return w.returns(select((abs(x) > 0) & (abs(x) < math.inf), root - (root - x / (root * root)) / 3, x))


def _erf_series() -> Routine:
    w = Writer("erf_series", f"erf(x) for |x| < {_FRACTION_FROM}, by a series of terms of one sign.", "x")
    (x,) = w.params
    term, total, odd = w.state("term", x), w.state("total", x), w.state("odd", 1)
    with w.loop(abs(term) > 1e-17 * abs(total), 30):
        w.update(odd, odd + 2)
        w.update(term, term * (2 * (x * x) / odd))
        w.update(total, total + term)
    return w.returns(2 / math.sqrt(math.pi) * Op.EXP(-(x * x)) * total)


def _erfc_fraction() -> Routine:
    w = Writer("erfc_fraction", f"erfc(x) for x >= {_FRACTION_FROM}, by Laplace's continued fraction.", "x")
    (x,) = w.params
    k, below = w.state("k", _FRACTION_TERMS), w.state("below", x)
    with w.loop(x >= _FRACTION_FROM, _FRACTION_TERMS):
        w.update(below, x + 0.5 * k / below)
        w.update(k, k - 1)
    return w.returns(Op.EXP(-(x * x)) / (math.sqrt(math.pi) * below))


def _erf(x: Node) -> Node:
    return select(abs(x) < _FRACTION_FROM, _ERF_SERIES(x), Op.SIGN(x) * (1 - _ERFC_FRACTION(abs(x))))


def _stirling_tail() -> Routine:
    w = Writer("stirling_tail", f"log(gamma(z)) less Stirling's formula, for z >= {_STIRLING_FROM}.", "z")
    (z,) = w.params
    u = w.let("u", 1 / (z * z))
    total = _STIRLING[-2] + u * _STIRLING[-1]
    for coefficient in reversed(_STIRLING[:-2]):
        total = coefficient + u * total
    return w.returns(total / z)


def _gamma() -> Routine:
    w = Writer("gamma_function", "The gamma function, by Stirling's series and the reflection formula.", "x")
    (x,) = w.params
    z, rising = w.state("z", Op.MIN(abs(x), 200)), w.state("rising", 1)
    with w.loop(z < _STIRLING_FROM, _STIRLING_FROM):
        w.update(rising, rising * z)
        w.update(z, z + 1)
    half = w.let("half", Op.POW(z, 0.5 * z - 0.25))  # the whole power would overflow early
    right = w.let(
        "right", half * Op.EXP(_STIRLING_TAIL(z)) * Op.EXP(-z) * half * math.sqrt(math.tau) / rising
    )
    nearest = w.let("nearest", Op.FLOOR(x + 0.5))
    sine = w.let("sine", (1 - 2 * Op.MOD(nearest, 2)) * Op.SIN(math.pi * (x - nearest)))
    whole = w.let("whole", select(x < 0, NAN, select(Op.EQ(x, 0), 1 / x, Op.FLOOR(right + 0.5))))
    return w.returns(select(Op.EQ(x, nearest), whole, select(x < 0, -math.pi / (x * right * sine), right)))


def _lgamma(x: Node) -> Node:
    stirling = (x - 0.5) * (Op.LOG(x) - 1) + (0.5 * math.log(math.tau) - 0.5) + _STIRLING_TAIL(x)
    return select(x < _STIRLING_FROM, Op.LOG(_call("gamma", x)), stirling)


MINIMUM = _routine(
    "minimum", "The smaller, or NaN if either is.", "x y", lambda x, y: select((x < y) | is_nan(x), x, y)
)
MAXIMUM = _routine(
    "maximum", "The larger, or NaN if either is.", "x y", lambda x, y: select((x > y) | is_nan(x), x, y)
)
SIGN = _routine(
    "signum", "-1, 0 or 1; NaN stays NaN.", "x", lambda x: select(x > 0, 1, select(x < 0, -1, abs(x)))
)
MODULO = _modulo()
CUBE_ROOT = _cube_root()
EXPM1 = _routine(
    "exp_minus_1",
    "exp(x) - 1, accurate for small x.",
    "x",
    lambda x: select(abs(x) < 1, 2 * Op.SINH(0.5 * x) * Op.EXP(0.5 * x), Op.EXP(x) - 1),
)
LOG1P = _routine(
    "log_1_plus",
    "log(1 + x), accurate for small x.",
    "x",
    lambda x: select(abs(x) < 0.5, 2 * Op.ATANH(x / (2 + x)), Op.LOG(1 + x)),
)
ACOSH = _routine(
    "arcosh",
    "acosh(x), accurate near 1 and for huge x.",
    "x",
    lambda x: 2 * Op.ASINH(Op.SQRT(0.5 * (x - 1))),
)
ATANH = _routine(
    "artanh",
    "atanh(x), accurate near -1 too.",
    "x",
    lambda x: 0.5 * Op.SIGN(x) * Op.LOG1P(2 * abs(x) / (1 - abs(x))),
)
_ERF_SERIES, _ERFC_FRACTION, _STIRLING_TAIL = _erf_series(), _erfc_fraction(), _stirling_tail()

# By SymPy's names; "lgamma" is C's, and is asked for positive numbers only.
SPECIAL: dict[Op | str, Routine] = {
    "erf": _routine("error_function", "The error function.", "x", _erf),
    "erfc": _routine(
        "error_complement",
        "1 - erf(x), accurate for large x.",
        "x",
        lambda x: select(x < _FRACTION_FROM, 1 - _call("erf", x), _ERFC_FRACTION(x)),
    ),
    "gamma": _gamma(),
    "lgamma": _routine("log_gamma_positive", "log(gamma(x)) for x >= 0.", "x", _lgamma),
    "loggamma": _routine(
        "real_log_gamma",
        "log(gamma(x)), continued from the right; it is not real for x < 0.",
        "x",
        lambda x: _call("lgamma", select(x < 0, NAN, x)),
    ),
    "factorial": _routine("real_factorial", "x!, for any real x.", "x", lambda x: _call("gamma", x + 1)),
}
