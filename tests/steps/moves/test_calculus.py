import mpmath
import pytest
import sympy as sp
from sympy import Abs, Eq, Integral, Max, Min, Piecewise, Sum, cos, exp, oo, pi, sin, sqrt

from derive import Derivation, DeriveError
from derive.steps.moves import integrals

x, y, t, Q = sp.symbols("x y t Q", real=True)
a, b = sp.symbols("a b", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
f = sp.Function("f")


def worked_out(expr, *assumptions):
    d = Derivation("A value")
    d.assume(*assumptions)
    return d.given(Eq(Q, expr, evaluate=False)).evaluate()


def stands(step):
    return step.verdict.status in ("proved", "confirmed")


@pytest.mark.parametrize(
    ("integrand", "stops"),
    [
        (Abs(x**2 - 1), [-2, -1, 1, 3]),
        (Max(x, 1 - x, sp.S(3) / 4), [0, sp.S(1) / 4, sp.S(3) / 4, 2]),
        (Min(x**2, 2) * x, [0, sqrt(2), 3]),
        (Piecewise((1, (x > 1) & (x < 2)), (x, True)), [0, 1, 2, 5]),
        (x * sp.Heaviside(x - 1) + sp.sign(x), [-1, 0, 1, 2]),
        (sp.SingularityFunction(x, 1, 2), [0, 1, 3]),
        (Abs(Abs(x) - 1), [-2, -1, 0, 1, 2]),
        (Abs(sin(x)), [0, pi, 2 * pi, 7]),
        (sqrt(x**2 - 2 * x + 1), [0, 1, 3]),
        (x**2 * sqrt(4 - x**2), [-2, 1]),
        (x * sqrt(x * (4 - x)), [0, 3]),
        (x**2 * sqrt(x**2 + 1), [0, 2]),
        (x / sqrt(3 - x), [0, 3]),
        (sp.re(sqrt(1 - x**2)), [-2, -1, 1, 3]),
        (x * exp(2 * x) * cos(x), [0, 1]),
        (1 / (2 + cos(x)), [0, 2 * pi]),  # SymPy's antiderivative jumps at pi
        (exp(-Abs(x)), [-oo, 0, oo]),
        (Abs(x), [2, 0, -1]),
    ],
    ids=str,
)
def test_an_integral_agrees_with_quadrature(integrand, stops):
    step = worked_out(Integral(integrand, (x, stops[0], stops[-1])))
    function = sp.lambdify(x, integrand.rewrite(Piecewise), "mpmath")
    assert stands(step)
    assert float(step.rhs) == pytest.approx(
        float(mpmath.quad(function, [float(stop) for stop in stops])), rel=1e-7
    )


def test_a_moving_limit_gives_a_piecewise_value():
    step = worked_out(Integral(Piecewise((1, x < 80), (3, True)), (x, y, 100)), y > 0, y < 100)
    assert stands(step)
    assert [step.rhs.subs(y, at) for at in (10, 80, 90)] == [130, 60, 30]


def test_the_domain_gives_the_signs_of_plain_symbols():
    r = sp.Symbol("r")
    step = worked_out(Integral(sqrt(r**2 - x**2), (x, -r, r)), r > 0)
    assert stands(step)
    assert step.rhs == pi * r**2 / 2


def test_a_kink_that_may_lie_outside_is_not_put_inside():
    step = worked_out(Integral(Abs(x - a), (x, 0, 1)))
    assert stands(step)
    assert [step.rhs.subs(a, at) for at in (sp.S.Half, 3)] == [sp.S(1) / 4, sp.S(5) / 2]


def test_a_nested_integral():
    assert worked_out(Integral(x * y, (y, 0, x), (x, 0, a))).rhs == a**4 / 8


def test_a_pole_inside_gives_no_finite_value():
    step = worked_out(Integral(1 / x**2, (x, -1, 1)))
    assert not (stands(step) and step.rhs.is_finite)


def test_a_new_divisor_is_a_condition():
    assert sp.Ne(t, 0) in worked_out(Integral(x * sqrt(t * x + 1), x)).conditions


def test_constants_leave_an_integral_of_an_undefined_function():
    step = worked_out(Integral(a * f(x) + b * x, (x, 0, 2)))
    assert stands(step)
    assert step.rhs == a * Integral(f(x), (x, 0, 2)) + 2 * b


@pytest.mark.parametrize(
    "integral",
    [
        Integral(x * f(x).diff(x), (x, 0, a)),
        Integral(x**2 * f(x).diff(x, 2), (x, 1, a)),
        Integral(x * Integral(f(t), (t, x, a)), (x, 0, a)),
        Integral(f(x).diff(x) * sin(f(x)), (x, 0, a)),
    ],
    ids=str,
)
def test_parts_hold_for_a_particular_function(integral):
    step = worked_out(integral)
    particular = [side.replace(f, lambda at: at**3 + at).subs(a, 2).doit() for side in (integral, step.rhs)]
    assert stands(step)
    assert all(not part.function.has(sp.Derivative, Integral) for part in step.rhs.atoms(Integral))
    assert float(particular[1]) == pytest.approx(float(particular[0]))


@pytest.mark.parametrize("limit", [(x,), (x, 0, a)])
def test_a_wrong_antiderivative_is_refuted(monkeypatch, limit):
    monkeypatch.setattr(integrals, "antiderivative", lambda integrand, x: integrand * x / 2)
    assert worked_out(Integral(x**2, limit)).verdict.status == "refuted"


def test_wrong_parts_are_refuted(monkeypatch):
    monkeypatch.setattr(integrals, "by_parts", lambda _, x: (x * f(x), f(x)))
    assert worked_out(Integral(x * f(x).diff(x), (x, 0, 1))).verdict.status == "refuted"


def test_the_closed_terms_of_a_series_are_summed():
    step = worked_out(Sum(1 / (n + 1) ** 2 + a * exp(-(n**2)), (n, 0, oo)))
    assert stands(step)
    assert step.rhs == pi**2 / 6 + a * Sum(exp(-(n**2)), (n, 0, oo))


def test_the_domain_picks_a_branch():
    assert worked_out(Max(a, b) + Abs(x), a > b, x < 0).rhs == a - x


def test_an_open_branch_is_left_alone():
    with pytest.raises(DeriveError, match="nothing to work out"):
        worked_out(Max(a, 10**12))


def test_differentiating_a_kink_off_the_kink():
    d = Derivation("A slope")
    plain = sp.Symbol("z")
    d.assume(plain > 0)
    step = d.given(Eq(f(plain), Abs(plain) ** 3)).differentiate(plain)
    assert stands(step)
    assert step.rhs == 3 * plain**2


def test_integrating_both_sides_adds_a_constant():
    step = Derivation("Orbits").given(Eq(f(x) * f(x).diff(x), -x)).integrate(x)
    assert stands(step)
    assert step.expr == Eq(f(x) ** 2 / 2, sp.Symbol("C") - x**2 / 2)


def test_an_equation_that_fixes_x_is_not_differentiated():
    with pytest.raises(DeriveError, match="does not hold for every"):
        Derivation("No identity").given(Eq(x**2, 4)).differentiate(x)


@pytest.mark.parametrize(("end", "status"), [(pi / 2, "proved"), (pi / 3, "refuted")])
def test_a_change_of_variable_must_map_the_limits(end, status):
    area = Derivation("A quadrant").given(Eq(Q, Integral(sqrt(1 - x**2), (x, 0, 1))))
    assert area.change_variable(x, sin(t), t, (0, end)).verdict.status == status
