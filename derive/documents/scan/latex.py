"""Finds the formulas of a LaTeX document, in its expanded tokens."""

import re
from pathlib import Path

from derive.documents.scan.collector import DISPLAYS, HEADINGS, Collector
from derive.documents.scan.expander import Expander
from derive.documents.scan.inputs import main_file
from derive.documents.scan.prose import count_words, looks_like_opener
from derive.documents.scan.source import Kind, Token, text_of

# Each opener, with its closer and the name of its environment.
OPENERS = {
    "\\[": ("\\]", "display"),
    "\\(": ("\\)", "inline"),
    **{
        f"\\begin{{{name}{star}}}": (f"\\end{{{name}{star}}}", name)
        for name in DISPLAYS
        for star in ("", "*")
    },
    "\\begin{math}": ("\\end{math}", "inline"),
    "\\begin{displaymath}": ("\\end{displaymath}", "display"),
}
_BOUNDARIES = frozenset({*OPENERS, *HEADINGS, "\\item"})
_TEXT_BOXES = re.compile(r"\\(?:text\w*|[mhf]box|(?:short)?intertext|tag|footnote|emph)$")


def scan_latex(text: str, collector: Collector, expander: Expander) -> None:
    if main := main_file(Path(collector.file), text):
        expander.read_preamble(main)
    source = collector.source(collector.file, text)
    _Finder(expander.expand(expander.tokenize(source, 0, len(text))), collector).run()


class _Finder:
    def __init__(self, tokens: list[Token], collector: Collector) -> None:
        self._tokens = tokens
        self._collector = collector
        self._group_ends = _match_braces(tokens)
        self._odd_dollars = _odd_dollars(tokens)

    def run(self) -> None:
        index = prose_start = 0
        while index < len(self._tokens):
            token = self._tokens[index]
            opens = token.text in OPENERS or (token.text == "$" and not self._is_column_type(index))
            if opens or (token.text == "\\ensuremath" and index + 1 in self._group_ends):
                self._collector.prose(text_of(self._tokens[prose_start:index]))
                index = prose_start = self._formula(index)
                continue
            if token.kind is Kind.DIRECTIVE:
                self._collector.directive(token)
            elif token.kind is Kind.PROBLEM:
                self._collector.warn(token.place, token.text)
            elif token.text in HEADINGS:
                self._collector.heading(HEADINGS[token.text])
            index += 1
        self._collector.prose(text_of(self._tokens[prose_start:]))

    def _text(self, index: int) -> str:
        return self._tokens[index].text if 0 <= index < len(self._tokens) else ""

    def _is_column_type(self, index: int) -> bool:
        """As in a table's >{$}c<{$}."""
        return (
            self._text(index - 2) in (">", "<")
            and self._text(index - 1) == "{"
            and (
                self._text(index + 1) == "}"
                or self._text(index + 1) + self._text(index + 2) == "\\displaystyle}"
            )
        )

    def _formula(self, index: int) -> int:
        """Collects the formula that opens here, and gives the index after it."""
        opener, start = self._tokens[index], index + 1
        if opener.text == "\\ensuremath":
            return self._deliver(opener, start + 1, self._group_ends[start], "inline")
        if opener.text != "$":
            closer, environment = OPENERS[opener.text]
            end = self._search(start, closer, across_paragraphs=opener.text != "\\(")
            if self._text(end) == closer:
                return self._deliver(opener, start, end, environment)
            return self._broken(opener, start, end, environment, closer)
        if self._text(start) == "$":
            end = self._search(start + 1, "$")
            if self._text(end) == self._text(end + 1) == "$" and not self._is_stray(start + 1, end, words=4):
                return self._deliver(opener, start + 1, end, "display") + 1
            return self._broken(opener._replace(text="$$"), start + 1, end, "display", "$$")
        end = self._search(start, "$")
        if self._text(end) == "$" and not self._is_stray(start, end, words=1):
            return self._deliver(opener, start, end, "inline")
        return self._broken(opener, start, end, "inline", "$")

    def _search(self, index: int, closer: str, *, across_paragraphs: bool = False) -> int:
        """The index of the closer, or of the first thing that no formula holds."""
        while index < len(self._tokens):
            token = self._tokens[index]
            if token.text == closer or token.text in _BOUNDARIES:
                break
            if token.kind is Kind.PARAGRAPH and not across_paragraphs:
                break
            if token.kind is Kind.COMMAND and _TEXT_BOXES.match(token.text):  # may hold formulas of its own
                index = self._group_ends.get(index + 1, index)
            index += 1
        return index

    def _is_stray(self, start: int, end: int, words: int) -> bool:
        """Whether the dollar at `end` opens the next formula rather than closes this one."""
        wordy = count_words(text_of(self._tokens[start:end])) >= words
        if words > 1:
            return wordy
        opening = looks_like_opener(self._text(end - 1)[-1:], self._text(end + 1)[:1])
        opening = opening or (self._text(end + 1) == "$" and self._text(end - 1).isspace())
        return wordy + opening + (start - 1 in self._odd_dollars) >= 2

    def _deliver(self, opener: Token, start: int, end: int, environment: str) -> int:
        self._collector.formula(opener, self._tokens[start:end], environment)
        self._collector.closed_at(self._tokens[end])
        return end + 1

    def _broken(self, opener: Token, start: int, end: int, environment: str, closer: str) -> int:
        stops = (
            i for i in range(start, end) if self._tokens[i].kind is Kind.PARAGRAPH or self._text(i) == "$"
        )
        end = next(stops, end)
        problem = f"{opener.text} is never closed; add {closer}"
        self._collector.formula(opener, self._tokens[start:end], environment, problem)
        # A display that ends in one dollar: that dollar is its own.
        lone = closer == "$$" and self._text(end) == "$" and not self._text(end + 1).strip()
        return end + lone


def _match_braces(tokens: list[Token]) -> dict[int, int]:
    """From each { to its }, within a paragraph."""
    ends: dict[int, int] = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.text == "{":
            opened.append(index)
        elif token.text == "}" and opened:
            ends[opened.pop()] = index
        elif token.kind is Kind.PARAGRAPH:
            opened.clear()
    return ends


def _odd_dollars(tokens: list[Token]) -> set[int]:
    """The dollars from which an odd number remain in their paragraph."""
    found: set[int] = set()
    odd = False
    for index in reversed(range(len(tokens))):
        if tokens[index].kind is Kind.PARAGRAPH:
            odd = False
        elif tokens[index].text == "$" and (odd := not odd):
            found.add(index)
    return found
