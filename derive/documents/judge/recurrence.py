"""An equation in x_t holds at every t: at t - 1, at t + 1 and at 0."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive.documents.judge.facts import Fact
from derive.terms import Term, node

Index = tuple[str, int]  # a letter, or none, and what is added to it

_COUNTERS = frozenset("tnkij")
_INDEX = re.compile(r"\{?([a-z]?)([+-]?\d{1,2})?\}?")
_MOST = 12


def shifted_facts(facts: Sequence[Fact], sides: Sequence[Term]) -> list[Fact]:
    """Each equation for a term of a sequence, at the other terms of it that the link has."""
    written = {part for side in sides for part in side.walk() if part.kind == "sym"}
    wanted = sorted((part.stem, index) for part in written if (index := _index(part)))
    return list(dict.fromkeys(new for fact in facts for new in _shifts(fact, wanted)))[:_MOST]


def _shifts(fact: Fact, wanted: list[tuple[str, Index]]) -> Iterator[Fact]:
    own = _index(fact.left)
    if own is None or own[0] not in _COUNTERS or fact.right.has("sum", "prod", "int", "diff", "opaque"):
        return
    symbols = [part for part in fact.right.walk() if part.kind == "sym" and part.mentions(own[0])]
    indices = [_index(symbol) for symbol in symbols if symbol.args]
    # Without a lag or a power, the subscript may be a mere label.
    if (
        not symbols
        or None in indices
        or (set(indices) == {own} and all(s.args for s in symbols) and own[0] != "t")
    ):
        return
    for stem, (letter, offset) in wanted:
        if stem == fact.left.stem and letter in ("", own[0]) and (letter, offset) != own:
            step = letter, offset - own[1]
            yield replace(fact, left=_moved(fact.left, own[0], step), right=_moved(fact.right, own[0], step))


def _index(term: Term) -> Index | None:
    found = _INDEX.fullmatch(term.text[len(term.stem) + 1 :]) if term.kind == "sym" and term.args else None
    if not found or not (found[1] or found[2]) or (found[1] and (found[2] or "+")[0] not in "+-"):
        return None
    return found[1], int(found[2] or 0)


def _term(letter: str, offset: int) -> Term:
    size = Term("num", str(abs(offset)))
    number = node("neg", size) if offset < 0 else size
    return (
        number if not letter else node("add", Term("sym", letter), number) if offset else Term("sym", letter)
    )


def _moved(term: Term, counter: str, step: Index) -> Term:
    def change(part: Term) -> Term | None:
        if part == Term("sym", counter):
            return _term(*step)
        index = _index(part)
        if index is None or index[0] != counter:
            return None
        letter, offset = step[0], index[1] + step[1]
        label = f"{{{letter}{offset:+}}}" if letter and offset else letter or str(offset)
        return Term("sym", f"{part.stem}_{label}", [_term(letter, offset)])

    return term.rewrite(change)
