"""The two ways to run a program on a range of contiguous arrays: compiled by LLVM, or through NumPy."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from export.numeric import bridge
from export.numeric.elementary import FUNCTIONS
from export.numeric.foreign import scipy_address
from export.numeric.interpreter import interpret
from export.numeric.kernel import invariant_nodes, loop_text, point_text
from export.numeric.machine import MachineCode, Target
from export.program import Loop, Node, Op, Program, Routine

Sweep = Callable[..., Any]  # sweep(start, stop, *inputs, *outputs); an input may have just one element

_LARGE_PROGRAM = 1500  # operations; past it LLVM's optimising code generator takes too long
_WORTH_SPECIALISING = 2e5  # nanoseconds that hoisting must save in a call
_MOST_VARIANTS = 8
_NANOSECONDS = {Op.DIV: 0.3, Op.SQRT: 0.5, Op.FOREIGN: 30.0} | dict.fromkeys(FUNCTIONS, 1.0)


class NumPyBackend:
    name = "numpy"
    is_threaded = False

    def __init__(self, program: Program, dtype: type[np.inexact[Any]]) -> None:
        self.dtype = dtype
        self._main = program.main
        # Every named value of a block stays alive, so a long program gets short blocks.
        self.block = max(256, min(8192, 2**22 // (len(self._main.body) + len(self._main.results) + 1)))

    def sweep_for(self, inputs: Sequence[NDArray[Any]], size: int) -> Sweep:
        return self._sweep

    def _sweep(self, start: int, stop: int, *arrays: NDArray[Any]) -> None:
        count = len(self._main.params)
        # Copies, as an output may be an input's own memory while a result is that very input.
        args = [a.flat[0] if a.size == 1 else a.reshape(-1)[start:stop].copy() for a in arrays[:count]]
        for array, result in zip(arrays[count:], interpret(self._main, args, self.dtype), strict=True):
            array.reshape(-1)[start:stop] = result


class NativeBackend:
    """Each kernel is compiled when it is first needed."""

    name = "llvm"
    is_threaded = True
    dtype = np.float64

    def __init__(self, program: Program, target: Target) -> None:
        self._program, self._target = program, target
        self._costs: dict[Routine, float] = {}
        self._sweeps: dict[tuple[int, ...], Sweep] = {}
        self._savings: dict[tuple[int, ...], float] = {}
        self._point: MachineCode | None = None
        self._is_small = len(program.nodes()) < _LARGE_PROGRAM
        streams = len(program.main.params) + len(program.main.results)
        # A block is about a fifth of a millisecond of work: long beside a hand-over between threads.
        self.block = max(1, round(2e5 / (self._cost(program.main.nodes()) + 0.2 * streams + 0.1) / 256)) * 256

    @staticmethod
    def can_run(program: Program) -> bool:
        return all(scipy_address(node.value) for node in program.nodes() if node.op is Op.FOREIGN)

    def sweep_for(self, inputs: Sequence[NDArray[Any]], size: int) -> Sweep:
        uniform = self._worth_hoisting(inputs, size) if size > self.block else ()
        if uniform not in self._sweeps:
            # Several registers a step keep the processor busy while each waits for its last result.
            lanes = self._target.width * (INTERLEAVE if self._is_small and self._target.width > 1 else 1)
            code = self._compile(loop_text(self._program, lanes, self._target.has_fma, uniform))
            self._sweeps[uniform] = bridge.sweep_function(code, len(inputs), lanes)
        return self._sweeps[uniform]

    def point(self) -> MachineCode:
        if self._point is None:
            self._point = self._compile(point_text(self._program, self._target.has_fma))
        return self._point

    def _compile(self, text: str) -> MachineCode:
        return MachineCode(text, self._target, optimise=self._is_small)

    def _worth_hoisting(self, inputs: Sequence[NDArray[Any]], size: int) -> tuple[int, ...]:
        uniform = tuple(number for number, array in enumerate(inputs) if array.size == 1)
        if uniform not in self._savings:
            self._savings[uniform] = self._cost(invariant_nodes(self._program.main, uniform))
        has_room = uniform in self._sweeps or len(self._sweeps) < _MOST_VARIANTS
        return uniform if has_room and self._savings[uniform] * size > _WORTH_SPECIALISING else ()

    def _cost(self, nodes: Iterable[Node]) -> float:
        """A rough time for one point, in nanoseconds."""
        return sum(
            self._cost_of_call(node.value) if node.op is Op.CALL else _NANOSECONDS.get(node.op, 0.02)
            for node in nodes
            if node.args
        )

    def _cost_of_call(self, routine: Routine) -> float:
        if routine not in self._costs:
            repeats = 3 if any(isinstance(statement, Loop) for statement in routine.body) else 1
            self._costs[routine] = repeats * self._cost(routine.nodes())
        return self._costs[routine]


INTERLEAVE = 2
Backend = NumPyBackend | NativeBackend
