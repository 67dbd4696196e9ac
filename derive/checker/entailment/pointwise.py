"""Decides whether a goal holds at every point that satisfies the premises."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker import identity
from derive.checker.domain import Domain, End
from derive.checker.entailment.algebra import contradictory, is_zero, normal
from derive.checker.entailment.literals import (
    MAX_CASES,
    Clause,
    Literal,
    Point,
    choices,
    definedness,
    evident,
    is_smooth,
    truth,
)
from derive.checker.entailment.points import completed, sampled
from derive.checker.entailment.systems import System, cases
from derive.checker.proof import sign_of
from derive.checker.ranges.cells import hull
from derive.checker.ranges.enclosure import in_basic_functions
from derive.checker.ranges.search import least_sign
from derive.checker.values import NoValue, Unsupported, precision, time_left, time_limit
from derive.checker.verdict import Status
from derive.checker.worker import LimitExceeded

_FIRST_ROUNDS, _LATER_ROUNDS = range(4), range(4, 44)
_MAX_DERIVATIVES = 8


@dataclass
class Finding:
    """`status` is None where no point satisfies the premises and gives the goal a value."""

    status: Status | None
    reason: str = ""
    point: Point = field(default_factory=dict)
    conditions: list[sp.Basic] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return self.status in (Status.PROVED, Status.CONFIRMED, Status.APPROXIMATE)


@dataclass
class Problem:
    premises: Sequence[Clause]
    goal: Sequence[Clause]
    # A last test of a counterexample, for what the clauses do not say.
    admits: Callable[[Point], bool] = lambda _: True

    @cached_property
    def needs(self) -> list[Literal]:
        """What gives the goal a value."""
        return definedness(chain(*self.goal))

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return {x for side in self._sides for x in side.free_symbols}

    @cached_property
    def numeric(self) -> bool:
        return not any(side.has(AppliedUndef) for side in self._sides)

    @property
    def _sides(self) -> list[sp.Expr]:
        return [side for literal in chain(*self.premises, *self.goal) for side in literal[1:]]

    def cases(self, more: Iterable[Literal] = ()) -> list[System]:
        more = list(more)
        systems = (
            System.of([*way, *definedness(way, implied=True), *more]) for way in choices(list(self.premises))
        )
        found = list(islice(chain.from_iterable(map(cases, systems)), MAX_CASES + 1))
        if len(found) > MAX_CASES:
            raise Unsupported(f"there are more than {MAX_CASES} cases")
        return found

    def satisfied_at(self, point: Point) -> bool:
        return all(_meets_assumptions(x, point[x]) for x in self.symbols) and all(
            any(truth(literal, point, solved=True) for literal in clause) for clause in self.premises
        )

    def counterexample(self, points: Iterable[Point]) -> Finding | None:
        for point in points if self.numeric else ():
            broken = any(all(truth(literal, point) is False for literal in clause) for clause in self.goal)
            if broken and self.satisfied_at(point) and self.admits(point):
                return Finding(Status.REFUTED, point={x: point[x] for x in self.symbols})
        return None


def decide(problem: Problem, *, thorough: bool = True) -> Finding:
    """Cheap proofs first, then a few points, then the costly proofs, then many points."""
    found = problem.cases(problem.needs)
    tasks = [(case, tuple(map(case.applied, clause))) for case in found for clause in problem.goal]
    tasks = [task for task in tasks if not _plain(*task)]
    tasks = [task for task in tasks if not _in_ideal(*task)]
    for case in {id(case): case for case, _ in tasks}.values():
        if broken := problem.counterexample(sampled(case, problem.symbols, _FIRST_ROUNDS)):
            return broken
    results = []
    for case, clause in tasks:
        results.append(result := _settle(problem, case, clause, thorough))
        if result.status is Status.REFUTED:
            return result
    results.append(Finding(Status.PROVED, "by elimination" if problem.premises else "by algebra"))
    weakest = min(results, key=lambda result: (result.status or Status.PROVED).strength)
    if not weakest.holds:
        return weakest
    inhabited = _inhabited(problem, found)
    if inhabited is False:
        return Finding(None)
    caveat = "" if inhabited else "; but no point was found that satisfies the premises"
    conditions = [need.relation for need in problem.needs if not _implied(problem, need)]
    conditions += [condition for result in results for condition in result.conditions]
    return Finding(weakest.status, weakest.reason + caveat, conditions=conditions)


def _plain(case: System, clause: Clause) -> bool:
    def shown(literal: Literal) -> bool:
        gap = literal.gap
        if gap.has(sp.nan, sp.zoo):
            return False
        if literal.op == "!=":
            return case.rules_out_zero(gap)
        if literal.op in ("==", ">=") and is_zero(gap):
            return True
        return literal.ordered and (literal in case.facts or evident(literal) or truth(literal, {}) is True)

    try:
        return any(map(shown, clause))
    except ZeroDivisionError:
        return False


def _in_ideal(case: System, clause: Clause) -> bool:
    """Whether the equations, with none of the clause's, contradict each other even in complex numbers."""
    denied = [literal.negated() for literal in clause if not literal.ordered]
    if clause and not denied:
        return False
    known = [*case.literals, *denied]
    zero = [each.gap for each in known if each.op == "=="]
    try:
        return contradictory(zero, [each.gap for each in denied if each.op == "!="]) or (
            bool(case.nonzero and zero) and contradictory(zero, [e.gap for e in known if e.op in ("!=", ">")])
        )
    except ZeroDivisionError:
        return False


def _settle(problem: Problem, case: System, clause: Clause, thorough: bool) -> Finding:
    for attempt in _QUICK + _COSTLY if thorough else _QUICK:
        for outcome in attempt(case, clause):
            if isinstance(outcome, Finding):
                return outcome
            if broken := problem.counterexample(completed(case, problem.symbols, outcome)):
                return broken
    rounds = _LATER_ROUNDS if thorough else range(0)
    # A strict inequality may fail only where its sides meet, which no sample hits.
    meetings = (meeting for each in clause if each.op == ">" for meeting in cases(case.given(each.gap)))
    points = chain(
        sampled(case, problem.symbols, rounds),
        chain.from_iterable(sampled(meeting, problem.symbols, rounds[:4]) for meeting in meetings),
    )
    return problem.counterexample(points) or Finding(
        Status.UNDECIDED, "neither a proof nor a counterexample was found"
    )


# Each attempt gives a finding that the clause holds in the case, or points at which it may fail.


def _by_signs(case: System, clause: Clause) -> Iterator[Finding | Point]:
    """Term by term, which settles at once many a long inequality that Z3 would multiply out."""
    for literal in (each for each in clause if each.ordered):
        if sign_of(literal.gap, _domain(case.facts)) <= ({1} if literal.op == ">" else {0, 1}):
            yield Finding(Status.PROVED, "by the signs of its terms")


def _by_real_algebra(case: System, clause: Clause) -> Iterator[Finding | Point]:
    literals = [*case.literals, *clause]
    if not any(x.is_real for each in literals for x in each.gap.atoms(sp.Symbol, AppliedUndef, sp.Abs)):
        return
    from derive.checker.entailment.reals import refute  # Z3 takes a while to load

    answer = refute(case.literals, clause)
    if answer is False:
        yield Finding(Status.PROVED, "by real algebra")
    elif answer is not True:
        yield answer


def _as_identity(case: System, clause: Clause) -> Iterator[Finding | Point]:
    for literal in (each for each in clause if each.op == "==" and not each.gap.has(sp.nan, sp.zoo)):
        verdict = identity.verify_quietly(*literal[1:], domain=_domain(case.facts), timeout=time_left() / 2)
        if verdict.status in (Status.PROVED, Status.CONFIRMED):
            yield Finding(verdict.status, verdict.reason, conditions=list(verdict.conditions))
        elif verdict.counterexample:
            yield {x: value for x, value in verdict.counterexample.items() if isinstance(x, sp.Symbol)}


def _by_intervals(case: System, clause: Clause) -> Iterator[Finding | Point]:
    # The search skips points where any part is not real, though the whole may be.
    if not all(value.is_real or value.is_rational_function() for value in case.solved.values()):
        return
    for literal in (each for each in clause if each.ordered):
        real = all(part.exp.is_number or part.base.is_positive for part in literal.gap.atoms(sp.Pow))
        if (box := _box(case, literal.gap)) is None or literal.gap.has(sp.I) or not real:
            continue
        outcome = None
        with (
            contextlib.suppress(Unsupported, NoValue, LimitExceeded),
            time_limit(time_left() / 3),
            precision(128),
        ):
            outcome = least_sign(in_basic_functions(literal.gap), box, strict=literal.op == ">")
        if isinstance(outcome, dict):
            yield outcome
        elif outcome is not None:
            yield from _on_planes(case, clause, outcome, "by interval arithmetic")


def _by_monotony(case: System, clause: Clause) -> Iterator[Finding | Point]:
    """A function that rises away from a point where it is not negative stays so, out to infinity."""
    if len(clause) != 1 or not clause[0].ordered or len((gap := clause[0].gap).free_symbols) != 1:
        return
    if (box := _box(case, gap)) is None:
        return
    ((x, (low, high)),) = box.items()
    start = low if low.is_finite else high if high.is_finite else sp.S.Zero
    t = sp.Dummy("t", positive=True)
    rays = [gap.subs(x, start + way * t) for way, end in ((1, high), (-1, low)) if end != start]
    if all(_stays_positive(ray, t) for ray in rays):
        yield from _on_planes(case, clause, [(x, start)], "by the signs of its derivatives")


def _stays_positive(ray: sp.Expr, t: sp.Symbol) -> bool:
    for _ in range(_MAX_DERIVATIVES):
        if not is_smooth(ray, t) or not truth(Literal(">=", ray), {t: sp.S.Zero}):
            return False
        ray = ray.diff(t)
        # A smooth slope that is nowhere negative and not always zero vanishes only at separate points.
        rising = Problem([], [(Literal(">=", ray),)])
        if truth(Literal(">", ray), {t: sp.S.One}) and decide(rising, thorough=False).holds:
            return is_smooth(ray, t)
    return False


_QUICK = (_by_signs, _by_real_algebra)
_COSTLY = (_as_identity, _by_monotony, _by_intervals)


def _on_planes(
    case: System, clause: Clause, planes: list[tuple[sp.Symbol, sp.Expr]], route: str
) -> Iterator[Finding | Point]:
    """The clause is shown off these planes; on them it is a smaller problem."""
    for x, place in planes:
        on_plane = decide(Problem([(each,) for each in (*case.literals, Literal("==", x, place))], [clause]))
        if on_plane.status is Status.REFUTED:
            yield on_plane.point
        if on_plane.status not in (None, Status.PROVED):
            return
    yield Finding(Status.PROVED, route)


def _domain(facts: Iterable[Literal]) -> Domain:
    """Each linear inequality as an end for one of its symbols, as far as no two ends refer to each other."""
    domain, used = Domain(), set()
    for fact in (each for each in facts if each.ordered):
        for x in sp.ordered(fact.gap.free_symbols):
            slope = fact.gap.diff(x)
            if not (x.is_real and slope.is_comparable and slope != 0):
                continue
            end = End(normal(x - fact.gap / slope), fact.op == ">")
            if end.value.is_comparable or (end.value.is_real and x not in used and not end.value.has(x)):
                domain = domain.within(x, *((end, None) if slope > 0 else (None, end)))
                used |= end.value.free_symbols
                break
    return domain


def _box(case: System, expr: sp.Expr) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] | None:
    whole = [Literal(">=", x, sp.S.One) for x in expr.free_symbols if x.is_integer and x.is_positive]
    domain = _domain(each for each in (*case.facts, *whole) if len(each.gap.free_symbols) == 1)
    box = {x: hull(domain[x]) for x in sp.ordered(expr.free_symbols) if x.is_real}
    usable = 0 < len(box) == len(expr.free_symbols) <= 3 and all(low < high for low, high in box.values())
    return box if usable and not expr.has(AppliedUndef) else None


def _meets_assumptions(symbol: sp.Symbol, value: sp.Expr) -> bool:
    if sp.check_assumptions(value, symbol):
        return True
    # SymPy cannot tell the sign of every number, a root in a bracket for one.
    tests = {
        "real": Literal(">", value + 1, value),
        "positive": Literal(">", value),
        "nonnegative": Literal(">=", value),
        "negative": Literal(">", -value),
        "nonpositive": Literal(">=", -value),
    }
    return all(
        holds and name in tests and truth(tests[name], {})
        for name, holds in symbol._assumptions_orig.items()
        if name != "commutative"
    )


def _inhabited(problem: Problem, found: list[System]) -> bool | None:
    """Whether some point lies in one of the cases; None if that is not known."""
    if any(map(_unconstrained, found)):
        return True
    possible = []
    for case in found:
        if _witnessed(problem, sampled(case, problem.symbols, _FIRST_ROUNDS)):
            return True
        outcomes = list(_by_real_algebra(case, ()))
        if _in_ideal(case, ()) or any(isinstance(outcome, Finding) for outcome in outcomes):
            continue
        if not problem.numeric:
            return True
        possible.append((case, [outcome for outcome in outcomes if not isinstance(outcome, Finding)]))
    for case, hints in possible:
        searches = [completed(case, problem.symbols, hint) for hint in hints]
        if _witnessed(problem, chain(*searches, sampled(case, problem.symbols, _LATER_ROUNDS))):
            return True
    return None if possible else False


def _unconstrained(case: System) -> bool:
    return (
        not case.equations
        and all(fact.op == "!=" for fact in case.facts)
        and all(_may_be(key, value) for key, value in case.solved.items())
    )


def _may_be(unknown: sp.Basic, value: sp.Expr) -> bool:
    """Whether solving for the unknown left its assumptions within reach. Signs are among the facts."""
    if not unknown.is_Symbol:
        return isinstance(unknown, AppliedUndef)
    if unknown.is_integer:
        return bool(value.is_integer)
    return not unknown.is_real or bool(
        value.is_real or (value.is_rational_function() and not value.has(sp.I))
    )


def _witnessed(problem: Problem, points: Iterable[Point]) -> bool:
    return problem.numeric and any(
        problem.satisfied_at(point) and all(truth(need, point) for need in problem.needs) for point in points
    )


def _implied(problem: Problem, need: Literal) -> bool:
    """Whether the premises leave the need no way to fail."""
    return all(
        (case.equations and _in_ideal(case, ()))
        or (any(each.ordered for each in case.facts) and Finding in map(type, _by_real_algebra(case, ())))
        for case in problem.cases([need.negated()])
    )
