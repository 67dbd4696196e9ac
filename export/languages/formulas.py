"""Formulas as plain text, for comments."""

from itertools import islice
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

_MOST_PARTS = 600
_TOO_LONG = "(a formula too long to repeat here)"
_LONGEST_NUMBER = 200  # bits


def formula(expr: Any) -> str:
    """The formula on one line, or a word to say that it is too long.

    >>> x = sp.Symbol("x")
    >>> formula(sp.Eq(sp.Symbol("y"), x**2 / 2))
    'y = x^2/2'
    """
    if isinstance(expr, sp.MatrixBase | sp.NDimArray):
        expr = expr.as_immutable()
    if next(islice(sp.preorder_traversal(expr), _MOST_PARTS, None), None) is None:
        try:
            return str(_Printer({"full_prec": False}).doprint(expr)).replace("**", "^")
        except (RecursionError, ValueError):  # nested too deeply, or an integer too long for Python to print
            pass
    return _TOO_LONG


def equation_lines(left: str, value: Any) -> list[str]:
    """`left` and the value, with a line for each piece of a Piecewise and each row of a matrix."""
    text = formula(value)
    if text != _TOO_LONG and isinstance(value, sp.Piecewise):
        return [left, *(f"  {formula(piece)}" for piece in value.args)]
    if text != _TOO_LONG and isinstance(value, sp.MatrixBase):
        return [left, *(f"  [{', '.join(map(formula, row))}]" for row in value.tolist())]
    return [f"{left} {text}"]


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Relational(self, relation: sp.Rel) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(symbol.name)

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number if number.p.bit_length() < _LONGEST_NUMBER else sp.Float(number, 17))

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        return str(self._print(matrix.tolist()))

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        return f"{{{'; '.join(map(self._print, expr.args))}}}"

    def _print_ExprCondPair(self, piece: Any) -> str:
        test = "otherwise" if piece.cond is sp.true else f"if {self._print(piece.cond)}"
        return f"{self._print(piece.expr)}  {test}"

    def _print_Root(self, root: Any) -> str:
        expr, unknown, low, high = map(self._print, (root.expr, root.unknown, *root.bracket))
        return f"(the {unknown} between {low} and {high} at which {expr} = 0)"
