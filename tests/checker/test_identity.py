import threading
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp
from sympy.codegen.cfunctions import expm1, hypot, log1p

from derive import DeriveError, verify
from derive.checker.identity import prove, screen, verify_quietly
from derive.checker.sampling import sample_points
from derive.errors import UndecidedError
from tests.checker.cases import FALSE, TRUE, UNDEFINED, A, B, X, a, b, f, k, n, t, x, y, z

PATIENCE = 300
R = sp.Rational


def cases(groups):
    return [
        pytest.param(case, id=f"{name}-{i}") for name, group in groups.items() for i, case in enumerate(group)
    ]


def check(function, lhs, rhs, domain=None):
    return function(lhs, rhs, domain=domain, timeout=PATIENCE)


def power(base, exponent):
    return sp.Pow(base, exponent, evaluate=False)


@pytest.mark.parametrize("case", cases(TRUE))
def test_true_claims_hold(case):
    assert check(verify, *case).status in ("proved", "confirmed")


@pytest.mark.parametrize("case", cases(FALSE))
def test_false_claims_are_refuted_and_cannot_be_proved(case):
    assert check(verify_quietly, *case).status == "refuted"
    assert check(prove, *case).status == "undecided"


@pytest.mark.parametrize("case", cases({"undefined": UNDEFINED}))
def test_what_diverges_is_neither_confirmed_nor_refuted(case):
    assert check(verify, *case).status == "undecided"


@pytest.mark.parametrize("case", cases({"branches": FALSE["branches"]}))
def test_a_counterexample_is_one_in_sympy_too(case):
    point = check(verify_quietly, *case).counterexample
    assert abs((case[0] - case[1]).subs(point).evalf(30)) > 1e-12
    assert all(low < point[s] < high for s, (low, high) in (case[2:] or [{}])[0].items())


@pytest.mark.parametrize(
    ("lhs", "rhs", "point"),
    [
        (sp.sqrt(x**2), x, {x: -1}),
        (sp.sqrt(z**2), sp.Abs(z), {z: sp.I}),
        (sp.Piecewise((1, sp.Eq(sp.exp(x), 2)), (0, True)), 0, {x: sp.log(2)}),
        (sp.Abs(a - 10**7), 10**7 - a, {a: 2 * 10**7}),
        (sp.pi, R(22, 7), {}),
    ],
)
def test_counterexamples_are_simple(lhs, rhs, point):
    assert check(verify_quietly, lhs, rhs).counterexample == point


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [(f(x + y), f(x) + f(y)), (sp.Sum(X[k], (k, 1, n)) ** 2, sp.Sum(X[k] ** 2, (k, 1, n))), (A * B, B * A)],
)
def test_a_counterexample_gives_functions_data_and_matrices(lhs, rhs):
    point = check(verify_quietly, lhs, rhs).counterexample
    general = {key: value for key, value in point.items() if not isinstance(key, sp.Indexed)}
    gap = (lhs - rhs).xreplace(general).subs(general).doit().subs(point)
    assert not gap.free_symbols
    assert any(gap) if gap.is_Matrix else gap != 0


@pytest.mark.parametrize(
    ("lhs", "rhs", "error"),
    [
        (3.14159, sp.pi, "8.4e-07"),
        (3.14159 * a**2, sp.pi * a**2, "8.4e-07"),
        (2.718, sp.E, "0.0001"),
        (0.6666, R(2, 3), "0.0001"),
        (0.1 + 0.2, 0.3, "1.3e-16"),
        (x / 3.0, x / 3, "1e-16"),
        (sp.Integral(sp.exp(-(t**2)), (t, 0, 1)), 0.7468, "3.2e-05"),
    ],
)
def test_a_rounding_is_approximate_with_its_error(lhs, rhs, error):
    verdict = check(verify, lhs, rhs)
    assert verdict.status == "approximate"
    assert error in verdict.reason


def test_numbers_of_any_python_type_are_read_as_typed():
    for lhs, rhs in [
        (0.1, Fraction(1, 10)),
        (Decimal("2.50"), R(5, 2)),
        (2j, 2 * sp.I),
        (1e-40, R(1, 10**40)),
    ]:
        assert verify(lhs, rhs).status == "proved"


def test_an_undecided_verdict_has_no_truth_value():
    for side in (float("nan"), sp.zoo):
        verdict = verify(side, side)
        with pytest.raises(UndecidedError, match="undefined"):
            bool(verdict)


def test_a_series_whose_pattern_may_break_past_the_digits_is_not_confirmed():
    series = sp.Sum(sp.floor(k * sp.tanh(2 * sp.pi)) / 10**k, (k, 1, sp.oo))
    assert "may break its pattern" in check(verify, series, R(1, 81)).reason


def test_opposite_infinities_differ():
    assert verify(sp.oo, -sp.oo).status == "refuted"


def test_an_antiderivative_is_not_differentiated_past_its_constant():
    assert check(verify, sp.Integral(x, x) ** 2, x**4 / 4 + x).status == "undecided"


def test_a_count_is_taken_as_whole_and_the_reason_says_so():
    verdict = check(verify, sp.Sum(sp.binomial(z, k), (k, 0, z)), 2**z)
    assert verdict.status == "confirmed"
    assert "z taken as an integer from 1 up" in verdict.reason


def test_an_index_object_is_an_integer():
    i = sp.Idx("i", n)
    assert check(verify, X[i] ** 2, X[i]).status == "refuted"
    assert check(verify, sp.Sum(2 * X[i], i), 2 * sp.Sum(X[k], (k, 0, n - 1))).status == "proved"


def test_c_functions_are_known():
    assert (
        check(verify, log1p(a) + expm1(x) + hypot(a, 0), sp.log(1 + a) + sp.exp(x) - 1 + a).status == "proved"
    )


def test_namesakes_are_pointed_out():
    assert "two different symbols are named x" in verify(x, sp.Symbol("x")).reason


def test_an_estimate_is_named_in_the_reason():
    assert "mpmath" in check(verify, sp.meijerg([[], []], [[0], []], R(1, 3)), sp.exp(-R(1, 3))).reason


def test_a_screen_refutes_but_never_proves():
    assert check(screen, (x + 1) ** 2, x**2 + 1).status == "refuted"
    assert check(screen, (x + 1) ** 2, x**2 + 2 * x + 1).status == "confirmed"


def test_an_empty_domain_proves_nothing():
    assert verify(a, 1, domain={a: (-2, -1)}).status == "undecided"


def test_sampled_points_repeat_and_lie_in_the_domain():
    odd = sp.Symbol("o", odd=True, positive=True)
    points = sample_points([x + y + odd], {y: (-b, b), x: (y, sp.pi)})
    assert points == sample_points([x + y + odd], {y: (-b, b), x: (y, sp.pi)})
    assert len(points) == 40
    assert all(-p[b] < p[y] < p[x] < sp.pi and p[y] < p[b] and p[odd].is_odd for p in points)


@pytest.mark.parametrize(
    ("args", "options", "message"),
    [
        (("x + 1", x), {}, "left side is text"),
        ((x, None), {}, "right side must be a SymPy expression"),
        ((sp.Eq(x, 1), 0), {}, "is a relation"),
        ((x == 1, 0), {}, "result of =="),
        ((A, 1), {}, "one side is a matrix"),
        ((x, y), {"domain": [x]}, "must be a dict"),
        ((x, y), {"domain": {"x": (0, 1)}}, "not a SymPy symbol"),
        ((x, y), {"domain": {x: 1}}, "must be a pair"),
        ((x, y), {"domain": {x: (1, 0)}}, "is empty"),
        ((x, y), {"domain": {x: ("0", 1)}}, "is text"),
        ((x, y), {"domain": {x: (0, sp.I)}}, "not real"),
        ((x, y), {"domain": {x: (0, y), y: (0, x)}}, "refer to each other"),
        ((x, y), {"timeout": 0}, "positive number"),
        ((x, y), {"timeout": float("nan")}, "positive number"),
    ],
)
def test_bad_input_is_refused(args, options, message):
    with pytest.raises(DeriveError, match=message):
        verify(*args, **options)


def test_towers_and_deep_nests_are_undecided():
    tower, deep = power(9, power(9, power(9, 9))), x
    for _ in range(3000):
        deep = sp.sin(deep, evaluate=False)
    assert check(verify, tower, sp.Add(tower, 1, evaluate=False)).status == "undecided"
    assert "nested too deeply" in check(verify, deep, x).reason


@pytest.mark.parametrize(
    "hard",
    [
        sp.Derivative(sp.tan(x) ** x, x, 200),
        sp.Piecewise((3 ** (10**11 * a**2), sp.Eq(a**2, 2)), (1, True)),
        sp.Integral(sp.exp(x * y * t * a * b), (x, 0, 1), (y, 0, 1), (t, 0, 1), (a, 0, 1), (b, 0, 1)),
    ],
)
def test_the_time_limit_holds_in_any_thread(hard):
    verdicts = []
    thread = threading.Thread(target=lambda: verdicts.append(verify(hard, 1, timeout=0.5)))
    thread.start()
    thread.join(PATIENCE)
    assert "time limit" in verdicts[0].reason
