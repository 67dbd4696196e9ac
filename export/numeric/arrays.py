"""A ufunc's manners: broadcasting, any layout and dtype, and `out=`, with buffers of a fixed size."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from export.errors import ExportError
from export.numeric.backends import Backend, Sweep
from export.numeric.threads import available_threads, share

Array = NDArray[Any]
Shape = tuple[int, ...]

_DOUBLE = np.dtype(np.float64)
_MOST_BUFFERED = 2**17  # elements in all the buffers of a thread: they stay in its cache


def as_array(value: Any, name: object) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(
            item is None or isinstance(item, str | bytes) for item in array.flat
        ):
            array = array.astype(complex)  # fractions, SymPy numbers, integers of any length
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError) as error:
        raise ExportError(f"the value of {name} is not a number or an array of numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        raise ExportError(f"the value of {name} holds no numbers ({type(value).__name__}); give numbers")
    return array


def common_shape(inputs: Sequence[Array], outs: Sequence[Array | None], shapes: Sequence[Shape]) -> Shape:
    given = {array.shape for array in inputs}
    given.update(
        out.shape[: out.ndim - len(own)] for out, own in zip(outs, shapes, strict=True) if out is not None
    )
    given.discard(())
    if len(given) <= 1:
        return given.pop() if given else ()
    try:
        return np.broadcast_shapes(*given)
    except ValueError:
        listed = ", ".join(str(array.shape) for array in (*inputs, *outs) if array is not None)
        raise ExportError(f"arrays of the shapes {listed} cannot be broadcast together") from None


def output_for(out: Array | None, shape: Shape, own: Shape, dtype: type) -> Array:
    """The array for an output of shape `own` at each point; in a new one, each entry is contiguous."""
    if out is None:
        new: Array = np.empty(own + shape, dtype)
        return new.transpose([*range(len(own), new.ndim), *range(len(own))]) if own and shape else new
    if out.shape != shape + own:
        raise ExportError(f"out has the shape {out.shape}, but the result has {shape + own}")
    if not np.can_cast(dtype, out.dtype, "same_kind"):
        raise ExportError(f"out holds {out.dtype}, which cannot take {np.dtype(dtype)} results")
    if not out.flags.writeable:
        raise ExportError("out is read-only; give an array that can be written")
    return out


def entries_of(output: Array, own: Shape) -> list[Array]:
    return [output[(..., *index)] for index in np.ndindex(own)] if own else [output]


def apart_from(array: Array, outputs: Sequence[Array]) -> Array:
    """An input, copied if writing the outputs could change an element before it is read."""
    for output in outputs:
        if np.may_share_memory(array, output) and _layout(array) != _layout(output):
            try:
                if np.shares_memory(array, output, max_work=1000):  # type: ignore[arg-type]
                    return array.copy()
            except np.exceptions.TooHardError:
                return array.copy()
    return array


def _layout(array: Array) -> tuple[object, ...]:
    return array.ctypes.data, array.shape, array.strides, array.itemsize


def plain_inputs(values: Sequence[Any]) -> tuple[list[Array], Shape] | None:
    """The inputs and their shape in the usual call: floats, and contiguous float arrays of one shape."""
    inputs, shape = [], None
    for value in values:
        if type(value) is np.ndarray and value.dtype is _DOUBLE and shape in (None, value.shape):
            flags, shape = value.flags, value.shape
            if not (flags.c_contiguous and flags.aligned):
                return None
            inputs.append(value)
        elif isinstance(value, float):
            inputs.append(np.array(value))
        else:
            return None
    return (inputs, shape) if shape else None


def evaluate(
    backend: Backend, inputs: list[Array], outputs: list[Array], shape: Shape, threads: int | None
) -> None:
    size, dtype = math.prod(shape), backend.dtype
    inputs = [array.astype(dtype) if array.size == 1 else array for array in inputs]
    if all(_is_direct(array, size, dtype) for array in (*inputs, *outputs)):
        evaluate_direct(backend, inputs, outputs, size, threads)
    elif size and outputs:
        block = min(backend.block, max(256, _MOST_BUFFERED // (len(inputs) + len(outputs))))
        blocks = _Blocks(backend.sweep_for(inputs, size), inputs, outputs, shape, block, dtype)
        blocks.run(_threads_for(backend, size, threads))


def evaluate_direct(
    backend: Backend, inputs: list[Array], outputs: list[Array], size: int, threads: int | None
) -> None:
    """On arrays that need no buffer."""
    if not size or not outputs:
        return
    sweep, block, threads = (
        backend.sweep_for(inputs, size),
        backend.block,
        _threads_for(backend, size, threads),
    )
    if threads == 1 and backend.is_threaded:
        block *= 16  # with no work to share, blocks only let Ctrl-C through
    if size <= block:
        sweep(0, size, *inputs, *outputs)
        return
    count = -(-size // (block * threads)) * threads
    block = -(-size // count)  # equal shares, so that no thread waits for another's last block

    def work(numbers: Iterator[int]) -> None:
        for number in numbers:
            sweep(number * block, min(size, (number + 1) * block), *inputs, *outputs)

    share(work, -(-size // block), threads)


def _threads_for(backend: Backend, size: int, threads: int | None) -> int:
    return (threads or available_threads()) if size > backend.block and backend.is_threaded else 1


def _is_direct(array: Array, size: int, dtype: type) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned and array.dtype == dtype and array.size in (1, size)


class _Blocks:
    """Cuts the shape into slabs along one axis, and passes each through contiguous buffers."""

    def __init__(
        self, sweep: Sweep, inputs: list[Array], outputs: list[Array], shape: Shape, block: int, dtype: type
    ) -> None:
        self._sweep, self._count, self._dtype = sweep, len(inputs), dtype
        shape = shape or (1,)
        self._arrays = [a if a.size == 1 else np.broadcast_to(a, shape) for a in inputs]
        self._arrays += [a if a.ndim else a.reshape(1) for a in outputs]
        self._axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= block)
        self._rows = min(shape[self._axis], block // math.prod(shape[self._axis + 1 :]))
        self._slabs = (*shape[: self._axis], -(-shape[self._axis] // self._rows))
        self._slab_shape = (self._rows, *shape[self._axis + 1 :])

    def run(self, threads: int) -> None:
        share(self._work, math.prod(self._slabs), threads)

    def _work(self, numbers: Iterator[int]) -> None:
        buffers: Array = np.empty((len(self._arrays), *self._slab_shape), self._dtype)
        for number in numbers:
            *outer, slab = np.unravel_index(number, self._slabs)
            index: Any = (*outer, slice(slab * self._rows, (slab + 1) * self._rows))
            operands, pending = [], []
            for position, array in enumerate(self._arrays):
                is_input = position < self._count
                part = operand = array if is_input and array.size == 1 else array[index]
                if not _is_direct(part, part.size, self._dtype):
                    operand = buffers[position, : len(part)]
                    if is_input:
                        operand[...] = part
                    else:
                        pending.append((part, operand))
                operands.append(operand)
            self._sweep(0, operands[-1].size, *operands)
            for part, operand in pending:
                part[...] = operand


def presented(result: Array, values: Sequence[Any], shape: Shape) -> Any:
    """A Python number for a single one, and masked wherever a value was."""
    for value in values:
        if type(value) is not np.ndarray and isinstance(value, np.ndarray) and np.ma.isMaskedArray(value):
            mask = np.broadcast_to(np.ma.getmaskarray(value), shape)
            mask = mask.reshape(shape + (1,) * (result.ndim - len(shape)))
            result = np.ma.masked_array(result, np.broadcast_to(mask, result.shape).copy())
    return result if result.ndim or type(result) is not np.ndarray else result.item()
