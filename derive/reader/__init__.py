"""LaTeX to SymPy: the right expression, or a `ReadError` with the position."""

from collections.abc import Iterable

from sympy import Basic

from derive.errors import DeriveError, ReadError
from derive.reader.cursor import Reading, nesting
from derive.reader.symbolic import to_sympy
from derive.reader.syntax import customary_constants, plain_tokens, read_term, with_constants
from derive.reader.tokens import Token

__all__ = ["parse"]

_DELIMITERS = {r"\(": r"\)", r"\[": r"\]", "$": "$"}
_DELIMITERS |= {
    rf"\begin{{{name}}}": rf"\end{{{name}}}" for name in ("equation", "align", "aligned", "split")
}


def parse(latex: str, *, decimal: str = ".", functions: Iterable[str] = ()) -> Basic:
    r"""Read one formula. `functions` names the letters that brackets apply, rather than multiply.

    >>> parse(r"\frac{\pi^2 E I}{4 l^2}")
    pi**2*E*I/(4*l**2)
    >>> parse("0,5 f(x+1)", decimal=",", functions=["f"])
    f(x + 1)/2
    """
    if not isinstance(latex, str):
        raise DeriveError(f"parse reads a string of LaTeX, not {type(latex).__name__}")
    if decimal not in (".", ","):
        raise DeriveError(f'decimal must be "." or ",", not {decimal!r}')
    names = [functions] if isinstance(functions, str) else functions
    tokens = _unwrapped([token for token in plain_tokens(latex) if token.kind != "note"])
    if not tokens:
        raise ReadError("the formula is empty", 0)
    term, _ = read_term(tokens, Reading(decimal, frozenset(str(name).lstrip("\\") for name in names)))
    return to_sympy(with_constants(term, customary_constants([term])))


def _unwrapped(tokens: list[Token]) -> list[Token]:
    """Without the delimiters, alignment tabs and closing punctuation that come along in a copied formula."""
    first, last = 0, len(tokens)
    while last - first > 1 and _DELIMITERS.get(tokens[first].text) == tokens[last - 1].text:
        first, last = first + 1, last - 1
    last -= last - first > 1 and tokens[last - 1].text in (".", ",", ";")
    kept, depth = [], 0
    for token in tokens[first:last]:
        depth += nesting(token)
        if depth or token.text != "&":
            kept.append(token)
    return kept
