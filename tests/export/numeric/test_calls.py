"""The compiled function behaves like a ufunc."""

import copy
import gc
import math
import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from scipy import integrate, optimize

from export.errors import ExportError
from export.numeric import compile_function
from export.numeric.machine import host

x, y, z = sp.symbols("x y z")
LARGE = 700_001


def numbers(*shape):
    return np.random.default_rng(0).uniform(1, 2, shape)


@pytest.fixture
def f(compile_either):
    return compile_either(x * y - x, [x, y], threads=3)


@pytest.mark.parametrize(
    "value", [3, 3.0, np.float64(3), np.float32(3), np.int8(3), Fraction(3), sp.S(3), np.array(3)]
)
def test_scalars_give_a_float(f, value):
    for _ in range(2):  # the first call compiles
        assert type(f(value, -1)) is float
        assert f(value, -1) == -6


def test_integers_do_not_wrap_or_truncate(compile_either):
    f = compile_either(x**5 / y, [x, y])
    assert f(np.array([10**6]), np.array([4], np.uint8)).tolist() == [2.5e29]
    assert f(10**30, True) == pytest.approx(1e150)


def test_every_length_stays_within_its_array(compile_native):
    f = compile_native(x + 1, [x])
    for length in range(40):
        guarded = np.zeros(length + 2)
        f(np.arange(length, dtype=float), out=guarded[1:-1])
        assert guarded.tolist() == [0, *range(1, length + 1), 0]


def test_broadcasting(f):
    @settings(max_examples=60)
    @given(mutually_broadcastable_shapes(num_shapes=2, max_dims=4, min_side=0, max_side=7))
    def check(shapes):
        a, b = (numbers(*shape) for shape in shapes.input_shapes)
        np.testing.assert_array_equal(f(a, b), a * b - a, strict=True)

    check()


@pytest.mark.parametrize(
    "make",
    [
        lambda: (numbers(LARGE), numbers(LARGE)[::-1]),
        lambda: (numbers(LARGE), 1.5),
        lambda: (numbers(701, 1), numbers(1, 1003)),
        lambda: (numbers(3, 1, 70_001), numbers(2, 1)),
        lambda: (numbers(300, 900).T, numbers(900, 600)[:, ::2]),
        lambda: (np.arange(LARGE), numbers(LARGE).astype(">f8")),
        lambda: (np.zeros(99, "i1,f8")["f1"] + 1, np.frombuffer(bytes(1 + 8 * 99), offset=1)),
    ],
)
def test_layouts_and_threads(f, make):
    a, b = make()
    np.testing.assert_array_equal(f(a, b), a * b - a, strict=True)


def test_scalar_parameters_are_hoisted_without_changing_a_digit():
    f = compile_function(
        [sp.sin(x * sp.exp(y)) + sp.Piecewise((sp.log(z), z > y), (x, True)), sp.atan(y)], [x, y, z]
    )
    a = numbers(LARGE)
    np.testing.assert_array_equal(f(a, 0.5, 2.0), f(a, np.full(LARGE, 0.5), np.full(LARGE, 2.0)))


@pytest.mark.parametrize("layout", [lambda a: a, lambda a: a[::-1], lambda a: a.astype(np.int32)])
def test_no_temporary_grows_with_the_input(f, layout):
    a, out = layout(numbers(3_000_000)), np.empty(3_000_000)
    f(a, a, out=out)
    tracemalloc.start()
    f(a, a, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out.nbytes / 5


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (np.s_[:], np.s_[:]),
        (np.s_[:-1], np.s_[1:]),
        (np.s_[1:], np.s_[:-1]),
        (np.s_[::-1], np.s_[:]),
        (np.s_[:1], np.s_[:]),
    ],
)
def test_out_may_overlap_an_input(f, source, target):
    a = numbers(LARGE)
    expected, out = np.broadcast_to(a[source] * 3 - a[source], a[target].shape), a[target]
    assert f(a[source], 3, out=out) is out
    np.testing.assert_array_equal(out, expected)


def test_two_outputs_may_swap_their_inputs(compile_either):
    a, b = np.arange(21.0), np.ones(21)
    compile_either([y, x], [x, y])(a, b, out=(a, b))
    assert (a.tolist(), b.tolist()) == ([1] * 21, list(range(21)))


def test_out_of_another_dtype_or_layout(f):
    out = np.zeros((4, 6), np.float32)
    f(np.arange(3), 3, out=out[:, ::2])
    assert out.tolist() == [[0, 0, 2, 0, 4, 0]] * 4
    assert f(2, 3, out=np.zeros((), np.float32)) == 4


def test_lists_matrices_and_constants(compile_either):
    f = compile_either([sp.Matrix([[x, 1], [x * y, y]]), sp.pi, x > y], [x, y])
    matrix, constant, test = f([1, 2, 3], 2)
    assert matrix.tolist() == [[[v, 1], [2 * v, 2]] for v in (1, 2, 3)]
    assert (constant.tolist(), test.tolist()) == ([math.pi] * 3, [0, 0, 1])
    assert f(1, 2)[0].tolist() == [[1, 1], [2, 2]]
    out = np.empty((3, 2, 2))
    np.testing.assert_array_equal(f([1, 2, 3], 2, out=(out, None, None))[0], matrix)
    assert compile_either([x], x)(2.0) == (2.0,)
    assert compile_either(sp.sqrt(2), [])() == math.sqrt(2)


def test_more_operands_than_a_ufunc_may_have(compile_either):
    args = sp.symbols("a:100")
    values = compile_either([a + 1 for a in args], args)(*range(100))
    assert values == tuple(range(1, 101))


def test_masks_are_kept(f):
    assert f(np.ma.array([1, 2, 3], mask=[0, 1, 0]), np.ma.array([3, 3, 3], mask=[0, 0, 1])).tolist() == [
        2,
        None,
        None,
    ]


def test_gradient_and_jacobian(compile_either):
    f = compile_either([x**2 * abs(y), sp.Max(x, y) + sp.floor(x) + sp.Mod(x, 2)], [x, y])
    assert f.jacobian()(3.5, -2).tolist() == [[14, -12.25], [2, 0]]
    assert [part.tolist() for part in f.gradient([y])([3.5], -2)] == [[[-12.25]], [[0]]]
    with pytest.raises(ExportError, match="z is not an argument"):
        f.gradient(z)


def test_elliptic_slopes_do_not_cancel_at_a_small_parameter(compile_either):
    f = compile_either([sp.elliptic_f(x, y), sp.elliptic_e(x, y), sp.elliptic_k(y), sp.elliptic_e(y)], [x, y])
    at_zero = np.array([8 - math.sin(8), math.sin(8) - 8, math.pi, -math.pi]) / 8
    np.testing.assert_allclose(f.jacobian(y)(4, [0, 1e-15])[..., 0], [at_zero, at_zero], rtol=1e-14)
    for expr in (sp.elliptic_f(x, y), sp.elliptic_e(x, y), sp.elliptic_k(y), sp.elliptic_e(y)):
        slope = compile_either(expr, [x, y]).gradient(y)
        true = [float(expr.diff(y, order).subs({x: -5.0, y: 0.7})) for order in (1, 2)]
        np.testing.assert_allclose(
            [slope(-5, 0.7).item(), slope.gradient(y)(-5, 0.7).item()], true, rtol=1e-13
        )


def test_functions_and_their_derivatives_as_independent_arguments(compile_either):
    q = sp.Function("q")(x)
    assert compile_either(x * q * q.diff(x) ** 2, [x, q, q.diff(x)]).gradient()(2, 3, 5).tolist() == [
        75,
        50,
        60,
    ]


def test_pickles_and_copies(f):
    f(1.0, 2.0)
    for twin in (pickle.loads(pickle.dumps(f)), copy.deepcopy(f)):
        assert (twin(2, 5), twin([2], 5).tolist()) == (8, [8])
    assert pickle.loads(pickle.dumps(f.gradient()))(2, 5).tolist() == [4, 2]


def test_low_level_callables_outlive_their_function(compile_either):
    one, two = (
        compile_either(sp.sin(x), [x]).low_level_callable(),
        compile_either(x * y, [x, y]).low_level_callable(),
    )
    gc.collect()
    assert integrate.quad(one, 0, math.pi)[0] == pytest.approx(2)
    assert integrate.quad(two, 0, 1, args=(6,))[0] == pytest.approx(3)
    assert integrate.nquad(two, [(0, 1), (0, 2)])[0] == pytest.approx(1)
    with pytest.raises(ExportError, match="one real number"):
        compile_either([x, y], [x, y]).low_level_callable()


def test_curve_fit_can_count_the_parameters(f):
    assert optimize.curve_fit(f, np.arange(5), 2 * np.arange(5) + [0, 1e-9, 0, 0, 0])[0] == pytest.approx([3])


def test_calls_from_many_threads():
    f, a = compile_function(sp.exp(x) * y, [x, y]), numbers(200_001)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda k: (f(a, k), f(1.0, k)), range(8)))
    for k, (array, scalar) in enumerate(results):
        np.testing.assert_allclose(array, np.exp(a) * k, rtol=1e-15)
        assert scalar == pytest.approx(math.e * k)


@pytest.mark.skipif(host() is None, reason="LLVM cannot run here")
def test_scalar_calls_leak_no_references():
    f, value = compile_function([x + y, x], [x, y]), float("2.5")
    f(value, value)
    references, blocks = sys.getrefcount(value), sys.getallocatedblocks()
    for _ in range(10_000):
        f(value, value)
    assert sys.getrefcount(value) == references
    assert sys.getallocatedblocks() - blocks < 1000


@pytest.mark.parametrize(
    ("values", "out", "message"),
    [
        (("1.5", 1), None, "value of x holds no numbers"),
        ((1, None), None, "value of y holds no numbers"),
        ((1, z), None, "value of y is not a number"),
        ((10**400, 1), None, "value of x is not a number"),
        (([[1], [1, 2]], 1), None, "value of x is not a number"),
        (([1, 2], [1, 2, 3]), None, r"\(2,\), \(3,\) cannot be broadcast"),
        (([1, 2], 1), np.empty(1), "out has the shape"),
        (([1, 2], 1), np.empty(2, int), "cannot take float64"),
        (([1, 2], 1), np.broadcast_to(0.0, 2), "read-only"),
        (([1, 2], 1), [0, 0], "NumPy array for each"),
    ],
)
def test_bad_values_are_named(f, values, out, message):
    f(1.0, 1.0)
    with pytest.raises(ExportError, match=message):
        f(*values, **({} if out is None else {"out": out}))


def test_a_wrong_count_of_values_or_threads(f):
    for _ in range(2):
        with pytest.raises(TypeError, match="takes 2 values, but got 1"):
            f(1.0)
    with pytest.raises(ExportError, match="threads"):
        compile_function(x, [x], threads=0)


def run_python(setup, check):
    lines = [setup, "import sympy as sp", "from export.numeric import compile_function", "x = sp.Symbol('x')"]
    lines += [
        "f = compile_function(sp.exp(x) + sp.elliptic_k(x), [x])",
        "assert 2.57 < f(0.0) == f([0])[0] < 2.58",
        check,
    ]
    finished = subprocess.run(
        [sys.executable, "-c", "\n".join(lines)], capture_output=True, text=True, check=False
    )
    assert (finished.returncode, finished.stderr) == (0, "")


def test_numpy_serves_without_llvmlite():
    run_python("import sys; sys.modules['llvmlite'] = None", "assert f.backend == 'numpy'")


def test_beside_numba():
    # Only the child imports numba: the finite-element tests must be the first to, with its JIT off.
    run_python(
        "import numba; before = numba.njit(lambda v: v + 1); before(1)",
        "assert f.backend == 'llvm' and numba.njit(lambda v: 2 * v)(before(1)) == 4 and f(0.5) > 3",
    )
