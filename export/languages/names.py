"""Identifiers for symbols whose names a language cannot take as they are."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

# Fortran and MATLAB stop at 63 characters; a line must also hold a name beside other things.
LONGEST = 48

_MARKS = {
    "'": "_prime",
    "′": "_prime",
    "″": "_prime_prime",
    "*": "_star",
    "+": "_plus",
    "∞": "inf",
    "∂": "d",
    "ħ": "hbar",
    "ℏ": "hbar",
    "ß": "ss",
    "\N{COMBINING DOT ABOVE}": "_dot",
    "\N{COMBINING DIAERESIS}": "_ddot",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat",
    "\N{COMBINING MACRON}": "_bar",
    "\N{COMBINING TILDE}": "_tilde",
}
_FONT = re.compile(r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|rm|bf)(?![a-zA-Z])")
_ACCENT = re.compile(r"\\(hat|bar|tilde|dot|ddot|vec|overline)\s*\{([^{}]*)\}")
_LETTER = re.compile(r"(GREEK|LATIN) (SMALL|CAPITAL) (?:LETTER|LIGATURE) (?:FINAL |DOTLESS )?([A-Z]+)")


def name_of(quantity: sp.Basic) -> str:
    """What a symbol, `w(x)`, a derivative or `a[1]` would like to be called; "value" for anything else."""
    if isinstance(quantity, sp.Symbol | sp.MatrixSymbol | AppliedUndef):
        return str(quantity.name)
    if isinstance(quantity, sp.Derivative):
        order = quantity.derivative_count
        below = "".join(f"d{name_of(x)}{n if n != 1 else ''}" for x, n in quantity.variable_count)
        return f"d{order if order != 1 else ''}{name_of(quantity.expr)}_{below}"
    return str(quantity).replace("-", "m") if isinstance(quantity, sp.Indexed) else "value"


def spelt(name: str) -> str:
    """A name in ASCII letters, digits and single underscores, with a letter first.

    >>> [spelt(name) for name in ("ϑ_0", "y''", r"\\hat{x}_{1}", "ugięcie", "2nd")]
    ['theta_0', 'y_prime_prime', 'x_hat_1', 'ugiecie', 'x_2nd']
    """
    name = _ACCENT.sub(r"\2_\1_", _FONT.sub("", name))
    accents_matter = len(unicodedata.normalize("NFC", name.split("_")[0])) == 1  # in a word they are spelling
    letters = "".join(_ascii(character, accents_matter) for character in unicodedata.normalize("NFKD", name))
    word = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")
    if not word[:1].isalpha():
        word = f"x_{word}"
    return word[:LONGEST].rstrip("_")


def _ascii(character: str, accents_matter: bool) -> str:
    if unicodedata.combining(character) and not (accents_matter and character in _MARKS):
        return ""
    if character in _MARKS or character.isascii():
        return _MARKS.get(character, character)
    letter = _LETTER.match(unicodedata.name(character, ""))
    if letter is None:
        return "_"
    word = letter[3].lower().replace("lamda", "lambda")
    return word.capitalize() if letter[2] == "CAPITAL" else word


def is_plain(name: str) -> bool:
    """Whether all six languages allow this spelling."""
    return len(name) <= LONGEST and bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)) and "__" not in name


class Scope:
    """Hands out identifiers that clash neither with each other nor with the words in `taken`."""

    def __init__(self, taken: Iterable[str], *, ignores_case: bool) -> None:
        self._ignores_case = ignores_case
        self._taken = {self._key(word) for word in taken}

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._taken

    def claim(self, wish: str) -> str:
        name = wish if is_plain(wish) else spelt(wish)
        if name in self:
            name = next(other for other in self._variants(name) if other not in self)
        self._taken.add(self._key(name))
        return name

    def claim_all(self, wishes: Sequence[str]) -> list[str]:
        """Names that are fine as they stand are served first, and lower case before capitals."""
        order = sorted(
            range(len(wishes)),
            key=lambda i: (not is_plain(wishes[i]) or wishes[i] in self, not wishes[i].islower()),
        )
        claimed = {i: self.claim(wishes[i]) for i in order}
        return [claimed[i] for i in range(len(wishes))]

    def _variants(self, name: str) -> Iterable[str]:
        name = name.rstrip("_")
        yield f"{name}_cap" if self._ignores_case and name[0].isupper() else f"{name}_"
        yield from (f"{name}_{n}" for n in count(2))

    def _key(self, name: str) -> str:
        return name.lower() if self._ignores_case else name
