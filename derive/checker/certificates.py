"""Verdicts for the steps of a derivation, built from the checks that each move asks for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sympy import Basic

from derive.checker.verdict import Status, Verdict


def stated(why: str) -> Verdict:
    return Verdict(Status.STATED, why or "a premise")


def unchecked(reason: str) -> Verdict:
    return Verdict(Status.UNDECIDED, reason)


def certified(route: str, checks: Iterable[Verdict], conditions: Iterable[Basic] = ()) -> Verdict:
    """A rule holds as well as the weakest of the checks that it needs; `route` says what they were."""
    checks = [Verdict(Status.PROVED, route), *checks]
    weakest = min(checks, key=lambda check: check.status.strength)
    reason = route if weakest is checks[0] else f"{route}: {weakest.reason}"
    return replace(weakest, reason=reason, conditions=_gathered(checks, conditions))


def provided(verdict: Verdict, conditions: Iterable[Basic]) -> Verdict:
    return replace(verdict, conditions=_gathered([verdict], conditions))


def inherited(own: Verdict, parents: Mapping[int, Verdict]) -> Verdict:
    """A step is no stronger than its weakest parent. Parents are keyed by their step number."""
    verdict = own
    for number, parent in parents.items():
        if parent.status.strength < verdict.status.strength:
            reason = f"rests on step {number}, which is {parent.status}"
            verdict = Verdict(parent.status, reason, parent.counterexample, own.conditions)
    return verdict


def _gathered(checks: Iterable[Verdict], more: Iterable[Basic]) -> tuple[Basic, ...]:
    every = [*more, *(condition for check in checks for condition in check.conditions)]
    return tuple(dict.fromkeys(condition for condition in every if condition != True))  # noqa: E712
