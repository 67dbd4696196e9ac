import math
from collections import Counter

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.codegen.cfunctions import hypot, log2, log10

from export.errors import ExportError
from export.numeric import compile_function
from export.numeric.interpreter import interpret
from export.program import Op, lower
from export.root import Root

x, y, t = sp.symbols("x y t")
j, k = sp.symbols("j k", integer=True)
nan = math.nan


def operations(expr):
    return Counter(node.op for node in lower(expr, [x, y]).nodes() if node.args)


def test_common_parts_are_computed_once_across_outputs():
    assert operations([sp.sin(x + y) * x, sp.sin(x + y) / y]) == {Op.ADD: 1, Op.SIN: 1, Op.MUL: 1, Op.DIV: 1}


def test_a_polynomial_takes_horners_form():
    assert operations(sum((n + 2) * x**n for n in range(8))) == {Op.MUL: 7, Op.ADD: 7}


def test_integer_powers_are_products_and_quotients_share_a_division():
    assert operations(x**8 / y**2 / sp.sin(x)) == {Op.MUL: 5, Op.SIN: 1, Op.DIV: 1}


def test_constants_are_folded_exactly():
    almost_whole = sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744
    program = lower(x + almost_whole, [x])
    assert program.exact == {-7.499274028018143e-13: almost_whole, 7.499274028018143e-13: -almost_whole}
    assert operations(sp.pi**2 * sp.sqrt(3) * x / 16) == {Op.MUL: 1}


def test_parameters_are_hoisted_out_of_a_residual():
    program = lower(Root(t * sp.exp(x) - sp.log(y), t, (0, 1)), [x, y])
    residual, finder = program.routines
    assert (residual.name, finder.name) == ("root1_residual", "root1")
    assert {node.op for node in residual.nodes() if node.args} == {Op.MUL, Op.SUB}


def test_only_the_routines_in_use_are_included():
    assert lower(sp.sin(x), [x]).routines == ()
    assert [routine.name for routine in lower(sp.elliptic_k(x), [x]).routines] == ["elliptic_k"]


def test_gradients_follow_the_outputs():
    program = lower([x * y, sp.Matrix([x**2, y])], [x, y], gradient=True)
    assert program.shapes == ((), (2, 1), (2,), (2, 1, 2))
    assert interpret(program.main, [3.0, 5.0]) == [15, 9, 5, 5, 3, 6, 0, 0, 1]


@pytest.mark.parametrize(
    ("expr", "point", "expected"),
    [
        (x ** sp.Rational(1, 3), (-8, 0), nan),
        (x ** sp.Rational(-2, 3), (8, 0), 0.25),
        (x ** sp.Rational(5, 2), (4, 0), 32),
        (x**y, (-2, 3), -8),
        (x**2.0 + y**-21, (-3, -1), 8),
        (sp.real_root(x, 3), (-8, 0), -2),
        (sp.real_root(x - y, 5), (0, 32), -2),
        (sp.floor(x / 49), (49, 0), 1),
        (sp.Mod(x, y), (-7, 3), 2),
        (sp.frac(x), (-0.25, 0), 0.75),
        (sp.Heaviside(x) + 2 * sp.Heaviside(y, 1), (0, 0), 2.5),
        (sp.Piecewise((1, x > 0)), (-1, 0), nan),
        (sp.Piecewise((sp.sqrt(x), x >= 0), (y, True)), (-1, 4), 4),
        (sp.Piecewise((1, sp.Xor(x > 0, y > 0)), (2, sp.Eq(x, y) | sp.Ne(y, 3))), (1, 1), 2),
        (sp.Piecewise((1, sp.Contains(x, sp.Interval(0, 1))), (0, True)), (0.5, 0), 1),
        (
            sp.SingularityFunction(x, 1, 2)
            + sp.SingularityFunction(x, 5, 0)
            + sp.SingularityFunction(x, 1, -1),
            (4, 0),
            9,
        ),
        (sp.acot(x) + sp.asec(y), (-1, -2), 5 * math.pi / 12),
        (sp.acsc(x) + sp.acoth(y), (-2, -3), -math.pi / 6 - math.log(2) / 2),
        (sp.asech(x) + sp.acsch(y), (0.6, 0.75), 2 * math.log(3)),
        (sp.sinc(x) + sp.sech(y), (0, 0), 2),
        (hypot(x, y), (3e200, -4e200), 5e200),
        (log2(x) + log10(y), (8, 100), 5),
        (sp.Derivative(sp.sin(x * y), x, y), (0, 2), 1),
        (sp.Derivative(abs(x) ** 3, x, 2), (-2, 0), 12),
        (sp.Subs(t**2 * y, t, x + 1), (2, 2), 18),
        (sp.Sum(x**k, (k, 0, 3)), (2, 0), 15),
        (sp.Sum(k * x, (k, 1, 1000)), (2, 0), 1001000),
        (sp.Sum(k * x, (k, 1, y)), (2, 4), 20),
        (sp.Sum(k * x, (k, 1, y)), (2, 0), 0),
        (sp.Sum(k * x, (k, 5, y)), (1, 2), -7),
        (sp.Sum(k * x, (k, 1, y)), (1, math.inf), nan),
        (sp.Sum(j * k * x, (j, 1, k), (k, 1, 3)), (1, 0), 25),
        (sp.Sum(sp.Piecewise((k, (x > 0) & (k > 2)), (0, True)), (k, 1, y)), (1, 4), 7),
        (sp.Product(k + x, (k, 1, y)), (0, 5), 120),
        (
            sp.Sum(sp.sinh(k * x) / sp.cosh(2 * k * x) / sp.tanh(k * x), (k, 1, sp.oo)),
            (100, 0),
            math.exp(-100),
        ),
        (sp.Sum(x**k, (k, 0, sp.oo)), (0.75, 0), 4),
        (sp.Sum(x**k, (k, 0, sp.oo)), (-3, 0), nan),
        (sp.Mod(-2, -7, evaluate=False) + x, (1, 0), -1),
        (sp.UnevaluatedExpr(2) * x, (3, 0), 6),
        (sp.Array(x), (3, 0), 3),
        (x**y - 1, (-2, 3), -9),
        (sp.Add(x, x, -1, evaluate=False), (2, 0), 3),
        (sp.Mul(x, 1 / x, y, evaluate=False), (2, 3), 3),
        (sp.Integer(10) ** 400 * x, (1, 0), math.inf),
    ],
    ids=str,
)
def test_meanings(expr, point, expected):
    (value,) = interpret(lower(expr, [x, y]).main, list(np.array(point, float)))
    np.testing.assert_allclose([value, compile_function(expr, [x, y])(*point)], expected, rtol=1e-14)


def _combine(parts):
    unary = st.sampled_from(
        [sp.sin, sp.cos, sp.tanh, sp.atan, lambda e: sp.sqrt(e**2 + 1), lambda e: e**3, lambda e: 1 - e]
    )
    binary = st.sampled_from(
        [sp.Add, sp.Mul, lambda a, b: a - b, lambda a, b: a / (b**2 + 2), lambda a, b: a * b + a**2 + a]
    )
    return st.builds(lambda f, a: f(a), unary, parts) | st.builds(
        lambda f, a, b: f(a, b), binary, parts, parts
    )


@settings(max_examples=80)
@given(
    st.recursive(
        st.sampled_from([x, y, x * y, sp.Rational(-2, 3), sp.S.One, sp.sqrt(2)]), _combine, max_leaves=8
    )
)
def test_random_expressions_and_their_slopes_agree_with_sympy(expr):
    values = interpret(lower(expr, [x, y], gradient=True).main, list(np.array([0.625, -1.25])))
    point = {x: sp.Float(0.625, 40), y: sp.Float(-1.25, 40)}
    expected = [float(e.xreplace(point)) for e in (expr, expr.diff(x), expr.diff(y))]
    np.testing.assert_allclose(values, expected, rtol=1e-10, atol=1e-13)


def test_ten_thousand_nested_operations_with_shared_parts():
    expr, value = x, 0.5
    for _ in range(2500):
        expr = sp.Add(sp.Mul(sp.sin(expr, evaluate=False), y, evaluate=False), expr, 1, evaluate=False)
        value = math.sin(value) * 1e-3 + value + 1
    assert compile_function(expr, [x, y])([0.5], 1e-3) == pytest.approx([value], rel=1e-10)


def test_a_symbols_name_is_only_text():
    odd = sp.Symbol('x"); ret void\n__import__("os")')
    assert compile_function(sp.Integral(odd * t, (t, 0, 2)) + sp.zeta(odd) * 0 + odd, [odd])(
        3.0
    ) == pytest.approx(9)
    assert compile_function(odd**2, [odd])(3.0) == 9


@pytest.mark.parametrize(
    ("expr", "args", "message"),
    [
        (x + y, [x], "symbol y is not among the arguments"),
        (Root(t - y, t, (0, 1)), [x], "symbol y is not among"),
        (sp.Integral(t * y, (t, 0, x)), [x], "symbol y is not among"),
        (x, [sp.Symbol("x", real=True)], "other assumptions"),
        (sp.Function("g")(x), [x], "function g .* is undefined"),
        (sp.Function("g")(x).diff(x), [x], "function g .* is undefined"),
        (sp.Function("sin")(1), [x], "function sin .* is undefined"),
        (sp.Integral(x, x), [x], "has no limits"),
        (x + sp.O(x**2), [x], "Order has no numeric value"),
        (sp.Sum(x / k, (k, 1, 10**12)), [x], "too long"),
        (sp.Derivative(sp.Sum(k, (k, 1, x)), x), [x], "no derivative by its limits"),
        (sp.I * x, [x], "not real"),
        ("x + 1", [x], "derive.parse"),
        ([[x]], [x], "list is not a SymPy expression"),
        ([], [x], "nothing to compute"),
        (x, "x", "symbols in order"),
        (x, {x}, "symbols in order"),
        (x, [x + 1], "is not a symbol"),
        (x, [x, x], "listed 2 times"),
    ],
    ids=str,
)
def test_refusals_name_their_cause(expr, args, message):
    with pytest.raises(ExportError, match=message):
        lower(expr, args)
