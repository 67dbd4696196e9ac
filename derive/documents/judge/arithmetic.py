"""Slips in worked numbers: a wrong result, a wrong constant factor, a wrong unit."""

import math
from dataclasses import replace

from derive.checker.models.trial import Trial
from derive.checker.verdict import Status, Verdict
from derive.documents.judge import printed, reach, units
from derive.documents.judge.case import Case
from derive.documents.judge.facts import quantities
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.repairs import latex_of
from derive.terms import ONE, ZERO

_CARRIED = 0.02  # the error that rounded numbers may carry from one equation into the next


def numeric_slip(case: Case, verdict: Verdict, trial: Trial) -> Outcome | None:
    """Both sides are numbers, and differ."""
    if not _values_bind(case, trial):
        return None
    measured = case.scene.all_units(case.state.definitions)
    in_si = False
    if measured:
        trial = case.scene.trial_in_si(case.state.definitions)
        if case.scene.both_have_units and _dimensions_differ(case):
            return _dimension_slip(case, verdict, trial)
        trial, in_si = _nearer_reading(case, trial)
        verdict = trial.verdict(*case.sides)
        if not _values_bind(case, trial):
            return None
    sample = trial.first(*case.sides)
    if sample is None or verdict.status is not Status.REFUTED or _may_be_conversion(case, sample.ratio):
        return None
    fix = right_number(case.link, sample.ratio)
    if not fix and case.scene.right.kind in ("div", "neg") and not measured:
        exact = trial.ratio(case.scene.left, ONE, 10_000)
        fix = f"it would hold with {latex_of(exact)}" if exact else ""
    if not fix and (found := case.edit(trial)):
        fix = case.fix(*found)
    return case.refuted(verdict, fix, note="in SI units, " * in_si)


def _nearer_reading(case: Case, in_si: Trial) -> tuple[Trial, bool]:
    """Bare numbers are in SI units, or in those that the result names. True if the former fits better."""
    if case.scene.both_have_units:
        return in_si, True
    definitions = case.state.definitions + units.as_written(case.scene.all_units(case.state.definitions))
    written = Trial(replace(in_si.setting, definitions=definitions), in_si.effort)
    first, second = (trial.first(*case.sides) for trial in (in_si, written))
    if not (first and second and first.ratio * second.ratio > 0):
        return in_si, True
    nearer = abs(math.log(abs(second.ratio))) < abs(math.log(abs(first.ratio)))
    return (written, False) if nearer else (in_si, True)


def factor_slip(case: Case, verdict: Verdict, trial: Trial, ratio: float) -> Outcome | None:
    """The sides differ by the constant factor `ratio`."""
    link, state, right = case.link, case.state, case.scene.right
    if printed.has_decimals(right) and (fix := right_number(link, ratio)):
        number = printed.result_literal(right)
        digits = printed.significant_digits(number) if number else 2
        converted = case.scene.units and _may_be_conversion(case, ratio)
        if converted or _is_power_of_ten(ratio, 10.0 ** (1 - max(digits, 2))):
            return None
        return (
            case.refuted(verdict, fix)
            if (case.premises or not link.is_first) and _values_bind(case, trial)
            else None
        )
    if link.is_first or state.unmatched or len(state.left) < 2 or case.divides_zero or case.scene.units:
        return None
    factor = trial.ratio(*case.sides, 1000)
    return (
        case.refuted(verdict, f"it would hold with the right side times {latex_of(factor)}")
        if factor
        else None
    )


def right_number(link: Link, ratio: float) -> str:
    """The fix for a right side that has one number in it; `ratio` is left over right."""
    member = link.sides[1]
    number = printed.result_literal(member.term) if member.term else None
    if member.term is None or number is None or not math.isfinite(ratio):
        return ""
    if any(part.kind == "div" and number in part.args[1].walk() for part in member.term.walk()):
        return ""
    value = printed.reprint(number, ratio * float(number.text), link.chain.reading.decimal)
    return f"it would hold with {value} in place of {member.source[number.start : number.end]}"


def _values_bind(case: Case, trial: Trial) -> bool:
    """Whether a number must be the one that the premises give."""
    if not case.premises:
        return True
    if case.scene.right == ZERO and not case.link.context.are_near(case.premises, reach.AT_HAND):
        return False  # an equation to solve
    members = case.link.chain.members[: case.link.position + 1]
    if len(members) > 1 and any(members[0].term in (fact.left, fact.right) for fact in case.premises):
        return False  # the same formula, worked for another case
    if case.link.is_first:
        formula = (case.state.is_closed and bool(quantities(case.scene.right))) or all(
            fact.is_value for fact in case.premises
        )
        reassigned = case.scene.left.kind == "sym" and formula
        if reassigned or case.link.chain.lead.has_numbers or not case.is_step(repairable=False):
            return False
    terms = [*case.sides, *(definition.body for definition in case.state.definitions)]
    rounded = any(map(printed.has_decimals, terms)) or case.scene.all_units(case.state.definitions)
    return not rounded or trial.within(*case.sides, _CARRIED, "") is None


def _dimensions_differ(case: Case) -> bool:
    """Base units are sampled like symbols, so unlike dimensions show as a ratio that is not constant."""
    definitions = case.state.definitions
    trial = case.scene.true_trial(definitions) or case.scene.trials(definitions)[0]
    return trial.constant_ratio(*case.sides) is None


def _dimension_slip(case: Case, verdict: Verdict, in_si: Trial) -> Outcome | None:
    if all(map(printed.result_literal, case.sides)):  # a mass may be said to equal an energy
        return None
    if (
        any(unit.text == "[kg]" for unit in case.scene.units)
        and in_si.within(*case.sides, _CARRIED, "") is None
    ):
        return None  # kilograms of force
    return case.refuted(replace(verdict, counterexample={}, reason="the dimensions of the sides differ"))


def _is_power_of_ten(ratio: float, tolerance: float) -> bool:
    return any(abs(abs(ratio) / 10.0**k - 1) < tolerance for k in range(-12, 13) if abs(k) > 1)


def _may_be_conversion(case: Case, ratio: float) -> bool:
    """A power of ten may come with units that only one side names, and 2 pi with revolutions."""
    measured = case.scene.all_units(case.state.definitions)
    if case.scene.both_have_units:
        return (
            units.counts_cycles(measured)
            and min(abs(ratio * k - 1) for k in (math.tau, 1 / math.tau)) < _CARRIED
        )
    return _is_power_of_ten(ratio, _CARRIED) and (bool(measured) or case.link.chain.unit_follows)
