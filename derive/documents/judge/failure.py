"""A counterexample to a link, in the truest setting that gives one."""

from dataclasses import replace
from itertools import islice

from derive.checker.models.trial import Trial
from derive.checker.verdict import Status, Verdict
from derive.documents.judge.case import Case
from derive.documents.judge.excuses import is_excused
from derive.documents.judge.facts import is_formal, quantities


def failure_of(case: Case) -> tuple[Verdict, Trial] | None:
    scene, definitions = case.scene, case.state.definitions
    trial = scene.trials(definitions)[0]
    if trial.setting.random and scene.settle(definitions, thorough=True) is not None:
        return None
    if is_excused(case, trial):
        return None
    if scene.is_plain and not trial.first(*case.sides):  # a side is nowhere real
        trial = Trial(replace(trial.setting, complex=True), trial.effort)
    if true := scene.true_trial(definitions):
        verdict = true.verdict(*case.sides)
        if verdict.status is Status.REFUTED and _holds_for_most_counts(case, true):
            return None
        if verdict.status is not Status.UNDECIDED:
            return (verdict, true) if verdict.status is Status.REFUTED else None
    if scene.is_plain and any(side.has("lim") for side in case.sides) and true:
        return None  # explicit expressions that differ may well have one limit
    if trial.setting.formal and not all(map(is_formal, case.sides)) and not case.premises:
        return None
    verdict = trial.verdict(*case.sides)
    return (_within_conditions(case, trial, verdict), trial) if verdict.status is Status.REFUTED else None


def _holds_for_most_counts(case: Case, trial: Trial) -> bool:
    """As an orthogonality relation does, for all but m = n."""
    whole = case.scene.trials(case.state.definitions)[-1].setting.integers
    if whole == trial.setting.integers:
        return False
    samples = islice(Trial(replace(trial.setting, integers=whole), trial.effort).samples(*case.sides), 5)
    return sum(sample.agrees for sample in samples) > 2


def _within_conditions(case: Case, trial: Trial, verdict: Verdict) -> Verdict:
    """A counterexample that meets the inequalities in the text, if one is found."""
    names = case.state.left | case.state.right
    stated = tuple(c for c in case.link.context.conditions if quantities(c) and quantities(c) <= names)
    if not stated:
        return verdict
    setting = replace(trial.setting, conditions=trial.setting.conditions + stated)
    within = Trial(setting, trial.effort).verdict(*case.sides)
    return within if within.status is Status.REFUTED else verdict
