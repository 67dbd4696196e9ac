"""derive.compile beside its peers, at a million points and with equal thread counts.

python benchmarks/numeric.py [--threads N] [--only WORKLOAD ...]

Every peer is a function that takes NumPy arrays and returns a new one. Its result is compared with
derive's before it is timed. The contestants take turns, and each keeps its best time.
"""

import argparse
import ctypes
import math
import os
import platform
import shutil
import statistics
import subprocess
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import sympy as sp
from scipy import optimize, special
from scipy.optimize import elementwise

import derive

POINTS = 1_000_000
ROUNDS = 7
x, y, z = sp.symbols("x y z", positive=True)


def workloads():
    """Name: (expression, {argument: range})."""
    column = derive.mechanics.column()
    exact, cardano = column["exact"].expr.rhs, column["cardano"].expr.rhs
    theta, m = sorted(exact.free_symbols, key=str)
    load = {m: (0.5, 1.2), theta: (0.001, 0.1)}
    sin, cos = sp.sin(x), sp.cos(x)
    return {
        "rational": (
            sp.Rational(3, 2) * (1 - y**2 + (1 - x) * (y**2 - 4 * z**2)) / ((1 - x) * (1 - x * y**3)),
            {x: (0.5, 0.95), y: (0.5, 0.95), z: (0, 0.25)},
        ),
        "trigonometric": (
            (1 - sp.tan(x) ** 2 / (2 * y)) / (1 + sin**2 * (1 - 6 * cos) / (2 * y * (1 + 6 * cos**3))),
            {x: (0.1, 0.5), y: (2, 5)},
        ),
        "cardano": (cardano, load | {m: (0.5, 0.95)}),
        "elliptic": (
            sp.elliptic_f(sp.acos(theta / (x + theta)), sp.pi**2 * m * (x + theta) ** 2 / 16)
            - sp.pi * sp.sqrt(m) / 2,
            {x: (0.05, 0.5)} | load,
        ),
        "series": (sum(sp.tanh(n * sp.pi * x / 2) / n**5 for n in range(1, 16, 2)), {x: (1, 4)}),
        "exponential": (
            sp.exp(-((sp.log(x) - y) ** 2) / (2 * z**2)) / (x * z * sp.sqrt(2 * sp.pi)),
            {x: (0.1, 10), y: (-1, 1), z: (0.5, 2)},
        ),
        "root": (exact, load),
    }


def plain(expr, args):
    """The formula in symbols without assumptions and with plain names, which every peer can print."""
    names = sp.symbols(f"a:{len(args)}")
    return expr.xreplace(dict(zip(args, names, strict=True))), names


def in_slices(fill, threads):
    """For a peer without threads of its own: `fill(out, *arrays)` on equal slices, side by side."""
    pool = ThreadPoolExecutor(threads)

    def run(*arrays):
        out = np.empty(len(arrays[0]))
        slices = zip(*(np.array_split(array, threads) for array in (out, *arrays)), strict=True)
        list(pool.map(lambda parts: fill(*parts), slices) if threads > 1 else [fill(out, *arrays)])
        return out

    return run


def threaded(function, threads):
    return function if threads == 1 else in_slices(lambda out, *a: np.copyto(out, function(*a)), threads)


def with_numpy(expr, args, threads):
    modules = [{"elliptic_f": special.ellipkinc}, "scipy", "numpy"]
    return threaded(sp.lambdify(args, expr, modules, cse=True), threads)


def with_numexpr(expr, args, threads):
    import numexpr

    numexpr.set_num_threads(threads)
    return sp.lambdify(args, expr.subs(sp.pi, math.pi), "numexpr")


def with_numba(expr, args, threads):
    import numba

    numba.set_num_threads(threads)
    signature = numba.float64(*[numba.float64] * len(args))
    scalar = sp.lambdify(args, expr, "math", cse=True)
    return numba.vectorize([signature], target="parallel" if threads > 1 else "cpu")(scalar)


def with_symengine(expr, args, threads):
    import symengine

    function = symengine.Lambdify(args, [expr], backend="llvm", cse=True)
    return threaded(lambda *arrays: function(np.stack(arrays, -1)).ravel(), threads)


def with_jax(expr, args, threads):
    import jax

    jax.config.update("jax_enable_x64", True)
    function = jax.jit(sp.lambdify(args, expr, "jax", cse=True))
    resident = {}  # JAX is spared the copy of its inputs

    def run(*arrays):
        if not resident:
            resident.update(enumerate(map(jax.device_put, arrays)))
        return function(*resident.values()).block_until_ready()

    return run


def with_gcc(expr, args, threads, flags=()):
    if not shutil.which("gcc"):
        return None
    shared, (result,) = sp.cse(expr)
    lines = [f"double {arg} = p{arg}[i];" for arg in args] + [
        f"double {s} = {sp.ccode(e)};" for s, e in shared
    ]
    pointers = "".join(f", const double *restrict p{arg}" for arg in args)
    loop = f"for (long i = 0; i < n; i++) {{ {' '.join(lines)} out[i] = {sp.ccode(result)}; }}"
    with tempfile.TemporaryDirectory() as folder:
        source, code, library = (Path(folder, name) for name in ("f.c", "f.o", "f.so"))
        source.write_text(f"#include <math.h>\nvoid f(long n, double *restrict out{pointers}) {{ {loop} }}\n")
        subprocess.run(["gcc", "-O3", "-march=native", *flags, "-fPIC", "-c", source, "-o", code], check=True)
        # Linked without the flags: -ffast-math there would flush subnormals in the whole process.
        subprocess.run(["gcc", "-shared", code, "-o", library, "-lm"], check=True)
        function = ctypes.CDLL(str(library)).f
    return in_slices(lambda *a: function(ctypes.c_long(len(a[0])), *(v.ctypes for v in a)), threads)


PEERS = {
    "NumPy/SciPy": with_numpy,
    "numexpr": with_numexpr,
    "numba": with_numba,
    "symengine": with_symengine,
    "JAX": with_jax,
    "gcc": with_gcc,
}
MARKS = {"gcc -ffast-math": partial(with_gcc, flags=["-ffast-math"])}


def inputs_for(ranges, count=POINTS):
    random = np.random.default_rng(0)
    return [random.uniform(low, high, count) for low, high in ranges.values()]


def best_times(contestants, arrays, rounds=ROUNDS):
    """Nanoseconds a point. A turn is at least two calls and 80 ms, so that a fast contestant runs warm."""
    best = dict.fromkeys(contestants, math.inf)
    for _ in range(rounds):
        for name, function in contestants.items():
            began, calls = time.perf_counter(), 0
            while calls < 2 or time.perf_counter() - began < 0.08:
                best[name] = min(best[name], timeit.timeit(partial(function, *arrays), number=1))
                calls += 1
    return {name: seconds / len(arrays[0]) * 1e9 for name, seconds in best.items()}


def table(header, rows):
    def cell(value):
        if not isinstance(value, float):
            return value or "-"
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(cell, row)) + " |")
    print(flush=True)


def race_arrays(cases, threads):
    rows, ratios = [], []
    for name, (expr, ranges) in cases.items():
        arrays, ours = inputs_for(ranges), derive.compile(expr, list(ranges), threads=threads)
        makers = {"NumPy/SciPy": with_numpy} if expr.has(sp.elliptic_f) else PEERS | MARKS
        others = {
            peer: made for peer, make in makers.items() if (made := make(*plain(expr, ranges), threads))
        }
        for peer, function in others.items():
            np.testing.assert_allclose(function(*arrays), ours(*arrays), rtol=1e-8, atol=1e-12, err_msg=peer)
        if name == "rational":
            others["copy"] = in_slices(lambda out, first, *_: np.copyto(out, first), threads)
        times = best_times({"derive": ours} | others, arrays)
        ratios.append(min(times.get(peer, math.inf) for peer in PEERS) / times["derive"])
        rows.append([name, *map(times.get, ["derive", *PEERS, *MARKS]), ratios[-1]])
        if "copy" in times:
            print(f"\nrational takes {times['derive'] / times['copy']:.2f} times a copy of one array.")
    table(["ns a point", "derive", *PEERS, *MARKS, "best peer / derive"], rows)
    print(f"Geometric mean {statistics.geometric_mean(ratios):.2f}, least {min(ratios):.2f}.")


def race_roots(root, ranges, threads):
    (found,) = root.atoms(derive.Root)
    args = list(ranges)
    modules = [{"elliptic_f": special.ellipkinc}, "scipy", "numpy"]
    residual = sp.lambdify([found.unknown, *args], found.expr, modules, cse=True)
    scalar_residual = sp.lambdify([found.unknown, *args], found.expr, [modules[0], "math"], cse=True)
    bracket = sp.lambdify(args, list(found.bracket), "numpy")

    def ends(*arrays):
        return np.broadcast_arrays(*bracket(*arrays), arrays[0])[:2]

    def brentq(*arrays):
        points = zip(*(array.tolist() for array in (*ends(*arrays), *arrays)), strict=True)
        return np.array(
            [optimize.brentq(scalar_residual, low, high, tuple(rest)) for low, high, *rest in points]
        )

    def find_root(*arrays):
        return elementwise.find_root(residual, ends(*arrays), args=arrays).x

    ours = derive.compile(found, args, threads=threads)
    time_of_ours = best_times({"derive": ours}, inputs_for(ranges), 3)["derive"]
    rows = [["derive", f"{POINTS:,}", time_of_ours, 1.0]]
    # More threads only slow a Python loop down.
    for name, function, count in (
        ("brentq", brentq, 5_000),
        ("find_root", threaded(find_root, threads), 100_000),
    ):
        arrays = inputs_for(ranges, count)
        np.testing.assert_allclose(function(*arrays), ours(*arrays), rtol=1e-8, err_msg=name)
        taken = best_times({name: function}, arrays, 2)[name]
        rows.append([name, f"{count:,}", taken, taken / time_of_ours])
    table(["exact deflection", "points", "ns a point", "times derive's"], rows)


def first_call(make, arrays):
    """Milliseconds from the formula to the first result, without SymPy's cache."""
    sp.core.cache.clear_cache()
    return timeit.timeit(lambda: make()(*arrays), number=1) * 1e3


def race_overheads(cases):
    rows = []
    for name, (expr, ranges) in ({"x + y": (x + y, {x: (0, 1), y: (0, 1)})} | cases).items():
        if expr.has(sp.elliptic_f):
            continue
        arrays, (expr, args) = inputs_for(ranges, 100), plain(expr, ranges)
        point = ", ".join(repr(float(array[0])) for array in arrays)
        calls = [
            min(timeit.repeat(f"f({point})", globals={"f": function}, number=5000, repeat=20)) / 5000 * 1e9
            for function in (derive.compile(expr, args), sp.lambdify(args, expr, "math"))
        ]
        makers = partial(derive.compile, expr, args), partial(with_numba, expr, args, 1)
        builds = [min(first_call(make, arrays) for _ in range(3)) for make in makers]
        rows.append([name, *calls, calls[0] / calls[1], *builds, builds[0] / builds[1]])
    table(["", "scalar call, ns", 'lambdify "math"', "ratio", "compiling, ms", "numba", "ratio"], rows)


def time_large():
    expr = sp.Add(*(sp.sin(k * x + y) * (z + k) / (k + x * y) for k in range(1, 1113)))
    taken = first_call(partial(derive.compile, expr, [x, y, z]), [np.ones(100)] * 3)
    print(f"An expression of {sp.count_ops(expr):,} operations compiles in {taken / 1e3:.1f} s.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="WORKLOAD")
    options = parser.parse_args()
    if hasattr(
        os, "sched_setaffinity"
    ):  # JAX has no setting for its threads: it takes every core that it sees
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.threads])
    cases = {name: case for name, case in workloads().items() if name in (options.only or [name])}
    print(f"{platform.machine()}, Python {platform.python_version()}, threads: {options.threads}")
    root = cases.pop("root", None)
    if cases:
        race_arrays(cases, options.threads)
    if root:
        race_roots(*root, options.threads)
    if not options.only:
        race_overheads(cases)
        time_large()


if __name__ == "__main__":
    main()
