import pytest
import sympy as sp
from sympy import Eq, cos, sin

from derive import Derivation, DeriveError
from derive.steps.moves import linear

x, y, a, b = sp.symbols("x y a b", real=True)


def solved(equations, unknowns):
    d = Derivation("test")
    return d.solve_linear([d.given(Eq(lhs, rhs, evaluate=False)) for lhs, rhs in equations], unknowns)


def test_the_roots_their_determinants_and_the_condition():
    first, second = solved([(a * x + y, 1), (x - y, b)], [x, y])
    assert first.verdict.status == second.verdict.status == "proved"
    assert sp.simplify(first.rhs - (1 + b) / (1 + a)) == 0
    assert [sp.expand(parent.rhs) for parent in first.parents] == [-a - 1, -b - 1]
    (condition,) = first.conditions
    assert not condition.subs(a, -1)


def test_a_dense_system_of_symbols():
    unknowns = sp.symbols("x:5")
    matrix = sp.Matrix(5, 5, lambda i, j: 1 / (a + i + j * b) + int(i == j) * cos(a))
    roots = solved([(row, 1) for row in matrix * sp.Matrix(unknowns)], unknowns)
    values = {a: 0.5, b: 2.0}
    assert all(root.verdict.status in ("proved", "confirmed") for root in roots)
    assert list(
        matrix.xreplace(values) * sp.Matrix([root.rhs.xreplace(values) for root in roots])
    ) == pytest.approx([1] * 5)


@pytest.mark.parametrize(
    ("equations", "unknowns", "words"),
    [
        ([(x + y, 1), (2 * x + 2 * y, 3)], [x, y], "determinant is zero"),
        ([(x + y, 1), (x * sin(a) ** 2 + y * (1 - cos(a) ** 2), 3)], [x, y], "determinant is zero"),
        ([(x * y, 1), (x, 3)], [x, y], "not linear"),
        ([(sin(x) + y, 1), (x, 3)], [x, y], "not linear"),
        ([(x + y, 1)], [x, y], "as many"),
        ([(x + y, 1), (x, 2)], [x, x], "different"),
    ],
)
def test_bad_systems(equations, unknowns, words):
    with pytest.raises(DeriveError, match=words):
        solved(equations, unknowns)


def test_a_wrong_determinant_is_refuted(monkeypatch):
    monkeypatch.setattr(linear, "propose", lambda _, function, *args: function(*args))
    monkeypatch.setattr(linear, "_determinant", lambda matrix: matrix.per())
    assert solved([(a * x + y, 1), (x - y, b)], [x, y])[0].verdict.status == "refuted"
