"""Named functions, how far an argument without brackets reaches, radicals and binomials."""

import re
from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.reader import brackets, calculus, names
from derive.reader import vocabulary as known
from derive.reader.cursor import spell
from derive.reader.tokens import THIN
from derive.terms import Term, node, product

if TYPE_CHECKING:
    from derive.reader.parser import Parser

# These are names of quantities too (the Reynolds number, a time in minutes).
_ALSO_NAMES = {"Re", "re", "Im", "im", "min", "max", "Bi", "Ci", "Si", "Ei", "Ai", "th", "ch", "sh"}
_THOUSANDS = re.compile(r"\d{1,3}(?:,\d{3})+")
_ENDS_ARGUMENT = {r"\int", r"\iint", r"\sum", r"\prod", r"\lim", r"\partial", r"\hat", r"\vec", r"\mathbf"}


def read_word(parser: "Parser") -> Term:
    token = parser.token
    if token.text == "root" and parser.peek().text == "_":
        return _read_root(parser)
    if token.text not in known.FUNCTIONS:
        return names.read_name(parser)
    first = parser.at
    parser.take()
    if token.text in _ALSO_NAMES and not parser.starts_factor() and not parser.sees("^"):
        if parser.sees("_") and token.text in ("min", "max"):
            raise ReadError(f"{token.text} over a range has no value that derive can compute", token.start)
        parser.at = first
        return names.read_name(parser)
    name = known.FUNCTIONS[token.text]
    if token.text == "arg" and parser.token.text in ("min", "max"):
        raise ReadError("arg min and arg max have no value that derive can compute", token.start)
    below, above = calculus.read_scripts(parser)
    if below and name != "log":
        raise ReadError(f"{token.text} takes no subscript", below[0].start)
    if spell(above) == "-1":
        if name not in known.INVERSES:
            raise ReadError(
                f"{token.text}^{{-1}} may be an inverse or a reciprocal; write it out", token.start
            )
        name, above = known.INVERSES[name], []
    arguments = _arguments(parser)
    if below:
        arguments.append(parser.part(below))
    elif name == "lg" or (token.text == "log" and _common_logarithm(parser, arguments[0])):
        base = "2" if "binary logarithm" in parser.reading.flipped else "10"
        name, arguments = "log", [*arguments, Term("num", base)]
    call = parser.made("call", token.start, *arguments, text=name)
    return parser.made("pow", token.start, call, parser.part(above)) if above else call


def _common_logarithm(parser: "Parser", argument: Term) -> bool:
    if not parser.reading.in_document or not argument.has("num"):
        return False
    return parser.choose("common logarithm", False) | parser.choose("binary logarithm", False)


def _arguments(parser: "Parser") -> list[Term]:
    bracketed = parser.sees("(", "[", r"\{")
    after = parser.tokens[parser.partner.get(parser.at, parser.at - 1) + 1]
    if bracketed and after.text == "^" and parser.reading.in_document:
        bracketed = parser.choose("power of value", True)  # is \ln(x)^2 the square of the logarithm?
    if bracketed or brackets.sees_braced_parentheses(parser):
        arguments = brackets.read_arguments(parser)
        if any(argument.kind == "mark" for argument in arguments):
            raise ReadError("the arguments of this function must be parted by commas", arguments[0].start)
        return arguments
    if parser.sees("{") and after.text != "^":
        return [parser.argument()]
    with parser.deeper():
        argument = parser.signed(lambda: product(parser.run(lambda factors: _goes_on(parser, factors))))
        if (
            parser.sees("/")
            and parser.peek().kind in ("digit", "letter")
            and parser.choose("argument/", False)
        ):
            parser.take()
            argument = parser.made("div", argument.start, argument, parser.factor())
        times_letter = parser.sees(r"\cdot") and parser.peek().kind == "letter"
        if argument.is_integer and times_letter and parser.choose("argument times", False):
            parser.take()
            argument = product([argument, parser.factor()])
    return [argument]


def _goes_on(parser: "Parser", factors: list[Term]) -> bool:
    """`\\sin 2\\omega t` takes all three; a space, a bracket or another function ends the argument."""
    token = parser.token
    if token.kind == "word" or token.text in _ENDS_ARGUMENT or calculus.sees_differential(parser):
        return False
    if token.text == "e" and parser.peek().text == "^":
        return False
    numeric = all(factor.kind in ("num", "const") and factor.text != "degree" for factor in factors)
    simple = token.kind == "letter" and token.gap < THIN and not factors[-1].has("apply", "call")
    simple = simple and not any(term.text == "degree" for term in factors[-1].walk())
    return parser.choose("argument", simple or (numeric and token.gap < THIN and factors[-1].kind == "num"))


def read_radical(parser: "Parser") -> Term:
    sign = parser.take()
    degree = Term("num", "3") if sign.text == r"\cbrt" else None
    if parser.sees("[") and parser.at in parser.partner:
        first, parser.at = parser.at + 1, parser.partner[parser.at] + 1
        degree = parser.part(parser.tokens[first : parser.at - 1])
    typed = sign.end - sign.start == 1  # the character √ covers a whole number or bracket
    radicand = parser.primary() if typed or parser.sees("(") else parser.argument()
    if degree is None:
        return parser.made("call", sign.start, radicand, text="sqrt")
    return parser.made("call", sign.start, radicand, degree, text="root")


def read_binomial(parser: "Parser") -> Term:
    start = parser.take().start
    total = parser.argument()
    if _sees_list(parser):
        return _read_multinomial(parser, start, total)
    return parser.made("call", start, total, parser.argument(), text="binomial")


def read_chosen(parser: "Parser", total: Term) -> Term:
    """What follows `\\choose`."""
    if _sees_list(parser):
        return _read_multinomial(parser, total.start, total)
    return node("call", total, parser.sum(), text="binomial")


def _sees_list(parser: "Parser") -> bool:
    inside = parser.tokens[parser.at + 1 : parser.partner.get(parser.at, 0)]
    is_number = parser.reading.decimal == "," or _THOUSANDS.fullmatch(spell(inside))
    return parser.sees("{") and not is_number and len(brackets.split(inside, ",")) > 1


def _read_multinomial(parser: "Parser", start: int, total: Term) -> Term:
    above, *below = (
        count if count.kind == "mark" else node("call", count, text="factorial")
        for count in (total, *map(parser.part, brackets.split(parser.raw_argument(), ",")))
    )
    return parser.made("div", start, above, product(calculus.fill_dots(below, "prod")))


def _read_root(parser: "Parser") -> Term:
    """`\\operatorname*{root}_{a \\le x \\le b}(f)`, as the export writes a `Root`."""
    start = parser.take().start
    bracket = brackets.split(calculus.read_scripts(parser)[0], r"\le")
    if len(bracket) != 3:
        raise ReadError("write the bracket of a root as _{low \\le x \\le high}", start)
    low, unknown, high = map(parser.part, bracket)
    return parser.made("root", start, parser.primary(), unknown, low, high)
