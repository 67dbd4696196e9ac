"""The routines that call a part of the user's expression again and again: roots, sums and products."""

import math
import sys

from export.program.nodes import NAN, Node, Op, is_nan, select
from export.program.routines import Routine, Writer

MOST_TERMS = 100_000_000
_MOST_ROUNDS = 2500  # halving alone gets from the largest double to the smallest in 2,100
_MOST_SERIES_TERMS = 20_000
_QUIET_TERMS = 8  # in a row, as single terms may vanish by chance
_FAR = 1e300  # stands in for an infinite end


def root_finder(name: str, residual: Routine) -> Routine:
    """Chandrupatla's method: inverse quadratic interpolation where it is safe, bisection elsewhere.

    `a` is the newest point, `b` the other end of the bracket, and `c` the point that was dropped.
    An end with no value is kept as if its sign were the opposite one, until a real sign change shows.
    """
    doc = f"The root of {residual.name} between low and high, by Chandrupatla's method; NaN if there is none."
    w = Writer(name, doc, " ".join(["low", "high", *residual.params[1:]]))
    low, high, *rest = w.params
    a = w.state("a", Op.MAX(-_FAR, Op.MIN(low, _FAR)))
    b = w.state("b", Op.MAX(-_FAR, Op.MIN(high, _FAR)))
    fa, fb = w.state("fa", residual(a, *rest)), w.state("fb", residual(b, *rest))
    c, fc = w.state("c", a), w.state("fc", fa)
    noise = w.let("noise", 1e-9 * Op.MIN(abs(fa), abs(fb)))
    earlier = w.state("earlier", math.inf)
    tolerance = w.state("tolerance", 0)
    same_sign = ((fa > 0) & (fb > 0)) | ((fa < 0) & (fb < 0))
    unsolved = w.let("unsolved", Op.NE(fa, 0) & Op.NE(fb, 0))
    searching = w.state("searching", unsolved & ~same_sign & ~(is_nan(fa) & is_nan(fb)))
    with w.loop(searching, _MOST_ROUNDS):
        inside = Op.MAX(
            Op.MIN(a, b) + tolerance, Op.MIN(_next_point(w, a, b, c, fa, fb, fc), Op.MAX(a, b) - tolerance)
        )
        x = w.let("x", inside)
        fx = w.let("fx", residual(x, *rest))
        like_a = w.let("like_a", Op.EQ(Op.SIGN(fx), Op.SIGN(fa)) | (is_nan(fx) & ~is_nan(fb)))
        keep_b = w.let("keep_b", like_a | (is_nan(fa) & Op.NE(Op.SIGN(fx), Op.SIGN(fb))))
        w.update(c, select(keep_b, a, b))
        w.update(fc, select(keep_b, fa, fb))
        w.update(b, select(keep_b, b, a))
        w.update(fb, select(keep_b, fb, fa))
        w.update(a, x)
        w.update(fa, fx)
        w.update(tolerance, sys.float_info.epsilon * Op.MIN(abs(a), abs(b)) + sys.float_info.min)
        w.update(earlier, select(abs(b - a) > 1e9 * tolerance, Op.MAX(abs(fa), abs(fb)), earlier))
        w.update(searching, Op.NE(fa, 0) & (abs(b - a) > 2 * tolerance))
    # A pole or a jump changes sign too, but its residual does not shrink with the bracket.
    last = w.let("last", Op.MAX(abs(fa), abs(fb)))
    shrunk = w.let("shrunk", ~(last >= 0.5 * earlier) | (last < noise))
    found = w.let("found", shrunk & (Op.SIGN(fa) * Op.SIGN(fb) < 0) & ~searching)
    best = w.let("best", select(Op.EQ(fa, 0) | (abs(fa) < abs(fb)), a, b))
    return w.returns(select(found | Op.EQ(fa, 0) | Op.EQ(fb, 0), best, NAN), _symbols_of_rest(residual))


def _next_point(w: Writer, a: Node, b: Node, c: Node, fa: Node, fb: Node, fc: Node) -> Node:
    xi, phi = w.let("xi", (a - b) / (c - b)), w.let("phi", (fa - fb) / (fc - fb))
    smooth = w.let("smooth", (phi * phi < xi) & ((1 - phi) * (1 - phi) < 1 - xi))
    toward_b = w.let("toward_b", fa / (fb - fa) * (fc / (fb - fc)))
    toward_c = w.let("toward_c", fa / (fc - fa) * (fb / (fc - fb)))
    guess = w.let("guess", a + toward_b * (b - a) + toward_c * (c - a))
    # A bracket that spans many orders of magnitude is halved in its exponent.
    near = w.let("near", Op.MAX(Op.MIN(abs(a), abs(b)), 1))
    geometric = Op.SIGN(a + b) * Op.SQRT(near) * Op.SQRT(abs(a + b))
    middle = w.let("middle", select(abs(a + b) > 1e4 * near, geometric, 0.5 * (a + b)))
    return select(smooth & ~is_nan(guess), guess, middle)


def accumulator(name: str, term: Routine, op: Op) -> Routine:
    """The sum (`Op.ADD`) or product (`Op.MUL`) of a routine over a range of integers.

    As in SymPy, a range that runs backwards gives the inverse of the total between its ends.
    """
    doc = f"The {'sum' if op is Op.ADD else 'product'} of {term.name} from first to last."
    w = Writer(name, doc, " ".join(["first", "last", *term.params[1:]]))
    first, last, *rest = w.params
    forward = w.let("forward", first <= last + 1)
    k, end = (
        w.state("k", select(forward, first, last + 1)),
        w.let("stop_at", select(forward, last, first - 1)),
    )
    countable = w.let("countable", end - k < MOST_TERMS)
    total = w.state("total", 0 if op is Op.ADD else 1)
    with w.loop(countable & (k <= end), MOST_TERMS):
        w.update(total, op(total, term(k, *rest)))
        w.update(k, k + 1)
    inverse = -total if op is Op.ADD else 1 / total
    return w.returns(select(countable, select(forward, total, inverse), NAN), _symbols_of_rest(term))


def series(name: str, term: Routine) -> Routine:
    """The sum to infinity of terms that decay at least geometrically; NaN if they do not settle in time."""
    doc = f"The sum of {term.name} from first on, until its terms no longer matter."
    w = Writer(name, doc, " ".join(["first", *term.params[1:]]))
    first, *rest = w.params
    k, total, size, quiet = w.state("k", first), w.state("total", 0), w.state("size", 0), w.state("quiet", 0)
    with w.loop((quiet < _QUIET_TERMS) & (size < math.inf), _MOST_SERIES_TERMS):
        raw = w.let("raw", term(k, *rest))
        # Far out, a vanishing term may be the ratio of two overflows.
        value = w.let("value", select(is_nan(raw) & (quiet > 0), 0, raw))
        w.update(total, total + value)
        w.update(size, size + abs(value))
        w.update(quiet, select(abs(value) < 1e-18 * size, quiet + 1, 0))
        w.update(k, k + 1)
    return w.returns(select((quiet >= _QUIET_TERMS) | Op.EQ(size, 0), total, NAN), _symbols_of_rest(term))


def _symbols_of_rest(routine: Routine) -> dict[str, object]:
    return {name: symbol for name, symbol in routine.symbols.items() if name != routine.params[0]}
