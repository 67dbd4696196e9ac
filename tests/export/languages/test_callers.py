"""The text of `derive.code`, called from a program such as its user would write."""

import numpy as np
import pytest
import sympy as sp

import derive
from derive.outputs.source import derivation_files, formula_files
from export.languages import LANGUAGES, source_files

x, y, z = sp.symbols("x y z")

CALLERS = {
    "c": """\
#include <stdio.h>
double f(double x, double y);
int main(void) { printf("%.17g\\n", f(3, 4)); return 0; }
""",
    "fortran": """\
program caller
  use f_mod
  implicit none
  print *, sum(f([3d0, 3d0], 4d0)) / 2
end program caller
""",
    "python": "from f import f\nprint(f(3, 4))\n",
    "matlab": "fprintf('%.17g\\n', f(int32(3), 4));\n",
    "rust": 'include!("f.rs");\nfn main() { println!("{}", f(3.0, 4.0)); }\n',
    "javascript": 'import { f } from "./f.mjs";\nconsole.log(f(3, 4));\n',
}
HOSTILE = [
    "*/ #error /* ??/",
    'a """ b \'\'\' """" c\\',
    "\n#error\r\nerror stop\u2028throw 1;\x00\x0c\u202e\ud800",
    "\n%{\n",
    r"\N{x} \u12 \x C:\users ``` ```` {0} {body}",
    "Żółć & 100% " + "\\" * 200 + " " + '"' * 200 + " " + "*/" * 100 + "?" * 200,
]


def call(run, language, source):
    suffix = LANGUAGES[language].suffix
    done = run(language, {f"f{suffix}": source, f"caller{suffix}": CALLERS[language]}, "f", "caller")
    assert done.returncode == 0, done.stderr
    return float(done.stdout)


def test_users_text_stays_text(language, run, passes):
    d = derive.Derivation(" ".join(HOSTILE))
    a, b = sp.symbols("a b", cls=sp.Dummy)
    a.name, b.name = HOSTILE[0], HOSTILE[1]
    d.describe(a, " ".join(HOSTILE), unit="m")
    d.describe(z, HOSTILE[1])
    for why in HOSTILE:
        d[why] = d.given(sp.Eq(z, a / b + sp.Rational(1, 2)), why)
    source = derive.code(d[HOSTILE[2]], [a, b], language=language)
    assert "Żółć & 100%" in source
    assert call(run, language, source) == 1.25
    assert passes(language, derivation_files(d, language=language, stem='*/ "\n', self_test=True).files)


def test_cpp_includes_the_header(run):
    caller = """\
#include <cmath>
#include <cstdio>
#include "beam.h"
#include "beam.h"
int main() { double value, slopes[2]; beam(3, 4, &value, slopes); std::printf("%g %g", value, slopes[1]); }
"""
    new, this = sp.symbols("new this")
    files = formula_files(new * this**2, language="c", stem="beam", gradient=True).files
    assert list(files) == ["beam.c", "beam.h"]
    assert run("c++", {**files, "caller.cpp": caller}, "beam", "caller").stdout == "48 24"


def test_a_self_test_fails_on_a_wrong_value(language, function, run):
    values = {1: 1 + 1e-11, 2: np.nan, -1: 1, 4: 2, np.inf: 1}
    files = source_files([function("f", sp.sqrt(x), [x], values)], LANGUAGES[language], "f", self_test=True)
    done = run(language, files, "f", "f_test")
    assert done.returncode != 0
    assert "4 of 5 checks failed" in done.stdout


ON_ARRAYS = [
    sp.Piecewise((sp.sqrt(x) * y, x > 0), (sp.log(y), y > -1), (0, True)),
    x**y + sp.Mod(x, y),
    derive.Root(z**3 + z - x * y, z, (0, 2)),
    sp.elliptic_f(x, y / 4) + sp.erfc(x * y),
    sp.Sum(y, (z, 1, 0 * x + sp.floor(x) - 5)),
    sp.Max(x, 1),
    y,
    sp.Integer(2),
    sp.Matrix([[x, 1, y], [x * y, y, 0]]),
]
COLUMN, ROW = np.array([[-2.0], [0.5], [3.0]]), np.array([-3.0, -0.5, 1.0, 2.5])


@pytest.fixture(scope="module")
def compiled_values():
    return derive.compile(ON_ARRAYS, [x, y])(COLUMN, ROW)


def test_python_broadcasts_as_compile_does(compiled_values):
    space = {}
    exec(derive.code(ON_ARRAYS, [x, y], language="python"), space)  # noqa: S102
    for got, expected in zip(space["f"](COLUMN, list(ROW)), compiled_values, strict=True):
        np.testing.assert_allclose(got, expected, rtol=1e-13, strict=True)
    assert not np.shares_memory(space["f"](0, ROW)[6], ROW)
    assert all(isinstance(value, float) for value in space["f"](1, 2)[:-1])


def test_matlab_broadcasts_as_compile_does(compiled_values, run):
    caller = f"""\
results = cell(1, {len(ON_ARRAYS)});
[results{{:}}] = f([-2; 0.5; 3], [-3, -0.5, 1, 2.5]);
for i = 1:numel(results)
    assert(isreal(results{{i}}));
    fprintf('%s;%s\\n', num2str(size(results{{i}})), sprintf('%.17g ', results{{i}}));
end
"""
    files = {"f.m": derive.code(ON_ARRAYS, [x, y], language="matlab"), "caller.m": caller}
    lines = run("matlab", files, "f", "caller").stdout.splitlines()
    for line, expected in zip(lines, compiled_values, strict=True):
        shape, values = (part.split() for part in line.split(";"))
        got = np.array(values, dtype=float).reshape([int(size) for size in shape], order="F")
        got = np.moveaxis(got, (-2, -1), (0, 1))  # a matrix's own axes come first in MATLAB
        np.testing.assert_allclose(got, expected, rtol=1e-13, strict=True)
