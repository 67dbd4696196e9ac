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
from export.program.iteration import MOST_TERMS

Sweep = Callable[..., Any]  # sweep(start, stop, *inputs, *outputs); an input may have just one element

_LARGE_PROGRAM = 1500  # nodes
_MOST_NODES = 120_000  # each may take a place on the stack
_MOST_STACK = 2**21  # bytes
_OPTIMISING_NANOSECONDS = 2e5  # for each node
_BLOCK_NANOSECONDS = 2e5  # long beside a hand-over between threads
_MOST_VARIANTS = 8
_NANOSECONDS = {Op.DIV: 0.3, Op.SQRT: 0.5, Op.FOREIGN: 30.0} | dict.fromkeys(FUNCTIONS, 1.0)


class NumPyBackend:
    name = "numpy"
    is_threaded = False

    def __init__(self, program: Program, dtype: type) -> None:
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
    dtype: type = np.float64

    def __init__(self, program: Program, target: Target) -> None:
        self._program, self._target = program, target
        self._costs: dict[Routine, float] = {}
        self._sweeps: dict[tuple[tuple[int, ...], bool], Sweep] = {}
        self._savings: dict[tuple[int, ...], float] = {}
        self._point: MachineCode | None = None
        self._size = len(program.nodes())
        streams = len(program.main.params) + len(program.main.results)
        self._nanoseconds = self._cost(program.main.nodes()) + 0.2 * streams + 0.1
        self._worked = 0.0
        self.block = max(1, round(_BLOCK_NANOSECONDS / self._nanoseconds / 16)) * 16

    @staticmethod
    def can_run(program: Program) -> bool:
        nodes = program.nodes()
        return len(nodes) <= _MOST_NODES and all(scipy_address(n.value) for n in nodes if n.op is Op.FOREIGN)

    def sweep_for(self, inputs: Sequence[NDArray[Any]], size: int) -> Sweep:
        """Optimising a large program takes seconds and doubles its speed: it waits until that pays."""
        self._worked += size * self._nanoseconds
        optimise = self._size < _LARGE_PROGRAM or self._worked > self._size * _OPTIMISING_NANOSECONDS
        key = self._worth_hoisting(inputs, size) if size > self.block else (), optimise
        if key not in self._sweeps:
            text = loop_text(self._program, self._lanes(), self._target.has_fma, uniform=key[0])
            code = MachineCode(text, self._target, optimise=optimise)
            self._sweeps[key] = bridge.sweep_function(code, len(inputs), self._lanes())
        return self._sweeps[key]

    def point(self) -> MachineCode:
        if self._point is None:
            text = point_text(self._program, self._target.has_fma)
            self._point = MachineCode(text, self._target, optimise=self._size < _LARGE_PROGRAM)
        return self._point

    def _lanes(self) -> int:
        width = self._target.width
        if self._size < _LARGE_PROGRAM and width > 1:
            return 2 * width  # one register's worth proceeds while the other waits for its last result
        return width if 8 * width * self._size < _MOST_STACK else min(width, 2)

    def _worth_hoisting(self, inputs: Sequence[NDArray[Any]], size: int) -> tuple[int, ...]:
        uniform = tuple(number for number, array in enumerate(inputs) if array.size == 1)
        if uniform not in self._savings:
            if len(self._savings) >= _MOST_VARIANTS:
                return ()
            self._savings[uniform] = self._cost(invariant_nodes(self._program.main, uniform))
        return uniform if self._savings[uniform] * size > _BLOCK_NANOSECONDS else ()

    def _cost(self, nodes: Iterable[Node]) -> float:
        """A rough time for one point, in nanoseconds."""
        return sum(
            self._cost_of_call(node.value) if node.op is Op.CALL else _NANOSECONDS.get(node.op, 0.02)
            for node in nodes
            if node.args
        )

    def _cost_of_call(self, routine: Routine) -> float:
        if routine not in self._costs:
            limit = max((step.limit for step in routine.body if isinstance(step, Loop)), default=0)
            rounds = 1000 if limit == MOST_TERMS else 2 if limit else 1
            self._costs[routine] = rounds * self._cost(routine.nodes())
        return self._costs[routine]


Backend = NumPyBackend | NativeBackend


def backend_for(program: Program, target: Target | None) -> Backend:
    if target is not None and NativeBackend.can_run(program):
        return NativeBackend(program, target)
    return NumPyBackend(program, np.float64)
