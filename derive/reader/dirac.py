"""Bras and kets. Every way of writing them becomes `\\bra{..}` and `\\ket{..}`, whose brackets balance."""

from derive.reader.cursor import nesting
from derive.reader.tokens import Token
from derive.reader.vocabulary import FUNCTIONS, RELATIONS

_BARS = ("|", r"\mid", r"\lvert", r"\rvert")
_LONGEST_LABEL = 20  # tokens
_ENDS = {*RELATIONS - {"="}, "&", r"\\", r"\langle", r"\rangle"}


def canonical_states(tokens: list[Token]) -> list[Token]:
    if not any(token.text in (r"\langle", r"\rangle") for token in tokens):
        return tokens
    result: list[Token] = []
    at = ket_end = 0
    while at < len(tokens):
        if tokens[at].text == r"\langle" and (bar := _opens_bra(tokens, at)):
            bra, outer = _state(r"\bra", tokens[at : bar + 1]), at == ket_end > 0
            last_bar = _ket_start(tokens, bar, alone=outer)
            if last_bar is None:
                result += bra
                at = bar + 1
            else:
                close = _label_end(tokens, last_bar, (r"\rangle",))
                between = tokens[bar + 1 : last_bar]
                operator = _wrapped("(", between, ")") if between else []
                result += _wrapped("{", bra + operator + _state(r"\ket", tokens[last_bar : close + 1]), "}")
                at = close + 1
        elif tokens[at].text in _BARS and (close := _label_end(tokens, at, (r"\rangle",))):
            result += _state(r"\ket", tokens[at : close + 1])
            at = ket_end = close + 1
        elif tokens[at].text == r"\langle" and (close := _average_end(tokens, at)):
            result += tokens[at : close + 1]
            at = close + 1
        else:
            result.append(tokens[at])
            at += 1
    return result


def _label_end(tokens: list[Token], opener: int, closers: tuple[str, ...]) -> int:
    """Where the label after `opener` is closed; 0 if it is none."""
    depth = 0
    for at in range(opener + 1, min(len(tokens), opener + _LONGEST_LABEL)):
        text = tokens[at].text
        if not depth and text in closers:
            return at if _is_label([token.text for token in tokens[opener + 1 : at]]) else 0
        depth += nesting(tokens[at])
        if depth < 0 or text in _ENDS or (not depth and text in _BARS):
            return 0
    return 0


def _is_label(texts: list[str]) -> bool:
    if not texts or texts[0] in ("^", "_") or any(text in FUNCTIONS or text == r"\cdot" for text in texts):
        return False
    return len(texts) < 4 or (texts[0] != "+" and texts[-1] not in "+-")


def _opens_bra(tokens: list[Token], opener: int) -> int:
    """Where its bar is. Angle brackets that are closed, and not by a ket, are a mean."""
    bar, close = _label_end(tokens, opener, _BARS), _average_end(tokens, opener)
    kets = (_label_end(tokens, at, (r"\rangle",)) for at in range(bar, close) if tokens[at].text in _BARS)
    return bar if bar and (not close or close in kets) else 0


def _ket_start(tokens: list[Token], bar: int, *, alone: bool) -> int | None:
    """The bar of the ket that closes a bra. After a ket, a bra takes one only if they share their bar."""
    depth = 0
    for at in range(bar, bar + 1 if alone else min(len(tokens), bar + 8 * _LONGEST_LABEL)):
        if not depth and tokens[at].text in _BARS and _label_end(tokens, at, (r"\rangle",)):
            return at
        depth += nesting(tokens[at]) if at > bar else 0
        if depth < 0 or tokens[at].text in _ENDS | {"="}:
            break
    return None


def _average_end(tokens: list[Token], opener: int) -> int:
    """The end of angle brackets that hold no state, as in the mean of |x|^2."""
    for at in range(opener + 1, min(len(tokens), opener + 8 * _LONGEST_LABEL)):
        if tokens[at].text in (r"\langle", r"\rangle"):
            return at if tokens[at].text == r"\rangle" else 0
    return 0


def _wrapped(opener: str, tokens: list[Token], closer: str) -> list[Token]:
    first, last = tokens[0], tokens[-1]
    return [
        Token("sign", opener, first.start, first.start, first.gap),
        *tokens,
        Token("sign", closer, last.end, last.end),
    ]


def _state(command: str, tokens: list[Token]) -> list[Token]:
    first, *label, last = tokens
    opening = [first._replace(text=command, sized=False), Token("sign", "{", first.end, first.end)]
    return [*opening, *label, last._replace(text="}", sized=False)]
