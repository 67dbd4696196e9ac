"""What a document says, before it is set in any format."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from export.documents.order import Order
from export.plots import Plot


@dataclass(frozen=True, slots=True)
class Reference:
    number: int


@dataclass(frozen=True, slots=True)
class Emphasis:
    text: str
    warns: bool = False


@dataclass(frozen=True, slots=True)
class Relation:
    """Members with signs between them, such as 0 <= x <= 1 or a ~ b, which SymPy cannot hold."""

    members: tuple[sp.Basic, ...]
    signs: tuple[str, ...]  # SymPy's `rel_op`, or "~"

    @classmethod
    def of(cls, formula: "sp.Basic | Relation", approximate: bool = False) -> "Relation":
        if isinstance(formula, Relation):
            return formula
        if not isinstance(formula, sp.Rel):
            return cls((formula,), ())
        return cls(formula.args, ("~" if approximate and formula.rel_op == "==" else formula.rel_op,))


Prose = tuple[str | Reference | Emphasis | Relation | sp.Basic, ...]


@dataclass(frozen=True, slots=True)
class Line:
    """A numbered formula."""

    number: int
    relation: Relation
    order: Order = field(default_factory=Order)
    is_written: bool = False  # by the author, and not computed: its signs stay as they are
    names: tuple[str, ...] = ()  # as a result
    status: str = ""


@dataclass(frozen=True, slots=True)
class Figure:
    plot: Plot
    caption: Prose


@dataclass(frozen=True, slots=True)
class Passage:
    """Words, a display, and words. Several lines share their left side, and make one chain."""

    lead: Prose
    lines: tuple[Line, ...] = ()
    clauses: tuple[Prose, ...] = ()  # these go on with the display's sentence
    remarks: tuple[Prose, ...] = ()  # sentences of their own
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    passages: tuple[Passage, ...]

    def formulas(self) -> Iterator[sp.Basic]:
        """Everything that is set as mathematics."""
        for passage in self.passages:
            words = (part for prose in (passage.lead, *passage.clauses, *passage.remarks) for part in prose)
            for part in (*(line.relation for line in passage.lines), *words):
                if isinstance(part, Relation | sp.Basic):
                    yield from Relation.of(part).members


@dataclass(frozen=True, slots=True)
class Entry:
    """A row of the table of symbols."""

    symbol: sp.Basic
    meaning: str
    unit: str


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    key: str  # sets its labels apart from those of other documents
    sections: tuple[Section, ...]
    symbols: tuple[Entry, ...] = ()
    results: Mapping[str, sp.Basic] = field(default_factory=dict)
    order: Order = field(default_factory=Order)

    def lines(self) -> Iterator[Line]:
        return (line for section in self.sections for passage in section.passages for line in passage.lines)
