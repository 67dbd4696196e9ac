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
