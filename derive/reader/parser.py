"""Recursive descent over the tokens: relations, sums, products and what follows a factor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from derive.errors import ReadError
from derive.reader import brackets, calculus, fields, functions, names
from derive.reader.cursor import Cursor, Reading, spell
from derive.reader.numbers import read_number, starts_number
from derive.reader.tokens import BLANK, THIN, TIGHT, WIDE, Token
from derive.reader.vocabulary import CLOSERS, DECORATIONS, PROSE_WORDS, RELATIONS
from derive.terms import ONE, Term, node, product

_SIGNS = ("+", "-", r"\pm", r"\mp")
_TIMES = (r"\cdot", r"\times", "*")
_DIVIDE = ("/", ":", r"\div")
_CONSTANTS = {r"\infty": "inf", r"\%": "percent", r"\degree": "degree"}
_CONNECTIVES = {"or": r"\vee", "and": r"\wedge"}


@dataclass
class Enclosure:
    """What the innermost brackets are for."""

    bar: str | None = None  # the bar that would close them
    is_list: bool = False


@dataclass
class Shared:
    """What the parsers of one formula's parts have in common."""

    choices: dict[str, None] = field(default_factory=dict)
    integrals: list[calculus.OpenIntegral] = field(default_factory=list)
    bound: list[str] = field(default_factory=list)


class Parser(Cursor):
    def __init__(self, tokens: Sequence[Token], reading: Reading, shared: Shared | None = None) -> None:
        super().__init__(tokens, reading)
        self.shared = shared or Shared()
        self.choices = self.shared.choices
        self.enclosure = Enclosure()

    def part(self, tokens: Sequence[Token], rule: "Callable[[Parser], Term] | None" = None) -> Term:
        """Read tokens that were set aside, all of them."""
        if not tokens:
            raise ReadError("an expression is missing here", self.tokens[max(self.at - 1, 0)].start)
        with self.deeper():
            inner = Parser(tokens, self.reading, self.shared)
            inner.depth = self.depth
            term = (rule or Parser.expression)(inner)
            inner.finish()
        return term

    def finish(self) -> None:
        if self.token.kind != "end":
            raise self.unexpected()

    def unexpected(self) -> ReadError:
        token = self.token
        if token.kind == "end":
            return self.error("the formula ends where an expression should follow")
        if token.kind == "text" or token.text in PROSE_WORDS:
            return self.error(f"the words '{token.text}' are not mathematics; leave them out")
        if token.text in CLOSERS.values():
            return self.error(f"{token.text} closes nothing here, or an expression is missing before it")
        if token.text == ",":
            return self.error('a comma is not expected here; for decimal commas, pass decimal=","')
        return self.error(f"{token.text} is not understood here")

    def statement(self, connective: str = "or") -> Term:
        """Relations joined by `\\vee` and `\\wedge`; a plain expression passes through."""
        parts: list[Term] = []
        while not parts or self.accept(_CONNECTIVES[connective]) or self._accept_word(connective):
            parts.append(self.statement("and") if connective == "or" else self._chain())
        return parts[0] if len(parts) == 1 else node(connective, *parts)

    def _accept_word(self, word: str) -> bool:
        found = self.token.kind == "word" and self.token.text == word
        self.at += found
        return found

    def _chain(self) -> Term:
        left, links = self.expression(), []
        while self.sees(*RELATIONS):
            sign, right = self.take(), self.expression()
            links.append(node("rel", left, right, text=sign.text))
            left = right
        return node("and", *links) if len(links) > 1 else links[0] if links else left

    def expression(self) -> Term:
        numerator = self.sum()
        if self.accept(r"\over"):
            return node("div", numerator, self.sum())
        if self.accept(r"\choose"):
            return functions.read_chosen(self, numerator)
        return numerator

    def sum(self, until: Callable[[], bool] = bool) -> Term:
        terms = [self.signed(self.product)]
        while True:
            if calculus.sees_evaluation_bar(self):
                first = (
                    0
                    if len(terms) == 1
                    or self.choose("bar", terms[0].has("sym") and not terms[0].has("at", "int"))
                    else -1
                )
                body = terms[first] if first or len(terms) == 1 else node("add", *terms)
                self.take()
                terms[first:] = [calculus.evaluation_at_bar(self, body)]
            if not self.sees(*_SIGNS) or until():
                return terms[0] if len(terms) == 1 else node("add", *calculus.fill_dots(terms, "sum"))
            term = self.signed(self.product)
            if not (self.reading.in_document and calculus.extend_sum(self, terms, term)):
                terms.append(term)

    def signed(self, rule: Callable[[], Term]) -> Term:
        if not self.sees(*_SIGNS):
            return rule()
        sign = self.take()
        with self.deeper():
            operand = self.signed(rule)
        if sign.text == "+":
            return operand
        if sign.text == "-":
            return self.made("neg", sign.start, operand)
        return self.made("pm", sign.start, operand, text="+" if sign.text == r"\pm" else "-")

    def product(self) -> Term:
        factors = self.run()
        while self.sees(*_TIMES, *_DIVIDE) and not calculus.integral_is_closed(self):
            operator = self.take()
            if self.reading.in_document and operator.text in _TIMES and self.sees("+"):
                break  # a dot left over from an edit
            if operator.text in _DIVIDE:
                factors = self._divide(product(factors), operator)
            elif self.sees(*_SIGNS):
                factors.append(self.signed(lambda: product(self.run())))
            else:
                following = self.run()
                if names.are_vectors(product(factors), product(following)):
                    name = "cross" if operator.text == r"\times" else "dot"
                    factors = [node("call", product(factors), product(following), text=name)]
                else:
                    factors += following
        return product(calculus.fill_dots(factors, "prod"))

    def _divide(self, numerator: Term, operator: Token) -> list[Term]:
        """`a/bc` is a/(bc), but `1/2 x` is x/2."""
        first = self.at
        if self.sees(*_SIGNS):
            below = [self.signed(self.factor)]
            below += self.run() if self.starts_factor() else []
        else:
            below = self.run() or [ONE]
        if len(below) > 1:
            second = next((t for t in self.tokens[first : self.at] if t.start >= below[1].start), self.token)
            fraction = numerator.is_integer and below[0].is_integer and operator.text == "/"
            measure = below[1].has("word") or below[1].text == "degree"
            if operator.text == "/" and not measure and not self.reading.in_document:
                self._refuse_unclear_slash(below, second, fraction)
            loose = operator.text == "/" and not measure and (fraction or second.gap >= THIN)
            if self.choose("slash", loose):
                return [node("div", numerator, below[0]), *below[1:]]
        return [self.made("div", numerator.start, numerator, product(below))]

    def _refuse_unclear_slash(self, below: list[Term], second: Token, fraction: bool) -> None:
        after_command = len(below[0].stem) > 1 or below[0].kind == "num"
        if second.gap == TIGHT if fraction else second.gap == BLANK and not after_command:
            cause = "it is unclear whether this factor is in the denominator; use \\frac or brackets"
            raise ReadError(cause, second.start)

    def run(self, goes_on: Callable[[list[Term]], bool] | None = None) -> list[Term]:
        """Factors side by side. A differential leaves none."""
        factors: list[Term] = []
        while True:
            if not calculus.take_differential(self):
                factor = self.factor()
                if factors and self._is_mixed_number(factors[-1], factor):
                    factor = node("add", factors.pop(), factor)
                factors.append(factor)
            if not self.starts_factor() or calculus.integral_is_closed(self):
                return factors
            if goes_on and not goes_on(factors):
                return factors

    def _is_mixed_number(self, whole: Term, fraction: Term) -> bool:
        if not (whole.is_integer and fraction.kind == "div" and all(a.is_integer for a in fraction.args)):
            return False
        if self.tokens[self.at - 1].text in (")", "]") or int(fraction.args[0].text) >= int(
            fraction.args[1].text
        ):
            return False
        if not self.reading.in_document:
            raise ReadError("this may be a mixed number or a product; write + or \\cdot", fraction.start)
        return self.choose("mixed number", False)

    def starts_factor(self) -> bool:
        token = self.token
        if token.kind != "sign":
            return token.kind in ("digit", "letter") or (
                token.kind == "word" and token.text not in PROSE_WORDS
            )
        if token.text in ("|", r"\|"):
            return brackets.bar_opens(self)
        text = token.text
        return text in _READERS or text in _CONSTANTS or text in DECORATIONS or text.startswith(r"\begin{")

    def factor(self) -> Term:
        with self.deeper():
            return self.postfix(self.primary())

    def primary(self) -> Term:
        token = self.token
        if token.text in ("0", "1") and self.peek().text == "_" and self.reading.in_document:
            return names.read_symbol(self)  # a vector of ones or zeros
        if starts_number(self):
            return read_number(self, in_list=self.enclosure.is_list)
        if self.reading.in_document and (special := self._only_in_document()):
            return special
        if token.kind == "word" and token.text not in PROSE_WORDS:
            return functions.read_word(self)
        if token.kind == "letter" or self.sees(*DECORATIONS) or names.sees_braced_letter(self):
            return names.read_name(self)
        if token.kind == "sign" and token.text in _CONSTANTS:
            return self.made("const", self.take().start, text=_CONSTANTS[token.text])
        if token.kind == "sign" and token.text in _READERS:
            return _READERS[token.text](self)
        if token.text.startswith(r"\begin{"):
            return brackets.read_environment(self)
        raise self.unexpected()

    def _only_in_document(self) -> Term | None:
        token = self.token
        if token.kind == "word" and token.text in fields.WORDS and self.peek().kind != "end":
            return fields.read_named(self)
        if self.sees("(") and fields.sees_advection(self):
            return fields.read_advection(self)
        if token.kind == "text" and len(self.tokens) == 2 and self.depth > 1:  # a quantity, in words
            return self.made("word", self.take().start, text=" ".join(token.text.split()))
        return None

    def argument(self) -> Term:
        """A braced group, or the single token that TeX would take."""
        if self.sees("{"):
            return self.part(self.raw_argument())
        if self.sees(r"\frac", r"\sqrt"):
            with self.deeper():
                return self.primary()
        first = self.at
        while self.accept(*DECORATIONS):
            pass
        self.raw_argument()
        return self.part(self.tokens[first : self.at])

    def postfix(self, base: Term) -> Term:
        raised = False
        while self.sees("^", "!", "'", "_"):
            if self.sees("_") and self.reading.in_document and base.kind not in ("sym", "word", "num"):
                base = brackets.read_subscripted(self, base)
                continue
            if self.sees("_"):
                raise self.error("only a symbol can take a subscript, and only one")
            if self.sees("^") and raised:
                raise self.error("a double superscript; group one with braces")
            last = self.reading.in_document and self.sees("!") and self.peek().kind == "end"
            if last and self.choose("exclamation", self.token.gap >= THIN):
                self.take()
                break
            sign = self.take().text
            raised = sign == "^"
            if raised:
                base = self._raise(base)
            elif sign == "!":
                name = "factorial2" if self.accept("!") else "factorial"
                base = self.made("call", base.start, base, text=name)
            else:
                base = self.made("prime", base.start, base, text="1")
        return base

    def _raise(self, base: Term) -> Term:
        first = self.at
        script = self.raw_argument()
        mark = spell(script)
        if mark == r"\circ" or (mark == "o" and base.kind == "num" and self.reading.in_document):
            return self.made("mul", base.start, base, self.made("const", script[0].start, text="degree"))
        if mark in (r"\top", r"\dagger") or (mark == "T" and self._transposes(base, script[0])):
            return self.made("call", base.start, base, text="adjoint" if mark == r"\dagger" else "transpose")
        if mark == "*":
            return self.made("call", base.start, base, text="conjugate")
        if mark == r"\prime":
            return self.made("prime", base.start, base, text="1")
        self.at = first
        bare = self.token.kind == "digit" and self.peek().kind == "digit" and self.peek().gap == TIGHT
        if bare and self.reading.in_document and self.choose("long exponent", False):
            exponent = read_number(self, in_list=True)
        else:
            exponent = self.argument()
        return self.made("pow", base.start, base, exponent)

    def _transposes(self, base: Term, letter: Token) -> bool:
        if letter.kind == "word" or base.has("matrix") or names.is_vector(base):
            return True
        if base.kind in ("num", "const") or base.text == "e":
            return False
        capital = any(term.kind == "sym" and term.text[0].isupper() for term in base.walk())
        return self.choose("transpose", capital or (self.starts_factor() and self.token.gap < WIDE))


def _read_dots(parser: Parser) -> Term:
    return parser.made("mark", parser.take().start, text="...")


_READERS: dict[str, Callable[[Parser], Term]] = {
    **dict.fromkeys([*CLOSERS, "|", r"\|"], brackets.read_group),
    **dict.fromkeys([r"\int", r"\iint", r"\iiint", r"\oint"], calculus.read_integral),
    **dict.fromkeys([r"\sum", r"\prod"], calculus.read_sum),
    **dict.fromkeys([r"\sqrt", r"\cbrt"], functions.read_radical),
    **dict.fromkeys([r"\underbrace", r"\overbrace", r"\underset"], brackets.read_annotated),
    r"\lim": calculus.read_limit,
    r"\frac": calculus.read_fraction,
    r"\partial": calculus.read_partial,
    r"\nabla": fields.read_nabla,
    r"\ket": names.read_state,
    r"\bra": names.read_state,
    r"\binom": functions.read_binomial,
    r"\dots": _read_dots,
}
