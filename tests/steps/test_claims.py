"""Claims as researchers of other fields write them."""

import pytest
import sympy as sp
from sympy import Eq, Ne, exp, tan

from derive import Derivation, DeriveError

x, t, m, g, k, r, K, N_0 = sp.symbols("x t m g k r K N_0")
f, v = sp.symbols("f v", cls=sp.Function)
LOGISTIC = [Eq(v(t).diff(t), r * v(t) * (1 - v(t) / K)), Eq(v(0), N_0)]
DRAG = [Eq(v(t).diff(t), 9.81 - 0.7 * v(t)), Eq(v(0), 0)]


def verdict(line, premises):
    d = Derivation("Claims")
    return d.claim(line, using=[d.given(premise) for premise in premises]).verdict


@pytest.mark.parametrize(
    ("formula", "premises", "status"),
    [
        (K / (1 + (K / N_0 - 1) * exp(-r * t)), LOGISTIC, "proved"),
        (K / (1 + (K / N_0 + 1) * exp(-r * t)), LOGISTIC, "refuted"),
        (
            81.75 * (1 - exp(-0.12 * t)),
            [Eq(2.5 * v(t).diff(t), 2.5 * 9.81 - 0.3 * v(t)), DRAG[1]],
            "approximate",
        ),
        (14.01 * (1 - exp(-0.7 * t)), DRAG, "approximate"),
        (14.21 * (1 - exp(-0.7 * t)), DRAG, "refuted"),
    ],
)
def test_the_solution_of_an_initial_value_problem(formula, premises, status):
    assert verdict(Eq(v(t), formula), premises).status == status


def test_a_solution_that_is_not_the_only_one_is_not_proved():
    premises = [Eq(v(t).diff(t) ** 2, 4 * v(t)), Eq(v(0), 0)]
    assert verdict(Eq(v(t), t**2), premises).status in ("refuted", "undecided")
    assert verdict(Eq(v(t), tan(t)), [Eq(v(t).diff(t), 1 + v(t) ** 2)]).status in ("refuted", "undecided")


def test_a_solution_keeps_what_it_divides_by_as_a_condition():
    fall = [Eq(m * v(t).diff(t), m * g - k * v(t)), Eq(v(0), 0)]
    assert set(verdict(Eq(v(t), m * g / k * (1 - exp(-k * t / m))), fall).conditions) == {Ne(k, 0), Ne(m, 0)}


def test_laws_may_name_their_variables_differently():
    laws = [Eq(v(t).diff(t), t * f(t)), Eq(f(x), x**2)]
    assert verdict(Eq(v(t).diff(t), t**3), laws).status == "proved"


def test_the_general_solution_of_a_damped_oscillator_excludes_critical_damping():
    motion = Derivation("Damped").given(Eq(v(t).diff(t, 2) + 2 * g * v(t).diff(t) + k**2 * v(t), 0))
    (condition,) = motion.solve_ode(v(t)).conditions
    assert condition.lhs.subs(g, k) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"), [((x, -1), "order"), ((sp.Symbol("x", real=True),), "assumptions")]
)
def test_a_derivative_that_cannot_be_meant_is_refused(arguments, cause):
    with pytest.raises(DeriveError, match=cause):
        Derivation("Slope").given(Eq(g, x**2)).differentiate(*arguments)
