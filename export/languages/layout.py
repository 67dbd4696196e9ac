"""Comments that keep any text as text, and lines broken to fit."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

WIDTH = 100
_TEXT_WIDTH = WIDTH - 12  # leaves room for the indent and the comment's marks, so `broken` sees only code
_RANKS = {
    sign: rank
    for rank, signs in enumerate(
        [": else", "?", "|| | .or.", "&& & .and.", "< <= > >= == != === !== ~=", "+ -", "* / % .* ./"], 1
    )
    for sign in signs.split()
}
_TOKEN = re.compile(r"[(\[{]|[)\]}]|, | (?=(\S+) )")
_STATEMENT = re.compile(r"(\s*(?:return |[^=(]+ = ))(.*)")


@dataclass(frozen=True, slots=True)
class Comment:
    """`hazards` matches the places at which a space must part characters that would be syntax."""

    margin: str
    opening: str | None = None
    closing: str | None = None
    short: str | None = None  # the form for a single line
    hazards: str | None = None

    def defused(self, text: str) -> str:
        text = "".join(" " if unicodedata.category(mark)[0] in "CZ" else mark for mark in text)
        return re.sub(self.hazards, " ", text) if self.hazards else text

    def fitted(self, lines: Iterable[str]) -> list[str]:
        """Each line is wrapped by itself, and keeps its indent."""
        rows = []
        for line in map(self.defused, lines):
            hanging = " " * (len(line) - len(line.lstrip()) + 4 if line.startswith(" ") else 0)
            wrapped = textwrap.wrap(line, _TEXT_WIDTH, subsequent_indent=hanging[:12], break_on_hyphens=False)
            rows += wrapped or [""]
        return rows

    def __call__(self, lines: Iterable[str]) -> list[str]:
        fitted = self.fitted(lines)
        if len(fitted) == 1 and self.short:
            return [self.short.format(*fitted)]
        rows = [self.opening, *((self.margin + row).rstrip() for row in fitted), self.closing]
        return [row for row in rows if row is not None]


def indented(lines: Iterable[str], indent: str) -> list[str]:
    return [indent + line if line else "" for line in lines]


def spaced(blocks: Iterable[Sequence[str]], gap: int = 1) -> list[str]:
    """The blocks that are not empty, with blank lines between them."""
    return [line for block in blocks if block for line in [*[""] * gap, *block]][gap:]


def nested(entries: Sequence[str], shape: Sequence[int]) -> str:
    """An array as lists within lists."""
    if not shape:
        return entries[0]
    size = len(entries) // shape[0]
    return f"[{', '.join(nested(entries[i : i + size], shape[1:]) for i in range(0, len(entries), size))}]"


def broken(line: str, continuation: str, only_in_brackets: bool) -> list[str]:
    """A line of code in pieces that fit, parted at its loosest operators and commas."""
    if len(line) <= WIDTH:
        return [line]
    is_exposed = only_in_brackets and any(depth == 0 for _, depth, _ in _breaks(line))
    if is_exposed and (statement := _STATEMENT.fullmatch(line)):
        line = f"{statement[1]}({statement[2]})"
    hanging = " " * (len(line) - len(line.lstrip()) + 4)
    breaks = [each for each in _breaks(line) if each[1] or not only_in_brackets]
    pieces, start, margin = [], 0, ""
    while len(margin) + len(line) - start > WIDTH and breaks:
        room = WIDTH - len(margin) - len(continuation)
        fitting = [each for each in breaks if each[0] - start <= room] or breaks[:1]
        late = [each for each in fitting if each[0] - start > room // 3] or fitting
        end = min(late, key=lambda each: (each[1], each[2], -each[0]))[0]
        pieces.append(margin + line[start:end].rstrip() + continuation)
        start, margin, breaks = end, hanging, [each for each in breaks if each[0] > end]
    return [*pieces, margin + line[start:]]


def _breaks(line: str) -> Iterator[tuple[int, int, int]]:
    """Each place at which a new line may start, with its depth in brackets and its operator's rank."""
    depth = 0
    for token in _TOKEN.finditer(line, len(line) - len(line.lstrip())):
        if token[0] in "([{":
            if token[0] == "{":
                yield token.end() + 1, depth, _RANKS["?"]
            depth += 1
            if token[0] == "(" and line[token.end()] != ")":
                yield token.end(), depth, max(_RANKS.values()) + 1
        elif token[0] in ")]}":
            depth -= 1
        elif token[0] == ", ":
            yield token.end(), depth, 0
        elif token[1] in _RANKS:
            yield token.end(), depth, _RANKS[token[1]]
