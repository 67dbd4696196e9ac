"""Matrix expressions of any size, as sums of words in the matrices, and explicit ones by entry."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.checker.exact.field import Element, GiveUp
from derive.checker.inputs import rebuilt

if TYPE_CHECKING:
    from derive.checker.exact.normal import Normaliser

_MOST_WORDS = 3000


class Letter(NamedTuple):
    # A symbol, or the key of a sum that is inverted as a whole.
    name: str
    square: bool
    transposed: bool = False
    inverted: bool = False


Word = tuple[Letter, ...]
Words = dict[Word, Element]


class WordAlgebra:
    def __init__(self, normaliser: "Normaliser") -> None:
        self.normaliser, self.tower = normaliser, normaliser.tower
        self.sums: dict[str, Words] = self.tower.matrix_sums

    def of(self, expr: sp.Basic) -> Words:
        one = self.tower.field.one
        if not expr.is_Matrix and expr.is_commutative:
            return _tidy({(): self.normaliser.of(expr)})
        if isinstance(expr, sp.MatrixSymbol | sp.Symbol):
            return {(Letter(sp.srepr(expr), not expr.is_Matrix or expr.rows == expr.cols),): one}
        if isinstance(expr, sp.Identity | sp.ZeroMatrix):
            return {(): one} if isinstance(expr, sp.Identity) else {}
        if isinstance(expr, sp.MatAdd | sp.Add):
            return reduce(_add, map(self.of, expr.args))
        if isinstance(expr, sp.MatMul | sp.Mul):
            return reduce(_multiply, map(self.of, expr.args))
        if isinstance(expr, sp.Transpose):
            return self._transpose(self.of(expr.arg))
        if isinstance(expr, sp.MatPow | sp.Pow) and expr.exp.is_Integer and abs(expr.exp) <= 40:
            base = self.of(expr.base) if expr.exp >= 0 else self._inverse(self.of(expr.base))
            return reduce(_multiply, [base] * abs(int(expr.exp)), {(): one})
        raise GiveUp

    def difference(self, lhs: sp.Basic, rhs: sp.Basic) -> list[Element]:
        return list(_add(self.of(lhs), {word: -c for word, c in self.of(rhs).items()}).values())

    def _whole(self, words: Words, *, inverted: bool) -> Letter:
        name = repr(sorted((word, c.key) for word, c in words.items()))
        self.sums[name] = words
        return Letter(name, square=True, inverted=inverted)

    def _transpose(self, words: Words) -> Words:
        def flipped(letter: Letter) -> Letter:
            if letter.name in self.sums:
                return self._whole(self._transpose(self.sums[letter.name]), inverted=letter.inverted)
            return letter._replace(transposed=not letter.transposed)

        return {tuple(map(flipped, reversed(word))): c for word, c in words.items()}

    def _inverse(self, words: Words) -> Words:
        if len(words) == 1:
            ((word, c),) = words.items()
            if all(letter.square and letter.name not in self.sums for letter in word):
                return {tuple(x._replace(inverted=not x.inverted) for x in reversed(word)): c.inverse()}
        return {(self._whole(words, inverted=True),): self.tower.field.one}

    def _scalar(self, head: str, word: Word, expr: sp.Expr) -> Element:
        def describe() -> sp.Expr:
            raise GiveUp

        symbols = frozenset(expr.free_symbols)
        if symbols & self.normaliser.bindings.keys():
            raise GiveUp
        return self.tower.element(
            self.tower.applied((head, word), [], describe, symbols=symbols, constant=False)
        )

    def trace(self, expr: sp.Trace) -> Element:
        """Linear, cyclic, and blind to transposition."""
        total = self.tower.field.zero
        for word, c in self.of(expr.arg).items():
            while len(word) > 1 and _cancel(word[-1], word[0]):
                word = word[1:-1]
            (mirror,) = self._transpose({word: c})
            turns = [w[k:] + w[:k] for w in (word, mirror) for k in range(len(w))]
            total += c * (
                self._scalar("trace", min(turns), expr) if word else self.normaliser.of(expr.arg.rows)
            )
        return total

    def determinant(self, expr: sp.Determinant, power: Callable[[Element, Element], Element]) -> Element:
        words = self.of(expr.arg)
        if len(words) != 1 or not all(letter.square for word in words for letter in word):
            names = (self._whole(w, inverted=False) for w in (words, self._transpose(words)))
            return self._scalar("determinant", (min(names),), expr)
        ((word, c),) = words.items()
        total = power(c, self.normaliser.of(expr.arg.rows))
        for letter in word:
            value = self._scalar("determinant", (Letter(letter.name, square=True),), expr)
            total *= value.inverse() if letter.inverted else value
        return total


def _tidy(words: Words) -> Words:
    return {word: c for word, c in words.items() if not c.is_zero}


def _add(a: Words, b: Words) -> Words:
    return _tidy(a | {word: a[word] + c if word in a else c for word, c in b.items()})


def _cancel(a: Letter, b: Letter) -> bool:
    return a == b._replace(inverted=not b.inverted)


def _multiply(a: Words, b: Words) -> Words:
    if len(a) * len(b) > _MOST_WORDS:
        raise GiveUp
    result: Words = {}
    for first, c in a.items():
        for second, d in b.items():
            left, right = first, second
            while left and right and _cancel(left[-1], right[0]):
                left, right = left[:-1], right[1:]
            result[left + right] = result[left + right] + c * d if left + right in result else c * d
    return _tidy(result)


def written_out(expr: sp.Basic) -> sp.Basic:
    """With each matrix of a small, known size replaced by its entries, and the operations on it done."""

    def change(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.MatrixBase) or not (node.is_Matrix or isinstance(node, _SCALARS)):
            return node
        if isinstance(node, MatrixElement) and isinstance(node.parent, sp.MatrixSymbol):
            return node
        matrices = [arg for arg in node.args if arg.is_Matrix]
        if not all(isinstance(arg, sp.MatrixBase) for arg in matrices):
            return node
        if not matrices:
            small = all(sp.S(size).is_Integer and size <= 4 for size in node.shape)
            return node.as_explicit() if small else node
        if isinstance(node, sp.Inverse | sp.Determinant):
            determinant = matrices[0].det(method="berkowitz")
            return matrices[0].adjugate() / determinant if node.is_Matrix else determinant
        if isinstance(node, sp.MatAdd | sp.MatMul):
            return reduce(operator.add if isinstance(node, sp.MatAdd) else operator.mul, node.args)
        return node.doit(deep=False)

    return rebuilt(expr, change)


_SCALARS = (sp.Trace, sp.Determinant, MatrixElement)
