"""A formula as its author wrote it: nothing simplified, factors in order, each part with its position.

The reader makes terms and the checker evaluates them, so the type lives below both.

| kind | text | args |
|---|---|---|
| num | the digits, with a decimal point | |
| const | pi, e, i, inf, degree, percent, true | |
| sym | the whole name, as `x_ij` | the indices |
| word | a name in upright type, which may be a unit | |
| add, mul, and, or, row, tuple | | the operands |
| neg, div, pow | | the operands |
| pm | `+` for plus-minus, `-` for minus-plus | the operand |
| call | a known function | its arguments |
| apply | | the function's symbol, then arguments and marks |
| mark | a separator other than a comma, as in p(y|m) | |
| opaque | notation that has no meaning to us | the symbols in it |
| prime | how many | what is differentiated |
| entry | | a vector or a matrix, then its indices |
| nabla | grad, div, curl, laplacian, along | operand; for along, then the direction |
| diff | | operand, variable, order |
| sum, prod, int | the range, if it has no limits | operand, variable, low, high |
| at, root | | operand, variable, low, high |
| lim | the side | operand, variable, point |
| rel | the sign | both sides |
| matrix | | rows |
| cases | | value, condition, value, ... |
| none | | (a missing limit or variable) |
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

# These give their second argument a meaning inside their first.
BINDERS = frozenset({"sum", "prod", "int", "lim", "at", "root"})


class Term:
    """Immutable. Equality and hash ignore the position."""

    __slots__ = ("args", "depth", "end", "fingerprint", "kind", "start", "stem", "text")

    def __init__(
        self, kind: str, text: str = "", args: Iterable["Term"] = (), start: int = 0, end: int = 0
    ) -> None:
        self.kind, self.text, self.start, self.end = kind, text, start, end
        self.args: tuple[Term, ...] = tuple(args)
        self.depth: int = 1 + max([arg.depth for arg in self.args], default=0)
        # Equal for equal terms; for others, with a chance of 1 in 10^18.
        self.fingerprint: int = hash((kind, text, *[arg.fingerprint for arg in self.args]))
        # A symbol's name without its indices.
        self.stem = (text.rpartition("_")[0] or text.partition("^")[0]) if self.args and text else text

    def __hash__(self) -> int:
        return self.fingerprint

    def __eq__(self, other: object) -> bool:
        return type(other) is Term and self.fingerprint == other.fingerprint and self.text == other.text

    def __reduce__(self) -> tuple[Any, ...]:  # string hashes differ between processes
        return Term, (self.kind, self.text, self.args, self.start, self.end)

    def __repr__(self) -> str:
        if not self.args or self.kind == "sym":
            return self.text or self.kind
        return f"{self.text or self.kind}({', '.join(map(repr, self.args))})"

    @property
    def is_integer(self) -> bool:
        return self.kind == "num" and self.text.isdigit()

    def with_args(self, args: Iterable["Term"]) -> "Term":
        return Term(self.kind, self.text, args, self.start, self.end)

    def walk(self) -> Iterator["Term"]:
        """This term and all in it, outermost first. A symbol's indices are part of the symbol."""
        stack = [self]
        while stack:
            term = stack.pop()
            yield term
            if term.kind != "sym":
                stack.extend(reversed(term.args))

    def has(self, *kinds: str) -> bool:
        return any(term.kind in kinds for term in self.walk())

    def mentions(self, name: str) -> bool:
        """Whether the symbol occurs free, as a value or as an index."""
        if self.kind == "sym" and self.text == name:
            return True
        bound = self.kind in BINDERS and self.args[1].text == name
        return any(arg.mentions(name) for arg in self.args[2 if bound else 0 :])

    def rewrite(self, change: Callable[["Term"], "Term | None"]) -> "Term":
        """Replace each outermost part for which `change` returns a term."""
        changed = change(self)
        if changed is not None:
            return changed
        if self.kind == "sym" or not self.args:
            return self
        args = [arg.rewrite(change) for arg in self.args]
        return self if all(a is b for a, b in zip(args, self.args, strict=True)) else self.with_args(args)


NONE = Term("none")
ZERO, ONE, TWO = (Term("num", digit) for digit in "012")


def node(kind: str, *args: Term, text: str = "") -> Term:
    """A term that spans its operands."""
    placed = [arg for arg in args if arg.end > arg.start]
    start = min((arg.start for arg in placed), default=0)
    return Term(kind, text, args, start, max((arg.end for arg in placed), default=0))


def product(factors: list[Term]) -> Term:
    if len(factors) > 1:
        return node("mul", *factors)
    return factors[0] if factors else ONE
