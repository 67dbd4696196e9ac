"""Anybody's words as text that stays text."""

import re
import unicodedata
from itertools import groupby

GREEK = dict(
    pair.split(":")[::-1]
    for pair in (  # noqa: SIM905
        "alpha:α beta:β gamma:γ delta:δ epsilon:ϵ varepsilon:ε zeta:ζ eta:η theta:θ vartheta:ϑ iota:ι "
        "kappa:κ lambda:λ mu:μ nu:ν xi:ξ pi:π varpi:ϖ rho:ρ varrho:ϱ sigma:σ varsigma:ς tau:τ upsilon:υ "
        "phi:ϕ varphi:φ chi:χ psi:ψ omega:ω Gamma:Γ Delta:Δ Theta:Θ Lambda:Λ Xi:Ξ Pi:Π Sigma:Σ Upsilon:Υ "
        "Phi:Φ Psi:Ψ Omega:Ω ell:ℓ hbar:ħ hbar:ℏ aleph:ℵ nabla:∇"
    ).split()
)
_SIGNS = dict(
    pair.split(":")
    for pair in (  # noqa: SIM905
        "≤:le ≥:ge ≠:ne ≈:approx ≡:equiv ∼:sim ≃:simeq ∝:propto ≪:ll ≫:gg ±:pm ∓:mp ×:times ÷:div ·:cdot "
        "⋅:cdot ∞:infty ∂:partial ∑:sum ∏:prod ∫:int √:surd ∈:in ∉:notin ⊂:subset ∪:cup ∩:cap ∀:forall "
        "∃:exists →:to ←:leftarrow ↔:leftrightarrow ⇒:Rightarrow ⇔:Leftrightarrow ⊥:perp ∥:parallel ∠:angle "
        "∘:circ ∅:emptyset ∆:Delta ⟨:langle ⟩:rangle •:bullet ¬:neg"
    ).split()
)
_LATEX = {
    **{mark: "\\" + mark for mark in "%&#$_{}"},
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in (GREEK | _SIGNS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "′": "'",
    "−": r"\ensuremath{-}",
    "°": r"\textdegree{}",
    "⁄": "/",
    "[": "{[}",
    "]": "{]}",
}
# What pdflatex reads as it is, in the T1 encoding.
_NATIVE = frozenset(map(chr, [*range(0x20, 0x7F), *range(0xC0, 0x17F)])) - set("ĦĸĿŀŉŦŧ") | set("§©£€„«»¿¡")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0323\u0326\u0327",
        "`'^~=u.\"rvdcc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
_LONGEST_WORD = 24
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def plain(text: str) -> str:
    """On one line, and without control characters."""
    spaced = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text))
    return "".join(letter for letter in spaced if unicodedata.category(letter) not in ("Cc", "Cf", "Cs"))


def latex_text(text: str) -> str:
    """A character that pdflatex has no font for is shown by its code, as [U+4E2D]."""
    return " ".join(map(_latex_word, plain(text).split(" ")))


def _latex_word(word: str) -> str:
    pieces = []
    for script, letters in groupby(word, lambda letter: unicodedata.decomposition(letter).partition(" ")[0]):
        if script in _SCRIPTS:
            lowered = unicodedata.normalize("NFKC", "".join(letters))
            pieces.append(f"{_SCRIPTS[script]}{{{_latex_word(lowered)}}}")
        else:
            pieces += map(_latex_letter, letters)
    joint = r"\allowbreak{}" if len(word) > _LONGEST_WORD else ""
    return joint.join("".join(pieces[at : at + 6]) for at in range(0, len(pieces), 6))


def _latex_letter(letter: str) -> str:
    if letter in _LATEX or letter in _NATIVE:
        return _LATEX.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFKD", letter))
    if base != letter and all(mark in _ACCENTS for mark in marks) and (base in _NATIVE or base in _LATEX):
        written = _latex_letter(base)
        for mark in marks:
            written = f"\\{_ACCENTS[mark]}{{{written}}}"
        return written
    if marks and all(part in _NATIVE or part in _LATEX for part in (base, *marks)):
        return "".join(map(_latex_letter, (base, *marks)))
    return rf"{{[}}U+{ord(letter):04X}{{]}}\allowbreak{{}}"


def markdown_text(text: str) -> str:
    """Jupyter looks for mathematics after it has decoded entities, so a dollar gets an element to itself."""
    escaped = re.sub(r"[\\`*_{}\[\]<>#|$&~!@]", lambda mark: f"&#{ord(mark[0])};", plain(text))
    return re.sub("&#(?:36|92);", r"<span>\g<0></span>", escaped)


def inert(text: str) -> str:
    """For text inside a formula on the web, where renderers agree on no escapes: full-width look-alikes."""
    return re.sub(r"[\\`*_{}\[\]<>#|$&~^%]", lambda mark: chr(ord(mark[0]) + 0xFEE0), plain(text))


def unit_text(unit: str) -> str:
    """`N*m**2` as N·m²."""
    if unit.strip() in ("", "1", "dimensionless"):
        return "1"
    power = r"\s*(?:\^|\*\*)\s*(?:(-?\d+)(?![\d.])|\((-?\d+)\))"
    raised = re.sub(power, lambda found: (found[1] or found[2]).translate(_SUPERSCRIPTS), unit)
    return re.sub(r"\s*\*\s*", "·", raised.replace("**", "^"))
