"""What is taken for granted about the symbols of a claim."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from derive.terms import Term

INDEX_LETTERS = frozenset("ijkl")
Size = int | str  # a number of rows or columns, or the name of the symbol that gives it
Shapes = Mapping[str, tuple[Size, Size]]


@dataclass(frozen=True, slots=True)
class Definition:
    """`pattern` has the value of `body`; or, if `implicit`, the value that makes `body` zero."""

    pattern: Term
    body: Term
    implicit: bool = False
    parameters: frozenset[str] = frozenset()  # the indices and arguments that stand for any value
    guess: Term | None = None  # where the search for an implicit value starts


@dataclass(frozen=True, slots=True)
class Setting:
    """Symbols that are not listed are positive real numbers."""

    definitions: tuple[Definition, ...] = ()
    conditions: tuple[Term, ...] = ()  # inequalities that every sample must meet
    signed: frozenset[str] = frozenset()
    imaginary: frozenset[str] = frozenset()  # these have an imaginary part
    integers: Mapping[str, range] = field(default_factory=dict)
    data: frozenset[str] = frozenset()  # stems that are summed over, so that x_n is the last of them
    shapes: Shapes = field(default_factory=dict)
    random: frozenset[str] = frozenset()
    varying: Mapping[str, tuple[Term, ...]] = field(default_factory=dict)  # y is a function of these
    independent: bool = False  # the random variables are, in pairs
    symmetric: bool = False  # every square matrix is
    small_whole: bool = False  # symbols take small whole values, which are easy to check by hand
    complex: bool = False  # values may leave the real line
    # Integrals, series and limits are arbitrary linear functionals, which compares them by their operands.
    formal: bool = False
    formal_limits: bool = False  # limits alone are


class Exhausted(Exception):
    """The work allowed for one claim is spent."""


class Effort:
    """Work is counted in evaluated terms, not seconds, so that results repeat on any machine."""

    def __init__(self, limit: int) -> None:
        self.left = limit

    @contextmanager
    def at_most(self, share: "Effort") -> Iterator[None]:
        """What is done within counts against `share` too, and is cut short if that runs out first."""
        kept = max(0, self.left - share.left)
        self.left = start = self.left - kept
        try:
            yield
        except Exhausted:
            if not kept:
                raise
        finally:
            share.left -= start - self.left
            self.left += kept
