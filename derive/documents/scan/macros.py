"""Reads the author's definitions, and writes out a call of one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from derive.documents.scan.lexer import Stream, tokenize
from derive.documents.scan.source import Kind, Source, Token, text_of

# A body that needs TeX itself to run. Such a macro keeps its name, which is the best guide to its meaning.
_PROGRAMMING = re.compile(
    r"\\(?:if(?!f$)\w*|If\w+|\w*@[\w@]*|csname|expandafter|futurelet|mathchoice|mathpalette|setbox|sbox"
    r"|ooalign|[lr]lap|catcode|loop|foreach|tikz|includegraphics|(?:raise|scale|rotate|reflect)box)$"
)


@dataclass(frozen=True, slots=True)
class Parameter:
    default: list[Token] | None = None  # given for an optional one
    delimiter: tuple[str, ...] = ()
    star: bool = False


@dataclass(frozen=True, slots=True)
class Macro:
    body: list[Token]
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()  # what must follow the name, as the bar in \def\ket|#1>

    @property
    def is_program(self) -> bool:
        return any(token.kind is Kind.COMMAND and _PROGRAMMING.match(token.text) for token in self.body)

    def call(self, name: Token, stream: Stream) -> list[Token] | None:
        """Takes the arguments, and gives the body with them in place; None if they are not there."""
        if self.prefix or (self.parameters and self.parameters[0].delimiter):
            stream.skip_spaces()
        if self.prefix and stream.until(list(self.prefix), limit=len(self.prefix)) is None:
            return None
        arguments: list[list[Token]] = []
        for parameter in self.parameters:
            if (argument := _take_argument(parameter, name, stream)) is None:
                for earlier in reversed(arguments):
                    stream.put_back(braced(earlier, name))
                return None
            arguments.append(argument)
        return _substitute(self.body, arguments, name)


Definitions = dict[str, Macro]


def braced(tokens: list[Token], at: Token) -> list[Token]:
    return [at.standing_for("{"), *tokens, at.standing_for("}")]


def _take_argument(parameter: Parameter, name: Token, stream: Stream) -> list[Token] | None:
    if parameter.star:
        stream.accept("*")
        return []
    if parameter.default is not None:
        given = stream.optional()
        return _substitute(parameter.default, [], name) if given is None else given
    return stream.until(list(parameter.delimiter)) if parameter.delimiter else stream.argument()


def _substitute(body: list[Token], arguments: list[list[Token]], name: Token) -> list[Token]:
    result: list[Token] = []
    after_hash = False
    for token in body:
        text = token.text
        if text == "#" and not after_hash:
            after_hash = True
            continue
        if after_hash and text[:1] in tuple("123456789"[: len(arguments)]):
            result += arguments[int(text[0]) - 1]
            text = text[1:]
        after_hash = False
        if text:
            result.append(name.standing_for(text, token.kind))
    return result


def _tokens(latex: str) -> list[Token]:
    return list(tokenize(Source("", latex), 0, len(latex), set()))


def _name(stream: Stream) -> str:
    stream.accept("*")
    return text_of(stream.argument() or ()).strip()


def _body(stream: Stream) -> list[Token]:
    """A body that differs in and out of mathematics is taken as mathematics."""
    body = stream.argument() or []
    words = [token.text for token in body]
    if all(words.count(word) == 1 for word in ("\\ifmmode", "\\else", "\\fi")):
        start, middle, end = (words.index(word) for word in ("\\ifmmode", "\\else", "\\fi"))
        wrapped = [*_tokens("\\ensuremath"), *braced(body[start + 1 : middle], body[start])]
        return [*body[:start], *wrapped, *body[end + 1 :]]
    return body


def _count(stream: Stream) -> int:
    count = text_of(stream.optional() or ()).strip()
    return int(count) if count in tuple("123456789") else 0


def _parameters(stream: Stream) -> tuple[Parameter, ...]:
    count = _count(stream)
    default = stream.optional() if count else None
    return tuple(Parameter(default if index == 0 else None) for index in range(count))


def _new_command(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name, parameters = _name(stream), _parameters(stream)
    return {name: Macro(_body(stream), parameters)}


def _provide_command(stream: Stream, known: Mapping[str, Macro]) -> Definitions:
    return {name: macro for name, macro in _new_command(stream, known).items() if name not in known}


def _document_command(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name, signature, body = _name(stream), text_of(stream.argument() or ()), _body(stream)
    parameters = []
    for letter, default in re.findall(r"([A-Za-z])(?:\{([^{}]*)\})?", signature):
        if letter not in "mOos":
            return {}
        parameters.append(Parameter(_tokens(default) if letter in "Oo" else None, star=letter == "s"))
    return {name: Macro(body, tuple(parameters))}


def _new_environment(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name, parameters = _name(stream), _parameters(stream)
    return {f"\\begin{{{name}}}": Macro(_body(stream), parameters), f"\\end{{{name}}}": Macro(_body(stream))}


def _def(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name = text_of(stream.argument() or ())
    stream.skip_spaces()
    pieces: list[list[str]] = [[]]
    while stream.peek() not in ("{", "}", "") and len(pieces[-1]) < 20 and (token := stream.take_one()):
        if token.text == "#" and stream.peek() != "{":
            stream.take_one()
            pieces.append([])
        elif token.kind is not Kind.SPACE:
            pieces[-1].append(token.text)
    if stream.peek() != "{":
        return {}
    parameters = tuple(Parameter(delimiter=tuple(piece)) for piece in pieces[1:])
    return {name: Macro(_body(stream), parameters, tuple(pieces[0]))}


def _let(stream: Stream, known: Mapping[str, Macro]) -> Definitions:
    name = text_of(stream.argument() or ())
    stream.accept("=")
    if not (meaning := stream.argument()):
        return {}
    if meaning[0].text in ("\\relax", "\\undefined"):  # clears the name for a definition to come
        meaning = _tokens(name)
    elif meaning[0].text in known:
        return {name: known[meaning[0].text]}
    return {name: Macro([t._replace(kind=Kind.BUILTIN) if t.kind is Kind.COMMAND else t for t in meaning])}


def _operator(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name = _name(stream)
    return {name: Macro([*_tokens("\\operatorname{"), *_body(stream), *_tokens("}")])}


def _paired_delimiter(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name, left, right = _name(stream), text_of(_body(stream)), text_of(_body(stream))
    parameters = (Parameter(star=True), Parameter(default=[]), Parameter())
    return {name: Macro(_tokens(f"\\left{left} #3 \\right{right}"), parameters)}


def _paired_delimiter_with_body(stream: Stream, _: Mapping[str, Macro]) -> Definitions:
    name, count = _name(stream), _count(stream)
    left, right, body = (text_of(_body(stream)) for _ in range(3))
    body = re.sub(r"#([1-7])", lambda match: f"#{int(match[1]) + 2}", body).replace("\\delimsize", "")
    parameters = (Parameter(star=True), Parameter(default=[]), *[Parameter()] * count)
    return {name: Macro(_tokens(f"\\left{left} {body} \\right{right}"), parameters)}


DEFINERS: dict[str, Callable[[Stream, Mapping[str, Macro]], Definitions]] = {
    **dict.fromkeys(("\\newcommand", "\\renewcommand", "\\DeclareRobustCommand"), _new_command),
    **dict.fromkeys(("\\newrobustcmd", "\\renewrobustcmd", "\\DeclareSIUnit"), _new_command),
    **dict.fromkeys((f"\\{verb}DocumentCommand" for verb in ("New", "Renew", "Declare")), _document_command),
    **dict.fromkeys(("\\newenvironment", "\\renewenvironment"), _new_environment),
    **dict.fromkeys(("\\def", "\\gdef", "\\edef", "\\xdef"), _def),
    **dict.fromkeys(("\\let", "\\NewCommandCopy", "\\LetLtxMacro"), _let),
    "\\providecommand": _provide_command,
    "\\DeclareMathOperator": _operator,
    "\\DeclarePairedDelimiter": _paired_delimiter,
    "\\DeclarePairedDelimiterX": _paired_delimiter_with_body,
}
