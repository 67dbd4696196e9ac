"""What goes wrong only when steps meet: a special case beside the general one, or one name for two things."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product
from typing import TYPE_CHECKING

import sympy as sp

from derive.checker.certificates import provided, unchecked
from derive.checker.consequence import follows
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import at_values
from derive.steps.move import Move, equation

if TYPE_CHECKING:
    from derive.steps.step import Step


def in_context(move: Move, parents: Sequence["Step"]) -> Verdict:
    """The move's verdict, with what it takes for its parents to hold together."""
    if move.check.status.strength <= Status.APPROXIMATE.strength:
        return move.check
    if clash := next(_shared_constants(parents), None):
        return unchecked(clash)
    needs = [*_special_cases(parents), *_shared_names(parents), *_rival_solutions(parents)]
    for one, other in combinations(needs, 2):
        if one.lhs == other.lhs and (one.rhs - other.rhs).is_zero is False:
            return unchecked(
                f"it joins a line for {one.lhs} = {one.rhs} with one for {one.lhs} = {other.rhs}; "
                "give each value a name of its own with called()"
            )
    if not any(parent.is_approximate for parent in parents) and (fault := _fault(move, parents)) is not None:
        return fault
    return provided(move.check, needs)


def refuse_if_held_constant(line: "Step", old: sp.Basic, new: sp.Basic) -> None:
    """A symbol that stood still while x varied cannot turn out to depend on x."""
    for step in line.lineage if old.is_Symbol else ():
        x = step.move.varied
        slopes = {each for derivative in step.expr.atoms(sp.Derivative) for each in derivative.variables}
        if x is None or old == x or x not in new.free_symbols & (step.expr.free_symbols | slopes):
            continue
        before = step.parents[0].expr
        if before.has(old) and not _is_about(before.lhs, old):
            raise DeriveError(
                f"step {step.number} took {old} to be constant in {x}, so it cannot become {new}. "
                f"Substitute before that step, or write it as a function, {old}({x})."
            )


def refuse_if_fixed(line: "Step", x: sp.Symbol) -> None:
    """The line for one value of x says nothing of how things change with x."""
    for case in _cases(line):
        if x in (values := dict(case.move.fixed)) and not case.expr.has(x):
            raise DeriveError(
                f"step {case.number} holds for {x} = {values[x]} only, so {x} cannot vary; "
                "do this before at()"
            )


def _is_about(side: sp.Basic, name: sp.Symbol) -> bool:
    return bool((side.args[0] if isinstance(side, sp.Derivative | sp.Limit) else side) == name)


def _cases(step: "Step") -> list["Step"]:
    """The special cases that a step is about. A value that has a name of its own has left its case behind."""
    found: dict[Step, list[Step]] = {}
    for each in step.lineage:
        cases = list(dict.fromkeys(case for parent in each.parents for case in found[parent]))
        if each.move.named and not any(each.expr.has(case.parents[0].lhs) for case in cases):
            cases = []
        found[each] = [*cases, each] if each.move.supposed else cases
    return found[step]


def _special_cases(parents: Sequence["Step"]) -> Iterator[sp.Basic]:
    """y = 4, from y = x**2 at x = 2, may meet a line about other x only if x = 2."""
    cases = {parent: _cases(parent) for parent in parents} if len(parents) > 1 else {}
    for special, other in permutations(cases, 2):
        shared = {need for case in cases[other] for need in case.move.supposed}
        about = other.expr.free_symbols | {need.lhs for need in shared}
        shared |= {other.expr, other.expr.reversed} if isinstance(other.expr, sp.Eq) else set()
        for case in cases[special]:
            general = case.parents[0]
            if (general.lhs in about and general in other.lineage) or about & set(dict(case.move.fixed)):
                yield from (need for need in case.move.supposed if need not in shared)


def _shared_names(parents: Sequence["Step"]) -> Iterator[sp.Basic]:
    """A name that was given to a value must mean that value in the other lines too."""
    for one, other in permutations(parents, 2):
        for naming in (step for step in one.lineage if step.move.named and step not in other.lineage):
            name = naming.lhs
            if one.expr.has(name) and other.expr.has(name):
                meanings = (s for s in other.lineage if s.move.named or s in naming.lineage)
                if any(s.expr != naming.expr and s.expr.has(name) for s in meanings):
                    yield equation(name, naming.rhs)


def _shared_constants(parents: Sequence["Step"]) -> Iterator[str]:
    """Two integrations have two constants, though both be called C."""
    for one, other in combinations(parents, 2):
        shared = one.expr.free_symbols & other.expr.free_symbols
        for first, second in product(_integrations(one, other), _integrations(other, one)):
            if first.expr != second.expr and (names := shared & _constants(first) & _constants(second)):
                yield (
                    f"steps {first.number} and {second.number} each have a constant {min(names, key=str)} "
                    "of their own; name one with constant=, or fix it with where="
                )


def _integrations(step: "Step", beside: "Step") -> list["Step"]:
    """Those that the step rests on, and the step beside it does not."""
    own = [each for each in step.lineage if each.move.rule in ("integrate", "solve the ODE")]
    return own and [each for each in own if each not in beside.lineage]


def _constants(step: "Step") -> set[sp.Symbol]:
    known = sp.Tuple(step.parents[0].expr, *step.move.working).atoms(sp.Symbol)
    return {x for x in step.expr.free_symbols - known if x.name.startswith("C")}


def _rival_solutions(parents: Sequence["Step"]) -> Iterator[sp.Basic]:
    """Solutions for different initial values are different functions, though both be called y."""
    for one, other in permutations(parents, 2):
        for first, second in product(_integrations(one, other), _integrations(other, one)):
            if first.lhs == second.lhs and one.expr.has(first.lhs) and other.expr.has(first.lhs):
                yield from (need for need in first.move.working if need not in second.move.working)


def _fault(move: Move, parents: Sequence["Step"]) -> Verdict | None:
    """Values may break what an earlier step divided by, or leave a false relation between numbers."""
    for need in (need for parent in parents for need in parent.conditions) if move.fixed else ():
        if isinstance(need, sp.Ne) and len(set(at_values(need, dict(move.fixed)).args)) == 1:
            return unchecked(f"it rests on {need.lhs} != {need.rhs}, which fails at these values")
    if move.rule in ("evaluate", "substitute") and _is_arithmetic(move.expr):
        verdict = follows(move.expr, repair=False)
        if verdict.status in (Status.REFUTED, Status.APPROXIMATE):
            return verdict
    return None


def _is_arithmetic(line: sp.Basic) -> bool:
    return all(side.is_number for side in line.args) and line.lhs != line.rhs
