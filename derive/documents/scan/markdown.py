"""Finds the formulas of a Markdown text, as MathJax, GitHub, Pandoc, Quarto and MyST write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from markdown_it import MarkdownIt

from derive.documents.scan.collector import Collector
from derive.documents.scan.expander import Expander
from derive.documents.scan.latex import OPENERS
from derive.documents.scan.lexer import DIRECTIVE, Stream, tokenize
from derive.documents.scan.prose import count_words, looks_like_opener
from derive.documents.scan.source import Kind, Source, Token

_FRONT_MATTER = re.compile(
    r"(?:---|\+\+\+)[ \t]*\n(?=[\w#\"'-][^\n]*[:=])(?s:.*?)\n(?:---|\.\.\.|\+\+\+)[ \t]*(?=\n|$)"
)
_EVENT = re.compile(
    r"""(?P<comment><!--|^[ \t]*%+[ \t]*derive[ \t]*:)
      | (?P<html><(?:pre|code|script|style)\b)
      | (?P<definition>\\(?:(?:re)?newcommand|DeclareMathOperator|def)(?![A-Za-z]))
      | (?P<opener>\\begin\{[A-Za-z]+\*?\}|\\\\?[(\[])
      | (?P<display>\$\$) | (?P<inline>\$) | (?P<code>`+)
      | (?P<plain>\\[^\n]|\]\([^\s()]{0,500}\)|https?://[^\s$]*)
      | \n""",
    re.VERBOSE | re.MULTILINE,
)
_BLANK_LINE = r"\n[ \t>]*(?=\n)"
_INLINE_END = re.compile(
    rf"\\(?:text|mbox)\s*\{{[^{{}}\n]{{0,200}}\}}|\\[^\n]|(?P<end>\$|{_BLANK_LINE}|\n\s*```)"
)
_LABEL_AFTER = re.compile(r"[ \t]*(?:\{#([\w:.-]+)[^}\n]{0,80}\}|\(([\w:.-]+)\)(?=[ \t]*(?:\n|$)))")
_MARKS = r"(?P<percent>(?<=\d) ?%(?![% ]*derive))|<!--(?P<comment>.{0,500}?)-->|&(?P<entity>lt|gt|amp);"
_ESCAPES = r"|(?<!\\)\\(?=[_*'])"  # x\_1, written so lest Markdown see emphasis
_OPENERS = {
    **OPENERS,
    **{f"\\begin{{{name}}}": (f"\\end{{{name}}}", "align") for name in ("aligned", "split")},
}
_PRICE = re.compile(r"(?<=\d)\$|(?<=\d )\$\W|\$ ?[\d.,]++\w?(?![\w\\^+*/=-]| [=+\\-])")
_MATH_FENCES = ("math", "{math}")
_CODE_DIRECTIVES = re.compile(r"\{(?:code|literal|raw|eval|mermaid|r\b|python|julia|ojs|bash|sql|dot|=|\.)")


@dataclass(frozen=True, slots=True)
class _Block:
    kind: str  # "code", "math" or "heading"
    end: int
    level: int = 0


def scan_markdown(text: str, collector: Collector, expander: Expander) -> None:
    MarkdownScanner(collector.source(collector.file, text), collector, expander).run()


class MarkdownScanner:
    """Each method named for an event takes it, and gives the offset after it, or None if it is prose."""

    def __init__(self, source: Source, collector: Collector, expander: Expander) -> None:
        self._source, self._text = source, source.text
        self._collector, self._expander = collector, expander
        self._blocks = dict(_blocks(source))
        self._next: dict[str, tuple[int, int]] = {}
        self._displays_left = self._text.count("$$")
        self._prose_start = 0

    def run(self) -> None:
        front = _FRONT_MATTER.match(self._text)
        position = self._prose_start = front.end() if front else 0
        while position < len(self._text):
            if (block := self._blocks.pop(position, None)) and (end := self._block(position, block)):
                position = self._prose_start = end
            elif not (event := _EVENT.search(self._text, position)):
                break
            elif event.lastgroup not in (None, "plain") and (end := self._handle(event)):
                position = self._prose_start = end
            else:
                position = event.end()
        self._flush(len(self._text))

    def _handle(self, event: re.Match[str]) -> int | None:
        handlers = {
            "comment": self._comment,
            "html": self._html,
            "definition": self._definition,
            "opener": self._opener,
            "display": self._display,
            "inline": self._inline,
            "code": self._code,
        }
        return handlers[event.lastgroup or ""](event)

    def _flush(self, end: int) -> None:
        self._collector.prose(self._text[self._prose_start : end])

    def _find(self, pattern: str, start: int) -> int:
        """Where the pattern next matches, or the text's end. Remembered, so that failures stay cheap."""
        since, found = self._next.get(pattern, (0, -1))
        if not since <= start <= found:
            match = re.compile(pattern).search(self._text, start)
            found = match.start() if match else len(self._text)
            self._next[pattern] = start, found
        return found

    def _block(self, start: int, block: _Block) -> int | None:
        if block.kind == "heading":
            self._collector.heading(block.level)
            return None
        if block.kind == "code":
            self._flush(start)
            return block.end
        first = min(self._find("\n", start) + 1, block.end)
        closer = re.compile(r"^[ \t>]*(?:```+|~~~+)\s*\Z", re.MULTILINE).search(self._text, first, block.end)
        label = None
        while option := re.compile(r"[ \t]*:(\w+):[ \t]*(.*)\n").match(self._text, first, block.end):
            first, label = option.end(), option[2] if option[1] in ("label", "name") else label
        self._formula(start, first, closer.start() if closer else block.end, "display", label=label)
        return block.end

    def _comment(self, event: re.Match[str]) -> int | None:
        html = event[0] == "<!--"
        end = self._find("-->" if html else "\n", event.end())
        if html and end == len(self._text):
            return None
        self._flush(event.start())
        if directive := DIRECTIVE.match(self._text[event.end() if html else event.start() : end].strip("-")):
            token = Token(Kind.DIRECTIVE, directive[1].strip(), self._source, event.start())
            self._collector.directive(*self._expander.expand(Stream(iter([token]))))
        return end + 3 * html

    def _html(self, event: re.Match[str]) -> int | None:
        if (end := self._find(f"</{event[0][1:]}>", event.end())) == len(self._text):
            return None
        self._flush(event.start())
        return end

    def _code(self, event: re.Match[str]) -> int | None:
        end = self._find(f"(?<!`){event[0][:20]}(?!`)", event.end())
        if end >= self._find(_BLANK_LINE, event.end()):
            return None
        self._flush(event.start())
        return end + len(event[0])

    def _definition(self, event: re.Match[str]) -> int | None:
        """Pandoc takes definitions from outside formulas too."""
        end, depth = event.start(), 0
        while end < self._find(_BLANK_LINE, event.end()) and (depth > 0 or end == event.start()):
            line = self._text[end : self._find("\n", end + 1)]
            depth += line.count("{") - line.count("}")
            end += len(line)
        end = min(end, self._find(r"\$", event.end()))
        self._flush(event.start())
        self._expander.expand(self._expander.tokenize(self._source, event.start(), end))
        return end

    def _opener(self, event: re.Match[str]) -> int | None:
        doubled = event[0].startswith("\\\\")
        if (opener := event[0][doubled:]) not in _OPENERS:
            return None
        closer, environment = _OPENERS[opener]
        closer = "\\" * doubled + closer
        start, is_environment = event.end(), opener.startswith("\\begin")
        end = self._find(re.escape(closer), start)
        paragraph_end = self._find(_BLANK_LINE, start)
        limit = self._find(r"(?<!\\)" + re.escape(event[0]), start)
        if end < (limit if is_environment else min(limit, paragraph_end)):
            # Markdown also escapes plain brackets in this way, as in \[1\].
            if opener == "\\[" and not re.search(r"[=<>^_\\≈≤≥]", self._text[start:end]):
                return None
            self._formula(event.start(), start, end, environment)
            return end + len(closer)
        if not is_environment:
            return None
        end = min(limit, paragraph_end, self._find(r"\$", start))
        self._formula(event.start(), start, end, environment, f"{opener} is never closed; add {closer}")
        return end

    def _display(self, event: re.Match[str]) -> int | None:
        start = event.end()
        end = self._find(r"(?<![^\\]\\)\$\$", start)
        if end < len(self._text) and not self._display_is_stray(start, end):
            self._displays_left -= 2
            label = _LABEL_AFTER.match(self._text, end + 2)
            self._formula(event.start(), start, end, "display", label=label and (label[1] or label[2]))
            return label.end() if label else end + 2
        self._displays_left -= 1
        end = min(self._find(_BLANK_LINE, start), self._find(r"\$", start))
        self._formula(event.start(), start, end, "display", "$$ is never closed; add $$")
        return end + bool(re.match(r"\$\s", self._text[end : end + 2]))

    def _display_is_stray(self, start: int, end: int) -> bool:
        """Whether the $$ at `end` opens the next formula rather than closes this one."""
        odd = self._displays_left % 2 == 1
        wordy = any(count_words(f" {line} ") >= 2 for line in self._text[start:end].split("\n")[1:])
        opening = self._text[end - 1].isspace() and not re.match(
            r"\s*\n\s*\n|\s*$", self._text[end + 2 : end + 9]
        )
        if self._find(_BLANK_LINE, start) < end:
            return wordy or (odd and opening) or self._find("\n#+ |\n```", start) < end
        return (
            odd and opening and (wordy or bool(self._text[end + 2 : end + 4].strip(" .,;").strip("\n")[1:]))
        )

    def _inline(self, event: re.Match[str]) -> int | None:
        start = event.end()
        ends = (match for match in _INLINE_END.finditer(self._text, start) if match["end"])
        end = found.start() if (found := next(ends, None)) else len(self._text)
        body = self._text[start:end]
        if self._text.startswith("$", end):
            if len(body) > 1 and body[0] == body[-1] == "`":  # GitHub's $`x`$
                self._formula(event.start(), start + 1, end - 1, "inline")
                return end + 1
            rest = self._text[end + 1 : min(end + 2000, self._find(_BLANK_LINE, end))]
            if _is_inline_formula(body, rest):
                self._formula(event.start(), start, end, "inline")
                return end + 1
        is_price = _PRICE.match(self._text, event.start())
        if is_price or not re.search(r"[=\\]", body) or "`" in body:
            return None
        self._formula(
            event.start(), start, end, "inline", "$ is never closed; add $, or write \\$ for a dollar"
        )
        return end

    def _formula(
        self,
        opening: int,
        start: int,
        end: int,
        environment: str,
        problem: str | None = None,
        label: str | None = None,
    ) -> None:
        self._flush(opening)
        opener = Token(Kind.TEXT, self._text[opening], self._source, opening)
        line_start = self._source.offset_of_line(self._source.line(opening) - 1)
        quoted = self._text[line_start : line_start + 12].lstrip().startswith(">")
        tokens = self._expander.expand(Stream(self._tokens(start, end, quoted=quoted)))
        tokens, environment = _unwrapped(tokens, environment)
        if label:
            tokens.append(opener.standing_for(f" \\label{{{label}}}"))
        self._collector.formula(opener, tokens, environment, problem)
        self._collector.closed_at(opener._replace(offset=end))

    def _tokens(self, start: int, end: int, *, quoted: bool) -> Iterator[Token]:
        """Markdown's own marks are left out, and a % after a number is taken as meant: per cent."""
        pattern = re.compile(_MARKS + _ESCAPES + r"|(?<=\n)(?:[ \t]*>)+" * quoted)
        for mark in pattern.finditer(self._text, start, end):
            yield from tokenize(self._source, start, mark.start(), set())
            here, start = Token(Kind.TEXT, "", self._source, mark.start()), mark.end()
            if mark["percent"]:
                yield here.standing_for("\\%", Kind.COMMAND)
            elif mark["entity"]:
                yield here.standing_for({"lt": "<", "gt": ">", "amp": "&"}[mark["entity"]])
            elif directive := DIRECTIVE.match(mark["comment"] or ""):
                yield here.standing_for(directive[1].strip(), Kind.DIRECTIVE)
        yield from tokenize(self._source, start, end, set())


def _is_inline_formula(body: str, rest: str) -> bool:
    """Pandoc's rule against prices, but for `$ x $`, which Jupyter renders. `rest` is the paragraph's."""
    after = rest[:1]
    if "`" in body or not body.strip():
        return False
    if (
        after.isdigit()
        and re.match(r"[\d.,]+\w?(?:\s|[-–/]|$)", body)
        and not re.search(r"[\\^_]|=.*\S$", body)
    ):
        return False
    opens_tightly, closes_tightly = not body[0].isspace(), not body[-1].isspace()
    if opens_tightly and closes_tightly and body[-1] != "(":
        return bool(body[0] not in ",.;)0123456789" or not count_words(body) or re.search(r"[=\\]", body))
    opens_next = looks_like_opener(body[-1], after) and rest.count("$") % 2 == 1
    return not count_words(body) and not opens_next


def _unwrapped(tokens: list[Token], environment: str) -> tuple[list[Token], str]:
    """$$\\begin{align}...\\end{align}$$ is an align."""
    marks = [index for index, token in enumerate(tokens) if token.text in OPENERS and len(token.text) > 2]
    if len(marks) != 1:
        return tokens, environment
    closer, name = OPENERS[tokens[marks[0]].text]
    if not any(token.text == closer for token in tokens):
        return tokens, environment
    return [token for index, token in enumerate(tokens) if index != marks[0] and token.text != closer], name


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark").disable(["inline", "reference", "html_block"])


def _blocks(source: Source) -> Iterator[tuple[int, _Block]]:
    """Code, math fences and headings, by the offset of their first line."""
    in_admonition = False  # MkDocs indents the text under `!!! note`
    for token in _parser().parse(source.text):
        if token.map is None:
            continue
        start, end = map(source.offset_of_line, token.map)
        info = token.info.strip().lower()
        if token.type == "heading_open":
            # A formula with a lone = or - on a line looks like an underlined heading.
            if token.markup.startswith("#") or not re.search(r"\$\$|\\\[|\\begin", source.text[start:end]):
                yield start, _Block("heading", end, int(token.tag[1]))
        elif token.type == "fence" and info in _MATH_FENCES:
            yield start, _Block("math", end)
        elif token.type == "fence" and info.startswith("{") and not _CODE_DIRECTIVES.match(info):
            yield start, _Block("code", source.offset_of_line(token.map[0] + 1))  # MyST: text follows
            yield source.offset_of_line(token.map[1] - 1), _Block("code", end)
        elif token.type == "fence" or (token.type == "code_block" and not in_admonition):
            yield start, _Block("code", end)
        elif token.type == "inline":
            in_admonition = token.content.startswith(("!!!", "???", "===", "<"))
