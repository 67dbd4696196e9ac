import csv
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.cli import main

CANTILEVER = str(Path(__file__).parents[2] / "examples" / "cantilever.py")
BEAM = ["E=200GPa", "I=1000cm^4", "l=2m"]
OWN = """
from sympy import Eq, pi, sin, symbols, Matrix, MatrixSymbol
import derive
x, y, z, n, omega = symbols("x y z n omega", real=True)
d = derive.Derivation("Own")
d.describe(n, unit="rpm")
d.describe(omega, unit="rad/s")
d["omega"] = d.given(Eq(omega, 2 * pi * n))
d["exact"] = d.given(Eq(y, sin(2 * x)))
d["small"] = d["exact"].approximate(sin(z), z, {z: (-0.2, 0.2)}, where={z: 2 * x})
d["outline"] = d.given(Eq(MatrixSymbol("V", 3, 2), Matrix([[0, 0], [x, 0], [0, x]])))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(OWN)
    Path("slip.py").write_text(OWN + 'd["slip"] = d.claim(Eq(y, 2 * sin(x)), using=[d["exact"]])')


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_show_prints_each_verdict_and_exits_1_on_a_refutation():
    good, bad = run("show", CANTILEVER), run("show", "slip.py")
    assert (good.exit_code, bad.exit_code) == (0, 1)
    assert "[proved] solve the ODE" in good.stdout
    assert "w'(0) = 0" in good.stdout
    assert "[refuted] claim" in bad.stdout
    assert "\x1b" not in good.output + bad.output


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        (["P=3kN", *BEAM], "tip = 4 mm"),
        (["P=3kN", *BEAM, "--unit", "cm"], "tip = 0.4 cm"),
        (["P=300kgf", "E=2e6kgf/cm²", "I=1000cm4", "l=2m"], "tip = 4 mm"),
        (["P=3", "E=1/2", "I=1", "l=2"], "tip = 16"),
    ],
)
def test_eval_converts_units(arguments, line):
    assert run("eval", CANTILEVER, "tip", *arguments).stdout == line + "\n"


def test_eval_does_not_count_a_revolution_twice():
    assert run("eval", "own.py", "omega", "n=60rpm").stdout == "omega = 6.283185307 rad/s\n"


def test_a_range_gives_a_table():
    table = run("eval", CANTILEVER, "tip", "P=0..3kN:3", *BEAM).stdout
    assert list(csv.reader(table.splitlines())) == [
        ["P [kN]", "tip [mm]"],
        ["0", "0"],
        ["1.5", "2"],
        ["3", "4"],
    ]


@pytest.mark.parametrize("arguments", [["exact,small", "x=0..1"], ["outline", "x=2"]])
def test_a_plot_is_the_same_each_time(arguments):
    for name in ("a.svg", "b.svg"):
        assert run("eval", "own.py", *arguments, "--plot", name).exit_code == 0
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()


def test_eval_warns_only_outside_the_range_of_an_approximation():
    assert run("eval", "own.py", "small", "x=0.1").stderr == ""
    assert "2*x ≤ 1/5 does not hold" in run("eval", "own.py", "small", "x=0.11").stderr


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("P=3kg", "cannot be given in N"),
        ("P=3", "P needs a unit"),
        ("P=1,5kN", "decimal point"),
        ("Q=1", "does not depend on 'Q'"),
        ("P", "gives no value"),
        ("P=0..1kN:99999999", "a range has from 2"),
        ("P=exit()", "does not start with a number"),
    ],
)
def test_a_bad_value_is_named(value, cause):
    result = run("eval", CANTILEVER, "tip", value, *BEAM)
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "command", [["eval", "slip.py", "slip", "x=1"], ["export", "slip.py", "slip", "--to", "c"]]
)
def test_a_refuted_result_leaves_only_by_force(command):
    assert (run(*command).exit_code, run(*command, "--force").exit_code) == (1, 0)


def test_export_writes_c_with_its_header():
    assert run("export", CANTILEVER, "--to", "c", "-o", "out/beam.c").exit_code == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["beam.c", "beam.h"]


def test_export_takes_a_formula_but_not_a_mistyped_name():
    assert "sqrt(" in run("export", r"v = \sqrt{2 g h}", "--to", "c").stdout
    assert "Did you mean 'column'" in run("export", "colum", "--to", "c").stderr


def test_export_never_overwrites_its_source():
    assert run("export", "own.py", "exact", "--to", "python", "-o", ".").exit_code == 2
    assert Path("own.py").read_text() == OWN
