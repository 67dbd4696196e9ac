"""Equations that nobody writes down, because notation says them or an earlier equation covers them."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from derive.documents.judge.facts import POINT, TIME, Fact, is_unknown
from derive.terms import ONE, ZERO, Term, node

_NEARBY = 8  # facts
_BASES = [
    *([f"{axis}{mark}" for axis in "ijk"] for mark in ("hat", "bold", "vec", "boldhat", "hatbold")),
    *([f"{axis}{mark}" for axis in "xyz"] for mark in ("boldhat", "hatbold")),
]
_DOTTED = re.compile(r"(.+?)(d{1,3})ot(bold|vec)?")
_DIFFERENTIAL = re.compile(r"d(?:[A-Za-z]|theta|varphi|phi|psi|rho|tau|omega|xi|eta|mu|nu|sigma|alpha|beta)")
_PRIMED = re.compile(r"(y)((?:prime)+)")


def implied_facts(terms: Sequence[Term]) -> Iterator[Fact]:
    """A bar is a mean, s a sample's spread, a dot or a prime a derivative, and a star may be a conjugate."""
    parts = list(dict.fromkeys(part for term in terms for part in term.walk()))
    symbols = [part for part in parts if part.kind == "sym"]
    for part in parts:
        if part.kind in ("sum", "prod") and part.args[2] == ONE:
            yield from _means(part, symbols)
            yield from _spreads(part, symbols)
        elif part.kind == "apply" and len(part.args) == 2 and "'" in part.args[0].text[1:]:
            yield _prime(part.args[0])
        elif part.kind == "sym" and (found := _DOTTED.fullmatch(part.stem) or _PRIMED.fullmatch(part.stem)):
            yield _rate(part, found)
    yield from _conjugates(parts, symbols)
    yield from _unit_vectors(parts, symbols)


def _data(total: Term) -> list[Term]:
    return list(dict.fromkeys(p for p in total.args[0].walk() if p.kind == "sym" and total.args[1] in p.args))


def _means(total: Term, symbols: list[Term]) -> Iterator[Fact]:
    index, count = total.args[1], total.args[3]
    for datum in _data(total):
        kept = tuple(other for other in datum.args if other != index)
        for mean in symbols:  # a dot stands for the index that is averaged
            if mean.stem == f"{datum.stem}bar" and tuple(i for i in mean.args if i.kind != "mark") == kept:
                average = node("div", node("sum", datum, index, ONE, count), count)
                yield Fact(mean, average, note=f"the bar as the mean of {datum.text}")


def _spreads(total: Term, symbols: list[Term]) -> Iterator[Fact]:
    """s_x or s is the deviation of the x_i, and s_xy their covariance with the y_i."""
    index, count = total.args[1], total.args[3]
    data = {datum.stem: datum for datum in _data(total) if len(datum.args) == 1}
    for symbol in (symbol for symbol in symbols if symbol.stem == "s" and len(symbol.args) < 3):
        stems = [letter.text for letter in symbol.args] or list(data)[: len(data) == 1]
        if stems and all(stem in data and Term("sym", f"{stem}bar") in symbols for stem in stems):
            first, last = (
                node("add", data[s], node("neg", Term("sym", f"{s}bar"))) for s in (stems[0], stems[-1])
            )
            products = node("sum", node("mul", first, last), index, ONE, count)
            moment = node("div", products, node("add", count, node("neg", ONE)))
            if len(stems) == 2:
                yield Fact(symbol, moment, note=f"{symbol.text} as the sample covariance")
            else:
                yield Fact(
                    symbol, node("call", moment, text="sqrt"), note=f"{symbol.text} as the sample deviation"
                )


def _conjugates(parts: list[Term], symbols: list[Term]) -> Iterator[Fact]:
    """Only beside a modulus or another conjugate; elsewhere a star marks a special value."""
    if any(
        part.kind == "call" and part.text in ("abs", "conjugate", "adjoint", "re", "im") for part in parts
    ):
        for starred in (symbol for symbol in symbols if symbol.stem.endswith("star")):
            plain = Term("sym", starred.text.replace("star", "", 1), starred.args)
            if plain in symbols:
                yield Fact(starred, node("call", plain, text="conjugate"), note="the star as a conjugate")


def _unit_vectors(parts: list[Term], symbols: list[Term]) -> Iterator[Fact]:
    """Only two or three of a set show that it is meant, since k alone may be a wave vector."""
    if any(part.kind in ("matrix", "nabla") or part.text in ("cross", "dot") for part in parts):
        for basis in _BASES:
            written = [symbol for symbol in symbols if symbol.text in basis]
            for symbol in written if len(written) > 1 else ():
                column = (node("row", ONE if name == symbol.text else ZERO) for name in basis)
                yield Fact(symbol, node("matrix", *column), note="the unit vectors of the axes")


def instances(facts: Sequence[Fact], sides: Sequence[Term], shaped: Container[str]) -> Iterator[Fact]:
    """What is said of p and q is said of p_i and q_i, where the link has only those."""
    symbols = [part for side in sides for part in side.walk() if part.kind == "sym"]
    written = {symbol.text for symbol in symbols}
    families: dict[tuple[Term, ...], dict[Term, Term]] = {}
    for symbol in symbols:
        if symbol.args and symbol.stem not in written:
            families.setdefault(symbol.args, {})[Term("sym", symbol.stem)] = symbol
    for fact in facts:
        own = {p for side in (fact.left, fact.right) for p in side.walk() if p.kind == "sym"}
        for indices, family in families.items():
            rest = {symbol.text for symbol in own - family.keys()}
            if len(own & family.keys()) > 1 and rest <= written and not any(name in shaped for name in rest):
                yield replace(fact, left=fact.left.rewrite(family.get), right=fact.right.rewrite(family.get))
            elif (
                fact.left in family
                and fact.left.text in shaped
                and len(indices) == 1
                and indices[0].kind == "sym"
            ):
                yield replace(fact, left=family[fact.left], right=node("entry", fact.right, *indices))


def differentials(facts: Sequence[Fact], sides: Sequence[Term]) -> Iterator[Fact]:
    """An equation between quantities gives one between those of their differentials that the text has."""
    around = [*sides, *(side for fact in facts[:_NEARBY] for side in (fact.left, fact.right))]
    symbols = {part.text: part for side in around for part in side.walk() if part.kind == "sym"}

    def differential(term: Term) -> list[Term]:
        moving = dict.fromkeys(p for p in term.walk() if p.kind == "sym" and f"d{p.text}" in symbols)
        if term in moving:
            return [symbols[f"d{term.text}"]]
        return [node("mul", node("diff", term, part, ONE), symbols[f"d{part.text}"]) for part in moving]

    for fact in facts if all(any(map(is_differential, side.walk())) for side in sides) else ():
        terms = differential(fact.left), differential(fact.right)
        explicit = not any(map(is_unknown, [*fact.left.walk(), *fact.right.walk()]))
        if all(terms) and explicit and not any(map(is_differential, fact.left.walk())):
            left, right = (each[0] if len(each) == 1 else node("add", *each) for each in terms)
            fixed = sorted(name for name in fact.names if f"d{name}" not in symbols and name != "e")
            proviso = f"constant {', '.join(fixed)}" * bool(fixed)
            yield replace(fact, left=left, right=right, proviso=proviso)


def is_differential(term: Term) -> bool:
    return term.kind == "sym" and bool(_DIFFERENTIAL.fullmatch(term.stem))


def _prime(head: Term) -> Fact:
    plain = Term("sym", head.text.replace("'", ""), head.args)
    order = Term("num", str(head.text.count("'")))
    slope = node("diff", node("apply", plain, POINT), POINT, order)
    return Fact(node("apply", head, POINT), slope, note="the prime as a derivative")


def _rate(symbol: Term, found: re.Match[str]) -> Fact:
    dotted = found.re is _DOTTED
    stem = found[1] + ((found[3] or "") if dotted else "")
    plain = Term("sym", stem + symbol.text[len(symbol.stem) :], symbol.args)
    order = Term("num", str(len(found[2]) if dotted else found[2].count("prime")))
    slope = node("diff", plain, TIME if dotted else Term("sym", "x"), order)
    return Fact(symbol, slope, note=f"the {'dot' if dotted else 'prime'} as a derivative")
