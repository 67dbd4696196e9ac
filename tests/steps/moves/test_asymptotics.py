import pytest
import sympy as sp
from sympy import Eq, Rational, cos, exp, oo, sin, sqrt

from derive import Derivation, DeriveError, Root
from derive.steps.moves import asymptotics

x, y, a, w, error = sp.symbols("x y a w epsilon", real=True)
r, b = sp.symbols("r b", positive=True)


def given(rhs, *assumed):
    d = Derivation("test")
    d.assume(*assumed)
    return d.given(Eq(y, rhs))


@pytest.mark.parametrize(
    ("rhs", "variable", "point", "value"),
    [
        (sin(b * x) / x, x, 0, b),
        ((b * x**2 + 1) / (2 * x**2 - x), x, oo, b / 2),
        ((x**2 - 1) / (x - 1), x, 1, 2),
        (exp(-1 / r), r, 0, 0),
        (1 / r, r, 0, oo),
    ],
)
def test_limits(rhs, variable, point, value):
    step = given(rhs).limit(variable, point)
    assert step.verdict.status in ("proved", "confirmed")
    assert step.rhs == value


@pytest.mark.parametrize(("rhs", "point"), [(sin(x), oo), (1 / x, 0), (abs(x) / x, 0)])
def test_a_limit_that_does_not_exist_is_refused(rhs, point):
    with pytest.raises(DeriveError, match="limit"):
        given(rhs).limit(x, point)


@pytest.mark.parametrize(
    ("rhs", "point", "order", "terms"),
    [
        (exp(x), 0, 3, 1 + x + x**2 / 2),
        (1 / (x * (b - x)), 0, 2, 1 / (b * x) + 1 / b**2 + x / b**3),
        (x / (x + b), oo, 3, 1 - b / x + b**2 / x**2),
        (x**2, 1, 2, 2 * x - 1),
        (sp.elliptic_k(x), 0, 2, sp.pi / 2 + sp.pi * x / 8),
        (sp.elliptic_f(1, x), 0, 2, 1 + x * (2 - sin(2)) / 8),
        (sp.elliptic_e(1, x**2), 0, 4, 1 - x**2 * (2 - sin(2)) / 8),
        (Root(w**3 + w - x, w, (-1, 1)), 0, 6, x - x**3 + 3 * x**5),
        (Root(w**3 + w - x, w, (-1, 1)) / x**3, 0, 2, 1 / x**2 - 1),
        (Root(w - x * sin(w) - a, w, (a - 1, a + 1)), 0, 3, a + x * sin(a) + x**2 * sin(a) * cos(a)),
    ],
)
def test_series(rhs, point, order, terms):
    step = given(rhs).series(x, point, order)
    assert step.verdict.status == "approximate"
    assert sp.simplify(step.rhs - terms) == 0


def test_a_series_about_a_root_with_no_closed_form():
    step = given(Root(cos(w) - w + x, w, (0, 2))).series(x, 0, 2)
    assert step.verdict.status == "approximate"
    assert float(step.rhs.subs(x, 0.001)) == pytest.approx(0.7396825, abs=2e-7)


@pytest.mark.parametrize(
    ("rhs", "order", "words"),
    [
        (Root(w**3 - x, w, (-1, 1)), 2, "no power series"),
        (exp(x), 2.5, "whole number"),
        (exp(x), 10**6, "whole"),
    ],
)
def test_series_that_cannot_be_had(rhs, order, words):
    with pytest.raises(DeriveError, match=words):
        given(rhs).series(x, 0, order)


def test_wrong_proposals_are_refuted(monkeypatch):
    monkeypatch.setattr(asymptotics, "propose", lambda *_: 1 + x + x**2)
    assert given(exp(x)).series(x, 0, 3).verdict.status == "refuted"
    monkeypatch.setattr(asymptotics, "propose", lambda *_: sp.S(2))
    assert given(sin(x) / x).limit(x, 0).verdict.status == "refuted"


def test_an_approximation_keeps_its_bound_and_its_ranges():
    step = given(a * sqrt(1 - b**2)).approximate(
        sqrt(1 - x), 1 - x / 2, {x: (0, 0.19), a: (1, 2)}, where={x: b**2}
    )
    assert step.verdict.status == "approximate"
    assert step.rhs == a * (1 - b**2 / 2)
    assert {sp.Le(b**2, Rational(19, 100)), sp.Le(a, 2)} <= set(step.conditions)
    assert 0.005 / 0.9 <= step.error_bound(error).rhs <= 1.011 * 0.005 / 0.9


def test_only_a_bounded_approximation_has_a_bound():
    with pytest.raises(DeriveError, match="has a bound"):
        given(exp(x)).series(x, 0, 2).error_bound(error)


@pytest.mark.parametrize(("approx", "status"), [(x, "approximate"), (2 * x, "refuted")])
def test_a_small_parameter_must_make_the_error_vanish(approx, status):
    assert given(a * sin(x)).approximate(sin(x), approx, small=x).verdict.status == status
