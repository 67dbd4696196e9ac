"""Looks for one small edit that makes a link hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise

from derive.checker.models.trial import Trial
from derive.documents.judge.facts import is_formal, is_unknown, quantities
from derive.documents.judge.units import is_unit
from derive.terms import BINDERS, ONE, TWO, ZERO, Term, node, product

Rebuild = Callable[[Term], Term]

_FACTORS = (Fraction(2), Fraction(1, 2), Fraction(3), Fraction(1, 3))
_SIBLINGS = {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh", "tan": "cot", "cot": "tan"}
_LARGEST_FACTOR = 16
_MOST_EDITS = 150


@dataclass(frozen=True, slots=True)
class Edit:
    """In `wording`, # is the old part, #0 and #1 its operands, #r0 and #r1 those less a coefficient.

    It may also be "flip", "drop term" or "drop factor".
    """

    kind: str  # sign, number, factor, exponent, function, order, symbol or omission
    old: Term
    wording: str
    edited: Term  # the whole side
    in_unknown: bool  # inside an unknown function, which may have any symmetry


@dataclass(frozen=True, slots=True)
class _Site:
    term: Term
    parent: Term | None
    rebuild: Rebuild
    in_unknown: bool

    def edit(self, kind: str, new: Term, wording: str) -> Edit:
        return Edit(kind, self.term, wording, self.rebuild(new), self.in_unknown)

    @property
    def is_whole_term(self) -> bool:
        """Scaling a factor is the same as scaling its product."""
        parent = self.parent
        inner = parent is not None and parent.kind in ("mul", "div", "neg", "pm")
        return not inner and self.term.kind != "row"


def _sites(term: Term, parent: Term | None, rebuild: Rebuild, in_unknown: bool) -> Iterator[_Site]:
    if term.kind in ("mark", "none") or is_unit(term):
        return
    if term.text != "slope":
        yield _Site(term, parent, rebuild, in_unknown)
    for k, child in enumerate(term.args if term.kind not in ("sym", "opaque") else ()):
        fixed = (term.kind == "apply" and k == 0) or (term.kind in (*BINDERS, "diff") and k == 1)
        fixed = fixed or (term.kind == "entry" and k > 0)
        variance = term.text == "cov" and term.args[0] == term.args[1]
        if fixed or (k > 0 and (term.text == "slope" or variance)) or (term.kind == "cases" and k % 2):
            continue

        def inner(new: Term, k: int = k, both: bool = variance) -> Term:
            return rebuild(term.with_args([*term.args[:k], *[new] * (1 + both), *term.args[k + 1 + both :]]))

        yield from _sites(child, term, inner, in_unknown or term.kind == "apply")


def number(value: Fraction) -> Term:
    size = Term("num", str(abs(value.numerator)))
    size = size if value.denominator == 1 else node("div", size, Term("num", str(value.denominator)))
    return node("neg", size) if value < 0 else size


def latex_of(value: Fraction) -> str:
    size = abs(value)
    return "-" * (value < 0) + (
        str(size) if size.denominator == 1 else rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
    )


def _coefficient(term: Term, slot: str) -> tuple[int, str]:
    """The whole number in front, and the wording for the rest."""
    if term.is_integer:
        return int(term.text), ""
    if term.kind == "mul" and term.args[0].is_integer:
        return int(term.args[0].text), f"#r{slot}"
    return 1, f"#{slot}"


def _times(count: int, rest: str, term: Term) -> str:
    if count == 1 and rest:
        return rest
    return f"{count}({rest})" if term.kind in ("add", "neg") else f"{count}{rest}"


def _scaled(site: _Site, factor: Fraction) -> Edit:
    term = site.term
    if term.is_integer:
        value = factor * int(term.text)
        return site.edit("number", number(value), latex_of(value))
    if factor == -1:
        return site.edit("sign", term.args[0] if term.kind == "neg" else node("neg", term), "flip")
    if term.kind == "div" and factor > 0:
        (p, above), (q, below) = map(_coefficient, term.args, "01")
        value = factor * p / q if q else factor
        above, below = map(_times, value.as_integer_ratio(), (above, below), term.args)
        return site.edit("factor", node("mul", number(factor), term), rf"\frac{{{above}}}{{{below}}}")
    core, sign = ("#0", "-") if term.kind == "neg" else ("#", "")
    core = f"({core})" if (term.args[0] if term.kind == "neg" else term).kind == "add" else core
    sign = "" if factor > 0 and not sign else "-" if (factor > 0) == bool(sign) else "+"
    return site.edit(
        "factor", node("mul", number(factor), term), rf"{sign}{latex_of(abs(factor))} \cdot {core}"
    )


def _digits(new: int, site: _Site, *, raised: bool) -> str:
    """A coefficient of 1 is not written."""
    factors = site.parent.args if site.parent and site.parent.kind == "mul" else ()
    leads = factors and factors[0] is site.term and factors[1].kind in ("sym", "apply")
    if new == 1 and leads and factors[1].start - site.term.end < 2:
        return ""
    return f"{{{new}}}" if raised and new > 9 else str(new)


def _common_edits(sites: list[_Site]) -> Iterator[Edit]:
    """Signs, digits and exponents."""
    for site in sites:
        limit = (
            site.parent is not None
            and site.parent.kind in ("sum", "prod")
            and site.parent.args[0] is not site.term
        )
        if site.is_whole_term and site.term != ZERO and not limit:
            yield _scaled(site, Fraction(-1))
    for site in sites:
        term, parent = site.term, site.parent
        if term.is_integer and len(term.text) < 4:
            value = int(term.text)
            raised = parent is not None and parent.kind == "pow" and parent.args[1] is term
            for new in dict.fromkeys((value - 1, value + 1, 2 * value, value // 2, 1, value - 2, value + 2)):
                if new > 0 and new != value:
                    kind = "exponent" if raised else "number"
                    yield site.edit(kind, Term("num", str(new)), _digits(new, site, raised=raised))
        elif term.kind == "div":
            whole = term.args[0] == ONE and term.args[1].kind == "sym"
            yield site.edit("factor", node("div", *reversed(term.args)), "#1" if whole else r"\frac{#1}{#0}")


def _rarer_edits(sites: list[_Site]) -> Iterator[Edit]:
    for site in sites:
        term, parent = site.term, site.parent
        if term.kind == "call" and len(term.args) == 1 and term.text not in ("transpose", "abs"):
            yield site.edit("function", term.args[0], "(#0)")
            if term.text in _SIBLINGS:
                yield site.edit(
                    "function",
                    node("call", *term.args, text=_SIBLINGS[term.text]),
                    f"\\{_SIBLINGS[term.text]}(#0)",
                )
        for k, pair in enumerate(pairwise(term.args) if term.kind == "mul" else ()):
            if all(
                factor.text == "transpose" or (factor.kind == "pow" and factor.args[1].kind == "neg")
                for factor in pair
            ):
                both = Term("mul", "", pair, pair[0].start, pair[1].end)
                swapped = term.with_args([*term.args[:k], *pair[::-1], *term.args[k + 2 :]])
                yield Edit("order", both, "#1 #0", site.rebuild(swapped), site.in_unknown)
        bare = parent is None or parent.kind != "pow" or parent.args[0] is not term
        powerable = term.kind in ("sym", "call", "const") or (term.kind == "add" and not site.is_whole_term)
        if bare and powerable and term.text != "transpose":
            yield site.edit("exponent", node("pow", term, TWO), "#^2")
            yield site.edit("exponent", node("pow", term, node("neg", ONE)), "#^{-1}")
    for site in sites:
        if site.is_whole_term and site.term.kind != "num":
            yield from (_scaled(site, factor) for factor in _FACTORS)


def _risky_edits(sites: list[_Site], symbols: list[Term], source: Callable[[Term], str]) -> Iterator[Edit]:
    """These would also undo a substitution, so they count only where both sides have the same symbols."""
    for site in sites:
        term = site.term
        if term.kind == "sym":
            yield from (site.edit("symbol", other, source(other)) for other in symbols if other != term)
        if site.parent and site.parent.kind == "mul" and term.kind in ("sym", "pow", "add"):
            yield site.edit("omission", ONE, "drop factor")
        may_vanish = is_formal(term) or term.has("sum") or any(map(is_unknown, term.walk()))
        if site.parent and site.parent.kind == "add" and not may_vanish:
            yield site.edit("omission", ZERO, "drop term")
        if site.is_whole_term and term.kind != "num" and (site.parent is None or site.parent.kind == "add"):
            for symbol in symbols:
                inner = "(#)" if term.kind == "add" else "#"
                yield site.edit("symbol", product([term, symbol]), f"{inner} \\, {source(symbol)}")


def _solved_edits(trial: Trial, sites: list[_Site], other: Term) -> Iterator[Edit]:
    """Where the side is linear in a part, one division gives the factor that the part lacks."""
    for site in sites:
        if (site.is_whole_term or site.term.is_integer) and site.term != ZERO:
            without = node("neg", site.rebuild(node("mul", ZERO, site.term)))
            factor = trial.ratio(
                node("add", other, without), node("add", site.rebuild(site.term), without), 360
            )
            if factor and _is_small_change(site, factor):
                yield _scaled(site, factor)


def _is_small_change(site: _Site, factor: Fraction) -> bool:
    if site.term.is_integer and (factor * int(site.term.text)).denominator == 1:
        return 1 / _LARGEST_FACTOR < abs(float(factor)) < _LARGEST_FACTOR
    return site.is_whole_term and max(abs(factor.numerator), factor.denominator) <= _LARGEST_FACTOR


def common_edits(side: Term, most: int | None = _MOST_EDITS) -> list[Edit]:
    """The side with one sign, digit or exponent changed, in each way."""
    return list(islice(_common_edits(list(_sites(side, None, lambda new: new, False))), most))


def find_edit(
    trial: Trial, side: Term, other: Term, source: Callable[[Term], str], *, same_symbols: bool
) -> Edit | None:
    """An edit of `side` that makes it equal to `other`."""
    sites = list(_sites(side, None, lambda new: new, False))
    sites.sort(key=lambda site: not site.term.is_integer)
    stages = [_common_edits(sites), _solved_edits(trial, sites, other), _rarer_edits(sites)]
    if same_symbols:
        names = quantities(side) | quantities(other)
        parts = [part for term in (side, other) for part in term.walk() if part.kind == "sym"]
        symbols = list(dict.fromkeys(part for part in parts if quantities(part) & names and source(part)))
        stages.append(_risky_edits(sites, symbols[:8], source))
    for stage in stages:
        for edit in stage:
            sample = trial.first(edit.edited, other, tries=3)
            # Two sides that both vanish agree for no good reason.
            telling = sample and (not sample.left.contains(0) or other == ZERO)
            if sample and telling and sample.agrees and trial.holds(edit.edited, other, points=5):
                return edit
    return None


def canonical(term: Term, as_ordered: bool = False) -> Term:
    """In a fixed order or as it is, and without the ones and zeros that an edit leaves behind."""
    if term.kind == "sym":
        return term
    args = [canonical(argument, as_ordered) for argument in term.args]
    if term.kind in ("mul", "add"):
        args = [part for arg in args for part in (arg.args if arg.kind == term.kind else [arg])]
        args = [part for part in args if part != (ONE if term.kind == "mul" else ZERO)]
        args = args if as_ordered else sorted(args, key=repr)
    if term.kind == "neg" and args[0].kind == "neg":
        return args[0].args[0]
    trivial = (
        len(args) == 1 if term.kind in ("mul", "add") else term.kind in ("pow", "div") and args[1] == ONE
    )
    return args[0] if trivial else term.with_args(args)
