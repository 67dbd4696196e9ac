"""Matrix expressions in ball arithmetic."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import sympy as sp
from flint import acb_mat
from sympy.matrices.expressions import HadamardProduct, KroneckerProduct
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.checker import functions
from derive.checker.values import NoValue, Undefined, Value, integer

_LARGEST = 60


def rule(expr: sp.Basic) -> Callable[..., Value] | None:
    if isinstance(expr, sp.MatrixBase):
        return partial(_explicit, expr.rows, expr.cols)
    return _RULES.get(type(expr))


def entries(value: Value) -> list[Value]:
    return list(value.entries()) if type(value) is acb_mat else [value]


def _explicit(rows: int, columns: int, *values: Value) -> Value:
    if values and type(values[0]) is acb_mat:  # the blocks of a block matrix
        bands = [values[i * columns : (i + 1) * columns] for i in range(rows)]
        lines = (parts for band in bands for parts in zip(*(block.tolist() for block in band), strict=True))
        return acb_mat([[entry for part in parts for entry in part] for parts in lines])
    return acb_mat(rows, columns, list(values))


def _filled(entry: Callable[[int, int], int], rows: Value, columns: Value) -> Value:
    height, width = integer(rows), integer(columns)
    if not (0 < height <= _LARGEST and 0 < width <= _LARGEST):
        raise NoValue("the matrix is empty or too large")
    return acb_mat([[entry(i, j) for j in range(width)] for i in range(height)])


def _element(matrix: Value, row: Value, column: Value) -> Value:
    i, j = integer(row), integer(column)
    if not (0 <= i < matrix.nrows() and 0 <= j < matrix.ncols()):
        raise Undefined("the index is out of range")
    return matrix[i, j]


def _hadamard(a: Value, b: Value) -> Value:
    return acb_mat(a.nrows(), a.ncols(), [x * y for x, y in zip(a.entries(), b.entries(), strict=True)])


def _kronecker(a: Value, b: Value) -> Value:
    return acb_mat([[x * y for x in mine for y in theirs] for mine in a.tolist() for theirs in b.tolist()])


_RULES: dict[Any, Callable[..., Value]] = {
    sp.MatAdd: functions.add,
    sp.MatMul: functions.multiply,
    sp.MatPow: functions.power,
    sp.Inverse: lambda matrix, *_: matrix.inv(),
    sp.Transpose: lambda matrix: matrix.transpose(),
    sp.Adjoint: lambda matrix: matrix.transpose().conjugate(),
    sp.Trace: lambda matrix: matrix.trace(),
    sp.Determinant: lambda matrix: matrix.det(),
    sp.Identity: lambda size: _filled(lambda i, j: int(i == j), size, size),
    sp.ZeroMatrix: partial(_filled, lambda i, j: 0),
    sp.OneMatrix: partial(_filled, lambda i, j: 1),
    sp.BlockMatrix: lambda blocks: blocks,
    MatrixElement: _element,
    HadamardProduct: lambda *factors: reduce(_hadamard, factors),
    KroneckerProduct: lambda *factors: reduce(_kronecker, factors),
}
