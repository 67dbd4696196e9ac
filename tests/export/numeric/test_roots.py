import math

import numpy as np
import pytest
import sympy as sp

from export.root import Root

t, a, b, m, theta = sp.symbols("t a b m Theta")
COLUMN = Root(
    sp.elliptic_f(sp.acos(theta / (t + theta)), sp.pi**2 * m * (t + theta) ** 2 / 16)
    - sp.pi * sp.sqrt(m) / 2,
    t,
    (0, 4 / (sp.pi * sp.sqrt(m)) - theta),
)


def test_the_column_on_every_instruction_set(compile_native):
    values = compile_native(COLUMN, [m, theta])([1, 0.9, 0.5, 1.1, 1.2], [0.01, 0.05, 0.05, 0.01, 0.001])
    np.testing.assert_allclose(
        values, [0.3351089315, 0.3790784623, 0.0624508981, 0.5534990848, 0.651005213], atol=1e-10
    )


def test_an_end_where_the_residual_is_not_real(compile_either):
    wide = Root(COLUMN.expr, t, (0, 50))
    loads = np.linspace(0.05, 1.5, 37)
    np.testing.assert_allclose(*compile_either([wide, COLUMN], [m, theta])(loads, 0.01), rtol=1e-12)


@pytest.mark.parametrize(
    ("residual", "bracket", "value", "root"),
    [
        (t**2 - a, (0, 2), 2, math.sqrt(2)),
        (t**2 - a, (2, 0), 2, math.sqrt(2)),
        (t**2 - a, (0, 2), 4, 2),
        (t**2 - a, (0, 2), 0, 0),
        (t**2 - a, (0, 2), 1e-200, 1e-100),
        (t**2 - a, (0, sp.oo), 1e200, 1e100),
        (t - a, (-sp.oo, sp.oo), -3, -3),
        (t - a, (1, 1 + 1e-15), 1 + 4e-16, 1 + 4e-16),
        (1e-200 * (t - a), (0, 1), 0.3, 0.3),
        ((t - a) ** 9, (0, 1), 0.3, 0.3),
        (sp.real_root(t**2 - a, 3), (0, 2), 2, math.sqrt(2)),
        (sp.tanh(1e9 * (t**2 - a)), (0, 2), 2, math.sqrt(2)),
        ((t**2 - a) * sp.exp(-(t**2)), (0, 20), 2, math.sqrt(2)),
        (sp.log(t) - a, (0, 9), 1, math.e),
        (sp.log(t) - a, (-5, 9), 1, math.e),
        (sp.sqrt(3 - t) - a, (0, 9), 1, 2),
        (sp.sin(t) / t - a, (0, 3), 2 / math.pi, math.pi / 2),
        (sp.exp(t) - a, (0, 1000), 2, math.log(2)),
        (t**2 - a, (0, 2), 5, math.nan),
        (t**2 - a, (0, 2), -1, math.nan),
        (t**2 - a, (0, 2), math.nan, math.nan),
        (t - 1, (0, a), math.nan, math.nan),
        (sp.sqrt(3 - t) + a, (0, 9), 1, math.nan),
        (1 / (t - a), (0, 2), 1, math.nan),
        (sp.tan(t) - a, (1, 2), 0, math.nan),
        (sp.exp(t) / (t**2 - a), (0, 100), 2, math.nan),
        (sp.floor(t) - a, (0, 3), 1.5, math.nan),
        (t + sp.sign(t**2 - 2) - a, (0, 3), 1.5, math.nan),
    ],
    ids=str,
)
def test_roots_and_brackets_without_one(compile_either, residual, bracket, value, root):
    np.testing.assert_allclose(compile_either(Root(residual, t, bracket), [a])(value), root, rtol=1e-15)


def test_lanes_with_and_without_a_root_do_not_disturb_each_other(compile_either):
    values = np.linspace(-2, 6, 101)
    with np.errstate(invalid="ignore"):
        expected = np.where(values <= 4, np.sqrt(values), np.nan)
    np.testing.assert_allclose(compile_either(Root(t**2 - a, t, (0, 2)), [a])(values), expected, rtol=5e-16)


def test_a_root_within_a_root_and_an_unknown_that_is_also_an_argument(compile_either):
    inner = Root(b**3 - t, b, (0, 10))
    assert compile_either(Root(inner - a, t, (0, 100)) + t, [a, t])(2, 0.5) == pytest.approx(8.5, rel=1e-14)


def test_the_gradient_through_a_root(compile_either):
    f, step = compile_either(COLUMN, [m, theta]), 1e-6
    differences = [f(0.9 + step, 0.05) - f(0.9 - step, 0.05), f(0.9, 0.05 + step) - f(0.9, 0.05 - step)]
    np.testing.assert_allclose(f.gradient()(0.9, 0.05), np.array(differences) / (2 * step), rtol=1e-7)


def test_a_second_derivative_through_a_root(compile_either):
    f = compile_either(Root(t**2 - a, t, (0, 9)), [a])
    np.testing.assert_allclose(f.gradient().gradient()(4.0), [[-1 / 32]], rtol=1e-14)
