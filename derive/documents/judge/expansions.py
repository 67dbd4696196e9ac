"""Recognises a lone equation as a false expansion, rather than an equation to solve."""

from fractions import Fraction

from derive.checker.models.trial import Trial
from derive.documents.judge.facts import quantities
from derive.documents.judge.repairs import latex_of
from derive.terms import NONE, ONE, TWO, Term, node, product


def expansion_slip(trial: Trial, left: Term, right: Term, source: str) -> str | None:
    """The fix, which may be empty; None if the equation does not look like an expansion."""
    symbols = list(dict.fromkeys(part for part in right.walk() if part.kind == "sym"))
    gap = node("add", left, node("neg", right))
    if not quantities(right):
        return "" if _is_constant(trial, left) and left.has("call") else None
    if quantities(left) != quantities(right) or len(symbols) > 6:
        return None
    factored = [
        any(p.kind in ("mul", "pow") and any(a.kind == "add" for a in p.args) for p in s.walk())
        for s in (left, right)
    ]
    if factored[0] != factored[1] and (left if factored[1] else right).kind == "add":
        powers = [_power_of(trial, gap, symbol) for symbol in symbols]
        if None not in powers and (len(symbols) > 1 or _is_lower_order(trial, gap, left, symbols[0])):
            factors = [(symbol, power) for symbol, power in zip(symbols, powers, strict=True) if power]
            monomial = product([node("pow", symbol, Term("num", str(power))) for symbol, power in factors])
            if coefficient := trial.ratio(gap, monomial, 64):
                letters = " ".join(source[s.start : s.end] + (f"^{n}" if n != 1 else "") for s, n in factors)
                size = "" if abs(coefficient) == 1 and letters else latex_of(abs(coefficient))
                return (
                    f"it would hold with {'+' if coefficient > 0 else '-'} {size}{letters} as a further term"
                )
    for whole, other in ((left, right), (right, left)):
        if any(trial.holds(guess, other) for guess in _distributed(whole)):
            return "this function does not distribute over the terms or factors of its argument"
    return None


def _is_constant(trial: Trial, term: Term) -> bool:
    values = [sample.left for _, sample in zip(range(3), trial.samples(term, ONE), strict=False)]
    return len(values) == 3 and values[0].overlaps(values[1]) and values[0].overlaps(values[2])


def _power_of(trial: Trial, term: Term, symbol: Term) -> int | None:
    """n, if doubling the symbol multiplies the term by 2^n."""
    ratio = trial.ratio(node("at", term, symbol, NONE, node("mul", TWO, symbol)), term, 1)
    return next((n for n in range(9) if ratio == Fraction(2**n)), None)


def _is_lower_order(trial: Trial, gap: Term, side: Term, symbol: Term) -> bool:
    far = node("at", node("div", gap, side), symbol, NONE, Term("num", "1000000000"))
    sample = trial.first(far, ONE)
    return sample is not None and bool(sample.left.abs_upper() < 1e-6)


def _distributed(term: Term) -> list[Term]:
    """f(a + b) as f(a) + f(b), and log(ab) as log(a) log(b)."""
    at = 0 if term.kind == "call" or (term.kind == "pow" and term.args[0].kind != "const") else 1
    if term.kind not in ("call", "pow", "div") or len(quantities(term)) < 2:
        return []
    inner = term.args[at]
    pieces = [
        (
            part.kind == "neg",
            term.with_args(
                [*term.args[:at], part.args[0] if part.kind == "neg" else part, *term.args[at + 1 :]]
            ),
        )
        for part in inner.args
    ]
    signed = [node("neg", piece) if negative else piece for negative, piece in pieces]
    if inner.kind == "add":
        return [node("add", *signed)]
    return [node(inner.kind, *signed)] if inner.kind in ("mul", "div") and term.kind == "call" else []
