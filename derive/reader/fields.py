"""Gradient, divergence, curl and Laplacian. They have a value only in a document."""

from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.reader import calculus, names
from derive.reader.cursor import spell
from derive.terms import Term, product

if TYPE_CHECKING:
    from derive.reader.parser import Parser

WORDS = {"grad": "grad", "div": "div", "curl": "curl", "rot": "curl"}


def read_nabla(parser: "Parser") -> Term:
    if not parser.reading.in_document:
        raise parser.error("a gradient has no scalar value; write its components")
    if parser.peek().text == "_":
        return calculus.read_partial(parser)
    start = parser.take().start
    if parser.accept("^"):
        if spell(parser.raw_argument()) != "2":
            raise ReadError("only the square of nabla is understood", start)
        return _applied(parser, "laplacian", start)
    name = "div" if parser.accept(r"\cdot") else "curl" if parser.accept(r"\times") else "grad"
    return _applied(parser, name, start)


def read_named(parser: "Parser") -> Term:
    word = parser.take()
    return _applied(parser, WORDS[word.text], word.start)


def _applied(parser: "Parser", name: str, start: int) -> Term:
    """A divergence or a curl reaches up to its vector."""
    if not parser.starts_factor():
        raise ReadError("nabla has nothing to act on here", start)
    first, factors = parser.at, [parser.factor()]
    after_one = parser.at
    while name in ("div", "curl") and not names.is_vector(factors[-1]) and parser.starts_factor():
        if calculus.sees_differential(parser) or parser.tokens[first].text in ("(", "["):
            break
        factors.append(parser.factor())
    if not names.is_vector(factors[-1]):
        parser.at, factors = after_one, factors[:1]
    return parser.made("nabla", start, product(factors), text=name)


def sees_advection(parser: "Parser") -> bool:
    close = parser.partner.get(parser.at, 0)
    return close > parser.at + 3 and spell(parser.tokens[close - 2 : close]) == r"\cdot\nabla"


def read_advection(parser: "Parser") -> Term:
    """`(u \\cdot \\nabla) v`."""
    start, close = parser.token.start, parser.partner[parser.at]
    direction = parser.part(parser.tokens[parser.at + 1 : close - 2])
    if direction.kind == "add" and parser.tokens[close - 3].text != ")":
        raise ReadError("a sum of operators is not understood", start)
    parser.at = close + 1
    return parser.made("nabla", start, parser.factor(), direction, text="along")
