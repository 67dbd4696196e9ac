"""Looks for one small edit, or one missing assumption, with which a false claim holds."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import sympy as sp
from flint import acb, fmpq

from derive.checker.assumptions import assumptions
from derive.checker.balls import Program, Scope, scope_at
from derive.checker.claim import Claim
from derive.checker.comparison import Outcome
from derive.checker.edits import HOLE, Edit, edits, tunings
from derive.checker.evidence import Evidence
from derive.checker.inputs import exact_floats, nodes
from derive.checker.matrices import entries
from derive.checker.proof import Prover
from derive.checker.scalars import closed_forms
from derive.checker.values import NoValue, Unsupported, ball, precision
from derive.checker.verdict import Repair, Status

Judge = Callable[[Claim], Status]
_HOLDS = (Status.PROVED, Status.CONFIRMED)
_SIDES = ("left", "right")
# The search is bounded by the number of nodes that it lays out, and of full checks.
_MOST_NODES, _MOST_CHECKS = 40_000, 10
_BITS = 256


def search_repair(claim: Claim, judge: Judge) -> Repair | None:
    search = _Search(claim.mapped(exact_floats))
    if claim.has(sp.Float) and search.evidence.sampler.is_constant:
        return None  # any number can be edited into a decimal; the reason gives the true value
    candidates = chain(search.assumptions(), search.edits(), search.missing_terms())
    for repair, repaired in islice(candidates, _MOST_CHECKS):
        with suppress(Unsupported):
            if judge(repaired) in _HOLDS:
                return repair
    return None


class _Search:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.prepared = claim, claim.prepared()
        self.evidence = Evidence(self.prepared)
        sampler = self.evidence.sampler
        points = chain(sampler.generic(2 if self.evidence.claim.is_costly else 4), sampler.simple(1))
        readings = map(self.evidence.comparer.glance, points)
        self.readings = [r for r in readings if r.outcome in (Outcome.AGREE, Outcome.DIFFER)]
        self.readings.sort(key=lambda reading: reading.outcome is Outcome.AGREE)
        self.budget = _MOST_NODES

    def assumptions(self) -> Iterator[tuple[Repair, Claim]]:
        for text, domain in assumptions(self.evidence):
            evidence = Evidence(replace(self.prepared, domain=domain))
            sampler, count = evidence.sampler, 1 if evidence.claim.is_costly else 6
            points = chain(sampler.generic(count), sampler.varied(5 * count))
            if evidence.glance(points) is None and evidence.first(Outcome.AGREE):
                yield Repair(f"it would hold for {text}"), replace(self.claim, domain=domain)

    def edits(self) -> Iterator[tuple[Repair, Claim]]:
        if not self.readings or self.readings[0].outcome is Outcome.AGREE:
            return
        sides = [side for side in (1, 0) if not _is_costly(self.claim.sides[side])]
        symbols = self.evidence.sampler.symbols
        for side in sides:
            for edit in edits(self.claim.sides[side], symbols, signs_only=True):
                yield from self._if_it_fits(side, edit)
        for side in sides:
            for tuning in tunings(self.claim.sides[side]):
                if (value := self._solve(side, tuning.expr, tuning.start)) is not None:
                    yield from self._if_it_fits(side, tuning.settled(value))
        for side in sides:
            for edit in edits(self.claim.sides[side], symbols, signs_only=False):
                yield from self._if_it_fits(side, edit)

    def missing_terms(self) -> Iterator[tuple[Repair, Claim]]:
        """What is left of the difference, or of the ratio, if that is short."""
        lhs, rhs = self.claim.sides
        if not lhs.is_commutative or lhs.is_Matrix or self.prepared.readings:
            return
        changes = [("the factor {}", sp.Mul, sp.Pow(rhs, -1, evaluate=False))] if 0 not in (lhs, rhs) else []
        changes += [("the term {} added", sp.Add, sp.Mul(-1, rhs, evaluate=False))] if lhs != 0 else []
        for wording, combine, undo in changes:
            whole = Claim(combine(lhs, undo, evaluate=False), sp.S.Zero, self.prepared.domain)
            rest = Prover(whole.prepared()).residual()
            if rest is None or rest.is_Add or rest.has(sp.Dummy, lhs):
                continue
            if len(list(nodes(rest))) <= min(10, max(6, len(self.claim.nodes) // 2)):
                repaired = combine(rhs, rest)
                text = f"it would hold with {wording.format(rest)} on the right"
                yield Repair(text, rhs=repaired), replace(self.claim, rhs=repaired)

    def _program(self, side: int, expr: sp.Basic) -> Program | None:
        self.budget -= len(self.claim.nodes)
        if self.budget < 0:
            return None
        edited = self._with(side, expr)
        if edited.has(sp.Derivative, sp.Integral, sp.Idx):
            self.budget -= 20 * len(self.claim.nodes)
            edited = edited.prepared()
        with suppress(Unsupported):
            return Program([edited.sides[side]])
        return None

    def _with(self, side: int, expr: sp.Basic) -> Claim:
        return replace(self.claim, rhs=expr) if side else replace(self.claim, lhs=expr)

    def _if_it_fits(self, side: int, edit: Edit) -> Iterator[tuple[Repair, Claim]]:
        program = self._program(side, edit.trial)
        if program is None:
            return
        try:
            with precision(_BITS):
                for reading in self.readings:
                    value, target = program.run(scope_at(reading.point))[0], reading.values[1 - side]
                    if any(a - b != 0 for a, b in zip(entries(value), entries(target), strict=False)):
                        return
        except (NoValue, Unsupported, ValueError):
            return
        expr = edit.result()
        text = f"it would hold with {edit.describe()} on the {_SIDES[side]}"
        yield Repair(text, lhs=None if side else expr, rhs=expr if side else None), self._with(side, expr)

    def _solve(self, side: int, expr: sp.Basic, start: sp.Rational) -> sp.Expr | None:
        """The secant method, for the number in the hole that closes the gap at the first point."""
        program, reading = self._program(side, expr), self.readings[0]
        if program is None:
            return None
        with precision(_BITS), suppress(NoValue, Unsupported):
            scope: Scope = scope_at(reading.point)

            def gap(t: acb) -> acb:
                value = program.run(scope | {HOLE: t})[0]
                pairs = zip(entries(value), entries(reading.values[1 - side]), strict=False)
                return sum((ball(a - b) * (k + 1) ** 2 for k, (a, b) in enumerate(pairs)), acb(0)).mid()

            a = acb(fmpq(start.p, start.q)).mid()
            b = (a * 1.0625).mid()
            fa, fb = gap(a), gap(b)
            for _ in range(24):
                step = (fb * (a - b) / (fb - fa)).mid()
                for _ in range(6):  # an exponent overshoots
                    if not abs(value := gap((b + step).mid())) > abs(fb):
                        break
                    step /= 4
                a, fa, b, fb = b, fb, (b + step).mid(), value
                if not abs(b) < 1e30:
                    break
                if fb.is_zero():
                    return _rational(b)
                if abs(b - a) <= abs(b) * 1e-25:
                    return _rational(b)
        return None


def _is_costly(side: sp.Basic) -> bool:
    definite = (node for node in nodes(side) if isinstance(node, sp.Integral) and len(node.limits[-1]) == 3)
    return bool(side.has(sp.Limit, sp.oo, -sp.oo)) or any(definite)


def _rational(value: acb) -> sp.Expr | None:
    if abs(value.imag) > abs(value.real) * 1e-15 or abs(value) < 1e-30:
        return None
    return next((form for form in islice(closed_forms(value.real, bits=56), 1) if form.is_Rational), None)
