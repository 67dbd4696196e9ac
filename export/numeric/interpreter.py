"""Runs a program with NumPy, an operation at a time: the back end where LLVM cannot serve."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from export.numeric.foreign import array_function
from export.program import Let, Loop, Node, Op, Routine

_RENAMED: dict[Op, Callable[..., Any]] = {
    Op.LT: np.less,
    Op.LE: np.less_equal,
    Op.EQ: np.equal,
    Op.NE: np.not_equal,
    Op.AND: np.logical_and,
    Op.OR: np.logical_or,
    Op.NOT: np.logical_not,
    Op.NEG: np.negative,
    Op.SUB: np.subtract,
    Op.MUL: np.multiply,
    Op.DIV: np.divide,
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
}


def interpret(routine: Routine, args: Sequence[Any], dtype: type = np.float64) -> list[Any]:
    """The routine's results for arrays or scalars that broadcast together."""
    with np.errstate(all="ignore"):
        return _Frame(routine, args, dtype).run()


class _Frame:
    def __init__(self, routine: Routine, args: Sequence[Any], dtype: type) -> None:
        self._routine, self._dtype = routine, dtype
        self._values = dict(zip(routine.params, args, strict=True))

    def run(self) -> list[Any]:
        for statement in self._routine.body:
            if isinstance(statement, Loop):
                self._loop(statement)
            else:
                self._values[statement.name] = self._value(statement.value)
        return [self._value(result) for result in self._routine.results]

    def _loop(self, loop: Loop) -> None:
        for _ in range(loop.limit):
            active = self._value(loop.condition)
            if not np.any(active):
                return
            for statement in loop.body:
                value = self._value(statement.value)
                if not isinstance(statement, Let):
                    value = np.where(active, value, self._values[statement.name])
                self._values[statement.name] = value

    def _value(self, node: Node) -> Any:
        if node.op is Op.CONST:
            return self._dtype(node.value)
        if node.op in (Op.VAR, Op.FLAG):
            return self._values[node.value]
        if node.op is Op.SELECT:
            test = self._value(node.args[0])
            if np.all(test) or not np.any(test):
                return self._value(node.args[1 if np.all(test) else 2])
            return np.where(test, self._value(node.args[1]), self._value(node.args[2]))
        args = [self._value(arg) for arg in node.args]
        if node.op is Op.CALL:
            return _Frame(node.value, args, self._dtype).run()[0]
        if node.op is Op.FOREIGN:
            return array_function(node.value, self._dtype)(*args)
        if self._dtype is np.complex128 and node.op in (Op.SQRT, Op.LOG, Op.POW):
            args[0] = args[0] + 0j  # on the cut, SymPy's value is the one from above: -0 becomes +0
        return (_RENAMED.get(node.op) or getattr(np, node.op.name.lower()))(*args)
