"""What is pinned here is promised to users for ever: add to it with care, and never take away."""

import inspect
import subprocess
import sys

import pytest

import derive
from derive.cli import main


def test_the_public_names():
    assert " ".join(derive.__all__) == (
        "Derivation DeriveError ReadError Root Verdict "
        "assert_stands bound code compile export load mechanics parse verify"
    )
    assert derive.mechanics.__all__ == ["column", "kern", "rope", "shear_stress", "torsion"]
    for package in (derive, derive.mechanics):
        assert all(getattr(package, name) for name in package.__all__)


@pytest.mark.parametrize(
    ("function", "parameters"),
    [
        ("verify", "lhs rhs domain timeout"),
        ("bound", "exact approx domain relative"),
        ("parse", "latex decimal functions"),
        ("compile", "expr args threads force"),
        ("code", "expr args language name gradient force"),
        ("load", "name_or_path"),
    ],
)
def test_the_public_parameters(function, parameters):
    promised = parameters.split()
    assert list(inspect.signature(getattr(derive, function)).parameters)[: len(promised)] == promised


def test_the_commands():
    assert sorted(main.commands) == ["audit", "check", "eval", "export", "list", "show"]


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("argument", "answer"), [("--help", "Commands:"), ("list", "column"), ("--version", derive.__version__)]
)
def test_quick_commands_do_not_import_sympy(tmp_path, argument, answer):
    run = python(tmp_path, "-X", "importtime", "-m", "derive", argument)
    assert answer in run.stdout
    assert "click" in run.stderr
    assert "sympy" not in run.stderr


@pytest.fixture
def crowded(tmp_path):
    for name in ("export", "identities"):
        (tmp_path / f"{name}.py").write_text("mine = 1\n")
    return tmp_path


def test_a_users_export_py_does_not_break_derive(crowded):
    program = "import derive, sympy; x = sympy.Symbol('x'); derive.Derivation; "
    program += "print(derive.compile(2 * x, [x])(2.0), derive.verify(x * (x + 1), x**2 + x).status)"
    assert python(crowded, "-c", program).stdout == "4.0 proved\n"


@pytest.mark.parametrize("program", ["import export, derive", "import derive; from export import mine"])
def test_importing_both_names_the_clash(crowded, program):
    assert "export.py clashes with derive's own package" in python(crowded, "-c", program).stderr
