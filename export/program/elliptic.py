"""Carlson's symmetric forms and Legendre's elliptic integrals, in program form.

The parameter is m = k², as in SymPy. Each integral is arranged as a sum of terms of one sign, so that
nothing cancels. Where an integral is not real, the result is NaN.
"""

import math
from collections.abc import Callable

from export.program.nodes import NAN, Node, Op, select
from export.program.routines import Routine, Writer

_MOST_DUPLICATIONS = 40  # arguments 600 orders of magnitude apart need 16
_CLOSE = 0.012  # the series, of degree 7, are good to rounding once the arguments are this close


def _duplicate(w: Writer, x: Node, y: Node, z: Node) -> tuple[Node, Node, Node, Node]:
    """The three square roots, and Carlson's λ."""
    rx, ry, rz = (w.let(f"root_{value.value}", Op.SQRT(value)) for value in (x, y, z))
    return rx, ry, rz, w.let("shift", rx * (ry + rz) + ry * rz)


def _approach(w: Writer, values: list[Node], shift: Node, spread: Node) -> None:
    for value in values:
        w.update(value, 0.25 * value + 0.25 * shift)
    w.update(spread, 0.25 * spread)


def _carlson_rf() -> Routine:
    w = Writer("carlson_rf", "Carlson's integral R_F(x, y, z), by duplication.", "x0 y0 z0")
    x, y, z = (w.state(name, start) for name, start in zip("xyz", w.params, strict=True))
    spread = w.state("spread", abs(x - y) + abs(y - z) + abs(z - x))
    with w.loop(spread > _CLOSE * (x + y + z), _MOST_DUPLICATIONS):
        _approach(w, [x, y, z], _duplicate(w, x, y, z)[3], spread)
    mean = w.let("mean", x + ((y - x) + (z - x)) * (1 / 3))
    inverse = w.let("inverse", 1 / mean)
    dx, dy = w.let("dx", (mean - x) * inverse), w.let("dy", (mean - y) * inverse)
    e2, e3 = w.let("e2", dx * dy - (dx + dy) * (dx + dy)), w.let("e3", -dx * dy * (dx + dy))
    even = w.let("even", e2 * (-1 / 10 + e2 * (1 / 24 - 5 / 208 * e2)))
    odd = w.let("odd", e3 * (1 / 14 + 3 / 104 * e3 + e2 * (-3 / 44 + 1 / 16 * e2)))
    leading = w.let("leading", Op.SQRT(inverse))
    return w.returns(leading + leading * (even + odd))


def _third_kind_tail(w: Writer, x: Node, y: Node, z: Node, p: Node) -> Node:
    """R_J(x, y, z, p) for arguments that are close together."""
    mean = w.let("mean", p + ((x - p) + (y - p) + (z - p)) * 0.2)
    dx, dy, dz = (w.let(f"d{value.value}", (mean - value) / mean) for value in (x, y, z))
    dp, xyz = w.let("dp", -0.5 * (dx + dy + dz)), w.let("xyz", dx * dy * dz)
    e2 = w.let("e2", dx * dy + dz * (dx + dy) - 3 * dp * dp)
    e3 = w.let("e3", xyz + dp * (2 * e2 + 4 * dp * dp))
    e4 = w.let("e4", dp * (2 * xyz + dp * (e2 + 3 * dp * dp)))
    e5 = w.let("e5", xyz * dp * dp)
    first = w.let("first", e2 * (-3 / 14 + e2 * (9 / 88 - 1 / 16 * e2 + 45 / 272 * e3)))
    second = w.let("second", e3 * (1 / 6 - 9 / 52 * e2 + 3 / 40 * e3 - 9 / 68 * e4))
    third = w.let("third", e4 * (-3 / 22 + 3 / 20 * e2) + e5 * (3 / 26 - 9 / 68 * e2))
    return (1 + (first + second + third)) / mean / Op.SQRT(mean)


def _carlson_rd() -> Routine:
    w = Writer("carlson_rd", "Carlson's integral R_D(x, y, z), by duplication.", "x0 y0 z0")
    x, y, z = (w.state(name, start) for name, start in zip("xyz", w.params, strict=True))
    spread = w.state("spread", abs(x - z) + abs(y - z))
    weight, total = w.state("weight", 1), w.state("total", 0)
    with w.loop(spread > _CLOSE * z, _MOST_DUPLICATIONS):
        _, _, rz, shift = _duplicate(w, x, y, z)
        w.update(total, total + weight / (rz * (z + shift)))
        w.update(weight, 0.25 * weight)
        _approach(w, [x, y, z], shift, spread)
    return w.returns(3 * total + weight * _third_kind_tail(w, x, y, z, z))


def _carlson_rc() -> Routine:
    w = Writer("carlson_rc", "Carlson's integral R_C(a^2, b^2), in closed form.", "a b")
    a, b = w.params
    gap = w.let("gap", Op.SQRT(abs(b - a)) * Op.SQRT(b + a))
    return w.returns(select(Op.EQ(a, b), 1 / a, select(a < b, Op.ATAN(gap / a), Op.ASINH(gap / b)) / gap))


def _carlson_rj() -> Routine:
    w = Writer("carlson_rj", "Carlson's integral R_J(x, y, z, p) for p > 0, by duplication.", "x0 y0 z0 p0")
    x, y, z, p = (w.state(name, start) for name, start in zip("xyzp", w.params, strict=True))
    spread = w.state("spread", abs(x - p) + abs(y - p) + abs(z - p))
    weight, total = w.state("weight", 1), w.state("total", 0)
    with w.loop(spread > _CLOSE * p, 15 * _MOST_DUPLICATIONS):  # a large p falls only fourfold a round
        rx, ry, rz, shift = _duplicate(w, x, y, z)
        term = w.let("term", CARLSON_RC(p * (rx + ry + rz) + rx * ry * rz, Op.SQRT(p) * (p + shift)))
        w.update(total, total + weight * term)
        w.update(weight, 0.25 * weight)
        _approach(w, [x, y, z, p], shift, spread)
    return w.returns(3 * total + weight * _third_kind_tail(w, x, y, z, p))


def _complete_first() -> Routine:
    w = Writer("elliptic_k", "The complete elliptic integral K(m), by the arithmetic-geometric mean.", "m")
    (m,) = w.params
    a, b = w.state("a", 1), w.state("b", Op.SQRT(1 - m))
    with w.loop(abs(a - b) > 1e-8 * a, 16):
        product = w.let("product", a * b)
        w.update(a, 0.5 * (a + b))
        w.update(b, Op.SQRT(product))
    return w.returns(select(Op.EQ(m, 1), math.inf, math.pi / (a + b)))


def _first(s: Node, c: Node, delta2: Node) -> Node:
    return s * CARLSON_RF(c * c, delta2, 1)


def _second_kind() -> Routine:
    doc = "E(phi | m) for |phi| <= pi/2, from s = sin(phi), c = cos(phi) and delta2 = 1 - m s^2."
    w = Writer("legendre_e", doc, "s c delta2 m")
    s, c, delta2, m = w.params
    c2, delta = w.let("c2", c * c), w.let("delta", Op.SQRT(delta2))
    negative, large = w.let("negative", m <= 0), w.let("large", m > 1)
    order = (
        select(large, 1, c2),
        select(negative | large, delta2, 1),
        select(negative, 1, select(large, c2, delta2)),
    )
    rd = w.let("rd", CARLSON_RD(*order))
    factor = w.let("factor", select(negative, -m, select(large, m - 1, m * (1 - m))))
    f = w.let("f", _first(s, c, delta2))
    rest = w.let("rest", select(negative, f, select(large, s * delta / c, (1 - m) * f + m * s * c / delta)))
    return w.returns(select(Op.EQ(m, 1), s, rest + factor * s * s * rd * s / 3))


def _third_kind() -> Routine:
    doc = "Pi(n; phi | m) from s = sin(phi), c = cos(phi) >= 0, delta2 = 1 - m s^2 and p = 1 - n s^2."
    w = Writer("legendre_pi", doc, "s c delta2 p n m")
    s, c, delta2, p, n, m = w.params
    f = w.let("f", _first(s, c, delta2))
    # A negative n is exchanged for (m - n)/(1 - n), whose terms do not cancel.
    negative, ratio = w.let("negative", n < 0), w.let("ratio", (1 - m) / (1 - n))
    q = w.let("q", select(negative, c * c + ratio * s * s, p))
    rj = w.let("rj", CARLSON_RJ(c * c, delta2, 1, q) * s / 3)
    rc = w.let("rc", s * c * CARLSON_RC(Op.SQRT(delta2), Op.SQRT(p * q)))
    value = w.let(
        "value", select(negative, (f - n * (ratio * s * s * rj + rc)) / (1 - n), f + n * s * s * rj)
    )
    return w.returns(select(p > 0, value, select(Op.EQ(p, 0), s * math.inf, NAN)))


def _complete_second() -> Routine:
    w = Writer("elliptic_e_complete", "The complete elliptic integral E(m).", "m")
    (m,) = w.params
    return w.returns(select(Op.EQ(m, -math.inf), math.inf, LEGENDRE_E(1, 0, 1 - m, m)))


def _complete_third() -> Routine:
    w = Writer("elliptic_pi_complete", "The complete elliptic integral Pi(n | m).", "n m")
    n, m = w.params
    return w.returns(select(Op.EQ(m, 1) & (n <= 1), math.inf, LEGENDRE_PI(1, 0, 1 - m, 1 - n, n, m)))


def _one_minus() -> Routine:
    w = Writer("one_minus_m_sin2", "1 - m sin(phi)^2, from s = sin(phi) and c = cos(phi).", "m s c")
    m, s, c = w.params
    return w.returns(c * c + (1 - m) * s * s)


def _incomplete(name: str, title: str, params: str, part: Callable[..., Node], complete: Routine) -> Routine:
    """Any amplitude: the part within a quarter turn, and the complete one for each half turn."""
    w = Writer(name, f"The incomplete elliptic integral {title}.", params)
    *n, phi, m = w.params
    cosine = w.let("cosine", Op.COS(phi))
    s, c = w.let("s", Op.SIGN(cosine) * Op.SIN(phi)), w.let("c", abs(cosine))
    # The sine settles on which side of an odd multiple of pi/2 the amplitude lies.
    turns = w.let("turns", Op.FLOOR(phi * (1 / math.pi) + 0.5 - 0.25 * s))
    delta2 = w.let("delta2", ONE_MINUS(m, s, c))
    value = w.let("part", part(s, c, delta2, *n, m))
    whole = select(Op.EQ(turns, 0), value, value + 2 * turns * complete(*n, m))
    return w.returns(select(Op.EQ(abs(phi), math.inf), phi * complete(*n, m), whole))


CARLSON_RF = _carlson_rf()
CARLSON_RD = _carlson_rd()
CARLSON_RC = _carlson_rc()
CARLSON_RJ = _carlson_rj()
ONE_MINUS = _one_minus()
LEGENDRE_E = _second_kind()
LEGENDRE_PI = _third_kind()
K = _complete_first()
COMPLETE_E = _complete_second()
COMPLETE_PI = _complete_third()
F = _incomplete("elliptic_f", "F(phi | m)", "phi m", lambda s, c, d, m: _first(s, c, d), K)
E = _incomplete("elliptic_e", "E(phi | m)", "phi m", lambda s, c, d, m: LEGENDRE_E(s, c, d, m), COMPLETE_E)
PI = _incomplete(
    "elliptic_pi",
    "Pi(n; phi | m)",
    "n phi m",
    lambda s, c, d, n, m: LEGENDRE_PI(s, c, d, ONE_MINUS(n, s, c), n, m),
    COMPLETE_PI,
)
