"""What a language's table holds, and what the printer hands to its few functions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import product

from export.languages.layout import Comment
from export.program import Op, Routine


class Level(IntEnum):
    """How tightly an expression binds."""

    CHOICE = 0
    LOGIC = 1
    COMPARISON = 2
    SUM = 3
    PRODUCT = 4
    POWER = 5
    ATOM = 6


@dataclass(frozen=True, slots=True)
class Form:
    """An operator: its template, its level, and the level below which each operand gets parentheses."""

    template: str
    level: Level
    operands: tuple[Level, ...]


@dataclass(frozen=True, slots=True)
class Method:
    """Written `x.name()` on a name or a call, and `owner::name(x + y)` on anything else."""

    owner: str
    name: str


# A string names a function, or is a template that needs no parentheses. A routine is written into the file.
Spelling = str | Form | Method | Routine


def infix(sign: str, level: Level) -> Form:
    """Doubles do not associate, so a right operand of the same level keeps its parentheses."""
    return Form(f"{{0}} {sign} {{1}}", level, (level, Level(level + 1)))


def connective(sign: str, operands: Level = Level.COMPARISON) -> Form:
    return Form(f"{{0}} {sign} {{1}}", Level.LOGIC, (operands, operands))


def prefix(sign: str) -> Form:
    return Form(f"{sign}{{0}}", Level.POWER, (Level.ATOM,))


def power(sign: str) -> Form:
    return Form(f"{{0}}{sign}{{1}}", Level.POWER, (Level.ATOM, Level.ATOM))


def functions(names: str, spelling: Callable[[str], Spelling] = str) -> dict[Op | str, Spelling]:
    """The operations that a language calls by their usual names."""
    return {Op[name.upper()]: spelling(name) for name in names.split()}


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


@dataclass(frozen=True, slots=True)
class Result:
    """One output of a function, with the text of its entries, row by row."""

    name: str
    shape: tuple[int, ...]
    entries: Sequence[str] = ()

    def indices(self) -> Iterator[tuple[int, ...]]:
        return product(*map(range, self.shape))

    def items(self) -> Iterator[tuple[tuple[int, ...], str]]:
        return zip(self.indices(), self.entries, strict=True)


@dataclass(frozen=True, slots=True)
class Definition:
    """A function with its names chosen and its statements printed."""

    name: str
    is_public: bool
    comment: Sequence[str]
    params: Sequence[str]
    results: Sequence[Result]
    is_several: bool
    body: Sequence[str]
    variables: Mapping[str, type]  # float, bool or int
    shape: str | None  # on arrays: the name for the arguments' common shape, if the results need it

    def code(self) -> list[str]:
        return [*self.body, *(entry for result in self.results for entry in result.entries)]

    @property
    def value(self) -> str | None:
        """The text of the result, if that is a single number."""
        return None if self.is_several or self.results[0].shape else self.results[0].entries[0]


@dataclass(frozen=True, slots=True)
class Source:
    """All that goes into one file."""

    stem: str
    module: str
    comment: Sequence[str]
    public: Sequence[Definition]
    helpers: Sequence[Definition]
    snippets: Sequence[str]
    constants: Sequence[str]  # those of the table's that are used
    has_header: bool


@dataclass(frozen=True, slots=True)
class Call:
    """A call in a self-test."""

    function: str
    args: str
    results: Sequence[Result]
    is_several: bool


@dataclass(frozen=True, slots=True)
class SelfTest:
    """`program` and `check` are templates; `call` puts the checks of several results after their call."""

    command: str
    program: str
    check: str
    call: Callable[[Call, list[str]], list[str]]
    entry: Callable[[str, tuple[int, ...]], str]
    qualifier: str = ""  # before the name of a function under test
    names_constants: bool = True  # false where pi and NaN are private to the source


@dataclass(frozen=True)
class Language:
    title: str
    suffix: str
    indent: str
    comment: Comment
    remark: str  # a comment of one line
    reserved: frozenset[str]  # no name may be one of these
    library: frozenset[str]  # no function may be called so

    # By operation, or by the name that SymPy gives a function. Also: "is_nan", "greater", "at_least",
    # "true" and "false"; and where there is one, "else_if" and "whole_power".
    operations: Mapping[Op | str, Spelling]
    constants: Mapping[str, str]  # by the number's repr
    number: Callable[[float], str]

    let: str
    update: str
    loop: str
    write: Callable[[Source], list[str]]
    self_test: SelfTest

    state: str | None = None  # `let` for a name that is updated
    types: Mapping[type, str] = field(default_factory=dict)
    unused: str | None = None  # silences the warning about a parameter
    snippets: Mapping[str, str] = field(default_factory=dict)  # functions written in the language itself
    unguarded: Mapping[Op | str, Spelling] = field(default_factory=dict)  # if the first operand is >= 0
    header: Callable[[Source], list[str]] | None = None
    continuation: str = ""
    breaks_only_in_brackets: bool = False
    ignores_case: bool = False
    modules: frozenset[str] | None = None  # where a file's name is an identifier: those that it must not hide
    file_per_function: bool = False

    # For languages that compute on whole arrays.
    convert: str | None = None  # makes doubles of an argument
    spread: str | None = None  # gives a value the arguments' common shape
    assignment_spreads: bool = False
    settle: str = "{}"  # turns an array without axes into a number
    constant_argument: str = "{}"

    @cached_property
    def taken(self) -> frozenset[str]:
        """The reserved words, and every name that the table itself uses in expressions."""
        spellings = [*self.operations.values(), *self.unguarded.values(), *self.constants.values()]
        text = " ".join(spelling for spelling in spellings if isinstance(spelling, str))
        return self.reserved | set(re.findall(r"(?<![\w.])[A-Za-z]\w*", text)) | set(self.snippets)
