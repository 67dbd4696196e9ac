"""A text, the tokens cut from it, and the way back from a character to its place."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple, overload

from derive.documents.model import Place


class Source:
    """A file, or one cell of a notebook."""

    def __init__(self, file: str, text: str, cell: int | None = None) -> None:
        self.file, self.text, self.cell = file, text, cell
        self._starts = [0, *(match.end() for match in re.finditer("\n", text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def offset_of_line(self, index: int) -> int:
        """Where the line with this index, from 0, starts."""
        return self._starts[index] if index < len(self._starts) else len(self.text)

    def place(self, offset: int) -> Place:
        line = self.line(offset)
        return Place(self.file, line, offset - self._starts[line - 1] + 1, self.cell)


class Kind(Enum):
    TEXT = auto()
    COMMAND = auto()
    BUILTIN = auto()  # a command as it was before the author redefined it
    SPACE = auto()
    PARAGRAPH = auto()
    DIRECTIVE = auto()  # its text is what follows `derive:` in a comment
    PROBLEM = auto()  # its text says what could not be expanded


class Token(NamedTuple):
    """A token from a macro's body has the place of the call, and a depth above 0."""

    kind: Kind
    text: str
    source: Source
    offset: int
    depth: int = 0

    @property
    def place(self) -> Place:
        return self.source.place(self.offset)

    def standing_for(self, text: str, kind: Kind = Kind.TEXT) -> "Token":
        """Another token at this one's place."""
        return Token(kind, text, self.source, self.offset, self.depth + 1)


class Places(Sequence[Place]):
    """The place of each character of some joined tokens, worked out when asked for."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        self._starts = [0]
        for token in tokens:
            self._starts.append(self._starts[-1] + len(token.text))

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> Place: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Place]: ...
    def __getitem__(self, index: int | slice) -> Place | Sequence[Place]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        index = range(len(self))[index]
        number = bisect_right(self._starts, index) - 1
        token = self._tokens[number]
        return token.source.place(token.offset + (0 if token.depth else index - self._starts[number]))


def text_of(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in separated(tokens))


def separated(tokens: Iterable[Token]) -> list[Token]:
    """The tokens that are text, with a space wherever a command's name would run into a letter."""
    result: list[Token] = []
    after_name = False
    for token in tokens:
        if token.kind in (Kind.DIRECTIVE, Kind.PROBLEM):
            continue
        if after_name and token.text[:1].isalpha():
            result.append(token.standing_for(" ", Kind.SPACE))
        result.append(token)
        after_name = token.text.startswith("\\") and token.text[-1].isalpha()
    return result
