"""Compiled numeric functions: the lowered program as vector code for this processor, or through NumPy."""

from export.numeric.accuracy import Accuracy
from export.numeric.compiled import Compiled, compile_function

__all__ = ["Accuracy", "Compiled", "compile_function"]
