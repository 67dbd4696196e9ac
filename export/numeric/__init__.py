"""Compiled numeric functions."""

from typing import Any

import numpy as np

from export.numeric.interpreter import interpret
from export.program import lower
from export.program.signature import is_several


def compile_function(exprs: Any, args: Any, *, threads: int | None = None) -> Any:
    program = lower(exprs, args)

    def call(*values: Any) -> Any:
        arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in values))
        shape = arrays[0].shape if arrays else ()
        flat = iter(interpret(program.main, arrays))
        outputs = []
        for own in program.shapes:
            entries = [np.broadcast_to(next(flat), shape) for _ in range(int(np.prod(own)))]
            output = np.stack(entries, -1).reshape(shape + own)
            outputs.append(output if output.ndim else float(output))
        return tuple(outputs) if is_several(exprs) else outputs[0]

    return call
