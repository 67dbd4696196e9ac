"""What the caller asked for: the outputs and the arguments, checked and in one form."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from export.errors import ExportError
from export.program.derivatives import ARGUMENT_TYPES, differentiate


@dataclass(frozen=True, slots=True)
class Output:
    """A number (shape `()`), or the entries of an array row by row."""

    entries: tuple[sp.Basic, ...]
    shape: tuple[int, ...]

    def derivative(self, variables: Sequence[sp.Basic], args: Sequence[sp.Basic]) -> "Output":
        """One more axis, the last, for the variables among the arguments."""
        columns = [differentiate(self.entries, variable, args) for variable in variables]
        entries = tuple(entry for row in zip(*columns, strict=True) for entry in row)
        return Output(entries, (*self.shape, len(variables)))


def is_several(exprs: Any) -> bool:
    return isinstance(exprs, list | tuple | sp.Tuple)


def read_outputs(exprs: Any) -> tuple[Output, ...]:
    outputs = tuple(map(_read_output, exprs if is_several(exprs) else [exprs]))
    if not outputs:
        raise ExportError("there is nothing to compute: give an expression, or a list with at least one")
    return outputs


def _read_output(expr: Any) -> Output:
    if isinstance(expr, Output):
        return expr
    if isinstance(expr, sp.MatrixExpr) and all(size.is_Integer for size in map(sp.S, expr.shape)):
        expr = expr.as_explicit()
    if isinstance(expr, sp.MatrixBase | sp.NDimArray):
        entries = (
            expr.flat()
            if isinstance(expr, sp.MatrixBase)
            else [expr[at] for at in product(*map(range, expr.shape))]
        )
        return Output(tuple(map(_read_entry, entries)), tuple(map(int, expr.shape)))
    return Output((_read_entry(expr),), ())


def _read_entry(expr: Any) -> sp.Basic:
    try:
        entry = sp.sympify(expr, strict=True)
    except sp.SympifyError:
        entry = None
    if isinstance(entry, sp.Poly):
        return entry.as_expr()
    if isinstance(entry, sp.Expr | Boolean) and not isinstance(entry, sp.Lambda | sp.MatrixExpr):
        return entry
    remedy = (
        "read LaTeX with derive.parse first"
        if isinstance(expr, str)
        else "give one, a Matrix, or a list of them"
    )
    raise ExportError(f"a {type(expr).__name__} is not a SymPy expression; {remedy}")


def read_arguments(args: Any) -> tuple[sp.Basic, ...]:
    if isinstance(args, ARGUMENT_TYPES):
        return (args,)
    if isinstance(args, str | set | frozenset) or not (isinstance(args, Iterable | sp.MatrixBase)):
        raise ExportError(
            f"the arguments must be SymPy symbols in order, such as [x, y], not a {type(args).__name__}"
        )
    symbols = tuple(args)
    for arg in symbols:
        if not isinstance(arg, ARGUMENT_TYPES):
            raise ExportError(f"the argument {arg!r} is not a symbol; list SymPy symbols, such as [x, y]")
    for arg, count in Counter(symbols).items():
        if count > 1:
            raise ExportError(f"the argument {arg} is listed {count} times; list it once")
    return symbols
