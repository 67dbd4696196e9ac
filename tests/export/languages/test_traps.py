"""What goes wrong when a formula is carried into a language word for word."""

import math
from itertools import pairwise
from math import inf, nan

import mpmath
import pytest
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from export.root import Root

x, y, z = sp.symbols("x y z")
k = sp.Symbol("k", integer=True)
third = sp.Rational(1, 3)

# Each entry: a formula in x, or in x and y, and its value at each point.
TRAPS = {
    "half": (x / 2 + sp.Rational(1, 2), {1: 1, 0: 0.5}),
    "two_thirds_power": (x ** (2 * third), {8: 4, -8: nan}),
    "principal_cube_root": (sp.cbrt(x), {27: 3, -27: nan, 0: 0, inf: inf}),
    "real_cube_root": (sp.sign(x) * abs(x) ** third, {-27: -3, 0: 0, -1e-300: -1e-100, -inf: -inf, nan: nan}),
    "odd_real_root": (sp.real_root(x, 5), {-32: -2, 32: 2}),
    "odd_power": (x**3 + x**-5, {-2: -8.03125}),
    "high_odd_power": (x**21, {-2: -(2**21), 0: 0}),
    "negative_odd_power": (x**-21, {-2: -(2.0**-21), 0: inf}),
    "very_high_power": (x**1001, {-1: -1, -1.5: -(1.5**1001)}),
    "any_power": (x**y, {(-2, 3): -8, (-2, 2): 4, (-2, 0.5): nan, (0, 0): 1, (0, -1): inf, (-1, 1e10): 1}),
    "alternating": ((-1) ** x, {3: -1, 4: 1, 0.5: nan}),
    "power_of_two": (2**x, {-1: 0.5, 1030: inf}),
    "minus_square": (-(x**2), {3: -9}),
    "minus_power": (-(x**y), {(3, 2): -9}),
    "power_of_minus": ((-x) ** y, {(3, 2): 9, (3, 3): -27}),
    "minus_exponent": (x**-y, {(2, 3): 0.125}),
    "tower": (x ** (y**x) - (x**y) ** x, {(2, 3): 448}),
    "minus_signs": (-x * (-y - 2) / (-3 - x) - (-x - y) ** 3, {(1, 2): 26}),
    "huge_integer": (10**30 * x + 2**64, {1: 1e30 + 2**64, 0: 2**64}),
    "huge_fraction": (sp.Rational(10**400 + 1, 3 * 10**399) * x, {3: 10}),
    "past_the_doubles": (10**5000 * x, {1: inf}),
    "subnormal": (x / 10**310, {1e10: 1e-300}),
    "signs": (sp.sign(x), {-2: -1, 0: 0, 3: 1, nan: nan, -inf: -1}),
    "remainder": (
        sp.Mod(x, y),
        {(-7, 3): 2, (7, -3): -2, (-7, -3): -1, (-6, 3): 0, (0.3, 0.1): 0.3 % 0.1, (1e22, 7): 10**22 % 7}
        | {(-1e300, 11): -int(1e300) % 11, (1, 0): nan, (inf, 2): nan, (nan, 2): nan, (2, nan): nan},
    ),
    "signed_zeros": (
        [1 / sp.Mod(x, y), sp.gamma(sp.Mod(x, y))],
        {(-6, 3): (inf, inf), (6, -3): (-inf, -inf)},
    ),
    "scaled_remainder": (2 * sp.Mod(x, 3) / sp.Mod(y, 5), {(-1, -1): 1}),
    "rounded_down": (sp.floor(x), {-2.5: -3, 2.5: 2, -3: -3, 1e300: 1e300, -inf: -inf, nan: nan}),
    "rounded_up": (sp.ceiling(x) / 2, {-2.5: -1, 2.5: 1.5, 3: 1.5, -1e300: -5e299, nan: nan}),
    "least": (sp.Min(x, y), {(1, 2): 1, (2, 1): 1, (nan, 1): nan, (1, nan): nan}),
    "most": (sp.Max(x, y, 0), {(1, 2): 2, (-2, -1): 0, (nan, 1): nan, (1, nan): nan}),
    "size": (abs(x), {-0.5: 0.5}),
    "not_real": (
        [sp.sqrt(x), sp.log(x), sp.log(1 + x), sp.asin(x), sp.acos(x), sp.acosh(x), sp.atanh(x)],
        {-2: (nan,) * 7, nan: (nan,) * 7},
    ),
    "poles": ([1 / x, sp.log(x), sp.atanh(x + 1), sp.sin(x) / x], {0: (inf, -inf, inf, nan)}),
    "near_zero": ([sp.exp(x) - 1, sp.log(1 + x), sp.asinh(x), sp.atanh(x)], {1e-20: (1e-20,) * 4}),
    "far_out": ([expm1(x), log1p(x)], {inf: (inf, inf), -1: (math.expm1(-1), -inf), -800: (-1, nan)}),
    "huge_inverse": ([sp.asinh(-x), sp.acosh(x)], {1e300: (-math.asinh(1e300), math.acosh(1e300))}),
    "near_one": (
        [sp.acosh(1 + x), sp.atanh(x - 1)],
        {2**-40: (math.acosh(1 + 2**-40), math.atanh(2**-40 - 1))},
    ),
    "angle": (sp.atan2(x, y), {(1, -1): 0.75 * math.pi, (0, -1): math.pi, (0, 0): 0}),
    "pieces": (
        sp.Piecewise((sp.log(x), x > 1), (1 / x, sp.Ne(x, 0) & (x > -1) | (x < -5)), (7, sp.Eq(x, 0))),
        {math.e: 1, 0.5: 2, -10: -0.1, 0: 7, -2: nan, nan: nan},
    ),
    "piece_as_operand": (3 * sp.Piecewise((1, x < y), (2, True)) ** 2, {(0, 1): 3, (1, 0): 12}),
    "function_of_pieces": (sp.exp(sp.Piecewise((0, x < 0), (1, True))), {-1: 1, 1: math.e}),
    "negation": (sp.Piecewise((1, sp.Xor(x > 0, y > 0)), (0, True)), {(1, 1): 0, (1, -1): 1, (-1, -1): 0}),
    "truth": (x < y, {(1, 2): 1, (2, 1): 0}),
    "always": (sp.true, {(): 1}),
    "step": (sp.Heaviside(x), {-1: 0, 0: 0.5, 1: 1, nan: nan}),
    "bracket": (sp.SingularityFunction(x, 1, 2), {0: 0, 3: 4}),
    "constants": ([sp.pi, sp.E * x, sp.oo, -sp.oo], {1: (math.pi, math.e, inf, -inf)}),
    "unused": (y, {(1, 2): 2}),
    "no_argument": (sp.sqrt(2), {(): math.sqrt(2)}),
    "one_of_several": ([x + 1], {1: 2}),
    "matrix": (sp.Matrix([[x, 2, y], [x * y, 5, -x]]), {(3, 4): (3, 2, 4, 12, 5, -3)}),
    "mixed": ([x, sp.Matrix([y, 1]), sp.Array([x * y])], {(3, 4): (3, 4, 1, 12)}),
    "finite_sum": (sp.Sum(k * y, (k, 1, x)), {(4, 2): 20, (0, 2): 0}),
    "infinite_sum": (sp.Sum(x**k / sp.factorial(k), (k, 0, sp.oo)), {1: math.e, 0: 1, nan: nan}),
    "integral": (
        sp.Integral(sp.cos(y * z), (z, 1, x)),
        {(1, 2): 0, (-4, 3): (math.sin(-12) - math.sin(3)) / 3},
    ),
    "integral_to_its_variable": (sp.Integral(sp.log(x), (x, 0, x)), {1: -1, 0: 0, -1: nan, inf: nan}),
    "integral_over_a_pole": (sp.Integral(1 / (z - x), (z, 0, 1)), {0.3: nan, 0.5: nan, -1: math.log(2)}),
    "integral_of_constants": (x * sp.Integral(sp.exp(z), (z, 0, 1)), {1: math.e - 1}),
    "finite_product": (sp.Product(k, (k, 1, x)), {5: 120}),
    "roots": (Root(z**3 + z - x, z, (0, 2)), {2: 1, 0: 0, 11: nan, nan: nan}),
    "root_in_a_root": (Root(z**2 - Root(y**3 - x * z, y, (0, 9)), z, (0.5, 9)), {32: 2}),
    "root_past_a_gap": (Root(sp.sqrt(z) - x, z, (-1, 9)), {2: 4}),
    "gamma_at_poles": (sp.gamma(x), {0: inf, -1: nan, 172: inf, inf: inf, nan: nan}),
    "log_gamma_left": (sp.loggamma(x), {-0.5: nan, 0: inf, 1: 0, 2: 0}),
    "erf_far_out": ([sp.erf(x), sp.erfc(x)], {inf: (1, 0), -inf: (-1, 2), 0: (0, 1), nan: (nan, nan)}),
}
SPECIAL = [
    (sp.erf(x), [-6, -1.6, -1e-9, 0.3, 1.49, 1.5, 2.5]),
    (sp.erfc(x), [-3, 0.1, 1.49, 1.5, 4, 20]),
    (sp.gamma(x), [-100.25, -2.5, -1e-8, 1e-8, 0.5, 1, 7, 9.99, 30.5, 171.5]),
    (sp.loggamma(x), [1e-9, 0.5, 3, 10, 1e200]),
    (sp.factorial(x), [0, 5, 0.5, 25]),
    (sp.elliptic_k(x), [-5, 0, 0.5, 0.999]),
    (sp.elliptic_e(x), [-5, 0.5, 1]),
    (sp.elliptic_f(x, third), [-7, 0.1, 1.5]),
    (sp.elliptic_e(x, third), [-7, 0.1, 1.5]),
    (sp.elliptic_pi(x, third), [-3, 0.5]),
    (sp.elliptic_pi(x, 2, third), [-3, 0.5]),
]


@pytest.fixture(scope="module")
def functions(function):
    found = [
        function(name, expr, [x, y][: len(sp.flatten([next(iter(values))]))], values)
        for name, (expr, values) in TRAPS.items()
    ]
    with mpmath.workdps(30):
        for n, (expr, points) in enumerate(SPECIAL):
            exact = sp.lambdify(x, expr, "mpmath")
            found.append(function(f"special{n}", expr, [x], {at: exact(mpmath.mpf(at)) for at in points}))
    slopes = {(2, 3): (12, 12, 4)}
    found.append(function("slopes", x**2 * y, [x, y], slopes, gradient=True))
    found.append(function("root_slope", Root(z**3 - x, z, (0, 9)), [x], {8: (2, 1 / 12)}, gradient=True))
    found.append(function("exact_factorial", sp.factorial(x), [x], {15: math.factorial(15)}, tolerance=1e-15))
    return found


def test_traps(language, functions, agrees):
    agrees(language, functions)


def test_long_formulas_are_broken_into_lines(language, function, agrees):
    symbols = sp.symbols("a_rather_long_name_for_a_physical_quantity_0:12")
    terms = [sp.sin(a * b) / (1 + a**2) for a, b in pairwise(symbols)]
    expr = sp.Piecewise((sum(terms), sp.And(*(a > 0 for a in symbols))), (0, True))
    values = {(1,) * 12: 5.5 * math.sin(1), (-1,) * 12: 0}
    many = sp.symbols("x:300")
    functions = [
        function("the_longest_name_that_a_function_may_have_at_all", expr, symbols, values),
        function("table", sp.Matrix(2, 6, symbols), symbols, {tuple(range(12)): tuple(range(12))}),
        function("wide", sum(a**2 for a in many), many, {(2,) * 300: 1200}),
    ]
    agrees(language, functions)
