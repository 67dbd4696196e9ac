"""Each elementary function is within 2 ulp of Arb over its whole range, on every instruction set."""

import itertools
import math
import runpy
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from flint import arb
from sympy.codegen.cfunctions import Cbrt, expm1, log1p

from derive.checker.values import precision
from export.numeric import compile_function
from export.numeric.elementary import coefficients
from export.numeric.kernel import loop_text
from export.program import lower

x, y = sp.symbols("x y")
NAMES = "exp expm1 log log1p cbrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split()  # noqa: SIM905
FORMULAS = {
    name: ({"expm1": expm1, "log1p": log1p, "cbrt": Cbrt}.get(name) or getattr(sp, name))(x) for name in NAMES
}
FORMULAS |= {"pow": x**y, "atan2": sp.atan2(x, y)}
IN_ARB = {"cbrt": lambda v: v.sgn() * abs(v).root(3), "pow": lambda v, w: v**w}
CLOSEST_TO_A_QUARTER_TURN = 6381956970095103 * 2.0**797
SIZES = [
    0.0,
    5e-324,
    1e-310,
    0.5,
    1.0,
    2.0,
    3.0,
    709.78,
    710.4,
    745.0,
    2.0**53 + 2,
    sys.float_info.max,
    math.inf,
]
EDGES = [*SIZES, *(-size for size in SIZES), math.nan, CLOSEST_TO_A_QUARTER_TURN]


def spread(seed, count=250):
    random = np.random.default_rng(seed)
    sign, uniform = random.choice([-1, 1], count), lambda low, high: random.uniform(low, high, count)
    near_one = sign * (1 + uniform(-1, 1) * 10 ** uniform(-16, 0))
    quarter_turns = np.round(10 ** uniform(0, 10)) * (np.pi / 2)
    ranges = [uniform(-size, size) for size in (1, 4, 45, 750)]
    return np.concatenate(
        [*ranges, sign * 10 ** uniform(-20, 12), sign * 2 ** uniform(-1074, 1024), near_one, quarter_turns]
    )


@cache
def cases(name):
    """Arguments, NumPy's values, and where those are finite and not zero, Arb's as two doubles."""
    first = spread(1)
    with np.errstate(all="ignore"):
        if name in NAMES:
            args = [np.concatenate([first, EDGES, [0.3]])]
        else:
            whole_range = np.random.default_rng(3).uniform(-745, 710, len(first)) / np.log(abs(first))
            pairs = [*zip(first, spread(2)[::-1], strict=True), *zip(first, spread(4), strict=True)]
            pairs += [*zip(abs(first), whole_range, strict=True), *itertools.product(EDGES, EDGES), (2, 3)]
            args = list(np.array(pairs).T)
        numpy = getattr(np, name)(*args)
    ordinary = (
        np.isfinite(numpy) & (numpy != 0) & np.all([np.isfinite(arg) & (arg != 0) for arg in args], axis=0)
    )
    function = IN_ARB.get(name) or getattr(arb, name)
    with precision(1300):
        true = [function(*map(arb, point)).mid() for point in np.array(args).T[ordinary].tolist()]
        parts = [(float(value), float((value - float(value)) / math.ulp(float(value)))) for value in true]
    return args, numpy, ordinary, *np.array(parts).T


@pytest.mark.parametrize("name", FORMULAS)
def test_within_two_ulp_of_arb_and_like_numpy_at_the_edges(compile_native, name):
    args, numpy, ordinary, rounded, ulps_lost = cases(name)
    assert len(numpy) % 2
    values = compile_native(FORMULAS[name], [x, y][: len(args)])(*args)
    ulps = (values[ordinary] - rounded) / np.spacing(np.minimum(abs(rounded), 1.7e308)) - ulps_lost
    assert abs(ulps).max() <= 2
    np.testing.assert_allclose(values[~ordinary], numpy[~ordinary], rtol=3e-16)
    np.testing.assert_array_equal(np.signbit(values[numpy == 0]), np.signbit(numpy[numpy == 0]))


@pytest.mark.parametrize(
    ("expr", "function"),
    [
        (sp.Mod(x, y), np.mod),
        (sp.Min(x, y), np.minimum),
        (sp.Max(x, y), np.maximum),
        (sp.floor(x) + sp.ceiling(y), lambda a, b: np.floor(a) + np.ceil(b)),
        (sp.sign(x) * sp.sqrt(y), lambda a, b: np.sign(a) * np.sqrt(b)),
        (sp.Heaviside(x) - y, lambda a, b: np.heaviside(a, 0.5) - b),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_exact_operations_equal_numpy(compile_native, expr, function):
    args = cases("atan2")[0]
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(compile_native(expr, [x, y])(*args), function(*args))


def test_a_value_depends_neither_on_its_neighbours_nor_on_being_a_scalar():
    f = compile_function(list(FORMULAS.values()), [x, y])
    a, b = spread(5, 20), spread(6, 20)
    np.testing.assert_array_equal(np.array(f(a, b)).T, list(map(f, a.tolist(), b.tolist())))


def test_the_same_text_compiles_for_neon():
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple("aarch64-unknown-linux-gnu").create_target_machine(features="+neon")
    text = loop_text(lower([*FORMULAS.values(), sp.elliptic_f(x, y)], [x, y]), lanes=4, has_fma=True)
    assembly = machine.emit_assembly(llvm.parse_assembly(text))
    assert any("fmla" in line and ".2d" in line for line in assembly.splitlines())
    assert not any(f"bl\t{name}\n" in assembly for name in (*FORMULAS, "fma", "floor", "sqrt"))


def test_the_coefficients_are_those_that_the_script_computes():
    script = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "fit_coefficients.py"))
    assert script["source"]() == Path(coefficients.__file__).read_text()
