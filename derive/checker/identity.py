"""Decides whether two expressions are equal on a domain."""

import math
import numbers
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.analysis import analytic_proof, may_yield_to_analysis
from derive.checker.claim import Claim
from derive.checker.comparison import Comparer, Outcome, Reading
from derive.checker.evidence import Evidence
from derive.checker.proof import FEW_CASES, MANY_CASES, Proof, Prover, exact_proof
from derive.checker.repair import search_repair
from derive.checker.rounding import approximation
from derive.checker.values import Unsupported, time_left, time_limit
from derive.checker.verdict import Repair, Status, Verdict
from derive.checker.worker import LimitExceeded, run_limited
from derive.errors import DeriveError

T = TypeVar("T")
# What follows a sound verdict may only improve it, and gets no more than this.
_SECONDS_FOR_EXTRAS = 3.0
# SymPy reports what it cannot do in many ways; none of them is the user's fault.
_SYMPY_FAILURES = (
    ArithmeticError,
    AttributeError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
    sp.PolynomialError,
)


def verify(lhs: Any, rhs: Any, *, domain: Any = None, timeout: float = 10) -> Verdict:
    """Check that `lhs` equals `rhs` wherever both are defined.

    >>> x = sp.Symbol("x", real=True)
    >>> verify(sp.sqrt(x**2), x).counterexample
    {x: -1}
    >>> print(verify(sp.sqrt(x**2), x, domain={x: (0, sp.oo)}))
    proved: the difference reduces to zero

    Each symbol ranges over what its SymPy assumptions allow, narrowed by `domain`, a dict
    {symbol: (low, high)}. The call returns within `timeout` seconds plus one.
    """
    claim = Claim.of(lhs, rhs, domain)
    with time_limit(_seconds(timeout)):
        verdict = _verdict(claim)
        if verdict.status is Status.REFUTED:
            return replace(verdict, repair=_extra(_repair, claim))
        return verdict


def verify_quietly(lhs: Any, rhs: Any, *, domain: Any = None, timeout: float = 10) -> Verdict:
    """`verify` without the search for a repair."""
    with time_limit(_seconds(timeout)):
        return _verdict(Claim.of(lhs, rhs, domain))


def screen(lhs: Any, rhs: Any, *, domain: Any = None, timeout: float = 2) -> Verdict:
    """Numbers only, at a few points. CONFIRMED means no more than that the claim survived them."""
    with time_limit(_seconds(timeout)):
        return _attempt(_screen, Claim.of(lhs, rhs, domain))


def prove(lhs: Any, rhs: Any, *, domain: Any = None, timeout: float = 2) -> Verdict:
    """Exact methods only: PROVED or UNDECIDED."""
    with time_limit(_seconds(timeout)):
        return _attempt(_prove, Claim.of(lhs, rhs, domain))


def _seconds(timeout: Any) -> float:
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real) or not float(timeout) > 0:
        raise DeriveError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return min(float(timeout), math.ldexp(1, 19))


def _verdict(claim: Claim) -> Verdict:
    verdict = _attempt(_decide, claim)
    if verdict.status is Status.CONFIRMED and may_yield_to_analysis(claim):
        return _extra(_prove_by_analysis, claim, isolate=True) or verdict
    return verdict


def _run(job: Callable[[Claim], T], claim: Claim, *, isolate: bool = False) -> T:
    """In this process if nothing in the claim can hang; else in one that can be killed."""
    if not isolate and claim.is_tame:
        return job(claim)
    seconds = time_left()
    return run_limited(partial(_timed, job, replace(claim), seconds), timeout=seconds)


def _timed(job: Callable[[Claim], T], claim: Claim, seconds: float) -> T:
    with time_limit(seconds - 0.05):  # stopping by itself saves the worker from being killed
        return job(claim)


def _attempt(job: Callable[[Claim], Verdict], claim: Claim) -> Verdict:
    try:
        return _run(job, claim)
    except (LimitExceeded, Unsupported) as error:
        return Verdict(Status.UNDECIDED, str(error))
    except RecursionError:
        return Verdict(Status.UNDECIDED, "the expression is nested too deeply")
    except DeriveError:
        raise
    except _SYMPY_FAILURES as error:
        return Verdict(Status.UNDECIDED, f"the expression could not be worked with ({error})")


def _extra(job: Callable[[Claim], T | None], claim: Claim, *, isolate: bool = False) -> T | None:
    with time_limit(_SECONDS_FOR_EXTRAS), suppress(Unsupported, RecursionError, *_SYMPY_FAILURES):
        return _run(job, claim, isolate=isolate)
    return None


def _decide(given: Claim, *, improve: bool = True) -> Verdict:
    if (verdict := _at_sight(given)) is not None:
        return verdict
    claim = given.prepared()
    verdict = _at_sight(claim)
    return _as_read(_weigh(given, claim, improve=improve) if verdict is None else verdict, claim)


def _at_sight(claim: Claim) -> Verdict | None:
    if any(factor in (sp.nan, sp.zoo) for side in claim.sides for factor in sp.Mul.make_args(side)):
        return Verdict(Status.UNDECIDED, "a side is undefined: it holds a division by zero, or nan")
    if claim.lhs == claim.rhs:
        return Verdict(Status.PROVED, "the two sides are the same expression")
    if {claim.lhs, claim.rhs} == {sp.oo, -sp.oo}:
        return Verdict(Status.REFUTED, "the sides are infinities of opposite signs", counterexample={})
    return None


def _weigh(given: Claim, claim: Claim, *, improve: bool) -> Verdict:
    """A glance at numbers, a short proof, the whole domain in numbers, then a longer proof."""
    proof = exact_proof(claim, FEW_CASES) if claim.is_costly else None
    if proof and not proof.is_formal:
        return _proved(proof)
    try:
        evidence = Evidence(claim)
        difference = evidence.glance(evidence.sampler.generic(2))
    except Unsupported:
        if proof := exact_proof(claim, MANY_CASES):
            return _proved(proof)
        raise
    if difference is None and _may_be_proved(evidence) and (proof := exact_proof(claim, FEW_CASES)):
        return _proved(proof)
    difference = difference or evidence.survey() or _hidden_difference(evidence)
    if difference is not None:
        return approximation(given, evidence) or evidence.refutation(difference, simplify=improve)
    if improve and _may_be_proved(evidence):
        with suppress(LimitExceeded), time_limit(_SECONDS_FOR_EXTRAS):
            if proof := exact_proof(claim, MANY_CASES):
                return _proved(proof)
    return evidence.conclusion()


def _may_be_proved(evidence: Evidence) -> bool:
    """Formal rules hold for divergent sums too, and for sides that have no value, but mean nothing there."""
    if evidence.claim.has(AppliedUndef, sp.Indexed):
        return True
    outcomes = {reading.outcome for reading in evidence.readings}
    return bool(outcomes - {Outcome.UNDEFINED}) and Outcome.DIVERGENT not in outcomes


def _hidden_difference(evidence: Evidence) -> Reading | None:
    """A term too small for any precision, such as exp(-10**6), shows once the rest has cancelled."""
    unsettled = [r for r in evidence.readings if r.outcome is Outcome.UNSETTLED and r.values]
    residual = Prover(evidence.claim).residual() if unsettled and not evidence.claim.is_costly else None
    if residual is not None:
        with suppress(Unsupported):
            comparer = Comparer(Claim(residual, sp.S.Zero, evidence.claim.domain))
            for reading in unsettled:
                rest = comparer.glance(reading.point)
                if rest.outcome is Outcome.DIFFER:
                    return replace(reading, outcome=Outcome.DIFFER, gap=rest.values[0])
    return None


def _proved(proof: Proof) -> Verdict:
    return Verdict(Status.PROVED, proof.method, conditions=proof.conditions)


def _as_read(verdict: Verdict, claim: Claim) -> Verdict:
    return (
        replace(verdict, reason=f"{verdict.reason} ({'; '.join(claim.readings)})")
        if claim.readings
        else verdict
    )


def _screen(given: Claim) -> Verdict:
    if (verdict := _at_sight(given)) is not None:
        return replace(verdict, status=Status.CONFIRMED) if verdict.status is Status.PROVED else verdict
    evidence = Evidence(given.prepared())
    sampler = evidence.sampler
    difference = evidence.glance(
        chain(sampler.generic(2 if evidence.claim.is_costly else 5), sampler.simple(1))
    )
    if difference is not None:
        rounded = approximation(given, evidence, thorough=False)
        return _as_read(rounded or evidence.refutation(difference), evidence.claim)
    if evidence.first(Outcome.AGREE) and not evidence.first(Outcome.DIVERGENT):
        return Verdict(Status.CONFIRMED, "the sides agree at the first few points")
    return Verdict(Status.UNDECIDED, evidence.obstacle())


def _prove(given: Claim) -> Verdict:
    claim = given.prepared()
    verdict = _at_sight(claim)
    if verdict is None or verdict.status is Status.REFUTED:
        proof = exact_proof(claim, MANY_CASES)
        verdict = _proved(proof) if proof else Verdict(Status.UNDECIDED, "no exact proof was found")
    return _as_read(verdict, claim)


def _prove_by_analysis(given: Claim) -> Verdict | None:
    claim = given.prepared()
    proof = analytic_proof(claim)
    return _as_read(_proved(proof), claim) if proof else None


def _repair(claim: Claim) -> Repair | None:
    return search_repair(claim, lambda edited: _decide(edited, improve=False).status)
