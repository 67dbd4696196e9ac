import math

import pytest
import sympy as sp

import derive
from derive.outputs.references import reference_cases

x, y = sp.symbols("x y")
h = sp.Symbol("h", positive=True)
n = sp.Symbol("n", odd=True, positive=True)


def test_points_lie_inside_the_domain():
    conditions = [sp.Ge(y, -h / 2), sp.Le(y, h / 2), sp.Ge(h, 1000), sp.Gt(y * x, 0), sp.Le(x, -100)]
    cases = reference_cases([y / h + n], [h, n, x, y], conditions)
    assert len(cases) == 5
    for case in cases:
        height, count, across, place = case.point
        assert height >= 1000 and count % 2 == 1 and across <= -100 and -height / 2 <= place < 0
        assert case.expected == [pytest.approx(place / height + count, rel=1e-15)]


def test_a_condition_on_an_arbitrary_function_is_passed_over():
    assert len(reference_cases([x], [x], [sp.Ne(sp.Function("X")(x), 0)])) == 5


def test_points_avoid_complex_values_on_the_way():
    cases = reference_cases([sp.sqrt(x) * sp.sqrt(y)], [x, y], [])
    assert len(cases) == 5
    assert all(min(case.point) > 0 for case in cases)


def test_points_avoid_cancellation():
    cases = reference_cases([(x - sp.sin(x)) / x**3], [x], [sp.Ge(x, 0), sp.Le(x, sp.Rational(1, 10))])
    assert cases
    for case in cases:
        (at,), (expected,) = case.point, case.expected
        assert (at - math.sin(at)) / at**3 == pytest.approx(expected, rel=case.tolerance)


def test_a_root_with_a_known_value():
    cases = reference_cases([derive.Root(y**3 - h, y, (0, 9))], [h], [])
    assert [case.expected[0] ** 3 for case in cases] == pytest.approx([case.point[0] for case in cases])
    assert [case.tolerance for case in cases] == [1e-12] * 5


def test_a_constant_has_one_case_and_a_formula_that_is_nowhere_real_has_none():
    assert [case.expected for case in reference_cases([sp.pi], [], [])] == [[math.pi]]
    assert reference_cases([sp.sqrt(-1 - x**2)], [x], []) == []
