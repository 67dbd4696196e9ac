from dataclasses import replace

import pytest

from export.numeric import compile_function, compiled
from export.numeric.machine import host


def _target(path):
    target = host()
    if path == "numpy":
        return None
    if target is None:
        pytest.skip("LLVM cannot run here")
    if path in ("host", "scalar"):
        return replace(target, width=1) if path == "scalar" else target
    if not target.triple.startswith("x86") or (path == "avx2" and "+avx2" not in target.features):
        pytest.skip(f"this processor cannot run {path}")
    if path == "avx2":
        return replace(target, cpu="haswell", features="", width=4, has_fma=True)
    return replace(target, cpu="x86-64", features="", width=2, has_fma=False)


def _compiler(request, monkeypatch):
    target = _target(request.param)
    monkeypatch.setattr(compiled, "host", lambda: target)
    return compile_function


@pytest.fixture(params=["host", "avx2", "sse2", "scalar"])
def compile_native(request, monkeypatch):
    """`compile_function` for each instruction set; sse2 has no fused multiply-add."""
    return _compiler(request, monkeypatch)


@pytest.fixture(params=["host", "numpy"])
def compile_either(request, monkeypatch):
    """`compile_function` with LLVM, and as where LLVM is missing."""
    return _compiler(request, monkeypatch)
