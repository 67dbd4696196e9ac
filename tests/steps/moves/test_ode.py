import pytest
import sympy as sp
from sympy import Eq, cos, exp, sin, sqrt

from derive import Derivation, DeriveError
from derive.steps.moves import ode

x, C1 = sp.symbols("x C1", real=True)
k, l = sp.symbols("k l", positive=True)
f = sp.Function("y")
y = f(x)
slope_at_0 = y.diff(x).subs(x, 0)


def solved(lhs, rhs, **how):
    return Derivation("test").given(Eq(lhs, rhs)).solve_ode(y, **how)


@pytest.mark.parametrize(
    ("line", "how", "curve"),
    [
        ((y.diff(x, 2), -(k**2) * y), {"where": {f(0): 1, slope_at_0: 0}}, cos(k * x)),
        ((y.diff(x), k * y), {"where": {f(0): C1}}, C1 * exp(k * x)),
        ((y.diff(x), k * y), {"where": {f(0): 0}}, 0),
        ((y.diff(x), y**2), {"where": {f(0): 1}}, 1 / (1 - x)),
        ((y.diff(x), y**2), {"where": {f(0): 0}}, 0),
        ((y * y.diff(x), x), {"where": {f(0): 1}}, sqrt(x**2 + 1)),
        ((y.diff(x, 2), k), {"where": {f(0): 0, f(l): 0}}, k * x * (x - l) / 2),
    ],
)
def test_the_solution_that_meets_the_conditions(line, how, curve):
    step = solved(*line, **how)
    assert step.verdict.status in ("proved", "confirmed")
    assert sp.simplify(step.rhs - curve) == 0


def test_an_eigenvalue_is_a_condition():
    step = solved(y.diff(x, 2), -(k**2) * y, where={f(0): 0, f(l): 0})
    assert step.rhs == 0
    assert sp.Ne(sin(k * l), 0) in step.conditions


def test_at_an_eigenvalue_a_constant_stays_free():
    step = solved(y.diff(x, 2), -y, where={f(0): 0, f(sp.pi): 0})
    assert (step.rhs / sin(x)).is_Symbol


def test_a_constant_solution_that_the_family_misses_is_a_condition():
    assert sp.Ne(y, 0) in solved(y.diff(x), y**2).conditions


@pytest.mark.parametrize(
    ("line", "how", "words"),
    [
        ((y.diff(x), 2 * sqrt(y)), {"where": {f(0): 0}}, "may be any of"),
        ((y * y.diff(x), x), {}, "branch="),
        ((y.diff(x), 1), {"where": {f(0): 0, f(1): 5}}, "no solution"),
        ((y.diff(x), 1), {"where": {y: 0}}, "at one value"),
        ((y, x), {}, "no derivative"),
    ],
)
def test_what_has_no_one_solution_is_refused(line, how, words):
    with pytest.raises(DeriveError, match=words):
        solved(*line, **how)


@pytest.mark.parametrize(
    ("proposal", "status"), [(C1 * cos(x), "undecided"), (C1 * cos(2 * x) + k * sin(x), "refuted")]
)
def test_a_wrong_or_partial_proposal_does_not_pass(monkeypatch, proposal, status):
    monkeypatch.setattr(ode, "propose", lambda _, function, *args: function(*args))
    monkeypatch.setattr(sp, "dsolve", lambda *_: Eq(y, proposal))
    assert solved(y.diff(x, 2), -y).verdict.status == status
