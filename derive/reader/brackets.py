"""Whatever has two ends: brackets, bars, lists of arguments, matrices and cases."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.reader import calculus
from derive.reader import vocabulary as known
from derive.reader.cursor import nesting, spell
from derive.reader.tokens import Token
from derive.terms import NONE, Term, node

if TYPE_CHECKING:
    from derive.reader.parser import Parser

_FENCED = {
    "|": "abs",
    r"\lvert": "abs",
    r"\|": "norm",
    r"\lVert": "norm",
    r"\lfloor": "floor",
    r"\lceil": "ceil",
}
_SEPARATORS = {",", ";", r"\mid", r"\in", r"\sim", r"\cap", r"\cup", *known.RELATIONS}
_OTHERWISE = ("otherwise", "else", "elsewhere")


def split(tokens: Sequence[Token], *signs: str) -> list[list[Token]]:
    """The parts between those of `signs` that stand outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += nesting(token)
        if depth == 0 and token.kind == "sign" and token.text in signs:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def opaque(parser: "Parser", first: int) -> Term:
    """The tokens from `first` to here, as a quantity that depends on the letters in it."""
    tokens = parser.tokens[first : parser.at]
    letters = dict.fromkeys(token.text for token in tokens if token.kind == "letter")
    return parser.made(
        "opaque", tokens[0].start, *(Term("sym", name) for name in letters), text=spell(tokens)
    )


def opaque_from(parser: "Parser", start: int) -> Term:
    """`start` is a position in the source."""
    return opaque(parser, next(at for at, token in enumerate(parser.tokens) if token.start >= start))


def read_subscripted(parser: "Parser", base: Term) -> Term:
    """An entry of a vector or a matrix, as in `(Ax)_i`. Any other subscript makes a quantity of its own."""
    parser.take()
    script = [token for token in parser.raw_argument() if token.text != ","]
    counted = all(t.kind == "digit" or t.text in {*"ijkl", *parser.shared.bound} for t in script)
    if not counted or len(script) not in (1, 2) or base.has("diff", "opaque", "apply") or not base.has("sym"):
        return opaque_from(parser, base.start)
    indices = (Term("num" if t.kind == "digit" else "sym", t.text, (), t.start, t.end) for t in script)
    return parser.made("entry", base.start, base, *indices)


def _is_held_derivative(parser: "Parser") -> bool:
    """A partial derivative with the symbols that are held fixed, as thermodynamics writes it."""
    close = parser.partner.get(parser.at)
    if close is None or parser.tokens[close + 1].text != "_":
        return False
    inside = [token.text for token in parser.tokens[parser.at : close]]
    first, parser.at = parser.at, close + 2
    script = parser.raw_argument()
    held = inside.count(r"\partial") == 2 and all(t.kind == "letter" or t.text in ",_{}" for t in script)
    if not held or (parser.sees("^") and parser.tokens[first].text != "("):
        parser.at = first
    return parser.at != first


def bar_opens(parser: "Parser") -> bool:
    """Whether a bar that follows a factor starts another."""
    bar = parser.token.text
    if parser.enclosure.bar == bar or parser.peek().text == "_":
        return False
    return sum(parser.tokens[at].text == bar for at in parser.level(parser.at)) > 1


def sees_braced_parentheses(parser: "Parser") -> bool:
    """`f{\\left(x \\right)}`, as SymPy prints a function."""
    close = parser.partner.get(parser.at)
    inner = parser.peek()
    return (
        parser.sees("{")
        and inner.text == "("
        and inner.sized
        and parser.partner.get(parser.at + 1, -2) + 1 == close
    )


def _separators(parser: "Parser") -> list[int]:
    """Where the list in the brackets at the cursor is parted."""
    level = [at for at in parser.level(parser.at + 1) if parser.tokens[at].kind == "sign"]
    bars = [at for at in level if parser.tokens[at].text in ("|", r"\|")]
    doubled = len(bars) == 2 and bars[1] == bars[0] + 1
    found = [at for at in level if parser.tokens[at].text in _SEPARATORS and not _in_number(parser, at)]
    return sorted(found + (bars if len(bars) == 1 or doubled else []))


def _in_number(parser: "Parser", at: int) -> bool:
    before, comma, after = parser.tokens[at - 1 : at + 2]
    between = comma.text == "," and before.kind == after.kind == "digit" and not after.gap and not comma.gap
    return between and parser.reading.decimal == "," and parser.choose("decimal comma", True)


def holds_list(parser: "Parser") -> bool:
    return bool(_separators(parser))


def read_arguments(parser: "Parser") -> list[Term]:
    """The arguments in the brackets at the cursor, with a mark for each separator but a comma."""
    braced = sees_braced_parentheses(parser)
    parser.at += braced
    opener = parser.token
    if parser.at not in parser.partner:
        raise parser.error(f"this {opener.text} is never closed; add {known.CLOSERS.get(opener.text, ')')}")
    close = parser.partner[parser.at]
    arguments: list[Term] = []
    for stop in [*_separators(parser), close]:
        first, parser.at = parser.at + 1, stop
        if first < stop or not arguments or arguments[-1].text != "|":
            arguments.append(_argument(parser, first))
        if stop != close and parser.token.text != ",":
            arguments.append(Term("mark", parser.token.text.replace(r"\mid", "|").replace(r"\|", "|")))
    parser.expect(known.CLOSERS.get(opener.text, ")"))
    parser.at += braced
    return arguments


def _argument(parser: "Parser", first: int) -> Term:
    try:
        return parser.part(parser.tokens[first : parser.at])
    except ReadError:
        if not parser.reading.in_document or first == parser.at:
            raise
        return opaque(parser, first)


def read_group(parser: "Parser") -> Term:
    first, opener = parser.at, parser.token
    if opener.text == "{" and parser.peek().text in (r"\bf", r"\cal") and first in parser.partner:
        return parser.part(parser.raw_argument())
    if opener.text == r"\{" and parser.peek().text == r"\begin{array}":
        close = parser.partner.get(first)
        if close and parser.tokens[close].text == r"\right.":
            parser.take()
            cases = read_environment(parser, "cases")
            parser.expect(r"\right.")
            return cases
    if parser.reading.in_document and opener.text == r"\langle" and first in parser.partner:
        return _read_average(parser)
    if opener.text == r"\langle":
        raise parser.error("angle brackets have no value that derive can compute; name the quantity")
    if parser.reading.in_document and opener.text != "{" and _is_held_derivative(parser):
        return opaque(parser, first)
    is_enclosed = parser.reading.in_document and opener.text in ("(", "[", r"\{")
    if is_enclosed and (_is_collection(parser) or _is_dimension(parser)):
        parser.at = parser.partner[first] + 1
        return opaque(parser, first)
    parser.take()
    closer = known.CLOSERS.get(opener.text, opener.text)
    outer = parser.enclosure
    parser.enclosure = type(outer)(bar=closer)
    inside = parser.statement() if opener.text == "(" else parser.expression()
    parser.enclosure = outer
    if parser.token.kind == "end":
        raise ReadError(f"this {opener.text} is never closed; add {closer}", opener.start)
    if not (opener.text == r"\left." and parser.accept(r"\right.")):
        parser.expect(closer)
    return _close_group(parser, opener, inside)


def _is_dimension(parser: "Parser") -> bool:
    """Square brackets around one name mean its dimension, or its concentration."""
    close = parser.partner.get(parser.at, parser.at)
    inside = parser.tokens[parser.at + 1 : min(close, parser.at + 5)]
    named = bool(inside) and inside[0].kind in ("letter", "word")
    alone = len(inside) == 1 or (len(inside) == 3 and inside[1].text == "_")
    follows_name = parser.at > 0 and parser.tokens[parser.at - 1].kind in ("letter", "word")
    after = spell(parser.tokens[close + 1 : close + 8])
    limited = after[:1] in ("_", "^") and "_" in after
    return parser.sees("[") and named and alone and not follows_name and not limited


def _is_collection(parser: "Parser") -> bool:
    """A tuple, an interval, a set or a commutator."""
    return parser.at in parser.partner and any(
        parser.tokens[at].text not in known.RELATIONS for at in _separators(parser)
    )


def _close_group(parser: "Parser", opener: Token, inside: Term) -> Term:
    if opener.text in _FENCED:
        name = _FENCED[opener.text]
        if name == "norm" and parser.sees("_") and parser.peek().text == "2":
            parser.at += 2
        return parser.made("call", opener.start, inside, text="det" if inside.kind == "matrix" else name)
    if (
        opener.text != "{"
        and parser.sees("_", "^")
        and calculus.sees_limits(parser, opener.text == r"\left.")
    ):
        return calculus.evaluation(parser, inside, opener.start)
    if opener.text == "{" and inside.kind == "sym" and not inside.args and parser.sees("_", "'"):
        parser.at -= 1  # {x}_i is x_i
        parser.tokens[parser.at] = Token("letter", inside.text, opener.start, parser.token.end)
        return parser.primary()
    # A group spans its brackets, so that an edit of it is bracketed as the original was.
    return parser.made(inside.kind, opener.start, *inside.args, text=inside.text)


def _read_average(parser: "Parser") -> Term:
    first, start = parser.at, parser.token.start
    level = [parser.tokens[at] for at in parser.level(first + 1)]
    listed = any(t.text in (r"\mid", ",") for t in level) or sum(t.text == "|" for t in level) % 2
    parser.at = parser.partner[first] + 1
    if listed and not any(token.text in known.FUNCTIONS for token in level):  # an inner product
        return opaque(parser, first)
    inside = parser.part(parser.tokens[first + 1 : parser.at - 1])
    over = spell(parser.raw_argument()) if parser.accept("_") else ""
    return parser.made("call", start, inside, Term("mark", over), text="mean")


def read_annotated(parser: "Parser") -> Term:
    """`\\underbrace{x}_{note}` is x."""
    command = parser.take()
    if command.text == r"\underset":
        parser.raw_argument()
    inside = parser.argument()
    if command.text != r"\underset" and parser.accept("_" if command.text == r"\underbrace" else "^"):
        note = parser.raw_argument()
        value = note[1:] if spell(note).startswith(("=", r"\to")) else note
        if parser.reading.in_document and spell(value).isdigit() and parser.choose("annotation", False):
            return parser.made("num", command.start, text=spell(value))
    return inside


def read_environment(parser: "Parser", meaning: str | None = None) -> Term:
    first, begin = parser.at, parser.token
    name = begin.text[len(r"\begin{") : -1]
    close = parser.partner.get(first)
    if close is None or parser.tokens[close].text != rf"\end{{{name}}}":
        raise parser.error(f"{begin.text} is never ended; add \\end{{{name}}}")
    parser.take()
    if name == "array":
        parser.raw_argument()
    rows = [split(row, "&") for row in split(parser.tokens[parser.at : close], r"\\") if row]
    parser.at = close + 1
    if not rows:
        raise ReadError(f"{begin.text} is empty", begin.start)
    if (meaning or name) in ("cases", "dcases"):
        return parser.made("cases", begin.start, *(part for row in rows for part in _case(parser, row)))
    if name not in known.MATRICES:
        raise ReadError(f"the environment {name} holds no single expression", begin.start)
    if len({len(row) for row in rows}) > 1:
        raise ReadError("the rows of this matrix differ in length", begin.start)
    matrix = parser.made("matrix", begin.start, *(node("row", *map(parser.part, row)) for row in rows))
    return node("call", matrix, text="det") if name == "vmatrix" else matrix


def _case(parser: "Parser", cells: list[list[Token]]) -> tuple[Term, Term]:
    value, condition = list(cells[0]), [token for cell in cells[1:] for token in cell]
    for part in (value, condition):
        while part and part[-1].text in (",", ".", ";"):
            part.pop()
    while condition and condition[0].text in ("if", "for", "when", ","):
        condition.pop(0)
    if len(condition) == 1 and condition[0].text.rstrip(".,") in _OTHERWISE:
        return parser.part(value), NONE
    try:
        truth = parser.part(condition, type(parser).statement)
    except ReadError:
        if not parser.reading.in_document:
            raise
        truth = Term("mark", spell(condition))
    return parser.part(value), truth
