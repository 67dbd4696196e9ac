import re
import subprocess
from pathlib import Path

import mpmath
import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples" / "pendulum.ipynb"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the notebook has been run."""
    path = tmp_path_factory.mktemp("pendulum")
    resources = {"metadata": {"path": str(path)}}
    NotebookClient(nbformat.read(EXAMPLE, 4), timeout=600, startup_timeout=300, resources=resources).execute()
    return path


def test_the_paper_keeps_the_order_typed_in_the_cell(folder):
    assert r"\frac{m l^{2} \omega^{2}}{2} + m g l (1 - \cos \theta)" in (folder / "period.tex").read_text()


def test_the_series_and_its_bound_are_right(folder):
    paper = " ".join((folder / "pendulum.tex").read_text().split())
    assert r"1 + \frac{\theta_{0}^{2}}{16} + \frac{11 \theta_{0}^{4}}{3072}" in paper
    amplitude = mpmath.pi / 2
    exact = 1 / mpmath.agm(1, mpmath.cos(amplitude / 2))
    worst = 1 - (1 + amplitude**2 / 16 + 11 * amplitude**4 / 3072) / exact
    assert worst <= float(re.search(r"\\epsilon \\le (0\.\d+)", paper)[1]) <= 1.01 * worst


def test_the_paper_compiles(folder, toolchain):
    command = [toolchain("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "pendulum.tex"]
    assert b"Overfull" not in subprocess.check_output(command, cwd=folder)
