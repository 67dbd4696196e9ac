"""The callable that users hold."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from export.errors import ExportError
from export.numeric import arrays, bridge
from export.numeric.accuracy import Accuracy, Reference, measure
from export.numeric.backends import Backend, NativeBackend, NumPyBackend, backend_for
from export.numeric.machine import Target, host
from export.program import lower
from export.program.derivatives import in_sympys_terms
from export.program.lowering import NotRealError
from export.program.signature import Output, is_several, read_arguments, read_outputs

_PLAIN_NUMBERS = (float, int, np.float64)


def compile_function(
    exprs: Any, args: Any, *, threads: int | None = None, reference: Reference | None = None
) -> Compiled:
    """A function of `args` that computes an expression, a matrix, or a list of them, like a NumPy ufunc.

    `reference` gives the true values that `accuracy` compares with.
    """
    if threads is not None and (
        not isinstance(threads, Integral) or isinstance(threads, bool) or threads < 1
    ):
        raise ExportError(f"threads must be a whole number from 1, or None for every core, not {threads!r}")
    return Compiled(read_outputs(exprs), read_arguments(args), is_several(exprs), threads, reference)


class Compiled:
    """Call it with a number or an array for each argument; `out=` takes the arrays to fill."""

    # `__call__` is a slot, so that a call goes straight to machine code without a Python frame.
    __slots__ = ("__call__", "__dict__", "__weakref__")
    __call__: Callable[..., Any]

    def __init__(
        self,
        outputs: tuple[Output, ...],
        args: tuple[sp.Basic, ...],
        several: bool,
        threads: int | None,
        reference: Reference | None,
        target: Target | None = None,
    ) -> None:
        self.args = args
        self.__name__ = "compiled"
        self._outputs, self._several, self._threads, self._reference = outputs, several, threads, reference
        self._shapes = [output.shape for output in outputs]
        self._target = target = target or host()
        self._complex: NumPyBackend | None = None
        self._backend: Backend
        try:
            program = lower(outputs, args, sums_series=False)
        except NotRealError:
            self._backend = self._complex_backend()
        else:
            self._backend = backend_for(program, target)
        self._is_plain = not any(self._shapes) and self._backend.dtype is np.float64
        self._point: Callable[..., Any] | None = None
        count = len(self._entries())
        self._has_point = self.backend == "llvm" and 0 < count <= bridge.MOST_SCALARS - len(args)
        self.__call__ = self._call

    @property
    def backend(self) -> str:
        """What computes real input: "llvm" or "numpy"."""
        return self._backend.name

    def __repr__(self) -> str:
        return f"<compiled function of ({', '.join(map(str, self.args))})>"

    def __reduce__(self) -> tuple[Any, ...]:
        """The formula travels, and is compiled again for the processor where it arrives."""
        return Compiled, (self._outputs, self.args, self._several, self._threads, self._reference)

    @property
    def __signature__(self) -> Any:
        """SciPy's `curve_fit` counts the parameters."""
        from inspect import Parameter, Signature

        names = [Parameter(f"x{number}", Parameter.POSITIONAL_ONLY) for number in range(len(self.args))]
        return Signature([*names, Parameter("out", Parameter.KEYWORD_ONLY, default=None)])

    def gradient(self, wrt: Any = None) -> Compiled:
        """Each output's derivatives by the arguments in `wrt` (default: all), along a new last axis."""
        variables = self._variables(wrt)
        return self._like(
            tuple(output.derivative(variables, self.args) for output in self._outputs), self._several
        )

    def jacobian(self, wrt: Any = None) -> Compiled:
        """One matrix: a row for each entry of the outputs, a column for each argument in `wrt`."""
        entries = self._entries()
        return self._like(
            (Output(entries, (len(entries),)).derivative(self._variables(wrt), self.args),), several=False
        )

    def accuracy(self, domain: Mapping[sp.Basic, Any], *, samples: int = 2000) -> Accuracy:
        """The worst error found against Arb, and its place. `domain`: {argument: (low, high) or a value}."""
        if self._reference is None:
            raise ExportError("this function has no reference values; make it with derive.compile")
        if self._backend.dtype is np.complex128:
            raise ExportError("accuracy measures real results; compile the real and imaginary parts instead")

        def entries(columns: Sequence[Any]) -> list[Any]:
            results = self._call(*columns)
            outputs = zip(results if self._several else [results], self._shapes, strict=True)
            return [entry for result, own in outputs for entry in arrays.entries_of(np.asarray(result), own)]

        return measure(
            entries, self._reference(list(map(in_sympys_terms, self._entries()))), self.args, domain, samples
        )

    def low_level_callable(self) -> Any:
        """A `scipy.LowLevelCallable`, for `quad` and `nquad`: further arguments come from their `args=`."""
        from scipy import LowLevelCallable

        if self._shapes != [()] or self._backend.dtype is np.complex128:
            raise ExportError("a LowLevelCallable returns one real number; compile a single real expression")
        double, is_unary = ctypes.c_double, len(self.args) == 1
        prototype = ctypes.CFUNCTYPE(
            double, *([double] if is_unary else [ctypes.c_int, ctypes.POINTER(double)])
        )
        if isinstance(self._backend, NativeBackend):
            code = self._backend.point()
            pointer: Any = prototype(code.address("one" if is_unary else "many"))
            pointer.code = code  # keeps the machine code alive
        else:
            pointer = prototype(self._only if is_unary else self._only_from_pointer)
        return LowLevelCallable(pointer)

    def _only(self, *values: float) -> Any:
        result = self._call(*values)
        return result[0] if self._several else result

    def _only_from_pointer(self, count: int, values: Any) -> Any:
        return self._only(*values[:count]) if count == len(self.args) else np.nan

    def _entries(self) -> tuple[sp.Basic, ...]:
        return tuple(entry for output in self._outputs for entry in output.entries)

    def _variables(self, wrt: Any) -> tuple[sp.Basic, ...]:
        variables = self.args if wrt is None else read_arguments(wrt)
        for variable in variables:
            if variable not in self.args:
                raise ExportError(f"{variable} is not an argument of {self!r}; differentiate by one that is")
        return variables

    def _like(self, outputs: tuple[Output, ...], several: bool) -> Compiled:
        return Compiled(outputs, self.args, several, self._threads, self._reference, self._target)

    def _complex_backend(self) -> NumPyBackend:
        if self._complex is None:
            self._complex = NumPyBackend(lower(self._outputs, self.args, complex_values=True), np.complex128)
        return self._complex

    def _call(self, *values: Any, out: Any = None) -> Any:
        if len(values) != len(self.args):
            raise TypeError(f"{self!r} takes {len(self.args)} values, but got {len(values)}")
        if out is None and self._is_plain and (plain := arrays.plain_inputs(values)):
            inputs, shape = plain
            results = [np.empty(shape) for _ in self._outputs]
            arrays.evaluate_direct(self._backend, inputs, results, results[0].size, self._threads)
            return tuple(results) if self._several else results[0]
        if out is None and self._has_point and all(type(value) in _PLAIN_NUMBERS for value in values):
            return self._call_at_point(values)
        return self._call_on_anything(*values, out=out)

    def _call_at_point(self, values: tuple[Any, ...]) -> Any:
        """The first scalar call compiles the scalar code, which from then on sees each call first."""
        if self._point is None:
            assert isinstance(self._backend, NativeBackend)
            parts = self._backend.point(), len(self.args), len(self._entries())
            # It fails only on an integer too large for a double, which the general way reports.
            self._point = bridge.scalar_function(*parts, True, self._call_on_anything)
            if self._is_plain:
                self.__call__ = bridge.scalar_function(*parts, self._several, self._call)
        entries, start, results = self._point(*values), 0, []
        for output in self._outputs:
            stop = start + len(output.entries)
            results.append(
                np.array(entries[start:stop]).reshape(output.shape) if output.shape else entries[start]
            )
            start = stop
        return tuple(results) if self._several else results[0]

    def _call_on_anything(self, *values: Any, out: Any = None) -> Any:
        inputs = list(map(arrays.as_array, values, self.args))
        backend, outs = self._backend_for(inputs), self._read_out(out)
        shape = arrays.common_shape(inputs, outs, self._shapes)
        results, entries = [], []
        for given, own in zip(outs, self._shapes, strict=True):
            results.append(arrays.output_for(given, shape, own, backend.dtype))
            entries += arrays.entries_of(np.asarray(results[-1]), own)
        if out is not None:
            inputs = [arrays.apart_from(array, entries) for array in inputs]
        arrays.evaluate(backend, inputs, entries, shape, self._threads)
        finished = [
            result if given is not None else arrays.presented(result, values, shape)
            for result, given in zip(results, outs, strict=True)
        ]
        return tuple(finished) if self._several else finished[0]

    def _backend_for(self, inputs: list[arrays.Array]) -> Backend:
        backend = self._backend
        for symbol, array in zip(self.args, inputs, strict=True):
            if array.dtype.kind == "c":
                # SymPy has already simplified the formula on the symbol's word.
                if symbol.is_extended_real and array.imag.any():
                    raise ExportError(
                        f"{symbol} is declared real but its value is complex; declare it without that"
                    )
                backend = self._complex_backend()
        return backend

    def _read_out(self, out: Any) -> Sequence[arrays.Array | None]:
        if out is None:
            return [None] * len(self._outputs)
        outs = out if isinstance(out, tuple | list) else (out,)
        if len(outs) != len(self._outputs) or not all(o is None or isinstance(o, np.ndarray) for o in outs):
            raise ExportError(f"out must hold a NumPy array for each of the {len(self._outputs)} outputs")
        return outs
