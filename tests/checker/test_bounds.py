import math
import random

import numpy as np
import pytest
import sympy as sp
from flint import arb
from sympy import Rational, acos, cos, cot, exp, log, oo, pi, sin, sqrt

from derive.checker.balls import evaluate
from derive.checker.bounds import approximation, bound
from derive.checker.ranges.enclosure import enclose, in_basic_functions
from derive.checker.ranges.models import space
from derive.checker.values import precision
from derive.errors import DeriveError
from export.root import Root

x, y, z, u, m, Theta = sp.symbols("x y z u m Theta")
angle = pi / 2 * (1 - sqrt(m) * sqrt(1 - y))
deflection = Root(
    sp.elliptic_f(acos(Theta / (u + Theta)), pi**2 * m * (u + Theta) ** 2 / 16) - pi * sqrt(m) / 2, u, (0, 1)
)
cubic = (
    u**3
    + 64 * (1 - sqrt(m)) * u / (pi**2 * m * (2 * sqrt(m) - 1))
    - 128 * Theta / (pi**3 * m * (2 * sqrt(m) - 1))
)
third = Rational(1, 3)

# Each with the point at which the error is worst, or the worst error itself where that is a limit.
RELATIVE = [
    (sin(x), x, {x: (0, 0.5)}, {x: 0.5}),
    (sin(x), x, {x: (-0.5, 0.3)}, {x: -0.5}),
    (log(x), x - 1, {x: (0.5, 1.5)}, {x: 0.5}),
    (sp.tanh(x), x, {x: (0, 0.5)}, {x: 0.5}),
    (sp.LambertW(x), x, {x: (0, 0.2)}, {x: 0.2}),
    ((1 - cos(x)) / x**2, sp.S.Half, {x: (-1, 0.5)}, {x: -1}),
    ((1 + x) ** (1 / x), sp.E * (1 - x / 2), {x: (0, 0.2)}, {x: 0.2}),
    (acos(1 - x), sqrt(2 * x), {x: (0, 1)}, {x: 1}),
    (sin(x), 16 * x * (pi - x) / (5 * pi**2 - 4 * x * (pi - x)), {x: (0, pi)}, 16 / (5 * math.pi) - 1),
    (exp(x), sum(x**k / sp.factorial(k) for k in range(16)), {x: (-0.3, 0.3)}, {x: -0.3}),
    (sp.gamma(x + 1), sqrt(2 * pi * x) * (x / sp.E) ** x, {x: (1, 100)}, {x: 1}),
    (sqrt(x**2 + 1), x, {x: (10, oo)}, {x: 10}),
    (sp.besselj(0, x), 1 - x**2 / 4, {x: (0, 1)}, {x: 1}),
    (sp.floor(x), x, {x: (1, 5)}, 1),
    (exp(sp.I * x), 1 + sp.I * x, {x: (0, 0.1)}, {x: 0.1}),
    (sp.Integral(exp(-(u**2)), (u, 0, x)), x - x**3 / 3, {x: (0, 0.5)}, {x: 0.5}),
    (2 * sp.elliptic_k(sin(x / 2) ** 2) / pi, 1 + x**2 / 16, {x: (0, pi / 2)}, {x: pi / 2}),
    (4 * sp.elliptic_e(1 - x**2), pi * (3 + 3 * x - sqrt((3 + x) * (1 + 3 * x))), {x: (0, 1)}, {x: 0}),
    (sin(x * y), x * y, {x: (0, 1), y: (0, 1)}, {x: 1, y: 1}),
    (sqrt(x**2 + y**2), 0.96 * sp.Max(x, y) + 0.4 * sp.Min(x, y), {x: (0.5, 1), y: (0.1, 1)}, 0.04),
    ((1 + x) * (1 + y) / (1 + z), 1 + x + y - z, dict.fromkeys((x, y, z), (-0.1, 0.1)), 4 / 81),
    (sp.atan2(y, x), y / x, {x: (1, 2), y: (-1, 1)}, 4 / math.pi - 1),
    (sp.besselj(1, x), x / 2, {x: (0, 1)}, {x: 1}),
    (sp.besseli(0, x), exp(x) / sqrt(2 * pi * x), {x: (20, 50)}, {x: 20}),
    (sp.gamma(x), 1 / x - sp.EulerGamma, {x: (0, 0.2)}, {x: 0.2}),
    (sp.harmonic(x), log(x) + sp.EulerGamma, {x: (5, 50)}, {x: 5}),
    ((x - y) / log(x / y), (x + y) / 2, {x: (1, 2), y: (1, 2)}, {x: 1, y: 2}),
    (sqrt(x**2 + y**2), 0.96 * sp.Max(x, y) + 0.4 * sp.Min(x, y), {x: (0, 1), y: (0, 1)}, 0.04),
    (pi, Rational(22, 7), {}, {}),
    # The eccentric column: equations (30), (40), (42) and (51).
    (sqrt(1 - x), 1 - x / 2, {x: (0, 0.259)}, {x: 0.259}),
    (cot(angle), 1 / angle, {m: (0.9, 1.2), y: (0, 0.1333)}, {m: 0.9, y: 0.1333}),
    (sqrt(1 - x), 1 - x / 2, {x: (0, 0.1333)}, {x: 0.1333}),
    (deflection, (128 * Theta) ** third / pi - Theta, {m: (1, 1), Theta: (0.001, 0.1)}, {m: 1, Theta: 0.1}),
    (deflection, Root(cubic, u, (0, 2)) - Theta, {m: (1, 1.2), Theta: (0.05, 0.1)}, {m: 1.2, Theta: 0.1}),
]
ABSOLUTE = [
    (cot(x), 1 / x, {x: (0, 0.5)}, {x: 0.5}),
    (sqrt(1 - x), 1 - x / 2, {x: (0, 1)}, {x: 1}),
    (abs(x), sqrt(x**2 + 0.01), {x: (-1, 2)}, {x: 0}),
    (x**x, 1, {x: (0, 1)}, 1 - math.exp(-1 / math.e)),
    (sin(x), sin(x) + x / sp.Integer(10) ** 40, {x: (0, 1)}, 1e-40),
    (1 + exp(-(10**12) * (x - 0.377) ** 2), 1, {x: (0, 1)}, 1),
    (sp.Piecewise((x, x < 1), (5, sp.Eq(x, 1)), (x, True)), x, {x: (0, 2)}, 4),
    (sp.Sum(x**u, (u, 0, 3)), 1 + x, {x: (0, 1)}, 2),
    (sin(x) ** 2 + cos(x) ** 2, 1, {x: (0, 1)}, 0),
]


@pytest.mark.parametrize(
    ("exact", "approx", "domain", "worst", "relative"),
    [(*case, True) for case in RELATIVE] + [(*case, False) for case in ABSOLUTE],
    ids=lambda value: str(value)[:30],
)
def test_the_worst_error_is_enclosed_to_one_percent(exact, approx, domain, worst, relative):
    if isinstance(worst, dict):
        point = {symbol: sp.nsimplify(value, rational=True) for symbol, value in worst.items()}
        true, near = (sp.S(side).subs(point).evalf(60) for side in (exact, approx))
        worst = abs((near - true) / (true if relative else 1)).evalf(20)
    found = bound(exact, approx, domain, relative=relative, timeout=300)
    assert found.low <= worst <= found.high <= 1.01 * found.low
    assert all(low - 1e-12 <= found.at[symbol] <= high + 1e-12 for symbol, (low, high) in domain.items())


@pytest.mark.parametrize(
    ("exact", "approx", "domain", "place"),
    [
        (cos(x), 1 - x**2 / 2, {x: (0, 2)}, math.pi / 2),
        (x**2 - 2, x, {x: (1, 2)}, math.sqrt(2)),
        (x**2, x, {x: (-1, 2)}, 0),
    ],
)
def test_an_unbounded_relative_error_is_said_to_be(exact, approx, domain, place):
    verdict, found = approximation(exact, approx, domain)
    assert found.low == found.high == math.inf
    assert float(found.at[x]) == pytest.approx(place, abs=1e-5)
    assert verdict.status == "undecided"
    assert "unbounded" in verdict.reason


def test_the_verdict_rounds_the_error_up():
    verdict, _ = approximation(sin(x), x, {x: (0, 0.5)}, tolerance=1e-6)
    assert (verdict.status, verdict.reason) == ("approximate", "the relative error is at most 4.3%")


def test_out_of_time_the_enclosure_is_wide_but_true():
    found = bound(deflection, Root(cubic, u, (0, 2)) - Theta, {m: (0.5, 1.2), Theta: (0.001, 0.1)}, timeout=1)
    assert found.low <= 0.06279
    assert found.high >= 0.06278


@pytest.mark.parametrize(
    ("exact", "domain", "cause"),
    [
        (x * y, {x: (0, 1)}, "no range for y"),
        (x, {x: (1, 0)}, "empty"),
        (x, {x: (0, y), y: (0, 1)}, "must be numbers"),
        (sqrt(1 - x), {x: (0, 2)}, "no real value at x=2"),
        (sp.Function("f")(x), {x: (0, 1)}, "no formula"),
        (sp.Sum(x**u / sp.factorial(u) ** 3, (u, 0, oo)), {x: (0, 1)}, "cannot be bounded"),
        (0, {x: (0, 1)}, "relative=False"),
        (Root(u**3 - u + x, u, (-2, 2)), {x: (0.1, 0.2)}, "several roots"),
        ("x", {x: (0, 1)}, "text"),
    ],
)
def test_bad_input_is_explained(exact, domain, cause):
    with pytest.raises(DeriveError, match=cause):
        bound(exact, x, domain)


UNARY = [
    sin,
    cos,
    sp.atan,
    sp.tanh,
    sp.erf,
    sp.Abs,
    lambda a: exp(a / 3),
    lambda a: log(1 + a**2),
    lambda a: 1 / (2 + sin(a)),
    lambda a: sqrt(abs(a)),
    lambda a: sp.gamma(2 + cos(a)),
    lambda a: a**3 / 4,
]
BINARY = [
    sp.Add,
    sp.Mul,
    sp.Max,
    lambda a, b: a - 2 * b,
    lambda a, b: sp.Piecewise((a, b > third), (b, True)),
]
SMALL = [lambda a, b, kind=kind: kind(a, sin(b) / 20) for kind in (sp.elliptic_f, sp.elliptic_e)]
ELLIPTIC = [lambda a, b, kind=kind: kind(a, sin(b) * 4 / 5) for kind in (sp.elliptic_f, sp.elliptic_e)]


def random_expression(draw, depth, leaves, binary):
    if not depth:
        return draw.choice(leaves) * Rational(draw.choice([-3, -1, 2, 5]), 2) + Rational(
            draw.randint(-2, 2), 3
        )
    first, second = (random_expression(draw, depth - 1, leaves, binary) for _ in range(2))
    return draw.choice(binary)(draw.choice(UNARY)(first), second)


@pytest.mark.parametrize("seed", range(60))
def test_a_model_holds_the_value_at_each_point(seed):
    draw = random.Random(seed)
    symbols = sp.symbols("a b c", real=True)[: 1 + seed % 3]
    expr = random_expression(draw, 2, symbols, BINARY[:2] + ELLIPTIC + SMALL if seed % 2 else BINARY)
    radius, home = 2.0 ** -draw.randint(0, 7), space(len(symbols), 4)
    with precision(128):
        scope = {s: home.variable(axis, 0.5 - radius, 0.5 + radius) for axis, s in enumerate(symbols)}
        model = enclose(in_basic_functions(expr), scope, home).model
        for _ in range(12):
            at = [draw.choice([-1, 1, draw.randint(-64, 64) / 64]) for _ in symbols]
            value = evaluate(expr, {s: 0.5 + radius * t for s, t in zip(symbols, at, strict=True)}).real
            assert not (value < model.tight().low or value > model.tight().high)
            terms = (
                c * math.prod(arb(t) ** n for t, n in zip(at, ns, strict=True)) for ns, c in model.terms()
            )
            assert model.poly is None or sum(terms).overlaps(value)


@pytest.mark.parametrize("seed", range(8))
def test_no_grid_point_beats_the_bound(seed):
    draw = random.Random(seed)
    symbols = sp.symbols("a b", real=True)[: 1 + seed % 2]
    exact, approx = (random_expression(draw, depth, symbols, BINARY[:4]) for depth in (2, 1))
    found = bound(exact, approx, dict.fromkeys(symbols, (-1, 1)), relative=False, timeout=300)
    error = sp.lambdify(symbols, abs(approx - exact), "scipy")
    grid = np.meshgrid(*[np.linspace(-1, 1, 201)] * len(symbols))
    assert error(*grid).max() <= found.high <= 1.01 * found.low
    assert error(*(float(found.at[s]) for s in symbols)) >= found.low
