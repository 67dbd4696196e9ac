import pickle

import pytest
import sympy as sp

from derive import Root

x, a = sp.symbols("x a")
CUBE_ROOT = Root(x**3 - a, x, (0, 2))


def test_it_has_the_digits_asked_for_even_when_small():
    for value in (sp.Integer(3), sp.Rational(3, 10**30)):
        assert abs(CUBE_ROOT.subs(a, value).evalf(40) / sp.cbrt(value).evalf(50) - 1) < 1e-39


@pytest.mark.parametrize("residual", [x**2 + 1, 1 / (3 * x - 1), sp.sign(3 * x - 1)])
def test_a_bracket_without_a_root_gives_nan(residual):
    assert Root(residual, x, (0, 1)).evalf() is sp.nan


def test_the_unknown_is_bound_and_never_captures():
    assert CUBE_ROOT.free_symbols == {a}
    assert CUBE_ROOT.subs(x, 5) == CUBE_ROOT
    assert float(CUBE_ROOT.subs(a, x).subs(x, 1)) == 1


def test_the_derivative_is_implicit():
    assert float(CUBE_ROOT.diff(a).subs(a, 2)) == pytest.approx(2 ** (-2 / 3) / 3)


def test_it_pickles():
    assert pickle.loads(pickle.dumps(CUBE_ROOT)) == CUBE_ROOT


@pytest.mark.parametrize("arguments", [(x, 1, (0, 1)), ("x", x, (0, 1)), (x, x, 1), (x, x, (0, x))])
def test_bad_arguments_are_named(arguments):
    with pytest.raises(ValueError, match="Root: "):
        Root(*arguments)
