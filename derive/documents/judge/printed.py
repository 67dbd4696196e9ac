"""Printed numbers: which of them are rounded, and what range of values each stands for."""

from derive.documents.judge.units import is_unit
from derive.terms import ONE, Term, node

_TEN, _NEARLY = Term("num", "10"), Term("num", "0.1")


def literals(term: Term) -> list[Term]:
    """The numbers in it, without exponents, limits and powers of ten."""
    if term.kind == "num":
        return [term]
    if term.kind == "sym" or (term.kind == "pow" and term.args[0] == _TEN):
        return []
    exact = term.kind in ("pow", "diff", "sum", "prod") or term.text == "root"
    inside = term.args[:1] if exact else term.args
    decimal_exponent = [term.args[1]] if term.kind == "pow" and "." in term.args[1].text else []
    return [found for part in inside for found in literals(part)] + decimal_exponent


def has_decimals(term: Term) -> bool:
    return any("." in number.text for number in literals(term))


def result_literal(term: Term) -> Term | None:
    """The one number of a side such as `1.18 D` or `3.2 \\times 10^4` N."""
    found = literals(term)
    return found[0] if len(found) == 1 and not term.has("add", "call", "int", "at", "sum", "lim") else None


def significant_digits(number: Term) -> int:
    return len(number.text.replace(".", "").lstrip("0"))


def _last_place(number: Term) -> int:
    """The power of ten of the last digit that counts. Trailing zeros may be padding, down to two digits."""
    if "." in number.text:
        return -len(number.text.partition(".")[2])
    return min(len(number.text) - len(number.text.rstrip("0")), max(len(number.text) - 2, 0))


def _widen(term: Term, numbers: list[Term], shift: str, reach: str) -> Term:
    def change(part: Term) -> Term | None:
        if not any(part is number for number in numbers):
            return None
        place = _last_place(part)
        exponent = Term("num", str(abs(place)))
        unit = node("pow", _TEN, node("neg", exponent) if place < 0 else exponent)
        middle = node("add", part, node("mul", Term("num", shift), unit))
        return node("about", middle, node("mul", Term("num", reach), unit))

    return term.rewrite(change)


def _as_result(term: Term, numbers: list[Term]) -> Term:
    """Rounded or cut: from half a unit below to just under one above."""
    return _widen(term, numbers, "0.2499", "0.74991")


def as_input(term: Term) -> Term:
    """Numbers such as 0.5 and 2.5 are taken to be exact."""
    digits = [(number, significant_digits(number)) for number in literals(term) if "." in number.text]
    return _widen(
        term, [n for n, count in digits if count > 2 or (count == 2 and n.text[-1] != "5")], "0", "0.5"
    )


def ranges(left: Term, right: Term, bodies: list[Term], *, inputs: bool) -> tuple[Term, Term] | None:
    """The sides with their rounded numbers widened; None if every number is exact."""
    if right.kind == "pow" and right.args[0] == _TEN and left.kind == "mul" and not _is_symbolic(left):
        return left, node("mul", node("about", ONE, _NEARLY), right)  # a bare power of ten
    swapped = result_literal(left) is not None and len(literals(right)) != 1 and not _is_symbolic(left)
    working, result = (right, left) if swapped else (left, right)
    numbers = [number for number in literals(result) if "." in number.text]
    lone = result_literal(result)
    if lone and not numbers:
        sources = [working, *bodies]
        inexact = any(has_decimals(t) or t.has("div", "call", "const") for t in sources)
        measured = any(is_unit(part) for term in sources for part in term.walk())
        rounded = (inexact or measured) and (len(lone.text) > 1 or any(map(has_decimals, sources)))
        padded = _last_place(lone) > 0 and len(lone.text) > 3
        numbers = [lone] * (rounded or padded)
    if not numbers and not has_decimals(working):
        return None
    return as_input(working) if inputs else working, _as_result(result, numbers)


def _is_symbolic(term: Term) -> bool:
    return any(part.kind == "sym" and not is_unit(part) for part in term.walk())


def reprint(number: Term, value: float, decimal: str) -> str:
    """`value` to as many digits as `number` shows."""
    digits = max(significant_digits(number), len(str(int(abs(value)))), 3)
    return f"{value:.{digits}g}".replace(".", decimal)
