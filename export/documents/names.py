"""A symbol's name as LaTeX. No name is passed through: it is taken apart and set again, or set as text."""

import re
import unicodedata
from collections.abc import Callable

from export.documents.text import GREEK

_LETTERS = {name: "\\" + name for name in GREEK.values()} | {"lamda": r"\lambda", "infty": r"\infty"}
_DECORATIONS = {
    **{name: name for name in ("ddot", "dot", "hat", "bar", "tilde", "vec", "check", "breve")},
    "bold": "boldsymbol",
    "cal": "mathcal",
}
_COMMANDS = {command: name for name, command in _DECORATIONS.items()}
_COMMANDS |= {"overline": "bar", "widehat": "hat", "widetilde": "tilde", "mathbf": "bold", "bm": "bold"}
_COMMANDS |= dict.fromkeys(("mathrm", "text", "mathit", "operatorname"), "")
_COMBINING = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot", "\u0308": "ddot"}
_LETTER = "|".join([*sorted(_LETTERS, key=len, reverse=True), "[A-Za-z]"])
_DECORATION = "|".join(_DECORATIONS)
_SCRIPT = r"[A-Za-z0-9,+-]+"
_NAME = re.compile(
    rf"(?P<stem>[A-Za-z]+?)(?P<marks>(?:prime|star|')*)(?P<digits>\d*)(?P<below>(?:_{_SCRIPT})*)"
    rf"(?:(?:\^|__)(?P<above>{_SCRIPT}|\*|\(\w+\)))?(?P<primes>'*)",
    re.ASCII,
)
_DECORATED = re.compile(rf"({_LETTER})((?:{_DECORATION})*)")
_INCREMENT = re.compile(rf"(Delta|delta|d) ?((?:{_LETTER})(?:_\w+)?)")


def name_latex(name: str, as_text: Callable[[str], str]) -> str:
    r"""`tau_max`, `theta0`, `xdot`, `\hat{x}_1` and `θ₀` as one writes them, and others by `as_text`."""
    spelled = _spelled(name)
    if increment := _INCREMENT.fullmatch(spelled):
        sign = _LETTERS.get(increment[1], r"\mathrm{d}")
        return f"{{{sign} {name_latex(increment[2], as_text)}}}"
    parts = _NAME.fullmatch(spelled)
    if parts is None:
        return rf"\text{{{as_text(name)}}}"
    marks = parts["marks"] + parts["primes"]
    below = ",".join(map(_script, filter(None, [parts["digits"], *parts["below"].split("_")])))
    above = [r"\ast"] * (marks.count("star") + (parts["above"] == "*"))
    above += [_script(parts["above"])] if parts["above"] not in (None, "*") else []
    primes = "'" * (marks.count("prime") + marks.count("'"))
    return (
        _stem(parts["stem"])
        + (below and f"_{{{below}}}")
        + primes
        + (f"^{{{' '.join(above)}}}" * bool(above))
    )


def _spelled(name: str) -> str:
    """LaTeX and Unicode in SymPy's spelling, as far as they are known."""
    name = re.sub("[₀-₉]+", lambda digits: "_" + unicodedata.normalize("NFKC", digits[0]), name)
    letters = unicodedata.normalize("NFD", name.replace("µ", "μ"))
    name = "".join(GREEK.get(letter) or _COMBINING.get(letter, letter) for letter in letters)
    name = re.sub(r"\\([A-Za-z]+)", lambda word: word[1] if word[1] in _LETTERS else word[0], name)
    command = re.compile(rf"\\({'|'.join(_COMMANDS)})(?:\{{(\w+)\}}| (\w+?)(?![A-Za-z]))")
    while command.search(name):
        name = command.sub(lambda found: (found[2] or found[3]) + _COMMANDS[found[1]], name)
    return re.sub(r"([_^])\{([^{}]+)\}", lambda found: found[1] + found[2].replace(", ", ","), name)


def _stem(stem: str) -> str:
    if stem in _LETTERS:
        return _LETTERS[stem]
    decorated = _DECORATED.fullmatch(stem)
    if decorated is None or (stem.endswith("cal") and not re.match("[A-Z]cal", stem)):
        return rf"\mathrm{{{stem}}}"
    written = _LETTERS.get(decorated[1], decorated[1])
    for decoration in re.findall(_DECORATION, decorated[2]):
        written = rf"\{_DECORATIONS[decoration]}{{{written}}}"
    return written


def _script(script: str) -> str:
    """Two letters are taken for indices, and more for a word."""

    def word(found: re.Match[str]) -> str:
        letters = found[0]
        if letters in _LETTERS:
            return _LETTERS[letters]
        is_indices = len(letters) == 1 or re.fullmatch("[i-n]+|[r-z]{2}|[a-d]{2}|[A-Z]{2}", letters)
        return letters if is_indices and letters not in ("min", "in", "lim") else rf"\mathrm{{{letters}}}"

    return re.sub("[A-Za-z]+", word, script.replace("_", ","))
