import pytest
import sympy as sp
from sympy import Eq, Ne

from derive import Derivation, DeriveError

x, y, z, a, b = sp.symbols("x y z a b")
w = sp.Function("w")


@pytest.fixture
def d():
    return Derivation("Cases")


@pytest.fixture
def parabola(d):
    return d.given(Eq(y, x**2))


def test_a_special_case_meets_the_general_line_on_its_condition(d, parabola):
    special = parabola.at(x, 2)
    assert d.claim(Eq(x**2, 4), using=[parabola, special]).verdict.conditions == (Eq(x, 2),)
    assert parabola.substitute(special).conditions == (Eq(x, 2),)
    assert d.given(Eq(z, x + y)).substitute(special).conditions == (Eq(x, 2),)


def test_two_special_cases_do_not_meet_unless_one_is_named(parabola):
    assert parabola.at(x, 2).substitute(parabola.at(x, 3)).verdict.status == "undecided"
    ratio = parabola.derivation.given(Eq(z, y / a)).substitute(parabola.at(x, 2).called(a), parabola.at(x, 3))
    assert (ratio.rhs, ratio.verdict.status, ratio.conditions) == (sp.Rational(9, 4), "proved", ())


def test_a_law_holds_at_each_point_with_no_condition(d):
    law = d.given(Eq(w(x), x**2 + a))
    constant = law.at(x, 0).substitute(d.given(Eq(w(0), 1))).solve(a)
    step = law.substitute(constant)
    assert (step.rhs, step.conditions) == (x**2 + 1, ())


def test_a_curve_through_a_point_says_so(d):
    line = d.given(Eq(y, a * x))
    assert line.substitute(line.at({x: 2, y: 4}).solve(a)).conditions == (Eq(4, 2 * a, evaluate=False),)


def test_a_special_case_cannot_be_differentiated(parabola):
    with pytest.raises(DeriveError, match="x = 2 only"):
        parabola.at(x, 2).differentiate(x)


def test_a_name_that_is_used_again_is_a_condition(d, parabola):
    assert parabola.substitute(parabola.maximum(x, (0, 1), y)).conditions == (Eq(y, 1),)
    one, other = parabola.called(z), d.given(Eq(a, b)).called(z)
    assert Eq(z, b) in d.claim(Eq(x**2, b), using=[one, other]).conditions
    with pytest.raises(DeriveError, match="choose another"):
        parabola.called(x)


@pytest.mark.parametrize("line", [Eq(x**2, 4), x > 5])
def test_values_that_do_not_satisfy_the_line_are_refuted(d, line):
    assert d.given(line).at(x, 3).verdict.status == "refuted"
    assert d.given(line).substitute(d.given(Eq(x, 3))).verdict.status == "refuted"


def test_a_value_that_was_divided_by_leaves_the_line_undecided(d):
    total = d.given(Eq(z, x + a)).substitute(d.given(Eq(a * x, a)).solve(x))
    assert total.at(a, 0).verdict.status == "undecided"
    assert total.at(a, 2).verdict.status == "proved"


def test_what_was_held_constant_stays_so(d, parabola):
    slope = d.given(Eq(z, y * x)).differentiate(x)
    with pytest.raises(DeriveError, match="constant in x"):
        slope.substitute(parabola)
    assert d.claim(Eq(slope.lhs, x**2), using=[slope, parabola]).verdict.status == "undecided"


def test_a_claim_on_an_approximation_is_approximate_and_keeps_its_condition(d):
    linear = d.given(Eq(y, sp.sin(x))).series(x, 0, 2)
    verdict = d.claim(Eq(y / x, 1), using=linear).verdict
    assert (verdict.status, verdict.conditions) == ("approximate", (Ne(x, 0),))
    assert d.claim(Eq(y, 2 * x), using=linear).verdict.status == "refuted"


def test_two_integrations_do_not_share_a_constant(d):
    f = sp.Function("f")
    slopes = [d.given(Eq(each(x).diff(x), 1)) for each in (f, w)]
    assert d.claim(Eq(f(x), w(x)), using=[s.integrate(x) for s in slopes]).verdict.status == "undecided"
    named = [slopes[0].integrate(x), slopes[1].integrate(x, constant=a)]
    assert d.claim(Eq(f(x), w(x)), using=named).verdict.status == "refuted"


def test_solutions_for_two_initial_values_do_not_meet(d):
    growth = d.given(Eq(w(x).diff(x), w(x)))
    one, other = (growth.solve_ode(w(x), where={w(0): start}) for start in (1, 2))
    assert one.substitute(other).verdict.status == "undecided"


@pytest.mark.parametrize(
    "move",
    [
        lambda line: line.integrate(x, (-1, 1)),
        lambda line: line.minimum(x, (-1, 1), z),
        lambda line: line.limit(x, -1),
        lambda line: line.series(x, -1),
        lambda line: line.substitute(line.derivation.given(Eq(x, -1))),
        lambda line: line.differentiate(x).solve_ode(w(x), where={w(-1): 0}),
    ],
)
def test_no_move_takes_a_line_beyond_its_range(d, move):
    with d.assuming(x > 0):
        line = d.given(Eq(w(x), x))
    with pytest.raises(DeriveError, match="outside"):
        move(line)


def test_the_derivative_of_a_name_is_not_that_of_a_constant(d, parabola):
    slope = parabola.differentiate(x)
    assert slope.rearrange().expr == slope.expr
    for step in (slope.at(x, 1), slope.substitute(d.given(Eq(x, 1)))):
        assert (step.lhs, step.rhs, step.verdict.status) == (slope.lhs, 2, "proved")
    assert slope.solve(x).rhs == slope.lhs / 2


def test_a_name_on_both_sides_varies_on_both(d):
    curve = sp.Function("y")(x)
    assert d.given(Eq(sp.Derivative(y, x), -a * y)).differentiate(x).rhs == -a * curve.diff(x)
    assert d.given(Eq(sp.Derivative(y, x), a)).integrate(x).expr == Eq(curve, a * x + sp.Symbol("C"))
    with pytest.raises(DeriveError, match="both sides"):
        d.given(Eq(y, x * y + 1)).limit(x, 2)


def test_an_equation_to_solve_has_no_limit(d):
    with pytest.raises(DeriveError, match="every x"):
        d.given(Eq(x**2, 4 * x)).limit(x, 1)


def test_arguments_of_the_wrong_shape_are_refused(d, parabola):
    with pytest.raises(DeriveError, match="must be a dict"):
        parabola.solve_ode(w(x), where=[Eq(w(0), 1)])
    with pytest.raises(DeriveError, match="must be a dict"):
        parabola.approximate(x**2, x, (0, 1))
    with pytest.raises(DeriveError, match="list of unknowns"):
        d.solve_linear([parabola], y)
