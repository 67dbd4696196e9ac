import pytest
import sympy as sp
from sympy import Eq, Integral, cos, sin, sqrt

from derive import Derivation, DeriveError

x, y, z = sp.symbols("x y z", real=True)
a, L = sp.symbols("a L", positive=True)
w = sp.Function("w")


def given(*premises):
    d = Derivation("Algebra")
    return [d.given(premise) for premise in premises]


def test_sources_go_in_one_after_another():
    line, first, second = given(Eq(z, 2 * y), Eq(y, x + 1), Eq(x, a))
    step = line.substitute(first, second)
    assert (step.rhs, step.verdict.status) == (2 * a + 2, "proved")


def test_a_law_serves_every_argument():
    line, law = given(Eq(z, w(0) + w(x).diff(x)), Eq(w(x), sin(x) + a))
    assert line.substitute(law).rhs == a + cos(x)


def test_a_boundary_condition_serves_its_own_place_only():
    line, condition = given(Eq(z, w(L) + w(x)), Eq(w(L), 0))
    assert line.substitute(condition).rhs == w(x)


def test_an_integral_that_stays_is_not_computed():
    divergent_for_some = Integral(sp.gamma(x) ** y, (x, 0, L))
    line, source = given(Eq(z, divergent_for_some / (2 * a)), Eq(a, L / 4))
    assert line.substitute(source).verdict.status == "proved"


@pytest.mark.parametrize(
    ("line", "source", "cause"),
    [
        (Eq(z, y), Eq(x, 1), "does not occur"),
        (Eq(z, Integral(a * w(x).diff(x), (x, 0, L))), Eq(a * w(x).diff(x), x), "variable of an integral"),
    ],
)
def test_a_substitution_that_changes_nothing_is_refused(line, source, cause):
    line, source = given(line, source)
    with pytest.raises(DeriveError, match=cause):
        line.substitute(source)


@pytest.mark.parametrize(
    ("values", "cause"), [({a: -1}, "outside"), ({x: 0}, "limit"), ({y: 1}, "does not occur")]
)
def test_values_that_the_line_cannot_take(values, cause):
    with pytest.raises(DeriveError, match=cause):
        given(Eq(z, a * sin(x) / x))[0].at(values)


@pytest.mark.parametrize(("form", "status"), [(abs(x + 1), "proved"), (x + 1, "refuted")])
def test_a_new_form_is_checked(form, status):
    assert given(Eq(z, sqrt(x**2 + 2 * x + 1)))[0].rearrange(form).verdict.status == status


def test_dividing_both_sides_records_the_divisor():
    assert sp.Ne(x, 0) in given(Eq(x * z, x * y))[0].apply(lambda side: side / x).conditions


def test_a_named_identity_is_applied_and_its_conditions_are_checked():
    double, arcsine = given(Eq(z, a * sin(2 * x)), Eq(z, sp.asin(sin(x))))
    assert double.use("double-angle-sine").rhs == 2 * a * sin(x) * cos(x)
    assert arcsine.use("arcsin-of-sine").verdict.status == "refuted"


def test_a_misspelt_identity_names_the_nearest():
    with pytest.raises(DeriveError, match="double-angle-sine"):
        given(Eq(z, sin(2 * x)))[0].use("double-angle-sin")


def test_an_identity_serves_whatever_the_variable_of_integration_is_called():
    (line,) = given(Eq(z, Integral(1 / x, (x, a, L))))
    assert line.use("logarithm-integral").rhs == sp.log(L / a)


@pytest.mark.parametrize(
    ("line", "source"),
    [
        (Eq(z, w(x) + w(0)), Eq(w(L), 0)),
        (Eq(z, w(x)), Eq(w(L), a * L**3)),
        (Eq(z, w(L).diff(L)), Eq(w(L), 0)),
        (Eq(z, w(-1)), Eq(w(a), a)),
    ],
)
def test_a_value_or_a_law_serves_no_place_beyond_its_own(line, source):
    line, source = given(line, source)
    with pytest.raises(DeriveError, match="value at one point"):
        line.substitute(source)


def test_a_value_leaves_the_slope_at_its_place():
    line, source = given(Eq(z, w(L) + w(x).diff(x).subs(x, L)), Eq(w(L), 0))
    assert line.substitute(source).rhs == w(L).diff(L)


def test_a_law_on_a_range_serves_another_argument_on_that_condition():
    t = sp.Symbol("t", positive=True)
    line, law = given(Eq(z, w(x)), Eq(w(t), t))
    assert line.substitute(law).conditions == (x >= 0,)


def test_an_equation_goes_into_an_inequality_but_not_the_other_way():
    inequality, source = given(y > 1, Eq(y, -x))
    assert inequality.substitute(source).expr == (-x > 1)
    with pytest.raises(DeriveError, match="no equation"):
        source.substitute(inequality)


@pytest.mark.parametrize(
    ("source", "cause"), [(Eq(x, 1), "undefined"), (Eq(a, -1, evaluate=False), "outside")]
)
def test_a_value_that_the_line_cannot_take_is_not_substituted(source, cause):
    line, source = given(Eq(z, a / (x - 1)), source)
    with pytest.raises(DeriveError, match=cause):
        line.substitute(source)


@pytest.mark.parametrize(
    "operation", [2, float, sp.expand, lambda side: side.diff(x), lambda side: sp.Derivative(side, x)]
)
def test_only_a_function_of_the_value_is_applied(operation):
    with pytest.raises(DeriveError):
        given(Eq(x**2, 4))[0].apply(operation)


def test_a_name_is_no_constant_under_an_integral():
    area = given(Eq(y, x**2))[0].apply(lambda side: Integral(side, (x, 0, 1))).evaluate()
    assert area.expr == Eq(Integral(sp.Function("y")(x), (x, 0, 1)), sp.Rational(1, 3))


def test_decimals_are_exact_in_a_move():
    drag, growth = given(Eq(2.5 * w(x).diff(x), 2.5 * 9.81 - 0.3 * w(x)), Eq(y, sp.exp(0.1 * x)))
    assert drag.solve_ode(w(x), where={w(0): 0}).verdict.status == "proved"
    series = growth.series(x, 0, 3)
    assert (series.rhs, series.verdict.status) == (1 + x / 10 + x**2 / 200, "approximate")
