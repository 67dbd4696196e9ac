import pytest
import sympy as sp
from sympy import E, Integral, Rational, acos, atan, cos, cot, exp, gamma, log, oo, pi, sin, sqrt, tan

from derive.checker.order import check_order
from derive.errors import DeriveError
from export.root import Root

x, a, u = sp.symbols("x a u")
p = sp.Symbol("p", positive=True)
f = sp.Function("f")

SERIES = [
    (sin(x), x - x**3 / 6, 0, 5),
    (tan(a * x) / (1 - x), a * x + a * x**2 + (a + a**3 / 3) * x**3, 0, 4),
    (cot(x), 1 / x - x / 3 - x**3 / 45, 0, 5),
    (sqrt(x + x**2), sqrt(x) * (1 + x / 2), 0, Rational(5, 2)),
    (log(x), (x - 1) - (x - 1) ** 2 / 2, 1, 3),
    (sin(x), sin(a) + cos(a) * (x - a), a, 2),
    (sqrt(x**2 + p), x + p / (2 * x), oo, 3),
    ((1 + 1 / x) ** x, E - E / (2 * x), oo, 2),
    (1 / (x + 1), 1 / x - 1 / x**2, -oo, 3),
    ((1 + x) ** a, 1 + a * x + a * (a - 1) * x**2 / 2, 0, 3),
    (x**x, 1 + x * log(x), 0, 2),
    (f(a + x), f(a) + x * f(a).diff(a), 0, 2),
    (Integral(exp(-(u**2)), (u, 0, x)), x - x**3 / 3, 0, 5),
    (Root(u**3 + u - x, u, (-1, 2)), x - x**3 + 3 * x**5, 0, 7),
    (Root(u - x * sin(u) - p, u, (0, p + 1)), p + x * sin(p) + x**2 * sin(p) * cos(p), 0, 3),
    (sp.elliptic_k(x), pi / 2 * (1 + x / 4 + 9 * x**2 / 64), 0, 3),
    (sp.elliptic_f(p, x), p + x * (p - sin(p) * cos(p)) / 4, 0, 2),
    (gamma(x + 1) / sqrt(2 * pi * x) / (x / E) ** x, 1 + 1 / (12 * x), oo, 2),
    (acos(1 - x), sqrt(2 * x) * (1 + x / 12), 0, 2),
    (atan(x), pi / 2 - 1 / x, oo, 3),
]


@pytest.mark.parametrize(("expr", "truncated", "point", "order"), SERIES, ids=str)
def test_a_series_passes_and_a_tiny_slip_does_not(expr, truncated, point, order):
    assert check_order(expr, truncated, x, point, order, timeout=120).status == "approximate"
    small = 1 / x if point in (oo, -oo) else x - point
    slipped = truncated + small ** (order - 1) / 10**30
    assert check_order(expr, slipped, x, point, order, timeout=120).status == "refuted"


def test_the_wrong_coefficient_is_named():
    verdict = check_order(exp(a * x), 1 + a * x + a**2 * x**2, x, 0, 3, timeout=120)
    assert "x**2 is short by -a**2/2" in verdict.reason
    assert verdict.counterexample[a] != 0


def test_an_order_that_is_too_high_is_refuted():
    assert check_order(sin(x), x, x, 0, 4, timeout=120).status == "refuted"


def test_a_one_sided_series_says_so():
    assert check_order(sqrt(1 - cos(x)), x / sqrt(2), x, 0, 3, timeout=120).conditions == (x > 0,)
    assert check_order(sqrt(1 - cos(p)), p / sqrt(2), p, 0, 3, timeout=120).conditions == ()


def test_the_order_must_be_a_number():
    with pytest.raises(DeriveError, match="real number"):
        check_order(sin(x), x, x, 0, a)
