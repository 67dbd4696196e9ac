"""Tokens to a term under one reading, with the letters e and i settled for the formula as a whole."""

from collections.abc import Sequence
from dataclasses import replace

from derive.errors import ReadError
from derive.reader.cursor import TOO_DEEP, Reading
from derive.reader.dirac import canonical_states
from derive.reader.packages import expand_packages
from derive.reader.parser import Parser
from derive.reader.shorthand import spelt_out
from derive.reader.tokens import Token, tokenize
from derive.terms import BINDERS, Term

_E, _I = Term("sym", "e"), Term("sym", "i")


def plain_tokens(latex: str) -> list[Token]:
    return canonical_states(expand_packages(spelt_out(tokenize(latex))))


def read_term(tokens: Sequence[Token], reading: Reading) -> tuple[Term, tuple[str, ...]]:
    """The term, and the names of the ambiguities that were met in it."""
    try:
        parser = Parser(tokens, reading)
        term = parser.statement()
        parser.finish()
    except RecursionError:  # the caller's own stack was deep already
        raise ReadError(TOO_DEEP, tokens[0].start) from None
    for part in term.walk():
        if part.kind == "mark" and part.text == "..." and not reading.in_document:
            raise ReadError("the pattern that these dots continue is unclear; write a sum", part.start)
    applied = {part.args[0].text for part in term.walk() if part.kind == "apply"} - reading.functions
    if not reading.in_document and any(f"call {name}" in parser.choices for name in applied):
        # f(x) shows that f is a function, in f(x+h) too
        return read_term(tokens, replace(reading, functions=reading.functions | applied))
    return term, tuple(parser.choices)


def customary_constants(terms: Sequence[Term]) -> set[str]:
    """Which of e and i stand for the constants in these terms, by custom."""
    parts = [part for term in terms for part in term.walk()]
    exponents = [part.args[1] for part in parts if part.kind == "pow" and part.args[0].text == "e"]
    logged = any(part.text == "log" and _E in part.args for part in parts)
    alone = all(part == _E for part in parts if part.kind == "sym")
    constants = {"e"} if logged or any(alone or not power.is_integer for power in exponents) else set()
    exponents += [part.args[0] for part in parts if part.kind == "call" and part.text == "exp"]
    indexed = any(_I in part.args[:2] for part in parts if part.kind == "sym" or part.kind in BINDERS)
    if not indexed and any(power.mentions("i") for power in exponents):
        constants.add("i")
    constants -= {part.text for part in parts if part.kind == "const"}  # the upright letter is the constant
    return constants - {part.args[1].text for part in parts if part.kind in BINDERS or part.kind == "diff"}


def with_constants(term: Term, constants: set[str]) -> Term:
    def change(part: Term) -> Term | None:
        if part.kind == "apply":
            return part.with_args([part.args[0], *(argument.rewrite(change) for argument in part.args[1:])])
        if part.kind == "sym" and part.text in constants:
            return Term("const", "e" if part.text == "e" else "i", (), part.start, part.end)
        return None

    return term.rewrite(change) if constants else term
