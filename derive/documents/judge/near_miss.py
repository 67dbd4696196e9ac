"""The last evidence of a slip: a link that the text does not tie to its premises is one digit from following.

Texts often set parallel cases side by side, which differ in just a sign or a coefficient. So the link must be
long, and must not say again, for another case, what a premise has said.
"""

from contextlib import suppress

from derive.checker.models.setting import Exhausted
from derive.checker.verdict import Status
from derive.documents.judge import reach
from derive.documents.judge.case import Case
from derive.documents.judge.coincidence import holds_tellingly, is_restriction
from derive.documents.judge.excuses import is_excused
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.premises import Premises, no_premises
from derive.documents.judge.repairs import Edit, canonical, common_edits
from derive.documents.judge.restatement import miscopied
from derive.documents.judge.search import Search
from derive.documents.judge.slips import is_stale

_EFFORT = 30_000
_MOST_STATES = 8
_LONG, _VERY_LONG = 9, 30  # parts


def near_miss(link: Link, search: Search) -> Outcome | None:
    if link.chain.unreliable or link.sign.text != "=" or link.chain.lead.approximates:
        return None
    search.scene.effort.left = _EFFORT
    states = [state for state in search.failed if _is_candidate(link, state)]
    with suppress(Exhausted):
        if outcome := miscopied(link, search.scene):
            return outcome
        for state in sorted(states, key=lambda state: len(state.unmatched))[:_MOST_STATES]:
            if outcome := _mended(Case(link, search.scene, state)):
                return outcome
    return None


def _is_candidate(link: Link, state: Premises) -> bool:
    """A middle link may rest on a definition from another section, if that matches up all its symbols."""
    for fact, definition in zip(state.facts, state.definitions, strict=True):
        lasting = not (link.is_first or state.unmatched or is_restriction(fact, definition))
        if is_stale(link, fact) or not (lasting or link.context.is_near(fact, reach.SECTION)):
            return False
    moments = all(name.startswith(("mean(", "cov(")) for name in state.unmatched)  # premises reach into these
    return not state.is_closed and len(state.unmatched) <= 2 and (moments or not link.is_first)


def _mended(case: Case) -> Outcome | None:
    short = case.link.is_first and len(case.scene.parts) < _LONG
    if not case.premises or short or case.is_another_case or case.is_in_system:
        return None
    trial = case.scene.trials(case.state.definitions)[0]
    sample = trial.first(*case.sides, tries=3)
    if sample is None or sample.agrees or is_excused(case, trial):
        return None
    for side in (1, 0):
        for edit in common_edits(case.sides[side]):
            if _is_telling(case, side, edit) and holds_tellingly(trial, edit.edited, case.sides[1 - side]):
                if _is_beside_the_point(case, side, edit):
                    return None
                verdict = trial.verdict(*case.sides)
                note = "comparing the operands, " * trial.setting.formal
                refuted = verdict.status is Status.REFUTED
                return case.refuted(verdict, case.fix(side, edit), note=note, side=side) if refuted else None
    return None


def _is_beside_the_point(case: Case, side: int, edit: Edit) -> bool:
    """The mended link needs no premise, or only repeats one."""
    free = case.scene.trials(no_premises(case.scene).definitions)[0]
    needless = holds_tellingly(free, edit.edited, case.sides[1 - side])
    return needless or (case.link.is_first and case.copies_premise(side, edit))


def _is_telling(case: Case, side: int, edit: Edit) -> bool:
    mirrored = canonical(edit.edited) == canonical(case.sides[1 - side])
    if mirrored or edit.in_unknown or edit.old is case.sides[side]:
        return False
    # Another case of the same quantity may have another coefficient, but not another dimension.
    return edit.kind == "exponent" or not case.redefines or len(case.scene.parts) >= _VERY_LONG
