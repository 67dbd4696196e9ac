"""Reads a document's formulas into chains, each under its customary reading."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from derive.documents.judge.layout import Clause, Sign, split_formula
from derive.documents.judge.macros import as_symbols, symbol_macros
from derive.documents.judge.notation import PI_AS_SYMBOL, interpret
from derive.documents.judge.prose import Lead, equates, read_lead, starts_example
from derive.documents.judge.units import names_unit, upright_units
from derive.documents.model import Formula
from derive.errors import ReadError
from derive.reader.cursor import Reading
from derive.reader.syntax import plain_tokens, read_term
from derive.reader.tokens import Token
from derive.reader.vocabulary import RELATIONS
from derive.terms import Term

MEANS = "means"  # the sign of an equation that is made in words

_STATISTICAL = re.compile(
    r"\\(?:mathrm|text|operatorname|mathbb)\s*\{?(?:E|Var|Cov)\b|E\s*(?:\\left)?(?:\[|\\\{)"
)
# Such indices would be read as powers, and the factors that carry them need not commute.
_TENSOR = re.compile(r"(?<!\be)[_^]\{\s*\\(?:mu\s*\\nu|nu\s*\\mu)\b|\\gamma\s*\^\{?\\[mn]u\b")
_CONVOLUTION = re.compile(
    r"\([a-z]\)(?:\}\{d[a-z]\})?\s*(?:\*|\\ast|\\star)\s*\\?[A-Za-z]+(?:_\S{1,12})?\([a-z]\)"
)
_MODULAR = re.compile(r"mod\b|\\mathbb\s*\{?[FZ]\}?_|\\oplus")


@dataclass
class Member:
    source: str  # the formula that its positions refer to
    tokens: list[Token]
    written: Term | None = None
    term: Term | None = None  # as it is meant
    choices: tuple[str, ...] = ()
    problem: str = ""

    @property
    def latex(self) -> str:
        return self.source[self.tokens[0].start : max(t.end for t in self.tokens)] if self.tokens else ""

    def read(self, reading: Reading) -> None:
        try:
            if not self.tokens:
                raise ReadError("a side is missing", 0)
            if _TENSOR.search(self.latex):
                raise ReadError("index notation is not understood", 0)
            self.written, self.choices = read_term(self.tokens, reading)
            self.problem = ""
        except ReadError as error:
            self.written, self.problem = None, error.cause


@dataclass
class Chain:
    index: int
    members: list[Member]
    signs: list[Sign]
    formulas: list[int]  # that of each sign
    opener: str
    lead: Lead
    label: str | None
    section: int
    inline: bool
    reading: Reading
    last_formula: int
    words: int  # of prose before it in the document
    statistical: bool = False
    example: int = 0  # goes up at each example or exercise
    choices: tuple[str, ...] = ()
    unreliable: bool = False  # it is cut short, or its arithmetic is not that of the real numbers
    unit_follows: bool = False  # the prose after it names a unit
    assumptions: tuple[str, ...] = ()
    wording: str = ""  # the words that it was taken from, if it was not written as an equation
    terms: list[Term] = field(default_factory=list)  # the members that could be read

    @property
    def upright_names(self) -> set[str]:
        return {token.text for member in self.members for token in member.tokens if token.kind == "word"}

    def extend(self, members: list[Member], signs: list[Sign], formula: int) -> None:
        if not self.members[-1].tokens and members[0].tokens:
            self.members[-1] = members[0]
        elif not self.members[-1].tokens:  # the sign is repeated after the break
            del self.members[-1], self.signs[-1], self.formulas[-1]
        self.members += members[1:]
        self.signs += signs
        self.formulas += [formula] * len(signs)
        self.last_formula = formula

    def read(self) -> None:
        readable = [member for member in self.members if member.written]
        written = [member.written for member in readable if member.written]
        self.terms, self.choices = interpret(written, self.reading.flipped, self.statistical)
        for member, term in zip(readable, self.terms, strict=True):
            member.term = term

    def reread(self, link: int, flipped: frozenset[str]) -> tuple[Term, Term] | None:
        """The sides of one link under another reading."""
        flipped ^= self.reading.flipped
        reading = replace(self.reading, flipped=flipped)
        try:
            sides = [read_term(member.tokens, reading)[0] for member in self.members[link : link + 2]]
        except ReadError:
            return None
        others = [member.written for member in self.members if member.written]
        left, right, *_ = interpret([*sides, *others], flipped, self.statistical)[0]
        return left, right


def is_claim(sign: Sign) -> bool:
    return sign.text in RELATIONS and sign.text != r"\ne"


def decimal_mark(formulas: Sequence[Formula]) -> str:
    """A comma, if more numbers show one that can be nothing else than show a point."""
    text = " ".join(re.sub(r"[_^]\{[^}]*\}|\([\d,]*\)|\[[\d,]*\]", "", f.latex) for f in formulas)
    commas = re.findall(r"(?<![\d,])(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))(?![\d,])|\d\{,\}\d{1,2}(?!\d)", text)
    lists = [found for found in commas if re.fullmatch(r"0,1|1,2", found)]
    return "," if len(commas) - len(lists) > len(re.findall(r"\d\.\d", text)) else "."


def read_chains(
    formulas: Sequence[Formula], decimal: str, functions: frozenset[str]
) -> tuple[list[Chain], dict[int, str]]:
    """The chains, and why each formula that is broken as a whole could not be read."""
    chains: list[Chain] = []
    tokens, broken = _tokenized(formulas)
    macros = symbol_macros(tokens.values())
    words = example = 0
    statistical = any(_STATISTICAL.search(formula.latex) for formula in formulas)
    reading = Reading(decimal, functions, in_document=True)
    sentence = ""
    for number, formula in enumerate(formulas):
        sentence = sentence[-600:] + " _ " + formula.before
        words += len(formula.before.split())
        example += starts_example(formula.before)
        clauses = split_formula(as_symbols(tokens.get(number, []), macros), decimal)
        lead = read_lead(sentence, formula.before, formula.after) if clauses else Lead()
        cut = bool(chains and clauses) and _runs_on(chains[-1], clauses[0], formula, number)
        if cut:
            chains[-1].unreliable = True
        for clause in clauses:
            members = [Member(formula.latex, side) for side in upright_units(clause.members)]
            if clause is clauses[0] and _can_continue(chains, clause, number, lead):
                chains[-1].extend(members, clause.signs, number)
                continue
            if len(clauses) == 1 and _is_equated(chains, clause, formulas, number):
                chains[-1].extend([Member("", []), *members], [Sign(MEANS, 0)], number)
                continue
            chain = Chain(
                len(chains),
                members,
                clause.signs,
                [number] * max(len(clause.signs), 1),
                _opener(clause, formula),
                _own_lead(clause, lead),
                clause.label,
                formula.section,
                formula.environment == "inline",
                reading,
                number,
                words,
                statistical,
                example,
                unreliable=(cut and clause is clauses[0]) or _has_other_arithmetic(formula),
                unit_follows=clause.qualified or names_unit(formula.after),
                assumptions=formula.assumptions,
            )
            chains.append(chain)
        sentence = sentence if formula.environment == "inline" else ""
    _read_members(chains)
    return chains, broken


def _tokenized(formulas: Sequence[Formula]) -> tuple[dict[int, list[Token]], dict[int, str]]:
    tokens, broken = {}, {}
    for number, formula in enumerate(formulas):
        try:
            if formula.problem:
                raise ReadError(formula.problem, 0)
            tokens[number] = plain_tokens(formula.latex)
        except ReadError as error:
            broken[number] = error.cause
    return tokens, broken


def _has_other_arithmetic(formula: Formula) -> bool:
    if _CONVOLUTION.search(formula.latex):
        return True
    found = _MODULAR.search(formula.latex + formula.after[:60])
    return found is not None and found.end() <= len(formula.latex) + 20


def _opener(clause: Clause, formula: Formula) -> str:
    listed = formula.environment == "inline" and formula.before.strip(" ,;~\n") in ("", "or", "nor")
    return "list" if listed and clause.opener == "formula" else clause.opener


def _own_lead(clause: Clause, lead: Lead) -> Lead:
    if clause.words:
        return replace(read_lead(clause.words, clause.words, ""), denies=lead.denies)
    return lead if clause.opener == "formula" else replace(lead, length=0)


def _runs_on(previous: Chain, clause: Clause, formula: Formula, number: int) -> bool:
    """Whether a line break has cut one expression into two formulas."""
    if (
        previous.last_formula != number - 1
        or formula.before.strip()
        or not (clause.members[0] and previous.members[-1].tokens)
    ):
        return False
    factor = previous.inline and len(previous.signs) > 1 and previous.members[-1].tokens[-1].kind == "digit"
    return (
        (factor and formula.environment != "inline")
        or clause.members[0][0].text in ("+", ":", r"\cdot", r"\times")
        or not clause.signs
    )


def _can_continue(chains: list[Chain], clause: Clause, number: int, lead: Lead) -> bool:
    """Whether a relation sign stands at the break between two formulas."""
    if not chains or not chains[-1].signs or chains[-1].last_formula != number - 1 or clause.words:
        return False
    return lead.length < 3 if not clause.members[0] else not chains[-1].members[-1].tokens and not lead.length


def _is_equated(chains: list[Chain], clause: Clause, formulas: Sequence[Formula], number: int) -> bool:
    if not chains or clause.signs or chains[-1].signs or chains[-1].formulas != [number - 1]:
        return False
    return equates(formulas[number - 1].before, formulas[number].before, formulas[number].after)


def _read_members(chains: list[Chain]) -> None:
    """A name that is plainly a function somewhere in a section is one throughout it."""
    applied: dict[int, set[str]] = defaultdict(set)
    for chain in chains:
        for member in chain.members:
            member.read(chain.reading)
            applied[chain.section].update(
                part.args[0].text for part in _parts(member) if part.kind == "apply"
            )
            variables = {part.args[1].text for part in _parts(member) if part.kind == "int"}
            if variables:
                chain.reading = replace(chain.reading, variables=chain.reading.variables | variables)
    redefined = {chain.section for chain in chains if _gives_pi_a_value(chain)}
    for chain in chains:
        if chain.section in redefined:
            chain.reading = replace(chain.reading, flipped=frozenset({PI_AS_SYMBOL}))
        called = {
            choice[5:] for member in chain.members for choice in member.choices if choice[:5] == "call "
        }
        known = called & applied[chain.section]
        chain.reading = replace(chain.reading, functions=chain.reading.functions | known)
        for member in chain.members:
            barred = member.written is None or member.written.has("at")
            if (barred and chain.reading.variables) or any(
                f"call {name}" in member.choices for name in known
            ):
                member.read(chain.reading)
        chain.read()


def _gives_pi_a_value(chain: Chain) -> bool:
    """Such as a probability or a rate of inflation has: one that is plainly not 3.14."""
    head, last = chain.members[0].written, chain.members[-1].written
    if not (head and last and chain.signs and head.text == "pi" and is_claim(chain.signs[0])):
        return False
    if chain.signs[0].text not in ("=", r"\approx", r"\define") or last.has(
        "sum", "prod", "int", "lim", "call"
    ):
        return False
    numbers = [float(part.text) for part in last.walk() if part.kind == "num"]
    near = [numbers[0], *(numbers[0] / below for below in numbers[1:2] if below)] if numbers else []
    return last.has("sym") or not any(2.9 < value < 3.4 for value in near)


def _parts(member: Member) -> Iterator[Term]:
    return member.written.walk() if member.written else iter(())
