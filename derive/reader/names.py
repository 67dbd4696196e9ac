"""Symbols with their decorations and scripts, and whether brackets after one apply it or multiply it."""

import re
from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.reader import brackets
from derive.reader import vocabulary as known
from derive.reader.cursor import spell
from derive.reader.tokens import THIN, TIGHT, Token
from derive.terms import Term

if TYPE_CHECKING:
    from derive.reader.parser import Parser

_STARS = {"*": "star", r"\star": "star", "+": "plus", "-": "minus", r"\pm": "pm", r"\perp": "perp"}
_EVENTS = {r"\bigcup", r"\bigcap", r"\emptyset", r"\varnothing", r"\neg"}
_SELDOM_FACTORS = {"elliptic_k", "besselj", "bessely", "zeta"}
_VECTOR = re.compile(r"bold|vec|^ket$")
_UNIT_VECTORS = frozenset(f"{axis}hat" for axis in ("i", "j", "k", "imath", "jmath"))


def is_vector(term: Term) -> bool:
    """Whether it is typeset as a vector: bold, or with an arrow."""
    if term.kind == "sym":
        return bool(_VECTOR.search(term.stem))
    if term.kind == "nabla" and term.text not in ("laplacian", "along"):
        return term.text != "div"
    if term.kind == "matrix":
        return len(term.args) > 1 and len(term.args[0].args) == 1
    if term.kind in ("add", "neg", "mul") or term.text == "cross":
        return any(map(is_vector, term.args))
    return term.kind in ("div", "diff", "apply", "sum", "nabla") and is_vector(term.args[0])


def are_vectors(first: Term, second: Term) -> bool:
    """Beside a product sign, a hat on the name of an axis marks a unit vector."""
    return all(is_vector(term) or _has_axis(term) for term in (first, second))


def _has_axis(term: Term) -> bool:
    linear = term.kind in ("add", "neg", "mul")
    return term.text in _UNIT_VECTORS or (linear and any(map(_has_axis, term.args)))


def sees_braced_letter(parser: "Parser") -> bool:
    """With its subscript outside the braces, as in `{\\bf r}_1`."""
    close = parser.partner.get(parser.at) if parser.sees("{") else None
    if close is None or close > parser.at + 8 or parser.tokens[close + 1].text != "_":
        return False
    inside = [t for t in parser.tokens[parser.at : close] if t.text not in ("{", "}", *known.DECORATIONS)]
    return len(inside) == 1 and inside[0].kind == "letter"


def read_name(parser: "Parser") -> Term:
    first, start = parser.at, parser.token.start
    if parser.sees(*known.DECORATIONS) and (whole := _decorated_expression(parser)):
        return whole
    if _is_increment(parser):
        prefix = parser.take().text
        inner = read_symbol(parser, applied=False)
        name = f"{prefix}{'' if prefix == 'd' else '_'}{inner.text}"
        return parser.made("sym", start, *inner.args, text=name)
    symbol = read_symbol(parser)
    if symbol.kind == "prime":
        return parser.made("prime", start, _application(parser, symbol.args[0]), text=symbol.text)
    if symbol.text in ("e", "i") and parser.tokens[first].kind == "word":
        return parser.made("const", start, text=symbol.text)
    if symbol.text == "j" and parser.tokens[first].kind == "word" and parser.reading.in_document:
        return parser.made("const", start, text="i")
    if _is_applied(parser, symbol, parser.tokens[first].kind == "word"):
        return _application(parser, symbol)
    if powered := _power_of_function(parser, symbol):
        return powered
    if symbol.text == "pi":
        return parser.made("const", start, text="pi")
    if parser.tokens[first].kind == "word" and symbol.text == parser.tokens[first].text:
        return parser.made("word", start, text=symbol.text)
    return symbol


def read_state(parser: "Parser") -> Term:
    """A ket is a vector that is named by its label, and a bra is its adjoint."""
    command = parser.take()
    if not parser.reading.in_document:
        raise ReadError("a bra or a ket has no scalar value; write its components", command.start)
    label = parser.raw_argument()
    if not label:
        raise ReadError("the label of this state is empty", command.start)
    ket = _assemble(parser, command.start, "ket", label, [])
    return ket if command.text == r"\ket" else parser.made("call", command.start, ket, text="adjoint")


def _is_increment(parser: "Parser") -> bool:
    """`\\Delta x` and `\\mathrm{d}x` are one quantity each, and in a document `dx` may be."""
    token, following = parser.token, parser.peek()
    if token.text not in ("Delta", "d", "delta") or following.gap >= THIN:
        return False
    if following.kind != "letter" and following.text not in known.DECORATIONS:
        return False
    if token.kind == "word" or token.text == "Delta":
        return token.kind == "word" or parser.choose("increment", True)
    customary = token.text == "delta" or following.gap == TIGHT
    return parser.reading.in_document and parser.choose("increment", customary)


def _decorated_expression(parser: "Parser") -> Term | None:
    """A bar or a font over more than one symbol."""
    first, command = parser.at, parser.take()
    inside = parser.raw_argument() if parser.sees("{") else []
    if not inside or _is_one_symbol(inside):
        parser.at = first
        return None
    suffix = known.DECORATIONS[command.text]
    if all(token.kind == "letter" for token in inside):
        return parser.made("sym", command.start, text=spell(inside) + suffix)
    if suffix in ("bold", "under"):
        return parser.part(inside)
    if suffix == "bar" and not parser.reading.in_document:
        return parser.made("call", command.start, parser.part(inside), text="conjugate")
    if not parser.reading.in_document:
        raise ReadError(f"{command.text} can stand over one symbol only", command.start)
    return brackets.opaque(parser, first)


def _is_one_symbol(tokens: list[Token]) -> bool:
    core = [token for token in tokens if token.text not in known.DECORATIONS and token.text not in "{}"]
    if len(core) > 1 and core[1].text == "_":
        return core[0].kind in ("letter", "word") and all(t.kind != "sign" for t in core[2:])
    return len(core) == 1 and core[0].kind != "sign"


def _stem(parser: "Parser") -> tuple[str, list[Token]]:
    """The decorated letter, and a subscript that stood under the decoration."""
    if parser.token.kind in ("letter", "word", "digit"):
        return parser.take().text, []
    with parser.deeper():
        if parser.accept("{"):
            stem, below = _stem(parser)
            if not below and parser.accept("_"):
                below = parser.raw_argument()
            parser.expect("}")
            return stem, below
        if not parser.sees(*known.DECORATIONS):
            raise parser.error("a letter is expected here")
        suffix = known.DECORATIONS[parser.take().text]
        stem, below = _stem(parser)
        return stem + suffix, below


def read_symbol(parser: "Parser", *, applied: bool = True) -> Term:
    """A symbol; or, for `f'` before brackets, a prime term that holds it."""
    start = parser.token.start
    stem, below = _stem(parser)
    above: list[Token] = []
    primes = 0
    while True:
        if parser.accept("'"):
            primes += 1
        elif not below and parser.accept("_"):
            below = _subscript(parser)
        elif parser.sees("^") and (script := _naming_superscript(parser, stem)):
            mark = spell(script)
            if mark in _STARS:
                stem += _STARS[mark]
            elif mark.startswith(r"\prime"):
                primes += mark.count(r"\prime")
            elif applied and re.fullmatch(r"\(\d\)", mark) and stem in {"f", *parser.reading.functions}:
                primes += int(mark[1])
            else:
                above = script
        elif not below and _power_then_subscript(parser):
            continue
        else:
            break
    symbol = _assemble(parser, start, stem, below, above)
    if primes and applied and parser.sees("(", "{") and _is_applied(parser, symbol, False, primed=True):
        return Term("prime", str(primes), (symbol,))
    return _assemble(parser, start, stem + "prime" * primes, below, above) if primes else symbol


def _subscript(parser: "Parser") -> list[Token]:
    first = parser.at
    while parser.accept(*known.DECORATIONS):
        pass
    decorations = parser.tokens[first : parser.at]
    below = decorations + parser.raw_argument()
    if not below:
        raise parser.error("the subscript is empty")
    return below


def _power_then_subscript(parser: "Parser") -> bool:
    """Turn `x^2_i` into `x_i^2`, in place."""
    if not parser.sees("^"):
        return False
    first = parser.at
    middle = parser.partner.get(first + 1, first + 1) + 1
    if middle >= len(parser.tokens) - 2 or parser.tokens[middle].text != "_":
        return False
    last = parser.partner.get(middle + 1, middle + 1) + 1
    power = parser.tokens[first:middle]
    power[-1] = power[-1]._replace(end=parser.tokens[last - 1].end)
    parser.tokens[first:last] = parser.tokens[middle:last] + power
    moved = {at: parser.partner.pop(at) for at in range(first, last) if at in parser.partner}
    for opener, closer in moved.items():
        shift = last - middle if opener < middle else first - middle
        parser.partner[opener + shift] = closer + shift
    return True


def _naming_superscript(parser: "Parser", stem: str) -> list[Token]:
    """A superscript that is part of the name: a star, a word, an index in brackets."""
    first = parser.at
    parser.take()
    script = parser.raw_argument()
    mark = spell(script)
    words = len(script) == 1 and script[0].kind in ("word", "text") and mark not in ("T", "e", "i")
    indexed = re.fullmatch(r"\(\w+(?:[+-]1)?\)", mark) and len(script) in (3, 5) and stem != "e"
    if (
        mark in ("+", "-")
        and parser.at == first + 2
        and (parser.token.kind == "digit" or (stem == "e" != parser.token.text and parser.starts_factor()))
        and parser.token.gap == TIGHT
    ):
        raise ReadError(
            f"only the sign is raised here; write ^{{{mark}{parser.token.text}}}", script[0].start
        )
    if mark in _STARS or mark.startswith(r"\prime") or words:
        return script
    if indexed and parser.choose("superscript index", len(script) == 3 or parser.reading.in_document):
        return script
    parser.at = first
    return []


def _assemble(parser: "Parser", start: int, stem: str, below: list[Token], above: list[Token]) -> Term:
    name, indices = stem, []
    if below:
        label = re.sub(r"[\\_ ]", "", spell(below))
        name += f"_{{{label}}}" if re.search(r"\w[+-]", label) else f"_{label}"
        indices += _indices(parser, below)
    if above:
        name += "^" + re.sub(r"[\\_ ]", "", spell(above))
        indices += [Term("mark", "^"), *_indices(parser, above[1:-1] if above[0].text == "(" else above)]
    return parser.made("sym", start, *indices, text=name)


def _indices(parser: "Parser", tokens: list[Token]) -> list[Term]:
    """Each letter or digit is an index, unless commas part them or they form an expression."""
    groups = brackets.split(tokens, ",")
    indices: list[Term] = []
    for group in groups:
        if len(groups) > 1 and spell(group).isdigit():
            indices.append(Term("num", spell(group)))
        elif len(group) == 2 and group[0].text == "2" and group[1].text in parser.shared.bound:
            indices.append(parser.part(group))
        elif any(token.text in ("+", "-", "_") for token in group):
            try:
                indices.append(parser.part(group))
            except ReadError:
                indices.append(Term("mark", spell(group)))
        elif _is_word(group):
            indices.append(Term("mark", spell(group)))
        else:
            kinds = {"digit": "num", "letter": "sym"}
            indices += [Term(kinds.get(t.kind, "mark"), t.text, (), t.start, t.end) for t in group]
    return indices


def _is_word(tokens: list[Token]) -> bool:
    """Indices come in alphabetical order, or are all customary ones. The i of `x_{min}` is no index."""
    letters = [token.text for token in tokens]
    if len(letters) < 3 or any(token.kind != "letter" or len(token.text) > 1 for token in tokens):
        return False
    return letters != sorted(letters) and not set(letters) <= set("ijklt")


def _is_applied(parser: "Parser", symbol: Term, upright: bool, *, primed: bool = False) -> bool:
    if brackets.sees_braced_parentheses(parser):
        return True
    if not parser.sees("(", "[", r"\{") or parser.at not in parser.partner:
        return False
    declared = parser.reading.functions
    if symbol.text in declared and not parser.reading.in_document:
        return not parser.sees(r"\{")
    if brackets.holds_list(parser):
        return True
    inside = parser.tokens[parser.at + 1 : parser.partner[parser.at]]
    if not inside or inside[0].text.startswith(r"\begin") or symbol.text in parser.shared.bound:
        return False
    printed = parser.sees("(") and parser.token.sized and parser.token.gap == TIGHT
    if printed and not parser.reading.in_document and (special := _special(symbol, 1)):
        if special in _SELDOM_FACTORS:
            return True
        if not (upright or _is_one_symbol(inside) or spell(inside).isdigit() or _has_sum(inside)):
            cause = (
                f"{symbol.text} may be a function or a factor here; set it upright, or put a space after it"
            )
            raise ReadError(cause, symbol.start)
    remainder = parser.reading.in_document and symbol.text in ("O", "Ocal", "o") and parser.sees("(")
    if remainder or symbol.text == "Gamma" or symbol.stem == "Ebb" or inside[0].text in _EVENTS:
        return True
    if parser.sees(r"\{") and not upright:
        return parser.reading.in_document and symbol.text == "E" and parser.choose("call E", True)
    plain = (_is_one_symbol(inside) or spell(inside).isdigit()) and spell(inside) != symbol.text
    suggestive = primed or symbol.text in ("delta", "Phi") or _sees_exponential(parser)
    likely = parser.reading.in_document and parser.sees("(") and suggestive
    customary = symbol.text in declared or (parser.token.gap < THIN and (upright or plain or likely))
    if any(token.text == symbol.text for token in inside) and not upright:  # p(1 - p)
        customary = False
    if symbol.text == "pi" or (parser.sees("[") and not upright and not parser.reading.in_document):
        customary = False
    return parser.choose(f"call {symbol.text}", customary)


def _sees_exponential(parser: "Parser") -> bool:
    """As in a transform, `H(e^{j\\omega})`. A factor of that form would need no brackets."""
    opens = [parser.peek(ahead).text for ahead in (1, 2, 3)] == ["e", "^", "{"]
    return opens and parser.partner.get(parser.at + 3) == parser.partner[parser.at] - 1


def _has_sum(tokens: list[Token]) -> bool:
    """Brackets around a sum are needed for a product too, so they show nothing."""
    return len(brackets.split(tokens[1:], "+", "-")) > 1


def _power_of_function(parser: "Parser", symbol: Term) -> Term | None:
    """`f^2(x)` and `f^{-1}(x)`."""
    if not parser.sees("^"):
        return None
    first = parser.at
    parser.take()
    script = parser.raw_argument()
    inside = parser.tokens[parser.at + 1 : parser.partner.get(parser.at, 0)]
    printed = parser.sees("(") and parser.token.sized and parser.token.gap == TIGHT and _special(symbol, 1)
    named = symbol.text in {"Gamma", *parser.reading.functions} or _is_one_symbol(inside)
    applied = parser.sees("(") and spell(script) != "T" and (printed or named or brackets.holds_list(parser))
    if not (
        brackets.sees_braced_parentheses(parser) or (applied and _is_applied(parser, symbol, bool(printed)))
    ):
        parser.at = first
        return None
    if spell(script) == "-1" and parser.choose("inverse function", True):
        return _application(parser, Term("sym", f"{symbol.text}^-1", (), symbol.start, symbol.end))
    return parser.made("pow", symbol.start, _primed_application(parser, symbol), parser.part(script))


def _primed_application(parser: "Parser", symbol: Term) -> Term:
    primes = symbol.stem.count("prime")
    if not primes:
        return _application(parser, symbol)
    plain = Term("sym", symbol.text.replace("prime", ""), symbol.args, symbol.start, symbol.end)
    return parser.made("prime", symbol.start, _application(parser, plain), text=str(primes))


def _special(symbol: Term, count: int) -> str | None:
    if symbol.args:
        return known.BESSEL_LETTERS.get(symbol.stem) if count == 1 else None
    return known.SPECIAL_LETTERS.get((symbol.text, count))


def _application(parser: "Parser", symbol: Term) -> Term:
    printed = parser.token.sized and parser.token.gap == TIGHT and not parser.reading.in_document
    arguments = brackets.read_arguments(parser)
    values = [argument for argument in arguments if argument.kind != "mark"]
    marks = [argument.text for argument in arguments if argument.kind == "mark"]
    name = None
    if symbol.text in parser.reading.functions and not parser.reading.in_document:
        pass
    elif symbol.text == "Gamma" and not marks:
        name = {1: "gamma", 2: "uppergamma"}.get(len(values))
    elif symbol.text == "B" and len(values) == 2 and not marks and parser.choose("beta function", True):
        name = "beta" if parser.reading.in_document or printed else None
    elif marks[-1:] == ["|"] and symbol.text in known.ELLIPTIC_LETTERS:
        printed = any(t.text == r"\mid" and t.end - t.start > 6 for t in parser.tokens[: parser.at])
        name = known.ELLIPTIC_LETTERS[symbol.text] if printed or not parser.reading.in_document else None
    elif printed and not marks:
        name = _special(symbol, len(values))
        if name and symbol.args:
            values.insert(0, _order(symbol))
    if name:
        return parser.made("call", symbol.start, *values, text=name)
    return parser.made("apply", symbol.start, symbol, *arguments)


def _order(symbol: Term) -> Term:
    """The subscript of a Bessel function."""
    subscript = symbol.text.partition("_")[2]
    if subscript.isdigit():
        return Term("num", subscript)
    if len(symbol.args) > 1:
        raise ReadError("the order of a Bessel function must be a number, a symbol or a sum", symbol.start)
    return symbol.args[0]
