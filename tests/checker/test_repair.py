import pytest
import sympy as sp

from derive import verify
from tests.checker.cases import A, B, a, b, k, n, t, x, y, z

PATIENCE = 300


@pytest.fixture(autouse=True)
def _no_hurry(monkeypatch):
    monkeypatch.setattr("derive.checker.identity._SECONDS_FOR_EXTRAS", PATIENCE)


@pytest.mark.parametrize(
    ("lhs", "wrong", "right"),
    [
        (sp.cos(x + y), sp.cos(x) * sp.cos(y) + sp.sin(x) * sp.sin(y), sp.expand_trig(sp.cos(x + y))),
        (sp.Integral(a**2 - t**2, (t, 0, a)), 3 * a**3 / 2, 2 * a**3 / 3),
        ((z + 1) ** 3, z**3 + 3 * z**4 + 3 * z + 1, z**3 + 3 * z**2 + 3 * z + 1),
        ((x + y) ** 2, x**2 + y**2, x**2 + 2 * x * y + y**2),
        (sp.sin(2 * x), 2 * sp.sin(x) * sp.cosh(x), 2 * sp.sin(x) * sp.cos(x)),
        (sp.Integral(sp.exp(-a * t**2), (t, -sp.oo, sp.oo)), 1 / sp.sqrt(a), sp.sqrt(sp.pi) / sp.sqrt(a)),
        ((a + b) * (a - b), a**2 - x**2, a**2 - b**2),
        (sp.Sum(k, (k, 1, n)), n * (n - 1) / 2, n * (n + 1) / 2),
        (sp.Inverse(A * B), A.I * B.I, B.I * A.I),
        (x + sp.exp(-200) * x**2, x, x + sp.exp(-200) * x**2),
    ],
)
def test_the_slip_is_named(lhs, wrong, right):
    repair = verify(lhs, wrong, timeout=PATIENCE).repair
    assert repair.rhs == right or verify(repair.lhs, wrong).status == "proved"
    assert "it would hold with" in repair.description


@pytest.mark.parametrize(
    ("lhs", "rhs", "assumption"),
    [
        (sp.sqrt(x**2), x, "x > 0"),
        (sp.log(sp.exp(z)), z, "real z"),
        (sp.sin(sp.pi * x), 0, "integer x"),
        (sp.asin(sp.sin(x)), x, "-pi/2 < x < pi/2"),
        (sp.Piecewise((x, x < 5000), (0, True)), x, "x < 5000"),
        (sp.sqrt((a - b) ** 2), a - b, "a > b"),
    ],
)
def test_the_missing_assumption_is_named(lhs, rhs, assumption):
    repair = verify(lhs, rhs, timeout=PATIENCE).repair
    assert (repair.description, repair.lhs, repair.rhs) == (f"it would hold for {assumption}", None, None)


@pytest.mark.parametrize(("lhs", "rhs"), [(sp.exp(x), sp.sin(x) + y**3), (1.43, sp.sqrt(2)), (A + B, 0)])
def test_unrelated_sides_get_no_repair(lhs, rhs):
    assert verify(lhs, rhs, timeout=PATIENCE).repair is None
