"""Compiles generated files with warnings as errors, and runs them."""

import subprocess
import sys

import pytest
import sympy as sp

from export.languages import LANGUAGES, Case, Function, Quantity, source_files
from export.languages.names import name_of
from export.program import lower

STRICT = "-Wall -Wextra -pedantic -Werror"
# For each language: the commands that build and run the program `{main}` with the source `{stem}`.
COMMANDS = {
    "c": [f"gcc -std=c99 {STRICT} -Wshadow {{main}}.c {{stem}}.c -lm -o program", "./program"],
    "c++": [f"gcc {STRICT} -c {{stem}}.c", f"g++ {STRICT} {{main}}.cpp {{stem}}.o -o program", "./program"],
    "fortran": [f"gfortran -std=f2008 {STRICT} {{stem}}.f90 {{main}}.f90 -o program", "./program"],
    "python": ["python -W error {main}.py"],
    "matlab": ["octave-cli --no-init-file --quiet --eval warning('on','Octave:language-extension');{main}"],
    "rust": ["rustc --edition 2021 -D warnings -C debuginfo=0 {main}.rs -o program", "./program"],
    "javascript": ["node {main}.mjs"],
}


@pytest.fixture(params=list(LANGUAGES))
def language(request):
    return request.param


@pytest.fixture
def run(toolchain, tmp_path):
    """`run("c", files, stem, main)` is the finished process of the last command; the others must succeed."""

    def execute(language, files, stem, main):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        local = {"python": sys.executable, "./program": str(tmp_path / "program")}
        for command in COMMANDS[language]:
            program, *args = command.format(stem=stem, main=main).split()
            done = subprocess.run(
                [local.get(program) or toolchain(program), *args],
                cwd=tmp_path,
                capture_output=True,
                encoding="utf-8",
                timeout=600,
            )
            assert done.returncode == 0 or command is COMMANDS[language][-1], done.stderr[:4000]
        return done

    return execute


@pytest.fixture
def passes(run, tmp_path):
    """Runs the self-test among the files, which must find no fault."""

    def check(language, files):
        *_, test = files
        main = test.rpartition(".")[0]
        done = run(language, files, main.removesuffix("_test"), main)
        assert done.returncode == 0, done.stdout[:4000] + done.stderr[:4000]
        assert done.stdout.startswith("0 of ")
        assert tmp_path.name not in done.stderr  # Octave warns of its own library too
        assert max(len(line) for text in files.values() for line in text.splitlines()) <= 120
        return int(done.stdout.split()[2])

    return check


@pytest.fixture(scope="session")
def function():
    """`function(name, expr, args, {point: expected})`, ready for the printer."""

    def build(name, expr, args, values, tolerance=1e-12, gradient=False):
        program = lower(expr, args, gradient=gradient)
        cases = [
            Case(numbers(point), numbers(expected), tolerance) for point, expected in dict(values).items()
        ]
        outputs = [Quantity("value")] * len(program.shapes)
        inputs = [Quantity(name_of(arg)) for arg in args]
        return Function(name, program, inputs, outputs, isinstance(expr, list) or gradient, [name], (), cases)

    def numbers(values):
        return [float(value) for value in sp.flatten([values])]

    return build


@pytest.fixture
def agrees(passes):
    """All the functions go into one file, and must give their cases' values."""

    def check(language, functions):
        count = passes(language, source_files(functions, LANGUAGES[language], "batch", self_test=True))
        assert count == sum(len(case.expected) for each in functions for case in each.cases) > 0

    return check
