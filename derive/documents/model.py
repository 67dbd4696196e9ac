"""What the scanners find in a document, and what the judge says of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Basic

    from derive.checker.verdict import Verdict


@dataclass(frozen=True, slots=True)
class Place:
    """Lines, columns and cells count from 1. In a notebook, the line is within its cell."""

    file: str
    line: int
    column: int
    cell: int | None = None

    def __str__(self) -> str:
        cell = "" if self.cell is None else f":cell {self.cell}"
        return f"{self.file}{cell}:{self.line}:{self.column}"


@dataclass(frozen=True, slots=True)
class Formula:
    """One piece of mathematics, in reading order.

    `latex` has no outer delimiters and no comments, and the author's macros are expanded. It keeps
    `&`, `\\\\`, `\\label`, `\\tag` and inner environments such as `split`.
    """

    latex: str
    places: Sequence[Place]  # where each character of `latex` came from
    environment: str  # "inline", "display", or the environment's name without its star
    before: str = ""  # the prose since the previous formula
    after: str = ""  # the prose up to the next formula
    section: int = 0  # goes up at each heading
    assumptions: tuple[str, ...] = ()  # the LaTeX of each `derive: assume` comment in force
    problem: str | None = None  # why the scanner could not deliver it whole


@dataclass(frozen=True, slots=True)
class Finding:
    """One link: a relation sign of a chain, or an equation that follows from earlier ones."""

    place: Place
    status: str  # a verdict's status, "stated" or "unread"
    message: str
    details: tuple[str, ...] = ()  # the counterexample, the likely fix
    formula: int | None = None  # index of its formula in the document
    latex: str = ""  # the link alone: left side, sign, right side
    label: str | None = None
    relation: Basic | None = None  # the link as read, unevaluated
    head: Basic | None = None  # the first member of its chain
    rests_on: tuple[int, ...] = ()  # indices of the earlier findings that it used
    verdict: Verdict | None = None  # the checker's own, where it gave one


@dataclass(frozen=True, slots=True)
class Notice:
    """Something about a file, not a link, that its author should know."""

    message: str  # begins with its place
    is_error: bool = False  # the file, or a part of it, could not be read


@dataclass(frozen=True, slots=True)
class Document:
    """A file together with the files that it inputs."""

    file: str
    formulas: Sequence[Formula]
    texts: Mapping[tuple[str, int | None], str]  # by file and cell
    notices: Sequence[Notice] = ()
    skipped: int = 0  # formulas left out at the author's request
