"""Sets derived results beside printed ones. The only reader of the printed results."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from itertools import product
from os import cpu_count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.balls import Program
from derive.checker.bounds import bound
from derive.checker.consequence import follows
from derive.checker.identity import verify_quietly
from derive.checker.verdict import Status, Verdict
from derive.checker.worker import run_limited
from derive.errors import DeriveError
from derive.loading import load
from derive.mechanics.catalogue import BUILT_INS
from derive.steps.derivation import Derivation
from derive.steps.display import inline
from derive.steps.domain import Domain, with_values
from derive.steps.move import holds
from derive.steps.step import Step
from derive.units import parse_unit
from identities.printed.entry import Figure, Printed, Text, Units

SUBJECTS = ("shear", "torsion", "combined", "rope", "column")
LOOSE = 0.05  # how far what the text offers as an approximation may be off
_SECONDS_EACH = 900
_GRID = [sp.Rational(step, 36) for step in range(37)]


@dataclass(frozen=True, slots=True)
class Claim:
    id: str
    source: str
    place: str
    printed: str
    derived: str
    verdict: str
    note: str


@dataclass(frozen=True, slots=True)
class Audit:
    claims: list[Claim]
    steps: dict[str, Counter[str]]  # for each derivation, how many steps have each status

    @property
    def stands(self) -> bool:
        return not any(counts[Status.REFUTED] for counts in self.steps.values())


def texts() -> list[Text]:
    return [import_module(f"identities.printed.{subject}").TEXT for subject in SUBJECTS]


def audit(name: str | None = None, progress: Callable[[int, int], None] = lambda done, total: None) -> Audit:
    """Audit a subject, a built-in derivation, or all. `progress` hears how many derivations are done."""
    if name is not None and name not in BUILT_INS:
        raise DeriveError(f"no printed results belong to {name!r}. Audit one of: {', '.join(BUILT_INS)}")
    chosen = [
        (text, entry)
        for text in texts()
        for entry in text.entries
        if name in (None, text.subject, _derivation_of(entry))
    ]
    needed = [
        built_in for built_in in BUILT_INS if any(_derivation_of(entry) == built_in for _, entry in chosen)
    ]

    progress(0, len(needed))
    pool = ThreadPoolExecutor(cpu_count())
    try:
        # The last are the longest, so they start first.
        jobs = {
            built_in: pool.submit(run_limited, _derive_and_compare, built_in, timeout=_SECONDS_EACH)
            for built_in in reversed(needed)
        }
        for count, _ in enumerate(as_completed(jobs.values()), start=1):
            progress(count, len(needed))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    done = {built_in: jobs[built_in].result() for built_in in needed}
    compared = {claim.id: claim for claims, _ in done.values() for claim in claims}
    claims = [compared.get(entry.id) or compare(text, entry, None) for text, entry in chosen]
    return Audit(claims, {built_in: counts for built_in, (_, counts) in done.items()})


def _derivation_of(entry: Printed) -> str | None:
    return entry.result and entry.result.partition(":")[0]


def _derive_and_compare(name: str) -> tuple[list[Claim], Counter[str]]:
    derivation = load(name)
    claims = [
        compare(text, entry, derivation)
        for text in texts()
        for entry in text.entries
        if _derivation_of(entry) == name
    ]
    return claims, Counter(str(step.verdict.status) for step in derivation.steps)


def compare(text: Text, entry: Printed, derivation: Derivation | None) -> Claim:
    if isinstance(entry.value, Units):
        derived, verdict, remark = _compare_units(entry.value)
    elif derivation is None or entry.result is None:
        derived, verdict, remark = "", "empirical", ""
    else:
        derived, verdict, remark = _compare_result(entry, derivation[entry.result.partition(":")[2]])
        if verdict == "erratum" and entry.method:
            by_method, fit, _ = _compare_result(entry, derivation[entry.method])
            if fit != "erratum":
                verdict, remark = "approximate", f"{remark}; the text's approximate method gives {by_method}"
    scan = f"The fault may be the scan's: {entry.scan}" if verdict == "erratum" and entry.scan else ""
    note = " ".join(
        f"{part[0].upper()}{part[1:].rstrip('.')}." for part in (remark, entry.note, scan) if part
    )
    return Claim(entry.id, text.source, entry.place, entry.text, derived, verdict, note)


def _compare_units(units: Units) -> tuple[str, str, str]:
    left, right = (parse_unit(unit).dimensionality for unit in (units.left, units.right))
    if left == right:
        return f"both are {left}", "holds", ""
    return f"{units.left} is {left}; {units.right} is {right}", "erratum", "the dimensions differ"


def _compare_result(entry: Printed, step: Step) -> tuple[str, str, str]:
    """The derived value as text, the verdict, and a remark."""
    names = _names_in(step)
    where = {_renamed(old, names): _renamed(new, names) for old, new in entry.where.items()}

    def in_common(expr: sp.Basic) -> sp.Basic:
        return _renamed(expr, names).subs(list(where.items()))

    derived = [side.subs(list(where.items())) for side in step.expr.args]
    whole = isinstance(entry.value, sp.Rel) or entry.value is None
    shown = inline(step.expr.func(*derived, evaluate=False)) if whole else str(derived[1])
    if step.verdict.status in (Status.REFUTED, Status.UNDECIDED):
        return shown, "undecided", f"the derivation does not stand: {step.verdict.reason}"
    if entry.value is None:
        return shown, "illegible", ""
    if isinstance(entry.value, Figure):
        return _compare_figure(entry.value, derived[1] / in_common(entry.value.times))
    present = sp.Tuple(*derived, in_common(entry.value)).free_symbols
    domain = _ranges_of(present, with_values(step.domain, where))
    if isinstance(entry.value, sp.Rel):
        printed = entry.value.func(*map(in_common, entry.value.args), evaluate=False)
        check = _equivalent(printed, step.expr.func(*derived, evaluate=False), domain)
    else:
        check = verify_quietly(derived[1], in_common(entry.value), domain=domain)
    if check.status is Status.REFUTED and entry.within:
        box = {_renamed(symbol, names): ends for symbol, ends in entry.within.items()}
        return shown, *_compare_over(box, derived[1], in_common(entry.value))
    if holds(check):
        return shown, "holds", "it follows from the text's approximations" if step.is_approximate else ""
    return (
        shown,
        "erratum" if check.status is Status.REFUTED else str(check.status),
        _in_our_words(check, entry),
    )


def _ranges_of(symbols: set[sp.Symbol], domain: Domain) -> Domain:
    """The ranges that bear on these symbols, so that a counterexample names no others."""
    kept = {x: ends for x, ends in domain.items() if x in symbols}
    behind = sp.Tuple(*kept.values()).free_symbols
    return kept if behind <= symbols else _ranges_of(symbols | behind, domain)


def _in_our_words(check: Verdict, entry: Printed) -> str:
    if isinstance(entry.value, sp.Rel):
        return check.reason.replace("the premises hold but the claim does not", "only one of the two holds")
    return check.reason.replace("the left side is", "the derivation gives").replace(
        "the right side", "the print"
    )


def _compare_over(box: Domain, derived: sp.Expr, printed: sp.Expr) -> tuple[str, str]:
    """The verdict and the remark for a formula that is offered as an approximation on a box."""
    ratio = sp.factor_terms(printed) / sp.factor_terms(derived)
    ranges = " and ".join(f"{low} ≤ {symbol} ≤ {high}" for symbol, (low, high) in box.items())
    if ratio.has(sp.Sum):  # a series can be enclosed at points, but not over a box
        grid = product(*([low + (high - low) * share for share in _GRID] for low, high in box.values()))
        error = Program([ratio - 1])
        worst = max(abs(float(error.enclose(dict(zip(box, at, strict=True)))[0].real)) for at in grid)
        ranges += f", at the worst of {len(_GRID) ** len(box)} points"
    else:
        worst = bound(sp.S.One, sp.cancel(ratio), box).high
    return "approximate" if worst <= LOOSE else "erratum", f"off by up to {100 * worst:.3g}% for {ranges}"


def _equivalent(printed: sp.Rel, derived: sp.Rel, domain: Any) -> Verdict:
    """The same sides, or else each must follow from the other."""
    if printed.func == derived.func and printed.lhs == derived.lhs:
        same = verify_quietly(derived.rhs, printed.rhs, domain=domain)
        if holds(same):
            return same
    forward = follows(printed, [derived], domain=domain)
    return follows(derived, [printed], domain=domain) if holds(forward) else forward


def _compare_figure(figure: Figure, ratio: sp.Expr) -> tuple[str, str, str]:
    number = sp.simplify(ratio) if ratio.free_symbols else ratio
    if number.free_symbols:
        return str(number * figure.times), "erratum", f"it is no fixed multiple of {figure.times}"
    true, printed = Decimal(str(number.evalf(30))), Decimal(figure.digits)
    derived = f"{true:.7g}" + ("" if figure.times == 1 else f" × {figure.times}")
    # The closing zeros of a whole number, as in 73630, need not be digits of the value.
    digits = printed if "." in figure.digits else printed.normalize()
    last = Decimal(1).scaleb(int(digits.as_tuple().exponent))
    last = min(last, Decimal(1).scaleb(max(printed.adjusted() - 1, 0))) if last > 1 else last
    beyond = (true - printed) * (-1 if true < 0 else 1)
    if -last / 2 <= beyond < last:
        return derived, "holds", "cut, not rounded" if beyond > last / 2 else ""
    if figure.sign == "≤" and true <= printed:
        return derived, "holds", "the certified bound is smaller"
    off = abs((printed - true) / (true or printed))
    return (
        derived,
        "approximate" if figure.sign == "≈" and off <= LOOSE else "erratum",
        f"off by {100 * off:.2g}%",
    )


def _names_in(result: Step) -> dict[str, Any]:
    """The symbols and functions by name. Where a name is used twice, the result's own wins."""
    names: dict[str, Any] = {}
    for step in (*result.derivation.steps, *result.lineage):
        names |= {f"{call.name}()": call.func for call in step.expr.atoms(AppliedUndef)}
        names |= {symbol.name: symbol for symbol in step.expr.atoms(sp.Symbol)}
    return names


def _renamed(expr: sp.Basic, names: Mapping[str, Any]) -> sp.Basic:
    """The printed expression in the derivation's own symbols, which carry the assumptions."""
    expr = sp.sympify(expr, strict=True)
    expr = expr.xreplace({symbol: names.get(symbol.name, symbol) for symbol in expr.atoms(sp.Symbol)})
    return expr.replace(
        lambda part: isinstance(part, AppliedUndef),
        lambda call: names.get(f"{call.name}()", call.func)(*call.args),
    )
