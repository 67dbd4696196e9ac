"""Macros whose definitions are missing. One that stands where only a quantity can is taken as a symbol."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from derive.reader.tokens import TIGHT, Token
from derive.reader.vocabulary import RELATIONS

_BEFORE = {"", "&", "+", "-", "(", "[", "/", r"\cdot", r"\times", *RELATIONS}
_AFTER = {"", "&", "+", "-", ")", "]", "/", "^", r"\cdot", r"\times", r"\\", *RELATIONS}
_COMMAND = re.compile(r"\\[A-Za-z]+")
_STANDARD = re.compile(
    r"\\(?:infty|degree|[vd]?dots|emptyset|varnothing|nabla|partial|int|i+nt|oint|sum|prod|lim|big\w+|star|"
    r"bullet|circ|top|bot|perp|dagger|prime|square|Box|pm|mp|cdot|times|div|cup|cap|[lr][vV]ert|[lr]angle|"
    r"[lr]floor|[lr]ceil|implies|iff|to|sim|le|ge|ne|approx|equiv|define|in|mid|checkmark|qed|ast|frac|sqrt)"
)


def symbol_macros(formulas: Iterable[list[Token]]) -> set[str]:
    """An operator never ends a term, and a suffix never starts one; a symbol does both."""
    starts, ends = set(), set()
    for tokens in formulas:
        texts = ["", "", *(token.text for token in tokens if token.kind != "note"), ""]
        for earlier, before, text, after in zip(texts, texts[1:], texts[2:], texts[3:], strict=False):
            if _COMMAND.fullmatch(text) and not _STANDARD.fullmatch(text):
                if before in _BEFORE or (before == "{" and earlier in (r"\frac", "}", r"\sqrt")):
                    starts.add(text)
                if after in _AFTER or (
                    after == "}" and before not in ("^", "_") and earlier not in ("^", "_")
                ):
                    ends.add(text)
    return starts & ends


def as_symbols(tokens: list[Token], macros: set[str]) -> list[Token]:
    """`\\E[...]` is the one operator that is safe to guess."""
    spelt: list[Token] = []
    for token, following in zip_longest(tokens, tokens[1:]):
        if token.text == r"\E" and following and following.text in ("[", "_") and token.text not in macros:
            spelt += [token._replace(text=r"\mathbb"), token._replace(kind="letter", text="E", gap=TIGHT)]
        else:
            spelt.append(
                token._replace(kind="letter", text=token.text[1:]) if token.text in macros else token
            )
    return spelt
