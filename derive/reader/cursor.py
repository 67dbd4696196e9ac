"""A position in the tokens, and the reading under which they are being read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from derive.errors import ReadError
from derive.reader.tokens import MAX_NESTING, Token
from derive.reader.vocabulary import CLOSERS
from derive.terms import Term

_CLOSING = {*CLOSERS.values(), r"\right."}
TOO_DEEP = f"the formula is nested more than {MAX_NESTING} deep; name a part of it"


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to settle what notation leaves open."""

    decimal: str = "."
    functions: frozenset[str] = frozenset()
    variables: frozenset[str] = frozenset()  # of the integrals nearby, which an evaluation bar refers to
    # In a document, notation without a value (a probability, a sum over a set) is kept as an opaque term.
    in_document: bool = False
    # The ambiguities to settle against custom; their names are those that `Cursor.choose` records.
    flipped: frozenset[str] = frozenset()


def nesting(token: Token) -> int:
    """1 for a token that opens a group, -1 for one that closes it."""
    if token.kind != "sign":
        return 0
    if token.text in CLOSERS or token.text.startswith(r"\begin{"):
        return 1
    return -(token.text in _CLOSING or token.text.startswith(r"\end{"))


def spell(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens if token.text not in ("{", "}"))


class Cursor:
    def __init__(self, tokens: Sequence[Token], reading: Reading) -> None:
        end = tokens[-1].end if tokens else 0
        self.tokens = [*tokens, Token("end", "", end, end)]
        self.reading = reading
        self.at = 0
        self.depth = 0
        self.choices: dict[str, None] = {}  # the ambiguities met, in order
        self.partner: dict[int, int] = {}  # for each opening token, the one that closes it
        opened: list[int] = []
        for at, token in enumerate(tokens):
            if nesting(token) > 0:
                opened.append(at)
            elif nesting(token) < 0 and opened:
                self.partner[opened.pop()] = at

    @property
    def token(self) -> Token:
        return self.tokens[self.at]

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)]

    def sees(self, *signs: str) -> bool:
        token = self.tokens[self.at]
        return token.text in signs and token.kind == "sign"

    def take(self) -> Token:
        token = self.token
        self.at += token.kind != "end"
        return token

    def accept(self, *signs: str) -> bool:
        found = self.sees(*signs)
        self.at += found
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            found = f"found {self.token.text}" if self.token.text else "the formula ends"
            raise self.error(f"expected {sign} here, but {found}")

    def error(self, cause: str) -> ReadError:
        return ReadError(cause, self.token.start)

    def choose(self, ambiguity: str, customary: bool) -> bool:
        self.choices[ambiguity] = None
        return customary != (ambiguity in self.reading.flipped)

    def made(self, kind: str, start: int, *args: Term, text: str = "") -> Term:
        """A term that runs from `start` to the last token taken."""
        term = Term(kind, text, args, start, self.tokens[self.at - 1].end)
        if term.depth > 3 * MAX_NESTING:
            raise ReadError(TOO_DEEP, start)
        return term

    def level(self, start: int) -> Iterator[int]:
        """The indices of the tokens from `start` to the end of their group, without inner groups."""
        at = start
        while self.tokens[at].kind != "end" and nesting(self.tokens[at]) >= 0:
            yield at
            at = self.partner.get(at, at) + 1

    def raw_argument(self) -> list[Token]:
        """The tokens of a script or of a command's argument, unread."""
        if self.token.kind == "end" or nesting(self.token) < 0:
            raise self.error("an argument is missing here")
        if not self.sees("{"):
            return [self.take()]
        if self.at not in self.partner:
            raise self.error("this { is never closed; add }")
        first, self.at = self.at + 1, self.partner[self.at] + 1
        return self.tokens[first : self.at - 1]

    @contextmanager
    def deeper(self) -> Iterator[None]:
        if self.depth > MAX_NESTING:
            raise self.error(TOO_DEEP)
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1
