"""The program's operations on whole vectors. Each elementary function is within 2 ulp, without tables."""

import operator
from collections.abc import Callable
from typing import Any

from export.numeric.elementary import arithmetic, exponential, logarithmic, trigonometric
from export.numeric.vectors import Real
from export.program import Op

INSTRUCTIONS: dict[Op, Callable[..., Any]] = {
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.EQ: Real.equals,
    Op.NE: lambda x, y: x.compare("une", y),
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.NOT: operator.invert,
    Op.NEG: operator.neg,
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.ABS: abs,
    Op.SQRT: Real.sqrt,
    Op.FLOOR: Real.floor,
    Op.CEIL: lambda x: x.intrinsic("ceil"),
    Op.SIGN: arithmetic.sign,
    Op.MIN: arithmetic.minimum,
    Op.MAX: arithmetic.maximum,
}

FUNCTIONS: dict[Op, Callable[..., Real]] = {
    Op.MOD: arithmetic.mod,
    Op.EXP: exponential.exp,
    Op.EXPM1: exponential.expm1,
    Op.SINH: exponential.sinh,
    Op.COSH: exponential.cosh,
    Op.TANH: exponential.tanh,
    Op.LOG: logarithmic.log,
    Op.LOG1P: logarithmic.log1p,
    Op.ASINH: logarithmic.asinh,
    Op.ACOSH: logarithmic.acosh,
    Op.ATANH: logarithmic.atanh,
    Op.POW: logarithmic.power,
    Op.CBRT: logarithmic.cbrt,
    Op.SIN: trigonometric.sin,
    Op.COS: trigonometric.cos,
    Op.TAN: trigonometric.tan,
    Op.ASIN: trigonometric.asin,
    Op.ACOS: trigonometric.acos,
    Op.ATAN: trigonometric.atan,
    Op.ATAN2: trigonometric.atan2,
}
