import runpy
from pathlib import Path

import numpy as np
import pytest

import derive

EXAMPLE = Path(__file__).parents[3] / "examples" / "column"


def test_the_column_goes_to_fortran_and_matlab(built_in, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(derive, "load", built_in)
    script = runpy.run_path(str(EXAMPLE / "deflection.py"))
    assert (tmp_path / "deflection.png").read_bytes().startswith(b"\x89PNG")

    table = run("fortran", {"table.f90": (EXAMPLE / "table.f90").read_text()}, "deflection", "table").stdout
    loads, in_fortran = np.array(table.split(), dtype=float).reshape(5, 2).T
    assert in_fortran == pytest.approx(script["both"](loads, 0.01)[0], rel=1e-12)
    caller = {"caller.m": "fprintf('%.17g ', deflection(0.8:0.1:1.2, 0.01));"}
    in_matlab = np.array(run("matlab", caller, "deflection", "caller").stdout.split(), dtype=float)
    assert in_matlab == pytest.approx(in_fortran, rel=1e-12)
