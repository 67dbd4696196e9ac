"""Decides whether an equation or an inequality follows from earlier ones."""

import contextlib
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.logic import fuzzy_or

from derive.checker import identity
from derive.checker.domain import Domain
from derive.checker.entailment.calls import Calls
from derive.checker.entailment.laws import Theory, sides
from derive.checker.entailment.literals import Point, clauses_of, exact, truth
from derive.checker.entailment.pointwise import Finding
from derive.checker.entailment.repairs import candidates
from derive.checker.entailment.statement import Statement
from derive.checker.sampling import sample_points
from derive.checker.values import NoValue, Unsupported, check_time, time_left, time_limit
from derive.checker.verdict import Repair, Status, Verdict
from derive.checker.worker import LimitExceeded, run_limited
from derive.errors import DeriveError

_POINTS = 40
_REPAIR_SHARE = 0.15
# What SymPy raises on expressions that it cannot handle.
_SYMPY_FAULTS = (
    ArithmeticError,
    NotImplementedError,
    RecursionError,
    TypeError,
    ValueError,
    sp.PolynomialError,
)


def follows(
    claim: Any,
    premises: Iterable[Any] = (),
    *,
    domain: Any = None,
    timeout: float = 10,
    repair: bool = True,
    confirm: bool = False,
) -> Verdict:
    """Whether `claim` holds at every point where the premises hold and all their sides are defined.

    `repair=False` skips the search for an edit that mends a refuted claim. `confirm=True` lets many points
    confirm an inequality that has no premises and no proof, though it could fail between them.

    >>> x = sp.Symbol("x", real=True)
    >>> follows(sp.Eq(x, 2), [sp.Eq(x**2, 4)]).counterexample
    {x: -2}
    """
    deadline = time.monotonic() + timeout
    claim, *given = (_statement(each) for each in (claim, *premises))
    region = Domain.of(domain)
    share = timeout / 4 if confirm and not given else timeout
    verdict = _limited(_judge, claim, given, region, share, timeout=timeout)
    if verdict.status is Status.UNDECIDED and not given:
        verdict = _limited(
            _at_many_points, claim, region, verdict, confirm, timeout=deadline - time.monotonic()
        )
    # In a call of its own, so that a search that runs long cannot lose the refutation.
    if repair and verdict.counterexample is not None and not verdict.repair:
        left = deadline - time.monotonic()
        with contextlib.suppress(LimitExceeded):
            arguments = claim, given, region, verdict.counterexample, min(left, _REPAIR_SHARE * timeout)
            return replace(verdict, repair=run_limited(_repair, *arguments, timeout=left))
    return verdict


def law_variables(premise: sp.Basic, beside: Iterable[sp.Basic] = ()) -> set[sp.Symbol]:
    """The symbols that a premise about functions is a law in: x in w(x) = 0, none in w(L) = 0."""
    calls = Calls()
    own, others = (
        [
            tuple(literal.map(calls.standard) for literal in clause)
            for each in group
            for clause in clauses_of(each)
        ]
        for group in ([premise], beside)
    )
    return {
        x for law in Theory.of(calls, [*own, *others], []).laws if law.clause in own for x in law.variables
    }


def _limited(check: Callable[..., Verdict], *arguments: Any, timeout: float) -> Verdict:
    try:
        return run_limited(check, *arguments, timeout=timeout)
    except LimitExceeded as error:
        return Verdict(Status.UNDECIDED, str(error))


def _at_many_points(claim: sp.Basic, domain: Domain, undecided: Verdict, confirm: bool) -> Verdict:
    clauses = [[each.map(exact) for each in clause] for clause in clauses_of(claim)]
    if not all(each.ordered for each in chain(*clauses)) or claim.has(AppliedUndef, sp.Indexed):
        return undecided
    for x in claim.free_symbols:
        domain = domain.within(x, None, None)
    held = 0
    for point in (points := sample_points(sorted(claim.free_symbols, key=str), domain, _POINTS)):
        answers = [fuzzy_or(truth(each, point) for each in clause) for clause in clauses]
        if False in answers:
            return Verdict(Status.REFUTED, _objection(claim, [], point, ""), point)
        held += all(answers)
    if confirm and 2 * held > len(points):
        return Verdict(Status.CONFIRMED, f"it holds in ball arithmetic at {held} points")
    return undecided


def _statement(value: Any) -> sp.Basic:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if not isinstance(value, sp.logic.boolalg.Boolean) or isinstance(value, sp.Symbol):
        raise DeriveError(f"{value!r} is not an equation or an inequality; write Eq(lhs, rhs) or lhs < rhs")
    return value


def _judge(claim: sp.Basic, premises: list[sp.Basic], domain: Domain, seconds: float) -> Verdict:
    try:
        with time_limit(0.95 * seconds):
            if any(_unordered(each) for each in (claim, *premises)):
                return _by_substitution(claim, premises, domain)
            return _verdict(claim, premises, domain)
    except (LimitExceeded, Unsupported, NoValue) as error:
        return Verdict(Status.UNDECIDED, str(error))
    except DeriveError:
        raise
    except _SYMPY_FAULTS as error:
        return Verdict(Status.UNDECIDED, f"the expressions could not be handled: {error}")


def _unordered(statement: sp.Basic) -> bool:
    """Whether it holds factors that do not commute, or an infinite side: polynomials model neither."""
    return any(
        side.has(sp.MatrixExpr, sp.MatrixBase)
        or side.is_infinite
        or not all(x.is_commutative for x in side.free_symbols)
        for side in sides(clauses_of(statement))
    )


def _by_substitution(claim: sp.Basic, premises: list[sp.Basic], domain: Domain) -> Verdict:
    if isinstance(claim, sp.Eq):
        if any(isinstance(each, sp.Eq) and set(each.args) == set(claim.args) for each in premises):
            return Verdict(Status.PROVED, "it is a premise")
        equations = [each.args for each in premises if isinstance(each, sp.Eq)]
        for turn in (1, -1):
            lhs, rhs = claim.args
            for old, new in (pair[::turn] for pair in (*equations, *reversed(equations))):
                lhs, rhs = lhs.subs(old, new), rhs.subs(old, new)
            verdict = identity.verify_quietly(lhs, rhs, domain=domain, timeout=time_left() / 2)
            if not premises or verdict.status in (Status.PROVED, Status.CONFIRMED):
                return verdict
    return Verdict(Status.UNDECIDED, "with matrices or infinities, only substitution is tried")


def _verdict(claim: sp.Basic, premises: list[sp.Basic], domain: Domain) -> Verdict:
    statement = Statement(claim, premises, domain)
    finding = statement.decide()
    if finding.status is None:
        statement.goal = []
        if statement.decide(thorough=False).status is not None:
            return Verdict(Status.UNDECIDED, "the claim has no value wherever the premises hold")
        return Verdict(Status.UNDECIDED, "the premises contradict each other, so nothing can rest on them")
    if finding.status is not Status.REFUTED:
        return Verdict(finding.status, _route(finding, premises), conditions=tuple(finding.conditions))
    point = finding.point
    if (rounded := _rounding(claim, premises, point)) is not None:
        return rounded
    return Verdict(Status.REFUTED, _objection(claim, premises, point, finding.reason), point)


def _route(finding: Finding, premises: list[sp.Basic]) -> str:
    if not finding.holds or not finding.reason.startswith("by "):
        return finding.reason
    return f"it {'follows' if premises else 'holds'} {finding.reason}"


def _rounding(claim: sp.Basic, premises: list[sp.Basic], point: Point) -> Verdict | None:
    """A verdict for a claim that fails at the point only by the rounding of a decimal."""
    if not isinstance(claim, sp.Eq) or not any(each.has(sp.Float) for each in (claim, *premises)):
        return None
    if claim.lhs.is_Matrix or claim.has(sp.Indexed):
        return None
    formulas = {key: value for key, value in point.items() if not isinstance(key, sp.Symbol)}
    written = [side.subs(formulas).doit() if side.has(*formulas) else side for side in claim.args]
    point = {key: value for key, value in point.items() if key not in formulas}
    lhs, rhs = (side if side.is_Float else exact(side).subs(point) for side in written)
    if claim.has(sp.Float) and not (lhs.is_Float or rhs.is_Float):
        with sp.evaluate(False):
            lhs, rhs = (side.xreplace(point) for side in written)
    verdict = identity.verify_quietly(lhs, rhs, timeout=time_left() / 2)
    slack = sp.Rational(1, 10**13) * (abs(exact(lhs)) + abs(exact(rhs)))
    noise = truth(clauses_of(sp.Le(abs(exact(lhs) - exact(rhs)), slack, evaluate=False))[0][0], {})
    if verdict.status is not Status.APPROXIMATE and not noise:
        return None
    reason = verdict.reason if verdict.status is Status.APPROXIMATE else "the sides agree to 13 digits"
    # One point says nothing of the others, so the premises must leave the claim no other way to fail.
    size = abs(exact(lhs) - exact(rhs)) / sp.Max(abs(exact(lhs)), abs(exact(rhs)))
    margin = sp.Rational(str((4 * size).evalf(2)))
    left, right = map(exact, claim.args)
    near = sp.Le((left - right) ** 2, margin**2 * (left**2 + right**2), evaluate=False)
    finding = Statement(near, premises, Domain()).decide(thorough=False)
    if finding.status is Status.REFUTED:
        return Verdict(Status.REFUTED, _objection(claim, premises, finding.point, ""), finding.point)
    return Verdict(Status.APPROXIMATE if finding.holds else Status.UNDECIDED, f"but for rounding: {reason}")


def _objection(claim: sp.Basic, premises: Sequence[sp.Basic], point: Point, note: str) -> str:
    place = ", ".join(_assignment(key, value) for key, value in point.items())
    words = "the premises hold but the claim does not" if premises else "the claim is false"
    if (
        isinstance(claim, sp.Rel)
        and all(isinstance(key, sp.Symbol) for key in point)
        and not claim.lhs.is_Matrix
    ):
        left, right = (_short(side.subs(point)) for side in claim.args)
        words += f": the left side is {left} and the right side {right}"
    return (f"at {place} " if place else "") + words + (f" ({note})" if note else "")


def _assignment(key: Any, value: sp.Basic) -> str:
    if isinstance(value, sp.Lambda):
        named = value.xreplace({x: sp.Symbol(x.name) for x in value.variables})
        return f"{key(*named.variables)}={named.expr}"
    return f"{key}={_short(value)}"


def _short(value: sp.Expr) -> str:
    return str(sp.sstr(value if len(str(value)) <= 24 else value.evalf(8), full_prec=False))


def _repair(
    claim: sp.Basic, premises: list[sp.Basic], domain: Domain, point: Point, seconds: float
) -> Repair | None:
    with time_limit(seconds), contextlib.suppress(LimitExceeded):
        for edited, more, repair in candidates(claim, point):
            check_time()
            with contextlib.suppress(Unsupported, NoValue, *_SYMPY_FAULTS):
                if not more and _fails_at(edited, point):
                    continue
                if Statement(edited, [*premises, *more], domain).decide(thorough=bool(more)).holds:
                    return repair
    return None


def _fails_at(claim: sp.Basic, point: Point) -> bool:
    formulas = {key: value for key, value in point.items() if not isinstance(key, sp.Symbol)}
    clauses = [
        [e.map(lambda side: side.subs(formulas).doit()) if formulas else e for e in c]
        for c in clauses_of(claim)
    ]
    numbers = {key: value for key, value in point.items() if key not in formulas}
    return any(all(truth(literal, numbers) is False for literal in clause) for clause in clauses)
