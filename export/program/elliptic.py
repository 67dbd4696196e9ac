"""Legendre's elliptic integrals, in program form, with the parameter m = k² as in SymPy.

An amplitude is some quarter turns, each worth the complete integral, and an angle t in the next quarter,
with s = sin t and c = cos t. There 1 - m sin² is delta2 = a c² + b s², where (a, b) is (1, 1 - m) in an
even quarter and (1 - m, 1) in an odd one. Each integral is then a sum of terms of one sign, so nothing
cancels. Where an integral is not real, the result is NaN.
"""

import math

from export.program.carlson import RC, RD, RF, RJ
from export.program.nodes import NAN, Node, Op, select
from export.program.routines import Routine, Writer

_SINE_TERMS = 18  # of Taylor's series: 32 digits up to pi/2


def _product_error() -> Routine:
    w = Writer("product_error", "What rounding takes from the product x y, by Dekker's method.", "x y")
    halves = []
    for factor in w.params:
        scaled = w.let(f"{factor.value}_scaled", (2**27 + 1) * factor)
        high = w.let(f"{factor.value}_high", scaled - (scaled - factor))
        halves.append((high, w.let(f"{factor.value}_low", factor - high)))
    (x, y), ((x_high, x_low), (y_high, y_low)) = w.params, halves
    return w.returns(x_high * y_high - x * y + x_high * y_low + x_low * y_high + x_low * y_low)


def _times(w: Writer, name: str, x: tuple[Node, Node], y: tuple[Node, Node]) -> tuple[Node, Node]:
    """The product of two numbers that are each a sum of two doubles."""
    return w.let(name, x[0] * y[0]), w.let(
        f"{name}_low", PRODUCT_ERROR(x[0], y[0]) + x[0] * y[1] + x[1] * y[0]
    )


def _close_to_limit() -> Routine:
    doc = "1 - m sin(phi)^2 where it nearly vanishes, from a sine of twice the usual digits."
    w = Writer("one_minus_m_sin2", doc, "phi m")
    phi, m = w.params
    square = w.let("square", phi * phi), w.let("square_low", PRODUCT_ERROR(phi, phi))
    sinc, k = (w.state("sinc", 1), w.state("sinc_low", 0)), w.state("k", 2 * _SINE_TERMS)
    with w.loop(k > 0, _SINE_TERMS):
        above, above_low = _times(w, "above", square, sinc)
        below = w.let("below", k * (k + 1))
        term = w.let("term", above / below)
        rest = w.let("rest", above - term * below - PRODUCT_ERROR(term, below) + above_low)
        w.update(sinc[0], 1 - term)
        w.update(sinc[1], 1 - sinc[0] - term - rest / below)
        w.update(k, k - 2)
    high, low = _times(w, "sine2", square, _times(w, "sinc2", sinc, sinc))
    return w.returns(1 - m * high - (PRODUCT_ERROR(m, high) + m * low))


def _complete_first() -> Routine:
    w = Writer("elliptic_k", "The complete elliptic integral K(m), by the arithmetic-geometric mean.", "m")
    (m,) = w.params
    a, b = w.state("a", 1), w.state("b", Op.SQRT(1 - m))
    with w.loop(abs(a - b) > 1e-8 * a, 16):
        product = w.let("product", a * b)
        w.update(a, 0.5 * (a + b))
        w.update(b, Op.SQRT(product))
    return w.returns(select(Op.EQ(m, 1), math.inf, math.pi / (a + b)))


def _first_kind(s: Node, c: Node, delta2: Node, a: Node) -> Node:
    return s * RF(a * c * c, delta2, a)


def _second_kind() -> Routine:
    doc = "The integral of sqrt(a cos^2 + b sin^2) up to the angle of sine s and cosine c; g = a - b."
    w = Writer("legendre_e", doc, "s c delta2 a b g")
    s, c, delta2, a, b, g = w.params
    x = w.let("x", a * c * c)
    rising, bounded = w.let("rising", g <= 0), w.let("bounded", b < 0)
    y, z = (
        w.let("y", select(rising | bounded, delta2, a)),
        w.let("z", select(rising, a, select(bounded, x, delta2))),
    )
    # For m > 1, x - delta2 stands for (m - 1) s²: its rounding then offsets that of the other term.
    factor = w.let("factor", select(bounded, x - delta2, select(rising, -g * a, g * b) * s * s))
    second = w.let("second", factor * RD(select(bounded, a, x), y, z) * s / 3)
    first = w.let("first", _first_kind(s, c, delta2, a))
    falling = select(bounded, s * Op.SQRT(delta2 / x), b * first + g * s * c / Op.SQRT(delta2))
    rest = w.let("rest", select(rising, a * first, falling))
    return w.returns(select(Op.EQ(b, 0), s, select(Op.EQ(a, 0), s * s / (1 + c), rest + second)))


def _third_kind() -> Routine:
    doc = "The integral of 1/(p sqrt(delta2)) up to sine s and cosine c; p = u c^2 + v s^2 and h = u - v."
    w = Writer("legendre_pi", doc, "s c delta2 p a b u v h")
    s, c, delta2, p, a, b, u, v, h = w.params
    first = w.let("first", _first_kind(s, c, delta2, a))
    # A negative characteristic is exchanged for one whose terms do not cancel.
    negative = w.let("negative", h < 0)
    factor = w.let("factor", select(negative, b * u / v, a))
    q = w.let("q", select(negative, a * c * c + factor * s * s, a * (p / u)))
    third = w.let("third", factor * s * s * RJ(a * c * c, delta2, a, q) * s / 3)
    circular = w.let("circular", select(negative, s * c * RC(Op.SQRT(delta2), Op.SQRT(p / u * q)), 0))
    value = w.let("value", (first + abs(h) / u * (third + circular)) / select(negative, v, u))
    return w.returns(select(p > 0, value, select(Op.EQ(p, 0), math.inf, NAN)))


def _complete_second() -> Routine:
    w = Writer("elliptic_e_complete", "The complete elliptic integral E(m).", "m")
    (m,) = w.params
    return w.returns(select(Op.EQ(m, -math.inf), math.inf, LEGENDRE_E(1, 0, 1 - m, 1, 1 - m, m)))


def _complete_third() -> Routine:
    w = Writer("elliptic_pi_complete", "The complete elliptic integral Pi(n | m).", "n m")
    n, m = w.params
    value = w.let("value", LEGENDRE_PI(1, 0, 1 - m, 1 - n, 1, 1 - m, 1, 1 - n, n))
    limit = select(Op.EQ(m, 1), math.inf, select(Op.EQ(Op.MIN(n, m), -math.inf), 0, value))
    return w.returns(select(Op.MAX(n, m) <= 1, limit, NAN))


class _Quarter:
    """The start of a routine of an amplitude: which quarter it lies in, and where."""

    def __init__(self, name: str, title: str, params: str) -> None:
        self.w = w = Writer(name, f"The incomplete elliptic integral {title}.", params)
        self.phi = phi = w.params[-2]
        sine, cosine = w.let("sine", Op.SIN(abs(phi))), w.let("cosine", Op.COS(abs(phi)))
        self.odd = odd = w.let("odd", sine * cosine < 0)
        self.s, self.c = (
            w.let("s", abs(select(odd, cosine, sine))),
            w.let("c", abs(select(odd, sine, cosine))),
        )
        parity = w.let("parity", select(odd, 1, 0))
        self.count = w.let("quarters", 2 * Op.FLOOR(abs(phi) * (1 / math.pi) - 0.5 * parity + 0.25) + parity)

    def one_minus(self, names: str, m: Node) -> tuple[Node, Node, Node]:
        """1 - m sin² at the start and at the end of the quarter, and at the amplitude."""
        w, s, c, (start, end, here) = self.w, self.s, self.c, names.split()
        a, b = w.let(start, select(self.odd, 1 - m, 1)), w.let(end, select(self.odd, 1, 1 - m))
        rough = w.let(f"{here}_rough", a * c * c + b * s * s)
        cancels = (b < 0) & (abs(rough) < 0.8 * c * c)
        return a, b, w.let(here, select(cancels, CLOSE_TO_LIMIT(self.phi, m), rough))

    def signed(self, m: Node) -> Node:
        """The start less the end, unrounded."""
        return select(self.odd, -m, m)

    def returns(self, part: Node, complete: Node, at_minus_infinity: float) -> Routine:
        w, m = self.w, self.w.params[-1]
        within = w.let("within", select(Op.EQ(m, -math.inf), at_minus_infinity, part))
        whole = w.let("whole", select(Op.EQ(self.count, 0), 0, self.count * complete))
        return w.returns(Op.SIGN(self.phi) * select(Op.EQ(whole, math.inf), whole, whole + within))


def _incomplete_first() -> Routine:
    quarter = _Quarter("elliptic_f", "F(phi | m)", "phi m")
    _, m = quarter.w.params
    a, _, delta2 = quarter.one_minus("a b delta2", m)
    return quarter.returns(_first_kind(quarter.s, quarter.c, delta2, a), K(m), 0)


def _incomplete_second() -> Routine:
    quarter = _Quarter("elliptic_e", "E(phi | m)", "phi m")
    _, m = quarter.w.params
    a, b, delta2 = quarter.one_minus("a b delta2", m)
    return quarter.returns(
        LEGENDRE_E(quarter.s, quarter.c, delta2, a, b, quarter.signed(m)), COMPLETE_E(m), math.inf
    )


def _incomplete_third() -> Routine:
    quarter = _Quarter("elliptic_pi", "Pi(n; phi | m)", "n phi m")
    n, _, m = quarter.w.params
    (a, b, delta2), (u, v, p) = quarter.one_minus("a b delta2", m), quarter.one_minus("u v p", n)
    part = LEGENDRE_PI(quarter.s, quarter.c, delta2, p, a, b, u, v, quarter.signed(n))
    return quarter.returns(part, COMPLETE_PI(n, m), 0)


def _parameter_slope() -> Routine:
    w = Writer(
        "elliptic_slope", "The derivative by m of F(phi | m) (kind 1) or E(phi | m) (kind 2).", "which phi m"
    )
    kind, phi, m = w.params
    cosine = w.let("cosine", Op.COS(phi))
    s = w.let("s", Op.SIGN(cosine) * Op.SIN(phi))
    halves = w.let("halves", Op.FLOOR(phi * (1 / math.pi) + 0.5 - 0.25 * s))
    is_first = w.let("is_first", Op.EQ(kind, 1))

    def within_half_turn(c2: Node | float, delta2: Node) -> Node:
        return RD(c2, select(is_first, 1, delta2), select(is_first, delta2, 1))

    delta2 = w.let("delta2", cosine * cosine + (1 - m) * s * s)
    within = w.let("within", s * s * s * within_half_turn(cosine * cosine, delta2))
    complete = select(Op.EQ(m, 1), math.inf, within_half_turn(0, 1 - m))
    whole = w.let("whole", select(Op.EQ(halves, 0), 0, 2 * halves * complete))
    return w.returns((whole + within) / select(is_first, 6, -6))


PRODUCT_ERROR = _product_error()
CLOSE_TO_LIMIT = _close_to_limit()
LEGENDRE_E = _second_kind()
LEGENDRE_PI = _third_kind()
K = _complete_first()
COMPLETE_E = _complete_second()
COMPLETE_PI = _complete_third()
F = _incomplete_first()
E = _incomplete_second()
PI = _incomplete_third()
PARAMETER_SLOPE = _parameter_slope()
