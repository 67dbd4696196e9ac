import random
import time

import pytest
import sympy as sp
from sympy import Derivative as D
from sympy import Eq, Integral, Ne, Or, Rational, Sum, asin, atan, cos, exp, log, oo, pi, sin, sqrt, tan

from derive.checker.consequence import follows
from derive.errors import DeriveError
from export.root import Root

x, y, z, a, b, c, t = sp.symbols("x y z a b c t", real=True)
p, q, r, l, k = sp.symbols("p q r l k", positive=True)
u, v, w, A, B, C = sp.symbols("u v w A B C")
n, i = sp.symbols("n i", integer=True, positive=True)
f, g = sp.symbols("f g", cls=sp.Function)
X = sp.IndexedBase("X")
half = Rational(1, 2)
peak = Root(cos(t) - t * sin(t), t, (0, 1))


def slope(at):
    return f(x).diff(x).subs(x, at)


TRUE = [
    (Eq(x, (y - 3) / 2), [Eq(y, 2 * x + 3)]),
    (Eq(p, 2), [Eq(p**2, 4)]),
    (Eq(x, 2), [Eq(x**3, 8)]),
    (Eq(x, 2), [Eq(x**2, 4), x > 0]),
    (Or(Eq(u, 2), Eq(u, -2)), [Eq(u**2, 4)]),
    (Eq(x, y), [Eq(p * x, p * y)]),
    (Eq(u, v), [Eq(w * u, w * v), Ne(w, 0)]),
    (Eq(x, 2) & Eq(y, 1), [Eq(x + y, 3), Eq(x - y, 1)]),
    (Eq(u**2 + v**2, 7), [Eq(u + v, 3), Eq(u * v, 1)]),
    (Eq(u**3 + v**3 + w**3, 3 * u * v * w), [Eq(u + v + w, 0)]),
    (Eq(u**5 + u**-5, 123), [Eq(u + 1 / u, 3)]),
    (Eq(u**4 - v**4, u**2 - v**2), [Eq(u**2 + v**2, 1)]),
    (Eq(x, 0), [Eq(x**2 + y**2, 0)]),
    (Eq(sin(u), sin(v)), [Eq(u, v)]),
    (Eq(x, y), [Eq(exp(x), exp(y))]),
    (Eq(x, log(p)), [Eq(exp(x), p)]),
    (Eq(t, log(2) / k), [Eq(p * exp(-k * t), p / 2)]),
    (Eq(log(p), log(q) + x * log(r)), [Eq(p, q * r**x)]),
    (Eq(x, 3), [Eq(2**x, 8)]),
    (Eq(u, 4), [Eq(sqrt(u), u - 2)]),
    (Eq(p, sqrt(q**2 + r**2)), [Eq(p**2, q**2 + r**2)]),
    (Eq(p, sqrt(2 * q * r)), [Eq(k * p**2 / 2, k * q * r)]),
    (Eq(l, k * p**2 / (4 * pi**2)), [Eq(p, 2 * pi * sqrt(l / k))]),
    (Eq(p, (3 * q / (4 * pi)) ** Rational(1, 3)), [Eq(q, 4 * pi * p**3 / 3)]),
    (Eq(x**2 + y**2, r**2), [Eq(x, r * cos(t)), Eq(y, r * sin(t))]),
    (Eq(x, asin(y)), [Eq(sin(x), y), x >= -pi / 2, x <= pi / 2]),
    (Eq(x, pi / 6), [Eq(sin(x), half), x > 0, x < pi / 2]),
    (Eq(cos(x) ** 2, Rational(16, 25)), [Eq(sin(x), Rational(3, 5))]),
    (Eq(a * u**2 + b * u + c, 0), [Eq(u, (-b + sqrt(b**2 - 4 * a * c)) / (2 * a))]),
    (Or(*(Eq(u, (-v + s * sqrt(v**2 - 4 * w)) / 2) for s in (1, -1))), [Eq(u**2 + v * u + w, 0)]),
    (Eq(p, Root(t**3 + t - q, t, (0, q))), [Eq(p**3 + p, q)]),
    (Eq(x, 2.5), [Eq(0.4 * x, 1)]),
    (Eq(f(x).diff(x), 2 * x), [Eq(f(x), x**2)]),
    (Eq(f(3), 9), [Eq(f(x), x**2)]),
    (Eq(f(x).diff(x, 2), k**2 * f(x)), [Eq(f(x).diff(x), k * f(x))]),
    (Eq(f(x) * f(x).diff(x), -x), [Eq(x**2 + f(x) ** 2, 25)]),
    (Eq(f(x), x**2 + 1), [Eq(f(x).diff(x), 2 * x), Eq(f(0), 1)]),
    (Eq(f(x), x**2 + C), [Eq(f(x).diff(x), 2 * x)]),
    (Eq(f(x), A * sin(x) + B * cos(x)), [Eq(f(x).diff(x, 2), -f(x))]),
    (Eq(f(x), sin(k * x)), [Eq(f(x).diff(x, 2), -(k**2) * f(x)), Eq(f(0), 0), Eq(slope(0), k)]),
    (Eq(f(x), p * x * (x - l) / 2), [Eq(f(x).diff(x, 2), p), Eq(f(0), 0), Eq(f(l), 0)]),
    (Eq(f(l), p * l**3 / (3 * k)), [Eq(k * f(x).diff(x, 2), p * (l - x)), Eq(f(0), 0), Eq(slope(0), 0)]),
    (Eq(f(b) - f(a), Integral(g(t), (t, a, b))), [Eq(f(x).diff(x), g(x))]),
    (Eq(Integral(f(x), (x, 0, 1)), Integral(g(t), (t, 0, 1)) + 2), [Eq(f(x), g(x) + 2)]),
    (Eq(Integral(f(x), x), x**3 / 3), [Eq(f(x), x**2)]),
    (Eq(f(x).diff(x), g(x)), [Eq(f(x), Integral(g(t), (t, 0, x)))]),
    (Eq(f(x).diff(x), g(x)), [Eq(f(x), Integral(g(x), x))]),
    (Eq(D(f(t).diff(t) ** 2 + k * f(t) ** 2, t), 0), [Eq(f(t).diff(t, 2), -k * f(t))]),
    (Eq(x, 1), [Eq(f(x), x**2 - 2 * x), Eq(f(x).diff(x), 0)]),
    (Eq(a, 2), [Eq(f(x), a * x + b), Eq(f(x), 2 * x + 3)]),
    (Eq(f(n + 2), 4 * f(n)), [Eq(f(n + 1), 2 * f(n))]),
    (Eq(f(2 * x), 2 * f(x)), [Eq(f(x + y), f(x) + f(y))]),
    (Eq(f(x, t).diff(x, 2), f(x, t).diff(t, 2)), [Eq(f(x, t).diff(x), f(x, t).diff(t))]),
    (Eq(f(x, t).diff(x), f(x, t).diff(t)), [Eq(f(x, t), g(x + t))]),
    (Eq(D(y, x), 2 * x), [Eq(y, x**2)]),
    (Eq(Sum(X[i] - a, (i, 1, n)), 0), [Eq(a, Sum(X[i], (i, 1, n)) / n)]),
    (Eq(sp.Matrix([x, y]), sp.Matrix([2, 1])), [Eq(sp.Matrix([x + y, x - y]), sp.Matrix([3, 1]))]),
    (x > z, [x > y, y >= z]),
    (-2 * x < -2 * y, [x > y]),
    (1 / p < 1 / q, [p > q]),
    (u**2 > v**2, [u > v, v > 0]),
    (log(p) < log(q), [p < q]),
    (x < 1, [abs(x) < 1]),
    (n >= 2, [n > 1]),
    (Ne(x, 0), [Eq(x * y, 1)]),
    ((p + q) / 2 >= sqrt(p * q), []),
    (p**3 + q**3 + r**3 >= 3 * p * q * r, []),
    ((a * x + b * y) ** 2 <= (a**2 + b**2) * (x**2 + y**2), []),
    (p / (q + r) + q / (p + r) + r / (p + q) >= Rational(3, 2), []),
    (abs(x + y) <= abs(x) + abs(y), []),
    (exp(x) >= 1 + x, []),
    (sin(p) < p, []),
    (sin(x) + cos(x) <= sqrt(2), []),
    (exp(p) > 1 + p + p**2 / 2, []),
    (sin(p) > p - p**3 / 6, []),
    (tan(p) > p, [p < pi / 2]),
    (sin(p) >= 2 * p / pi, [p <= pi / 2]),
    (sp.gamma(p) > Rational(88, 100), [p > 1, p < 2]),
    (x > sp.E, [log(x) > 1]),
    (2**n > n, []),
    (Eq(2 * log(x - y), log((x - y) ** 2)), [x > y]),
    (Eq(a, 1), [Eq(a, sp.Limit(sin(x) / x, x, 0))]),
    (Eq(Integral(2 * x, x), y), [Eq(y, x**2)]),
    (Eq(f(2), 3), [Eq(x, 2), Eq(f(x), 3)]),
    (Ne(a, 0), [Eq(a * f(x), 1)]),
    (Eq(f(t).diff(t) ** 2 / 2 - k * cos(f(t)), C), [Eq(f(t).diff(t, 2), -k * sin(f(t)))]),
    (log(p) / p <= 1 / sp.E, []),
    (x * cos(x) <= peak * cos(peak), [x > 0, x < 1]),
    (
        q**2 / (pi**6 * (2 * sqrt(p) - 1) ** 2) > (sqrt(p) - 1) ** 3 / (p * (2 * sqrt(p) - 1) ** 3),
        [4 * p > 1, p < 1],
    ),
    (sp.true, [x > 0]),
]
FALSE = [
    (Eq(x, (y + 3) / 2), [Eq(y, 2 * x + 3)]),
    (Eq(x, 2), [Eq(x**2, 4)]),
    (Eq(u, 2), [Eq(u**3, 8)]),
    (Eq(x, y), [Eq(a * x, a * y)]),
    (Eq(x, 1), [Eq(x**2, x)]),
    (Eq(a + b, b), [Eq(a, b)]),
    (Eq(x, asin(y)), [Eq(sin(x), y)]),
    (Eq(x, pi / 6), [Eq(sin(x), half)]),
    (Eq(x, atan(y)), [Eq(tan(x), y)]),
    (Eq(cos(x), sqrt(1 - y**2)), [Eq(sin(x), y)]),
    (Eq(u, v), [Eq(exp(u), exp(v))]),
    (Eq(u, 0), [Eq(u**2 + v**2, 0)]),
    (Eq(y, sqrt(1 - x**2)), [Eq(x**2 + y**2, 1)]),
    (Eq(x, 3), [Eq(x**2 + y**2, 25), Eq(x * y, 12)]),
    (Eq(x, y), [Eq(x**2 + y**2, 5), Eq(x**2 - y**3, 3)]),
    (Eq(x, 1), [Eq(x**5 + x, 3)]),
    (Eq(x, 1), [Eq(cos(x), x)]),
    (Eq(x, y), [Eq(abs(x), abs(y))]),
    (Eq(x, (-b + sqrt(b**2 - 4 * c)) / 2), [Eq(x**2 + b * x + c, 0)]),
    (Eq(x, 1 + Rational(1, 10**40)), [Eq(2 * x, 2)]),
    (Eq(x, 0.35), [Eq(3 * x, 1)]),
    (Eq(a, 1), [Eq(a, Integral(exp(-(t**2)), (t, 0, 1)))]),
    (Eq(f(x).diff(x), x), [Eq(f(x), x**2)]),
    (Eq(f(x), x**2), [Eq(f(x).diff(x), 2 * x)]),
    (Eq(f(x), x**3 + C), [Eq(f(x).diff(x), 2 * x)]),
    (Eq(f(x), g(x)), [Eq(f(x).diff(x), g(x).diff(x))]),
    (Eq(f(x).diff(x, 2), k * f(x)), [Eq(f(x).diff(x), k * f(x))]),
    (Eq(f(l), p * l**3 / (2 * k)), [Eq(k * f(x).diff(x, 2), p * (l - x)), Eq(f(0), 0), Eq(slope(0), 0)]),
    (Eq(a, b), [Eq(f(a), f(b))]),
    (Eq(slope(a), 0), [Eq(f(a), 0)]),
    (Eq(slope(l), 0), [Eq(f(x).diff(x, 2), p), Eq(f(l), 0)]),
    (Eq(f(x), 0), [Eq(Integral(f(x), (x, 0, 1)), 0)]),
    (Eq(x, b / (2 * a)), [Eq(f(x), a * x**2 + b * x), Eq(f(x).diff(x), 0)]),
    (f(x).diff(x) > 0, [f(x) > 0]),
    (-2 * x > -2 * y, [x > y]),
    (a * x > a * y, [x > y]),
    (x > z, [x >= y, y >= z]),
    (x**2 > y**2, [x > y]),
    (1 / x < 1 / y, [x > y]),
    ((p + q) / 2 > sqrt(p * q), []),
    ((x - Rational(1234, 1000)) ** 2 > Rational(1, 10**30), []),
    (x**2 < 10**13 + x, [x > 0]),
    (exp(x) > 1 + x, []),
    (1 - 2 * exp(-(10**12) * (x - Rational(377, 1000)) ** 2) > 0, [x > 0, x < 1]),
    (sp.gamma(p) > Rational(8857, 10000), [p > 1, p < 2]),
    (Or(x < -oo, x > 1), [x > 0]),
    ((-1) ** n >= 0, []),
    (sin(1 / p) < 1, []),
    (Eq(f(5), 3), [Eq(x, 2), Eq(f(x), 3)]),
    (Eq(f(x), g(x)), [Eq(a * f(x), a * g(x))]),
    (Eq(f(n + 2), 2 * f(n)), [Eq(f(n + 1), 2 * f(n))]),
    (x > 0, [x**y > 1]),
    (sp.false, [x > 0]),
]
CONTRADICTORY = [
    [Eq(x, 1), Eq(x, 2)],
    [Eq(x + y, 1), Eq(2 * x + 2 * y, 3)],
    [x > y, y > z, z > x],
    [Eq(x**2 + y**2, a), a < 0],
    [Eq(u**2 + v**2, 1), Eq(u**2 + v**2, 2)],
    [Eq(sin(x), 2)],
    [Eq(exp(x), x)],
    [Eq(2 * n, 1)],
    [Eq(f(x), x), Eq(f(0), 1)],
    [sp.false],
]


@pytest.mark.parametrize(("claim", "premises"), TRUE, ids=str)
def test_what_follows_is_accepted(claim, premises):
    verdict = follows(claim, premises, timeout=60)
    assert verdict.status in ("proved", "confirmed"), verdict
    assert "no point" not in verdict.reason


@pytest.mark.parametrize(("claim", "premises"), FALSE, ids=str)
def test_what_does_not_follow_has_a_counterexample(claim, premises):
    verdict = follows(claim, premises, timeout=60, repair=False)
    assert verdict.status == "refuted", verdict
    point = verdict.counterexample
    if all(isinstance(key, sp.Symbol) for key in point):
        assert all(holds_at(premise, point) for premise in premises)
        assert not holds_at(claim, point)


def holds_at(statement, point):
    """By SymPy's own numerics, which share nothing with the checker."""
    if not isinstance(statement, sp.Rel):
        return bool(statement.subs(point))
    gap = (statement.lhs - statement.rhs).subs(point).evalf(70)
    return bool(statement.func(0 if abs(gap) < 1e-55 else gap, 0))


@pytest.mark.parametrize("premises", CONTRADICTORY, ids=str)
def test_nothing_rests_on_a_contradiction(premises):
    verdict = follows(Eq(t, 5), premises, timeout=60)
    assert verdict.status != "proved"
    assert "contradict" in verdict.reason


@pytest.mark.parametrize(
    ("claim", "premises", "conditions"),
    [
        (Eq(x, b / a), [Eq(a * x, b)], [Ne(a, 0)]),
        (Eq(x, 1 / a), [Eq(a * x, 1)], []),
        (Eq(x, b / p), [Eq(p * x, b)], []),
        (sqrt(x) + 1 > 0, [], [x >= 0]),
    ],
)
def test_a_claim_holds_where_it_is_defined(claim, premises, conditions):
    verdict = follows(claim, premises, timeout=60)
    assert (verdict.status, list(verdict.conditions)) == ("proved", conditions)


def test_a_claim_that_is_never_defined_is_not_proved():
    assert follows(Eq(x, 1 / a), [Eq(a, 0)], timeout=60).status == "undecided"


@pytest.mark.parametrize(
    ("claim", "premises", "advice"),
    [
        (Eq(x, y), [Eq(a * x, a * y)], "if a != 0"),
        (Eq(x, 2), [Eq(x**2, 4)], "if x > 0"),
        (Eq(x, y + 3), [Eq(y, x + 3)], "x = y - 3"),
        (Eq(f(x).diff(x), x), [Eq(f(x), x**2)], "= 2*x"),
        (Eq(x, asin(y)), [Eq(sin(x), y)], "x <= pi/2"),
        (-2 * x > -2 * y, [x > y], "-2*x < -2*y"),
        (x > z, [x >= y, y >= z], "x >= z"),
        (Eq(u, v), [Eq(exp(u), exp(v))], "for real u, v"),
    ],
)
def test_a_small_repair_is_named(claim, premises, advice):
    assert advice in follows(claim, premises, timeout=60).repair.description


def test_the_domain_is_a_premise_without_its_ends():
    assert follows(Eq(u, 2), [Eq(u**2, 4)], domain={u: (0, 5)}, timeout=60).status == "proved"
    assert follows(u**2 < l * u, domain={u: (0, l)}, timeout=60).status == "proved"
    assert follows(u**2 < u, domain={u: sp.Interval(0, 1)}, timeout=60).status == "refuted"


def test_a_rounded_decimal_is_approximate():
    assert follows(Eq(x, 0.333), [Eq(3 * x, 1)], timeout=60).status == "approximate"
    assert follows(Eq(x, 1.414), [Eq(x**2, 2)], timeout=60).status == "refuted"


def test_matrices_do_not_commute():
    M, N, P = (sp.MatrixSymbol(name, 2, 2) for name in "MNP")
    assert follows(Eq(P * P, M * N * M * N), [Eq(P, M * N)], timeout=60).status == "proved"
    assert follows(Eq(P, N * M), [Eq(P, M * N)], timeout=60).status != "proved"


def test_points_confirm_an_inequality_only_on_request():
    claim = sp.zeta(p + q + r + l + 1) > 1 - exp(-k)
    assert follows(claim, timeout=60).status == "undecided"
    assert follows(claim, timeout=60, confirm=True).status == "confirmed"


def test_a_tower_is_given_up_in_time():
    tower = sp.Pow(9, sp.Pow(9, sp.Pow(9, 9, evaluate=False), evaluate=False), evaluate=False)
    started = time.monotonic()
    assert follows(Eq(x, 1), [Eq(x, tower, evaluate=False)], timeout=1).status != "proved"
    assert time.monotonic() - started < 20


@pytest.mark.parametrize("claim", ["x = 1", x + 1, x, None])
def test_only_relations_are_claims(claim):
    with pytest.raises(DeriveError, match="not an equation"):
        follows(claim)


def random_polynomial(draw):
    return sum(draw.choice([-2, -1, 1, 2, 3]) * sp.Mul(*draw.choices([1, x, y, z], k=2)) for _ in range(3))


@pytest.mark.parametrize("seed", range(25))
def test_a_planted_point_decides_the_verdict(seed):
    """The premises pass through a known point, so a claim that fails there must never be accepted."""
    draw = random.Random(seed)
    point = {symbol: draw.randint(-3, 3) for symbol in (x, y, z)}
    gaps = [(each := random_polynomial(draw)) - each.subs(point) for _ in range(2)]
    premises = [Eq(gap, 0, evaluate=False) for gap in gaps]
    combined = sp.expand(sum(random_polynomial(draw) * gap for gap in gaps))
    assert follows(Eq(combined, 0), premises, timeout=60).status == "proved"
    # Zero on every solution but those that share the planted x.
    fault = sp.Piecewise((1, Eq(x, point[x])), (0, True))
    for wrong in (Eq(combined + fault, 0), combined > 0, Ne(y, point[y]), (z - point[z]) ** 2 > combined):
        assert follows(wrong, premises, timeout=60, repair=False).status in ("refuted", "undecided")
