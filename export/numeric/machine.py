"""The processor to compile for, and LLVM text turned into machine code."""

import ctypes
import sys
import weakref
from dataclasses import dataclass
from functools import cache
from typing import Any


@dataclass(frozen=True, slots=True)
class Target:
    """`width` is the number of doubles in a vector register."""

    triple: str
    cpu: str
    features: str
    width: int
    has_fma: bool


@cache
def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


@cache
def host() -> Target | None:
    """This processor, or None where LLVM is missing or may not run the code that it makes."""
    if (
        sys.implementation.name != "cpython"
        or ctypes.sizeof(ctypes.c_void_p) != 8
        or sys.byteorder != "little"
    ):
        return None
    try:
        llvm = _llvm()
        llvm.check_jit_execution()
    except (ImportError, OSError, RuntimeError):
        return None
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # some systems do not tell; the baseline of the architecture serves
        features = llvm.FeatureMap()
    triple = llvm.get_process_triple()
    width = 8 if features.get("avx512f") else 4 if features.get("avx") else 2
    has_fma = features.get("fma", False) or not triple.startswith("x86")
    return Target(triple, llvm.get_host_cpu_name() if features else "", features.flatten(), width, has_fma)


class MachineCode:
    """A compiled module. Its functions live as long as this object."""

    def __init__(self, text: str, target: Target, *, optimise: bool = True) -> None:
        llvm = _llvm()
        context = llvm.create_context()  # our own, so that numba's modules never meet ours
        module = llvm.parse_assembly(text, context)
        module.triple = target.triple
        module.verify()
        machine = llvm.Target.from_triple(target.triple).create_target_machine(
            cpu=target.cpu, features=target.features, opt=2 if optimise else 0, jit=True
        )
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        weakref.finalize(self, _release, self._engine, context).atexit = False

    def address(self, name: str) -> int:
        return int(self._engine.get_function_address(name))


def _release(engine: Any, context: Any) -> None:
    """In this order, which the garbage collector would not keep: the engine points into the context."""
    engine.close()
    context.close()
