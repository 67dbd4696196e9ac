import math
import pickle

import pytest
import sympy as sp

import derive
from export.errors import ExportError

x, y = sp.symbols("x y")


def test_steps_and_equations_stand_for_their_right_sides():
    step = derive.Derivation("Square").given(sp.Eq(y, x**2), "definition")
    assert derive.compile(step, [x])(3) == 9
    assert derive.compile([step, sp.Eq(y, x + 1), x], [x])(3) == (9, 4, 3)


def test_a_refuted_step_is_compiled_only_by_force():
    wrong = derive.Derivation("Slip").claim(sp.Eq((x + 1) ** 2, x**2 + 1))
    with pytest.raises(derive.DeriveError, match="refuted"):
        derive.compile(wrong, [x])
    assert derive.compile(wrong, [x], force=True)(2) == 5


def test_accuracy_finds_a_cancellation_and_its_place():
    accuracy = derive.compile([x, x - sp.sin(x)], [x]).accuracy({x: (1e-4, 3)}, samples=400)
    assert accuracy.entry == 1
    assert accuracy.at[x] < 1e-3
    assert 1e-9 < accuracy.relative < 1e-6
    assert f"x={accuracy.at[x]!r}" in str(accuracy)


def test_accuracy_of_a_sound_formula_after_pickling():
    f = pickle.loads(pickle.dumps(derive.compile(sp.exp(x) * y, [x, y])))
    assert 0.3 < f.accuracy({x: (-sp.oo, sp.oo), y: 1}, samples=400).ulps < 2


def test_an_overflow_on_the_way_is_an_infinite_error():
    assert derive.compile(sp.log(sp.cosh(x)), [x]).accuracy({x: (1, 1000)}, samples=100).ulps == math.inf


def test_accuracy_through_a_root():
    f = derive.compile(derive.Root(y**3 + y - x, y, (0, 9)), [x])
    assert f.accuracy({x: (1, 5)}, samples=40).ulps < 4


@pytest.mark.parametrize(
    ("domain", "message"),
    [
        ({}, "no range for x"),
        ({x: (2, 1)}, "empty"),
        ({x: (0, y)}, "two real numbers"),
        ({x: (-2, -1)}, "no real value"),
    ],
)
def test_bad_domains(domain, message):
    with pytest.raises(ExportError, match=message):
        derive.compile(sp.sqrt(x), [x]).accuracy(domain, samples=20)
