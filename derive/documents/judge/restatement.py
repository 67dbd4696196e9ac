"""Slips in copying: a long formula that should equal an earlier one, and does so after one small edit."""

from dataclasses import replace

from derive.checker.verdict import Status
from derive.documents.judge.case import Case, refutation
from derive.documents.judge.coincidence import holds_tellingly
from derive.documents.judge.facts import Fact
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.premises import no_premises
from derive.documents.judge.repairs import canonical, common_edits
from derive.documents.judge.scene import Scene
from derive.terms import ZERO, Term

_LONG, _LONG_RESULT = 14, 5  # parts of one side


def miscopied(link: Link, scene: Scene) -> Outcome | None:
    if not link.is_first or link.chain.inline:
        return None
    side = 0 if scene.right == ZERO else 1
    kept, own = (scene.left, scene.right)[:: 1 if side else -1]
    if len(list(own.walk())) < (_LONG if kept == ZERO else _LONG_RESULT):
        return None
    for fact in _originals(link, kept):
        original = fact.right if fact.left == kept else fact.left
        sides = (original, own) if side else (own, original)
        compared = Scene(*sides, link.context, scene.shapes, scene.effort)
        if outcome := _mended(Case(link, compared, no_premises(compared)), side, fact):
            return outcome
    return None


def _originals(link: Link, kept: Term) -> list[Fact]:
    """What the row before sets to zero, or what the theorem says of the same quantity."""
    chain, context = link.chain, link.context
    if kept == ZERO:
        is_step = chain.opener in ("row", "arrow") or chain.lead.concludes
        return [fact for fact in context.previous[:1] if is_step and ZERO in (fact.left, fact.right)]
    said = [fact for fact in context.facts if fact.left == kept and fact.chain in context.theorem]
    return said if len({fact.chain for fact in said}) == 1 and not chain.lead.supposes else []


def _mended(case: Case, side: int, fact: Fact) -> Outcome | None:
    own, original = case.sides[side], case.sides[1 - side]
    trial = case.scene.trials(())[0]
    if case.state.unmatched or case.scene.settle(()) is not None:
        return None
    edits = [edit for edit in common_edits(own) if edit.old is not own and not edit.in_unknown]
    zero = ZERO in (fact.left, fact.right)
    if zero and any(canonical(edit.edited) == canonical(original) for edit in edits):
        return None  # two equations of a system
    edit = next((edit for edit in edits if holds_tellingly(trial, edit.edited, original)), None)
    verdict = trial.verdict(*case.sides) if edit else None
    if edit is None or verdict is None or verdict.status is not Status.REFUTED:
        return None
    if zero and trial.constant_ratio(*case.sides) is not None:
        return None  # what is zero may be scaled
    line = case.link.cite((fact,))
    outcome = refutation(case.link, verdict, case.fix(side, edit), (fact,), f"with {line} put in, ")
    return replace(outcome, message=f"it differs from {f'what {line} sets to zero' if zero else line}")
