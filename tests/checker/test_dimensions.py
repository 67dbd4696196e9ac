import pytest
import sympy as sp
from sympy import Eq, Integral, Piecewise, Sum, exp, log, pi, sin, sqrt

from derive.checker.dimensions import check_dimensions, dimension_of
from derive.errors import DeriveError
from export.root import Root

x, L, R, P, M, E, I, tau, t, angle, k, n, u = sp.symbols("x L R P M E I tau t angle k n u")
w, g = sp.symbols("w g", cls=sp.Function)
UNITS = {x: "mm", L: "m", R: "cm", P: "kN", M: "Nm", E: "GPa", I: "cm4", tau: "kgf/cm²", t: "s", angle: "deg"}
UNITS[w] = "mm"

SOUND = [
    Eq(E * I * w(x).diff(x, 2), P * (L - x)),
    Eq(tau, 2 * M * x / (pi * R**4)),
    Eq(w(x).diff(x).subs(x, 0), angle),
    Eq(M * L, Integral(P * u, (u, 0, L))),
    Eq(L, 5),
    x > 0,
    Eq(P, k * x + g(t)),
    Eq(x, L * sin(angle) * exp(-k * t)),
    Eq(angle, log(L) - log(R)),
    Eq(P, tau * x**2 / (log(L) - log(R))),
    Eq(log(x), k),
    Eq(x**n * L, R ** (n + 1)),
    Eq(x**n, L**2),
    Eq(x, sqrt(L * R) + (L**3) ** 0.3333333),
    Eq(M, Piecewise((P * x, x < L / 2), (0, x > 3), (M, True))),
    Eq(x, Root(u**3 + L**2 * u - R**3, u, (0, L))),
    Eq(x, L * Sum((x / R) ** n, (n, 0, sp.oo))),
    Eq(angle, sp.atan2(x, L) * sp.sign(P) + sp.Heaviside(x - L)),
    Eq(P / L, P * sp.DiracDelta(x - L) + M * sp.SingularityFunction(x, L, -2)),
    Eq(sp.Matrix([x, P]), sp.Matrix([L, M / L])),
    Eq(x, sp.Max(0, L, abs(R))),
]
FAULTY = [
    (Eq(tau, 2 * M * x / (pi * R**3)), ["R**3", "N/m", "tau is in Pa"]),
    (Eq(M, P * L + P * x + P * x**2), ["P*x**2 is in N*m^2", "is in N*m"]),
    (Eq(E * I * w(x).diff(x), M), ["Derivative", "N*m^2"]),
    (Eq(x, L * sin(t)), ["argument of sin(t)", "is in s"]),
    (Eq(angle, 2**t), ["exponent"]),
    (Eq(angle, log(L)), ["log(L)"]),
    (Eq(P, k * x + k * x**2), ["undeclared"]),
    (Eq(M, Integral(P * u, (u, 0, L))), ["Integral"]),
    (Eq(M, Integral(P, (x, 0, t))), ["t is in s"]),
    (Eq(k, Sum(x**n, (n, 0, 5))), ["terms of"]),
    (Eq(M, Piecewise((P * x, x < t), (M, True))), ["is in s"]),
    (Eq(x, Root(u**3 + L * u - R**3, u, (0, L))), ["dimensions differ"]),
    (Eq(t, Root(u**2 - L * R, u, (0, 9))), ["Root"]),
    (Eq(x**n * L, R**n), ["dimensions differ"]),
    (Eq(sp.Matrix([x, P]), sp.Matrix([L, M])), ["M is in N*m"]),
    (sp.Or(Eq(x, L), x < P), ["P is in N"]),
    (Eq(x, L + 1), ["pure number"]),
]


@pytest.mark.parametrize("relation", SOUND, ids=str)
def test_sound_relations_raise_no_alarm(relation):
    assert check_dimensions(relation, UNITS) is None


@pytest.mark.parametrize(("relation", "words"), FAULTY, ids=str)
def test_the_term_at_fault_is_named(relation, words):
    verdict = check_dimensions(relation, UNITS)
    assert verdict.status == "refuted"
    assert all(word in verdict.reason for word in words), verdict.reason


@pytest.mark.parametrize(
    ("expr", "unit"),
    [
        (P / L**2, "Pa"),
        (I, "m^4"),
        (x / L, ""),
        (x / t**2, "m/s^2"),
        (k * x, None),
        (k + x, "m"),
        (x**n, None),
    ],
)
def test_dimension_of(expr, unit):
    assert dimension_of(expr, UNITS) == unit


def test_an_inconsistent_expression_has_no_dimension():
    with pytest.raises(DeriveError, match="dimensions differ"):
        dimension_of(x + t, UNITS)
