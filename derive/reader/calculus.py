"""Operators that bind a variable: derivatives, integrals, sums, limits and evaluation bars."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.reader import brackets, names
from derive.reader.cursor import spell
from derive.reader.tokens import TIGHT, Token
from derive.reader.vocabulary import DECORATIONS, RELATIONS
from derive.terms import NONE, ONE, TWO, ZERO, Term, node, product

if TYPE_CHECKING:
    from derive.reader.parser import Parser

_ELEMENT = re.compile(r"[ASV](?:bold|vec|under)?")
_INTEGRAL_SIGNS = {r"\int": 1, r"\oint": 1, r"\iint": 2, r"\iiint": 3}
_COORDINATES = ("x", "y", "z", "t", "r", "theta", "phi")
_DOTS = Term("mark", "...")


@dataclass
class OpenIntegral:
    """An integral whose integrand is being read."""

    parser: "Parser"
    first: int  # the integrand's first token
    depth: int
    wanted: int
    variables: list[Term] = field(default_factory=list)
    leading: bool = False  # the differential came before the integrand
    dimension: str = ""  # the 3 of d^3x
    slopes: list[Term] = field(default_factory=list)  # the g'(x) of each d(g)


def read_scripts(parser: "Parser") -> tuple[list[Token], list[Token]]:
    """The subscript and the superscript, in either order."""
    scripts: dict[str, list[Token]] = {}
    while parser.sees("_", "^") and parser.token.text not in scripts:
        sign, first = parser.take().text, parser.at
        if parser.sees(r"\frac", r"\sqrt", *DECORATIONS):
            parser.argument()
            scripts[sign] = parser.tokens[first : parser.at]
        else:
            scripts[sign] = parser.raw_argument()
    return scripts.get("_", []), scripts.get("^", [])


def _operand(parser: "Parser", variable: str = "") -> Term:
    """An operator reaches to the end of its product."""
    parser.shared.bound.append(variable)
    try:
        with parser.deeper():
            return parser.signed(parser.product)
    finally:
        parser.shared.bound.pop()


def read_fraction(parser: "Parser") -> Term:
    start = parser.take().start
    first = parser.at
    if parser.sees("{") and parser.peek().text in ("d", r"\partial"):
        above = parser.raw_argument()
        below = parser.raw_argument() if parser.sees("{") else []
        if len(below) > 1 and below[0].text == above[0].text and below[1].text not in ("^", "_", "+", "-"):
            plain = above[0].kind == "letter" and len(above) > 1 and above[1].text in ("_", "+", "-")
            if not plain:
                return _derivative(parser, start, above, below)
        parser.at = first
    if parser.sees("{") and (material := _material_derivative(parser, start)):
        return material
    return parser.made("div", start, parser.argument(), parser.argument())


def _material_derivative(parser: "Parser", start: int) -> Term | None:
    """`\\frac{Df}{Dt}`, whose D does not cancel."""
    first = parser.at
    opening = next((t.text for t in parser.tokens[first : first + 3] if t.text != "{"), "")
    above = parser.raw_argument() if opening == "D" else []
    below = parser.raw_argument() if above and parser.sees("{") else []
    if spell(below) != "Dt":
        parser.at = first
        return None
    if not parser.reading.in_document:
        raise ReadError("a material derivative depends on the flow; write it out", start)
    above, below = (
        [t._replace(text="d") if t.text == "D" and not k else t for k, t in enumerate(_unbraced(part))]
        for part in (above, below)
    )
    return _derivative(parser, start, above, below)


def _unbraced(tokens: list[Token]) -> list[Token]:
    whole = tokens[0].text == "{" and not any(token.text == "}" for token in tokens[:-1])
    return tokens[1:-1] if whole else tokens


def _derivative(parser: "Parser", start: int, above: list[Token], below: list[Token]) -> Term:
    steps = []
    for tokens in brackets.split(
        [t._replace(kind="sign") if t.text == "d" else t for t in below], below[0].text
    )[1:]:
        variable = parser.part(tokens)
        variable, order = variable.args if variable.kind == "pow" else (variable, ONE)
        if variable.kind != "sym":
            raise ReadError("a derivative must be taken with respect to a symbol", variable.start)
        steps.append((variable, order))
    top = type(parser)(above[1:], parser.reading, parser.shared)
    total = parser.part(top.raw_argument()) if top.accept("^") else ONE
    if total == ONE and len(steps) == 1 and steps[0][1] != ONE and parser.reading.in_document:
        if steps[0][0].text == "e":
            raise ReadError("a derivative must be taken with respect to a symbol", steps[0][0].start)
        steps = [(node("pow", *steps[0]), ONE)]  # d/d(sigma^2)
    elif _orders_differ(total, [order for _, order in steps]):
        raise ReadError("the orders above and below this derivative differ", start)
    if top.token.kind != "end":
        operand = parser.part(top.tokens[top.at : -1])
    elif parser.sees("(", "[") and not _operand_goes_on(parser):
        operand = parser.factor()
    else:
        operand = _operand(parser)
    for variable, order in reversed(steps):
        operand = parser.made("diff", start, operand, variable, order, text="total" * (above[0].text == "d"))
    return operand


def _orders_differ(total: Term, orders: list[Term]) -> bool:
    if all(order.is_integer for order in (total, *orders)):
        return int(total.text) != sum(int(order.text) for order in orders)
    if len(orders) == 1:
        return total != orders[0]
    return total.is_integer  # then the letters below are indices


def _operand_goes_on(parser: "Parser") -> bool:
    """Whether d/dx (a) b differentiates b too, as in SymPy's printing."""
    first = parser.at
    parser.at = parser.partner.get(first, first) + 1
    more = parser.starts_factor()
    parser.at = first
    return more and parser.choose("derivative reach", True)


def read_partial(parser: "Parser") -> Term:
    """`\\partial_x f`."""
    sign = parser.take()
    if not parser.accept("_"):
        raise ReadError("this derivative has no variable; write it as a fraction, or \\partial_x", sign.start)
    variable = parser.argument()
    order = parser.argument() if parser.accept("^") else ONE
    operand = _short_operand(parser)
    named = parser.reading.in_document and (variable in operand.walk() or variable.stem in _COORDINATES)
    if sign.text != r"\nabla" and variable.text not in _COORDINATES and not named:
        raise ReadError("a derivative along an index is not understood", sign.start)
    return parser.made("diff", sign.start, operand, variable, order)


def _short_operand(parser: "Parser") -> Term:
    """One factor; but a row goes with the column after it, as in the gradient of x^T A x."""
    first, factor = parser.at, parser.factor()
    row = factor.text == "transpose"
    if not (parser.reading.in_document and parser.starts_factor()) or sees_differential(parser):
        return factor
    if (row or parser.tokens[first].text not in ("(", "[")) and parser.choose("operator reach", row):
        parser.at = first
        return _operand(parser)
    return factor


def read_integral(parser: "Parser") -> Term:
    sign = parser.take()
    below, above = read_scripts(parser)
    region = "" if below and above else spell(below) + "o" * (sign.text == r"\oint")
    if (region or above) and not (below and above) and not parser.reading.in_document:
        raise ReadError("an integral needs both limits or none", sign.start)
    limits = (_limit(parser, below), _limit(parser, above)) if below and above else (NONE, NONE)
    integral = OpenIntegral(parser, parser.at, parser.depth, _INTEGRAL_SIGNS[sign.text])
    parser.shared.integrals.append(integral)
    try:
        body = parser.sum(until=lambda: len(integral.variables) == integral.wanted)
    finally:
        parser.shared.integrals.pop()
    if len(integral.variables) < integral.wanted:
        raise ReadError("this integral has no differential; add one, as in \\,dx", sign.start)
    body = product([body, *integral.slopes])
    for variable in integral.variables:
        body = parser.made("int", sign.start, body, variable, *limits, text=region + integral.dimension)
    return body


def _limit(parser: "Parser", tokens: list[Token]) -> Term:
    return parser.part(brackets.split(tokens, "=")[-1])


def _waiting(parser: "Parser") -> OpenIntegral | None:
    return next((i for i in reversed(parser.shared.integrals) if len(i.variables) < i.wanted), None)


def _differential_at(parser: "Parser", at: int) -> bool:
    token, following = parser.tokens[at], parser.tokens[min(at + 1, len(parser.tokens) - 1)]
    if token.text != "d" or token.kind == "sign":
        return False
    if following.text == "^" and parser.reading.in_document:
        after = parser.partner.get(at + 2, at + 2) + 1
        following = parser.tokens[min(after, len(parser.tokens) - 1)]
    if following.text in ("(", "[", "{") and parser.reading.in_document:
        return _differential_of(parser, at + 1) is not None and (
            token.kind == "word" or _ends_at(parser, at + 1)
        )
    return following.kind == "letter" or following.text in DECORATIONS


def _ends_at(parser: "Parser", opener: int) -> bool:
    return parser.tokens[parser.partner[opener] + 1].text in ("", "+", "-", ")", "]", "}")


def _differential_of(parser: "Parser", opener: int) -> str | None:
    """The variable of `d(g)`: the only letter in g, or the only one that is customary for a variable."""
    inside = parser.tokens[opener + 1 : parser.partner.get(opener, 0)]
    letters = {token.text for token in inside if token.kind == "letter"} - {"e", "pi"}
    if any(token.text in ("_", "Delta", ",") for token in inside):
        return None
    found = letters if len(letters) == 1 else letters & set("stuvwxyz")
    return next(iter(found)) if len(found) == 1 else None


def sees_differential(parser: "Parser") -> bool:
    if parser.token.text != "d" or not _waiting(parser) or not _differential_at(parser, parser.at):
        return False
    if parser.token.kind == "word":
        return True
    # In `\int b d h \, dx` the first d is a factor: there are more differentials than integrals.
    wanted = sum(i.wanted - len(i.variables) for i in parser.shared.integrals)
    later = 0
    for at in range(parser.at + 2, len(parser.tokens)):
        if parser.tokens[at].text in _INTEGRAL_SIGNS or parser.tokens[at].text in RELATIONS:
            break
        if parser.tokens[at].text in ("+", "-") and parser.peek().gap == TIGHT:
            break
        later += _differential_at(parser, at) and parser.tokens[at - 1].text != "{"
    return later < wanted


def take_differential(parser: "Parser") -> bool:
    integral = _waiting(parser)
    if integral is None or not sees_differential(parser):
        return False
    if not integral.variables:
        integral.leading = parser is not integral.parser or parser.at == integral.first
    parser.take()
    if parser.accept("^"):
        integral.dimension = "^" + spell(parser.raw_argument())
    name = _differential_of(parser, parser.at) if parser.sees("(", "[", "{") else None
    if name is None:
        integral.variables.append(names.read_symbol(parser, applied=False))
        is_element = integral.dimension or _ELEMENT.fullmatch(integral.variables[0].stem)
        if is_element and parser.reading.in_document and not _differential_at(parser, parser.at):
            integral.wanted = len(integral.variables)  # one dA or dV serves a double or a triple sign
        return True
    first, parser.at = parser.at, parser.partner[parser.at] + 1
    inside = parser.part(parser.tokens[first + 1 : parser.at - 1])
    variable = next((part for part in inside.walk() if part.text == name), Term("sym", name))
    integral.variables.append(variable)
    integral.slopes += [node("diff", inside, variable, ONE, text="slope")] * (inside != variable)
    return True


def integral_is_closed(parser: "Parser") -> bool:
    """Whether the differential just read ended the integrand."""
    if not parser.shared.integrals:
        return False
    integral = parser.shared.integrals[-1]
    if len(integral.variables) < integral.wanted or parser is not integral.parser:
        return False
    if integral.leading:
        return parser.token.text == "d" and _waiting(parser) is not None
    opened = sum(
        at in parser.partner and parser.partner[at] >= parser.at for at in range(integral.first, parser.at)
    )
    if opened:
        return False
    if parser.sees(*_INTEGRAL_SIGNS):  # \int x dx \int_0^x y dy nests
        inner = parser.tokens[parser.at : max(parser.level(parser.at)) + 1]
        name = integral.variables[0].text
        used = [k for k, token in enumerate(inner) if token.text == name]
        return not used or any(inner[k - 1].text == "d" for k in used)
    return True


def read_sum(parser: "Parser") -> Term:
    sign = parser.take()
    kind = sign.text[1:]
    below, above = read_scripts(parser)
    parts, between = brackets.split(below, "="), brackets.split(below, r"\le")
    if len(between) == 3 and not above:
        parts, above = [between[1], between[0]], between[2]
    if len(parts) == 2 and above:
        indices = [parser.part(tokens) for tokens in brackets.split(parts[0], ",")]
        return _nested(parser, kind, sign.start, indices, parser.part(parts[1]), _limit(parser, above))
    if not parser.reading.in_document:
        raise ReadError(f"give the index and both limits, as in {sign.text}_{{i=1}}^{{n}}", sign.start)
    below = [token for token in below if token.text not in (r"\substack", "{", "}")]
    head = brackets.split(below, "=", r"\in", r"\ne", "<", r"\ge", ">")[0]
    letters = [token.text for token in head if token.kind == "letter"]
    letters = letters[1:] if len(head) == 3 and head[1].text == "_" else letters  # m_i counts by i
    listed = [token for token in below if token.text != ","]
    if len(listed) in (2, 3) and not above and all(t.kind == "letter" and len(t.text) == 1 for t in listed):
        return _nested(parser, kind, sign.start, [Term("sym", t.text) for t in listed], NONE, NONE)
    if below and (len(letters) != 1 or head[0].kind != "letter"):
        raise ReadError("a sum over several indices at once is not understood", sign.start)
    region = spell(below[len(head) :]) + spell(above)
    if kind == "sum" and len(below) == 3 and below[1].text == r"\ne" and not above:
        whole = _reach(parser, kind, sign.start, Term("sym", letters[0]), NONE, NONE)
        skipped = Term("at", "", (*whole.args[:2], NONE, parser.part(below[2:])))
        return parser.made("add", sign.start, whole, Term("neg", "", (skipped,)))
    return _reach(parser, kind, sign.start, Term("sym", letters[0]) if below else NONE, NONE, NONE, region)


def _nested(parser: "Parser", kind: str, start: int, indices: list[Term], low: Term, high: Term) -> Term:
    """Several indices under one sign run over the same range."""
    for index in indices:
        if index.kind not in ("sym", "word"):
            raise ReadError("the index must be a symbol", index.start)
    *outer, inner = (Term("sym", index.text, index.args) for index in indices)
    parser.shared.bound += [index.text for index in outer]
    try:
        term = _reach(parser, kind, start, inner, low, high, whole=bool(outer))
    finally:
        del parser.shared.bound[len(parser.shared.bound) - len(outer) :]
    for index in reversed(outer):
        term = Term(kind, "", (term, index, low, high), start, term.end)
    return term


def _reach(
    parser: "Parser",
    kind: str,
    start: int,
    variable: Term,
    low: Term,
    high: Term,
    region: str = "",
    *,
    whole: bool = False,
) -> Term:
    body = _operand(parser, variable.text)
    if variable is NONE:
        indices = [
            i for t in body.walk() if t.kind == "sym" for i in t.args if i.text in ("i", "j", "k", "n")
        ]
        if not indices:
            return brackets.opaque_from(parser, start)  # as in the sum of all forces
        variable = indices[0]
    outside: list[Term] = []
    if kind == "prod" and body.kind == "mul" and parser.reading.in_document and not whole:
        inside = list(body.args)
        while len(inside) > 1 and not inside[-1].mentions(variable.text):
            outside.insert(0, inside.pop())
        if outside and (outside[0].has("prod") or parser.choose("product reach", True)):
            body = product(inside)
        else:
            outside = []
    return product([Term(kind, region, (body, variable, low, high), start, body.end), *outside])


def extend_sum(parser: "Parser", terms: list[Term], following: Term) -> bool:
    """In `\\sum_i a_i + b_i` the index shows that b_i is summed too. In `\\sum_i x_i - m`, m may be."""
    last = terms[-1]
    if last.kind not in ("sum", "prod", "lim") or following.has(last.kind):
        return False
    deviation = last.kind == "sum" and following.kind == "neg"
    deviation = deviation and last.args[0].kind == following.args[0].kind == "sym"
    if not (following.mentions(last.args[1].text) or (deviation and parser.choose("sum reach", False))):
        return False
    body = node("add", last.args[0], following)
    terms[-1] = Term(last.kind, last.text, (body, *last.args[1:]), last.start, following.end)
    return True


def fill_dots(parts: list[Term], kind: str) -> list[Term]:
    """`a_1 + \\dots + a_n` as a sum, where one index counts up from 1."""
    if _DOTS not in parts[1:-1]:
        return parts
    at = parts.index(_DOTS, 1)
    index = Term("sym", "iota")
    ends: set[tuple[Term, Term]] = set()
    pattern = _generalise(parts[at - 1], parts[at + 1], index, ends)
    if len(ends) != 1:
        return parts
    ((low, high),) = ends
    if not low.is_integer or not (low.text in ("0", "1") or _counts_up(parts[:at], pattern, index, low)):
        return parts
    whole = Term(kind, "", (pattern, index, low, high), parts[at - 1].start, parts[at + 1].end)
    return [*parts[: at - 1], whole, *parts[at + 2 :]]


def _counts_up(parts: list[Term], pattern: Term, index: Term, low: Term) -> bool:
    ends: set[tuple[Term, Term]] = set()
    if len(parts) > 1:
        _generalise(parts[-2], pattern, index, ends)
    return ends == {(Term("num", str(int(low.text) - 1)), index)}


def _generalise(first: Term, last: Term, index: Term, ends: set[tuple[Term, Term]]) -> Term:
    if first == last:
        return first
    alike = first.stem == last.stem if first.kind == "sym" else first.text == last.text
    if first.kind != last.kind or not alike or len(first.args) != len(last.args) or not first.args:
        ends.add((first, last))
        return index
    args = [_generalise(a, b, index, ends) for a, b in zip(first.args, last.args, strict=True)]
    return Term(first.kind, f"{first.stem}_{index.text}" if first.kind == "sym" else first.text, args)


def _first_line(script: list[Token]) -> list[Token]:
    return brackets.split(script[2:-1], r"\\")[0] if script and script[0].text == r"\substack" else script


def read_limit(parser: "Parser") -> Term:
    start = parser.take().start
    below = read_scripts(parser)[0]
    parts = brackets.split(_first_line(below), r"\to")
    if len(parts) != 2:
        raise ReadError("write the limit as \\lim_{x \\to a}", start)
    point, side = parts[1], ""
    for tail in ("^{+}", "^{-}", "^+", "^-", "+", "-"):
        if len(point) > len(tail) and "".join(token.text for token in point[-len(tail) :]) == tail:
            point, side = point[: -len(tail)], tail.strip("^{}")
            break
    variable = parser.part(parts[0])
    target = parser.part(point)
    if parser.reading.in_document and variable.kind == "pow" and variable.args[1] == TWO and side != "-":
        variable, side = variable.args[0], "+" if target == ZERO else side  # a variance, say
        target = target if target == ZERO or target.text == "inf" else node("call", target, text="sqrt")
    if variable.kind != "sym":
        raise ReadError("the variable of a limit must be a symbol", variable.start)
    term = parser.made("lim", start, _operand(parser, variable.text), variable, target, text=side)
    conditioned = {token.text for token in below if token.kind == "letter"} - {variable.text}
    if any(token.text in ("<", r"\le") for token in below) and any(map(term.args[0].mentions, conditioned)):
        return brackets.opaque_from(parser, start)  # it may have another value outside that range
    return term


def sees_evaluation_bar(parser: "Parser") -> bool:
    closes = parser.enclosure.bar == parser.token.text
    return parser.sees("|", r"\rvert") and not closes and parser.peek().text in ("_", "^")


def sees_limits(parser: "Parser", after_bar: bool) -> bool:
    """Whether the scripts after a bracket say where to evaluate it."""
    first = parser.at
    below, above = read_scripts(parser)
    parser.at = first
    if parser.reading.in_document and not after_bar and spell(below) in parser.shared.bound:
        return False  # an entry, raised to a power
    return bool(below) and (after_bar or bool(above) or len(brackets.split(below, "=")) == 2)


def evaluation_at_bar(parser: "Parser", body: Term) -> Term:
    """A bar whose limits hold the variable of a limit stands inside that limit."""
    first = parser.at
    scripts = [token.text for script in read_scripts(parser) for token in script]
    parser.at = first

    def inside(term: Term) -> Term | None:
        if term.kind == "lim" and term.args[1].text in scripts:
            operand = evaluation(parser, term.args[0], term.args[0].start)
            return parser.made("lim", term.start, operand, *term.args[1:], text=term.text)
        last = inside(term.args[-1]) if term.kind in ("add", "mul", "neg") else None
        return last and parser.made(term.kind, term.start, *term.args[:-1], last)

    return inside(body) or evaluation(parser, body, body.start)


def evaluation(parser: "Parser", body: Term, start: int) -> Term:
    below, above = read_scripts(parser)
    if not below:
        raise ReadError("an evaluation bar needs a lower limit", start)
    named = brackets.split(below, "=")
    low, high = (_limit(parser, below), _limit(parser, above)) if above else (NONE, _limit(parser, below))
    variable = parser.part(named[0]) if len(named) == 2 else _evident_variable(parser, body, low, high)
    if variable.kind != "sym":
        raise ReadError("it is unclear which variable takes these limits; write _{x=a}^{b}", below[0].start)
    return parser.made("at", start, body, variable, low, high)


def _evident_variable(parser: "Parser", body: Term, low: Term, high: Term) -> Term:
    symbols = {term.text: term for term in body.walk() if term.kind == "sym" and term.text != "e"}
    for term in body.walk():
        if term.kind == "apply":
            symbols.pop(term.args[0].text, None)
    unlimited = [name for name in symbols if not low.mentions(name) and not high.mentions(name)]
    integrated = sorted(parser.reading.variables & symbols.keys())
    inner = [name for name in integrated if name in unlimited]
    if len(inner) == 2:
        return symbols[inner[parser.choose("bar variable", True)]]
    for candidates in (integrated, inner, list(symbols), unlimited):
        if len(candidates) == 1:
            return symbols[candidates[0]]
    customary = [name for name in unlimited if name in ("x", "y", "z", "t", "u")]
    return symbols[customary[0]] if len(customary) == 1 else NONE
