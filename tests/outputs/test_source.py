import os
import subprocess
import sys

import pytest
import sympy as sp

import derive
from derive.errors import RefutedError
from derive.outputs.source import derivation_files, formula_files

x, y = sp.symbols("x y")
T, length, g = sp.symbols("T l g", positive=True)
theta = sp.Symbol("θ", real=True)
w = sp.Function("w")


@pytest.fixture(scope="module")
def pendulum():
    d = derive.Derivation("Pendulum")
    d.describe(T, "period", unit="s")
    d.describe(length, "length of the cord", unit="m")
    d.describe(g, "gravity", unit="m/s^2")
    d.describe(theta, "amplitude")
    d.assume(theta > 0, theta < 3)
    period = 2 * sp.pi * sp.sqrt(length / g) / sp.sqrt(sp.cos(theta / 2))
    d["period"] = d.given(sp.Eq(T, period), "a rule of thumb")
    d["near"] = d["period"].approximate(sp.cos(theta / 2), 1 - theta**2 / 8, {theta: (0, sp.S.Half)})
    d["series"] = d["period"].series(theta, 0, 4)
    d["theorem"] = d.given(sp.Eq(y, w(x).diff(x)))
    d["limit"] = d.given(sp.Le(x, y))
    d["implicit"] = d.given(sp.Eq(x, sp.cos(x * y)))
    d["wave"] = d.given(sp.Eq(y, sp.besselj(0, x)))
    return d


def comment_of(step):
    source = derive.code(step, [length, g, theta], language="fortran")
    return " ".join(word for line in source.splitlines() if "!" in line for word in line.split()[1:])


def test_the_comment_gives_formula_meanings_units_and_conditions(pendulum):
    comment = comment_of(pendulum["period"])
    assert "T = 2*pi*sqrt(l)/(sqrt(g)*sqrt(cos(θ/2))) (a rule of thumb)" in comment
    assert "l length of the cord [m] g gravity [m/s^2] theta amplitude; the formula's θ" in comment
    assert "Returns: period [s]" in comment
    assert "Holds for l > 0, g > 0, 0 <= θ <= 3." in comment


def test_the_comment_says_where_an_approximation_holds(pendulum):
    comment = comment_of(pendulum["near"])
    assert "T ~= " in comment
    assert "Holds for l > 0, g > 0, 0 <= θ <= 1/2." in comment
    assert "stands for cos(θ/2) where 0 <= θ <= 1/2, with a relative error of at most 0.00016" in comment
    assert "where θ is small, with an error of order θ^4" in comment_of(pendulum["series"])


def test_a_formula_reads_as_it_would_be_written():
    source = derive.code(sp.sin(x) ** 2 / 3 - sp.sin(x) * y + sp.pi**2, [x, y], language="c")
    assert source.splitlines()[-6:] == [
        "double f(double x, double y)",
        "{",
        "    const double sin_x = sin(x);",
        "    /* 9.869604401089358 is pi^2 */",
        "    return (1.0 / 3.0 * sin_x - y) * sin_x + 9.869604401089358;",
        "}",
    ]


def test_a_derivation_leaves_out_what_is_no_function(pendulum):
    written = derivation_files(pendulum, language="matlab", stem="my-pendulum", self_test=True)
    assert list(written.files) == ["period.m", "near.m", "series.m", "my_pendulum_test.m"]
    assert "function T = period(g, l, theta)" in written.files["period.m"]
    assert list(written.left_out) == ["theorem", "limit", "implicit", "wave"]
    assert "any function w" in written.left_out["theorem"]
    assert "besselj" in written.left_out["wave"]


def test_a_root_in_its_own_letter_is_a_function():
    d = derive.Derivation("Kepler")
    d["anomaly"] = d.given(sp.Eq(y, derive.Root(y - sp.sin(y) / 2 - x, y, (0, 7))))
    assert "double anomaly(double x)" in derivation_files(d, language="c", stem="k").files["k.h"]


def test_a_chosen_result_is_written_or_refused(pendulum):
    (source,) = derivation_files(pendulum, language="rust", stem="p", results=["near"]).files.values()
    assert source.count("pub fn") == 1
    with pytest.raises(derive.DeriveError, match="'limit' cannot be exported: it is no equation"):
        derivation_files(pendulum, language="rust", stem="p", results=["near", "limit"])
    with pytest.raises(derive.DeriveError, match="no result that is a function"):
        derivation_files(derive.Derivation("Empty"), language="c", stem="p")


def test_a_refuted_result_needs_force_and_carries_a_warning():
    d = derive.Derivation("A slip")
    d["square"] = d.claim(sp.Eq((x + 1) ** 2, x**2 + 1))
    with pytest.raises(RefutedError):
        derive.code([x, d["square"]], [x], language="c")
    with pytest.raises(RefutedError):
        derivation_files(d, language="c", stem="slip")
    assert "WARNING: this result is refuted" in derive.code(d["square"], [x], language="c", force=True)


@pytest.mark.parametrize(
    ("expr", "options", "message"),
    [
        (sp.zeta(x), {}, "C cannot express zeta"),
        (sp.LambertW(x), {"language": "rust"}, "Rust cannot express LambertW"),
        (derive.Root(sp.airyai(y) - x, y, (0, 1)), {}, "cannot express airyai"),
        (sp.Integral(y**-y, (y, x, sp.oo)), {}, "Integral is exported only if its range is finite"),
        (sp.Integral(abs(y - x), (y, 0, 1)), {}, "no kink or jump"),
        (sp.Function("erf")(x), {}, "erf.* is undefined"),
        (x + y, {}, "y is not among the arguments"),
        (sp.I * x, {}, "not real"),
        ("x + 1", {}, "not a SymPy expression"),
        (sp.zeros(0, 2), {}, "empty matrix"),
        (x, {"language": "fortan"}, "Did you mean 'fortran'"),
        (x, {"language": None}, "no language None"),
        (x, {"name": "f(); int g"}, "cannot be called .* such as 'f_int_g'"),
        (x, {"name": "y0"}, "taken in C"),
        (x, {"name": "lambda", "language": "python"}, "such as 'lambda_'"),
        (x, {"name": "SUM", "language": "fortran"}, "taken in Fortran"),
        (x, {"name": 3}, "must be text"),
    ],
)
def test_refusals(expr, options, message):
    with pytest.raises(derive.DeriveError, match=message):
        derive.code(expr, [x], **{"language": "c"} | options)


def test_a_self_test_with_nothing_to_check_is_refused():
    with pytest.raises(derive.DeriveError, match="no point with a sure real value"):
        formula_files(sp.sqrt(-1 - x**2), language="c", stem="f", self_test=True)


def test_a_lone_formula_takes_its_symbols_in_order():
    a = sp.IndexedBase("a")
    files = formula_files(sp.Eq(y, x * T + a[1] * g), language="python", stem="math").files
    assert "def math(a_1, g, T, x):" in files["math_.py"]


def test_a_formula_with_shared_parts_is_not_spelt_out():
    expr = x
    for _ in range(60):
        expr = sp.Add(sp.sin(expr, evaluate=False), sp.cos(expr, evaluate=False), evaluate=False)
    source = derive.code(expr, [x], language="c")
    assert "too long to repeat" in source
    assert source.count("sin(") == 60


def test_output_does_not_depend_on_the_hash_seed():
    script = """
import sympy as sp, derive
from derive.outputs.source import formula_files
a, b, c, A = sp.symbols("a b c A")
z = sp.Dummy("z")
pieces = sp.Piecewise((sp.Min(a, b, c), (a > 0) & (b > 0) | (c < A)), (sp.Max(A, b) * sp.erf(c), True))
exprs = [pieces, derive.Root(z**3 + z - a * b, z, (-99, 99)), sp.exp(a * c) - 1 + sp.sqrt(A**2 + 1) - A]
for language in ("c", "fortran", "matlab"):
    print(ascii(formula_files(exprs, language=language, stem="f", gradient=True, self_test=True).files))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
