import pytest
import sympy as sp

from derive import verify
from derive.checker.identity import prove
from derive.checker.proof import sign_of
from tests.checker.cases import TRUE, a, b, k, n, x, y, z

PATIENCE = 300


@pytest.mark.parametrize(
    ("group", "share"),
    [
        ("algebraic", 0.85),
        ("exponential", 0.9),
        ("trigonometric", 0.95),
        ("stepwise", 0.85),
        ("special", 0.35),
        ("sums", 0.4),
        ("waves over a power", 1),
        ("matrices", 0.75),
    ],
)
def test_most_true_claims_are_proved_without_numbers(group, share):
    claims = [(*case, None)[:3] for case in TRUE[group]]
    proved = [
        prove(lhs, rhs, domain=domain, timeout=PATIENCE).status == "proved" for lhs, rhs, domain in claims
    ]
    assert sum(proved) >= share * len(proved)


@pytest.mark.parametrize(
    ("lhs", "rhs", "domain", "conditions"),
    [
        ((z**2 - 1) / (z - 1), z + 1, None, [sp.Ne(z, 1)]),
        ((z**2 - 1) / (z - 1), z + 1, {z: (2, 3)}, []),
        (sp.tan(x) * sp.cos(x), sp.sin(x), None, [sp.Ne(sp.cos(x), 0)]),
        (1 / x + 1 / y, (x + y) / (x * y), None, []),
        ((a**2 - b**2) / (a + b), a - b, None, []),
        (sp.Sum(z**k, (k, 0, n)), (1 - z ** (n + 1)) / (1 - z), None, [sp.Ne(z, 1)]),
        ((1 - sp.sin(x)) * (y + 1 / (1 - sp.sin(x))), y - y * sp.sin(x) + 1, None, [sp.Ne(1 - sp.sin(x), 0)]),
        (z * (1 / z + y), 1 + z * y + (z + 1) * (1 / z) - 1 - 1 / z, None, []),
        (x**2, 1, {x: (1, 1)}, []),
    ],
)
def test_a_cancelled_factor_is_a_condition(lhs, rhs, domain, conditions):
    verdict = verify(lhs, rhs, domain=domain, timeout=PATIENCE)
    assert (verdict.status, list(verdict.conditions)) == ("proved", conditions)


@pytest.mark.parametrize(
    ("expr", "domain", "signs"),
    [
        (x**2 + x + 1, None, {1}),
        (x**2 - 2 * x * y + y**2, None, {0, 1}),
        (x**2 - 2, {x: (0, 1)}, {-1}),
        (x**2 - 2, {x: (0, 2)}, {-1, 0, 1}),
        (a**2 - y**2, {y: (-a, a)}, {1}),
        (x, {y: (-x, x)}, {1}),
        (sp.sqrt(x**2 + 1) - x, None, {1}),
        (sp.sin(2 * x), {x: (0, sp.pi / 2)}, {1}),
        (sp.cos(x), {x: (0, 2)}, {-1, 0, 1}),
        (
            b / (2 * sp.sqrt(a) - 1) ** 2 - (sp.sqrt(a) - 1) ** 3 / (2 * sp.sqrt(a) - 1) ** 3,
            {a: (0.25, 1)},
            {1},
        ),
        (n - 1, None, {0, 1}),
        (sp.Abs(x) ** a, None, {0, 1}),
        (z**2, None, {-1, 0, 1}),
    ],
)
def test_signs(expr, domain, signs):
    assert sign_of(expr, domain) == signs


def test_a_power_of_zero_is_not_taken_for_positive():
    assert prove(sp.sign(sp.Abs(x) ** a), 1).status == "undecided"
