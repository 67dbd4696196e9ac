"""Gathers what a scanner meets, in order, and makes the Document of it."""

import re
from dataclasses import dataclass, field

from derive.documents.model import Document, Formula, Notice, Place
from derive.documents.scan.decoding import decode
from derive.documents.scan.source import Kind, Places, Source, Token, separated, text_of

MAX_LENGTH = 50_000  # characters in a formula
MAX_BRACES = 100  # groups within groups

DISPLAYS = (
    *("equation", "align", "gather", "multline", "eqnarray", "flalign", "alignat", "xalignat"),
    *("displaymath", "math", "dmath", "IEEEeqnarray", "empheq", "subeqnarray"),
)
_TITLES = ("part", "chapter", "section", "subsection", "subsubsection")
HEADINGS = {f"\\{title}": level for level, title in enumerate(_TITLES)}
# What stands between \begin{name} and the mathematics.
_PREAMBLES = {
    **dict.fromkeys(("alignat", "xalignat", "IEEEeqnarray", "empheq"), r"\s*(?:\[[^\]]*\])?\s*\{[^{}]*\}"),
    "dmath": r"\[[^\]]*\]",
}
_Line = tuple[Source, int]


@dataclass(slots=True)
class _Draft:
    tokens: list[Token]
    environment: str
    problem: str | None
    before: str
    section: int
    assumptions: tuple[str, ...]
    skipped: bool


@dataclass(slots=True)
class Collector:
    file: str
    size: int = 0  # characters read so far
    _texts: dict[tuple[str, int | None], str] = field(default_factory=dict)
    _notices: dict[Notice, None] = field(default_factory=dict)
    _drafts: list[_Draft] = field(default_factory=list)
    _prose: list[str] = field(default_factory=list)
    _section: int = 0
    _level: int = -1
    _assumptions: dict[str, int] = field(default_factory=dict)  # each with the level of its section
    _last_line: _Line | None = None  # where the last formula ended
    _ending_there: list[_Draft] = field(default_factory=list)
    _skip_next: bool = False
    _skipped_line: _Line | None = None
    _switched_off: bool = False

    def decode(self, data: bytes, name: str) -> str:
        text, guess = decode(data, name)
        if guess:
            self.warn(name, f"is not clean UTF-8, and was read as {guess}; save it as UTF-8 to be sure")
        return text

    def source(self, file: str, text: str, cell: int | None = None) -> Source:
        self._texts[file, cell] = text
        self.size += len(text)
        return Source(file, text, cell)

    def warn(self, place: Place | str, message: str, *, is_error: bool = False) -> None:
        self._notices[Notice(f"{place}: {message}", is_error)] = None

    def prose(self, text: str) -> None:
        self._prose.append(text)

    def heading(self, level: int) -> None:
        self._section += 1
        self._level = level
        self._assumptions = {latex: own for latex, own in self._assumptions.items() if own < level}

    def directive(self, token: Token) -> None:
        """A comment after formulas on their line is about them; on a line of its own, about what follows."""
        beside = self._ending_there if _line(token) == self._last_line else []
        self._obey(token, beside)

    def _obey(self, token: Token, drafts: list[_Draft]) -> None:
        word, rest = re.split(r"\W|$", token.text, maxsplit=1)
        word, rest = word.lower(), rest.replace("$", "").strip()
        if word == "assume" and rest:
            self._assumptions.setdefault(rest, self._level)
            for draft in drafts:
                draft.assumptions = tuple(self._assumptions)
        elif word == "skip":
            self._skip_next = not drafts
            for draft in drafts:
                draft.skipped = True
        elif word in ("off", "on"):
            self._switched_off = word == "off"
        else:
            self.warn(token.place, "this comment is not understood; write assume CONDITION, skip, off or on")

    def formula(self, opener: Token, body: list[Token], environment: str, problem: str | None = None) -> None:
        directives = [token for token in body if token.kind is Kind.DIRECTIVE]
        unexpanded = next((token.text for token in body if token.kind is Kind.PROBLEM), None)
        tokens = _trimmed(separated(_without_ensuremath(body)), environment)
        if not (tokens or problem or unexpanded):
            for token in directives:
                self.directive(token)
            return
        if self._skip_next:
            self._skip_next, self._skipped_line = False, _line(opener)
        draft = _Draft(
            tokens or [opener],
            environment,
            problem or unexpanded or _fault(tokens),
            "".join(self._prose),
            self._section,
            tuple(self._assumptions),
            skipped=self._switched_off or self._skipped_line == _line(opener),
        )
        self._drafts.append(draft)
        self._prose = []
        for token in directives:
            self._obey(token, [draft])

    def closed_at(self, closer: Token) -> None:
        """Notes where the formula just given ends."""
        if _line(closer) != self._last_line:
            self._last_line, self._ending_there = _line(closer), []
        self._ending_there += self._drafts[-1:]

    def finish(self) -> Document:
        afters = [*(draft.before for draft in self._drafts[1:]), "".join(self._prose)]
        formulas = [
            Formula(
                "".join(token.text for token in draft.tokens),
                Places(draft.tokens),
                draft.environment,
                draft.before,
                after,
                draft.section,
                draft.assumptions,
                draft.problem,
            )
            for draft, after in zip(self._drafts, afters, strict=False)
            if not draft.skipped
        ]
        for formula in formulas:
            if formula.problem:
                self.warn(formula.places[0], formula.problem)
        skipped = len(self._drafts) - len(formulas)
        return Document(self.file, formulas, self._texts, list(self._notices), skipped)


def _line(token: Token) -> _Line:
    return token.source, token.source.line(token.offset)


def _fault(tokens: list[Token]) -> str | None:
    depth = 0
    for token in tokens:
        depth += (token.text == "{") - (token.text == "}")
        if depth < 0:
            return "a } closes nothing; remove it, or add its {"
        if depth > MAX_BRACES:
            return f"braces are nested deeper than the limit of {MAX_BRACES}; name some parts of the formula"
    if sum(len(token.text) for token in tokens) > MAX_LENGTH:
        return f"the formula is longer than the limit of {MAX_LENGTH:,} characters; split it"
    return "a { is never closed; add its }" if depth else None


def _without_ensuremath(tokens: list[Token]) -> list[Token]:
    """Its braces go too, since they do not group, unless they hold a subscript or an exponent."""
    result: list[Token] = []
    dropped: list[bool] = []
    wrapper = False
    for token in tokens:
        if token.text == "\\ensuremath":
            wrapper = not (result and result[-1].text in ("^", "_"))
            continue
        if token.text == "{":
            dropped.append(wrapper)
        drop = dropped[-1] if token.text == "{" else token.text == "}" and bool(dropped) and dropped.pop()
        wrapper = False
        if not drop:
            result.append(token)
    return result


def _trimmed(tokens: list[Token], environment: str) -> list[Token]:
    start, end = 0, len(tokens)
    if environment in _PREAMBLES and (preamble := re.match(_PREAMBLES[environment], text_of(tokens[:60]))):
        left = preamble.end()
        while left > 0:
            left -= len(tokens[start].text)
            start += 1
    while start < end and tokens[start].text.isspace():
        start += 1
    while start < end and tokens[end - 1].text.isspace():
        end -= 1
    return tokens[start:end]
