"""Carlson's symmetric elliptic integrals, in program form."""

from export.program.nodes import Node, Op, select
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
        term = w.let("term", RC(p * (rx + ry + rz) + rx * ry * rz, Op.SQRT(p) * (p + shift)))
        w.update(total, total + weight * term)
        w.update(weight, 0.25 * weight)
        _approach(w, [x, y, z, p], shift, spread)
    return w.returns(3 * total + weight * _third_kind_tail(w, x, y, z, p))


RF = _carlson_rf()
RD = _carlson_rd()
RC = _carlson_rc()
RJ = _carlson_rj()
