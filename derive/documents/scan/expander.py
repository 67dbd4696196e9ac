"""Does what TeX does before it typesets: expands macros, follows conditionals, and reads other files."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path

from derive.documents.scan.collector import DISPLAYS, HEADINGS, Collector
from derive.documents.scan.decoding import decode, read_bytes
from derive.documents.scan.inputs import Inputs
from derive.documents.scan.lexer import CODE_ENVIRONMENTS, Stream, tokenize
from derive.documents.scan.macros import DEFINERS, Macro, braced
from derive.documents.scan.source import Kind, Source, Token, text_of
from derive.errors import DeriveError

MAX_DEPTH = 50  # macros within macros
MAX_CALL_TOKENS = 100_000  # what one call may expand to
MAX_GROWTH = 20  # tokens from macros and repeated inputs, for each character of the document
_ALLOWANCE = 1_000_000
_PATH_DEPTH, _PATH_TOKENS = 6, 1000

# These keep their meaning for us however a style redraws them.
_FIXED = frozenset(
    {
        *(
            "\\begin",
            "\\end",
            "\\label",
            "\\tag",
            "\\ref",
            "\\eqref",
            "\\frac",
            "\\sqrt",
            "\\left",
            "\\right",
        ),
        *("\\\\", "\\item", "\\par", "\\text", "\\begin{document}", "\\end{document}", *HEADINGS, *DEFINERS),
        *(
            f"\\{side}{{{name}{star}}}"
            for side in ("begin", "end")
            for name in DISPLAYS
            for star in ("", "*")
        ),
    }
)
_SILENT = frozenset({"\\xspace", "\\protect", "\\relax", "\\ignorespaces", "\\unskip", "\\global", "\\long"})
_STRUCK_OUT = frozenset({"\\sout", "\\xout", "\\deleted", "\\DIFdel", "\\index"})
# TeX takes these commands' arguments before it expands them: \frac\a\b has two, whatever \a stands for.
_ARITY = {
    **dict.fromkeys(("\\frac", "\\dfrac", "\\tfrac", "\\cfrac", "\\binom", "\\dbinom", "\\tbinom"), 2),
    **dict.fromkeys(("\\sqrt", "\\hat", "\\bar", "\\tilde", "\\vec", "\\dot", "\\ddot", "\\overline"), 1),
    **dict.fromkeys(("\\widehat", "\\widetilde", "\\mathbf", "\\mathrm", "\\boldsymbol", "\\bm"), 1),
}
_OPERANDS = {"\\ifx": 2, "\\ifdefined": 1}  # named by the test, and not called
_BARE_ENVIRONMENT = re.compile(rf"\\(end)?({'|'.join(DISPLAYS)})")


class Expander:
    """One for a document, since a definition holds from its place onward."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._inputs = Inputs(collector)
        self._macros: dict[str, Macro] = {}
        self._shadowed: list[dict[str, Macro]] = []  # for each open group, what it has redefined
        self._endless: set[str] = set()
        self._flags = {"\\iftrue": True, "\\iffalse": False}
        self._conditions: list[bool] = []  # for each open conditional, whether to pass over its \else
        self._code_marks = set(CODE_ENVIRONMENTS)
        self._cost: Counter[tuple[Source, int]] = Counter()
        self._total_cost = 0
        self._ends_at = "\\end{document}"
        self._output: list[Token] = []
        self._handlers: dict[str, Callable[[Token, Stream], None]] = {
            **dict.fromkeys(DEFINERS, self._define),
            **dict.fromkeys(("\\begin", "\\end"), self._environment),
            **dict.fromkeys(("\\input", "\\include", "\\subfile", "\\InputIfFileExists"), self._input),
            **dict.fromkeys(("\\import", "\\subimport", "\\inputfrom", "\\subinputfrom"), self._import),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._package),
            **dict.fromkeys(("\\else", "\\fi"), self._end_branch),
            **dict.fromkeys(_ARITY, self._brace_arguments),
            "\\documentclass": self._class,
            "\\newif": self._new_flag,
            "\\endinput": lambda _, stream: stream.close(),
            "\\AtBeginDocument": lambda _, stream: stream.put_back(stream.argument() or []),
        }

    def tokenize(self, source: Source, start: int, end: int) -> Stream:
        return Stream(tokenize(source, start, end, self._code_marks))

    def expand(self, stream: Stream) -> list[Token]:
        """In the result, \\begin{name} is one token, and so is \\end{name}."""
        self._output = []
        self._run(stream)
        return self._output

    def read_preamble(self, path: Path) -> None:
        """Takes the definitions of a file that is not itself being checked, up to its \\begin{document}."""
        text, _ = decode(read_bytes(path), str(path))
        own = self._collector, self._inputs
        self._collector = Collector(str(path), size=len(text))  # what is amiss there is not reported here
        self._inputs = Inputs(self._collector)
        self._ends_at = "\\begin{document}"
        self.expand(self.tokenize(Source(str(path), text), 0, len(text)))
        self._collector, self._inputs = own
        self._ends_at, self._shadowed, self._conditions, self._total_cost = "\\end{document}", [], [], 0

    def _run(self, stream: Stream) -> None:
        while token := stream.take():
            if token.kind is Kind.COMMAND and token.text in self._macros:
                self._call(token, stream)
            elif token.kind in (Kind.COMMAND, Kind.BUILTIN):
                self._handlers.get(token.text, self._command)(token, stream)
            elif token.kind is Kind.DIRECTIVE:
                self._directive(token)
            else:
                if token.text in ("{", "}"):
                    self._scope(opens=token.text == "{")
                self._output.append(token)

    def _command(self, token: Token, stream: Stream) -> None:
        name = token.text
        if name in _STRUCK_OUT:
            stream.optional()
            stream.argument()
        elif name.startswith("\\if") and (name in self._flags or _is_conditional(name, stream)):
            self._conditional(token, stream)
        elif (flag := re.fullmatch(r"\\(\w+)(true|false)", name)) and f"\\if{flag[1]}" in self._flags:
            self._flags[f"\\if{flag[1]}"] = flag[2] == "true"
        elif token.depth and (bare := _BARE_ENVIRONMENT.fullmatch(name)):
            self._output.append(token.standing_for(f"\\{bare[1] or 'begin'}{{{bare[2]}}}", Kind.COMMAND))
        elif name not in _SILENT:
            self._output.append(token)

    def _directive(self, token: Token) -> None:
        """An assumption may use the author's macros."""
        mark = len(self._output)
        parts = tokenize(Source("", token.text), 0, len(token.text), set())
        self._run(Stream(token.standing_for(t.text, t.kind) for t in parts if t.kind is not Kind.DIRECTIVE))
        self._output[mark:] = [token._replace(text=text_of(self._output[mark:]))]

    def _scope(self, *, opens: bool) -> None:
        if opens:
            self._shadowed.append({})
        elif self._shadowed:
            self._macros.update(self._shadowed.pop())

    def _define(self, token: Token, stream: Stream) -> None:
        for name, macro in DEFINERS[token.text](stream, self._macros).items():
            if name in _FIXED or not name.startswith("\\"):
                continue
            if name in self._macros and self._shadowed and token.text not in ("\\gdef", "\\xdef"):
                self._shadowed[-1].setdefault(name, self._macros[name])
            self._endless.discard(name)
            if token.text in ("\\edef", "\\xdef") and name in self._macros:
                old = self._macros[name].body
                body = [new for each in macro.body for new in (old if each.text == name else [each])]
                macro = Macro(body, macro.parameters)
            self._spend(token, len(macro.body))
            if macro.is_program:
                self._macros.pop(name, None)
            else:
                self._macros[name] = macro

    def _call(self, token: Token, stream: Stream) -> None:
        name, call = token.text, (token.source, token.offset)
        if name not in self._endless and (token.depth > MAX_DEPTH or self._cost[call] > MAX_CALL_TOKENS):
            self._endless.add(name)
        if name in self._endless:
            self._output += [token.standing_for(_endless_message(name), Kind.PROBLEM), token]
        elif (body := self._macros[name].call(token, stream)) is None:
            self._output += [token.standing_for(f"{name} lacks an argument or a brace", Kind.PROBLEM), token]
            self._spend(token, 500)
        else:
            self._cost[call] += len(body) + 1
            self._spend(token, len(body) + 1)
            stream.put_back(body)

    def _spend(self, token: Token, tokens: int) -> None:
        self._total_cost += tokens
        if self._total_cost > _ALLOWANCE + MAX_GROWTH * self._collector.size:
            raise DeriveError(
                f"{token.place}: macros and inputs expand the document to over {MAX_GROWTH} times its size; "
                "look for one that repeats itself"
            )

    def _brace_arguments(self, token: Token, stream: Stream) -> None:
        self._output.append(token)
        arguments: list[Token] = []
        for position in range(_ARITY[token.text]):
            stream.skip_spaces()
            upcoming = stream.peek()
            macro = self._macros.get(upcoming)
            if macro and not macro.parameters:
                arguments += braced(stream.argument() or [], token)
            elif position + 1 == _ARITY[token.text] or macro or upcoming == "[":
                break
            else:
                arguments += stream.short_argument()
        stream.put_back(arguments)

    def _environment(self, token: Token, stream: Stream) -> None:
        name = stream.until(["}"], limit=40) if stream.accept("{") else None
        whole = token._replace(text=f"{token.text}{{{text_of(name or ()).strip()}}}", kind=Kind.COMMAND)
        if whole.text == self._ends_at:
            stream.close()
        elif whole.text in self._macros:
            self._call(whole, stream)
        else:
            self._scope(opens=token.text == "\\begin")
            written = token.source.text.startswith(whole.text, token.offset)
            self._output.append(whole if written else whole.standing_for(whole.text, Kind.COMMAND))

    def _new_flag(self, _: Token, stream: Stream) -> None:
        self._flags[text_of(stream.argument() or ())] = False

    def _conditional(self, token: Token, stream: Stream) -> None:
        """Both branches are read where we cannot tell which one TeX takes."""
        for _ in range(_OPERANDS.get(token.text, 0)):
            stream.argument()
        holds = False if token.text == "\\if" and stream.accept("0") else self._flags.get(token.text)
        if holds is False and self._pass_branch(token, stream) == "\\fi":
            return
        self._conditions.append(bool(holds))

    def _end_branch(self, token: Token, stream: Stream) -> None:
        if token.text == "\\else" and self._conditions[-1:] == [True]:
            self._pass_branch(token, stream)
        elif token.text == "\\else":
            return
        del self._conditions[-1:]

    def _pass_branch(self, start: Token, stream: Stream) -> str:
        depth = 0
        while token := stream.take():
            if token.text in ("\\else", "\\fi") and not depth:
                return token.text
            if token.kind is Kind.COMMAND and token.text not in self._macros:
                depth += _is_conditional(token.text, stream) - (token.text == "\\fi")
        self._collector.warn(start.place, f"{start.text} has no \\fi, so the rest of the file is not checked")
        return "\\fi"

    def _file_name(self, stream: Stream) -> str:
        stream.skip_spaces()
        if stream.peek() == "{":
            tokens = stream.argument() or []
        else:  # plain TeX: \input name
            tokens = []
            while re.fullmatch(r"[\w./-]+", stream.peek()) and (token := stream.take()):
                tokens.append(token)
        for _ in range(_PATH_DEPTH):  # a path may be a macro that builds on another
            parts = (self._macros[t.text].body if t.text in self._macros else [t] for t in tokens)
            tokens = list(islice(chain.from_iterable(parts), _PATH_TOKENS))
        return text_of(tokens).strip().strip('"')

    def _input(self, token: Token, stream: Stream, folder: str = "") -> None:
        name = str(Path(folder, self._file_name(stream)))
        if path := self._inputs.find(name, ".tex", token):
            self._read(path, token)
        elif token.text != "\\InputIfFileExists":
            self._collector.warn(token.place, f"cannot find {name}, so its formulas and macros are left out")

    def _import(self, token: Token, stream: Stream) -> None:
        stream.accept("*")
        self._input(token, stream, self._file_name(stream))

    def _package(self, token: Token, stream: Stream) -> None:
        stream.optional()
        for name in self._file_name(stream).split(","):
            self._read_definitions(self._inputs.find(f"{name.strip()}.sty", "", token), token)

    def _class(self, token: Token, stream: Stream) -> None:
        stream.optional()
        self._read_definitions(self._inputs.find(f"{self._file_name(stream)}.cls", "", token), token)

    def _read_definitions(self, path: Path | None, token: Token) -> None:
        if path and not self._inputs.has_read(path):
            mark, groups, conditions = len(self._output), len(self._shadowed), len(self._conditions)
            self._read(path, token)
            del self._output[mark:], self._shadowed[groups:], self._conditions[conditions:]

    def _read(self, path: Path, token: Token) -> None:
        with self._inputs.opened(path, token) as source:
            if source:
                self._spend(token, len(source.text) + 200)
                self._run(self.tokenize(source, 0, len(source.text)))


def _is_conditional(name: str, stream: Stream) -> bool:
    """\\iff is a sign, and \\ifthenelse{..} and its like have no \\fi."""
    if name in ("\\iffalse", "\\iftrue"):
        return True
    return name.startswith("\\if") and name != "\\iff" and stream.peek() != "{"


def _endless_message(name: str) -> str:
    return (
        f"the macro {name} expands for ever, or past the limit of {MAX_DEPTH} levels or "
        f"{MAX_CALL_TOKENS:,} tokens; see whether its definition uses itself"
    )
