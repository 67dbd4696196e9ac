"""Seeded random formulas, in every language, against mpmath."""

import random

import mpmath
import pytest
import sympy as sp

SYMBOLS = sp.symbols("x y z", real=True)
FORMULAS = 120
UNARY = [
    *(sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.exp, sp.Abs, sp.sign, sp.erf),
    *(sp.floor, sp.ceiling, sp.sqrt, sp.log, sp.cbrt, sp.asin, sp.acos, sp.acosh, sp.atanh, sp.gamma),
    lambda a: -a,
    lambda a: 1 / a,
    lambda a: a**2,
    lambda a: a**-3,
    lambda a: a**17,
    lambda a: sp.exp(a) - 1,
    lambda a: sp.log(1 + a),
]
BINARY = [
    *[lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b] * 4,
    *(sp.Pow, sp.Min, sp.Max, sp.atan2),
    lambda a, b: sp.Mod(a, b, evaluate=a.is_number and b.is_number),
    lambda a, b: sp.Piecewise((a, SYMBOLS[0] < SYMBOLS[1]), (b, SYMBOLS[2] >= 0), (a - b, True)),
]


def random_formula(draw, depth):
    if depth == 0:
        number = sp.Rational(draw.choice([-7, -2, -1, 1, 3, 10]), draw.choice([1, 1, 2, 3]))
        return draw.choice([*SYMBOLS * 3, number, number, sp.pi])
    if draw.random() < 0.35:
        return draw.choice(UNARY)(random_formula(draw, depth - 1))
    return draw.choice(BINARY)(random_formula(draw, depth - 1), random_formula(draw, draw.randrange(depth)))


def value_of(expr, point, jitter):
    """By mpmath, with each part scaled by `jitter()`. Raises unless every part is a moderate real number."""
    if expr.is_Piecewise:
        return value_of(next(value for value, test in expr.args if test.subs(point)), point, jitter)
    if not expr.args:
        return mpmath.mpf(point[expr] if expr in point else expr.evalf(50))
    args = [value_of(arg, point, jitter) for arg in expr.args]
    name = type(expr).__name__
    renamed = {"Add": lambda *a: sum(a), "Mul": lambda *a: mpmath.fprod(a), "Pow": pow, "Abs": abs}
    renamed |= {"Min": min, "Max": max, "ceiling": mpmath.ceil, "Mod": lambda a, b: a % b}
    value = (renamed.get(name) or getattr(mpmath, name))(*args)
    if not isinstance(value, mpmath.mpf) or not (value == 0 or 1e-30 < abs(value) < 1e6):
        raise ValueError(expr)
    return value * jitter()


def well_conditioned_values(expr, draw):
    """The points at which errors of 1e-20 in every part grow no more than 200-fold."""
    for _ in range(8):
        point = {symbol: round(draw.uniform(-2, 3), 3) for symbol in SYMBOLS}
        try:
            exact = value_of(expr, point, lambda: 1)
            shaken = [value_of(expr, point, lambda: 1 + mpmath.mpf(draw.gauss(0, 1e-20))) for _ in range(3)]
        except (ValueError, ZeroDivisionError, AttributeError, TypeError):
            continue
        if all(abs(value - exact) < 2e-18 * abs(exact) for value in shaken):
            yield tuple(point.values()), exact


def is_real(part):
    return not (isinstance(part, sp.Expr) and part.is_number) or part.evalf().is_real


@pytest.fixture(scope="module")
def functions(function):
    draw, found = random.Random(7), []
    while len(found) < FORMULAS:
        try:
            expr = random_formula(draw, draw.randint(2, 4))
        except (ValueError, TypeError, ZeroDivisionError):  # SymPy met a part that is not real
            continue
        with mpmath.workdps(50):
            values = dict(well_conditioned_values(expr, draw))
        if expr.free_symbols and len(values) >= 3 and all(map(is_real, sp.preorder_traversal(expr))):
            found.append(function(f"formula{len(found)}", expr, SYMBOLS, list(values.items())[:4]))
    return found


def test_random_formulas_agree_with_mpmath(language, functions, agrees):
    agrees(language, functions)
