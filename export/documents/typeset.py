"""Sets a document's mathematics and punctuation, and leaves blocks that each format only has to spell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from export.documents.layout import Layout, Row
from export.documents.model import Document, Emphasis, Line, Passage, Prose, Reference, Relation
from export.documents.printer import Notation, Printer
from export.documents.text import GREEK, unit_text
from export.documents.widths import width
from export.plots import Plot

_LONGEST_INLINE = 0.42  # of the line
_SPARE_LETTERS = ("U", "V", "Z", "G", "A", "B", "D", "Q", "Lambda", "Xi", "Upsilon", "Ucal")
_SYMBOLIC = re.compile(rf"(?<![\w\\])((?:{'|'.join(GREEK.values())})(?:_\w+)?|[A-Za-z]_\w+)(?!\w)")


@dataclass(frozen=True, slots=True)
class Math:
    latex: str


Words = Sequence[str | Reference | Emphasis | Math]


@dataclass(frozen=True, slots=True)
class Heading:
    text: str


@dataclass(frozen=True, slots=True)
class Text:
    words: Words
    leads: bool = False  # up to a display, as the first words of a passage


@dataclass(frozen=True, slots=True)
class Display:
    rows: Sequence[Row]


@dataclass(frozen=True, slots=True)
class Table:
    head: Sequence[str]
    rows: Sequence[Sequence[Words]]


@dataclass(frozen=True, slots=True)
class Picture:
    plot: Plot
    caption: Words


Block = Heading | Text | Display | Table | Picture


def typeset(document: Document, notation: Notation, ems: float) -> list[Block]:
    """`ems` is the width of a line."""
    return list(_Typesetter(document, notation, ems).blocks())


class _Typesetter:
    def __init__(self, document: Document, notation: Notation, ems: float) -> None:
        formulas = (formula for section in document.sections for formula in section.formulas())
        nodes = dict.fromkeys(node for formula in formulas for node in sp.preorder_traversal(formula))
        symbols = [node for node in nodes if isinstance(node, sp.Symbol)]
        self._document, self._notation, self._ems = document, notation.apart(symbols), ems
        self._spelled = {node.name for node in nodes if isinstance(node, sp.Symbol | AppliedUndef)}
        self._inline = Printer(self._notation, document.order, inline=True)

    def blocks(self) -> Iterator[Block]:
        names = self._spare_names()
        for section in self._document.sections:
            if section.title:
                yield Heading(section.title)
            layout = Layout(self._notation, self._ems, names, section.formulas())
            for passage in section.passages:
                yield from self._passage(passage, layout)
        if self._document.symbols:
            yield Heading("Symbols")
            yield self._table()

    def _spare_names(self) -> Iterator[str]:
        taken = {self._notation.name(name).partition("_")[0] for name in self._spelled}
        letters = map(self._notation.name, _SPARE_LETTERS)
        letter = next((letter for letter in letters if letter not in taken), r"\mathrm{aux}")
        return (f"{letter}_{{{number}}}" for number in count(1))

    def _passage(self, passage: Passage, layout: Layout) -> Iterator[Block]:
        yield from self._prose(passage.lead, layout, True)
        if passage.lines:
            rows, definitions = layout.display(passage.lines)
            yield from _defined(rows, definitions, "," if passage.clauses else ".")
        after: list[str | Reference | Emphasis | Relation | sp.Basic] = []
        for at, clause in enumerate(passage.clauses, 1):
            after += [*clause, ". " if at == len(passage.clauses) else ", "]
        for remark in passage.remarks:
            after += [*remark, " "]
        yield from self._prose(tuple(after), layout, False)
        for figure in passage.figures:
            yield Picture(figure.plot, self._words(figure.caption))

    def _prose(self, prose: Prose, layout: Layout, leads: bool) -> Iterator[Block]:
        """A formula too long for the running text is displayed, and takes the stop after it along."""
        parts, start = list(prose), 0
        for at, part in enumerate(parts):
            if isinstance(part, Relation | sp.Basic) and self._is_long(part):
                yield from _text(self._words(parts[start:at]), leads and not start)
                following, stop, start = parts[at + 1 : at + 2], "", at + 1
                if following and isinstance(following[0], str) and following[0].startswith((",", ".")):
                    stop, parts[at + 1] = following[0][0], following[0][1:].lstrip()
                yield from _defined(*layout.display([Line(0, Relation.of(part), self._document.order)]), stop)
        yield from _text(self._words(parts[start:]), leads and not start)

    def _is_long(self, formula: Relation | sp.Basic) -> bool:
        written = self._inline.latex(formula)
        return width(written) > _LONGEST_INLINE * self._ems or r"\begin" in written

    def _words(self, prose: Sequence[object]) -> Words:
        words: list[str | Reference | Emphasis | Math] = []
        for part in prose:
            if isinstance(part, str):
                words += self._with_symbols(part)
            else:
                words.append(
                    part if isinstance(part, Reference | Emphasis) else Math(self._inline.latex(part))
                )
        return words

    def _with_symbols(self, text: str) -> Iterator[str | Math]:
        """A word such as phi_1 is set as the symbol that it names."""
        for at, piece in enumerate(_SYMBOLIC.split(text)):
            yield Math(self._notation.name(piece)) if at % 2 and piece in self._spelled else piece

    def _table(self) -> Table:
        entries = self._document.symbols
        columns = 3 if any(entry.unit for entry in entries) else 2
        rows = [(entry.symbol, entry.meaning, entry.unit and unit_text(entry.unit)) for entry in entries]
        cells = [[self._words([cell]) for cell in row[:columns]] for row in rows]
        return Table(("Symbol", "Meaning", "Unit")[:columns], cells)


def _text(words: Words, leads: bool) -> Iterator[Text]:
    if any(not isinstance(word, str) or word.strip() for word in words):
        yield Text(words, leads)


def _defined(rows: list[Row], definitions: list[list[Row]], stop: str) -> Iterator[Block]:
    yield Display([*rows[:-1], rows[-1].ended("," if definitions else stop)])
    if definitions:
        yield Text(["where"])
        stops = [","] * (len(definitions) - 1) + [stop]
        ended = [[*rows[:-1], rows[-1].ended(end)] for rows, end in zip(definitions, stops, strict=True)]
        # A definition that hangs would be pushed out of the page by the left sides of the others.
        is_aligned = all(rows[0].left for rows in ended)
        yield from map(Display, [[row for rows in ended for row in rows]] if is_aligned else ended)
