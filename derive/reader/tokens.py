"""LaTeX text to tokens. Layout goes, spellings are unified, and every token keeps its position."""

import re
import unicodedata
from typing import NamedTuple

from derive.errors import ReadError
from derive.reader import vocabulary as known

MAX_LENGTH = 100_000
MAX_NESTING = 60

TIGHT, BLANK, THIN, WIDE = range(4)

_PIECE = re.compile(r"\\(?:begin|end)\s*\{[A-Za-z]+\*?\}|\\[A-Za-z]+|\\.|:=|=:|<=|>=|\.\.\.|\s+|.", re.DOTALL)
_PAIRS = {":=": r"\define", "=:": r"\define", "<=": r"\le", ">=": r"\ge", "...": r"\dots"}
_LEFT = {"|": r"\lvert", r"\|": r"\lVert", ".": r"\left.", "<": r"\langle"}
_RIGHT = {"|": r"\rvert", r"\|": r"\rVert", ".": r"\right.", ">": r"\rangle"}
_ROW_SKIP = re.compile(r"\*?\[\s*-?[\d.]+\s*[a-z]{2}\s*\]")
_LENGTH = re.compile(r"\s*-?\s*[\d.]+\s*(?:pt|em|ex|mu|mm|cm|in)")
_RULE = re.compile(r"(?:\[[^]]*\])?\{[^}]*\}\{[^}]*\}")
_UNIT_TEXT = re.compile(r"[^\W\d]{1,4}\.?(?:\s*(?:/|·|\\cdot|\$\^\{?-?\d\}?\$|[²³])\s*(?:[^\W\d]{1,4}\.?)?)+")
_REMARK = re.compile(r"\([A-Za-z]+(?: [A-Za-z]+)+\)")
_ITALIC_NAME = re.compile(r"\s*\{([A-Za-z]{2,})\}")
_WORD = re.compile(r"[^\W\d_][^\W_]*(?:-[^\W\d_]{2,})*")


class Token(NamedTuple):
    """`kind` is digit, letter, word (upright), text (prose), note (a label, a tag) or sign."""

    kind: str
    text: str
    start: int
    end: int
    gap: int = TIGHT  # the space before it
    sized: bool = False  # after \left or \right


def tokenize(latex: str) -> list[Token]:
    if len(latex) > MAX_LENGTH:
        raise ReadError(f"the formula is longer than {MAX_LENGTH} characters; split it", MAX_LENGTH)
    lexer = _Lexer(latex)
    lexer.run(0, len(latex), upright=False, depth=0)
    return lexer.tokens


class _Lexer:
    def __init__(self, latex: str) -> None:
        self.latex = latex
        self.tokens: list[Token] = []
        self.gap = TIGHT
        self.open_bars = 0  # without one, \biggr| is an evaluation bar and closes nothing
        self.size: tuple[str, int] | None = None  # a \left or \big that waits for its delimiter

    def run(self, at: int, stop: int, *, upright: bool, depth: int) -> None:
        if depth > MAX_NESTING:
            raise ReadError(f"the formula is nested more than {MAX_NESTING} deep; name a part of it", at)
        while at < stop and (found := _PIECE.match(self.latex, at, stop)):
            piece, end = found.group(), found.end()
            if piece.isspace():
                self.gap = max(self.gap, BLANK)
            elif piece in known.SPACES or piece in known.WIDE_SPACES:
                self.gap = max(self.gap, THIN if piece in known.SPACES else WIDE)
            elif piece[0] == "\\":
                end = self._command(piece, at, end, stop, upright, depth)
            else:
                end = self._character(piece, at, stop, upright)
            at = end

    def _emit(self, kind: str, text: str, start: int, end: int) -> None:
        sized = False
        if self.size:
            (command, start), self.size = self.size, None
            sized = command in (r"\left", r"\right")
            if command == r"\left" or command.endswith("gl"):
                text = _LEFT.get(text, text)
            elif command == r"\right" or (command.endswith("gr") and (text != "|" or self.open_bars > 0)):
                text = _RIGHT.get(text, text)
            elif command == r"\middle" and text == "|":
                text = r"\mid"
            elif text == ".":
                return
        self.open_bars += (text in (r"\lvert", r"\left.")) - (text == r"\rvert")
        self.tokens.append(Token(kind, text, start, end, self.gap, sized))
        self.gap = TIGHT

    def _character(self, piece: str, at: int, stop: int, upright: bool) -> int:
        end = at + len(piece)
        if piece in known.SUPERSCRIPTS or piece in known.SUBSCRIPTS:
            return self._unicode_script(at, stop)
        plain = unicodedata.normalize("NFKC", piece)
        if piece in known.UNICODE_LETTERS or plain in known.UNICODE_LETTERS:
            self._emit("letter", known.UNICODE_LETTERS.get(piece) or known.UNICODE_LETTERS[plain], at, end)
        elif piece in "0123456789":
            self._emit("digit", piece, at, end)
        elif upright and piece.isalpha():
            while end < stop and (self.latex[end].isalpha() or self.latex[at : end + 1] == "atan2"):
                end += 1
            self._emit("word", self.latex[at:end], at, end)
            end += self.latex[end : min(end + 1, stop)] == "."  # an abbreviation's full stop
        elif piece.isalpha() and len(plain) == 1:
            self._emit("letter", plain, at, end)
        elif fraction := re.fullmatch(r"(\d)⁄(\d)", plain):
            for kind, text in (("sign", r"\frac"), ("digit", fraction[1]), ("digit", fraction[2])):
                self._emit(kind, text, at, end)
        elif piece != "$" or not upright:
            self._emit("sign", _PAIRS.get(piece) or known.UNICODE_SIGNS.get(piece, piece), at, end)
        return end

    def _unicode_script(self, at: int, stop: int) -> int:
        raised = self.latex[at] in known.SUPERSCRIPTS
        table = known.SUPERSCRIPTS if raised else known.SUBSCRIPTS
        self._emit("sign", "^" if raised else "_", at, at)
        self._emit("sign", "{", at, at)
        while at < stop and (text := table.get(self.latex[at])):
            self._emit(
                "digit" if text.isdigit() else "letter" if text.isalpha() else "sign", text, at, at + 1
            )
            at += 1
        self._emit("sign", "}", at, at)
        return at

    def _command(self, piece: str, at: int, end: int, stop: int, upright: bool, depth: int) -> int:
        name = piece[1:]
        if piece in known.IGNORED:
            return end
        if piece in known.SIZES or name in ("left", "right", "middle", "mleft", "mright"):
            self.size = (piece.replace("mleft", "left").replace("mright", "right"), at)
        elif name in known.LETTER_COMMANDS:
            self._emit("letter", known.LETTER_COMMANDS[name], at, end)
        elif name in known.OPERATOR_COMMANDS:
            self._emit("word", name, at, end)
        elif name == "rm":
            close = self._closing_brace(end, stop)
            self.run(end, close, upright=True, depth=depth + 1)
            return close
        elif name in ("hskip", "kern", "mkern", "mskip") and (skip := _LENGTH.match(self.latex, end, stop)):
            self.gap = max(self.gap, BLANK if "-" in skip.group() else THIN)
            return skip.end()
        elif name == "rule" and (rule := _RULE.match(self.latex, end, stop)):
            return rule.end()
        elif piece in known.IGNORED_WITH_ARGUMENT:
            return self._argument(end, stop)[2]
        elif name in ("label", "tag", "eqref", "ref"):
            first, last, end = self._argument(end, stop)
            self._emit("note", f"{name}:{self.latex[first:last].strip()}", at, end)
        elif piece in known.UPRIGHT or piece in known.TEXT:
            return self._font(piece, at, end, stop, depth)
        elif name == "mathit" and (word := _ITALIC_NAME.match(self.latex, end, stop)):
            self._emit("word", word[1], at, word.end())
            return word.end()
        elif piece not in known.WRAPPERS:
            return self._sign(piece, at, end)
        return end

    def _sign(self, piece: str, at: int, end: int) -> int:
        piece = known.SYNONYMS.get(piece, piece)
        if piece.endswith("}") and len(piece) > 2:
            piece = re.sub(r"[\s*]", "", piece)
        elif piece == r"\\" and (skip := _ROW_SKIP.match(self.latex, end)):
            end = skip.end()
        self._emit("sign", piece, at, end)
        return end

    def _font(self, command: str, at: int, end: int, stop: int, depth: int) -> int:
        """The braces of a font do not group: the exponent of `\\mathrm{m/s}^2` is the second's."""
        first, last, end = self._argument(end, stop)
        content = self.latex[first:last]
        bare = content.replace("~", " ").replace("\\,", " ").replace("\\ ", " ").strip()
        if content != content.lstrip():
            self.gap = max(self.gap, THIN)
        if command.endswith("intertext"):  # it stands between two rows
            for kind, text in (("sign", "\\\\"), ("text", bare)):
                self._emit(kind, text, at, end)
        elif command in known.UPRIGHT and bare in (r"\delta", r"\theta", r"\gamma"):  # a special function
            self._emit("word", bare[1:], at, end)
        elif _WORD.fullmatch(bare.rstrip(".")) and bare.isascii():
            self._emit("word", bare.rstrip("."), at, end)
        elif _REMARK.fullmatch(bare):
            self._emit("text", bare, at, end)
        elif command in known.UPRIGHT or _UNIT_TEXT.fullmatch(bare) or len(bare) < 2 or bare == r"\%":
            count = len(self.tokens)
            self.run(first, last, upright=True, depth=depth + 1)
            inner = self.tokens[count:]
            if len(inner) > 1 and count and self.tokens[count - 1].text in ("_", "^"):
                self.tokens.insert(count, Token("sign", "{", at, at))
                self._emit("sign", "}", end, end)
            elif inner:
                self.tokens[count] = self.tokens[count]._replace(start=at)
                self.tokens[-1] = self.tokens[-1]._replace(end=end)
        else:
            self._emit("text", bare, at, end)
        return end

    def _argument(self, at: int, stop: int) -> tuple[int, int, int]:
        """Where a command's argument starts and ends, and where reading goes on."""
        while at < stop and (self.latex[at].isspace() or self.latex[at] == "*"):
            at += 1
        piece = _PIECE.match(self.latex, at, stop)
        if piece is None:
            raise ReadError("the command lacks its argument", at)
        if piece.group() != "{":
            return at, piece.end(), piece.end()
        close = self._closing_brace(at + 1, stop)
        if close == stop:
            raise ReadError("this { is never closed; add }", at)
        return at + 1, close, close + 1

    def _closing_brace(self, at: int, stop: int) -> int:
        depth = 0
        while at < stop:
            character = self.latex[at]
            depth += (character == "{") - (character == "}")
            if depth < 0:
                return at
            at += 2 if character == "\\" else 1
        return stop
