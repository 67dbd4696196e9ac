"""Whatever SymPy can evaluate, a compiled function can: through SciPy, mpmath or complex NumPy."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from export.errors import ExportError
from export.numeric import compile_function
from export.numeric.machine import host
from export.root import Root

x, y, t = sp.symbols("x y t")
k = sp.Symbol("k", integer=True)
UNARY = """erf erfc erfi erfinv erfcinv gamma loggamma digamma trigamma factorial Ei li Si Ci Shi Chi
fresnels fresnelc airyai airyaiprime airybi airybiprime LambertW zeta dirichlet_eta harmonic
fibonacci catalan"""
BINARY = """besselj bessely besseli besselk jn beta binomial lowergamma uppergamma expint polygamma zeta
legendre chebyshevt chebyshevu laguerre hermite polylog RisingFactorial"""


def by_sympy(expr, **values):
    value = complex(
        expr.subs({sp.Symbol(name): sp.nsimplify(v, rational=True) for name, v in values.items()}).evalf(20)
    )
    return value.real if abs(value.imag) < 1e-19 else math.nan


@pytest.mark.parametrize("name", UNARY.split())
def test_functions_of_one_argument(name):
    expr, points = getattr(sp, name)(x), [0.25, 0.75] if "inv" in name else [-1.5, -0.25, 0.25, 3.0]
    expected = [by_sympy(sp.erfinv(1 - x) if name == "erfcinv" else expr, x=v) for v in points]
    np.testing.assert_allclose(compile_function(expr, [x])(points), expected, rtol=1e-13)


@pytest.mark.parametrize("name", BINARY.split())
def test_functions_of_two_arguments(name):
    expr, points = getattr(sp, name)(x, y), [(2, 0.25), (3, 1.5), (3, -0.75)]
    expected = [by_sympy(expr, x=a, y=b) for a, b in points]
    np.testing.assert_allclose(compile_function(expr, [x, y])(*np.array(points).T), expected, rtol=1e-13)


@pytest.mark.skipif(host() is None, reason="LLVM cannot run here")
def test_common_special_functions_stay_in_the_compiled_loop():
    exprs = [
        sp.erf(x),
        sp.erfc(x),
        sp.gamma(x),
        sp.loggamma(x),
        sp.factorial(x),
        sp.besselj(0, x),
        sp.besselk(y, x),
    ]
    assert compile_function(exprs, [x, y]).backend == "llvm"


@pytest.mark.parametrize(
    ("expr", "value", "expected"),
    [
        (sp.binomial(x, 2), -3, 6),
        (sp.hyper([1, 1], [2], -x), 0.5, math.log(1.5) / 0.5),
        (sp.LambertW(x, -1), -2 * math.exp(-2), -2),
        (sp.Integral(sp.exp(-x * t**2), (t, -sp.oo, sp.oo)), 2, math.sqrt(math.pi / 2)),
        (sp.Integral(x**2, (x, 0, x)), 3, 9),
        (sp.Integral(t * y, (t, 0, y), (y, x, 0)), 2, -2),
        (sp.Integral(1 / sp.sqrt(t), (t, 0, x)), 4, 4),
        (sp.Integral(sp.sin(t), (t, -x, x)), 2, 0),
        (x * sp.Integral(t, (t, 0, 2)), 3, 6),
        (sp.Integral(sp.Piecewise((1, (t > x) & (t < x + 0.125)), (0, True)), (t, 0, 1000)), 3, 0.125),
        (sp.Integral(sp.exp(-(t**2)), (t, 0, x)), 1e9, math.sqrt(math.pi) / 2),
        (sp.Integral(sp.exp(-((t - x) ** 2)), (t, -sp.oo, sp.oo)), 100, math.sqrt(math.pi)),
        (sp.Integral(t**-1.5, (t, x, sp.oo)), 4, 1),
        (sp.Integral(1 / (1 + t**2), (t, x, sp.oo)), 0, math.pi / 2),
        (sp.Integral(sp.exp(sp.I * t), (t, 0, x)), math.pi, 2j),
        (sp.Derivative(sp.zeta(x), x), 0, -math.log(2 * math.pi) / 2),
        (sp.Derivative(sp.zeta(2 * x), x), 1.25, 2 * float(mpmath.zeta(2.5, derivative=1))),
        (sp.Derivative(sp.besselj(x, 2), x), 0, math.pi / 2 * float(mpmath.bessely(0, 2))),
        (sp.Integral(1 / t**2, (t, 0, x)), 1, math.nan),
        (sp.Integral(1 / t, (t, x, sp.oo)), 1, math.nan),
        (sp.Integral(sp.sqrt(t), (t, x, 1)), -1, math.nan),
        (sp.Derivative(sp.Integral(sp.exp(t**2), (t, 0, x)), x), 1, math.e),
        (sp.Sum(x**k / sp.factorial(k), (k, 0, sp.oo)), 2, math.exp(2)),
        (sp.Sum(x**k / sp.factorial(k), (k, 0, sp.oo)), -30, math.exp(-30)),
        (sp.Sum(x / k**2, (k, 1, sp.oo)), 6, math.pi**2),
        (sp.Sum(x**k, (k, 1, sp.oo)), 0, 0),
        (sp.Sum(x**k, (k, 0, sp.oo)), -1, math.nan),
        (sp.Sum(x**k, (k, 0, sp.oo)), 2.5, math.nan),
        (sp.Limit(sp.sin(x * t) / t, t, 0), 3, 3),
        (x * sp.CRootOf(t**3 - t - 1, 0), 1, 1.324717957244746),
        (implemented_function("double", lambda v: 2 * v)(x), 4, 8),
    ],
    ids=str,
)
def test_operators(expr, value, expected):
    np.testing.assert_allclose(
        compile_function(expr, [x])(value), expected, rtol=1e-12, atol=1e-15 * (expected == 0)
    )


def test_a_function_without_any_numeric_rule_is_named():
    class mystery(sp.Function):
        pass

    with pytest.raises(ExportError, match="mystery"):
        compile_function(mystery(x), [x])(0.5)


COMPLEX = """sqrt exp log sin tan tanh asin acos atan asinh acosh atanh acot asec acoth
Abs sign re im arg conjugate erf gamma"""


@pytest.mark.parametrize(
    "expr",
    [
        *(getattr(sp, name)(-x) for name in COMPLEX.split()),
        (-x) ** sp.Rational(1, 3),
        x**-1.5,
        2**x,
        sp.elliptic_k(x),
    ],
    ids=str,
)
def test_complex_input_takes_sympys_side_of_every_cut(expr):
    points = [0.5 + 0.75j, -1.5 - 2j, 2.5, -2.5, 2j, -2j, 0.5, -0.5]
    expected = [complex(expr.subs(x, sp.nsimplify(point)).evalf(20)) for point in points]
    np.testing.assert_allclose(compile_function(expr, [x])(points), expected, rtol=1e-13, atol=1e-16)


def test_a_formula_with_i_gives_complex_values():
    f = compile_function(sp.Piecewise((sp.exp(sp.I * x), x > 0), (Root(t + x, t, (0, 9)), True)), [x])
    np.testing.assert_allclose(f([1, -2]), [np.exp(1j), 2], rtol=1e-15)
    assert type(f(1.0)) is complex


@pytest.mark.parametrize(
    "expr", [sp.Max(x, 1), sp.Piecewise((1, x > 0), (0, True)), Root(t - x, t, (0, 9))], ids=str
)
def test_what_needs_an_order_refuses_complex_input(expr):
    with pytest.raises(ExportError, match="no meaning for complex"):
        compile_function(expr, [x])(1 + 1j)


def test_a_real_symbol_refuses_complex_input():
    r = sp.Symbol("r", positive=True)
    with pytest.raises(ExportError, match="r is declared real"):
        compile_function(sp.sqrt(r**2), [r])(-1 + 1j)
