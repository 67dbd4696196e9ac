"""Rewrites what people type in haste, or to fit a line, as the tokens that the parser expects."""

import re

from derive.reader.cursor import nesting
from derive.reader.tokens import THIN, TIGHT, Token
from derive.reader.vocabulary import DECORATIONS, RELATIONS

_PRIMES = (r"\prime", "'")
# Long names may follow a factor, as in rcos(x). Short ones could be products, so they must stand alone.
_BARE_NAME = re.compile(
    r"(?:(?:arc)?(?:sin|cos|tan|cot)h?|exp|log|^(?:ln|c?tg|sec|csc|erf|max|min|det))(?=x?$)"
)
_ONLY_BEFORE_BRACKETS = ("tg", "sec", "max", "min", "det")
_ENDS_NUMERATOR = {"+", "-", "/", ",", "&", r"\\", r"\cdot", r"\times", r"\pm", r"\int", *RELATIONS}
_LONGEST_NUMERATOR = 40  # tokens


def spelt_out(tokens: list[Token]) -> list[Token]:
    return _slashes_as_fractions(_bare_names(_marks_apart(_plain_nabla(tokens))))


def _plain_nabla(tokens: list[Token]) -> list[Token]:
    """Without the arrow or the bold type that some give it."""
    kept: list[Token] = []
    for token in tokens:
        kept.append(token)
        texts = [each.text for each in kept[-4:]]
        if texts[1:] == ["{", r"\nabla", "}"] and texts[0] in DECORATIONS:
            kept[-4:] = [kept[-4]._replace(text=r"\nabla", end=token.end)]
        elif token.text == r"\nabla" and len(texts) > 1 and texts[-2] in DECORATIONS:
            kept[-2:] = [kept[-2]._replace(text=r"\nabla", end=token.end)]
    return kept


def _marks_apart(tokens: list[Token]) -> list[Token]:
    """`x^{\\prime 2}` as `x'^{2}`: the primes belong to the name, and the rest is a power."""
    kept: list[Token] = []
    for at, token in enumerate(tokens):
        opens = [each.text for each in kept[-2:]] == ["^", "{"]
        if opens and token.text in _PRIMES and _has_power(tokens, at):
            kept.insert(-2, token._replace(text="'"))
        else:
            kept.append(token)
    return kept


def _has_power(tokens: list[Token], at: int) -> bool:
    while at < len(tokens) and tokens[at].text in _PRIMES:
        at += 1
    return at < len(tokens) and tokens[at].text != "}"


def _bare_names(tokens: list[Token]) -> list[Token]:
    """`sin(x)` without its backslash is not s times i times n(x)."""
    kept: list[Token] = []
    run: list[Token] = []
    for token in [*tokens, Token("end", "", 0, 0)]:
        is_letter = token.kind == "letter" and len(token.text) == 1
        if run and not (is_letter and token.gap == TIGHT):
            scripted = bool(kept) and kept[-1].text in ("_", "^")
            kept += run if scripted else _with_name(run, token)
            run = []
        (run if is_letter else kept).append(token)
    return kept[:-1]


def _with_name(run: list[Token], following: Token) -> list[Token]:
    found = _BARE_NAME.search("".join(token.text for token in run))
    if found is None:
        return run
    first, last, name = found.start(), found.end(), found.group()
    if first == 1 and run[0].text == "a" and name.startswith(("sin", "cos", "tan", "cot")):
        return [run[0]._replace(kind="sign", text=f"a{name}", end=run[last - 1].end), *run[last:]]  # unclear
    operand = following.kind in ("letter", "digit") or following.text in ("[", "{", "^", "_", "|", r"\frac")
    if following.text != "(" and (name in _ONLY_BEFORE_BRACKETS or not (operand or last < len(run))):
        return run
    return [*run[:first], run[first]._replace(kind="word", text=name, end=run[last - 1].end), *run[last:]]


def _slashes_as_fractions(tokens: list[Token]) -> list[Token]:
    """`dy/dx` as `\\frac{dy}{dx}`: its two d do not cancel."""
    kept: list[Token] = []
    at = 0
    while at < len(tokens):
        end = _denominator_end(tokens, at + 1) if tokens[at].text == "/" else None
        first = _numerator_start(kept, tokens[at + 1].text) if end else None
        if end is None or first is None:
            kept.append(tokens[at])
            at += 1
            continue
        above, below = kept[first:], tokens[at + 1 : end]
        fraction = Token("sign", r"\frac", above[0].start, above[0].start, above[0].gap)
        kept[first:] = [fraction, *_braced(above), *_braced(below)]
        at = end
    return kept


def _braced(tokens: list[Token]) -> list[Token]:
    start, end = tokens[0].start, tokens[-1].end
    return [Token("sign", "{", start, start), *tokens, Token("sign", "}", end, end)]


def _is_differential(tokens: list[Token], at: int) -> bool:
    """An italic d with a subscript, or with a set space after it, is a factor."""
    if at + 1 >= len(tokens) or tokens[at].text not in ("d", r"\partial"):
        return False
    following = tokens[at + 1]
    return following.text != "_" and not (tokens[at].kind == "letter" and following.gap >= THIN)


def _numerator_start(tokens: list[Token], sign: str) -> int | None:
    depth = 0
    for at in range(len(tokens) - 1, max(len(tokens) - _LONGEST_NUMERATOR, 0) - 1, -1):
        depth -= nesting(tokens[at])
        if depth < 0 or (depth == 0 and tokens[at].text in _ENDS_NUMERATOR):
            return None
        before = tokens[at - 1] if at else Token("sign", "", 0, 0)
        if depth == 0 and tokens[at].text == sign and before.text not in ("_", "^", *DECORATIONS):
            alone = at == len(tokens) - 1 and before.kind not in ("letter", "digit")
            return at if alone or _is_differential(tokens, at) else None
    return None


def _denominator_end(tokens: list[Token], at: int) -> int | None:
    """After `dx^2` or `\\partial x \\partial y`; None if no differential starts at `at`."""
    if not _is_differential(tokens, at):
        return None
    end = at + 1
    while end < len(tokens) and tokens[end].text in DECORATIONS:
        end += 1
    if end == len(tokens) or not (tokens[end].kind == "letter" or tokens[end - 1].text in DECORATIONS):
        return None
    end = _after_group(tokens, end)
    while end < len(tokens) and tokens[end].text in ("_", "^", "'"):
        end = end + 1 if tokens[end].text == "'" else _after_group(tokens, end + 1)
    mixed = tokens[at].text == r"\partial" and end < len(tokens) and tokens[end].text == r"\partial"
    further = _denominator_end(tokens, end) if mixed and end - at < 9 and _is_last(tokens, end) else None
    return further or end


def _is_last(tokens: list[Token], at: int) -> bool:
    """Whether the partial sign at `at` closes one derivative, rather than opening the next."""
    ahead = [token.text for token in tokens[at + 1 : at + 9]]
    return "/" not in ahead[: next((k for k, text in enumerate(ahead) if text in ("+", "-", "=")), None)]


def _after_group(tokens: list[Token], at: int) -> int:
    depth = 0
    while at < len(tokens):
        depth, at = depth + nesting(tokens[at]), at + 1
        if depth <= 0:
            break
    return min(at, len(tokens))
