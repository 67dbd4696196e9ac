"""Functions without a program form: from SciPy where it has them, else from mpmath through SymPy."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from export.errors import ExportError
from export.program import Foreign


@lru_cache(maxsize=256)
def array_function(foreign: Foreign, dtype: type[np.inexact[Any]]) -> Callable[..., Any]:
    def at(*point: float) -> float:
        value = foreign.expr.subs(dict(zip(foreign.params, map(sp.Float, point), strict=True))).evalf(17)
        if not value.is_number:
            raise ExportError(f"{foreign.name} has no numeric value")
        return float(value) if value.is_real else np.nan

    return np.vectorize(at, otypes=[dtype])
