"""Two built-in functions of CPython, made with LLVM, that carry a call into compiled code.

A call through ctypes costs a microsecond for each array; these cost tens of nanoseconds. They use only
functions of the stable ABI, and four fields whose places follow from the sizes that the types report.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from string import Template
from typing import Any

import numpy as np

from export.numeric.machine import MachineCode, host

MOST_SCALARS = 512  # inputs and outputs of a scalar call, which keeps them on the stack

# self is (table, fallback, ...), and the table holds: the address of `point`, the numbers of inputs and
# of outputs, and whether to return a tuple. A call with anything but plain numbers goes to the fallback.
_SCALAR = """
define ptr @scalar(ptr %self, ptr %args, i64 %given, ptr %keywords) {
entry:
  %values = alloca [$most x double]
  %bytes_at = getelementptr i8, ptr %self, i64 $items_offset
  %bytes = load ptr, ptr %bytes_at
  %table = getelementptr i8, ptr %bytes, i64 $bytes_offset
  %fields = load {ptr, i64, i64, i64}, ptr %table, align 1
  %point = extractvalue {ptr, i64, i64, i64} %fields, 0
  %inputs = extractvalue {ptr, i64, i64, i64} %fields, 1
  %outputs = extractvalue {ptr, i64, i64, i64} %fields, 2
  %several = extractvalue {ptr, i64, i64, i64} %fields, 3
  %right_count = icmp eq i64 %given, %inputs
  %positional = icmp eq ptr %keywords, null
  %plain = and i1 %right_count, %positional
  br i1 %plain, label %next, label %fallback
next:
  %i = phi i64 [0, %entry], [%i1, %keep_value]
  %more = icmp slt i64 %i, %inputs
  br i1 %more, label %inspect, label %compute
inspect:
  %arg_at = getelementptr ptr, ptr %args, i64 %i
  %arg = load ptr, ptr %arg_at
  %type_at = getelementptr i8, ptr %arg, i64 $type_offset
  %type = load i64, ptr %type_at
  switch i64 %type, label %fallback [
    i64 $float, label %unbox  i64 $float64, label %unbox  i64 $int, label %convert
  ]
unbox:
  %double_at = getelementptr i8, ptr %arg, i64 $double_offset
  %double = load double, ptr %double_at
  br label %keep_value
keep_value:
  %value = phi double [%double, %unbox], [%converted, %convert]
  %value_at = getelementptr double, ptr %values, i64 %i
  store double %value, ptr %value_at
  %i1 = add i64 %i, 1
  br label %next
convert:
  %converted = call double $PyLong_AsDouble(ptr %arg)
  %error = call ptr $PyErr_Occurred()
  %fine = icmp eq ptr %error, null
  br i1 %fine, label %keep_value, label %overflow
overflow:
  call void $PyErr_Clear()
  br label %fallback
fallback:
  %general = call ptr $PyTuple_GetItem(ptr %self, i64 1)
  %answer = call ptr $PyObject_Vectorcall(ptr %general, ptr %args, i64 %given, ptr %keywords)
  ret ptr %answer
compute:
  %results = getelementptr double, ptr %values, i64 %inputs
  call void %point(ptr %values, ptr %results)
  %single = icmp eq i64 %several, 0
  br i1 %single, label %one, label %many
one:
  %only = load double, ptr %results
  %boxed = call ptr $PyFloat_FromDouble(double %only)
  ret ptr %boxed
many:
  %tuple = call ptr $PyTuple_New(i64 %outputs)
  %no_tuple = icmp eq ptr %tuple, null
  br i1 %no_tuple, label %done, label %box
box:
  %j = phi i64 [0, %many], [%j1, %keep]
  %result_at = getelementptr double, ptr %results, i64 %j
  %result = load double, ptr %result_at
  %item = call ptr $PyFloat_FromDouble(double %result)
  %no_item = icmp eq ptr %item, null
  br i1 %no_item, label %give_up, label %keep
keep:
  call i32 $PyTuple_SetItem(ptr %tuple, i64 %j, ptr %item)
  %j1 = add i64 %j, 1
  %again = icmp slt i64 %j1, %outputs
  br i1 %again, label %box, label %done
give_up:
  call void $Py_DecRef(ptr %tuple)
  ret ptr null
done:
  ret ptr %tuple
}
"""

# sweep(start, stop, *arrays), with self = (table, ...): the address of `loop`, the number of inputs, the
# lanes. Each array has a spare vector. An input of one element is repeated in it; and the last, short
# vector of the range is computed in the spares, so that nothing outside the range is read or written.
_SWEEP = """
define internal void @fill(ptr %spare, ptr %source, i64 %count, i64 %lanes) {
entry:
  br label %copy
copy:
  %j = phi i64 [0, %entry], [%j1, %copy]
  %within = icmp slt i64 %j, %count
  %from = select i1 %within, i64 %j, i64 0
  %from_at = getelementptr double, ptr %source, i64 %from
  %value = load double, ptr %from_at
  %to = getelementptr double, ptr %spare, i64 %j
  store double %value, ptr %to
  %j1 = add i64 %j, 1
  %again = icmp slt i64 %j1, %lanes
  br i1 %again, label %copy, label %done
done:
  ret void
}

define ptr @sweep(ptr %self, ptr %args, i64 %given, ptr %keywords) {
entry:
  %view = alloca [16 x ptr]
  %bytes_at = getelementptr i8, ptr %self, i64 $items_offset
  %bytes = load ptr, ptr %bytes_at
  %table = getelementptr i8, ptr %bytes, i64 $bytes_offset
  %fields = load {ptr, i64, i64}, ptr %table, align 1
  %loop = extractvalue {ptr, i64, i64} %fields, 0
  %inputs = extractvalue {ptr, i64, i64} %fields, 1
  %lanes = extractvalue {ptr, i64, i64} %fields, 2
  %start_object = load ptr, ptr %args
  %start = call i64 $PyLong_AsSsize_t(ptr %start_object)
  %stop_at = getelementptr ptr, ptr %args, i64 1
  %stop_object = load ptr, ptr %stop_at
  %stop = call i64 $PyLong_AsSsize_t(ptr %stop_object)
  %objects = getelementptr ptr, ptr %args, i64 2
  %count = sub i64 %stop, %start
  %rest = urem i64 %count, %lanes
  %whole = sub i64 %count, %rest
  %n = sub i64 %given, 2
  %words = add i64 %lanes, 4
  %each = shl i64 %words, 3
  %size = mul i64 %each, %n
  %arrays = call ptr $PyMem_Malloc(i64 %size)
  %masks = getelementptr ptr, ptr %arrays, i64 %n
  %tails = getelementptr ptr, ptr %masks, i64 %n
  %spares = getelementptr ptr, ptr %tails, i64 %n
  %space = getelementptr ptr, ptr %spares, i64 %n
  %no_memory = icmp eq ptr %arrays, null
  br i1 %no_memory, label %exhausted, label %open
exhausted:
  %raised = call ptr $PyErr_NoMemory()
  ret ptr %raised
open:
  %i = phi i64 [0, %entry], [%i1, %record]
  %object_at = getelementptr ptr, ptr %objects, i64 %i
  %object = load ptr, ptr %object_at
  %status = call i32 $PyObject_GetBuffer(ptr %object, ptr %view, i32 0)
  %opened = icmp eq i32 %status, 0
  br i1 %opened, label %measure, label %failed
failed:
  call void $PyMem_Free(ptr %arrays)
  ret ptr null
measure:
  %data = load ptr, ptr %view
  %length_at = getelementptr ptr, ptr %view, i64 2
  %length = load i64, ptr %length_at
  call void $PyBuffer_Release(ptr %view)
  %offset = mul i64 %i, %lanes
  %spare = getelementptr double, ptr %space, i64 %offset
  %first = getelementptr double, ptr %data, i64 %start
  %tail = getelementptr double, ptr %first, i64 %whole
  %is_input = icmp slt i64 %i, %inputs
  %is_one = icmp eq i64 %length, 8
  %uniform = and i1 %is_input, %is_one
  %has_rest = icmp ne i64 %rest, 0
  %input_rest = and i1 %is_input, %has_rest
  %needs_spare = or i1 %uniform, %input_rest
  br i1 %needs_spare, label %prepare, label %record
prepare:
  %source = select i1 %uniform, ptr %data, ptr %tail
  %valid = select i1 %uniform, i64 1, i64 %rest
  call void @fill(ptr %spare, ptr %source, i64 %valid, i64 %lanes)
  br label %record
record:
  %array = select i1 %uniform, ptr %spare, ptr %first
  %mask = select i1 %uniform, i64 0, i64 -1
  %array_at = getelementptr ptr, ptr %arrays, i64 %i
  store ptr %array, ptr %array_at
  %mask_at = getelementptr i64, ptr %masks, i64 %i
  store i64 %mask, ptr %mask_at
  %tail_at = getelementptr ptr, ptr %tails, i64 %i
  store ptr %tail, ptr %tail_at
  %spare_at = getelementptr ptr, ptr %spares, i64 %i
  store ptr %spare, ptr %spare_at
  %i1 = add i64 %i, 1
  %more = icmp slt i64 %i1, %n
  br i1 %more, label %open, label %release
release:
  %thread = call ptr $PyEval_SaveThread()
  %has_whole = icmp ne i64 %whole, 0
  br i1 %has_whole, label %bulk, label %remainder
bulk:
  call void %loop(i64 %whole, ptr %arrays, ptr %masks)
  br label %remainder
remainder:
  br i1 %has_rest, label %last, label %done
last:
  call void %loop(i64 %lanes, ptr %spares, ptr %masks)
  br label %deliver
deliver:
  %k = phi i64 [%inputs, %last], [%k1, %deliver]
  %to_at = getelementptr ptr, ptr %tails, i64 %k
  %to = load ptr, ptr %to_at
  %from_at = getelementptr ptr, ptr %spares, i64 %k
  %from = load ptr, ptr %from_at
  call void @fill(ptr %to, ptr %from, i64 %rest, i64 %rest)
  %k1 = add i64 %k, 1
  %again = icmp slt i64 %k1, %n
  br i1 %again, label %deliver, label %done
done:
  call void $PyEval_RestoreThread(ptr %thread)
  call void $PyMem_Free(ptr %arrays)
  %answer = call ptr $PyLong_FromSsize_t(i64 %count)
  ret ptr %answer
}
"""


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_FASTCALL_WITH_KEYWORDS = 0x80 | 0x02
_KEPT: list[object] = []  # CPython keeps pointers into these without owning them


@cache
def _definition(name: str, text: str) -> _MethodDefinition:
    target, template = host(), Template(text)
    assert target is not None
    values: dict[str, object] = {
        "most": MOST_SCALARS,
        "type_offset": object.__basicsize__ - 8,
        "double_offset": float.__basicsize__ - 8,
        "items_offset": tuple.__basicsize__,
        "bytes_offset": bytes.__basicsize__ - 1,
        "float": id(float),
        "float64": id(np.float64),
        "int": id(int),
    }
    for function in template.get_identifiers():
        if function.startswith("Py"):
            address = ctypes.cast(ctypes.pythonapi[function], ctypes.c_void_p).value
            values[function] = f"inttoptr (i64 {address} to ptr)"
    code = MachineCode(template.substitute(values), target)
    definition = _MethodDefinition(name.encode(), code.address(name), _FASTCALL_WITH_KEYWORDS, None)
    _KEPT.append((code, definition))
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(definition))  # functions may outlive this module at exit
    return definition


def _builtin(definition: _MethodDefinition, state: tuple[object, ...]) -> Callable[..., Any]:
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    function: Callable[..., Any] = prototype(("PyCFunction_NewEx", ctypes.pythonapi))(
        ctypes.addressof(definition), state, None
    )
    return function


def scalar_function(
    code: MachineCode, inputs: int, outputs: int, several: bool, fallback: Callable[..., Any]
) -> Callable[..., Any]:
    table = struct.pack("4Q", code.address("point"), inputs, outputs, several)
    return _builtin(_definition("scalar", _SCALAR), (table, fallback, code))


def sweep_function(code: MachineCode, inputs: int, lanes: int) -> Callable[..., Any]:
    """`sweep(start, stop, *inputs, *outputs)`, on contiguous doubles and without the GIL.

    The caller answers for every array reaching `stop`, except the inputs that have one element.
    """
    return _builtin(
        _definition("sweep", _SWEEP), (struct.pack("3Q", code.address("loop"), inputs, lanes), code)
    )
