"""What the scanners find in a document, and what the judge says of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Basic


@dataclass(frozen=True, slots=True)
class Place:
    """Lines, columns and cells count from 1. In a notebook, the line is within its cell."""

    file: str
    line: int
    column: int
    cell: int | None = None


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
