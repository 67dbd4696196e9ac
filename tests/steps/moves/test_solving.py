import numpy as np
import pytest
import sympy as sp
from sympy import Eq, Rational, cos, exp, pi, sin, sqrt, tan

from derive import Derivation, DeriveError, Root
from derive.steps.moves import solving

x, a, p, q = sp.symbols("x a p q", real=True)
r, b = sp.symbols("r b", positive=True)
z = sp.Symbol("z")


def given(lhs, rhs, *assumed):
    d = Derivation("test")
    d.assume(*assumed)
    return d.given(Eq(lhs, rhs, evaluate=False))


def stands(step):
    return step.verdict.status in ("proved", "confirmed")


@pytest.mark.parametrize(
    ("line", "unknown", "where", "root"),
    [
        ((a * x, b), x, None, b / a),
        ((r**2, b), r, None, sqrt(b)),
        ((x**2, b), x, x < 0, -sqrt(b)),
        ((x**2 - 3 * x, -2), x, x > Rational(3, 2), 2),
        (((x - a) ** 2, 0), x, None, a),
        (((x**2 - 1) / (x - 1), 0), x, None, -1),
        ((x**3, -8), x, None, -2),
        ((x**3, b), x, None, sp.cbrt(b)),
        ((r**4, b), r, None, b ** Rational(1, 4)),
        ((r**5, b), r, None, b ** Rational(1, 5)),
        ((r**3, b * r), r, None, sqrt(b)),
        ((sqrt(x), a), x, None, a**2),
        ((exp(x), b), x, None, sp.log(b)),
        ((sin(x), Rational(1, 2)), x, (x > 0) & (x < 1), pi / 6),
        ((a * sin(x) + 1, b), sin(x), None, (b - 1) / a),
        ((z**2, 4), z, z > 0, 2),
        ((z**3, 8), z, z > 0, 2),
        ((z**2, -4), z, sp.im(z) > 0, 2 * sp.I),
    ],
)
def test_the_one_admissible_root(line, unknown, where, root):
    step = given(*line).solve(unknown, where=where)
    assert stands(step)
    assert sp.simplify(step.rhs - root) == 0


def test_a_float_is_read_as_the_fraction_that_made_it():
    line = given(x, a * b).at({a: 10 / 3, b: 0.3})
    assert line.rhs == 1


def test_the_divisor_is_a_condition():
    assert sp.Ne(a, 0) in given(a * x, b).solve(x).conditions
    assert sp.Ne(a, 0) in given(a * x**2, a * b).solve(x, where=x > 0).conditions


def test_a_range_picks_the_branch():
    assert given(x**2, b, x > 0).solve(x).rhs == sqrt(b)


def test_a_rival_that_sometimes_fits_is_a_condition():
    step = given((r - b) * (r - a), 0).solve(r)
    assert step.rhs == b
    assert sp.Le(a, 0) in step.conditions


@pytest.mark.parametrize(
    ("line", "unknown", "where", "words"),
    [
        ((x**2, b), x, None, "may be any of"),
        ((x**2, a * x), x, None, "may be any of"),
        ((z**3, 8), z, None, "may be any of"),
        ((z**3, 8), z, sp.Ne(z, 0), "does not single out"),
        ((x**3 - 3 * x, 1), x, None, "may be any of"),
        ((x**3 + p * x, q), x, None, "may be any of"),
        ((x**2 - 3 * x, -2), x, x > 0, "does not single out"),
        ((tan(x), 1), x, x > 0, "not the only root"),
        ((exp(z), 2), z, None, "not the only root"),
        ((x**2, -1), x, None, "none of the solutions"),
        ((2 * x, 4), x, x < 0, "none of the solutions"),
        ((x / (x - 1), 1 / (x - 1)), x, None, "finds no x"),
        ((x**5 + x, a), x, None, "bracket="),
        ((cos(x), x), x, None, "SymPy"),
        ((a, b), x, None, "does not occur"),
        ((x**2, b), x, b, "must be a condition"),
    ],
)
def test_no_root_is_lost_in_silence(line, unknown, where, words):
    with pytest.raises(DeriveError, match=words):
        given(*line).solve(unknown, where=where)


def test_a_function_is_not_its_own_derivative():
    y = sp.Function("y")(x)
    assert sp.expand(given(y.diff(x) + 2 * y, x).solve(y).rhs - (x - y.diff(x)) / 2) == 0


@pytest.mark.parametrize(("where", "rank"), [(x < -1, 0), ((x > -1) & (x < 1), 1), (x > 1, 2)])
def test_three_real_roots_need_no_complex_numbers(where, rank):
    step = given(x**3 - 3 * x, 1).solve(x, where=where)
    assert stands(step) and not step.rhs.has(sp.I)
    assert float(step.rhs) == pytest.approx(sorted(np.roots([1, 0, -3, -1]))[rank])


def test_a_cubics_positive_root_is_right_on_both_branches_and_loses_no_digits():
    step = given(r**3 + p * r, b).solve(r)
    assert stands(step)
    for slope, constant in [(1, 1), (-3, 1), (-3, 2), (-3, 5), (0, 8), (1e6, 1e-9)]:
        root = float(step.rhs.subs({p: slope, b: constant}))
        assert root > 0
        assert root**3 + slope * root == pytest.approx(constant, rel=1e-12)


def test_cardano_with_a_square_term_and_a_constant_of_either_sign():
    step = given(x**3 + 3 * x**2 + 4 * x, a).solve(x)
    assert stands(step) and not step.rhs.has(sp.Piecewise)
    assert [float(step.rhs.subs(a, value)) for value in (8, -4)] == pytest.approx([1, -2])


@pytest.mark.parametrize(
    ("line", "wrong"), [((exp(x), b), [b]), ((x**2, b), ((x - b) * (x + b), [b, -b], None))]
)
def test_a_wrong_proposal_is_refuted(monkeypatch, line, wrong):
    monkeypatch.setattr(solving, "propose", lambda *_: wrong)
    assert given(*line).solve(x, where=x > 0 if line[0] == x**2 else None).verdict.status == "refuted"


def test_a_root_in_a_bracket():
    step = given(cos(x), x).solve(x, bracket=(0, 1))
    assert stands(step) and isinstance(step.rhs, Root)
    assert float(step.rhs) == pytest.approx(0.7390851332151607)


def test_one_crossing_is_enough_though_the_curve_turns():
    assert stands(given(x**3 - 2 * x, 5).solve(x, bracket=(0, 3)))


def test_a_bracket_that_holds_only_sometimes_gives_a_condition():
    step = given(x**5 + x, b).solve(x, bracket=(0, 1))
    (crossing,) = (test for test in step.conditions if test.free_symbols == {b})
    assert stands(step)
    assert crossing.subs(b, 1) and not crossing.subs(b, 3)


@pytest.mark.parametrize(
    ("line", "bracket", "words"),
    [
        ((cos(x), x), (1, 2), "do not cross"),
        ((sin(x), x / 20), (1, 10), "more than once"),
        ((tan(x), 0), (1, 2), "pole"),
        ((cos(x), x), (1, 0), "lower first"),
        ((cos(x), x), (0, sp.oo), "finite"),
        ((1 / x, 2), (0, 1), "undefined at an end"),
    ],
)
def test_bad_brackets(line, bracket, words):
    with pytest.raises(DeriveError, match=words):
        given(*line).solve(x, bracket=bracket)
