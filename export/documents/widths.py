"""How wide TeX will set a formula, in ems, from the metrics of Computer Modern. It errs on the wide side."""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\\\(?:\[[^\]]*\])?|\\[A-Za-z]+|\\.|\S")
_WIDTHS = {
    token: em
    for em, tokens in {
        0.0: r"\displaystyle \mathrm \mathit \text \hat \bar \dot \ddot \tilde \vec \mathcal \boldsymbol",
        0.17: r"\,",
        0.3: r"' . | ! \lvert \rvert l",
        0.4: r"( ) [ ] i t \iota",
        0.5: r"0 1 2 3 4 5 6 7 8 9 / , b c e j o q r s z \epsilon \theta \xi \zeta \ell \cdot",
        0.55: r"a d g k p v y I \delta \eta \rho \tau \nu",
        0.72: r"w J L S T \omega \psi \varphi \alpha",
        0.9: r"m",
        1.1: r"M W \quad \infty",
        1.23: r"+ - \times",
        1.34: r"= < > \le \ge \ne \approx \to \int",
        1.65: r"\sum \prod",
    }.items()
    for token in tokens.split()
}
_WORDS = re.compile(r"\\(?:a(?:rc|rg)\w*|sinh?|cosh?|tanh?|coth?|sec|csc|ln|log|exp|lim|det|min|max|bmod)")
_SCRIPT_SCALE = 0.8  # small sizes are cut wider than in proportion


@lru_cache(maxsize=8192)
def width(latex: str) -> float:
    return _row(iter([*_TOKEN.findall(latex), "}"]))[0]


def _row(tokens: Iterator[str]) -> tuple[float, str]:
    """The width up to the token that ends this group or cell, and that token."""
    total, script = 0.0, 0.0
    for token in tokens:
        if token in ("}", "&") or token.startswith((r"\end", "\\\\")):
            return total + script, token
        if token in ("^", "_"):
            script = max(script, _SCRIPT_SCALE * _item(next(tokens), tokens) + 0.05)
        else:
            total, script = total + script + _item(token, tokens), 0.0
    return total + script, "}"


def _item(token: str, tokens: Iterator[str]) -> float:
    if token in _WIDTHS:
        return _WIDTHS[token]
    if token == "{":
        return _row(tokens)[0]
    if token in (r"\frac", r"\binom"):
        return max(_item(next(tokens), tokens) for _ in range(2)) + (0.3 if token == r"\frac" else 1.5)
    if token in (r"\left", r"\right", r"\middle"):
        return 0.9 if next(tokens) in "()" else 0.6
    if token.startswith(r"\begin"):
        return _grid(tokens) * (0.7 if "small" in token else 1) + 1.9
    if token == r"\sqrt":
        return 1.05
    if _WORDS.fullmatch(token):
        return 0.46 * len(token[1:]) + 0.3
    return 0.86 if token.lstrip("\\")[:1].isupper() else 0.61


def _grid(tokens: Iterator[str]) -> float:
    columns: dict[int, float] = {}
    column, end = 0, "&"
    while end != "}" and not end.startswith(r"\end"):
        cell, end = _row(tokens)
        columns[column] = max(columns.get(column, 0), cell)
        column = column + 1 if end == "&" else 0
    return sum(columns.values()) + len(columns) - 1
