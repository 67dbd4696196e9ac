import numpy as np
import pytest
import sympy as sp
from sympy import Abs, Eq, Min, Piecewise, cos, exp, oo, pi, sin, sqrt

from derive import Derivation, DeriveError, Root
from derive.steps.moves import extremum

x, y, top, c = sp.symbols("x y top c", real=True)
a, b = sp.symbols("a b", positive=True)


def line(curve, *assumptions):
    d = Derivation("A curve")
    d.assume(*assumptions)
    return d.given(Eq(y, curve, evaluate=False))


def value(step):
    assert step.verdict.status in ("proved", "confirmed")
    return step.rhs


@pytest.mark.parametrize(
    ("curve", "ends", "largest"),
    [
        (x * (a - x), (0, a), a**2 / 4),
        (x**3 - 3 * x, (-2, 3), 18),
        (a, (0, 1), a),
        (1 - Abs(x - 1), (0, 3), 1),
        (Min(2 * x, 3 - x), (0, 3), 2),
        (Piecewise((x, x < 2), (0, True)), (0, 3), 2),  # only come up to
        (Piecewise((5, Eq(x, 1)), (x, True)), (0, 3), 5),
        (sin(x) / x, (0, 3), 1),
        (x * exp(-a * x), (0, oo), exp(-1) / a),
        (x / (1 + x), (0, oo), 1),
        (x / (1 + x**2), (-oo, oo), sp.S.Half),
        (sin(x), (5, 9), 1),
        (x * sqrt(a**2 - x**2), (0, a), a**2 / 2),
    ],
    ids=str,
)
def test_a_maximum_in_closed_form(curve, ends, largest):
    assert value(line(curve).maximum(x, ends, top)) == largest


def test_a_minimum_says_where_it_lies():
    step = line(x + a / x).minimum(x, (0, oo), top)
    assert value(step) == 2 * sqrt(a)
    assert step.move.working == (Eq(x, sqrt(a)),)


@pytest.mark.parametrize("curve", [x * cos(x), x - x**2 - x**6], ids=str)
def test_a_peak_with_no_closed_form_is_a_root(curve):
    largest = value(line(curve).maximum(x, (0, 1), top))
    assert largest.has(Root)
    assert float(largest) == pytest.approx(sp.lambdify(x, curve)(np.linspace(0, 1, 100_001)).max(), rel=1e-8)


def test_the_best_end_depends_on_the_symbols():
    largest = value(line(a * x + b * (1 - x)).maximum(x, (0, 1), top))
    assert [largest.subs({a: 1, b: at}) for at in (sp.S.Half, 3)] == [1, 3]


def test_a_peak_that_may_lie_outside():
    largest = value(line(-((x - c) ** 2)).maximum(x, (0, 1), top))
    assert [largest.subs(c, at) for at in (-2, 0, sp.S.Half, 1, 4)] == [-4, 0, 0, 0, -9]


def test_an_end_that_may_pass_the_peak():
    largest = value(line(sin(x) ** 2, a < pi).maximum(x, (0, a), top))
    assert [largest.subs(a, at) for at in (pi / 6, 2)] == [sp.S(1) / 4, 1]


def test_an_assumption_settles_the_best():
    assert value(line(a * cos(x) ** 2 + b * sin(x) ** 2, a > b).maximum(x, (0, pi / 2), top)) == a


@pytest.mark.parametrize(
    ("curve", "ends", "cause"),
    [
        (1 / (x - 1), (0, 3), "unbounded"),
        (x, (0, oo), "unbounded"),
        (x, (1, 0), "lower limit first"),
        (sqrt(-1 - x**2), (0, 1), "not real"),
        (Abs(x - a), (0, 1), "assume"),
    ],
    ids=str,
)
def test_refusals(curve, ends, cause):
    with pytest.raises(DeriveError, match=cause):
        line(curve).maximum(x, ends, top)


def test_a_missed_peak_is_caught(monkeypatch):
    ends = [
        extremum.Candidate(
            extremum.Piece(sp.S.Zero, sp.S.One, x - x**2), sp.S.Zero, [0], "+", value=sp.S.Zero
        )
    ]
    monkeypatch.setattr(extremum, "best_candidates", lambda *_: ([ends[0].piece], ends))
    with pytest.raises(DeriveError, match="misses the maximum"):
        line(x - x**2).maximum(x, (0, 1), top)
