"""Cuts LaTeX into tokens, and leaves out what TeX does not typeset as text: comments and code."""

import re
from collections.abc import Iterator

from derive.documents.scan.source import Kind, Source, Token

# Environments in which a dollar or an equals sign is code.
CODE_ENVIRONMENTS = frozenset(
    {
        *("verbatim", "Verbatim", "BVerbatim", "spverbatim", "alltt", "lstlisting", "minted", "comment"),
        *("filecontents", "luacode", "pycode", "sagesilent", "sageblock", "asy", "tcblisting", "CCSXML"),
        *("tikzpicture", "circuitikz", "picture", "pspicture", "algorithmic", "thebibliography"),
    }
)
DIRECTIVE = re.compile(r"[%\s]*derive\s*:(.*)", re.IGNORECASE | re.DOTALL)

_PATTERN = r"""
    (?P<word>[^\W_]+)
  | (?P<paragraph>[ \t]*+\n(?:[ \t]*+\n)+)
  | (?P<space>[^\S\n]+|\n)
  | (?P<comment>%[^\n]*)(?:\n[ \t]*+(?!\n))?
  | (?P<code>\\(?:verb\*?|lstinline(?:\[[^\]\n]{0,200}\])?|mintinline\{\w+\})
        (?:\{[^}\n]{0,500}\}|(?P<mark>[^A-Za-z\s])[^\n]{0,500}?(?P=mark))
      | \\(?:url|href|path)\{[^{}\n]{0,500}\})
  | (?P<command>\\(?:[LETTERS]+|[^\n]))
  | .
"""
_PLAIN = re.compile(_PATTERN.replace("LETTERS", "A-Za-z"), re.VERBOSE)
_WITH_AT = re.compile(_PATTERN.replace("LETTERS", "A-Za-z@"), re.VERBOSE)
_NAME = re.compile(r"[ \t]*\{([A-Za-z]+)(\*?)\}")
_KINDS = {"paragraph": Kind.PARAGRAPH, "space": Kind.SPACE, "command": Kind.COMMAND}
_SHORT_MARK = re.compile(r"(?:\[[^\]\n]{0,200}\])?\{?\\?([|\"!@+])")
_SHORT_VERBS = {
    **dict.fromkeys(("\\MakeShortVerb", "\\DefineShortVerb", "\\lstMakeShortInline"), True),
    **dict.fromkeys(("\\DeleteShortVerb", "\\UndefineShortVerb", "\\lstDeleteShortInline"), False),
}
_DEFINES_CODE = ("\\lstnewenvironment", "\\DefineVerbatimEnvironment", "\\excludecomment", "\\newtcblisting")


def tokenize(source: Source, start: int, end: int, code_marks: set[str]) -> Iterator[Token]:
    """`code_marks` holds the environments and the characters that set off code; the text may add some."""
    text = source.text
    pattern = _WITH_AT if source.file.endswith((".sty", ".cls")) else _PLAIN
    never_closed: set[str] = set()
    while match := pattern.match(text, start, end):
        offset, start, group = start, match.end(), match.lastgroup
        if group == "comment":
            if directive := DIRECTIVE.match(match[group]):
                yield Token(Kind.DIRECTIVE, directive[1].strip(), source, offset)
            continue
        if group == "code":
            continue
        word = match[0]
        if len(word) == 1 and word in code_marks:
            if (found := text.find(word, start, min(end, start + 500))) >= 0:
                start = found + 1
                continue
        elif word in _SHORT_VERBS and (name := _SHORT_MARK.match(text, start, end)):
            (code_marks.add if _SHORT_VERBS[word] else code_marks.discard)(name[1])
            start = name.end()
        elif word in ("\\makeatletter", "\\makeatother"):
            pattern = _WITH_AT if word == "\\makeatletter" else _PLAIN
        elif word in _DEFINES_CODE and (name := _NAME.match(text, start, end)):
            code_marks.add(name[1])
        elif word == "\\begin" and (name := _NAME.match(text, start, end)) and name[1] in code_marks:
            closer = f"\\end{{{name[1]}{name[2]}}}"
            if closer not in never_closed and (found := text.find(closer, start, end)) >= 0:
                start = found + len(closer)
                continue
            never_closed.add(closer)
        yield Token(_KINDS.get(group or "", Kind.TEXT), word, source, offset)


class Stream:
    """Tokens to be read one by one, or as arguments; those put back come first."""

    def __init__(self, tokens: Iterator[Token]) -> None:
        self._tokens = tokens
        self._pending: list[Token] = []
        self._unclosed: set[Token] = set()
        self._failures = 0

    def take(self) -> Token | None:
        return self._pending.pop() if self._pending else next(self._tokens, None)

    def put_back(self, tokens: list[Token]) -> None:
        self._pending.extend(reversed(tokens))

    def close(self) -> None:
        self._tokens, self._pending = iter(()), []

    def peek(self) -> str:
        """The text of the next token."""
        if (token := self.take()) is None:
            return ""
        self._pending.append(token)
        return token.text

    def take_one(self) -> Token | None:
        """A command or a single character."""
        token = self.take()
        if token and token.kind is Kind.TEXT and len(token.text) > 1:
            self._pending.append(token._replace(text=token.text[1:], offset=token.offset + (not token.depth)))
            return token._replace(text=token.text[0])
        return token

    def skip_spaces(self) -> None:
        while token := self.take():
            if token.kind is not Kind.SPACE:
                self._pending.append(token)
                return

    def accept(self, text: str) -> bool:
        """Takes the next token but for spaces, if it is this one."""
        spaces = []
        while (token := self.take()) and token.kind is Kind.SPACE:
            spaces.append(token)
        if token and token.text == text:
            return True
        self.put_back([*spaces, token] if token else spaces)
        return False

    def argument(self) -> list[Token] | None:
        """A group without its braces, or one token. None, with nothing taken, if there is neither."""
        self.skip_spaces()
        if (first := self.take_one()) is None:
            return None
        if first.kind is Kind.PARAGRAPH or first.text in ("}", "$") or first in self._unclosed:
            self._pending.append(first)
            return None
        if first.text != "{":
            return [first]
        taken, opened = [first], [first]
        while token := self.take():
            taken.append(token)
            if token.text == "{":
                opened.append(token)
            elif token.text == "}":
                opened.pop()
                if not opened:
                    return taken[1:-1]
        self._unclosed.update(opened)  # so that the rest of the text is searched only once
        self.put_back(taken)
        return None

    def short_argument(self, limit: int = 60) -> list[Token]:
        """One token, or a group with its braces; of a long group only the start, to keep nesting cheap."""
        taken: list[Token] = []
        depth = 0
        while len(taken) < limit and (token := self.take() if depth else self.take_one()):
            taken.append(token)
            depth += (token.text == "{") - (token.text == "}")
            if depth <= 0:
                break
        return taken

    def until(self, delimiter: list[str], limit: int = 2000) -> list[Token] | None:
        """What stands before the delimiter, outside braces, in this paragraph; else None, taking none."""
        taken: list[Token] = []
        depth = 0
        limit = min(limit, max(40, limit >> self._failures // 10))  # searches in vain get ever shorter
        while len(taken) < limit and depth >= 0 and (token := self.take_one()):
            taken.append(token)
            if not depth and [each.text for each in taken[-len(delimiter) :]] == delimiter:
                return taken[: -len(delimiter)]
            if token.kind is Kind.PARAGRAPH:
                break
            depth += (token.text == "{") - (token.text == "}")
        self._failures += len(taken) > 40
        self.put_back(taken)
        return None

    def optional(self) -> list[Token] | None:
        """An argument in square brackets."""
        return self.until(["]"], limit=300) if self.accept("[") else None
